package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// scaled is the programme as the method sees it: rows x + activities = 0, so rows holds the negated coefficients. A
// variable's true value is its scale, a power of two, times its value here.
type scaled struct {
	n, m          int
	rows, columns linalg.Matrix
	// twin has the place in columns of each entry of rows. transposed says that both are up to date.
	twin       []int32
	transposed bool
	room       Room

	cost, low, high []float64
	scale, unscale  []float64
	// typicalCost is the geometric mean of the costs' sizes, or 0 if that is still to be worked out.
	typicalCost float64
}

func (s *scaled) load(p *Programme, room Room) {
	s.n, s.m, s.room, s.transposed, s.typicalCost = len(p.Cost), p.Rows.Rows(), room, false, 0
	entries := len(p.Rows.Column) + room.Entries
	linalg.Resize(s.n+s.m+room.Rows, &s.cost, &s.low, &s.high, &s.scale, &s.unscale)
	s.twin = arena.Lengthen(room.Arena, s.twin, max(entries, s.n))
	s.rows.Reserve(room.Arena, s.m+room.Rows, entries)
	s.columns.Reserve(room.Arena, s.n, entries)
	if len(p.Size) == 0 {
		Equilibrate(&p.Rows, s.scale[:s.n], s.unscale, s.cost)
	}
	for j := range s.n {
		if len(p.Size) > 0 {
			s.scale[j] = p.Size[j]
		}
		s.setScale(j, s.scale[j])
		s.cost[j], s.low[j], s.high[j] = p.Cost[j]*s.scale[j], p.Low[j]*s.unscale[j], p.High[j]*s.unscale[j]
	}
	for i := range s.m {
		index, values := p.Rows.Row(i)
		s.appendRow(index, values, p.Low[s.n+i], p.High[s.n+i])
	}
}

// setScale rounds a scale to a power of two, so that scaling is exact.
func (s *scaled) setScale(j int, scale float64) {
	if !(scale > 1e-150 && scale < 1e150) {
		scale = 1
	}
	_, exponent := math.Frexp(scale / math.Sqrt2)
	s.scale[j], s.unscale[j] = math.Ldexp(1, exponent), math.Ldexp(1, -exponent)
}

// appendRow scales a row to a largest entry near 1.
func (s *scaled) appendRow(index []int32, values []float64, low, high float64) {
	largest, j := 0.0, s.n+s.rows.Rows()
	for e, column := range index {
		largest = max(largest, math.Abs(values[e])*s.scale[column])
	}
	s.setScale(j, largest)
	for e, column := range index {
		s.rows.Add(column, -values[e]*s.scale[column]*s.unscale[j])
	}
	s.rows.EndRow()
	s.cost[j], s.low[j], s.high[j] = 0, low*s.unscale[j], high*s.unscale[j]
}

// Equilibrate finds scales for a matrix's columns, with two vectors of workspace. It divides rows and columns in turn by
// the geometric means of their entries, which converges to the least squares scaling of Curtis and Reid (1972).
func Equilibrate(rows *linalg.Matrix, scales, change, count []float64) {
	const maxPasses, settled = 30, 0.2
	logs := scales
	clear(logs)
	for pass, moved := 0, math.Inf(1); pass < maxPasses && moved > settled; pass++ {
		clear(change)
		clear(count)
		for i := range rows.Rows() {
			index, values := rows.Row(i)
			sum, entries := 0.0, 0.0
			for e, j := range index {
				if values[e] != 0 {
					sum, entries = sum+roughLog(values[e])+logs[j], entries+1
				}
			}
			for e, j := range index {
				if values[e] != 0 {
					change[j] += sum/entries - roughLog(values[e]) - logs[j]
					count[j]++
				}
			}
		}
		moved = 0
		for j := range logs {
			step := change[j] / max(count[j], 1)
			logs[j], moved = logs[j]+step, max(moved, math.Abs(step))
		}
	}
	for j, log := range logs {
		scales[j] = math.Ldexp(1, int(math.Round(log)))
	}
}

// roughLog is the logarithm of a size to base 2, within 0.09.
func roughLog(x float64) float64 { return float64(math.Float64bits(x)<<1>>33)/(1<<20) - 1023 }

// sizes sums up the sizes of some numbers.
type sizes struct {
	exponents, count int64
	largest          float64
}

// add takes a number that is not zero.
func (z *sizes) add(x float64) {
	z.exponents, z.count = z.exponents+int64(math.Float64bits(x)<<1>>53), z.count+1
	if x = math.Abs(x); x > z.largest {
		z.largest = x
	}
}

// typical returns their geometric mean, roughly, or 0 if there are none.
func (z *sizes) typical() float64 {
	return math.Float64frombits(uint64(z.exponents/max(z.count, 1)) << 52)
}

func (s *scaled) transpose() {
	s.columns.Transpose(&s.rows, s.n)
	for i := s.m - 1; i >= 0; i-- { // each column's end is counted down to its start, and then put back
		for e := s.rows.Start[i]; e < s.rows.Start[i+1]; e++ {
			end := &s.columns.Start[s.rows.Column[e]+1]
			*end--
			s.twin[e] = *end
		}
	}
	copy(s.columns.Start, s.columns.Start[1:])
	s.columns.Start[s.n], s.transposed = int32(len(s.rows.Column)), true
}

// SetBounds changes the bounds of a column or the sides of a row.
func (s *Solver) SetBounds(j int, low, high float64) {
	s.low[j], s.high[j] = low*s.unscale[j], high*s.unscale[j]
}

// Bounds returns those of a variable.
func (s *Solver) Bounds(j int) (low, high float64) {
	return s.low[j] * s.scale[j], s.high[j] * s.scale[j]
}

// Cost returns a column's.
func (s *Solver) Cost(j int) float64 { return s.cost[j] * s.unscale[j] }

// SetCost changes a column's cost.
func (s *Solver) SetCost(j int, cost float64) {
	if cost *= s.scale[j]; cost != s.cost[j] {
		s.cost[j], s.priced, s.anchor.priced, s.typicalCost = cost, false, false, 0
	}
}

// SetEntry changes a coefficient, given by its row and its number among all the entries. The scales stay as they are.
func (s *Solver) SetEntry(row, entry int, value float64) {
	j := s.rows.Column[entry]
	if value *= -s.scale[j] * s.unscale[s.n+row]; value == s.rows.Value[entry] {
		return
	}
	if s.rows.Value[entry] = value; s.transposed {
		s.columns.Value[s.twin[entry]] = value
	}
	s.factored, s.priced = s.factored && s.state[j] != Basic, false
	s.anchor.priced = false
	if s.anchor.state[j] == Basic {
		s.anchor.lu = nil
	}
}

// AddRow appends a row, whose columns ascend, and makes it basic. It reports false if the room that Load reserved is full.
func (s *Solver) AddRow(columns []int32, values []float64, low, high float64) bool {
	if s.room.Rows == 0 || s.room.Entries < len(columns) {
		return false
	}
	s.room = Room{Rows: s.room.Rows - 1, Entries: s.room.Entries - len(columns)}
	s.appendRow(columns, values, low, high)
	j := s.n + s.m
	s.state[j], s.move[j], s.value[j], s.reduced[j], s.weight[s.m] = Basic, 0, 0, 0, 1
	s.position[j], s.basic = int32(s.m), append(s.basic, int32(j))
	s.m++
	s.reshaped()
	return true
}

// DropRows removes the rows that are basic and for which drop returns true. It is asked once about each of those, in
// order. The other rows keep their order.
func (s *Solver) DropRows(drop func(row int) bool) {
	rows, kept, entries := &s.rows, 0, int32(0)
	s.keepWeights()
	for i, from := 0, int32(0); i < s.m; i++ {
		j, to := s.n+i, rows.Start[i+1]
		if s.state[j] != Basic || !drop(i) {
			copy(rows.Column[entries:], rows.Column[from:to])
			copy(rows.Value[entries:], rows.Value[from:to])
			for _, numbers := range [...][]float64{s.low, s.high, s.scale, s.unscale, s.move, s.value, s.reduced, s.spare} {
				numbers[s.n+kept] = numbers[j]
			}
			s.state[s.n+kept] = s.state[j]
			kept, entries = kept+1, entries+to-from
			rows.Start[kept] = entries
		}
		from = to
	}
	s.room = Room{Rows: s.room.Rows + s.m - kept, Entries: s.room.Entries + len(rows.Column) - int(entries)}
	rows.Start, rows.Column, rows.Value, s.m = rows.Start[:kept+1], rows.Column[:entries], rows.Value[:entries], kept
	s.listBasic()
	s.takeWeights()
	s.reshaped()
}

func (s *Solver) reshaped() {
	s.transposed, s.factored, s.anchor.lu, s.anchor.set = false, false, nil, false
}

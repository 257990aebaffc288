package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// Each decision has three segments of one unit, then ever longer ones on both sides, and the rest of its range.
	longSegments = 3
	segments     = 3 + 2*longSegments + 2
	// inset is how far inside a segment the slopes at its ends are taken, so that a kink there falls on the right side.
	inset = 1e-7
	// These bound the evaluations across one segment.
	firstPoints, mostPoints = 12, 1024
)

// bracket holds a function's mean slope over a segment. Over any first part of it the mean is at least low, and over any
// last part at most high.
type bracket struct {
	low, high float64
	// rise is that of the slope across the segment.
	rise float64
}

// slopes measures the terms of separable convex functions, which an evaluation gives only as a sum. Each term's slope is
// one entry of the gradient and never falls, so samples of it bracket its integral. One evaluation serves all decisions.
type slopes struct {
	s *Searcher
	// knots has segments+1 whole numbers for each decision, from its lower to its upper bound.
	knots []float64
	// brackets has, for the objective and each row, one for each segment of each decision; or, for a linear row, for
	// each decision.
	brackets [][]bracket
	// base lies on the knots. atBase has the functions there, and allowed the rows' allowances.
	base, atBase, allowed []float64
	x, dense              []float64
	sums                  [][]float64
	// ending has the functions at the two ends of a segment.
	ending [2][]float64
}

func (m *slopes) allocate(s *Searcher) {
	n := len(s.Low)
	m.s = s
	linalg.Resize(n*(segments+1), &m.knots)
	linalg.Resize(n, &m.base, &m.x, &m.dense)
	linalg.Resize(1+len(s.Rows), &m.atBase, &m.allowed, &m.ending[0], &m.ending[1])
	if len(m.brackets) > 0 {
		return
	}
	for f := range 1 + len(s.Rows) {
		size := n
		if m.curved(f) {
			size *= segments
		}
		m.brackets, m.sums = append(m.brackets, make([]bracket, size)), append(m.sums, make([]float64, n))
	}
}

func (m *slopes) curved(function int) bool {
	return function == 0 || m.s.Rows[function-1].Form != model.Linear
}

func (m *slopes) bracket(function, i, segment int) *bracket {
	if !m.curved(function) {
		return &m.brackets[function][i]
	}
	return &m.brackets[function][i*segments+segment]
}

func (m *slopes) ends(i, segment int) (from, to float64) {
	k := i*(segments+1) + segment
	return m.knots[k], m.knots[k+1]
}

// firstSegment is the one that a move from the base enters, which may be empty or beyond the list.
// Upwards it is never the first, which is empty if the base is the lower bound.
func (m *slopes) firstSegment(i int, sign float64) int {
	k := 0
	for ; k < segments; k++ {
		if from, _ := m.ends(i, k); from >= m.base[i] {
			break
		}
	}
	if sign < 0 {
		return min(k, segments-1) - 1
	}
	return max(k, 1)
}

// gradient returns a function's, at the latest evaluation.
func (m *slopes) gradient(function int) []float64 {
	if function == 0 {
		return m.s.at.G
	}
	clear(m.dense)
	columns, values := m.s.row(function-1, m.s.at.J)
	linalg.SparseAxpy(1, columns, values, m.dense)
	return m.dense
}

// probe evaluates each decision at a share of a segment, and reports whether the slopes are numbers.
func (m *slopes) probe(segment func(i int) int, share float64) bool {
	for i := range m.x {
		from, to := m.ends(i, segment(i))
		if m.x[i] = m.base[i]; from < to {
			m.x[i] = max(from+inset, min(from+share*(to-from), to-inset))
		}
	}
	s := m.s
	return s.sample.Affordable() && s.evaluate(m.x, true) && linalg.Finite(linalg.Dot(s.at.G, s.at.G)+linalg.Dot(s.at.J, s.at.J))
}

// measure lays the knots round a point, takes the nearest whole one as the base, and brackets every segment by the slopes
// at its ends. It reports whether it could.
func (m *slopes) measure(x []float64) bool {
	s := m.s
	for i, value := range x {
		knots, middle := m.knots[i*(segments+1):][:segments+1], longSegments+2
		knots[middle], knots[middle+1] = math.Floor(value), math.Floor(value)+1
		knots[middle-1], knots[middle+2] = knots[middle]-1, knots[middle]+2
		for k, length := 0, math.Ceil(1+math.Abs(value)/200); k < longSegments; k, length = k+1, 3*length {
			knots[middle-2-k], knots[middle+3+k] = knots[middle-1-k]-length, knots[middle+2+k]+length
		}
		knots[0], knots[segments] = s.low[i], s.high[i]
		for k, knot := range knots {
			knots[k] = max(s.low[i], min(knot, s.high[i]))
		}
		m.x[i] = math.Round(value)
	}
	if s.round(m.x); !m.moveBase(m.x) { // the model may be undefined at zero
		for i, value := range x {
			m.x[i] = math.Ceil(value)
		}
		if s.round(m.x); !m.moveBase(m.x) {
			return false
		}
	}
	for k := 1; k < segments-1; k++ {
		for end := range 2 {
			if !m.probe(func(int) int { return k }, float64(end)) {
				return false
			}
			m.note(k, end == 1)
		}
	}
	m.extend()
	return true
}

func (m *slopes) note(segment int, upper bool) {
	for f := range m.brackets {
		for i, g := range m.gradient(f) {
			b := m.bracket(f, i, segment)
			if b.high = g; !upper || !m.curved(f) {
				b.low = g
			}
			b.rise = b.high - b.low
		}
	}
}

// extend gives the two outer segments the slopes of the nearest that were measured.
func (m *slopes) extend() {
	for f := range m.brackets {
		for i := 0; m.curved(f) && i < len(m.x); i++ {
			*m.bracket(f, i, 0) = bracket{low: math.Inf(-1), high: m.bracket(f, i, 1).low}
			*m.bracket(f, i, segments-1) = bracket{low: m.bracket(f, i, segments-2).high, high: math.Inf(1)}
		}
	}
}

// moveBase makes a plan the base, if it lies on the knots of the unit segments and the model is defined there.
func (m *slopes) moveBase(x []float64) bool {
	s := m.s
	for i, value := range x {
		if knots := m.knots[i*(segments+1):]; value < knots[longSegments+1] || value > knots[longSegments+4] {
			return false
		}
	}
	if !s.evaluate(x, s.statistical) {
		return false
	}
	copy(m.base, x)
	m.atBase[0] = s.at.F
	for row, c := range s.at.C {
		if m.atBase[1+row], m.allowed[row] = c, 0; m.curved(1 + row) {
			m.allowed[row] = s.allowance(row, x)
		}
	}
	return true
}

// unit returns the segment that a decision enters from the base, and whether that is one unit long.
func (m *slopes) unit(i int, sign float64) (segment int, ok bool) {
	for k := m.firstSegment(i, sign); k > 0 && k < segments-1; k += int(sign) {
		if from, to := m.ends(i, k); from < to {
			return k, to-from == 1
		}
	}
	return longSegments + 2, false
}

// refine narrows the brackets next to the base by the midpoint rule, whose error is at most half of a step's rise.
func (m *slopes) refine(points int) bool {
	for _, sign := range [...]float64{1, -1} {
		segment := func(i int) int { k, _ := m.unit(i, sign); return k }
		if !m.isRough(sign) {
			continue
		}
		for f := range m.sums {
			clear(m.sums[f])
		}
		for point := range points {
			if !m.probe(segment, (float64(point)+0.5)/float64(points)) {
				return false
			}
			for f, sum := range m.sums {
				linalg.Axpy(1/float64(points), m.gradient(f), sum)
			}
		}
		for f, sum := range m.sums {
			for i := 0; m.curved(f) && i < len(sum); i++ {
				if k, ok := m.unit(i, sign); ok {
					b := m.bracket(f, i, k)
					doubt := b.rise / float64(2*points)
					b.low, b.high = max(b.low, sum[i]-doubt), min(b.high, sum[i]+doubt)
				}
			}
		}
	}
	return true
}

// measureStep sets the brackets of a decision's unit segment to the differences of the values at its ends.
func (m *slopes) measureStep(i, segment int) bool {
	s := m.s
	from, to := m.ends(i, segment)
	copy(m.x, m.base)
	copy(m.ending[0], m.atBase)
	copy(m.ending[1], m.atBase)
	for end, x := range [...]float64{from, to} {
		if m.x[i] = x; x == m.base[i] {
			continue
		}
		if !s.sample.Affordable() || !s.evaluate(m.x, false) {
			return false
		}
		m.ending[end][0] = s.at.F
		copy(m.ending[end][1:], s.at.C)
	}
	for f := range m.brackets {
		if b, rise := m.bracket(f, i, segment), m.ending[1][f]-m.ending[0][f]; m.curved(f) {
			b.low, b.high = rise, rise
		}
	}
	return true
}

// isRough reports whether any bracket on one side of the base is wider than rounding.
func (m *slopes) isRough(sign float64) bool {
	for i := range m.x {
		if k, ok := m.unit(i, sign); ok && m.isRoughAt(i, k) {
			return true
		}
	}
	return false
}

func (m *slopes) isRoughAt(i, segment int) bool {
	for f := range m.brackets {
		if b := m.bracket(f, i, segment); b.high-b.low > 1e-10*math.Abs(b.low) {
			return true
		}
	}
	return false
}

// noise returns the standard error of each decision's slope in the Lagrangian, half a unit from the base.
func (m *slopes) noise(sign float64, duals []float64) ([]float64, bool) {
	s, squares := m.s, m.sums[0]
	if !m.probe(func(i int) int { k, _ := m.unit(i, sign); return k }, 0.5) {
		return nil, false
	}
	clear(squares)
	for r := range search.Replicates {
		s.model.Deviation(r, s.deviation)
		for row, dual := range duals {
			columns, values := s.row(row, s.deviation.J)
			linalg.SparseAxpy(dual, columns, values, s.deviation.G)
		}
		for i, e := range s.deviation.G {
			squares[i] += e * e / search.Replicates
		}
	}
	for i, variance := range squares {
		squares[i] = math.Sqrt(variance)
	}
	return squares, true
}

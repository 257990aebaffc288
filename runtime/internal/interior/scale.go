package interior

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Newton's steps and a factorisation without pivoting do not depend on units, so the programme is never rescaled.
// Scales are needed only for the start, the regularisation and the tolerances.

const (
	scalingPasses = 5
	// hint is the weight of a bound or a start in a variable's size, beside 1 for each coefficient. A bound may only
	// stand in for infinity.
	hint = 0.25
	// A constant that is negligible beside the largest is rounding or a guard, and says nothing of any size. One from
	// boundless on may stand in for infinity, so that it counts neither as the largest nor as a bound.
	negligible, boundless = 1e-9, 1e9
)

// scales are the expected sizes of the variables, of the rows' terms, and of a term of the objective.
type scales struct {
	size, rowSize []float64
	unit          float64
	// least is the smallest constant that counts.
	least float64
	// inflation is by how much the scales were enlarged for the start's sake. Tolerances do not follow that.
	inflation float64
	// remote marks the limits that say nothing of any size: each variable's bounds, and then the rows' constants.
	remote []bool
	// anchored says that the unit rests on the programme's numbers.
	anchored bool
	// outgrown says that the sizes were taken again from an iterate far beyond them.
	outgrown bool
}

// log2 is within 0.09 of the logarithm of |x|, and exp2 is its inverse.
func log2(x float64) float64 { return float64(int64(math.Float64bits(x)<<1>>1))*0x1p-52 - 1023 }

func exp2(y float64) float64 {
	return math.Float64frombits(uint64((max(-500, min(y, 500)) + 1023) * (1 << 52)))
}

// mean is a weighted mean in the making. It skips NaN, which stands for a size that is not known yet.
type mean struct{ sum, weight float64 }

func (a *mean) add(value, weight float64) {
	if !math.IsNaN(value) {
		a.sum, a.weight = a.sum+weight*value, a.weight+weight
	}
}

func (a mean) value() float64 { return a.sum / a.weight }

// scale fits the sizes at the evaluated start, by least squares on the logarithms of all the programme's numbers
// (Curtis and Reid 1972). Every size is derived from those numbers, so a change of units changes the sizes alike.
func (s *Solver) scale() {
	p := s.p
	logs, constants := s.size, s.primal
	for i, c := range p.C {
		if constants[i] = c - p.Gradients.Times(i, s.z); math.Abs(constants[i]) <= 1e-13*p.Gradients.AbsTimes(i, s.z) {
			constants[i] = 0
		}
		if s.remote[s.n+i] && constants[i] < 0 && !p.Equal[i] {
			constants[i] = 0
		}
	}
	s.anchored, s.outgrown, s.inflation, s.least = true, false, 1, negligible*s.largestConstant(constants)
	linalg.Fill(logs, math.NaN())
	unit := math.NaN()
	for pass := 0; pass < scalingPasses && !s.monitor.Halted(); pass++ {
		unit = s.fitSizes(logs, constants, pass)
	}
	if s.unit = exp2(unit); math.IsNaN(unit) {
		s.unit = 1
	}
	for j, log := range logs {
		if s.size[j] = exp2(log); math.IsNaN(log) {
			s.size[j] = 1
		}
		s.size[j] = max(s.size[j], negligible*math.Abs(s.z[j]))
	}
	s.sizeRows()
}

func (s *Solver) largestConstant(constants []float64) (largest float64) {
	count := func(c float64) {
		if c = math.Abs(c); c < boundless {
			largest = max(largest, c)
		}
	}
	for _, c := range constants {
		count(c)
	}
	for j := range s.z {
		for _, c := range s.hints(j) {
			count(c)
		}
	}
	return largest
}

// hints returns a variable's start and its bounds, with zero for one that is remote.
func (s *Solver) hints(j int) [3]float64 {
	low, high := s.p.Low[j], s.p.High[j]
	if s.remote[j] {
		low, high = max(low, 0), min(high, 0)
	}
	return [...]float64{low, high, s.z[j]}
}

// markRemote marks the limits that are far from the iterate, and reports whether that may give much smaller scales. A
// number that stands in for infinity cannot be told from a true limit before the iterates have kept away from it.
func (s *Solver) markRemote(stalled bool) (found bool) {
	const far, overscaled = 1e3, 1e4
	p := s.p
	if math.Abs(p.F)+linalg.AbsDot(p.G, s.z) > s.unit/s.inflation/overscaled && s.typical() > 1/overscaled {
		return false
	}
	if stalled { // the scales may be so wrong that the iterates never came in
		found = slices.Contains(s.remote, false)
		linalg.Fill(s.remote, true)
		return found
	}
	mark := func(k int, limit, value float64) {
		if !s.remote[k] && linalg.Finite(limit) && limit > far*value {
			s.remote[k], found = true, true
		}
	}
	for j, z := range s.z {
		mark(j, p.High[j], math.Abs(z))
		mark(j, -p.Low[j], math.Abs(z))
	}
	for _, i := range s.inequalities {
		mark(s.n+int(i), -p.C[i], p.Gradients.AbsTimes(int(i), s.z))
	}
	return found
}

// typical is the mean share of its size that a variable has reached.
func (s *Solver) typical() (share float64) {
	for j, size := range s.size {
		share += math.Abs(s.z[j]) / size
	}
	return share / float64(s.n)
}

// scaleCautiously drops all limits from the fit if that gives far smaller scales. A curved function may overflow at
// sizes that are too large, while a line search outgrows those that are too small.
func (s *Solver) scaleCautiously() {
	const farSmaller = 1e6
	s.scale()
	unit := s.unit
	linalg.Fill(s.remote, true)
	if s.scale(); s.anchored && s.unit*farSmaller < unit {
		return
	}
	clear(s.remote)
	s.scale()
}

// enlarge takes larger scales after a start that was too small, from which the iterates crawl outwards.
func (s *Solver) enlarge() {
	const factor = 1e3
	for j, z := range s.z {
		s.size[j] = max(factor*s.size[j], min(10*math.Abs(z), factor*factor*s.size[j]))
	}
	s.sizeRows()
	s.unit, s.inflation = s.unit*factor*factor, s.inflation*factor*factor
}

// sizeRows fits the sizes within the bounds, and sets those of the rows from them.
func (s *Solver) sizeRows() {
	p := s.p
	for j, size := range s.size {
		if width := p.High[j] - p.Low[j]; width > 0 {
			s.size[j] = min(size, width)
		}
	}
	for i := range s.rowSize {
		if s.rowSize[i] = s.largestTerm(i); i < s.m {
			s.rowSize[i] = max(s.rowSize[i], math.Abs(p.C[i]-p.Gradients.Times(i, s.z)))
		}
		if s.rowSize[i] == 0 {
			s.rowSize[i] = 1
		}
	}
}

func (s *Solver) largestTerm(row int) float64 {
	largest := 0.0
	columns, values := s.p.Gradients.Row(row)
	for e, j := range columns {
		if term := math.Abs(values[e]) * s.size[j]; term > largest {
			largest = term
		}
	}
	return largest
}

// fitSizes sets each logarithm of a size to the mean of what its rows, the objective and its bounds suggest. It
// returns the logarithm of the objective's unit.
func (s *Solver) fitSizes(logs, constants []float64, pass int) (unit float64) {
	p := s.p
	sum, weight := s.gradient, s.dual
	clear(sum)
	clear(weight)
	suggest := func(j int32, log, w float64) {
		if math.IsNaN(log) {
			return
		}
		sum[j], weight[j] = sum[j]+w*log, weight[j]+w
		if math.IsNaN(logs[j]) { // at once, so that one pass carries a size along a whole recursion
			logs[j] = log
		}
	}
	for k := range s.m {
		i := k
		if pass%2 == 1 {
			i = s.m - 1 - k
		}
		columns, values := p.Gradients.Row(i)
		row := meanTerm(columns, values, logs)
		if math.Abs(constants[i]) > s.least {
			row.add(log2(constants[i]), 1)
		}
		if row.weight > 0 {
			suggestRow(row.value(), columns, values, logs, sum, weight)
		}
	}
	for j, z := range s.z {
		for _, known := range s.hints(j) {
			if math.Abs(known) > s.least && (math.Abs(known) < boundless || known == z) {
				suggest(int32(j), log2(known), hint)
			}
		}
	}
	curvature := s.curvatures()
	var terms, squares, steps mean
	for j, g := range p.G {
		if g != 0 {
			terms.add(log2(g)+logs[j], 1)
		}
		if h := curvature[j]; h != 0 {
			if squares.add(log2(h)+2*logs[j], 1); g != 0 {
				steps.add(2*log2(g)-log2(h), 1)
			}
		}
	}
	// A slight ridge is common, so the curvature may raise the unit but not lower it.
	if unit = terms.value(); math.IsNaN(unit) || squares.value() > unit {
		terms.add(squares.value(), squares.weight)
		unit = terms.value()
	}
	if math.IsNaN(unit) {
		unit = steps.value() // what Newton's step in each variable would gain
	}
	if math.IsNaN(unit) && pass > 0 {
		unit, s.anchored = 0, false
	}
	for j, g := range p.G {
		if g != 0 {
			suggest(int32(j), unit-log2(g), 1)
		}
		if h := curvature[j]; h != 0 {
			suggest(int32(j), (unit-log2(h))/2, hint)
		}
		logs[j] = sum[j] / weight[j]
	}
	return unit
}

// meanTerm averages the logarithms of a row's terms, as far as they are known.
func meanTerm(columns []int32, values, logs []float64) mean {
	sum, count := 0.0, 0
	for e, value := range values[:len(columns)] {
		if log := logs[columns[e]]; value != 0 && !math.IsNaN(log) {
			sum, count = sum+(log2(value)+log), count+1
		}
	}
	return mean{sum, float64(count)}
}

// suggestRow is fitSizes' suggestion, for each variable of a row, of the size at which its term has a given logarithm.
func suggestRow(term float64, columns []int32, values, logs, sum, weight []float64) {
	sum, weight = sum[:len(logs)], weight[:len(logs)]
	for e, value := range values[:len(columns)] {
		if j, log := columns[e], term-log2(value); value != 0 {
			if math.IsNaN(logs[j]) {
				logs[j] = log
			}
			sum[j] += log
			weight[j]++
		}
	}
}

// curvatures returns the diagonal of the Hessian, in scratch space.
func (s *Solver) curvatures() []float64 {
	p, diagonal := s.p, s.trial
	clear(diagonal)
	for e, i := range p.Hessian.Row {
		if i == p.Hessian.Column[e] {
			diagonal[i] += p.Hessian.Value[e]
		}
	}
	for k, weight := range p.Weights {
		columns, values := p.Gradients.Row(s.m + k)
		for e, j := range columns {
			diagonal[j] += weight * values[e] * values[e]
		}
	}
	return diagonal
}

// extent is a variable's expected size, or its present one if that is larger.
func (s *Solver) extent(j int) float64 { return max(s.size[j], math.Abs(s.z[j])) }

// extents returns them all, in scratch space.
func (s *Solver) extents() []float64 {
	linalg.AbsMax(s.reached, s.z, s.size)
	return s.reached
}

// furthest is the most sizes that any variable has gone out.
func (s *Solver) furthest() float64 { return s.inSizes(s.z) }

func (s *Solver) inSizes(v []float64) float64 {
	linalg.Over(s.spare, 1, s.size)
	return linalg.LargestProduct(v[:s.n], s.spare)
}

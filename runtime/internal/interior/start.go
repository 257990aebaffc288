package interior

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// inset is how far inside its bounds a nonlinear programme starts, as a share of a variable's size.
const inset = 0.02

// begin scales the programme and finds a centred first iterate. It returns Solved if there is one.
func (s *Solver) begin(start []float64) Status {
	p := s.p
	s.listPairs()
	s.reset()
	clear(s.lambda)
	clear(s.z[copy(s.z, start):])
	p.Sizing = true
	defer func() { p.Sizing = false }()
	for j, z := range s.z {
		s.z[j] = max(p.Low[j], min(z, p.High[j]))
		if s.size[j] = max(math.Abs(s.z[j]), 1e-3*min(p.High[j]-p.Low[j], 1)); !s.guarded() {
			s.z[j] = max(p.Low[j], min(0, p.High[j]))
		}
	}
	// A start on a bound may be outside the domain, so it first moves by a size that needs no derivative.
	if !s.defined() && !s.moveInside(math.Inf(1)) {
		return Undefined
	}
	if !s.guarded() {
		s.scale()
		return s.leastSquaresStart()
	}
	if !slices.Contains(s.remote, true) {
		s.scaleCautiously()
	} else {
		s.scale()
	}
	if !s.moveInside(linalg.AbsDot(p.G, s.size)) {
		return Undefined
	}
	s.scale()
	if p.Sizing = false; !s.defined() {
		return Undefined
	}
	s.centre(5*inset, max(s.unit, max(linalg.AbsDot(p.G, s.size), linalg.AbsDot(p.G, s.z))/float64(s.n))*5*inset)
	return Solved
}

// isOrigin reports whether a start is as near to zero as the bounds allow.
func (s *Solver) isOrigin(start []float64) bool {
	for j, z := range start {
		if z != max(s.p.Low[j], min(0, s.p.High[j])) {
			return false
		}
	}
	return true
}

// restart begins a quadratic programme again, on the present scales.
func (s *Solver) restart() Status {
	s.reset()
	clear(s.lambda)
	for j := range s.z {
		s.z[j] = max(s.p.Low[j], min(0, s.p.High[j]))
	}
	if !s.defined() {
		return Undefined
	}
	return s.leastSquaresStart()
}

func (s *Solver) listPairs() {
	p := s.p
	s.bounds, s.inequalities, s.pinned = s.bounds[:0], s.inequalities[:0], s.pinned[:0]
	clear(s.lean)
	for j, low := range p.Low {
		if s.fixed(j) {
			s.pinned = append(s.pinned, int32(j))
			continue
		}
		if linalg.Finite(low) {
			s.bounds = append(s.bounds, bound{int32(j), 1})
			s.lean[j]++
		}
		if linalg.Finite(p.High[j]) {
			s.bounds = append(s.bounds, bound{int32(j), -1})
			s.lean[j]--
		}
	}
	for i, equal := range p.Equal {
		if !equal {
			s.inequalities = append(s.inequalities, int32(i))
		}
	}
	pairs := len(s.bounds) + len(s.inequalities)
	s.gap, s.mult, s.dGap, s.dMult, s.target = s.gap[:pairs], s.mult[:pairs], s.dGap[:pairs], s.dMult[:pairs], s.target[:pairs]
}

func (s *Solver) defined() bool { return s.p.Evaluate(s.z) && s.p.Differentiate(1, s.lambda) }

// distance is that of the iterate from a bound.
func (s *Solver) distance(b bound) float64 {
	if b.sign > 0 {
		return s.z[b.variable] - s.p.Low[b.variable]
	}
	return s.p.High[b.variable] - s.z[b.variable]
}

// keepOff moves each variable at least a share of its size from its bounds, or to their middle.
func (s *Solver) keepOff(share float64) {
	for j, z := range s.z {
		low, high := s.p.Low[j], s.p.High[j]
		margin := min(max(share*s.size[j], 1e-13*math.Abs(z)), (high-low)/2)
		s.z[j] = max(low+margin, min(z, high-margin))
	}
}

// moveInside is keepOff with as large a share as leaves the functions defined, and the objective's rise within reach of
// what its slope over the sizes foretells.
func (s *Solver) moveInside(slope float64) bool {
	const least, surprise = 1e-12, 1e3
	copy(s.step, s.z)
	before := s.p.F
	for share := inset; share > least; share /= 30 {
		if s.keepOff(share); s.defined() && (share < 30*least || !(s.p.F-before > surprise*(share*slope+math.Abs(before)))) {
			return true
		}
		copy(s.z, s.step)
	}
	return false
}

// centre gives every pair the product mu, with slacks of at least a share of their rows' sizes.
func (s *Solver) centre(share, mu float64) {
	for k, b := range s.bounds {
		s.gap[k] = max(s.distance(b), 1e-300)
	}
	for k, i := range s.inequalities {
		s.gap[len(s.bounds)+k] = max(math.Abs(s.p.C[i]), share*s.rowSize[i])
	}
	for k, gap := range s.gap {
		s.mult[k] = mu / gap
	}
}

// leastSquaresStart takes the sizes of the gaps and of the multipliers from the least-norm solutions of the rows and
// of the optimality conditions (Mehrotra 1992, section 7).
func (s *Solver) leastSquaresStart() Status {
	p, n := s.p, s.n
	for j, size := range s.size {
		s.kkt.Diagonal[j] = s.unit / (size * size)
	}
	clear(s.kkt.Diagonal[n:])
	for _, i := range s.inequalities {
		s.kkt.Diagonal[n+int(i)] = -linalg.Square(s.rowSize[i]) / s.unit
	}
	if !s.regularise() {
		return s.failure()
	}
	clear(s.rhs)
	linalg.Axpy(-1, p.C, s.rhs[n:])
	s.kkt.Solve(s.step, s.rhs)
	linalg.Axpy(1, s.step[:n], s.z)
	primal := 1.0
	for _, b := range s.bounds {
		primal = max(primal, -1.5*s.distance(b)/s.size[b.variable])
	}
	for _, i := range s.inequalities {
		primal = max(primal, 1.5*(p.C[i]+p.Gradients.Times(int(i), s.step))/s.rowSize[i])
	}
	if s.keepOff(primal); !s.defined() {
		return Undefined
	}

	clear(s.rhs)
	linalg.Axpy(-s.weight, p.G, s.rhs)
	s.kkt.Solve(s.step, s.rhs)
	dual := s.unit
	copy(s.lambda, s.step[n:])
	for _, b := range s.bounds {
		dual = max(dual, 1.5*s.unit*math.Abs(s.step[b.variable])/s.size[b.variable])
	}
	for _, i := range s.inequalities {
		dual = max(dual, 1.5*math.Abs(s.lambda[i])*s.rowSize[i])
	}
	s.centre(primal, primal*dual)
	return Solved
}

func (s *Solver) failure() Status {
	if s.monitor.Halted() {
		return Halted
	}
	return Stalled
}

// resume readies the last iterate for new data. It opens the pairs as far as the new residuals need room to be
// absorbed (Gondzio and Grothey 2008), and reports whether the old solution is of any use.
func (s *Solver) resume() bool {
	p := s.p
	pattern := s.pairPattern()
	if s.listPairs(); pattern != s.pairPattern() {
		return false
	}
	s.reset()
	for k, b := range s.bounds {
		if j := b.variable; s.gap[k] < math.Abs(s.z[j])/1e3 || s.distance(b) <= 0 { // it follows a bound that it was on
			moved := float64(b.sign) * (s.gap[k] - s.distance(b))
			s.z[j] += moved
		}
	}
	for j, z := range s.z {
		s.z[j] = max(p.Low[j], min(z, p.High[j]))
	}
	if !p.Evaluate(s.z) || !s.measure() {
		return false
	}
	change := s.misfit()
	if change > 1 {
		return false
	}
	if change < max(1e-6, min(2*s.left, 1e-3)) {
		change = 0
	}
	mu := change * s.unit
	open := func(k int, size float64) float64 {
		return max(s.gap[k], min(mu/s.mult[k], math.Sqrt(change)*size))
	}
	for k, b := range s.bounds {
		j := b.variable
		margin := min(open(k, s.size[j]), (p.High[j]-p.Low[j])/2)
		if change > 0 && s.gap[k] < margin {
			s.z[j] += float64(b.sign) * max(margin-s.distance(b), 0)
		}
	}
	for k, b := range s.bounds {
		if distance := s.distance(b); distance > 1e-13*math.Abs(s.z[b.variable]) {
			s.gap[k] = distance
		}
	}
	for k, i := range s.inequalities {
		s.gap[len(s.bounds)+k] = open(len(s.bounds)+k, s.rowSize[i])
	}
	for k, gap := range s.gap {
		s.mult[k] = max(s.mult[k], mu/gap)
	}
	return p.Evaluate(s.z)
}

// misfit is the largest residual, as a share of its terms.
func (s *Solver) misfit() (share float64) {
	for i, r := range s.primal {
		share = max(share, math.Abs(r)/max(s.rowSize[i], s.p.Gradients.AbsTimes(i, s.z)))
	}
	for j, r := range s.dual {
		share = max(share, math.Abs(r)/max(s.unit/s.size[j], math.Abs(s.p.G[j])))
	}
	return share
}

// pairPattern is a hash of which pairs there are.
func (s *Solver) pairPattern() uint64 {
	hash := linalg.Hash(0, s.inequalities)
	for _, b := range s.bounds {
		hash = linalg.Hash(hash, []int32{b.variable, int32(b.sign)})
	}
	return hash
}

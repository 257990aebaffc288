package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// feasibility is the share of its terms by which a row may be violated.
	feasibility = 2e-9
	// vanishing is the share of a gap or a multiplier that the last step leaves where it is zero at the solution.
	vanishing = 0.05
	// doubt multiplies the parts of the gap that rest on the local curvature and on the expected sizes.
	doubt = 10
	// useful is the largest relative gap that is worth keeping.
	useful = 0.05
	// lost is the number of sizes at which a quadratic is mostly rounding.
	lost = 1e12
	// explained is the share of its terms that a dual residual may keep. The Hessian's terms, which mostly cancel, count
	// only by their rounding.
	explained, rounding = 1e-4, 1e-11
)

// magnitude is the size of the objective's terms at the iterate.
func (s *Solver) magnitude() float64 {
	return s.unit/s.inflation + math.Abs(s.p.F) + linalg.AbsDot(s.p.G, s.z)
}

// resolution is the gap that rounding may hide.
func (s *Solver) resolution() float64 {
	return 4*linalg.Epsilon*(math.Abs(s.p.F)+linalg.AbsDot(s.p.G, s.z)) + 1e-24*s.unit/s.inflation
}

// feasible reports whether the point last evaluated, which is close to the iterate, meets the rows.
func (s *Solver) feasible() bool {
	p := s.p
	for i, c := range p.C {
		if p.Equal[i] {
			c = math.Abs(c)
		}
		if c > 1e-14*s.rowSize[i]/s.inflation && c > feasibility*p.Gradients.AbsTimes(i, s.z) {
			return false
		}
	}
	return true
}

// certify bounds the gap at the factorised iterate, and keeps the point if that beats the best so far.
//
// With no dual residual the gap is the complementarity. One Newton step removes the residual. If it leaves every
// multiplier positive it ends at a dual solution, and costs its decrement. That is measured on the true second
// derivatives, and so holds however flat the objective is.
func (s *Solver) certify(wanted float64, best *Result) {
	p := s.p
	if s.convexity > 0 && !p.Convex || !s.feasible() || p.Quadratic && s.furthest() > lost {
		return
	}
	gap := linalg.AbsDot(s.lambda, s.primal) + s.resolution()/2
	if gap+s.complementarity >= best.Gap {
		return
	}
	clear(s.rhs)
	linalg.Axpy(-1, s.dual, s.rhs)
	accuracy := wanted / (10 * doubt * math.Sqrt(float64(s.n)))
	s.weigh(accuracy, 1e-10)
	terms := s.dualTerms()
	for j, size := range terms {
		if size > 0 && p.G[j] != 0 && !s.fixed(j) {
			s.weights[j] = max(s.weights[j], 10/(explained*size))
		}
	}
	for k, weight := range p.Weights {
		columns, values := p.Gradients.Row(s.m + k)
		for e, j := range columns {
			s.weights[s.n+s.m+k] = max(s.weights[s.n+s.m+k], math.Abs(weight*values[e])*s.weights[j])
		}
	}
	s.kkt.Solve(s.step, s.rhs)
	residual, unsolved := s.refine(), 0.0
	linalg.Mul(s.target, s.gap, s.mult)
	s.complete()
	for j, r := range residual[:s.n] {
		if s.rhs[j] = 0; !s.fixed(j) {
			s.rhs[j] = math.Abs(r)/s.weights[j] + s.convexity*s.unit*math.Abs(s.step[j])/linalg.Square(s.extent(j))
		}
	}
	for k, weight := range p.Weights {
		if row := s.m + k; s.weights[s.n+row] > 0 {
			s.blame(row, weight*residual[s.n+row]/s.weights[s.n+row])
		}
	}
	// A multiplier that would turn negative stays at zero, and leaves that much of the residual.
	for k, mult := range s.mult {
		switch mult += s.dMult[k]; {
		case mult >= 0:
			gap += mult * s.gap[k]
		case k < len(s.bounds):
			s.rhs[s.bounds[k].variable] -= mult
		default:
			s.blame(int(s.inequalities[k-len(s.bounds)]), mult)
		}
	}
	for j, left := range s.rhs[:s.n] {
		if s.fixed(j) {
			continue
		}
		if left > explained*terms[j] && p.G[j] != 0 { // this holds even if the variable's size was misjudged
			return
		}
		unsolved += left * s.extent(j)
	}
	if !p.Quadratic { // near a root or a norm of zero the curvature is huge, and says little of what lies beyond
		unsolved += 1e-4 * linalg.AbsDot(s.dual, s.size)
	}
	if gap += doubt * (math.Abs(linalg.Dot(s.dual, s.step)) + unsolved); !(gap < min(best.Gap, max(100*wanted, useful*math.Abs(p.F)))) {
		return
	}
	gain, soft := s.softGain()
	if gap += doubt * gain; !(gap < min(best.Gap, max(100*wanted, useful*math.Abs(p.F)))) {
		best.IllConditioned = true
		return
	}
	*best = Result{Status: Solved, IllConditioned: soft, Objective: p.F, Gap: gap, Scale: min(s.magnitude(), 1e3*float64(s.n)*s.unit/s.inflation)}
	s.purify(best)
}

// blame adds the size of a multiple of a row to what is left of the dual residual, which certify keeps in rhs.
func (s *Solver) blame(row int, factor float64) {
	columns, values := s.p.Gradients.Row(row)
	for e, j := range columns {
		s.rhs[j] += math.Abs(factor * values[e])
	}
}

// dualTerms returns, in scratch space, the size of what adds up to each entry of the dual residual.
func (s *Solver) dualTerms() []float64 {
	p, terms := s.p, s.trial
	for j, g := range p.G {
		terms[j] = math.Abs(g)
	}
	for k, b := range s.bounds {
		terms[b.variable] += s.mult[k]
	}
	for e, value := range p.Hessian.Value {
		i, j := p.Hessian.Row[e], p.Hessian.Column[e]
		terms[i] += rounding * math.Abs(value*s.z[j])
		terms[j] += rounding * math.Abs(value*s.z[i])
	}
	for i := range p.Gradients.Rows() {
		var factor float64
		if i < s.m {
			factor = s.lambda[i]
		} else {
			factor = rounding * p.Weights[i-s.m] * p.Gradients.AbsTimes(i, s.z)
		}
		columns, values := p.Gradients.Row(i)
		for e, j := range columns {
			terms[j] += math.Abs(factor * values[e])
		}
	}
	return terms
}

// purify takes the whole step to zero complementarity, and so ends on the bounds that are active and with no price on
// the rows that are not (Ye 1992). It keeps the iterate itself if that point is worse.
func (s *Solver) purify(r *Result) {
	p := s.p
	copy(s.Z, s.z)
	s.poseAffine()
	s.weigh(r.Gap, 1e-13)
	s.kkt.Solve(s.step, s.rhs)
	s.kkt.Refine(s.step, s.rhs, s.weights)
	s.complete()
	s.place(1)
	for k, b := range s.bounds {
		if j := b.variable; s.gap[k]+s.dGap[k] <= vanishing*s.gap[k] && s.mult[k]+s.dMult[k] > vanishing*s.mult[k] {
			if s.trial[j] = p.Low[j]; b.sign < 0 {
				s.trial[j] = p.High[j]
			}
		}
	}
	copy(s.Multipliers, s.lambda)
	for row, i := range s.inequalities {
		if k := len(s.bounds) + row; s.mult[k]+s.dMult[k] <= vanishing*s.mult[k] && s.gap[k]+s.dGap[k] > vanishing*s.gap[k] {
			s.Multipliers[i] = 0
		}
	}
	if p.Evaluate(s.trial) && p.F <= r.Objective+r.Gap/2 && s.feasible() {
		copy(s.Z, s.trial)
		r.Objective, r.Gap = p.F, max(r.Gap+p.F-r.Objective, s.resolution())
	}
	p.Evaluate(s.z)
}

package qp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// rounding is the violation, relative to a constraint's terms, that counts as none.
	rounding = 16 * linalg.Epsilon
	// doubtful is the relative size below which a quantity is checked before it is trusted.
	doubtful = 1e-7
	// fullRefinements limits how often rounding in the multipliers may change the
	// active set, which could otherwise cycle at a degenerate solution.
	fullRefinements = 4
)

// attempt runs the method from the stored active set: X always minimises the
// objective on the active constraints, and violated ones enter until none is left.
func (s *Solver) attempt(p *Problem) Status {
	s.steps = 0
	s.restore(p)
	s.restart(p)
	refined := s.version
	for refinements := 0; s.steps < 100+30*(s.n+len(p.B)); s.steps++ {
		c, found, defined := s.mostViolated(p)
		switch {
		case !defined, s.halted(p):
			return Stalled
		case found:
			if status := s.enter(p, c); status != Optimal {
				return status
			}
			continue
		case refined == s.version:
			return Optimal
		}
		if refinements++; refinements <= fullRefinements {
			s.refine(p)
			if s.release(p) {
				s.restart(p)
			}
		}
		s.polish(p)
		refined = s.version
	}
	return Stalled
}

// halted polls about once in a million multiplications.
func (s *Solver) halted(p *Problem) bool {
	interval := 1 + (1<<20)/(1+s.n*min(s.n+len(p.B), 1<<10))
	return p.Halt != nil && (s.steps+1)%interval == 0 && p.Halt()
}

// mostViolated picks the constraint to enter: equalities first, then the farthest.
func (s *Solver) mostViolated(p *Problem) (best constraint, found, defined bool) {
	n, farthest := s.n, 0.0
	consider := func(c constraint, violation float64) {
		distance := violation / s.length(p, c.id)
		if !found || c.equality && !best.equality || c.equality == best.equality && distance > farthest {
			best, farthest, found = c, distance, true
		}
	}
	for j, x := range s.X {
		if x-x != 0 {
			return best, false, false
		}
		sign, violation := 1.0, x-p.High[j]
		if x < p.Low[j] {
			sign, violation = -1, p.Low[j]-x
		}
		if violation > rounding*s.reach[j] && !s.isActive[j] && s.excused[j] != s.version {
			consider(constraint{id: j, sign: sign, equality: p.Low[j] == p.High[j]}, violation)
		}
	}
	for i, b := range p.B {
		id := n + i
		if s.isActive[id] || s.excused[id] == s.version {
			continue
		}
		a := p.A[i*n : (i+1)*n]
		sign, violation := 1.0, linalg.Dot(a, s.X)-b
		if violation <= 0 {
			if !p.equal(i) {
				continue
			}
			sign, violation = -1, -violation
		}
		if violation-violation != 0 {
			return best, false, false
		}
		if violation > p.slack(i)+rounding*(linalg.AbsDot(a, s.reach)+math.Abs(b)) {
			consider(constraint{id: id, sign: sign, equality: p.equal(i) && s.widened[id] == 0}, violation)
		}
	}
	return best, found, true
}

// enter raises c's multiplier until c holds, dropping the constraints whose own
// multipliers reach zero on the way. Optimal means only that the method can go on.
func (s *Solver) enter(p *Problem, c constraint) Status {
	for {
		q := len(s.active)
		s.transform(p, c)
		copy(s.r, s.d[:q])
		s.factor.solve(s.r)
		free, total := s.freeLength(), s.length(p, c.id)
		for k, a := range s.active {
			total += math.Abs(s.r[k]) * s.length(p, a.id)
		}
		violation := s.violation(p, c)
		leaving, step := s.blocker(p, 0)
		if !(free > doubtful*total) {
			var next verdict
			next, free, leaving, step = s.examine(p, c, total)
			switch next {
			case skip:
				return Optimal
			case conflict:
				return Infeasible
			case stuck:
				return Stalled
			}
		}
		if free > 0 {
			if full := max(violation, 0) / (free * free); full <= step {
				leaving, step = -1, full
			}
			s.direction()
			linalg.AxpyTo(s.X, -step, s.z, s.X)
			linalg.AbsMax(s.reach, s.X, s.reach)
		}
		if !(step <= math.MaxFloat64) {
			return Stalled
		}
		c.multiplier += step
		for k := range s.active {
			a := &s.active[k]
			if a.multiplier -= step * s.r[k]; a.multiplier < 0 && !a.equality {
				a.multiplier = 0
			}
		}
		if leaving < 0 {
			if c.id < s.n {
				s.X[c.id] = s.limit(p, c)
			}
			s.activate(c, free)
			return Optimal
		}
		s.deactivate(leaving)
	}
}

// blocker returns the inequality whose multiplier first reaches zero along -r,
// and the step at which it does, ignoring entries of r whose weight is below floor.
func (s *Solver) blocker(p *Problem, floor float64) (leaving int, step float64) {
	leaving, step = -1, math.Inf(1)
	heaviest := 0.0
	for k, a := range s.active {
		if a.equality || s.r[k] <= 0 {
			continue
		}
		weight := s.r[k] * s.length(p, a.id)
		if t := a.multiplier / s.r[k]; weight > floor && (t < step || t == step && weight > heaviest) {
			leaving, step, heaviest = k, t, weight
		}
	}
	return leaving, step
}

package qp

import "math"

// restart solves for X and the multipliers on the active set, shedding
// inequalities until none has a negative multiplier.
func (s *Solver) restart(p *Problem) {
	for {
		clear(s.X)
		for k := range s.active {
			s.active[k].multiplier = 0
		}
		copy(s.work, p.G[:s.n])
		s.correct(p)
		if !s.release(p) {
			break
		}
	}
	if s.metric.skewed {
		s.refine(p)
		for s.release(p) {
			s.refine(p)
		}
	}
	s.polish(p)
}

// refine is one round of iterative refinement of X and the multipliers.
func (s *Solver) refine(p *Problem) {
	s.metric.gradient(s.work, p.G, s.X)
	for _, c := range s.active {
		s.accumulate(p, c, c.multiplier, s.work)
	}
	s.correct(p)
}

// correct takes the Newton step on the active set, given the gradient of the
// Lagrangian in work.
func (s *Solver) correct(p *Problem) {
	s.factor.apply(s.d, -1, s.work)
	for k, c := range s.active {
		s.r[k] = -s.violation(p, c)
	}
	s.factor.solveTransposed(s.r)
	for k := range s.active {
		s.d[k], s.r[k] = s.r[k], s.d[k]-s.r[k]
	}
	s.factor.combine(s.X, s.d, 0, s.n)
	s.factor.solve(s.r)
	for k := range s.active {
		s.active[k].multiplier += s.r[k]
	}
}

// release drops the inequality with the most negative multiplier, if there is one.
func (s *Solver) release(p *Problem) bool {
	worst, lowest := -1, 0.0
	for k, c := range s.active {
		if c.multiplier < 0 && !c.equality {
			if force := c.multiplier * s.length(p, c.id); force < lowest {
				worst, lowest = k, force
			}
		}
	}
	if worst < 0 {
		return false
	}
	s.deactivate(worst)
	return true
}

// polish moves X onto the active constraints to within rounding of their own
// terms, however far away the unconstrained minimum is.
func (s *Solver) polish(p *Problem) {
	for pass := 0; ; pass++ {
		for _, c := range s.active {
			if c.id < s.n {
				s.X[c.id] = s.limit(p, c)
			}
		}
		off := false
		for k, c := range s.active {
			s.r[k] = -s.violation(p, c)
			off = off || math.Abs(s.r[k]) > rounding/4*s.magnitude(p, c, s.X)
		}
		if !off || pass == 3 {
			break
		}
		s.factor.solveTransposed(s.r)
		s.factor.combine(s.X, s.r, 0, len(s.active))
	}
	for j, x := range s.X {
		s.reach[j] = math.Abs(x)
	}
}

package interior

import "github.com/sqgc/sqgc/runtime/internal/arena"

// Touch takes the page faults of what every solve writes, so that the first is as quick as the next.
func (s *Solver) Touch() {
	s.kkt.Touch()
	for _, v := range [...][]float64{
		s.Z, s.z, s.gradient, s.dual, s.trial, s.size, s.lean, s.reached, s.Multipliers, s.lambda, s.primal, s.rhs, s.step, s.weights,
		s.rowSize, s.p.G, s.p.C,
	} {
		arena.Touch(v)
	}
	s.listPairs()
	for _, v := range [...][]float64{s.gap, s.mult, s.dGap, s.dMult, s.target, s.spare[:max(len(s.gap), s.n, s.m)]} {
		arena.Touch(v)
	}
}

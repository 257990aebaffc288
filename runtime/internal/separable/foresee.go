package separable

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// Foresee takes a first step to the optimum of the model with its hinges straightened, if the true model is better
// there. Each decision then lies near its kink and knows its curvature, which secants take a dozen steps to find.
func (s *Solver) Foresee(m search.Model) saa.Ending {
	if !s.Affordable() {
		return saa.Settled
	}
	for i, x := range s.X {
		if s.Step[i] = s.Size[i]; s.High[i]-x < x-s.Low[i] {
			s.Step[i] = -s.Size[i]
		}
	}
	s.Place(1)
	m.Straighten(true)
	defined := s.Derive(s.X, s.Spare) && s.Derive(s.Candidate, s.Trial)
	m.Straighten(false)
	if s.Current = false; !defined {
		return saa.Settled
	}
	slopes := s.Spare.G
	for i, move := range s.S {
		if h := (s.Trial.G[i] - slopes[i]) / move; h > 1e-200 && linalg.Finite(h) {
			s.metric.h[i] = h
		}
	}
	s.Pose(s.Here)
	if _, status := s.metric.Solve(slopes, s.Step, s.Multipliers); status == project.Done && s.Affordable() {
		if s.Place(1); s.Try() && s.Trial.F < s.Here.F {
			return s.Accept()
		}
	}
	s.Current = false
	clear(s.Multipliers)
	s.Forget()
	return saa.Settled
}

package linalg

import "github.com/sqgc/sqgc/runtime/internal/arena"

// Touch takes the page faults of what every factorisation and solve writes.
func (s *Saddle) Touch() {
	for _, v := range [...][]float64{s.values, s.inverse, s.work, s.Diagonal, s.Shift, s.residual, s.directions[0], s.moves[0]} {
		arena.Touch(v)
	}
}

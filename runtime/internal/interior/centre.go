package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// A correction costs a solve and saves about an eighth of an iteration. That pays where a factorisation takes
	// denseWork multiplications for each of its entries.
	corrections, denseWork = 2, 30
	// A step shorter than longEnough is corrected towards one that is longer by ambition.
	longEnough, ambition = 0.8, 0.3
	// outlier is how far a pair's product may lie from the barrier, either way, before it is corrected.
	outlier = 10
)

// direction is a step with the targets that gave it.
type direction struct {
	step []float64
	// target is the product that the step aims at for each pair.
	target, dGap, dMult []float64
}

// recentres reports whether steps are worth correcting.
func (s *Solver) recentres() bool {
	return !s.guarded() && s.kkt.Cost.Work >= denseWork*s.kkt.Cost.Entries
}

// recentre lengthens the step by moving the targets of the pairs that would block a longer one (Gondzio 1996).
func (s *Solver) recentre(mu float64) {
	lengths := func() (float64, float64) {
		primal, dual := s.complete()
		return min(primal, 1), min(dual, 1)
	}
	primal, dual := lengths()
	for k := 0; k < corrections && min(primal, dual) < longEnough; k++ {
		products, target := s.spare[:len(s.gap)], s.other.target[:len(s.gap)]
		linalg.AxpyTo(products, min(primal+ambition, 1), s.dGap, s.gap)
		linalg.AxpyTo(target, min(dual+ambition, 1), s.dMult, s.mult)
		linalg.Mul(products, products, target)
		linalg.Clamp(target, products, mu/outlier, mu*outlier)
		linalg.Axpy(-1, products, target)
		linalg.Clamp(target, target, -mu*outlier, math.Inf(1))
		linalg.Axpy(1, s.target, target)
		s.swap(mu)
		s.kkt.Solve(s.step, s.rhs)
		before := primal * dual
		if primal, dual = lengths(); !(primal*dual > before) {
			s.swap(mu)
			return
		}
	}
}

// swap exchanges the direction for the other, and poses its targets.
func (s *Solver) swap(mu float64) {
	pairs := len(s.gap)
	s.direction, s.other = s.other, s.direction
	s.target, s.dGap, s.dMult = s.target[:pairs], s.dGap[:pairs], s.dMult[:pairs]
	s.pose(mu)
}

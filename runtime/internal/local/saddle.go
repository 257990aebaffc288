package local

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// maxConjugate bounds the directions of one search for negative curvature.
const maxConjugate = 24

// saddles finds directions in which the Lagrangian curves down, by conjugate gradients from a random right side: they
// meet one before they converge, if there is any (Royer, O'Neill and Wright 2020). Vectors are in the decisions' sizes.
type saddles struct{ residual, direction []float64 }

// leave returns Improved after moving to a point that gains more than least.
func (s *saddles) leave(it *iterate.Iterate, least float64) saa.Ending {
	if len(it.X) == 1 || it.Estimator >= model.Differences {
		return saa.Settled
	}
	free := func(i int) bool {
		slope := it.Spare.G[i] * extent(it, i)
		return (it.X[i] > it.Low[i] || slope <= least) && (it.X[i] < it.High[i] || slope >= -least) && it.Low[i] < it.High[i]
	}
	it.Reduce(it.Spare.G)
	for i := range s.residual {
		if s.residual[i] = 0; free(i) {
			s.residual[i] = iterate.Jitter(7, i)
		}
	}
	copy(s.direction, s.residual)
	first := linalg.Dot(s.residual, s.residual)
	for k, squares := 0, first; k < min(len(it.X), maxConjugate) && squares > 1e-8*first; k++ {
		if !it.Affordable() {
			return saa.Halted
		}
		length := nudge / math.Sqrt(linalg.Dot(s.direction, s.direction))
		s.aim(it, length)
		if it.Pose(it.Here); it.Nearest(it.Step) != project.Done {
			break
		}
		it.Place(1)
		defined := it.Try()
		bend := linalg.Dot(it.S, it.Y)
		if it.Current = false; !defined || bend == 0 {
			break
		}
		for i, move := range it.S {
			s.direction[i] = move / extent(it, i) / length
		}
		if bend < 0 {
			return s.follow(it, length, least)
		}
		for i, y := range it.Y {
			if free(i) {
				s.residual[i] -= squares * length / bend * y * extent(it, i)
			}
		}
		next := linalg.Dot(s.residual, s.residual)
		linalg.Scale(next/squares, s.direction)
		linalg.Axpy(1, s.residual, s.direction)
		squares = next
	}
	return saa.Settled
}

func (s *saddles) aim(it *iterate.Iterate, length float64) {
	for i, d := range s.direction {
		it.Step[i] = length * d * extent(it, i)
	}
}

// follow tries ever longer moves along the direction, both ways.
func (s *saddles) follow(it *iterate.Iterate, length, least float64) saa.Ending {
	for _, factor := range [...]float64{2, -2, 8, -8, 32, -32} {
		if !it.Affordable() {
			return saa.Halted
		}
		s.aim(it, factor*length)
		if gain, _ := look(it); gain > least && it.Try() {
			return it.Improve()
		}
	}
	return saa.Settled
}

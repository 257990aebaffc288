package queue

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// hourlyCost uses the mean stay in an M/M/1 queue, 1 / (speed - arrivals).
func hourlyCost(p Params, speed float64) float64 {
	return p.Wage*speed + p.Patience*p.Arrivals/(speed-p.Arrivals)
}

func TestOptimum(t *testing.T) {
	const tolerance = 1e-3
	p := DefaultParams()
	p.Stay = Stay
	s, err := NewSolver(p, solve.Settings{Seed: 1, Tolerance: tolerance})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	best := p.Arrivals + math.Sqrt(p.Patience*p.Arrivals/p.Wage)
	known.Optimal(t, r.Result, hourlyCost(p, r.Speed), hourlyCost(p, best), tolerance)

	busier := p
	busier.Arrivals = 11
	known.NoAllocations(t, s, p, busier)
}

package inventory

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

func expectedCost(p Params, stock []float64) (cost float64) {
	for i, x := range stock {
		cost += (p.Over[i]*x*x + p.Under[i]*(p.Top[i]-x)*(p.Top[i]-x)) / (2 * p.Top[i])
	}
	return cost
}

// bestStock is the quantile of each demand at which a further unit saves as much as its space is worth.
func bestStock(p Params, worth float64) []float64 {
	stock := make([]float64, len(p.Top))
	for i := range stock {
		stock[i] = min(max(p.Top[i]*(p.Under[i]-worth*p.Size[i])/(p.Over[i]+p.Under[i]), 0), p.Cap[i])
	}
	return stock
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	worth := known.Root(func(worth float64) float64 { return p.Room - floats.Dot(p.Size, bestStock(p, worth)) }, -10, 10)
	known.Optimal(t, r.Result, expectedCost(p, r.Stock), expectedCost(p, bestStock(p, worth)), 1e-4)
	if used := floats.Dot(p.Size, r.Stock); math.Abs(used-p.Room) > 1e-7*p.Room {
		t.Errorf("the plan takes %v of room %v", used, p.Room)
	}
	if math.Abs(r.Space.Price+worth) > 0.1*worth {
		t.Errorf("the price of space is %v, want %v", r.Space.Price, -worth)
	}

	larger := p
	larger.Room = 220
	known.NoAllocations(t, s, p, larger)
}

package farmer

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// expectedProfit trades by hand: a crop's shortfall is bought, and its surplus sold within the quota and then beyond it.
func expectedProfit(p Params, acres []float64) (profit float64) {
	for _, harvest := range p.Harvest {
		for c, tons := range harvest {
			surplus := tons*acres[c] - p.Feed[c]
			sold := min(max(surplus, 0), p.Quota[c])
			profit += p.SellsAt[c]*sold + p.GlutPrice[c]*max(surplus-sold, 0) - p.BuysAt[c]*max(-surplus, 0)
		}
	}
	return profit/float64(len(p.Harvest)) - floats.Dot(p.Planting, acres)
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	// The published optimum lies on whole tens of acres.
	best := 0.0
	for wheat := 0.0; wheat <= p.Land; wheat += 10 {
		for corn := 0.0; wheat+corn <= p.Land; corn += 10 {
			best = max(best, expectedProfit(p, []float64{wheat, corn, p.Land - wheat - corn}))
		}
	}
	known.Optimal(t, r.Result, expectedProfit(p, r.Acres), best, 1e-9)

	larger := DefaultParams()
	larger.Land = 600
	known.NoAllocations(t, s, p, larger)
}

package reorder

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// exposure is the demand over the lead time and one more week. The stock on hand is the level less that.
func exposure(p Params) distuv.Normal {
	return distuv.Normal{Mu: (p.Lead + 1) * p.Mean, Sigma: math.Sqrt(p.Lead+1) * p.Sd}
}

func expectedCost(p Params, level float64) float64 {
	const weeks = 26
	demand := exposure(p)
	held := (level-demand.Mu)*demand.CDF(level) + demand.Variance()*demand.Prob(level)
	owed := held - (level - demand.Mu)
	return (weeks - p.Lead) * (p.Hold*held + p.Backlog*owed)
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	best := exposure(p).Quantile(p.Backlog / (p.Backlog + p.Hold))
	known.Optimal(t, r.Result, expectedCost(p, r.Level), expectedCost(p, best), 1e-4)

	stricter := p
	stricter.Backlog = 12
	known.NoAllocations(t, s, p, stricter)
}

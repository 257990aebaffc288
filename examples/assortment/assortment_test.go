package assortment

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

func expectedProfit(p Params, order []float64) (profit float64) {
	for i, x := range order {
		z := (x - p.Mean[i]) / p.Sd[i]
		unsold := p.Sd[i] * (z*distuv.UnitNormal.CDF(z) + distuv.UnitNormal.Prob(z))
		profit += p.Price[i]*(x-unsold) - p.Cost[i]*x
	}
	return profit
}

// bestOrder is the quantile of each demand at which a further unit earns its cost times 1 + interest.
func bestOrder(p Params, interest float64) []float64 {
	order := make([]float64, len(p.Price))
	for i := range order {
		if share := 1 - (1+interest)*p.Cost[i]/p.Price[i]; share > 0 {
			order[i] = max(p.Mean[i]+p.Sd[i]*distuv.UnitNormal.Quantile(share), 0)
		}
	}
	return order
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	if _, err := data.Load(&p, "products.csv", "season.json"); err != nil {
		t.Fatal(err)
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	interest := known.Root(func(interest float64) float64 { return p.Budget - floats.Dot(p.Cost, bestOrder(p, interest)) }, 0, 10)
	known.Optimal(t, r.Result, expectedProfit(p, r.Order), expectedProfit(p, bestOrder(p, interest)), 1e-4)
	if spent := floats.Dot(p.Cost, r.Order); spent > p.Budget*(1+1e-7) {
		t.Errorf("the plan spends %v of %v", spent, p.Budget)
	}

	richer := p
	richer.Budget *= 1.1
	known.NoAllocations(t, s, p, richer)
}

package portfolio

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// tailLoss is the CVaR of a normal loss: its mean plus a multiple of its standard deviation.
func tailLoss(p Params, weight []float64) float64 {
	variance := 0.0
	for a, row := range p.Cov {
		variance += weight[a] * floats.Dot(row, weight)
	}
	multiple := distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(p.Level)) / (1 - p.Level)
	return multiple*math.Sqrt(variance) - floats.Dot(p.Mean, weight)
}

// leastTailLoss tries a fine grid of portfolios, by their shares and their expected gain.
func leastTailLoss(p Params) float64 {
	least := math.Inf(1)
	for gain := p.Wanted; gain <= floats.Max(p.Mean); gain += 0.001 {
		for shares := 0.0; shares <= 1; shares += 1e-4 {
			property := (gain - shares*p.Mean[0] - (1-shares)*p.Mean[1]) / (p.Mean[2] - p.Mean[1])
			if weight := []float64{shares, 1 - shares - property, property}; floats.Min(weight) >= 0 {
				least = min(least, tailLoss(p, weight))
			}
		}
	}
	return least
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	known.Optimal(t, r.Result, tailLoss(p, r.Weight), leastTailLoss(p), 1e-4)
	if math.Abs(floats.Sum(r.Weight)-1) > 1e-7 || floats.Dot(p.Mean, r.Weight) < p.Wanted*(1-1e-7) {
		t.Errorf("the weights %v break a constraint", r.Weight)
	}

	bolder := p
	bolder.Wanted = 0.06
	known.NoAllocations(t, s, p, bolder)
}

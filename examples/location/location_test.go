package location

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// expectedCost uses sqrt(q) = 1 / (2 sqrt(pi)) times the integral of (1 - exp(-t q)) t^-1.5 over t > 0. The mean of
// exp(-t q) has a closed form for squared normal values, and the trapezoid rule in log t converges very fast.
func expectedCost(p Params, x, y float64) (cost float64) {
	logMean := func(t, offset, sd float64) float64 {
		return -t*offset*offset/(1+2*t*sd*sd) - math.Log1p(2*t*sd*sd)/2
	}
	const step = 0.5
	for c, weight := range p.Weight {
		for u := -50.0; u <= 40; u += step {
			t := math.Exp(u)
			cost -= weight * step * math.Expm1(logMean(t, x-p.East[c], p.EastSd[c])+logMean(t, y-p.North[c], p.NorthSd[c])) / math.Sqrt(t)
		}
	}
	return cost / (2 * math.SqrtPi)
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	exact := optimize.Problem{Func: func(x []float64) float64 { return expectedCost(p, x[0], x[1]) }}
	best, err := optimize.Minimize(exact, []float64{10, 10}, &optimize.Settings{FuncEvaluations: 100}, &optimize.NelderMead{SimplexSize: 1})
	if err != nil {
		t.Fatal(err)
	}
	known.Optimal(t, r.Result, expectedCost(p, r.X, r.Y), best.F, 1e-4)

	heavier := DefaultParams()
	heavier.Weight[0] *= 2
	known.NoAllocations(t, s, p, heavier)
}

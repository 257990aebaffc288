package safetystock

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

func serviceLevel(p Params, safety []float64) float64 {
	level := 1.0
	for d, x := range safety {
		level *= distuv.UnitNormal.CDF(x / p.Sd[d])
	}
	return level
}

// bestSafety stocks each depot until a further unit costs what its gain in the log of the service level is worth.
func bestSafety(p Params, worth float64) []float64 {
	safety := make([]float64, len(p.Sd))
	for d, sd := range p.Sd {
		safety[d] = sd * known.Root(func(z float64) float64 {
			return p.Hold[d]*sd - worth*distuv.UnitNormal.Prob(z)/distuv.UnitNormal.CDF(z)
		}, 0, 6)
	}
	return safety
}

func TestOptimum(t *testing.T) {
	const tolerance = 1e-3
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1, Tolerance: tolerance})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	worth := known.Root(func(worth float64) float64 { return serviceLevel(p, bestSafety(p, worth)) - p.Service }, 0, 1e6)
	known.Optimal(t, r.Result, floats.Dot(p.Hold, r.Safety), floats.Dot(p.Hold, bestSafety(p, worth)), tolerance)
	if level := serviceLevel(p, r.Safety); level < p.Service-tolerance {
		t.Errorf("the plan serves %v of weeks, want %v", level, p.Service)
	}

	looser := p
	looser.Service = 0.9
	known.NoAllocations(t, s, p, looser)
}

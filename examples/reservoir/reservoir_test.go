package reservoir

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

// mostIncome is from HiGHS, on the linear programme in bench/compare/peers/models/reservoir.py.
const mostIncome = 136306.75

func meanIncome(p Params, release []float64) float64 {
	settled := 0.0
	for _, year := range p.Inflow {
		level := p.First
		for week, inflow := range year {
			level = min(level+inflow-release[week], p.Size)
			settled -= p.Fine * max(p.Least-level, 0)
		}
		settled += p.Worth * (level - p.First)
	}
	return floats.Dot(p.Price, release) + settled/float64(len(p.Inflow))
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	if _, err := data.Load(&p, "inflow=inflows.csv"); err != nil {
		t.Fatal(err)
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	known.Optimal(t, r.Result, meanIncome(p, r.Release), mostIncome, 1e-4)

	lower := p
	lower.First = 800
	known.NoAllocations(t, s, p, lower)
}

package fund

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

// leastTailLoss is from HiGHS, on the linear programme in bench/compare/peers/models/fund.py.
const leastTailLoss = 1.2145951236

// record returns a portfolio's mean gain, and its mean loss on the worst days, the last of which counts in part.
func record(p Params, weight []float64) (mean, tailLoss float64) {
	var gains []float64
	for _, day := range p.Gain {
		gains = append(gains, floats.Dot(day, weight))
	}
	slices.Sort(gains)
	tail := (1 - p.Level) * float64(len(gains))
	whole, part := math.Modf(tail)
	return floats.Sum(gains) / float64(len(gains)), -(floats.Sum(gains[:int(whole)]) + part*gains[int(whole)]) / tail
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	if _, err := data.Load(&p, "gain=gains.csv"); err != nil {
		t.Fatal(err)
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	mean, tailLoss := record(p, r.Weight)
	known.Optimal(t, r.Result, tailLoss, leastTailLoss, 1e-4)
	if math.Abs(floats.Sum(r.Weight)-1) > 1e-7 || mean < p.Wanted*(1-1e-7) || floats.Max(r.Weight) > p.Most {
		t.Errorf("the weights %v break a constraint", r.Weight)
	}

	bolder := p
	bolder.Wanted = 0.04
	known.NoAllocations(t, s, p, bolder)
}

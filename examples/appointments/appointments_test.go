package appointments

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

const patients, phases = 30, 4

// expectedCost follows a Markov chain. A visit is four exponential phases, and a slot ends a Poisson number of them.
func expectedCost(p Params, slots []float64) (cost float64) {
	phase, late := p.Visit/phases, 0.0
	chance := []float64{1} // of each number of phases that are still to do
	for _, slot := range slots {
		cost += late
		before := append(make([]float64, phases), chance...)
		chance = make([]float64, len(before))
		for ended, odds := 0, math.Exp(-slot/phase); ended < len(before) && odds > 1e-18; ended++ {
			floats.AddScaled(chance[:len(before)-ended], odds, before[ended:])
			odds *= slot / phase / float64(ended+1)
		}
		chance[0], late = 1-floats.Sum(chance[1:]), 0
		for left, odds := range chance {
			late += odds * float64(left) * phase
		}
	}
	return cost + p.Overtime*late + p.Idle*(floats.Sum(slots)+late-patients*p.Visit)
}

// leastCost searches over changes to an even schedule that keep the day's length.
func leastCost(t *testing.T, p Params) float64 {
	cost := func(change []float64) float64 {
		slots := append([]float64{}, change...)
		floats.AddConst((p.Closing-floats.Sum(change))/patients, slots)
		return expectedCost(p, slots)
	}
	slope := func(gradient, change []float64) { fd.Gradient(gradient, cost, change, &fd.Settings{Step: 1e-6}) }
	best, err := optimize.Minimize(optimize.Problem{Func: cost, Grad: slope}, make([]float64, patients), &optimize.Settings{GradientThreshold: 1e-3}, &optimize.BFGS{})
	if err != nil {
		t.Fatal(err)
	}
	return best.F
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	known.Optimal(t, r.Result, expectedCost(p, r.Slot), leastCost(t, p), 1e-4)
	if day := floats.Sum(r.Slot); math.Abs(day/p.Closing-1) > 1e-7 {
		t.Errorf("the slots take %v minutes of %v", day, p.Closing)
	}

	longer := p
	longer.Closing = 485
	known.NoAllocations(t, s, p, longer)
}

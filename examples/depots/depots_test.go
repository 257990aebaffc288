package depots

import (
	"errors"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// Where each shop can be served from one depot only, each depot is a newsvendor, with a closed form.
func TestOptimumOfSeparateRegions(t *testing.T) {
	p := DefaultParams()
	p.Usual[3], p.Usual[4] = 0, 0
	for s, hauls := range p.Haul {
		for c := range hauls {
			if c != s {
				hauls[c] = 2 * p.Lost
			}
		}
	}
	cost := func(size []float64) (total float64) {
		for s, x := range size {
			over := 1.5*p.Usual[s] - x
			short := over * over / (2 * p.Usual[s])
			total += p.Rent[s]*x + p.Haul[s][s]*(p.Usual[s]-short) + p.Lost*short
		}
		return total
	}
	best := make([]float64, len(p.Rent))
	for s := range best {
		best[s] = min(p.Usual[s]*(1.5-p.Rent[s]/(p.Lost-p.Haul[s][s])), p.Room[s])
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)
	known.Optimal(t, r.Result, cost(r.Size), cost(best), 1e-4)
}

func TestSharingBeatsPlanningOnAverages(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)
	best, size := r.Objective, slices.Clone(r.Size)
	if r, err = s.Evaluate(t.Context(), Plan{Size: []float64{80, 150, 140}}); err != nil || r.Objective.Low <= best.High {
		t.Errorf("the sizes %v cost %+v, and those for the usual demand %+v (%v)", size, best, r.Objective, err)
	}

	busier := DefaultParams()
	busier.Usual[0] *= 1.2
	known.NoAllocations(t, s, p, busier)
}

// Bases and the plan carry over to new data, which may leave them far from optimal or even from feasible.
func TestWarmSolvesMatchColdOnes(t *testing.T) {
	warm, err := NewSolver(DefaultParams(), solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	known.Solve(t, warm)
	for k, change := range []func(p *Params){
		func(p *Params) { p.Rent[1] *= 1.01 },
		func(p *Params) { slices.Reverse(p.Haul) },
		func(p *Params) { p.Usual[0], p.Usual[1], p.Room[2] = 0, 400, 20 },
		func(p *Params) { p.Lost = 8 },
	} {
		p := DefaultParams()
		change(&p)
		cold, err := NewSolver(p, solve.Settings{Seed: 1})
		if err = errors.Join(err, warm.Update(p)); err != nil {
			t.Fatal(err)
		}
		best, plan := known.Solve(t, cold).Objective.Value, slices.Clone(known.Solve(t, warm).Size)
		at := func(size []float64) float64 {
			r, err := cold.Evaluate(t.Context(), Plan{Size: size})
			if err != nil {
				t.Fatal(err)
			}
			return r.Objective.Value
		}
		if loss := at(plan) - at(slices.Clone(known.Solve(t, cold).Size)); loss > 2e-4*best {
			t.Errorf("change %d: the warm plan %v costs %g more than the cold one's %g", k, plan, loss, best)
		}
	}
}

// On this seed the replicates' slopes agree at the plan, though small samples cannot vouch for it.
func TestSamplesGrowBetweenKinks(t *testing.T) {
	s, err := NewSolver(DefaultParams(), solve.Settings{Seed: 9, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if r := known.Solve(t, s); r.Status != solve.Converged {
		t.Errorf("%v: %s", r.Status, r.Message)
	}
}

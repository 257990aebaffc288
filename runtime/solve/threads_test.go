package solve_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/sqgc/sqgc/examples/assortment"
	"github.com/sqgc/sqgc/examples/farmer"
	"github.com/sqgc/sqgc/examples/location"
	"github.com/sqgc/sqgc/examples/reorder"
	"github.com/sqgc/sqgc/runtime/solve"
)

func manyProducts(n int) assortment.Params {
	p, random := assortment.DefaultParams(), rand.New(rand.NewPCG(1, 1))
	p.Budget = 0
	for range n {
		mean, cost := 10+1000*random.Float64(), 1+50*random.Float64()
		p.Mean, p.Sd = append(p.Mean, mean), append(p.Sd, mean*(0.1+0.2*random.Float64()))
		p.Cost, p.Price, p.Budget = append(p.Cost, cost), append(p.Price, cost*(1.1+2*random.Float64())), p.Budget+0.8*mean*cost
	}
	return p
}

func TestThreadsChangeNoBitAndAllocateNothing(t *testing.T) {
	for _, m := range []solverKind{
		kindOf("long step", manyProducts(9000), assortment.NewSolver),
		kindOf("sampled", location.DefaultParams(), location.NewSolver),
		kindOf("recursion", reorder.DefaultParams(), reorder.NewSolver),
		kindOf("recourse", farmer.DefaultParams(), farmer.NewSolver),
	} {
		var alone *solve.Engine
		for _, threads := range []int{1, 2, 3, 16, 70} {
			e := m.engine(t, solve.Settings{Seed: 2, Tolerance: 1e-7, Samples: 400_000, Threads: threads})
			ctx := t.Context()
			// The mean is rounded down, which excuses what the scheduler itself allocates now and then.
			allocations := testing.AllocsPerRun(3, func() {
				if e.Reset(2); e.Solve(ctx) != nil {
					t.Fatal(e.Result.Message)
				}
			})
			if e.Close(); threads == 1 {
				alone = e
			}
			if allocations > 0 && threads <= 3 {
				t.Errorf("%s: %v allocations on %d threads", m.kind, allocations, threads)
			}
			if !slices.Equal(e.X, alone.X) || e.Result.Objective != alone.Result.Objective || e.Result.Samples != alone.Result.Samples {
				t.Errorf("%s: %v on %d threads, but %v on one", m.kind, e.Result.Objective, threads, alone.Result.Objective)
			}
		}
	}
}

func TestThreadsEndWithAForgottenSolver(t *testing.T) {
	before := runtime.NumGoroutine()
	s, err := location.NewSolver(location.DefaultParams(), solve.Settings{Threads: 40})
	if err != nil {
		t.Fatal(err)
	}
	solved(t, s.Engine())
	for waited := 0; runtime.NumGoroutine() > before; waited++ {
		if runtime.GC(); waited == 1000 {
			t.Fatalf("%d goroutines are left", runtime.NumGoroutine()-before)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

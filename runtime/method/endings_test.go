package method

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/step"
)

func expectEnding(t *testing.T, h *harness, want search.Ending) search.Outcome {
	t.Helper()
	h.maxSamples = 2_000_000
	outcome := h.solve(1)
	if outcome.Ending != want || h.samples > 500_000 {
		t.Fatalf("ended with %+v at %v after %d samples, want ending %d soon", outcome, h.x, h.samples, want)
	}
	return outcome
}

func TestEmptySetIsInfeasible(t *testing.T) {
	overfull := func() task {
		k := inventory()
		k.rows[0] = linearRow(true, 1000, 1, 1, 2, 3, 1)
		return k
	}
	overspent := func() task {
		k := capacity()
		fill(k.low, 50)
		fill(k.start, 50)
		return k
	}
	for _, newTask := range []func() task{overfull, overspent} {
		eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
			expectEnding(t, h, search.Infeasible)
			if !(math.Abs(h.multipliers[0]) > 0) {
				t.Errorf("the multiplier is %v and does not name the row", h.multipliers[0])
			}
		})
	}
}

func TestDisjointBallsAreInfeasible(t *testing.T) {
	k := hs7()
	k.rows = []taskRow{
		generalRow(false, diagonalForm(-1, []float64{1, 1}, []float64{0, 0})),
		generalRow(false, diagonalForm(24, []float64{1, 1}, []float64{-10, 0})),
	}
	expectEnding(t, bind(t, k, RQP{}), search.Infeasible)
}

func TestImpossibleLevelIsInfeasible(t *testing.T) {
	budget := fillRate(0.95)
	budget.rows = append(budget.rows, linearRow(false, 500, 1, 1, 1, 1))
	expectEnding(t, bind(t, budget, PrimalDual{Projection: Row}), search.Infeasible)
	expectEnding(t, bind(t, fillRate(1.3), PrimalDual{}), search.Infeasible)
}

func TestRunawayIsUnbounded(t *testing.T) {
	newTask := func() task {
		return noisy("slope", []float64{3, 0}, 0, func(x, g []float64) float64 {
			g[0], g[1] = g[0]+2*x[0], g[1]+1
			return x[0]*x[0] + x[1]
		})
	}
	eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
		if outcome := expectEnding(t, h, search.Unbounded); outcome.Decision != 1 || h.x[1] >= 0 {
			t.Errorf("named decision %d at %v, want the second, falling", outcome.Decision, h.x)
		}
	})
}

func TestNaNEverywhereIsUndefined(t *testing.T) {
	newTask := func() task {
		return noisy("nan", []float64{3}, 0, func([]float64, []float64) float64 { return math.NaN() })
	}
	eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
		if expectEnding(t, h, search.Undefined); h.x[0] != 3 {
			t.Errorf("left x at %v, want the start", h.x)
		}
	})
}

func TestStepIntoNaNIsShortened(t *testing.T) {
	// No bound keeps the logarithm's argument positive, and the first steps are far too long.
	newTask := func() task {
		return noisy("barrier", []float64{5}, 10*(1+math.Log(10)), func(x, g []float64) float64 {
			g[0] += 100 - 10/x[0]
			return 100*x[0] - 10*math.Log(x[0])
		})
	}
	eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
		h.maxSamples = 50_000
		expectOptimum(t, h, h.solve(1), 0.001)
	})
	h := bind(t, newTask(), SQG{Options: Options{Rho: 10}})
	h.maxSamples = 50_000
	expectOptimum(t, h, h.solve(1), 0.001)
}

func TestLongFirstStepDoesNotBlowUp(t *testing.T) {
	for _, name := range []string{"ermoliev", "gupal", "pflug", "kesten", "uryasev"} {
		h := bind(t, ravine(0.01), makers[name](nil, Options{Rho: 50, Batch: 1}))
		h.maxSteps = 5000
		expectOptimum(t, h, h.solve(1), 0.05)
	}
}

func TestDivergenceIsNotCalledUnbounded(t *testing.T) {
	h := bind(t, bowl(), SQG{Step: step.Constant{}, Options: Options{Rho: 50, Form: Paper}})
	if outcome := expectEnding(t, h, search.Stopped); !strings.Contains(outcome.Note, "diverged") || distance(h.x, h.start) > 0 {
		t.Errorf("ended with %+v at %v", outcome, h.x)
	}
}

func TestFlatAndFixedDecisions(t *testing.T) {
	newTask := func() task {
		return task{
			name: "idle", low: []float64{-inf, 2, 0}, high: []float64{inf, 2, 1}, start: []float64{0, 2, 0.5}, best: 1,
			exact: func(x []float64) float64 { return x[1] - x[2] },
			scenario: func(x, g []float64, _ *rand.Rand) float64 {
				g[1], g[2] = g[1]+1, g[2]-1
				return x[1] - x[2]
			},
		}
	}
	eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
		h.maxSamples = 30_000
		if expectOptimum(t, h, h.solve(1), 0); h.x[0] != 0 {
			t.Errorf("a decision that affects nothing moved to %v", h.x[0])
		}
	})
}

func TestEveryStopLeavesAFeasiblePoint(t *testing.T) {
	for _, newTask := range []func() task{inventory, capacity} {
		eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
			for _, h.stopAt = range []int{0, 1, 2, 23, 25, 26, 40} {
				expectOptimum(t, h, h.solve(1), inf)
			}
			h.stopAt = math.MaxInt
			for _, h.maxSamples = range []int{1, 10, 100, 1000} {
				expectOptimum(t, h, h.solve(1), inf)
			}
		})
	}
}

func TestMinStep(t *testing.T) {
	eachMethod(t, func() task { return quadratic([]float64{1, 2}, false, 0, 10) }, Options{MinStep: 1e-4}, func(t *testing.T, h *harness) {
		if outcome := expectEnding(t, h, search.Stopped); !strings.Contains(outcome.Note, "min_step") {
			t.Errorf("the note is %q", outcome.Note)
		}
	})
}

func TestRowThatLosesConvexityIsUnfit(t *testing.T) {
	h := bind(t, capacity(), SQG{Projection: Separable})
	h.problem.Rows[0].Convex = false
	expectEnding(t, h, search.Unfit)
}

func TestBindRefuses(t *testing.T) {
	concave, wide := capacity(), task{start: vector(maxMetric + 1)}
	concave.rows[0].unfit = true
	for _, c := range []struct {
		task
		method search.Method
		want   string
	}{
		{concave, SQG{Projection: Separable}, "rate[s] >= 0"},
		{hs71(), SQG{Projection: Polyhedron}, "rqp"},
		{hs71(), Aggregate{Projection: Separable}, "rqp"},
		{service(), SQG{}, "primal_dual"},
		{service(), RQP{}, "primal_dual"},
		{inventory(), Metric{}, "auto"},
		{wide, Metric{}, "4096"},
		{wide, SQG{Options: Options{Average: Last(1 << 20)}}, "memory"},
		{bowl(), SQG{Options: Options{Rho: -1}}, "rho"},
		{bowl(), RQP{Options{Batch: -1}}, "batch"},
		{bowl(), Monotone{Options: Options{MinStep: math.NaN()}}, "min_step"},
		{bowl(), SQG{Step: step.Uryasev{A: 0.5}}, "a of uryasev"},
		{task{start: vector(1), rows: []taskRow{{form: model.Separable, equal: true}}}, SQG{Projection: Separable}, "inequality"},
	} {
		if _, err := c.method.Bind(newHarness(t, c.task).problem); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%T on %s: got %v, want an error about %q", c.method, c.name, err, c.want)
		}
	}
}

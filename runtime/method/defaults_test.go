package method

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/step"
)

type maker func(Projection, Options) search.Method

func withStep(r step.Rule) maker {
	return func(p Projection, o Options) search.Method { return SQG{Step: r, Projection: p, Options: o} }
}

var makers = map[string]maker{
	"uryasev": withStep(nil), "uryasev_theory": withStep(step.UryasevTheory{}), "pflug": withStep(step.Pflug{}),
	"kesten": withStep(step.Kesten{}), "ermoliev": withStep(step.Ermoliev{}), "gupal": withStep(step.Gupal{}),
	"harmonic":    withStep(step.Harmonic{}),
	"saridis":     func(p Projection, o Options) search.Method { return SQG{Scaling: Saridis, Projection: p, Options: o} },
	"aggregate":   func(p Projection, o Options) search.Method { return Aggregate{p, o} },
	"monotone":    func(p Projection, o Options) search.Method { return Monotone{false, p, o} },
	"reuse":       func(p Projection, o Options) search.Method { return Monotone{true, p, o} },
	"metric":      func(_ Projection, o Options) search.Method { return Metric{o} },
	"rqp":         func(_ Projection, o Options) search.Method { return RQP{o} },
	"primal_dual": func(p Projection, o Options) search.Method { return PrimalDual{p, o} },
}

// eachMethod runs a test for every method that fits a task. Tasks hold scratch space, so each gets its own.
func eachMethod(t *testing.T, newTask func() task, o Options, test func(t *testing.T, h *harness)) {
	for name, make := range makers {
		if k := newTask(); name != "metric" || len(k.rows) == 0 {
			t.Run(k.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				test(t, bind(t, k, make(k.projection, o)))
			})
		}
	}
}

// expectOptimum checks a search for a feasible point within a share of the optimal value.
func expectOptimum(t *testing.T, h *harness, outcome search.Outcome, share float64) {
	t.Helper()
	if outcome.Ending != search.Stopped || outcome.Evidence != search.None {
		t.Fatalf("ended with %+v", outcome)
	}
	atMost(t, "the violation", h.infeasibility(), 1e-9)
	atMost(t, "the relative gap", math.Abs(h.gap())/max(math.Abs(h.best), 1), share)
}

func TestDefaultsFindTheOptimum(t *testing.T) {
	location := func() task { return weber(false) }
	for _, newTask := range []func() task{inventory, location, capacity, network, pricing, utility, stiffTotal} {
		eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
			h.maxSamples = 100_000
			expectOptimum(t, h, h.solve(1), 0.003)
			atMost(t, "the sample count", float64(h.samples), 100_000+4*64)
		})
	}
}

func TestSkewAndCurvatureNeitherFreezeNorExplode(t *testing.T) {
	for _, newTask := range []func() task{lopsided, banana} {
		eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
			if strings.HasSuffix(t.Name(), "banana/harmonic") {
				t.Skip("a fixed schedule cannot lengthen its steps for a curved valley")
			}
			h.maxSamples = 300_000
			for seed := range 3 {
				expectOptimum(t, h, h.solve(seed), 0.01)
			}
		})
	}
}

func TestQuasiStretchesAreEachUsedOnce(t *testing.T) {
	seen, neighbours := map[int]bool{}, 0
	for number := range 1024 {
		seen[shuffled(number)] = true
		if shuffled(number)^shuffled(number+1) < 4 {
			neighbours++
		}
	}
	for number := range 1024 {
		if !seen[number] {
			t.Fatalf("stretch %d is left out", number)
		}
	}
	atMost(t, "the count of neighbours in a row", float64(neighbours), 30)
}

func TestUnitsDoNotMatter(t *testing.T) {
	loose := func() task {
		k := inventory()
		k.high, k.rows, k.best = []float64{1e9, 7, 1e9, inf, inf}, nil, k.exact([]float64{45, 7, 4.25, 60, 24})
		return k
	}
	for _, newTask := range []func() task{loose, inventory, func() task { return newsvendors(6) }} {
		for _, factor := range []float64{1e6, 1e-6} {
			eachMethod(t, func() task { return rescaled(newTask(), factor, factor, 1/factor, 1) }, Options{}, func(t *testing.T, h *harness) {
				h.maxSamples = 60_000
				expectOptimum(t, h, h.solve(2), 0.003)
			})
		}
	}
	for _, k := range []task{hs7(), hs43(), hs71()} {
		h := bind(t, rescaled(k, 1e6, 1e6, 1e-6, 1), RQP{})
		h.maxSamples = 60_000
		expectOptimum(t, h, h.solve(1), 0.001)
	}
}

func TestManyProductsOfAllSizes(t *testing.T) {
	h := bind(t, newsvendors(300), SQG{})
	h.maxSamples = 20_000
	expectOptimum(t, h, h.solve(1), 0.001)
}

func TestPaperFormsNeedNoStepSize(t *testing.T) {
	eachMethod(t, func() task { return quadratic([]float64{50, 100}, false, 1, 10) }, Options{Form: Paper}, func(t *testing.T, h *harness) {
		h.maxSamples = 20_000
		if outcome := h.solve(1); outcome.Ending != search.Stopped {
			t.Fatalf("ended with %+v", outcome)
		}
		atMost(t, "the share of the gap that is left", h.gap()/h.exact(h.start), 0.01)
	})
}

func TestMultipliers(t *testing.T) {
	eachMethod(t, inventory, Options{}, func(t *testing.T, h *harness) {
		h.maxSamples = 100_000
		h.solve(3)
		near(t, "the multiplier", h.multipliers[0], 129.0/620, 0.02)
	})
}

func TestMetricMeetsBounds(t *testing.T) {
	// The bound is active and the Hessian couples the decisions, so that clipping the step would settle elsewhere.
	k := noisy("coupled", []float64{4, 4}, 0.095, func(x, g []float64) float64 {
		g[0], g[1] = g[0]+x[0]+0.9*x[1], g[1]+x[1]+0.9*x[0]
		return (x[0]*x[0]+x[1]*x[1])/2 + 0.9*x[0]*x[1]
	})
	k.low = []float64{1, -inf}
	h := bind(t, k, Metric{})
	h.maxSamples = 400_000
	h.solve(1)
	atMost(t, "the distance", distance(h.x, []float64{1, -0.9}), 0.015)
}

func TestPrimalDual(t *testing.T) {
	share := func(x []float64) (served float64) {
		for i, mean := range meanDemand {
			served += mean * (1 - math.Exp(-x[i]/mean)) / 405
		}
		return served
	}
	chance := func(x []float64) float64 {
		covered := 1.0
		for i := range x {
			covered *= normalCDF((x[i] - needMean[i]) / needSD[i])
		}
		return covered
	}
	for _, c := range []struct {
		task
		level       func(x []float64) float64
		goal, slack float64
	}{{fillRate(0.95), share, 0.95, 0.015}, {service(), chance, 0.9, 0.002}} {
		for _, unit := range []float64{1, 1e6, 1e-6} {
			h := bind(t, rescaled(c.task, unit, unit, 1/unit), PrimalDual{})
			h.maxSamples = 1_000_000
			expectOptimum(t, h, h.solve(1), c.slack)
			for i := range h.x {
				h.x[i] *= []float64{unit, 1 / unit}[i%2]
			}
			near(t, c.name+"'s level", c.level(h.x), c.goal, 0.003)
		}
	}
}

func TestPrimalDualBesideAProjection(t *testing.T) {
	k := service()
	k.rows, k.projection = append(k.rows, linearRow(false, 115, 0, 1, 0)), Row
	h := bind(t, k, PrimalDual{Projection: Row})
	h.maxSamples = 500_000
	h.solve(1)
	atMost(t, "the violation", h.infeasibility(), 1e-12)
	near(t, "the capped reserve", h.x[1], 115, 0.05)
	if !(h.multipliers[0] > 0 && h.multipliers[1] > 0) {
		t.Errorf("the multipliers are %v, want both positive", h.multipliers)
	}
}

func TestPrimalDualRestoresPlainRows(t *testing.T) {
	h := bind(t, hs43(), PrimalDual{})
	h.maxSamples = 200_000
	expectOptimum(t, h, h.solve(1), 0.003)
}

func TestColdSearchesRepeat(t *testing.T) {
	for _, newTask := range []func() task{network, capacity, pricing} {
		eachMethod(t, newTask, Options{}, func(t *testing.T, h *harness) {
			h.maxSamples = 8000
			h.solve(1)
			first := slices.Concat(h.x, h.multipliers)
			h.solve(2)
			h.resume()
			h.solve(1)
			if again := slices.Concat(h.x, h.multipliers); !slices.Equal(first, again) {
				t.Errorf("got %v, then %v", first, again)
			}
		})
	}
}

func TestWarmSearchesKeepTheScale(t *testing.T) {
	eachMethod(t, func() task { return rescaled(newsvendors(4), 1, 1e-6) }, Options{}, func(t *testing.T, h *harness) {
		h.maxSamples = 60_000
		h.solve(1)
		// A cold pilot could not find the scale within this.
		h.maxSamples = 3000
		for range 20 {
			expectOptimum(t, h, h.resume(), 0.01)
		}
	})
}

func TestSearchDoesNotAllocate(t *testing.T) {
	check := func(name string, h *harness) {
		h.maxSamples = 20_000
		if count := testing.AllocsPerRun(1, func() { h.solve(1); h.resume() }); count > 0 {
			t.Errorf("%s on %s allocates %v times", name, h.name, count)
		}
	}
	for name, make := range makers {
		for _, k := range []task{pricing(), inventory(), capacity(), network()} {
			if name != "metric" || len(k.rows) == 0 {
				check(name, bind(t, k, make(k.projection, Options{})))
			}
		}
	}
	check("rqp", bind(t, hs71(), RQP{}))
	check("primal_dual", bind(t, fillRate(0.95), PrimalDual{Options: Options{Batch: 8}}))
}

// BenchmarkStep shows the cost of an iteration beside that of one cheap scenario.
func BenchmarkStep(b *testing.B) {
	for _, name := range []string{"uryasev", "aggregate", "rqp"} {
		b.Run(name, func(b *testing.B) {
			h := bind(b, inventory(), makers[name](Row, Options{Rho: 1, Batch: 1}))
			h.maxSteps = b.N
			h.solve(1)
		})
	}
}

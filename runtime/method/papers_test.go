package method

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/running"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/step"
)

// The reference figures in this file are medians over seeds from a separate implementation of each recursion.

func withinTwice(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(got <= 2*want && got >= want/2) {
		t.Errorf("%s is %.3g, want %.3g within a factor of 2", what, got, want)
	}
}

func near(t *testing.T, what string, got, want, slack float64) {
	t.Helper()
	if !(math.Abs(got-want) <= slack) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, slack)
	}
}

func atMost(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if !(got <= limit) {
		t.Errorf("%s is %.3g, want at most %.3g", what, got, limit)
	}
}

func (h *harness) medianGap(seeds int) float64 {
	return median(seeds, func(seed int) float64 { h.solve(seed); return h.gap() })
}

func TestUryasevInventory(t *testing.T) {
	t.Parallel()
	h := bind(t, inventory(), SQG{
		Step: step.Uryasev{A: 1.5, U: 0.9, D: 0.25}, Projection: Row, Options: Options{Rho: 1, Form: Paper, Average: Last(10)},
	})
	optimum := []float64{41.879032, 7, 2.481452, 41.274194, 22.335484}
	near(t, "the exact optimum", h.exact(optimum), h.best, 1e-5)
	h.maxSteps = 100
	near(t, "the gap", h.medianGap(1000), 1.21, 0.25)
	near(t, "the distance", median(1000, func(seed int) float64 { h.solve(seed); return distance(h.x, optimum) }), 5.1, 0.6)
}

func TestUryasevLocation(t *testing.T) {
	t.Parallel()
	optimum := []float64{8.37378, 9.40055}
	near(t, "the exact optimum", weber(true).exact(optimum), 2550.9657, 1e-3)
	for _, c := range []struct {
		start    []float64
		steps    int
		one, all float64
	}{
		{[]float64{41, 87}, 60, 3.2, 0.53}, {[]float64{41, 87}, 200, 2.7, 0.47},
		{[]float64{54, 30}, 30, 4.1, 0.72}, {[]float64{54, 30}, 200, 2.6, 0.47},
	} {
		for all, want := range map[bool]float64{false: c.one, true: c.all} {
			h := bind(t, weber(all), SQG{Options: Options{Rho: 1, Form: Paper, Average: Last(10)}})
			h.start, h.maxSteps = c.start, c.steps
			near(t, "the distance", median(200, func(seed int) float64 { h.solve(seed); return distance(h.x, optimum) }), want, want/4)
		}
	}
}

func TestUryasevTheory(t *testing.T) {
	t.Parallel()
	h := bind(t, inventory(), SQG{Step: step.UryasevTheory{}, Projection: Row, Options: Options{Rho: 1, Form: Paper}})
	var rho float64
	h.maxSteps, h.watch = 20000, func(_ []float64, size float64) { rho = size }
	atMost(t, "the gap", h.medianGap(9), 0.009)
	near(t, "s·ρ·δ·ln a", 20000*rho*math.Log(1.05), 1, 0.15)
}

func TestComparison(t *testing.T) {
	t.Parallel()
	problems := []struct {
		task
		rho float64
	}{{inventory(), 1}, {weber(false), 1}, {bowl(), 0.5}, {ravine(0.01), 0.5}}
	undamped := func(p Projection, o Options) search.Method {
		o.Form = Paper
		return SQG{Step: step.Uryasev{A: 1.5, U: 0.9, D: 0.25}, Projection: p, Options: o}
	}
	for _, c := range []struct {
		name string
		make maker
		gaps [4]float64
	}{
		{"undamped", undamped, [4]float64{.83, 15, .18, .0071}},
		{"uryasev", makers["uryasev"], [4]float64{.034, .40, .0027, .0040}},
		{"saridis", makers["saridis"], [4]float64{.017, .39, .0029, .0036}},
		{"metric", makers["metric"], [4]float64{0, .37, .0030, 2.4e-5}},
		{"aggregate", makers["aggregate"], [4]float64{.022, .39, .0027, .0021}},
		{"kesten", makers["kesten"], [4]float64{.013, .35, .0023, .0091}},
		{"ermoliev", makers["ermoliev"], [4]float64{.023, .45, .0029, .0076}},
		{"gupal", makers["gupal"], [4]float64{.014, .36, .0023, .0049}},
		{"pflug 4.1", makers["pflug"], [4]float64{.007, .21, .0014, .0078}},
		{"pflug 4.2", withStep(step.Pflug{T: 2}), [4]float64{.010, .21, .0014, .0062}},
	} {
		for k, p := range problems {
			if c.gaps[k] > 0 {
				h := bind(t, p.task, c.make(p.projection, Options{Rho: p.rho, Batch: 1}))
				h.maxSteps = 5000
				withinTwice(t, c.name+" on "+p.name, h.medianGap(25), c.gaps[k])
			}
		}
	}
}

func TestMetricFollowsARavine(t *testing.T) {
	h := bind(t, ravine(0), Metric{Options{Rho: 0.5, Batch: 1, Average: None}})
	h.maxSteps = 2000
	h.solve(1)
	atMost(t, "the gap", h.gap(), 1e-20)
}

// stationary runs a constant step and shows each iterate to watch.
func stationary(t *testing.T, k task, rho float64, watch func(x []float64)) {
	h := bind(t, k, SQG{Step: step.Constant{}, Options: Options{Rho: rho, Form: Paper}})
	h.maxSteps, h.watch = 200_000, func(x []float64, _ float64) { watch(x) }
	h.solve(1)
}

func TestPflugMoments(t *testing.T) {
	t.Parallel()
	const a = 0.5
	var square, turn running.Moments
	var last, earlier [2]float64
	stationary(t, quadratic([]float64{1, 0.5}, false, 1, 0), a, func(x []float64) {
		g := [2]float64{(last[0] - x[0]) / a, (last[1] - x[1]) / a}
		square.Add(g[0]*g[0] + g[1]*g[1])
		turn.Add(g[0]*earlier[0] + g[1]*earlier[1])
		last, earlier = [2]float64(x), g
	})
	near(t, "E|V|², formula (4)", square.Mean, 2.476, 0.03)
	near(t, "E⟨V, V′⟩, formula (5) mended", turn.Mean, -0.476, 0.02)

	var variance, covariance running.Moments
	before := 0.0
	stationary(t, quadratic([]float64{1}, false, 1, 0), a, func(x []float64) {
		variance.Add(x[0] * x[0])
		covariance.Add(x[0] * before)
		before = x[0]
	})
	near(t, "Var U", variance.Mean, 1.0/3, 0.006)
	near(t, "the lag-one correlation", covariance.Mean/variance.Mean, 0.5, 0.01)

	var size running.Moments
	kink := noisy("kink", []float64{0}, 0, func(x, g []float64) float64 {
		g[0] += math.Copysign(2, x[0])
		return 2 * math.Abs(x[0])
	})
	stationary(t, kink, a, func(x []float64) { size.Add(math.Abs(x[0])) })
	near(t, "E|X|, formula (10)", size.Mean, 0.625, 0.006)
}

func TestHalvingIsGeometricOnExactGradients(t *testing.T) {
	h := bind(t, quadratic([]float64{0.3, 1}, false, 0, 10), SQG{Step: step.Halving{}, Options: Options{Rho: 7, Form: Paper, Average: None}})
	h.maxSteps = 200
	h.solve(1)
	atMost(t, "the gap", h.gap(), 1e-30)
}

func TestRQPOnHockSchittkowski(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		task
		x, multipliers          []float64
		xError, multiplierError float64
	}{
		{hs71(), []float64{1, 4.743, 3.82115, 1.37941}, []float64{.55229, .16147}, .012, .024},
		{hs43(), []float64{0, 1, 2, -1}, []float64{1, 0, 2}, .0046, .011},
		{hs7(), []float64{0, math.Sqrt(3)}, []float64{.28868}, .0076, .0035},
	} {
		for _, options := range []Options{{Rho: 1, Form: Paper}, {Batch: 1}} {
			h := bind(t, c.task, RQP{options})
			h.maxSteps = 5000
			var errors [15][2]float64
			for seed := range errors {
				if outcome := h.solve(seed); outcome != (search.Outcome{}) {
					t.Fatalf("%s ended with %+v", c.name, outcome)
				}
				atMost(t, c.name+"'s violation", h.infeasibility(), 1e-9)
				errors[seed] = [2]float64{distance(h.x, c.x), distance(h.multipliers, c.multipliers)}
			}
			atMost(t, c.name+"'s error in x", median(15, func(seed int) float64 { return errors[seed-1][0] }), 2*c.xError)
			atMost(t, c.name+"'s error in the multipliers", median(15, func(seed int) float64 { return errors[seed-1][1] }), 2*c.multiplierError)
		}
	}
}

func TestRQPLeavesAnInconsistentLinearisation(t *testing.T) {
	flat, corner := hs7(), hs71()
	flat.start, corner.start = []float64{0, 0}, []float64{1, 1, 1, 1}
	for _, k := range []task{flat, corner} {
		for _, options := range []Options{{Rho: 1, Form: Paper}, {}} {
			h := bind(t, k, RQP{options})
			h.maxSteps = 2000
			if outcome := h.solve(1); outcome != (search.Outcome{}) {
				t.Errorf("%s ended with %+v", k.name, outcome)
			}
			atMost(t, k.name+"'s violation", h.infeasibility(), 1e-9)
			atMost(t, k.name+"'s gap", h.gap(), 0.05)
		}
	}
}

func TestMonotoneSeldomRises(t *testing.T) {
	t.Parallel()
	for _, reuse := range []bool{false, true} {
		accepted, rises := 0, 0
		for _, c := range []struct {
			task
			rho float64
			// gap is the reference's 90th percentile for algorithm 1, which the medians of both algorithms must beat.
			gap float64
		}{
			{inventory(), 30, .060},
			{weber(false), 0.5, 2.1},
			{bowl(), 20, .011},
		} {
			for _, options := range []Options{{Rho: c.rho, Batch: 1}, {Rho: c.rho / 30, Batch: 1}, {Batch: 1}} {
				h := bind(t, c.task, Monotone{Reuse: reuse, Projection: c.projection, Options: options})
				last, value := vector(len(c.start)), 0.0
				h.maxSamples, h.watch = 10_000, func(x []float64, _ float64) {
					if h.steps > 1 && distance(x, last) == 0 {
						return
					}
					before := value
					value = h.exact(x)
					copy(last, x)
					if h.steps > 1 {
						accepted++
						if value > before {
							rises++
						}
					}
				}
				if options.Rho == c.rho {
					h.maxSamples = 50_000
				}
				if gap := h.medianGap(15); options.Rho == c.rho {
					atMost(t, c.name+"'s gap", gap, c.gap)
				}
			}
		}
		if accepted < 300 || 100*rises >= accepted {
			t.Errorf("reuse = %v: %d of %d accepted steps raised the objective", reuse, rises, accepted)
		}
	}
}

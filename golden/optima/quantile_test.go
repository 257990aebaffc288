package optima_test

import (
	"encoding/json"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/known"
)

type interval struct{ Value, Low, High float64 }

func reportsOf(t *testing.T, r known.Result) map[string]interval {
	t.Helper()
	var all struct{ Reports map[string]interval }
	if err := json.Unmarshal(r.Text, &all); err != nil {
		t.Fatal(err)
	}
	return all.Reports
}

func TestQuantiles(t *testing.T) {
	t.Parallel()
	const goal = "model m\nvar x in [0, 100]\nrandom d ~ normal(50, 10)\nminimize quantile(0.9, (x - d)^2)\n"
	p, err := known.Build(t.Context(), t.TempDir(), map[string]string{
		"drawn": goal + `random k ~ poisson(9)
			random u ~ uniform(0, 1)
			random v ~ gamma(2, 1)
			report median = quantile(0.5, d)
			report low = quantile(0.01, d)
			report count = quantile(0.95, k)
			report quarter = quantile(0.25, u)
			report capped = quantile(0.9, min(v, 2))
			report far = quantile(0.999, v)`,
		"listed": `model m
			set day = 10
			param sold[day] = [7, 3, 9, 1, 5, 10, 2, 8, 4, 6]
			var x in [0, 100]
			random d ~ choice(day)
			minimize x
			subject to enough: quantile(0.8, sold[d] - x) <= 0
			report edge = quantile(0.7, sold[d])
			report past = quantile(0.71, sold[d])
			report low = quantile(0.3, sold[d])
			report lower = quantile(0.29, sold[d])
			report least = quantile(0.001, sold[d])`,
		"classical": goal + "method sqg",
	})
	if err != nil {
		t.Fatal(err)
	}
	run := func(name string, seed int) known.Result {
		r, err := p.Run(t.Context(), name, "--seed", strconv.Itoa(seed))
		if err != nil {
			t.Fatal(err)
		}
		return r
	}

	const runs = 30
	held := map[string]int{}
	for seed := range runs {
		got := reportsOf(t, run("drawn", seed))
		for name, want := range map[string]float64{
			"median": 50, "low": 50 + 10*distuv.UnitNormal.Quantile(0.01), "count": 14, "quarter": 0.25, "capped": 2,
			"far": distuv.Gamma{Alpha: 2, Beta: 1}.Quantile(0.999),
		} {
			if i := got[name]; i.Low <= want && want <= i.High && i.High-i.Low < want/20 {
				held[name]++
			} else if seed-held[name] > 2 {
				t.Fatalf("%s misses %v once more: %+v", name, want, i)
			}
		}
	}

	listed := run("listed", 1)
	for name, want := range map[string]float64{"edge": 7, "past": 8, "low": 3, "lower": 3, "least": 1} {
		if got := reportsOf(t, listed)[name]; got != (interval{want, want, want}) {
			t.Errorf("%s is %+v, not %v", name, got, want)
		}
	}
	if listed.Status != "converged" || listed.Gap.Kind != "bound" || math.Abs(listed.Variables[0]-8) > 1e-6 {
		t.Errorf("%s", listed.Text)
	}
	if r := run("classical", 1); math.Abs(r.Variables[0]-50) > 1 {
		t.Errorf("%s", r.Text)
	}
}

package optima_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/known"
)

func warningsOf(t *testing.T, r known.Result) string {
	t.Helper()
	var all struct{ Warnings []string }
	if err := json.Unmarshal(r.Text, &all); err != nil {
		t.Fatal(err)
	}
	return strings.Join(all.Warnings, "\n")
}

// sampled builds models that are given without their first line, and samples them unless they name a method.
func sampled(t *testing.T, models map[string]string) func(name string, flags ...string) known.Result {
	t.Helper()
	for name, text := range models {
		if models[name] = "model m\n" + text; !strings.Contains(text, "method") {
			models[name] += "\nmethod auto(integrate = false)"
		}
	}
	p, err := known.Build(t.Context(), t.TempDir(), models)
	if err != nil {
		t.Fatal(err)
	}
	return func(name string, flags ...string) known.Result {
		r, err := p.Run(t.Context(), name, flags...)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
}

func TestTails(t *testing.T) {
	t.Parallel()
	const reserve = "var x in [0, 9]\nrandom z ~ normal(0, 1)\nminimize 100 + x + 1e6 * E[max(z - 4 - x, 0)]\n"
	run := sampled(t, map[string]string{
		"reserve": reserve, "classical": reserve + "method sqg",
		"infinite": "var keep in [1, inf]\nrandom c ~ pareto(0.9, 1)\nminimize E[max(c - keep, 0)] + 0.01 * keep",
		"spread":   "var x\nrandom c ~ pareto(1.9, 1)\nminimize E[(x - min(c, 2))^2]\nreport v = variance(c)",
		"bounded": `var x in [0, inf]
			random ruin ~ bernoulli(1e-6)
			random u ~ uniform(0, 2)
			maximize E[x * u - 1e3 * ruin * x^2]`,
		"lottery": `set ticket = 2
			var x in [0, 9]
			random wins[ticket] ~ bernoulli(1e-3)
			random u ~ uniform(0, 2)
			maximize 10 + E[x * (3e6 * wins[1] * wins[2] - u)] - x^2`,
		"middle": `var x in [0, 10]
			random k ~ discrete([0, 5, 1e9, 10, 20], [0.3, 0.3, 1e-8, 0.2, 0.19999999])
			random u ~ uniform(0, 2)
			minimize 100 + x^2 + E[u * k * (10 - x)]`,
		"scored": `var x in [0, 10]
			random hit ~ bernoulli(1e-5 * exp(-x))
			random size ~ gamma(2, 1)
			minimize 10 + x + E[1e6 * hit * size]`,
		"rooted": `var x in [0, 9]
			random z ~ normal(0, 1)
			minimize 100 + x + E[1e6 * max(z - 4 - x, 0) + 0 * x * sqrt(z + 6)]`,
		"reports": `set s = 5
			var x in [0, 10]
			random d[s] ~ normal(0, 1)
			minimize E[(x - 3 - d[1])^2]
			subject to usual: prob(d[2] <= x + 9) >= 0.5
			report rare = prob(sum(i in s, d[i]) > 10)
			report sure = 1 - prob(d[3] > 3.6)
			report never = prob(d[2] > 20)
			report far = quantile(0.99999, d[3] + d[4])
			report excess = E[max(d[5] - 4.5, 0)]`,
	})
	gauss := distuv.UnitNormal
	excess := func(z float64) float64 { return gauss.Prob(z) - z*gauss.Survival(z) }

	best := -gauss.Quantile(1e-6) - 4
	for name, want := range map[string]float64{"reserve": best, "rooted": best, "bounded": 500, "lottery": 1, "middle": 8.75, "scored": math.Log(20)} {
		if r := run(name); r.Status != "converged" || math.Abs(r.Variables[0]/want-1) > 0.05 || warningsOf(t, r) != "" {
			t.Errorf("%s is best at %v: %s", name, want, r.Text)
		}
	}

	plan := filepath.Join(t.TempDir(), "plan.json")
	if err := os.WriteFile(plan, []byte(`{"variables": {"x": 0.5}}`), 0o644); err != nil {
		t.Fatal(err)
	}
	if r := run("reserve", "--evaluate", plan); !r.Covers(100.5+1e6*excess(4.5)) || warningsOf(t, r) != "" {
		t.Errorf("a given plan: %s", r.Text)
	}
	if r := run("classical", "--samples", "10000"); !r.Covers(100+r.Variables[0]+1e6*excess(4+r.Variables[0])) ||
		r.Variables[0] < 1 != strings.Contains(warningsOf(t, r), "the search may have missed") {
		t.Errorf("a classical method: %s", r.Text)
	}
	for name, status := range map[string]string{"infinite": "limit", "spread": "converged"} {
		if r := run(name); r.Status != status || !strings.Contains(warningsOf(t, r), "too heavy") {
			t.Errorf("%s: %s", name, r.Text)
		}
	}
	if r := run("reserve", "--samples", "3000"); r.Status != "limit" {
		t.Errorf("with too few samples: %s", r.Text)
	}

	r := run("reports")
	got := reportsOf(t, r)
	for name, want := range map[string]float64{
		"rare": gauss.Survival(10 / math.Sqrt(5)), "sure": gauss.CDF(3.6), "far": math.Sqrt2 * gauss.Quantile(0.99999), "excess": excess(4.5),
	} {
		if i := got[name]; i.Low > want || i.High < want || i.High-i.Low > 0.25*want {
			t.Errorf("%s is %+v, not %v", name, i, want)
		}
	}
	var all struct{ Constraints map[string]interval }
	if err := json.Unmarshal(r.Text, &all); err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc([]interval{got["never"], got["sure"], all.Constraints["usual"]}, func(i interval) bool { return i.Low < 0 || i.High > 1 }) {
		t.Errorf("a probability's interval leaves 0 to 1: %s", r.Text)
	}
}

package integrate_test

import (
	"testing"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
)

// The values of formulas are tested in package codegen. These tests hold which statistics get one.

const head = `model m
set item
set week
set few = 20
param w[item]
param cov[item, item]
var x in [0, 9]
var z[item] in [0, 9]
random n[i in item] ~ normal(w[i], 1)
random g[item] ~ mvnormal(w, cov)
random e[week] ~ normal(0, 1)
random f[few] ~ normal(0, 1)
random d[i in item] ~ gamma(2, w[i])
random up ~ bernoulli(0.9)
random on[item] ~ bernoulli(0.9)
random day ~ choice(item)
random share ~ beta(8, 2)
for t in week {
  let stock[t] = (if t == 1 then 0 else stock[t - 1]) + x - e[t]
  let lagged[t] = e[t] + (if t > 2 then 0.5 * lagged[t - 2] + 0.2 * lagged[t - 1] else 0)
}
for t in few {
  let echo[t] = f[t] + (if t > 2 then 0.5 * echo[t - 2] + 0.2 * echo[t - 1] else 0)
}
`

func treatment(t *testing.T, lines, method string) string {
	t.Helper()
	source := diag.NewSource("m.sqg", []byte(head+lines+"\n"))
	c := driver.Compile(source, method)
	switch {
	case c.Model == nil:
		t.Fatal(c.Diagnostics.Render(source))
	case c.Facts.Integration == nil:
		return "sampled"
	}
	switch s := c.Facts.Integration.Statistics[0]; {
	case s.Rest == nil:
		return "exact"
	case s.Exact:
		return "partly exact"
	}
	return "sampled"
}

func TestEveryDistributionHasItsFormulas(t *testing.T) {
	for _, law := range []string{
		"normal(x, 2)", "lognormal(1, x)", "uniform(0, 5)", "exponential(x)", "gamma(2, 3)", "weibull(2, 3)", "beta(2, 3)", "triangular(0, 1, 5)",
		"student(5)", "truncnormal(1, 2, 0, inf)", "pert(0, 1, 5)", "pareto(3, 1)", "gumbel(1, 2)",
		"binomial(9, 0.3)", "poisson(4)", "geometric(0.2)", "negbinomial(2.5, 0.3)",
	} {
		for _, statistic := range []string{
			"E[max(a - x, 0)]", "E[max(a - x, 0)^2]", "E[log(1 + min(a, x)^2)]", "prob(a > x)", "variance(x * a + n[1])",
			"cvar(0.9, x * a)", "cvar(0.9, abs(a - x))", "quantile(0.9, a - x)",
		} {
			if got := treatment(t, "random a ~ "+law+"\nminimize "+statistic, ""); got != "exact" {
				t.Errorf("%s of %s is %s", statistic, law, got)
			}
		}
	}
}

func TestPatterns(t *testing.T) {
	for want, statistics := range map[string][]string{
		"exact": {
			"cvar(0.95, sum(i in item, z[i] * g[i]))", "quantile(0.95, sum(i in item, z[i] * n[i]))",
			"E[sum(t in week, abs(stock[t]))]", "E[sum(t in few, abs(echo[t] - x))]",
			"prob(max(i in item, d[i] - z[i]) <= 0)", "prob(share < x and n[1] < x)",
			"variance(sum(i in item, z[i] * d[i]))", "E[(x - share - d[1])^2]", "E[max(d[1] - up * on[1] * x, 0)]",
		},
		"partly exact": {"E[min(x * share, n[1])]", "E[max(n[1] - x, 0) + hypot(x - share, d[1])]"},
		// The last three have formulas whose size the data could make unbearable.
		"sampled": {
			"E[hypot(x - share, d[1])]", "cvar(0.9, sum(i in item, z[i] * d[i]))",
			"E[sum(t in week, abs(lagged[t] - x))]", "cvar(0.9, sum(t in week, stock[t]))", "E[abs(up * x - w[day])]",
		},
	} {
		for _, statistic := range statistics {
			if got := treatment(t, "minimize "+statistic, ""); got != want {
				t.Errorf("%s is %s, want %s", statistic, got, want)
			}
		}
	}
}

func TestOnlyAutoIntegrates(t *testing.T) {
	for method, want := range map[string]string{"auto": "exact", "auto(integrate = false)": "sampled", "sqg": "sampled"} {
		if got := treatment(t, "minimize E[abs(x - n[1])]", method); got != want {
			t.Errorf("under %s it is %s", method, got)
		}
	}
}

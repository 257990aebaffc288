package eval_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

func load(t *testing.T, statements string) (*graph.Model, *eval.Evaluator) {
	t.Helper()
	src := diag.NewSource("m", []byte(`model m set item param c[item] param twice[i in item] = 2 * c[i] param back = 1
var y in [0, back] var x[i in item] in [-c[i], inf] start twice[i] extern total(v[_]) `+statements))
	m, list := dsl.Check(src, "")
	if list.HasErrors() {
		t.Fatal(list.Render(src))
	}
	e, err := eval.New(m, eval.Data{
		Sizes: map[string]int{"item": 3}, Params: map[string][]float64{"c": {1, 2, 5}},
		Externs: map[string]eval.Extern{"total": func(_ eval.Scenario, args [][]float64) float64 { return floats.Sum(args[0]) }},
	})
	if err != nil {
		t.Fatal(err)
	}
	return m, e
}

func point() []float64 { return []float64{0.5, 3, -4, 12} }

// grid returns the midpoints of n equal cells as scenarios.
func grid(n int) []eval.Scenario {
	list := make([]eval.Scenario, n)
	for k := range list {
		list[k] = func(*graph.Symbol, int) float64 { return (float64(k) + 0.5) / float64(n) }
	}
	return list
}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"minimize norm(i in item, x[i]) + prod(i in item, twice[i]) * y":                         53,
		"minimize sum(i in item, s in 1..i - 1 where s != 2, x[s] * i)":                          15,
		"minimize max(i in item, x[i]) - min(i in item, x[i]) + min(y, 2, c[1])":                 16.5,
		"minimize sum(i in item, if i > 1 and c[i - 1] > 1 then x[i] else y)":                    13,
		"for t in item { let s[t] = (if t == 1 then y else 2 * s[t - 1]) + x[t] } minimize s[3]": 18,
		"minimize E[total(x)]":                                 11,
		"random u ~ uniform(0, 8) minimize cvar(0.625, u * y)": (3.5 + 0.5*2.5) / 1.5,
		"random u ~ uniform(0, 8) minimize variance(u) + prob(u > x[1]) + E[u] / E[if u < 2 then y else 0]": 37.5,
	} {
		_, e := load(t, text)
		if got, err := e.Objective(point(), grid(4)...); err != nil || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestDrawsHaveTheirMoments(t *testing.T) {
	for draw, want := range map[string][2]float64{
		"uniform(1, 4)": {2.5, 0.75}, "normal(y, 2)": {0.5, 4}, "exponential(2)": {2, 4}, "gamma(3, 2)": {6, 12},
		"lognormal(0, 0.25)": {math.Exp(1.0 / 32), math.Expm1(1.0/16) * math.Exp(1.0/16)},
		"weibull(2, 3)":      {1.5 * math.Sqrt(math.Pi), 9 * (1 - math.Pi/4)},
		"beta(2, 3)":         {0.4, 0.04}, "triangular(0, 1, 5)": {2, 21.0 / 18}, "student(12)": {0, 1.2},
		"truncnormal(0, 1, 0, inf)": {math.Sqrt(2 / math.Pi), 1 - 2/math.Pi}, "pert(0, 1, 4)": {4.0 / 3, 32.0 / 63},
		"pareto(30, 29)": {30, 30.0 / 28}, "gumbel(1, 2)": {2.1544313, 4 * math.Pi * math.Pi / 6},
		"geometric(0.25)": {4, 12}, "negbinomial(2.5, 0.5)": {2.5, 5},
		"bernoulli(0.25)": {0.25, 0.1875}, "binomial(10, 0.3)": {3, 2.1}, "poisson(4)": {4, 4},
		"discrete([1, 5], [0.75, 0.25])": {2, 3}, "choice(item)": {2, 2.0 / 3}, "choice(item, c)": {2.5, 0.5},
	} {
		m, e := load(t, "random r ~ "+draw+" minimize y + E[r] subject to spread: variance(r) <= y")
		mean, _ := e.Objective(point(), grid(2000)...)
		variance, err := e.Constraint(m.Constraints[0], point(), grid(2000)...)
		if err != nil || math.Abs(mean-0.5-want[0]) > 0.005 || math.Abs((variance[0]+0.5)/want[1]-1) > 0.01 {
			t.Errorf("%s has mean %v and variance %v (%v), want %v", draw, mean-0.5, variance[0]+0.5, err, want)
		}
	}
}

func TestCorrelatedDraws(t *testing.T) {
	_, e := load(t, `param cov[i in item, j in item] = min(i, j) random r[item] ~ mvnormal(c, cov)
minimize y + E[(r[2] - 2) * (r[3] - 5)]`)
	scenarios := make([]eval.Scenario, 4000)
	for k := range scenarios {
		scenarios[k] = func(_ *graph.Symbol, entry int) float64 {
			return rand.New(rand.NewPCG(uint64(k), uint64(entry))).Float64()
		}
	}
	if got, err := e.Objective(point(), scenarios...); err != nil || math.Abs(got-2.5) > 0.2 {
		t.Errorf("got %v, %v; want 2.5", got, err)
	}
}

func TestBounds(t *testing.T) {
	_, e := load(t, "minimize y")
	low, high, start, err := e.Bounds()
	inf := math.Inf(1)
	if err != nil || e.Decisions() != 4 || !floats.Equal(low, []float64{0, -1, -2, -5}) ||
		!floats.Equal(high, []float64{1, inf, inf, inf}) || !floats.Same(start, []float64{math.NaN(), 2, 4, 10}) {
		t.Errorf("got %v %v %v, %v", low, high, start, err)
	}
}

func TestFailuresAreErrors(t *testing.T) {
	for text, want := range map[string]string{
		"minimize sum(i in item, x[i - back])":                           "x[0] is out of range",
		"random r ~ normal(0, 1) minimize E[r] + y":                      "no scenario",
		"for t in item { let s[t] = y + s[t + 1 - back] } minimize s[1]": "before it is computed",
	} {
		_, e := load(t, text)
		if _, err := e.Objective(point()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
	m, _ := load(t, "minimize y")
	for _, data := range []eval.Data{{}, {Sizes: map[string]int{"item": 2}}, {Sizes: map[string]int{"item": 2}, Params: map[string][]float64{"c": {1}}}} {
		if _, err := eval.New(m, data); err == nil {
			t.Errorf("%v is accepted", data)
		}
	}
}

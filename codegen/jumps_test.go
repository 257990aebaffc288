package codegen_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/internal/graph"
)

func density(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }
func below(z float64) float64   { return math.Erfc(-z/math.Sqrt2) / 2 }

// Each model has the decisions x[1] and x[2], and an objective that is known in closed form.
func TestGradientsAcrossJumpsMatchClosedForms(t *testing.T) {
	t.Parallel()
	const head = "model jumps\nset two = 2\nvar x[two] in [0.1, 0.9]\nrandom z[two] ~ normal(0, 1)\n"
	cases := []struct {
		name, text string
		estimator  graph.Estimator
		exact      func(a, b float64) float64
	}{
		{"a count in each term", "random n[i in two] ~ poisson(2 * x[i])\nminimize E[sum(i in two, x[i] * n[i]^2 - n[i])]",
			graph.Score, func(a, b float64) float64 { return a*(2*a+4*a*a) - 2*a + b*(2*b+4*b*b) - 2*b }},
		{"a count that all terms share", "random n ~ poisson(x[1])\nminimize E[sum(i in two, x[i] * n) + n^2]",
			graph.Score, func(a, b float64) float64 { return (a+b)*a + a + a*a }},
		{"counts within one term", "random n[i in two] ~ binomial(3, x[i])\nminimize E[prod(i in two, n[i])]",
			graph.Score, func(a, b float64) float64 { return 9 * a * b }},
		{"a count of a count", "random n ~ bernoulli(x[1])\nrandom k ~ poisson(x[2] + n)\nminimize E[k]",
			graph.Score, func(a, b float64) float64 { return a + b }},
		{"chances of outcomes", "param gain[two] = [1, 3]\nlet chance[i in two] = x[i] / (x[1] + x[2])\nrandom c ~ discrete(gain, chance)\nminimize E[c]",
			graph.Score, func(a, b float64) float64 { return (a + 3*b) / (a + b) }},
		{"counts through time", "random n[t in two] ~ bernoulli(x[t])\nfor t in two { let alive[t] = n[t] * (if t == 1 then 1 else alive[t - 1]) }\nminimize E[alive[2]]",
			graph.Score, func(a, b float64) float64 { return a * b }},
		{"counts of trials and of failures", "random n ~ geometric(0.5 + x[1] / 2)\nrandom k ~ negbinomial(x[1], x[2])\nminimize E[n + k]",
			graph.Score, func(a, b float64) float64 { return 2/(1+a) + a*(1-b)/b }},
		{"a fixed charge", "minimize E[sum(i in two, if z[i] > x[i] then 2 - x[i] else 0)]",
			graph.Smoothing, func(a, b float64) float64 { return (2-a)*below(-a) + (2-b)*below(-b) }},
		{"both", "minimize prob(z[1] <= x[1] and z[2] <= x[2])",
			graph.Smoothing, func(a, b float64) float64 { return below(a) * below(b) }},
		{"either", "minimize prob(z[1] > x[1] or not z[2] <= x[2])",
			graph.Smoothing, func(a, b float64) float64 { return 1 - below(a)*below(b) }},
		{"all by the greatest", "minimize prob(max(i in two, z[i] - x[i]) <= 0)",
			graph.Smoothing, func(a, b float64) float64 { return below(a) * below(b) }},
		{"a jump by a random amount", "minimize E[if z[1] > x[1] then x[2] * z[1] else 0]",
			graph.Smoothing, func(a, b float64) float64 { return b * density(a) }},
		{"a jump and a count", "random n ~ bernoulli(x[2])\nminimize E[if z[1] < x[1] then n else 0]",
			graph.Smoothing, func(a, b float64) float64 { return b * below(a) }},
	}
	const blocks = 1500
	x := []float64{0.4, 0.7}
	var subjects []subject
	var requests []trial.Request
	for k, c := range cases {
		subjects = append(subjects, check(t, head+c.text))
		if got := subjects[k].facts.Estimator; got != c.estimator {
			t.Errorf("%s: the estimator is %d, want %d", c.name, got, c.estimator)
		}
		requests = append(requests, trial.Request{Model: k, X: x, Blocks: blocks, Scenarios: math.MaxInt})
	}
	for k, reply := range run(t, subjects, requests) {
		c, h := cases[k], 1e-6
		if reply.Error != "" {
			t.Fatalf("%s: %s", c.name, reply.Error)
		}
		got := append(reply.Values, reply.Gradients[0]...)
		want := []float64{c.exact(x[0], x[1]),
			(c.exact(x[0]+h, x[1]) - c.exact(x[0]-h, x[1])) / (2 * h), (c.exact(x[0], x[1]+h) - c.exact(x[0], x[1]-h)) / (2 * h)}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 0.025) }) {
			t.Errorf("%s: the value and gradient are %.3f, want %.3f", c.name, got, want)
		}
	}
}

func TestSmoothingRefusesDataWithNoSpread(t *testing.T) {
	t.Parallel()
	const head = "model steps\nset two = 2\nparam sd[two] = 1\nvar x[two] in [0.1, 0.9]\nrandom z[i in two] ~ normal(0, sd[i])\nrandom unit ~ normal(0, 1)\n"
	const oneZero, bothZero = "p.Sd = []float64{1, 0}", "p.Sd = []float64{0, 0}"
	const stock = "for t in two { let left[t] = x[t] - z[t] + (if t > 1 then left[t - 1] else 0) }\nminimize sum(t in two, prob(left[t] < 0))"
	cases := []struct{ text, setup, refused string }{
		{"minimize E[sum(i in two, if z[i] > x[i] then 1 else 0)]", "", ""},
		{"minimize E[sum(i in two, if z[i] > x[i] then 1 else 0)]", oneZero, "z"},
		{"minimize E[sum(i in two where sd[i] > 0, if z[i] > x[i] then 1 else 0)]", oneZero, ""},
		{"minimize E[sum(i in two, if z[i] > x[i] then 1 else 0)]\nmethod auto(gradient = differences)", oneZero, ""},
		{"let gain = sum(i in two, z[i] * x[i])\nminimize prob(gain < 1)", oneZero, ""},
		{"let gain = sum(i in two, z[i] * x[i])\nminimize prob(gain < 1)", bothZero, "z"},
		{"minimize x[1]\nsubject to safe[i in two]: prob(sd[i] * unit < x[i]) >= 0.6", oneZero, "unit"},
		{"minimize prob(z[2] + unit < x[1])", bothZero, ""},
		{"minimize prob(unit < x[1]) + E[max(z[1], x[2])]\nreport risk = prob(z[2] < x[1])", bothZero, ""},
		{stock, oneZero, ""},
		{stock, bothZero, "z"},
	}
	var subjects []subject
	var requests []trial.Request
	for k, c := range cases {
		subjects = append(subjects, check(t, head+c.text))
		subjects[k].setup = c.setup
		requests = append(requests, trial.Request{Model: k, X: []float64{0.4, 0.7}, Blocks: 1, Scenarios: 64})
	}
	for k, reply := range run(t, subjects, requests) {
		c := cases[k]
		if refused := strings.HasPrefix(reply.Error, c.refused+" gives no spread"); c.refused != "" && !refused || c.refused == "" && reply.Error != "" {
			t.Errorf("%s\nafter %q the error is %q", c.text, c.setup, reply.Error)
		}
	}
}

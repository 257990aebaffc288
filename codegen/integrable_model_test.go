package codegen_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// speller writes statistics that may have formulas, in many spellings. Its decisions lie between 0.5 and 2.
type speller struct {
	*rand.Rand
	lets []string
}

func newSpeller(seed int) *speller { return &speller{Rand: rand.New(rand.NewPCG(uint64(seed), 12))} }

const spelledDecisions = 5

// pick fills in one of the patterns. Each {name} in it is written by the rule of that name.
func (s *speller) pick(patterns ...string) string {
	text := patterns[s.IntN(len(patterns))]
	for {
		before, rest, found := strings.Cut(text, "{")
		if !found {
			return text
		}
		rule, after, _ := strings.Cut(rest, "}")
		text = before + s.write(rule) + after
	}
}

func (s *speller) write(rule string) string {
	switch rule {
	case "c":
		return fmt.Sprintf("%.2f", 0.3+1.5*s.Float64())
	case "data":
		return s.pick("{c}", "{c}", "w[1]", "w[3]", "unit")
	case "size":
		return s.pick("{data}", "{data}", "x", "y", "({c} * x)", "z[2]")
	case "fixed":
		return s.pick("{size}", "{size}", "(-{size})", "({size} + {size})", "(x - y)", "({size} - {c})")
	case "law":
		return s.pick("normal({fixed}, {size})", "normal({fixed}, {data})", "lognormal({fixed} / 4, {size} / 5)", "uniform(-{size}, {size})",
			"exponential({size})", "gamma(1 + {size}, {data})", "weibull(1 + {size}, {size})", "beta(1 + {size}, 1 + {data})",
			"triangular(-1, {size} / 2, 2 + {size})", "student(12 + {data})", "truncnormal({fixed}, {size}, -0.5, 3)", "truncnormal(1, {data}, 0, inf)",
			"pert(-1, {size} / 2, 3)", "pareto(12 + {size}, {data})", "gumbel({fixed}, {size})", "bernoulli({size} / 4)", "binomial(6, {size} / 4)",
			"poisson({size})", "geometric(0.2 + {size} / 5)", "negbinomial(1 + {data}, 0.4 + {size} / 8)", "discrete(w, chances)")
	case "entryLaw":
		return s.pick("normal(w[i], {size})", "normal(z[i], w[i])", "lognormal(w[i] / 4, 0.3)", "poisson(w[i])", "poisson(z[i])",
			"exponential(w[i])", "uniform(0, w[i] + z[i])", "bernoulli(w[i] / 3)", "gamma(2, w[i] / 2)", "normal(n, w[i])")
	case "a":
		return s.pick("a", "a", "({size} * a)", "(a - {fixed})", "({fixed} - a / {size})", "({fixed} * a + {fixed})", "(a + a * {data})")
	case "normal":
		return s.pick("n", "m", "sum(j in item, z[j] * g[j])", "({normal} - {fixed})", "({normal} + {fixed} * {normal})", "g[2]", "(g[1] - g[3])",
			"level[3]", "(level[2] + level[3])", "sum(j in item, level[j])", "sum(j in 1..2, w[j] * e[j + 1])", "sum(j in item where w[j] > 1, e[j])", "lagged[3]")
	case "line":
		return s.named(s.pick("{a}", "{a}", "{normal}", "{normal}", "b", "({a} + {fixed} * b)", "(a + {normal})", "d[2]", "sum(j in item, z[j] * d[j])"))
	case "condition":
		return s.pick("{line} > {fixed}", "{line} <= {fixed}", "{fixed} >= {line}", "{a} < {a}", "{normal} < {normal}", "abs({line}) < {size}",
			"({condition} and {condition})", "({condition} or {condition})", "not ({condition})", "max(j in item, d[j] - z[j]) <= {c}",
			"min(j in item, e[j]) < {fixed}", "max({a}, b) > {fixed}", "exp(a / 4) > {size}")
	case "term":
		return s.named(s.pick("{line}", "max({line}, {fixed})", "min({fixed}, {line})", "max({a}, {a})", "max({normal}, {normal})", "abs({line})",
			"({line})^2", "({line} * {line})", "max({line}, 0)^2", "exp({normal} / 16)", "min(max({a}, 0), {size})", "min(max({normal}, -1), {size})",
			"(if {condition} then {fixed} else {fixed})", "(if {condition} then {line} else 0)", "(if a > {fixed} then {a} else {a})",
			"log(1 + ({a})^2)", "tanh({line})", "sqrt(max({a}, 0))", "normcdf({a})", "({term} - {size} * {term})", "(b * {term})", "({fixed} * {term})",
			"sum(j in item, max(w[j] * (z[j] - d[j]), -2 * (z[j] - d[j])))", "sum(j in item, {size} * min(z[j], d[j]))", "prod(j in item, d[j])",
			"sum(j in item, abs(level[j] - z[j]))", "sum(j in item, max(g[j], 0))", "max(w[k] * {line}, {fixed})", "(w[k] * z[k])", "sum(j in item, (d[j] - z[j])^2)",
			"max({fixed} - min({line}, {fixed}), {fixed})", "min(2 * min({fixed}, {line}), {fixed})", "max(max({line}, {fixed}) - 1, 0)",
			"(if a < y then {size} * (y - a) else {fixed} * (a - y))", "(if n + m >= x then unit * x else unit * (n + m))", "(if b > x then 0 else y * (b - x))",
			"(if unit > 1 then {term} else {term})", "max({line} - E[{line}], 0)"))
	case "one":
		return s.pick("max({a}, {fixed})", "min({a}, {a})", "abs({a})", "({a})^2", "max({a}, 0)^2", "(if a > {fixed} then {a} else {fixed})",
			"min(max({a}, 0), {size})", "log(1 + ({a})^2)", "tanh({a})", "({one} + {one})", "({a} * {one})", "max(a - 6 * {size}, 0)", "(if a > 7 * {size} then 1 else 0)")
	case "level":
		return s.pick("0.1", "0.53", "0.91", "0.97", "sure")
	}
	return s.pick("E[{term}]", "E[{term}]", "E[{term}]", "E[{term} + {term}]", "prob({condition})", "prob({condition})", "variance({line})", "variance({term})",
		"covariance({line}, {line})", "cvar({level}, {line})", "cvar({level}, {one})", "quantile({level}, {line})", "quantile({level}, {one})")
}

// named sometimes puts a value in a let.
func (s *speller) named(value string) string {
	if s.IntN(4) > 0 {
		return value
	}
	name := fmt.Sprint("v", len(s.lets))
	s.lets = append(s.lets, "let "+name+" = "+value+"\n")
	return name
}

// declarations returns all that the statistics written so far read.
func (s *speller) declarations() string {
	return s.pick(`model spelled
set item = 3
param w[item] = [0.6, 1.1, 1.7]
param chances[item] = [0.2, 0.5, 0.3]
param cov[item, item] = [[1, 0.3, -0.2], [0.3, 0.8, 0.1], [-0.2, 0.1, 0.5]]
param unit = {c}
param sure = 0.82
var x in [0.5, 2]
var y in [0.5, 2]
var z[item] in [0.5, 2]
random a ~ {law}
random b ~ {law}
random n ~ normal({fixed}, {size})
random m ~ normal({c} * n, {data})
random d[i in item] ~ {entryLaw}
random e[i in item] ~ normal(w[i], {size})
random g[item] ~ mvnormal(w, cov)
random k ~ choice(item, w)
`) + "for t in item {\n" + s.pick(`  let level[t] = (if t == 1 then {fixed} else {size} / 2 * level[t - 1]) + z[t] - e[t]
  let lagged[t] = e[t] + (if t > 1 then 0.5 * lagged[t - 1] else 0) - (if t > 2 then {data} * lagged[t - 2] else n)
`) + "}\n" + strings.Join(s.lets, "")
}

func (s *speller) plan() (x []float64) {
	for range spelledDecisions {
		x = append(x, 0.55+1.4*s.Float64())
	}
	return x
}

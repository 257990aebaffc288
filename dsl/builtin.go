package dsl

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/graph"
)

// builtin is what every table entry has: a name and the names of its arguments.
type builtin struct {
	name string
	args string // separated by ", "
}

func (b builtin) entry() builtin { return b }
func (b builtin) arity() int     { return strings.Count(b.args, ",") + 1 }
func (b builtin) form() string {
	if b.name == "E" {
		return "E[" + b.args + "]"
	}
	return b.name + "(" + b.args + ")"
}

// function is a function of numbers.
type function struct {
	builtin
	op        graph.Op
	calculate func(a, b float64) float64
	// repeats says that it takes two or more values.
	repeats bool
}

func ofOne(name string, op graph.Op, f func(float64) float64) function {
	return function{builtin{name, "x"}, op, func(a, _ float64) float64 { return f(a) }, false}
}

var functions = []function{
	ofOne("abs", graph.Abs, math.Abs),
	ofOne("sqrt", graph.Sqrt, math.Sqrt),
	ofOne("exp", graph.Exp, math.Exp),
	ofOne("log", graph.Log, math.Log),
	ofOne("log1p", graph.Log1p, math.Log1p),
	ofOne("sin", graph.Sin, math.Sin),
	ofOne("cos", graph.Cos, math.Cos),
	ofOne("tanh", graph.Tanh, math.Tanh),
	ofOne("lgamma", graph.Lgamma, func(x float64) float64 { y, _ := math.Lgamma(x); return y }),
	ofOne("erf", graph.Erf, math.Erf),
	ofOne("normcdf", graph.NormCDF, distuv.UnitNormal.CDF),
	ofOne("norminv", graph.NormInv, normalQuantile),
	ofOne("floor", graph.Floor, math.Floor),
	ofOne("ceil", graph.Ceil, math.Ceil),
	{builtin{"hypot", "a, b"}, graph.Hypot, math.Hypot, false},
	{builtin{"min", "a, b"}, graph.Min, math.Min, true},
	{builtin{"max", "a, b"}, graph.Max, math.Max, true},
}

func normalQuantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return distuv.UnitNormal.Quantile(p)
}

// reduction folds a body over indexes; neutral is its value over none.
type reduction struct {
	builtin
	op      graph.Op
	neutral float64
}

const reductionArgs = "i in item, x[i]"

var reductions = []reduction{
	{builtin{"sum", reductionArgs}, graph.Sum, 0},
	{builtin{"prod", reductionArgs}, graph.Prod, 1},
	{builtin{"min", reductionArgs}, graph.Least, math.Inf(1)},
	{builtin{"max", reductionArgs}, graph.Greatest, math.Inf(-1)},
	{builtin{"norm", reductionArgs}, graph.Norm, 0},
}

// statistic turns its last argument, which is random, into a number.
type statistic struct {
	builtin
	op graph.Op
}

var statistics = []statistic{
	{builtin{"E", "x"}, graph.Mean},
	{builtin{"variance", "x"}, graph.Variance},
	{builtin{"cvar", "level, loss"}, graph.CVaR},
	{builtin{"quantile", "level, x"}, graph.Quantile},
	{builtin{"prob", "condition"}, graph.Prob},
}

type tableEntry interface{ entry() builtin }

// lookUp returns the entry with a name, or nil.
func lookUp[T tableEntry](table []T, name string) *T {
	for i := range table {
		if table[i].entry().name == name {
			return &table[i]
		}
	}
	return nil
}

func namesIn[T tableEntry](table []T) []string {
	names := make([]string, len(table))
	for i, entry := range table {
		names[i] = entry.entry().name
	}
	return names
}

func functionNames() []string {
	return slices.Concat(namesIn(functions), namesIn(reductions), namesIn(statistics), []string{"covariance", "count"})
}

func isBuiltin(name string) bool {
	return slices.Contains(functionNames(), name) || lookUp(distributions, name) != nil
}

// isReserved reports whether an extern may not have a name. Only the built-in names of the first release are: an
// extern hides any other.
func isReserved(name string) bool {
	return slices.Contains(strings.Fields(`abs sqrt exp log log1p sin cos tanh lgamma floor ceil hypot min max sum prod norm
		E variance cvar prob count uniform normal lognormal exponential gamma weibull beta triangular student bernoulli
		binomial poisson discrete mvnormal choice`), name)
}

// foreignFunction returns how to write a function of other languages, or "".
func foreignFunction(name string) string {
	switch strings.ToLower(name) {
	case "e", "mean", "avg", "average", "expect", "expectation", "expected", "ev":
		return "an expectation is written `E[x]`, and a mean over a set `sum(i in item, x[i]) / count(item)`"
	case "p", "pr", "probability":
		return "write `prob(condition)`"
	case "var":
		return "write `variance(x)`"
	case "std", "sd", "stdev", "stddev":
		return "write `sqrt(variance(x))`"
	case "avar", "es", "tvar":
		return "tail risk is written `cvar(level, loss)`"
	case "percentile":
		return "write `quantile(level, x)`, with a level between 0 and 1"
	case "median":
		return "write `quantile(0.5, x)`"
	case "cov":
		return "write `covariance(a, b)`"
	case "pnorm", "ndtr", "normsdist":
		return "write `normcdf(x)`"
	case "qnorm", "ndtri", "probit", "normsinv":
		return "write `norminv(p)`"
	case "ln":
		return "write `log(x)`, the natural logarithm"
	case "log10", "log2":
		return "`log` is the natural logarithm; write `log(x) / log(" + name[len("log"):] + ")`"
	case "pow", "power", "square", "sqr":
		return "write a power as `x^2`"
	case "len", "length", "size", "card":
		return "write `count(item)` for the size of a set"
	case "pos", "relu":
		return "write `max(x, 0)`"
	case "round":
		return "write `floor(x + 0.5)`"
	case "tan":
		return "write `sin(x) / cos(x)`"
	case "product":
		return "write `prod`"
	case "maximum", "minimum":
		return "write `min` or `max`"
	case "ifelse", "iif":
		return "write `if c then a else b`"
	}
	return ""
}

package dsl

import (
	"math"
	"strings"

	"github.com/sqgc/sqgc/internal/graph"
)

// numberRule says which numbers an argument or an option takes.
type numberRule struct {
	words  string
	allows func(float64) bool
	// endless lets allows judge the infinities too.
	endless bool
}

var (
	anyFinite   = numberRule{words: "finite", allows: func(float64) bool { return true }}
	positive    = numberRule{words: "above 0", allows: func(x float64) bool { return x > 0 }}
	notNegative = numberRule{words: "at least 0", allows: func(x float64) bool { return x >= 0 }}
	probability = numberRule{words: "from 0 to 1", allows: func(x float64) bool { return x >= 0 && x <= 1 }}
	share       = numberRule{words: "above 0 and at most 1", allows: func(x float64) bool { return x > 0 && x <= 1 }}
	lowerEnd    = numberRule{words: "finite or -inf", allows: func(x float64) bool { return x < math.Inf(1) }, endless: true}
	upperEnd    = numberRule{words: "finite or inf", allows: func(x float64) bool { return x > math.Inf(-1) }, endless: true}
	wholeCount  = numberRule{words: "a whole number, at least 0", allows: func(x float64) bool { return x >= 0 && isWhole(x) }}
)

// broken returns the words of the rule that x breaks, or "".
func (r numberRule) broken(x float64) string {
	switch {
	case math.IsInf(x, 0) && !r.endless:
		return anyFinite.words
	case !r.allows(x):
		return r.words
	}
	return ""
}

// distribution is a family of draws. One without rules takes tables or a set, and checker.drawArgs reads those.
type distribution struct {
	builtin
	// rules has one entry for each argument, and ascending counts the last ones, which may not decrease.
	rules     []numberRule
	ascending int
}

func ofNumbers(name graph.Distribution, args string, rules ...numberRule) distribution {
	return distribution{builtin: builtin{string(name), args}, rules: rules}
}

func (d distribution) lastAscending(count int) distribution {
	d.ascending = count
	return d
}

var distributions = []distribution{
	ofNumbers(graph.Uniform, "low, high", anyFinite, anyFinite).lastAscending(2),
	ofNumbers(graph.Normal, "mean, sd", anyFinite, notNegative),
	ofNumbers(graph.LogNormal, "mu, sigma", anyFinite, notNegative),
	ofNumbers(graph.Exponential, "mean", notNegative),
	ofNumbers(graph.Gamma, "shape, scale", positive, notNegative),
	ofNumbers(graph.Weibull, "shape, scale", positive, notNegative),
	ofNumbers(graph.Beta, "a, b", positive, positive),
	ofNumbers(graph.Triangular, "low, mode, high", anyFinite, anyFinite, anyFinite).lastAscending(3),
	ofNumbers(graph.Student, "df", positive),
	ofNumbers(graph.TruncNormal, "mean, sd, low, high", anyFinite, notNegative, lowerEnd, upperEnd).lastAscending(2),
	ofNumbers(graph.PERT, "low, mode, high", anyFinite, anyFinite, anyFinite).lastAscending(3),
	ofNumbers(graph.Pareto, "shape, least", positive, notNegative),
	ofNumbers(graph.Gumbel, "location, scale", anyFinite, notNegative),
	ofNumbers(graph.Bernoulli, "p", probability),
	ofNumbers(graph.Binomial, "n, p", wholeCount, probability),
	ofNumbers(graph.Poisson, "rate", notNegative),
	ofNumbers(graph.Geometric, "p", share),
	ofNumbers(graph.NegBinomial, "n, p", positive, share),
	{builtin: builtin{string(graph.Discrete), "values, probabilities"}},
	{builtin: builtin{string(graph.MVNormal), "mean, cov"}},
	{builtin: builtin{string(graph.Choice), "set, weights"}},
}

// foreignDistribution returns the name here of a distribution that others spell differently, or "".
func foreignDistribution(name string) graph.Distribution {
	switch strings.ReplaceAll(strings.ToLower(name), "_", "") {
	case "gaussian", "gauss", "n", "norm", "rnorm", "randn":
		return graph.Normal
	case "u", "unif", "runif", "rand":
		return graph.Uniform
	case "exp", "expon", "rexp":
		return graph.Exponential
	case "lognorm", "lnorm":
		return graph.LogNormal
	case "t", "studentt":
		return graph.Student
	case "binom", "bin":
		return graph.Binomial
	case "tri", "triang", "triangle":
		return graph.Triangular
	case "truncnorm", "truncatednormal":
		return graph.TruncNormal
	case "geom":
		return graph.Geometric
	case "nbinom", "negbin", "negativebinomial":
		return graph.NegBinomial
	case "categorical":
		return graph.Discrete
	case "mvn", "multinormal", "multivariatenormal":
		return graph.MVNormal
	case "empirical", "sample", "bootstrap":
		return graph.Choice
	}
	return ""
}

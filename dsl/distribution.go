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
}

var (
	anyFinite   = numberRule{"finite", func(float64) bool { return true }}
	positive    = numberRule{"above 0", func(x float64) bool { return x > 0 }}
	notNegative = numberRule{"at least 0", func(x float64) bool { return x >= 0 }}
	probability = numberRule{"from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 }}
	wholeCount  = numberRule{"a whole number, at least 0", func(x float64) bool { return x >= 0 && isWhole(x) }}
)

// broken returns the words of the rule that x breaks, or "".
func (r numberRule) broken(x float64) string {
	switch {
	case math.IsInf(x, 0):
		return anyFinite.words
	case !r.allows(x):
		return r.words
	}
	return ""
}

// distribution is a family of draws. One without rules takes tables or a set, and checker.drawArgs reads those.
type distribution struct {
	builtin
	// rules has one entry for each argument, and ascending says that they may not decrease.
	rules     []numberRule
	ascending bool
}

func ofNumbers(name graph.Distribution, args string, rules ...numberRule) distribution {
	return distribution{builtin: builtin{string(name), args}, rules: rules}
}

func (d distribution) inAscendingOrder() distribution {
	d.ascending = true
	return d
}

var distributions = []distribution{
	ofNumbers(graph.Uniform, "low, high", anyFinite, anyFinite).inAscendingOrder(),
	ofNumbers(graph.Normal, "mean, sd", anyFinite, notNegative),
	ofNumbers(graph.LogNormal, "mu, sigma", anyFinite, notNegative),
	ofNumbers(graph.Exponential, "mean", notNegative),
	ofNumbers(graph.Gamma, "shape, scale", positive, notNegative),
	ofNumbers(graph.Weibull, "shape, scale", positive, notNegative),
	ofNumbers(graph.Beta, "a, b", positive, positive),
	ofNumbers(graph.Triangular, "low, mode, high", anyFinite, anyFinite, anyFinite).inAscendingOrder(),
	ofNumbers(graph.Student, "df", positive),
	ofNumbers(graph.Bernoulli, "p", probability),
	ofNumbers(graph.Binomial, "n, p", wholeCount, probability),
	ofNumbers(graph.Poisson, "rate", notNegative),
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
	case "categorical":
		return graph.Discrete
	case "mvn", "multinormal", "multivariatenormal":
		return graph.MVNormal
	case "empirical", "sample", "bootstrap":
		return graph.Choice
	}
	return ""
}

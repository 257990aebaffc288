package eval

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// draw inverts a random symbol's distribution at the scenario's uniform number.
func (w *world) draw(s *graph.Symbol, entry int, at *binding) float64 {
	if w.scenario == nil {
		return w.fail("%s is random, but no scenario is given", s.Name)
	}
	args := make([][]float64, len(s.Args))
	for k, arg := range s.Args {
		args[k] = w.vector(arg, at)
	}
	if s.Distribution == graph.MVNormal {
		return w.correlated(s, entry, args[0], args[1])
	}
	u := w.scenario(s, entry)
	if !(u > 0 && u < 1) {
		return w.fail("the scenario gives %s the number %g, which is not between 0 and 1", s.Name, u)
	}
	switch {
	case s.Distribution == graph.Discrete:
		if k := pick(args[1], u); k < len(args[0]) {
			return args[0][k]
		}
		return math.NaN()
	case s.Distribution == graph.Choice && len(args) == 0:
		return math.Floor(u*float64(w.Size(s.Member))) + 1
	case s.Distribution == graph.Choice:
		return float64(pick(args[0], u) + 1)
	}
	return quantile(s.Distribution, slices.Concat(args...), u)
}

// correlated draws one component of a multivariate normal. Many factors give the same distribution; only the
// runtime's own gives the same scenario.
func (w *world) correlated(s *graph.Symbol, entry int, mean, cov []float64) float64 {
	n := w.Size(s.Indexes[len(s.Indexes)-1].Set)
	factor := sample.NewFactor(n)
	if err := factor.Set(cov); err != nil {
		return w.fail("%s: %w", s.Name, err)
	}
	if len(mean) != n {
		return w.fail("%s has %d components, but %d means", s.Name, n, len(mean))
	}
	normals, drawn := make([]vec.Block, n), make([]vec.Block, n)
	for k := range n {
		normals[k][0] = distuv.UnitNormal.Quantile(w.scenario(s, entry-entry%n+k))
	}
	factor.Apply(drawn, normals)
	return mean[entry%n] + drawn[entry%n][0]
}

// pick returns the first outcome, from 0, whose cumulative share of the weights exceeds u.
func pick(weights []float64, u float64) int {
	cumulative := floats.CumSum(make([]float64, len(weights)), weights)
	total := cumulative[len(weights)-1]
	return sort.Search(len(weights), func(k int) bool { return cumulative[k]/total > u })
}

// quantile inverts a distribution whose arguments are numbers. It gives NaN where they are not valid.
func quantile(d graph.Distribution, p []float64, u float64) float64 {
	if d == graph.TruncNormal {
		return truncated(p[0], p[1], p[2], p[3], u)
	}
	if slices.ContainsFunc(p, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return math.NaN()
	}
	switch {
	case d == graph.Uniform && p[0] <= p[1]:
		return distuv.Uniform{Min: p[0], Max: p[1]}.Quantile(u)
	case d == graph.Normal && p[1] >= 0:
		return distuv.Normal{Mu: p[0], Sigma: p[1]}.Quantile(u)
	case d == graph.LogNormal && p[1] >= 0:
		return distuv.LogNormal{Mu: p[0], Sigma: p[1]}.Quantile(u)
	case d == graph.Exponential && p[0] >= 0:
		return p[0] * distuv.Exponential{Rate: 1}.Quantile(u)
	case d == graph.Gamma && p[0] > 0 && p[1] >= 0:
		return p[1] * distuv.Gamma{Alpha: p[0], Beta: 1}.Quantile(u)
	case d == graph.Weibull && p[0] > 0 && p[1] >= 0:
		return p[1] * distuv.Weibull{K: p[0], Lambda: 1}.Quantile(u)
	case d == graph.Beta && p[0] > 0 && p[1] > 0:
		return distuv.Beta{Alpha: p[0], Beta: p[1]}.Quantile(u)
	case d == graph.Triangular && p[0] <= p[1] && p[1] <= p[2]:
		if p[0] == p[2] {
			return p[0]
		}
		return distuv.NewTriangle(p[0], p[2], p[1], nil).Quantile(u)
	case d == graph.Student && p[0] > 0:
		return distuv.StudentsT{Sigma: 1, Nu: p[0]}.Quantile(u)
	case d == graph.PERT && p[0] <= p[1] && p[1] <= p[2]:
		if p[0] == p[2] {
			return p[0]
		}
		m := (p[1] - p[0]) / (p[2] - p[0])
		return p[0] + (p[2]-p[0])*distuv.Beta{Alpha: 1 + 4*m, Beta: 5 - 4*m}.Quantile(u)
	case d == graph.Pareto && p[0] > 0 && p[1] >= 0:
		return p[1] * distuv.Pareto{Xm: 1, Alpha: p[0]}.Quantile(u)
	case d == graph.Gumbel && p[1] >= 0:
		return p[0] + p[1]*distuv.GumbelRight{Beta: 1}.Quantile(u)
	case d == graph.Geometric:
		return 1 + quantile(graph.NegBinomial, []float64{1, p[0]}, u)
	case d == graph.NegBinomial && p[0] > 0 && p[1] > 0 && p[1] <= 1:
		return leastCount(func(k float64) float64 { return mathext.RegIncBeta(p[0], k+1, p[1]) }, u, (2*p[0]+200)/p[1])
	case d == graph.Bernoulli && p[0] >= 0 && p[0] <= 1:
		return distuv.Bernoulli{P: p[0]}.Quantile(u)
	case d == graph.Binomial && p[0] >= 0 && p[1] >= 0 && p[1] <= 1:
		return leastCount(distuv.Binomial{N: p[0], P: p[1]}.CDF, u, p[0])
	case d == graph.Poisson && p[0] >= 0:
		return leastCount(distuv.Poisson{Lambda: p[0]}.CDF, u, 2*p[0]+200)
	}
	return math.NaN()
}

func truncated(mean, sd, low, high, u float64) float64 {
	switch {
	case !(sd >= 0 && low <= high):
		return math.NaN()
	case sd == 0:
		return min(max(mean, low), high)
	case low > mean: // the lower tail keeps its digits
		return -truncated(-mean, sd, -high, -low, 1-u)
	}
	whole := distuv.Normal{Mu: mean, Sigma: sd}
	return whole.Quantile(whole.CDF(low) + u*(whole.CDF(high)-whole.CDF(low)))
}

// leastCount returns the least whole number up to most at which cdf reaches u.
func leastCount(cdf func(float64) float64, u, most float64) float64 {
	return float64(sort.Search(int(most), func(k int) bool { return cdf(float64(k)) >= u }))
}

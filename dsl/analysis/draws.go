package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

func isContinuous(d graph.Distribution) bool {
	return d != graph.Choice && !hasLikelihoodRatio(d)
}

func hasLikelihoodRatio(d graph.Distribution) bool {
	return d.IsCount() || d == graph.Discrete
}

// formula returns a let's value, or a draw that decisions move as a function of a draw that they do not:
// normal(m, s) is m + s * normal(0, 1). It returns nil for any other symbol.
func (a *analyzer) formula(s *graph.Symbol) *graph.Node {
	if s.Kind == graph.Let {
		return s.Formula
	}
	if s.Kind != graph.Random || !s.Depends.Has(graph.OnDecision) {
		return nil
	}
	if _, ok := a.formulas[s]; !ok {
		a.formulas[s] = standardised(s)
	}
	return a.formulas[s]
}

func standardised(s *graph.Symbol) *graph.Node {
	standard := func(d graph.Distribution, args ...*graph.Node) *graph.Node {
		z := &graph.Symbol{
			Kind: graph.Random, Name: s.Name, Span: s.Span, Depends: graph.OnChance,
			Indexes: s.Indexes, Distribution: d, Args: args,
		}
		return ref(z, positions(s.Indexes)...)
	}
	at := func(op graph.Op, args ...*graph.Node) *graph.Node {
		return graph.New(graph.Node{Op: op, Args: args, Span: s.Span})
	}
	switch d, args := s.Distribution, s.Args; {
	case d == graph.Normal, d == graph.Gumbel:
		return at(graph.Add, args[0], at(graph.Mul, args[1], standard(d, number(0), number(1))))
	case d == graph.LogNormal:
		return at(graph.Exp, at(graph.Add, args[0], at(graph.Mul, args[1], standard(graph.Normal, number(0), number(1)))))
	case d == graph.Uniform:
		u := standard(d, number(0), number(1))
		return at(graph.Add, at(graph.Mul, at(graph.Sub, number(1), u), args[0]), at(graph.Mul, u, args[1]))
	case d == graph.Exponential:
		return at(graph.Mul, args[0], standard(d, number(1)))
	case (d == graph.Gamma || d == graph.Weibull || d == graph.Pareto) && !moves(args[0]):
		return at(graph.Mul, args[1], standard(d, args[0], number(1)))
	case d == graph.MVNormal && !moves(args[1]):
		return at(graph.Add, component(s, args[0]), standard(d, number(0), args[1]))
	}
	return nil
}

// component returns the entry of an mvnormal's mean, or of the diagonal of its covariance, for the draw's last index.
func component(s *graph.Symbol, whole *graph.Node) *graph.Node {
	args := slices.Clone(whole.Args)
	for k, arg := range args {
		if arg.Op == graph.Whole {
			args[k] = position(s.Indexes[len(s.Indexes)-1])
		}
	}
	return ref(whole.Symbol, args...)
}

// definedOnConvexSet proves that the plans at which a draw's scale is valid have no gap between them, as they have
// for exponential(x^2 - 1).
func (a *analyzer) definedOnConvexSet(s *graph.Symbol) *proof {
	if s.Kind != graph.Random || a.isAffine(a.scale(s)) {
		return nil
	}
	scale := a.simplified(a.scale(s))
	return either(a.signs.prove(scale, nonnegative), a.curvatures.prove(scale, concave)).
		blaming(ref(s), "decisions may make its scale negative")
}

// hasDensity proves that a draw does not collapse to a point.
func (a *analyzer) hasDensity(s *graph.Symbol) *proof {
	if !isContinuous(s.Distribution) {
		return fail(ref(s), "it is a discrete draw")
	}
	if scale := a.scale(s); scale != nil {
		return a.signs.prove(scale, positive)
	}
	return nil
}

// scale returns the value whose zero makes a continuous draw a point, or nil if there is none.
func (a *analyzer) scale(s *graph.Symbol) *graph.Node {
	switch s.Distribution {
	case graph.Beta, graph.Student:
		return nil
	case graph.TruncNormal:
		return apply(graph.Min, s.Args[1], a.width(s.Args[2], s.Args[3]))
	case graph.Uniform, graph.Triangular, graph.PERT:
		return a.width(s.Args[0], s.Args[len(s.Args)-1])
	case graph.MVNormal:
		return component(s, s.Args[1])
	}
	return s.Args[len(s.Args)-1]
}

// width returns high - low, without a centre that they share as in uniform(x - w, x + w).
func (a *analyzer) width(low, high *graph.Node) *graph.Node {
	split := func(n *graph.Node) (centre, offset *graph.Node) {
		if n.Op == graph.Add || n.Op == graph.Sub {
			return n.Args[0], arithmetic(n.Op, number(0), n.Args[1])
		}
		return n, number(0)
	}
	lowCentre, below := split(low)
	highCentre, above := split(high)
	switch {
	case a.same(low, highCentre):
		return above
	case a.same(lowCentre, high):
		return apply(graph.Neg, below)
	case a.same(lowCentre, highCentre):
		return arithmetic(graph.Sub, above, below)
	}
	return arithmetic(graph.Sub, high, low)
}

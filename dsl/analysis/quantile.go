package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// isShifted reports whether a value is a function of the decisions plus one of the draws. Decisions then move all
// scenarios alike, so a quantile has the derivative and the curvature of each.
func (a *analyzer) isShifted(n *graph.Node) bool { return !a.mingled.of(n) }

func (a *analyzer) mingledNode(n *graph.Node) bool {
	switch {
	case !moves(n) || !isRandom(n):
		return false
	case n.Op == graph.Ref:
		return !every(n.Args, isData) || a.mingled.ofSymbol(n.Symbol)
	}
	operands, linear := linearIn(n, graph.OnDecision|graph.OnChance)
	return !linear || slices.ContainsFunc(operands, a.mingled.of)
}

func (a *analyzer) mingledSymbol(s *graph.Symbol) bool {
	formula := a.formula(s)
	return formula == nil || a.mingled.of(formula)
}

// jumpsOfQuantile has a kernel stand for the scenario at the quantile, unless all have the same derivative.
func (a *analyzer) jumpsOfQuantile(n *graph.Node) jumps {
	const why = "it is inside quantile, which is not a mean"
	j := a.jumps.of(n.Args[0]).hardened(why)
	if j.scored.found() {
		j = j.with(site{j.scored.span, j.scored.what, why})
	}
	if !a.isShifted(n.Args[0]) {
		j.soft = site{span: n.Span, what: "a decision moves the order of the scenarios in this quantile"}
	}
	return j
}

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

// isOrdered reports whether a value is monotone in one random number that no decision moves. Its scenarios then keep
// their order, or reverse it.
func (a *analyzer) isOrdered(n *graph.Node) bool {
	if a.isShifted(n) {
		return true
	}
	switch n.Op {
	case graph.Ref:
		formula := a.formula(n.Symbol)
		return formula != nil && n.Symbol.Block == nil && every(n.Args, isData) && a.isOrdered(formula)
	case graph.Neg, graph.Add, graph.Sub, graph.Mul, graph.Div, graph.Min, graph.Max, graph.Exp, graph.Log, graph.Log1p, graph.Sqrt, graph.Tanh:
		k := slices.IndexFunc(n.Args, isRandom)
		return !slices.ContainsFunc(n.Args[k+1:], isRandom) && (n.Op != graph.Div || k == 0) && a.isOrdered(n.Args[k])
	}
	return false
}

// isCombinatorial reports whether a value holds a quantile of discrete draws alone, in which several decisions choose
// the outcomes that lie beyond it. Each such choice has a local optimum of its own.
func (a *analyzer) isCombinatorial(root *graph.Node) (found bool) {
	graph.WalkThrough(func(n *graph.Node) bool {
		if n.Op == graph.Quantile && a.decisions.of(n.Args[0]).level > oneTerm && !a.isOrdered(n.Args[0]) {
			found = found || onlyDraws(n.Args[0], func(s *graph.Symbol) bool { return s.Kind == graph.Random && !isContinuous(s.Distribution) })
		}
		return !found && n.Depends.Has(graph.OnStatistic)
	}, root)
	return found
}

// onlyDraws reports whether all the draws and externs behind a value pass a test.
func onlyDraws(root *graph.Node, test func(*graph.Symbol) bool) bool {
	passed := true
	graph.WalkThrough(func(n *graph.Node) bool {
		passed = passed && (!isRef(n, graph.Random) && n.Op != graph.Call || test(n.Symbol))
		return passed
	}, root)
	return passed
}

// Continuous returns a test of whether a margin can stand for a condition of the model: no decision makes it jump, and
// the condition has no part that one guards.
func Continuous(m *graph.Model) func(margin, condition *graph.Node) bool {
	a := newAnalyzer(m)
	return func(margin, condition *graph.Node) bool {
		j := a.jumps.of(margin)
		sound := !j.abrupt() && !j.scored.found()
		graph.Walk(func(n *graph.Node) bool {
			if (n.Op == graph.And || n.Op == graph.Or) && moves(n.Args[0]) {
				sound = sound && a.definedAcross(n.Args[1], false)
			}
			return n.Op.IsCondition()
		}, condition)
		return sound
	}
}

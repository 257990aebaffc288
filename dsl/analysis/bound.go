package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// largestBound is the most nodes that a bound may have when written out. Bounds copy the lets that they pass
// through, and must not grow with a chain of them.
const largestBound = 60

type boundKey struct {
	node  *graph.Node
	upper bool
}

// bound returns a tabular value that n never falls below, or never exceeds, or nil if none is found.
// It is how rate - x gets a sign from the upper bound of x.
func (a *analyzer) bound(n *graph.Node, upper bool) *graph.Node {
	if a.tabular.of(n) {
		return n
	}
	key := boundKey{n, upper}
	if bound, ok := a.bounds[key]; ok {
		return bound
	}
	a.bounds[key] = nil // a let that reads itself has none
	if bound := a.findBound(n, upper); bound != nil && roomLeft(bound, largestBound) >= 0 && a.tabular.of(bound) {
		a.bounds[key] = bound
	}
	return a.bounds[key]
}

func roomLeft(n *graph.Node, room int) int {
	room--
	for _, operand := range n.Operands() {
		if room < 0 {
			break
		}
		room = roomLeft(operand, room)
	}
	return room
}

func (a *analyzer) findBound(n *graph.Node, upper bool) *graph.Node {
	switch n.Op {
	case graph.Ref:
		if bound := a.boundOfSymbol(n.Symbol, upper); bound != nil && roomLeft(bound, largestBound) >= 0 {
			return graph.Substitute(bound, n.Symbol.Indexes, n.Args)
		}
	case graph.Neg:
		return combine(graph.Sub, number(0), a.bound(n.Args[0], !upper))
	case graph.Add:
		return combine(graph.Add, a.bound(n.Args[0], upper), a.bound(n.Args[1], upper))
	case graph.Sub:
		return combine(graph.Sub, a.bound(n.Args[0], upper), a.bound(n.Args[1], !upper))
	case graph.Mul:
		if a.tabular.of(n.Args[1]) {
			return a.boundOfMultiple(n.Args[1], n.Args[0], upper)
		}
		return a.boundOfMultiple(n.Args[0], n.Args[1], upper)
	case graph.Div:
		return a.boundOfMultiple(apply(graph.Div, number(1), n.Args[1]), n.Args[0], upper)
	case graph.Min, graph.Max:
		return a.boundOfExtreme(n, upper)
	case graph.If:
		yes, no := a.bound(n.Args[1], upper), a.bound(n.Args[2], upper)
		if isData(n.Args[0]) && yes != nil && no != nil {
			return apply(graph.If, n.Args[0], yes, no)
		}
	case graph.Sum:
		if term := a.bound(n.Args[0], upper); term != nil && isNumber(term, 0) {
			return term
		} else if term != nil {
			return sum(n.Domain, term)
		}
	case graph.Mean:
		if bound := a.bound(n.Args[0], upper); bound != nil && isData(bound) {
			return bound
		}
	case graph.Sin, graph.Cos, graph.Tanh, graph.Erf:
		return end(number(-1), number(1), upper)
	case graph.Prob, graph.NormCDF:
		return end(number(0), number(1), upper)
	}
	return nil
}

func end(low, high *graph.Node, upper bool) *graph.Node {
	if upper {
		return high
	}
	return low
}

func combine(op graph.Op, x, y *graph.Node) *graph.Node {
	if x == nil || y == nil {
		return nil
	}
	return arithmetic(op, x, y)
}

func (a *analyzer) boundOfMultiple(factor, n *graph.Node, upper bool) *graph.Node {
	if !a.tabular.of(factor) {
		return nil
	}
	same, opposite := combine(graph.Mul, factor, a.bound(n, upper)), combine(graph.Mul, factor, a.bound(n, !upper))
	switch v := a.declared.of(factor); {
	case v.low() >= 0:
		return same
	case v.high() <= 0:
		return opposite
	case same == nil || opposite == nil:
		return nil
	case upper:
		return apply(graph.Max, same, opposite)
	}
	return apply(graph.Min, same, opposite)
}

func (a *analyzer) boundOfExtreme(n *graph.Node, upper bool) *graph.Node {
	var total *graph.Node
	for _, arg := range n.Args {
		switch bound := a.bound(arg, upper); {
		case bound == nil && (n.Op == graph.Max) == upper:
			return nil
		case total == nil:
			total = bound
		case bound != nil:
			total = apply(n.Op, total, bound)
		}
	}
	return total
}

// boundOfSymbol returns a bound in terms of the symbol's own indexes.
func (a *analyzer) boundOfSymbol(s *graph.Symbol, upper bool) *graph.Node {
	switch {
	case s.Kind == graph.Var:
		return end(s.Low, s.High, upper)
	case s.Kind == graph.Let && s.Block == nil:
		return a.bound(s.Formula, upper)
	case s.Kind != graph.Random, slices.ContainsFunc(s.Args, moves):
		return nil
	}
	switch s.Distribution {
	case graph.TruncNormal:
		return a.bound(end(s.Args[2], s.Args[3], upper), upper)
	case graph.Uniform, graph.Triangular, graph.PERT:
		return a.bound(end(s.Args[0], s.Args[len(s.Args)-1], upper), upper)
	case graph.Beta, graph.Bernoulli:
		return end(number(0), number(1), upper)
	}
	return nil
}

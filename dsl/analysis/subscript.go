package analysis

import "github.com/sqgc/sqgc/internal/graph"

// splitShift writes a subscript as a base plus a whole number.
func splitShift(n *graph.Node) (base *graph.Node, shift float64) {
	switch {
	case n.Op == graph.Add && isWhole(n.Args[0]):
		base, shift = splitShift(n.Args[1])
		return base, shift + n.Args[0].Value
	case n.Op == graph.Add && isWhole(n.Args[1]):
		base, shift = splitShift(n.Args[0])
		return base, shift + n.Args[1].Value
	case n.Op == graph.Sub && isWhole(n.Args[1]):
		base, shift = splitShift(n.Args[0])
		return base, shift - n.Args[1].Value
	}
	return n, 0
}

func shifted(n *graph.Node, by float64) *graph.Node {
	base, shift := splitShift(n)
	if shift += by; shift < 0 {
		return minus(base, -shift)
	}
	return arithmetic(graph.Add, base, number(shift))
}

// writtenAt puts values in place of indexes, and writes t + 1 - 1 as t.
func writtenAt(n *graph.Node, indexes []*graph.Index, values []*graph.Node) *graph.Node {
	return graph.Rewrite(graph.Substitute(n, indexes, values), func(n *graph.Node) *graph.Node {
		if base, _ := splitShift(n); base != n && isCounted(base) {
			return shifted(n, 0)
		}
		return n
	})
}

// isCounted reports whether a value is made of indexes and whole numbers by adding, and so is exact.
func isCounted(n *graph.Node) bool {
	if n.Op == graph.Add || n.Op == graph.Sub {
		return every(n.Args, isCounted)
	}
	return n.Op == graph.Position || n.Op == graph.Count || isWhole(n)
}

// decide settles a comparison of indexes by their ranges, as t + 1 == 1.
func (a *analyzer) decide(condition *graph.Node) (truth, known bool) {
	if condition.Op == graph.Not {
		truth, known = a.decide(condition.Args[0])
		return !truth, known
	}
	if condition.Op < graph.Less || condition.Op > graph.NotEqual || !every(condition.Args, isCounted) {
		return false, false
	}
	low, high := a.declared.of(apply(graph.Sub, condition.Args...)).ends()
	switch condition.Op {
	case graph.Less:
		return high < 0, high < 0 || low >= 0
	case graph.LessEq:
		return high <= 0, high <= 0 || low > 0
	}
	equal := low == 0 && high == 0
	return equal == (condition.Op == graph.Equal), equal || low > 0 || high < 0
}

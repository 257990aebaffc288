package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// smoothedSteps lists what the data must meet for each smoothed condition to have a density at all.
func (a *analyzer) smoothedSteps() []graph.Condition {
	var pr *prover[struct{}]
	pr = newProver(func(n *graph.Node, spread struct{}) *proof {
		if !moves(n) {
			return nil
		}
		return all(pr.operands(n, spread), a.someSpread(n))
	}, func(s *graph.Symbol, spread struct{}) *proof { return pr.each(s.Definition(), spread) })
	var proofs []*proof
	for _, f := range a.functions() {
		proofs = append(proofs, over(f.domain, pr.prove(f.value, struct{}{})))
	}
	return a.conditions(all(proofs...))
}

// someSpread demands of a smoothed comparison that at least one of its draws is more than a point. That is less than
// smoothness asks, so that a portfolio may hold cash.
func (a *analyzer) someSpread(n *graph.Node) *proof {
	if n.Op != graph.Less && n.Op != graph.LessEq || !a.jumps.of(n).slides {
		return nil
	}
	g := gauge{analyzer: a}
	width := g.ofAll(n.Args)
	if width.Op == graph.Const && width.Value > 0 || g.draw == nil {
		return nil
	}
	return &proof{claim: &claim{value: width, sign: positive, draw: g.draw, span: n.Span}}
}

// gauge builds an expression of the data that is zero only where no continuous draw spreads a value, and positive
// wherever that is in doubt.
type gauge struct {
	*analyzer
	draw  *graph.Symbol   // the first whose spread the data decides
	open  []*graph.Symbol // those being read
	steps int
}

func (g *gauge) ofAll(nodes []*graph.Node) *graph.Node {
	total := number(0)
	for _, n := range nodes {
		width := g.of(n)
		if width.Op == graph.Const && width.Value > 0 {
			return width
		}
		total = arithmetic(graph.Add, total, width)
	}
	return total
}

func (g *gauge) of(n *graph.Node) *graph.Node {
	if !isRandom(n) || n.Op.IsCondition() {
		return number(0)
	}
	switch g.steps++; {
	case g.steps > mostSteps, n.Op == graph.Call:
		return number(1)
	case n.Op == graph.Ref:
		return g.ofRef(n)
	case n.Op == graph.If && isData(n.Args[0]):
		return apply(graph.If, n.Args[0], g.of(n.Args[1]), g.of(n.Args[2]))
	case n.Op == graph.If:
		return clampSubscripts(g.ofAll(n.Args[1:]))
	case n.Domain != nil:
		return sum(n.Domain, g.of(n.Args[0]))
	case n.Op == graph.Mul:
		for k, arg := range n.Args {
			if other := n.Args[1-k]; !isRandom(other) {
				return arithmetic(graph.Mul, g.magnitude(other), g.of(arg))
			}
		}
	}
	return g.ofAll(n.Args)
}

func (g *gauge) ofRef(n *graph.Node) *graph.Node {
	s := n.Symbol
	switch {
	case !s.Depends.Has(graph.OnChance), s.Kind == graph.Random && !isContinuous(s.Distribution):
		return number(0)
	case !every(n.Args, isData), slices.Contains(g.open, s):
		return number(1)
	}
	g.open = append(g.open, s)
	defer func() { g.open = g.open[:len(g.open)-1] }()
	if s.Kind == graph.Let {
		return graph.Substitute(g.of(s.Formula), s.Indexes, n.Args)
	}
	if g.draw == nil {
		g.draw = s
	}
	own, inherited := number(1), number(0)
	if scale := g.scale(s); scale != nil {
		own = g.magnitude(scale)
	}
	if s.Distribution != graph.MVNormal {
		inherited = g.ofAll(s.Args)
	} else if isRandom(s.Args[0]) {
		inherited = number(1)
	}
	return graph.Substitute(arithmetic(graph.Add, own, inherited), s.Indexes, n.Args)
}

// magnitude returns an expression of the data that is zero only where n is, and positive elsewhere.
func (g *gauge) magnitude(n *graph.Node) *graph.Node {
	switch {
	case isNumber(n, 0):
		return n
	case n.Op == graph.Const:
		return number(1)
	case isData(n):
		return apply(graph.Abs, n)
	case n.Op == graph.Mul:
		return arithmetic(graph.Mul, g.magnitude(n.Args[0]), g.magnitude(n.Args[1]))
	}
	return number(1)
}

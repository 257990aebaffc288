package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// maxTerms bounds the terms of a block's text, with its lets written out.
const maxTerms = 20_000

// lineariser writes the expressions of a block as terms in its vars, plus a constant.
type lineariser struct {
	c       *checker
	known   map[*graph.Node]bool
	written int
	// row is the one being filled, and failed says that it has had its error.
	row    *graph.Row
	failed bool
	blamed map[int]bool
}

func newLineariser(c *checker) *lineariser {
	return &lineariser{c: c, known: map[*graph.Node]bool{}, blamed: map[int]bool{}}
}

// reads reports whether a value depends on a var of the block.
func (l *lineariser) reads(n *graph.Node) bool {
	found, ok := l.known[n]
	if !ok {
		if s := n.Symbol; s != nil && s.Programme != nil {
			found = s.Kind == graph.Response || s.Kind == graph.Let && l.reads(s.Formula)
		}
		found = found || slices.ContainsFunc(n.Args, l.reads)
		l.known[n] = found
	}
	return found
}

// linearise fills in a row's terms and constant, and reports whether the value is linear.
func (l *lineariser) linearise(row *graph.Row, n *graph.Node) bool {
	l.row, l.failed = row, false
	row.Constant = l.split(n, constant(1, n.Span).Node, nil)
	return !l.failed
}

func operation(op graph.Op, like *graph.Node, args ...*graph.Node) *graph.Node {
	return graph.New(graph.Node{Op: op, Args: args, Span: like.Span})
}

// split adds the terms of factor times n, summed within the domains, and returns the constant of n alone, or nil.
func (l *lineariser) split(n, factor *graph.Node, within []*graph.Domain) *graph.Node {
	if !l.reads(n) || l.failed {
		return n
	}
	if l.written++; l.written > maxTerms {
		l.refuse(n, "with its lets written out, the block has more than the limit of 20000 terms", "make a let that is read many times a var of the block, with a row that defines it")
		return nil
	}
	// Of the two sides of a product or a quotient, x has the vars.
	k := slices.IndexFunc(n.Args, l.reads)
	var x, other *graph.Node
	if k >= 0 {
		x, other = n.Args[k], n.Args[len(n.Args)-1-k]
	}
	switch {
	case n.Op == graph.Ref:
		return l.splitRef(n, factor, within)
	case n.Op == graph.Neg:
		return unlessNil(graph.Neg, n, l.split(x, operation(graph.Neg, n, factor), within))
	case n.Op == graph.Add:
		return added(n, l.split(n.Args[0], factor, within), l.split(n.Args[1], factor, within))
	case n.Op == graph.Sub:
		first := l.split(n.Args[0], factor, within)
		return added(n, first, unlessNil(graph.Neg, n, l.split(n.Args[1], operation(graph.Neg, n, factor), within)))
	case (n.Op == graph.Mul || n.Op == graph.Div && k == 0) && !l.reads(other):
		return unlessNil(n.Op, n, l.split(x, operation(n.Op, n, factor, other), within), other)
	case n.Op == graph.Sum:
		if rest := l.split(x, factor, append(slices.Clip(within), n.Domain)); rest != nil {
			return graph.New(graph.Node{Op: graph.Sum, Domain: n.Domain, Args: []*graph.Node{rest}, Span: n.Span})
		}
	case n.Op == graph.If && k > 0:
		return l.splitIf(n, factor, within)
	case n.Op == graph.If:
		l.refuse(n.Args[0], "a condition cannot read a var of its block", "a block is a linear programme: give each case a var of its own, with its own cost and bounds")
	case n.Op == graph.Mul || n.Op == graph.Div || n.Op == graph.Prod:
		l.refuse(n, "this multiplies or divides by a var of the block, so the block is not linear", "a var may be multiplied only by params, draws and the outer decisions")
	case slices.Contains([]graph.Op{graph.Max, graph.Min, graph.Abs, graph.Greatest, graph.Least}, n.Op):
		l.refuse(n, "this has a kink in a var of the block, so the block is not linear", "give it a var of its own, with a row for each piece: `over >= a` and `over >= b` for the larger of `a` and `b`")
	default:
		l.refuse(n, "this is not linear in the vars of the block", "approximate it by straight pieces, each with a var and bounds of its own")
	}
	return nil
}

func (l *lineariser) refuse(n *graph.Node, problem, help string) {
	if l.failed = true; !l.blamed[n.Span.Start] && !l.blamed[-1] {
		l.c.diags.Errorf(n.Span, "%s", problem).Helpf("%s", help)
	}
	l.blamed[n.Span.Start], l.blamed[-1] = true, l.written > maxTerms
}

func unlessNil(op graph.Op, like *graph.Node, args ...*graph.Node) *graph.Node {
	if args[0] == nil {
		return nil
	}
	return operation(op, like, args...)
}

func added(like, a, b *graph.Node) *graph.Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return operation(graph.Add, like, a, b)
}

func (l *lineariser) splitRef(n, factor *graph.Node, within []*graph.Domain) *graph.Node {
	s := n.Symbol
	// A random position picks one of all members.
	if k := slices.IndexFunc(n.Args, func(arg *graph.Node) bool { return arg.Depends != 0 }); k >= 0 {
		index, args := &graph.Index{Name: "k", Set: s.Indexes[k].Set, Span: n.Span}, slices.Clone(n.Args)
		args[k] = position(index, n.Span).Node
		picked := operation(graph.If, n, operation(graph.Equal, n, n.Args[k], args[k]),
			graph.New(graph.Node{Op: graph.Ref, Symbol: s, Args: args, Span: n.Span}), constant(0, n.Span).Node)
		all := &graph.Domain{Indexes: []*graph.Index{index}}
		return l.split(graph.New(graph.Node{Op: graph.Sum, Domain: all, Args: []*graph.Node{picked}, Span: n.Span}), factor, within)
	}
	if s.Kind == graph.Let {
		return l.split(graph.Substitute(s.Formula, s.Indexes, n.Args), factor, within)
	}
	l.row.Terms = append(l.row.Terms, graph.Term{Within: within, Coefficient: factor, Var: n})
	return nil
}

// splitIf leaves out the terms of a branch that the data rules out, and lets a draw or a decision zero their coefficients.
func (l *lineariser) splitIf(n, factor *graph.Node, within []*graph.Domain) *graph.Node {
	zero, condition := constant(0, n.Span).Node, n.Args[0]
	var sides [2]*graph.Node
	for k := range sides {
		taken := condition
		if k == 1 {
			taken = operation(graph.Not, n, condition)
		}
		factor, within := factor, slices.Clip(within)
		fixed, rest := fixedPrefix(taken)
		if fixed != nil {
			within = append(within, &graph.Domain{Where: fixed})
		}
		if rest != nil {
			factor = operation(graph.If, n, rest, factor, zero)
		}
		if sides[k] = l.split(n.Args[1+k], factor, within); sides[k] == nil {
			sides[k] = zero
		}
	}
	isZero := func(n *graph.Node) bool { return n.Op == graph.Const && n.Value == 0 }
	if isZero(sides[0]) && isZero(sides[1]) {
		return nil
	}
	return operation(graph.If, n, condition, sides[0], sides[1])
}

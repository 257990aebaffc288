package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// linearIn returns the operands in which a node is linear, provided that no other operand varies with the given
// dependency. It returns false for any other node, and for a Ref.
func linearIn(n *graph.Node, on graph.Depends) ([]*graph.Node, bool) {
	varies := func(k int) bool { return n.Args[k].Depends.Has(on) }
	switch n.Op {
	case graph.Neg, graph.Add, graph.Sub, graph.Sum, graph.Mean, graph.Nonnegative:
		return n.Args, true
	case graph.Mul:
		return n.Args, !varies(0) || !varies(1)
	case graph.Div:
		return n.Args[:1], !varies(1)
	case graph.Pow:
		return n.Args[:1], isNumber(n.Args[1], 1)
	case graph.If:
		return n.Args[1:], !varies(0)
	}
	return nil, false
}

func (a *analyzer) isAffine(n *graph.Node) bool { return !a.nonlinear.of(n) }

func (a *analyzer) nonlinearNode(n *graph.Node) bool {
	if !moves(n) {
		return false
	}
	if n.Op == graph.Ref {
		return slices.ContainsFunc(n.Args, moves) || a.nonlinear.ofSymbol(n.Symbol)
	}
	operands, linear := linearIn(n, graph.OnDecision)
	return !linear || slices.ContainsFunc(operands, a.nonlinear.of)
}

func (a *analyzer) nonlinearSymbol(s *graph.Symbol) bool {
	if formula := a.formula(s); formula != nil {
		return a.nonlinear.of(formula)
	}
	return s.Kind != graph.Var
}

// firstNonlinear returns the first term that keeps a node from being affine.
func (a *analyzer) firstNonlinear(root *graph.Node) *graph.Node {
	var found *graph.Node
	graph.WalkThrough(func(n *graph.Node) bool {
		if found != nil || a.isAffine(n) {
			return false
		}
		if _, linear := linearIn(n, graph.OnDecision); !linear && !isRef(n, graph.Let) {
			found = n
		}
		return true
	}, root)
	if found == nil {
		return root
	}
	return found
}

// terms says how a value splits into terms that each read one input: one decision, or one drawn number.
type terms struct {
	level termLevel
	// input names the one input, as a Ref to it or to a let that reads nothing else. Equal names are equal inputs.
	input *graph.Node
}

type termLevel uint8

const (
	noInput termLevel = iota
	oneTerm
	severalTerms
	tangled
)

// plus returns the terms of a sum.
func (t terms) plus(u terms) terms {
	switch {
	case t == u, u.level == noInput:
		return t
	case t.level == noInput:
		return u
	}
	return terms{level: max(t.level, u.level, severalTerms)}
}

// bent returns the terms of a nonlinear function of t.
func (t terms) bent() terms {
	if t.level > oneTerm {
		return terms{level: tangled}
	}
	return t
}

// termCounter finds the terms in the inputs of one kind.
type termCounter struct {
	*attribute[terms]
	analyzer *analyzer
	on       graph.Depends
}

func (a *analyzer) newTerms(on graph.Depends) *attribute[terms] {
	t := &termCounter{analyzer: a, on: on}
	t.attribute = newAttribute(t.node, t.symbol, terms.plus)
	return t.attribute
}

func (t *termCounter) total(nodes []*graph.Node) terms {
	var total terms
	for _, n := range nodes {
		total = total.plus(t.of(n))
	}
	return total
}

func (t *termCounter) one(input *graph.Node) terms {
	return terms{oneTerm, t.analyzer.canonical(input)}
}

func (t *termCounter) symbol(s *graph.Symbol) terms {
	own := ref(s, positions(s.Indexes)...)
	switch {
	case !s.Depends.Has(t.on):
		return terms{}
	case isSolved(s):
		return terms{level: tangled}
	case s.Kind == graph.Let:
		return t.of(s.Formula)
	case s.Kind == graph.Var:
		return t.one(own)
	case t.on == graph.OnChance && (s.Distribution == graph.MVNormal || slices.ContainsFunc(s.Args, isRandom)):
		return terms{level: tangled}
	case t.on == graph.OnChance:
		return t.one(own)
	}
	if formula := t.analyzer.formula(s); formula != nil {
		return t.of(formula)
	}
	return t.total(s.Args).bent()
}

func (t *termCounter) node(n *graph.Node) terms {
	switch {
	case !n.Depends.Has(t.on):
		return terms{}
	case n.Op == graph.Call && t.on == graph.OnChance:
		return terms{level: tangled}
	case n.Op == graph.Ref:
		return t.reference(n)
	}
	total := t.total(n.Args)
	if total.level == oneTerm && n.Domain != nil && graph.Mentions(total.input, n.Domain.Indexes...) {
		total = terms{level: severalTerms}
	}
	if _, linear := linearIn(n, t.on); !linear {
		return total.bent()
	}
	return total
}

func (t *termCounter) reference(n *graph.Node) terms {
	own, subscripts := t.ofSymbol(n.Symbol), t.total(n.Args)
	indexes := n.Symbol.Indexes
	if own.level == oneTerm && graph.Mentions(own.input, indexes...) {
		simple := func(arg *graph.Node) bool { return arg.Op == graph.Position || !graph.Mentions(arg, indexes...) }
		switch {
		case !every(n.Args, func(arg *graph.Node) bool { return isData(arg) && arg.Op != graph.Whole }):
			own = terms{level: severalTerms}
		case every(own.input.Args, simple):
			own = t.one(graph.Substitute(own.input, indexes, n.Args))
		default: // substituting would make names grow along a chain of lets
			own = t.one(n)
		}
	}
	if subscripts.level == noInput {
		return own
	}
	return own.plus(subscripts).bent()
}

// additive reports whether the pairing of draws within a scenario matters to no statistic or gradient.
func (a *analyzer) additive() bool {
	var roots []*graph.Node
	scored := false
	for _, f := range a.functions() {
		roots, scored = append(roots, f.value), scored || a.jumps.of(f.value).scored.found()
	}
	for _, report := range a.model.Reports {
		roots = append(roots, report.Value)
	}
	additive := true
	var together terms
	graph.WalkThrough(func(n *graph.Node) bool {
		if n.Op.IsStatistic() {
			t := a.draws.of(n.Args[0])
			additive = additive && (t.level <= oneTerm || (n.Op == graph.Mean || n.Op == graph.Prob) && t.level <= severalTerms)
			together = together.plus(t)
		}
		return n.Depends.Has(graph.OnStatistic)
	}, roots...)
	// A likelihood ratio multiplies whole values, and so pairs each draw with all others.
	return additive && (!scored || together.level == oneTerm && len(together.input.Args) == 0)
}

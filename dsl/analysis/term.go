package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// term is weight * factors * atom where all its guards hold, and 0 elsewhere. Decisions move only the atom, which may
// be missing. Each guard may be evaluated only where those before it hold, and the rest only where all do.
type term struct {
	weight  float64
	factors []*graph.Node
	guards  []*graph.Node
	atom    *graph.Node
}

func (t term) weighted(weight float64) term {
	t.weight *= weight
	return t
}

func (t term) times(factors ...*graph.Node) term {
	for _, factor := range factors {
		switch {
		case factor.Op == graph.Const:
			t.weight *= factor.Value
		case isReciprocal(factor) && factor.Args[1].Op == graph.Const:
			t.weight /= factor.Args[1].Value
		default:
			t.factors = append(slices.Clip(t.factors), factor)
		}
	}
	return t
}

// scaledBy takes a product's sign and fixed factors.
func (t term) scaledBy(f *factors) term {
	if f.negated {
		t = t.weighted(-1)
	}
	return t.times(f.fixed...)
}

func (t term) of(atom *graph.Node) term {
	t.atom = atom
	return t
}

// unguarded returns the term's value where its guards hold.
func (t term) unguarded() *graph.Node {
	if t.weight < 0 {
		return apply(graph.Neg, t.weighted(-1).unguarded())
	}
	factors := append([]*graph.Node{number(t.weight)}, t.factors...)
	switch {
	case t.atom == nil:
		return product(factors)
	case t.weight == 0:
		return apply(graph.Mul, number(0), t.atom) // it is undefined where the atom is
	}
	return apply(graph.Mul, product(factors), t.atom)
}

func guarded(guards []*graph.Node, n *graph.Node) *graph.Node {
	if n.Op == graph.Neg {
		return apply(graph.Neg, guarded(guards, n.Args[0]))
	}
	for _, guard := range slices.Backward(guards) {
		n = apply(graph.If, guard, n, number(0))
	}
	return n
}

// total adds up terms, with those under the same guards together.
func (a *analyzer) total(terms []term) *graph.Node {
	total := number(0)
	for terms = slices.Clone(terms); len(terms) > 0; {
		guards, part := terms[0].guards, number(0)
		terms = slices.DeleteFunc(terms, func(t term) bool {
			alike := slices.EqualFunc(t.guards, guards, a.same)
			if alike {
				part = plus(part, t.unguarded())
			}
			return alike
		})
		total = plus(total, guarded(guards, part))
	}
	return total
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// mostUnrolled bounds the states that are replaced by their formulas, in unrolling one state.
const mostUnrolled = 16

// statesOf returns the lets that a block reads at an earlier time. Every recursion passes through one.
func statesOf(earlier map[*graph.Node]bool) map[*graph.Symbol]bool {
	states := map[*graph.Symbol]bool{}
	for read, back := range earlier {
		if back {
			states[read.Symbol] = true
		}
	}
	return states
}

func (a *analyzer) isBentState(n *graph.Node) bool {
	return n.Op == graph.Ref && a.states[n.Symbol] && !a.isAffine(n)
}

// bends is an expansion that drops what is affine, and writes each hinge as a member of its family.
type bends struct {
	*expansion
	members map[*graph.Node]*member // of the atoms that are hinges
	// whole keeps a part that reads no state in one piece, for the other rules.
	whole bool
}

func (a *analyzer) newBends(whole bool) *bends {
	b := &bends{a.newExpansion(), map[*graph.Node]*member{}, whole}
	b.intercept = b.take
	return b
}

func (b *bends) take(n *graph.Node, t term) bool {
	switch {
	case b.isAffine(n):
		return true
	case b.whole && !b.stateful.of(n), n.Op == graph.Ref && b.hinges[n.Symbol] != nil:
		b.put(t.of(n))
		return true
	case b.whole && n.Op == graph.Ref && n.Symbol.Block != nil:
		b.whole = false // the hinges of the first period read no state
		b.add(n, t)
		b.whole = true
		return true
	}
	h, ok := hingeOf(n)
	if !ok {
		return false
	}
	h, m := b.memberOf(h)
	if m == nil {
		return false
	}
	atom := apply(graph.Max, h.margin, number(0))
	b.members[atom] = m
	b.put(t.weighted(h.weight).of(atom))
	b.add(h.rest, t)
	return true
}

// unrolled returns a formula that differs from a state by an affine function and reads hinges in place of the block's
// states, or nil. It is how have - min(have, demand) comes to be max(have - demand, 0).
func (a *analyzer) unrolled(s *graph.Symbol) *graph.Node {
	if _, done := a.unrolledStates[s]; !done {
		a.unrolledStates[s] = a.unroll(s)
	}
	return a.unrolledStates[s]
}

func (a *analyzer) unroll(s *graph.Symbol) *graph.Node {
	if a.calls.of(s.Formula) {
		return nil
	}
	b, runs := a.newBends(false), false
	b.add(s.Formula, term{weight: 1})
	for range mostUnrolled {
		k, ok := b.latest(s.Block)
		if !ok {
			return nil
		}
		if k < 0 {
			return b.formulaOf(s, runs)
		}
		t := b.terms[k]
		b.terms[k] = term{}
		b.forget(k)
		if !runs && a.carries(s, t) {
			runs = true
		} else {
			b.add(b.copy(t.atom.Symbol.Formula, t.atom.Symbol.Indexes, t.atom.Args), t.of(nil))
		}
	}
	return nil
}

func (e *expansion) forget(place int) {
	for key, k := range e.places {
		if k == place {
			delete(e.places, key)
		}
	}
}

// latest returns the place of the state that the block computes last, or -1. Replacing that one first lets the
// others cancel. It returns false if one cannot be replaced.
func (b *bends) latest(block *graph.Block) (place int, ok bool) {
	place = -1
	var last []float64
	for k, t := range b.terms {
		if t.weight == 0 || !b.isBentState(t.atom) || t.atom.Symbol.Block != block {
			continue
		}
		base, shift := splitShift(t.atom.Args[slices.Index(t.atom.Symbol.Indexes, block.Index)])
		if !isPosition(base, block.Index) || !b.copies(t.atom) {
			return 0, false
		}
		if order := []float64{shift, float64(slices.Index(block.Lets, t.atom.Symbol))}; slices.Compare(order, last) > 0 {
			place, last = k, order
		}
	}
	return place, true
}

// carries reports whether a term is, at every time but the first, just the state's own last value. The state is then a
// running total of its other terms.
func (a *analyzer) carries(s *graph.Symbol, t term) bool {
	time, own := []*graph.Index{s.Block.Index}, ref(s, positions(s.Indexes)...)
	now := position(time[0])
	return a.same(t.atom, writtenAt(own, time, []*graph.Node{minus(now, 1)})) &&
		a.equal(writtenAt(a.total([]term{t.of(nil)}), time, []*graph.Node{shifted(now, 1)}), number(1))
}

// formulaOf adds up a state's terms. Each hinge becomes a let of its own, so that induction can prove it convex.
func (b *bends) formulaOf(s *graph.Symbol, runs bool) *graph.Node {
	terms, ok := b.result()
	if !ok {
		return nil
	}
	for k, t := range terms {
		if m := b.members[t.atom]; m != nil {
			formula := guarded(t.guards, t.atom)
			let := &graph.Symbol{Kind: graph.Let, Name: s.Name, Span: s.Span, Depends: formula.Depends, Indexes: s.Indexes, Formula: formula}
			b.hinges[let], terms[k].atom = m, ref(let, positions(s.Indexes)...)
		}
	}
	formula := b.total(terms)
	if !runs {
		return formula
	}
	time := s.Block.Index
	past := &graph.Index{Name: time.Name, From: number(1), To: position(time)}
	return sum(&graph.Domain{Indexes: []*graph.Index{past}}, writtenAt(formula, []*graph.Index{time}, []*graph.Node{position(past)}))
}

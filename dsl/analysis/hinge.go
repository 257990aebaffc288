package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// mostFamilies bounds the families that a hinge is compared with.
const mostFamilies = 32

// family is a hinge max(margin, 0) of a for block, at all times and subscripts. Of the two signs, the margin has the one
// with which it rises with the block's state, so that it can be convex. min(have, demand), max(have - demand, 0) and
// max(demand - have, 0) are one family's hinge, plus multiples of have and demand.
type family struct {
	margin  *graph.Node
	anchors []anchor
}

// anchor says where an index of a margin can be read off: a subscript of a symbol is the index plus a shift.
type anchor struct {
	index  *graph.Index
	symbol *graph.Symbol
	place  int
	shift  float64
}

func (an anchor) set() *graph.Set { return an.symbol.Indexes[an.place].Set }

// member is one hinge of a family, named by the subscripts at the anchors. They lie in their sets wherever it is reached.
type member struct {
	family     *family
	subscripts []*graph.Node
}

// hinge is a value written as weight * max(margin, 0) + rest.
type hinge struct {
	weight       float64
	margin, rest *graph.Node
}

func hingeOf(n *graph.Node) (h hinge, ok bool) {
	switch {
	case n.Op == graph.Abs:
		return hinge{2, n.Args[0], apply(graph.Neg, n.Args[0])}, true
	case n.Op == graph.Max && len(n.Args) == 2:
		return hinge{1, apply(graph.Sub, n.Args...), n.Args[1]}, true
	case n.Op == graph.Min && len(n.Args) == 2:
		return hinge{-1, apply(graph.Sub, n.Args...), n.Args[0]}, true
	}
	return h, false
}

// flipped uses max(m, 0) = max(-m, 0) + m.
func (h hinge) flipped() hinge {
	return hinge{h.weight, apply(graph.Neg, h.margin), apply(graph.Add, h.rest, apply(graph.Mul, number(h.weight), h.margin))}
}

// findFamilies founds a family for each hinge in the blocks' lets that belongs to none yet.
func (a *analyzer) findFamilies() {
	a.families = []*family{}
	for _, s := range a.model.Symbols {
		if s.Block == nil || a.calls.of(s.Formula) {
			continue
		}
		graph.Walk(func(n *graph.Node) bool {
			if h, ok := hingeOf(n); ok && moves(n) && len(a.families) < mostFamilies {
				if _, known := a.memberOf(h); known == nil {
					a.found(h, s.Indexes)
				}
			}
			return moves(n) && n.Domain == nil
		}, s.Formula)
	}
}

func (a *analyzer) found(h hinge, indexes []*graph.Index) {
	terms, ok := a.expand(h.margin)
	if !ok {
		return
	}
	if k := slices.IndexFunc(terms, func(t term) bool { return t.atom != nil && !a.isAffine(t.atom) }); k >= 0 && terms[k].weight < 0 {
		h = h.flipped()
	}
	f, reads := &family{margin: h.margin}, soleReads(terms)
	for _, index := range indexes {
		if an, ok := anchorOf(index, reads); ok {
			f.anchors = append(f.anchors, an)
		} else if graph.Mentions(h.margin, index) {
			return
		}
	}
	a.families = append(a.families, f)
}

// soleReads lists the Refs among terms that stand under no guard, and whose symbol no other of them reads.
func soleReads(terms []term) (reads []*graph.Node) {
	count := map[*graph.Symbol]int{}
	for _, t := range terms {
		for _, n := range append(slices.Clip(t.factors), t.atom) {
			if n != nil && n.Op == graph.Ref && len(t.guards) == 0 {
				reads = append(reads, n)
				count[n.Symbol]++
			}
		}
	}
	return slices.DeleteFunc(reads, func(n *graph.Node) bool { return count[n.Symbol] > 1 })
}

func anchorOf(index *graph.Index, reads []*graph.Node) (anchor, bool) {
	for _, read := range reads {
		for place, arg := range read.Args {
			if base, shift := splitShift(arg); isPosition(base, index) {
				return anchor{index, read.Symbol, place, shift}, true
			}
		}
	}
	return anchor{}, false
}

// memberOf finds a hinge's family, and returns the hinge with that family's sign. The member is nil if there is none.
func (a *analyzer) memberOf(h hinge) (hinge, *member) {
	if a.families == nil {
		a.findFamilies()
	}
	terms, ok := a.expand(h.margin)
	if !ok {
		return h, nil
	}
	reads := soleReads(terms)
	for _, f := range a.families {
		switch margin, m := f.guess(reads); {
		case m == nil:
		case a.equal(margin, h.margin):
			return h, m
		case a.equal(margin, h.flipped().margin):
			return h.flipped(), m
		}
	}
	return h, nil
}

// guess returns the one member that a margin with these reads could be, and that member's margin.
func (f *family) guess(reads []*graph.Node) (*graph.Node, *member) {
	m := &member{family: f}
	var indexes []*graph.Index
	var values []*graph.Node
	for _, an := range f.anchors {
		k := slices.IndexFunc(reads, func(n *graph.Node) bool { return n.Symbol == an.symbol })
		if k < 0 || !isData(reads[k].Args[an.place]) {
			return nil, nil
		}
		subscript := reads[k].Args[an.place]
		m.subscripts, indexes, values = append(m.subscripts, subscript), append(indexes, an.index), append(values, shifted(subscript, -an.shift))
	}
	return writtenAt(f.margin, indexes, values), m
}

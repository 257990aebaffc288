package analysis

import (
	"encoding/binary"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// Expanding copies lets, and the copies may be expanded in turn, so the nodes that are visited or copied are counted.
const (
	mostExpanded = 1000 // in one expansion
	// Past mostExpandedAll in one model, lets stay shut and only short values are expanded.
	mostExpandedAll   = 1 << 18
	mostExpandedShort = 20
)

// expansion writes a value as a sum of terms, with like terms added together, so that its spelling does not matter.
type expansion struct {
	*analyzer
	room   int
	terms  []term
	places map[string]int
	// intercept, if set, sees each part first and reports whether it has dealt with it.
	intercept func(*graph.Node, term) bool
}

func (a *analyzer) newExpansion() *expansion {
	e := &expansion{analyzer: a, room: mostExpanded, places: map[string]int{}}
	if a.expanded > mostExpandedAll {
		e.room = mostExpandedShort
	}
	return e
}

// expand returns the terms of n, or false if it is too large.
func (a *analyzer) expand(n *graph.Node) ([]term, bool) {
	e := a.newExpansion()
	e.add(n, term{weight: 1})
	return e.result()
}

// result leaves out the terms that have cancelled, unless their atom may be undefined for some decisions.
func (e *expansion) result() ([]term, bool) {
	return slices.DeleteFunc(slices.Clone(e.terms), func(t term) bool {
		return t.weight == 0 && (t.atom == nil || !e.curved.of(t.atom))
	}), e.room >= 0
}

// simplified cancels what it can in a value.
func (a *analyzer) simplified(n *graph.Node) *graph.Node {
	if terms, ok := a.expand(n); ok {
		return a.total(terms)
	}
	return n
}

// equal reports whether two values have the same terms.
func (a *analyzer) equal(x, y *graph.Node) bool {
	if a.same(x, y) {
		return true
	}
	terms, ok := a.expand(apply(graph.Sub, x, y))
	return ok && !slices.ContainsFunc(terms, func(t term) bool { return t.weight != 0 })
}

func (e *expansion) spend(nodes int) bool {
	e.room, e.expanded = e.room-nodes, e.expanded+nodes
	return e.room >= 0
}

// add adds n times a term that has no atom.
func (e *expansion) add(n *graph.Node, t term) {
	if !e.spend(1) || e.intercept != nil && e.intercept(n, t) {
		return
	}
	switch {
	case n.Op == graph.Add:
		e.add(n.Args[0], t)
		e.add(n.Args[1], t)
	case n.Op == graph.Sub:
		e.add(n.Args[0], t)
		e.add(n.Args[1], t.weighted(-1))
	case n.Op == graph.Neg:
		e.add(n.Args[0], t.weighted(-1))
	case n.Op == graph.Mul, n.Op == graph.Div:
		e.addProduct(n, t)
	case n.Op == graph.If && !moves(n.Args[0]):
		e.addWhere(n.Args[0], n.Args[1], t)
		e.addWhere(not(n.Args[0]), n.Args[2], t)
	case !moves(n):
		e.put(t.times(n))
	case n.Op == graph.Mean && e.isAffine(n):
		e.addMean(n, t)
	case n.Op == graph.Sum && e.isAffine(n):
		e.put(t.of(e.renamed(n)))
	case e.opens(n):
		e.add(e.copy(e.formula(n.Symbol), n.Symbol.Indexes, n.Args), t)
	default:
		e.put(t.of(n))
	}
}

func (e *expansion) addProduct(n *graph.Node, t term) {
	var f factors
	f.add(n, false)
	if len(f.above) > 1 || len(f.below) > 0 {
		e.put(t.of(n))
		return
	}
	if t = t.scaledBy(&f); len(f.above) == 0 {
		e.put(t)
	} else {
		e.add(f.above[0], t)
	}
}

func (e *expansion) addWhere(guard, n *graph.Node, t term) {
	under := func(condition *graph.Node) bool {
		return slices.ContainsFunc(t.guards, func(g *graph.Node) bool { return e.same(g, condition) })
	}
	switch truth, known := e.decide(guard); {
	case known && !truth, under(not(guard)):
		return
	case !known && !under(guard):
		t.guards = append(slices.Clip(t.guards), guard)
	}
	e.add(n, t)
}

// addMean moves the mean of an affine value on to the coefficients, where they alone are random.
func (e *expansion) addMean(n *graph.Node, t term) {
	inner := e.newExpansion()
	inner.room = e.room
	inner.add(n.Args[0], term{weight: 1})
	terms, ok := inner.result()
	if !ok || slices.ContainsFunc(terms, func(t term) bool { return t.atom != nil && isRandom(t.atom) }) {
		e.put(t.of(n))
		return
	}
	e.room = inner.room
	for _, part := range terms {
		coefficient := guarded(part.guards, term{weight: 1, factors: part.factors}.unguarded())
		if isRandom(coefficient) {
			coefficient = apply(graph.Mean, coefficient)
		}
		var f factors
		f.add(coefficient, false)
		e.put(t.weighted(part.weight).scaledBy(&f).of(part.atom))
	}
}

func (e *expansion) put(t term) {
	t.factors = slices.SortedFunc(slices.Values(t.factors), func(x, y *graph.Node) int { return e.id(x) - e.id(y) })
	var key []byte
	for _, n := range slices.Concat(t.factors, []*graph.Node{nil}, t.guards, []*graph.Node{t.atom}) {
		key = binary.AppendUvarint(key, uint64(e.id(n)))
	}
	if place, ok := e.places[string(key)]; ok {
		e.terms[place].weight += t.weight
		return
	}
	e.places[string(key)], e.terms = len(e.terms), append(e.terms, t)
}

// opens reports whether n reads a formula that may stand in its place. States stay shut, so that no recursion is followed.
func (a *analyzer) opens(n *graph.Node) bool {
	return n.Op == graph.Ref && moves(n) && !a.states[n.Symbol] && a.copies(n) && a.expanded <= mostExpandedAll
}

// copies reports whether a Ref has the value of its symbol's formula, written at its subscripts. A draw that
// bends has not: it is undefined where its scale is negative.
func (a *analyzer) copies(n *graph.Node) bool {
	formula := a.formula(n.Symbol)
	return formula != nil && every(n.Args, isData) && !a.calls.of(formula) && (isRef(n, graph.Let) || a.isAffine(n))
}

// copy pays for n with values in place of indexes. What it returns is of no use if there was no room.
func (e *expansion) copy(n *graph.Node, indexes []*graph.Index, values []*graph.Node) *graph.Node {
	if len(indexes) == 0 || !e.spend(e.room-roomLeft(n, e.room)) {
		return n
	}
	return writtenAt(n, indexes, values)
}

// afresh returns a reduction's domain and body with new indexes, which no other loop can capture.
func (e *expansion) afresh(n *graph.Node) (*graph.Domain, *graph.Node) {
	d, own := &graph.Domain{}, n.Domain.Indexes
	e.spend(e.room - roomLeft(n, e.room))
	renamed := func(n *graph.Node) *graph.Node {
		return graph.Substitute(n, own[:len(d.Indexes)], positions(d.Indexes))
	}
	for _, index := range own {
		d.Indexes = append(d.Indexes, &graph.Index{Name: index.Name, Set: index.Set, From: renamed(index.From), To: renamed(index.To)})
	}
	d.Where = renamed(n.Domain.Where)
	return d, renamed(n.Args[0])
}

// renamed gives a plain sum the loop that all such sums over its set share, so that two written alike are the same.
func (e *expansion) renamed(n *graph.Node) *graph.Node {
	own := n.Domain.Indexes
	if len(own) > 1 || len(n.Domain.Operands()) > 0 || e.calls.of(n) {
		return n
	}
	set := own[0].Set
	if e.sharedLoops[set] == nil {
		e.sharedLoops[set] = &graph.Domain{Indexes: []*graph.Index{{Name: own[0].Name, Set: set}}}
	}
	shared := e.sharedLoops[set]
	return sum(shared, e.copy(n.Args[0], own, positions(shared.Indexes)))
}

// newSearch returns the attribute that says whether a test holds for some part of a value that decisions move.
func (a *analyzer) newSearch(test func(*graph.Node) bool) *attribute[bool] {
	var found *attribute[bool]
	found = newAttribute(func(n *graph.Node) bool {
		return moves(n) && (test(n) || n.Op == graph.Ref && found.ofSymbol(n.Symbol) || slices.ContainsFunc(n.Args, found.of))
	}, func(s *graph.Symbol) bool {
		formula := a.formula(s)
		return formula != nil && found.of(formula)
	}, func(old, next bool) bool { return old || next })
	return found
}

// isCurved reports whether an operation is anything but piecewise linear in the decisions.
func (a *analyzer) isCurved(n *graph.Node) bool {
	if n.Op == graph.Ref {
		return n.Symbol.Kind == graph.Random || isSolved(n.Symbol) || slices.ContainsFunc(n.Args, moves)
	}
	_, linear := linearIn(n, graph.OnDecision)
	return !linear && n.Op != graph.Min && n.Op != graph.Max && n.Op != graph.Abs
}

// hasCall reports whether an extern's call is written in n. Its copies would be taken for one draw.
func (a *analyzer) hasCall(n *graph.Node) bool {
	return n.Op == graph.Call || slices.ContainsFunc(n.Args, a.calls.of)
}

package analysis

import "github.com/sqgc/sqgc/internal/graph"

// attribute is a value worked out from the leaves up, once for each node and symbol. The lets of a block start at
// the zero value and rise by join to the least fixed point.
type attribute[V comparable] struct {
	rule    func(*graph.Node) V
	define  func(*graph.Symbol) V
	join    func(old, next V) V // nil where the zero value is itself sound, so that one pass will do
	nodes   map[*graph.Node]V
	symbols map[*graph.Symbol]V
}

func newAttribute[V comparable](rule func(*graph.Node) V, define func(*graph.Symbol) V, join func(V, V) V) *attribute[V] {
	return &attribute[V]{rule, define, join, map[*graph.Node]V{}, map[*graph.Symbol]V{}}
}

func (t *attribute[V]) of(n *graph.Node) V {
	v, ok := t.nodes[n]
	if !ok {
		v = t.rule(n)
		t.nodes[n] = v
	}
	return v
}

func (t *attribute[V]) ofSymbol(s *graph.Symbol) V {
	if v, ok := t.symbols[s]; ok {
		return v
	}
	var zero V
	t.symbols[s] = zero
	if s.Block != nil && t.join != nil {
		t.settle(s.Block)
	} else {
		t.symbols[s] = t.define(s)
	}
	return t.symbols[s]
}

func (t *attribute[V]) settle(b *graph.Block) {
	var zero V
	readers := map[*graph.Symbol][]*graph.Symbol{}
	queued := map[*graph.Symbol]bool{}
	for _, s := range b.Lets {
		t.symbols[s], queued[s] = zero, true
		graph.Walk(func(n *graph.Node) bool {
			if n.Symbol != nil && n.Symbol.Block == b {
				readers[n.Symbol] = append(readers[n.Symbol], s)
			}
			return true
		}, s.Formula)
	}
	settled := t.nodes
	for queue := append([]*graph.Symbol(nil), b.Lets...); len(queue) > 0; queue = queue[1:] {
		s := queue[0]
		queued[s] = false
		t.nodes = map[*graph.Node]V{} // values on the way to the fixed point must not be kept
		next := t.join(t.symbols[s], t.define(s))
		if next == t.symbols[s] {
			continue
		}
		t.symbols[s] = next
		for _, reader := range readers[s] {
			if !queued[reader] {
				queued[reader] = true
				queue = append(queue, reader)
			}
		}
	}
	t.nodes = settled
}

package graph

import "slices"

// Operands returns everything that a node reads directly: its Args, then its Domain's range ends and condition.
func (n *Node) Operands() []*Node {
	if n.Domain == nil {
		return n.Args
	}
	return append(slices.Clip(n.Args), n.Domain.Operands()...)
}

// Operands returns the ends of the domain's ranges, then its condition.
func (d *Domain) Operands() []*Node {
	var nodes []*Node
	for _, index := range d.Indexes {
		if index.Set == nil {
			nodes = append(nodes, index.From, index.To)
		}
	}
	if d.Where != nil {
		nodes = append(nodes, d.Where)
	}
	return nodes
}

// Definition returns what gives a let, a draw or a recourse block its value. Other symbols are inputs and have none.
func (s *Symbol) Definition() []*Node {
	switch s.Kind {
	case Let:
		return []*Node{s.Formula}
	case Random:
		return s.Args
	case Recourse, Response:
		return s.Programme.Numbers()
	}
	return nil
}

// Walk visits each node under the roots once, parents first. It skips the operands of a node for which visit
// returns false, and does not look inside symbols.
func Walk(visit func(*Node) bool, roots ...*Node) { walk(visit, false, roots) }

// WalkThrough is like Walk, but also enters the Definition of each symbol that it meets.
func WalkThrough(visit func(*Node) bool, roots ...*Node) { walk(visit, true, roots) }

func walk(visit func(*Node) bool, through bool, roots []*Node) {
	seen := map[*Node]bool{}
	var stack []*Node
	push := func(nodes []*Node) {
		for _, n := range slices.Backward(nodes) {
			stack = append(stack, n)
		}
	}
	for push(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n == nil || seen[n] {
			continue
		}
		seen[n] = true
		if !visit(n) {
			continue
		}
		if through && n.Symbol != nil {
			push(n.Symbol.Definition())
		}
		push(n.Operands())
	}
}

// Mentions reports whether a node reads any of the indexes.
func Mentions(n *Node, indexes ...*Index) bool {
	found := false
	Walk(func(n *Node) bool {
		found = found || n.Op == Position && slices.Contains(indexes, n.Index)
		return !found
	}, n)
	return found
}

// Rewrite copies an expression from the leaves up, passing each copy through change. Parts that stay the same
// are shared with the original.
func Rewrite(n *Node, change func(*Node) *Node) *Node {
	r := rewriter{change, map[*Node]*Node{}, map[*Index]*Index{}}
	return r.node(n)
}

// Substitute replaces each of the indexes by the value at the same place.
func Substitute(n *Node, indexes []*Index, values []*Node) *Node {
	return Rewrite(n, func(n *Node) *Node {
		if k := slices.Index(indexes, n.Index); n.Op == Position && k >= 0 {
			return values[k]
		}
		return n
	})
}

type rewriter struct {
	change func(*Node) *Node
	done   map[*Node]*Node
	moved  map[*Index]*Index // the ranges whose ends changed
}

func (r rewriter) node(n *Node) *Node {
	if n == nil {
		return nil
	}
	if done, ok := r.done[n]; ok {
		return done
	}
	next := *n
	if n.Domain != nil {
		next.Domain = r.domain(n.Domain)
	}
	if moved, ok := r.moved[n.Index]; ok {
		next.Index = moved
	}
	next.Args = make([]*Node, len(n.Args))
	for k, arg := range n.Args {
		next.Args[k] = r.node(arg)
	}
	result := n
	if next.Domain != n.Domain || next.Index != n.Index || !slices.Equal(next.Args, n.Args) {
		next.Depends = 0
		result = New(next)
	}
	result = r.change(result)
	r.done[n] = result
	return result
}

func (r rewriter) domain(d *Domain) *Domain {
	next := Domain{Indexes: slices.Clone(d.Indexes)}
	for k, index := range d.Indexes {
		from, to := r.node(index.From), r.node(index.To)
		if r.moved[index] == nil && (from != index.From || to != index.To) {
			r.moved[index] = &Index{Name: index.Name, From: from, To: to, Span: index.Span}
		}
		if moved, ok := r.moved[index]; ok {
			next.Indexes[k] = moved
		}
	}
	next.Where = r.node(d.Where)
	if next.Where == d.Where && slices.Equal(next.Indexes, d.Indexes) {
		return d
	}
	return &next
}

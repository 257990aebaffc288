package analysis

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

func moves(n *graph.Node) bool    { return n.Depends.Has(graph.OnDecision) }
func isRandom(n *graph.Node) bool { return n.Depends.Has(graph.OnChance) }
func isData(n *graph.Node) bool   { return n.Depends == 0 }

func isNumber(n *graph.Node, value float64) bool { return n.Op == graph.Const && n.Value == value }

func isEven(n *graph.Node) bool { return n.Op == graph.Const && math.Mod(n.Value, 2) == 0 }

func isWhole(n *graph.Node) bool { return n.Op == graph.Const && n.Value == math.Floor(n.Value) }

func isReciprocal(n *graph.Node) bool { return n.Op == graph.Div && isNumber(n.Args[0], 1) }

func isRef(n *graph.Node, kind graph.Kind) bool { return n.Op == graph.Ref && n.Symbol.Kind == kind }

func isChoice(n *graph.Node) bool {
	return isRef(n, graph.Random) && n.Symbol.Distribution == graph.Choice
}

func isPosition(n *graph.Node, index *graph.Index) bool {
	return n.Op == graph.Position && n.Index == index
}

// placeOf returns where a Ref has the bare index among its subscripts, or -1.
func placeOf(ref *graph.Node, index *graph.Index) int {
	return slices.IndexFunc(ref.Args, func(arg *graph.Node) bool { return isPosition(arg, index) })
}

func every(nodes []*graph.Node, test func(*graph.Node) bool) bool {
	return !slices.ContainsFunc(nodes, func(n *graph.Node) bool { return !test(n) })
}

// inRange reports whether a subscript lies in the set whatever the data.
func inRange(arg *graph.Node, set *graph.Set) bool {
	switch arg.Op {
	case graph.Whole:
		return true
	case graph.Position:
		return arg.Index.Set == set
	case graph.Ref:
		return arg.Symbol.Member == set
	}
	return isWhole(arg) && arg.Value >= 1 && arg.Value <= float64(max(set.Size, 1))
}

func number(value float64) *graph.Node { return &graph.Node{Op: graph.Const, Value: value} }

func position(index *graph.Index) *graph.Node { return &graph.Node{Op: graph.Position, Index: index} }

func positions(indexes []*graph.Index) []*graph.Node {
	nodes := make([]*graph.Node, len(indexes))
	for k, index := range indexes {
		nodes[k] = position(index)
	}
	return nodes
}

func ref(s *graph.Symbol, args ...*graph.Node) *graph.Node {
	return graph.New(graph.Node{Op: graph.Ref, Symbol: s, Args: args, Span: s.Span})
}

func apply(op graph.Op, args ...*graph.Node) *graph.Node {
	return graph.New(graph.Node{Op: op, Args: args, Span: args[0].Span})
}

func not(condition *graph.Node) *graph.Node {
	if condition.Op == graph.Not {
		return condition.Args[0]
	}
	return apply(graph.Not, condition)
}

func sum(d *graph.Domain, body *graph.Node) *graph.Node {
	return graph.New(graph.Node{Op: graph.Sum, Domain: d, Args: []*graph.Node{body}})
}

// arithmetic builds a sum, difference or product, without the zeros and ones that would clutter a condition's text.
func arithmetic(op graph.Op, x, y *graph.Node) *graph.Node {
	switch constant := x.Op == graph.Const && y.Op == graph.Const; {
	case constant && op == graph.Add:
		return number(x.Value + y.Value)
	case constant && op == graph.Sub:
		return number(x.Value - y.Value)
	case op == graph.Mul && (isNumber(x, 0) || isNumber(y, 0)):
		return number(0)
	case constant && op == graph.Mul:
		return number(x.Value * y.Value)
	case op == graph.Add && isNumber(x, 0), op == graph.Mul && isNumber(x, 1):
		return y
	case op != graph.Mul && isNumber(y, 0), op == graph.Mul && isNumber(y, 1):
		return x
	case op == graph.Sub && isNumber(x, 0):
		return apply(graph.Neg, y)
	}
	return apply(op, x, y)
}

func minus(n *graph.Node, value float64) *graph.Node { return arithmetic(graph.Sub, n, number(value)) }

func product(factors []*graph.Node) *graph.Node {
	total := number(1)
	for _, factor := range factors {
		if isReciprocal(factor) {
			total = apply(graph.Div, total, factor.Args[1])
		} else {
			total = arithmetic(graph.Mul, total, factor)
		}
	}
	return total
}

// loopOverWhole turns a vector argument into one of its entries and the loop that reaches them all.
func loopOverWhole(vector *graph.Node) (*graph.Domain, *graph.Node) {
	d, args := &graph.Domain{}, slices.Clone(vector.Args)
	for k, arg := range args {
		if arg.Op == graph.Whole {
			index := &graph.Index{Set: vector.Symbol.Indexes[k].Set}
			d.Indexes, args[k] = append(d.Indexes, index), position(index)
		}
	}
	return d, ref(vector.Symbol, args...)
}

// interner finds one representative for all nodes that are written alike, and so have the same value.
type interner struct {
	of       map[*graph.Node]*graph.Node
	ofShape  map[shapeKey]*graph.Node
	argLists map[argList]*argList
	ids      map[*graph.Node]int
}

type shapeKey struct {
	op       graph.Op
	value    uint64
	index    *graph.Index
	set      *graph.Set
	symbol   *graph.Symbol
	domain   *graph.Domain
	integral *graph.Integral
	args     *argList
}

type argList struct {
	last *graph.Node
	rest *argList
}

func newInterner() *interner {
	return &interner{map[*graph.Node]*graph.Node{}, map[shapeKey]*graph.Node{}, map[argList]*argList{}, map[*graph.Node]int{}}
}

func (in *interner) same(x, y *graph.Node) bool { return in.canonical(x) == in.canonical(y) }

// id numbers the representatives from 1, which gives them an order. A missing node has 0.
func (in *interner) id(n *graph.Node) int {
	if n == nil {
		return 0
	}
	if n = in.canonical(n); in.ids[n] == 0 {
		in.ids[n] = len(in.ids) + 1
	}
	return in.ids[n]
}

func (in *interner) canonical(n *graph.Node) *graph.Node {
	if n.Op == graph.Call {
		return n // each call draws afresh
	}
	if known, ok := in.of[n]; ok {
		return known
	}
	key := shapeKey{n.Op, math.Float64bits(n.Value), n.Index, n.Set, n.Symbol, n.Domain, n.Integral, nil}
	for _, arg := range n.Args {
		list := argList{in.canonical(arg), key.args}
		if in.argLists[list] == nil {
			in.argLists[list] = &list
		}
		key.args = in.argLists[list]
	}
	if in.ofShape[key] == nil {
		in.ofShape[key] = n
	}
	in.of[n] = in.ofShape[key]
	return in.of[n]
}

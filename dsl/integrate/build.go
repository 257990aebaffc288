package integrate

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

type node = *graph.Node

func random(n node) bool { return n.Depends.Has(graph.OnChance) }
func data(n node) bool   { return n.Depends == 0 }
func moved(n node) bool  { return n.Depends.Has(graph.OnDecision | graph.OnStatistic) }

func is(n node, value float64) bool { return n.Op == graph.Const && n.Value == value }

func refersTo(n node, kind graph.Kind) bool { return n.Op == graph.Ref && n.Symbol.Kind == kind }

// mostWork bounds the nodes that the pass makes or looks up, so that no model makes the compiler hang.
const mostWork = 1 << 20

// overworked is the panic that ends the pass at mostWork.
type overworked struct{}

// builder makes each distinct node once, so that equal means identical, and drops zeros and ones.
type builder struct {
	known    map[key]node
	ids      map[node]int
	interned map[node]node
	work     int
}

type key struct {
	op       graph.Op
	value    uint64
	args     string
	index    *graph.Index
	set      *graph.Set
	symbol   *graph.Symbol
	domain   *graph.Domain
	integral *graph.Integral
	site     int // of a call, since each draws afresh
}

func newBuilder() *builder {
	return &builder{known: map[key]node{}, ids: map[node]int{}, interned: map[node]node{}}
}

func (b *builder) spend() {
	if b.work++; b.work > mostWork {
		panic(overworked{})
	}
}

// plain returns the one node like n, whose operands must come from the builder. It simplifies nothing.
func (b *builder) plain(n graph.Node) node {
	b.spend()
	k := key{op: n.Op, value: math.Float64bits(n.Value), index: n.Index, set: n.Set, symbol: n.Symbol, domain: n.Domain, integral: n.Integral}
	var args []byte
	for _, arg := range n.Args {
		args = binary.AppendUvarint(args, uint64(b.ids[arg]))
		if n.Span.End == 0 {
			n.Span = arg.Span
		}
	}
	if k.args = string(args); n.Op == graph.Call {
		k.site = n.Span.Start
	}
	if b.known[k] == nil {
		n.Depends = 0
		made := graph.New(n)
		b.known[k], b.ids[made], b.interned[made] = made, len(b.ids)+1, made
	}
	return b.known[k]
}

// intern returns the builder's own copy of a node of the model.
func (b *builder) intern(n node) node {
	if b.interned[n] == nil {
		b.interned[n] = b.mapped(n, b.intern)
	}
	return b.interned[n]
}

// mapped returns n with each of its Args replaced.
func (b *builder) mapped(n node, replace func(node) node) node {
	made := *n
	made.Args = make([]node, len(n.Args))
	for k, arg := range n.Args {
		made.Args[k] = replace(arg)
	}
	return b.make(made)
}

func (b *builder) make(n graph.Node) node {
	if simpler := b.simplify(n); simpler != nil {
		return simpler
	}
	return b.plain(n)
}

func (b *builder) simplify(n graph.Node) node {
	if len(n.Args) == 0 {
		return nil
	}
	x, y := n.Args[0], n.Args[len(n.Args)-1]
	switch n.Op {
	case graph.Neg, graph.Add, graph.Sub:
		return b.simplifySum(n.Op, x, y)
	case graph.Mul, graph.Div, graph.Pow:
		return b.simplifyProduct(n.Op, x, y)
	case graph.Sum:
		if is(x, 0) {
			return x
		}
	case graph.Sqrt:
		if is(x, 0) || is(x, 1) {
			return x
		}
	case graph.If:
		if is(x, 0) || n.Args[1] == y {
			return y
		} else if x.Op == graph.Const {
			return n.Args[1]
		}
	}
	if n.Op.IsCondition() {
		return b.simplifyCondition(n.Op, x, y)
	}
	return nil
}

func (b *builder) simplifySum(op graph.Op, x, y node) node {
	constant := x.Op == graph.Const && y.Op == graph.Const
	switch {
	case op == graph.Neg && constant:
		return b.number(0 - x.Value)
	case op == graph.Neg && x.Op == graph.Neg:
		return x.Args[0]
	case op == graph.Neg:
		return nil
	case constant && op == graph.Add:
		return b.number(x.Value + y.Value)
	case constant:
		return b.number(x.Value - y.Value)
	case is(y, 0):
		return x
	case is(x, 0) && op == graph.Add:
		return y
	case is(x, 0):
		return b.neg(y)
	case op == graph.Sub && x == y:
		return b.number(0)
	case y.Op == graph.Neg && op == graph.Add:
		return b.sub(x, y.Args[0])
	case y.Op == graph.Neg:
		return b.add(x, y.Args[0])
	}
	return nil
}

func (b *builder) simplifyProduct(op graph.Op, x, y node) node {
	constant := x.Op == graph.Const && y.Op == graph.Const
	switch {
	case is(y, 1):
		return x
	case op == graph.Pow && is(y, 2) && constant:
		return b.number(x.Value * x.Value)
	case op == graph.Pow && is(y, 2) && x.Op == graph.Neg:
		return b.square(x.Args[0])
	case op == graph.Pow:
		return nil
	case is(x, 0), op == graph.Mul && is(y, 0):
		return b.number(0)
	case constant && op == graph.Mul:
		return b.number(x.Value * y.Value)
	case constant:
		return b.number(x.Value / y.Value)
	case x.Op == graph.Neg:
		return b.neg(b.op(op, x.Args[0], y))
	case y.Op == graph.Neg:
		return b.neg(b.op(op, x, y.Args[0]))
	case is(y, -1):
		return b.neg(x)
	case op == graph.Mul && (is(x, 1) || is(x, -1)):
		return b.mul(y, x)
	}
	return nil
}

func (b *builder) simplifyCondition(op graph.Op, x, y node) node {
	constant := x.Op == graph.Const && y.Op == graph.Const
	switch goOn := op == graph.And; {
	case op == graph.Not && constant:
		return b.truth(is(x, 0))
	case op == graph.Not && x.Op == graph.Not:
		return x.Args[0]
	case op == graph.And || op == graph.Or:
		if x.Op == graph.Const && is(x, 0) != goOn || y.Op == graph.Const && is(y, 0) == goOn {
			return y
		} else if x.Op == graph.Const || y.Op == graph.Const || x == y {
			return x
		}
	case op == graph.Equal && (x == y || constant):
		return b.truth(x == y)
	case op == graph.Less && constant:
		return b.truth(x.Value < y.Value)
	case op == graph.LessEq && constant:
		return b.truth(x.Value <= y.Value)
	}
	return nil
}

func (b *builder) op(op graph.Op, args ...node) node { return b.make(graph.Node{Op: op, Args: args}) }

func (b *builder) number(value float64) node {
	return b.plain(graph.Node{Op: graph.Const, Value: value + 0})
}

func (b *builder) truth(holds bool) node {
	if holds {
		return b.number(1)
	}
	return b.number(0)
}

func (b *builder) neg(x node) node    { return b.op(graph.Neg, x) }
func (b *builder) add(x, y node) node { return b.op(graph.Add, x, y) }
func (b *builder) sub(x, y node) node { return b.op(graph.Sub, x, y) }
func (b *builder) mul(x, y node) node { return b.op(graph.Mul, x, y) }
func (b *builder) div(x, y node) node { return b.op(graph.Div, x, y) }
func (b *builder) square(x node) node { return b.op(graph.Pow, x, b.number(2)) }
func (b *builder) rest(p node) node   { return b.sub(b.number(1), p) }

// times is mul, but writes a value times itself as a square, whose sign and curvature are plain.
func (b *builder) times(x, y node) node {
	if x == y {
		return b.square(x)
	}
	return b.mul(x, y)
}

// when is the value where a condition holds, and otherwise zero.
func (b *builder) when(condition, value node) node {
	return b.op(graph.If, condition, value, b.number(0))
}

func (b *builder) position(index *graph.Index) node {
	return b.plain(graph.Node{Op: graph.Position, Index: index})
}

func (b *builder) positions(indexes []*graph.Index) (all []node) {
	for _, index := range indexes {
		all = append(all, b.position(index))
	}
	return all
}

func (b *builder) ref(s *graph.Symbol, at ...node) node {
	return b.plain(graph.Node{Op: graph.Ref, Symbol: s, Args: at, Span: s.Span})
}

func (b *builder) reduce(op graph.Op, d *graph.Domain, body node) node {
	return b.make(graph.Node{Op: op, Domain: d, Args: []node{body}})
}

// values gives some indexes their values.
type values map[*graph.Index]node

func valuesOf(indexes []*graph.Index, at []node) values {
	v := values{}
	for k, index := range indexes {
		v[index] = at[k]
	}
	return v
}

// substitute gives indexes their values in a node. A loop gets a new index where a value mentions its own.
func (b *builder) substitute(n node, v values) node {
	done := map[node]node{}
	var visit func(n node) node
	visit = func(n node) node {
		switch {
		case done[n] != nil:
		case n.Op == graph.Position && v[n.Index] != nil:
			done[n] = v[n.Index]
		case n.Domain != nil:
			made, inner := *n, maps.Clone(v)
			made.Domain = b.substituteDomain(n.Domain, inner)
			made.Args = []node{b.substitute(n.Args[0], inner)}
			done[n] = b.make(made)
		default:
			done[n] = b.mapped(n, visit)
		}
		return done[n]
	}
	return visit(n)
}

// substituteDomain also adds the indexes that it renames to v.
func (b *builder) substituteDomain(d *graph.Domain, v values) *graph.Domain {
	made, same := &graph.Domain{Indexes: slices.Clone(d.Indexes)}, true
	changed := func(n *node) bool {
		if *n == nil {
			return false
		}
		before := b.intern(*n)
		*n = b.substitute(before, v)
		return *n != before
	}
	for k, index := range d.Indexes {
		next := *index
		delete(v, index)
		from, to := changed(&next.From), changed(&next.To)
		captured := slices.ContainsFunc(slices.Collect(maps.Values(v)), func(value node) bool { return graph.Mentions(value, index) })
		if from || to || captured {
			made.Indexes[k], v[index], same = &next, b.position(&next), false
		}
	}
	if made.Where = d.Where; !changed(&made.Where) && same {
		return d
	}
	return made
}

// offset writes a subscript as a base, which may be nil, plus a constant.
func offset(n node) (base node, constant float64) {
	switch {
	case n.Op == graph.Const:
		return nil, n.Value
	case n.Op == graph.Add && n.Args[0].Op == graph.Const:
		base, constant = offset(n.Args[1])
		return base, constant + n.Args[0].Value
	case n.Op == graph.Add && n.Args[1].Op == graph.Const:
		base, constant = offset(n.Args[0])
		return base, constant + n.Args[1].Value
	case n.Op == graph.Sub && n.Args[1].Op == graph.Const:
		base, constant = offset(n.Args[0])
		return base, constant - n.Args[1].Value
	}
	return n, 0
}

// within reports whether a subscript lies in a set whatever the data.
func within(at node, set *graph.Set) bool {
	switch at.Op {
	case graph.Position:
		return at.Index.Set == set
	case graph.Count:
		return at.Set == set
	case graph.Ref:
		return at.Symbol.Member == set
	}
	return at.Op == graph.Const && at.Value >= 1 && at.Value <= float64(max(set.Size, 1))
}

// clamped keeps a reference in range, so that it may be read outside the guards that it was written in.
func (b *builder) clamped(ref node) node {
	at := slices.Clone(ref.Args)
	for k, index := range ref.Symbol.Indexes {
		if size := b.plain(graph.Node{Op: graph.Count, Set: index.Set}); !within(at[k], index.Set) {
			at[k] = b.op(graph.Max, b.number(1), b.op(graph.Min, b.op(graph.Floor, at[k]), size))
		}
	}
	return b.ref(ref.Symbol, at...)
}

// possible returns what must hold, whatever the draws, for a condition to have a truth.
func (b *builder) possible(condition node, truth bool) node {
	switch {
	case !random(condition) && truth:
		return condition
	case !random(condition):
		return b.op(graph.Not, condition)
	case condition.Op == graph.Not:
		return b.possible(condition.Args[0], !truth)
	case condition.Op != graph.And && condition.Op != graph.Or:
		return b.number(1)
	}
	op := graph.Or
	if (condition.Op == graph.And) == truth {
		op = graph.And
	}
	return b.op(op, b.possible(condition.Args[0], truth), b.possible(condition.Args[1], truth))
}

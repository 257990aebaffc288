package integrate

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// asKink returns an `if` whose branches meet where its condition turns as a line plus a hinge, or else nil.
func (p *pass) asKink(n node) node {
	if n.Op != graph.If {
		return nil
	}
	condition, yes, no := p.opened(n.Args[0]), n.Args[1], n.Args[2]
	if condition.Op != graph.Less && condition.Op != graph.LessEq {
		return nil
	}
	margin, step := p.sub(condition.Args[1], condition.Args[0]), p.sub(yes, no)
	f := polynomials{p, map[node]float64{}, map[[2]node]node{}, nil}
	f.value(margin)
	for _, leaf := range slices.Clone(f.leaves) {
		unit, rise := f.slope(margin, leaf), f.slope(step, leaf)
		if unit == nil || unit.Op != graph.Const || is(unit, 0) || rise == nil || random(rise) {
			continue
		}
		factor := p.div(rise, unit)
		if got, want := f.value(step), f.value(factor)*f.value(margin); !(math.Abs(got-want) < 1e-12*math.Abs(want)) {
			continue
		}
		if is(yes, 0) {
			no, margin = yes, p.neg(margin)
		}
		return p.add(no, p.mul(factor, p.op(graph.Max, margin, p.number(0))))
	}
	return nil
}

// polynomials reads values as arithmetic on leaves. Two that agree where each leaf has an arbitrary number are the
// same (Schwartz 1980).
type polynomials struct {
	*pass
	values map[node]float64
	slopes map[[2]node]node
	leaves []node
}

// arithmetic excludes a division by what varies, which a branch may be there to guard.
func arithmetic(n node) bool {
	return n.Op == graph.Neg || n.Op == graph.Add || n.Op == graph.Sub || n.Op == graph.Mul || n.Op == graph.Div && n.Args[1].Op == graph.Const
}

func (f *polynomials) value(n node) float64 {
	n = f.opened(n)
	v, known := f.values[n]
	switch {
	case known:
	case n.Op == graph.Const:
		v = n.Value
	case !arithmetic(n):
		f.leaves = append(f.leaves, n)
		v = 2 + math.Sin(float64(len(f.leaves)*len(f.leaves)))
	default:
		made := graph.Node{Op: n.Op}
		for _, arg := range n.Args {
			made.Args = append(made.Args, f.number(f.value(arg)))
		}
		v = f.make(made).Value
	}
	f.values[n] = v
	return v
}

// slope returns the coefficient of a leaf, or nil if the value is not linear in it.
func (f *polynomials) slope(n, leaf node) node {
	if n = f.opened(n); !arithmetic(n) {
		return f.truth(n == leaf)
	}
	k := [2]node{n, leaf}
	if slope, known := f.slopes[k]; known {
		return slope
	}
	x, y := n.Args[0], n.Args[len(n.Args)-1]
	switch first, second := f.slope(x, leaf), f.slope(y, leaf); {
	case first == nil || second == nil:
		f.slopes[k] = nil
	case n.Op == graph.Neg:
		f.slopes[k] = f.neg(first)
	case n.Op == graph.Add || n.Op == graph.Sub:
		f.slopes[k] = f.op(n.Op, first, second)
	case is(second, 0):
		f.slopes[k] = f.op(n.Op, first, y)
	case is(first, 0):
		f.slopes[k] = f.mul(x, second)
	default:
		f.slopes[k] = nil
	}
	return f.slopes[k]
}

// asLayer returns a floor or a cap on a value that already has one as hinges in what lies within, or else nil.
func (p *pass) asLayer(n node) node {
	outer, limit, sign := p.limited(n)
	if outer == nil {
		return nil
	}
	e := p.expandFully(outer)
	if len(e.terms) != 1 || len(e.terms[0].frames) > 0 || e.terms[0].weight.Op != graph.Const {
		return nil
	}
	inner, first, innerSign := p.limited(e.terms[0].atom)
	// Two hinges in a heavy tail may both be infinite.
	if inner == nil || slices.ContainsFunc(p.reads(n), func(r read) bool { return heavy(r.draw) }) {
		return nil
	}
	// The inner limit is turned into a floor.
	turn := math.Copysign(1, innerSign*e.terms[0].weight.Value)
	turned := func(n node) node { return p.mul(p.number(turn), p.add(p.mul(e.terms[0].weight, n), e.constant)) }
	value, floor, limit := turned(inner), turned(first), p.mul(p.number(turn), limit)
	high := p.larger(floor, limit)
	if sign == turn {
		return p.mul(p.number(turn), p.op(graph.Max, value, high))
	}
	layer := p.sub(p.op(graph.Max, value, floor), p.op(graph.Max, p.sub(value, high), p.number(0)))
	return p.mul(p.number(turn), p.sub(layer, p.larger(p.sub(floor, limit), p.number(0))))
}

// limited returns the operands of a max or a min of which just one is random, that one first, and 1 for a max or -1.
func (p *pass) limited(n node) (value, limit node, sign float64) {
	if n.Op != graph.Max && n.Op != graph.Min || len(n.Args) != 2 || random(n.Args[0]) == random(n.Args[1]) {
		return nil, nil, 0
	}
	if value, limit, sign = n.Args[0], n.Args[1], 1; random(limit) {
		value, limit = limit, value
	}
	if n.Op == graph.Min {
		sign = -1
	}
	return value, limit, sign
}

// larger returns that of two values, with no kink where their order is known.
func (p *pass) larger(x, y node) node {
	switch {
	case p.nonnegative(p.sub(y, x)):
		return y
	case p.nonnegative(p.sub(x, y)):
		return x
	}
	return p.op(graph.Max, x, y)
}

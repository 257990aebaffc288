package amd64

import (
	"math"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

const signBit = 1 << 63

// apply expands an operation, as its kernel in package vec does. For a fold it gives the terms of the sum.
func (x *expander) apply(op ir.Op, args []value) value {
	a, b, zero, one := args[0], args[min(1, len(args)-1)], number(0), number(1)
	switch op {
	case ir.Copy, ir.Sum:
		return a
	case ir.Add:
		return x.commuting("VADDPD", a, b)
	case ir.Sub:
		return x.binary("VSUBPD", a, b)
	case ir.Mul, ir.Dot:
		return x.commuting("VMULPD", a, b)
	case ir.Div:
		return x.binary("VDIVPD", a, b)
	case ir.MulAdd:
		return x.mulAdd(a, b, args[2])
	case ir.Neg:
		return x.binary("VXORPD", pattern(signBit), a)
	case ir.Min:
		return x.extreme("VMINPD", a, b)
	case ir.Max:
		return x.extreme("VMAXPD", a, b)
	case ir.Abs:
		return x.abs(a)
	case ir.Sign:
		unit := x.binary("VORPD", one, x.binary("VANDPD", pattern(signBit), a))
		return x.blend(comparison{a, unordered, a}, a, x.keep(x.nonzero(a), unit))
	case ir.Floor:
		return x.unary("VROUNDPD $9,", a)
	case ir.Ceil:
		return x.unary("VROUNDPD $10,", a)
	case ir.Sqrt:
		return x.unary("VSQRTPD", a)
	case ir.Hypot:
		return x.hypot(a, b)
	case ir.Chain, ir.ChainDot:
		if c, ok := x.condition(a); ok {
			return x.keep(c, b)
		}
		return x.keep(x.nonzero(a), x.commuting("VMULPD", a, b))
	case ir.Ratio:
		return x.keep(x.nonzero(b), x.binary("VDIVPD", a, b))
	case ir.Select:
		return x.blend(x.nonzero(a), b, args[2])
	case ir.DotLess:
		return x.keep(comparison{b, less, args[2]}, a)
	}
	c := comparison{a, map[ir.Op]predicate{ir.Less: less, ir.LessEq: lessEq, ir.Equal: equal, ir.NotEqual: notEqual}[op], b}
	if op == ir.Equal && b == zero {
		c = x.nonzero(a)
		c.predicate ^= opposite
	}
	result := x.keep(c, one)
	x.conditions[result.variable] = c
	return result
}

func (x *expander) unary(instruction string, a value) value {
	return x.compute(formula{instruction: instruction}, []value{a}, 0)
}

func (x *expander) binary(instruction string, a, b value) value {
	return x.compute(formula{instruction: instruction}, []value{a, b}, 1)
}

func (x *expander) commuting(instruction string, a, b value) value {
	if a.kind == inBlock {
		a, b = b, a
	}
	return x.binary(instruction, a, b)
}

func (x *expander) abs(a value) value { return x.binary("VANDPD", pattern(signBit-1), a) }

// comparison chooses lanes.
type comparison struct {
	a         value
	predicate predicate
	b         value
}

// condition returns the comparison that made a block of 0s and 1s, if it can be made again.
func (x *expander) condition(v value) (comparison, bool) {
	c, ok := x.conditions[v.variable]
	current := func(v value) bool { return v.kind != inBlock || v == x.blocks[v.parameter].memory }
	return c, ok && current(c.a) && current(c.b)
}

func (x *expander) nonzero(v value) comparison {
	if c, ok := x.condition(v); ok {
		return c
	}
	return comparison{number(0), notEqual, v}
}

// masked returns the result of a step that compares. The comparison is turned so that a block need not be loaded.
func (x *expander) masked(a action, c comparison, args ...value) value {
	if mirrored, ok := map[predicate]predicate{less: greater, lessEq: greaterEq}[c.predicate]; ok && c.a.kind == inBlock {
		c = comparison{c.b, mirrored, c.a}
	}
	return x.compute(formula{action: a, predicate: c.predicate}, append([]value{c.a, c.b}, args...), 1, 2)
}

func (x *expander) keep(c comparison, kept value) value { return x.masked(keep, c, kept) }

func (x *expander) blend(c comparison, then, otherwise value) value {
	return x.masked(blend, c, then, otherwise)
}

func (x *expander) mulAdd(a, b, c value) value {
	switch b {
	case number(1):
		return x.commuting("VADDPD", a, c)
	case number(-1):
		return x.binary("VSUBPD", c, a)
	}
	return x.commuting("VADDPD", x.commuting("VMULPD", a, b), c)
}

// extreme mends the processor's min and max, which drop a NaN in their first operand and may give -0.
func (x *expander) extreme(instruction string, a, b value) value {
	if b.isUniform() {
		a, b = b, a
	}
	if a.kind == inConstant && !math.IsNaN(math.Float64frombits(a.bits)) {
		return x.binary("VADDPD", number(0), x.binary(instruction, a, b))
	}
	return x.binary("VADDPD", x.binary(instruction, a, b), x.keep(comparison{a, unordered, a}, a))
}

// hypot divides by a power of two near the larger operand, which is exact.
func (x *expander) hypot(a, b value) value {
	larger := x.binary("VMAXPD", x.abs(a), x.abs(b))
	scale := x.binary("VANDPD", pattern(0x7ff<<52), x.binary("VMINPD", number(0x1p1000), x.binary("VMAXPD", number(0x1p-1000), larger)))
	inverse := x.binary("VPSUBQ", pattern(2046<<52), scale)
	square := func(side value) value {
		side = x.binary("VMULPD", inverse, side)
		return x.binary("VMULPD", side, side)
	}
	return x.binary("VMULPD", x.unary("VSQRTPD", x.binary("VADDPD", square(a), square(b))), scale)
}

package amd64

import (
	"math"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

const signBit = 1 << 63

// formula expands an operation, as its kernel in package vec does. For a fold it gives the terms of the sum.
func (x *expander) formula(op ir.Op, args []value) value {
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
		a = x.register(a)
		unit := x.binary("VORPD", one, x.binary("VANDPD", pattern(signBit), a))
		return x.blend(a, unordered, a, a, x.keep(zero, notEqual, a, unit))
	case ir.Floor:
		return x.unary("VROUNDPD $9,", a)
	case ir.Ceil:
		return x.unary("VROUNDPD $10,", a)
	case ir.Sqrt:
		return x.unary("VSQRTPD", a)
	case ir.Hypot:
		return x.hypot(x.register(a), x.register(b))
	case ir.Chain, ir.ChainDot:
		a = x.register(a)
		return x.keep(zero, notEqual, a, x.binary("VMULPD", a, b))
	case ir.Ratio:
		return x.keep(zero, notEqual, b, x.binary("VDIVPD", a, b))
	case ir.Select:
		return x.blend(zero, notEqual, a, b, args[2])
	case ir.DotLess:
		return x.keep(b, less, args[2], a)
	}
	return x.keep(a, map[ir.Op]string{ir.Less: less, ir.LessEq: lessEq, ir.Equal: equal, ir.NotEqual: notEqual}[op], b, one)
}

func (x *expander) unary(instruction string, a value) value {
	return x.emit(plain, instruction, fresh(a), x.operand(a))
}

func (x *expander) binary(instruction string, a, b value) value {
	return x.emit(plain, instruction, fresh(a, b), x.register(a), x.operand(b))
}

func (x *expander) commuting(instruction string, a, b value) value {
	if a.kind == inBlock {
		a, b = b, a
	}
	return x.binary(instruction, a, b)
}

func (x *expander) abs(a value) value { return x.binary("VANDPD", pattern(signBit-1), a) }

// compared returns the operands of a comparison, turned so that a block need not be loaded.
func (x *expander) compared(a value, predicate string, b value) (string, []value) {
	if mirrored := map[string]string{less: greater, lessEq: greaterEq}[predicate]; a.kind == inBlock && mirrored != "" {
		a, predicate, b = b, mirrored, a
	}
	return predicate, []value{x.register(a), x.operand(b)}
}

func (x *expander) keep(a value, predicate string, b, kept value) value {
	predicate, args := x.compared(a, predicate, b)
	return x.emit(keep, predicate, fresh(a, b, kept), append(args, x.operand(kept))...)
}

func (x *expander) blend(a value, predicate string, b, then, otherwise value) value {
	predicate, args := x.compared(a, predicate, b)
	return x.emit(blend, predicate, fresh(a, b, then, otherwise), append(args, x.operand(then), x.register(otherwise))...)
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
	a = x.register(a)
	return x.binary("VADDPD", x.binary(instruction, a, b), x.keep(a, unordered, a, a))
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

package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// Value is the result of an instruction of a Program.
type Value int32

// Every program begins with these.
const (
	zero Value = iota
	one
	draw
)

type op uint8

const (
	constant op = iota
	argument    // number a
	variable
	// weight is the density over its present value, and so 1; a is 0 for that, and otherwise 1 more than a place in a score.
	weight

	add
	sub
	mul
	div    // a/b, whose derivative is that of a times c, the reciprocal
	chain  // a*b, but 0 where a is 0
	choose // b where a holds, and otherwise c
	less   // the comparisons have their number in c
	lessEq
	equal

	power // a to the power of b, which is the same for all Y and has no derivative
	floor
	apply // the derivative number b of function at a
)

type instruction struct {
	op       op
	a, b, c  Value
	number   float64
	function tape.Op
}

// Program is a term as a list of instructions, each distinct one once. Derivatives are further instructions.
type Program struct {
	code  []instruction
	known map[instruction]Value
	// comparisons lists the places where the term may change its formula. jumps says that it may jump at one.
	comparisons []Value
	jumps       bool
	derived     map[[2]Value]Value
	// shapes has the arguments that the weight moves with.
	shapes []Value
}

func newProgram() *Program {
	p := &Program{known: map[instruction]Value{}, derived: map[[2]Value]Value{}}
	p.Constant(0)
	p.Constant(1)
	p.emit(instruction{op: variable})
	return p
}

func (p *Program) emit(in instruction) Value {
	v, known := p.known[in]
	if known {
		return v
	}
	v = Value(len(p.code))
	if p.known[in] = v; in.op >= less && in.op <= equal {
		in.c, p.comparisons = Value(len(p.comparisons)), append(p.comparisons, v)
	}
	p.code = append(p.code, in)
	return v
}

// Constant returns a number.
func (p *Program) Constant(x float64) Value { return p.emit(instruction{op: constant, number: x}) }

// Add returns a + b.
func (p *Program) Add(a, b Value) Value {
	if a, b = min(a, b), max(a, b); a == zero {
		return b
	}
	return p.emit(instruction{op: add, a: a, b: b})
}

// Sub returns a - b.
func (p *Program) Sub(a, b Value) Value {
	if b == zero {
		return a
	}
	return p.emit(instruction{op: sub, a: a, b: b})
}

// Neg returns -a.
func (p *Program) Neg(a Value) Value { return p.Sub(zero, a) }

// Mul returns a * b.
func (p *Program) Mul(a, b Value) Value {
	switch a, b = min(a, b), max(a, b); a {
	case zero:
		return zero
	case one:
		return b
	}
	return p.emit(instruction{op: mul, a: a, b: b})
}

// Div returns a / b.
func (p *Program) Div(a, b Value) Value {
	return p.emit(instruction{op: div, a: a, b: b, c: p.Pow(b, p.Constant(-1))})
}

func (p *Program) chain(a, b Value) Value {
	if a <= one || b <= one {
		return p.Mul(a, b)
	}
	return p.emit(instruction{op: chain, a: a, b: b})
}

func (p *Program) choose(condition, then, otherwise Value) Value {
	if then == otherwise {
		return then
	}
	return p.emit(instruction{op: choose, a: condition, b: then, c: otherwise})
}

// Max returns the larger of a and b.
func (p *Program) Max(a, b Value) Value {
	return p.choose(p.emit(instruction{op: less, a: a, b: b}), b, a)
}

// Min returns the smaller of a and b.
func (p *Program) Min(a, b Value) Value {
	return p.choose(p.emit(instruction{op: less, a: b, b: a}), b, a)
}

// Abs returns the magnitude of a.
func (p *Program) Abs(a Value) Value { return p.Max(a, p.Neg(a)) }

func (p *Program) compare(op op, a, b Value) Value {
	p.jumps = true
	return p.emit(instruction{op: op, a: a, b: b})
}

// Less, LessEq, Equal, NotEqual, And, Or and Not return 1 where they hold, and otherwise 0.
func (p *Program) Less(a, b Value) Value     { return p.compare(less, a, b) }
func (p *Program) LessEq(a, b Value) Value   { return p.compare(lessEq, a, b) }
func (p *Program) Equal(a, b Value) Value    { return p.compare(equal, a, b) }
func (p *Program) NotEqual(a, b Value) Value { return p.Not(p.Equal(a, b)) }
func (p *Program) And(a, b Value) Value      { return p.choose(a, b, zero) }
func (p *Program) Or(a, b Value) Value       { return p.choose(a, one, b) }
func (p *Program) Not(a Value) Value         { return p.choose(a, zero, one) }

// If returns then where the condition holds, and otherwise the other.
func (p *Program) If(condition, then, otherwise Value) Value {
	return p.choose(condition, then, otherwise)
}

// Pow returns a to the power of b. Neither Y nor a decision may move b.
func (p *Program) Pow(a, b Value) Value {
	if b == one {
		return a
	}
	return p.emit(instruction{op: power, a: a, b: b})
}

// Raise returns a to the power of any b, for a that is not negative.
func (p *Program) Raise(a, b Value) Value { return p.Exp(p.chain(b, p.Log(a))) }

// Sqrt returns the square root of a.
func (p *Program) Sqrt(a Value) Value { return p.Pow(a, p.Constant(0.5)) }

// Hypot returns the root of the sum of two squares.
func (p *Program) Hypot(a, b Value) Value {
	two := p.Constant(2)
	return p.Sqrt(p.Add(p.Pow(a, two), p.Pow(b, two)))
}

// Floor and Ceil round a. They are for counts only.
func (p *Program) Floor(a Value) Value { return p.emit(instruction{op: floor, a: a}) }
func (p *Program) Ceil(a Value) Value  { return p.Neg(p.Floor(p.Neg(a))) }

func (p *Program) apply(f tape.Op, a Value) Value {
	return p.emit(instruction{op: apply, function: f, a: a})
}

// Exp, Log, Log1p, Sin, Cos, Tanh, Lgamma, Erf, NormCDF and NormInv apply the function of that name.
func (p *Program) Exp(a Value) Value     { return p.apply(tape.Exp, a) }
func (p *Program) Log(a Value) Value     { return p.apply(tape.Log, a) }
func (p *Program) Log1p(a Value) Value   { return p.apply(tape.Log1p, a) }
func (p *Program) Sin(a Value) Value     { return p.apply(tape.Sin, a) }
func (p *Program) Cos(a Value) Value     { return p.apply(tape.Cos, a) }
func (p *Program) Tanh(a Value) Value    { return p.apply(tape.Tanh, a) }
func (p *Program) Lgamma(a Value) Value  { return p.apply(tape.Lgamma, a) }
func (p *Program) Erf(a Value) Value     { return p.apply(tape.Erf, a) }
func (p *Program) NormCDF(a Value) Value { return p.apply(tape.NormCDF, a) }
func (p *Program) NormInv(a Value) Value { return p.apply(tape.NormInv, a) }

// derive returns the derivative of v in an argument or in the variable, with every comparison held as it is.
func (p *Program) derive(v, in Value) Value {
	d, known := p.derived[[2]Value{v, in}]
	if !known {
		d = p.deriveNew(v, in)
		p.derived[[2]Value{v, in}] = d
	}
	return d
}

func (p *Program) deriveNew(v, in Value) Value {
	d := func(operand Value) Value { return p.derive(operand, in) }
	switch at := p.code[v]; at.op {
	case argument, variable:
		if v == in {
			return one
		}
	case weight:
		for k, s := range p.shapes {
			// The places in a score are p, q, pp, qp and qq. No third derivative is asked for.
			if next := Value(1 + k); s == in && at.a == 0 {
				return p.emit(instruction{op: weight, a: next})
			} else if s == in {
				return p.emit(instruction{op: weight, a: 1 + at.a + next})
			}
		}
	case add:
		return p.Add(d(at.a), d(at.b))
	case sub:
		return p.Sub(d(at.a), d(at.b))
	case mul, chain:
		return p.Add(p.chain(d(at.a), at.b), p.chain(d(at.b), at.a))
	case div:
		return p.Add(p.chain(d(at.a), at.c), p.chain(d(at.c), at.a))
	case choose:
		return p.choose(at.a, d(at.b), d(at.c))
	case power, apply:
		if inner := d(at.a); inner != zero {
			return p.chain(inner, p.slopeOf(v))
		}
	}
	return zero
}

// slopeOf returns the derivative of a function in its argument, in forms that have kernels where there are any.
func (p *Program) slopeOf(v Value) Value {
	switch at := p.code[v]; {
	case at.op == power:
		lower := p.Sub(at.b, one)
		if exponent := p.code[at.b]; exponent.op == constant {
			lower = p.Constant(exponent.number - 1)
		}
		return p.chain(at.b, p.Pow(at.a, lower))
	case at.function == tape.Exp:
		return v
	case at.function == tape.Log:
		return p.Pow(at.a, p.Constant(-1))
	case at.function == tape.Log1p:
		return p.Pow(p.Add(one, at.a), p.Constant(-1))
	case at.function == tape.NormCDF:
		return p.Mul(p.Constant(1/(math.Sqrt2*math.SqrtPi)), p.Exp(p.Mul(p.Constant(-0.5), p.Mul(at.a, at.a))))
	default:
		at.b++
		return p.emit(at)
	}
}

package main

import "strings"

// Signatures that several kernels share.
const (
	ofOne      = "(dst, a *Block)"
	ofTwo      = "(dst, a, b *Block)"
	ofThree    = "(dst, a, b, c *Block)"
	withScalar = "(dst, a *Block, s float64)"
)

// inputs are the parameters of a kernel at the lanes being worked on.
type inputs struct{ a, b, c, s, t value }

// formula gives a kernel's result lane by lane.
type formula func(e *emitter, x inputs) value

// bind loads the parameters that k has, and returns a function that gives
// their values inside a loop.
func (e *emitter) bind(k kernel) func() inputs {
	var x inputs
	blocks := map[string]*value{"a": &x.a, "b": &x.b, "c": &x.c}
	for _, name := range k.parameters() {
		switch name {
		case "s":
			x.s = e.scalar(name)
		case "t":
			x.t = e.scalar(name)
		default:
			e.pointer(name)
		}
	}
	return func() inputs {
		for name, v := range blocks {
			if m, ok := e.pointers[name]; ok {
				*v = e.current(m)
			}
		}
		return x
	}
}

// lanewise makes a kernel that stores f in dst, ways vectors at a time.
func lanewise(name, signature string, ways int, f formula) kernel {
	k := kernel{name: name, signature: signature}
	k.body = func(e *emitter) {
		current := e.bind(k)
		e.loop("next", blockBytes, ways, func() { e.store(e.pointer("dst"), f(e, current())) })
	}
	return k
}

// simple is lanewise for a formula that needs few registers.
func simple(name, signature string, f formula) kernel { return lanewise(name, signature, 4, f) }

// poison returns NaN where a is NaN and +0 elsewhere. Adding it mends the
// processor's min and max, which drop a NaN in their first operand.
func (e *emitter) poison(a value) value {
	a = e.load(a)
	return e.compare(a, unordered, a)
}

func (e *emitter) nonzero(a value) value { return e.compare(e.constant(0), notEqual, a) }

func chain(e *emitter, x inputs) value {
	a := e.load(x.a)
	return e.and(e.mul(a, x.b), e.nonzero(a))
}

func product(e *emitter, x inputs) value { return e.mul(x.a, x.b) }

func first(_ *emitter, x inputs) value { return x.a }

func arithmetic() []kernel {
	return []kernel{
		simple("Fill", "(dst *Block, s float64)", func(_ *emitter, x inputs) value { return x.s }),
		simple("Copy", ofOne, first),
		simple("Neg", ofOne, func(e *emitter, x inputs) value { return e.xor(e.pattern(1<<63), x.a) }),
		simple("Add", ofTwo, func(e *emitter, x inputs) value { return e.add(x.a, x.b) }),
		simple("Sub", ofTwo, func(e *emitter, x inputs) value { return e.sub(x.a, x.b) }),
		simple("Mul", ofTwo, product),
		simple("Div", ofTwo, func(e *emitter, x inputs) value { return e.div(x.a, x.b) }),
		simple("ScalarDiv", "(dst *Block, s float64, a *Block)", func(e *emitter, x inputs) value { return e.div(x.s, x.a) }),
		simple("Affine", "(dst, a *Block, s, t float64)", func(e *emitter, x inputs) value { return e.add(e.mul(x.s, x.a), x.t) }),
		simple("AddScaled", "(dst, a, b *Block, s float64)", func(e *emitter, x inputs) value { return e.add(e.mul(x.s, x.b), x.a) }),
		simple("MulAdd", ofThree, func(e *emitter, x inputs) value { return e.add(e.mul(x.a, x.b), x.c) }),
		simple("Min", ofTwo, func(e *emitter, x inputs) value { a := e.load(x.a); return e.add(e.min(a, x.b), e.poison(a)) }),
		simple("Max", ofTwo, func(e *emitter, x inputs) value { a := e.load(x.a); return e.add(e.max(a, x.b), e.poison(a)) }),
		simple("MinScalar", withScalar, func(e *emitter, x inputs) value { return e.add(e.min(x.s, x.a), e.poison(x.s)) }),
		simple("MaxScalar", withScalar, func(e *emitter, x inputs) value { return e.add(e.max(x.s, x.a), e.poison(x.s)) }),
		simple("Abs", ofOne, func(e *emitter, x inputs) value { return e.abs(x.a) }),
		simple("Sign", ofOne, func(e *emitter, x inputs) value {
			a := e.load(x.a)
			unit := e.or(e.and(a, e.pattern(1<<63)), e.constant(1))
			return e.or(e.and(unit, e.nonzero(a)), e.poison(a))
		}),
		simple("Floor", ofOne, func(e *emitter, x inputs) value { return e.round(down, x.a) }),
		simple("Ceil", ofOne, func(e *emitter, x inputs) value { return e.round(up, x.a) }),
		simple("Chain", ofTwo, chain),
		simple("Ratio", ofTwo, func(e *emitter, x inputs) value { return e.and(e.div(x.a, x.b), e.nonzero(x.b)) }),
	}
}

// test makes a kernel that compares a with b, or with s if its name says so.
func test(name string, p predicate) kernel {
	if strings.HasSuffix(name, "Scalar") {
		return simple(name, withScalar, func(e *emitter, x inputs) value { return e.and(e.compare(x.a, p, x.s), e.constant(1)) })
	}
	return simple(name, ofTwo, func(e *emitter, x inputs) value { return e.and(e.compare(x.a, p, x.b), e.constant(1)) })
}

func comparisons() []kernel {
	return []kernel{
		test("Less", less),
		test("LessEq", lessEq),
		test("Equal", equal),
		test("NotEqual", notEqual),
		test("LessScalar", less),
		test("LessEqScalar", lessEq),
		test("GreaterScalar", greater),
		test("GreaterEqScalar", greaterEq),
		test("EqualScalar", equal),
		simple("Select", ofThree, func(e *emitter, x inputs) value { return e.pick(e.nonzero(x.a), x.b, x.c) }),
	}
}

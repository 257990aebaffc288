package main

import "math"

// The formulas here follow their twins in package kernel step by step. The
// twins explain them.

const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

func elementary() []kernel {
	return []kernel{
		simple("Sqrt", ofOne, func(e *emitter, x inputs) value { return e.unary(e.VSQRTPD, x.a) }),
		lanewise("Hypot", ofTwo, 2, hypot),
		lanewise("Exp", ofOne, 4, exp),
		lanewise("Log", ofOne, 4, func(e *emitter, x inputs) value { return e.logEdges(x.a, e.log(x.a)) }),
		lanewise("Log1p", ofOne, 4, log1p),
	}
}

func (e *emitter) clamp(x value, low, high float64) value {
	return e.min(e.constant(high), e.max(e.constant(low), x))
}

func hypot(e *emitter, x inputs) value {
	scale := e.and(e.clamp(e.max(e.abs(x.a), e.abs(x.b)), 0x1p-1000, 0x1p1000), e.pattern(0x7ff<<52))
	inverse := e.binary(e.VPSUBQ, e.pattern(2046<<52), scale)
	a, b := e.mul(inverse, x.a), e.mul(inverse, x.b)
	return e.mul(e.unary(e.VSQRTPD, e.add(e.mul(a, a), e.mul(b, b))), scale)
}

func exp(e *emitter, in inputs) value {
	c := e.constant
	const shifter = 0x1.8p52 + 2047
	x := e.clamp(in.a, -746, 710)
	shifted := e.add(e.mul(x, c(math.Log2E)), c(shifter))
	k := e.sub(shifted, c(shifter))
	shifted = e.spill(shifted)
	r := e.sub(e.sub(x, e.mul(k, c(ln2High))), e.mul(k, c(ln2Low)))
	z := e.mul(r, r)
	odd := e.mul(r, e.horner(z, c(42), c(10080), c(332640)))
	even := e.horner(z, e.add(z, c(840)), c(75600), c(665280))
	half := e.add(e.div(odd, e.sub(even, odd)), c(0.5))
	shifted = e.load(shifted)
	low := e.immediate(e.VPSRLQ, 1, shifted)
	high := e.binary(e.VPSUBQ, shifted, low)
	return e.mul(e.mul(half, e.immediate(e.VPSLLQ, 52, low)), e.immediate(e.VPSLLQ, 52, high))
}

// log is right for positive, finite x.
func (e *emitter) log(x value) value {
	c := e.constant
	const rootHalf = 0x3fe6a09e667f3bcd
	boost := e.and(e.compare(c(0x1p-1022), greater, x), e.pattern(54<<52))
	scaled := e.mul(e.binary(e.VPADDQ, boost, c(1)), x)
	bits := e.binary(e.VPADDQ, scaled, e.pattern((1023+54)<<52-rootHalf))
	exponent := e.immediate(e.VPSRLQ, 52, e.binary(e.VPSUBQ, bits, boost))
	k := e.spill(e.sub(e.or(exponent, c(0x1p52)), c(0x1p52+1023+54)))
	f := e.sub(e.binary(e.VPADDQ, e.and(bits, e.pattern(1<<52-1)), e.pattern(rootHalf)), c(1))
	s := e.div(f, e.add(f, c(2)))
	f = e.spill(f)
	z := e.mul(s, s)
	s = e.spill(s)
	w := e.mul(z, z)
	odd := e.mul(z, e.horner(w, c(2.0/19), c(2.0/15), c(2.0/11), c(2.0/7), c(2.0/3)))
	even := e.mul(w, e.horner(w, c(2.0/17), c(2.0/13), c(2.0/9), c(2.0/5)))
	small := e.sub(e.mul(e.sub(f, e.add(odd, even)), s), e.mul(c(ln2Low), k))
	return e.add(e.sub(f, small), e.mul(c(ln2High), k))
}

// logEdges replaces y by the logarithm of x where x is not positive and finite.
func (e *emitter) logEdges(x, y value) value {
	x = e.load(x)
	zero := e.load(e.constant(0))
	y = e.max(y, e.sub(x, e.constant(math.MaxFloat64))) // only +Inf and NaN get past y
	y = e.add(y, e.and(e.compare(x, equal, zero), e.constant(math.Inf(-1))))
	return e.or(y, e.compare(x, less, zero))
}

func log1p(e *emitter, x inputs) value {
	one := e.constant(1)
	y := e.log(e.add(one, x.a))
	u := e.add(one, x.a)
	rounded := e.spill(e.sub(u, one))
	return e.logEdges(u, e.add(y, e.div(e.sub(x.a, rounded), u)))
}

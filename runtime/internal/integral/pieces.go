package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// The compiler admits a comparison only if, on each piece, its two sides differ by an affine function of one monotone
// function of Y. So it changes at one place at most, which inverting that function finds.

// form is an instruction's value on a piece: shift + scale*base, where base is Y or a function of it.
type form struct {
	shift, scale float64
	base         Value
	// degree is that of the value as a polynomial in Y whatever the arguments, or curved if it is none or above 2.
	degree int8
	// monotone says that base can be inverted, and negative that it is a power of something below zero.
	monotone, negative bool
}

const curved = 3

// piece is a range of Y on which no comparison changes.
type piece struct {
	low, high float64
	truths    uint64
	// cause is the comparison that changes at low, or zero if none does.
	cause  Value
	degree int8
}

// splitter finds the pieces of a term.
type splitter struct {
	// lost says that some comparison could not be placed.
	lost bool
	code []instruction
	// result is the term, and last the last instruction that building it made.
	result, last Value
	forms        []form
	pieces       []piece
	law          law
	args         []float64
}

func (s *splitter) split(l *law, args []float64) {
	s.law, s.args, s.pieces, s.lost = *l, args, s.pieces[:0], false
	whole := piece{}
	whole.low, whole.high = l.support()
	if _, cornered := l.formulas.(triangular); cornered {
		s.divide(zero, &whole, l.shape.p)
	}
	s.walk(zero, whole)
}

// divide walks on from an instruction in the part of a piece below t, and leaves the rest, if t is within it.
func (s *splitter) divide(from Value, p *piece, t float64) {
	if t > p.low && t < p.high {
		left := *p
		left.high, p.low, p.cause = t, t, zero
		s.walk(from, left)
	}
}

// walk works out the forms from an instruction on, and adds the pieces that it finds within p.
func (s *splitter) walk(from Value, p piece) {
	for v := from; v <= s.last; v++ {
		switch in := &s.code[v]; in.op {
		case less, lessEq, equal:
			s.compare(v, &p)
		case power:
			s.power(v, &p)
		case apply:
			s.apply(v, &p)
		default:
			s.forms[v] = s.arithmetic(v, in)
		}
	}
	p.degree = s.forms[s.result].degree
	s.pieces = append(s.pieces, p)
}

func (s *splitter) arithmetic(v Value, in *instruction) form {
	switch in.op {
	case constant:
		return form{shift: in.number}
	case argument:
		return form{shift: s.args[in.a]}
	case variable:
		return form{scale: 1, base: v, degree: 1, monotone: true}
	case weight:
		return form{shift: 1}
	case add:
		return combine(v, s.forms[in.a], s.forms[in.b], 1)
	case sub:
		return combine(v, s.forms[in.a], s.forms[in.b], -1)
	case choose:
		if s.forms[in.a].shift != 0 {
			return s.forms[in.b]
		}
		return s.forms[in.c]
	case floor:
		return form{shift: math.Floor(s.forms[in.a].shift)}
	}
	a, b := s.forms[in.a], s.forms[in.b]
	if in.op == div {
		b = s.forms[in.c]
	}
	if a.scale == 0 {
		a, b = b, a
	}
	if a.degree = min(a.degree+b.degree, curved); b.scale != 0 {
		return form{scale: 1, base: v, degree: a.degree}
	}
	a.shift, a.scale = a.shift*b.shift, times(a.scale, b.shift)
	return a
}

// combine returns a + sign*b.
func combine(v Value, a, b form, sign float64) form {
	sum := a
	switch {
	case a.scale == 0:
		sum = b
	case b.scale != 0 && a.base != b.base:
		return form{scale: 1, base: v, degree: max(a.degree, b.degree)}
	}
	sum.shift, sum.scale, sum.degree = a.shift+sign*b.shift, a.scale+sign*b.scale, max(a.degree, b.degree)
	return sum
}

// reaches returns the Y at which a monotone form has a value, which may be infinite, and whether the form rises.
func (s *splitter) reaches(f form, value float64) (t float64, rises bool) {
	for rises = true; ; {
		value, rises = (value-f.shift)/f.scale, rises == (f.scale > 0)
		in := &s.code[f.base]
		switch in.op {
		case variable:
			return value, rises
		case apply:
			value = inverse(in.function, value)
		default:
			// Mirrored where need be, it is a power of a positive number.
			exponent, negative := s.forms[in.b].shift, s.forms[f.base].negative
			if negative && math.Mod(exponent, 2) != 0 {
				value, rises = -value, !rises
			}
			if value, rises = math.Pow(max(value, 0), 1/exponent), rises == (exponent > 0); negative {
				value, rises = -value, !rises
			}
		}
		f = s.forms[in.a]
	}
}

// inverse inverts a rising function, and is infinite beyond its range.
func inverse(f tape.Op, y float64) float64 {
	switch f {
	case tape.Exp:
		return math.Log(max(y, 0))
	case tape.Log:
		return math.Exp(y)
	case tape.Log1p:
		return math.Expm1(y)
	case tape.Tanh:
		return math.Atanh(min(max(y, -1), 1))
	case tape.Erf:
		return math.Erfinv(min(max(y, -1), 1))
	case tape.NormCDF:
		return normal.Quantile(min(max(y, 0), 1))
	}
	return normal.CDF(y)
}

func (s *splitter) compare(v Value, p *piece) {
	in := &s.code[v]
	a, b := s.forms[in.a], s.forms[in.b]
	margin, holds := combine(v, b, a, -1), false
	settle := func(p *piece, holds bool) {
		if s.forms[v], p.truths = (form{}), p.truths&^(1<<in.c); holds {
			s.forms[v].shift, p.truths = 1, p.truths|1<<in.c
		}
	}
	switch {
	case margin.scale == 0:
		holds = in.op != equal && a.shift < b.shift || in.op != less && a.shift == b.shift
	case !margin.monotone:
		s.lost = true
	case in.op != equal:
		t, rises := s.reaches(margin, 0)
		if holds = rises == (t < p.high) && !math.IsNaN(t); t > p.low && t < p.high {
			left := *p
			left.high, p.low, p.cause = t, t, v
			settle(&left, !holds)
			s.walk(v+1, left)
		}
	}
	settle(p, holds)
}

// isolate divides a piece where a function's argument has a value, and reports whether the rest lies below that.
func (s *splitter) isolate(v Value, p *piece, x form, value float64) (below bool) {
	t, rises := s.reaches(x, value)
	s.divide(v, p, t)
	return rises == (t >= p.high)
}

func (s *splitter) power(v Value, p *piece) {
	in := &s.code[v]
	x, exponent := s.forms[in.a], s.forms[in.b].shift
	f := form{scale: 1, base: v, degree: curved, monotone: x.monotone}
	if x.degree == 0 || exponent == 0 || exponent == 1 || exponent == 2 && x.degree == 1 {
		f.degree = int8(times(exponent, float64(x.degree)))
	}
	if x.scale == 0 || exponent == 0 {
		f.shift, f.scale = math.Pow(x.shift, exponent), 0
	} else if x.monotone {
		f.negative = s.isolate(v, p, x, 0)
	}
	s.forms[v] = f
}

func (s *splitter) apply(v Value, p *piece) {
	// Beyond these arguments a function has levelled out. Without an edge there, a steep step could fall between nodes.
	const levelExp, levelNormal = 37, 8.5
	in := &s.code[v]
	x, function := s.forms[in.a], tape.Function{Op: in.function}
	f := form{scale: 1, base: v, degree: min(x.degree, 1) * curved, monotone: x.monotone}
	switch {
	case x.scale == 0:
		f.shift, f.scale = function.Value(x.shift), 0
	case !x.monotone:
	case in.function == tape.Sin, in.function == tape.Cos, in.function == tape.Lgamma:
		f.monotone = false
	case in.function == tape.Exp, in.function == tape.Tanh:
		s.frame(v, p, x, levelExp)
	case in.function == tape.Erf, in.function == tape.NormCDF:
		s.frame(v, p, x, levelNormal)
	default:
		s.isolate(v, p, x, function.Floor())
	}
	s.forms[v] = f
}

// frame divides a piece where an argument is level away from zero, if it gets from zero to there within one panel.
func (s *splitter) frame(v Value, p *piece, x form, level float64) {
	place := func(value float64) (t, y float64) {
		t, _ = s.reaches(x, value)
		return t, s.law.continuous.coordinate(s.law.shape, t)
	}
	width, _, _ := s.law.continuous.extent(s.law.shape)
	_, middle := place(0)
	for _, value := range [...]float64{-level, level} {
		if t, y := place(value); math.Abs(y-middle) < firstPanel*width {
			s.divide(v, p, t)
		}
	}
}

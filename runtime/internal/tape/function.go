package tape

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/sqgc/sqgc/runtime/internal/normal"
)

// Function is a smooth function of one argument.
type Function struct {
	Op       Op
	Exponent float64
}

// Value returns the function at x.
func (f Function) Value(x float64) float64 {
	switch f.Op {
	case Square:
		return x * x
	case Power:
		return math.Pow(x, f.Exponent)
	case Exp:
		return math.Exp(x)
	case Log:
		return math.Log(x)
	case Log1p:
		return math.Log1p(x)
	case Sin:
		return math.Sin(x)
	case Cos:
		return math.Cos(x)
	case Tanh:
		return math.Tanh(x)
	case Erf:
		return math.Erf(x)
	case NormCDF:
		return normal.CDF(x)
	case NormInv:
		return normal.Quantile(x)
	}
	y, _ := math.Lgamma(x)
	return y
}

// Derivatives returns the first and the second at x, where the function is y.
func (f Function) Derivatives(x, y float64) (first, second float64) {
	switch p := f.Exponent; f.Op {
	case Square:
		return 2 * x, 2
	case Power:
		if x == 0 {
			return p * math.Pow(x, p-1), p * (p - 1) * math.Pow(x, p-2)
		}
		return p * y / x, p * (p - 1) * y / x / x
	case Exp:
		return y, y
	case Log:
		return 1 / x, -1 / (x * x)
	case Log1p:
		return 1 / (1 + x), -1 / ((1 + x) * (1 + x))
	case Sin:
		return math.Cos(x), -y
	case Cos:
		return -math.Sin(x), -y
	case Tanh:
		return 1 - y*y, -2 * y * (1 - y*y)
	case Erf:
		first = 2 / math.SqrtPi * math.Exp(-x*x)
		return first, -2 * x * first
	case NormCDF:
		first = normal.Density(x)
		return first, -x * first
	case NormInv:
		first = 1 / normal.Density(y)
		return first, y * first * first
	}
	if !(x > 0) {
		return math.NaN(), math.NaN()
	}
	return mathext.Digamma(x), mathext.Zeta(2, x)
}

// Floor returns the argument below which the function is not defined, or -Inf.
func (f Function) Floor() float64 {
	switch {
	case f.Op == Log, f.Op == NormInv, f.Op == Power && f.Exponent != math.Trunc(f.Exponent):
		return 0
	case f.Op == Log1p:
		return -1
	}
	return math.Inf(-1)
}

// Shape bounds a function and its first two derivatives. Of those, only the signs are told.
type Shape struct{ Value, Slope, Curvature Interval }

// On returns the function's shape on the part of an interval where it is defined.
func (f Function) On(x Interval) Shape {
	x.Low, x.High = max(x.Low, f.Floor()), max(x.High, f.Floor())
	rising := Interval{f.Value(x.Low), f.Value(x.High)}
	switch f.Op {
	case Square:
		return Function{Power, 2}.On(x)
	case Power:
		return f.power(x)
	case Exp:
		return Shape{rising, Positive(), Positive()}
	case Log, Log1p:
		return Shape{rising, Positive(), Negative()}
	case Tanh, Erf, NormCDF:
		return Shape{rising, Positive(), x.Times(Negative())}
	case NormInv:
		rising = Interval{f.Value(min(x.Low, 1)), f.Value(min(x.High, 1))}
		return Shape{rising, Positive(), rising.Times(Positive())}
	case Sin, Cos:
		return Shape{Interval{-1, 1}, Whole(), Whole()}
	}
	if x.Low >= 0 {
		return Shape{Whole(), Whole(), Positive()}
	}
	return Shape{Whole(), Whole(), Whole()}
}

func (f Function) power(x Interval) Shape {
	p, odd := f.Exponent, math.Mod(f.Exponent, 2) != 0
	if p < 0 && x.Low < 0 && x.High >= 0 { // across a pole
		return Shape{Whole(), Whole(), Whole()}
	}
	if x.Low == 0 {
		x.Low = 0 // not -0, whose odd powers are negative
	}
	a, b := f.Value(x.Low), f.Value(x.High)
	value := Interval{min(a, b), max(a, b)}
	if x.Low < 0 && x.High > 0 {
		value.Low = min(value.Low, 0)
	}
	// The signs of x to the power of p, and to the power of p - 1.
	own, lower := Positive(), x.Times(Positive())
	if odd {
		own, lower = lower, own
	}
	return Shape{value, lower.Times(Point(p)), own.Times(Point(p * (p - 1)))}
}

package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Gamma sets dst to the quantiles of u for the gamma distribution of scale 1.
func Gamma(dst, u, shape *vec.Block) {
	var d vec.Block
	vec.Fill(&d, endless)
	logitQuantiles(&d, u, shape, &d)
	vec.Exp(&d, &d)
	vec.Mul(dst, &d, shape)
}

// Beta sets dst to the quantiles of u for the beta distribution.
func Beta(dst, u, a, b *vec.Block) {
	var d vec.Block
	logitQuantiles(&d, u, a, b)
	vec.Neg(&d, &d)
	vec.Exp(&d, &d)
	vec.MulAdd(&d, &d, b, a)
	vec.Div(dst, a, &d)
}

// Student sets dst to the quantiles of u for Student's t distribution.
func Student(dst, u, df *vec.Block) {
	var d vec.Block
	vec.Affine(&d, df, 0.5, 0)
	logitQuantiles(&d, u, &d, &d)
	halfSinh(&d, &d)
	vec.Sqrt(dst, df)
	vec.Mul(dst, dst, &d)
}

// halfSinh sets dst = sinh(d/2), with a relative error below 1e-12.
func halfSinh(dst, d *vec.Block) {
	var x, large, other vec.Block
	vec.Affine(&x, d, 0.5, 0)
	vec.Exp(&large, &x)
	vec.ScalarDiv(&other, -0.5, &large)
	vec.AddScaled(&large, &other, &large, 0.5)
	// Near 0 that difference cancels, and two terms of the series are enough.
	vec.Mul(&other, &x, &x)
	vec.Affine(dst, &other, 1.0/6, 1)
	vec.Mul(dst, dst, &x)
	vec.LessScalar(&other, &other, 1e-6)
	vec.Select(dst, &other, dst, &large)
}

// logitQuantiles sets dst, which may be a or b but not u, to the quantiles of
// the logit distribution.
func logitQuantiles(dst, u, a, b *vec.Block) {
	if constant(a) && constant(b) {
		sharedQuantiles(dst, u, a[0], b[0])
		return
	}
	var z vec.Block
	Normal(&z, u)
	for i := range dst {
		if positive(a[i]) && positive(b[i]) {
			l := newLogit(a[i], b[i])
			dst[i] = l.quantile(u[i], z[i])
		} else {
			dst[i] = math.NaN()
		}
	}
}

// sharedQuantiles is logitQuantiles for lanes that have one distribution.
func sharedQuantiles(dst, u *vec.Block, a, b float64) {
	if !positive(a) || !positive(b) {
		vec.Fill(dst, math.NaN())
		return
	}
	var c curve
	l, z := newLogit(a, b), new(vec.Block)
	Normal(z, u)
	fitted := true
	switch {
	case l.a >= asymptotic:
		terms := l.expansion()
		for k := 0; k < len(terms); k += 2 { // a swap mirrors both z and d
			terms[k] *= l.sign
		}
		kernel.Polynomial(dst, z, terms[:])
	case l.a >= smoothEnough && c.fit(&l):
		c.evaluate(dst, z, l.sign)
	default:
		fitted = false
	}
	for i := range dst {
		if !fitted || !(math.Abs(z[i]) <= reach) {
			dst[i] = l.quantile(u[i], z[i])
		}
	}
}

// smoothEnough is the argument below which a curve runs out of nodes.
const smoothEnough = 0.15

func positive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// GammaSlope sets dst to the derivative of [Gamma] in shape at fixed u.
func GammaSlope(dst, u, shape *vec.Block) {
	var d, slope vec.Block
	vec.Fill(&d, endless)
	logitSlopes(&d, &slope, u, shape, &d, nudge, 0)
	vec.Exp(&d, &d)
	vec.Affine(&slope, &slope, 1, 1)
	vec.Chain(dst, &d, &slope)
}

// BetaSlopeA sets dst to the derivative of [Beta] in a at fixed u.
func BetaSlopeA(dst, u, a, b *vec.Block) {
	var d, slope vec.Block
	logitSlopes(&d, &slope, u, a, b, nudge, 0)
	vec.Affine(&slope, &slope, 1, 1)
	vec.Div(&slope, &slope, a)
	betaChain(dst, &d, &slope, a, b)
}

// BetaSlopeB sets dst to the derivative of [Beta] in b at fixed u.
func BetaSlopeB(dst, u, a, b *vec.Block) {
	var d, slope vec.Block
	logitSlopes(&d, &slope, u, a, b, 0, nudge)
	vec.Affine(&slope, &slope, 1, -1)
	vec.Div(&slope, &slope, b)
	betaChain(dst, &d, &slope, a, b)
}

// betaChain turns the slope of log(x/(1-x)) into the slope of x. It overwrites d.
func betaChain(dst, d, slope, a, b *vec.Block) {
	vec.Exp(d, d)
	for i := range d {
		odds := d[i] * a[i] / b[i]
		d[i] = 1 / (odds + 2 + 1/odds) // x(1-x)
	}
	vec.Chain(dst, d, slope)
}

// StudentSlope sets dst to the derivative of [Student] in df at fixed u.
func StudentSlope(dst, u, df *vec.Block) {
	var d, slope vec.Block
	vec.Affine(&d, df, 0.5, 0)
	logitSlopes(&d, &slope, u, &d, &d, nudge, nudge)
	for i := range dst {
		dst[i] = math.Cosh(d[i]/2) * (math.Tanh(d[i]/2) + slope[i]) / (2 * math.Sqrt(df[i]))
	}
}

// nudge is the relative step of the central differences. Differences of the
// logit, which is mild in its arguments, give about six digits.
const nudge = 1e-4

// logitSlopes sets d to the logit quantiles, and slope to their derivative in
// the logarithm of whichever arguments are nudged. d may be a or b.
func logitSlopes(d, slope, u, a, b *vec.Block, nudgeA, nudgeB float64) {
	var up, down, other vec.Block
	vec.Affine(&up, a, 1+nudgeA, 0)
	vec.Affine(&other, b, 1+nudgeB, 0)
	logitQuantiles(&up, u, &up, &other)
	vec.Affine(&down, a, 1-nudgeA, 0)
	vec.Affine(&other, b, 1-nudgeB, 0)
	logitQuantiles(&down, u, &down, &other)
	vec.Sub(slope, &up, &down)
	vec.Affine(slope, slope, 0.5/nudge, 0)
	vec.Add(d, &up, &down)
	vec.Affine(d, d, 0.5, 0)
}

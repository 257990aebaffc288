package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// reach bounds the normal quantiles that a curve covers; 99.7% lie within it.
const reach = 3

// leja orders the nodes so that each lies where the polynomial through the
// earlier ones is least sure.
var leja = [...]float64{0, 3, -3, -1.73, 1.98, -2.52, 2.61, 0.92, -0.96, -2.83, 2.86, 1.44, -2.14, -0.47, 2.33, -2.94, 0.49, 2.95, -1.38, -2.68}

// curve gives the quantiles of a logit distribution as a polynomial in the
// normal quantile, so that a dozen root searches serve a whole block. It is a
// Hermite interpolant in Newton's form.
type curve struct {
	nodes        int
	coefficients [2 * len(leja)]float64
}

// fit adds nodes until the curve predicts the next one to within a few parts
// in 10^9 of a standard deviation, and reports whether it got that far.
func (c *curve) fit(l *logit) bool {
	flattest := math.Inf(1)
	for n, z := range &leja {
		tail := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
		predicted, predictedSlope, basis, basisSlope := c.extend(z)
		start := predicted
		if n < 4 {
			start = l.guess(tail, z)
		}
		d := l.solve(tail, z > 0, start)
		slope := math.Exp(-z*z/2 - logRootTwoPi - l.at(d).logDensity)
		level := (d - predicted) / basis
		tilt := (slope - predictedSlope - level*basisSlope) / basis
		c.coefficients[2*n], c.coefficients[2*n+1] = level, tilt
		c.nodes++
		flattest = min(flattest, slope)
		if n > 2 && (math.Abs(level)+math.Abs(tilt))*basis < 5e-9*flattest {
			return true
		}
	}
	return false
}

// extend returns the curve at z and the product of squared distances from its
// nodes, each with its derivative.
func (c *curve) extend(z float64) (value, slope, basis, basisSlope float64) {
	basis = 1
	for i, coefficient := range c.coefficients[:2*c.nodes] {
		value += coefficient * basis
		slope += coefficient * basisSlope
		distance := z - leja[i/2]
		basis, basisSlope = basis*distance, basisSlope*distance+basis
	}
	return value, slope, basis, basisSlope
}

// evaluate sets dst to the curve at sign*z, times sign.
func (c *curve) evaluate(dst, z *vec.Block, sign float64) {
	var distance, line vec.Block
	vec.Fill(dst, 0)
	for n := c.nodes - 1; n >= 0; n-- {
		vec.Affine(&distance, z, sign, -leja[n])
		vec.Affine(&line, &distance, sign*c.coefficients[2*n+1], sign*c.coefficients[2*n])
		vec.Mul(&distance, &distance, &distance)
		vec.MulAdd(dst, dst, &distance, &line)
	}
}

package vec

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/internal/normal"
)

const (
	// millsShift places the centre of the map t = (z - millsShift) / (z + millsShift).
	millsShift = 5
	// lastDeviation is a distance at which the normal density is already zero as a float64.
	lastDeviation = 40
)

// mills is the Chebyshev fit of (z + millsShift) * P(Z > z) * exp(z²/2) in t, for z from 0 to lastDeviation, from the
// constant up. Its error is below 1e-15. The map is that of Shepherd and Laframboise (1981).
var mills = [...]float64{
	0.769193049750063, -0.6653825028900567, 0.49530561596997386, -0.31353315667129955,
	0.16502036617051113, -0.06911863870640436, 0.020795066797416595, -0.0029933767701593532,
	-0.0007978693739469138, 0.0005448990707733159, -5.937586780212169e-05, -4.976288868029808e-05,
	1.6681694446690882e-05, 3.981274923141603e-06, -2.770264894685992e-06, -3.376318795644607e-07,
	4.343124300104718e-07, 4.385236079192329e-08, -6.65400740125251e-08, -1.0623937439932971e-08,
	7.573702456952603e-09, 2.2061860857956886e-09,
}

// NormTail sets tail to the probability that a standard normal exceeds |a|, and density to its density at a. Their
// relative error is below 1e-15 times 1 + a².
func NormTail(tail, density, a *Block) {
	var z, inverse, t Block
	Abs(&z, a)
	MinScalar(&z, &z, lastDeviation)
	Affine(&inverse, &z, 1, millsShift)
	ScalarDiv(&inverse, 1, &inverse)
	Affine(&t, &inverse, -2*millsShift, 1)
	kernel.Polynomial(tail, &t, mills[:])
	Mul(&z, &z, &z)
	Affine(&z, &z, -0.5, 0)
	Exp(&z, &z)
	Mul(tail, tail, &inverse)
	Mul(tail, tail, &z)
	Affine(density, &z, 1/(math.Sqrt2*math.SqrtPi), 0)
}

// NormCDF sets dst to the standard normal distribution function at a.
func NormCDF(dst, a *Block) {
	var tail, rest, below Block
	NormTail(&tail, &rest, a)
	Affine(&rest, &tail, -1, 1)
	LessScalar(&below, a, 0)
	Select(dst, &below, &tail, &rest)
}

// NormInv sets dst to the standard normal quantile of a, and to NaN where a is no probability.
func NormInv(dst, a *Block) { apply(dst, a, normal.Quantile) }

// Erf sets dst to the error function of a.
func Erf(dst, a *Block) { apply(dst, a, math.Erf) }

package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// logRootTwoPi is log √(2π).
const logRootTwoPi = 0.918938533204672741780329736406

// Normal sets dst to the standard normal quantiles of u, with a relative error
// below 1e-9.
func Normal(dst, u *vec.Block) {
	if !kernel.Normal(dst, u) {
		patchNormal(dst, u)
	}
}

// Exponential sets dst to the quantiles of u for the exponential distribution
// of mean 1, with a relative error below 3e-9.
func Exponential(dst, u *vec.Block) {
	if !kernel.Exponential(dst, u) {
		patchExponential(dst, u)
	}
}

// The patches handle the blocks that have a lane beyond a kernel's table: one in a thousand, but nearly all that look at
// the tails. The other lanes get the values that they have in any other block, while standIn takes that lane's place.
const standIn = 0.25

func patchNormal(dst, u *vec.Block) {
	var p, within, tail, sign vec.Block
	vec.Affine(&p, u, -1, 1)
	vec.Min(&p, &p, u)
	vec.GreaterEqScalar(&within, &p, 0x1p-17)
	vec.LessScalar(&sign, &p, 0.5)
	vec.Mul(&within, &within, &sign)

	vec.Log(&tail, &p)
	vec.Affine(&tail, &tail, -2, 0)
	vec.Sqrt(&tail, &tail)
	vec.Affine(&tail, &tail, 1/2.25, -7/2.25)
	kernel.Polynomial(&tail, &tail, nearTail[:])
	for i, at := range &p {
		if !(at > 0x1p-60 && at < 0.5) {
			tail[i] = farTail(at)
		}
	}
	vec.LessScalar(&sign, u, 0.5)
	vec.Affine(&sign, &sign, -2, 1)
	vec.Mul(&tail, &tail, &sign)

	vec.Fill(&p, standIn)
	vec.Select(dst, &within, u, &p)
	kernel.Normal(dst, dst)
	vec.Select(dst, &within, dst, &tail)
}

func patchExponential(dst, u *vec.Block) {
	given := *u
	var beyond [vec.Size]bool
	for i, x := range &given {
		if dst[i], beyond[i] = x, !(1-x >= 0x1p-16 && 1-x < 1); beyond[i] {
			dst[i] = standIn
		}
	}
	kernel.Exponential(dst, dst)
	for i, x := range &given {
		switch {
		case !beyond[i]:
		case !(x >= 0 && x <= 1):
			dst[i] = math.NaN()
		default:
			dst[i] = -math.Log1p(-x)
		}
	}
}

// nearTail is the Chebyshev interpolant, from the constant up, of the z that is exceeded with probability exp(-t²/2), in
// (t - 7) / 2.25 from -1 to 1. Its relative error is below 1e-13. Weighted samples have many draws there.
var nearTail = [...]float64{
	6.584003294400035, 2.340415760024197, -0.022545639638023973, 0.005936723744928152,
	-0.001611016281818367, 0.0004457386905789562, -0.00012504322672590718, 3.5450537495762546e-05,
	-1.0134218712209986e-05, 2.921480529494147e-06, -8.534193796094769e-07, 2.4608061721664853e-07,
	-6.581956313311821e-08, 2.1445885067805648e-08, -9.66247171163559e-09, 2.2992026060819626e-09,
}

// farTail returns the z that is exceeded with probability p, for p = 1/2 or beyond nearTail. It takes Newton steps on the
// logarithm of the tail, which Laplace's continued fraction gives without underflow.
func farTail(p float64) float64 {
	switch {
	case !(p >= 0):
		return math.NaN()
	case p == 0:
		return math.Inf(1)
	case p == 0.5:
		return 0
	}
	target := math.Log(p*0x1p64) - 64*math.Ln2 // math.Log can be wrong on subnormal numbers
	z := math.Sqrt(-2*target - math.Log(-4*math.Pi*target))
	for range 3 {
		hazard := z
		for k := 24.0; k > 0; k-- {
			hazard = z + k/hazard
		}
		z += (-z*z/2 - logRootTwoPi - math.Log(hazard) - target) / hazard
	}
	return z
}

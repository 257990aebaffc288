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
		patch(dst, u, false)
	}
}

// Exponential sets dst to the quantiles of u for the exponential distribution
// of mean 1, with a relative error below 3e-9.
func Exponential(dst, u *vec.Block) {
	if !kernel.Exponential(dst, u) {
		patch(dst, u, true)
	}
}

// patch handles the one block in a thousand that has a lane beyond the kernel's
// table. The other lanes get the values that they have in any other block.
func patch(dst, u *vec.Block, exponential bool) {
	const standIn = 0.25
	given := *u
	var beyond [vec.Size]bool
	for i, x := range &given {
		if exponential {
			beyond[i] = !(1-x >= 0x1p-16 && 1-x < 1)
		} else {
			beyond[i] = !(min(x, 1-x) >= 0x1p-17 && min(x, 1-x) < 0.5)
		}
		if dst[i] = x; beyond[i] {
			dst[i] = standIn
		}
	}
	if exponential {
		kernel.Exponential(dst, dst)
	} else {
		kernel.Normal(dst, dst)
	}
	for i, x := range &given {
		switch {
		case !beyond[i]:
		case !(x >= 0 && x <= 1):
			dst[i] = math.NaN()
		case exponential:
			dst[i] = -math.Log1p(-x)
		default:
			dst[i] = math.Copysign(normalTail(min(x, 1-x)), x-0.5)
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

// normalTail returns the z that is exceeded with probability p, for p = 1/2 or
// below 2^-17. Beyond nearTail it takes Newton steps on the logarithm of the tail, which
// Laplace's continued fraction gives without underflow.
func normalTail(p float64) float64 {
	switch p {
	case 0:
		return math.Inf(1)
	case 0.5:
		return 0
	}
	if p > 0x1p-60 {
		return horner((math.Sqrt(-2*math.Log(p))-7)/2.25, nearTail[:])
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

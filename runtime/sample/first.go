package sample

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/vec"
	"gonum.org/v1/gonum/mathext"
)

// Plain fills dst with independent uniforms strictly inside (0, 1).
func Plain(dst *vec.Block, key uint64, stream, block int) {
	s := Key(key, uint64(stream), uint64(block))
	for i := range dst {
		s += golden
		dst[i] = (float64(mix(s)>>12) + 0.5) / (1 << 52)
	}
}

func nested(x uint32, s uint64) uint32 {
	x ^= x * 0x3d20adea
	x += uint32(s)
	x *= uint32(s>>32) | 1
	x ^= x * 0x05526c56
	return x ^ x*0x53a22864
}

// Quasi fills dst with points 64*block to 64*block+63 of one dimension of a randomised low-discrepancy sequence.
func Quasi(dst *vec.Block, key uint64, stream, block int) {
	s := Key(key, uint64(stream))
	for i := range dst {
		n := bits.Reverse32(nested(bits.Reverse32(uint32(block*vec.Size+i)), s))
		dst[i] = (float64(bits.Reverse32(nested(n, mix(s)))) + 0.5) / (1 << 32)
	}
}

// Normal sets dst to the standard normal quantiles of u.
func Normal(dst, u *vec.Block) {
	for i := range dst {
		dst[i] = -math.Sqrt2 * math.Erfcinv(2*u[i])
	}
}

// Exponential sets dst to the quantiles of u for the exponential distribution of mean 1.
func Exponential(dst, u *vec.Block) {
	for i := range dst {
		dst[i] = -math.Log1p(-u[i])
	}
}

// Gamma sets dst to the quantiles of u for the gamma distribution of scale 1.
func Gamma(dst, u, shape *vec.Block) {
	for i := range dst {
		if shape[i] > 0 {
			dst[i] = mathext.GammaIncRegInv(shape[i], u[i])
		} else {
			dst[i] = math.NaN()
		}
	}
}

// Beta sets dst to the quantiles of u for the beta distribution.
func Beta(dst, u, a, b *vec.Block) {
	for i := range dst {
		if a[i] > 0 && b[i] > 0 {
			dst[i] = mathext.InvRegIncBeta(a[i], b[i], u[i])
		} else {
			dst[i] = math.NaN()
		}
	}
}

// Student sets dst to the quantiles of u for Student's t distribution.
func Student(dst, u, df *vec.Block) {
	for i := range dst {
		if df[i] > 0 {
			x := mathext.InvRegIncBeta(df[i]/2, 0.5, 2*min(u[i], 1-u[i]))
			dst[i] = math.Copysign(math.Sqrt(df[i]*(1-x)/x), u[i]-0.5)
		} else {
			dst[i] = math.NaN()
		}
	}
}

func search(u, high float64, cdf func(float64) float64) float64 {
	low := -1.0
	for high-low > 1 {
		if k := math.Floor((low + high) / 2); cdf(k) >= u {
			high = k
		} else {
			low = k
		}
	}
	return high
}

// Poisson sets dst to the quantiles of u for the Poisson distribution.
func Poisson(dst, u, rate *vec.Block) {
	for i := range dst {
		if r := rate[i]; r >= 0 && r < 1e15 {
			dst[i] = search(u[i], math.Ceil(r+10*math.Sqrt(r)+30), func(k float64) float64 { return mathext.GammaIncRegComp(k+1, r) })
		} else {
			dst[i] = math.NaN()
		}
	}
}

// Binomial sets dst to the quantiles of u for the binomial distribution.
func Binomial(dst, u, n, p *vec.Block) {
	for i := range dst {
		if n, p := n[i], p[i]; n >= 0 && n < 1e15 && n == math.Floor(n) && p >= 0 && p <= 1 {
			dst[i] = search(u[i], n, func(k float64) float64 { return mathext.RegIncBeta(n-k, k+1, 1-p) })
		} else {
			dst[i] = math.NaN()
		}
	}
}

func slope(dst, arg *vec.Block, f func(dst, arg *vec.Block)) {
	var up, down vec.Block
	vec.Affine(&up, arg, 1+1e-5, 0)
	vec.Affine(&down, arg, 1-1e-5, 0)
	f(&up, &up)
	f(&down, &down)
	for i := range dst {
		dst[i] = (up[i] - down[i]) / (2e-5 * arg[i])
	}
}

// GammaSlope sets dst to the derivative of Gamma in shape at fixed u.
func GammaSlope(dst, u, shape *vec.Block) {
	slope(dst, shape, func(d, x *vec.Block) { Gamma(d, u, x) })
}

// BetaSlopeA sets dst to the derivative of Beta in a at fixed u.
func BetaSlopeA(dst, u, a, b *vec.Block) {
	slope(dst, a, func(d, x *vec.Block) { Beta(d, u, x, b) })
}

// BetaSlopeB sets dst to the derivative of Beta in b at fixed u.
func BetaSlopeB(dst, u, a, b *vec.Block) {
	slope(dst, b, func(d, x *vec.Block) { Beta(d, u, a, x) })
}

// StudentSlope sets dst to the derivative of Student in df at fixed u.
func StudentSlope(dst, u, df *vec.Block) {
	slope(dst, df, func(d, x *vec.Block) { Student(d, u, x) })
}

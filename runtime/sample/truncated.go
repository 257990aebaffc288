package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Truncated sets dst to the quantiles of u for the standard normal distribution, given that it lies from low to high.
func Truncated(dst, u, low, high *vec.Block) {
	t := normal.Truncate(low[0], high[0])
	// Where the range holds the centre and much of the mass, the plain quantile loses no digit that matters.
	if constant(low) && constant(high) && t.Low < 1 && t.High > -1 && t.LogMass > -3 && vec.Largest(u) < 1-0x1p-20 {
		vec.Affine(dst, u, math.Exp(t.LogMass), normal.CDF(t.Low))
		Normal(dst, dst)
		vec.MaxScalar(dst, dst, t.Low)
		vec.MinScalar(dst, dst, t.High)
		return
	}
	for i := range dst {
		if low[i] != t.Low || high[i] != t.High {
			t = normal.Truncate(low[i], high[i])
		}
		dst[i] = t.Quantile(u[i], 1-u[i])
	}
}

// TruncatedSlopeA sets dst to the derivative of [Truncated] in low at fixed u.
func TruncatedSlopeA(dst, u, low, high *vec.Block) {
	var share vec.Block
	vec.Affine(&share, u, -1, 1)
	truncatedSlope(dst, u, low, high, low, &share)
}

// TruncatedSlopeB sets dst to the derivative of [Truncated] in high at fixed u.
func TruncatedSlopeB(dst, u, low, high *vec.Block) { truncatedSlope(dst, u, low, high, high, u) }

// truncatedSlope multiplies share by the density at an end over that at the quantile.
func truncatedSlope(dst, u, low, high, end, share *vec.Block) {
	var z, sum vec.Block
	Truncated(&z, u, low, high)
	vec.Add(&sum, &z, end)
	vec.Sub(&z, &z, end)
	vec.Mul(&z, &z, &sum)
	vec.Affine(&z, &z, 0.5, 0)
	vec.Exp(&z, &z)
	vec.Mul(dst, &z, share)
}

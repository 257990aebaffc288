package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Logit is the distribution of log(x/(1-x)) - log(a/b), where x is beta(a, b). With an infinite b it is that of
// log(x/a), where x is gamma(a). It serves exact integration.
type Logit struct{ logit logit }

// NewLogit returns the distribution for positive a and b.
func NewLogit(a, b float64) Logit { return Logit{newLogit(a, min(b, endless))} }

// Tails returns the probabilities below and above d, each to its own relative accuracy.
func (l *Logit) Tails(d float64) (below, above float64) {
	p := &l.logit
	at := p.at(p.sign * d)
	upper := at.x*(p.a+p.b+2) >= p.a+1
	tail := 0.0
	if at.logDensity > -800 {
		tail, _ = p.logTail(at, upper)
		tail = min(math.Exp(tail), 1)
	}
	if upper == (p.sign > 0) {
		return 1 - tail, tail
	}
	return tail, 1 - tail
}

// Density returns the density at d, and the derivative of its logarithm.
func (l *Logit) Density(d float64) (density, slope float64) {
	at := l.logit.at(l.logit.sign * d)
	return math.Exp(at.logDensity), l.logit.sign * at.score
}

// Densities sets dst, which must not be d, to the densities at d.
func (l *Logit) Densities(dst, d *vec.Block) {
	// The kernels have no expm1, and the error of going without grows with a.
	const mild = 100
	p := &l.logit
	if p.a > mild || vec.Largest(d) > 600 || vec.Smallest(d) < -600 {
		for i := range dst {
			dst[i], _ = l.Density(d[i])
		}
		return
	}
	var growth vec.Block
	vec.Affine(dst, d, p.sign, 0)
	vec.Exp(&growth, dst)
	vec.Affine(&growth, &growth, p.p, -p.p)
	vec.Log1p(&growth, &growth)
	vec.Affine(dst, dst, p.a, p.logPeak)
	vec.AddScaled(dst, dst, &growth, -(p.a + p.b))
	vec.Exp(dst, dst)
}

// Quantile returns the d that has these probabilities below and above it.
func (l *Logit) Quantile(below, above float64) float64 {
	p, tail := &l.logit, min(below, above)
	z := math.Copysign(normal.Quantile(tail), below-above)
	if tail == 0 {
		return z
	}
	z *= p.sign
	return p.sign * p.solve(tail, !math.Signbit(z), p.guess(tail, z))
}

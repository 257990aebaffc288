package vec

import "github.com/sqgc/sqgc/runtime/internal/kernel"

// Sum returns the sum of the lanes.
func Sum(a *Block) float64 { return kernel.Sum(a) }

// Dot returns the sum of a * b.
func Dot(a, b *Block) float64 { return kernel.Dot(a, b) }

// ChainDot returns the sum of adjoint * partial over the lanes where adjoint is not 0.
func ChainDot(adjoint, partial *Block) float64 { return kernel.ChainDot(adjoint, partial) }

// DotLess returns the sum of w over the lanes where a < b.
func DotLess(w, a, b *Block) float64 { return kernel.DotLess(w, a, b) }

// DotLessScalar returns the sum of w over the lanes where a < s.
func DotLessScalar(w, a *Block, s float64) float64 { return kernel.DotLessScalar(w, a, s) }

// DotGreaterScalar returns the sum of w over the lanes where a > s.
func DotGreaterScalar(w, a *Block, s float64) float64 { return kernel.DotGreaterScalar(w, a, s) }

// AddMaxLines adds scale * max(s1*z + t1, s2*z + t2) to y, and returns the sum
// of w over the lanes where the first line is the greater. It is the value and
// the derivative of a newsvendor term in one pass, with the bits that Affine,
// Max, AddScaled and DotLess would give.
func AddMaxLines(y, z, w *Block, scale, s1, t1, s2, t2 float64) float64 {
	return kernel.AddMaxLines(y, z, w, scale, s1, t1, s2, t2)
}

// Tail returns the sum of w * max(y-t, 0), or NaN if any y is NaN. It sets
// adjoint to scale*w where y > t, to scale*w*tie where y == t and to 0 elsewhere.
// These are the value and the derivative of a CVaR in one pass.
func Tail(adjoint, y, w *Block, t, tie, scale float64) (excess float64) {
	return kernel.Tail(adjoint, y, w, t, tie, scale)
}

// Largest returns the largest lane, or NaN if any lane is NaN.
func Largest(a *Block) float64 { return kernel.Largest(a) }

// Smallest returns the smallest lane, or NaN if any lane is NaN.
func Smallest(a *Block) float64 { return kernel.Smallest(a) }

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
// Max, AddScaled and DotLess would give. Only solvers of the first release call it.
func AddMaxLines(y, z, w *Block, scale, s1, t1, s2, t2 float64) float64 {
	return kernel.AddMaxLines(y, z, w, scale, s1, t1, s2, t2)
}

// AddDistances adds to y scale times the length of the vector (s1*z1 + t1, s2*z2 + t2),
// and returns the sums of w times that length's derivatives in t1 and t2, which
// count as 0 at the origin. It is a term of a location problem in one pass.
// Unlike [Hypot], it overflows from lengths of 1e154 on, and takes those below 1e-162 for 0.
// Only solvers of the first release call it.
func AddDistances(y, z1, z2, w *Block, scale, s1, t1, s2, t2 float64) (first, second float64) {
	return kernel.AddDistances(y, z1, z2, w, scale, s1, t1, s2, t2)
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

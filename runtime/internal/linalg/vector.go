// Package linalg is the linear algebra that the solvers share: vectors, sparse matrices, an ordering, factorisations
// and a scaling. Sums are taken in one fixed order on every machine, which gonum's assembly does not promise.
//
// Workspaces only grow, so work on a problem of a size already seen allocates nothing.
package linalg

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
)

// Epsilon is the spacing of numbers near 1.
const Epsilon = 0x1p-52

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// AllFinite reports whether Finite holds of each element.
func AllFinite(x []float64) bool {
	return Finite(Dot(x, x)) || !slices.ContainsFunc(x, func(v float64) bool { return !Finite(v) })
}

// Square returns x times x.
func Square(x float64) float64 { return x * x }

// short is the length below which a loop is quicker than a kernel.
const short = 6

// Dot returns the inner product over the length of a.
func Dot(a, b []float64) float64 {
	if b = b[:len(a)]; len(a) >= short {
		return kernel.Inner(a, b)
	}
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// AbsDot sums the sizes of the terms of Dot(a, b).
func AbsDot(a, b []float64) float64 { return kernel.AbsInner(a, b[:len(a)]) }

// LargestProduct returns the largest size of a term of Dot(a, b), or 0. It skips NaN.
func LargestProduct(a, b []float64) float64 { return kernel.LargestProduct(a, b[:len(a)]) }

// LeastQuotient returns the least of 0 and each a[i]/b[i]. It skips NaN.
func LeastQuotient(a, b []float64) float64 { return kernel.LeastQuotient(a, b[:len(a)]) }

// Axpy adds alpha*x to y, over the length of x.
func Axpy(alpha float64, x, y []float64) {
	switch y = y[:len(x)]; {
	case alpha == 0:
	case len(x) >= short:
		kernel.Combination(y, x, y, alpha)
	default:
		for i, v := range x {
			y[i] += alpha * v
		}
	}
}

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) { kernel.Multiple(x, x, alpha) }

// The functions that set z work over the length of x. Their slices may be the same, but not overlap otherwise.

// ScaleTo sets z to alpha*x.
func ScaleTo(z []float64, alpha float64, x []float64) { kernel.Multiple(z[:len(x)], x, alpha) }

// AxpyTo sets z to alpha*x + y.
func AxpyTo(z []float64, alpha float64, x, y []float64) {
	kernel.Combination(z[:len(x)], x, y[:len(x)], alpha)
}

// Over sets z to alpha/x.
func Over(z []float64, alpha float64, x []float64) { kernel.Reciprocals(z[:len(x)], x, alpha) }

// MulAffine sets z to alpha*x*y + beta.
func MulAffine(z []float64, alpha float64, x, y []float64, beta float64) {
	kernel.ScaledProducts(z[:len(x)], x, y[:len(x)], alpha, beta)
}

// Mul sets z to the products of x and y.
func Mul(z, x, y []float64) { kernel.Products(z[:len(x)], x, y[:len(x)]) }

// Div sets z to the quotients of x and y.
func Div(z, x, y []float64) { kernel.Quotients(z[:len(x)], x, y[:len(x)]) }

// Min sets z to the lesser of x and y, and to y where either is NaN.
func Min(z, x, y []float64) { kernel.Minima(z[:len(x)], x, y[:len(x)]) }

// Max is as Min, for the greater.
func Max(z, x, y []float64) { kernel.Maxima(z[:len(x)], x, y[:len(x)]) }

// AbsMax is Max of the sizes of x, and y.
func AbsMax(z, x, y []float64) { kernel.AbsMaxima(z[:len(x)], x, y[:len(x)]) }

// Rotate sets u to cos*u + sin*v and v to cos*v - sin*u, over the length of v.
func Rotate(u, v []float64, cos, sin float64) { kernel.Rotate(u[:len(v)], v, cos, sin) }

// Fill sets every element of s.
func Fill[T any](s []T, value T) {
	for i := range s {
		s[i] = value
	}
}

// Resize gives each slice n zeros. It leaves room to spare when it must allocate, since new data often brings a
// problem that is a little larger.
func Resize[T any](n int, slices ...*[]T) {
	for _, s := range slices {
		if cap(*s) < n {
			*s = make([]T, n, n+n/8+min(16, 1+1024/int(unsafe.Sizeof(*new(T)))))
			continue
		}
		*s = (*s)[:n]
		clear(*s)
	}
}

// Doubled returns s with room for more elements. Unlike append, which leaves four times a long slice's size as garbage
// on the way, it at least doubles the room when it must allocate.
func Doubled[T any](s []T, more int) []T {
	if cap(s)-len(s) >= more {
		return s
	}
	return append(make([]T, 0, max(2*cap(s), len(s)+more, 8)), s...)
}

// Clamp sets z to x, within low and high.
func Clamp(z, x []float64, low, high float64) { kernel.Clamped(z[:len(x)], x, low, high) }

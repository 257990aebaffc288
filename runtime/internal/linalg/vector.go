// Package linalg is the linear algebra that the solvers share: vectors, sparse matrices, an ordering, factorisations
// and a scaling. Sums are taken in one fixed order on every machine, which gonum's assembly does not promise.
//
// Workspaces only grow, so work on a problem of a size already seen allocates nothing.
package linalg

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
)

// Epsilon is the spacing of numbers near 1.
const Epsilon = 0x1p-52

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Square returns x times x.
func Square(x float64) float64 { return x * x }

// Dot returns the inner product over the length of a.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float64
	for ; len(a) >= kernel.Size; a, b = a[kernel.Size:], b[kernel.Size:] {
		s0 += kernel.Dot((*kernel.Block)(a), (*kernel.Block)(b))
	}
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// AbsDot sums the sizes of the terms of Dot(a, b).
func AbsDot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += math.Abs(v * b[i])
	}
	return sum
}

// Axpy adds alpha*x to y, over the length of x.
func Axpy(alpha float64, x, y []float64) {
	if alpha == 0 {
		return
	}
	y = y[:len(x)]
	for ; len(x) >= kernel.Size; x, y = x[kernel.Size:], y[kernel.Size:] {
		kernel.AddScaled((*kernel.Block)(y), (*kernel.Block)(y), (*kernel.Block)(x), alpha)
	}
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scale multiplies x by alpha.
func Scale(alpha float64, x []float64) {
	for i := range x {
		x[i] *= alpha
	}
}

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
			*s = make([]T, n, n+n/8+16)
			continue
		}
		*s = (*s)[:n]
		clear(*s)
	}
}

// Touch clears blocks that were just made, which moves the faults of their pages out of the first solve.
func Touch(blocks []kernel.Block) {
	const perPage = 8
	for b := 0; b < len(blocks); b += perPage {
		blocks[b][0] = 0
	}
}

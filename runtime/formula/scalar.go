// Package formula has what generated solvers compute with beside the kernels of package vec.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package formula

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Indicator returns 1 for true and 0 for false.
func Indicator(holds bool) float64 { return Select(holds, 1, 0) }

// Select returns a if the condition holds, and otherwise b.
func Select(holds bool, a, b float64) float64 {
	if holds {
		return a
	}
	return b
}

// Chain returns adjoint * partial, but 0 if adjoint is 0, even if partial is NaN or infinite.
// It keeps a branch that is not taken out of a derivative.
func Chain(adjoint, partial float64) float64 { return Select(adjoint == 0, 0, adjoint*partial) }

// Ratio returns a / b, but 0 if b is 0.
func Ratio(a, b float64) float64 { return Select(b == 0, 0, a/b) }

// Sign returns -1, 0 or 1 by the sign of x, and NaN for NaN.
func Sign(x float64) float64 {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return math.Abs(x)
}

// Lgamma returns log |Γ(x)|.
func Lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// Digamma returns the derivative of Lgamma.
func Digamma(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, -1) {
		return math.NaN()
	}
	return mathext.Digamma(x)
}

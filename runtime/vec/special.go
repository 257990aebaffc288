package vec

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Sin sets dst to the sine of a.
func Sin(dst, a *Block) { apply(dst, a, math.Sin) }

// Cos sets dst to the cosine of a.
func Cos(dst, a *Block) { apply(dst, a, math.Cos) }

// Tanh sets dst to the hyperbolic tangent of a.
func Tanh(dst, a *Block) { apply(dst, a, math.Tanh) }

// Lgamma sets dst = log |Γ(a)|.
func Lgamma(dst, a *Block) {
	for i := range dst {
		dst[i], _ = math.Lgamma(a[i])
	}
}

// Digamma sets dst to the derivative of Lgamma at a.
func Digamma(dst, a *Block) { apply(dst, a, mathext.Digamma) }

func apply(dst, a *Block, f func(float64) float64) {
	for i := range dst {
		dst[i] = f(a[i])
	}
}

package sample

import "github.com/sqgc/sqgc/runtime/vec"

// constant reports whether all lanes of a are equal.
func constant(a *vec.Block) bool { return a[0] == a[1] && vec.Smallest(a) == vec.Largest(a) }

// horner evaluates a polynomial whose terms are given from the constant up.
func horner(x float64, terms []float64) float64 {
	sum := terms[len(terms)-1]
	for k := len(terms) - 2; k >= 0; k-- {
		sum = sum*x + terms[k]
	}
	return sum
}

// polynomial is horner on a block, for two terms or more. dst must not be x.
func polynomial(dst, x *vec.Block, terms []float64) {
	last := len(terms) - 1
	vec.Affine(dst, x, terms[last], terms[last-1])
	for k := last - 2; k >= 0; k-- {
		vec.Mul(dst, dst, x)
		vec.Affine(dst, dst, 1, terms[k])
	}
}

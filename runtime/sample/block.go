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

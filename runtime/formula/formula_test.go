package formula_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/formula"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A value must not change with whether the compiler finds it to be the same in all scenarios.
func TestScalarsAgreeWithTheKernels(t *testing.T) {
	values := []float64{0, 1, -2.5, 1e-300, 40, math.Inf(1), math.Inf(-1), math.NaN()}
	var a, b, want vec.Block
	for lane := range a {
		a[lane], b[lane] = values[lane%8], values[lane/8]
	}
	check := func(name string, scalar func(x, y float64) float64) {
		for lane := range a {
			if got := scalar(a[lane], b[lane]); slices.Compare([]float64{got}, want[lane:][:1]) != 0 && !(math.Abs(got/want[lane]-1) < 1e-12) {
				t.Errorf("%s of %v and %v is %v, want %v", name, a[lane], b[lane], got, want[lane])
			}
		}
	}
	vec.Chain(&want, &a, &b)
	check("Chain", formula.Chain)
	vec.Ratio(&want, &a, &b)
	check("Ratio", formula.Ratio)
	vec.Less(&want, &a, &b)
	check("Indicator", func(x, y float64) float64 { return formula.Indicator(x < y) })
	vec.Sign(&want, &a)
	check("Sign", func(x, _ float64) float64 { return formula.Sign(x) })
	vec.Lgamma(&want, &a)
	check("Lgamma", func(x, _ float64) float64 { return formula.Lgamma(x) })
	vec.Digamma(&want, &a)
	check("Digamma", func(x, _ float64) float64 { return formula.Digamma(x) })
}

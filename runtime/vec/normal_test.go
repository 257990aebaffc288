package vec_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/runtime/vec"
)

func TestNormalFunctionsKeepTheirDigitsInTheTails(t *testing.T) {
	for from := -37.0; from < 37; from++ {
		var z, below, tail, density vec.Block
		for i := range z {
			z[i] = from + float64(i)/vec.Size
		}
		vec.NormCDF(&below, &z)
		vec.NormTail(&tail, &density, &z)
		for i, z := range z {
			got := [...]float64{below[i], tail[i], density[i]}
			for k, want := range [...]float64{distuv.UnitNormal.CDF(z), distuv.UnitNormal.CDF(-math.Abs(z)), distuv.UnitNormal.Prob(z)} {
				if !(math.Abs(got[k]/want-1) < 1e-15*(1+z*z)) {
					t.Fatalf("function %d at %v is %v, want %v", k, z, got[k], want)
				}
			}
		}
	}
	edges := vec.Block{math.Inf(-1), math.Inf(1), math.NaN()}
	if vec.NormCDF(&edges, &edges); edges[0] != 0 || edges[1] != 1 || !math.IsNaN(edges[2]) {
		t.Errorf("at -inf, inf and NaN it is %v", edges[:3])
	}
}

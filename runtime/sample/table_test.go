package sample_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestTableInvertsTheDistribution(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 3, 5, 9, 17, 18, 100, 9000} {
		for trial := range 6 {
			weights := slices.Repeat([]float64{1}, n)
			table := sample.NewTable(n)
			if trial > 0 {
				for i := range weights {
					weights[i] = float64(r.IntN(3)) * math.Exp(float64(trial-1)*r.NormFloat64())
				}
				weights[r.IntN(n)] = 1
				if err := table.Set(weights); err != nil {
					t.Fatal(err)
				}
			}
			truth := distuv.NewCategorical(weights, nil)
			u := probabilities(1)[0]
			u[0], u[1], u[2], u[3], u[4] = 0, 1, 1-0x1p-53, 0.5, table.Cumulative()[n/2]
			x := u
			table.Draw(&x, &x)
			for i, k := range x {
				if weights[int(k)-1] == 0 || truth.CDF(k-2) > u[i]+1e-12 || truth.CDF(k-1) < u[i]-1e-12 {
					t.Errorf("%d outcomes, trial %d: drew %g at %g", n, trial, k, u[i])
				}
			}
		}
	}
}

func TestTableNormalises(t *testing.T) {
	table := sample.NewTable(4)
	for _, unit := range []float64{1, 5e-324, 0x1p1022} {
		if err := table.Set([]float64{unit, 0, 3 * unit, 0}); err != nil || !slices.Equal(table.Cumulative(), []float64{0.25, 0.25, 1, 1}) {
			t.Errorf("unit %g: %v, %v", unit, table.Cumulative(), err)
		}
	}
	x := vec.Block{nan, -5, 7}
	if table.Draw(&x, &x); !math.IsNaN(x[0]) || x[1] != 1 || x[2] != 3 {
		t.Errorf("drew %v", x[:3])
	}
	if err := table.Set(nil); err != nil || !slices.Equal(table.Cumulative(), []float64{0.25, 0.5, 0.75, 1}) {
		t.Errorf("equal weights: %v, %v", table.Cumulative(), err)
	}
}

func TestTableRefusesBadWeights(t *testing.T) {
	for want, weights := range map[string][]float64{
		"weight 2 is -1": {1, -1}, "weight 1 is NaN": {nan, 1}, "weight 2 is +Inf": {1, inf}, "all weights are zero": {0, 0}, "3 weights": {1, 2, 3},
	} {
		table := sample.NewTable(2)
		if err := table.Set(weights); err == nil || !strings.Contains(err.Error(), want) || table.Cumulative()[0] != 0.5 {
			t.Errorf("%v: error %v, want %q and an unchanged table", weights, err, want)
		}
	}
	if sample.NewTable(0).Set(nil) == nil {
		t.Error("an empty table is accepted")
	}
}

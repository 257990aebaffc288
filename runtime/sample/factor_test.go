package sample_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
	"gonum.org/v1/gonum/mat"
)

// loadings applies the factor to unit vectors, so that lane k shows the weights of normal k.
func loadings(f *sample.Factor, n int) []vec.Block {
	dst, z := make([]vec.Block, n), make([]vec.Block, f.Rank())
	for i := range dst {
		vec.Fill(&dst[i], nan)
	}
	for k := range z {
		z[k][k] = 1
	}
	f.Apply(dst, z)
	return dst
}

// covariance returns a random matrix of a given rank whose variances span 1e-8 to 1e8.
func covariance(r *rand.Rand, n, rank int) []float64 {
	root := mat.NewDense(n, rank, nil)
	for i := range n {
		unit := math.Pow(10, 8*r.Float64()-4)
		for k := range rank {
			root.Set(i, k, unit*r.NormFloat64())
		}
	}
	var cov mat.Dense
	cov.Mul(root, root.T())
	return cov.RawMatrix().Data
}

func checkFactor(t *testing.T, f *sample.Factor, n int, cov []float64, tolerance float64) {
	t.Helper()
	if err := f.Set(cov); err != nil {
		t.Fatalf("%d variables: %v", n, err)
	}
	rows := loadings(f, n)
	for i := range n {
		for j := range n {
			if got, want := vec.Dot(&rows[i], &rows[j]), cov[i*n+j]; !(math.Abs(got-want) <= tolerance*math.Sqrt(cov[i*n+i]*cov[j*n+j])) {
				t.Fatalf("%d variables: entry %d, %d is %g, want %g", n, i, j, got, want)
			}
		}
	}
}

func TestFactorGivesBackTheCovariance(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		n := 1 + r.IntN(40)
		rank := 1 + r.IntN(n)
		f, cov := sample.NewFactor(n), covariance(r, n, rank)
		if checkFactor(t, f, n, cov, 1e-11); f.Rank() != rank {
			t.Errorf("%d variables: rank %d, want %d", n, f.Rank(), rank)
		}
		for k, c := range cov { // as a file would hold it
			cov[k], _ = strconv.ParseFloat(strconv.FormatFloat(c, 'e', 9, 64), 64)
		}
		checkFactor(t, f, n, cov, 1e-6)
	}
}

func TestFactorLeadsWithTheLargestVariance(t *testing.T) {
	f := sample.NewFactor(4)
	checkFactor(t, f, 4, []float64{1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 4}, 1e-15)
	if rows := loadings(f, 4); f.Rank() != 3 || rows[2][0] != 3 || rows[3][1] != 2 || rows[0][2] != 1 {
		t.Errorf("rank %d, rows %v %v %v", f.Rank(), rows[0][:3], rows[2][:3], rows[3][:3])
	}
}

func TestFactorRefusesBadMatrices(t *testing.T) {
	for _, c := range []struct {
		want string
		cov  []float64
	}{
		{"not symmetric: row 1, column 2", []float64{1, 0.5, 0, 0.4, 1, 0, 0, 0, 1}},
		{"the variance in row 2", []float64{1, 0, 0, 0, -1e-9, 0, 0, 0, 1}},
		{"semidefinite: row 2, column 1", []float64{1, 1.01, 0, 1.01, 1, 0, 0, 0, 1}},
		{"semidefinite: row 2, column 1", []float64{0, 1e-9, 0, 1e-9, 1, 0, 0, 0, 1}},
		{"contradict", []float64{1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1}},
		{"contradict", []float64{1, -0.501, -0.501, -0.501, 1, -0.501, -0.501, -0.501, 1}},
		{"contradict", []float64{1, 1, 1, 1, 1, 0.99, 1, 0.99, 1}},
		{"NaN in row 3, column 2", []float64{1, 0, 0, 0, 1, 0, 0, nan, 1}},
		{"need 9", []float64{1}},
	} {
		for _, units := range [][3]float64{{1, 1, 1}, {1e-4, 1, 1e4}, {1e4, 1e-4, 1e-4}} {
			cov := make([]float64, len(c.cov))
			for k := range cov {
				cov[k] = c.cov[k] * units[k/3] * units[k%3]
			}
			f := sample.NewFactor(3)
			if err := f.Set(cov); err == nil || !strings.Contains(err.Error(), c.want) || f.Rank() != 0 {
				t.Errorf("%v: error %v, want %q", cov, err, c.want)
			}
		}
	}
}

package bundle_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sqgc/sqgc/runtime/internal/bundle"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/saa/saatest"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// regression is a mean of squared residuals that can be divided. It counts the rows that it reads.
type regression struct {
	rows          *mat.Dense
	aims          []float64
	divisor, read int
}

func (r *regression) Divisor() int { return 16 }

func (r *regression) Divide(divisor int) saa.Part {
	r.divisor = divisor
	return saa.Part{Search: 1, Scenarios: len(r.aims) / divisor}
}

func (r *regression) value(x, gradient []float64) (mean float64) {
	size := len(r.aims) / r.divisor
	clear(gradient)
	for k, aim := range r.aims[:size] {
		miss := linalg.Dot(r.rows.RawRowView(k), x) - aim
		mean += miss * miss / float64(size)
		linalg.Axpy(2*miss/float64(size), r.rows.RawRowView(k), gradient)
	}
	r.read += size
	return mean
}

// solveRegression holds a certificate against the least squares, and returns the rows read. The first sixteenth of the
// rows is stretched by distortion in half of its columns.
func solveRegression(t *testing.T, seed uint64, distortion float64, divided bool) int {
	t.Helper()
	const n, size, tolerance = 32, 4096, 1e-5
	random := rand.New(rand.NewPCG(seed, 1))
	r := &regression{rows: mat.NewDense(size, n, nil), divisor: 1}
	for k := range size {
		row, walk := r.rows.RawRowView(k), 0.0
		for j := range row {
			walk += random.NormFloat64()
			if row[j] = walk; k < size/16 && j%2 == 0 {
				row[j] *= distortion
			}
		}
		r.aims = append(r.aims, walk+row[3]+random.NormFloat64())
	}
	var best mat.VecDense
	if err := best.SolveVec(r.rows, mat.NewVecDense(size, r.aims)); err != nil {
		t.Fatal(err)
	}
	optimum := r.value(best.RawVector().Data, make([]float64, n))
	all := func(x float64) []float64 { return slices.Repeat([]float64{x}, n) }
	f := &saatest.Function{Value: r.value, Low: all(math.Inf(-1)), High: all(math.Inf(1)), Start: all(1), Convex: true, Smooth: true}
	it := f.Iterate(t)
	if divided {
		it.Parts = r
	}
	solver, err := bundle.New(it, true)
	if err != nil || it.Start(true) != saa.Settled {
		t.Fatal("no start:", err)
	}
	it.BeginStage()
	if c := solver.Solve(saatest.Goal(tolerance)); c.Evidence != search.Dual || c.Gap() > 1.01*tolerance*optimum || c.Lower > optimum || c.Upper < optimum {
		t.Errorf("seed %d, distortion %v: %+v, but the optimum is %v", seed, distortion, c, optimum)
	}
	return r.read
}

func TestCutsOfAPartSaveScenarios(t *testing.T) {
	whole, divided := 0, 0
	for seed := range uint64(4) {
		whole, divided = whole+solveRegression(t, seed, 1, false), divided+solveRegression(t, seed, 1, true)
	}
	if divided > whole/3 {
		t.Errorf("%d rows were read with parts, and %d without", divided, whole)
	}
}

func TestCutsOfAnUntypicalPartStillBound(t *testing.T) {
	for seed, distortion := range []float64{0, 0.01, 0.3, 5, 300} {
		solveRegression(t, uint64(seed), distortion, true)
	}
}

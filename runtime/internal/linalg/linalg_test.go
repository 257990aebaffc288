package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

var ample = Budget{1e9, 1e12}

// system is a saddle matrix with its dense twin.
type system struct {
	n        int
	h        Symmetric
	b        Matrix
	diagonal []float64
}

func (s *system) addRow(r *rand.Rand, columns ...int32) {
	slices.Sort(columns)
	for _, j := range slices.Compact(columns) {
		s.b.Add(j, r.NormFloat64())
	}
	s.b.EndRow()
	s.diagonal = append(s.diagonal, -0.5-r.Float64())
}

// randomSystem has a dominant H, and rows that are short, banded, or as long as those of a data table.
func randomSystem(r *rand.Rand, n, rows, couplings, table int) *system {
	s := &system{n: n, diagonal: slices.Repeat([]float64{1}, n)}
	s.b.Reset()
	for range couplings {
		i, j, value := r.Int32N(int32(n)), r.Int32N(int32(n)), r.Float64()
		s.h.Add(i, j, value)
		s.diagonal[i] += value
		s.diagonal[j] += value
	}
	for row := range rows {
		columns := []int32{int32(row % n), int32((row + 1) % n), r.Int32N(int32(n))}[:1+r.IntN(3)]
		for j := int32(0); row%2 == 0 && j < int32(min(table, n)); j++ {
			if row%4 == 0 || r.IntN(3) > 0 {
				columns = append(columns, j)
			}
		}
		s.addRow(r, columns...)
	}
	return s
}

func (s *system) dense() *mat.SymDense {
	k := mat.NewSymDense(len(s.diagonal), nil)
	add := func(i, j int, value float64) { k.SetSym(i, j, k.At(i, j)+value) }
	for i, value := range s.diagonal {
		add(i, i, value)
	}
	for e, value := range s.h.Value {
		add(int(s.h.Row[e]), int(s.h.Column[e]), value)
	}
	for row := range s.b.Rows() {
		columns, values := s.b.Row(row)
		for e, j := range columns {
			add(s.n+row, int(j), values[e])
		}
	}
	return k
}

func (s *system) factorise(t interface{ Fatal(...any) }, k *Saddle) int {
	if !k.Analyse(s.n, &s.h, &s.b, ample) {
		t.Fatal("over the budget")
	}
	copy(k.Diagonal, s.diagonal)
	positive, ok := k.Factorise()
	if !ok {
		t.Fatal("a pivot vanished")
	}
	return positive
}

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func TestSolutionsMatchGonum(t *testing.T) {
	var k Saddle // one for all, so that its workspace meets every change of size
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + r.IntN(200)
		s := randomSystem(r, n, r.IntN(200), r.IntN(4)*r.IntN(2*n), r.IntN(2)*r.IntN(90))
		if positive := s.factorise(t, &k); positive != n {
			t.Fatalf("%d positive pivots, not %d", positive, n)
		}
		want := normals(r, len(s.diagonal))
		var b mat.VecDense
		b.MulVec(s.dense(), mat.NewVecDense(len(want), want))
		got := make([]float64, len(want))
		if k.Multiply(got, want); !floats.EqualApprox(got, b.RawVector().Data, 1e-11) {
			t.Fatal("the products differ")
		}
		if k.Solve(got, got); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("the solutions differ by %g", floats.Distance(got, want, math.Inf(1)))
		}
	})
}

func TestPivotsCountTheEigenvalues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 30 {
		s := randomSystem(r, 40, 15, 100, 0)
		copy(s.diagonal, normals(r, 40))
		var eigen mat.EigenSym
		eigen.Factorize(s.dense(), false)
		want := floats.Count(func(v float64) bool { return v > 0 }, eigen.Values(nil))
		if got := s.factorise(t, new(Saddle)); got != want {
			t.Errorf("%d positive pivots, but %d such eigenvalues", got, want)
		}
	}
}

func TestRefinementRecoversWhatTheShiftHides(t *testing.T) {
	s := &system{n: 4, diagonal: []float64{1, 1e-3, 1e-11, 1e-12}}
	s.b.Reset()
	var k Saddle
	s.factorise(t, &k)
	Fill(k.Shift, 1e-8)
	k.Factorise()
	x := make([]float64, 4)
	k.Solve(x, []float64{1, 1, 1, 1})
	k.Refine(x, []float64{1, 1, 1, 1}, slices.Repeat([]float64{1e9}, 4))
	if want := []float64{1, 1e3, 1e11, 1e12}; !floats.EqualApprox(x, want, 1e-6) {
		t.Errorf("%v, not %v", x, want)
	}
}

// grid is the five-point Laplacian, whose factor has 7.75 n log2(side) entries under nested dissection (George 1973).
func grid(side int32) *system {
	s := &system{n: int(side * side), diagonal: slices.Repeat([]float64{4}, int(side*side))}
	s.b.Reset()
	for i := range side * side {
		if i%side > 0 {
			s.h.Add(i, i-1, -1)
		}
		if i >= side {
			s.h.Add(i, i-side, -1)
		}
	}
	return s
}

func TestOrderingKeepsFactorsSparse(t *testing.T) {
	var k Saddle
	grid(64).factorise(t, &k)
	if limit := 7.75 * 64 * 64 * 6 / 2; k.Cost.Entries > limit {
		t.Errorf("a grid's factor has %v entries, over %v", k.Cost.Entries, limit)
	}
	// Scenarios that meet only in 20 decisions fill in nothing but those.
	r := rand.New(rand.NewPCG(2, 0))
	s := &system{n: 20 + 3000, diagonal: slices.Repeat([]float64{1}, 20+3000)}
	s.b.Reset()
	for own := range int32(3000) {
		s.addRow(r, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20+own)
	}
	s.factorise(t, &k)
	if want := 21*3000 + 20*19/2.0; k.Cost.Entries != want {
		t.Errorf("the scenarios' factor has %v entries, not %v", k.Cost.Entries, want)
	}
	if g := grid(64); k.Analyse(g.n, &g.h, &g.b, Budget{1e9, 1e4}) {
		t.Error("the budget is ignored")
	}
}

func TestKnownSizesAllocateNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	systems := []*system{randomSystem(r, 150, 200, 100, 40), grid(20)}
	var k Saddle
	x := make([]float64, 400)
	if allocations := testing.AllocsPerRun(2, func() {
		for _, s := range systems {
			s.factorise(t, &k)
			k.Solve(x, x)
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkFactorise(b *testing.B) {
	r := rand.New(rand.NewPCG(4, 0))
	for _, c := range []struct {
		name string
		*system
	}{{"grid", grid(200)}, {"table", randomSystem(r, 200, 5000, 0, 200)}} {
		b.Run(c.name, func(b *testing.B) {
			var k Saddle
			c.factorise(b, &k)
			for b.Loop() {
				k.Factorise()
			}
			b.ReportMetric(k.Cost.Work*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "products/ns")
		})
	}
}

func TestDenseProductsMatchGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 0))
	for trial := range 200 {
		rows, columns := 1+r.IntN(40), 1+r.IntN(40)
		whole := mat.NewDense(rows, columns+3, normals(r, rows*(columns+3)))
		a, before, data := whole.Slice(0, rows, 0, columns).(*mat.Dense), mat.DenseCopyOf(whole), whole.RawMatrix().Data
		x, weights := normals(r, columns), normals(r, rows)
		for i := range weights {
			weights[i] *= float64(max(trial%2, r.IntN(2)))
		}
		xs, ws := mat.NewVecDense(columns, x), mat.NewVecDense(rows, weights)
		var dots, sum mat.VecDense
		dots.MulVec(a, xs)
		sum.MulVec(a.T(), ws)
		sum.AddVec(&sum, xs)
		gotDots, gotSum := make([]float64, rows), slices.Clone(x)
		RowDots(gotDots, data, columns+3, x)
		AddRowMultiples(gotSum, weights, data, columns+3)
		AddOuter(data, columns+3, weights, x)
		want := before.Slice(0, rows, 0, columns).(*mat.Dense)
		want.RankOne(want, 1, ws, xs)
		if !mat.EqualApprox(mat.NewVecDense(rows, gotDots), &dots, 1e-12) || !mat.EqualApprox(mat.NewVecDense(columns, gotSum), &sum, 1e-12) ||
			!mat.EqualApprox(whole, before, 1e-12) {
			t.Fatalf("the products of %d rows and %d columns differ", rows, columns)
		}
	}
}

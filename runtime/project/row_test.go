package project

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

func ExampleNewRow() {
	// The nearest point of the simplex x >= 0, x1 + x2 + x3 = 1.
	simplex, err := NewRow(3, &Pattern{Start: []int32{0, 3}, Column: []int32{0, 1, 2}, Equal: []bool{true}})
	if err != nil {
		panic(err)
	}
	set := &Set{Low: []float64{0, 0, 0}, High: []float64{1, 1, 1}, A: []float64{1, 1, 1}, B: []float64{1}}
	x, price := []float64{1, 0.5, -1}, []float64{0}
	fmt.Println(simplex.Project(x, x, nil, set, price), x, price)
	// Output: done [0.75 0.25 0] [0.25]
}

func TestPublishedFigures(t *testing.T) {
	inventory := newInstance(5, 0, 0)
	inventory.High = []float64{50, 7, 7, 80, 25}
	inventory.addRow(span(0, 5, 1), []float64{1, 1, 2, 3, 1}, 200, true)
	mixed := newInstance(4, 0, 0)
	mixed.y, mixed.Low, mixed.High = []float64{3, 1, -2, 5}, []float64{0, 0, -1, 0}, []float64{4, 4, 1, 2}
	mixed.addRow(span(0, 4, 1), []float64{1, -2, 0, 1}, -1, true)
	for in, want := range map[*instance][]float64{
		inventory: {179.0 / 11, 7, 7, 537.0 / 11, 179.0 / 11, -179.0 / 11},
		mixed:     {2.2, 2.6, -1, 2, 0.8},
	} {
		for _, construct := range []constructor{NewRow, NewPolyhedron, newDualOnly} {
			x, multipliers, status := in.project(in.projector(t, construct))
			if got := append(x, multipliers...); status != Done || !floats.EqualApprox(got, want, 1e-14) {
				t.Errorf("%v: point and multiplier %v, want %v", status, got, want)
			}
		}
	}
}

// bruteForce projects on every face and keeps the nearest feasible point, if any.
func (in *instance) bruteForce() (best []float64) {
	n, m, nearest := len(in.y), len(in.B), math.Inf(1)
	a := mat.NewDense(m, n, nil)
	for i := range m {
		for e := in.Start[i]; e < in.Start[i+1]; e++ {
			a.Set(i, int(in.Column[e]), in.A[e])
		}
	}
	for face := range int(math.Pow(3, float64(n))) << m {
		x, unit := slices.Clone(in.y), make([]float64, n)
		for j, code := 0, face>>m; j < n; j, code = j+1, code/3 {
			if x[j] = [...]float64{in.y[j], in.Low[j], in.High[j]}[code%3]; code%3 == 0 {
				unit[j] = math.Sqrt(in.w(j))
			}
		}
		if !linalg.Finite(floats.Sum(x)) {
			continue
		}
		tight, miss := mat.NewDense(m, n, nil), mat.NewVecDense(m, nil)
		for i := range m {
			if face>>i&1 == 1 {
				floats.MulTo(tight.RawRowView(i), a.RawRowView(i), unit)
				miss.SetVec(i, in.B[i]-floats.Dot(a.RawRowView(i), x))
			}
		}
		var svd mat.SVD
		if svd.Factorize(tight, mat.SVDThin) && svd.Rank(1e-10) > 0 {
			var move mat.VecDense
			svd.SolveVecTo(&move, miss, svd.Rank(1e-10))
			floats.Add(x, floats.MulTo(unit, unit, move.RawVector().Data))
		}
		distance, violation := 0.0, 0.0
		for j, v := range x {
			distance += (v - in.y[j]) * (v - in.y[j]) / in.w(j)
			violation = max(violation, in.Low[j]-v, v-in.High[j])
		}
		for i, b := range in.B {
			off := floats.Dot(a.RawRowView(i), x) - b
			if violation = max(violation, off); in.Equal[i] {
				violation = max(violation, -off)
			}
		}
		if violation < 1e-10 && distance < nearest {
			best, nearest = x, distance
		}
	}
	return best
}

func TestAgainstBruteForce(t *testing.T) {
	empty := 0
	for seed := range trials {
		rng := seeded(seed)
		in := randomPolyhedron(rng, 1+rng.IntN(4), max(1, rng.IntN(4)))
		in.B[0] -= float64(rng.IntN(3) * rng.IntN(4))
		want, wantStatus := in.bruteForce(), Done
		if want == nil {
			wantStatus = Empty
			empty++
		}
		constructors := []constructor{NewPolyhedron, newDualOnly}
		if len(in.B) == 1 {
			constructors = append(constructors, NewRow)
		}
		for k, construct := range constructors {
			p := in.projector(t, construct)
			if x, _, status := in.project(p); status != wantStatus || want != nil && !floats.EqualApprox(x, want, 1e-9) {
				t.Errorf("seed %d, projector %d: %v %v, want %v", seed, k, status, x, want)
			}
			if err := in.verify(p, wantStatus); err != nil {
				t.Errorf("seed %d, projector %d, again: %v", seed, k, err)
			}
		}
	}
	if empty < trials/20 {
		t.Errorf("only %d sets were empty", empty)
	}
}

func TestRowFromAnyDistance(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := randomPolyhedron(rng, 1+rng.IntN(1<<(seed%12)), 1)
		if seed%2 == 0 {
			slices.Sort(in.Column)
			in.B[0] = 0
			for j := range in.y {
				in.Low[j], in.High[j] = min(in.Low[j], 0), max(in.High[j], 0)
			}
			in.randomWeights(rng, 1e12)
		}
		p := in.projector(t, NewRow)
		for _, distance := range []float64{1, 1e9, 1, 1e18, 1e-9} {
			in.scatter(rng, distance)
			if err := in.verify(p, Done); err != nil {
				t.Errorf("seed %d, distance %g: %v", seed, distance, err)
			}
		}
	}
}

func TestBadNumbers(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, c := range map[string]struct {
		change func(in *instance)
		want   Status
	}{
		"crossed bounds":        {func(in *instance) { in.Low[0] = 2 }, Empty},
		"crossed, in no row":    {func(in *instance) { in.Low[2] = 2 }, Empty},
		"infinite low":          {func(in *instance) { in.Low[0], in.High[0] = inf, inf }, Empty},
		"minus infinite b":      {func(in *instance) { in.B[0] = -inf }, Empty},
		"infinite b":            {func(in *instance) { in.B[0] = inf }, Done},
		"just out of reach":     {func(in *instance) { in.B[0] = -1e-9 }, Empty},
		"in reach by its slack": {func(in *instance) { in.B[0], in.Slack = -1e-9, []float64{2e-9, 0} }, Done},
		"in reach by rounding":  {func(in *instance) { in.Low[0], in.Low[1], in.B[0] = 0.1, 0.2, 0.3 }, Done},
		"NaN in y":              {func(in *instance) { in.y[1] = nan }, Stalled},
		"NaN in a":              {func(in *instance) { in.A[1] = nan }, Stalled},
		"NaN in b":              {func(in *instance) { in.B[0] = nan }, Stalled},
		"NaN weight":            {func(in *instance) { in.weight = []float64{nan, 1, 1} }, Stalled},
		"NaN bound":             {func(in *instance) { in.High[0] = nan }, Stalled},
	} {
		for k, construct := range []constructor{NewRow, NewPolyhedron, newDualOnly} {
			fresh := func() *instance {
				in := newInstance(3, 0, 1)
				in.y = []float64{3, 2, 1}
				for range min(k+1, 2) {
					in.addRow(span(0, 2, 1), nil, 1, false)
				}
				return in
			}
			in := fresh()
			p := fresh().projector(t, construct)
			c.change(in)
			if _, _, status := in.project(p); status != c.want {
				t.Errorf("%s, projector %d: %v, want %v", name, k, status, c.want)
			}
			if err := fresh().verify(p, Done); err != nil {
				t.Errorf("after %s, projector %d: %v", name, k, err)
			}
		}
	}
}

func TestBox(t *testing.T) {
	in := newInstance(3, 0, 1)
	in.y, in.High[2] = []float64{-1, 2, 5}, math.Inf(1)
	for _, construct := range []constructor{NewBox, NewPolyhedron} {
		if x, _, status := in.project(in.projector(t, construct)); status != Done || !slices.Equal(x, []float64{0, 1, 5}) {
			t.Errorf("%v %v", status, x)
		}
	}
	in.Low[1] = 2
	if _, _, status := in.project(in.projector(t, NewBox)); status != Empty {
		t.Errorf("crossed bounds are %v", status)
	}
}

func TestBadPatterns(t *testing.T) {
	for want, c := range map[string]struct {
		construct constructor
		pattern   *Pattern
	}{
		"a box has no rows": {NewBox, &Pattern{Start: []int32{0, 0}}},
		"expected one row":  {NewRow, nil},
		"names column 2":    {NewRow, &Pattern{Start: []int32{0, 1}, Column: []int32{2}}},
		"repeats column 1":  {NewPolyhedron, &Pattern{Start: []int32{0, 2}, Column: []int32{1, 1}}},
		"out of order":      {NewPolyhedron, &Pattern{Start: []int32{0, 3, 1}, Column: []int32{1}}},
		"must run from 0":   {NewPolyhedron, &Pattern{Start: []int32{0, 2}, Column: []int32{1}}},
		"Equal has 2":       {NewPolyhedron, &Pattern{Start: []int32{0, 0}, Equal: []bool{true, true}}},
	} {
		if _, err := c.construct(2, c.pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

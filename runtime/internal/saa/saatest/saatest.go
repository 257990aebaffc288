// Package saatest gives the solvers of one sample plain functions to be tested on, with no model and no oracle.
package saatest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// Function is an objective over a box and dense linear rows, A x <= B.
type Function struct {
	// Value writes the gradient too.
	Value                     func(x, gradient []float64) float64
	Low, High, Start          []float64
	A                         [][]float64
	B                         []float64
	Convex, Smooth, Separable bool
	// Optimum is the least value.
	Optimum float64

	evaluations int
}

// maxEvaluations ends a solver that is lost.
const maxEvaluations = 50_000

// Iterate returns an iterate at the function's start. A solver must be made for it before it is started.
func (f *Function) Iterate(t *testing.T) *iterate.Iterate {
	t.Helper()
	n := len(f.Low)
	p := &search.Problem{
		Oracle: f, Monitor: f, Low: f.Low, High: f.High, Started: slices.Repeat([]bool{true}, n),
		Tolerance: 1e-6, Convex: f.Convex, Smooth: f.Smooth, Separable: f.Separable,
	}
	p.Pattern.Start = []int32{0}
	for range f.A {
		for j := range int32(n) {
			p.Pattern.Column = append(p.Pattern.Column, j)
		}
		p.Pattern.Start, p.Pattern.Equal = append(p.Pattern.Start, int32(len(p.Pattern.Column))), append(p.Pattern.Equal, false)
		p.Rows = append(p.Rows, search.Row{Form: model.Linear, Convex: true})
	}
	noise := saa.Noise{Rows: make([]float64, len(f.A)), Gradient: make([]float64, n)}
	it, err := iterate.New(&saa.Problem{Problem: p, Functions: f, Size: make([]float64, n), Noise: noise})
	if err != nil {
		t.Fatal(err)
	}
	it.X, it.Multipliers = slices.Clone(f.Start), make([]float64, len(f.A))
	it.Classify(false)
	return it
}

// Goal asks for a proof of a relative gap.
func Goal(relative float64) saa.Goal {
	return saa.Goal{Relative: relative, Most: math.Inf(1), Prove: true}
}

// Evaluate implements saa.Functions.
func (f *Function) Evaluate(x []float64, _ bool, out *search.Point) {
	f.evaluations++
	out.F = f.Value(x, out.G)
	f.Constrain(x, out)
}

// Constrain implements search.Oracle.
func (f *Function) Constrain(x []float64, out *search.Point) {
	for i, row := range f.A {
		out.C[i] = linalg.Dot(row, x) - f.B[i]
		copy(out.J[i*len(x):], row)
	}
}

// Sample implements search.Oracle.
func (f *Function) Sample(x []float64, _ search.Batch, derive bool, out *search.Point) {
	f.Evaluate(x, derive, out)
}

// RowScale implements search.Tolerances.
func (f *Function) RowScale(row int, x, _ []float64) float64 {
	return linalg.AbsDot(f.A[row], x) + math.Abs(f.B[row])
}

// Allowance implements search.Tolerances.
func (f *Function) Allowance(row int, x, j []float64, _ float64) float64 {
	return 1e-7 * f.RowScale(row, x, j)
}

// Chance implements search.Tolerances.
func (*Function) Chance(int) float64 { return 0 }

// Stretch implements saa.Functions.
func (*Function) Stretch(int) {}

// Affordable implements saa.Functions.
func (f *Function) Affordable() bool { return f.evaluations < maxEvaluations }

// Halted implements saa.Functions.
func (*Function) Halted() bool { return false }

// Next implements search.Monitor.
func (f *Function) Next([]float64, float64, float64) bool { return f.Affordable() }

// Going implements search.Monitor.
func (f *Function) Going() bool { return f.Affordable() }

// Budget implements search.Monitor.
func (*Function) Budget() (samples, iterations int) { return maxEvaluations, math.MaxInt }

// Samples implements search.Monitor.
func (f *Function) Samples() int { return f.evaluations }

// Kind says what to plant.
type Kind struct {
	Decisions, Rows   int
	Kinked, Separable bool
}

// Plant returns a sum of squares or magnitudes of linear terms, with the costs that make a chosen point optimal. Units
// span six orders of magnitude, and weights four.
func Plant(seed uint64, kind Kind) *Function {
	r, n := rand.New(rand.NewPCG(seed, 4)), kind.Decisions
	f := &Function{Convex: true, Smooth: !kind.Kinked, Separable: kind.Separable}
	var best, units, cost []float64
	for range n {
		unit := math.Pow(10, 6*r.Float64()-3)
		x, price := unit*(1+r.Float64()), 0.0
		if r.IntN(4) == 0 {
			x, price = 0, r.Float64()/unit
		}
		best, units, cost = append(best, x), append(units, unit), append(cost, price)
		f.Low, f.High = append(f.Low, 0), append(f.High, unit*[]float64{5, math.Inf(1)}[r.IntN(2)])
		f.Start = append(f.Start, 4*unit*r.Float64())
	}
	line := func(only int) []float64 {
		row := make([]float64, n)
		for j, unit := range units {
			if only < 0 || j == only {
				row[j] = r.NormFloat64() / unit
			}
		}
		return row
	}
	for range kind.Rows {
		row := line(-1)
		f.A, f.B = append(f.A, row), append(f.B, linalg.Dot(row, best))
		if r.IntN(2) == 0 {
			f.B[len(f.B)-1] += 100 * r.Float64()
		} else {
			linalg.Axpy(-r.Float64(), row, cost)
		}
	}
	var terms [][]float64
	var weights []float64
	for k := range 2 * n {
		only := -1
		if kind.Separable {
			only = k % n
		}
		terms, weights = append(terms, line(only)), append(weights, math.Pow(10, 4*r.Float64()-2))
		if kind.Kinked {
			linalg.Axpy(weights[k]*(r.Float64()-0.5), terms[k], cost)
		}
	}
	f.Optimum = float64(n)
	f.Value = func(x, gradient []float64) float64 {
		copy(gradient, cost)
		value := f.Optimum + linalg.Dot(cost, x) - linalg.Dot(cost, best)
		for k, term := range terms {
			u := linalg.Dot(term, x) - linalg.Dot(term, best)
			slope := 2 * u
			if value += weights[k] * u * u; kind.Kinked {
				value, slope = value+weights[k]*(math.Abs(u)-u*u), math.Copysign(1, u)
			}
			linalg.Axpy(weights[k]*slope, term, gradient)
		}
		return value
	}
	return f
}

// Check solves planted functions, and holds each certificate against the optimum. All must have at least the evidence given.
func Check(t *testing.T, kind Kind, seeds uint64, least search.Evidence, newSolver func(*iterate.Iterate) (saa.Solver, error)) {
	t.Helper()
	const tolerance = 1e-6
	for seed := range seeds {
		f := Plant(seed, kind)
		it := f.Iterate(t)
		solver, err := newSolver(it)
		if err != nil {
			t.Fatal(err)
		}
		if end := it.Start(true); end != saa.Settled {
			t.Fatalf("%+v, seed %d: the start ended as %v", kind, seed, end)
		}
		it.BeginStage()
		c := solver.Solve(Goal(tolerance / 2))
		if c.Evidence < least || c.Gap() > tolerance*f.Optimum || c.Lower > f.Optimum*(1+1e-9) || c.Upper < f.Optimum*(1-tolerance) {
			t.Errorf("%+v, seed %d: %+v, but the optimum is %v", kind, seed, c, f.Optimum)
		}
	}
}

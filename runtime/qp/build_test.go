package qp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// instance is a problem with its metric and, when known, its solution.
type instance struct {
	Problem
	n        int
	h        []float64
	solution []float64
}

func (in *instance) row(i int) []float64 { return in.A[i*in.n : (i+1)*in.n] }

func (in *instance) addRow(a []float64, b float64, equal bool) {
	in.A, in.B, in.Equal = append(in.A, a...), append(in.B, b), append(in.Equal, equal)
}

func (in *instance) solver() *Solver {
	s := NewSolver(in.n, len(in.B))
	if !s.SetMetric(in.h) {
		panic("the test's metric is not positive definite")
	}
	return s
}

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = rng.NormFloat64()
	}
	return v
}

// randomMetric has eigenvalues from 1/condition to 1 along random axes.
func randomMetric(rng *rand.Rand, n int, condition float64) []float64 {
	var qr mat.QR
	var q, h mat.Dense
	qr.Factorize(mat.NewDense(n, n, normals(rng, n*n)))
	qr.QTo(&q)
	for i := range n {
		floats.Scale(math.Pow(condition, -0.5*float64(i)/float64(max(n-1, 1))), q.RawRowView(i))
	}
	h.Mul(q.T(), &q)
	return h.RawMatrix().Data
}

// around builds a problem from a chosen solution and multipliers. It has weakly
// active, duplicate, summed, sparse and zero rows, and every kind of bound.
func around(rng *rand.Rand, n, rows int, condition float64) *instance {
	in := &instance{n: n, h: randomMetric(rng, n, condition), solution: normals(rng, n)}
	x := in.solution
	if rng.IntN(5) == 0 {
		clear(x)
	}
	tight := rng.Float64()
	for j := range n {
		low, high, mu := math.Inf(-1), math.Inf(1), 0.0
		switch rng.IntN(10) {
		case 0:
			low, mu = x[j], -rng.Float64()
		case 1:
			low, high, mu = x[j]-1, x[j], rng.Float64()
		case 2:
			low, high, mu = x[j], x[j], rng.NormFloat64()
		case 3:
			low = x[j]
		case 4, 5, 6:
			low, high = x[j]-rng.Float64(), x[j]+rng.Float64()
		}
		in.Low, in.High = append(in.Low, low), append(in.High, high)
		in.G = append(in.G, -floats.Dot(in.h[j*n:(j+1)*n], x)-mu)
	}
	for i := range rows {
		a := normals(rng, n)
		switch kind := rng.IntN(12); {
		case kind == 0 && i > 0:
			floats.ScaleTo(a, rng.NormFloat64(), in.row(rng.IntN(i)))
		case kind == 1 && i > 0:
			floats.AddTo(a, in.row(rng.IntN(i)), in.row(rng.IntN(i)))
		case kind == 2:
			clear(a)
		case kind < 6:
			for j := range a {
				a[j] = math.Trunc(a[j])
			}
		}
		b, equal, lambda := floats.Dot(a, x), false, 0.0
		switch kind := rng.IntN(8); {
		case rng.Float64() > tight:
			b += rng.Float64()
		case kind == 0:
			equal, lambda = true, rng.NormFloat64()
		case kind < 6:
			lambda = rng.Float64()
		}
		in.addRow(a, b, equal)
		floats.AddScaled(in.G, -lambda, a)
	}
	return in
}

// contradict adds a row that a positive combination of a few others rules out by gap.
func (in *instance) contradict(rng *rand.Rand, gap float64) {
	a, b := make([]float64, in.n), -gap
	for range 1 + rng.IntN(4) {
		i, weight := rng.IntN(len(in.B)), float64(1+rng.IntN(3))
		floats.AddScaled(a, -weight, in.row(i))
		b -= weight * in.B[i]
	}
	in.addRow(a, b, false)
}

// rescaled returns the same problem in other units, and the unit of each variable.
func (in *instance) rescaled(rng *rand.Rand) (*instance, []float64) {
	factor := func() float64 { return math.Pow(1e6, float64(rng.IntN(3)-1)) }
	n, objective := in.n, factor()
	out := &instance{n: n, h: slices.Clone(in.h)}
	unit := make([]float64, n)
	for j := range unit {
		unit[j] = factor()
		out.G = append(out.G, in.G[j]*unit[j]*objective)
		out.Low, out.High = append(out.Low, in.Low[j]/unit[j]), append(out.High, in.High[j]/unit[j])
	}
	for k := range out.h {
		out.h[k] *= unit[k/n] * unit[k%n] * objective
	}
	for i, b := range in.B {
		a, f := floats.MulTo(make([]float64, n), in.row(i), unit), factor()
		floats.Scale(f, a)
		out.addRow(a, b*f, in.Equal[i])
	}
	return out, unit
}

// checkOptimal tests the KKT conditions of a problem whose numbers are of order one.
func (in *instance) checkOptimal(s *Solver, tolerance float64) error {
	n := in.n
	residual, size := floats.AddTo(make([]float64, n), in.G, s.BoundMultipliers), 1+floats.Norm(in.G, math.Inf(1))
	for i, lambda := range s.RowMultipliers {
		floats.AddScaled(residual, lambda, in.row(i))
		off := floats.Dot(in.row(i), s.X) - in.B[i]
		if in.Equal[i] || lambda != 0 {
			off = math.Abs(off)
		}
		if !(off <= tolerance) || lambda < 0 && !in.Equal[i] {
			return fmt.Errorf("row %d is off by %g with multiplier %g", i, off, lambda)
		}
	}
	for j, x := range s.X {
		mu := s.BoundMultipliers[j]
		if x < in.Low[j] || x > in.High[j] || mu > 0 && x != in.High[j] || mu < 0 && x != in.Low[j] {
			return fmt.Errorf("x[%d] = %g in [%g, %g] has multiplier %g", j, x, in.Low[j], in.High[j], mu)
		}
		if r := residual[j] + floats.Dot(in.h[j*n:(j+1)*n], s.X); !(math.Abs(r) <= tolerance*size) {
			return fmt.Errorf("the Lagrangian has slope %g in x[%d]", r, j)
		}
	}
	return nil
}

// checkRay tests that the multipliers prove infeasibility.
func (in *instance) checkRay(s *Solver) error {
	residual, value := slices.Clone(s.BoundMultipliers), 0.0
	for i, y := range s.RowMultipliers {
		if y < 0 && !in.Equal[i] {
			return fmt.Errorf("inequality %d has weight %g", i, y)
		}
		floats.AddScaled(residual, y, in.row(i))
		value += y * in.B[i]
	}
	for j, mu := range s.BoundMultipliers {
		if mu > 0 {
			value += mu * in.High[j]
		} else if mu < 0 {
			value += mu * in.Low[j]
		}
	}
	if off := floats.Norm(residual, math.Inf(1)); !(value < 0 && off < 1e-10) {
		return fmt.Errorf("the ray has value %g and residual %g", value, off)
	}
	return nil
}

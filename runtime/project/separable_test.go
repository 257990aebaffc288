package project

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// shape is a convex function of one variable on [low, high].
type shape struct {
	at        func(x float64) (value, slope float64)
	low, high float64
}

func shapes() map[string]shape {
	inf := math.Inf(1)
	kink := func(at float64) shape {
		return shape{func(x float64) (float64, float64) { return math.Abs(x - at), math.Copysign(1, x-at) }, -inf, inf}
	}
	return map[string]shape{
		"linear":  {func(x float64) (float64, float64) { return x, 1 }, 0, 3},
		"square":  {func(x float64) (float64, float64) { return x * x, 2 * x }, -inf, inf},
		"quartic": {func(x float64) (float64, float64) { return x * x * x * x, 4 * x * x * x }, -2, inf},
		"exp":     {func(x float64) (float64, float64) { return math.Exp(x), math.Exp(x) }, -inf, inf},
		"abs":     kink(0),
		"kink":    kink(0.7),
		"root":    {func(x float64) (float64, float64) { return -math.Sqrt(x), -0.5 / math.Sqrt(x) }, 0, inf},
		"log":     {func(x float64) (float64, float64) { return -math.Log(x), -1 / x }, 0, 9},
		"inverse": {func(x float64) (float64, float64) { return 1 / x, -1 / (x * x) }, 0, inf},
		"entropy": {func(x float64) (float64, float64) { return x * math.Log(x), 1 + math.Log(x) }, 0, inf},
	}
}

// sumRow is sum scale_j*shape(x_j) - b.
type sumRow struct {
	shape
	scale, lows, highs []float64
	b                  float64
	calls, outside     int
}

func newSumRow(s shape, scale []float64) *sumRow {
	n := len(scale)
	return &sumRow{shape: s, scale: scale, lows: slices.Repeat([]float64{s.low}, n), highs: slices.Repeat([]float64{s.high}, n)}
}

func (r *sumRow) Evaluate(x, gradient []float64) float64 {
	r.calls++
	sum := -r.b
	for j, v := range x {
		if !(v >= r.lows[j] && v <= r.highs[j]) {
			r.outside++
		}
		value, slope := r.at(v)
		sum += r.scale[j] * value
		gradient[j] = r.scale[j] * slope
	}
	return sum
}

// pointAt solves each variable's equation for a multiplier by plain bisection.
func (r *sumRow) pointAt(multiplier float64, in *instance) []float64 {
	x := make([]float64, len(in.y))
	for j, y := range in.y {
		from, to := max(r.low, -1e12), min(r.high, 1e12)
		for range 120 {
			x[j] = (from + to) / 2
			if _, slope := r.at(x[j]); x[j] > y && multiplier == 0 || x[j]+multiplier*in.w(j)*r.scale[j]*slope > y {
				to = x[j]
			} else {
				from = x[j]
			}
		}
	}
	return x
}

func TestSeparableAgainstBisection(t *testing.T) {
	for name, s := range shapes() {
		calls := 0
		for seed := range trials / 20 {
			rng := seeded(seed)
			n := 1 + rng.IntN(12)
			in := newInstance(n, 0, 0)
			in.randomWeights(rng, 10)
			row := newSumRow(s, in.weight)
			floats.Scale(math.Pow(1e6, float64(seed%3-1)), row.scale)
			in.randomWeights(rng, 100)
			x, gradient := make([]float64, n), make([]float64, n)
			for j := range x {
				x[j] = 0.1 + rng.Float64()
			}
			row.b = row.Evaluate(x, gradient)
			p := NewSeparable(n)
			for _, distance := range []float64{3, 3, 1e3, 1e9, 1} {
				in.scatter(rng, distance)
				copy(x, in.y)
				multiplier, status := p.Project(x, x, in.weight, row.lows, row.highs, row)
				value := row.Evaluate(x, gradient)
				off := floats.Distance(x, row.pointAt(multiplier, in), math.Inf(1))
				size := floats.Sum(row.scale) + math.Abs(row.b)
				if status != Done || row.outside > 0 || !(off < 1e-9+1e-12*distance) ||
					!(value <= 0) || multiplier > 0 && value < -(1e-9+1e-14*distance)*size {
					t.Errorf("%s, seed %d, distance %g: %v, c = %g of %g, off by %g, %d points outside the bounds",
						name, seed, distance, status, value, size, off, row.outside)
				}
			}
			calls += row.calls
		}
		t.Logf("%s: %d evaluations a projection", name, calls/(trials/20*5))
	}
}

func TestSeparableBallHasItsClosedForm(t *testing.T) {
	row := newSumRow(shapes()["square"], []float64{1, 1})
	row.b = 1
	x := []float64{3, -4}
	multiplier, status := NewSeparable(2).Project(x, x, nil, row.lows, row.highs, row)
	if status != Done || !floats.EqualApprox(append(x, multiplier), []float64{0.6, -0.8, 2}, 1e-10) {
		t.Errorf("%v: %v with multiplier %g", status, x, multiplier)
	}
}

func TestSeparableAtTheEdgeOfEmptiness(t *testing.T) {
	for name, least := range map[string]float64{"linear": 0, "square": 0, "abs": 0, "kink": 0, "log": -2 * math.Log(9)} {
		for spare, want := range map[float64]Status{-1: Empty, -1e-8: Empty, 0: Done, 1e-8: Done} {
			row := newSumRow(shapes()[name], []float64{1, 1})
			row.b = least + spare
			x := []float64{3, -4}
			if _, status := NewSeparable(2).Project(x, x, nil, row.lows, row.highs, row); status != want {
				t.Errorf("%s with %g to spare: %v at %v, want %v", name, spare, status, x, want)
			}
		}
	}
}

func TestSeparableIsCheapWhenWarm(t *testing.T) {
	const n, repeats = 100, 20
	for name, s := range shapes() {
		rng := seeded(1)
		row := newSumRow(s, slices.Repeat([]float64{1}, n))
		x, y := slices.Repeat([]float64{1.2}, n), make([]float64, n)
		row.b = row.Evaluate(x, y) - n/4
		for j := range y {
			y[j] = 1 + 2*rng.NormFloat64()
		}
		p := NewSeparable(n)
		p.Project(x, y, nil, row.lows, row.highs, row)
		row.calls = 0
		allocations := testing.AllocsPerRun(repeats-1, func() {
			for j := range y {
				y[j] += 0.01 * rng.NormFloat64()
			}
			p.Project(x, y, nil, row.lows, row.highs, row)
		})
		t.Logf("%s: %d evaluations", name, row.calls/repeats)
		if allocations != 0 || row.calls > 12*repeats {
			t.Errorf("%s: %v allocations, %d evaluations", name, allocations, row.calls/repeats)
		}
	}
}

package bundle

import (
	"math"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/saa/saatest"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

func TestPlantedOptima(t *testing.T) {
	for kind, dense := range map[saatest.Kind]bool{
		{Decisions: 1, Kinked: true}:           true,
		{Decisions: 8, Rows: 3}:                true,
		{Decisions: 8, Rows: 3, Kinked: true}:  true,
		{Decisions: 40, Rows: 2}:               true,
		{Decisions: 20, Rows: 2, Kinked: true}: false,
	} {
		saatest.Check(t, kind, uint64(2+200/(5+kind.Decisions)), search.Dual, func(it *iterate.Iterate) (saa.Solver, error) { return New(it, dense) })
	}
}

// With an error e in the gradient, the optimum of (x - 1)^2 + 1 moves by e/2 and the old one loses e^2/4.
func TestWithstandFindsTheLossOfAnError(t *testing.T) {
	f := &saatest.Function{
		Low: []float64{0}, High: []float64{4}, Start: []float64{3}, Convex: true, Smooth: true,
		Value: func(x, gradient []float64) float64 { gradient[0] = 2 * (x[0] - 1); return linalg.Square(x[0]-1) + 1 },
	}
	it := f.Iterate(t)
	s, err := New(it, true)
	if err != nil || it.Start(true) != saa.Settled {
		t.Fatal("no start", err)
	}
	s.Solve(saatest.Goal(1e-8))
	if loss, ok := s.Withstand([]float64{0.02}, 1e-3); !ok || loss < 0.9e-4 || loss > 1.1e-4 {
		t.Errorf("the loss is %v (%v), not 1e-4", loss, ok)
	}
}

// The sum of |x - 1| has its optimum inside a wide box, and on the bounds of a narrow one.
func TestStepsCostLittleWhereBoundsHold(t *testing.T) {
	const n = 80
	work := func(high float64) (sum float64) {
		f := &saatest.Function{
			Low: make([]float64, n), High: slices.Repeat([]float64{high}, n), Start: make([]float64, n), Convex: true,
			Value: func(x, gradient []float64) (value float64) {
				for i := range x {
					gradient[i] = math.Copysign(1+float64(i), x[i]-1)
					value += gradient[i] * (x[i] - 1)
				}
				return value + n
			},
		}
		it := f.Iterate(t)
		s, err := New(it, false)
		if err != nil || it.Start(true) != saa.Settled {
			t.Fatal("no start", err)
		}
		s.Meter(func(work float64) { sum += work })
		if c := s.Solve(saatest.Goal(1e-2)); c.Evidence != search.Dual {
			t.Fatalf("no proof below %v: %+v", high, c)
		}
		return sum
	}
	if held, free := work(0.5), work(3); !(held > 0 && free > 100*held) {
		t.Errorf("the steps cost %v on the bounds and %v inside them", held, free)
	}
}

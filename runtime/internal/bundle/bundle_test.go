package bundle

import (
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

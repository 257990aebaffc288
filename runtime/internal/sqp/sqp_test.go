package sqp

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/saa/saatest"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

func TestPlantedOptima(t *testing.T) {
	for kind, dense := range map[saatest.Kind]bool{{Decisions: 1}: true, {Decisions: 10, Rows: 3}: true, {Decisions: 10, Rows: 2}: false, {Decisions: 70, Rows: 4}: false} {
		saatest.Check(t, kind, uint64(2+200/(5+kind.Decisions)), search.Probed, func(it *iterate.Iterate) (saa.Solver, error) { return New(it, dense) })
	}
}

// A metric that is far too stiff predicts that nothing is left to gain, anywhere.
func TestAStoredMetricProvesNothing(t *testing.T) {
	for _, dense := range []bool{true, false} {
		f := saatest.Plant(1, saatest.Kind{Decisions: 20, Rows: 1})
		it := f.Iterate(t)
		s, err := New(it, dense)
		if err != nil || it.Start(true) != saa.Settled {
			t.Fatal("no start", err)
		}
		stiff := append([]float64(nil), s.Entries()...)
		linalg.Scale(1e12, stiff)
		s.Recall(stiff)
		if c := s.Solve(saatest.Goal(1e-6)); c.Evidence == search.None || math.Abs(c.Upper/f.Optimum-1) > 2e-6 {
			t.Errorf("dense %v: %+v, but the optimum is %v", dense, c, f.Optimum)
		}
	}
}

// The quadratic model must never have more curvature than the function, in any direction, or it would promise too little.
func TestMeasuredCurvatureStaysBelowTheHessian(t *testing.T) {
	const n = 12
	f := saatest.Plant(2, saatest.Kind{Decisions: n})
	it := f.Iterate(t)
	s, err := New(it, true)
	if err != nil || it.Start(true) != saa.Settled {
		t.Fatal("no start", err)
	}
	move := func(round int) {
		for i := range it.Step {
			it.Step[i] = it.X[i] * iterate.Jitter(round, i) / 2
		}
		it.Place(1)
		it.Try()
	}
	s.curvature.clear()
	for round := range 2 * n {
		move(round)
		s.curvature.update(it.Diagonal)
		move(100 + round)
		if model, truth := s.curvature.along(it.S), linalg.Dot(it.S, it.Y); model > truth*(1+1e-6) || round == 2*n-1 && model < 0.8*truth {
			t.Errorf("after %d probes the model has the curvature %v, and the function %v", round+1, model, truth)
		}
	}
}

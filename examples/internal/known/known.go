// Package known holds what the examples' tests share: ways to find an optimum without a solver, and checks against it.
package known

import (
	"context"
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/solve"
)

// Root returns where an increasing function crosses zero between low and high.
func Root(f func(float64) float64, low, high float64) float64 {
	for range 100 {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// Optimal checks a result against the exact objective at its point and at the optimum: it converged, the two differ by
// at most twice the tolerance, and its own estimate is near the exact value. The margins are wider than the solver's
// 95% limits, which one run in twenty may miss.
func Optimal(t *testing.T, r solve.Result, exact, optimum, tolerance float64) {
	t.Helper()
	if r.Status != solve.Converged {
		t.Errorf("status %s: %s", r.Status, r.Message)
	}
	if !(math.Abs(exact-optimum) <= 2*tolerance*math.Abs(optimum)) {
		t.Errorf("the plan's exact objective is %.8g, and the optimum %.8g", exact, optimum)
	}
	if width := r.Objective.High - r.Objective.Low; !(math.Abs(r.Objective.Value-exact) <= width+1e-9*math.Abs(exact)) {
		t.Errorf("the objective is estimated as %+v, but is %.8g", r.Objective, exact)
	}
}

// Solver is what every generated solver offers.
type Solver[Params, Result any] interface {
	Solve(ctx context.Context) (Result, error)
	Update(Params) error
	Close()
}

// Solve returns the result of one solve, and closes the solver when the test ends.
func Solve[Params, Result any](t *testing.T, s Solver[Params, Result]) Result {
	t.Helper()
	t.Cleanup(s.Close)
	r, err := s.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// NoAllocations checks that Update and Solve allocate nothing, going back and forth between two sets of data.
func NoAllocations[Params, Result any](t *testing.T, s Solver[Params, Result], one, other Params) {
	t.Helper()
	ctx := t.Context()
	count := testing.AllocsPerRun(2, func() {
		one, other = other, one
		if err := s.Update(one); err != nil {
			t.Fatal(err)
		}
		if _, err := s.Solve(ctx); err != nil {
			t.Fatal(err)
		}
	})
	if count != 0 {
		t.Errorf("Update and Solve allocate %v times", count)
	}
}

// Whole checks that decisions are whole numbers exactly.
func Whole(t *testing.T, decisions []float64) {
	t.Helper()
	for i, x := range decisions {
		if x != math.Round(x) {
			t.Errorf("decision %d is %v", i+1, x)
		}
	}
}

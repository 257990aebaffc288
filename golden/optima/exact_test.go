package optima_test

import (
	"math"
	"testing"
)

func TestExactResultsHaveNoWidthAndReachATightTolerance(t *testing.T) {
	t.Parallel()
	exact := 0
	for _, c := range cases {
		if drawn(t, c.Name).Name == c.Name && !c.ExactOnly {
			continue
		}
		if r := solve(t, program, c); r.Objective.Low < r.Objective.High || r.Samples > 10_000 {
			continue // some of it is sampled
		}
		exact++
		c.Tolerance = 1e-10
		r := solve(t, program, c)
		// The optima themselves are known to eight digits.
		if r.Status != "converged" || r.Objective.Low != r.Objective.High || math.Abs(c.Gap(r.Variables)) > 1e-8*c.Scale ||
			math.Abs(r.Objective.Value-c.Value(r.Variables)) > 1e-9*c.Scale {
			t.Errorf("%s: %s (%s) at %+v, with a true gap of %g", c.Name, r.Status, r.Message, r.Objective, c.Gap(r.Variables)/c.Scale)
		}
	}
	if t.Logf("%d cases are exact", exact); exact < 30 {
		t.Errorf("only %d cases are exact", exact)
	}
}

func TestStraightenedHingesStartASeparableSearch(t *testing.T) {
	t.Parallel()
	if r := solve(t, program, named(t, "assortment1000")); r.Status != "converged" || r.Samples > 14 {
		t.Errorf("%s after %d evaluations", r.Status, r.Samples)
	}
}

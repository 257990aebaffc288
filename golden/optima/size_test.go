package optima_test

import (
	"testing"

	"github.com/sqgc/sqgc/internal/known"
)

func TestAHundredThousandDecisionsAndRows(t *testing.T) {
	t.Parallel()
	c := known.Smoothing(100_000)
	c.Tolerance = 1e-6
	r := solve(t, program, c)
	if r.Status != "converged" || r.Gap.Kind != "bound" || c.Gap(r.Variables) > 1e-6*c.Optimum || c.Violation(r.Variables) > 1e-9 {
		t.Errorf("%s (%s), with a true gap of %v", r.Status, r.Message, c.Gap(r.Variables))
	}
}

func TestALimitStopsALargeFactorisation(t *testing.T) {
	t.Parallel()
	if r := solve(t, program, known.Smoothing(50_000), "--time-limit", "1ms"); r.Status != "limit" || r.Iterations > 1 || r.Gap != nil {
		t.Errorf("%s after %d iterations, with the gap %v", r.Status, r.Iterations, r.Gap)
	}
}

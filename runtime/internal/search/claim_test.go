package search

import (
	"math"
	"testing"
)

func TestOnlyEvidenceWithinTheToleranceConverges(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Claim, *Estimate)
		want   Verdict
	}{
		"a proof":               {func(*Claim, *Estimate) {}, Converged},
		"no evidence":           {func(c *Claim, _ *Estimate) { c.Evidence, c.Gap = None, 0 }, Unproved},
		"too wide a gap":        {func(c *Claim, _ *Estimate) { c.Gap = 0.011 }, Unproved},
		"no gap":                {func(c *Claim, _ *Estimate) { c.Gap = math.NaN() }, Unproved},
		"a doubt":               {func(c *Claim, _ *Estimate) { c.Doubted = true }, Unproved},
		"an estimate cut short": {func(_ *Claim, e *Estimate) { e.Short = true }, Unproved},
		"a violated row":        {func(_ *Claim, e *Estimate) { e.Violated = 0 }, Violated},
		"a wide interval":       {func(_ *Claim, e *Estimate) { e.Objective.Margin = 2 }, Imprecise},
		"an interval round 0":   {func(_ *Claim, e *Estimate) { e.Objective = Interval{Value: 1e-3, Margin: 50} }, Unproved},
		"a zero that was shown": {func(c *Claim, e *Estimate) {
			c.Zero, c.Gap, e.Objective = 1e-3, 1e-8, Interval{Value: 1e-5, Margin: 1e-3}
		}, Converged},
	} {
		claim, estimate := Claim{Evidence: Dual, Gap: 0.009}, Estimate{Objective: Interval{Value: -100, Margin: 0.5}, Violated: -1}
		c.change(&claim, &estimate)
		if got := claim.Judge(&estimate, 1e-4); got != c.want {
			t.Errorf("%s: the verdict is %v, not %v", name, got, c.want)
		}
	}
}

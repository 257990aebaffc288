package known

import (
	"context"
	"slices"
)

// Tally is how the answers to a case compare with the truth over several seeds.
type Tally struct {
	Runs int
	// The runs that converged, whose interval held the true objective, whose true gap was within the reported one,
	// whose true gap was within the tolerance, that were feasible, and whose gap was of the expected kind.
	Converged, Covered, Bounded, Accurate, Feasible, Kind int
	// Gaps are the true gaps over the tolerance; they and the others are sorted.
	Gaps, Seconds, Samples, Iterations []float64
	// Trouble is the last status and message other than converged.
	Trouble string
}

// Tally solves a case with the seeds 1 to runs.
func (p *Program) Tally(ctx context.Context, c Case, runs int, flags ...string) (Tally, error) {
	t := Tally{Runs: runs}
	count := func(total *int, holds bool) {
		if holds {
			*total++
		}
	}
	for seed := 1; seed <= runs; seed++ {
		r, err := p.Solve(ctx, c, seed, flags...)
		if err != nil {
			return t, err
		}
		if r.Status != "converged" {
			t.Trouble = r.Status + ": " + r.Message
		}
		gap := c.Gap(r.Variables)
		count(&t.Converged, r.Status == "converged")
		count(&t.Covered, r.Covers(c.Value(r.Variables)) || c.Optimum == 0 && r.Objective.High <= 1e-12*c.Scale)
		count(&t.Bounded, r.Gap != nil && gap <= r.Gap.Value+1e-10*c.Scale)
		count(&t.Accurate, gap <= c.Tolerance*c.Scale)
		count(&t.Feasible, c.Violation == nil || c.Violation(r.Variables) <= c.Feasible)
		count(&t.Kind, r.Gap != nil && (c.Local && !c.ConvexFormula) == (r.Gap.Kind == "local"))
		t.Gaps, t.Seconds = append(t.Gaps, gap/(c.Tolerance*c.Scale)), append(t.Seconds, r.Seconds)
		t.Samples, t.Iterations = append(t.Samples, float64(r.Samples)), append(t.Iterations, float64(r.Iterations))
	}
	for _, values := range [][]float64{t.Gaps, t.Seconds, t.Samples, t.Iterations} {
		slices.Sort(values)
	}
	return t, nil
}

// Median is of sorted values.
func Median(sorted []float64) float64 { return sorted[len(sorted)/2] }

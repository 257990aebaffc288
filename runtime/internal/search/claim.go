package search

import "math"

// Precision is the half-width of the objective's interval that a converged result has, as a share of its value.
const Precision = 0.01

// Evidence is what a gap rests on. A stall, a short step, a learned or stored metric and an open direction are none.
type Evidence uint8

// The kinds of evidence, from the weakest.
const (
	None Evidence = iota
	// Probed means that the slope was seen to turn along the directions in doubt, but not along all.
	Probed
	// Newton is a converged Newton step on second derivatives that were computed or measured in every free direction.
	Newton
	// Dual is a dual solution or a set of cuts.
	Dual
)

// Claim is what a search can show of the point that it leaves.
type Claim struct {
	Evidence Evidence
	// Gap is a 95% upper limit on what another point could gain.
	Gap float64
	// Convex says that the model is proved convex on its data, so that the gap is to the global optimum.
	Convex bool
	// Zero stands for the objective's size where that was found to be zero, as far as can be told.
	Zero float64
	// Doubted says that the sample cannot yet vouch for a row or for the objective itself.
	Doubted bool
}

// Verdict is how a claim stands up to the final estimate.
type Verdict uint8

// The verdicts. Only the last is convergence.
const (
	Violated Verdict = iota
	Unproved
	Imprecise
	Converged
)

// Judge is the one test of convergence.
func (c Claim) Judge(e *Estimate, tolerance float64) Verdict {
	switch {
	case e.Violated >= 0:
		return Violated
	case c.Evidence == None || c.Doubted || e.Doubted || e.Short || !(c.Gap <= tolerance*max(math.Abs(e.Objective.Value), c.Zero)) || tolerance == 0:
		return Unproved
	case !e.Objective.Precise(c.Zero):
		return Imprecise
	}
	return Converged
}

// Precise reports whether an objective's interval is as narrow as promised, or lies within what counts as zero.
// The promise is a share of the true value, which may lie at the nearer end.
func (i Interval) Precise(zero float64) bool {
	return i.Margin <= Precision*(math.Abs(i.Value)-i.Margin) || math.Abs(i.Value)+i.Margin <= 4*zero
}

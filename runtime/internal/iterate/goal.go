package iterate

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/saa"
)

// progress measures the work on a sample against its goal.
type progress struct {
	Goal saa.Goal
	// Zero stands for the objective's size once that cannot be told from zero.
	Zero float64
	// Effort counts the subproblems on this sample, and entry is the merit at which the work on it began.
	Effort int
	entry  float64
}

// BeginStage starts the count of effort and gain.
func (it *Iterate) BeginStage() { it.Effort, it.entry = 0, it.Merit(it.Here) }

// Gain is what the work on this sample has gained.
func (it *Iterate) Gain() float64 { return it.entry - it.Merit(it.Here) }

// Accuracy is the relative gap to work towards; a search that runs to a limit works down to rounding.
func (it *Iterate) Accuracy() float64 { return max(it.Tolerance, 1e-11) }

// Magnitude is what a relative gap is a share of.
func (it *Iterate) Magnitude() float64 {
	// A sum of squares can fall far below the rounding of its start, and may yet level off. Not below this.
	if math.Abs(it.Here.F) <= 1e-26*min(it.own, it.witnessed) {
		it.Zero = max(it.Zero, saa.ZeroScale(it.Here.F, it.own, it.Accuracy()))
	}
	return max(math.Abs(it.Here.F), it.Zero)
}

// NoticeZero lets an objective within a share of rounding be judged on the model's own scale, and reports whether that is
// new. That scale is from the start, which may have been absurdly far off, so a short move must bear it out.
func (it *Iterate) NoticeZero(share float64) bool {
	const leastMove, allowance = 1e-6, 1e6
	before := it.Zero
	if saa.ZeroScale(it.Here.F/share, it.own, it.Accuracy()) <= before || !it.Affordable() {
		return false
	}
	if change := it.nearbyChange(leastMove); change > 0 {
		it.own = min(it.own, allowance*change)
	}
	it.Zero = max(it.Zero, saa.ZeroScale(it.Here.F/share, it.own, it.Accuracy()))
	return it.Zero > before
}

// Wanted is the gap that the goal allows at the centre.
func (it *Iterate) Wanted() float64 {
	g := &it.Goal
	wanted := max(g.Relative*it.Magnitude(), g.Absolute)
	// A quasi-Newton method needs about two steps a decision.
	if g.Overfit > 0 && it.Effort > 10+2*min(len(it.X), 64) {
		wanted = max(wanted, g.Overfit*it.Gain())
	}
	return min(wanted, g.Most)
}

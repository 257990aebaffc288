package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// merit ranks points by the objective plus a price on each nonlinear row's violation. Linear rows always hold.
type merit struct {
	penalty []float64
	// band is the violation of each row that is rounding or sampling noise, and costs nothing.
	band []float64
}

func (a *searcher) violation(at *search.Point, row int) float64 {
	c := at.C[row]
	if a.Pattern.Equal[row] {
		c = math.Abs(c)
	}
	return max(c-a.band[row], 0)
}

func (a *searcher) fine(at *search.Point) float64 {
	sum := 0.0
	for row := 0; a.nonlinear && row < len(a.penalty); row++ {
		sum += a.penalty[row] * a.violation(at, row)
	}
	return sum
}

func (a *searcher) meritOf(at *search.Point) float64 { return at.F + a.fine(at) }

// feasible reports whether a point meets every row within its band.
func (a *searcher) feasible(at *search.Point) bool {
	for row := range at.C {
		if a.violation(at, row) > 0 {
			return false
		}
	}
	return true
}

// reprice keeps each penalty above its multiplier, which makes the merit exact, and lets it sink slowly (Powell).
func (a *searcher) reprice() {
	margin := 1.5
	if a.inexact {
		margin = 3
	}
	for row := 0; a.nonlinear && row < len(a.penalty); row++ {
		if need := margin * math.Abs(a.multipliers[row]); a.Rows[row].Form != model.Linear {
			a.penalty[row] = max(need, (a.penalty[row]+need)/2)
		}
	}
}

// priceSurprises prices the rows that the trial breaks although the subproblem did not see them coming, as if
// their change had paid for all of the gain.
func (a *searcher) priceSurprises(gain float64) {
	for row := 0; a.nonlinear && row < len(a.penalty); row++ {
		if a.multipliers[row] == 0 && a.Rows[row].Form != model.Linear && a.violation(a.trial, row) > 0 && a.violation(a.here, row) == 0 {
			a.penalty[row] = max(a.penalty[row], 2*gain/math.Abs(a.trial.C[row]-a.here.C[row]))
		}
	}
}

// overshootsChance reports whether the trial point fails a chance constraint several times too often. A probability
// levels off at 0 and 1, so no price on its violation would hold the search back.
func (a *searcher) overshootsChance() bool {
	for row := 0; a.statistical && row < len(a.Rows); row++ {
		if violation := a.violation(a.trial, row); violation > a.violation(a.here, row) {
			if p := a.oracle.Chance(row); p > 0 && violation > min(3*p, 0.25) {
				return true
			}
		}
	}
	return false
}

// setBands sizes each row's band at the centre, which must be the point last evaluated or close to it.
func (a *searcher) setBands() {
	for row, r := range a.Rows {
		a.band[row] = a.oracle.Allowance(row, a.x, a.here.J, a.tolerance()) / 100
		if r.Form == model.Statistical && a.inexact {
			a.band[row] = max(a.band[row], a.rowError[row]/3)
			if a.oracle.Chance(row) > 0 && a.Pattern.Equal[row] { // a count cannot hit every value
				a.band[row] = max(a.band[row], 1/float64(a.oracle.Size(a.sample)))
			}
		}
	}
}

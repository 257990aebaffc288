package iterate

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// merit ranks points by the objective plus a penalty on each nonlinear row's violation (Han 1977). Linear rows always hold.
type merit struct {
	Penalty []float64
	// Band is the violation of each row that is rounding or sampling noise, and costs nothing.
	Band []float64
}

// Violation is by how much a point passes a row's band.
func (it *Iterate) Violation(at *search.Point, row int) float64 {
	c := at.C[row]
	if it.Pattern.Equal[row] {
		c = math.Abs(c)
	}
	return max(c-it.Band[row], 0)
}

// Penalties adds up the rows' penalties at a point.
func (it *Iterate) Penalties(at *search.Point) float64 {
	sum := 0.0
	for row := 0; it.Nonlinear && row < len(it.Penalty); row++ {
		sum += it.Penalty[row] * it.Violation(at, row)
	}
	return sum
}

// Merit is the objective plus the penalties.
func (it *Iterate) Merit(at *search.Point) float64 { return at.F + it.Penalties(at) }

// Feasible reports whether the centre meets every row within its band.
func (it *Iterate) Feasible() bool {
	for row := range it.Here.C {
		if it.Violation(it.Here, row) > 0 {
			return false
		}
	}
	return true
}

// Reprice keeps each penalty above its multiplier, which makes the merit exact, and lets it sink slowly (Powell 1978).
func (it *Iterate) Reprice() {
	margin := 1.5
	if it.Inexact() {
		margin = 3 // the multipliers are noisy
	}
	for row := 0; it.Nonlinear && row < len(it.Penalty); row++ {
		if need := margin * math.Abs(it.Multipliers[row]); it.Rows[row].Form != model.Linear {
			it.Penalty[row] = max(need, (it.Penalty[row]+need)/2)
		}
	}
}

// PriceSurprises prices the rows that the trial breaks although the subproblem did not see them coming, as if
// their change had paid for all of the gain.
func (it *Iterate) PriceSurprises(gain float64) {
	for row := 0; it.Nonlinear && row < len(it.Penalty); row++ {
		if it.Multipliers[row] == 0 && it.Rows[row].Form != model.Linear && it.Violation(it.Trial, row) > 0 && it.Violation(it.Here, row) == 0 {
			it.Penalty[row] = max(it.Penalty[row], 2*gain/math.Abs(it.Trial.C[row]-it.Here.C[row]))
		}
	}
}

// OvershootsChance reports whether the trial point fails a chance constraint several times too often. A probability
// levels off at 0 and 1, so no penalty on its violation would hold the search back.
func (it *Iterate) OvershootsChance() bool {
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		if violation := it.Violation(it.Trial, row); violation > it.Violation(it.Here, row) {
			if p := it.Chance(row); p > 0 && violation > min(3*p, 0.25) {
				return true
			}
		}
	}
	return false
}

// bandShare is the share of a row's allowance that the search uses up.
const bandShare = 0.01

// SetBands sizes each row's band at the centre, which must be the point last evaluated or close to it.
func (it *Iterate) SetBands() {
	for row, r := range it.Rows {
		it.Band[row] = bandShare * it.Allowance(row, it.X, it.Here.J, it.Accuracy())
		if r.Form == model.Statistical && it.Inexact() {
			it.Band[row] = max(it.Band[row], it.Noise.Rows[row]/3)
			if it.Chance(row) > 0 && it.Pattern.Equal[row] && it.Noise.Scenarios > 0 { // a count cannot hit every value
				it.Band[row] = max(it.Band[row], 1/float64(it.Noise.Scenarios))
			}
		}
	}
}

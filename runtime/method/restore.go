package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// restore moves x onto the rows by Newton's method: it projects on their linearisation, and shortens a step that does
// not lower the violations. If it fails, the search ends as infeasible.
func (r *rqp) restore(x []float64) bool {
	const steps, goal, acceptable = 200, 1e-12, 1e-9
	if r.steps == 0 {
		fill(r.band, 1)
	}
	r.Constrain(x, r.rowsAt)
	for range steps {
		if r.satisfied(x, goal) {
			return true
		}
		r.tangent.follow(x, r.rowsAt)
		if !r.project(r.tangent, x, r.goal) {
			return false
		}
		if !r.approach(x) {
			break
		}
	}
	if r.satisfied(x, acceptable) {
		return true
	}
	r.outcome = search.Outcome{Ending: search.Infeasible}
	if !r.tangent.exact() {
		r.outcome.Note = "no point nearby meets the constraints"
	}
	for row, value := range r.rowsAt.C {
		if r.violation(row, value) > 0 && r.prices[row] == 0 {
			r.prices[row] = math.Copysign(1, value)
		}
	}
	return false
}

// approach moves x towards goal, as far as lowers the sum of squared violations.
func (r *rqp) approach(x []float64) bool {
	before := r.squaredViolation(r.rowsAt)
	for share := 1.0; share > 1e-12; share /= 2 {
		blend(r.target, x, r.goal, share)
		r.clamp(r.target)
		r.Constrain(r.target, r.rowsAfter)
		if r.squaredViolation(r.rowsAfter) < (1-1e-4*share)*before && allFinite(r.rowsAfter.J) {
			copy(x, r.target)
			r.rowsAt, r.rowsAfter = r.rowsAfter, r.rowsAt
			return true
		}
	}
	return false
}

func (r *rqp) squaredViolation(point *search.Point) float64 {
	sum := 0.0
	for row, band := range r.band {
		share := r.violation(row, point.C[row]) / band
		sum += share * share
	}
	return sum
}

// satisfied reports whether each row holds at x, where rowsAt was evaluated, to a share of the size of its terms.
func (r *rqp) satisfied(x []float64, share float64) bool {
	for row, value := range r.rowsAt.C {
		size := r.rowSize(row, r.rowsAt.J, x) + 1e-3*r.rowSize(row, r.rowsAt.J, r.pilot.length)
		if !(r.violation(row, value) <= share*size) {
			return false
		}
	}
	return true
}

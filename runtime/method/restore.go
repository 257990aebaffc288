package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// restorer moves a point onto rows that hold no statistic and that no projection keeps it on.
type restorer struct {
	*walk
	tangent *tangent
	// band is the unit in which each row's violation is measured.
	band, goal        []float64
	rowsAt, rowsAfter *search.Point
}

func newRestorer(w *walk) (*restorer, error) {
	tangent, err := newTangent(w.Problem, plainRows(w.Problem))
	return &restorer{
		walk: w, tangent: tangent, band: vector(len(w.Rows)), goal: vector(len(w.Low)),
		rowsAt: w.NewPoint(), rowsAfter: w.NewPoint(),
	}, err
}

// measure sets each row's band to its change over the pilot's lengths, and without those to 1.
func (r *restorer) measure(point *search.Point) {
	for _, row := range r.tangent.rows() {
		r.band[row] = r.rowSize(row, point.J, r.pilot.length)
		if !r.scaledStart || !(r.band[row] > 0) {
			r.band[row] = 1
		}
	}
}

// restore moves x onto the rows by Newton's method: it projects on their linearisation, and shortens a step that does
// not lower the violations. If it fails, the search ends as infeasible.
func (r *restorer) restore(x []float64) bool {
	const steps, goal, acceptable = 200, 1e-12, 1e-9
	r.tangent.reset()
	r.Constrain(x, r.rowsAt)
	r.measure(r.rowsAt)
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
	for _, row := range r.tangent.rows() {
		value := r.rowsAt.C[row]
		if r.violation(row, value) > 0 && r.prices[row] == 0 {
			r.prices[row] = math.Copysign(1, value)
		}
	}
	return false
}

// approach moves x towards goal, as far as lowers the sum of squared violations.
func (r *restorer) approach(x []float64) bool {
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

func (r *restorer) squaredViolation(point *search.Point) float64 {
	sum := 0.0
	for _, row := range r.tangent.rows() {
		share := r.violation(row, point.C[row]) / r.band[row]
		sum += share * share
	}
	return sum
}

// satisfied reports whether each row holds at x, where rowsAt was evaluated, to a share of the size of its terms.
func (r *restorer) satisfied(x []float64, share float64) bool {
	for _, row := range r.tangent.rows() {
		value := r.rowsAt.C[row]
		size := r.rowSize(row, r.rowsAt.J, x) + 1e-3*r.rowSize(row, r.rowsAt.J, r.pilot.length)
		if !(r.violation(row, value) <= share*size) {
			return false
		}
	}
	return true
}

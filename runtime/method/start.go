package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// runaway is how many times its own scale a decision must reach to be called unbounded.
const runaway = 1e14

// begin takes up the data, finds a feasible point at which the model is defined, and sets the weights and the first
// step size. It reports whether the recursion can start.
func (w *walk) begin(warm bool) bool {
	w.batch.Count, w.batch.Quasi, w.batch.Width = w.Options.batch(), w.Sampling == Quasi, 1
	if !warm {
		w.batch.Number = -1
		w.region.reset()
		w.pilot.guide.reset()
		w.pilot.guessLengths()
	}
	clear(w.prices)
	w.restraint = restraint{}
	for i, length := range w.pilot.length {
		if !w.scaledStart {
			w.weight[i] = 1
		} else if !warm {
			w.weight[i] = length * length
		}
		w.horizon[i] = runaway * max(math.Abs(w.x[i]), length, 1)
	}
	if row, fit := w.region.load(); !fit {
		w.outcome = search.Outcome{Ending: search.Unfit, Row: row}
		return false
	}
	if !w.enter() {
		return false
	}
	w.first, w.anchorValue, w.ceiling = w.Rho, w.point.F, math.Inf(1)
	if w.Rho == 0 && !w.pilot.run(warm) {
		return false
	}
	w.rho, w.learned = w.first, true
	copy(w.target, w.x)
	if w.Rho == 0 {
		if _, ok := w.move(); !ok {
			return false
		}
	}
	copy(w.last, w.x)
	if energy := max(w.squaredNorm(w.point.G), w.pilot.energy); energy > 0 {
		w.ceiling = 1000 * energy
	}
	return true
}

// enter projects the start and samples there. If the model is undefined there, or a violated row has no slope to
// follow, it tries points further and further inside the bounds.
func (w *walk) enter() bool {
	copy(w.last, w.x)
	batch, found := w.fresh(), false
	for depth := range insideDepths + 1 {
		w.inside(w.last, depth, w.target)
		if !w.project(w.region, w.target, w.x) {
			return false
		}
		defined := w.sample(w.x, batch, w.point)
		if depth == 0 || defined && !found {
			copy(w.anchor, w.x)
		}
		found = found || defined
		if defined && !w.blind(w.point) {
			copy(w.anchor, w.x)
			return true
		}
	}
	copy(w.x, w.anchor)
	if !found {
		w.outcome = search.Outcome{Ending: search.Undefined}
		return false
	}
	return w.sample(w.x, batch, w.point)
}

const insideDepths = 12

// inside writes start, moved away from its nearer bounds by a distance that grows with depth. Depth 0 moves nothing.
func (w *walk) inside(start []float64, depth int, x []float64) {
	shares := [insideDepths + 1]float64{0, 1e-3, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.2, 0.4, 0.6, 0.8}
	for i, at := range start {
		low, high := w.Low[i], w.High[i]
		distance := shares[depth] * (high - low)
		if math.IsInf(high-low, 1) {
			distance = w.pilot.length[i] * math.Pow(10, float64(depth-3))
		}
		if high-at < at-low {
			distance = -distance
		}
		x[i] = at
		if depth > 0 {
			x[i] = min(max(at+distance, low), high)
		}
	}
}

// blind reports a row outside the region that is violated and has no gradient, as a probability has far from its edge.
func (w *walk) blind(point *search.Point) bool {
	if len(w.region.rows()) == len(w.Rows) {
		return false
	}
	for row := range w.Rows {
		if w.violation(row, point.C[row]) > 0 && w.rowNorm(row, point.J) == 0 {
			return true
		}
	}
	return false
}

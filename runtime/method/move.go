package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// fresh returns a batch of scenarios that no earlier one has used.
func (w *walk) fresh() search.Batch {
	w.batch.Number++
	batch := w.batch
	if batch.Quasi {
		batch.Number = shuffled(batch.Number)
	}
	return batch
}

// shuffled permutes the numbers within each run of 256. Neighbouring stretches of a quasi-random sequence err in
// opposite ways, which the step rules would take for overshooting; a whole run keeps its even cover.
func shuffled(number int) int {
	run, place := number>>8, uint8(number)
	key := uint32(run) * 0x9e3779b9
	for shift := 0; shift < 32; shift += 8 {
		place = (place + uint8(key>>shift)) * 173
		place ^= place >> 4
	}
	return run<<8 | int(place)
}

// sample evaluates a batch with gradients, and reports whether all that the methods use is finite.
func (w *walk) sample(x []float64, batch search.Batch, out *search.Point) bool {
	w.Sample(x, batch, true, out)
	if len(w.region.rows()) == len(w.Rows) {
		return linalg.Finite(out.F) && allFinite(out.G)
	}
	return linalg.Finite(out.F) && allFinite(out.G) && allFinite(out.C) && allFinite(out.J)
}

// project writes the point of r nearest to y into x, and r's multipliers into prices. If r is empty it ends the search.
func (w *walk) project(r region, y, x []float64) bool {
	switch r.project(x, y, w.weight, w.prices) {
	case project.Empty:
		w.outcome = search.Outcome{Ending: search.Infeasible}
	case project.Stalled:
		w.outcome = search.Outcome{Note: "rounding stopped the projection"}
		copy(x, w.x)
	default:
		return true
	}
	return false
}

// aim writes P(from − size·weight·g) into to, and the multipliers of that step into prices.
func (w *walk) aim(r region, from []float64, size float64, g, to []float64) bool {
	y := w.pilot.scratch
	for i, x := range from {
		y[i] = x - size*w.weight[i]*g[i]
	}
	if !w.project(r, y, to) {
		return false
	}
	for _, row := range r.rows() {
		w.prices[row] /= size
	}
	return true
}

// move steps to target and samples there. It shortens a step to where the model is not finite, or that explodes; if
// these scenarios fail even beside the last iterate, it retreats towards the anchor. It returns the factor by which
// the step size should shrink, or false if it found no point.
func (w *walk) move() (shrink float64, ok bool) {
	const tries = 10
	w.last, w.x, w.target = w.x, w.target, w.last
	batch, shrink := w.fresh(), 1.0
	restrained := 1.0
	if w.restraint.active() {
		restrained = w.restraint.factor(w.gain(w.point.G))
	}
	for try := 0; ; try++ {
		defined := w.sample(w.x, batch, w.point)
		switch {
		case defined && (try >= tries || !w.exploded()):
			w.restraint.least *= shrink
			return shrink * restrained, true
		case defined:
			blend(w.x, w.last, w.x, 0.1)
			shrink = min(shrink, 0.5)
		case try < tries:
			blend(w.x, w.last, w.x, 0.5)
		case try <= 2*tries:
			blend(w.x, w.last, w.anchor, math.Ldexp(1, try-2*tries))
		default:
			w.outcome = search.Outcome{Ending: search.Undefined}
			return 0, false
		}
		w.clamp(w.x)
		// One halving is no sign of a long step: an optimum on the edge of the domain causes one every time.
		shrink = min(shrink, math.Ldexp(1, -min(try, 4)))
	}
}

// exploded reports, in the robust form, a move that overshot into gradients far larger than any before. It raises
// the ceiling each time, so that heavy tails trip it only a few times.
func (w *walk) exploded() bool {
	if w.Form == Paper || w.squaredNorm(w.point.G) <= w.ceiling || w.gain(w.point.G) >= 0 {
		return false
	}
	w.ceiling *= 4
	return true
}

// setRho keeps the step size where dividing by it and stepping with it cannot overflow.
func (w *walk) setRho(rho float64) {
	w.restraint.raised = w.restraint.raised || rho > w.rho
	w.rho = min(max(rho, w.restraint.floor(), 1e-200*w.first), 1e15*w.first)
}

// gain is −⟨g, x − last⟩.
func (w *walk) gain(g []float64) float64 {
	sum := 0.0
	for i, x := range w.x {
		sum += g[i] * (w.last[i] - x)
	}
	return sum
}

// curvedGain is what a curved row of the region adds to the gain. Without it a linear objective shows no overshoot.
func (w *walk) curvedGain() float64 {
	if rows := w.region.rows(); len(rows) == 1 && w.Rows[rows[0]].Form != linear {
		if gain := -w.prices[rows[0]] * w.rowChange(rows[0], w.point.J, w.last, w.x); linalg.Finite(gain) {
			return gain
		}
	}
	return 0
}

// squaredNorm measures a gradient in the walk's units.
func (w *walk) squaredNorm(g []float64) float64 {
	sum := 0.0
	for i, h := range w.weight {
		sum += h * g[i] * g[i]
	}
	return sum
}

func (w *walk) clamp(x []float64) {
	for i := range x {
		x[i] = min(max(x[i], w.Low[i]), w.High[i])
	}
}

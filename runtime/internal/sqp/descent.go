// Package sqp minimises a smooth function on a fixed sample by sequential quadratic programming.
//
// A step minimises g'd + d'Hd/2 within the bounds and the linearised constraints (Ruszczyński 1980), with a metric H
// learned from secant pairs, and is accepted on an exact penalty function (Nocedal and Wright 2006, chapter 18). What
// the metric predicts is never evidence: that comes from a Newton step on measured curvature.
package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// kinkAtHand is the share of a first step within which the objective must turn for the sizes to count as far too large.
	kinkAtHand = 3e-3
	// sufficient is the share of the slope's promise that a step must keep (Armijo).
	sufficient = 1e-4
	maxTrials  = 40
	// maxRestorations bounds how often one descent may fall back on seeking feasibility alone.
	maxRestorations = 8
	// maxIdle bounds the subproblems in a row that lead to an update of the metric and no move.
	maxIdle = 12
	// farTooLong is the ratio of the curvature met to that expected at which a first step shows a wrong size.
	farTooLong = 20
)

// Metric is a learned curvature H of the Lagrangian.
type Metric interface {
	Reset(diagonal []float64)
	// Entries is the matrix or its diagonal. Recalled says that they were overwritten just after a Reset.
	Entries() []float64
	Recalled()
	// Solve minimises g'd + d'Hd/2 over the posed steps, and returns d'Hd.
	Solve(g, step, multipliers []float64) (float64, project.Status)
	// Update takes in the iterate's secant pair. With taken the centre moves by it, and with whole it is all of the
	// subproblem's step.
	Update(taken, whole bool)
	// Loss is how much of the objective a gradient that is wrong by e costs, at the latest solution.
	Loss(e []float64) float64
}

// Descent takes steps in a metric.
type Descent struct {
	*iterate.Iterate
	Model Metric
	// Coordinatewise says that a rejected step tells the metric of every decision, so that a new one beats a shorter one.
	Coordinatewise bool
	// Predicted is what the latest subproblem promised to gain.
	Predicted float64
	// guessed says that the metric has learned nothing yet.
	guessed bool
}

// Forget implements iterate.Learner.
func (d *Descent) Forget() {
	d.Model.Reset(d.Diagonal)
	d.Projector.Reset()
	d.guessed = true
}

// Resample implements iterate.Learner.
func (*Descent) Resample() {}

// Recall takes the entries of a metric from another solve.
func (d *Descent) Recall(entries []float64) {
	copy(d.Model.Entries(), entries)
	d.Model.Recalled()
}

// Entries returns what Recall takes.
func (d *Descent) Entries() []float64 { return d.Model.Entries() }

// Linearise implements saa.Solver.
func (d *Descent) Linearise() bool {
	d.Pose(d.Here)
	_, status := d.Model.Solve(d.Here.G, d.Step, d.Multipliers)
	if status == project.Stalled && !d.guessed && !d.Halted() { // the metric's rounding may be at fault
		d.Metric.Forget()
		_, status = d.Model.Solve(d.Here.G, d.Step, d.Multipliers)
	}
	return status == project.Done
}

// Loss implements saa.Solver.
func (d *Descent) Loss(e []float64) float64 { return d.Model.Loss(e) }

// Patience is a number of iterations that only a descent in trouble reaches.
func (d *Descent) Patience() int { return 400 + 40*min(len(d.X), 500) }

// Descend takes steps from the subproblem until it promises less than a share of the gap wanted.
func (d *Descent) Descend(share float64, iterations int) saa.Ending {
	restorations, idle := 0, 0
	for range iterations {
		d.Effort++
		if m, ok := d.Model.(*Limited); ok && m.count >= m.due && d.Smooth {
			if _, end := m.equilibrate(max(d.Predicted, coarse*math.Abs(d.Here.F)), 8); end == saa.Halted {
				return end
			}
		}
		if d.Halted() {
			return saa.Halted
		}
		d.Pose(d.Here)
		curvature, status := d.Model.Solve(d.Here.G, d.Step, d.Multipliers)
		if runaway := status == project.Done && d.runsAway(); runaway || status != project.Done || !linalg.Finite(curvature) {
			d.Predicted = math.Inf(1)
			if restorations++; restorations > maxRestorations {
				return saa.Stalled
			}
			if runaway {
				clear(d.Multipliers)
				clear(d.Penalty)
				d.Metric.Forget()
			}
			if d.Feasible() {
				d.Metric.Forget() // no step at all would do, so the metric's rounding is at fault
			} else if end := d.Restore(); end != saa.Settled {
				return end
			}
			continue
		}
		d.Reprice()
		slope := linalg.Dot(d.Here.G, d.Step) - d.Penalties(d.Here)
		d.Predicted = max(-slope-curvature/2, curvature/2)
		enough := share * d.Wanted()
		if d.Predicted <= enough {
			return saa.Settled
		}
		switch end := d.advance(min(slope, -curvature/2), enough); {
		case end == saa.Improved:
			idle = 0
		case end != saa.Settled:
			return end
		case idle == maxIdle:
			return saa.Stalled
		default:
			idle++
		}
	}
	return saa.Stalled
}

// runsAway reports whether the multipliers price the violations far above all that the objective has at stake. They
// weigh the rows' curvature in the metric, and a stiffer metric raises them again.
func (d *Descent) runsAway() bool {
	const absurd = 1e4
	price := 0.0
	for row := 0; d.Nonlinear && !d.guessed && !d.Inexact() && row < len(d.Rows); row++ {
		price += math.Abs(d.Multipliers[row]) * d.Violation(d.Here, row)
	}
	stake := math.Abs(d.Here.F) + linalg.AbsDot(d.Here.G, d.X)
	return stake > 0 && price > absurd*stake
}

// advance searches along the step for a point that is better on the same scenarios. It returns Improved after a
// move, and Settled after an update that changes the subproblem.
func (d *Descent) advance(slope, enough float64) saa.Ending {
	share, corrected, updated, untold := 1.0, !d.Nonlinear, false, false
	for trial := 0; trial < maxTrials && -share*slope > enough; trial++ {
		if !d.Affordable() {
			return saa.Halted
		}
		d.Place(share)
		if untold = d.Try(); !untold {
			if d.KeepOffBounds() {
				return saa.Settled
			}
			share *= max(0.5/float64(1+trial*trial), 1e-3)
			continue
		}
		if d.OvershootsChance() {
			share, untold = share/3, false
			continue
		}
		promise, bend := -share*slope, linalg.Dot(d.S, d.Y)
		d.PriceSurprises(promise)
		rise := d.rise(trial == 0 || bend > 0.01*promise)
		if rise <= -sufficient*promise {
			// A step that stops short of the wall that the last one hit knows less about the curvature.
			if !updated || bend > 0.1*promise {
				d.Update(true, share == 1, promise)
			}
			return d.Improve()
		}
		// The two tangents meet at this share of the step.
		meet := (bend - promise - rise) / bend
		if d.guessed && trial == 0 && bend > 0 && meet < kinkAtHand && !d.Inexact() {
			if d.Confine(max(meet, 1e-12) * promise) {
				return saa.Settled
			}
		}
		if d.Coordinatewise {
			d.Update(false, false, -slope)
			return saa.Settled
		}
		if d.guessed && bend > farTooLong*-slope && d.Rein() {
			return saa.Settled
		}
		if !corrected {
			if corrected = true; d.correct() {
				continue
			}
		}
		cut := promise / (2 * (rise + promise)) // the least of a parabola
		if bend > 0 && meet > 0 {
			cut = min(cut, 1.2*meet)
		}
		// Only more curvature than the metric expected would change the next step.
		if untold = bend > 1.2*share*promise; cut > 0.1 && untold && !updated {
			updated, untold = d.Update(false, false, bend), false
		}
		share *= max(min(cut, 0.5), max(0.1/float64(1+9*trial*trial), 1e-3))
	}
	// Little is to be had along this step, but its curvature may point the next one elsewhere.
	if updated || untold && d.Update(false, false, linalg.Dot(d.S, d.Y)) {
		return saa.Settled
	}
	return saa.Stalled
}

// rise is the change of the merit from the centre to the trial point. Where sampled values are rough, and differ by
// no more than their noise, the gradients at the two ends tell it better, if the step is long enough to test them.
func (d *Descent) rise(long bool) float64 {
	change := d.Trial.F - d.Here.F
	if d.Inexact() && long && d.Noise.Scenarios > 0 {
		if smooth := d.trapezium(); math.Abs(smooth-change) <= withinNoise*d.Noise.Objective {
			change = smooth
		}
	}
	return change + d.Penalties(d.Trial) - d.Penalties(d.Here)
}

// withinNoise is the number of standard errors by which values and gradients may disagree.
const withinNoise = 4

// trapezium is the change of the objective to the trial point, by the gradients at the two ends.
func (d *Descent) trapezium() float64 {
	return (linalg.Dot(d.Here.G, d.S) + linalg.Dot(d.Trial.G, d.S)) / 2
}

// Update gives the metric the secant pair, unless its stake is so small that an estimator's noise is all that shows.
func (d *Descent) Update(taken, whole bool, stake float64) bool {
	if stake <= d.Noise.Floor && d.Inexact() {
		return false
	}
	d.guessed = false
	d.Model.Update(taken, whole)
	return true
}

// correct bends a rejected step back towards curved rows (a second-order correction), if they are why it failed.
func (d *Descent) correct() bool {
	if d.Trial.F+d.Penalties(d.Trial)/10 >= d.Merit(d.Here) {
		return false
	}
	for row, r := range d.Rows {
		if r.Form != model.Linear {
			d.Steps.B[row] = d.Along(row, d.Here.J, d.S) - d.Trial.C[row]
		}
	}
	copy(d.Y, d.Step)
	if d.Nearest(d.Y) != project.Done {
		return false
	}
	change, length := 0.0, 0.0
	for i, size := range d.Size {
		change += linalg.Square((d.Y[i] - d.Step[i]) / size)
		length += linalg.Square(d.Step[i] / size)
	}
	if change > length/16 || change == 0 {
		return false
	}
	copy(d.Step, d.Y)
	return true
}

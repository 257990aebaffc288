package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// sufficient is the share of the slope's promise that a step must keep (Armijo).
	sufficient = 1e-4
	maxTrials  = 40
	// maxRestorations bounds how often one descent may fall back on seeking feasibility alone.
	maxRestorations = 8
	// maxIdle bounds the subproblems in a row that lead to a lesson and no move.
	maxIdle = 12
	// farTooLong is the ratio of the curvature met to that expected at which a first step shows a wrong size.
	farTooLong = 20
)

// descend takes steps from the subproblem until it promises less than share of the accuracy wanted.
func (a *searcher) descend(share float64, iterations int) ending {
	restorations, idle := 0, 0
	for range iterations {
		a.effort++
		if m := a.limited; m != nil && m.count >= m.due && a.Smooth {
			if a.balance(m, max(a.predicted, 1e-2*math.Abs(a.here.F))) == halted {
				return halted
			}
		}
		a.pose(a.here)
		curvature, status := a.metric.solve(&a.subproblem, a.x, a.here.G, a.step, a.multipliers)
		if status != project.Done || !finite(curvature) {
			a.predicted = math.Inf(1)
			if restorations++; restorations > maxRestorations {
				return stalled
			}
			if a.feasible(a.here) {
				a.forget() // no step at all would do, so the metric's rounding is at fault
			} else if end := a.restore(); end != settled {
				return end
			}
			continue
		}
		a.reprice()
		slope := dot(a.here.G, a.step) - a.fine(a.here)
		a.predicted = max(-slope-curvature/2, curvature/2)
		enough := share * a.wanted()
		if a.predicted <= enough {
			return settled
		}
		switch end := a.advance(min(slope, -curvature/2), enough); {
		case end == improved:
			idle = 0
		case end != settled:
			return end
		case idle == maxIdle:
			return stalled
		default:
			idle++
		}
	}
	return stalled
}

// advance searches along the step for a point that is better on the same scenarios. It returns improved after a
// move, and settled after a lesson that changes the subproblem.
func (a *searcher) advance(slope, enough float64) ending {
	share, corrected, taught, untold := 1.0, !a.nonlinear, false, false
	for trial := 0; trial < maxTrials && -share*slope > enough; trial++ {
		if !a.affordable() {
			return halted
		}
		a.place(share)
		if untold = a.try(); !untold {
			if a.beware() {
				return settled
			}
			share *= max(0.5/float64(1+trial*trial), 1e-3)
			continue
		}
		if a.overshootsChance() {
			share, untold = share/3, false
			continue
		}
		a.priceSurprises(-share * slope)
		bend := dot(a.s, a.y)
		rise := a.rise(trial == 0 || bend > -0.01*share*slope)
		if rise <= sufficient*share*slope {
			// A step that stops short of the wall that the last one hit knows less about the curvature.
			if !taught || bend > -0.1*share*slope {
				a.teach(true, share == 1, -share*slope)
			}
			a.gained -= rise
			if end := a.accept(); end != settled {
				return end
			}
			return improved
		}
		if a.separable != nil {
			a.teach(false, false, -slope)
			return settled
		}
		if a.guessed && bend > farTooLong*-slope && a.rein() {
			return settled
		}
		if !corrected {
			if corrected = true; a.correct() {
				continue
			}
		}
		promise := -share * slope
		cut := promise / (2 * (rise + promise)) // the least of a parabola
		if bend > 0 && rise < bend-promise {
			cut = min(cut, 1.2*(bend-promise-rise)/bend) // just past where the two tangents meet
		}
		// Only more curvature than the metric expected would change the next step.
		if untold = bend > 1.2*share*promise; cut > 0.1 && untold && !taught {
			taught, untold = a.teach(false, false, bend), false
		}
		share *= max(min(cut, 0.5), max(0.1/float64(1+9*trial*trial), 1e-3))
	}
	// Little is to be had along this step, but its curvature may point the next one elsewhere.
	if bend := dot(a.s, a.y); taught || untold && a.teach(false, false, bend) {
		return settled
	}
	return stalled
}

// rise is the change of the merit from the centre to the trial point. Where sampled values are rough, and differ by
// no more than their noise, the gradients at the two ends tell it better, if the step is long enough to test them.
func (a *searcher) rise(long bool) float64 {
	change := a.trial.F - a.here.F
	if a.inexact && long && !a.sample.Exact {
		if smooth := (dot(a.here.G, a.s) + dot(a.trial.G, a.s)) / 2; math.Abs(smooth-change) <= 4*a.objectiveError {
			change = smooth
		}
	}
	return change + a.fine(a.trial) - a.fine(a.here)
}

// teach shows the metric the step to the trial point, unless its stake is so small that only noise or
// the kinks of single scenarios show. They must not stiffen a confirmed metric.
func (a *searcher) teach(taken, whole bool, stake float64) bool {
	if stake <= a.grain && (a.inexact || a.Smooth && dot(a.s, a.y) > stake && a.trustsMetric()) {
		return false
	}
	a.guessed = false
	a.metric.learn(lesson{a.x, a.here.G, a.s, a.y, taken, whole})
	return true
}

// correct bends a rejected step back towards curved rows (a second-order correction), if they are why it failed.
func (a *searcher) correct() bool {
	if a.trial.F+a.fine(a.trial)/10 >= a.meritOf(a.here) {
		return false
	}
	for row, r := range a.Rows {
		if r.Form != model.Linear {
			a.steps.B[row] = a.along(row, a.here.J, a.s) - a.trial.C[row]
		}
	}
	copy(a.y, a.step)
	if a.nearest(a.y) != project.Done {
		return false
	}
	change, length := 0.0, 0.0
	for i, size := range a.size {
		change += square((a.y[i] - a.step[i]) / size)
		length += square(a.step[i] / size)
	}
	if change > length/16 || change == 0 {
		return false
	}
	copy(a.step, a.y)
	return true
}

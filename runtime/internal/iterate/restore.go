package iterate

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	maxRestoringSteps = 300
	// maxRestarts is how many other starts a model with non-convex rows gets before it counts as infeasible.
	maxRestarts = 12
	// restartScenarios bounds the scenarios of an evaluation times those starts.
	restartScenarios  = 1 << 14
	maxPolishingSteps = 40
	// sure is the number of standard errors by which a row must be violated for the model to count as infeasible.
	sure = 5
)

// Polish moves the centre onto the rows up to a form, by Newton's projections and with no scenario drawn.
// It leaves Here out of date.
func (it *Iterate) Polish(upTo model.Form) saa.Ending {
	at := it.Spare
	for range maxPolishingSteps {
		if it.overdue() {
			return saa.Halted
		}
		it.Constrain(it.X, at)
		violated := false
		for row, r := range it.Rows {
			c := at.C[row]
			if it.Pattern.Equal[row] {
				c = math.Abs(c)
			}
			violated = violated || r.Form <= upTo && c > bandShare*it.Allowance(row, it.X, at.J, 0)
		}
		if !violated {
			return saa.Settled
		}
		it.Pose(at)
		it.dropRows(upTo)
		clear(it.Step)
		switch it.Nearest(it.Step) {
		case project.Empty:
			copy(it.Multipliers, it.Prices)
			return saa.Infeasible
		case project.Stalled:
			if !it.sizeWithinRows(at) {
				return saa.Stalled
			}
			continue
		}
		it.Place(1)
		copy(it.X, it.Candidate)
		it.Epoch++
	}
	return saa.Stalled
}

// Restore seeks a feasible centre, whatever the objective.
func (it *Iterate) Restore() saa.Ending {
	defer it.Stretch(0)
	it.stretched = 0
	end := it.approach()
	restarts := maxRestarts
	if it.Statistical && it.Noise.Scenarios > 0 { // larger samples follow
		restarts = min(restarts, restartScenarios/it.Noise.Scenarios)
	}
	for restart := 0; end == saa.Stalled && it.NonconvexRows && restart < restarts; restart++ {
		copy(it.saved, it.X)
		it.Scatter(restart)
		if it.Polish(model.Linear) != saa.Settled || it.Recentre() != saa.Settled {
			copy(it.X, it.saved)
			if end := it.Recentre(); end != saa.Settled {
				return end
			}
		}
		end = it.approach()
	}
	switch {
	case end == saa.Settled:
		it.Resize(false)
		return end
	case end == saa.Stalled && !it.Affordable():
		return saa.Halted
	case end != saa.Stalled || !it.NonconvexRows:
		return end
	}
	for row := range it.Prices {
		it.Prices[row] = 0
		if violation := it.Violation(it.Here, row); violation > sure*it.Noise.Rows[row] {
			it.Prices[row], end = math.Copysign(min(violation, 1), it.Here.C[row]), saa.Infeasible
		}
	}
	if end == saa.Infeasible {
		copy(it.Multipliers, it.Prices)
	}
	return end
}

func (it *Iterate) approach() saa.Ending {
	for range maxRestoringSteps {
		if it.Feasible() {
			return saa.Settled
		}
		if !it.Affordable() {
			return saa.Halted
		}
		var end saa.Ending
		if it.NonconvexRows {
			end = it.lessenViolation()
		} else {
			end = it.projectOnCuts()
		}
		if end != saa.Settled {
			return end
		}
	}
	return saa.Stalled
}

// projectOnCuts takes a step that brings the centre closer to every feasible point, as the rows are convex.
func (it *Iterate) projectOnCuts() saa.Ending {
	var status project.Status
	if it.collectsCuts() {
		if status = it.Cuts.ToRows(); status == project.Empty {
			return saa.Infeasible
		}
	}
	if !it.collectsCuts() || status == project.Stalled {
		it.Pose(it.Here)
		clear(it.Step)
		if status = it.Nearest(it.Step); status == project.Empty {
			copy(it.Multipliers, it.Prices)
			return saa.Infeasible
		}
	}
	for share := 1.0; status == project.Done && share > 1e-9 && it.Affordable(); share /= 4 {
		if it.Place(share); it.Try() {
			return it.Accept()
		}
		if it.KeepOffBounds() {
			return saa.Settled
		}
	}
	return saa.Stalled
}

// lessenViolation takes one step down the sum of squared violations: Newton's if it can, else the gradient's.
func (it *Iterate) lessenViolation() saa.Ending {
	weights := it.Spare.C
	if !it.weighRows(weights) {
		return saa.Stalled
	}
	it.Pose(it.Here)
	clear(it.Step)
	if it.Nearest(it.Step) == project.Done {
		if end := it.slide(weights, 8); end != saa.Stalled {
			return end
		}
	}
	// Polyak's step for a sum that should reach zero, within the linear rows.
	total := 0.0
	for row, weight := range weights {
		violation := it.Violation(it.Here, row)
		total += weight * violation * violation
		it.Prices[row] = math.Copysign(weight*violation, it.Here.C[row])
	}
	clear(it.Step)
	it.AddRows(it.Step, it.Here.J, it.Prices, -1)
	norm := 0.0
	for i, size := range it.Size {
		norm += it.Step[i] * it.Step[i] * size * size
	}
	for i, size := range it.Size {
		it.Step[i] *= size * size * total / norm
	}
	it.Pose(it.Here)
	it.dropRows(model.Linear)
	if !linalg.Finite(total/norm) || it.Nearest(it.Step) != project.Done {
		return saa.Stalled
	}
	return it.slide(weights, 20)
}

// weighRows puts the rows on one scale. Where a violated probability has no slope, it widens the smoothing until it has.
func (it *Iterate) weighRows(weights []float64) bool {
	for widening := 0; ; widening++ {
		flat := false
		for row := range weights {
			span := 0.0
			for e := it.Pattern.Start[row]; e < it.Pattern.Start[row+1]; e++ {
				span += math.Abs(it.Here.J[e]) * it.Size[it.Pattern.Column[e]]
			}
			flat = flat || span == 0 && it.Violation(it.Here, row) > 0 && it.Rows[row].Form == model.Statistical
			if weights[row] = 0; span+math.Abs(it.Here.C[row]) > 0 {
				weights[row] = math.Pow(span+math.Abs(it.Here.C[row]), -2)
			}
		}
		if !flat || !it.Inexact() || widening == 3 {
			return true
		}
		it.stretched++
		it.Stretch(it.stretched)
		if !it.Affordable() || it.Recentre() != saa.Settled {
			return false
		}
	}
}

// slide shortens the step until it lessens the violations. A probability stuck at 0 or 1 may stay the same.
func (it *Iterate) slide(weights []float64, trials int) saa.Ending {
	before := 0.0
	for row, weight := range weights {
		before += weight * linalg.Square(it.Violation(it.Here, row))
	}
	for share, factor := 1.0, 0.0; trials > 0 && it.Affordable(); share, trials = share*factor, trials-1 {
		if it.Place(share); !it.Try() {
			factor = 1.0 / 3
			continue
		}
		after := 0.0
		for row, weight := range weights {
			after += weight * linalg.Square(it.Violation(it.Trial, row))
		}
		if after < before*(1-1e-4) || after == before && it.stretched > 0 && linalg.Dot(it.S, it.S) > 0 {
			return it.Accept()
		}
		if factor = 1.0 / 3; after == before && share >= 1 {
			factor = 3 // too short to change a count
		}
	}
	return saa.Stalled
}

// Finish makes a centre that is returned as it is meet the rows without statistics, if it can.
func (it *Iterate) Finish() {
	if it.overdue() {
		return
	}
	if copy(it.saved, it.X); it.Polish(model.General) != saa.Settled {
		copy(it.X, it.saved)
	}
}

// RestoreAtCost restores feasibility, and returns by how much that raised the merit.
func (it *Iterate) RestoreAtCost() (rise float64, _ saa.Ending) {
	if it.Feasible() {
		return 0, saa.Settled
	}
	before := it.Merit(it.Here)
	end := it.Restore()
	return max(it.Here.F-before, 0), end
}

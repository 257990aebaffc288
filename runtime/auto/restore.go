package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	maxRestoringSteps = 300
	// maxRestarts is how many other starts a model with non-convex rows gets before it counts as infeasible.
	maxRestarts = 12
)

// polish moves the centre onto the rows up to a form, by Newton's projections and with no scenario drawn.
// It leaves here out of date.
func (a *searcher) polish(upTo model.Form) ending {
	at := a.spare
	for range maxTrials {
		a.oracle.Constrain(a.x, at)
		violated := false
		for row, r := range a.Rows {
			c := at.C[row]
			if a.Pattern.Equal[row] {
				c = math.Abs(c)
			}
			violated = violated || r.Form <= upTo && c > a.oracle.Allowance(row, a.x, at.J, 0)/100
		}
		if !violated {
			return settled
		}
		a.pose(at)
		a.dropRows(upTo)
		clear(a.step)
		switch a.nearest(a.step) {
		case project.Empty:
			copy(a.multipliers, a.prices)
			return infeasible
		case project.Stalled:
			return stalled
		}
		a.place(1)
		copy(a.x, a.next)
	}
	return stalled
}

// restore seeks a feasible centre, whatever the objective.
func (a *searcher) restore() ending {
	defer func(width float64) { a.oracle.Reach, a.oracle.Width = false, width }(a.oracle.Width)
	end := a.approach()
	restarts := maxRestarts
	if a.statistical { // each costs scenarios, and larger samples follow
		restarts = min(restarts, trustedSize/a.oracle.Size(a.sample))
	}
	for restart := 0; end == stalled && a.bent && restart < restarts; restart++ {
		copy(a.kept, a.x)
		a.scatter(restart)
		if a.polish(model.Linear) != settled || a.recentre() != settled {
			copy(a.x, a.kept)
			if end := a.recentre(); end != settled {
				return end
			}
		}
		end = a.approach()
	}
	switch {
	case end == settled:
		a.resize(false)
		return end
	case end == stalled && !a.affordable():
		return halted
	case end != stalled || !a.bent:
		return end
	}
	for row := range a.prices {
		a.prices[row] = 0
		if violation := a.violation(a.here, row); violation > 2*rowMargin*a.rowError[row] {
			a.prices[row], end = math.Copysign(min(violation, 1), a.here.C[row]), infeasible
		}
	}
	if end == infeasible {
		copy(a.multipliers, a.prices)
	}
	return end
}

func (a *searcher) approach() ending {
	for range maxRestoringSteps {
		if a.feasible(a.here) {
			return settled
		}
		if !a.affordable() {
			return halted
		}
		var end ending
		if a.bent {
			end = a.lessenViolation()
		} else {
			end = a.projectOnCuts()
		}
		if end != settled {
			return end
		}
	}
	return stalled
}

// projectOnCuts takes a step that brings the centre closer to every feasible point, as the rows are convex.
func (a *searcher) projectOnCuts() ending {
	var status project.Status
	if a.collectsCuts() {
		if status = a.toLevel(math.Inf(1), nil); status == project.Empty {
			a.proof(a.multipliers)
			return infeasible
		}
	}
	if !a.collectsCuts() || status == project.Stalled {
		a.pose(a.here)
		clear(a.step)
		if status = a.nearest(a.step); status == project.Empty {
			copy(a.multipliers, a.prices)
			return infeasible
		}
	}
	for share := 1.0; status == project.Done && share > 1e-9 && a.affordable(); share /= 4 {
		if a.place(share); a.try() {
			return a.accept()
		}
		if a.beware() {
			return settled
		}
	}
	return stalled
}

// lessenViolation takes one step down the sum of squared violations: Newton's if it can, else the gradient's.
func (a *searcher) lessenViolation() ending {
	weights := a.spare.C
	if !a.weighRows(weights) {
		return stalled
	}
	a.pose(a.here)
	clear(a.step)
	if a.nearest(a.step) == project.Done {
		if end := a.slide(weights, 8); end != stalled {
			return end
		}
	}
	// Polyak's step for a sum that should reach zero, within the linear rows.
	total := 0.0
	for row, weight := range weights {
		violation := a.violation(a.here, row)
		total += weight * violation * violation
		a.prices[row] = math.Copysign(weight*violation, a.here.C[row])
	}
	clear(a.step)
	a.addRows(a.step, a.here.J, a.prices, -1)
	norm := 0.0
	for i, size := range a.size {
		norm += a.step[i] * a.step[i] * size * size
	}
	for i, size := range a.size {
		a.step[i] *= size * size * total / norm
	}
	a.pose(a.here)
	a.dropRows(model.Linear)
	if !finite(total/norm) || a.nearest(a.step) != project.Done {
		return stalled
	}
	return a.slide(weights, 20)
}

// weighRows puts the rows on one scale. Where a violated probability has no slope, it widens the smoothing until it has.
func (a *searcher) weighRows(weights []float64) bool {
	for widening := 0; ; widening++ {
		flat := false
		for row := range weights {
			span := 0.0
			for e := a.Pattern.Start[row]; e < a.Pattern.Start[row+1]; e++ {
				span += math.Abs(a.here.J[e]) * a.size[a.Pattern.Column[e]]
			}
			flat = flat || span == 0 && a.violation(a.here, row) > 0 && a.Rows[row].Form == model.Statistical
			if weights[row] = 0; span+math.Abs(a.here.C[row]) > 0 {
				weights[row] = math.Pow(span+math.Abs(a.here.C[row]), -2)
			}
		}
		if !flat || !a.inexact || widening == 3 {
			return true
		}
		a.oracle.Reach = true
		a.oracle.Width *= 2
		if !a.affordable() || a.recentre() != settled {
			return false
		}
	}
}

// slide shortens the step until it lessens the violations. A probability stuck at 0 or 1 may stay the same.
func (a *searcher) slide(weights []float64, trials int) ending {
	before := 0.0
	for row, weight := range weights {
		before += weight * square(a.violation(a.here, row))
	}
	for share, factor := 1.0, 0.0; trials > 0 && a.affordable(); share, trials = share*factor, trials-1 {
		if a.place(share); !a.try() {
			factor = 1.0 / 3
			continue
		}
		after := 0.0
		for row, weight := range weights {
			after += weight * square(a.violation(a.trial, row))
		}
		if after < before*(1-1e-4) || after == before && a.oracle.Reach && dot(a.s, a.s) > 0 {
			return a.accept()
		}
		if factor = 1.0 / 3; after == before && share >= 1 {
			factor = 3 // too short to change a count
		}
	}
	return stalled
}

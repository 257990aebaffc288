package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// walk is the state of moving from the centre to trial points.
type walk struct {
	step []float64
	// s and y are the move to the trial point and the change of the Lagrangian's gradient over it.
	s, y []float64
	kept []float64 // a point to return to
	// predicted is what the latest subproblem promised to gain.
	predicted float64
	// gained adds up the gains of the accepted steps.
	gained float64
	// current says that the latest evaluation had gradients and was at the centre or close to it.
	current bool
}

// place sets the trial point at a share of the step. A step to a bound ends on it exactly.
func (a *searcher) place(share float64) {
	for i, x := range a.x {
		move := share * a.step[i]
		switch low, high := a.Low[i], a.High[i]; {
		case move <= low-x:
			a.next[i] = low
		case move >= high-x:
			a.next[i] = high
		default:
			a.next[i] = max(low, min(x+move, high))
		}
		a.s[i] = a.next[i] - x
	}
}

// affordable reports whether the limits allow one more evaluation of the stage's sample.
func (a *searcher) affordable() bool {
	limit, _ := a.Budget()
	return a.Going() && a.Samples()+a.oracle.Size(a.sample) <= limit
}

// evaluate writes the functions at x on the stage's sample, and reports whether they are all numbers.
func (a *searcher) evaluate(x []float64, out *search.Point) bool {
	a.oracle.Evaluate(x, a.sample, true, out)
	sum := out.F
	for i, g := range out.G {
		if !finite(g) {
			out.G[i] = a.steepSlope(x, i, g, a.own)
		}
		sum += 0 * out.G[i]
	}
	for row, c := range out.C {
		sum += 0 * c
		for e := a.Pattern.Start[row]; a.Rows[row].Form != model.Linear && e < a.Pattern.Start[row+1]; e++ {
			if !finite(out.J[e]) {
				out.J[e] = a.steepSlope(x, int(a.Pattern.Column[e]), out.J[e], a.oracle.RowScale(row, x, out.J))
			}
			sum += 0 * out.J[e]
		}
	}
	a.current = finite(sum)
	return a.current
}

// steepSlope tames an infinite slope that only presses a decision against its bound, as a root of a cost does at zero.
func (a *searcher) steepSlope(x []float64, i int, slope, scale float64) float64 {
	if slope > 0 && x[i] == a.Low[i] || slope < 0 && x[i] == a.High[i] || a.Low[i] == a.High[i] {
		if tamed := 1e3 * scale / a.size[i]; tamed > 0 && finite(tamed) {
			return math.Copysign(tamed, slope)
		}
	}
	return slope
}

// collectsCuts reports whether every evaluation yields cuts that hold everywhere.
func (a *searcher) collectsCuts() bool { return a.cuts != nil && a.convex }

// try evaluates the trial point.
func (a *searcher) try() bool {
	if !a.evaluate(a.next, a.trial) {
		return false
	}
	for i, g := range a.trial.G {
		a.y[i] = g - a.here.G[i]
	}
	if a.nonlinear {
		a.addRows(a.y, a.trial.J, a.multipliers, 1)
		a.addRows(a.y, a.here.J, a.multipliers, -1)
	}
	if a.collectsCuts() {
		a.addCuts(a.trial, a.s)
	}
	return true
}

// recentre evaluates the centre afresh.
func (a *searcher) recentre() ending {
	if !a.evaluate(a.x, a.here) {
		if !a.Going() && a.oracle.Failure == nil && a.oracle.Halt() {
			return halted
		}
		return undefined
	}
	if a.collectsCuts() {
		a.cutHere()
	}
	a.setBands()
	return settled
}

// accept makes the trial point the centre and ends an iteration.
func (a *searcher) accept() ending {
	copy(a.x, a.next)
	a.here, a.trial = a.trial, a.here
	a.cuts.shift(a.s)
	if a.nonlinear {
		a.setBands()
	}
	if !a.Next(a.x, a.here.F, math.Sqrt(dot(a.s, a.s))) {
		return halted
	}
	for i, x := range a.x {
		if math.Abs(x) > a.horizon*a.size[i] && math.IsInf(a.High[i]-a.Low[i], 0) {
			a.fugitive = i
			return runaway
		}
	}
	return settled
}

// beware keeps later steps off the bounds on which the trial point was undefined, and reports whether any are new.
func (a *searcher) beware() bool {
	found := false
	for _, culpritsOnly := range [...]bool{true, false} {
		for i, x := range a.next {
			landed := a.s[i] != 0 && (x == a.Low[i] || x == a.High[i])
			if landed && !a.wary[i] && !(culpritsOnly && finite(a.trial.G[i])) {
				a.wary[i], found = true, true
			}
		}
		if found {
			return true
		}
	}
	return false
}

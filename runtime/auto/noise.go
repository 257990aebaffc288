package auto

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	replicates = oracle.Replicates
	// The margin turns the expected loss from a gradient's noise into a 95% limit. With one noisy direction and
	// eight replicates F(1, 7) asks for 5.6, and with many for little over 1; the rest allows for the metric's error.
	leastMargin, mostMargin = 2, 8
	// rowMargin is the one-sided 95% limit of a row's error, in standard errors.
	rowMargin = 2.5
)

// noise is what the replicates' disagreement says of the stage's sample.
type noise struct {
	// objectiveError and rowError are standard errors of the values.
	objectiveError float64
	rowError       []float64
	// loss is the expected cost of the gradient's error, and grain the gain below which steps teach nothing.
	loss, grain float64
	margin      float64
	losses      [replicates]float64
}

// measureNoise reads the replicates of the latest evaluation. To weigh their errors the subproblem must be solved at the centre.
func (a *searcher) measureNoise(weigh bool) {
	a.objectiveError, a.loss = 0, 0
	clear(a.rowError)
	if a.separable != nil {
		clear(a.separable.spread)
	}
	if a.sample.Exact {
		return
	}
	deviation := a.spare
	for r := range replicates {
		a.oracle.Deviation(r, deviation)
		a.objectiveError += deviation.F * deviation.F
		for row := 0; a.statistical && row < len(a.Rows); row++ {
			a.rowError[row] += deviation.C[row] * deviation.C[row]
		}
		if a.statistical {
			a.addRows(deviation.G, deviation.J, a.multipliers, 1)
		}
		if weigh {
			a.weigh(r, deviation.G)
		}
		if a.cuts != nil {
			copy(a.cuts.tilts[r*len(a.x):], deviation.G)
		}
	}
	a.objectiveError = math.Sqrt(a.objectiveError / replicates)
	for row := 0; a.statistical && row < len(a.Rows); row++ {
		a.rowError[row] = math.Sqrt(a.rowError[row] / replicates)
		if a.oracle.Chance(row) > 0 { // a count is never surer than one scenario
			a.rowError[row] = max(a.rowError[row], 1/float64(a.oracle.Size(a.sample)))
		}
	}
}

// weigh sets the loss from one replicate's error; after the last, the expected loss and its margin.
func (a *searcher) weigh(replicate int, wrong []float64) {
	loss := a.metric.loss(&a.subproblem, wrong)
	if a.dense != nil && (replicate == 0 || loss > slices.Max(a.losses[:replicate])) {
		copy(a.dense.stray, a.dense.solver.X)
	}
	if a.losses[replicate] = loss; replicate < replicates-1 {
		return
	}
	a.loss, a.margin = 0, mostMargin
	for _, loss := range a.losses {
		a.loss += loss / replicates
	}
	// Losses vary the less between replicates, the more directions share them.
	squares := dot(a.losses[:], a.losses[:]) / replicates
	if variation := math.Sqrt(max(squares/(a.loss*a.loss)-1, 1/float64(len(a.x)))); variation < 1 {
		a.margin = leastMargin + (mostMargin-leastMargin)*variation
	}
}

// weighNoise weighs the errors last measured again, in a metric that has learned since.
func (a *searcher) weighNoise() {
	for r, n := 0, len(a.x); r < replicates && !a.sample.Exact; r++ {
		a.weigh(r, a.cuts.tilts[r*n:(r+1)*n])
	}
}

// flatness is the factor by which the loss is too low because the metric learned an estimator's noise.
// It repeats the step that the worst replicate's error would cause, ever longer until the slope has changed as much
// as the metric expected.
func (a *searcher) flatness() float64 {
	const stride = 2
	expected := stride * a.dense.curvature(a.dense.stray)
	copy(a.step, a.dense.stray)
	factor := 1.0
	for ; factor < 100 && a.affordable(); factor *= 3 {
		a.place(stride * factor)
		if !a.try() || dot(a.y, a.step) >= expected/2 || dot(a.s, a.step) < factor*dot(a.step, a.step) {
			break
		}
	}
	a.current = false
	return factor
}

// rowLoss is what the errors of the rows' values may cost, at their prices. Unlike the gradient's, it is first order.
func (a *searcher) rowLoss() float64 {
	squares, slack := 0.0, 0.0
	for row := 0; a.statistical && row < len(a.Rows); row++ {
		if a.Rows[row].Form == model.Statistical {
			squares += square(a.multipliers[row] * a.rowError[row])
			slack += math.Abs(a.multipliers[row] * a.here.C[row])
		}
	}
	if a.oracle.Kinked() { // a statistic's error then moves a kink, as it would a row
		squares += a.objectiveError * a.objectiveError
	}
	if !a.inexact {
		slack = 0 // the descent counts it
	}
	return rowMargin*math.Sqrt(squares) + slack
}

// rowDoubt is the largest ratio of a row's possible violation to what it is allowed.
func (a *searcher) rowDoubt() (worst float64, which int) {
	for row := 0; a.statistical && row < len(a.Rows); row++ {
		if a.Rows[row].Form != model.Statistical {
			continue
		}
		c := a.here.C[row]
		if a.Pattern.Equal[row] {
			c = math.Abs(c)
		}
		if doubt := (c + rowMargin*a.rowError[row]) / a.oracle.Allowance(row, a.x, a.here.J, a.tolerance()); doubt > worst {
			worst, which = doubt, row
		}
	}
	return worst, which
}

// bias is the loss from the width of the differences or the smoothing, judged by doubling it.
func (a *searcher) bias() float64 {
	if a.Estimator < model.Smoothing {
		return 0
	}
	a.oracle.Width *= 2
	ok := a.evaluate(a.x, a.trial)
	a.oracle.Width /= 2
	a.current = false
	if !ok {
		return math.Inf(1)
	}
	for i, g := range a.here.G {
		a.y[i] = (g - a.trial.G[i]) / 2
	}
	a.addRows(a.y, a.here.J, a.multipliers, 0.5)
	a.addRows(a.y, a.trial.J, a.multipliers, -0.5)
	return a.metric.loss(&a.subproblem, a.y)
}

// spread is the standard deviation of the objective between single scenarios.
func (a *searcher) spread() float64 {
	const count = 32
	squares := 0.0
	for k := range count {
		a.oracle.Glance(a.x, search.Batch{Number: k, Count: 1, Quasi: true}, a.spare)
		if difference := a.spare.F - a.here.F; finite(difference) {
			squares += difference * difference
		}
	}
	a.current = false
	return math.Sqrt(squares / count)
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// roughest is the widest interval of the objective, as a share of it, on which a search may end.
const roughest = 0.04

// maxFinishing bounds how often a check may send a stage back to work.
const maxFinishing = 8

// budget is what stands between the centre and the true optimum, besides the shortfall on the sample.
type budget struct {
	// noise is from the gradient's error and includes bias; rows is from the errors of statistics' values.
	noise, bias, rows float64
	// doubt is above 1 while the sample is too rough to vouch for a row or for the objective itself.
	doubt float64
	// rare says that the doubt is about a probability close to 0 or 1.
	rare bool
}

func (b budget) total() float64 { return b.noise + b.rows }

// judge measures the gap at the end of a stage, and either ends the search or sizes the next sample.
func (a *searcher) judge(end ending) (growth int, _ ending) {
	if !a.sample.Exact && (!a.current && !a.proved || a.cutsKinks()) {
		if end := a.recentre(); end != settled {
			return 0, end
		}
	}
	if !a.solveAtCentre(a.cutsKinks()) {
		return 4, stalled
	}
	b, target := a.weighErrors(), a.target()

	// The dearer checks run where the stage may be the last.
	limit, _ := a.Budget()
	last := a.sample.Exact || a.Tolerance == 0 || a.Samples()+16*a.oracle.Size(a.sample) > limit
	gap, sure := a.shortfall+b.total(), false
	if b.total() <= 0.95*target && b.doubt <= 1 || last {
		if a.expected = b.total(); a.expected < target {
			a.leeway = target - a.expected
		}
		gap, sure, end = a.check(b.noise, b.rows, end)
		a.leeway = math.Inf(1)
		if end > stalled {
			return 0, end
		}
	}
	a.monitor.Measured(gap)
	// Later stages only improve the point, so the last sure gap stands until there is another.
	if a.outcome.Note = ""; sure && finite(gap) {
		a.outcome.Gap, a.outcome.HasGap = gap, true
	}
	switch {
	case !sure || gap > target || b.doubt > 1 || a.Tolerance == 0:
		return a.planNext(b, gap, target)
	case !a.confirm():
		return 4, settled
	}
	a.outcome.Ending, a.ample = search.Converged, b.total() < target/8 && b.doubt < 0.4 && !a.cutsKinks()
	return 0, settled
}

// cutsKinks reports whether the model has kinks that the level method handles.
func (a *searcher) cutsKinks() bool { return a.cuts != nil && !a.Smooth }

// weighErrors turns the replicates' disagreement into losses of the objective.
func (a *searcher) weighErrors() budget {
	if before := a.loss; a.proved && a.cuts != nil {
		// While the probes keep finding the function flatter where the noise acts, they were too close to tell.
		if a.weighNoise(); a.loss > 2*before && a.finishing < maxFinishing {
			a.finishing++
			a.proved, a.verified = false, false
		}
	} else {
		a.measureNoise(true)
	}
	if a.cutsKinks() {
		a.loss = 0 // there the metric only ranks the replicates
	}
	doubt, doubted := a.rowDoubt()
	b := budget{rows: a.rowLoss(), rare: doubt > 1 && a.oracle.Chance(doubted) > 0 && a.oracle.Chance(doubted) < 10*a.tolerance()}
	margin := oracle.Confidence * a.objectiveError
	if math.Abs(a.here.F) <= margin && a.oracle.Size(a.sample) >= oracle.ZeroSize {
		a.zeroScale = max(a.zeroScale, a.spread())
	}
	// A sample that cannot tell the objective itself rests on a handful of scenarios, whose noise is not normal.
	if b.doubt = doubt; margin > 0 {
		b.doubt = max(doubt, margin/(roughest*max(math.Abs(a.here.F), a.zeroScale)))
	}
	if a.dense != nil && a.inexact && a.loss > 0 && a.margin*a.loss < a.target() {
		a.loss *= a.flatness()
	}
	b.noise, a.grain = max(a.margin*a.loss, a.history()), a.loss
	if a.inexact {
		b.bias = a.bias()
		b.noise = square(math.Sqrt(b.noise) + math.Sqrt(b.bias))
	}
	return b
}

// planNext notes why a stage fell short, and returns the factor by which the sample must grow, or 0 to give up.
func (a *searcher) planNext(b budget, gap, target float64) (growth int, _ ending) {
	switch {
	case b.rare:
		a.outcome.Note = "a probability is too small to estimate within the limits"
	case b.doubt > 1 && a.statistical:
		a.outcome.Note = "a constraint on a statistic is not yet known to hold within the tolerance"
	case a.cuts == nil && a.separable == nil && !a.Smooth && !a.inexact:
		a.outcome.Note = "no gap can be measured at the kinks of a model this large"
		if a.sample.Exact || b.noise < target/100 {
			return 0, settled
		}
	}
	measured := a.margin * a.loss
	narrower := b.bias > max(measured, target/8) && a.narrowing > 1e-6
	if narrower {
		a.narrowing /= min(8, max(2, math.Pow(b.bias/target, 0.125)))
	} else if b.total() < gap/100 && gap > target {
		a.futile++
	}
	switch a.expected = min(gap, b.total(), max(measured, a.history())+b.rows); {
	case narrower && (a.sample.Exact || measured < b.bias/4):
		return 1, settled
	case a.sample.Exact && a.Tolerance == 0:
		return 0, settled
	case a.sample.Exact || a.futile > 3:
		return 0, stalled
	}
	// A large gain may also come from a slow descent, so it alone does not call for a much larger sample.
	if !a.cutsKinks() {
		gap = min(gap, 8*(measured+b.bias+b.rows)+target) / 0.6
	}
	// Losses fall at best as the square of the sample, and a row's error as the sample itself.
	need := max(math.Pow(gap/target, 0.6), 1.5*b.doubt, 2*b.rows/target)
	for growth = 2; growth < 16 && float64(growth) < need; {
		growth *= 2
	}
	return growth, settled
}

// solveAtCentre readies the metric for weighing errors. At kinks the multipliers stay those that the cuts proved,
// and the gradient is the one that they balance.
func (a *searcher) solveAtCentre(kinked bool) bool {
	g, multipliers := a.here.G, a.multipliers
	if kinked {
		g, multipliers = a.y, a.prices
		for i, slope := range a.here.G {
			if g[i] = 0; a.x[i] == a.Low[i] || a.x[i] == a.High[i] {
				g[i] = slope
			}
		}
		for row, multiplier := range a.multipliers {
			for e := a.Pattern.Start[row]; e < a.Pattern.Start[row+1]; e++ {
				if i := a.Pattern.Column[e]; a.x[i] != a.Low[i] && a.x[i] != a.High[i] {
					g[i] -= multiplier * a.here.J[e]
				}
			}
		}
	}
	a.pose(a.here)
	_, status := a.metric.solve(&a.subproblem, a.x, g, a.step, multipliers)
	return status == project.Done || kinked && a.sample.Exact
}

// confirm makes the final estimate, and reports whether those fresh scenarios agree with the search's.
func (a *searcher) confirm() bool {
	blocks := 1
	// The search's own error tells how many scenarios a narrow enough interval takes.
	excess := oracle.Confidence * a.objectiveError / (oracle.Precision * math.Abs(a.here.F))
	for blocks < a.sample.Blocks && (a.statistical || float64(blocks) < float64(a.sample.Blocks)*math.Pow(excess, 1.25)) {
		blocks *= 2
	}
	o := a.oracle
	o.Estimate(a.x, blocks, a.monitor.EstimateLimit())
	if a.sample.Exact {
		return true
	}
	fresh := o.Final.Objective
	if o.Layout.Maximize {
		fresh.Value = -fresh.Value
	}
	// A sample that missed costly scenarios makes the point look better than it is.
	agree := fresh.Value-a.here.F <= 2*fresh.Margin+2*oracle.Confidence*a.objectiveError+a.target()
	for row := 0; a.statistical && row < len(a.Rows); row++ {
		c := o.Final.Rows[row]
		if a.Pattern.Equal[row] {
			c.Value = math.Abs(c.Value)
		}
		agree = agree && c.Value <= o.Allowance(row, a.x, a.here.J, a.tolerance())
	}
	if !agree {
		a.outcome = search.Outcome{Note: "fresh scenarios contradict those of the search"}
	}
	return agree
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	maxRounds  = 200
	maxEscapes = 12
	// roughest is the widest interval of the objective, as a share of it, on which a search may end.
	roughest = 0.04
)

// runStage solves the stage's sample and measures the gap. It returns the factor by which the sample must grow,
// or 0 if the search is over.
func (a *searcher) runStage() (growth int, end ending) {
	first := a.growth == 0 && math.IsNaN(a.expected) || a.sample.Exact && a.growth == 0
	if m := a.separable; m != nil {
		if m.fineness = 0; !a.sample.Exact {
			m.fineness = grainScenarios / float64(a.oracle.Size(a.sample))
		}
	}
	if a.inexact {
		a.measureNoise(false)
		a.setBands()
	}
	a.entry, a.finishing, a.effort, a.proved = a.meritOf(a.here), 0, 0, false
	end = a.solveSample()
	for escapes := 0; first && !a.convex && end <= stalled && escapes < maxEscapes; escapes++ {
		if found := a.escape(); found != improved {
			if found != settled {
				end = found
			}
			break
		}
		end = a.solveSample()
	}
	if end > stalled {
		return 8, end
	}
	if a.sample.Replicates < replicates {
		a.expected = 0
		return 8, settled
	}
	for range maxRounds {
		if growth, end = a.judge(end); end != improved {
			return growth, end
		}
		end = settled
	}
	return 0, stalled
}

// canProve reports whether the level method can check the centre at a fair cost. It needs a probe or more for each
// free direction; at kinks there is no other way.
func (a *searcher) canProve() bool {
	if a.cuts == nil {
		return false
	}
	free := 0
	for i, x := range a.x {
		if x > a.Low[i] && x < a.High[i] {
			free++
		}
	}
	return !a.Smooth || free <= probedLimit && (a.dense != nil || a.convex)
}

// solveSample lowers the sampled objective as far as is wanted. The shortfall is proved only at kinks.
func (a *searcher) solveSample() ending {
	n := len(a.x)
	share, iterations := 1/a.distrust(), 400+40*min(n, 500)
	switch {
	case a.cuts != nil && !a.Smooth:
		iterations = 12 + 2*min(n, denseLimit)
	case a.limited != nil && !a.canProve() && a.sample.Replicates == replicates:
		share /= 30
	}
	end := a.descend(share, iterations)
	if end == stalled {
		a.noticeZero()
	}
	a.shortfall = a.distrust() * a.predicted
	if end > stalled {
		return end
	}
	if end == stalled && a.Estimator >= model.Differences && a.shortfall > 30*a.wanted() && a.feasible(a.here) {
		if end = a.compass(); end == settled {
			a.shortfall = a.wanted()
		}
	}
	if a.canProve() && (!a.Smooth || end == stalled && a.sample.Replicates == replicates) {
		return a.prove()
	}
	if end <= stalled && !a.feasible(a.here) && a.sample.Replicates == replicates {
		fine, before := a.fine(a.here), a.here.F
		if restored := a.restore(); restored != settled {
			return restored
		}
		a.shortfall += max(a.here.F-before-fine, 0)
	}
	return end
}

// prove runs the level method until it bounds the shortfall at a feasible centre.
func (a *searcher) prove() ending {
	for range maxRounds {
		end := a.certify()
		if end == improved {
			if end = a.descend(1/a.distrust(), 400); end <= stalled {
				continue
			}
		}
		if end > stalled || a.feasible(a.here) {
			return end
		}
		before := a.meritOf(a.here)
		if restored := a.restore(); restored != settled {
			return restored
		}
		if rise := a.here.F - before; rise <= a.wanted()/2 || end == stalled {
			a.shortfall += max(rise, 0)
			return end
		}
		for row := range a.penalty {
			a.penalty[row] *= 2 // feasibility cost more than the merit allowed
		}
	}
	a.shortfall = math.Inf(1)
	return stalled
}

// judge measures the gap at the end of a stage, and either ends the search or sizes the next sample.
func (a *searcher) judge(end ending) (growth int, _ ending) {
	kinked := a.cuts != nil && !a.Smooth
	if !a.sample.Exact && (!a.current && !a.proved || kinked) {
		if end := a.recentre(); end != settled {
			return 0, end
		}
	}
	if !a.solveAtCentre(kinked) {
		return 4, stalled
	}
	if before := a.loss; a.proved && a.cuts != nil {
		// While the probes keep finding the function flatter where the noise acts, they were too close to tell.
		if a.weighNoise(); a.loss > 2*before && a.finishing < 6 {
			a.finishing++
			a.proved, a.verified = false, false
		}
	} else {
		a.measureNoise(true)
	}
	if kinked {
		a.loss = 0 // there the metric only ranks the replicates
	}
	doubt, doubted := a.rowDoubt()
	rare := doubt > 1 && a.oracle.Chance(doubted) > 0 && a.oracle.Chance(doubted) < 10*a.tolerance()
	if math.Abs(a.here.F) <= oracle.Confidence*a.objectiveError && a.oracle.Size(a.sample) >= oracle.ZeroSize {
		a.zeroScale = max(a.zeroScale, a.spread())
	}
	target, rows, bias := a.target(), a.rowLoss(), 0.0
	// A sample that cannot tell the objective itself rests on a handful of scenarios, whose noise is not normal.
	doubt = max(doubt, oracle.Confidence*a.objectiveError/(roughest*max(math.Abs(a.here.F), a.zeroScale)))
	if a.dense != nil && a.inexact && a.loss > 0 && a.margin*a.loss < target {
		a.loss *= a.flatness()
	}
	noise := max(a.margin*a.loss, a.history())
	if a.inexact {
		bias = a.bias()
		noise = math.Pow(math.Sqrt(noise)+math.Sqrt(bias), 2)
	}
	a.grain = a.loss

	// The dearer checks run where the stage may be the last.
	limit, _ := a.Budget()
	last := a.sample.Exact || a.Tolerance == 0 || a.Samples()+16*a.oracle.Size(a.sample) > limit
	gap, sure := a.shortfall+noise+rows, false
	if noise+rows <= 0.95*target && doubt <= 1 || last {
		if a.expected = noise + rows; a.expected < target {
			a.leeway = target - a.expected
		}
		gap, sure, end = a.check(noise, rows, end)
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
	if sure && gap <= target && doubt <= 1 && a.Tolerance > 0 {
		if a.confirm() {
			a.outcome.Ending = search.Converged
			return 0, settled
		}
		return 4, settled
	}

	switch {
	case rare:
		a.outcome.Note = "a probability is too small to estimate within the limits"
	case doubt > 1 && a.statistical:
		a.outcome.Note = "a constraint on a statistic is not yet known to hold within the tolerance"
	case a.cuts == nil && a.separable == nil && !a.Smooth && !a.inexact:
		a.outcome.Note = "no gap can be measured at the kinks of a model this large"
		if a.sample.Exact || noise < target/100 {
			return 0, settled
		}
	}
	narrower := bias > max(a.margin*a.loss, target/8) && a.narrowing > 1e-6
	if narrower {
		a.narrowing /= 2
	}
	if noise+rows < gap/100 && gap > target && !narrower {
		a.futile++
	}
	switch a.expected = min(gap, noise+rows); {
	case narrower && (a.sample.Exact || a.margin*a.loss < bias/4):
		return 1, settled
	case a.sample.Exact && a.Tolerance == 0:
		return 0, settled
	case a.sample.Exact || a.futile > 3:
		return 0, stalled
	}
	// Losses fall at best as the square of the sample, and a row's error as the sample itself.
	// A large gain may also come from a slow descent, so it alone does not call for a much larger sample.
	need := max(math.Pow(min(gap, 8*(a.margin*a.loss+bias+rows)+target)/(0.6*target), 0.6), doubt*1.5, 2*rows/target)
	if kinked {
		need = max(need, math.Pow(gap/target, 0.6))
	}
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

// check bounds the gap by the surest means that the metric has, and says whether that succeeded.
func (a *searcher) check(noise, rows float64, end ending) (gap float64, sure bool, _ ending) {
	switch {
	case end == settled && a.shortfall > 1.5*a.wanted() && (!a.canProve() || !a.Smooth) && a.separable == nil && a.finishing < 2:
		a.finishing++ // the stage was solved for more noise than it has
		if end = a.solveSample(); end <= stalled {
			end = improved
		}
		return 0, false, end
	case a.separable != nil:
		gap, end = a.enclose(max(a.target(), 2*a.expected))
		return max(gap, noise), end == settled, end
	case a.dense != nil && a.inexact && !a.proved && !a.sample.Exact && end == settled:
		if end = a.challenge(); end == improved {
			return 0, false, end
		}
		return a.shortfall + noise + rows, true, end
	case !a.canProve():
		return a.shortfall + noise + rows, a.Smooth || a.inexact, end
	case !a.Smooth && !a.sample.Exact:
		loss, ok := a.withstand(max(0.95*a.target()-rows, 3*a.shortfall))
		return max(loss, a.shortfall+noise) + rows, ok, end
	case a.Smooth && (!a.trustsMetric() && !a.proved || end != settled || a.shortfall > 1.01*a.wanted()):
		if end = a.verify(); end == improved {
			return 0, false, end
		}
	}
	return a.shortfall + noise + rows, finite(a.shortfall), end
}

// trustsMetric reports whether probes found the metric about right on this sample, perhaps on earlier data, and no
// step has found it much too stiff since.
func (a *searcher) trustsMetric() bool { return a.verified && a.dense != nil && a.dense.softest > 0.2 }

// distrust multiplies what the metric predicts to be left. It is low where probes have confirmed the metric or will
// replace the prediction.
func (a *searcher) distrust() float64 {
	if a.trustsMetric() || a.separable != nil {
		return 3
	}
	return 10
}

// verify probes a smooth function all round the centre. It drops the descent's nearest cuts, so that every free
// direction is probed at the scale of the tolerance and teaches the metric. It returns improved if the noise must be measured
// again, because the centre or the metric changed much.
func (a *searcher) verify() ending {
	before := a.meritOf(a.here)
	if a.dense != nil && a.convex {
		a.cuts.dropNear(a.here.F - a.wanted()/8)
		a.cutHere()
	}
	softest := 1.0
	if a.dense != nil {
		a.dense.softest = 1
	}
	end := a.prove()
	if a.dense != nil {
		softest = a.dense.softest
	}
	a.verified = end == settled
	moved := before-a.meritOf(a.here) > a.wanted()
	if a.proved = a.verified && !moved; a.verified && (moved || softest < 0.5 && !a.sample.Exact) {
		return improved
	}
	return end
}

// challenge descends again with a much softer metric, where gradients are too rough for cuts. A direction in which
// the metric was too stiff then shows its gain, and the result is improved.
func (a *searcher) challenge() ending {
	d, before, shortfall := a.dense, a.gained, a.shortfall
	copy(d.saved, d.h)
	d.scale(1.0 / 16)
	end := a.descend(1/a.distrust(), 4+len(a.x))
	if end > stalled {
		return end
	}
	if a.gained-before > a.wanted() {
		if end = a.solveSample(); end <= stalled {
			end = improved
		}
		return end
	}
	copy(d.h, d.saved)
	d.scale(1)
	a.shortfall, a.proved = shortfall, true
	if a.feasible(a.here) {
		return settled
	}
	return a.restore()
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

package auto

import (
	"cmp"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// listedAtOnce is the number of outcomes up to which no sample is worth drawing.
	listedAtOnce = 2048
	// trustedSize is the sample from which an infeasible or unbounded stage says so of the model.
	trustedSize = 1 << 14
	// pilotAccuracy is the share of the objective that the first, small stage is solved to.
	pilotAccuracy = 2e-3
	// farTargets is the gain, in targets, beyond which a warm search goes back to its first sample.
	farTargets = 200
	maxBlocks  = 1 << 22
	maxStages  = 64
)

// stages is the state that outlasts one sample.
type stages struct {
	// expected is the gap that noise is expected to leave on this stage, past which there is no point in solving it.
	expected float64
	// entry is the merit at which the stage began, and finishing counts the times that it was solved further.
	entry     float64
	finishing int
	// effort counts the stage's subproblems.
	effort int
	// leeway is what the noise leaves of the target, while the last check runs.
	leeway float64
	// futile counts the stages that more scenarios could not have helped.
	futile int
	// shortfall is what may be left to gain on the sample.
	shortfall float64
	// zeroScale stands for the objective's size once it cannot be told from zero.
	zeroScale float64
	// growth is the factor by which the sample last grew, and narrowing scales the estimator's width.
	growth, narrowing float64
	// verified says that probes have checked the metric on this sample, and proved that they bound the shortfall.
	verified, proved bool
	outcome          search.Outcome
	// ample says that half of the last sample would have done.
	ample bool
	// memory is that of another process, for the next cold search.
	memory []float64
}

// Search implements search.Searcher.
func (a *searcher) Search(x, multipliers []float64, warm bool) search.Outcome {
	a.x, a.multipliers = x, multipliers
	a.classify()
	end := a.begin(warm)
	for stage := 0; ; stage++ {
		growth := 8
		if end == settled {
			growth, end = a.runStage()
		}
		doubtful := (end == infeasible && a.statistical || end == runaway) && !a.sample.Exact && a.oracle.Size(a.sample) < trustedSize
		if end != settled && !doubtful || growth == 0 || stage == maxStages {
			return a.finish(end)
		}
		if !a.grow(growth) {
			return a.finish(halted)
		}
		if doubtful {
			a.returnToStart()
			end = a.start()
		} else {
			end = a.reenter()
		}
	}
}

// begin picks the first sample and evaluates the centre on it.
func (a *searcher) begin(warm bool) ending {
	a.outcome, a.zeroScale, a.growth, a.leeway, a.futile = search.Outcome{}, 0, 0, math.Inf(1), 0
	if warm && a.own > 0 {
		if end := a.polish(model.Linear); end != settled {
			return end
		}
		if a.resume() {
			return settled
		}
	}
	a.ample = false
	a.expected, a.grain, a.narrowing, a.verified = math.NaN(), 0, 1, false
	a.sample = oracle.Sample{Replicates: 1, Blocks: a.firstBlocks(), Plain: a.plain}
	switch outcomes := a.oracle.Outcomes(); {
	case outcomes > 0 && outcomes <= max(listedAtOnce, a.oracle.Size(a.sample)):
		a.sample.Exact, a.sample.Replicates, a.expected = true, replicates, 0
	case a.inexact:
		a.sample.Replicates = replicates // judging a step takes the noise
	case a.oracle.Work() > 8000:
		a.sample.Replicates = 2 // for two threads
	}
	if a.memory != nil {
		a.recallSample()
	}
	for limit, _ := a.Budget(); a.sample.Blocks > 1 && 16*a.oracle.Size(a.sample) > limit && !a.sample.Exact; {
		a.sample.Blocks /= 2
	}
	a.setWidth()
	signature := a.signature()
	end := a.start()
	if end == settled && a.memory != nil {
		a.recallMetric(signature)
	}
	a.memory = nil
	return end
}

func (a *searcher) firstBlocks() int { return max(a.oracle.LeastBlocks(), a.oracle.FittingBlocks()) }

// resume evaluates the last solution on new data, and reports whether the search can go on from there. The sample
// shrinks if it was ample, or else it would stay the largest ever needed; and also if there is far to go.
func (a *searcher) resume() bool {
	first := a.firstBlocks()
	if a.sample.Exact = a.sample.Exact && a.oracle.Outcomes() > 0; a.ample {
		a.sample.Blocks /= 2
	}
	a.sample.Blocks, a.ample = max(a.sample.Blocks, first), false
	if a.setWidth(); !a.affordable() || a.reenter() != settled {
		return false
	}
	if a.sample.Exact || a.sample.Blocks < 4*first {
		return true
	}
	a.pose(a.here)
	curvature, status := a.metric.solve(&a.subproblem, a.x, a.here.G, a.step, a.prices)
	if status == project.Done && curvature+a.fine(a.here) < farTargets*a.target() {
		return true
	}
	a.sample.Blocks, a.verified = first, false
	a.setWidth()
	return a.reenter() == settled
}

func (a *searcher) returnToStart() {
	for i := range a.x {
		if a.x[i] = max(a.Low[i], min(0, a.High[i])); a.Started[i] {
			a.x[i] = a.oracle.Inside(i)
		}
	}
}

// grow moves to a larger sample, as far as the limits allow, and reports whether it could.
func (a *searcher) grow(factor int) bool {
	limit, _ := a.Budget()
	before := a.oracle.Size(a.sample)
	for ; factor >= 1; factor /= 2 {
		s := a.sample
		if s.Replicates < replicates {
			s.Replicates = replicates
		} else {
			s.Blocks *= factor
		}
		outcomes := a.oracle.Outcomes()
		s.Exact = s.Exact || outcomes > 0 && outcomes <= 4*a.oracle.Size(s)
		if a.Going() && s.Blocks <= maxBlocks && a.Samples()+4*a.oracle.Size(s) <= limit {
			a.sample, a.growth = s, float64(a.oracle.Size(s))/float64(before)
			a.verified = false
			a.zeroScale = 0 // a small sample can be fitted exactly
			a.expected /= a.growth * math.Sqrt(a.growth)
			if a.grain /= a.growth * a.growth; s.Exact {
				a.expected, a.grain = 0, 0
			}
			a.setWidth()
			return true
		}
		if factor == 2 {
			break
		}
	}
	return false
}

// setWidth shrinks the estimator's width as the sample grows, at the rate that balances its bias and its noise.
func (a *searcher) setWidth() {
	if a.Estimator >= model.Smoothing {
		a.oracle.Width = a.narrowing / 2 * math.Pow(float64(max(a.oracle.Size(a.sample), 512))/512, -1.0/6)
	}
}

// reenter evaluates the centre on a new sample or new data. If it is undefined there, it starts over from it.
func (a *searcher) reenter() ending {
	a.cuts.clear()
	if a.separable != nil {
		a.separable.dropKnots()
	}
	if end := a.recentre(); end != undefined {
		return end
	}
	a.returnToStart()
	return a.start()
}

// finish makes the centre meet the plain rows to rounding, and reports how the search ended.
func (a *searcher) finish(end ending) search.Outcome {
	out := a.outcome
	switch end {
	case infeasible:
		return search.Outcome{Ending: search.Infeasible}
	case runaway:
		return search.Outcome{Ending: search.Unbounded, Decision: a.fugitive}
	case undefined:
		return search.Outcome{Ending: search.Undefined}
	case stalled:
		out.Note = cmp.Or(out.Note, "the search can make no more progress")
	}
	if out.Ending != search.Converged {
		a.oracle.Final.Fresh = false
		copy(a.kept, a.x)
		if a.polish(model.General) != settled {
			copy(a.x, a.kept)
		}
	}
	return out
}

// tolerance is the relative gap to work towards; a search that runs to a limit works down to rounding.
func (a *searcher) tolerance() float64 { return max(a.Tolerance, 1e-11) }

// target is the gap to stop at.
func (a *searcher) target() float64 {
	if math.Abs(a.here.F) <= 1e-26*a.own {
		a.noticeZero()
	}
	return a.tolerance() * max(math.Abs(a.here.F), a.zeroScale)
}

// noticeZero lets an objective that rounding cannot tell from zero be judged on the model's own scale.
func (a *searcher) noticeZero() {
	if math.Abs(a.here.F) <= 1e-13*a.own {
		a.zeroScale = max(a.zeroScale, 1e-6*a.own)
	}
}

// wanted is the accuracy to which the stage's sample is solved.
func (a *searcher) wanted() float64 {
	share, expected := 0.4, a.expected
	if !a.Smooth && !a.sample.Exact {
		share = 0.2
	}
	if math.IsNaN(expected) {
		expected = pilotAccuracy * math.Abs(a.here.F)
	}
	if a.effort > 10+2*min(len(a.x), denseLimit) { // a slow descent is likely to be fitting the sample's noise
		expected = max(expected, a.history())
	}
	return min(share*max(a.target(), expected), a.leeway)
}

// history is the gap that this stage's gain implies. On nested samples the expected gain is the difference of the two
// expected gaps, and they fall at least as fast as the sample grows.
func (a *searcher) history() float64 {
	if a.growth <= 1 || a.sample.Exact || a.inexact || a.separable != nil {
		return 0
	}
	return (a.entry - a.meritOf(a.here)) / (a.growth - 1)
}

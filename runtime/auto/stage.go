package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
)

const (
	maxRounds  = 200
	maxEscapes = 12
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
	case a.cutsKinks():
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

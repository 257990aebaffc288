package auto

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/project"
)

// The level method asks whether any point can lie a given depth below the centre. It projects the centre on the set
// where every cut is that low. If the set is empty, a convex function has no such point, whatever the metric believes.
// Otherwise the projection is evaluated, and either is better or yields a cut that removes it. So it both checks the
// descent and finishes the work where kinks stop it.

const (
	// levelShare is how far from the centre towards the lower bound the level lies.
	levelShare = 0.4
	// firstReach is the squared length of the first probe of a smooth function, in the metric, over the depth.
	firstReach = 4
	// remote is a step, in sizes of a decision, beyond which a level set counts as empty.
	remote = 1e13
	// tiltsTried is how many replicates' errors a kinked objective must withstand.
	tiltsTried = 3
)

func (a *searcher) levelIterations() int { return 200 + 100*min(len(a.x), maxSifted) }

// certify lowers the sampled objective until the cuts prove it close to its least value, and sets the shortfall.
func (a *searcher) certify() ending {
	if !a.convex {
		a.cuts.clear()
		a.cutHere()
	}
	floor, depth, reach, stalls, striding := math.Inf(-1), 0.0, float64(firstReach), 0, false
	for range a.levelIterations() {
		top := a.meritOf(a.here)
		a.noticeZero()
		wanted := a.wanted()
		a.shortfall = a.widened(max(top-floor, 0))
		if top-floor <= wanted*(1+1e-6) {
			return settled
		}
		if depth = max(depth, wanted); finite(floor) {
			depth = max(levelShare*(top-floor), wanted)
		}
		switch a.toLevel(top-depth, nil) {
		case project.Stalled:
			if stalls++; stalls > 3 {
				return stalled
			}
			a.forget()
			continue
		case project.Empty:
			margin, ok := a.proof(a.multipliers)
			if !ok {
				return infeasible
			}
			floor = max(floor, top-depth+margin)
			a.reprice()
			continue
		}
		if a.isRemote() {
			floor = top - depth
			continue
		}
		if !a.affordable() {
			return halted
		}
		gain, ok := a.probe(top, depth, &reach, nil)
		if !ok {
			return stalled
		}
		if gain <= 0 || a.bent && gain < depth/4 {
			if striding {
				return improved
			}
			continue
		}
		if end := a.accept(); end != settled {
			return end
		}
		if a.bent || striding && gain < depth/2 {
			return improved
		}
		if gain >= depth/2 {
			// A smooth function goes back to the descent once these ever longer strides end.
			depth, striding = 2*depth, a.Smooth
		}
	}
	return stalled
}

// widened allows for the bounds that the steps were kept from.
func (a *searcher) widened(gap float64) float64 {
	for _, wary := range a.wary {
		if wary {
			return gap / waryShare
		}
	}
	return gap
}

func (a *searcher) isRemote() bool {
	for i, step := range a.step {
		if math.Abs(step) > remote*(a.size[i]+math.Abs(a.x[i])) {
			return true
		}
	}
	return false
}

// probe evaluates a point on the step to the level, adds its cuts, and returns what it gains on top. A smooth
// function is probed close by, where its cuts are tight, and further out only while they fail to remove the step.
func (a *searcher) probe(top, depth float64, reach *float64, tilt []float64) (gain float64, ok bool) {
	share := 1.0
	if a.Smooth || !a.convex {
		share = min(1, math.Sqrt(*reach*depth/a.cuts.ruler.curvature(a.step)))
	}
	for trial := 0; ; trial++ {
		if a.place(share); slices.Equal(a.next, a.cuts.probed) {
			return 0, false // the last cut, bent or rounded, did not remove this step
		}
		if copy(a.cuts.probed, a.next); a.try() {
			break
		}
		if a.beware() {
			return 0, true
		}
		if share /= 4; trial == maxTrials || !a.affordable() {
			return 0, false
		}
	}
	if !a.convex {
		a.addCuts(a.trial, a.s)
	}
	value, slope := a.trial.F+a.bending(a.trial, a.s), dot(a.trial.G, a.step)
	if a.bent {
		slope = dot(a.here.G, a.step) + dot(a.y, a.step)
	}
	if value+(1-share)*slope+dot(tilt, a.step) < top-depth/2 && share < 1 {
		*reach *= 16
	}
	if a.Smooth && tilt == nil {
		a.teach(false, false, depth)
	}
	for row := 0; a.nonlinear && row < len(a.Rows); row++ {
		if !a.Rows[row].Convex && a.multipliers[row] != 0 {
			continue // bending has priced it
		}
		if violation := a.violation(a.trial, row); violation > 0 {
			if a.penalty[row] == 0 && value < top {
				a.penalty[row] = 2 * (top - value) / max(math.Abs(a.trial.C[row]-a.here.C[row]), violation)
			}
			value += a.penalty[row] * violation
		}
	}
	return top - value - dot(tilt, a.s), true
}

// withstand bounds what the centre loses if the true objective is the sampled one tilted by a replicate's error,
// for the few that the metric finds worst. Unlike the metric's loss, this is sound at kinks. Where some tilt costs more than the depth, it
// returns a guess and false.
func (a *searcher) withstand(depth float64) (loss float64, ok bool) {
	n, top := len(a.x), a.meritOf(a.here)
	for range tiltsTried {
		r := slices.Index(a.losses[:], slices.Max(a.losses[:]))
		a.losses[r] = -1
		tilt, reach, proved := a.cuts.tilts[r*n:(r+1)*n], float64(firstReach), false
		for i := range tilt {
			tilt[i] *= math.Sqrt(a.margin / 2) // being the worst supplies the rest of the margin
		}
		for it := 0; !proved; it++ {
			status := a.toLevel(top-depth, tilt)
			if status == project.Stalled || it == a.levelIterations() || !a.affordable() {
				return 2 * depth, false
			}
			if proved = status == project.Empty || a.isRemote(); proved {
				margin := 0.0
				if status == project.Empty {
					margin, _ = a.proof(a.prices)
				}
				loss = max(loss, depth-margin)
				continue
			}
			if gain, ok := a.probe(top, depth, &reach, tilt); !ok || gain > 0.8*depth {
				return 3 * max(gain, depth), false
			}
		}
	}
	return a.widened(loss), true
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// maxPolled is the most single decisions that a poll of a large model moves.
const maxPolled = 24

// widestPoll is the power of 3 by which the reach of a poll strays furthest from a decision's size.
const widestPoll = 18

// escape looks round a stationary point of a model that is not convex, which may be a saddle, a plateau or one side
// of a jump. It returns improved after moving to a better point.
func (a *searcher) escape() ending {
	least := 2*a.wanted() + 3*a.objectiveError
	for _, reach := range [...]float64{1, 1.0 / 4, 1.0 / 32} {
		if end := a.poll(reach, least, false); end != settled {
			return end
		}
	}
	// A decision with no limit and no value has no size either, so a plateau round it may end at any distance.
	adrift := a.here.F == 0
	for i, x := range a.x {
		adrift = adrift || len(a.x) <= maxPolled && !finite(a.High[i]-a.Low[i]) && (x == 0 || x == a.Low[i] || x == a.High[i])
	}
	for k := 1; adrift && k <= 2*widestPoll; k++ {
		if end := a.poll(math.Pow(3, float64((k+1)/2*(k%2*2-1))), least, true); end != settled {
			if end == improved {
				a.resize(true)
			}
			return end
		}
	}
	return settled
}

// compass finishes a descent that a jump has stopped, on values alone, with ever shorter moves.
func (a *searcher) compass() ending {
	for reach, moves := 1.0/16, 0; reach > a.finestReach(); {
		switch end := a.poll(reach, a.wanted()/64, false); {
		case end == settled:
			reach /= 2
		case end != improved:
			return end
		case moves == a.levelIterations():
			return stalled
		default:
			moves++
		}
	}
	return settled
}

// finestReach is the reach at which every decision moves by a small part of the tolerance, however wrong its size.
func (a *searcher) finestReach() float64 {
	share := 1.0
	for i, x := range a.x {
		if x != 0 {
			share = min(share, math.Abs(x)/a.size[i])
		}
	}
	return a.tolerance() / 64 * max(share, 1e-12)
}

// poll tries moves of reach sizes, both ways: of single decisions, then of all at once. It takes the first that
// gains more than least. With fromBound, a move up is measured from the lower bound where there is no upper one.
func (a *searcher) poll(reach, least float64, fromBound bool) ending {
	n := len(a.x)
	singles, mixed := min(n, maxPolled), min(2*n-2, 5)
	for k := range 2 * (singles + mixed) {
		direction, sign := k/2, float64(1-2*(k%2))
		clear(a.step)
		for i := range n {
			size := sign * reach * max(a.size[i], math.Abs(a.x[i]))
			if direction > singles {
				a.step[i] = size * a.jitter(direction, i)
			} else if direction == singles || i == direction*n/singles {
				a.step[i] = size
			}
			if fromBound && a.step[i] > 0 && finite(a.Low[i]) && !finite(a.High[i]) {
				a.step[i] += a.Low[i] - a.x[i]
			}
		}
		if !a.affordable() {
			return halted
		}
		if a.pose(a.here); a.nearest(a.step) != project.Done {
			continue
		}
		if a.place(1); dot(a.s, a.s) == 0 {
			continue
		}
		a.oracle.Evaluate(a.next, a.sample, false, a.trial)
		a.current = false
		if a.gainOfPoll() > least && a.try() {
			if end := a.accept(); end != settled {
				return end
			}
			return improved
		}
	}
	return settled
}

// gainOfPoll prices the binding rows by their multipliers, so that a curved row does not hide a saddle on it.
func (a *searcher) gainOfPoll() float64 {
	gain := a.here.F - a.trial.F
	for row, r := range a.Rows {
		switch violation := a.violation(a.trial, row); {
		case r.Form == model.Linear || violation == 0:
		case a.multipliers[row] == 0 || r.Form == model.Statistical:
			return 0
		default:
			gain -= a.multipliers[row] * a.trial.C[row]
		}
	}
	return gain
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// maxPolled is the most single decisions that a poll of a large model moves.
const maxPolled = 24

// escape looks round a stationary point of a model that is not convex, which may be a saddle, a plateau or one side
// of a jump. It returns improved after moving to a better point.
func (a *searcher) escape() ending {
	for _, reach := range [...]float64{1, 1.0 / 4, 1.0 / 32} {
		if end := a.poll(reach, 2*a.wanted()+3*a.objectiveError); end != settled {
			return end
		}
	}
	return settled
}

// compass finishes a descent that a jump has stopped, on values alone, with ever shorter moves.
func (a *searcher) compass() ending {
	for reach, moves := 1.0/16, 0; reach > a.tolerance()/64; {
		switch end := a.poll(reach, a.wanted()/64); {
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

// poll tries moves of reach sizes, both ways: of single decisions, then of all at once. It takes the first that
// gains more than least.
func (a *searcher) poll(reach, least float64) ending {
	n := len(a.x)
	singles, mixed := min(n, maxPolled), min(n-1, 4)
	for k := range 2 * (singles + mixed) {
		direction, sign := k/2, float64(1-2*(k%2))
		clear(a.step)
		for i := range n {
			size := sign * reach * max(a.size[i], math.Abs(a.x[i]))
			if direction >= singles {
				a.step[i] = size * a.jitter(direction, i)
			} else if i == direction*n/singles {
				a.step[i] = size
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

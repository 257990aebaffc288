// Package local looks round a point by its values, for models that are not convex or whose gradients mislead. It leaves
// saddles, plateaus and the wrong side of a jump, and tries other starts. That is no global search.
package local

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// maxPolled is the most single decisions that a poll of a large model moves.
	maxPolled = 24
	// widestPoll is the power of 3 by which the reach of a poll strays furthest from a decision's size.
	widestPoll = 18
)

// escape looks round a stationary point. It returns Improved after moving to one that gains more than least.
func escape(it *iterate.Iterate, least float64) saa.Ending {
	for _, reach := range [...]float64{1, 1.0 / 4, 1.0 / 32} {
		if end := poll(it, reach, least, false); end != saa.Settled {
			return end
		}
	}
	// A decision with no limit and no value has no size either, so a plateau round it may end at any distance.
	adrift := it.Here.F == 0
	for i, x := range it.X {
		adrift = adrift || len(it.X) <= maxPolled && !linalg.Finite(it.High[i]-it.Low[i]) && (x == 0 || x == it.Low[i] || x == it.High[i])
	}
	for k := 1; adrift && k <= 2*widestPoll; k++ {
		if end := poll(it, math.Pow(3, float64((k+1)/2*(k%2*2-1))), least, true); end != saa.Settled {
			if end == saa.Improved {
				it.Resize(true)
			}
			return end
		}
	}
	return saa.Settled
}

// Compass finishes a descent that a jump or a kink has stopped, on values alone, with ever shorter moves (Kolda, Lewis
// and Torczon 2003). Single moves that gain nothing are evidence only where the decisions do not interact: a valley
// may run between them.
func Compass(it *iterate.Iterate) saa.Certificate {
	reach, least := 1.0/16, it.Wanted()/64
	for moves := 0; reach > finestReach(it); {
		switch end := poll(it, reach, least, false); {
		case end == saa.Settled:
			reach /= 2
		case end != saa.Improved:
			return saa.Ended(end)
		case moves == 200+100*len(it.X):
			return it.Certify(saa.Stalled, math.Inf(1), search.None)
		default:
			moves++
		}
	}
	if len(it.Rows) > 0 || len(it.X) > 1 && !it.Separable {
		return it.Certify(saa.Stalled, math.Inf(1), search.None)
	}
	// A decision can gain about as much as it loses over the shortest move, on the side where it does not jump.
	gap := 0.0
	for i := range it.X {
		rise := math.Inf(1)
		for _, sign := range [...]float64{1, -1} {
			clear(it.Step)
			it.Step[i] = 2 * sign * reach * extent(it, i)
			if gain, moved := look(it); moved {
				rise = min(rise, math.Abs(gain))
			}
		}
		if gap += least; it.Low[i] < it.High[i] {
			gap += rise
		}
	}
	return it.Certify(saa.Settled, gap, search.Probed)
}

func extent(it *iterate.Iterate, i int) float64 { return max(it.Size[i], math.Abs(it.X[i])) }

// finestReach is the reach at which every decision moves by a small part of the tolerance, however wrong its size.
func finestReach(it *iterate.Iterate) float64 {
	share := 1.0
	for i, x := range it.X {
		if x != 0 {
			share = min(share, math.Abs(x)/it.Size[i])
		}
	}
	return it.Accuracy() / 64 * max(share, 1e-12)
}

// poll tries moves of reach sizes, both ways: of single decisions, then of all at once. It takes the first that
// gains more than least. With fromBound, a move up is measured from the lower bound where there is no upper one.
func poll(it *iterate.Iterate, reach, least float64, fromBound bool) saa.Ending {
	n := len(it.X)
	singles, mixed := min(n, maxPolled), min(2*n-2, 5)
	for k := range 2 * (singles + mixed) {
		direction, sign := k/2, float64(1-2*(k%2))
		clear(it.Step)
		for i := range n {
			size := sign * reach * extent(it, i)
			if direction > singles {
				it.Step[i] = size * iterate.Jitter(direction, i)
			} else if direction == singles || i == direction*n/singles {
				it.Step[i] = size
			}
			if fromBound && it.Step[i] > 0 && linalg.Finite(it.Low[i]) && !linalg.Finite(it.High[i]) {
				it.Step[i] += it.Low[i] - it.X[i]
			}
		}
		if !it.Affordable() {
			return saa.Halted
		}
		if gain, _ := look(it); gain > least && it.Try() {
			return it.Improve()
		}
	}
	return saa.Settled
}

// look evaluates the nearest feasible point to the end of the step, without gradients, and returns what it gains. It
// prices the binding rows by their multipliers, so that a curved row does not hide a saddle on it.
func look(it *iterate.Iterate) (gain float64, moved bool) {
	if it.Pose(it.Here); it.Nearest(it.Step) != project.Done {
		return 0, false
	}
	if it.Place(1); linalg.Dot(it.S, it.S) == 0 {
		return 0, false
	}
	it.Evaluate(it.Candidate, false, it.Trial)
	it.Current = false
	gain = it.Here.F - it.Trial.F
	for row, r := range it.Rows {
		switch {
		case r.Form == model.Linear || it.Violation(it.Trial, row) == 0:
		case it.Multipliers[row] == 0 || r.Form == model.Statistical:
			return math.Inf(-1), true
		default:
			gain -= it.Multipliers[row] * it.Trial.C[row]
		}
	}
	if math.IsNaN(gain) {
		return math.Inf(-1), true
	}
	return gain, true
}

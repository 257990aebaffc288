package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// reliable is the number of observations from which a pseudo-cost is trusted.
	reliable = 2
	// maxProbed is the most variables whose two branches are tried at one node.
	maxProbed = 8
)

// pseudocosts are the mean gains of the bound for a unit of each variable's move, down and up (Bénichou and others 1971).
type pseudocosts struct {
	each []observations
	all  observations
}

type observations [2]struct{ sum, count float64 }

func (p *pseudocosts) reset(variables int) {
	linalg.Resize(variables, &p.each)
	p.all = observations{}
}

func side(up bool) int {
	if up {
		return 1
	}
	return 0
}

func (p *pseudocosts) learn(j int32, up bool, distance, gain float64) {
	if distance > nearlyWhole && linalg.Finite(gain) {
		for _, o := range [...]*observations{&p.each[j], &p.all} {
			o[side(up)].sum += max(gain, 0) / distance
			o[side(up)].count++
		}
	}
}

func (p *pseudocosts) expect(j int32, side int, distance float64) float64 {
	o := p.each[j][side]
	if o.count == 0 {
		o = p.all[side]
	}
	if o.sum == 0 && p.all[side].sum == 0 {
		return distance
	}
	return distance * o.sum / o.count
}

// score ranks a pair of gains by their product, so that both branches must gain.
func score(down, up float64) float64 {
	least := 1e-6 * max(down, up)
	return max(down, least) * max(up, least)
}

// choose returns the variable to branch on with bounds for its two branches, or none if all are fixed. It tries the
// branches of promising variables whose pseudo-costs are not yet reliable (Achterberg, Koch and Martin 2005).
func (t *Tree) choose(lower float64, solved bool) (best int32, lowers [2]float64) {
	prober, _ := t.relaxation.(*Linear)
	best, lowers = none, [2]float64{lower, lower}
	bestScore, unreliable, count := -1.0, [maxProbed]candidate{}, 0
	for _, j := range t.whole {
		fraction := t.point[j] - math.Floor(t.point[j])
		if t.Low[j] == t.High[j] || !(min(fraction, 1-fraction) > nearlyWhole) || t.point[j] < t.Low[j] || t.point[j] > t.High[j] {
			continue
		}
		c := candidate{j, score(t.expect(j, 0, fraction), t.expect(j, 1, 1-fraction))}
		if prober != nil && solved && min(t.each[j][0].count, t.each[j][1].count) < reliable {
			count = keepBest(unreliable[:], count, c)
		} else if c.score > bestScore {
			best, bestScore = j, c.score
		}
	}
	cutoff := t.Cutoff()
	for _, c := range unreliable[:count] {
		j, below := c.variable, math.Floor(t.point[c.variable])
		found := [2]float64{max(prober.Probe(t, j, t.Low[j], below), lower), max(prober.Probe(t, j, below+1, t.High[j]), lower)}
		t.learn(j, false, t.point[j]-below, min(found[0], cutoff)-lower)
		t.learn(j, true, below+1-t.point[j], min(found[1], cutoff)-lower)
		if max(found[0], found[1]) >= cutoff {
			return j, found
		}
		if s := score(found[0]-lower, found[1]-lower); s > bestScore {
			best, bestScore, lowers = j, s, found
		}
	}
	if best == none {
		best = t.leastWhole()
	}
	return best, lowers
}

type candidate struct {
	variable int32
	score    float64
}

// keepBest inserts a candidate into the first count of a sorted list, and returns their new number.
func keepBest(list []candidate, count int, c candidate) int {
	count = min(count+1, len(list)+1)
	at := count - 1
	for ; at > 0 && list[at-1].score < c.score; at-- {
		if at < len(list) {
			list[at] = list[at-1]
		}
	}
	if at < len(list) {
		list[at] = c
	}
	return min(count, len(list))
}

// leastWhole returns the open variable that is furthest from whole, where none is clearly fractional. A large coefficient
// can make much of such a remainder.
func (t *Tree) leastWhole() int32 {
	best, furthest := int32(none), -1.0
	for _, j := range t.whole {
		if distance := math.Abs(t.point[j] - math.Round(t.point[j])); t.Low[j] < t.High[j] && !(distance <= furthest) {
			best, furthest = j, distance
		}
	}
	return best
}

// tighten leaves out the values that reduced costs show to be of no use (Crowder, Johnson and Padberg 1983). At the root
// it notes them, so that each better plan can leave out more.
func (t *Tree) tighten(k int32, b Bound) {
	if r, ok := t.relaxation.(*Linear); ok && k == 0 && t.Depth == 0 {
		clear(t.rootSlope)
		t.rootBound, t.tightened = b.Lower, math.Inf(1)
		for _, j := range t.whole {
			if slope := r.Reduced(j); b.Status == Solved {
				t.rootSlope[j], t.rootPoint[j] = slope, math.Round(t.point[j])
			}
		}
	}
	cutoff := t.Cutoff()
	if _, ok := t.relaxation.(*Linear); !ok || cutoff >= t.tightened || cutoff <= t.rootBound {
		return
	}
	t.tightened = cutoff
	for _, j := range t.whole {
		slope := t.rootSlope[j]
		steps := math.Floor((cutoff - t.rootBound) / math.Abs(slope))
		switch at := t.rootPoint[j]; {
		case slope > 0 && at+steps < t.rootHigh[j]:
			t.rootHigh[j] = at + steps
		case slope < 0 && at-steps > t.rootLow[j]:
			t.rootLow[j] = at - steps
		default:
			continue
		}
		t.floor = min(t.floor, t.rootBound+(steps+1)*math.Abs(slope))
	}
}

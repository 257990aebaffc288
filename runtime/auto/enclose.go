package auto

import "math"

const maxEnclosures = 12

// enclose bounds the gap of a separable objective without trusting the metric. Given the rows' prices the decisions
// are independent, so one evaluation probes them all, each downhill until its slope has clearly turned. A convex
// term can gain no more than its slope, with its sampling error, times the distance to that turn.
func (a *searcher) enclose(target float64) (gap float64, end ending) {
	m := a.separable
	slack := 0.0
	for row, multiplier := range a.multipliers {
		slack += math.Abs(multiplier * a.here.C[row])
	}
	short := a.kept // the furthest that each decision went without a turn
	clear(short)
	for round := 0; ; round++ {
		most, least := slack, 0.0
		for i, x := range a.x {
			noise := math.Sqrt(m.spread[i])
			slope, room, direction := a.here.G[i]+m.price[i], x-a.Low[i], -1.0
			if slope < 0 {
				room, direction = a.High[i]-x, 1
			}
			steepest := math.Abs(slope) + noise
			reach := min(room, m.bracket(i, x, a.here.G[i], noise))
			width := min(2*steepest/m.h[i], reach/4)
			if short[i] > 0 {
				width = min(4*short[i], math.Sqrt(short[i]*reach))
			}
			if a.step[i] = direction * width; !finite(reach) {
				reach = max(math.Abs(x)+a.size[i], 4*width)
			}
			most, least = most+steepest*reach, least+steepest*short[i]
		}
		if most <= target || round == maxEnclosures || least > target && most < 4*least {
			return most, settled
		}
		if !a.affordable() {
			return most, halted
		}
		if a.place(1); !a.try() {
			return most, stalled
		}
		a.current = false
		for i, s := range a.s {
			switch far := (knot{a.next[i], a.trial.G[i]}); {
			case s == 0:
			case math.Copysign(1, s)*(far.slope+m.price[i]) >= math.Sqrt(m.spread[i]):
				m.note(i, knot{a.x[i], a.here.G[i]}, far, false)
			default:
				short[i] = math.Abs(s)
				m.h[i] = min(m.h[i], 2*(math.Abs(a.here.G[i]+m.price[i])+math.Sqrt(m.spread[i]))/short[i])
			}
		}
	}
}

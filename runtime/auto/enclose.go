package auto

import "math"

const maxEnclosures = 10

// enclose bounds the gap of a separable objective without trusting the metric. Given the rows' prices the decisions
// are independent, so one evaluation probes them all, each downhill until its slope has clearly turned. A convex
// term can gain no more than its slope, with its sampling error, times the distance to that turn.
func (a *searcher) enclose(target float64) (gap float64, end ending) {
	m := a.separable
	slack := 0.0
	for row, multiplier := range a.multipliers {
		slack += math.Abs(multiplier * a.here.C[row])
	}
	for round := 0; ; round++ {
		closed, open := slack, 0.0
		for i, x := range a.x {
			noise := math.Sqrt(m.spread[i])
			slope, room, direction := a.here.G[i]+m.price[i], x-a.Low[i], -1.0
			if slope < 0 {
				room, direction = a.High[i]-x, 1
			}
			steepest := math.Abs(slope) + noise
			reach := min(room, m.bracket(i, x, a.here.G[i], noise))
			width := 2 * steepest / m.h[i] * float64(int(1)<<(2*round))
			a.step[i] = 0
			if reach > 1.5*width {
				a.step[i] = direction * min(width, room*waryShare)
			}
			if finite(reach) {
				closed += steepest * reach
			} else {
				open += steepest * max(math.Abs(x)+a.size[i], 4*width)
			}
		}
		if gap = closed + open; gap <= target || round == maxEnclosures || round > 1 && open < closed/8 {
			return gap, settled
		}
		if !a.affordable() {
			return gap, halted
		}
		if a.place(1); !a.try() {
			return gap, stalled
		}
		for i, s := range a.s {
			slope, far := a.trial.G[i]+m.price[i], knot{a.next[i], a.trial.G[i]}
			if s != 0 && math.Copysign(1, s)*slope >= math.Sqrt(m.spread[i]) {
				m.note(i, knot{a.x[i], a.here.G[i]}, far, false)
			}
			if s != 0 && a.y[i]/s < m.h[i]/4 && round > 0 {
				m.h[i] /= 2
			}
		}
	}
}

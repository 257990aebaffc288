package auto

import "math"

const maxEnclosures = 12

// progress is how far a decision was probed downhill without a clear turn.
type progress struct {
	distance float64
	// gain bounds what it gains up to there, and steepest its slope from there on.
	gain, steepest float64
}

// enclose bounds the gap of a separable objective without trusting the metric. Given the rows' prices the decisions
// are independent, so one evaluation probes them all, each downhill until its slope has clearly turned. A convex
// term can gain no more than its slope, with its sampling error, times the distance to that turn.
func (a *searcher) enclose(target float64) (gap float64, end ending) {
	m := a.separable
	slack, expected := 0.0, 0.0
	for row, multiplier := range a.multipliers {
		slack += math.Abs(multiplier * a.here.C[row])
	}
	for i, g := range a.here.G {
		m.error[i] = math.Sqrt(m.spread[i])
		steepest := math.Abs(g+m.price[i]) + m.error[i]
		if m.probed[i] = (progress{steepest: steepest}); m.free[i] {
			expected += steepest * steepest / m.h[i]
		}
	}
	// The first probes go as many Newton steps as half of the target can pay for, so that few fall short.
	stretch := max(2, min(target/2/expected, 16))
	for round := 0; ; round++ {
		most, least := slack, 0.0
		for i, x := range a.x {
			p, room, direction := m.probed[i], x-a.Low[i], -1.0
			if a.here.G[i]+m.price[i] < 0 {
				room, direction = a.High[i]-x, 1
			}
			reach := min(room, m.bracket(i, x, a.here.G[i], m.error[i]))
			width := min((stretch*p.steepest+m.swing[i]*m.fineness/2)/m.h[i], reach/4)
			if p.distance > 0 {
				width = min(6*p.distance, math.Sqrt(p.distance*reach))
			}
			if a.step[i] = direction * width; !finite(reach) {
				reach = max(math.Abs(x)+a.size[i], 4*width)
			}
			most, least = most+p.gain+p.steepest*(reach-p.distance), least+p.gain
		}
		if most <= target || round == maxEnclosures || least > target && most < 2*least {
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
			p, far := &m.probed[i], knot{a.next[i], a.trial.G[i]}
			switch steepest := m.error[i] - math.Copysign(1, s)*(far.slope+m.price[i]); {
			case s == 0:
			case steepest <= 0:
				m.note(i, knot{a.x[i], a.here.G[i]}, far, false)
			default:
				*p = progress{math.Abs(s), p.gain + p.steepest*(math.Abs(s)-p.distance), steepest}
				if steepest > 2*m.error[i] {
					m.h[i] = min(m.h[i], 2*steepest/p.distance) // the metric was too stiff
				}
			}
		}
	}
}

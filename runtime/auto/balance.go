package auto

import "math"

// balancingProbes is how many random moves one balancing averages over.
const balancingProbes = 4

// balance rescales the diagonal of a limited metric so that every row of the true curvature has the same length in
// it (equilibration). The steps of a search cannot tell it, as a decision that seems stiff hardly moves; moves of
// random signs and equal length in the metric can. stake is the change of the objective that they should bring.
func (a *searcher) balance(m *limited, stake float64) ending {
	length := math.Sqrt(stake / float64(len(a.x)))
	response := m.turn
	clear(response)
	probes := 0.0
	for k := range balancingProbes {
		for i, x := range a.x {
			move := math.Copysign(length/math.Sqrt(m.h[i]), a.jitter(m.count+k, i))
			if x+move <= a.Low[i] || x+move >= a.High[i] {
				move = math.Copysign(move, (a.High[i]-x)-(x-a.Low[i]))
			}
			a.step[i] = max((a.Low[i]-x)/2, min(move, (a.High[i]-x)/2))
		}
		if !a.affordable() {
			return halted
		}
		if a.place(1); !a.try() {
			continue
		}
		probes++
		for i, s := range a.s {
			if s != 0 {
				response[i] += a.y[i] * a.y[i] / (s * s)
			}
		}
	}
	a.current = false
	for i := 0; probes > 0 && i < len(m.h); i++ {
		if h := max(math.Sqrt(response[i]/probes), m.h[i]/8); finite(h) && a.Low[i] < a.High[i] {
			m.h[i] = h
		}
	}
	m.due = m.count + min(m.count, 32)
	return settled
}

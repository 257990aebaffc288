package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
)

const (
	// equilibratingProbes is how many random moves one equilibration averages over.
	equilibratingProbes = 4
	// coarse is the share of the objective that those moves stake: enough to pass many scenarios' kinks.
	coarse = 1e-2
	// wall is the change of slope over a move, in stakes, at which it is too long.
	wall = 100
	// mostRise bounds the growth of an entry, since a move that was far too long meets a curvature that is not the centre's.
	mostRise = 1e3
)

// equilibrate rescales the diagonal so that every row of the true curvature has the same length in it (Bradley and
// Murray 2011). The steps of a search cannot tell it, as a decision that seems stiff hardly moves; moves of random
// signs and equal length in the metric can. stake is the change of the objective that they should bring. No entry falls
// by more than a factor. It reports whether that of a free decision would have, or any rose as far as it may.
func (m *Limited) equilibrate(stake, fall float64) (unsettled bool, _ saa.Ending) {
	it, response := m.it, m.turn
	length, probes := math.Sqrt(stake/float64(len(it.X))), 0.0
	clear(response)
	for k := 0; probes < equilibratingProbes && k < equilibratingProbes+maxResizings; k++ {
		for i, x := range it.X {
			move := math.Copysign(length/math.Sqrt(m.h[i]), iterate.Jitter(m.count+k, i))
			if x+move <= it.Low[i] || x+move >= it.High[i] {
				move = math.Copysign(move, (it.High[i]-x)-(x-it.Low[i]))
			}
			it.Step[i] = max((it.Low[i]-x)/2, min(move, (it.High[i]-x)/2))
		}
		if !it.Affordable() {
			return false, saa.Halted
		}
		// One move that runs into a wall would make every decision seem stiff.
		if it.Place(1); !it.Try() || linalg.Dot(it.S, it.Y) > wall*stake {
			length /= resizing
			continue
		}
		probes++
		for i, s := range it.S {
			if s != 0 {
				response[i] += linalg.Square(it.Y[i] / s)
			}
		}
	}
	it.Current = false
	for i := 0; probes > 0 && i < len(m.h); i++ {
		found := math.Sqrt(response[i] / probes)
		if h := max(min(found, m.h[i]*mostRise), m.h[i]/fall); linalg.Finite(h) && it.Low[i] < it.High[i] && (found > 0 || it.Here.G[i] != 0) {
			unsettled = unsettled || h > found && m.free(i) || h < found
			m.h[i] = h
		}
	}
	m.due = m.count + min(m.count, 32)
	return unsettled, saa.Settled
}

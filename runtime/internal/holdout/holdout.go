// Package holdout estimates a point on scenarios that no search has seen, and decides how many that takes.
package holdout

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// leastWork, in draws, is too little to notice, and buys a cheap model a look at its rarer scenarios.
	leastWork = 1 << 13
	// A sample holds this many expected cases of the rarest stated outcome and of the tail of each CVaR, if that takes
	// no more than mostLeast scenarios.
	rareCases, tailCases, mostLeast = 64, 32, 1 << 22
	// hopeless is the sample at which an interval that still holds zero is left as it is, unless the search insists.
	hopeless = 1 << 15
)

// LeastBlocks is the smallest replicate worth trusting.
func LeastBlocks(f *search.Facts) int {
	size := max(leastWork/float64(f.Work), min(max(rareCases/f.Rarest, tailCases/f.ReportedTail), mostLeast))
	blocks := 1
	for float64(blocks*search.Replicates*vec.Size) < size {
		blocks *= 2
	}
	return blocks
}

// Request says what an estimate is for.
type Request struct {
	// Blocks is the least size of a replicate.
	Blocks int
	// Tolerance is that of the rows on statistics.
	Tolerance float64
	// Insist says that convergence hangs on the estimate's precision. Zero is as in a search.Claim.
	Insist bool
	Zero   float64
}

// Estimate fills the model's final estimate at x. It sums exactly what can be, and otherwise samples until the
// objective's interval is precise. When time runs out it gives the largest sample that the grace allows, or none.
func Estimate(m search.Model, clock search.Clock, x []float64, r Request) *search.Estimate {
	f, e := m.Facts(), m.Final()
	s := search.Sample{Replicates: search.Replicates, Blocks: max(r.Blocks, LeastBlocks(f)), Exact: f.Outcomes > 0, Width: 1}
	if f.Reports { // a report is read for its digits, not only for its sign
		s.Blocks = max(s.Blocks, min(64, (1<<11)/f.Work))
	}
	if e.Short = false; clock.Halted() || !m.Estimate(x, s, false) {
		e.Short = !rush(m, x, s)
	}
	for !s.Exact && !clock.Halted() {
		value, margin, size := math.Abs(e.Objective.Value), e.Objective.Margin, m.Size(s)
		if e.Objective.Precise(r.Zero) || math.IsNaN(value-value+margin) || 2*size > clock.EstimateLimit() || !r.Insist && value <= margin && size >= hopeless {
			break
		}
		growth := 2
		for growth < 16 && float64(growth)*search.Precision*value < margin && 2*growth <= clock.EstimateLimit()/size {
			growth *= 2
		}
		s.Blocks *= growth
		m.Estimate(x, s, false)
	}
	m.Conclude(x, r.Tolerance)
	return e
}

// rush works up from the smallest sample towards the one wanted while the grace lasts. It reports whether it reached
// one worth trusting.
func rush(m search.Model, x []float64, wanted search.Sample) bool {
	s, reached := wanted, 0
	s.Blocks, s.Exact = 1, false
	for ; m.Size(s) < m.Size(wanted); s.Blocks *= 4 {
		if !m.Estimate(x, s, true) {
			break
		}
		reached = s.Blocks
	}
	if m.Size(s) >= m.Size(wanted) && m.Estimate(x, wanted, true) {
		return true
	}
	if reached == 0 {
		m.Blank(x)
	}
	return !wanted.Exact && reached >= LeastBlocks(m.Facts())
}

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
	// no more than mostLeast scenarios. Beyond that, weights do better.
	rareCases, tailCases, mostLeast = 64, 32, 1 << 13
	// hopeless is the sample at which an interval that still holds zero is left as it is, unless the search insists.
	hopeless = 1 << 15
	// The reports of a weighted estimate are refined to reportPrecision, for up to reportWork draws.
	reportPrecision, reportWork = 0.02, 1 << 21
)

// LeastBlocks is the smallest replicate worth trusting.
func LeastBlocks(f *search.Facts) int {
	return blocksFor(max(leastWork/float64(f.Work), min(max(rareCases/f.Rarest, tailCases/f.ReportedTail), mostLeast)))
}

func blocksFor(size float64) int {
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
	// Insist says that convergence hangs on the estimate's precision, and that the search has surveyed the tails of
	// the objective and the rows at this point. Zero is as in a search.Claim.
	Insist bool
	Zero   float64
}

// Estimate fills the model's final estimate at x. It sums exactly what can be, and otherwise samples until the
// objective's interval is precise. When time runs out it gives the largest sample that the grace allows, or none.
func Estimate(m search.Model, clock search.Clock, x []float64, r Request) *search.Estimate {
	h := estimator{Model: m, Clock: clock, Request: r, x: x}
	f, e, t := m.Facts(), m.Final(), m.Tails()
	h.sample = search.Sample{Replicates: search.Replicates, Blocks: max(r.Blocks, LeastBlocks(f)), Exact: f.Outcomes > 0 && !f.SampledReports, Width: 1}
	if f.Reports { // a report is read for its digits, not only for its sign
		h.sample.Blocks = max(h.sample.Blocks, min(64, (1<<11)/f.Work))
	}
	if h.sample.Weighted = t.Searched && !h.sample.Exact; r.Insist || t.Searched {
		h.meetNeeds()
	}
	if e.Short = false; clock.Halted() || !m.Estimate(x, h.sample, false) {
		e.Short = !rush(m, x, h.sample)
	}
	surveyed := !h.sample.Exact && (!r.Insist || f.Reports) && !e.Short && !math.IsNaN(e.Objective.Value)
	if surveyed {
		h.survey()
	}
	for !h.sample.Exact && !e.Short {
		larger, growth := h.sample, h.growth()
		if clock.Halted() {
			growth = min(growth, 2) // so that most of the grace is used
		}
		if larger.Blocks *= growth; growth == 1 || !m.Estimate(x, larger, true) {
			break
		}
		h.sample = larger
	}
	m.Conclude(x, r.Tolerance)
	if !h.sample.Exact && float64(m.Size(h.sample)) < t.Needs(h.sample.Weighted) {
		e.Unreached = t.Statistic
	} else if surveyed && !r.Insist && h.sample.Weighted && !t.Searched && h.missed {
		e.Unsearched = t.Statistic
	}
	return e
}

type estimator struct {
	search.Model
	search.Clock
	Request
	x      []float64
	sample search.Sample
	// missed says that a plain sample would have missed something.
	missed bool
}

// meetNeeds enlarges the sample to what the tails call for, if the limit allows that.
func (h *estimator) meetNeeds() {
	t := h.Tails()
	if needs := t.Needs(h.sample.Weighted); needs <= float64(h.EstimateLimit()) {
		h.sample.Blocks = max(h.sample.Blocks, blocksFor(needs))
	}
	if h.sample.Weighted {
		h.sample.Blocks = max(h.sample.Blocks, t.Period)
	}
}

// survey looks at the tails that the search did not, and estimates again if the sample missed some.
func (h *estimator) survey() {
	const usual = 1e-4
	e, t, before := h.Final(), h.Tails(), h.sample
	tolerance := max(h.Tolerance, usual)
	h.Survey(h.x, search.Survey{
		Sample: h.sample, Gap: max(tolerance*max(math.Abs(e.Objective.Value), h.Zero), e.Objective.Margin), Tolerance: tolerance,
		Goals: !h.Insist, Reports: h.Facts().Reports, Limit: h.EstimateLimit(), Late: true,
	})
	if h.missed = t.Plain > float64(h.Size(h.sample)); h.missed || t.Changed && h.roughReports() {
		h.sample.Weighted = t.Period > 1
	}
	h.meetNeeds()
	if again := h.sample != before || h.sample.Weighted && t.Changed; t.Halted || again && !h.Estimate(h.x, h.sample, true) {
		e.Short = true
	}
}

func (h *estimator) roughReports() bool {
	for _, report := range h.Final().Reports {
		if report.Margin > reportPrecision*math.Abs(report.Value) {
			return true
		}
	}
	return false
}

// growth is the factor by which the sample must grow, or 1.
func (h *estimator) growth() int {
	objective, size := h.Final().Objective, h.Size(h.sample)
	value, margin := math.Abs(objective.Value), objective.Margin
	switch {
	case math.IsNaN(value-value+margin) || 2*size > h.EstimateLimit() || h.Final().Remainder > search.Precision*value/2:
		return 1
	case objective.Precise(h.Zero) || !h.Insist && value <= margin && size >= hopeless:
		if h.sample.Weighted && size <= reportWork/4/h.Facts().Work && h.roughReports() {
			return 4
		}
		return 1
	}
	growth := 2
	for growth < 16 && float64(growth)*search.Precision*value < margin && 2*growth <= h.EstimateLimit()/size {
		growth *= 2
	}
	return growth
}

// rush works up from the smallest sample towards the one wanted while the grace lasts. It reports whether it reached
// one worth trusting.
func rush(m search.Model, x []float64, wanted search.Sample) bool {
	s, reached := wanted, search.Sample{}
	s.Blocks, s.Exact, s.Weighted = 1, false, false
	for ; m.Size(s) < m.Size(wanted); s.Blocks *= 4 {
		if s.Weighted = wanted.Weighted && s.Blocks >= m.Tails().Period; !m.Estimate(x, s, true) {
			break
		}
		reached = s
	}
	if m.Size(s) >= m.Size(wanted) && m.Estimate(x, wanted, true) {
		return true
	}
	if reached.Blocks == 0 {
		m.Blank(x)
	}
	return !wanted.Exact && reached.Weighted == wanted.Weighted && reached.Blocks >= LeastBlocks(m.Facts()) &&
		float64(m.Size(reached)) >= m.Tails().Needs(wanted.Weighted)
}

package solve

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"github.com/sqgc/sqgc/runtime/internal/oracle"
)

// Default limits. Work is counted in draws, not seconds, so that they give the same result on every machine.
const (
	// stoppingWork is for a method that stops on its gap, and so reaches it only when something is wrong.
	stoppingWork = 1 << 32
	// runningSamples and runningWork are for a search that always runs to its limit.
	runningSamples = 2_000_000
	runningWork    = 1 << 28
	// leastSamples is for models so large that the work would allow too few.
	leastSamples = 1 << 16
)

// After a time limit or a cancellation, the point is still made feasible and estimated for as long as the grace lasts.
// The rest of the promised 10% plus 100 ms is for steps that cannot be left half done.
const (
	grace      = 30 * time.Millisecond
	graceShare = 20
	// leastEstimate is the number of scenarios in the smallest estimate.
	leastEstimate = 512
)

// monitor counts a search's work against its limits. It implements search.Monitor and search.Clock.
type monitor struct {
	settings                    Settings
	oracle                      *oracle.Oracle
	sampleLimit, iterationLimit int

	ctx        context.Context
	done       <-chan struct{}
	began      time.Time
	iterations int
	// These are the search's latest.
	gap, objective, bound float64
	nodes                 int
	// cancelled is when a cancellation was first seen, counted from began, or 0.
	cancelled atomic.Int64
}

func (m *monitor) setLimits(stopsItself bool) {
	s := m.settings
	m.sampleLimit, m.iterationLimit = math.MaxInt, math.MaxInt
	if s.Iterations > 0 {
		m.iterationLimit = s.Iterations
	}
	switch work := m.work(); {
	case s.Samples > 0:
		m.sampleLimit = s.Samples
	case s.Iterations > 0 || s.TimeLimit > 0:
	case stopsItself:
		m.sampleLimit = max(int(stoppingWork/int64(max(work, 16))), leastSamples)
	default:
		m.sampleLimit = max(min(runningWork/work, runningSamples), leastSamples)
	}
}

// EstimateLimit is the largest sample of a final estimate.
func (m *monitor) EstimateLimit() int { return stoppingWork / 16 / max(m.work(), 16) }

// work is what a scenario counts for against the default limits. A linear programme costs as much as thousands of draws,
// and needs as many scenarios as any model, so it gets longer.
func (m *monitor) work() int {
	const recourseDiscount = 128
	f := m.oracle.Facts()
	if f.Recourse {
		return 1 + f.Work/recourseDiscount
	}
	return f.Work
}

func (m *monitor) begin(ctx context.Context) {
	m.ctx, m.done, m.began, m.iterations, m.gap = ctx, ctx.Done(), time.Now(), 0, math.NaN()
	m.objective, m.bound, m.nodes = math.NaN(), math.NaN(), 0
	m.cancelled.Store(0)
}

func (m *monitor) interrupted() bool {
	select {
	case <-m.done:
		return true
	default:
		return false
	}
}

// Halted implements search.Clock.
func (m *monitor) Halted() bool {
	limit := m.settings.TimeLimit
	if m.interrupted() || limit == 0 {
		return m.overdue() || m.cancelled.Load() != 0
	}
	// Where scenarios are so slow that the grace would allow no estimate, the search leaves time for one.
	elapsed := time.Since(m.began)
	needed := time.Duration(1.5 * leastEstimate * float64(elapsed) / float64(max(m.oracle.Samples, 1)))
	if reserve := needed - limit/graceShare; m.oracle.Samples >= leastEstimate && m.oracle.Facts().Outcomes == 0 && reserve > grace && reserve < limit/3 {
		limit -= reserve
	}
	return elapsed >= limit
}

// overdue reports whether the grace is spent too. It is safe on any thread.
func (m *monitor) overdue() bool {
	limit, interrupted := m.settings.TimeLimit, m.interrupted()
	if limit == 0 && !interrupted {
		return false
	}
	elapsed := time.Since(m.began)
	if interrupted {
		m.cancelled.CompareAndSwap(0, int64(max(elapsed, 1)))
	}
	return limit > 0 && elapsed-limit >= limit/graceShare+grace || interrupted && elapsed >= time.Duration(m.cancelled.Load())+grace
}

func (m *monitor) Going() bool {
	return m.oracle.Samples < m.sampleLimit && m.iterations < m.iterationLimit && m.oracle.Failure == nil && !m.Halted()
}

func (m *monitor) Next(x []float64, objective, step float64) bool {
	m.iterations++
	if m.objective = objective; m.oracle.Layout.Maximize {
		m.objective = -objective
	}
	if m.settings.Observe != nil {
		m.settings.Observe(Progress{m.iterations, m.oracle.Samples, m.objective, step, m.gap, x, m.nodes, m.bound})
	}
	return m.Going()
}

func (m *monitor) Budget() (samples, iterations int) { return m.sampleLimit, m.iterationLimit }

func (m *monitor) Samples() int { return m.oracle.Samples }

// Measured implements search.Clock.
func (m *monitor) Measured(gap float64) { m.gap = gap }

// Branched implements search.Clock.
func (m *monitor) Branched(nodes int, bound float64) {
	if m.nodes, m.bound = nodes, bound; m.oracle.Layout.Maximize {
		m.bound = -bound
	}
}

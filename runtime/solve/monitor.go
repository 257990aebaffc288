package solve

import (
	"context"
	"math"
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

// monitor counts a search's work against its limits. It implements search.Monitor.
type monitor struct {
	settings                    Settings
	oracle                      *oracle.Oracle
	sampleLimit, iterationLimit int

	ctx        context.Context
	done       <-chan struct{}
	began      time.Time
	iterations int
	gap        float64
}

func (m *monitor) setLimits(stopsItself bool) {
	s := m.settings
	m.sampleLimit, m.iterationLimit = math.MaxInt, math.MaxInt
	if s.Iterations > 0 {
		m.iterationLimit = s.Iterations
	}
	switch work := m.oracle.Work(); {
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
func (m *monitor) EstimateLimit() int { return stoppingWork / 16 / max(m.oracle.Work(), 16) }

func (m *monitor) begin(ctx context.Context) {
	m.ctx, m.done, m.began, m.iterations, m.gap = ctx, ctx.Done(), time.Now(), 0, math.NaN()
}

func (m *monitor) interrupted() bool {
	select {
	case <-m.done:
		return true
	default:
		return false
	}
}

// halted is safe on any thread.
func (m *monitor) halted() bool {
	return m.interrupted() || m.settings.TimeLimit > 0 && time.Since(m.began) >= m.settings.TimeLimit
}

func (m *monitor) Going() bool {
	return m.oracle.Samples < m.sampleLimit && m.iterations < m.iterationLimit && m.oracle.Failure == nil && !m.halted()
}

func (m *monitor) Next(x []float64, objective, step float64) bool {
	m.iterations++
	if m.settings.Observe != nil {
		if m.oracle.Layout.Maximize {
			objective = -objective
		}
		m.settings.Observe(Progress{m.iterations, m.oracle.Samples, objective, step, m.gap, x})
	}
	return m.Going()
}

func (m *monitor) Budget() (samples, iterations int) { return m.sampleLimit, m.iterationLimit }

func (m *monitor) Samples() int { return m.oracle.Samples }

// Measured implements search.GapMonitor.
func (m *monitor) Measured(gap float64) { m.gap = gap }

package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/running"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// Monotone is the method of Chepurnoj (1987), which moves only when a sample shows that the objective falls.
// An inner loop averages gradients at the trial point y = P(x − re), which drives e to the direction of a proximal step:
//
//	e ← e + (g(y) − e)/(s + 1)
//
// Each time s has doubled, it either finds |x − y|/r below a threshold ε and tightens ε, or tests y against x.
// The robust form compares them on common scenarios and asks for a margin of three standard errors; the paper form
// draws the two samples apart and has no margin. The answer is the last accepted point, so Average does not apply.
type Monotone struct {
	// Reuse picks the paper's algorithm 2, which tests with values drawn along the inner loop and moves to the mean
	// of those points.
	Reuse      bool
	Projection Projection
	Options
}

// Bind implements solve.Method.
func (m Monotone) Bind(p *search.Problem) (search.Searcher, error) {
	options := m.Options
	options.Average, options.MinStep = None, 0
	if err := m.check(); err != nil {
		return nil, err
	}
	w, err := newProjectedWalk("monotone", p, options, m.Projection)
	if err != nil {
		return nil, err
	}
	n := len(p.Low)
	w.pilot.quiet = true
	w.recursion = &monotone{
		walk: w, reuse: m.Reuse, minStep: m.MinStep,
		direction: vector(n), visited: weightedMean{value: vector(n)}, there: p.NewPoint(),
	}
	return w, nil
}

type monotone struct {
	*walk
	reuse   bool
	minStep float64

	direction []float64
	there     *search.Point
	// threshold is ε, and floor the ε below which rounding is all that is left.
	threshold, floor float64
	// inner counts the inner steps, up to check; checks counts the checks since the restart, and restarts all of those.
	inner, check, checks, restarts int
	// rises are the differences f(y) − f(x), and visited is the mean of those y.
	rises   running.Moments
	visited weightedMean
}

const (
	// leastPairs is the smallest sample of differences that may accept a point.
	leastPairs = 30
	// sufficient is the paper's γ: the share of rε²/4 by which the objective must fall.
	sufficient = 0.2
	// margin is the robust form's safety against a chance fall, in standard errors.
	margin = 3
)

func (m *monotone) reset(bool) {
	m.restarts, m.threshold = 0, 0
	if m.Rho == 0 {
		// A proximal step is stable at any size, so it starts well above a gradient step.
		m.setRho(4 * m.rho)
		if m.scaledStart && m.better(m.pilot.end, leastPairs) {
			copy(m.x, m.pilot.end)
		}
	}
	const gradients = 10
	square := 0.0
	for range gradients {
		if m.Going() && m.sample(m.x, m.fresh(), m.there) && m.aim(m.region, m.x, m.rho, m.there.G, m.target) {
			square += m.squaredDistance(m.target) / gradients
		}
	}
	m.threshold = math.Sqrt(square) / m.rho / 2
	m.floor = 1e-15 * m.threshold
	m.restart()
}

// restart begins an inner loop at x.
func (m *monotone) restart() {
	m.inner, m.checks, m.check = 0, 0, 10+m.restarts
	if m.reuse {
		m.check *= 2
	}
	m.restarts++
	m.rises = running.Moments{}
	m.visited.reset()
	copy(m.target, m.x)
	clear(m.direction)
}

// advance is one inner step. The first one after a restart has e = 0, and so draws the gradient at x.
func (m *monotone) advance() bool {
	batch := m.fresh()
	if !m.sample(m.target, batch, m.there) {
		return m.shorten()
	}
	if m.inner == 0 {
		m.point.F = m.there.F
	}
	if m.reuse && 2*m.inner > m.check {
		m.compare(m.there.F, batch)
		m.visited.add(m.target, 1)
	}
	m.inner++
	blend(m.direction, m.direction, m.there.G, 1/float64(m.inner))
	if !m.aim(m.region, m.x, m.rho, m.direction, m.target) {
		return false
	}
	if m.inner <= m.check {
		return true
	}
	return m.decide()
}

// shorten answers a trial point at which the model is undefined.
func (m *monotone) shorten() bool {
	if m.inner == 0 {
		copy(m.target, m.x)
		if _, ok := m.move(); !ok {
			return false
		}
	}
	m.setRho(m.rho / 2)
	m.restarts--
	m.restart()
	return true
}

// decide ends a stretch of inner steps: it tightens the threshold, moves, or lets the inner loop run twice as long.
func (m *monotone) decide() bool {
	m.check *= 2
	m.checks++
	if m.minStep > 0 && m.near(m.minStep) {
		m.outcome.Note = "the steps became shorter than min_step"
		return false
	}
	if math.Sqrt(m.squaredDistance(m.target))/m.rho <= m.threshold {
		m.setRho(0.9 * m.rho)
		m.threshold /= 2
		if m.threshold <= m.floor {
			m.outcome.Note = "the trial steps shrank to nothing"
			return false
		}
		m.restart()
		return true
	}
	switch {
	case m.reuse && m.fell():
		m.visited.mean(m.x)
		m.clamp(m.x)
	case !m.reuse && m.better(m.target, max(leastPairs, m.inner)):
		copy(m.x, m.target)
	default:
		m.rises = running.Moments{}
		m.visited.reset()
		return true
	}
	if m.checks == 1 && m.Form == Robust {
		m.setRho(2 * m.rho)
	}
	m.restart()
	return true
}

// better tests y against x on pairs of batches. A test that a limit cuts short fails.
func (m *monotone) better(y []float64, pairs int) bool {
	m.rises = running.Moments{}
	for range pairs {
		if !m.Going() {
			return false
		}
		batch := m.fresh()
		m.Sample(y, batch, false, m.there)
		m.compare(m.there.F, batch)
	}
	return m.fell()
}

// compare adds the difference between a value, drawn on batch, and the objective at x.
func (m *monotone) compare(value float64, batch search.Batch) {
	if m.Form == Paper {
		batch = m.fresh()
	}
	m.Sample(m.x, batch, false, m.point)
	m.rises.Add(value - m.point.F)
}

// fell reports whether the differences show a sufficient fall. It is false if one of them is NaN.
func (m *monotone) fell() bool {
	bound := m.rises.Mean
	if m.Form == Robust {
		bound += margin * math.Sqrt(m.rises.MeanVariance())
	}
	return bound <= -m.requiredFall()
}

func (m *monotone) requiredFall() float64 { return sufficient * m.rho * m.threshold * m.threshold / 4 }

// squaredDistance is that from x to y, in the walk's units.
func (m *monotone) squaredDistance(y []float64) float64 {
	sum := 0.0
	for i, x := range m.x {
		sum += (y[i] - x) * (y[i] - x) / m.weight[i]
	}
	return sum
}

// near reports whether the trial point is within a distance of x, in the model's units.
func (m *monotone) near(distance float64) bool {
	sum := 0.0
	for i, x := range m.x {
		sum += (m.target[i] - x) * (m.target[i] - x)
	}
	return sum <= distance*distance
}

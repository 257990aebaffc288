package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/project"
)

// separable is a diagonal metric for an objective whose terms each read one decision, under linear rows. Each
// decision then has its own search for a root, of its slope plus the rows' price, by secants kept within a bracket.
// Time and memory are O(n).
type separable struct {
	h []float64
	// price is the rows' part of the Lagrangian's gradient; spread is the gradient's variance and error its root.
	price, spread, error []float64
	probed               []progress
	// left and right are the nearest points seen on either side where the slope pointed back.
	left, right []knot
	free        []bool
	// swing is the largest change of each slope, and fineness the share of it that a few scenarios make.
	swing    []float64
	fineness float64
}

// knot is a decision's value and the objective's slope there. Both are infinite where there is none.
type knot struct{ x, slope float64 }

const (
	// flatGrowth is how much longer the next step is where the last met no curvature.
	flatGrowth = 6
	// bracketShare is the most of the way to a knot that a step goes.
	bracketShare = 0.6
	// grainScenarios is how many scenarios a step must pass to show the curvature.
	grainScenarios = 4
)

func newSeparable(n int) *separable {
	return &separable{
		h: make([]float64, n), price: make([]float64, n), spread: make([]float64, n),
		error: make([]float64, n), probed: make([]progress, n),
		left: make([]knot, n), right: make([]knot, n), free: make([]bool, n), swing: make([]float64, n),
	}
}

func (m *separable) reset(diagonal []float64) {
	copy(m.h, diagonal)
	clear(m.price)
	clear(m.swing)
	m.dropKnots()
}

// dropKnots forgets the slopes of an earlier sample.
func (m *separable) dropKnots() {
	inf := math.Inf(1)
	for i := range m.h {
		m.left[i], m.right[i] = knot{-inf, -inf}, knot{inf, inf}
	}
}

// bracket is the distance downhill to a point where the slope has turned by the margin, or infinity.
func (m *separable) bracket(i int, x, slope, margin float64) float64 {
	if price := m.price[i]; slope+price < 0 && m.right[i].slope+price >= margin {
		return m.right[i].x - x
	} else if slope+price >= 0 && m.left[i].slope+price <= -margin {
		return x - m.left[i].x
	}
	return math.Inf(1)
}

func (m *separable) solve(q *subproblem, x, g, step, multipliers []float64) (float64, project.Status) {
	for i, slope := range g {
		q.weights[i] = 1 / m.h[i]
		if reach, pull := bracketShare*m.bracket(i, x[i], slope, 0), math.Abs(slope+m.price[i]); pull*q.weights[i] > reach && reach > 0 {
			q.weights[i] = reach / pull
		}
		step[i] = -slope * q.weights[i]
	}
	if status := q.projector.Project(step, step, q.weights, &q.steps, multipliers); status != project.Done {
		return 0, status
	}
	clear(m.price)
	q.addRows(m.price, q.steps.A, multipliers, 1)
	curvature := 0.0
	for i, s := range step {
		curvature += s * s / q.weights[i]
		m.free[i] = s > q.steps.Low[i] && s < q.steps.High[i]
	}
	return curvature, project.Done
}

func (m *separable) learn(l lesson) {
	for i, s := range l.s {
		if s == 0 {
			continue
		}
		h, near, far := m.h[i], knot{l.x[i], l.g[i]}, knot{l.x[i] + s, l.g[i] + l.y[i]}
		// A sampled slope rises in steps. The old curvature counts for a few of them, so that a shorter move,
		// which meets one or none, changes little.
		m.swing[i] = max(m.swing[i], math.Abs(l.y[i]))
		grain := m.swing[i] * m.fineness
		switch secant := (math.Copysign(1, s)*l.y[i] + grain) / (math.Abs(s) + grain/h); {
		case l.taken && m.free[i]:
			h = max(secant, h/flatGrowth)
		case secant > h:
			h = secant
		}
		if finite(h) && h > 1e-200 {
			m.h[i] = h
		}
		m.note(i, near, far, l.taken)
	}
}

// note keeps whichever end of a step the centre is not at, if it brackets the root.
func (m *separable) note(i int, near, far knot, taken bool) {
	centre, other := near, far
	if taken {
		centre, other = far, near
	}
	inf := math.Inf(1)
	if m.left[i].x >= centre.x {
		m.left[i] = knot{-inf, -inf}
	}
	if m.right[i].x <= centre.x {
		m.right[i] = knot{inf, inf}
	}
	if slope := other.slope + m.price[i]; other.x < centre.x && slope <= 0 {
		m.left[i] = other
	} else if other.x > centre.x && slope >= 0 {
		m.right[i] = other
	}
}

// loss ignores the rows, which can only lessen it.
func (m *separable) loss(_ *subproblem, e []float64) float64 {
	sum := 0.0
	for i, wrong := range e {
		m.spread[i] += wrong * wrong / replicates
		if m.free[i] {
			sum += wrong * wrong / m.h[i]
		}
	}
	return sum / 2
}

package separable

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/project"
)

// metric is diagonal. Each decision has its own search for a root, of its slope plus the rows' price, by secants kept
// within a bracket (Dekker 1969). Time and memory are O(n).
type metric struct {
	it *iterate.Iterate
	h  []float64
	// price is the rows' part of the Lagrangian's gradient.
	price []float64
	// left and right are the nearest points seen on either side where the slope pointed back.
	left, right []knot
	free        []bool
	// swing is the largest change of each slope, and stiffest the largest curvature that it has been given on the way.
	swing, stiffest []float64
	// g, step and taken are the arguments of the loop at hand.
	g, step []float64
	taken   bool
}

// knot is a decision's value and the objective's slope there. Both are infinite where there is none.
type knot struct{ x, slope float64 }

const (
	// flatGrowth is how much longer the next step is where the last met no curvature.
	flatGrowth = 6
	// softest bounds how much softer than it ever was a decision is at first on new data.
	softest = 32
	// bracketShare is the most of the way to a knot that a step goes.
	bracketShare = 0.6
	// telling is how many scenarios a step must pass to show the curvature.
	telling = 4
)

func newMetric(it *iterate.Iterate) *metric {
	n := len(it.Low)
	floats := func() []float64 { return arena.Dense[float64](it.Arena, n) }
	knots := func() []knot { return arena.Dense[knot](it.Arena, n) }
	return &metric{it: it, h: floats(), price: floats(), left: knots(), right: knots(), free: make([]bool, n), swing: floats(), stiffest: floats()}
}

func (m *metric) Reset(diagonal []float64) {
	copy(m.h, diagonal)
	clear(m.price)
	clear(m.swing)
	clear(m.stiffest)
	m.dropKnots()
}

func (m *metric) Entries() []float64 { return m.h }

func (m *metric) Recalled() { m.it.AddRows(m.price, m.it.Here.J, m.it.Multipliers, 1) }

// dropKnots forgets the slopes of an earlier sample.
func (m *metric) dropKnots() {
	inf := math.Inf(1)
	linalg.Fill(m.left, knot{-inf, -inf})
	linalg.Fill(m.right, knot{inf, inf})
}

// stiffen readies the metric for slopes that have all moved a little. A decision on a flat stretch would else leap far
// beyond its kink, which no knot marks any more.
func (m *metric) stiffen() {
	for i, most := range m.stiffest {
		m.h[i] = max(m.h[i], most/softest)
	}
}

// fineness is the share of a slope's swing that a few scenarios make.
func (m *metric) fineness() float64 {
	if m.it.Noise.Scenarios == 0 {
		return 0
	}
	return telling / float64(m.it.Noise.Scenarios)
}

// bracket is the distance downhill to a point where the slope has turned by the margin, or infinity.
func (m *metric) bracket(i int, x, slope, margin float64) float64 {
	if price := m.price[i]; slope+price < 0 && m.right[i].slope+price >= margin {
		return m.right[i].x - x
	} else if slope+price >= 0 && m.left[i].slope+price <= -margin {
		return x - m.left[i].x
	}
	return math.Inf(1)
}

// These are a metric's loops over the decisions.
type (
	weighing metric
	freeing  metric
	updating metric
)

func (m *metric) Solve(g, step, multipliers []float64) (float64, project.Status) {
	it := m.it
	m.g, m.step = g, step
	it.Team.Sum((*weighing)(m), len(g))
	if status := it.Projector.Project(step, step, it.Weights, &it.Steps, multipliers); status != project.Done {
		return 0, status
	}
	clear(m.price)
	it.AddRows(m.price, it.Steps.A, multipliers, 1)
	return it.Team.Sum((*freeing)(m), len(g))[0], project.Done
}

// Over sets the step that no row or bound holds back, and the weights of its projection.
func (m *weighing) Over(from, to int) team.Sums {
	g := m.g[from:to]
	n := len(g)
	x, weights, step := m.it.X[from:][:n], m.it.Weights[from:][:n], m.step[from:][:n]
	h, price, left, right := m.h[from:][:n], m.price[from:][:n], m.left[from:][:n], m.right[from:][:n]
	for i, slope := range g {
		// This is bracket with no branch on the slope's sign, which cannot be predicted.
		pull, weight := slope+price[i], 1/h[i]
		ahead := [2]*knot{&left[i], &right[i]}[math.Float64bits(pull)>>63]
		if most := bracketShare * (x[i] - ahead.x) / pull; weight > most && most > 0 && (ahead.slope+price[i])*pull <= 0 {
			weight = most
		}
		weights[i], step[i] = weight, -slope*weight
	}
	return team.Sums{}
}

// Over marks the decisions that the step leaves off their bounds, and sums the curvature along it.
func (m *freeing) Over(from, to int) team.Sums {
	step, curvature := m.step[from:to], 0.0
	n := len(step)
	weights, low, high, free := m.it.Weights[from:][:n], m.it.Steps.Low[from:][:n], m.it.Steps.High[from:][:n], m.free[from:][:n]
	for i, s := range step {
		curvature += s * s / weights[i]
		free[i] = s > low[i] && s < high[i]
	}
	return team.Sums{curvature}
}

func (m *metric) Update(taken, _ bool) {
	m.taken = taken
	m.it.Team.Sum((*updating)(m), len(m.h))
}

// Over takes each decision's secant.
func (loop *updating) Over(from, to int) team.Sums {
	m := (*metric)(loop)
	x, g, y, fineness, taken := m.it.X, m.it.Here.G, m.it.Y, m.fineness(), m.taken
	for i := from; i < to; i++ {
		s := m.it.S[i]
		if s == 0 {
			continue
		}
		h, near, far := m.h[i], knot{x[i], g[i]}, knot{x[i] + s, g[i] + y[i]}
		// A sampled slope rises in steps. The old curvature counts for a few of them, so that a shorter move,
		// which meets one or none, changes little.
		m.swing[i] = max(m.swing[i], math.Abs(y[i]))
		m.stiffest[i] = max(m.stiffest[i], h)
		floor := m.swing[i] * fineness
		switch secant := (math.Copysign(1, s)*y[i] + floor) / (math.Abs(s) + floor/h); {
		case taken && m.free[i]:
			h = max(secant, h/flatGrowth)
		case secant > h:
			h = secant
		}
		if linalg.Finite(h) && h > 1e-200 {
			m.h[i] = h
		}
		m.note(i, near, far, taken)
	}
	return team.Sums{}
}

// note keeps whichever end of a step the centre is not at, if it brackets the root.
func (m *metric) note(i int, near, far knot, taken bool) {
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

// Loss ignores the rows, which can only lessen it.
func (m *metric) Loss(e []float64) float64 {
	sum := 0.0
	for i, wrong := range e {
		if m.free[i] {
			sum += wrong * wrong / m.h[i]
		}
	}
	return sum / 2
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// limited is a learned diagonal with the latest steps on top of it (L-BFGS), for large models. A weighted projection
// in the diagonal picks the constraints that bind, and the steps correct the move within their face.
// Time and memory are O(n) for each step kept.
type limited struct {
	h       []float64
	pairs   []pair // a ring
	count   int    // lessons so far
	due     int    // the count at which the diagonal is next balanced
	tangent project.Projector
	face    project.Set
	// gradient is the Lagrangian's, within the face.
	gradient, first, turn, unused []float64
}

type pair struct {
	s, y          []float64
	bend, product float64 // s'y within the face, and the first loop's coefficient
}

func newLimited(p *search.Problem) (*limited, error) {
	n, rows := len(p.Low), len(p.Rows)
	floats := func(size int) []float64 { return make([]float64, size) }
	m := &limited{
		h: floats(n), pairs: make([]pair, max(6, min(120, (1<<16)/n))),
		face:     project.Set{Low: floats(n), High: floats(n), A: floats(len(p.Pattern.Column)), B: floats(rows)},
		gradient: floats(n), first: floats(n), turn: floats(n), unused: floats(rows),
	}
	for k := range m.pairs {
		m.pairs[k] = pair{s: floats(n), y: floats(n)}
	}
	equalities := project.Pattern{Start: p.Pattern.Start, Column: p.Pattern.Column, Equal: make([]bool, rows)}
	for row := range equalities.Equal {
		equalities.Equal[row] = true
	}
	var err error
	m.tangent, err = project.NewPolyhedron(n, &equalities)
	return m, err
}

func (m *limited) reset(diagonal []float64) {
	copy(m.h, diagonal)
	m.count, m.due = 0, 4
	m.tangent.Reset()
}

func (m *limited) solve(q *subproblem, _, g, step, multipliers []float64) (float64, project.Status) {
	for i, slope := range g {
		q.weights[i] = 1 / m.h[i]
		m.first[i] = -slope * q.weights[i]
	}
	if status := q.projector.Project(m.first, m.first, q.weights, &q.steps, multipliers); status != project.Done {
		return 0, status
	}
	m.findFace(q, multipliers)
	copy(m.gradient, g)
	q.addRows(m.gradient, q.steps.A, multipliers, 1)
	if m.count > 0 {
		// The turn is the difference between the quasi-Newton step and the diagonal one, within the face.
		m.invert(q, m.turn, m.gradient)
		for i, slope := range m.gradient {
			m.turn[i] = slope*q.weights[i] - m.turn[i]
		}
		ok := m.tangent.Project(m.turn, m.turn, q.weights, &m.face, m.unused) == project.Done
		for share := 1.0; ok && share > 0.01; share /= 4 {
			copy(step, m.first)
			addScaled(step, share, m.turn)
			hoped := dot(m.gradient, step)
			ok = q.projector.Project(step, step, q.weights, &q.steps, m.unused) == project.Done
			if slope := m.slope(q, g, step, multipliers); ok && slope < 0 && slope <= hoped/4 {
				return -slope, project.Done
			}
		}
	}
	copy(step, m.first)
	curvature := 0.0
	for i, s := range step {
		curvature += m.h[i] * s * s
	}
	return curvature, project.Done
}

// slope is the objective's along a step, less what it pays for mending the rows.
func (m *limited) slope(q *subproblem, g, step, multipliers []float64) float64 {
	slope := dot(g, step)
	for row, multiplier := range multipliers {
		slope += min(multiplier*q.steps.B[row], 0)
	}
	return slope
}

// findFace holds the bounds and rows that bind the diagonal step.
func (m *limited) findFace(q *subproblem, multipliers []float64) {
	for i, s := range m.first {
		m.face.Low[i], m.face.High[i] = 0, 0
		if s > q.steps.Low[i] && s < q.steps.High[i] {
			m.face.Low[i], m.face.High[i] = math.Inf(-1), math.Inf(1)
		}
	}
	copy(m.face.A, q.steps.A)
	for row, multiplier := range multipliers {
		if multiplier == 0 && !q.pattern.Equal[row] {
			clear(m.face.A[q.pattern.Start[row]:q.pattern.Start[row+1]])
		}
	}
	for k := range min(m.count, len(m.pairs)) {
		p := &m.pairs[k]
		bend, ss, yy := 0.0, 0.0, 0.0
		for i, s := range p.s {
			if m.face.High[i] > 0 {
				bend, ss, yy = bend+s*p.y[i], ss+s*s*m.h[i], yy+p.y[i]*p.y[i]*q.weights[i]
			}
		}
		if p.bend = bend; !(bend > 1e-6*math.Sqrt(ss*yy)) {
			p.bend = 0
		}
	}
}

// invert applies the inverse of the metric within the face, by the two-loop recursion.
func (m *limited) invert(q *subproblem, out, v []float64) {
	oldest := max(0, m.count-len(m.pairs))
	for i, value := range v {
		if out[i] = 0; m.face.High[i] > 0 {
			out[i] = value
		}
	}
	for k := m.count - 1; k >= oldest; k-- {
		if p := &m.pairs[k%len(m.pairs)]; p.bend > 0 {
			p.product = dot(p.s, out) / p.bend
			m.addFree(out, -p.product, p.y)
		}
	}
	for i := range out {
		out[i] *= q.weights[i]
	}
	m.tangent.Project(out, out, q.weights, &m.face, m.unused)
	for k := oldest; k < m.count; k++ {
		if p := &m.pairs[k%len(m.pairs)]; p.bend > 0 {
			m.addFree(out, p.product-dot(p.y, out)/p.bend, p.s)
		}
	}
}

func (m *limited) addFree(sum []float64, factor float64, v []float64) {
	for i, value := range v {
		if m.face.High[i] > 0 {
			sum[i] += factor * value
		}
	}
}

func (m *limited) loss(q *subproblem, e []float64) float64 {
	for i, h := range m.h {
		q.weights[i] = 1 / h
		m.first[i] = e[i] / h
	}
	m.tangent.Project(m.first, m.first, q.weights, &m.face, m.unused)
	for i, h := range m.h {
		m.first[i] *= h
	}
	m.invert(q, m.turn, m.first)
	return dot(m.first, m.turn) / 2
}

func (m *limited) learn(l lesson) {
	bend, expected, moved, apart := 0.0, 0.0, 0.0, true
	for i, s := range l.s {
		apart = apart && (s*l.y[i] > 0 || math.Abs(l.y[i]) <= 1e-12*math.Abs(l.g[i]))
		if s != 0 {
			bend += s * l.y[i]
			expected, moved = expected+m.h[i]*s*s, moved+l.y[i]*l.y[i]/m.h[i]
		}
	}
	if !(expected > 0) || !finite(moved) {
		return
	}
	if apart { // every slope followed its own decision, as in a separable model
		m.learnApart(l)
		return
	}
	if bend <= 1e-8*expected {
		for i := 0; l.whole && i < len(m.h); i++ {
			m.h[i] /= 4
		}
		return
	}
	scale := max(moved/bend, 0.1) // so that the diagonal agrees with this step
	for i := range m.h {
		m.h[i] *= scale
	}
	p := &m.pairs[m.count%len(m.pairs)]
	copy(p.s, l.s)
	copy(p.y, l.y)
	m.count++
}

func (m *limited) learnApart(l lesson) {
	for i, s := range l.s {
		if s == 0 {
			continue
		}
		least := m.h[i]
		if l.whole {
			least /= 4
		}
		m.h[i] = max(l.y[i]/s, least, 1e-200)
	}
}

package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/project"
)

// Limited is a learned diagonal with the latest secant pairs on top of it, for large models (L-BFGS; Liu and Nocedal
// 1989). A weighted projection in the diagonal picks the constraints that bind, and the pairs correct the move within
// their face. Time and memory are O(n) for each pair kept.
type Limited struct {
	*face
	h     []float64
	pairs []pair // a ring
	count int    // pairs so far
	due   int    // the count at which the diagonal is next equilibrated
	// gradient is the Lagrangian's, within the face.
	gradient, first, turn []float64
}

type pair struct {
	s, y          []float64
	bend, product float64 // s'y within the face, and the first loop's coefficient
}

// NewLimited allocates the metric.
func NewLimited(it *iterate.Iterate) (*Limited, error) {
	n := len(it.Low)
	floats := func() []float64 { return make([]float64, n) }
	f, err := newFace(it)
	if err != nil {
		return nil, err
	}
	m := &Limited{face: f, h: floats(), pairs: make([]pair, max(6, min(120, (1<<16)/n))), gradient: floats(), first: floats(), turn: floats()}
	for k := range m.pairs {
		m.pairs[k] = pair{s: floats(), y: floats()}
	}
	return m, nil
}

// Reset implements Metric.
func (m *Limited) Reset(diagonal []float64) {
	copy(m.h, diagonal)
	m.count, m.due = 0, 4
	m.projector.Reset()
}

// Entries implements Metric.
func (m *Limited) Entries() []float64 { return m.h }

// Recalled implements Metric.
func (*Limited) Recalled() {}

// Solve implements Metric.
func (m *Limited) Solve(g, step, multipliers []float64) (float64, project.Status) {
	it := m.it
	for i, slope := range g {
		it.Weights[i] = 1 / m.h[i]
		m.first[i] = -slope * it.Weights[i]
	}
	if status := it.Projector.Project(m.first, m.first, it.Weights, &it.Steps, multipliers); status != project.Done {
		return 0, status
	}
	m.hold(m.first, multipliers)
	m.restrictPairs()
	copy(m.gradient, g)
	it.AddRows(m.gradient, it.Steps.A, multipliers, 1)
	if m.count > 0 {
		// The turn is the difference between the quasi-Newton step and the diagonal one, within the face.
		m.invert(m.turn, m.gradient)
		for i, slope := range m.gradient {
			m.turn[i] = slope*it.Weights[i] - m.turn[i]
		}
		ok := m.project(m.turn, it.Weights)
		for share := 1.0; ok && share > 0.01; share /= 4 {
			copy(step, m.first)
			linalg.Axpy(share, m.turn, step)
			hoped := linalg.Dot(m.gradient, step)
			ok = it.Projector.Project(step, step, it.Weights, &it.Steps, m.unused) == project.Done
			if slope := m.slope(g, step, multipliers); ok && slope < 0 && slope <= hoped/4 {
				return -slope, project.Done
			}
		}
	}
	copy(step, m.first)
	return diagonalCurvature(m.h, step), project.Done
}

func diagonalCurvature(h, s []float64) float64 {
	sum := 0.0
	for i, value := range s {
		sum += h[i] * value * value
	}
	return sum
}

// slope is the objective's along a step, less what it pays for mending the rows.
func (m *Limited) slope(g, step, multipliers []float64) float64 {
	slope := linalg.Dot(g, step)
	for row, multiplier := range multipliers {
		slope += min(multiplier*m.it.Steps.B[row], 0)
	}
	return slope
}

// restrictPairs measures each pair within the face, and sets aside those that show no curvature there.
func (m *Limited) restrictPairs() {
	linalg.Mul(m.turn, m.mask, m.it.Weights)
	for k := range min(m.count, len(m.pairs)) {
		p := &m.pairs[k]
		linalg.Mul(m.masked, p.s, m.mask)
		bend := linalg.Dot(m.masked, p.y)
		linalg.Mul(m.masked, m.masked, m.h)
		ss := linalg.Dot(m.masked, p.s)
		linalg.Mul(m.masked, p.y, m.turn)
		yy := linalg.Dot(m.masked, p.y)
		if p.bend = bend; !(bend > 1e-6*math.Sqrt(ss*yy)) {
			p.bend = 0
		}
	}
}

// invert applies the inverse of the metric within the face, by the two-loop recursion.
func (m *Limited) invert(out, v []float64) {
	oldest := max(0, m.count-len(m.pairs))
	clear(out)
	m.addFree(out, 1, v)
	for k := m.count - 1; k >= oldest; k-- {
		if p := &m.pairs[k%len(m.pairs)]; p.bend > 0 {
			p.product = linalg.Dot(p.s, out) / p.bend
			m.addFree(out, -p.product, p.y)
		}
	}
	for i := range out {
		out[i] *= m.it.Weights[i]
	}
	m.project(out, m.it.Weights)
	for k := oldest; k < m.count; k++ {
		if p := &m.pairs[k%len(m.pairs)]; p.bend > 0 {
			m.addFree(out, p.product-linalg.Dot(p.y, out)/p.bend, p.s)
		}
	}
}

// Loss implements Metric.
func (m *Limited) Loss(e []float64) float64 {
	for i, h := range m.h {
		m.it.Weights[i] = 1 / h
		m.first[i] = e[i] / h
	}
	m.project(m.first, m.it.Weights)
	for i, h := range m.h {
		m.first[i] *= h
	}
	m.invert(m.turn, m.first)
	return linalg.Dot(m.first, m.turn) / 2
}

// Update implements Metric.
func (m *Limited) Update(_, whole bool) {
	it := m.it
	bend, expected, moved, apart := 0.0, 0.0, 0.0, true
	for i, s := range it.S {
		y := it.Y[i]
		apart = apart && (s*y > 0 || math.Abs(y) <= 1e-12*math.Abs(it.Here.G[i]))
		if s != 0 {
			bend, expected, moved = bend+s*y, expected+m.h[i]*s*s, moved+y*y/m.h[i]
		}
	}
	switch {
	case !(expected > 0) || !linalg.Finite(moved):
	case apart: // every slope followed its own decision, as in a separable model
		m.updateApart(whole)
	case bend > 1e-8*expected:
		linalg.Scale(max(moved/bend, 0.1), m.h) // so that the diagonal agrees with this step
		p := &m.pairs[m.count%len(m.pairs)]
		copy(p.s, it.S)
		copy(p.y, it.Y)
		m.count++
	case whole:
		linalg.Scale(0.25, m.h)
	}
}

func (m *Limited) updateApart(whole bool) {
	for i, s := range m.it.S {
		if s == 0 {
			continue
		}
		least := m.h[i]
		if whole {
			least /= 4
		}
		m.h[i] = max(m.it.Y[i]/s, least, 1e-200)
	}
}

package qp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// metric is H = LL'.
type metric struct {
	n        int
	diagonal bool
	skewed   bool      // so ill-conditioned that every solve needs refining
	h        []float64 // n*n, or n if diagonal
	inverse  []float64 // the inverse of L, unless diagonal
	scale    []float64 // root of the diagonal of H's inverse: each variable's natural unit
}

func (m *metric) setDiagonal(h []float64) {
	m.diagonal, m.skewed = true, false
	for j, v := range h[:m.n] {
		m.h[j] = v
		m.scale[j] = 1 / math.Sqrt(v)
	}
}

// setDense builds L in the scratch space l, so that a failure changes nothing.
func (m *metric) setDense(h, l []float64) bool {
	n := m.n
	for i := range n {
		row := l[i*n : i*n+i+1]
		for j := range i {
			row[j] = (h[i*n+j] - linalg.Dot(row[:j], l[j*n:])) / l[j*n+j]
		}
		pivot := h[i*n+i] - linalg.Dot(row[:i], row)
		if !(pivot > 4*linalg.Epsilon*h[i*n+i]) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	m.diagonal, m.skewed = false, false
	scale := m.scale[:n]
	clear(scale)
	for i := range n {
		row := m.inverse[i*n : i*n+n]
		clear(row)
		row[i] = 1
		for k := range i {
			linalg.Axpy(-l[i*n+k], m.inverse[k*n:k*n+k+1], row)
		}
		reciprocal := 1 / l[i*n+i]
		for j := range i + 1 {
			row[j] *= reciprocal
			scale[j] += row[j] * row[j]
			m.h[i*n+j], m.h[j*n+i] = h[i*n+j], h[i*n+j]
		}
	}
	for j, v := range scale {
		scale[j] = math.Sqrt(v)
		m.skewed = m.skewed || v*h[j*n+j] > 1e3
	}
	return true
}

// gradient sets out = g + Hx.
func (m *metric) gradient(out, g, x []float64) {
	for j := range out {
		if m.diagonal {
			out[j] = g[j] + m.h[j]*x[j]
		} else {
			out[j] = g[j] + linalg.Dot(x, m.h[j*m.n:])
		}
	}
}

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

// setDense builds L in the scratch space l, so that a failure changes nothing. Row i of l has that of -L before its
// diagonal, and that of L' from there on.
func (m *metric) setDense(h, l []float64) bool {
	n := m.n
	for i := range n {
		row := l[i*n : (i+1)*n]
		for j := i; j < n; j++ {
			row[j] = h[j*n+i]
		}
		linalg.AddRowMultiples(row[i:], row[:i], l[i:], n)
		if !(row[i] > 4*linalg.Epsilon*h[i*n+i]) {
			return false
		}
		row[i] = math.Sqrt(row[i])
		linalg.Scale(1/row[i], row[i+1:])
		for j := i + 1; j < n; j++ {
			l[j*n+i] = -row[j]
		}
	}
	m.diagonal, m.skewed = false, false
	scale := m.scale[:n]
	clear(scale)
	clear(m.inverse[:n*n])
	for i := range n {
		row := m.inverse[i*n:][:i+1]
		linalg.AddRowMultiples(row[:i], l[i*n:][:i], m.inverse, n)
		row[i] = 1
		linalg.Scale(1/l[i*n+i], row)
		for j, value := range h[i*n:][:i+1] {
			scale[j] += row[j] * row[j]
			m.h[i*n+j], m.h[j*n+i] = value, value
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
	if m.diagonal {
		linalg.Mul(out, x, m.h)
	} else {
		linalg.RowDots(out, m.h, m.n, x)
	}
	linalg.Axpy(1, g[:len(out)], out)
}

package qp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// factor holds J and R with J H J' = I and J N = [R; 0], where the columns of N
// are the q active normals. The rows of J from q on span the moves that keep the
// active constraints as they are.
type factor struct {
	n, q    int
	j       []float64 // by rows
	r       []float64 // by columns, each n long
	updates int       // since J was last taken from the metric
}

func (f *factor) row(i int) []float64 { return f.j[i*f.n : (i+1)*f.n] }

func (f *factor) reset(m *metric) {
	n := f.n
	f.q, f.updates = 0, 0
	if !m.diagonal {
		copy(f.j, m.inverse[:n*n])
		return
	}
	clear(f.j[:n*n])
	for i := range n {
		f.j[i*n+i] = m.scale[i]
	}
}

// apply sets d = sign*Jv.
func (f *factor) apply(d []float64, sign float64, v []float64) {
	linalg.RowDots(d, f.j, f.n, v)
	if sign != 1 {
		linalg.Scale(sign, d)
	}
}

// combine adds d[i] times row i of J to z, for from <= i < to.
func (f *factor) combine(z, d []float64, from, to int) {
	linalg.AddRowMultiples(z[:f.n], d[from:to], f.j[from*f.n:], f.n)
}

// solve replaces v by the solution of Ru = v.
func (f *factor) solve(v []float64) {
	for k := f.q - 1; k >= 0; k-- {
		column := f.r[k*f.n : k*f.n+k+1]
		v[k] /= column[k]
		linalg.Axpy(-v[k], column[:k], v)
	}
}

// solveTransposed replaces v by the solution of R'u = v.
func (f *factor) solveTransposed(v []float64) {
	for k := range f.q {
		column := f.r[k*f.n : k*f.n+k+1]
		v[k] = (v[k] - linalg.Dot(column[:k], v)) / column[k]
	}
}

// add appends the normal a, given d = Ja, the length of d[q:] and the move
// z = J[q:]'d[q:]. It overwrites d.
func (f *factor) add(d, z []float64, length float64) {
	n, q := f.n, f.q
	// Reflecting onto the largest entry keeps the small ones accurate.
	pivot, largest, nonzeros := q, 0.0, 0
	for i, value := range d[q:n] {
		if nonzeros += linalg.Exceeds(value, 0); math.Abs(value) > largest {
			pivot, largest = q+i, math.Abs(value)
		}
	}
	first := f.row(q)
	if pivot != q {
		d[q], d[pivot] = d[pivot], d[q]
		other := f.row(pivot)
		for k, v := range first[:len(other)] {
			first[k], other[k] = other[k], v
		}
	}
	if nonzeros > 1 {
		sigma := math.Copysign(length, d[q])
		linalg.Scale(-1/(sigma*(sigma+d[q])), d[q+1:n])
		// Row q holds the reflection's vector until the others have used it.
		linalg.AxpyTo(first, sigma, first, z)
		linalg.AddOuter(f.j[(q+1)*n:], n, d[q+1:n], first)
		linalg.ScaleTo(first, -1/sigma, z)
		d[q] = -sigma
	}
	copy(f.r[q*n:], d[:q+1])
	f.q++
	f.updates++
}

// negate reverses the k-th normal.
func (f *factor) negate(k int) {
	for i := range k + 1 {
		f.r[k*f.n+i] = -f.r[k*f.n+i]
	}
}

// remove deletes the k-th normal and restores R's shape by plane rotations.
func (f *factor) remove(k int) {
	n := f.n
	f.q--
	f.updates++
	copy(f.r[k*n:f.q*n], f.r[(k+1)*n:])
	for i := k; i < f.q; i++ {
		a, b := f.r[i*n+i], f.r[i*n+i+1]
		length := math.Sqrt(a*a + b*b)
		cos, sin := a/length, b/length
		for at := i*n + i; at < f.q*n; at += n {
			u, v := f.r[at], f.r[at+1]
			f.r[at], f.r[at+1] = cos*u+sin*v, cos*v-sin*u
		}
		linalg.Rotate(f.row(i), f.row(i+1), cos, sin)
	}
}

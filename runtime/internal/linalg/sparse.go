package linalg

import "math"

// Matrix is a sparse matrix by rows. Row i has the entries from Start[i] to Start[i+1], in ascending columns.
type Matrix struct {
	Start, Column []int32
	Value         []float64
}

// Reset removes all rows.
func (a *Matrix) Reset() {
	a.Start, a.Column, a.Value = append(a.Start[:0], 0), a.Column[:0], a.Value[:0]
}

// Add appends an entry to the row that EndRow will close.
func (a *Matrix) Add(column int32, value float64) {
	a.Column, a.Value = append(a.Column, column), append(a.Value, value)
}

// Expect makes room for more entries, for a matrix that may grow large.
func (a *Matrix) Expect(entries int) {
	a.Column, a.Value = Doubled(a.Column, entries), Doubled(a.Value, entries)
}

// EndRow closes a row.
func (a *Matrix) EndRow() { a.Start = append(a.Start, int32(len(a.Column))) }

// Rows counts the rows.
func (a *Matrix) Rows() int { return max(len(a.Start)-1, 0) }

// Row returns the entries of a row.
func (a *Matrix) Row(i int) ([]int32, []float64) {
	from, to := a.Start[i], a.Start[i+1]
	return a.Column[from:to], a.Value[from:to]
}

// Times returns row i times x.
func (a *Matrix) Times(i int, x []float64) float64 {
	columns, values := a.Row(i)
	return SparseDot(columns, values, x)
}

// AbsTimes sums the sizes of the terms of Times.
func (a *Matrix) AbsTimes(i int, x []float64) float64 {
	columns, values := a.Row(i)
	sum := 0.0
	if len(columns) >= longRun {
		if from, to := run(columns); from == 0 && to > 0 {
			sum, columns, values = AbsDot(values[:to], x[columns[0]:]), columns[to:], values[to:]
		}
	}
	for e, j := range columns {
		sum += math.Abs(values[e] * x[j])
	}
	return sum
}

// AddRow adds alpha times row i to y.
func (a *Matrix) AddRow(i int, alpha float64, y []float64) {
	columns, values := a.Row(i)
	SparseAxpy(alpha, columns, values, y)
}

// AddProduct adds to y the first len(y) rows times x.
func (a *Matrix) AddProduct(x, y []float64) {
	columns, values, e := a.Column, a.Value[:len(a.Column)], 0
	for i, end := range a.ends(len(y)) {
		sum := 0.0
		if int(end)-e >= longRun {
			sum, e = SparseDot(columns[e:end], values[e:end], x), int(end)
		}
		for ; e < int(end); e++ {
			sum += values[e] * x[columns[e]]
		}
		y[i] += sum
	}
}

// AddRows adds to y each of the first len(u) rows times its element of u.
func (a *Matrix) AddRows(u, y []float64) {
	columns, values, e := a.Column, a.Value[:len(a.Column)], 0
	for i, end := range a.ends(len(u)) {
		alpha := u[i]
		if int(end)-e >= longRun || alpha == 0 {
			SparseAxpy(alpha, columns[e:end], values[e:end], y)
			e = int(end)
		}
		for ; e < int(end); e++ {
			y[columns[e]] += alpha * values[e]
		}
	}
}

// addProducts is AddProduct(x, y) and AddRows(u, v) in one pass.
func (a *Matrix) addProducts(x, y, u, v []float64) {
	columns, values, e := a.Column, a.Value[:len(a.Column)], 0
	v = v[:len(x)]
	for i, end := range a.ends(len(y)) {
		alpha, sum := u[i], 0.0
		if int(end)-e >= longRun {
			SparseAxpy(alpha, columns[e:end], values[e:end], v)
			sum, e = SparseDot(columns[e:end], values[e:end], x), int(end)
		}
		for ; e < int(end); e++ {
			j, value := columns[e], values[e]
			sum += value * x[j]
			v[j] += alpha * value
		}
		y[i] += sum
	}
}

// ends returns where each of the first rows ends.
func (a *Matrix) ends(rows int) []int32 {
	if rows == 0 {
		return nil
	}
	return a.Start[1:][:rows]
}

// longRun is the length from which a run of neighbouring indexes is worth looking for.
const longRun = 16

// run finds a long stretch of consecutive numbers among ascending indexes: all but the first or last few. Rows of a
// data table are like that, with a slack or an epigraph variable at one end.
func run(index []int32) (from, to int) {
	const few = 3
	for from = range few {
		for to = len(index); to > len(index)-few; to-- {
			if int(index[to-1]-index[from]) == to-1-from {
				return from, to
			}
		}
	}
	return 0, 0
}

// SparseDot returns the inner product of x and a vector with the given values at ascending indexes.
func SparseDot(index []int32, values, x []float64) float64 {
	sum := 0.0
	if len(index) >= longRun {
		if from, to := run(index); to > 0 {
			sum = Dot(values[from:to], x[index[from]:])
			for e, j := range index[:from] {
				sum += values[e] * x[j]
			}
			index, values = index[to:], values[to:]
		}
	}
	values = values[:len(index)]
	for e, j := range index {
		sum += values[e] * x[j]
	}
	return sum
}

// SparseAxpy adds to y alpha times a vector with the given values at ascending indexes.
func SparseAxpy(alpha float64, index []int32, values, y []float64) {
	if alpha == 0 {
		return
	}
	if len(index) >= longRun {
		if from, to := run(index); to > 0 {
			Axpy(alpha, values[from:to], y[index[from]:])
			for e, j := range index[:from] {
				y[j] += alpha * values[e]
			}
			index, values = index[to:], values[to:]
		}
	}
	values = values[:len(index)]
	for e, j := range index {
		y[j] += alpha * values[e]
	}
}

// Symmetric is a sparse symmetric matrix as a list of entries, which add up. One off the diagonal stands for its
// mirror image too.
type Symmetric struct {
	Row, Column []int32
	Value       []float64
}

// Reset removes all entries.
func (h *Symmetric) Reset() { h.Row, h.Column, h.Value = h.Row[:0], h.Column[:0], h.Value[:0] }

// Add appends an entry.
func (h *Symmetric) Add(row, column int32, value float64) {
	h.Row, h.Column, h.Value = append(h.Row, row), append(h.Column, column), append(h.Value, value)
}

// AddProduct adds the matrix times x to y.
func (h *Symmetric) AddProduct(x, y []float64) {
	columns, values := h.Column[:len(h.Row)], h.Value[:len(h.Row)]
	for e, i := range h.Row {
		j := columns[e]
		if y[i] += values[e] * x[j]; i != j {
			y[j] += values[e] * x[i]
		}
	}
}

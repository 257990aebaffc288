package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// matrix is a group's rows, stored both by row and by column.
type matrix struct {
	rowStart, column []int32
	byRow            []float64
	columnStart, row []int32 // rows ascend within a column
	byColumn         []float64
	twin             []int32 // where each entry of byRow is in byColumn
}

// newMatrix lays out the given rows of p over n variables, renumbered by position.
func newMatrix(p *Pattern, rows, position []int32, n int) matrix {
	a := matrix{rowStart: make([]int32, 1, len(rows)+1), columnStart: make([]int32, n+1)}
	for _, row := range rows {
		for _, j := range p.columns(row) {
			a.column = append(a.column, position[j])
			a.columnStart[position[j]+1]++
		}
		a.rowStart = append(a.rowStart, int32(len(a.column)))
	}
	for j := range n {
		a.columnStart[j+1] += a.columnStart[j]
	}
	entries := len(a.column)
	a.byRow, a.byColumn = make([]float64, entries), make([]float64, entries)
	a.row, a.twin = make([]int32, entries), make([]int32, entries)
	filled := make([]int32, n)
	for i := range rows {
		for e := a.rowStart[i]; e < a.rowStart[i+1]; e++ {
			j := a.column[e]
			a.twin[e] = a.columnStart[j] + filled[j]
			a.row[a.twin[e]] = int32(i)
			filled[j]++
		}
	}
	return a
}

func (a *matrix) entries(i int) ([]int32, []float64) {
	from, to := a.rowStart[i], a.rowStart[i+1]
	return a.column[from:to], a.byRow[from:to]
}

// rowTimes returns row i times x, and the size of the terms.
func (a *matrix) rowTimes(i int, x []float64) (sum, size float64) {
	columns, values := a.entries(i)
	for from := 0; from < len(columns); from += chunk {
		part := 0.0
		for k, j := range columns[from:min(from+chunk, len(columns))] {
			term := values[from+k] * x[j]
			part += term
			size += math.Abs(term)
		}
		sum += part
	}
	return sum, size
}

// columnTimes returns column j times v, and the size of the terms.
func (a *matrix) columnTimes(j int, v []float64) (sum, size float64) {
	for e := a.columnStart[j]; e < a.columnStart[j+1]; e++ {
		term := a.byColumn[e] * v[a.row[e]]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

// cholesky is a sparse LDL' factorisation of a semidefinite A diag(w) A' + diag(extra).
// A row that depends on earlier ones gets the pivot zero.
type cholesky struct {
	start        []int
	index        []int32
	value, pivot []float64
	size         []float64 // of the terms whose rounding has reached each pivot
	work         []float64
	// While factorising, cursor is the next entry of each finished column, and
	// head and next link the columns by the row of that entry.
	cursor     []int
	head, next []int32
}

func newCholesky(start []int, index []int32) cholesky {
	m := len(start) - 1
	return cholesky{
		start: start, index: index, value: make([]float64, len(index)),
		pivot: make([]float64, m), size: make([]float64, m), work: make([]float64, m),
		cursor: make([]int, m), head: make([]int32, m), next: make([]int32, m),
	}
}

// dependent is the share of its terms below which a pivot is rounding.
const dependent = 1e-13

// factorise leaves out the rows whose extra is infinite: their pivot is infinite.
func (c *cholesky) factorise(a *matrix, w, extra []float64) {
	work := c.work
	clear(work)
	for k := range c.head {
		c.head[k] = -1
	}
	for k := range c.pivot {
		included := linalg.Finite(extra[k])
		if included {
			for e := a.rowStart[k]; e < a.rowStart[k+1]; e++ {
				j := a.column[e]
				if scale := w[j] * a.byRow[e]; scale != 0 {
					for f := a.twin[e]; f < a.columnStart[j+1]; f++ {
						work[a.row[f]] += scale * a.byColumn[f]
					}
				}
			}
		}
		size := work[k]
		for earlier := c.head[k]; earlier >= 0; {
			following, at, end := c.next[earlier], c.cursor[earlier], c.start[earlier+1]
			if scale := c.value[at] * c.pivot[earlier]; included && scale != 0 {
				values := c.value[at:end]
				size += values[0] * values[0] * c.size[earlier]
				for e, i := range c.index[at:end] {
					work[i] -= scale * values[e]
				}
			}
			c.link(earlier, at+1)
			earlier = following
		}
		pivot, reciprocal := work[k]+extra[k], 0.0
		if pivot > dependent*size {
			reciprocal = 1 / pivot
		} else {
			pivot = 0
		}
		c.pivot[k], c.size[k], work[k] = pivot, size, 0
		for e := c.start[k]; e < c.start[k+1]; e++ {
			i := c.index[e]
			c.value[e], work[i] = work[i]*reciprocal, 0
		}
		if reciprocal != 0 {
			c.link(int32(k), c.start[k])
		}
	}
}

// link queues a column for the row of its next nonzero from the entry at.
func (c *cholesky) link(column int32, at int) {
	for end := c.start[column+1]; at < end; at++ {
		if c.value[at] != 0 {
			i := c.index[at]
			c.cursor[column], c.next[column], c.head[i] = at, c.head[i], column
			return
		}
	}
}

// forward replaces v by the solution of Lu = v.
func (c *cholesky) forward(v []float64) {
	for k, u := range v {
		for e := c.start[k]; e < c.start[k+1]; e++ {
			v[c.index[e]] -= c.value[e] * u
		}
	}
}

// backward replaces v by the solution of L'u = v.
func (c *cholesky) backward(v []float64) {
	for k := len(v) - 1; k >= 0; k-- {
		for e := c.start[k]; e < c.start[k+1]; e++ {
			v[k] -= c.value[e] * v[c.index[e]]
		}
	}
}

// divide applies the inverse of D, with zero for the dependent rows.
func (c *cholesky) divide(v []float64) {
	for k, pivot := range c.pivot {
		if pivot > 0 {
			v[k] /= pivot
		} else {
			v[k] = 0
		}
	}
}

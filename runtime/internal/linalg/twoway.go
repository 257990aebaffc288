package linalg

import "math"

// chunk is the length of the partial sums that keep long rows accurate.
const chunk = 512

// TwoWay is a sparse matrix that is stored both by row and by column.
type TwoWay struct {
	rowStart, column []int32
	byRow            []float64
	columnStart, row []int32 // rows ascend within a column
	byColumn         []float64
	twin             []int32 // where each entry of byRow is in byColumn
}

// NewTwoWay lays out the pattern of rows over n columns, and keeps its slices.
func NewTwoWay(rows *Matrix, n int) TwoWay {
	a := TwoWay{rowStart: rows.Start, column: rows.Column, columnStart: make([]int32, n+1)}
	for _, j := range a.column {
		a.columnStart[j+1]++
	}
	for j := range n {
		a.columnStart[j+1] += a.columnStart[j]
	}
	entries := len(a.column)
	a.byRow, a.byColumn = make([]float64, entries), make([]float64, entries)
	a.row, a.twin = make([]int32, entries), make([]int32, entries)
	filled := make([]int32, n)
	for i := range rows.Rows() {
		for e := a.rowStart[i]; e < a.rowStart[i+1]; e++ {
			j := a.column[e]
			a.twin[e] = a.columnStart[j] + filled[j]
			a.row[a.twin[e]] = int32(i)
			filled[j]++
		}
	}
	return a
}

// SetRow gives a row its values.
func (a *TwoWay) SetRow(i int, values []float64) {
	from := a.rowStart[i]
	copy(a.byRow[from:], values)
	for e, value := range values {
		a.byColumn[a.twin[int(from)+e]] = value
	}
}

// Row returns a row's columns and values.
func (a *TwoWay) Row(i int) ([]int32, []float64) {
	from, to := a.rowStart[i], a.rowStart[i+1]
	return a.column[from:to], a.byRow[from:to]
}

// RowTimes returns row i times x, and the size of the terms.
func (a *TwoWay) RowTimes(i int, x []float64) (sum, size float64) {
	columns, values := a.Row(i)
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

// ColumnTimes returns column j times v, and the size of the terms.
func (a *TwoWay) ColumnTimes(j int, v []float64) (sum, size float64) {
	for e := a.columnStart[j]; e < a.columnStart[j+1]; e++ {
		term := a.byColumn[e] * v[a.row[e]]
		sum += term
		size += math.Abs(term)
	}
	return sum, size
}

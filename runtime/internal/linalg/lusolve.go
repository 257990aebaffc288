package linalg

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/arena"
)

// MaxUpdates is the most columns that can be replaced between two factorisations.
const MaxUpdates = 64

// updates is the product form of Dantzig and Orchard-Hays (1954). It leaves the factors as they are, so going back to
// an earlier basis costs nothing.
type updates struct {
	// etas has each new column in terms of the basis before it, without its pivot.
	etas     Matrix
	position [MaxUpdates]int32
	pivots   [MaxUpdates]float64 // their reciprocals
	// holders has, for each position, a bit for each update with an entry there.
	holders []uint64
}

func (u *updates) reserveUpdates(from *arena.Arena, rows int) {
	u.etas.Reserve(from, MaxUpdates, rows*min(MaxUpdates, 4+(1<<18)/(rows+1)))
	Resize(rows, &u.holders)
}

// Updates counts the columns replaced since the factorisation.
func (u *updates) Updates() int { return u.etas.Rows() }

// Spent reports whether it is time to factorise again. Until it does there is room for an update.
func (f *LU) Spent() bool {
	entries := len(f.etas.Column)
	return f.Updates() == MaxUpdates || entries+len(f.Place) > cap(f.etas.Column) || entries > 12*f.Entries()
}

// Update replaces the column at a position by one that Solve has been applied to.
func (u *updates) Update(position int32, column *Scattered) {
	k, from := u.Updates(), len(u.etas.Column)
	index, values, count := u.etas.Column[from:from+len(column.Index)], u.etas.Value[from:from+len(column.Index)], 0
	for _, i := range column.Index {
		if u.holders[i] |= 1 << k; i != position {
			index[count], values[count] = i, column.Value[i]
			count++
		}
	}
	u.etas.Column, u.etas.Value = u.etas.Column[:from+count], u.etas.Value[:from+count]
	u.etas.EndRow()
	u.position[k], u.pivots[k] = position, 1/column.Value[position]
}

// Rewind undoes all updates but the first few.
func (u *updates) Rewind(kept int) {
	if u.Updates() == kept {
		return
	}
	for i := range u.holders {
		u.holders[i] &= 1<<kept - 1
	}
	end := u.etas.Start[kept]
	u.etas.Start, u.etas.Column, u.etas.Value = u.etas.Start[:kept+1], u.etas.Column[:end], u.etas.Value[:end]
}

// Solve replaces a sparse vector with entries near 1 by the basis's inverse times it.
func (f *LU) Solve(v *Scattered) {
	if len(f.lower.Column) > 0 {
		v.ascend(&f.lower, f.firstLower, nil)
	}
	v.descend(&f.upper, f.units, f.inverse)
	dense := v.Value
	for k, p := range f.position[:f.Updates()] {
		if math.Abs(dense[p]) > negligible {
			dense[p] *= f.pivots[k]
			index, values := f.etas.Row(k)
			v.AddSparse(-dense[p], index, values)
		}
	}
	v.Gather(negligible)
}

// InverseRow sets a cleared vector to a row of the basis's inverse.
func (f *LU) InverseRow(position int32, v *Scattered) {
	if !f.transposed {
		f.lowerRows.Transpose(&f.lower, len(f.Place))
		f.upperRows.Transpose(&f.upper, len(f.Place))
		f.transposed = true
	}
	v.Add(position, 1)
	dense := v.Value
	for pending := f.holders[position]; pending != 0; {
		k := bits.Len64(pending) - 1
		p := f.position[k]
		if dense[p] = (dense[p] - f.etas.gather(k, dense)) * f.pivots[k]; dense[p] != 0 {
			v.marks.Add(p)
			pending |= f.holders[p]
		}
		pending &= 1<<k - 1
	}
	v.ascend(&f.upperRows, 0, f.inverse)
	if len(f.lower.Column) > 0 {
		v.descend(&f.lowerRows, f.firstLower, nil)
	}
	v.Gather(negligible)
}

// ascend solves with a lower triangle whose columns from first on are the rows of a. inverse is nil for a unit diagonal.
func (v *Scattered) ascend(a *Matrix, first int, inverse []float64) {
	dense, marks := v.Value, v.marks
	for w := first >> 6; w < len(marks); w++ {
		for word := marks[w] &^ (1<<max(first-w<<6, 0) - 1); word != 0; {
			bit := bits.TrailingZeros64(word)
			k := w<<6 + bit
			if value := dense[k]; math.Abs(value) > negligible {
				if inverse != nil {
					value *= inverse[k]
					dense[k] = value
				}
				index, values := a.Row(k)
				v.AddSparse(-value, index, values)
			}
			word = marks[w] &^ (2<<(bit&63) - 1)
		}
	}
}

// descend is ascend for an upper triangle.
func (v *Scattered) descend(a *Matrix, first int, inverse []float64) {
	dense, marks := v.Value, v.marks
	for w := len(marks) - 1; w >= first>>6; w-- {
		wanted := ^uint64(0) << max(first-w<<6, 0)
		for word := marks[w] & wanted; word != 0; {
			bit := bits.Len64(word) - 1
			k := w<<6 + bit
			if value := dense[k]; math.Abs(value) > negligible {
				if inverse != nil {
					value *= inverse[k]
					dense[k] = value
				}
				index, values := a.Row(k)
				v.AddSparse(-value, index, values)
			}
			word = marks[w] & wanted & (1<<(bit&63) - 1)
		}
	}
}

// gather returns row i times x. Unlike Times it asks for no order among the entries.
func (a *Matrix) gather(i int, x []float64) (sum float64) {
	index, values := a.Row(i)
	values = values[:len(index)]
	for e, j := range index {
		sum += values[e] * x[j]
	}
	return sum
}

// scatter subtracts alpha times row i from y, likewise.
func (a *Matrix) scatter(i int, alpha float64, y []float64) {
	index, values := a.Row(i)
	values = values[:len(index)]
	for e, j := range index {
		y[j] -= alpha * values[e]
	}
}

// SolveDense replaces x by the basis's inverse times x.
func (f *LU) SolveDense(x []float64) {
	for k := f.firstLower; k < len(x); k++ {
		if x[k] != 0 {
			f.lower.scatter(k, x[k], x)
		}
	}
	for k := len(x) - 1; k >= f.units; k-- {
		if x[k] != 0 {
			x[k] *= f.inverse[k]
			f.upper.scatter(k, x[k], x)
		}
	}
	for k, p := range f.position[:f.Updates()] {
		if x[p] != 0 {
			x[p] *= f.pivots[k]
			f.etas.scatter(k, x[p], x)
		}
	}
}

// SolveTransposed replaces y by y times the basis's inverse.
func (f *LU) SolveTransposed(y []float64) {
	for k := f.Updates() - 1; k >= 0; k-- {
		p := f.position[k]
		y[p] = (y[p] - f.etas.gather(k, y)) * f.pivots[k]
	}
	for k := f.units; k < len(y); k++ {
		y[k] = (y[k] - f.upper.gather(k, y)) * f.inverse[k]
	}
	for k := len(y) - 1; k >= f.firstLower; k-- {
		y[k] -= f.lower.gather(k, y)
	}
}

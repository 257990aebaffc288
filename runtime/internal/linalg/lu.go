package linalg

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/arena"
)

const (
	// pivotShare is the least size of a pivot beside the largest entry of its column.
	pivotShare = 0.1
	// dependent is what elimination leaves of a column, at most, that depends on the earlier ones.
	dependent = 1e-11
	// negligible is an entry that only rounding can have left in a solve with a scaled matrix and a right side near 1.
	negligible = 1e-14
	unplaced   = -1
)

// LU factorises a simplex basis: columns of a sparse matrix, and unit columns. Singletons are ordered first, as in Suhl
// and Suhl (1990). The nucleus that is left is eliminated column by column, the sparsest first, with threshold pivoting.
//
// Rows and columns are both renumbered in the order of the pivots, and all vectors are in that order.
type LU struct {
	// Place has each row's number in the order of the pivots, and RowAt is its inverse.
	Place, RowAt []int32

	// The first units pivots are unit columns, and none before firstLower has entries below it.
	units, firstLower int
	// lower and upper hold a column in each row, without the diagonal. Their transposes are made when first needed.
	lower, upper, lowerRows, upperRows Matrix
	transposed                         bool
	inverse                            []float64 // of the diagonal

	updates
	elimination
}

// elimination is the workspace of Factorise.
type elimination struct {
	given, ordered []int32
	// The given columns that have entries in an open row i are those of members from first[i] to first[i+1].
	first, members []int32
	// rowCount and columnCount count entries in open columns and rows. A closed column's count is negative.
	rowCount, columnCount []int32
	stack                 []int32
	// Open columns of the nucleus are listed by their counts. A column moves down a list whenever its count falls, and
	// its older entries are passed over.
	head, next, listed []int32
	work               Scattered
	pending            Bits
}

// Reserve makes room for bases of up to so many rows and entries. Only a nucleus that fills in more than tenfold needs more.
func (f *LU) Reserve(from *arena.Arena, rows, entries int) {
	filled := int(min(float64(rows)*float64(rows)/2+1, float64(5*entries+rows)))
	for _, a := range [...]*Matrix{&f.lower, &f.upper, &f.lowerRows, &f.upperRows} {
		a.Reserve(from, rows, filled)
	}
	Resize(rows+2, &f.Place, &f.RowAt, &f.ordered, &f.first, &f.rowCount, &f.head)
	Resize(2*rows, &f.given, &f.columnCount, &f.stack)
	for _, list := range [...]*[]int32{&f.members, &f.next, &f.listed} {
		*list = arena.Lengthen(from, *list, entries+rows)
	}
	Resize(rows, &f.inverse)
	Resize(Words(rows), (*[]uint64)(&f.pending))
	f.work.Resize(rows)
	f.reserveUpdates(from, rows)
}

// Factorise takes the columns listed in basic: j below columns.Rows() is that row of columns, and each further j is
// the unit column of row j - columns.Rows(). It returns them in the order of the pivots, in the memory of basic. Columns
// that depend on others are left out, and unit columns fill up the basis; repaired reports whether either happened.
func (f *LU) Factorise(columns *Matrix, rows int, basic []int32) (ordered []int32, repaired bool) {
	f.begin(columns, rows, basic)
	f.takeColumnSingletons(columns)
	f.firstLower = len(f.ordered)
	f.takeRowSingletons(columns)
	if len(f.ordered) < rows {
		f.eliminateNucleus(columns)
	}
	repaired = len(f.ordered) != len(basic) || len(f.ordered) != rows
	for i := 0; len(f.ordered) < rows; i++ {
		if f.Place[i] == unplaced {
			f.close(int32(columns.Rows()+i), int32(i), 1)
		}
	}
	for e, i := range f.lower.Column {
		f.lower.Column[e] = f.Place[i]
	}
	return append(basic[:0], f.ordered...), repaired
}

// begin places the unit columns, and lists the entries of the others in the rows that are left.
func (f *LU) begin(columns *Matrix, rows int, basic []int32) {
	f.Rewind(0)
	f.Place, f.RowAt, f.inverse, f.transposed = f.Place[:rows], f.RowAt[:rows], f.inverse[:rows], false
	place, n, given, ordered := f.Place, int32(columns.Rows()), f.given[:0], f.ordered[:0]
	Fill(place, unplaced)
	for _, j := range basic {
		if j < n {
			given = append(given, j)
			continue
		}
		k := len(ordered)
		place[j-n], f.RowAt[k], f.inverse[k], ordered = int32(k), j-n, 1, append(ordered, j)
	}
	f.given, f.ordered, f.units = given, ordered, len(ordered)
	for _, a := range [...]*Matrix{&f.lower, &f.upper} {
		a.Start, a.Column, a.Value = a.Start[:f.units+1], a.Column[:0], a.Value[:0]
		clear(a.Start)
	}

	f.columnCount, f.stack = lengthen(f.columnCount, len(given)), f.stack[:0]
	rowCount, first := f.rowCount[:rows], f.first[:rows+1]
	clear(rowCount)
	for c, j := range given {
		count := int32(0)
		index, _ := columns.Row(int(j))
		for _, i := range index {
			open := int32(uint32(place[i]) >> 31)
			rowCount[i] += open
			count += open
		}
		if f.columnCount[c] = count; count == 1 {
			f.stack = append(f.stack, int32(c))
		}
	}
	total := int32(0)
	for i, count := range rowCount {
		total += count
		first[i] = total
	}
	first[rows], f.members = total, lengthen(f.members, int(total))
	for c, j := range given {
		index, _ := columns.Row(int(j))
		for _, i := range index {
			if place[i] == unplaced {
				first[i]--
				f.members[first[i]] = int32(c)
			}
		}
	}
}

// close ends the next column of the factors, with its pivot.
func (f *LU) close(column, row int32, pivot float64) {
	k := len(f.ordered)
	f.Place[row], f.RowAt[k], f.inverse[k], f.ordered = int32(k), row, 1/pivot, append(f.ordered, column)
	f.lower.EndRow()
	f.upper.EndRow()
}

func (f *LU) takeColumnSingletons(columns *Matrix) {
	for at := 0; at < len(f.stack); at++ {
		c := f.stack[at]
		if f.columnCount[c] != 1 {
			continue
		}
		index, values := columns.Row(int(f.given[c]))
		row, pivot, mark := int32(0), 0.0, len(f.upper.Column)
		for e, i := range index {
			if k := f.Place[i]; k != unplaced {
				f.upper.Add(k, values[e])
			} else {
				row, pivot = i, values[e]
			}
		}
		if math.Abs(pivot) < dependent {
			f.upper.Column, f.upper.Value = f.upper.Column[:mark], f.upper.Value[:mark]
			continue
		}
		f.close(f.given[c], row, pivot)
		f.columnCount[c] = -1
		for _, other := range f.members[f.first[row]:f.first[row+1]] {
			if f.columnCount[other]--; f.columnCount[other] == 1 {
				f.stack = append(f.stack, other)
			}
		}
	}
}

func (f *LU) takeRowSingletons(columns *Matrix) {
	f.stack = f.stack[:0]
	for i, k := range f.Place {
		if k == unplaced && f.rowCount[i] == 1 {
			f.stack = append(f.stack, int32(i))
		}
	}
	for at := 0; at < len(f.stack); at++ {
		row := f.stack[at]
		if f.rowCount[row] != 1 {
			continue
		}
		member := f.first[row]
		for f.columnCount[f.members[member]] < 0 {
			member++
		}
		c, pivot := f.members[member], 0.0
		index, values := columns.Row(int(f.given[c]))
		for e, i := range index {
			if i == row {
				pivot = values[e]
			}
		}
		if math.Abs(pivot) < dependent {
			continue
		}
		for e, i := range index {
			if k := f.Place[i]; k != unplaced {
				f.upper.Add(k, values[e])
			} else if i != row {
				f.lower.Add(i, values[e]/pivot)
				if f.rowCount[i]--; f.rowCount[i] == 1 {
					f.stack = append(f.stack, i)
				}
			}
		}
		f.close(f.given[c], row, pivot)
		f.columnCount[c] = -1
	}
}

func (f *LU) eliminateNucleus(columns *Matrix) {
	f.head, f.next, f.listed = f.head[:len(f.Place)+1], f.next[:0], f.listed[:0]
	Fill(f.head, unplaced)
	least := int32(0)
	list := func(c int32) {
		count := f.columnCount[c]
		f.next, f.listed = append(f.next, f.head[count]), append(f.listed, c)
		f.head[count], least = int32(len(f.next)-1), min(least, count)
	}
	for c, count := range f.columnCount {
		if count >= 0 {
			list(int32(c))
		}
	}
	for int(least) < len(f.head) && len(f.ordered) < len(f.Place) {
		at := f.head[least]
		if at == unplaced {
			least++
			continue
		}
		c := f.listed[at]
		if f.head[least] = f.next[at]; f.columnCount[c] != least {
			continue
		}
		f.columnCount[c] = -1
		row := f.eliminate(columns, f.given[c])
		if row == unplaced {
			continue
		}
		for _, other := range f.members[f.first[row]:f.first[row+1]] {
			if f.columnCount[other] > 0 {
				f.columnCount[other]--
				list(other)
			}
		}
	}
}

// eliminate adds a column to the factors and returns its pivot's row, unless it depends on the earlier ones.
func (f *LU) eliminate(columns *Matrix, j int32) (row int32) {
	work, place, mark, size := &f.work, f.Place, len(f.upper.Column), 0.0
	index, values := columns.Row(int(j))
	for e, i := range index {
		switch k := place[i]; {
		case k == unplaced:
			f.rowCount[i]--
		case int(k) < f.firstLower:
			f.upper.Add(k, values[e])
			continue
		default:
			f.pending.Add(k)
		}
		work.Add(i, values[e])
		size = max(size, math.Abs(values[e]))
	}
	for w := f.firstLower >> 6; w <= (len(f.ordered)-1)>>6; w++ {
		for f.pending[w] != 0 {
			k := w<<6 + bits.TrailingZeros64(f.pending[w])
			f.pending[w] &= f.pending[w] - 1
			value := work.Value[f.RowAt[k]]
			if work.Value[f.RowAt[k]] = 0; math.Abs(value) <= negligible*size {
				continue
			}
			f.upper.Add(int32(k), value)
			below, factors := f.lower.Row(k)
			for e, i := range below {
				if work.Add(i, -value*factors[e]); place[i] != unplaced {
					f.pending.Add(place[i])
				}
			}
		}
	}
	work.Gather(negligible * size)
	if row = f.choosePivot(max(size, 1) * dependent); row == unplaced {
		f.upper.Column, f.upper.Value = f.upper.Column[:mark], f.upper.Value[:mark]
	} else {
		for _, i := range work.Index {
			if i != row {
				f.lower.Add(i, work.Value[i]/work.Value[row])
			}
		}
		f.close(j, row, work.Value[row])
	}
	work.Clear()
	return row
}

// choosePivot returns the sparsest row among those where the working column is large, or none if it is below least.
func (f *LU) choosePivot(least float64) int32 {
	largest, best, bestSize := 0.0, int32(unplaced), 0.0
	for _, i := range f.work.Index {
		if size := math.Abs(f.work.Value[i]); size > largest {
			largest = size
		}
	}
	least = max(least, pivotShare*largest)
	for _, i := range f.work.Index {
		size := math.Abs(f.work.Value[i])
		if size >= least && (best == unplaced || f.rowCount[i] < f.rowCount[best] || f.rowCount[i] == f.rowCount[best] && size > bestSize) {
			best, bestSize = i, size
		}
	}
	return best
}

// Entries counts the entries of the factors, without their updates.
func (f *LU) Entries() int { return len(f.lower.Column) + len(f.upper.Column) + len(f.Place) }

package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// An entry of the tableau below leastPivot counts as zero, and one below smallPivot is taken only on fresh factors.
	leastPivot, smallPivot = 1e-9, 1e-5
	// disagreement is how far a pivot from its row may differ from the same from its column, as a share.
	disagreement = 1e-8
)

// Entry is a number that belongs to a variable.
type Entry struct {
	Variable int32
	Value    float64
}

// pivoting is the workspace of an iteration.
type pivoting struct {
	// inverseRow and column are a row of the basis's inverse, and the inverse times the entering column.
	inverseRow, column, steepest linalg.Scattered
	// products is zero between its uses, in which touched lists its entries.
	products []float64
	touched  []int32
	// pivotRow has the tableau's entries, in the row of inverseRow, of the variables that are not basic.
	pivotRow, candidates []Entry
	flips                []int32
	duals, spare         []float64
}

// computeRow sets inverseRow and pivotRow for a position.
func (s *Solver) computeRow(position int32) {
	row := &s.inverseRow
	row.Clear()
	s.lu.InverseRow(position, row)
	entries, count, state := s.pivotRow[:cap(s.pivotRow)], 0, s.state
	products, touched, listed := s.products, s.touched, 0
	for _, k := range row.Index {
		i, factor := s.lu.RowAt[k], row.Value[k]
		index, values := s.rows.Row(int(i))
		values = values[:len(index)]
		for e, j := range index { // a sum that cancels lists its column twice, and is zero when read again
			touched[listed] = j
			listed += 1 - linalg.Exceeds(products[j], 0)
			products[j] += factor * values[e]
		}
		j := int32(s.n) + i
		entries[count] = Entry{j, factor}
		count += 1 - state[j].basic()
	}
	for _, j := range touched[:listed] {
		entries[count] = Entry{j, products[j]}
		count += linalg.Exceeds(products[j], 1e-13) &^ state[j].basic()
		products[j] = 0
	}
	s.pivotRow = entries[:count]
}

// addColumn adds a multiple of a variable's column to a vector in the order of the pivots.
func (s *Solver) addColumn(j int32, alpha float64, to *linalg.Scattered) {
	if int(j) >= s.n {
		to.Add(s.lu.Place[int(j)-s.n], alpha)
		return
	}
	index, values := s.columns.Row(int(j))
	for e, i := range index {
		to.Add(s.lu.Place[i], alpha*values[e])
	}
}

func (s *Solver) computeColumn(j int32) {
	s.column.Clear()
	s.addColumn(j, 1, &s.column)
	s.lu.Solve(&s.column)
}

// unreliable reports whether a pivot should wait for fresh factors. fromRow is its value in the pivot row.
func (s *Solver) unreliable(position int32, fromRow float64) bool {
	pivot := s.column.Value[position]
	return s.lu.Updates() > 0 && (math.Abs(pivot) < smallPivot || math.Abs(pivot-fromRow) > disagreement*math.Abs(pivot))
}

// step moves the basic variables by a multiple of a solved column.
func (s *Solver) step(length float64, along *linalg.Scattered) {
	values, low, high := s.basicValue, s.basicLow, s.basicHigh
	for _, k := range along.Index {
		values[k] -= length * along.Value[k]
		if values[k] < low[k] || values[k] > high[k] {
			s.violated.Add(k)
		}
	}
	// The rounding of a step far beyond the values would stay in them.
	s.doubtful = s.doubtful || roundingShare*math.Abs(length) > 64*s.primalTolerance
}

// exchange makes a variable basic at a position, whose row and column are computed. The one there leaves to a bound.
func (s *Solver) exchange(position, entering int32, to State) {
	leaving, pivot := s.basic[position], s.column.Value[position]
	if dualStep := s.reduced[entering] / pivot; dualStep != 0 {
		reduced := s.reduced
		for _, e := range s.pivotRow {
			reduced[e.Variable] -= dualStep * e.Value
		}
		reduced[entering], reduced[leaving] = 0, -dualStep
		s.doubtful = s.doubtful || roundingShare*math.Abs(dualStep) > 64*s.dualTolerance
	}
	s.rest(leaving, to)
	length := (s.basicValue[position] - s.value[leaving]) / pivot
	s.step(length, &s.column)
	// A large value that leaves its bound takes with it the excuse for a wide tolerance.
	s.doubtful = s.doubtful || math.Abs(pivot) < smallPivot || 2*roundingShare*math.Abs(s.value[entering]) > s.primalTolerance
	s.basicValue[position], s.basicLow[position], s.basicHigh[position] = s.value[entering]+length, s.low[entering], s.high[entering]
	s.violated.Add(position)
	s.basic[position], s.position[entering] = entering, position
	s.state[entering], s.move[entering], s.value[entering] = Basic, 0, 0
	s.lu.Update(position, &s.column)
	s.Pivots++
}

// Tableau returns how a basic variable changes with each variable that is not basic, where it does. The slice is valid
// until the next solve or call.
func (s *Solver) Tableau(j int) []Entry {
	s.computeRow(s.position[j])
	for k, e := range s.pivotRow {
		s.pivotRow[k].Value = -e.Value * s.scale[j] * s.unscale[e.Variable]
	}
	return s.pivotRow
}

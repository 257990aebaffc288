package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// primal pivots from a feasible basis until it is optimal. It prices by Devex weights (Harris 1973).
func (s *Solver) primal() Status {
	devex := s.spare[:s.n+s.m]
	linalg.Fill(devex, 1)
	for s.degenerate = 0; ; {
		entering := s.chooseColumn(devex)
		switch {
		case entering == none:
			return Optimal
		case s.stopped():
			return Stopped
		case s.hopeless():
			return Stalled
		}
		s.computeColumn(entering)
		direction := -math.Copysign(1, s.reduced[entering])
		position, length := s.blocking(direction)
		if span := s.high[entering] - s.low[entering]; span <= length && linalg.Finite(span) {
			s.step(direction*span, &s.column)
			s.doubtful = s.doubtful || 2*roundingShare*math.Abs(s.value[entering]) > s.primalTolerance
			s.rest(entering, AtLow+AtHigh-s.state[entering])
			s.Pivots++
			continue
		}
		if position == none && s.lu.Updates() == 0 {
			s.runaway = Entry{entering, direction}
			return Unbounded
		}
		if position != none && s.primalPivot(position, entering, direction, length, devex) && !s.lu.Spent() {
			s.guardPrimal()
			continue
		}
		if s.renew(); !s.feasible() {
			return Stalled
		}
		linalg.Fill(devex, 1)
	}
}

func (s *Solver) chooseColumn(devex []float64) int32 {
	best, steepest := int32(none), 0.0
	move := s.move[:len(devex)]
	for j, reduced := range s.reduced[:len(devex)] {
		gain := -move[j] * reduced
		if s.frees > 0 && s.state[j] == Free {
			gain = math.Abs(reduced)
		}
		if gain > s.dualTolerance && (best == none || gain*gain > steepest*devex[j]) {
			best, steepest = int32(j), gain*gain/devex[j]
		}
	}
	return best
}

// blocking is Harris's ratio test. It returns the position that stops the entering variable, and after how long a step.
func (s *Solver) blocking(direction float64) (position int32, length float64) {
	column := s.column.Value
	room := func(k int32) float64 {
		if direction*column[k] > 0 {
			return s.basicValue[k] - s.basicLow[k]
		}
		return s.basicHigh[k] - s.basicValue[k]
	}
	reach := math.Inf(1)
	for _, k := range s.column.Index {
		if size := math.Abs(column[k]); size > leastPivot {
			reach = min(reach, max(room(k)+s.primalTolerance, 0)/size)
		}
	}
	position, length = none, reach
	largest := leastPivot
	for _, k := range s.column.Index {
		if size := math.Abs(column[k]); size > largest && linalg.Finite(reach) && room(k)/size <= reach {
			position, length, largest = k, max(room(k), 0)/size, size
		}
	}
	return position, length
}

// primalPivot reports false, and does nothing, if the pivot should wait for fresh factors.
func (s *Solver) primalPivot(position, entering int32, direction, length float64, devex []float64) bool {
	s.computeRow(position)
	pivot, fromRow := s.column.Value[position], 0.0
	reference := devex[entering] / (pivot * pivot)
	for _, e := range s.pivotRow {
		if e.Variable == entering {
			fromRow = e.Value
		} else if weight := e.Value * e.Value * reference; weight > devex[e.Variable] {
			devex[e.Variable] = weight
		}
	}
	if s.unreliable(position, fromRow) {
		return false
	}
	devex[s.basic[position]] = max(reference, 1)
	to, bound := AtHigh, s.basicHigh[position]
	if direction*pivot > 0 {
		to, bound = AtLow, s.basicLow[position]
	}
	if s.degenerate++; length == 0 { // a value that the tolerance let stray would take the step backwards
		s.basicValue[position] = bound
	} else if length > s.primalTolerance {
		s.degenerate = 0
	}
	s.weight[position] = max(squaredNorm(&s.inverseRow)/(pivot*pivot), 1e-4)
	s.exchange(position, entering, to)
	return true
}

package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// A tolerance is a share of the typical value or cost, but never less than the rounding of the largest.
const primalShare, dualShare, roundingShare = 1e-10, 1e-9, 2e-14

// Reset returns to the basis of all rows.
func (s *Solver) Reset() {
	clear(s.state[:s.n])
	linalg.Fill(s.state[s.n:], Basic)
	s.anchor.set, s.anchor.lu = false, nil
	s.adopt()
}

// BasisSize is the length of a saved basis of a programme with so many columns and rows together.
func BasisSize(variables int) int { return (variables + 3) / 4 }

// Save writes the basis in two bits a variable. Rows that are added later will be basic in it, as far as it has room.
func (s *Solver) Save(basis []byte) {
	state := s.state[:s.n+s.m]
	for ; len(state) >= 4; state, basis = state[4:], basis[1:] {
		basis[0] = byte(state[0] | state[1]<<2 | state[2]<<4 | state[3]<<6)
	}
	linalg.Fill(basis, 0xff)
	for k, last := range state {
		basis[0] &^= byte(Basic-last) << (2 * k)
	}
}

// Restore returns to a saved basis. One that no longer fits the rows is mended.
func (s *Solver) Restore(basis []byte) {
	state := s.state[:s.n+s.m]
	for ; len(state) >= 4 && len(basis) > 0; state, basis = state[4:], basis[1:] {
		b := State(basis[0])
		state[0], state[1], state[2], state[3] = b&3, b>>2&3, b>>4&3, b>>6
	}
	for k := range state {
		if state[k] = Basic; len(basis) > 0 {
			state[k] = State(basis[0]) >> (2 * k) & 3
		}
	}
	s.adopt()
}

// adopt takes up a basis that only the states describe.
func (s *Solver) adopt() {
	s.listBasic()
	s.factored, s.priced, s.weighed = false, false, false
}

func (s *Solver) listBasic() {
	basic, count := s.basic[:cap(s.basic)], 0
	for j, state := range s.state[:s.n+s.m] {
		basic[count] = int32(j)
		count += state.basic()
	}
	s.basic = basic[:count]
}

// anchor is a basis that is kept with its factors, reduced costs and weights.
type anchor struct {
	set, priced     bool
	lu              *linalg.LU // nil if a coefficient of the basis has changed
	state           []State
	basic           []int32
	reduced, weight []float64
	dualTolerance   float64
}

// Anchor keeps the present basis for Return, until rows are added or dropped.
func (s *Solver) Anchor() {
	a := &s.anchor
	a.lu = nil
	s.factorise()
	s.price()
	for k := range s.basic {
		s.inverseRow.Clear()
		s.lu.InverseRow(int32(k), &s.inverseRow)
		s.weight[k] = squaredNorm(&s.inverseRow)
	}
	a.set, a.priced, a.lu, a.basic = true, true, s.lu, append(a.basic[:0], s.basic...)
	a.dualTolerance = s.dualTolerance
	copy(a.state, s.state)
	copy(a.reduced, s.reduced)
	copy(a.weight, s.weight)
}

// Return goes back to the anchor. That is far quicker than Restore, and gives exact steepest edges.
func (s *Solver) Return() {
	a := &s.anchor
	if !a.set {
		s.Reset()
		return
	}
	s.basic = append(s.basic[:0], a.basic...)
	copy(s.state, a.state)
	copy(s.reduced, a.reduced)
	copy(s.weight, a.weight)
	if s.factored, s.priced, s.weighed, s.doubtful = a.lu != nil, a.priced, true, false; s.factored {
		s.lu = a.lu
		s.lu.Rewind(0)
	}
	if s.priced {
		s.dualTolerance = a.dualTolerance
	}
}

func (s *Solver) keepWeights() {
	for k := 0; s.weighed && k < len(s.basic); k++ {
		s.spare[s.basic[k]] = s.weight[k]
	}
}

func (s *Solver) takeWeights() {
	for k := 0; s.weighed && k < len(s.basic); k++ {
		s.weight[k] = s.spare[s.basic[k]]
	}
}

// factorise renews the factors, which reorders the basis and mends it if it is singular.
func (s *Solver) factorise() {
	if !s.transposed {
		s.transpose()
	}
	if s.lu = &s.factors[0]; s.lu == s.anchor.lu {
		s.lu = &s.factors[1]
	}
	s.keepWeights()
	var repaired bool
	if s.basic, repaired = s.lu.Factorise(&s.columns, s.m, s.basic); repaired {
		for j, state := range s.state[:s.n+s.m] {
			if state == Basic {
				s.state[j] = AtLow
			}
		}
		for _, j := range s.basic {
			s.state[j] = Basic
		}
		s.weighed = false
	}
	if s.takeWeights(); !s.weighed {
		linalg.Fill(s.weight[:s.m], 1)
	}
	s.factored, s.priced, s.weighed, s.doubtful = true, false, true, false
}

// price computes the reduced costs, of the shifted costs if there are any.
func (s *Solver) price() {
	duals, reduced := s.duals[:s.m], s.reduced[:s.n+s.m]
	copy(reduced, s.cost)
	if s.costsShifted {
		linalg.Axpy(1, s.costShift[:len(reduced)], reduced)
	}
	for k, j := range s.basic {
		duals[k] = reduced[j]
	}
	s.lu.SolveTransposed(duals)
	largest := 0.0
	for k, dual := range duals {
		if dual == 0 {
			continue
		}
		i := int(s.lu.RowAt[k])
		s.rows.AddRow(i, -dual, reduced)
		if reduced[s.n+i] -= dual; math.Abs(dual) > largest {
			largest = math.Abs(dual)
		}
	}
	for _, j := range s.basic {
		reduced[j] = 0
	}
	if s.typicalCost == 0 {
		var z sizes
		for _, cost := range s.cost[:s.n] {
			if cost != 0 {
				z.add(cost)
			}
		}
		if s.typicalCost = z.typical(); z.count == 0 {
			s.typicalCost = 1
		}
	}
	s.dualTolerance, s.priced = max(dualShare*s.typicalCost, roundingShare*largest), true
}

// place puts each variable that is not basic on a bound: the one where it stood, if it still has that. It reports
// whether the basis is dual feasible.
func (s *Solver) place() (dualFeasible bool) {
	total := s.n + s.m
	states, low, high, move, value, reduced := s.state[:total], s.low[:total], s.high[:total], s.move[:total], s.value[:total], s.reduced[:total]
	s.frees, dualFeasible = 0, true
	tolerance := s.dualTolerance
	for j, state := range states {
		switch l, h := low[j], high[j]; {
		case state == AtLow && l < h && l >= -math.MaxFloat64:
			move[j], value[j] = 1, l
		case state == Basic && l <= h:
			move[j], value[j] = 0, 0
			continue
		case l == h && state < Free:
			move[j], value[j] = 0, l
			continue
		default:
			if s.placeRarely(int32(j)); states[j] == Free && math.Abs(reduced[j]) > tolerance {
				dualFeasible = false
			}
		}
		if move[j]*reduced[j] < -tolerance {
			dualFeasible = false
		}
	}
	return dualFeasible
}

func (s *Solver) placeRarely(j int32) {
	if !(s.low[j] <= s.high[j]) {
		s.uncross(j)
	}
	switch hasLow, hasHigh := linalg.Finite(s.low[j]), linalg.Finite(s.high[j]); {
	case s.state[j] == Basic:
		s.move[j], s.value[j] = 0, 0
	case hasHigh && (s.state[j] == AtHigh || !hasLow):
		s.rest(j, AtHigh)
	case hasLow:
		s.rest(j, AtLow)
	default:
		s.state[j], s.move[j], s.value[j] = Free, 0, 0
		s.frees++
	}
}

// rest puts a variable on one of its bounds.
func (s *Solver) rest(j int32, at State) {
	if s.state[j], s.move[j], s.value[j] = at, 1, s.low[j]; at == AtHigh {
		s.move[j], s.value[j] = -1, s.high[j]
	}
	if s.low[j] == s.high[j] {
		s.move[j] = 0
	}
}

// solveValues computes the values of the basic variables.
func (s *Solver) solveValues() {
	values, place := s.basicValue[:s.m], s.lu.Place
	var z sizes
	for i, value := range s.value[s.n:][:s.m] {
		if values[place[i]] = -value; value != 0 {
			z.add(value)
		}
	}
	for j, value := range s.value[:s.n] {
		if value == 0 {
			continue
		}
		z.add(value)
		index, entries := s.columns.Row(j)
		for e, i := range index {
			values[place[i]] -= value * entries[e]
		}
	}
	s.lu.SolveDense(values)
	s.largest, s.primalTolerance = z.largest, max(primalShare*z.typical(), roundingShare*z.largest)
	clear(s.violated)
	for k, j := range s.basic {
		low, high := s.low[j], s.high[j]
		s.position[j], s.basicLow[k], s.basicHigh[k] = int32(k), low, high
		if !(values[k] >= low && values[k] <= high) {
			s.violated.Add(int32(k))
		}
	}
}

// renew factorises again in the middle of a solve, and computes all that was being updated.
func (s *Solver) renew() {
	s.factored = false
	s.refresh()
}

func squaredNorm(v *linalg.Scattered) (sum float64) {
	for _, i := range v.Index {
		sum += v.Value[i] * v.Value[i]
	}
	return sum
}

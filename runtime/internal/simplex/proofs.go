package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// conflictShare is the least violation of a proof of infeasibility, as a share of its terms.
const conflictShare = 1e-11

// proofs are what a solve leaves of a programme with no optimum.
type proofs struct {
	conflict  []Entry
	violation float64
	// runaway is the variable that nothing blocks, with its direction.
	runaway Entry
}

// Conflict returns the proof that a programme is infeasible (Farkas 1902). The weighted sum of the variables is zero
// whatever the columns' values. Yet with each variable at its lower bound where its weight is positive, and at its upper
// bound where that is negative, the sum is least, and still as large as the violation. A variable whose own bounds cross
// is listed with both signs.
func (s *Solver) Conflict() (weights []Entry, violation float64) { return s.conflict, s.violation }

// trueBounds are those of a variable as they were given.
func (s *Solver) trueBounds(j int32) (low, high float64) {
	for k := 0; s.isWidened[j]; k++ {
		if b := s.widened[k]; b.variable == j {
			return b.low, b.high
		}
	}
	return s.low[j], s.high[j]
}

// refute deals with a pivot row in which no variable can bring the basic one within its bound. It reports whether that
// ends the solve. Otherwise the bound gives way, because the conflict is only rounding or the solve is elastic.
func (s *Solver) refute(position int32, sign float64) bool {
	leaving, proof := s.basic[position], s.candidates[:0]
	violation, terms := 0.0, 0.0
	for _, e := range append(s.pivotRow, Entry{leaving, 1}) {
		weight := -sign * e.Value
		bound, high := s.trueBounds(e.Variable)
		if weight < 0 {
			bound = high
		}
		if !linalg.Finite(bound) { // the ratio test took this entry for zero
			continue
		}
		violation, terms = violation+weight*bound, terms+math.Abs(weight*bound)
		proof = append(proof, Entry{e.Variable, weight * s.unscale[e.Variable]})
	}
	if violation > conflictShare*terms && violation > s.violation {
		if s.conflict, s.violation = append(s.conflict[:0], proof...), violation; !s.Elastic {
			return true
		}
	}
	// The bound moves to where the flips would leave the variable, so that the next ratio test ends among them.
	reached := s.basicValue[position]
	for _, e := range s.pivotRow {
		if j := e.Variable; sign*s.move[j]*e.Value > leastPivot {
			reached -= sign * math.Abs(e.Value) * (s.high[j] - s.low[j])
		}
	}
	if reached += sign * roundingShare * terms; !linalg.Finite(reached) {
		reached = s.basicValue[position]
	}
	s.widen(leaving, min(s.low[leaving], reached), max(s.high[leaving], reached))
	return false
}

// uncross notes that a variable's bounds cross, and closes them on the lower one.
func (s *Solver) uncross(j int32) {
	low, high := s.low[j], s.high[j]
	if violation := low - high; violation > s.violation && !(violation < conflictShare*math.Abs(low)) {
		s.conflict, s.violation = append(s.conflict[:0], Entry{j, s.unscale[j]}, Entry{j, -s.unscale[j]}), violation
	}
	s.widen(j, low, low)
}

// Ray returns, after Unbounded, a direction of the variables in which the objective falls for ever. The variable that
// was found to have no limit is the first. The slice is valid until the next solve or call.
func (s *Solver) Ray() []Entry {
	j, direction := s.runaway.Variable, s.runaway.Value
	ray := append(s.candidates[:0], Entry{j, direction * s.scale[j]})
	for _, k := range s.column.Index {
		if value := s.column.Value[k]; math.Abs(value) > leastPivot {
			ray = append(ray, Entry{s.basic[k], -direction * value * s.scale[s.basic[k]]})
		}
	}
	return ray
}

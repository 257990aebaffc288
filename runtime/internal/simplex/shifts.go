package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// perturbation is the share of a typical cost or value by which ties are broken. Each round of a solve takes less.
const perturbation = 1e-5

// shifts are the changes that a solve makes to the programme for a while: to start the dual method, to break the ties on
// which it could cycle, and to get past a bound that cannot be met.
type shifts struct {
	costShift    []float64
	costsShifted bool
	widened      []bounds
	isWidened    []bool
	// boundsPerturbed says that some bounds were widened only to break ties.
	boundsPerturbed bool
	// relaxation is what the widened bounds take off the dual objective.
	relaxation float64
	// degenerate counts the pivots since one made progress, and perturbations the rounds before this one.
	degenerate, perturbations int
	bounding                  bool
}

// bounds are the true ones of a variable.
type bounds struct {
	variable  int32
	low, high float64
}

// jitter is a number from 1 to 2 that depends on the variable and on how far the solve has come.
func (s *Solver) jitter(j int32) float64 {
	hash := (uint64(j)<<32 + uint64(s.Pivots) + 1) * 0x9e3779b97f4a7c15
	return 1 + float64((hash^hash>>29)*0xbf58476d1ce4e5b9>>11)/(1<<53)
}

func (s *Solver) nudge(j int32, typical, tolerance float64) float64 {
	return s.jitter(j) * max(math.Ldexp(perturbation*typical, -2*s.perturbations), 10*tolerance)
}

func (s *Solver) shiftCost(j int32, by float64) {
	s.costShift[j] += by
	s.reduced[j] += by
	s.costsShifted = true
}

// makeDualFeasible moves each variable with a reduced cost of the wrong sign to its other bound, or else shifts its cost.
func (s *Solver) makeDualFeasible() {
	if s.bounding {
		return
	}
	flipped := false
	for j := range int32(s.n + s.m) {
		switch reduced := s.reduced[j]; {
		case s.state[j] == Free && math.Abs(reduced) > s.dualTolerance:
			s.shiftCost(j, -reduced)
		case s.move[j]*reduced >= -s.dualTolerance:
		case linalg.Finite(s.high[j] - s.low[j]):
			s.rest(j, AtLow+AtHigh-s.state[j])
			flipped = true
		default:
			s.shiftCost(j, s.move[j]*s.nudge(j, s.typicalCost, s.dualTolerance)-reduced)
		}
	}
	if flipped {
		s.solveValues()
	}
}

// patience is the run of degenerate pivots after which ties are broken.
func (s *Solver) patience() int { return 50 + s.m/4 }

// dualStalls perturbs the costs after a long run of degenerate pivots. It reports whether it did.
func (s *Solver) dualStalls() bool {
	if s.degenerate < s.patience() {
		return false
	}
	s.degenerate = 0
	for j := range int32(s.n + s.m) {
		if s.move[j] != 0 {
			s.shiftCost(j, s.move[j]*s.nudge(j, s.typicalCost, s.dualTolerance))
		}
	}
	return true
}

// guardPrimal widens the bounds of the basic variables after a long run of degenerate pivots.
func (s *Solver) guardPrimal() {
	if s.degenerate < s.patience() {
		return
	}
	s.degenerate, s.boundsPerturbed = 0, true
	typical := s.primalTolerance / primalShare
	if typical == 0 {
		typical = 1
	}
	for _, j := range s.basic {
		by := s.nudge(j, typical, s.primalTolerance)
		s.widen(j, s.low[j]-by, s.high[j]+by)
	}
}

// widen changes a variable's bounds until the end of the round.
func (s *Solver) widen(j int32, low, high float64) {
	if !s.isWidened[j] {
		s.isWidened[j], s.widened = true, append(s.widened, bounds{j, s.low[j], s.high[j]})
	}
	s.low[j], s.high[j] = low, high
	if k := s.position[j]; s.state[j] == Basic && int(k) < s.m && s.basic[k] == j {
		s.basicLow[k], s.basicHigh[k] = low, high
	}
}

func (s *Solver) unshiftCosts() {
	clear(s.costShift)
	s.costsShifted, s.priced, s.bounding = false, false, false
}

// unshift returns to the programme as it was given.
func (s *Solver) unshift() {
	if s.costsShifted {
		s.unshiftCosts()
	}
	s.relaxation = 0
	for _, b := range s.widened {
		j := b.variable
		s.low[j], s.high[j], s.isWidened[j] = b.low, b.high, false
		if state := s.State(int(j)); state == AtLow {
			s.relaxation += s.reduced[j] * (b.low - s.value[j])
		} else if state == AtHigh {
			s.relaxation += s.reduced[j] * (b.high - s.value[j])
		}
	}
	s.widened, s.boundsPerturbed = s.widened[:0], false
}

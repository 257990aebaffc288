// Package simplex solves sparse linear programmes by the bounded dual simplex method, with a primal phase for bases
// that new costs or coefficients leave dual infeasible (Koberstein 2005; Huangfu and Hall 2018).
//
// It is made for long runs of similar programmes: every solve starts from the basis that the last one left, or from one
// that was saved. Nothing allocates after Load. Tolerances are relative, so units do not matter.
//
// A variable is a column or the activity of a row. With n columns, row i is the variable n + i: its bounds are the
// row's sides, and its reduced cost is the row's dual.
package simplex

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Programme is the problem of minimising Cost'x with Low <= (x, Rows x) <= High.
type Programme struct {
	// Rows may hold zeros, but no row may hold a column twice.
	Rows linalg.Matrix
	Cost []float64
	// Low and High bound the columns and then the rows. They may be infinite.
	Low, High []float64
	// Size, if given, has each column's typical size. It replaces the scales that the rows would suggest.
	Size []float64
}

// Room is what Load reserves for AddRow, and where.
type Room struct {
	Rows, Entries int
	Arena         *arena.Arena
}

// Status says how a solve ended.
type Status uint8

// The statuses.
const (
	Optimal Status = iota
	// Infeasible comes with a proof: see Solver.Conflict.
	Infeasible
	// Unbounded leaves a feasible point: see Solver.Ray.
	Unbounded
	// CutOff means that Objective is a lower bound above the cutoff.
	CutOff
	// Stopped means that the limit on pivots was reached, or that the solve was halted. Objective is a lower bound if
	// Solver.Bounding says so.
	Stopped
	// Stalled means that rounding or a NaN prevented any conclusion.
	Stalled
)

func (s Status) String() string {
	return [...]string{"optimal", "infeasible", "unbounded", "cut off", "stopped", "stalled"}[s]
}

// Options steer the solves that follow. Load resets them.
type Options struct {
	// Cutoff ends a solve once the objective is known to lie above it.
	Cutoff float64
	// Limit is the most pivots in a solve.
	Limit int
	// Halt, if set, is polled during a long solve.
	Halt func() bool
	// Elastic lets a solve that proves infeasibility go on, with the bounds that cannot be met relaxed. It still ends as
	// Infeasible, but with duals that are feasible, and with their objective. That is a lower bound on the optimum for
	// any bounds, and comes close to the optimum as the conflict vanishes.
	Elastic bool
}

// State is where a variable stands.
type State uint8

// The states. A variable with no bound that is not basic is Free, at zero.
const (
	AtLow State = iota
	AtHigh
	Free
	Basic
)

// basic returns 1 for Basic and otherwise 0, without a branch.
func (s State) basic() int { return int(s+1) >> 2 }

// Solver holds a programme and a basis. It is not safe for concurrent use.
type Solver struct {
	Options
	// Pivots counts those of the latest solve.
	Pivots int

	scaled
	vertex
	factors [2]linalg.LU
	lu      *linalg.LU
	// factored says that lu is of the basis, and priced that the reduced costs are those of the true costs.
	factored, priced bool
	// doubtful says that a small pivot or a large step may have spoilt the values that are updated.
	doubtful bool

	primalTolerance, dualTolerance float64
	// largest is the size of the values when they were last computed, or of a step since.
	largest float64
	// objective follows the dual objective, where there is a cutoff.
	objective float64

	shifts
	proofs
	pivoting
	anchor anchor
}

// vertex is a basis with its solution. Slices go by variable, or by position in the basis.
type vertex struct {
	state []State
	// move is the way in which a variable can leave its bound: 1, -1, or 0 if it is basic, fixed or free.
	move []float64
	// value is that of a variable that is not basic, and otherwise 0.
	value, reduced []float64
	// frees counts the variables that are Free, or more.
	frees int

	basic, position                 []int32
	basicValue, basicLow, basicHigh []float64
	// weight has the squared norms of the rows of the basis's inverse, or estimates of them, if weighed.
	weight  []float64
	weighed bool
	// violated holds at least the positions whose values lie outside their bounds.
	violated linalg.Bits
}

// Load takes a programme, which it copies, and starts from the basis of all rows. It allocates only for a programme larger
// than any before.
func (s *Solver) Load(p *Programme, room Room) {
	s.Options = Options{Cutoff: math.Inf(1), Limit: math.MaxInt}
	s.load(p, room)
	rows, variables := s.m+room.Rows, s.n+s.m+room.Rows
	linalg.Resize(variables, &s.state, &s.anchor.state)
	linalg.Resize(variables, &s.move, &s.value, &s.reduced, &s.costShift, &s.spare, &s.anchor.reduced)
	linalg.Resize(variables, &s.basic, &s.position, &s.flips)
	linalg.Resize(rows, &s.basicValue, &s.basicLow, &s.basicHigh, &s.weight, &s.duals, &s.anchor.weight)
	linalg.Resize(rows, &s.anchor.basic)
	linalg.Resize(linalg.Words(rows), (*[]uint64)(&s.violated))
	linalg.Resize(variables, &s.pivotRow, &s.candidates, &s.conflict)
	linalg.Resize(variables, &s.widened)
	linalg.Resize(variables, &s.isWidened)
	s.widened, s.costsShifted = s.widened[:0], false
	for _, v := range [...]*linalg.Scattered{&s.inverseRow, &s.column, &s.steepest} {
		v.Resize(rows)
	}
	linalg.Resize(s.n, &s.products)
	s.touched = arena.Lengthen(room.Arena, s.touched, len(p.Rows.Column)+room.Entries)
	for k := range s.factors {
		s.factors[k].Reserve(room.Arena, rows, len(p.Rows.Column)+room.Entries)
	}
	s.lu = &s.factors[0]
	s.Reset()
}

// Solve goes on from the present basis.
func (s *Solver) Solve() Status {
	const maxRounds = 12
	s.Pivots, s.conflict, s.violation, s.bounding = 0, s.conflict[:0], 0, false
	status := Stalled
	if s.refresh(); s.violation > 0 && !s.Elastic {
		status = Infeasible
	}
	for round := 0; round < maxRounds && status == Stalled; round++ {
		if status = s.phases(round); status == Stalled {
			s.unshift()
			s.refresh()
		}
	}
	s.bounding = s.bounding && !s.costsShifted
	if s.unshift(); s.violation > 0 && status == Optimal {
		return Infeasible
	}
	return status
}

// phases runs the dual method to a feasible basis, on shifted costs if need be, and then the primal method on the true
// ones. It returns Stalled unless the answer holds for the programme as it was given.
func (s *Solver) phases(round int) Status {
	s.perturbations = round
	if !s.feasible() {
		s.makeDualFeasible()
		s.bounding = true
		if status := s.dual(); status != Optimal {
			return status
		}
		if s.costsShifted {
			s.unshiftCosts()
			s.price()
		}
	}
	if !s.bounding {
		if status := s.primal(); status != Optimal && (status != Unbounded || !s.boundsPerturbed) {
			return status
		}
	}
	if s.boundsPerturbed || s.doubtful {
		s.factored = s.factored && !s.doubtful
		return Stalled
	}
	s.bounding = true
	return Optimal
}

// refresh computes whatever the changes since the last solve have outdated.
func (s *Solver) refresh() {
	if !s.factored {
		s.factorise()
	}
	if !s.priced {
		s.price()
	}
	s.bounding = s.place()
	s.solveValues()
}

// stopped reports whether the solve must end before another pivot.
func (s *Solver) stopped() bool {
	const pollEvery = 16
	return s.Pivots >= s.Limit || s.Halt != nil && s.Pivots%pollEvery == pollEvery-1 && s.Halt()
}

// hopeless reports whether the solve has taken far more pivots than any programme needs.
func (s *Solver) hopeless() bool { return s.Pivots > 1000+50*(s.n+s.m) }

// Objective returns the objective of the basis.
func (s *Solver) Objective() float64 {
	sum := linalg.Dot(s.cost[:s.n], s.value)
	for k, j := range s.basic {
		sum += s.cost[j] * s.basicValue[k]
	}
	return sum + s.relaxation
}

// Bounding reports whether the basis is dual feasible, so that Objective is a lower bound.
func (s *Solver) Bounding() bool { return s.bounding }

// Value returns a variable's value.
func (s *Solver) Value(j int) float64 {
	if s.state[j] == Basic {
		return s.basicValue[s.position[j]] * s.scale[j]
	}
	return s.value[j] * s.scale[j]
}

// Reduced returns the objective's slope in the bound that a variable stands at, or 0 if it is basic.
func (s *Solver) Reduced(j int) float64 { return s.reduced[j] * s.unscale[j] }

// State returns where a variable stands. One whose bounds are equal stands at the one that holds the objective up.
func (s *Solver) State(j int) State {
	switch state := s.state[j]; {
	case state > AtHigh || s.move[j] != 0:
		return state
	case s.reduced[j] < 0:
		return AtHigh
	}
	return AtLow
}

// Columns and Rows count them.
func (s *Solver) Columns() int { return s.n }
func (s *Solver) Rows() int    { return s.m }

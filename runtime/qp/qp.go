// Package qp solves dense, strictly convex quadratic programs
//
//	minimise g'x + x'Hx/2  subject to  Low <= x <= High,  a_i'x <= b_i or a_i'x == b_i
//
// by the dual active-set method of Goldfarb and Idnani. Every tolerance is
// relative to the terms it judges, so the units of the variables, the rows and
// the objective do not matter. Nothing allocates after NewSolver.
//
// It serves the rest of the runtime. Other code should not import it, since any release may change it.
package qp

import "math"

// Status says how a Solve ended.
type Status int

const (
	// Optimal means that X is the solution.
	Optimal Status = iota
	// Infeasible means that no point satisfies the constraints. The multipliers
	// hold a proof, which has been checked against the problem's own numbers.
	Infeasible
	// Stalled means that rounding or a NaN prevented either conclusion.
	Stalled
)

// String returns the status in lower case.
func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Infeasible:
		return "infeasible"
	default:
		return "stalled"
	}
}

// Problem is a quadratic program without its metric H. Solve does not change it.
type Problem struct {
	// G is the linear term. Low and High are the bounds, which may be infinite or equal.
	G, Low, High []float64
	// A holds len(B) rows of n coefficients, one row after another.
	A []float64
	// B holds the right-hand sides.
	B []float64
	// Equal marks the rows that are equalities. Nil means none.
	Equal []bool
	// Slack is the absolute violation to tolerate in each row. Nil means rounding only.
	Slack []float64
	// Halt, if set, is polled during a long solve, which then ends as Stalled.
	Halt func() bool
}

func (p *Problem) slack(row int) float64 {
	if p.Slack == nil {
		return 0
	}
	return p.Slack[row]
}

func (p *Problem) equal(row int) bool { return p.Equal != nil && p.Equal[row] }

// Solver holds a metric, a workspace and the last active set, from which the
// next Solve starts. It is not safe for concurrent use.
type Solver struct {
	// X is the solution. It lies within its bounds exactly.
	X []float64
	// RowMultipliers (lambda, one for each row of the last problem) and
	// BoundMultipliers (mu) satisfy Hx + g + A'lambda + mu = 0, with lambda >= 0
	// on inequalities, mu > 0 at High and mu < 0 at Low.
	//
	// After Infeasible they are a ray with A'lambda + mu = 0 and largest entry 1,
	// whose nonzeros name the rows and bounds in conflict. If a variable's own
	// bounds cross, its mu alone is nonzero.
	RowMultipliers, BoundMultipliers []float64

	n      int
	metric metric
	factor factor

	active   []constraint
	previous []constraint // the active set being restored
	saved    []float64    // coefficients of the active rows when the factor was last used
	stale    bool         // the factor does not belong to the metric

	// These are indexed by constraint: bounds first, then rows.
	isActive []bool
	excused  []int     // equals version while a violation is known to be rounding
	norm     []float64 // length of the normal in the metric's units; negative until needed
	widened  []float64 // the part of its slack that a row has been given

	version int       // counts changes of the active set
	began   int       // the version at the start of the latest Solve
	steps   int       // pivots in this attempt
	reach   []float64 // largest |x_j| since x was refined, which bounds its rounding error

	d, r, z, work, size, scaled []float64
}

// constraint is one side of a bound or row, as sign*a'x <= sign*b.
type constraint struct {
	id         int // j for the bound on x_j, n+i for row i
	sign       float64
	multiplier float64
	equality   bool
}

// NewSolver returns a solver for n variables and at most maxRows rows, with the
// identity as its metric. It takes about 40*n*n bytes.
func NewSolver(n, maxRows int) *Solver {
	vector := func() []float64 { return make([]float64, n) }
	square := func() []float64 { return make([]float64, n*n) }
	s := &Solver{
		X: vector(), BoundMultipliers: vector(), RowMultipliers: make([]float64, maxRows),
		metric:   metric{h: square(), inverse: square(), scale: vector()},
		factor:   factor{j: square(), r: square()},
		active:   make([]constraint, 0, n),
		previous: make([]constraint, 0, n),
		saved:    square(),
		isActive: make([]bool, n+maxRows),
		excused:  make([]int, n+maxRows),
		norm:     make([]float64, n+maxRows),
		widened:  make([]float64, n+maxRows),
		reach:    vector(), d: vector(), r: vector(), z: vector(), work: vector(), size: vector(), scaled: vector(),
	}
	s.Resize(n)
	return s
}

// Resize sets the number of variables, at most the n given to NewSolver, so that
// problems of several sizes can share a workspace. It forgets the active set and
// makes the metric the identity.
func (s *Solver) Resize(n int) {
	s.n, s.metric.n, s.factor.n = n, n, n
	s.X, s.BoundMultipliers, s.reach = s.X[:n], s.BoundMultipliers[:n], s.reach[:n]
	s.d, s.r, s.z, s.work, s.size = s.d[:n], s.r[:n], s.z[:n], s.work[:n], s.size[:n]
	for j := range s.work {
		s.work[j] = 1
	}
	s.SetDiagonal(s.work)
	s.Reset()
}

// SetMetric factorises the symmetric n-by-n matrix h, of which it reads the lower
// triangle, for all later calls of Solve. If h is not positive definite, it
// returns false and keeps the metric it had.
func (s *Solver) SetMetric(h []float64) bool {
	s.stale = true
	return s.metric.setDense(h, s.factor.r)
}

// SetDiagonal makes the metric the diagonal matrix with the positive entries h.
func (s *Solver) SetDiagonal(h []float64) {
	s.stale = true
	s.metric.setDiagonal(h)
}

// Reset forgets the active set, so that the next Solve gives the same bits as a
// new solver with the same metric.
func (s *Solver) Reset() {
	s.active = s.active[:0]
	s.stale = true
}

// Guess makes the next Solve start from the constraints that have a nonzero among
// these multipliers, such as those saved from an earlier solution. A wrong guess
// costs only time.
func (s *Solver) Guess(rowMultipliers, boundMultipliers []float64) {
	s.Reset()
	for k, multipliers := range [...][]float64{boundMultipliers, rowMultipliers} {
		for i, m := range multipliers {
			if m != 0 && len(s.active) < s.n {
				s.active = append(s.active, constraint{id: k*s.n + i, sign: math.Copysign(1, m)})
			}
		}
	}
}

// Solve solves p with the current metric. Anything in p may change between
// calls, the number of rows included.
func (s *Solver) Solve(p *Problem) Status {
	s.RowMultipliers, s.began = s.RowMultipliers[:len(p.B)], s.version
	if status := s.screen(p); status != Optimal {
		return status
	}
	warm := len(s.active) > 0
	status := s.attempt(p)
	if status == Stalled && warm {
		s.Reset()
		status = s.attempt(p)
	}
	for j, x := range s.X {
		if x < p.Low[j] {
			s.X[j] = p.Low[j]
		} else if x > p.High[j] {
			s.X[j] = p.High[j]
		}
	}
	if status != Infeasible {
		s.publish()
	}
	if status == Stalled {
		s.Reset()
	}
	s.save(p)
	return status
}

// Changes counts the changes of the active set in the latest Solve, which take most of its time.
func (s *Solver) Changes() int { return s.version - s.began }

// screen catches the bounds and right-hand sides that no point can meet.
func (s *Solver) screen(p *Problem) Status {
	for j := range s.n {
		if low, high := p.Low[j], p.High[j]; !(low <= high) || low > math.MaxFloat64 || high < -math.MaxFloat64 {
			return s.blame(&s.BoundMultipliers[j], 1, math.IsNaN(low) || math.IsNaN(high))
		}
	}
	for i, b := range p.B {
		if !(b >= -math.MaxFloat64) || b > math.MaxFloat64 && p.equal(i) {
			return s.blame(&s.RowMultipliers[i], math.Copysign(1, -b), math.IsNaN(b))
		}
	}
	return Optimal
}

func (s *Solver) blame(multiplier *float64, sign float64, undefined bool) Status {
	clear(s.X)
	clear(s.RowMultipliers)
	clear(s.BoundMultipliers)
	if undefined {
		return Stalled
	}
	*multiplier = sign
	return Infeasible
}

// publish writes the active multipliers to the exported fields.
func (s *Solver) publish() {
	clear(s.RowMultipliers)
	clear(s.BoundMultipliers)
	for _, c := range s.active {
		if c.id < s.n {
			s.BoundMultipliers[c.id] = c.sign * c.multiplier
		} else {
			s.RowMultipliers[c.id-s.n] = c.sign * c.multiplier
		}
	}
}

package solve

import "time"

// Status says how a solve ended.
type Status string

// The statuses.
const (
	// Converged means that the tolerance is met and the point was checked to be feasible.
	Converged Status = "converged"
	// Limit and Interrupted mean that the search stopped early; the result holds the best point so far.
	Limit       Status = "limit"
	Interrupted Status = "interrupted"
	// Infeasible, Unbounded and Failed come with a message that names the cause.
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
	Failed     Status = "failed"
	// Evaluated means that a given plan was estimated, with no search.
	Evaluated Status = "evaluated"
)

// Estimate is a value with its 95% confidence interval.
type Estimate struct {
	Value, Low, High float64
}

// GapKind says what an optimality gap is measured against.
type GapKind string

// The kinds of gap.
const (
	// NoGap means that the method measured none.
	NoGap GapKind = ""
	// Bound is a gap to the optimum of a model that is proved convex on its data.
	Bound GapKind = "bound"
	// Estimated is a gap to the optimum of such a model too, but one that rests on no lower bound.
	Estimated GapKind = "estimate"
	// Local is a gap to the nearest local optimum.
	Local GapKind = "local"
)

// Gap is a 95% upper limit on the distance to the optimal value, in the objective's units.
type Gap struct {
	Value float64
	Kind  GapKind
}

// Constraint is the state of one constraint at the returned point.
type Constraint struct {
	// Estimate is the left side. Its interval has no width unless the constraint holds a statistic.
	Estimate
	// Slack is the distance to the right side: negative where violated, and for an equality never positive.
	Slack float64
	// Price is the change of the optimal value per unit added to the right side, or NaN where there is none.
	Price float64
	// Index has the row's positions, counted from 1, in an indexed constraint.
	Index []int32
	// LowerSide says that the row has two sides, and that Slack is to the lower, which is the nearer.
	LowerSide bool
}

// Result is what every solver returns beside its own decisions, constraints and reports.
type Result struct {
	Status Status
	// Message names the cause of a bad status, or says what kept the search from converging.
	Message string
	cautions
	// Objective is estimated at the returned point on scenarios that the search never saw.
	Objective  Estimate
	Gap        Gap
	Iterations int
	// Samples counts every evaluation of one scenario.
	Samples int
	// Elapsed covers the search and the final estimate.
	Elapsed time.Duration
}

// Error is returned with a result whose status is Infeasible, Unbounded or Failed.
type Error struct {
	Status  Status
	Message string
	// Cause is the error of an extern, where one failed.
	Cause error
}

func (e *Error) Error() string { return string(e.Status) + ": " + e.Message }

// Unwrap returns the Cause.
func (e *Error) Unwrap() error { return e.Cause }

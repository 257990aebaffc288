package graph

import "github.com/sqgc/sqgc/internal/diag"

// Facts is what analysis learned about a model, and all that code generation needs of it.
type Facts struct {
	Objective   Shape
	Constraints []Shape // one for each of the model's constraints
	// Feasibility is that of the plans that leave the recourse blocks feasible.
	Feasibility Shape

	// Estimator is how the objective and the constraints are differentiated.
	Estimator Estimator
	// Projection is the cheapest exact projection on the constraints that hold no statistic.
	Projection Projection

	// Smooth says that the true objective and constraints have no kink: every kink is averaged out by a continuous draw.
	Smooth bool
	// Spread lists what the data must meet for Smooth to be true: "sd[i] > 0".
	Spread []Condition
	// Steps lists what the data must meet for Smoothing to see each jump. Other data is refused.
	Steps []Condition
	// Separable says that the objective is a sum of terms that each read at most one decision.
	Separable bool
	// Additive says that every statistic is the mean of a sum of terms that each read at most one drawn number, or
	// itself reads only one, so that only the draws' own distributions matter and not how they are paired.
	Additive bool
	// Tame says that no statistic of the goals has a branch, or grows faster than its light-tailed draws.
	Tame bool

	// Integration is nil unless some statistic has become a formula, or a chance row a quantile. The facts are then those of its Model.
	Integration *Integration
}

// Shape describes the objective or a constraint as a function of the decisions.
type Shape struct {
	Form Form
	// Convex lists what the data must meet for the function to be convex in the direction it is minimised or
	// bounded. It counts only where Proved.
	Proved bool
	Convex []Condition
	// Combinatorial says that it has a local optimum for each choice of the discrete outcomes that lie beyond a quantile.
	Combinatorial bool
}

// Form classifies a function of the decisions.
type Form uint8

// The forms, from the simplest.
const (
	Bound     Form = iota // linear in one decision
	Linear                // with no statistic
	Separable             // a sum of terms of one decision each, with no statistic
	General               // with no statistic
	Statistical
)

// Condition is a fact about the data. Holds uses only params and lets of params, and has no free index:
// "for all i" is a Sum of failures that equals 0.
type Condition struct {
	Holds *Node
	Text  string // what must hold, in the model's words: "rate[s] >= 0"
	// Semidefinite, where set, is a square table of the data. The fact is then that it is positive semidefinite.
	// Holds is enough for that but not needed, so a solver that can factor the table should accept that too.
	Semidefinite *Symbol
	// Draw and Span, among Steps, are a draw that needs spread and the comparison that needs it.
	Draw *Symbol
	Span diag.Span
}

// Estimator is a way to estimate gradients.
type Estimator uint8

// The estimators.
const (
	// Pathwise differentiates each scenario.
	Pathwise Estimator = iota
	// Score adds the likelihood ratio of the discrete draws whose arguments depend on decisions.
	Score
	// Smoothing adds, for each random condition that a decision moves, the density of its margin at zero
	// times the jump there. It includes the likelihood ratio where the model has such draws too.
	Smoothing
	// Differences and SPSA use values alone, on common random numbers.
	Differences
	SPSA
)

// Projection is a way to project on the constraints.
type Projection uint8

// The projections.
const (
	OnBox        Projection = iota // no such constraint
	OnRow                          // one linear row
	OnSeparable                    // one separable convex inequality
	OnPolyhedron                   // linear rows
	NoProjection
)

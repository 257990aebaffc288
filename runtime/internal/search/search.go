// Package search is what a method sees of a model: minimise F(x) over a box, subject to rows C(x) <= 0 or == 0.
package search

import (
	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// Method is a method with its options. Bind allocates all that it needs for a problem, or says why it does not fit.
type Method interface {
	Bind(p *Problem) (Searcher, error)
}

// Searcher is a method bound to a problem. Nothing in it allocates, except the messages of bad outcomes.
type Searcher interface {
	// Search moves x, which starts inside the box, to the best point that it can find, and writes the rows'
	// multipliers (of F + sum of multiplier times C), or NaN where it has none. With warm, x is where an earlier
	// search ended and the data may have changed since; otherwise nothing of an earlier search may matter.
	Search(x, multipliers []float64, warm bool) Outcome
}

// Problem is a model on its data. Sizes and patterns are fixed; all else may change between searches.
type Problem struct {
	Oracle
	Monitor

	Low, High []float64
	// Started marks the decisions whose start the model or the user gave.
	Started []bool
	// Whole lists the decisions that are whole numbers. Only a search for those heeds it.
	Whole []int32
	Rows  []Row
	// Pattern is that of the rows' gradients.
	Pattern project.Pattern
	// Overdue, if set, reports that even the grace after a limit is spent. Long projections poll it.
	Overdue func() bool
	// Arena has room for the worst case of a search. It may be nil.
	Arena *arena.Arena
	// Team shares long loops among the threads. It may be nil.
	Team *team.Team
	Seed uint64
	// Tolerance is the relative gap to stop at, or 0 to run to a limit.
	Tolerance float64

	Estimator model.Estimator
	// Convex, Smooth and Separable are as in the model's layout; Convex is of the objective.
	Convex, Smooth, Separable bool
}

// Row describes one constraint.
type Row struct {
	Form          model.Form
	Equal, Convex bool
	Combinatorial bool   // as in the layout
	Unmet         string // the condition on the data that keeps it from being convex, if any
}

// Point holds the functions at one point: G is the objective's gradient, and J the rows' by Pattern entry.
type Point struct {
	F       float64
	G, C, J []float64
}

// NewPoint allocates a point of the problem's sizes.
func (p *Problem) NewPoint() *Point {
	return &Point{
		G: arena.Dense[float64](p.Arena, len(p.Low)),
		C: arena.Dense[float64](p.Arena, len(p.Rows)),
		J: arena.Dense[float64](p.Arena, len(p.Pattern.Column)),
	}
}

// Batch names Count scenarios of an endless sequence. A batch with the same fields gives the same scenarios;
// batches with different Numbers are independent. Evaluation costs the same for any count up to a multiple of 64.
type Batch struct {
	Number, Count int
	// Quasi asks for consecutive stretches of one quasi-random sequence in place of independent draws.
	Quasi bool
	// Width is the relative size, at most 1, of a difference step or a smoothing kernel. Estimators that need one
	// have a bias of the order of its square, so a method shrinks it slowly, as the sixth root of its step count.
	Width float64
}

// Oracle evaluates a model. x must lie in the box. Values may come back as NaN or infinite.
type Oracle interface {
	// Sample writes all of out from one batch; G and J only if derive. Quantiles and means that the statistics need
	// are tracked from batch to batch, so that small batches give consistent gradients.
	Sample(x []float64, batch Batch, derive bool, out *Point)
	// Constrain writes C and J of the rows that hold no statistic. It draws nothing.
	Constrain(x []float64, out *Point)
}

// Monitor counts the work of a search and knows its limits.
type Monitor interface {
	// Next ends an iteration at x and reports whether the search may go on.
	Next(x []float64, objective, step float64) bool
	// Going reports whether the search may go on, without ending an iteration.
	Going() bool
	// Budget returns the limits on samples and iterations; each is math.MaxInt where there is none.
	Budget() (samples, iterations int)
	// Samples counts the scenarios evaluated so far.
	Samples() int
}

// Ending is why a search stopped.
type Ending uint8

// The endings.
const (
	// Stopped leaves the best point found. Whether that has converged follows from the Claim alone.
	Stopped Ending = iota
	// Infeasible leaves nonzero multipliers on the rows in conflict.
	Infeasible
	// Unbounded names the decision that ran away in Outcome.Decision.
	Unbounded
	// Undefined leaves x where the model gave NaN or infinity, so that the engine can find the place.
	Undefined
	// Unfit means that the data broke a condition of the method on Outcome.Row.
	Unfit
)

// Outcome is how a search ended.
type Outcome struct {
	Ending   Ending
	Decision int
	Row      int
	// Note is a constant text that says what stopped the search, where no limit did.
	Note string
	Claim
}

// Resumer is a Searcher that can carry what it learned to another process.
type Resumer interface {
	Memory() []float64
	// Resume gives the next cold search a memory, or nil for none. It ignores one that does not fit.
	Resume(memory []float64)
}

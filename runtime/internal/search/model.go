package search

import (
	"github.com/sqgc/sqgc/runtime/internal/tape"
	"github.com/sqgc/sqgc/runtime/project"
)

// Replicates is the number of independent randomisations in a sample. Their spread measures its noise.
const Replicates = 8

// Confidence is the half-width of a 95% interval, in standard errors. Student's t for the replicates would be 2.36,
// but errors of quasi-random means are skewed where an integrand is unbounded; this covers exponential errors too.
const Confidence = 3.3

// MaxLinks bounds the entries of the rows' gradients, counted through the lets.
const MaxLinks = 1 << 27

// Certifier is a Method that stops by itself on the evidence of a gap. It sees more of a model than others do, asks for
// the Pattern itself, and gets a larger default limit.
type Certifier interface {
	Method
	Certify(p *Problem, m Model, clock Clock) (Reloader, error)
}

// Reloader is a Searcher that must be told of new data.
type Reloader interface {
	Searcher
	Reload() error
}

// Clock tells a Certifier of the limits that are not counts.
type Clock interface {
	// Halted reports whether time is up or the solve is cancelled. It is safe on any thread.
	Halted() bool
	// Measured tells observers of the latest gap.
	Measured(gap float64)
	// Branched tells them of the nodes solved, and of a lower bound or NaN.
	Branched(nodes int, bound float64)
	// EstimateLimit is the largest sample of a final estimate.
	EstimateLimit() int
}

// Sample is a fixed set of scenarios. A larger one holds every smaller one.
type Sample struct {
	// Replicates independent randomisations have Blocks blocks each.
	Replicates, Blocks int
	// Plain asks for independent draws in place of quasi-random points.
	Plain bool
	// Exact asks for every outcome with its probability, whatever the fields above say.
	Exact bool
	// Weighted asks for scenarios from the proposal of the latest Survey.
	Weighted bool
	// Width is the relative size of difference steps and smoothing kernels. Stretched widens the kernels until they
	// touch some scenario, so that a probability of 0 or 1 still has a slope.
	Width     float64
	Stretched bool
}

// Facts describe a model on its present data.
type Facts struct {
	// Work is the rough cost of one scenario in draws, and Entries counts the partial derivatives of an evaluation.
	Work, Entries int
	Streams       int
	// Outcomes is the size of the Exact sample, or 0 if there is none.
	Outcomes int
	// Rarest is the probability of the rarest stated outcome. Tail is the least share of scenarios in a CVaR or
	// beyond a quantile of the objective or the rows, and ReportedTail in any. Each is 1 where there is none.
	Rarest, Tail, ReportedTail float64
	// Additive and Maximize are as in the layout. Reports says that some statistic is only reported.
	Additive, Maximize, Reports bool
	// SampledReports says that the Exact sample serves only the objective and the rows, which need no draws.
	SampledReports bool
	// Cliffs says that the functions hold probabilities that Widen serves.
	Cliffs bool
	// Hinges says that they hold means that Straighten serves.
	Hinges bool
	// Kinked says that the functions may have kinks in the statistics, as the larger of two means has.
	Kinked bool
	// Quantiles says that the objective or a row reads a quantile.
	Quantiles bool
	// Combinatorial is that of the objective in the layout.
	Combinatorial bool
	// Recourse says that the Model is a Recourse too.
	Recourse bool
}

// Model evaluates a model on fixed samples. x must lie in the box. Values may come back as NaN or infinite.
type Model interface {
	Facts() *Facts
	// Sizes has each decision's typical size, or 0 where none is known. A method may improve it.
	Sizes() []float64
	// Link works out the pattern of the rows' gradients, unless it has more entries than the limit. Until it has,
	// evaluations leave J alone.
	Link(limit int) (project.Pattern, error)
	// Trace records the model's structure, and returns the objective and then the rows in functions, turned as in a
	// Point. It reports false for a model that states none, or whose outcomes cannot be enumerated.
	Trace(t *tape.Tape, limit int, functions []tape.Term) bool

	// Reach is the most spreads by which a probability that has a formula misses its distribution's median at x.
	// Widen multiplies those spreads, and 0 undoes that.
	Reach(x []float64) float64
	Widen(factor float64)
	// Straighten makes a parabola of each hinge whose mean has a formula, or undoes that.
	Straighten(on bool)

	// Splits reports whether the objective on a sample is the mean of those on its parts, as is its gradient.
	Splits() bool

	// Size is the number of scenarios in a sample.
	Size(s Sample) int
	// Evaluate writes the functions at x on a sample; their gradients only if derive.
	Evaluate(x []float64, s Sample, derive bool, out *Point)
	// Deviation writes how one replicate strays from the latest Evaluate, which must have been with gradients on all
	// Replicates. The mean square of the deviations estimates the variance of what Evaluate gave (the jackknife).
	Deviation(replicate int, out *Point)
	// Glance writes the functions at x from one batch, with the means and quantiles of the latest Evaluate.
	Glance(x []float64, batch Batch, out *Point)
	// Spend counts scenarios that were evaluated on a tape.
	Spend(scenarios int)
	Tolerances

	// DropBerths lets chance rows hold with no room for rounding until the solve ends, and reports whether any had some.
	DropBerths() bool

	// Survey fills Tails. It leaves the latest evaluation out of date.
	Survey(x []float64, r Survey)
	Tails() *Tails
	// Outliers writes the part of the objective's gradient that comes from the tails that the latest Survey found. It
	// reports false if it cannot.
	Outliers(x, gradient []float64) bool

	// Final is the latest estimate.
	Final() *Estimate
	// Estimate fills Final's intervals from scenarios that no search sees, and reports whether it got through them. If
	// not, Final is as before. With late it goes on after a limit, for as long as the grace lasts.
	Estimate(x []float64, s Sample, late bool) bool
	// Blank fills in what needs no scenario, and NaN for the rest.
	Blank(x []float64)
	// Conclude checks the rows by the estimate, and has the next one use new scenarios.
	Conclude(x []float64, tolerance float64)
}

// Tolerances judge a row at x, where it was last evaluated with the gradients j.
type Tolerances interface {
	// RowScale is the size of its terms.
	RowScale(row int, x, j []float64) float64
	// Allowance is how far it may be violated at a solution.
	Allowance(row int, x, j []float64, tolerance float64) float64
	// Chance is the stated probability, or its complement if that is smaller, where the row bounds one; else 0.
	Chance(row int) float64
}

// Estimate holds the objective, the rows' sides and the reports on scenarios that no search sees.
type Estimate struct {
	// The objective is as the model states it. Rows are turned so that they are at most zero.
	Objective            Interval
	Rows, Lefts, Reports []Interval
	// Violated is a row that the point violates, or -1.
	Violated int
	// Fresh says that nothing was evaluated since. Short says that a limit cut the sample below a size worth trusting.
	Fresh, Short bool
	// Remainder is the part of the objective's margin that no larger sample narrows. Doubted says that it, or a row's, is
	// beyond the tolerance.
	Remainder float64
	Doubted   bool
	Cautions
	// AlsoHeavy has the places of all statistics that rest on their deepest scenarios, beside the one in Cautions.
	AlsoHeavy []int
}

// Interval is a value and the half-width of its 95% interval.
type Interval struct {
	Value, Margin float64
	// Probability says that the true value lies within 0 and 1.
	Probability bool
}

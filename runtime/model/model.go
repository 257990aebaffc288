// Package model is the contract between generated solvers and the runtime. Of its names, only [DataError] is for
// other code: see docs/go-api.md for what is promised.
//
// A model keeps every number that depends on the decisions in one slice of values, whose positions are called slots:
// first the decisions, then in any order the lets, the statistics, the objective, the constraints and the reports.
// Generated code computes each slot from earlier ones and states its partial derivatives in them; the runtime
// applies the chain rule.
package model

// Version1 is referred to by every generated file, so that one written for another contract fails to compile.
const Version1 = true

// Model is a generated model with its data loaded and checked.
type Model interface {
	// Layout describes the model on its present data. The runtime reads it again after every change of data.
	Layout() *Layout
	// Bounds writes the bounds and starts of the decisions. They arrive as -Inf, +Inf and NaN (no start).
	Bounds(low, high, start []float64)
	// Prepare computes the slots that need only the decisions.
	Prepare(v []float64, d *Partials)
	// NewSampler allocates what one thread needs to evaluate scenarios.
	NewSampler() Sampler
	// Combine computes the remaining slots once the statistics are in v.
	Combine(v []float64, d *Partials)
}

// Reporter is a Model that leaves out of Prepare what only a result shows.
type Reporter interface {
	// Report computes those slots, after Prepare.
	Report(v []float64)
}

// Fuser is a Sampler that has a faster one of the same bits, which shares its memory and is used in its place.
type Fuser interface{ Fused() Sampler }

// Fastest returns a sampler's fused form if it has one.
func Fastest(s Sampler) Sampler {
	if f, ok := s.(Fuser); ok {
		return f.Fused()
	}
	return s
}

// Sampler evaluates the statistics on one block of scenarios. It reads v and leaves it unchanged.
type Sampler interface {
	Sample(v []float64, b *Block)
}

// Layout places a model's parts in the slots, and holds what the compiler and the data proved about them.
type Layout struct {
	Schema *Schema
	// Labels has each set's labels, or nil for a set whose members are only numbered; Sizes has their counts.
	Labels [][]string
	Sizes  []int

	Decisions int // slots 0 to Decisions-1
	Slots     int
	// Streams counts the independent random numbers of a scenario.
	Streams int
	// ShownStreams counts those after them, which only shown statistics draw.
	ShownStreams int
	// Sources has the first stream of each random quantity, and of each call of an extern.
	Sources []int

	Variables   []Family
	Lets        []Family // those that have slots
	Statistics  []Statistic
	Objective   Function // one slot, as the model states it
	Maximize    bool
	Constraints []Constraint
	Reports     []Family
	// Recourse is nil for a model with no recourse block.
	Recourse *Recourse

	Estimator Estimator
	// Smooth says that the true objective and constraints have no kink.
	Smooth bool
	// Separable says that the objective is a sum of terms that each read at most one decision.
	Separable bool
	// Additive says that every statistic is the mean of terms that each read at most one stream, or itself reads only one.
	Additive bool
	// Tame says that no statistic of the objective or the rows has a branch, or grows faster than its light-tailed draws.
	Tame bool
}

// Family is a named run of Count slots from First.
type Family struct {
	Name  string
	Doc   string
	Line  int // in the model's text
	First int
	Count int
	// Sets has, for each index, its set's place in Schema.Sets, or -1 for a range.
	Sets []int
	// Index has len(Sets) positions, counted from 1, for each slot. It is nil where the slots are all
	// combinations of the sets in row-major order.
	Index []int32
	// Probability says that the values, or a constraint's sides, are probabilities.
	Probability bool
	// Integer says that the decisions take only whole values.
	Integer bool
}

// Function is a family whose shape matters to the methods.
type Function struct {
	Family
	Form Form
	// Convex says that it is proved convex, in the direction it is minimised or bounded, on the present data.
	Convex bool
	// Unmet is the condition on the data that failed, where one did: "rate[s] >= 0".
	Unmet string
	// Combinatorial says that it has a local optimum for each choice of the discrete outcomes that lie beyond a quantile.
	Combinatorial bool
}

// Form classifies a function of the decisions.
type Form uint8

// The forms, from the simplest. Only the last holds statistics.
const (
	Linear Form = iota
	Separable
	General
	Statistical
)

// Constraint is a family of rows. Each row's slot holds left minus right, with that difference's partials.
type Constraint struct {
	Function
	Sense Sense
	// Left is the first of Count more slots, with no partials, that hold the left sides.
	Left int
	// Stated is 0 unless the rows are posed in another form than the model's. It is then the first of three more runs of
	// Count slots: the stated left sides, those less the right sides, and how far a posed right side moves with a stated one.
	Stated int
	// Bare marks posed rows that whole decisions meet exactly, so that room for rounding would cost a whole unit.
	Bare bool
	// Integrated marks rows with a statistic that the model has as a formula.
	Integrated bool
	// LowerSide marks the lower side of the constraint before it, which has two. A result shows them as one.
	LowerSide bool
}

// Sense is a constraint's comparison.
type Sense uint8

// The comparisons.
const (
	AtMost Sense = iota
	AtLeast
	Exactly
)

// Statistic is a family of slots that the runtime fills from scenarios. A slot that no scenario reaches holds 0.
type Statistic struct {
	Family
	Kind Kind
	// Report marks statistics that only reports use. They have no partials.
	Report bool
	// Inner marks means that scenarios read. They are found first, on a pass of their own.
	Inner bool
	// Shown marks the argument of a statistic that the model has as a formula. It is drawn only for an Observer, and its
	// slot stays empty. Whole says that the objective is its mean.
	Shown, Whole bool
}

// Kind is a kind of statistic.
type Kind uint8

// The statistics. Prob is the mean of zeros and ones.
const (
	Mean Kind = iota
	Prob
	Variance
	CVaR
	Quantile
)

// Estimator is how gradients are estimated.
type Estimator uint8

// The estimators. With Differences and SPSA a Sampler states no partials.
const (
	Pathwise Estimator = iota
	Score
	Smoothing
	Differences
	SPSA
)

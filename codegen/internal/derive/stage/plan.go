// Package stage decides when each part of a model is computed: on load, once for each point that the solver tries,
// for each block of scenarios, or once the statistics are known.
package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// Plan is a model sorted by stage.
type Plan struct {
	// Model is what is computed, and Written what the user wrote. They differ where statistics were integrated.
	Model, Written *graph.Model
	Facts          *graph.Facts
	Builder        *expr.Builder

	// Load has every declaration in the order of the text: it computes the params and their lets, and checks the rest.
	Load []Step
	// Groups are the lists of members that load makes after that, each from a row of keys.
	Groups []*Definition
	// Derived is what load computes last: hoisted values, tables of probabilities, factors and shapes.
	Derived []*Definition
	// Extents are the contexts whose last frame is a range that some array has as an axis.
	Extents [][]expr.Frame
	// Streams has the random streams of each draw and call. They are numbered group by group.
	Streams []*expr.Array
	// Spread is what the model needs to be smooth.
	Spread []Condition

	Variables []*Variable
	// Prepare and Combine have the lets with slots, and Tables the random values that are not inlined.
	Prepare, Tables, Combine []Step
	// ShownTables has the tables that only a report draws.
	ShownTables          []Step
	Statistics           []*Statistic
	Objective            *Function
	Constraints, Reports []*Function
	// Recourse is nil for a model with no recourse block.
	Recourse *Recourse
	// Audit has the random draws and lets, to be shown one by one. ShownAudit has those that only a report draws.
	Audit, ShownAudit []Step

	// Names has the model's names for the expressions that were inlined.
	Names map[*expr.Expr]string
}

// Step is one definition, or those of a for block, which are computed in turn for each Time.
type Step struct {
	Time        *expr.Var
	Definitions []*Definition
}

// Definition gives Array the Value at each point of Frames. On load either may be nil.
type Definition struct {
	Place
	Array  *expr.Array
	Frames []expr.Frame
	Value  *expr.Expr
	// Before is checked before the value is computed, and After afterwards.
	Before, After []Check
	// Report marks what only reports use.
	Report bool
	// Shown marks those of them that only a report's histograms draw.
	Shown bool
	// Integrals has the tables of integrals that the Value reads, each after those that it reads itself.
	Integrals []*Definition
	// Total demands of a table of probabilities that they sum to 1.
	Total bool
}

// Place is what an error names.
type Place struct {
	Name   string
	Line   int
	Labels []Label
}

// Label is a position in a set, or in a range where Set is nil. With no Position it is the whole set.
type Label struct {
	Set      *graph.Set
	Position *expr.Expr
}

// Check is a condition on the data with the text for its failure, or else further checks within a frame.
type Check struct {
	Holds  *expr.Expr
	Format string
	Args   []*expr.Expr

	Frame  expr.Frame
	Within []Check
}

// Variable is a decision. Each of its values may be nil.
type Variable struct {
	Array            *expr.Array
	Frames           []expr.Frame
	Low, High, Start *expr.Expr
	// Table holds the starts where the model lists them, and Start reads it.
	Table *expr.Array
}

// Statistic is an array of slots that scenarios fill. Its Value is what the statistic is taken of.
type Statistic struct {
	Definition
	Op    graph.Op
	Level *expr.Expr
	// Inner marks a mean that scenarios read.
	Inner bool
	// Whole marks a shown value whose mean is the objective.
	Whole bool
	// Tables are the steps of Plan.Tables that it reads, directly or not, in their order.
	Tables []int
}

// Function is the objective, a constraint or a report, with one slot for each point of its Frames that is reached.
type Function struct {
	Definition
	Doc   string
	Right *expr.Expr // of a constraint, whose Value is the left side
	// Stated has what a result shows of a posed constraint.
	Stated []*Function
	// LowerSide marks the lower side of the constraint before.
	LowerSide bool
	// Probability marks a function whose values are probabilities.
	Probability bool
	// Integrated marks a constraint whose statistics are all formulas.
	Integrated bool
	// Late marks a function that needs the statistics.
	Late   bool
	Convex []Condition
}

// Condition is a fact that the compiler's proofs assume of the data: Holds, or else that a table is Semidefinite.
type Condition struct {
	Holds        *expr.Expr
	Semidefinite *expr.Array
	Text         string
}

// Functions lists the objective, the constraints, the reports and the stated parts of constraints.
func (p *Plan) Functions() []*Function {
	all := append(append([]*Function{p.Objective}, p.Constraints...), p.Reports...)
	for _, c := range p.Constraints {
		all = append(all, c.Stated...)
	}
	return all
}

// Only returns a step with just the definitions that pass a test.
func (s Step) Only(test func(*Definition) bool) Step {
	s.Definitions = slices.DeleteFunc(slices.Clone(s.Definitions), func(d *Definition) bool { return !test(d) })
	return s
}

// Lets lists the lets that have slots.
func (p *Plan) Lets() []*Definition { return append(Definitions(p.Prepare), Definitions(p.Combine)...) }

// Definitions lists what the steps define.
func Definitions(steps []Step) (all []*Definition) {
	for _, step := range steps {
		all = append(all, step.Definitions...)
	}
	return all
}

// Loops lists the variables that the frames bind.
func Loops(frames []expr.Frame) (vars []*expr.Var) {
	for _, frame := range frames {
		if frame.Var != nil {
			vars = append(vars, frame.Var)
		}
	}
	return vars
}

// Dense reports whether the frames reach all combinations of some sets.
func Dense(frames []expr.Frame) bool {
	for _, frame := range frames {
		if frame.Var == nil || frame.Var.Set == nil {
			return false
		}
	}
	return true
}

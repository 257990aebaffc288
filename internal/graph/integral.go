package graph

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
)

// Integral is a statistic of one random variable Y that the runtime computes exactly. The Args of its node are its
// inputs, and then the shapes of Y.
type Integral struct {
	Kind IntegralKind
	// Law is the family of Y, in standard form: with no location or scale.
	Law    Distribution
	Inputs int
	// Term, where the kind has one, is written in Variate and Argument nodes.
	Term *Node
	// Name is that of the draw, and Span that of the term in the model's text.
	Name string
	Span diag.Span

	// Moved lists the arguments that it has derivatives in.
	Moved []int
	// Kinked says that decisions may meet a kink whatever the data, and Jumps that they may meet a jump.
	Kinked, Jumps bool
	// Steps says that the term jumps as Y varies, so that it is continuous in the decisions only while Y has spread.
	Steps bool
}

// Varies reports whether Y or a decision moves a part of the Term.
func (i *Integral) Varies(part *Node) (varies bool) {
	Walk(func(n *Node) bool {
		varies = varies || n.Op == Variate || n.Op == Argument && slices.Contains(i.Moved, int(n.Value))
		return !varies
	}, part)
	return varies
}

// IsLogConcave reports whether the density is so, whatever the arguments.
func (d Distribution) IsLogConcave() bool {
	return d == Normal || d == TruncNormal || d == Uniform || d == Triangular || d == Gumbel
}

// IntegralKind is what an Integral computes.
type IntegralKind uint8

// The kinds, each with its inputs.
const (
	MeanMax      IntegralKind = iota // a1, b1, a2, b2: E[max(a1 + b1*Y, a2 + b2*Y)]
	ProbAbove                        // a, b: prob(a + b*Y > 0)
	ProbAtLeast                      // a, b: prob(a + b*Y >= 0)
	LogAtLeast                       // a, b, floor: the logarithm of that, continued along its tangent below the floor
	LineQuantile                     // b, level: quantile(level, b*Y)
	LineCVaR                         // b, level: cvar(level, b*Y)
	TermMean                         // those of the Term
	TermQuantile                     // those of the Term, and the level
	TermCVaR                         // likewise
)

// String returns the runtime's name for the kind.
func (k IntegralKind) String() string {
	return [...]string{"MeanMax", "Above", "AtLeast", "LogAtLeast", "LineQuantile", "LineCVaR", "Mean", "Quantile", "CVaR"}[k]
}

// Outcome is a random value that a report may draw, though the solver has no need to: the argument of a statistic
// as the model states it.
type Outcome struct {
	// Name and Span are those of the statement, and Op is the statistic.
	Name  string
	Span  diag.Span
	Op    Op
	Value *Node
	// Whole says that the objective is the mean of the value.
	Whole bool
}

// Stated is a row as the model states it, where the solver is given an equivalent one.
type Stated struct {
	Left, Right *Node
	// Rate is how far the equivalent row's right side moves for each unit that the stated one does.
	Rate *Node
	// Bare says that the equivalent row must keep no room for rounding.
	Bare bool
}

// Integration is what exact integration made of a model.
type Integration struct {
	// Model has formulas in the place of statistics. It is what code is generated from.
	Model *Model
	// Judged is the model as written, but with its chance rows as they are posed. Equal has, for some of its
	// statistics, values that they equal. Curvature is read from these, since a formula hides it.
	Judged *Model
	Equal  map[*Node]*Node
	// Searched lists the integrals of the objective and the constraints.
	Searched []*Integral
	// Outcomes has what a report draws in the place of the statistics.
	Outcomes []Outcome
	// Statistics says what became of each, in the order of the text.
	Statistics []Treatment
}

// Treatment is what became of a statistic.
type Treatment struct {
	Span diag.Span
	// Exact says that some of it has a formula, and Rest is the first term that has none, if there is one.
	Exact bool
	Rest  *Node
}

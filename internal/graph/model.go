package graph

import "github.com/sqgc/sqgc/internal/diag"

// Model is a checked model. Every list is in the order of the text.
type Model struct {
	Name, Doc   string
	Source      *diag.Source
	Sets        []*Set
	Symbols     []*Symbol
	Objective   Objective
	Constraints []*Constraint
	Reports     []*Report
	Method      Method
}

// Set is an ordered set. Size is 0 where the data decides it; Labels is nil unless the model lists them.
type Set struct {
	Name, Doc string
	Size      int
	Labels    []string
	Span      diag.Span
}

// Kind is the statement that declared a symbol.
type Kind uint8

// The kinds of symbol.
const (
	Param Kind = iota
	Var
	Random
	Let
	Extern
	Recourse // the value of a recourse block
	Response // a var of one
)

// Symbol is a named, possibly indexed value.
type Symbol struct {
	Kind      Kind
	Name, Doc string
	Span      diag.Span // of the name
	Depends   Depends   // an extern depends on chance; the lets of a block are settled together

	// Indexes has one entry a dimension, each over a set. Low, High, Formula and Args may use them.
	Indexes []*Index
	// Low and High are a var's bounds or a param's range; nil where there is none.
	Low, High *Node
	// Whole marks a var that takes only whole values.
	Whole bool
	// Formula is a let's value, a param's default or a var's start. Table, in row-major order with the
	// sizes Shape, stands in its place where the model gives a literal table.
	Formula *Node
	Table   []float64
	Shape   []int
	// Member is the set whose positions a param or a choice holds.
	Member *Set
	// Block is the for block of a let. Its Index is the very one among the let's Indexes.
	Block *Block
	// Programme is the recourse block that the symbol is the value of, or a var or a let of.
	Programme *Programme

	// Distribution and Args describe a draw. A vector or matrix argument is a Ref with Whole among its Args,
	// also where the model names the whole table. Choice has its weights in Args, or no Args.
	Distribution Distribution
	Args         []*Node

	// Inputs are an extern's arguments.
	Inputs []Input
}

// Block is a for statement: its lets are evaluated in order for each value of Index.
type Block struct {
	Index *Index
	Lets  []*Symbol
}

// Input is one argument of an extern.
type Input struct {
	Name   string
	Vector bool
}

// Distribution is a family of draws, by its name in the language.
type Distribution string

// The distributions.
const (
	Uniform     Distribution = "uniform"
	Normal      Distribution = "normal"
	LogNormal   Distribution = "lognormal"
	Exponential Distribution = "exponential"
	Gamma       Distribution = "gamma"
	Weibull     Distribution = "weibull"
	Beta        Distribution = "beta"
	Triangular  Distribution = "triangular"
	Student     Distribution = "student"
	TruncNormal Distribution = "truncnormal"
	PERT        Distribution = "pert"
	Pareto      Distribution = "pareto"
	Gumbel      Distribution = "gumbel"
	Geometric   Distribution = "geometric"
	NegBinomial Distribution = "negbinomial"
	Bernoulli   Distribution = "bernoulli"
	Binomial    Distribution = "binomial"
	Poisson     Distribution = "poisson"
	Discrete    Distribution = "discrete"
	MVNormal    Distribution = "mvnormal" // drawn whole over the symbol's last index
	Choice      Distribution = "choice"
)

// IsCount reports whether the family's draws are whole numbers with a formula for their probabilities.
func (d Distribution) IsCount() bool {
	return d == Bernoulli || d == Binomial || d == Poisson || d == Geometric || d == NegBinomial
}

// Objective is what the model optimises.
type Objective struct {
	Maximize bool
	Value    *Node
	Doc      string
	Span     diag.Span
}

// Sense is a constraint's comparison.
type Sense uint8

// The comparisons.
const (
	AtMost Sense = iota
	AtLeast
	Exactly
)

// Constraint is one row for each point of Domain, which has no Indexes for a single row.
type Constraint struct {
	Name, Doc   string
	Domain      Domain
	Left, Right *Node
	Sense       Sense
	// LowerSide marks the lower side of the constraint before it, which has two.
	LowerSide bool
	// Stated, where set, is the row that this one is posed for.
	Stated *Stated
	Span   diag.Span
}

// Report is a value estimated at the solution, for each point of Domain.
type Report struct {
	Name, Doc string
	Domain    Domain
	Value     *Node
	Span      diag.Span
}

// Method is the method statement, or a value within it: uryasev(a = 2) has a Name and Options,
// last(10) a Name and a Number, 0.5 only a Number, true only a Name. With no statement the Name is "auto".
// Spans are zero where the method came from the command line.
type Method struct {
	Name    string
	Number  float64
	Options []Option
	Span    diag.Span
}

// Option is one name = value of a method.
type Option struct {
	Name  string
	Value Method
}

// Option returns the value given for a name.
func (m Method) Option(name string) (Method, bool) {
	for _, option := range m.Options {
		if option.Name == name {
			return option.Value, true
		}
	}
	return Method{}, false
}

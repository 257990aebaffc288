// Package expr is the form of expressions that derivation works on: hash-consed, so that equal means identical,
// and simplified as they are built.
package expr

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// The operations beyond those of the graph. Of those, If has a condition that decisions or chance can change, so both
// its sides are computed, and a reduction has one loop: its Args are the body, and then the two ends of a range or
// the group that narrows a set.
const (
	Branch   graph.Op = iota + 128 // an If on params and indexes, of which only one side is reached
	Local                          // a value that the generated code holds in Var
	Frozen                         // Args[0], with no derivative
	Stream                         // the number of the random stream of Array at Args
	Variate                        // the method Name of a block, of the stream Args[0] or, for Density, of a margin
	Quantile                       // the function Name of package sample, of a uniform and parameters, which Array may have prepared
	Cached                         // Args[1], kept by the runtime under the stream Args[0]
	Scored                         // the discrete draw Args[0], whose log-likelihood has the derivative of Args[1]
	Gather                         // Array's elements at the offset Args[0] plus the random offsets Args[1]
	Checked                        // the position Args[0] in Set, with which the scenarios Args[1] read the array Name on the line Value
	Row                            // the vector of Args[0] for each Var
	Slope                          // the derivative of the integral Args[0] in its argument number Value
	Fold                           // the vector operation Name, which turns blocks into a number

	// A linear programme is made of statements, with Sum and Branch for their loops and guards.
	Optimum   // the value of the programme Args[0] that the other Args state
	Solution  // of the programme Args[1], whose value is Args[0], in the column Args[2]
	Sequence  // the statements Args, in order
	Statement // the call Name: of row Value at the positions Args, or with the number Args[0], which decisions move if Args[1], for the column Args[2]
)

// Traits say what an expression holds, at any depth unless noted.
type Traits uint16

// The traits.
const (
	Vector      Traits = 1 << iota // it has a value for each scenario
	Active                         // it has a derivative
	Integer                        // it can be computed in Go's int
	Unsafe                         // it may be computed only where the model reaches it
	Wild                           // it may be NaN or infinite
	Timed                          // a let of a for block
	Looped                         // a reduction
	Costly                         // a transcendental function
	Tabled                         // a random let or draw, by name
	Likelihood                     // a Scored draw
	External                       // a call
	Statistic                      // a statistic
	RandomIndex                    // a random index that may be out of range
)

// Expr is an immutable operation. Its ID is greater than those of its operands.
type Expr struct {
	Op    graph.Op
	Args  []*Expr
	Value float64
	Name  string
	Var   *Var
	Set   *graph.Set
	Array *Array
	// Integral is that of an Integrated expression, whose Array is then its table, if it has one.
	Integral *graph.Integral

	ID      int
	Depends graph.Depends
	Traits  Traits
	// Size counts the operations of the expression written out as a tree, up to a limit.
	Size int
	// Free lists the variables that it reads and does not bind.
	Free []*Var
	// Base is the continuous variate that it is an affine function of, if there is one.
	Base *Expr
}

// Var is a loop variable, over Set or over a range, or a local value.
type Var struct {
	Name string
	Set  *graph.Set
}

// Frame is a loop over Var, from From to To if that has no set, or else the condition Guard.
type Frame struct {
	Var      *Var
	From, To *Expr
	Among    *Expr // the members of the set that the loop keeps to, if not all
	Guard    *Expr
}

// Storage is where an array is kept.
type Storage uint8

// The kinds of storage.
const (
	Data    Storage = iota // numbers known on load
	Slots                  // among the values that depend on decisions
	Blocks                 // a block of scenarios for each element
	Normals                // likewise, drawn whole
	Streams                // random streams
	Picks                  // tables of probabilities
	Factors                // factored covariances
	Shapes                 // prepared quantile functions, all in one value
	Groups                 // lists of members
	Columns                // nothing: only its offsets count, among a programme's columns or a block's programmes
	Extern                 // a function of the user's
)

// Array is a named value with an element for each point of its axes.
type Array struct {
	Name    string
	Line    int
	Storage Storage
	Axes    []*Var
	Symbol  *graph.Symbol // nil where the compiler made the array
	Member  *graph.Set    // the set whose positions it holds
	Depends graph.Depends
	Traits  Traits // of a reference to it

	// Streams of one shape are interleaved: this array is number Place among the Width of its Group.
	Group        *Array
	Place, Width int
	// Shown marks streams that only a report draws.
	Shown bool
}

// Is reports whether the expression has any of the traits.
func (e *Expr) Is(some Traits) bool { return e.Traits&some != 0 }

// Static reports whether params and indexes alone decide the value.
func (e *Expr) Static() bool { return e.Depends == 0 }

// Equals reports whether the expression is a given constant.
func (e *Expr) Equals(c float64) bool { return e.Op == graph.Const && e.Value == c }

// Reads reports whether a variable is free in the expression.
func (e *Expr) Reads(v *Var) bool { return slices.Contains(e.Free, v) }

// Loop returns the loop of a reduction or a row.
func (e *Expr) Loop() Frame {
	switch len(e.Args) {
	case 2:
		return Frame{Var: e.Var, Among: e.Args[1]}
	case 3:
		return Frame{Var: e.Var, From: e.Args[1], To: e.Args[2]}
	}
	return Frame{Var: e.Var}
}

// Binds reports whether the expression is a loop over its Var.
func (e *Expr) Binds() bool { return e.Op.IsReduction() || e.Op == Row }

// Member returns the set that the expression is a position in whatever the data, or nil.
func (e *Expr) Member() *graph.Set {
	switch e.Op {
	case graph.Position:
		return e.Var.Set
	case graph.Ref, Gather:
		return e.Array.Member
	case graph.Count, Variate, Checked:
		return e.Set
	}
	return nil
}

// Within reports whether the expression is, whatever the data, a position on an axis.
func (e *Expr) Within(axis *Var) bool {
	switch {
	case axis.Set == nil:
		return e.Op == graph.Position && e.Var == axis
	case e.Op == graph.Const:
		return e.Is(Integer) && e.Value >= 1 && e.Value <= float64(max(axis.Set.Size, 1))
	}
	return e.Member() == axis.Set
}

// Walk calls visit once for each expression within e that has any of the traits, operands first.
// With no traits it visits all.
func Walk(e *Expr, some Traits, seen map[*Expr]bool, visit func(*Expr)) {
	if seen[e] || some != 0 && !e.Is(some) {
		return
	}
	seen[e] = true
	for _, arg := range e.Args {
		Walk(arg, some, seen, visit)
	}
	visit(e)
}

// Package graph is the checked model as an expression graph that keeps its loops.
// The checker builds it; analysis, differentiation and code generation read it.
package graph

import "github.com/sqgc/sqgc/internal/diag"

// Op is what a node computes.
type Op uint8

// The operations. Every value is a float64: an index is its position from 1, and a condition is 0 or 1.
const (
	Const    Op = iota // Value
	Position           // the current value of Index
	Count              // the size of Set
	Ref                // Symbol at the positions Args
	Whole              // the ":" of table[r, :], over Set; only among the Args of a Ref passed as a vector

	Neg
	Add
	Sub
	Mul
	Div
	Pow
	Min
	Max
	Hypot
	Abs
	Sqrt
	Exp
	Log
	Log1p
	Sin
	Cos
	Tanh
	Lgamma
	Erf
	NormCDF
	NormInv
	Floor
	Ceil

	Less
	LessEq
	Equal
	NotEqual
	And // the second operand is reached only where the first holds
	Or  // the second operand is reached only where the first fails
	Not
	If // Args are condition, then, else

	// Reductions of Args[0] over Domain.
	Sum
	Prod
	Least
	Greatest
	Norm

	// Statistics of Args[0]. CVaR and Quantile have their level in Args[1].
	Mean
	Variance
	CVaR
	Quantile
	Prob

	Call // the extern Symbol applied to Args

	// Only integration makes these.
	Integrated  // the node's Integral of Args
	Variate     // the Y of an Integral, within its Term
	Argument    // its argument number Value, likewise
	Nonnegative // Args[0], which only a rounding can take below 0

	// Only differentiation makes these.
	Sign
	Digamma
	Ratio // a/b, but 0 where b is 0
	Chain // a*b, but 0 where a is 0 whatever b is
)

// IsReduction reports whether the operation loops over a Domain.
func (op Op) IsReduction() bool { return op >= Sum && op <= Norm }

// IsStatistic reports whether the operation turns a random value into a number.
func (op Op) IsStatistic() bool { return op >= Mean && op <= Prob }

// IsCondition reports whether the operation yields 0 or 1.
func (op Op) IsCondition() bool { return op >= Less && op <= Not }

// Depends says what a value varies with, through lets too.
type Depends uint8

// What a value can vary with.
const (
	OnDecision  Depends = 1 << iota
	OnChance            // a statistic clears it
	OnStatistic         // set by a statistic
)

// Has reports whether any of the given dependencies is present.
func (d Depends) Has(some Depends) bool { return d&some != 0 }

// Node is one operation. Nodes are immutable and may be shared, so a walk must remember what it has seen.
type Node struct {
	Op       Op
	Args     []*Node
	Value    float64
	Index    *Index
	Set      *Set
	Symbol   *Symbol
	Domain   *Domain
	Integral *Integral
	Depends  Depends
	Span     diag.Span
}

// Index is a loop variable. It runs over Set, or from From to To inclusive where Set is nil.
type Index struct {
	Name     string // empty where the model gave none, as in x[item]
	Set      *Set
	From, To *Node
	Span     diag.Span
}

// Domain is nested loops, outermost first, and the condition on them. Where may be nil and uses only params and indexes.
type Domain struct {
	Indexes []*Index
	Where   *Node
}

// New completes a node with what its operands and symbol depend on.
func New(n Node) *Node {
	for _, arg := range n.Args {
		n.Depends |= arg.Depends
	}
	if n.Symbol != nil {
		n.Depends |= n.Symbol.Depends
	}
	if n.Op.IsStatistic() {
		n.Depends = n.Depends&^OnChance | OnStatistic
	}
	return &n
}

// IsProbability reports whether a value is a probability or its complement, also through lets.
func (n *Node) IsProbability() bool {
	switch n.Op {
	case Ref:
		return n.Symbol.Kind == Let && n.Symbol.Block == nil && n.Symbol.Formula.IsProbability()
	case Sub:
		return n.Args[0].Op == Const && n.Args[0].Value == 1 && n.Args[1].IsProbability()
	}
	return n.Op == Prob || n.Op == Mean && n.Args[0].Op.IsCondition()
}

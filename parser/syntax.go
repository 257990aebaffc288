// Package parser turns the text of a model into a syntax tree, and formats it.
//
// The scanner makes tokens and mends spellings from other languages. The
// tokens are cut into statements at their keywords, so that one mistake spoils
// one statement. A participle grammar that never backtracks reads each
// statement, and its result is shaped into the tree of this file.
//
// It is a part of the compiler. Other code should not import it, since any release may change it.
package parser

import "github.com/sqgc/sqgc/internal/diag"

// Node is the part that every statement and expression has.
type Node struct{ Span diag.Span }

// At returns the text that the node covers.
func (n Node) At() diag.Span { return n.Span }

// File is a parsed model.
type File struct {
	Statements []Statement
	// Abandoned is set when a limit stopped the parser; Statements is then empty.
	Abandoned bool
}

// Statement is one of the types below that embed Head.
type Statement interface{ Header() *Head }

// Head is what statements have in common.
type Head struct {
	Node
	Keyword string
	// Doc is the comment above and beside the statement, without "#".
	Doc string
	// Name is nil in an objective, a method and a broken statement.
	Name *Name
	// Dims is the index part: each a set's *Name or a *Binder, if the model is right.
	Dims []Expr
}

// Header returns h.
func (h *Head) Header() *Head { return h }

// The statements. An optional part that is absent is nil.
type (
	// Model is "model name".
	Model struct{ Head }
	// Set is "set name = value".
	Set struct {
		Head
		Value Expr
	}
	// Param is "param name[dims] in domain = default".
	Param struct {
		Head
		Domain, Default Expr
	}
	// Var is "var name[dims] in bounds integer start value".
	Var struct {
		Head
		Bounds, Start Expr
		// Kind is the word "integer" or "binary", or empty.
		Kind Name
	}
	// Random is "random name[dims] ~ distribution".
	Random struct {
		Head
		Distribution Expr
	}
	// Let is "let name[dims] = value".
	Let struct {
		Head
		Value Expr
	}
	// For is "for name in set { body }". The body holds *Let and *Broken.
	For struct {
		Head
		Set  Expr
		Body []Statement
	}
	// Recourse is "recourse name[dims] { body }". The body holds *Var, *Let, *Constraint, *Objective and *Broken.
	Recourse struct {
		Head
		Body []Statement
	}
	// Extern is "extern name(args)".
	Extern struct {
		Head
		Args []Expr
	}
	// Objective is "minimize value" or "maximize value".
	Objective struct {
		Head
		Value Expr
	}
	// Constraint is "subject to name[dims]: relation".
	Constraint struct {
		Head
		Relation Expr
	}
	// Report is "report name[dims] = value".
	Report struct {
		Head
		Value Expr
	}
	// Method is "method choice".
	Method struct {
		Head
		Choice *Setting
	}
	// Broken stands for a statement whose error was reported. Names are those
	// that it may have meant to declare.
	Broken struct {
		Head
		Names []string
	}
)

// Setting is a method or the value of an option: a word with its own options, or a number.
type Setting struct {
	Node
	// Word is nil for a number.
	Word    *Name
	Number  float64
	Options []Option
}

// Option is "name = value"; Name is nil in "last(10)".
type Option struct {
	Name  *Name
	Value *Setting
}

// Expr is one of the types below that embed Node.
type Expr interface{ At() diag.Span }

// Operator is a sign or word such as "+" or "and".
type Operator struct {
	Node
	Text string
}

// The expressions.
type (
	// Number is a literal or "inf". Within a table of plain numbers it may be negative.
	Number struct {
		Node
		Value float64
	}
	// Name is an identifier in Unicode normal form C.
	Name struct {
		Node
		Text string
	}
	// Label is a quoted label, without its quotes.
	Label struct {
		Node
		Text string
	}
	// List is "[a, b]": a table, an interval or a set's labels.
	List struct {
		Node
		Items []Expr
	}
	// Index is "name[subscripts]".
	Index struct {
		Node
		Name       *Name
		Subscripts []Expr
	}
	// Call is "name(args)" or "E[arg]".
	Call struct {
		Node
		Name *Name
		Args []Expr
	}
	// Paren is "(inner)".
	Paren struct {
		Node
		Inner Expr
	}
	// Unary is "-x", "+x" or "not x".
	Unary struct {
		Node
		Operator Operator
		Operand  Expr
	}
	// Chain is two or more operands joined by operators of one precedence, so
	// that a long sum is wide and not deep. A chain of "^" has two operands.
	Chain struct {
		Node
		Operands  []Expr
		Operators []Operator
	}
	// If is "if cond then a else b".
	If struct {
		Node
		Cond, Then, Else Expr
	}
	// Binder is "variable in domain where cond". Domain is nil in "t where cond".
	Binder struct {
		Node
		Variable      *Name
		Domain, Where Expr
	}
	// Colon is the ":" of "table[r, :]".
	Colon struct{ Node }
	// Bad stands for an expression whose error was reported.
	Bad struct{ Node }
)

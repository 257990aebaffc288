// Package ir stands between differentiation and emission: typed operations on blocks of scenarios, the small part of Go
// that surrounds them, and the passes over both. Variables and fields have hints instead of names, and blocks have no
// storage until [Finish] gives them some.
package ir

import "github.com/sqgc/sqgc/internal/graph"

// Var is a local variable.
type Var struct {
	Hint string
	// Type is Block or Bool where the variable is one.
	Type Type
	// Named marks a value that the model names, which keeps its own line.
	Named bool
	// Pinned marks a variable that is assigned again, or whose value would differ if it were computed later.
	Pinned bool
}

// Field is a field or a method of the generated model, or of its sampler.
type Field struct {
	Hint    string
	Type    Type
	Sampler bool
}

// Type is the type of a field, a variable or an operand.
type Type uint8

// The types.
const (
	Int Type = iota
	Float
	Bool
	Block // a pointer to one
	Floats
	Blocks
	Range
	Picks
	Factors
	Shapes
	Normals
	Groups
	Integral
	Method
	Programme
	Record // a pointer to the first of a sweep's numbers
)

// Kind is a kind of expression.
type Kind uint8

// The expressions.
const (
	Number   Kind = iota // the float Value
	Integer              // the int Value
	String               // the literal Text
	Word                 // the identifier Text, of Package if that is set
	Local                // Var
	Member               // Field of the receiver
	Extern               // the user's function for Symbol
	Selector             // Args[0].Text
	Index                // Args[0][Args[1]]
	Tail                 // Args[0][Args[1]:]
	Unary                // Text Args[0]
	Binary               // Args[0] Text Args[1]
	Call                 // Args[0](Args[1:]...)
	List                 // a slice of Args, whose type is Text
	Scratch              // the address of the scratch block reserved for Var, which is number Value
	Make                 // Args[0] new elements of the field type Value
	Routine              // the assembly of Loop
	Vector               // Operation on Args, which have the Types
)

// Expr is an expression.
type Expr struct {
	Kind          Kind
	Text, Package string
	Value         float64
	Var           *Var
	Field         *Field
	Symbol        *graph.Symbol
	Operation     Op
	Loop          *Loop
	Args          []*Expr
	Types         []Type
	// Part, unless 0, numbers the part of a table that a pointer points into. Parts do not overlap.
	Part int
}

// Action is a kind of statement.
type Action uint8

// The statements.
const (
	Define  Action = iota // Var := X, or Var, Second := X
	Reserve               // the same, and Var has a scratch block for as long as it is read
	Declare               // var Var, of its Type
	Compute               // the block Target gets the Vector X
	Assign                // Target Text X, where Text is = or +=
	Do                    // X
	If                    // if X { Body } else { Else }; with Var, if Var := Target; X
	Each                  // for Var := range X { Body }
	Among                 // for _, Var := range X { Body }
	Back                  // like Each, from the last
	Through               // for Var := Target; Var <= X; Var++ { Body }
	Return                // return X, which may be nil
	Comment               // Text
)

// Stmt is a statement.
type Stmt struct {
	Action      Action
	Var, Second *Var
	Target, X   *Expr
	Text        string
	Body, Else  []*Stmt
	// Writes is the variable that is the statement's only effect. It is dropped if nothing reads that.
	Writes *Var
}

// Func is the body of a method.
type Func struct {
	Body []*Stmt
	// Scratch counts the scratch blocks that it needs, with those before its first.
	Scratch int
	// Loops are the fused loops that it calls.
	Loops []*Loop
}

// Num returns a float constant.
func Num(value float64) *Expr { return &Expr{Kind: Number, Value: value} }

// Whole returns an int constant.
func Whole(value int) *Expr { return &Expr{Kind: Integer, Value: float64(value)} }

// Text returns a string constant.
func Text(text string) *Expr { return &Expr{Kind: String, Text: text} }

// Id returns a builtin or a parameter.
func Id(name string) *Expr { return &Expr{Kind: Word, Text: name} }

// Of returns a name from a package of the runtime or the standard library.
func Of(pkg, name string) *Expr { return &Expr{Kind: Word, Package: pkg, Text: name} }

// Use returns the variable's value.
func (v *Var) Use() *Expr { return &Expr{Kind: Local, Var: v} }

// Scratch returns the address of the block reserved for the variable.
func (v *Var) Scratch() *Expr { return &Expr{Kind: Scratch, Var: v} }

// Use returns the field's value.
func (f *Field) Use() *Expr { return &Expr{Kind: Member, Field: f} }

// Dot selects a field or a method.
func (e *Expr) Dot(name string) *Expr { return &Expr{Kind: Selector, Text: name, Args: []*Expr{e}} }

// At indexes a slice.
func (e *Expr) At(index *Expr) *Expr { return &Expr{Kind: Index, Args: []*Expr{e, index}} }

// From drops a slice's first elements.
func (e *Expr) From(index *Expr) *Expr {
	if index.Kind == Integer && index.Value <= 0 {
		return e
	}
	return &Expr{Kind: Tail, Args: []*Expr{e, index}}
}

// Call calls a function.
func (e *Expr) Call(args ...*Expr) *Expr { return &Expr{Kind: Call, Args: append([]*Expr{e}, args...)} }

// Op applies a binary operator.
func (e *Expr) Op(op string, right *Expr) *Expr {
	return &Expr{Kind: Binary, Text: op, Args: []*Expr{e, right}}
}

// Prefix applies a unary operator.
func Prefix(op string, e *Expr) *Expr { return &Expr{Kind: Unary, Text: op, Args: []*Expr{e}} }

// Split parts an int expression into a constant and the rest, which is nil if there is none.
func (e *Expr) Split() (rest *Expr, constant int) {
	switch {
	case e.Kind == Integer:
		return nil, int(e.Value)
	case e.Kind == Binary && e.Text == "+" && e.Args[1].Kind == Integer:
		return e.Args[0], int(e.Args[1].Value)
	case e.Kind == Binary && e.Text == "-" && e.Args[1].Kind == Integer:
		return e.Args[0], -int(e.Args[1].Value)
	}
	return e, 0
}

// Shift adds a constant to an int expression, which may be nil.
func (e *Expr) Shift(by int) *Expr {
	if e == nil {
		return Whole(by)
	}
	rest, constant := e.Split()
	switch constant += by; {
	case rest == nil:
		return Whole(constant)
	case constant > 0:
		return rest.Op("+", Whole(constant))
	case constant < 0:
		return rest.Op("-", Whole(-constant))
	}
	return rest
}

// Plus adds int expressions.
func (e *Expr) Plus(other *Expr) *Expr {
	x, a := e.Split()
	y, b := other.Split()
	switch {
	case x == nil:
		return y.Shift(a + b)
	case y == nil:
		return x.Shift(a + b)
	case y.Kind == Binary && y.Text == "+":
		return x.Plus(y.Args[0]).Plus(y.Args[1]).Shift(a + b)
	}
	return x.Op("+", y).Shift(a + b)
}

// Minus subtracts int expressions.
func (e *Expr) Minus(other *Expr) *Expr {
	x, a := e.Split()
	y, b := other.Split()
	switch {
	case y == nil:
		return x.Shift(a - b)
	case x == nil && a == b:
		return Prefix("-", y)
	case x == nil:
		return Whole(a-b).Op("-", y)
	}
	return x.Op("-", y).Shift(a - b)
}

// Times multiplies int expressions.
func (e *Expr) Times(other *Expr) *Expr {
	switch {
	case e.Kind != Integer && other.Kind == Integer:
		return other.Times(e)
	case e.Kind != Integer:
		return e.Op("*", other)
	case other.Kind == Integer || e.Value == 0:
		return Whole(int(e.Value * other.Value))
	case e.Value == 1:
		return other
	}
	return e.Op("*", other)
}

// Visit calls f for e and all within it. The expression may be nil.
func (e *Expr) Visit(f func(*Expr)) {
	if e == nil {
		return
	}
	f(e)
	for _, arg := range e.Args {
		arg.Visit(f)
	}
}

// Visit calls f for each statement, before those within it.
func Visit(body []*Stmt, f func(*Stmt)) {
	for _, s := range body {
		f(s)
		Visit(s.Body, f)
		Visit(s.Else, f)
	}
}

// Reads calls f for each use of a variable in the statement itself, leaving out the statements within it.
func (s *Stmt) Reads(f func(*Var)) {
	for _, e := range []*Expr{s.Target, s.X} {
		e.Visit(func(e *Expr) {
			if e.Kind == Local {
				f(e.Var)
			}
		})
	}
}

func (s *Stmt) isLoop() bool { return s.Action >= Each && s.Action <= Through }

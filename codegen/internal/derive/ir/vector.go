package ir

import (
	"slices"
	"strings"
)

// Op is an operation on the lanes of blocks. Package vec says what each computes, to the bit.
type Op string

// The operations that a pass or a back end tells apart. Those of [Op.Kernel] are all there are.
const (
	Copy     Op = "Copy"
	Add      Op = "Add"
	Sub      Op = "Sub"
	Mul      Op = "Mul"
	Div      Op = "Div"
	MulAdd   Op = "MulAdd" // a*b + c
	Neg      Op = "Neg"
	Min      Op = "Min"
	Max      Op = "Max"
	Abs      Op = "Abs"
	Sign     Op = "Sign"
	Floor    Op = "Floor"
	Ceil     Op = "Ceil"
	Sqrt     Op = "Sqrt"
	Hypot    Op = "Hypot"
	Chain    Op = "Chain"
	Ratio    Op = "Ratio"
	Less     Op = "Less"
	LessEq   Op = "LessEq"
	Equal    Op = "Equal"
	NotEqual Op = "NotEqual"
	Select   Op = "Select"

	// The folds, which add up the lanes into a number.
	Sum      Op = "Sum"
	Dot      Op = "Dot"
	ChainDot Op = "ChainDot"
	DotLess  Op = "DotLess"
)

// Folds reports whether the result is a number and not a block.
func (op Op) Folds() bool { return op == Sum || op == Dot || op == ChainDot || op == DotLess }

// Operand is a typed argument of an operation: a pointer to a block, or a number that stands in every lane.
type Operand struct {
	*Expr
	Type Type
}

// Lanes returns a block as an operand.
func Lanes(pointer *Expr) Operand { return Operand{pointer, Block} }

// Uniform returns a number as an operand.
func Uniform(number *Expr) Operand { return Operand{number, Float} }

// Apply returns an operation on operands.
func (op Op) Apply(operands ...Operand) *Expr {
	e := &Expr{Kind: Vector, Operation: op}
	for _, x := range operands {
		e.Args, e.Types = append(e.Args, x.Expr), append(e.Types, x.Type)
	}
	return e
}

// Kernel is a function of package vec, with the order in which it takes an operation's operands.
type Kernel struct {
	Name  string
	Order []int
}

// Kernel returns the kernel that computes the operation on operands of some types, if there is one.
func (op Op) Kernel(types ...Type) (k Kernel, ok bool) {
	var form strings.Builder
	for _, t := range types {
		form.WriteString(map[Type]string{Block: "b", Float: "n"}[t])
	}
	name, swapped := string(op), []int{1, 0}
	among := func(ops ...Op) bool { return slices.Contains(ops, op) }
	switch form.String() {
	case "n":
		return Kernel{"Fill", []int{0}}, op == Copy
	case "b":
		return Kernel{name, []int{0}}, among(Copy, Neg, Abs, Sign, Floor, Ceil, Sqrt, Sum,
			"Exp", "Log", "Log1p", "Sin", "Cos", "Tanh", "Erf", "Lgamma", "Digamma", "NormCDF", "NormInv")
	case "bb":
		return Kernel{name, []int{0, 1}}, among(Add, Sub, Mul, Div, Min, Max, Hypot, Chain, Ratio, Less, LessEq, Equal, NotEqual, Dot, ChainDot, "Pow")
	case "bn":
		return Kernel{name + "Scalar", []int{0, 1}}, among(Min, Max, Less, LessEq, Equal, "Pow")
	case "nb":
		if op == Div {
			return Kernel{"ScalarDiv", []int{0, 1}}, true
		}
		return Kernel{strings.Replace(name, "Less", "Greater", 1) + "Scalar", swapped}, among(Min, Max, Less, LessEq, Equal)
	case "bbb":
		return Kernel{name, []int{0, 1, 2}}, among(MulAdd, Select, DotLess)
	case "bnn":
		return Kernel{"Affine", []int{0, 1, 2}}, op == MulAdd
	case "bbn":
		return Kernel{"DotLessScalar", []int{0, 1, 2}}, op == DotLess
	case "bnb":
		if op == DotLess {
			return Kernel{"DotGreaterScalar", []int{0, 2, 1}}, true
		}
		return Kernel{"AddScaled", []int{2, 0, 1}}, op == MulAdd
	}
	return Kernel{}, false
}

// vector returns the operation that a statement computes, or nil.
func (s *Stmt) vector() *Expr {
	if s.X != nil && s.X.Kind == Vector {
		return s.X
	}
	return nil
}

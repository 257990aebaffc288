package codegen

import (
	"cmp"
	"math"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// renderer writes the body of one method.
type renderer struct {
	*generator
	receiver string
	numbering
	locals map[*ir.Var]string
}

// body returns the statements of a method, whose receiver and parameters have the given names.
func (g *generator) body(f *ir.Func, receiver string, parameters ...string) []jen.Code {
	r := &renderer{g, receiver, numbering{namespace{receiver: true}, map[string]int{}}, map[*ir.Var]string{}}
	for _, name := range parameters {
		r.used[name] = true
	}
	return r.block(f.Body)
}

// scoped runs body, and frees the names that it declared through declare.
func (r *renderer) scoped(body func(declare func(*ir.Var) *jen.Statement)) {
	type declaration struct {
		v    *ir.Var
		next int
	}
	var declared []declaration
	body(func(v *ir.Var) *jen.Statement {
		if v.Hint == ir.Blank {
			return jen.Id("_")
		}
		declared = append(declared, declaration{v, r.next[v.Hint]})
		r.locals[v] = r.take(v.Hint)
		return jen.Id(r.locals[v])
	})
	for _, d := range declared {
		delete(r.used, r.locals[d.v])
		r.next[d.v.Hint] = min(r.next[d.v.Hint], d.next)
	}
}

func (r *renderer) block(body []*ir.Stmt) (code []jen.Code) {
	r.scoped(func(declare func(*ir.Var) *jen.Statement) {
		for k, s := range body {
			switch s.Action {
			case ir.Comment:
				if k > 0 {
					code = append(code, jen.Empty())
				}
				code = append(code, jen.Comment(commentLines(s.Text)[0]))
			case ir.Define, ir.Reserve:
				value, names := r.expr(s.X), declare(s.Var)
				if s.Second != nil {
					names = jen.List(names, declare(s.Second))
				}
				code = append(code, names.Op(":=").Add(value))
			case ir.Declare:
				code = append(code, jen.Var().Add(declare(s.Var), r.fieldType(cmp.Or(s.Var.Type, ir.Float))))
			default:
				r.scoped(func(declare func(*ir.Var) *jen.Statement) { code = append(code, r.statement(s, declare)) })
			}
		}
	})
	return code
}

func (r *renderer) statement(s *ir.Stmt, declare func(*ir.Var) *jen.Statement) *jen.Statement {
	switch s.Action {
	case ir.Assign:
		if s.Text == "+=" && s.X.Kind == ir.Integer && s.X.Value == 1 {
			return r.expr(s.Target).Op("++")
		}
		return r.expr(s.Target).Op(s.Text).Add(r.expr(s.X))
	case ir.Compute:
		return r.kernel(s.X, s.Target)
	case ir.Return:
		if s.X == nil {
			return jen.Return()
		}
		return jen.Return(r.expr(s.X))
	case ir.If:
		switch {
		case s.Var != nil:
			value := r.expr(s.Target)
			return jen.If(declare(s.Var).Op(":=").Add(value), r.expr(s.X)).Block(r.block(s.Body)...)
		case len(s.Body) == 0:
			return jen.If(r.expr(ir.Prefix("!", s.X))).Block(r.block(s.Else)...)
		case len(s.Else) == 0:
			return jen.If(r.expr(s.X)).Block(r.block(s.Body)...)
		}
		return jen.If(r.expr(s.X)).Block(r.block(s.Body)...).Else().Block(r.block(s.Else)...)
	case ir.Each:
		if s.Var == nil {
			return jen.For(jen.Range().Add(r.expr(s.X))).Block(r.block(s.Body)...)
		}
		return jen.For(declare(s.Var).Op(":=").Range().Add(r.expr(s.X))).Block(r.block(s.Body)...)
	case ir.Among:
		return jen.For(jen.List(jen.Id("_"), declare(s.Var)).Op(":=").Range().Add(r.expr(s.X))).Block(r.block(s.Body)...)
	case ir.Back:
		i := s.Var.Use()
		return jen.For(declare(s.Var).Op(":=").Add(r.expr(s.X.Shift(-1))), r.expr(i.Op(">=", ir.Whole(0))), r.expr(i).Op("--")).Block(r.block(s.Body)...)
	case ir.Through:
		i := s.Var.Use()
		return jen.For(declare(s.Var).Op(":=").Add(r.expr(s.Target)), r.expr(i.Op("<=", s.X)), r.expr(i).Op("++")).Block(r.block(s.Body)...)
	}
	return r.expr(s.X)
}

// How tightly Go's operators bind.
const (
	bindsOr = iota + 1
	bindsAnd
	bindsCompare
	bindsAdd
	bindsMul
	bindsUnary
	bindsPrimary
)

func binding(e *ir.Expr) int {
	switch {
	case e.Kind == ir.Unary, e.Kind == ir.Scratch, (e.Kind == ir.Number || e.Kind == ir.Integer) && e.Value < 0:
		return bindsUnary
	case e.Kind != ir.Binary:
		return bindsPrimary
	}
	switch e.Text {
	case "||":
		return bindsOr
	case "&&":
		return bindsAnd
	case "+", "-":
		return bindsAdd
	case "*", "/", "&":
		return bindsMul
	}
	return bindsCompare
}

// operand returns an expression, in parentheses unless it binds at least as tightly as given.
func (r *renderer) operand(e *ir.Expr, least int) *jen.Statement {
	if e = simplifyNot(e); binding(e) < least {
		return jen.Parens(r.expr(e))
	}
	return r.expr(e)
}

// simplifyNot removes a negation where that holds for NaN too.
func simplifyNot(e *ir.Expr) *ir.Expr {
	if e.Kind != ir.Unary || e.Text != "!" {
		return e
	}
	switch x := e.Args[0]; {
	case x.Kind == ir.Unary:
		return simplifyNot(x.Args[0])
	case x.Kind == ir.Binary && x.Text == "==":
		return x.Args[0].Op("!=", x.Args[1])
	case x.Kind == ir.Binary && x.Text == "!=":
		return x.Args[0].Op("==", x.Args[1])
	}
	return e
}

func (r *renderer) exprs(list []*ir.Expr) (code []jen.Code) {
	for _, e := range list {
		code = append(code, r.expr(e))
	}
	return code
}

func (r *renderer) expr(e *ir.Expr) *jen.Statement {
	switch e = simplifyNot(e); e.Kind {
	case ir.Number:
		return r.float(e.Value)
	case ir.Integer:
		return jen.Lit(int(e.Value))
	case ir.String:
		return jen.Lit(e.Text)
	case ir.Local:
		return jen.Id(r.locals[e.Var])
	case ir.Member:
		return jen.Id(r.receiver).Dot(r.fields[e.Field])
	case ir.Extern:
		return jen.Id(r.receiver).Dot("given").Dot(r.inputFields[e.Symbol])
	case ir.Selector:
		return r.operand(e.Args[0], bindsPrimary).Dot(e.Text)
	case ir.Index:
		return r.operand(e.Args[0], bindsPrimary).Index(r.expr(e.Args[1]))
	case ir.Tail:
		return r.operand(e.Args[0], bindsPrimary).Index(r.expr(e.Args[1]), jen.Empty())
	case ir.Unary:
		return jen.Op(e.Text).Add(r.operand(e.Args[0], bindsPrimary))
	case ir.Binary:
		return r.operand(e.Args[0], binding(e)).Op(e.Text).Add(r.operand(e.Args[1], binding(e)+1))
	case ir.Call:
		return r.expr(e.Args[0]).Call(r.exprs(e.Args[1:])...)
	case ir.Routine:
		return jen.Id(r.routines[e.Loop])
	case ir.Vector:
		return r.kernel(e)
	case ir.List:
		return jen.Index().Id(e.Text).Values(r.exprs(e.Args)...)
	case ir.Scratch:
		return jen.Op("&").Id(r.receiver).Dot("block").Index(jen.Lit(int(e.Value)))
	case ir.Make:
		return jen.Make(r.fieldType(ir.Type(e.Value)), r.expr(e.Args[0]))
	}
	if e.Package != "" {
		return r.of(e.Package, e.Text)
	}
	if name := map[string]string{"min": "Min", "max": "Max"}[e.Text]; name != "" && slices.Contains(r.Declared, e.Text) {
		return r.of("math", name) // older code often declares its own, for ints
	}
	return jen.Id(e.Text)
}

// kernel returns the call that computes a vector operation, into a block if it is given one.
func (r *renderer) kernel(e *ir.Expr, args ...*ir.Expr) *jen.Statement {
	kernel, _ := e.Operation.Kernel(e.Types...)
	for _, k := range kernel.Order {
		args = append(args, e.Args[k])
	}
	return r.of("vec", kernel.Name).Call(r.exprs(args)...)
}

// float returns a constant whose default type is float64.
func (g *generator) float(value float64) *jen.Statement {
	switch {
	case math.IsNaN(value):
		return g.of("math", "NaN").Call()
	case math.IsInf(value, 0):
		return g.of("math", "Inf").Call(jen.Lit(int(math.Copysign(1, value))))
	}
	return jen.Lit(value)
}

func (g *generator) fieldType(t ir.Type) *jen.Statement {
	switch t {
	case ir.Float:
		return jen.Float64()
	case ir.Bool:
		return jen.Bool()
	case ir.Block:
		return jen.Op("*").Add(g.of("vec", "Block"))
	case ir.Record:
		return jen.Op("*").Float64()
	case ir.Floats:
		return jen.Index().Float64()
	case ir.Blocks:
		return jen.Index().Add(g.of("vec", "Block"))
	case ir.Range:
		return g.of("load", "Range")
	case ir.Picks:
		return jen.Index().Op("*").Add(g.of("sample", "Table"))
	case ir.Factors:
		return jen.Index().Op("*").Add(g.of("sample", "Factor"))
	case ir.Shapes:
		return g.of("sample", "Shapes")
	case ir.Groups:
		return g.of("load", "Groups")
	case ir.Integral:
		return jen.Op("*").Add(g.of("formula", "Integral"))
	case ir.Normals:
		return g.of("formula", "Normals")
	}
	return jen.Int()
}

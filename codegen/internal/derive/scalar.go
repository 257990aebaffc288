package derive

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// operation says how Go spells an operation, and what to call its result.
type operation struct {
	operator string // on numbers, or else
	pkg      string // the package of the function on numbers
	name     string // of that function, and of the operation on blocks
	hint     string
}

func spelling(op graph.Op) operation {
	switch op {
	case graph.Neg:
		return operation{"-", "", "Neg", "negated"}
	case graph.Add, graph.Sum:
		return operation{"+", "", "Add", "sum"}
	case graph.Sub:
		return operation{"-", "", "Sub", "diff"}
	case graph.Mul, graph.Prod:
		return operation{"*", "", "Mul", "product"}
	case graph.Div:
		return operation{"/", "", "Div", "ratio"}
	case graph.Less:
		return operation{"<", "", "Less", "below"}
	case graph.LessEq:
		return operation{"<=", "", "LessEq", "below"}
	case graph.Equal:
		return operation{"==", "", "Equal", "same"}
	case graph.NotEqual:
		return operation{"!=", "", "NotEqual", "differs"}
	case graph.And:
		return operation{"&&", "", "Mul", "both"}
	case graph.Or:
		return operation{"||", "", "Max", "either"}
	case graph.Min, graph.Least:
		return operation{"", "", "Min", "least"}
	case graph.Max, graph.Greatest:
		return operation{"", "", "Max", "most"}
	case graph.If, expr.Branch:
		return operation{hint: "chosen"}
	case graph.Not:
		return operation{hint: "otherwise"}
	case expr.Checked:
		return operation{hint: "position"}
	case graph.Integrated:
		return operation{hint: "integral"}
	case expr.Slope:
		return operation{hint: "slope"}
	case expr.Quantile:
		return operation{hint: "drawn"}
	}
	if name := map[graph.Op]string{
		graph.Pow: "Pow", graph.Hypot: "Hypot", graph.Abs: "Abs", graph.Sqrt: "Sqrt", graph.Exp: "Exp", graph.Log: "Log",
		graph.Log1p: "Log1p", graph.Sin: "Sin", graph.Cos: "Cos", graph.Tanh: "Tanh", graph.Floor: "Floor", graph.Ceil: "Ceil",
		graph.Erf: "Erf",
	}[op]; name != "" {
		return operation{"", "math", name, name}
	}
	if name := map[graph.Op]string{
		graph.Lgamma: "Lgamma", graph.Digamma: "Digamma", graph.Sign: "Sign", graph.Ratio: "Ratio", graph.Chain: "Chain",
		graph.NormCDF: "NormCDF", graph.NormInv: "NormInv",
	}[op]; name != "" {
		return operation{"", "formula", name, name}
	}
	return operation{hint: "value"}
}

func (o operation) op() ir.Op { return ir.Op(o.name) }

func (o operation) apply(args ...*ir.Expr) *ir.Expr {
	switch {
	case o.operator != "" && len(args) == 1:
		return ir.Prefix(o.operator, args[0])
	case o.operator != "":
		return args[0].Op(o.operator, args[1])
	case o.name == "Min":
		return ir.Id("min").Call(args...)
	case o.name == "Max":
		return ir.Id("max").Call(args...)
	}
	return ir.Of(o.pkg, o.name).Call(args...)
}

func (l *lowerer) variable(e *expr.Expr) *ir.Var {
	if name := l.Plan.Names[e]; name != "" {
		return &ir.Var{Hint: name, Named: true}
	}
	if e.Op == expr.Gather {
		return &ir.Var{Hint: e.Array.Name}
	}
	return &ir.Var{Hint: spelling(e.Op).hint}
}

// number returns the float64 of an expression that is the same in all scenarios.
func (l *lowerer) number(e *expr.Expr) *ir.Expr {
	if l.traced != nil {
		if drawn := l.drawnNumber(e); drawn != nil {
			return drawn
		}
	}
	switch {
	case e.Op == graph.Const:
		return ir.Num(e.Value)
	case e.Is(expr.Integer):
		return ir.Id("float64").Call(l.integer(e))
	case e.Op == graph.Ref:
		return l.element(e)
	case e.Op == expr.Local:
		return l.binding(e.Var)
	case e.Op == expr.Frozen:
		return l.number(e.Args[0])
	case e.Op.IsCondition():
		return ir.Of("formula", "Indicator").Call(l.test(e))
	}
	return l.once(valueKey{e: e}, func() *ir.Expr { return l.computeNumber(e) })
}

func (l *lowerer) computeNumber(e *expr.Expr) *ir.Expr {
	if simpler := l.expandPower(e); simpler != nil {
		return l.number(simpler)
	}
	v := l.variable(e)
	switch {
	case e.Op == expr.Branch:
		v.Pinned = true
		l.define(v, ir.Num(0))
		l.branch(e, func(side *expr.Expr) {
			if !side.Equals(0) {
				l.update(v, "=", l.number(side))
			}
		})
		return v.Use()
	case e.Op.IsReduction():
		v.Pinned = true
		l.define(v, ir.Num(stage.Neutral(e.Op)))
		l.reduce(e, func(term *expr.Expr) {
			switch e.Op {
			case graph.Sum:
				l.increase(v, term)
			case graph.Prod:
				l.update(v, "*=", l.number(term))
			default:
				l.update(v, "=", spelling(e.Op).apply(v.Use(), l.number(term)))
			}
		})
		return v.Use()
	case e.Op == graph.If:
		return l.define(v, ir.Of("formula", "Select").Call(l.test(e.Args[0]), l.number(e.Args[1]), l.number(e.Args[2])))
	case e.Op == graph.Integrated, e.Op == expr.Slope:
		return l.define(v, l.integralNumber(e))
	case e.Op == graph.Nonnegative:
		return l.define(v, spelling(graph.Max).apply(l.number(e.Args[0]), ir.Num(0)))
	case e.Op == expr.Fold:
		v.Hint = "total"
		return l.define(v, ir.Op(e.Name).Apply(l.typed(ir.Op(e.Name), e.Args...)...))
	}
	return l.define(v, spelling(e.Op).apply(l.operands(e.Args)...))
}

// isBlock reports whether an expression is a block of scenarios here. On the tape it is one outcome's number.
func (l *lowerer) isBlock(e *expr.Expr) bool { return e.Is(expr.Vector) && l.traced == nil }

// operands returns each expression as what it is, a number or a block.
func (l *lowerer) operands(args []*expr.Expr) (lowered []*ir.Expr) {
	for _, arg := range args {
		if l.isBlock(arg) {
			lowered = append(lowered, l.block(arg))
		} else {
			lowered = append(lowered, l.number(arg))
		}
	}
	return lowered
}

// reduce emits take for each term of a reduction, through the loops and guards that belong to it.
func (l *lowerer) reduce(e *expr.Expr, take func(term *expr.Expr)) {
	var visit func(term *expr.Expr)
	visit = func(term *expr.Expr) {
		switch {
		case term.Equals(stage.Neutral(e.Op)):
		case term.Op == e.Op && l.open(term):
			l.over(term, func() { visit(term.Args[0]) })
		case term.Op == expr.Branch && l.open(term):
			l.branch(term, visit)
		default:
			take(term)
		}
	}
	l.over(e, func() { visit(e.Args[0]) })
}

// expandPower returns a cheaper form of a power with a small constant exponent, or nil.
func (l *lowerer) expandPower(e *expr.Expr) *expr.Expr {
	if e.Op != graph.Pow || e.Args[1].Op != graph.Const || e.Args[0].Op == graph.Const {
		return nil
	}
	b, x := l.b, e.Args[0]
	power := func(exponent float64) *expr.Expr { return b.Op(graph.Pow, x, b.Const(exponent)) }
	switch exponent := e.Args[1].Value; exponent {
	case 0.5:
		return b.Op(graph.Sqrt, x)
	case 1.5, 2, 2.5, 3:
		return b.Mul(x, power(exponent-1))
	case 4:
		return b.Mul(power(2), power(2))
	case -0.5, -1, -1.5, -2, -3:
		return b.Div(b.Const(1), power(-exponent))
	}
	return nil
}

// integer returns the int of an expression that load has found to be a whole number.
func (l *lowerer) integer(e *expr.Expr) *ir.Expr {
	switch {
	case e.Op == graph.Const && e.Is(expr.Integer):
		return ir.Whole(int(e.Value))
	case e.Op == graph.Const:
		return ir.Whole(1) // Go would refuse it, and load lets nothing reach it
	case e.Op == graph.Position:
		return l.binding(e.Var)
	case e.Op == graph.Count:
		return l.Sizes[e.Set].Use()
	case !e.Is(expr.Integer):
		return ir.Id("int").Call(l.number(e))
	case e.Op == graph.Neg:
		return ir.Whole(0).Minus(l.integer(e.Args[0]))
	case e.Op == graph.Add:
		return l.integer(e.Args[0]).Plus(l.integer(e.Args[1]))
	case e.Op == graph.Sub:
		return l.integer(e.Args[0]).Minus(l.integer(e.Args[1]))
	}
	return l.integer(e.Args[0]).Times(l.integer(e.Args[1]))
}

// test returns the bool of a condition that is the same in all scenarios.
func (l *lowerer) test(e *expr.Expr) *ir.Expr {
	switch {
	case e.Equals(0):
		return ir.Id("false")
	case e.Op == graph.Const:
		return ir.Id("true")
	case e.Op == expr.Frozen:
		return l.test(e.Args[0])
	case !e.Op.IsCondition():
		return l.number(e).Op("!=", ir.Num(0))
	}
	return l.once(valueKey{e: e}, func() *ir.Expr {
		v := l.variable(e)
		v.Type = ir.Bool
		return l.define(v, l.computeTest(e))
	})
}

func (l *lowerer) computeTest(e *expr.Expr) *ir.Expr {
	switch e.Op {
	case graph.Not:
		return ir.Prefix("!", l.test(e.Args[0]))
	case graph.And, graph.Or:
		return spelling(e.Op).apply(l.test(e.Args[0]), l.test(e.Args[1]))
	}
	left, right, operator := e.Args[0], e.Args[1], spelling(e.Op).operator
	if left.Op == graph.Const {
		left, right = right, left
		if e.Op == graph.Less || e.Op == graph.LessEq {
			operator = ">" + operator[1:]
		}
	}
	if !left.Is(expr.Integer) || !right.Is(expr.Integer) {
		return l.number(left).Op(operator, l.number(right))
	}
	x, constant := l.integer(left).Split()
	return x.Shift(0).Op(operator, l.integer(right).Shift(-constant))
}

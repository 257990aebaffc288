package derive

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// target is a block to write: a variable, which gets its scratch block when it is first written, or an element of a table.
type target struct {
	variable *ir.Var
	pointer  *ir.Expr
}

func scratch(hint string) *target { return &target{variable: &ir.Var{Hint: hint}} }

func (l *lowerer) pointer(t *target) *ir.Expr {
	if t.pointer == nil {
		l.reserve(t, t.variable.Scratch())
	}
	return t.pointer
}

func (l *lowerer) reserve(t *target, value *ir.Expr) {
	t.variable.Type = ir.Block
	l.emit(&ir.Stmt{Action: ir.Reserve, Var: t.variable, X: value, Writes: t.variable})
	t.pointer = t.variable.Use()
}

// write calls a function whose first parameter is the block that it writes.
func (l *lowerer) write(t *target, function *ir.Expr, args ...*ir.Expr) {
	call := function.Call(append([]*ir.Expr{l.pointer(t)}, args...)...)
	l.emit(&ir.Stmt{Action: ir.Do, X: call, Writes: t.variable})
}

// apply writes the result of a vector operation.
func (l *lowerer) apply(t *target, op ir.Op, operands ...ir.Operand) {
	l.emit(&ir.Stmt{Action: ir.Compute, Target: l.pointer(t), X: op.Apply(operands...), Writes: t.variable})
}

func (l *lowerer) setTo(t *target, value float64) { l.apply(t, ir.Copy, constant(value)) }

func constant(value float64) ir.Operand { return ir.Uniform(ir.Num(value)) }

func (l *lowerer) lanes(e *expr.Expr) ir.Operand { return ir.Lanes(l.block(e)) }

func (l *lowerer) uniform(e *expr.Expr) ir.Operand { return ir.Uniform(l.number(e)) }

// typed returns the operands of an operation. Numbers stay numbers if it can take them so, and otherwise fill blocks.
func (l *lowerer) typed(op ir.Op, args ...*expr.Expr) (operands []ir.Operand) {
	types := make([]ir.Type, len(args))
	for k, arg := range args {
		if types[k] = ir.Float; arg.Is(expr.Vector) {
			types[k] = ir.Block
		}
	}
	_, mixed := op.Kernel(types...)
	for k, arg := range args {
		if mixed && types[k] == ir.Float {
			operands = append(operands, l.uniform(arg))
		} else {
			operands = append(operands, l.lanes(arg))
		}
	}
	return operands
}

// block returns a pointer to the values of an expression in the scenarios, which must not be written to.
func (l *lowerer) block(e *expr.Expr) *ir.Expr {
	switch {
	case !e.Is(expr.Vector):
	case e.Op == graph.Ref:
		return l.element(e)
	case e.Op == expr.Local:
		return l.binding(e.Var)
	case e.Op == expr.Frozen, e.Op == expr.Scored:
		return l.block(e.Args[0])
	}
	return l.once(valueKey{e, true}, func() *ir.Expr {
		t := &target{variable: l.variable(e)}
		switch simpler := l.expandPower(e); {
		case !e.Is(expr.Vector):
			t.variable.Hint = "filled"
			l.apply(t, ir.Copy, l.uniform(e))
		case simpler != nil:
			return l.block(simpler)
		case isColumn(e):
			l.borrowColumn(t, e)
		case borrowed(e):
			l.draw(t, e)
		default:
			l.compute(t, e)
		}
		return t.pointer
	})
}

func (l *lowerer) blocks(args []*expr.Expr) (lowered []*ir.Expr) {
	for _, arg := range args {
		lowered = append(lowered, l.block(arg))
	}
	return lowered
}

// store writes an expression to a given block.
func (l *lowerer) store(t *target, e *expr.Expr) {
	if simpler := l.expandPower(e); simpler != nil {
		e = simpler
	}
	switch {
	case !e.Is(expr.Vector):
		l.apply(t, ir.Copy, l.uniform(e))
	case e.Op == graph.Ref, e.Op == expr.Local, e.Op == expr.Frozen, e.Op == expr.Scored, borrowed(e), isColumn(e), !l.open(e):
		l.apply(t, ir.Copy, l.lanes(e))
	default:
		l.compute(t, e)
	}
}

func (l *lowerer) compute(t *target, e *expr.Expr) {
	if base, slope, intercept := l.affine(e); base != e {
		l.apply(t, ir.MulAdd, l.lanes(base), l.uniform(slope), l.uniform(intercept))
		return
	}
	switch e.Op {
	case graph.Add, graph.Sub:
		l.addition(t, e)
	case graph.Sum:
		l.sum(t, e, false)
	case graph.Prod, graph.Least, graph.Greatest:
		l.setTo(t, stage.Neutral(e.Op))
		l.reduce(e, func(term *expr.Expr) { l.apply(t, spelling(e.Op).op(), ir.Lanes(t.pointer), l.lanes(term)) })
	case expr.Branch:
		l.pointer(t)
		l.branch(e, func(side *expr.Expr) { l.store(t, side) })
	case graph.If:
		switch cond, then := e.Args[0], e.Args[1]; {
		case !e.Args[2].Equals(0) || !cond.Op.IsCondition():
			l.apply(t, ir.Select, l.typed(ir.Select, e.Args...)...)
		case then.Is(expr.Vector | expr.Wild):
			l.apply(t, ir.Chain, l.lanes(cond), l.lanes(then))
		default:
			l.apply(t, ir.MulAdd, l.lanes(cond), l.uniform(then), constant(0))
		}
	case graph.Not:
		l.apply(t, ir.Equal, l.lanes(e.Args[0]), constant(0))
	case expr.Gather:
		l.write(t, ir.Of("vec", "Gather"), l.storage(e.Array).From(l.integer(e.Args[0])), l.block(e.Args[1]))
	case expr.Quantile:
		if e.Array != nil {
			l.write(t, l.storage(e.Array).Dot(e.Name), l.operands(e.Args)...)
		} else {
			l.write(t, ir.Of("sample", e.Name), l.blocks(e.Args)...)
		}
	case graph.Integrated, expr.Slope:
		l.integralBlock(t, e)
	case graph.Nonnegative:
		l.apply(t, ir.Max, l.lanes(e.Args[0]), constant(0))
	case expr.Checked:
		l.write(t, ir.Of("formula", "Position"), ir.Id("b"), l.block(e.Args[0]), l.block(e.Args[1]),
			l.Sizes[e.Set].Use(), ir.Text(e.Name), ir.Text(e.Set.Name), ir.Whole(int(e.Value)))
	case expr.Variate:
		l.fresh(t, e)
	case expr.Optimum, expr.Solution:
		l.solveProgramme(t, e)
	case graph.Call:
		l.call(t, e)
	default:
		op := spelling(e.Op).op()
		l.apply(t, op, l.typed(op, e.Args...)...)
	}
}

// addition adds two blocks, and folds a product into the operation.
func (l *lowerer) addition(t *target, e *expr.Expr) {
	x, y := e.Args[0], e.Args[1]
	if _, plain := l.factor(y); e.Op == graph.Add && plain == y && !l.isProduct(y) {
		x, y = y, x
	}
	scale, plain := l.factor(y)
	if e.Op == graph.Sub {
		scale = l.b.Neg(scale)
	}
	l.addScaled(t, l.block(x), scale, plain)
}

// addScaled writes start + scale*e.
func (l *lowerer) addScaled(t *target, start *ir.Expr, scale, e *expr.Expr) {
	switch {
	case scale.Equals(1) && l.isProduct(e):
		l.apply(t, ir.MulAdd, l.lanes(e.Args[0]), l.lanes(e.Args[1]), ir.Lanes(start))
	case scale.Equals(1):
		l.apply(t, ir.Add, ir.Lanes(start), l.lanes(e))
	case scale.Equals(-1):
		l.apply(t, ir.Sub, ir.Lanes(start), l.lanes(e))
	default:
		l.apply(t, ir.MulAdd, l.lanes(e), l.uniform(scale), ir.Lanes(start))
	}
}

func (l *lowerer) isProduct(e *expr.Expr) bool {
	return e.Op == graph.Mul && e.Args[0].Is(expr.Vector) && l.open(e)
}

// factor writes a block as a number times another block.
func (l *lowerer) factor(e *expr.Expr) (scale, rest *expr.Expr) {
	scale = l.b.Const(1)
	if e.Op == graph.Neg && l.open(e) {
		scale, e = l.b.Const(-1), e.Args[0]
	}
	if e.Op == graph.Mul && !e.Args[0].Is(expr.Vector) && l.open(e) {
		scale, e = l.b.Mul(scale, e.Args[0]), e.Args[1]
	}
	return scale, e
}

// affine writes a block as slope*base + intercept, where base is e itself if it has no such form.
// It rearranges the arithmetic only for a continuous variate: elsewhere a rounding error could break a tie.
func (l *lowerer) affine(e *expr.Expr) (base, slope, intercept *expr.Expr) {
	b := l.b
	base, slope, intercept = e, b.Const(1), b.Const(0)
	if e.Op < graph.Neg || e.Op > graph.Div {
		return base, slope, intercept
	}
	k := len(e.Args) - 1
	if e.Args[0].Is(expr.Vector) {
		if k > 0 && e.Args[k].Is(expr.Vector) {
			return base, slope, intercept
		}
		k = 0
	}
	switch inner := e.Args[k]; {
	case e.Base != nil && !l.known(inner) && (e.Op != graph.Div || k == 0 && !e.Args[1].Is(expr.Wild)):
		base, slope, intercept = l.affine(inner)
	case e.Op == graph.Div:
		return base, slope, intercept
	case e.Op == graph.Add || e.Op == graph.Sub:
		slope, base = l.factor(inner)
	default:
		base = inner
	}
	at := func(x *expr.Expr) *expr.Expr {
		return b.Map(e, func(j int, arg *expr.Expr) *expr.Expr {
			if j == k {
				return x
			}
			return arg
		})
	}
	switch {
	case e.Op == graph.Sub && k == 1:
		return base, b.Neg(slope), at(intercept)
	case e.Op == graph.Add || e.Op == graph.Sub:
		return base, slope, at(intercept)
	case intercept.Equals(0):
		return base, at(slope), intercept
	}
	return base, at(slope), at(intercept)
}

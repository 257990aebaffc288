package derive

import (
	"fmt"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// borrowed reports whether a draw may return a block of the runtime's cache in place of the one that it is given.
func borrowed(e *expr.Expr) bool {
	return e.Op == expr.Cached || e.Op == expr.Variate && e.Name != "Fresh" && e.Name != "FreshNormal" && e.Name != "Density"
}

func (l *lowerer) draw(t *target, e *expr.Expr) {
	b, stream := ir.Id("b"), l.address(e.Args[0])
	if !t.variable.Named {
		t.variable.Hint = map[string]string{"Uniform": "u", "Normal": "z", "Exponential": "e"}[e.Name]
		if t.variable.Hint == "" {
			t.variable.Hint = "drawn"
		}
	}
	if e.Op == expr.Variate {
		l.reserve(t, b.Dot(e.Name).Call(append([]*ir.Expr{t.variable.Scratch(), stream}, l.operands(e.Args[1:])...)...))
		return
	}
	l.reserve(t, b.Dot("Recall").Call(stream))
	l.when(t.pointer.Op("==", ir.Id("nil")), func() {
		l.update(t.variable, "=", t.variable.Scratch())
		l.store(t, e.Args[1])
		l.emit(&ir.Stmt{Action: ir.Do, X: b.Dot("Keep").Call(stream, t.pointer), Writes: t.variable})
	})
}

// fresh calls a method of the block that fills the block it is given.
func (l *lowerer) fresh(t *target, e *expr.Expr) {
	method := ir.Id("b").Dot(e.Name)
	if t.pointer == nil {
		t.variable.Hint = map[string]string{"Fresh": "u", "FreshNormal": "z", "Density": "density"}[e.Name]
	}
	if e.Name == "Density" {
		l.write(t, method, l.block(e.Args[0]))
	} else {
		l.write(t, method, l.address(e.Args[0]))
	}
}

// call emits an extern's call for each scenario that takes it.
func (l *lowerer) call(t *target, e *expr.Expr) {
	stream, taken := e.Args[0], e.Args[1]
	lane := &ir.Var{Hint: "lane", Pinned: true}
	inLane := func(arg *expr.Expr) *ir.Expr {
		if arg.Is(expr.Vector) {
			return l.block(arg).At(lane.Use())
		}
		return l.number(arg)
	}
	args := []*ir.Expr{ir.Id("b").Dot("Generator").Call(l.address(stream), lane.Use())}
	for _, arg := range e.Args[2:] {
		if arg.Op != expr.Row {
			args = append(args, inLane(arg))
			continue
		}
		array := &expr.Array{Axes: []*expr.Var{arg.Var}}
		row := l.field(fieldKey{array: array, role: "row"}, ir.Field{Hint: e.Array.Name + "_row", Type: ir.Floats, Sampler: true}).Use()
		table := l.field(fieldKey{array: array}, ir.Field{Hint: e.Array.Name + "_rows", Type: ir.Blocks, Sampler: true}).Use()
		l.over(arg, func() {
			l.store(&target{pointer: ir.Prefix("&", table.At(l.binding(arg.Var).Shift(-1)))}, arg.Args[0])
		})
		args = append(args, ir.Of("formula", "Lane").Call(row, table, lane.Use()))
	}

	if t.pointer == nil && !t.variable.Named {
		t.variable.Hint = e.Array.Name
	}
	l.setTo(t, 0)
	value, err := &ir.Var{Hint: "value"}, &ir.Var{Hint: "failure"}
	wrapped := ir.Of("fmt", "Errorf").Call(ir.Text(fmt.Sprintf("%s (model line %v): %%w", e.Array.Name, int(e.Value))), err.Use())
	body := []*ir.Stmt{
		{Action: ir.Define, Var: value, Second: err, X: (&ir.Expr{Kind: ir.Extern, Symbol: e.Array.Symbol}).Call(args...)},
		{Action: ir.If, X: err.Use().Op("!=", ir.Id("nil")), Body: []*ir.Stmt{
			{Action: ir.Do, X: ir.Id("b").Dot("Fail").Call(wrapped)},
			{Action: ir.Do, X: ir.Id("break")},
		}},
		{Action: ir.Assign, Target: t.pointer.At(lane.Use()), Text: "=", X: value.Use()},
	}
	if !taken.Equals(1) {
		body = []*ir.Stmt{{Action: ir.If, X: l.block(taken).At(lane.Use()).Op("!=", ir.Num(0)), Body: body}}
	}
	l.emit(&ir.Stmt{Action: ir.Each, Var: lane, X: ir.Id("b").Dot("Lanes").Call(), Body: body})
}

package derive

import (
	"fmt"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
)

// slots lowers Prepare or, with late, Combine.
func (l *lowerer) slots(lets []stage.Step, late bool) {
	for _, step := range lets {
		if step = step.Only(func(d *stage.Definition) bool { return late || !l.deferred(d) }); len(step.Definitions) == 0 {
			continue
		}
		l.comment("Compute " + describe(step) + ".")
		l.fillIntegrals(step.Definitions[0])
		l.each(step, ir.Each, func(d *stage.Definition) { l.setSlot(l.address(l.b.Own(d.Array)), d.Value) })
	}
	for _, f := range l.Plan.Functions() {
		if f.Late == late && (late || !l.deferred(&f.Definition)) {
			l.comment(fmt.Sprintf("Compute %s (line %d).", f.Name, f.Line))
			l.fillIntegrals(&f.Definition)
			l.rows(f)
		}
	}
}

// eachRow emits body for each row of a function, with the row's number.
func (l *lowerer) eachRow(f *stage.Function, body func(row *ir.Expr)) {
	row, counter := ir.Whole(0), &ir.Var{Hint: "row", Pinned: true}
	if len(f.Frames) > 0 {
		row = l.define(counter, row)
	}
	l.within(f.Frames, func() {
		body(row)
		if len(f.Frames) > 0 {
			l.update(counter, "+=", ir.Whole(1))
		}
	})
}

func (l *lowerer) rows(f *stage.Function) {
	l.eachRow(f, func(row *ir.Expr) {
		value := f.Value
		if f.Right != nil {
			l.assign(ir.Id("v").At(l.leftSlot(f).Plus(row)), l.number(value))
			value = l.b.Sub(value, f.Right)
		}
		l.setSlot(l.storage(f.Array).Plus(row), value)
	})
}

func (l *lowerer) leftSlot(f *stage.Function) *ir.Expr {
	return l.field(fieldKey{array: f.Array, role: "left"}, ir.Field{Hint: f.Name + "_left"}).Use()
}

// setSlot computes a slot and states its partials.
func (l *lowerer) setSlot(slot *ir.Expr, value *expr.Expr) {
	l.assign(ir.Id("v").At(slot), l.number(value))
	l.do(l.partials.Dot("Begin").Call(slot))
	l.sweep(func() { l.push(value, adjoint{scale: l.b.Const(1)}) })
}

func (l *lowerer) bounds() {
	for _, v := range l.Plan.Variables {
		if v.Table != nil {
			l.Starts = append(l.Starts, Start{l.storage(v.Table).Field, v.Array.Symbol.Table})
		}
		l.within(v.Frames, func() {
			slot := l.address(l.b.Own(v.Array))
			for k, value := range []*expr.Expr{v.Low, v.High, v.Start} {
				if value != nil {
					l.assign(ir.Id([...]string{"low", "high", "start"}[k]).At(slot), l.number(value))
				}
			}
		})
	}
}

package derive

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// Integral is a field that holds a formula.Integral.
type Integral struct {
	Field *ir.Field
	*graph.Integral
}

// integral returns the field that computes an Integrated expression. A sampler has its own, since they keep state.
func (l *lowerer) integral(e *expr.Expr) *ir.Expr {
	key := fieldKey{array: e.Array, integral: e.Integral}
	if l.sampling {
		key.role = "sampler"
	}
	if l.fields[key] == nil {
		field := &ir.Field{Hint: e.Integral.Name + "_" + e.Integral.Kind.String(), Type: ir.Integral, Sampler: l.sampling}
		l.fields[key], l.Fields, l.Integrals = field, append(l.Fields, field), append(l.Integrals, Integral{field, e.Integral})
	}
	return l.fields[key].Use()
}

// integralOf parts an integral's value or slope into the integral and the number of the slope, if it is one.
func integralOf(e *expr.Expr) (integral *expr.Expr, slope []*ir.Expr) {
	if e.Op == expr.Slope {
		return e.Args[0], []*ir.Expr{ir.Whole(int(e.Value))}
	}
	return e, nil
}

// integralNumber returns an integral's value or one of its slopes.
func (l *lowerer) integralNumber(e *expr.Expr) *ir.Expr {
	e, slope := integralOf(e)
	if e.Array != nil {
		return l.integral(e).Dot([...]string{"Of", "SlopeOf"}[len(slope)]).Call(slices.Insert(slope, 0, l.offset(l.b.Own(e.Array)))...)
	}
	return l.integral(e).Dot([...]string{"At", "Slope"}[len(slope)]).Call(append(slope, l.operands(e.Args)...)...)
}

// integralBlock is integralNumber for each scenario.
func (l *lowerer) integralBlock(t *target, e *expr.Expr) {
	e, slope := integralOf(e)
	l.write(t, l.integral(e).Dot([...]string{"Block", "SlopeBlock"}[len(slope)]), append(slope, l.blocks(e.Args)...)...)
}

func (l *lowerer) integralTerm(e *expr.Expr) *ir.Expr {
	args := []*ir.Expr{ir.Id("tape")}
	for _, arg := range e.Args {
		args = append(args, l.term(arg))
	}
	return l.integral(e).Dot("Trace").Call(args...)
}

// traceableIntegral reports whether the tape can hold an integral. It takes a count's hinge outcome by outcome.
func traceableIntegral(i *graph.Integral) bool {
	return !i.Jumps && (!i.Kinked || i.Kind == graph.MeanMax || !i.Law.IsCount())
}

// fillIntegrals computes the tables of integrals that a definition reads.
func (l *lowerer) fillIntegrals(d *stage.Definition) {
	for _, table := range d.Integrals {
		e := table.Value
		l.within(table.Frames, func() {
			l.do(l.integral(e).Dot("Put").Call(slices.Insert(l.operands(e.Args), 0, l.offset(l.b.Own(e.Array)))...))
		})
		l.do(l.integral(e).Dot("Flush").Call())
	}
}

// sizeIntegrals makes room for the tables of integrals.
func (l *lowerer) sizeIntegrals() {
	owners := l.Plan.Lets()
	for _, f := range l.Plan.Functions() {
		owners = append(owners, &f.Definition)
	}
	for _, owner := range owners {
		for _, table := range owner.Integrals {
			e := table.Value
			l.fits(e.Array, numberBytes*(1+len(e.Args)), e.Array.Axes)
			l.do(l.integral(e).Dot("Resize").Call(l.length(e.Array.Axes)))
		}
	}
}

// deferred reports whether Report computes a definition, and not Prepare. A formula may cost too much to repeat at
// every point of a search.
func (l *lowerer) deferred(d *stage.Definition) bool {
	return d.Report && l.Plan.Facts.Integration != nil
}

// report lowers Report, which states no partials.
func (l *lowerer) report() {
	for _, step := range l.Plan.Prepare {
		if step = step.Only(l.deferred); len(step.Definitions) > 0 {
			l.comment("Compute " + describe(step) + ".")
			l.fillIntegrals(step.Definitions[0])
			l.each(step, ir.Each, func(d *stage.Definition) { l.assign(l.element(l.b.Own(d.Array)), l.number(d.Value)) })
		}
	}
	for _, f := range l.Plan.Functions() {
		if !f.Late && l.deferred(&f.Definition) {
			l.comment(fmt.Sprintf("Compute %s (line %d).", strings.ReplaceAll(f.Array.Name, "_", " "), f.Line))
			l.fillIntegrals(&f.Definition)
			l.eachRow(f, func(row *ir.Expr) { l.assign(ir.Id("v").At(l.storage(f.Array).Plus(row)), l.number(f.Value)) })
		}
	}
}

// show hands an observer the outcomes that only a report draws.
func (l *lowerer) show() {
	observer := ir.Id("b").Dot("Observer")
	l.comment("The outcomes that a report shows, which no search needs.")
	l.when(observer.Op("==", ir.Id("nil")), func() { l.emit(&ir.Stmt{Action: ir.Return}) })
	for _, step := range l.Plan.ShownTables {
		l.each(step, ir.Each, l.fill)
	}
	if len(l.Plan.ShownAudit) > 0 {
		l.when(ir.Id("b").Dot("Audit"), func() { l.audit(l.Plan.ShownAudit) })
	}
	for _, s := range l.Plan.Statistics {
		if s.Shown {
			l.do(observer.Dot("Observe").Call(l.address(l.b.Own(s.Array)), l.block(s.Value)))
		}
	}
}

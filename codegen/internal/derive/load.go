package derive

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// The bytes that load reserves for an element of each kind.
const (
	numberBytes = 8
	blockBytes  = 512
)

// loader returns a field or a method of the runtime's loader.
func loader(name string) *ir.Expr { return ir.Id("m").Dot("data").Dot(name) }

// load lowers the method that reads, checks and lays out the data.
func (l *lowerer) load() {
	l.cautious = true
	defer func() { l.cautious = false }()

	l.try(loader("Read").Call(ir.Prefix("&", ir.Id("m").Dot("given"))), nil)
	for k, set := range l.Plan.Model.Sets {
		l.assign(l.Sizes[set].Use(), loader("Sizes").At(ir.Whole(k)))
	}
	l.takeInputs()
	for _, step := range l.Plan.Load {
		for _, d := range step.Definitions {
			if d.Value != nil && d.Array.Symbol.Kind == graph.Let {
				l.allocate(d.Array)
			}
		}
		l.each(step, ir.Each, l.loadElement)
	}
	for _, d := range l.Plan.Groups {
		keys, _ := l.fillRow(d.Value)
		l.do(l.storage(d.Array).Dot("Set").Call(l.size(d.Array.Axes[0]), keys))
	}
	for _, d := range l.Plan.Derived {
		l.allocate(d.Array)
		l.within(d.Frames, func() { l.derived(d) })
	}
	l.comment("Lay out the slots and the random streams.")
	l.measure()
	l.placeSlots()
	l.placeStreams(false, "PlaceStreams")
	l.placeStreams(true, "PlaceShownStreams")
	l.sizeIntegrals()
	l.loadRecourse()
	for _, c := range l.Plan.Spread {
		l.unless(c, func() { l.assign(loader("Smooth"), ir.Id("false")) })
	}
	for _, buffer := range l.buffers {
		if a := buffer.array; a.Name != "" && len(a.Axes) > 0 {
			l.fits(a, blockBytes*buffer.copies, a.Axes)
		}
	}
	l.emit(&ir.Stmt{Action: ir.Return, X: loader("Finish").Call()})
}

func (l *lowerer) placeStreams(shown bool, method string) {
	for _, group := range l.Plan.Streams {
		if group.Place == 0 && group.Shown == shown {
			args := []*ir.Expr{ir.Text(group.Name), ir.Whole(group.Line), ir.Whole(group.Width)}
			l.assign(l.storage(group), loader(method).Call(append(args, l.sizes(group.Axes)...)...))
		}
	}
}

// try returns the error of a call, if there is one, as wrap makes it.
func (l *lowerer) try(call *ir.Expr, wrap func(err *ir.Expr) *ir.Expr) {
	err := &ir.Var{Hint: "err"}
	returned := err.Use()
	if wrap != nil {
		returned = wrap(returned)
	}
	l.emit(&ir.Stmt{Action: ir.If, Var: err, Target: call, X: err.Use().Op("!=", ir.Id("nil")),
		Body: []*ir.Stmt{{Action: ir.Return, X: returned}}})
}

func (l *lowerer) takeInputs() {
	params := 0
	for _, d := range stage.Definitions(l.Plan.Load) {
		if d.Array == nil || d.Array.Symbol.Kind != graph.Param {
			continue
		}
		values := loader("Values").Call(ir.Whole(params))
		if params++; len(d.Array.Axes) == 0 {
			values = values.At(ir.Whole(0))
		}
		l.assign(l.storage(d.Array), values)
	}
	for _, symbol := range l.Plan.Model.Symbols {
		if symbol.Kind == graph.Extern {
			place := stage.Place{Name: symbol.Name, Line: l.Plan.Model.Source.Line(symbol.Span.Start)}
			l.when((&ir.Expr{Kind: ir.Extern, Symbol: symbol}).Op("==", ir.Id("nil")), func() {
				l.emit(&ir.Stmt{Action: ir.Return, X: l.fault(place, ir.Text("is an extern, and Params gives no function for it"))})
			})
		}
	}
}

func (l *lowerer) fits(a *expr.Array, bytes int, axes []*expr.Var) {
	l.try(loader("Reserve").Call(append([]*ir.Expr{ir.Text(a.Name), ir.Whole(a.Line), ir.Whole(bytes)}, l.sizes(axes)...)...), nil)
}

func (l *lowerer) allocate(a *expr.Array) {
	if a.Storage == expr.Data && len(a.Axes) == 0 {
		return
	}
	if a.Storage == expr.Shapes {
		l.do(l.storage(a).Dot("Reset").Call(l.length(a.Axes)))
		return
	}
	if a.Storage == expr.Data {
		l.fits(a, numberBytes, a.Axes)
	}
	l.assign(l.storage(a), ir.Of("load", "Resize").Call(l.storage(a), l.length(a.Axes)))
}

func (l *lowerer) loadElement(d *stage.Definition) {
	compute := func() {
		l.check(d.Place, d.Before)
		if d.Value != nil {
			l.assign(l.element(l.b.Own(d.Array)), l.number(d.Value))
		}
	}
	if d.Value != nil && d.Array.Symbol.Kind == graph.Param {
		l.when(ir.Of("math", "IsNaN").Call(l.element(l.b.Own(d.Array))), compute)
	} else {
		compute()
	}
	l.check(d.Place, d.After)
}

func (l *lowerer) check(place stage.Place, checks []stage.Check) {
	for _, c := range checks {
		if c.Holds == nil {
			l.within([]expr.Frame{c.Frame}, func() { l.check(place, c.Within) })
			continue
		}
		l.when(l.test(l.b.Op(graph.Not, c.Holds)), func() {
			problem := ir.Text(c.Format)
			if len(c.Args) > 0 {
				args := []*ir.Expr{problem}
				for _, arg := range c.Args {
					if arg.Is(expr.Integer) {
						args = append(args, l.integer(arg))
					} else {
						args = append(args, l.number(arg))
					}
				}
				problem = ir.Of("fmt", "Sprintf").Call(args...)
			}
			l.emit(&ir.Stmt{Action: ir.Return, X: l.fault(place, problem)})
		})
	}
}

func (l *lowerer) fault(place stage.Place, problem *ir.Expr) *ir.Expr {
	args := []*ir.Expr{ir.Text(place.Name), ir.Whole(place.Line), problem}
	for _, label := range place.Labels {
		if set := ir.Whole(l.setNumber(label.Set)); label.Position == nil {
			args = append(args, ir.Of("load", "All").Call())
		} else {
			args = append(args, ir.Of("load", "At").Call(set, l.integer(label.Position)))
		}
	}
	return loader("Fault").Call(args...)
}

// derived computes a hoisted value, prepares a shape, or makes a table of probabilities or a factor from its rows.
func (l *lowerer) derived(d *stage.Definition) {
	if d.Array.Storage == expr.Shapes {
		l.do(l.storage(d.Array).Dot("Add" + d.Value.Name).Call(l.operands(d.Value.Args)...))
		return
	}
	own := l.element(l.b.Own(d.Array))
	if d.Array.Storage == expr.Data {
		l.assign(own, l.number(d.Value))
		return
	}
	buffer, axes := l.fillRow(d.Value)
	call := ir.Of("load", "Weights").Call(ir.Prefix("&", own), buffer)
	switch {
	case d.Array.Storage == expr.Factors:
		call = ir.Of("load", "Covariance").Call(ir.Prefix("&", own), l.size(axes[0]), buffer)
	case d.Total:
		call = ir.Of("load", "Probabilities").Call(ir.Prefix("&", own), buffer)
	}
	l.try(call, func(err *ir.Expr) *ir.Expr { return l.fault(d.Place, err.Dot("Error").Call()) })
}

// fillRow computes a row, or a row of rows, in the loader's buffer.
func (l *lowerer) fillRow(e *expr.Expr) (buffer *ir.Expr, axes []*expr.Var) {
	var frames []expr.Frame
	for ; e.Op == expr.Row; e = e.Args[0] {
		frames, axes = append(frames, e.Loop()), append(axes, e.Var)
	}
	buffer = l.define(&ir.Var{Hint: "row", Named: true}, loader("Buffer").Call(l.length(axes)))
	l.within(frames, func() { l.assign(buffer.At(l.offset(l.b.Own(&expr.Array{Axes: axes}))), l.number(e)) })
	return buffer, axes
}

// measure finds the extents of the ranges that are axes.
func (l *lowerer) measure() {
	var measured []*expr.Var
	for _, frames := range l.Plan.Extents {
		loop := frames[len(frames)-1]
		if !slices.Contains(measured, loop.Var) {
			measured = append(measured, loop.Var)
			l.do(l.extent(loop.Var).Dot("Reset").Call())
		}
		l.within(frames[:len(frames)-1], func() { l.do(l.extent(loop.Var).Dot("Cover").Call(l.integer(loop.From), l.integer(loop.To))) })
	}
}

func (l *lowerer) unless(c stage.Condition, body func()) {
	switch a := c.Semidefinite; {
	case a != nil:
		l.when(ir.Prefix("!", loader("Semidefinite").Call(l.size(a.Axes[0]), l.storage(a))), body)
	case !c.Holds.Equals(1):
		l.when(l.test(l.b.Op(graph.Not, c.Holds)), body)
	}
}

func (l *lowerer) placeSlots() {
	place := func(a *expr.Array, family *ir.Expr) {
		args := []*ir.Expr{ir.Prefix("&", family)}
		for _, axis := range a.Axes {
			if axis.Set == nil {
				args = append(args, l.extent(axis))
			}
		}
		l.assign(l.storage(a), loader("Place").Call(args...))
	}
	function := func(f *stage.Function, family, shape *ir.Expr) {
		if !stage.Dense(f.Frames) {
			l.within(f.Frames, func() {
				args := []*ir.Expr{ir.Prefix("&", family)}
				for _, label := range f.Labels {
					args = append(args, l.integer(label.Position))
				}
				l.try(loader("List").Call(args...), nil)
			})
		}
		place(f.Array, family)
		for _, c := range f.Convex {
			l.unless(c, func() { l.do(ir.Of("load", "Unproved").Call(ir.Prefix("&", shape), ir.Text(c.Text))) })
		}
	}
	for k, v := range l.Plan.Variables {
		place(v.Array, loader("Variables").At(ir.Whole(k)))
	}
	for k, d := range l.Plan.Lets() {
		place(d.Array, loader("Lets").At(ir.Whole(k)))
	}
	for k, s := range l.Plan.Statistics {
		place(s.Array, loader("Statistics").At(ir.Whole(k)).Dot("Family"))
	}
	function(l.Plan.Objective, loader("Objective").Dot("Family"), loader("Objective"))
	for k, f := range l.Plan.Constraints {
		constraint := loader("Constraints").At(ir.Whole(k))
		function(f, constraint.Dot("Family"), constraint.Dot("Function"))
		l.assign(l.leftSlot(f), loader("PlaceLeft").Call(ir.Prefix("&", constraint)))
		for _, part := range f.Stated {
			l.assign(l.storage(part.Array), loader("PlaceStated").Call(ir.Prefix("&", constraint)))
		}
	}
	for k, f := range l.Plan.Reports {
		function(f, loader("Reports").At(ir.Whole(k)), nil)
	}
}

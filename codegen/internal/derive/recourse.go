package derive

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// A block's statements are gone through three times, always in the same order: Load states the programme, Sample puts
// in the numbers that vary, and the reverse sweep takes their slopes.

// columnBytes is what load reserves for a column of a programme before it is stated.
const columnBytes = 256

// statements emits visit for each statement within the loops and guards that belong to it, and after at each one's end.
func (l *lowerer) statements(e *expr.Expr, visit func(*expr.Expr), after func()) {
	inner := func(e *expr.Expr) {
		l.statements(e, visit, after)
		after()
	}
	switch e.Op {
	case expr.Optimum, expr.Sequence:
		for _, part := range e.Args {
			l.statements(part, visit, after)
		}
	case graph.Sum:
		l.over(e, func() { inner(e.Args[0]) })
	case expr.Branch:
		l.branch(e, inner)
	case expr.Statement:
		visit(e)
	}
}

// varying returns the number that a statement gives, or nil if it gives none or the data decides it.
func varying(statement *expr.Expr) *expr.Expr {
	if !givesNumber(statement) || statement.Args[0].Static() {
		return nil
	}
	return statement.Args[0]
}

func givesNumber(statement *expr.Expr) bool {
	return slices.Contains([]string{"Low", "High", "Term", "Constant"}, statement.Name)
}

// column returns the number of a var and an offset in it.
func (l *lowerer) column(ref *expr.Expr) []*ir.Expr {
	p, _ := l.Plan.Recourse.Programme(ref.Array.Symbol)
	return []*ir.Expr{ir.Whole(slices.Index(p.Columns, ref.Array)), l.offset(ref)}
}

// instance returns the runtime's solver of one programme.
func (l *lowerer) instance(ref *expr.Expr) *ir.Expr {
	_, block := l.Plan.Recourse.Programme(ref.Array.Symbol)
	return ir.Id("b").Dot("Recourse").Dot("Programme").Call(ir.Whole(block), l.offset(ref))
}

// loadRecourse states the programmes, and says where the draws are.
func (l *lowerer) loadRecourse() {
	r := l.Plan.Recourse
	if r == nil {
		return
	}
	for block, p := range r.Blocks {
		d := p.Definition
		l.comment(fmt.Sprintf("State the programme %s (line %d).", d.Name, d.Line))
		for _, columns := range p.Columns {
			l.fits(columns, columnBytes, slices.Concat(d.Array.Axes, columns.Axes))
		}
		l.within(d.Frames, func() { l.stateProgramme(p, block) })
	}
	for k, a := range l.Plan.Draws() {
		l.do(loader("PlaceDraw").Call(ir.Whole(k), l.storage(a).Shift(a.Place), ir.Whole(a.Group.Width)))
	}
	for _, c := range r.Convex {
		l.unless(c, func() {
			l.do(ir.Of("load", "Unproved").Call(ir.Prefix("&", loader("Recourse").Dot("Feasibility")), ir.Text(c.Text)))
		})
	}
}

func (l *lowerer) stateProgramme(p *stage.Programme, block int) {
	programme := l.define(&ir.Var{Hint: "programme", Type: ir.Programme, Named: true, Pinned: true}, loader("Programme").Call(ir.Whole(block)))
	for _, columns := range p.Columns {
		l.do(programme.Dot("Columns").Call(l.length(columns.Axes)))
	}
	l.statements(p.Definition.Value, func(e *expr.Expr) {
		var args []*ir.Expr
		switch {
		case e.Name == "Objective":
		case !givesNumber(e):
			args = append(args, ir.Whole(int(e.Value)))
			for _, position := range e.Args {
				args = append(args, l.integer(position))
			}
		default:
			if len(e.Args) > 2 {
				args = l.column(e.Args[2])
			}
			if varying(e) != nil {
				args = append(args, ir.Of("model", "Varying").Call(l.test(e.Args[1])))
			} else {
				args = append(args, ir.Of("model", "Fixed").Call(l.number(e.Args[0])))
			}
		}
		l.do(programme.Dot(e.Name).Call(args...))
	}, func() {})
	l.try(loader("Complete").Call(ir.Whole(block)), func(err *ir.Expr) *ir.Expr { return l.fault(p.Definition.Place, err.Dot("Error").Call()) })
}

// solveProgramme writes the optimum of a programme, or its solution in a column.
func (l *lowerer) solveProgramme(t *target, e *expr.Expr) {
	if e.Op == expr.Solution {
		l.apply(t, ir.Copy, ir.Lanes(l.instance(e.Args[1]).Dot("Column").Call(l.column(e.Args[2])...)))
		return
	}
	programme := l.define(&ir.Var{Hint: "programme", Type: ir.Programme, Named: true, Pinned: true}, l.instance(e.Args[0]))
	l.statements(e, func(statement *expr.Expr) {
		switch x := varying(statement); {
		case x == nil:
		case x.Is(expr.Vector):
			l.do(programme.Dot("Put").Call(l.block(x)))
		default:
			l.do(programme.Dot("PutNumber").Call(l.number(x)))
		}
	}, func() {})
	l.write(t, programme.Dot("Solve"))
}

// propagateProgramme passes the adjoint of an optimum on to the numbers that decisions move, by the duals.
func (l *lowerer) propagateProgramme(e *expr.Expr, a adjoint) {
	lanes := l.block(l.opaque(l.whole(a)))
	programme := l.define(&ir.Var{Hint: "programme", Type: ir.Programme, Named: true, Pinned: true}, l.instance(e.Args[0]))
	body := l.nest(setScope, func() {
		l.statements(e, func(statement *expr.Expr) {
			x := varying(statement)
			if x == nil {
				return
			}
			moves := &ir.Var{Hint: "moves", Pinned: true}
			l.emit(&ir.Stmt{Action: ir.Define, Var: moves, X: programme.Dot("Next").Call()})
			l.when(moves.Use(), func() {
				slope := scratch("slope")
				l.write(slope, programme.Dot("Adjoint"), lanes)
				l.push(x, adjoint{l.b.Const(1), l.local(slope.pointer, expr.Vector), true})
				l.drain()
			})
		}, l.drain)
		l.drain()
	})
	l.scope.body = append(l.scope.body, body...)
}

// conflict ends Sample, if a conflict is asked for, with the partials of the sum of all programmes.
func (l *lowerer) conflict() {
	if l.Plan.Recourse == nil {
		return
	}
	s := l.Plan.Recourse.Conflict
	l.comment("The slopes of a proof that a programme is infeasible.")
	l.when(ir.Id("b").Dot("Conflict"), func() {
		l.root, l.slot, l.refuting = l.scope, l.address(l.b.Own(s.Array)), true
		l.deriving(func() {
			l.begin(s)
			l.push(s.Value, adjoint{scale: l.b.Const(1), lanes: l.weight})
			l.drain()
			l.reverseTables(s, nil, l.weight)
		})
		l.refuting = false
		l.emit(&ir.Stmt{Action: ir.Return})
	})
}

// readsAllBlocks reports whether tracing the goals would record every block, as their feasibility needs.
func readsAllBlocks(goals *stage.Plan) bool {
	return goals.Recourse == nil || !slices.ContainsFunc(goals.Recourse.Blocks, func(p *stage.Programme) bool {
		return !slices.Contains(stage.Definitions(goals.Tables), p.Definition)
	})
}

// traceProgramme records a programme on the tape, and defines v as its optimum.
func (l *lowerer) traceProgramme(v *ir.Var, e *expr.Expr) *ir.Expr {
	mark := l.define(&ir.Var{Hint: "mark", Pinned: true}, onTape("Mark"))
	l.statements(e, func(statement *expr.Expr) {
		if x := varying(statement); x != nil {
			l.do(onTape("Push", l.term(x)))
		}
	}, func() {})
	_, block := l.Plan.Recourse.Programme(e.Args[0].Array.Symbol)
	programme := loader("Recourse").Dot("Blocks").At(ir.Whole(block)).Dot("Programmes").At(l.offset(e.Args[0]))
	v.Pinned = true
	l.emit(&ir.Stmt{Action: ir.Define, Var: v, X: programme.Dot("Trace").Call(ir.Id("tape"), mark)})
	return v.Use()
}

package derive

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// Trace writes the objective and the constraints on the runtime's tape, one outcome at a time. What decisions move is
// a term of the tape there, and all else a plain number.

func onTape(method string, args ...*ir.Expr) *ir.Expr { return ir.Id("tape").Dot(method).Call(args...) }

func moves(e *expr.Expr) bool { return e.Depends.Has(graph.OnDecision | graph.OnStatistic) }

// traceable reports whether the tape can hold an operation: its draws can be enumerated, and it does not jump.
func traceable(e *expr.Expr) bool {
	switch e.Op {
	case expr.Variate:
		return e.Name == "Pick" || e.Name == "Bernoulli"
	case expr.Cached, expr.Quantile, expr.Checked, expr.Scored, graph.Call:
		return false
	case graph.Integrated:
		return traceableIntegral(e.Integral)
	case expr.Optimum:
		return moves(e)
	case expr.Sequence, expr.Statement:
		return true
	case graph.If, expr.Branch:
		return !moves(e.Args[0])
	case graph.Ref, graph.Neg, graph.Add, graph.Sub, graph.Mul, graph.Div, graph.Pow, graph.Min, graph.Max, graph.Hypot,
		graph.Abs, graph.Sqrt, graph.Exp, graph.Log, graph.Log1p, graph.Sin, graph.Cos, graph.Tanh, graph.Lgamma,
		graph.Nonnegative, graph.Erf, graph.NormCDF, graph.NormInv, graph.Sum, graph.Prod, graph.Least, graph.Greatest:
		return true
	}
	return !moves(e)
}

// tracer returns the method Trace, or nil if the model has no use for one.
func (l *lowerer) tracer() *ir.Func {
	possible := l.Plan.Model.Method.Name == "auto" && l.Plan.Facts.Estimator == graph.Pathwise
	goals := l.Plan.Goals(func(e *expr.Expr) { possible = possible && traceable(e) })
	if !possible || !readsAllBlocks(goals) || slices.ContainsFunc(goals.Statistics, func(s *stage.Statistic) bool { return s.Op == graph.Quantile }) {
		return nil
	}
	l.traced = map[*expr.Array]*ir.Expr{}
	defer func() { l.traced = nil }()
	return l.function(0, func() {
		l.traceLets(goals.Prepare)
		if len(goals.Statistics) > 0 {
			l.traceStatistics(goals)
		}
		l.traceLets(goals.Combine)
		for _, f := range goals.Functions() {
			l.comment(fmt.Sprintf("Trace %s (line %d).", f.Name, f.Line))
			l.eachRow(f, func(row *ir.Expr) {
				value := f.Value
				if f.Right != nil {
					value = l.b.Sub(value, f.Right)
				}
				l.assign(ir.Id("v").At(l.storage(f.Array).Plus(row)), l.term(value))
			})
		}
	})
}

func (l *lowerer) traceLets(steps []stage.Step) {
	for _, step := range steps {
		l.comment("Trace " + describe(step) + ".")
		l.each(step, ir.Each, func(d *stage.Definition) { l.assign(l.storedTerm(l.b.Own(d.Array)), l.term(d.Value)) })
	}
}

func (l *lowerer) traceStatistics(goals *stage.Plan) {
	l.comment("Trace the statistics.")
	for k, d := range stage.Definitions(goals.Tables) {
		l.traced[d.Array] = l.define(&ir.Var{Hint: d.Name, Named: true}, onTape("Table", ir.Whole(k), l.length(d.Array.Axes)))
	}
	var tables []stage.Step
	for _, round := range goals.Rounds() {
		tables = append(tables, round.Tables...)
		l.traceOutcomes(tables, round.Statistics)
	}
}

func (l *lowerer) traceOutcomes(tables []stage.Step, statistics []*stage.Statistic) {
	outcome := &ir.Var{Hint: "outcome", Pinned: true}
	// A scope with no parent keeps what depends on the outcome inside the loop.
	body := newScope(nil, functionScope)
	l.in(body, func() {
		l.when(ir.Prefix("!", onTape("Enter", outcome.Use())), func() { l.do(ir.Id("break")) })
		l.traceLets(tables)
		for _, s := range statistics {
			l.within(s.Frames, func() {
				switch slot, y := l.address(l.b.Own(s.Array)), l.term(s.Value); s.Op {
				case graph.CVaR:
					l.do(onTape("CVaR", slot, y, l.number(s.Level)))
				case graph.Variance:
					l.do(onTape("Variance", slot, y))
				default:
					l.do(onTape("Mean", slot, y))
				}
			})
		}
	})
	l.emit(&ir.Stmt{Action: ir.Each, Var: outcome, X: onTape("Outcomes"), Body: body.body})
	l.do(onTape("Summarise"))
}

// storedTerm returns an element of the slots, or of a table of the present outcome.
func (l *lowerer) storedTerm(ref *expr.Expr) *ir.Expr {
	if table := l.traced[ref.Array]; table != nil {
		return table.At(l.offset(ref))
	}
	return l.element(ref)
}

// drawnNumber returns the present outcome's value of a draw or of a random table, or nil for any other operation.
func (l *lowerer) drawnNumber(e *expr.Expr) *ir.Expr {
	switch {
	case e.Op == graph.Ref && l.traced[e.Array] != nil:
		return l.storedTerm(e).Dot("Shift")
	case e.Op != expr.Gather && e.Op != expr.Variate:
		return nil
	}
	return l.once(valueKey{e: e}, func() *ir.Expr {
		if e.Op == expr.Gather {
			return l.define(l.variable(e), onTape("Element", l.storage(e.Array), l.integer(e.Args[0]), l.number(e.Args[1])))
		}
		return l.define(l.variable(e), onTape(e.Name, l.address(e.Args[0]), l.number(e.Args[1])))
	})
}

func (l *lowerer) term(e *expr.Expr) *ir.Expr {
	switch {
	case !moves(e):
		return onTape("Constant", l.number(e))
	case e.Op == graph.Ref:
		return l.storedTerm(e)
	}
	return l.once(valueKey{e: e}, func() *ir.Expr { return l.computeTerm(e) })
}

func (l *lowerer) computeTerm(e *expr.Expr) *ir.Expr {
	v := l.variable(e)
	switch {
	case e.Op == graph.Nonnegative:
		return l.term(e.Args[0])
	case e.Op == graph.Integrated:
		return l.define(v, l.integralTerm(e))
	case e.Op == expr.Optimum:
		return l.traceProgramme(v, e)
	case e.Op == graph.If || e.Op == expr.Branch:
		v.Pinned = true
		l.define(v, onTape("Constant", ir.Num(0)))
		l.branch(e, func(side *expr.Expr) {
			if !side.Equals(0) {
				l.update(v, "=", l.term(side))
			}
		})
		return v.Use()
	case e.Op.IsReduction():
		if position, found := searched(e); position != nil {
			return l.term(l.b.Substitute(found, map[*expr.Expr]*expr.Expr{l.b.Position(e.Var): l.bindPosition(position)}))
		}
		mark := l.define(&ir.Var{Hint: "mark", Pinned: true}, onTape("Mark"))
		l.reduce(e, func(term *expr.Expr) { l.pushTerm(e.Op, term) })
		v.Pinned = true // the list must end before another goes on
		name := map[graph.Op]string{graph.Sum: "Sum", graph.Prod: "Prod", graph.Least: "Least", graph.Greatest: "Greatest"}[e.Op]
		l.emit(&ir.Stmt{Action: ir.Define, Var: v, X: onTape(name, mark)})
		return v.Use()
	}
	if affine := l.affineTerm(e); affine != nil {
		return l.define(v, affine)
	}
	var args []*ir.Expr
	for _, arg := range e.Args {
		args = append(args, l.term(arg))
	}
	return l.define(v, onTape(spelling(e.Op).name, args...))
}

// affineTerm returns a term times or plus a number, or nil if the expression is not that.
func (l *lowerer) affineTerm(e *expr.Expr) *ir.Expr {
	b, x, c := l.b, e.Args[0], e.Args[len(e.Args)-1]
	if e.Op == graph.Neg {
		return l.term(x).Dot("Times").Call(ir.Num(-1))
	}
	swapped := !moves(x)
	if swapped {
		x, c = c, x
	}
	switch {
	case moves(c):
	case e.Op == graph.Add:
		return l.term(x).Dot("Plus").Call(l.number(c))
	case e.Op == graph.Sub && swapped:
		return l.term(b.Neg(x)).Dot("Plus").Call(l.number(c))
	case e.Op == graph.Sub:
		return l.term(x).Dot("Plus").Call(l.number(b.Neg(c)))
	case e.Op == graph.Mul:
		return l.term(x).Dot("Times").Call(l.number(c))
	case e.Op == graph.Div && !swapped:
		return l.term(x).Dot("Times").Call(l.number(b.Div(b.Const(1), c)))
	}
	return nil
}

// pushTerm adds a term to the list of a reduction. A sum takes the parts of a sum one by one, which saves a node.
func (l *lowerer) pushTerm(op graph.Op, e *expr.Expr) {
	if op == graph.Sum && (e.Op == graph.Add || e.Op == graph.Sub) && !slices.ContainsFunc(e.Args, (*expr.Expr).Static) && l.open(e) && l.Plan.Names[e] == "" {
		second := e.Args[1]
		if e.Op == graph.Sub {
			second = l.b.Neg(second)
		}
		l.pushTerm(op, e.Args[0])
		l.pushTerm(op, second)
		return
	}
	l.do(onTape("Push", l.term(e)))
}

// searched recognises the sum by which a random position picks a decision. It returns the position and the term.
func searched(e *expr.Expr) (position, found *expr.Expr) {
	body := e.Args[0]
	if e.Op != graph.Sum || len(e.Args) > 1 || body.Op != graph.If || !body.Args[2].Equals(0) || body.Args[0].Op != graph.Equal {
		return nil, nil
	}
	position, candidate := body.Args[0].Args[0], body.Args[0].Args[1]
	if candidate.Op != graph.Position || candidate.Var != e.Var || position.Reads(e.Var) || !position.Within(e.Var) {
		return nil, nil
	}
	return position, body.Args[1]
}

// bindPosition returns a position that stands for a random one in the present outcome.
func (l *lowerer) bindPosition(position *expr.Expr) *expr.Expr {
	v := &expr.Var{Name: "k", Set: position.Member()}
	l.scope.bound[v] = l.integer(position)
	return l.b.Position(v)
}

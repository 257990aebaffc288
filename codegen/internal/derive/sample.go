package derive

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// sampler lowers Sample and the methods that it calls.
func (l *lowerer) sampler() {
	l.partials = ir.Id("b")
	audit := l.field(fieldKey{role: "audit"}, ir.Field{Hint: "audit", Type: ir.Method, Sampler: true})
	l.Sample = l.function(0, func() { l.sample(audit) })
	// Sample's blocks are live while it calls the others.
	first := l.Sample.Scratch
	for _, step := range l.Plan.Tables {
		if name := l.fields[reverseKey(step)]; name != nil {
			doc := fmt.Sprintf("passes the adjoints of %s on to what it is computed from.", describe(step))
			l.Helpers = append(l.Helpers, Helper{name, doc, l.reverseBlocks(step), l.function(first, func() { l.reverse(step) })})
		}
	}
	l.backEnd = nil
	if len(l.Plan.Audit) > 0 {
		doc := "shows the random values to the runtime, which looks for the first NaN."
		l.Helpers = append(l.Helpers, Helper{Name: audit, Doc: doc, Func: l.function(first, func() { l.audit(l.Plan.Audit) })})
	}
}

func describe(step stage.Step) string {
	d := step.Definitions[0]
	if step.Time != nil {
		return fmt.Sprintf("the for block with %s (line %d)", d.Name, d.Line)
	}
	return fmt.Sprintf("%s (line %d)", d.Name, d.Line)
}

func (l *lowerer) sample(audit *ir.Field) {
	b := ir.Id("b")
	l.weight = l.local(b.Dot("Weight"), expr.Vector)
	l.findRunningCosts()
	l.findRings()
	rounds := l.Plan.Rounds()
	for k, round := range rounds {
		if k > 0 {
			l.when(b.Dot("Inner"), func() { l.emit(&ir.Stmt{Action: ir.Return}) })
		}
		if l.fillTables(round.Tables); k == 0 {
			l.conflict()
		}
		if len(l.Plan.Audit) > 0 && k == len(rounds)-1 {
			l.when(b.Dot("Audit"), func() { l.do(audit.Use().Call(ir.Id("v"), b)) })
		}
		l.statistics(round.Statistics)
	}
	if len(l.Plan.Statistics) > 0 && l.Plan.Statistics[0].Shown {
		l.show()
	}
}

func (l *lowerer) fillTables(steps []stage.Step) {
	b := ir.Id("b")
	for _, step := range steps {
		l.comment("Compute " + describe(step) + ".")
		fill := func() { l.fillStep(step) }
		if slices.ContainsFunc(step.Definitions, func(d *stage.Definition) bool { return !d.Report }) {
			fill()
		} else {
			l.when(b.Dot("Reports").Op("||", b.Dot("Audit")), fill)
		}
	}
}

// fillStep computes the tables of a step, and its running cost.
func (l *lowerer) fillStep(step stage.Step) {
	cost := l.runningCost(step)
	if cost == nil {
		l.each(step, ir.Each, l.fill)
		return
	}
	running := scratch("running")
	l.adding(running, func(sum *total) {
		l.loop(step.Time, timeScope, &ir.Stmt{Action: ir.Each}, func() {
			l.each(stage.Step{Definitions: step.Definitions}, ir.Each, l.fill)
			l.add(sum, l.b.Const(1), cost.term)
		})
	})
	cost.total = l.local(running.pointer, expr.Vector|expr.Wild)
}

func (l *lowerer) statistics(statistics []*stage.Statistic) {
	for _, s := range statistics {
		l.comment(fmt.Sprintf("The %s in %s (line %d).", stage.Kind(s.Op), s.Name, s.Line))
		all := func() { l.within(s.Frames, func() { l.statistic(s) }) }
		if s.Report {
			l.when(ir.Id("b").Dot("Reports"), all)
		} else {
			all()
		}
	}
}

// fill computes one element of a table.
func (l *lowerer) fill(d *stage.Definition) {
	if d.Array.Storage == expr.Normals {
		first, factor := d.Value.Args[0], d.Value.Args[1]
		l.do(l.storage(d.Array).Dot("Draw").Call(ir.Id("b"), l.offset(first), l.element(factor), l.address(first)))
		return
	}
	l.store(&target{pointer: l.element(l.b.Own(d.Array))}, d.Value)
}

// statistic emits one slot of a statistic.
func (l *lowerer) statistic(s *stage.Statistic) {
	b, e := ir.Id("b"), l.value(s)
	l.root, l.slot = l.scope, l.address(l.b.Own(s.Array))
	derived := !s.Report && l.Plan.Facts.Estimator < graph.Differences
	mean := s.Op == graph.Mean || s.Op == graph.Prob
	if derived && mean && l.termwise(e) {
		l.deriving(func() { l.begin(s) })
		y := scratch("y")
		l.sum(y, e, true)
		l.do(b.Dot("Mean").Call(l.slot, y.pointer))
		l.deriving(func() { l.reverseTables(s, y.pointer, l.weight) })
		return
	}

	y, seed, wanted := l.block(e), l.weight, b.Dot("Derive")
	if mean {
		l.do(b.Dot("Mean").Call(l.slot, y))
	} else {
		lanes := l.pointer(scratch("adjoint"))
		switch seed = l.local(lanes, expr.Vector); s.Op {
		case graph.CVaR:
			l.do(b.Dot("CVaR").Call(lanes, l.slot, y, l.number(s.Level)))
		case graph.Quantile:
			l.do(b.Dot("Quantile").Call(lanes, l.slot, y, l.number(s.Level)))
		default:
			l.do(b.Dot("Variance").Call(lanes, l.slot, y))
		}
		if s.Op == graph.CVaR || s.Op == graph.Quantile {
			wanted = wanted.Op("&&", b.Dot("InTail").Call(l.slot, lanes))
		}
	}
	if derived {
		l.derivingIf(wanted, func() {
			l.begin(s)
			l.push(e, adjoint{scale: l.b.Const(1), lanes: seed})
			l.score(e, func() *expr.Expr { return l.payoff(y) })
			l.drain()
			l.reverseTables(s, y, seed)
		})
	}
}

func (l *lowerer) begin(s *stage.Statistic) {
	l.do(l.partials.Dot("Begin").Call(l.slot))
	for _, k := range s.Tables {
		for _, d := range l.Plan.Tables[k].Definitions {
			if d.Array.Traits&expr.Active != 0 {
				l.do(ir.Id("clear").Call(l.adjoints(d.Array)))
			}
		}
	}
}

// payoff returns the adjoint of the log-likelihood of the draws behind y.
func (l *lowerer) payoff(y *ir.Expr) *expr.Expr {
	payoff := scratch("payoff")
	if l.refuting {
		l.setTo(payoff, 0)
	} else {
		l.write(payoff, ir.Id("b").Dot("Payoff"), l.slot, y)
	}
	return l.local(payoff.pointer, expr.Vector)
}

func (l *lowerer) audit(steps []stage.Step) {
	for _, step := range steps {
		l.each(step, ir.Each, func(d *stage.Definition) {
			sets := &ir.Expr{Kind: ir.List, Text: "int"}
			args := []*ir.Expr{l.block(d.Value), ir.Whole(d.Line), ir.Text(d.Name), sets}
			for _, label := range d.Labels {
				sets.Args = append(sets.Args, ir.Whole(l.setNumber(label.Set)))
				args = append(args, l.integer(label.Position))
			}
			l.do(ir.Id("b").Dot("Inspect").Call(args...))
		})
	}
}

// newSampler allocates the tables of the sampler s.
func (l *lowerer) newSampler() {
	for _, buffer := range l.buffers {
		axes := buffer.array.Axes
		made := &ir.Expr{Kind: ir.Make, Value: float64(buffer.field.Type), Args: []*ir.Expr{ir.Whole(buffer.copies).Times(l.length(axes))}}
		if buffer.field.Type == ir.Normals {
			made = ir.Of("formula", "NewNormals").Call(l.length(axes), l.size(axes[len(axes)-1]))
		}
		l.assign(buffer.field.Use(), made)
	}
}

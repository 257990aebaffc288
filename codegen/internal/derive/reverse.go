package derive

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
)

// The blocks that a reverse sweep may take: the adjoints of the draws' log-likelihood and of the running cost.
const (
	payoffBlock = "payoff"
	seedBlock   = "seed"
)

func reverseKey(step stage.Step) fieldKey {
	return fieldKey{array: step.Definitions[0].Array, role: "reverse"}
}

// stepHolds reports whether the value of a step's tables or its running cost has any of some traits.
func (l *lowerer) stepHolds(step stage.Step, some expr.Traits) bool {
	cost := l.runningCost(step)
	return cost != nil && cost.term.Is(some) || slices.ContainsFunc(step.Definitions, func(d *stage.Definition) bool { return d.Value.Is(some) })
}

// reverseBlocks names the blocks that a step's reverse sweep takes.
func (l *lowerer) reverseBlocks(step stage.Step) (names []string) {
	if l.stepHolds(step, expr.Likelihood) {
		names = append(names, payoffBlock)
	}
	if l.runningCost(step) != nil {
		names = append(names, seedBlock)
	}
	return names
}

// reverseTables calls the reverse sweeps behind a statistic, whose values y have the adjoint seed.
func (l *lowerer) reverseTables(s *stage.Statistic, y *ir.Expr, seed *expr.Expr) {
	blocks := map[string]*ir.Expr{seedBlock: l.block(seed)}
	for _, k := range slices.Backward(s.Tables) {
		step := l.Plan.Tables[k]
		if !l.stepHolds(step, expr.Active|expr.Likelihood) {
			continue
		}
		args := []*ir.Expr{ir.Id("v"), ir.Id("b")}
		for _, name := range l.reverseBlocks(step) {
			if blocks[name] == nil {
				blocks[name] = l.block(l.payoff(y))
			}
			args = append(args, blocks[name])
		}
		method := ir.Field{Hint: "reverse_" + step.Definitions[0].Name, Type: ir.Method, Sampler: true}
		l.do(l.field(reverseKey(step), method).Use().Call(args...))
	}
}

// reverse sweeps a table, or those of a for block, backwards.
func (l *lowerer) reverse(step stage.Step) {
	payoff, seed := l.local(ir.Id(payoffBlock), expr.Vector), l.local(ir.Id(seedBlock), expr.Vector)
	element := func(d *stage.Definition) { l.reverseElement(d, payoff) }
	cost := l.runningCost(step)
	if cost == nil {
		l.each(step, ir.Back, element)
		return
	}
	l.loop(step.Time, timeScope, &ir.Stmt{Action: ir.Back}, func() {
		l.sweep(func() { l.push(cost.term, adjoint{scale: l.b.Const(1), lanes: seed}) })
		l.each(stage.Step{Definitions: step.Definitions}, ir.Back, element)
	})
}

func (l *lowerer) reverseElement(d *stage.Definition, payoff *expr.Expr) {
	if d.Report {
		return
	}
	own := l.b.Own(d.Array)
	if d.Value.Is(expr.Vector) && !l.known(d.Value) {
		l.scope.values[valueKey{d.Value, true}] = l.element(own)
	}
	var lanes *ir.Expr
	if own.Is(expr.Active) {
		lanes = l.adjointOf(own)
	}
	// A let that reads itself may add to the very turn that its adjoint is in.
	inRing := lanes != nil && l.rings[d.Array] != nil
	early := inRing && !l.readsOnly(d.Value, func(ref *expr.Expr) bool { return ref.Array != d.Array })
	empty := func() { l.setTo(&target{pointer: l.adjointOf(own)}, 0) }
	if early {
		taken := scratch("d_" + d.Name)
		l.apply(taken, ir.Copy, ir.Lanes(lanes))
		lanes = taken.pointer
		empty()
	}
	l.sweep(func() {
		if lanes != nil {
			l.push(d.Value, adjoint{l.b.Const(1), l.local(lanes, expr.Vector), true})
		}
		l.score(d.Value, func() *expr.Expr { return payoff })
	})
	if inRing && !early {
		empty()
	}
}

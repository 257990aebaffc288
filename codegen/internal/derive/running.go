package derive

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// runningCost is the part of a statistic that is a sum over the steps of a for block. It is added up in the block's own
// loop, and differentiated in the block's reverse sweep, which saves a pass over the tables and one over their adjoints.
type runningCost struct {
	statistic *stage.Statistic
	// term is the cost of one step, and total the sum, once it has been computed.
	term, total *expr.Expr
}

// findRunningCosts takes them out of the statistics' values. A block that several statistics read has none, since the
// reverse sweep of each would go through them all.
func (l *lowerer) findRunningCosts() {
	b := l.b
	for _, s := range l.Plan.Statistics {
		l.terminal[s] = s.Value
		if s.Report || s.Shown || len(s.Frames) > 0 || l.Plan.Recourse != nil {
			continue
		}
		for _, k := range slices.Backward(s.Tables) {
			step := l.Plan.Tables[k]
			shared := slices.ContainsFunc(l.Plan.Statistics, func(other *stage.Statistic) bool {
				return other != s && !other.Report && slices.Contains(other.Tables, k)
			})
			if step.Time == nil || shared {
				continue
			}
			running, rest, reads := b.Const(0), b.Const(0), false
			for _, t := range l.terms(b.Const(1), l.terminal[s], true) {
				cost := l.stepCost(t, k)
				if cost == nil {
					rest = b.Add(rest, b.Mul(t.scale, t.e))
					continue
				}
				running = b.Add(running, cost)
				reads = reads || !l.readsOnly(cost, func(ref *expr.Expr) bool { return !defines(step, ref.Array) })
			}
			if reads {
				l.running[step.Definitions[0]], l.terminal[s] = &runningCost{statistic: s, term: running}, rest
			}
		}
	}
}

// stepCost returns what a term adds in each step of the block that is table number k, or nil if it cannot be known by then.
func (l *lowerer) stepCost(t term, k int) *expr.Expr {
	b, step, e := l.b, l.Plan.Tables[k], t.e
	if e.Op != graph.Sum || e.Var.Set != step.Time.Set || len(e.Args) > 1 || !e.Is(expr.Vector) {
		return nil
	}
	cost := b.Mul(t.scale, b.Substitute(e.Args[0], map[*expr.Expr]*expr.Expr{b.Position(e.Var): b.Position(step.Time)}))
	known := l.readsOnly(cost, func(ref *expr.Expr) bool {
		if defines(step, ref.Array) {
			return l.lag(ref, step.Time) >= 0
		}
		return !slices.ContainsFunc(l.Plan.Tables[k:], func(later stage.Step) bool { return defines(later, ref.Array) })
	})
	if !known || cost.Is(expr.Likelihood|expr.External) || cost.Depends.Has(graph.OnStatistic) {
		return nil
	}
	return cost
}

// readsOnly reports whether each read of a random table within an expression passes a test.
func (l *lowerer) readsOnly(e *expr.Expr, test func(ref *expr.Expr) bool) bool {
	all := true
	expr.Walk(e, expr.Tabled, map[*expr.Expr]bool{}, func(e *expr.Expr) {
		all = all && (e.Array == nil || !e.Is(expr.Vector) || test(e))
	})
	return all
}

func defines(step stage.Step, a *expr.Array) bool {
	return slices.ContainsFunc(step.Definitions, func(d *stage.Definition) bool { return d.Array == a })
}

// lag returns how many steps before the present one a for block's let is read, or -1 if that is not fixed.
func (l *lowerer) lag(ref *expr.Expr, time *expr.Var) int {
	if ref.Op != graph.Ref {
		return -1
	}
	switch at, now := ref.Args[slices.Index(ref.Array.Axes, time)], l.b.Position(time); {
	case at == now:
		return 0
	case at.Op == graph.Sub && at.Args[0] == now && at.Args[1].Op == graph.Const && at.Args[1].Is(expr.Integer):
		return max(int(at.Args[1].Value), -1)
	}
	return -1
}

// runningCost returns that of a step, or nil.
func (l *lowerer) runningCost(step stage.Step) *runningCost { return l.running[step.Definitions[0]] }

// value returns what a statistic is taken of, given that the tables have been filled.
func (l *lowerer) value(s *stage.Statistic) *expr.Expr {
	e := l.terminal[s]
	for _, k := range s.Tables {
		if cost := l.runningCost(l.Plan.Tables[k]); cost != nil && cost.statistic == s {
			e = l.b.Add(cost.total, e)
		}
	}
	return e
}

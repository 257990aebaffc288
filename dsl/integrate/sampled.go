package integrate

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
)

// highestLevel stands for a level of 1, which a quantile cannot have.
const highestLevel = 1 - 0x1p-50

// sampledRow poses a chance row that has no formula as a quantile of its event's margin, which scenarios then give. It
// returns nil if a decision can make that margin jump.
func (p *pass) sampledRow(c *graph.Constraint, row chanceRow) *graph.Constraint {
	margin := p.sampledMargin(row.events[0].event)
	if margin == nil || !random(margin) || !moved(margin) || !p.continuous(margin, row.statistic.Args[0]) {
		return nil
	}
	level := p.op(graph.Min, row.level, p.number(highestLevel))
	value := p.make(graph.Node{Op: graph.Quantile, Args: []node{margin, level}, Span: row.statistic.Span})
	made := *c
	if made.Left, made.Right = p.atAnyLevel(value, row.level), p.number(0); c.Sense == graph.AtLeast {
		made.Left = p.neg(made.Left)
	}
	// The runtime multiplies the rate by the quantile's slope in its level.
	made.Stated = &graph.Stated{Left: p.asWritten(c.Left, row), Right: p.asWritten(c.Right, row), Rate: row.pace, Bare: bare(row.events[0].event)}
	p.changed = true
	return &made
}

// sampledMargin is margin for any event. A part that no decision moves decides outright, and guards what follows it.
func (p *pass) sampledMargin(event node) node {
	holds, fails := p.number(math.Inf(-1)), p.number(math.Inf(1))
	choose := func(condition, yes, no node) node {
		return p.both(func(yes, no node) node { return p.op(graph.If, condition, yes, no) }, yes, no)
	}
	switch p.spend(); {
	case !moved(event):
		return choose(p.condition(event), holds, fails)
	case event.Op == graph.If && !moved(event.Args[0]):
		return choose(event.Args[0], p.sampledMargin(event.Args[1]), p.sampledMargin(event.Args[2]))
	case event.Op == graph.And || event.Op == graph.Or:
		first, second := event.Args[0], event.Args[1]
		if !moved(second) {
			first, second = second, first
		}
		switch all := event.Op == graph.And; {
		case !moved(first) && all:
			return choose(p.condition(first), p.sampledMargin(second), fails)
		case !moved(first):
			return choose(p.condition(first), holds, p.sampledMargin(second))
		}
		op := map[graph.Op]graph.Op{graph.And: graph.Max, graph.Or: graph.Min}[event.Op]
		return p.both(func(x, y node) node { return p.op(op, x, y) }, p.sampledMargin(first), p.sampledMargin(second))
	case event.Op == graph.Equal || event.Op == graph.NotEqual || event.Op == graph.Not:
		if ordered := p.asOrder(event); ordered != nil {
			return p.sampledMargin(ordered)
		}
	case event.Op == graph.Least || event.Op == graph.Greatest:
		each := p.sampledMargin(event.Args[0])
		if each == nil {
			return nil
		}
		return p.reduce(map[graph.Op]graph.Op{graph.Least: graph.Greatest, graph.Greatest: graph.Least}[event.Op], event.Domain, each)
	}
	return p.margin(event)
}

// asOrder writes a test of whether a value that is never negative is zero as an inequality, or returns nil.
func (p *pass) asOrder(event node) node {
	truth := event.Op != graph.Not
	if !truth {
		event = event.Args[0]
	}
	for k, side := range event.Args {
		if (event.Op == graph.Equal || event.Op == graph.NotEqual) && is(event.Args[1-k], 0) && p.nonnegative(side) {
			return p.event(p.op(graph.LessEq, side, p.number(0)), truth == (event.Op == graph.Equal))
		}
	}
	return nil
}

// condition writes an event with no loops of its own, as a model could.
func (p *pass) condition(event node) node {
	switch event.Op {
	case graph.Least, graph.Greatest:
		return p.op(graph.Less, p.number(0), p.reduce(event.Op, event.Domain, p.when(p.condition(event.Args[0]), p.number(1))))
	case graph.And, graph.Or:
		return p.op(event.Op, p.condition(event.Args[0]), p.condition(event.Args[1]))
	}
	return event
}

package integrate

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
)

// An event is a condition in a normal form: comparisons joined by And and Or, and over loops by Least for "all" and
// Greatest for "any". No comparison has a min, a max or an abs as its whole side.

// event returns the event that a condition has a truth.
func (p *pass) event(n node, truth bool) node {
	pick := func(yes, no graph.Op) graph.Op {
		if truth {
			return yes
		}
		return no
	}
	switch n = p.opened(n); {
	case !random(n):
	case n.Op == graph.Not:
		return p.event(n.Args[0], !truth)
	case n.Op == graph.And:
		return p.op(pick(graph.And, graph.Or), p.event(n.Args[0], truth), p.event(n.Args[1], truth))
	case n.Op == graph.Or:
		return p.op(pick(graph.Or, graph.And), p.event(n.Args[0], truth), p.event(n.Args[1], truth))
	case n.Op == graph.Least:
		return p.reduce(pick(graph.Least, graph.Greatest), n.Domain, p.event(n.Args[0], truth))
	case n.Op == graph.Greatest:
		return p.reduce(pick(graph.Greatest, graph.Least), n.Domain, p.event(n.Args[0], truth))
	case n.Op == graph.If && !random(n.Args[0]):
		return p.op(graph.If, n.Args[0], p.event(n.Args[1], truth), p.event(n.Args[2], truth))
	case (n.Op == graph.Less || n.Op == graph.LessEq) && truth:
		return p.below(n.Args[0], n.Args[1], n.Op == graph.Less)
	case n.Op == graph.Less || n.Op == graph.LessEq:
		return p.below(n.Args[1], n.Args[0], n.Op == graph.LessEq)
	case n.Op == graph.Equal || n.Op == graph.NotEqual:
		for k, side := range n.Args {
			if is(n.Args[1-k], 0) && !p.counted(side) && p.nonnegative(side) {
				return p.event(p.op(graph.LessEq, side, n.Args[1-k]), truth == (n.Op == graph.Equal))
			}
		}
	}
	if truth {
		return n
	}
	return p.op(graph.Not, n)
}

// indicated returns the event on which a value is 1, if it is otherwise 0, or else nil.
func (p *pass) indicated(n node) node {
	if n = p.opened(n); n.Op != graph.If || !is(p.add(n.Args[1], n.Args[2]), 1) || !is(p.mul(n.Args[1], n.Args[2]), 0) {
		return nil
	}
	return p.event(n.Args[0], is(n.Args[1], 1))
}

// counted reports whether a value reads one count, whose outcomes can be summed however they are compared.
func (p *pass) counted(n node) bool {
	entry := p.single(n)
	return entry != nil && (tabular(entry.Symbol) || entry.Symbol.Distribution.IsCount())
}

// below returns the event that x is less than y, or without strict at most y.
func (p *pass) below(x, y node, strict bool) node {
	p.spend()
	if event := p.unfolded(x, y, strict, false); event != nil {
		return event
	}
	if event := p.unfolded(y, x, strict, true); event != nil {
		return event
	}
	if strict {
		return p.op(graph.Less, x, y)
	}
	return p.op(graph.LessEq, x, y)
}

// unfolded takes apart one side of a comparison, which is the smaller unless larger is set. It returns nil if that
// leads to no kink.
func (p *pass) unfolded(side, other node, strict, larger bool) node {
	against := func(side, other node) node {
		if larger {
			return p.below(other, side, strict)
		}
		return p.below(side, other, strict)
	}
	// A maximum is below a limit if all its operands are.
	join := func(greatest bool, all, some graph.Op) graph.Op {
		if greatest != larger {
			return all
		}
		return some
	}
	switch side = p.opened(side); {
	case !random(side):
	case side.Op == graph.Max || side.Op == graph.Min:
		return p.op(join(side.Op == graph.Max, graph.And, graph.Or), against(side.Args[0], other), against(side.Args[1], other))
	case side.Op == graph.Abs:
		return p.op(join(true, graph.And, graph.Or), against(side.Args[0], other), against(p.neg(side.Args[0]), other))
	case (side.Op == graph.Greatest || side.Op == graph.Least) && !graph.Mentions(other, side.Domain.Indexes...):
		return p.reduce(join(side.Op == graph.Greatest, graph.Least, graph.Greatest), side.Domain, against(side.Args[0], other))
	case side.Op == graph.Sum && is(other, 1) && strict != larger && p.indicated(side.Args[0]) != nil: // fewer than one is none
		return p.unfolded(side, p.number(0), !strict, larger)
	case side.Op == graph.Sum && is(other, 0) && strict == larger && p.nonnegative(side.Args[0]):
		return p.reduce(join(true, graph.Least, graph.Greatest), side.Domain, against(side.Args[0], other))
	case side.Op == graph.If && side.Args[1].Op == graph.Const && side.Args[2].Op == graph.Const && other.Op == graph.Const:
		yes, no := against(side.Args[1], other), against(side.Args[2], other)
		if yes == no {
			return yes
		}
		return p.event(side.Args[0], is(yes, 1))
	case side.Op == graph.Neg:
		return p.unfolded(side.Args[0], p.neg(other), strict, !larger)
	case side.Op == graph.Add || side.Op == graph.Sub:
		first, second := side.Args[0], side.Args[1]
		if side.Op == graph.Sub {
			second = p.neg(second)
		}
		// A second kink would double the comparisons.
		if p.linear(second) {
			return p.unfolded(first, p.sub(other, second), strict, larger)
		} else if p.linear(first) {
			return p.unfolded(second, p.sub(other, first), strict, larger)
		}
	}
	return nil
}

// chance returns the probability of an event, or nil.
func (p *pass) chance(event node) node {
	if !random(event) {
		return p.when(event, p.number(1))
	}
	if exact := p.closedChance(event); exact != nil {
		return exact
	}
	if exact := p.ofOneVariable(event); exact != nil {
		return exact
	}
	return p.overTable(event)
}

// closedChance covers a line, and the events that independent ones make up.
func (p *pass) closedChance(event node) node {
	if !random(event) {
		return p.chance(event)
	}
	switch event.Op {
	case graph.Less, graph.LessEq:
		if l, ok := p.lineOf(p.sub(event.Args[1], event.Args[0])); ok {
			return p.lineChance(event, l)
		}
	case graph.If:
		if !random(event.Args[0]) {
			return p.both(func(yes, no node) node { return p.op(graph.If, event.Args[0], yes, no) }, p.chance(event.Args[1]), p.chance(event.Args[2]))
		}
	case graph.And, graph.Or:
		return p.jointChance(event)
	case graph.Least, graph.Greatest:
		each := p.chance(event.Args[0])
		if each == nil || !p.reads(event.Args[0]).distinctOver(event.Domain.Indexes...) {
			return nil
		} else if event.Op == graph.Least {
			return p.reduce(graph.Prod, event.Domain, each)
		}
		// In logarithms a small probability keeps its digits. The factor keeps a sure event's slope finite.
		none := p.op(graph.Log1p, p.mul(p.number(-math.Nextafter(1, 0)), each))
		return p.neg(p.expm1(p.reduce(graph.Sum, event.Domain, none)))
	}
	return nil
}

func (p *pass) lineChance(comparison node, margin line) node {
	kind := graph.ProbAtLeast
	if comparison.Op == graph.Less {
		kind = graph.ProbAbove
	}
	return p.lineIntegral(kind, margin.variable, comparison, margin.intercept, margin.slope)
}

// parts lists the independent events that one operation joins, each after those that guard it.
func (p *pass) parts(event node, op graph.Op) (parts []node) {
	var visit func(n node)
	visit = func(n node) {
		if n.Op == op {
			visit(n.Args[0])
			visit(n.Args[1])
			return
		}
		for k := len(parts) - 1; k >= 0; k-- {
			if !p.independent(parts[k], n) {
				n, parts = p.op(op, parts[k], n), append(parts[:k], parts[k+1:]...)
			}
		}
		parts = append(parts, n)
	}
	visit(event)
	return parts
}

// jointChance multiplies probabilities. For Or it adds up those of being the first to hold, so nothing cancels.
func (p *pass) jointChance(event node) node {
	parts := p.parts(event, event.Op)
	if len(parts) == 1 {
		return nil
	}
	total := p.chance(parts[len(parts)-1])
	for k := len(parts) - 2; k >= 0 && total != nil; k-- {
		goOn := event.Op == graph.And
		reached := p.both(p.mul, p.chance(p.event(parts[k], goOn)), p.when(p.possible(parts[k], goOn), total))
		if total = reached; !goOn {
			total = p.both(p.add, p.chance(parts[k]), reached)
		}
	}
	return total
}

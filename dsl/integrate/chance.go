package integrate

import (
	"maps"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// A probability is flat far from its limit, and has no units. So a row that bounds one is posed as a quantile
// (Pena-Ordieres, Luedtke and Wachter 2020), or for independent events as a sum of logarithms.

// constraint returns a row as the solver gets it, and as its curvature is judged.
func (p *pass) constraint(c *graph.Constraint) (posed, judged *graph.Constraint) {
	made := *c
	var value, shape node
	row, isChance := p.chanceRow(c)
	if isChance && !p.sampling && !slices.ContainsFunc(row.events, func(f factor) bool { return p.chance(f.event) == nil || p.chance(p.event(f.event, false)) == nil }) {
		value, shape = p.pose(row.events, row.level)
	}
	switch {
	case value == nil && isChance && row.statistic != nil:
		if p.rewritten[row.statistic] == nil {
			p.treat(row.statistic, false, row.events[0].event)
		}
		if posed := p.sampledRow(c, row); posed != nil {
			return posed, posed
		}
		made.Left, made.Right = p.asWritten(c.Left, row), p.asWritten(c.Right, row)
		return &made, c
	case value == nil:
		made.Left, made.Right = p.rewrite(c.Left), p.rewrite(c.Right)
		return &made, c
	}
	// A difference gives the rate to eight digits, and it is computed only for the result.
	step := p.mul(p.number(1e-4), p.op(graph.Min, row.level, p.rest(row.level)))
	above, _ := p.pose(row.events, p.add(row.level, step))
	below, _ := p.pose(row.events, p.sub(row.level, step))
	rate := p.when(p.op(graph.Less, p.number(0), step), p.mul(p.div(p.sub(above, below), p.mul(p.number(2), step)), row.pace))
	made.Stated = &graph.Stated{Left: p.rewrite(c.Left), Right: p.rewrite(c.Right), Rate: rate}

	if value = p.atAnyLevel(value, row.level); c.Sense == graph.AtLeast {
		value, shape = p.neg(value), p.neg(shape)
	}
	made.Left, made.Right = value, p.number(0)
	equal := made
	equal.Left, p.changed = shape, true
	return &made, &equal
}

// atAnyLevel completes a posed row: at a level of 0 or less it always holds, and above 1 never.
func (p *pass) atAnyLevel(value, level node) node {
	return p.op(graph.If, p.op(graph.LessEq, level, p.number(0)), p.number(math.Inf(-1)),
		p.op(graph.If, p.op(graph.Less, p.number(1), level), p.number(1), value))
}

// chanceRow asks that the product of some events' probabilities is at least level.
type chanceRow struct {
	events []factor
	// statistic is the row's probability, where it has just one.
	statistic node
	// pace is how far the level moves with the right side.
	level, pace node
}

// chanceRow recognises an inequality that is linear in one probability, in a product of them or in its logarithm,
// with all else data.
func (p *pass) chanceRow(c *graph.Constraint) (row chanceRow, ok bool) {
	var factor node
	logarithm := false
	var visit func(n, weight node, at values) node
	// visit returns the part of the data, for a node that counts with a weight.
	visit = func(n, weight node, at values) node {
		switch n, at = p.named(n, at); {
		case data(n):
			return p.mul(weight, p.own(n, at))
		case n.Op == graph.Neg:
			return visit(n.Args[0], p.neg(weight), at)
		case n.Op == graph.Add:
			return p.both(p.add, visit(n.Args[0], weight, at), visit(n.Args[1], weight, at))
		case n.Op == graph.Sub:
			return p.both(p.add, visit(n.Args[0], weight, at), visit(n.Args[1], p.neg(weight), at))
		case n.Op == graph.Mul && data(n.Args[0]):
			return visit(n.Args[1], p.mul(weight, p.own(n.Args[0], at)), at)
		case (n.Op == graph.Mul || n.Op == graph.Div) && data(n.Args[1]):
			return visit(n.Args[0], p.op(n.Op, weight, p.own(n.Args[1], at)), at)
		case factor != nil || is(weight, 0):
			return nil
		case n.Op.IsStatistic():
			row.statistic = n
		case n.Op == graph.Log:
			if inner, _ := p.named(n.Args[0], at); inner.Op.IsStatistic() {
				row.statistic = inner
			}
		}
		factor, logarithm = weight, n.Op == graph.Log || n.Op == graph.Sum
		if row.events = p.multiplied(n, at, nil, logarithm); row.events == nil {
			return nil
		}
		return p.number(0)
	}
	sign := map[graph.Sense]float64{graph.AtLeast: 1, graph.AtMost: -1}[c.Sense]
	constant := p.both(p.add, visit(c.Left, p.number(sign), nil), visit(c.Right, p.number(-sign), nil))
	if constant == nil || row.events == nil {
		return row, false
	}
	row.level, row.pace = p.div(p.neg(constant), factor), p.div(p.number(1), p.op(graph.Abs, factor))
	if factor.Op != graph.Const { // with a factor of zero, the data alone decides
		idle := p.op(graph.Equal, factor, p.number(0))
		row.level = p.op(graph.If, idle, p.op(graph.If, p.op(graph.Less, constant, p.number(0)), p.number(2), p.number(math.Inf(-1))), row.level)
		row.pace = p.op(graph.If, idle, p.number(0), row.pace)
	}
	if logarithm {
		row.level, row.pace = p.exp(row.level), p.mul(row.pace, p.exp(row.level))
	}
	negative := p.op(graph.Less, factor, p.number(0))
	switch event := &row.events[0].event; {
	case factor.Op == graph.Const && factor.Value > 0:
	case row.statistic == nil:
		return row, false
	case factor.Op == graph.Const:
		row.level, *event = p.rest(row.level), p.event(*event, false)
	default:
		row.level, *event = p.op(graph.If, negative, p.rest(row.level), row.level), p.op(graph.If, negative, p.event(*event, false), *event)
	}
	return row, true
}

// own returns a node of the model, rewritten and at some positions.
func (p *pass) own(n node, at values) node { return p.substitute(p.intern(p.rewrite(n)), at) }

// named looks through the lets that a statistic of the model is named by.
func (p *pass) named(n node, at values) (node, values) {
	for !data(n) && refersTo(n, graph.Let) && n.Symbol.Block == nil {
		inner := values{}
		for k, index := range n.Symbol.Indexes {
			inner[index] = p.own(n.Args[k], at)
		}
		n, at = n.Symbol.Formula, inner
	}
	return n, at
}

// multiplied lists the events whose probabilities a node is the product of, or with logarithm the logarithm of that.
// It returns nil for any other node.
func (p *pass) multiplied(n node, at values, frames []frame, logarithm bool) []factor {
	var event node
	switch n, at = p.named(n, at); {
	case logarithm && n.Op == graph.Log:
		return p.multiplied(n.Args[0], at, frames, false)
	case logarithm && n.Op == graph.Sum, !logarithm && n.Op == graph.Prod:
		inner := values{}
		maps.Copy(inner, at)
		return p.multiplied(n.Args[0], inner, slices.Concat(frames, p.framesOf(p.substituteDomain(n.Domain, inner))), logarithm)
	case logarithm:
	case n.Op == graph.Mul:
		if first, second := p.multiplied(n.Args[0], at, frames, false), p.multiplied(n.Args[1], at, frames, false); first != nil && second != nil {
			return slices.Concat(first, second)
		}
	case n.Op == graph.Prob:
		event = p.event(p.own(n.Args[0], at), true)
	case n.Op == graph.Mean:
		event = p.indicated(p.own(n.Args[0], at))
	}
	if event == nil || !random(event) || !moved(event) || event.Depends.Has(graph.OnStatistic) {
		return nil
	}
	return []factor{{frames, event}}
}

// asWritten rewrites a side of a chance row, but keeps its probability.
func (p *pass) asWritten(n node, row chanceRow) node {
	switch p.spend(); {
	case !n.Depends.Has(graph.OnStatistic):
		return p.rewrite(n)
	case n == row.statistic:
		return p.rewriteOperands(n)
	case n.Op == graph.Ref:
		return graph.Substitute(p.asWritten(n.Symbol.Formula, row), n.Symbol.Indexes, n.Args)
	}
	made := *n
	made.Args, made.Depends = nil, 0
	for _, arg := range n.Args {
		made.Args = append(made.Args, p.asWritten(arg, row))
	}
	return graph.New(made)
}

// factor is an event that must hold on each turn of its frames.
type factor struct {
	frames []frame
	event  node
}

// factorsOf lists the independent parts of an event, or returns false if its loops share draws.
func (p *pass) factorsOf(event node, frames []frame) (factors []factor, ok bool) {
	for _, part := range p.parts(event, graph.And) {
		within, inner := slices.Clip(frames), []factor{{frames, part}}
		switch {
		case part.Op == graph.Least:
			within = append(within, p.framesOf(part.Domain)...)
			if inner, ok = p.factorsOf(part.Args[0], within); !ok || !p.reads(part.Args[0]).distinctOver(part.Domain.Indexes...) {
				return nil, false
			}
		case data(part): // it may guard the subscripts of those that follow
			frames = append(within, frame{guard: part})
		}
		factors = append(factors, inner...)
	}
	return factors, true
}

// pose returns a value that is at most zero where events together have at least a probability, or nil. It also returns the
// value whose curvature is that of the first, on data that leaves every draw some spread.
func (p *pass) pose(events []factor, level node) (value, shape node) {
	if e := events[0].event; len(events) == 1 && len(events[0].frames) == 0 && e.Op == graph.If && data(e.Args[0]) {
		choose := func(yes, no node) node { return p.op(graph.If, e.Args[0], yes, no) }
		yes, yesShape := p.pose([]factor{{nil, e.Args[1]}}, level)
		no, noShape := p.pose([]factor{{nil, e.Args[2]}}, level)
		return p.both(choose, yes, no), p.both(choose, yesShape, noShape)
	}
	var factors []factor
	for _, f := range events {
		more, ok := p.factorsOf(f.event, f.frames)
		if factors = append(factors, more...); !ok {
			return nil, nil
		}
	}
	chancy := slices.DeleteFunc(slices.Clone(factors), func(f factor) bool { return !random(f.event) })
	if len(chancy) == 1 && len(chancy[0].frames) == 0 {
		value, shape = p.asQuantile(chancy[0].event, level)
	} else {
		value, shape = p.asLogarithms(chancy, level)
	}
	for _, f := range factors {
		if value == nil || random(f.event) {
			continue
		}
		margin := p.margin(f.event)
		if margin == nil {
			return nil, nil
		}
		sure := p.greatest(f.frames, p.add(margin, p.berth(f.event, tightBerth)))
		value, shape = p.op(graph.Max, value, sure), p.op(graph.Max, shape, sure)
	}
	return value, shape
}

// margin returns a value that is at most zero just where an event holds, ties aside, or nil.
func (p *pass) margin(event node) node {
	switch {
	case data(event):
		return p.op(graph.If, event, p.number(math.Inf(-1)), p.number(1))
	case event.Op == graph.Less || event.Op == graph.LessEq:
		return p.sub(event.Args[0], event.Args[1])
	case event.Op == graph.Not && (event.Args[0].Op == graph.Less || event.Args[0].Op == graph.LessEq):
		return p.neg(p.margin(event.Args[0]))
	case event.Op == graph.And || event.Op == graph.Or:
		op := map[graph.Op]graph.Op{graph.And: graph.Max, graph.Or: graph.Min}[event.Op]
		if !data(event.Args[0]) {
			return p.both(func(x, y node) node { return p.op(op, x, y) }, p.margin(event.Args[0]), p.margin(event.Args[1]))
		}
	}
	return nil
}

// Where a margin can be exactly zero with some probability, a rounding decides whether the row holds. So the row keeps
// a berth, as a share of the margin's terms: tight for a line, which solvers meet to the last digits.
const tightBerth, wideBerth = 1e-9, 1e-6

// bare reports whether an event needs no berth, as it holds on a tie and only whole decisions move it.
func bare(event node) bool { return movedWholly(event) && !strict(event) }

func movedWholly(event node) bool {
	whole := true
	graph.WalkThrough(func(n node) bool {
		whole = whole && (!refersTo(n, graph.Var) || n.Symbol.Whole)
		return whole
	}, event)
	return whole
}

// strict reports whether an event fails on every tie that a decision moves.
func strict(event node) bool {
	switch event.Op {
	case graph.Less:
		return true
	case graph.Not:
		return event.Args[0].Op == graph.LessEq
	case graph.And, graph.Or, graph.Least, graph.Greatest, graph.If:
		return !slices.ContainsFunc(event.Args, func(part node) bool { return moved(part) && !strict(part) })
	}
	return false
}

func (p *pass) berth(event node, share float64) node {
	if bare(event) {
		return p.number(0)
	} else if movedWholly(event) {
		share = wideBerth // a whole plan is not moved onto its rows, and would pass a tight one within the tolerance
	}
	var size func(n node) node
	size = func(n node) node {
		switch n = p.opened(n); {
		case n.Op == graph.Neg || n.Op == graph.Add || n.Op == graph.Sub || n.Op.IsCondition():
			total := p.number(0)
			for _, arg := range n.Args {
				total = p.add(total, size(arg))
			}
			return total
		case data(n) && !math.IsInf(n.Value, 0):
			return p.op(graph.Min, p.op(graph.Abs, n), p.number(1e100))
		case !moved(n) && p.linear(n) && p.exactMean(n) != nil:
			return size(p.exactMean(n))
		}
		return p.number(0)
	}
	return p.mul(p.number(share), p.add(size(event), p.number(1e-3)))
}

func (p *pass) asQuantile(event, level node) (value, shape node) {
	margin := p.margin(event)
	if margin == nil {
		return nil, nil
	}
	if value, shape = p.tail(graph.Quantile, margin, level); value == nil {
		return nil, nil
	}
	switch l, isLine := p.lineOf(margin); {
	case !isLine:
		if value = p.add(value, p.berth(event, wideBerth)); p.centres(margin) != nil {
			shape = p.centres(margin)
		}
	case l.law.IsCount():
		value = p.add(value, p.berth(event, tightBerth))
	case data(l.slope):
		value = p.add(value, p.when(p.spreadless(l), p.berth(event, tightBerth)))
	}
	return value, shape
}

// centres returns the largest of some lines without their draw, if that has a log-concave density and slopes of the
// data, or else nil. The quantile of the largest is convex if that is (Prekopa 1973).
func (p *pass) centres(margin node) node {
	if margin.Op == graph.Max {
		return p.both(func(x, y node) node { return p.op(graph.Max, x, y) }, p.centres(margin.Args[0]), p.centres(margin.Args[1]))
	}
	l, ok := p.lineOf(margin)
	if !ok || !data(l.slope) || !l.law.IsLogConcave() {
		return nil
	}
	return l.intercept
}

// spreadless returns the condition that a line with a slope of the data is one point.
func (p *pass) spreadless(l line) node {
	if l.law == graph.LogNormal {
		return p.op(graph.Equal, p.mul(l.slope, l.shapes[0]), p.number(0))
	}
	return p.op(graph.Equal, l.slope, p.number(0))
}

func (p *pass) greatest(frames []frame, n node) node {
	for _, f := range slices.Backward(frames) {
		if f.guard != nil {
			n = p.op(graph.If, f.guard, n, p.number(math.Inf(-1)))
		} else {
			n = p.reduce(graph.Greatest, &graph.Domain{Indexes: []*graph.Index{f.index}}, n)
		}
	}
	return n
}

// asLogarithms poses independent events. One that the data leaves no spread must hold outright.
func (p *pass) asLogarithms(factors []factor, level node) (value, shape node) {
	// A probability that has underflowed must still have a logarithm.
	const least = 1e-300
	value, shape = p.op(graph.Log, level), p.op(graph.Log, level)
	var sure []node
	for _, f := range factors {
		margin := p.margin(f.event)
		if margin == nil || p.counted(f.event) {
			return nil, nil
		}
		l, isLine := p.lineOf(p.neg(margin))
		if !isLine {
			chance := p.chance(f.event)
			if chance == nil {
				return nil, nil
			}
			total := p.over(f.frames, p.op(graph.Log, p.add(chance, p.number(least))))
			value, shape = p.sub(value, total), p.sub(shape, total)
			continue
		}
		// No plan that meets the row leaves a factor below the level.
		term := p.lineIntegral(graph.LogAtLeast, l.variable, f.event, l.intercept, l.slope, p.div(level, p.number(2)))
		if shape = p.sub(shape, p.over(f.frames, term)); data(l.slope) && !is(p.spreadless(l), 0) {
			point := p.sub(p.berth(f.event, tightBerth), p.add(l.intercept, l.slope))
			sure = append(sure, p.greatest(append(slices.Clip(f.frames), frame{guard: p.spreadless(l)}), point))
			term = p.op(graph.If, p.spreadless(l), p.number(0), term)
		}
		value = p.sub(value, p.over(f.frames, term))
	}
	for _, point := range sure {
		value = p.op(graph.Max, value, point)
	}
	return value, shape
}

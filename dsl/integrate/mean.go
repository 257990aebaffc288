package integrate

import (
	"cmp"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// split is a mean as exact + E[rest].
type split struct {
	exact, rest node
	// gain says how much of the randomness went into formulas.
	gain gain
}

type gain uint8

const (
	nothing gain = iota
	// means says that only terms that are linear in the draws did.
	means
	more
)

func (s split) complete() bool { return is(s.rest, 0) }

func (p *pass) exactly(n node) split { return split{n, p.number(0), more} }
func (p *pass) sampled(n node) split { return split{p.number(0), n, nothing} }

// each applies a linear operation to both parts.
func (s split) each(f func(node) node) split { return split{f(s.exact), f(s.rest), s.gain} }

// exactMean returns the mean of a value, or nil unless all of it has a formula.
func (p *pass) exactMean(n node) node {
	if n == nil {
		return nil
	}
	if s := p.mean(n); s.complete() {
		return s.exact
	}
	return nil
}

func (p *pass) mean(n node) split {
	if !random(n) {
		return split{n, p.number(0), nothing}
	}
	s, known := p.means[n]
	if !known {
		p.means[n] = p.sampled(n) // a rule that comes back here has failed
		if s = p.linearMean(n); s.exact == nil {
			s = p.atomMean(n)
		}
		if s.gain == nothing {
			s = p.sampled(n)
		}
		p.means[n] = s
	}
	return s
}

// linearMean takes the mean through an operation that is linear in the draws. It returns the zero split for any other.
func (p *pass) linearMean(n node) split {
	switch {
	case n.Op == graph.Neg:
		return p.mean(n.Args[0]).each(p.neg)
	case n.Op == graph.Add, n.Op == graph.Sub:
		if whole := p.unsplit(n); whole != nil {
			return p.exactly(whole)
		}
		x, y := p.mean(n.Args[0]), p.mean(n.Args[1])
		x, y = p.beside(n.Args[0], x, y), p.beside(n.Args[1], y, x)
		return split{p.op(n.Op, x.exact, y.exact), p.op(n.Op, x.rest, y.rest), max(x.gain, y.gain)}
	case n.Op == graph.Mul && !random(n.Args[0]):
		return p.mean(n.Args[1]).each(func(part node) node { return p.mul(n.Args[0], part) })
	case (n.Op == graph.Mul || n.Op == graph.Div) && !random(n.Args[1]):
		return p.mean(n.Args[0]).each(func(part node) node { return p.op(n.Op, part, n.Args[1]) })
	case n.Op == graph.Sum:
		return p.mean(n.Args[0]).each(func(part node) node { return p.reduce(graph.Sum, n.Domain, part) })
	case n.Op == graph.If && !random(n.Args[0]):
		x, y := p.mean(n.Args[1]), p.mean(n.Args[2])
		return split{p.op(graph.If, n.Args[0], x.exact, y.exact), p.op(graph.If, n.Args[0], x.rest, y.rest), max(x.gain, y.gain)}
	case refersTo(n, graph.Let) && !slices.ContainsFunc(n.Args, random):
		return p.letMean(n)
	case drawn(n) && (!tabular(n.Symbol) || p.lists(n.Symbol)):
		if given, _ := p.moments(n); given != nil {
			s := p.mean(given)
			s.gain = max(s.gain, means)
			return s
		}
	}
	return split{}
}

// unsplit returns the mean of a sum whose terms may each have none, as the two hinges of a layer on a heavy tail.
// It returns nil for any other sum.
func (p *pass) unsplit(n node) node {
	entry := p.single(n)
	if entry == nil || !heavy(entry.Symbol) || !random(n.Args[0]) || !random(n.Args[1]) || calls(n) {
		return nil
	}
	if shape := p.arguments(entry)[0]; shape.Op == graph.Const && shape.Value > 1 {
		return nil
	}
	return p.ofOneVariable(n)
}

// beside keeps a linear term in the sample if the other term's remainder reads its draws, since their noise may cancel.
func (p *pass) beside(n node, own, other split) split {
	if own.gain == means && !p.independent(n, other.rest) {
		return p.sampled(n)
	}
	return own
}

// letMean writes a short let out, and gives a twin to a recursion and to one with a loop.
func (p *pass) letMean(n node) split {
	s, formula := n.Symbol, p.open(n)
	looped := contains(s.Formula, func(n node) bool { return n.Domain != nil })
	if p.recursive(s) || looped && formula != nil && s.Block == nil {
		twin := p.twin(twinKey{role: "mean", let: s}, nil, func(at, _ []node) node { return p.exactMean(p.unrolled(s, at)) })
		if twin != nil {
			exact := p.exactly(p.ref(twin, n.Args...))
			if p.linear(n) {
				exact.gain = means
			}
			return exact
		}
	}
	if formula == nil {
		return p.sampled(n)
	}
	return p.mean(formula)
}

// atomMean tries each rule for a value that is not linear.
func (p *pass) atomMean(n node) split {
	if calls(n) {
		return p.productMean(n)
	}
	if hinges := cmp.Or(p.asKink(n), p.asLayer(n)); hinges != nil && p.mean(hinges).gain == more {
		return p.mean(hinges)
	}
	if exact := p.closedMean(n); exact != nil {
		return p.exactly(exact)
	}
	product := p.productMean(n)
	if product.complete() {
		return product
	}
	for _, rule := range []func(node) node{p.ofOneVariable, p.byMoments, p.overTable} {
		if exact := rule(n); exact != nil {
			return p.exactly(exact)
		}
	}
	if product.gain != nothing {
		return product
	}
	if given := p.givenTheRest(n); given != nil {
		return split{p.number(0), given, more}
	}
	return p.sampled(n)
}

// closedMean returns the mean of a value that has a closed form, or nil.
func (p *pass) closedMean(n node) node {
	switch n.Op {
	case graph.Max, graph.Min, graph.Abs:
		return p.kinkMean(n, p.lines)
	case graph.If:
		return p.choiceMean(n)
	case graph.Exp:
		return p.expMean(n.Args[0])
	case graph.Prod:
		if factor := n.Args[0]; p.reads(factor).distinctOver(n.Domain.Indexes...) && p.exactMean(factor) != nil {
			return p.reduce(graph.Prod, n.Domain, p.exactMean(factor))
		}
	case graph.Mul, graph.Pow:
		if x, y, ok := twoFactors(n); ok && p.linear(x) && p.linear(y) {
			return p.byMoments(n)
		}
	}
	if n.Op.IsCondition() {
		return p.chance(p.event(n, true))
	}
	return nil
}

func twoFactors(n node) (x, y node, ok bool) {
	if n.Op == graph.Pow && is(n.Args[1], 2) {
		return n.Args[0], n.Args[0], true
	}
	if n.Op == graph.Mul {
		return n.Args[0], n.Args[1], true
	}
	return nil, nil, false
}

// byMoments returns the mean of a product as a covariance and the product of two means.
func (p *pass) byMoments(n node) node {
	x, y, ok := twoFactors(n)
	if !ok {
		return nil
	}
	meanX, meanY := p.exactMean(x), p.exactMean(y)
	if meanX == nil || meanY == nil {
		return nil
	}
	if x == y {
		return p.both(p.add, p.variance(x), p.square(meanX))
	}
	return p.both(p.add, p.covariance(x, y), p.mul(meanX, meanY))
}

// kinkMean returns the mean of the larger or the smaller of two values, if lines writes them in one variable.
func (p *pass) kinkMean(n node, lines func(x, y node) (first, second line, ok bool)) node {
	x, y := n.Args[0], n.Args[len(n.Args)-1]
	switch {
	case len(n.Args) > 2:
		return nil
	case n.Op == graph.Abs:
		y = p.neg(x)
	case n.Op == graph.Min:
		x, y = p.neg(x), p.neg(y)
	}
	first, second, ok := lines(x, y)
	if !ok {
		return nil
	}
	larger := p.lineIntegral(graph.MeanMax, first.variable, n, first.intercept, first.slope, second.intercept, second.slope)
	if n.Op == graph.Min {
		return p.neg(larger)
	}
	return larger
}

// choiceMean covers a random condition that is independent of both branches.
func (p *pass) choiceMean(n node) node {
	condition, total := n.Args[0], p.number(0)
	for k, branch := range n.Args[1:] {
		if is(branch, 0) {
			continue
		}
		// Where the branch depends on decisions alone, it may be undefined at the plans that rule it out.
		taken := p.possible(condition, k == 0)
		if !p.independent(condition, branch) || !data(taken) {
			return nil
		}
		term := p.both(p.mul, p.chance(p.event(condition, k == 0)), p.exactMean(branch))
		if term == nil {
			return nil
		}
		total = p.add(total, p.when(taken, term))
	}
	return total
}

// expMean returns the mean of exp(n), from a normal's moments or as a product over independent terms.
func (p *pass) expMean(n node) node {
	if p.gaussian(n) {
		half := p.both(p.div, p.variance(n), p.number(2))
		return p.both(func(mean, half node) node { return p.op(graph.Exp, p.add(mean, half)) }, p.exactMean(n), half)
	}
	e := p.expand(n)
	if len(e.terms) == 1 && len(e.terms[0].loops()) == 0 {
		return nil
	}
	product := p.exp(e.constant)
	var seen footprint
	for _, t := range e.terms {
		own := p.reads(p.over(t.frames, t.atom))
		factor := p.exactMean(p.op(graph.Exp, p.mul(t.weight, t.atom)))
		if factor == nil || own.overlaps(seen) || !p.reads(t.atom).distinctOver(t.loops()...) {
			return nil
		}
		seen, product = seen.with(own), p.mul(product, p.productOver(t.frames, factor))
	}
	return product
}

func (p *pass) productOver(frames []frame, factor node) node {
	for _, f := range slices.Backward(frames) {
		if f.guard != nil {
			factor = p.op(graph.If, f.guard, factor, p.number(1))
		} else {
			factor = p.reduce(graph.Prod, &graph.Domain{Indexes: []*graph.Index{f.index}}, factor)
		}
	}
	return factor
}

// factors takes a product apart.
func (p *pass) factors(n node) []node {
	const mostFactors = 32
	if !random(n) {
		return []node{n}
	}
	var all []node
	switch n = p.opened(n); {
	case n.Op == graph.Neg:
		all = append(p.factors(n.Args[0]), p.number(-1))
	case n.Op == graph.Mul:
		all = append(p.factors(n.Args[0]), p.factors(n.Args[1])...)
	case n.Op == graph.Div && !is(n.Args[0], 1):
		all = append(p.factors(n.Args[0]), p.div(p.number(1), n.Args[1]))
	case n.Op == graph.Pow && is(n.Args[1], 2):
		for _, factor := range p.factors(n.Args[0]) {
			all = append(all, p.square(factor))
		}
	case n.Op == graph.If && is(n.Args[2], 0) && is(p.possible(n.Args[0], true), 1):
		// A draw that the condition does not read is a factor of the whole.
		inside := p.number(1)
		for _, factor := range p.factors(n.Args[1]) {
			if drawn(factor) && p.independent(factor, n.Args[0]) {
				all = append(all, factor)
			} else {
				inside = p.mul(inside, factor)
			}
		}
		all = append(all, p.when(n.Args[0], inside))
	}
	if p.spend(); len(all) < 2 || len(all) > mostFactors {
		return []node{n}
	}
	return all
}

// productMean multiplies the means of a product's independent parts. Those with no formula stay together.
func (p *pass) productMean(n node) split {
	var groups []node
	fixed := p.number(1)
	for _, factor := range p.factors(n) {
		if !random(factor) {
			fixed = p.mul(fixed, factor)
			continue
		}
		groups = append(slices.DeleteFunc(groups, func(other node) bool {
			if p.independent(other, factor) {
				return false
			}
			factor = p.times(other, factor)
			return true
		}), factor)
	}
	if len(groups) == 1 && is(fixed, 1) {
		return p.sampled(n)
	}
	hard, gained := p.number(1), nothing
	for _, group := range groups {
		if exact := p.exactMean(group); exact != nil {
			fixed, gained = p.mul(fixed, exact), more
		} else {
			hard = p.mul(hard, group)
		}
	}
	s := p.mean(hard).each(func(part node) node { return p.mul(fixed, part) })
	s.gain = max(s.gain, gained)
	return s
}

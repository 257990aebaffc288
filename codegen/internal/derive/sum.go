package derive

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// total is a block that terms are being added to. Those that are the same in all scenarios go to a number instead.
type total struct {
	*target
	scope  *scope
	shared *ir.Var
}

// term is scale*e.
type term struct{ scale, e *expr.Expr }

// sum writes an expression by adding up its terms. For a mean, whose adjoint is known beforehand, each term is also
// differentiated while its blocks are still at hand.
func (l *lowerer) sum(t *target, e *expr.Expr, mean bool) {
	l.adding(t, func(sum *total) {
		if mean {
			l.addMean(sum, l.b.Const(1), e)
		} else {
			l.over(e, func() { l.add(sum, l.b.Const(1), e.Args[0]) })
		}
	})
}

// adding writes the total of the terms that body adds.
func (l *lowerer) adding(t *target, body func(*total)) {
	l.setTo(t, 0)
	sum := &total{target: t, scope: l.scope}
	if body(sum); sum.shared != nil {
		l.apply(t, ir.MulAdd, ir.Lanes(t.pointer), constant(1), ir.Uniform(sum.shared.Use()))
	}
}

// terms takes apart the sums and scalings of a block. With fixed, a scale may not have a derivative.
func (l *lowerer) terms(scale, e *expr.Expr, fixed bool) (terms []term) {
	b := l.b
	scales := map[*expr.Expr]*expr.Expr{}
	var work worklist
	note := func(scale, e *expr.Expr) {
		if scales[e] != nil {
			scale = b.Add(scales[e], scale)
		}
		scales[e] = scale
		work.entry(e)
	}
	number := func(x *expr.Expr) bool { return !x.Is(expr.Vector) && (!fixed || !x.Is(expr.Active)) }
	for note(scale, e); work.Len() > 0; {
		e := work.next().e
		switch scale := scales[e]; {
		case e.Equals(0):
		case !e.Is(expr.Vector) || e.Base != nil || !l.open(e):
			terms = append(terms, term{scale, e})
		case e.Op == graph.Neg:
			note(b.Neg(scale), e.Args[0])
		case e.Op == graph.Add:
			note(scale, e.Args[0])
			note(scale, e.Args[1])
		case e.Op == graph.Sub:
			note(scale, e.Args[0])
			note(b.Neg(scale), e.Args[1])
		case e.Op == graph.Mul && number(e.Args[0]):
			note(b.Mul(scale, e.Args[0]), e.Args[1])
		case e.Op == graph.Div && number(e.Args[1]) && fixed:
			note(b.Div(scale, e.Args[1]), e.Args[0])
		default:
			terms = append(terms, term{scale, e})
		}
	}
	slices.Reverse(terms)
	return terms
}

// descend emits inner for the parts of a term that is a loop or a branch, and reports whether it is one.
func (l *lowerer) descend(t term, inner func(scale, e *expr.Expr)) bool {
	if !t.e.Is(expr.Vector) || t.e.Op != graph.Sum && t.e.Op != expr.Branch || !l.open(t.e) {
		return false
	}
	scale := l.opaque(t.scale)
	if t.e.Op == graph.Sum {
		l.over(t.e, func() { inner(scale, t.e.Args[0]) })
	} else {
		l.branch(t.e, func(side *expr.Expr) { inner(scale, side) })
	}
	return true
}

// add adds scale*e to a total.
func (l *lowerer) add(sum *total, scale, e *expr.Expr) {
	b := l.b
	shared := b.Const(0)
	for _, t := range l.terms(scale, e, false) {
		switch {
		case l.descend(t, func(scale, e *expr.Expr) { l.add(sum, scale, e) }):
		case !t.e.Is(expr.Vector):
			shared = b.Add(shared, b.Mul(t.scale, t.e))
		case t.e.Base != nil && l.open(t.e):
			base, slope, intercept := l.affine(t.e)
			l.addScaled(sum.target, sum.pointer, b.Mul(t.scale, slope), base)
			shared = b.Add(shared, b.Mul(t.scale, intercept))
		default:
			l.addScaled(sum.target, sum.pointer, t.scale, t.e)
		}
	}
	if shared.Equals(0) {
		return
	}
	if sum.shared == nil {
		sum.shared = &ir.Var{Hint: "shared", Pinned: true}
		l.in(sum.scope, func() { l.define(sum.shared, ir.Num(0)) })
	}
	l.increase(sum.shared, shared)
}

// increase adds to a number.
func (l *lowerer) increase(v *ir.Var, by *expr.Expr) {
	if by.Op == graph.Neg {
		l.update(v, "-=", l.number(by.Args[0]))
	} else {
		l.update(v, "+=", l.number(by))
	}
}

// addMean adds scale*e to the total of a mean, and differentiates it.
func (l *lowerer) addMean(sum *total, scale, e *expr.Expr) {
	b := l.b
	var plain []term
	scored := b.Const(0)
	for _, t := range l.terms(scale, e, true) {
		if l.descend(t, func(scale, e *expr.Expr) { l.addMean(sum, scale, e) }) {
			continue
		}
		if plain = append(plain, t); t.e.Is(expr.Likelihood) {
			scored = b.Add(scored, b.Mul(t.scale, t.e))
			continue
		}
		if t.e.Op == graph.Mul && t.e.Is(expr.Vector) && t.e.Args[1].Is(expr.Looped) {
			l.block(t.e.Args[1]) // the scale's derivative needs it whole
		}
		l.add(sum, t.scale, t.e)
	}
	if !scored.Equals(0) {
		l.addScaled(sum.target, sum.pointer, b.Const(1), l.opaque(scored))
	}
	l.deriving(func() {
		for _, t := range plain {
			l.push(t.e, adjoint{scale: t.scale, lanes: l.weight})
		}
		l.score(scored, func() *expr.Expr { return l.payoff(l.block(scored)) })
	})
}

// termwise reports whether a mean gains by being taken term by term: it then needs one pass over a loop in place of
// two, and each discrete draw is scored by the terms that read it alone.
func (l *lowerer) termwise(e *expr.Expr) bool {
	return slices.ContainsFunc(l.terms(l.b.Const(1), e, true), func(t term) bool {
		loop := t.e.Is(expr.Vector) && t.e.Is(expr.Looped) && (t.e.Op == graph.Sum || t.e.Op == expr.Branch)
		return loop || t.e != e && t.e.Is(expr.Likelihood)
	})
}

package derive

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// nearZero stands for zero where a root's slope is infinite. The slope stays finite, so that a norm at the origin
// has the subgradient 0, and huge, so that a search leaves a root's zero.
const nearZero = 1e-200

const rootTwoPi = math.Sqrt2 * math.SqrtPi

// propagate passes the adjoint of an expression on to its operands.
func (l *lowerer) propagate(e *expr.Expr, a adjoint) {
	b := l.b
	switch {
	case e.Op == graph.Ref:
		l.do(l.partials.Dot("Add").Call(l.address(e), l.number(a.scale)))
		return
	case e.Op == expr.Optimum:
		l.propagateProgramme(e, a)
		return
	case e.Op.IsReduction() || e.Op == expr.Branch:
		a.scale, a.lanes = l.opaque(a.scale), l.opaque(a.lanes)
		l.propagateWithin(e, a)
		return
	}
	x, y := e.Args[0], e.Args[len(e.Args)-1]
	switch e.Op {
	case graph.Min, graph.Max:
		// A tie goes to the operand that is the cheaper to differentiate.
		if !x.Is(expr.Active) || y.Is(expr.Active) && y.Is(expr.Vector) && !x.Is(expr.Vector) {
			x, y = y, x
		}
		// The result beats y just where x does, and a table may have it when x would have to be computed again.
		rival := x
		if l.known(e) && !l.known(x) && x.Op != graph.Ref && x.Is(expr.Vector) {
			rival = e
		}
		wins := b.Op(graph.Less, rival, y)
		if e.Op == graph.Max {
			wins = b.Op(graph.Less, y, rival)
		}
		l.push(x, l.where(a, wins))
		l.push(y, l.where(a, b.Op(graph.Not, wins)))
	case graph.If:
		l.push(x, l.times(a, b.Sub(e.Args[1], y)))
		l.push(e.Args[1], l.where(a, x))
		l.push(y, l.where(a, b.Op(graph.Not, x)))
	case graph.Less, graph.LessEq:
		a = l.times(a, b.Named(expr.Variate, "Density", b.Sub(y, x)))
		l.push(x, l.negated(a))
		l.push(y, a)
	case graph.Div:
		a = l.divided(a, y)
		l.push(x, a)
		l.push(y, l.negated(l.times(a, e)))
	case graph.Hypot:
		for _, side := range e.Args {
			if a.lanes == nil || a.masked && e.Is(expr.Wild) {
				l.push(side, l.times(a, b.Op(graph.Ratio, side, e)))
			} else {
				l.push(side, l.times(adjoint{a.scale, b.Op(graph.Ratio, a.lanes, e), a.masked}, side))
			}
		}
	case graph.Log:
		l.push(x, l.divided(a, x))
	case graph.Log1p:
		l.push(x, l.divided(a, b.Add(b.Const(1), x)))
	default:
		for k, arg := range e.Args {
			if arg.Is(expr.Active) {
				l.push(arg, l.times(a, l.partial(e, k)))
			}
		}
	}
}

func (l *lowerer) divided(a adjoint, by *expr.Expr) adjoint {
	switch {
	case a.masked || a.lanes != nil && !by.Is(expr.Vector):
		return l.times(a, l.b.Div(l.b.Const(1), by))
	case a.lanes == nil:
		a.scale = l.b.Div(a.scale, by)
	default:
		a.lanes = l.b.Div(a.lanes, by)
	}
	return a
}

// partial returns the derivative of an operation in one operand.
func (l *lowerer) partial(e *expr.Expr, k int) *expr.Expr {
	b, x := l.b, e.Args[k]
	one := b.Const(1)
	switch e.Op {
	case graph.Neg, graph.Not:
		return b.Const(-1)
	case graph.Sub:
		return b.Const(float64(1 - 2*k))
	case graph.Mul, graph.And:
		return e.Args[1-k]
	case graph.Or:
		return b.Op(graph.Not, e.Args[1-k])
	case graph.Pow:
		return l.powerPartial(e, k)
	case graph.Abs:
		return b.Op(graph.Sign, x)
	case graph.Sqrt:
		return b.Div(b.Const(0.5), b.Op(graph.Max, e, b.Op(graph.Sqrt, b.Const(nearZero))))
	case graph.Exp:
		return e
	case graph.Sin:
		return b.Op(graph.Cos, x)
	case graph.Cos:
		return b.Neg(b.Op(graph.Sin, x))
	case graph.Tanh:
		return b.Sub(one, b.Mul(e, e))
	case graph.Erf:
		return b.Mul(b.Const(2/math.SqrtPi), b.Op(graph.Exp, b.Neg(b.Mul(x, x))))
	case graph.NormCDF:
		return b.Mul(b.Const(1/rootTwoPi), b.Op(graph.Exp, b.Mul(b.Const(-0.5), b.Mul(x, x))))
	case graph.NormInv:
		return b.Mul(b.Const(rootTwoPi), b.Op(graph.Exp, b.Mul(b.Const(0.5), b.Mul(e, e))))
	case graph.Lgamma:
		return b.Op(graph.Digamma, x)
	case graph.Integrated:
		return b.Make(expr.Expr{Op: expr.Slope, Value: float64(k), Args: []*expr.Expr{e}})
	case expr.Quantile:
		name := e.Name + "Slope"
		if len(e.Args) > 2 {
			name += "AB"[k-1 : k]
		}
		return b.Named(expr.Quantile, name, e.Args...)
	}
	return one // Add and Nonnegative
}

func (l *lowerer) powerPartial(e *expr.Expr, k int) *expr.Expr {
	b, base, exponent := l.b, e.Args[0], e.Args[1]
	if k == 1 {
		return b.Op(graph.Chain, e, b.Op(graph.Log, base))
	}
	steep := b.All(b.Op(graph.Less, exponent, b.Const(1)), b.Op(graph.Equal, base, b.Const(0)))
	base = b.Add(base, b.Mul(b.Const(nearZero), steep))
	return b.Mul(exponent, b.Op(graph.Pow, base, b.Sub(exponent, b.Const(1))))
}

// propagateWithin differentiates a reduction or a branch by going through it again.
func (l *lowerer) propagateWithin(e *expr.Expr, a adjoint) {
	b, term := l.b, e.Args[0]
	inner := func(e *expr.Expr, a adjoint) {
		l.push(e, a)
		l.drain()
	}
	switch e.Op {
	case expr.Branch:
		l.branch(e, func(side *expr.Expr) { inner(side, a) })
	case graph.Sum:
		l.over(e, func() { inner(term, a) })
	case graph.Prod:
		// The product of the other factors, with no division by a zero.
		zero := b.Op(graph.Equal, term, b.Const(0))
		factor := b.Add(term, zero)
		zeros, rest := l.opaque(b.Over(graph.Sum, e.Loop(), zero)), l.opaque(b.Over(graph.Prod, e.Loop(), factor))
		l.over(e, func() { inner(term, l.times(a, b.If(b.Op(graph.Equal, zeros, zero), b.Div(rest, factor), b.Const(0)))) })
	default:
		l.propagateExtreme(e, a, inner)
	}
}

// propagateExtreme gives the adjoint of a least or a greatest to the first term that attains it.
func (l *lowerer) propagateExtreme(e *expr.Expr, a adjoint, inner func(*expr.Expr, adjoint)) {
	b, best := l.b, l.opaque(e)
	attains := func(term *expr.Expr) *expr.Expr {
		if e.Op == graph.Greatest {
			return b.Op(graph.LessEq, best, term)
		}
		return b.Op(graph.LessEq, term, best)
	}
	left := scratch("unclaimed")
	if a.lanes == nil {
		left.variable.Pinned = true
		l.define(left.variable, l.number(a.scale))
		l.reduce(e, func(term *expr.Expr) {
			share := l.define(&ir.Var{Hint: "share", Pinned: true}, l.number(b.If(attains(term), l.local(left.variable.Use(), 0), b.Const(0))))
			l.update(left.variable, "-=", share)
			inner(term, adjoint{scale: l.local(share, 0), masked: true})
		})
		return
	}
	l.store(left, a.lanes)
	l.reduce(e, func(term *expr.Expr) {
		share := scratch("share")
		l.apply(share, ir.Mul, ir.Lanes(left.pointer), l.lanes(attains(term)))
		l.apply(left, ir.Sub, ir.Lanes(left.pointer), ir.Lanes(share.pointer))
		inner(term, adjoint{a.scale, l.local(share.pointer, expr.Vector), true})
	})
}

// score pushes the likelihood ratio of the discrete draws within an expression.
func (l *lowerer) score(e *expr.Expr, payoff func() *expr.Expr) {
	sum := l.b.Const(0)
	for _, likelihood := range l.likelihoods(e) {
		sum = l.b.Add(sum, likelihood)
	}
	if sum.Is(expr.Active) {
		l.push(sum, adjoint{scale: l.b.Const(1), lanes: payoff()})
	}
}

// likelihoods lists the log-likelihoods of the discrete draws within an expression, each once.
func (l *lowerer) likelihoods(root *expr.Expr) (found []*expr.Expr) {
	b, seen := l.b, map[*expr.Expr]bool{}
	note := func(likelihood *expr.Expr) {
		if !slices.Contains(found, likelihood) {
			found = append(found, likelihood)
		}
	}
	var visit func(e *expr.Expr)
	visit = func(e *expr.Expr) {
		if seen[e] || !e.Is(expr.Likelihood) {
			return
		}
		seen[e] = true
		switch {
		case e.Op == expr.Scored:
			note(e.Args[1])
			visit(e.Args[0])
		case e.Op == expr.Branch:
			for side, guard := range []*expr.Expr{e.Args[0], b.Op(graph.Not, e.Args[0])} {
				for _, inner := range l.likelihoods(e.Args[side+1]) {
					note(b.If(guard, inner, b.Const(0)))
				}
			}
		case e.Binds():
			for _, inner := range l.likelihoods(e.Args[0]) {
				if inner.Reads(e.Var) {
					inner = b.Over(graph.Sum, e.Loop(), inner)
				}
				note(inner)
			}
		default:
			for _, arg := range e.Args {
				visit(arg)
			}
		}
	}
	visit(root)
	return found
}

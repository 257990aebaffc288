package derive

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// lines is scale times the greater of two lines in one random value, where only the intercepts have derivatives.
// That is the term of every newsvendor, and one kernel both adds and differentiates it.
type lines struct {
	base, scale        *expr.Expr
	slopes, intercepts [2]*expr.Expr
}

// asLines returns a term as lines, or nil.
func (l *lowerer) asLines(t term) *lines {
	b, e := l.b, t.e
	if e.Op != graph.Min && e.Op != graph.Max || !e.Is(expr.Vector) || e.Is(expr.Likelihood) || !l.open(e) {
		return nil
	}
	sign := b.Const(1)
	if e.Op == graph.Min {
		sign = b.Const(-1)
	}
	sides := e.Args
	if !sides[0].Is(expr.Vector) {
		sides = []*expr.Expr{sides[1], sides[0]}
	}
	found := &lines{scale: b.Mul(sign, t.scale)}
	for k, side := range sides {
		base, slope, intercept := found.base, b.Const(0), side
		if side.Is(expr.Vector) {
			// A rounding error can only move the kink a little.
			base, slope, intercept = l.affine(side, true)
		}
		if k > 0 && base != found.base || base.Is(expr.Active) || slope.Is(expr.Active) || !finite(base) {
			return nil
		}
		found.base, found.slopes[k], found.intercepts[k] = base, b.Mul(sign, slope), b.Mul(sign, intercept)
	}
	return found
}

// finite reports whether a random value is never infinite, which a flat line would turn into NaN.
func finite(e *expr.Expr) bool {
	if e.Op == graph.Ref && e.Array.Symbol != nil && e.Array.Symbol.Kind == graph.Random {
		return e.Array.Symbol.Distribution != graph.Discrete
	}
	return !e.Is(expr.Wild) || e.Op == expr.Cached || e.Op == expr.Quantile
}

// addLines adds lines to a total, and returns the weight of the scenarios in which the first is the greater.
func (l *lowerer) addLines(sum *total, two *lines) *expr.Expr {
	args := []*ir.Expr{sum.pointer, l.block(two.base), ir.Id("b").Dot("Weight"), l.number(two.scale)}
	for k := range 2 {
		args = append(args, l.number(two.slopes[k]), l.number(two.intercepts[k]))
	}
	first := &ir.Var{Hint: "share"}
	l.emit(&ir.Stmt{Action: ir.Define, Var: first, X: ir.Of("vec", "AddMaxLines").Call(args...)})
	return l.local(first.Use(), 0)
}

// pushLines differentiates the mean of lines, given the weight of the first.
func (l *lowerer) pushLines(two *lines, first *expr.Expr) {
	for k, share := range []*expr.Expr{first, l.b.Sub(l.laneSum(l.weight), first)} {
		l.push(two.intercepts[k], adjoint{scale: l.product(share, two.scale, true), masked: true})
	}
}

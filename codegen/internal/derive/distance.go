package derive

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// distance is scale times the hypot of two lines in random values, where only the intercepts have derivatives.
// That is the term of every location problem, and one kernel both adds and differentiates it.
type distance struct {
	scale                     *expr.Expr
	bases, slopes, intercepts [2]*expr.Expr
}

// asDistance returns a term as a distance, or nil.
func (l *lowerer) asDistance(t term) *distance {
	e := t.e
	if e.Op != graph.Hypot || !e.Is(expr.Active) || e.Is(expr.Likelihood) || !l.open(e) {
		return nil
	}
	found := &distance{scale: t.scale}
	for k, side := range e.Args {
		if !side.Is(expr.Vector) {
			return nil
		}
		base, slope, intercept := l.affine(side, false)
		if base.Is(expr.Active) || slope.Is(expr.Active) {
			return nil
		}
		found.bases[k], found.slopes[k], found.intercepts[k] = base, slope, intercept
	}
	return found
}

// addDistance adds a distance to the total of a mean, and returns the function that differentiates it.
func (l *lowerer) addDistance(sum *total, d *distance) (push func()) {
	args := []*ir.Expr{sum.pointer, l.block(d.bases[0]), l.block(d.bases[1]), ir.Id("b").Dot("Weight"), l.number(d.scale)}
	var pulls [2]*ir.Var
	for k, intercept := range d.intercepts {
		args = append(args, l.number(d.slopes[k]), l.number(intercept))
		pulls[k] = &ir.Var{Hint: "pull"}
	}
	l.emit(&ir.Stmt{Action: ir.Define, Var: pulls[0], Second: pulls[1], X: ir.Of("vec", "AddDistances").Call(args...)})
	return func() {
		for k, intercept := range d.intercepts {
			l.push(intercept, adjoint{scale: l.b.Mul(l.local(pulls[k].Use(), 0), d.scale)})
		}
	}
}

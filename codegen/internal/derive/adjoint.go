package derive

import (
	"container/heap"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/internal/graph"
)

// adjoint is the derivative of a slot in an expression: scale for a number, and scale*lanes for a block.
// Keeping the scale apart leaves most of the chain rule to scalar arithmetic.
type adjoint struct {
	scale, lanes *expr.Expr
	// masked says that it is zero where a branch is not taken, and must stay so whatever it is multiplied by.
	masked bool
}

// entry collects the adjoint of one expression: from its own scope as terms, and from those within in a variable.
type entry struct {
	e           *expr.Expr
	terms       []adjoint
	accumulator *target
	place       int // of the accumulator among the terms
}

// worklist yields expressions after all that read them.
type worklist struct {
	order   entries
	entries map[*expr.Expr]*entry
}

type entries []*entry

func (h entries) Len() int           { return len(h) }
func (h entries) Less(i, j int) bool { return h[i].e.ID > h[j].e.ID }
func (h entries) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *entries) Push(x any)        { *h = append(*h, x.(*entry)) }
func (h *entries) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// Len counts the expressions that are waiting.
func (w *worklist) Len() int { return len(w.order) }

func (w *worklist) entry(e *expr.Expr) *entry {
	if w.entries == nil {
		w.entries = map[*expr.Expr]*entry{}
	}
	if w.entries[e] == nil {
		w.entries[e] = &entry{e: e}
		heap.Push(&w.order, w.entries[e])
	}
	return w.entries[e]
}

func (w *worklist) next() *entry {
	next := heap.Pop(&w.order).(*entry)
	delete(w.entries, next.e)
	return next
}

// sweep differentiates what seed pushes, with the current scope as the root.
func (l *lowerer) sweep(seed func()) {
	l.root = l.scope
	seed()
	l.drain()
}

// deriving runs seed if partials are asked for, and finishes the adjoints that the current scope has collected.
func (l *lowerer) deriving(seed func()) { l.derivingIf(ir.Id("b").Dot("Derive"), seed) }

func (l *lowerer) derivingIf(wanted *ir.Expr, seed func()) {
	pending := l.scope.pending
	body := l.nest(deriveScope, func() {
		l.scope.pending = pending
		seed()
		l.drain()
	})
	l.emit(&ir.Stmt{Action: ir.If, X: wanted, Body: body})
}

func (l *lowerer) drain() {
	for pending := l.scope.pending; pending.Len() > 0; {
		next := pending.next()
		if next.e.Op != graph.Ref || next.e.Array.Storage == expr.Slots {
			l.propagate(next.e, l.merge(next.terms))
			continue
		}
		table := &target{pointer: l.adjointOf(next.e)}
		for _, a := range next.terms {
			l.addAdjoint(table, a)
		}
	}
}

// push adds to the adjoint of an expression.
func (l *lowerer) push(e *expr.Expr, a adjoint) {
	if !e.Is(expr.Active) || a.scale.Equals(0) {
		return
	}
	if !e.Is(expr.Vector) && a.lanes != nil {
		a = adjoint{scale: l.product(l.laneSum(a.lanes), a.scale, a.masked), masked: a.masked}
	}
	owner, guarded := l.owner(e)
	to := owner.pending.entry(e)
	if owner == l.scope {
		to.terms = append(to.terms, a)
		return
	}
	if to.accumulator == nil {
		l.in(owner, func() { l.declareAccumulator(to) })
	}
	if a.masked || guarded {
		to.terms[to.place].masked = true
	}
	if e.Is(expr.Vector) {
		l.addAdjoint(to.accumulator, a)
	} else {
		l.increase(to.accumulator.variable, a.scale)
	}
}

// owner returns the scope that differentiates an expression, and whether a guard stands between it and the current one.
func (l *lowerer) owner(e *expr.Expr) (owner *scope, guarded bool) {
	goal := l.holder(valueKey{e, e.Is(expr.Vector)})
	switch {
	case e.Op == graph.Ref && e.Is(expr.Vector):
		goal = l.scope
	case goal == nil:
		goal = l.home(e)
	}
	for owner = l.scope; owner != goal && owner != l.root; owner = owner.parent {
		if owner.kind == deriveScope && (owner.parent == goal || owner.parent == l.root) {
			break
		}
		guarded = guarded || owner.guards()
	}
	return owner, guarded
}

func (l *lowerer) declareAccumulator(to *entry) {
	name := l.variable(to.e).Hint
	if to.e.Op == graph.Ref {
		name = to.e.Array.Name
	}
	to.accumulator, to.place = scratch("d_"+name), len(to.terms)
	if to.e.Is(expr.Vector) {
		l.setTo(to.accumulator, 0)
		to.terms = append(to.terms, adjoint{scale: l.b.Const(1), lanes: l.local(to.accumulator.pointer, expr.Vector)})
		return
	}
	to.accumulator.variable.Pinned = true
	to.terms = append(to.terms, adjoint{scale: l.local(l.define(to.accumulator.variable, ir.Num(0)), 0)})
}

func (l *lowerer) addAdjoint(t *target, a adjoint) {
	if a.masked && a.scale.Is(expr.Wild) {
		a = adjoint{scale: l.b.Const(1), lanes: l.whole(a)}
	}
	l.addScaled(t, t.pointer, a.scale, a.lanes)
}

func (l *lowerer) merge(terms []adjoint) adjoint {
	// Each partial sum lists the locals that it reads, so adding many terms one by one would take cubic time.
	const mostInARow = 64
	if half := len(terms) / 2; len(terms) > mostInARow {
		terms = []adjoint{l.merge(terms[:half]), l.merge(terms[half:])}
	}
	sum := terms[0]
	for _, a := range terms[1:] {
		if a.lanes == sum.lanes && (a.lanes == nil || a.masked == sum.masked) {
			sum.scale = l.b.Add(sum.scale, a.scale)
		} else {
			sum.scale, sum.lanes = l.b.Const(1), l.b.Add(l.whole(sum), l.whole(a))
		}
		sum.masked = sum.masked || a.masked
	}
	return sum
}

// whole returns the adjoint of a block as one expression.
func (l *lowerer) whole(a adjoint) *expr.Expr { return l.product(a.lanes, a.scale, a.masked) }

func (l *lowerer) product(adjoint, partial *expr.Expr, masked bool) *expr.Expr {
	if masked {
		return l.b.Op(graph.Chain, adjoint, partial)
	}
	return l.b.Mul(adjoint, partial)
}

// times applies the chain rule.
func (l *lowerer) times(a adjoint, partial *expr.Expr) adjoint {
	switch {
	case a.lanes == nil:
		a.scale = l.product(a.scale, partial, a.masked)
	case !partial.Is(expr.Vector):
		a.scale = l.b.Mul(a.scale, partial)
	default:
		scale, rest := l.factor(partial)
		a.scale, a.lanes = l.b.Mul(a.scale, scale), l.product(a.lanes, rest, a.masked)
	}
	return a
}

func (l *lowerer) negated(a adjoint) adjoint {
	a.scale = l.b.Neg(a.scale)
	return a
}

// where returns an adjoint that is zero unless a condition holds.
func (l *lowerer) where(a adjoint, cond *expr.Expr) adjoint {
	switch b := l.b; {
	case a.lanes == nil:
		a.scale = b.If(cond, a.scale, b.Const(0))
	case cond.Is(expr.Vector):
		a.lanes = b.Named(graph.Chain, "", cond, a.lanes) // as it stands, since a back end can mask for it
	case cond.Equals(0):
		a.scale = cond
	default:
		a.lanes = b.If(cond, a.lanes, b.Const(0))
	}
	a.masked = true
	return a
}

// laneSum adds up the lanes of a block, with one fold for the usual products.
func (l *lowerer) laneSum(e *expr.Expr) *expr.Expr {
	b := l.b
	if e.Op == graph.Neg {
		return b.Neg(l.laneSum(e.Args[0]))
	}
	if e.Op != graph.Mul && e.Op != graph.Chain || !e.Args[0].Is(expr.Vector) || !e.Args[1].Is(expr.Vector) {
		return l.fold(ir.Sum, e)
	}
	w, x := e.Args[0], e.Args[1]
	masks := e.Op == graph.Chain && w.Op.IsCondition()
	if masks {
		w, x = x, w
	}
	switch {
	case e.Op == graph.Chain && !masks:
		return l.fold(ir.ChainDot, w, x)
	case l.known(e):
		return l.fold(ir.Sum, e)
	case l.known(x):
	case x.Op == graph.Not && w == l.weight:
		return b.Sub(l.laneSum(w), l.laneSum(b.Mul(w, x.Args[0])))
	case x.Op == graph.Less:
		return l.fold(ir.DotLess, w, x.Args[0], x.Args[1])
	case w.Op == expr.Local:
		// The sum of w is shared by all the terms of a loop.
		if base, slope, intercept := l.affine(x); base != x {
			return b.Add(b.Mul(slope, l.fold(ir.Dot, w, base)), b.Mul(intercept, l.laneSum(w)))
		}
	}
	if masks {
		return l.fold(ir.ChainDot, x, w)
	}
	return l.fold(ir.Dot, w, x)
}

func (l *lowerer) fold(op ir.Op, args ...*expr.Expr) *expr.Expr {
	return l.b.Named(expr.Fold, string(op), args...)
}

// opaque computes an expression here, for use within loops and guards that it could not leave by itself.
func (l *lowerer) opaque(e *expr.Expr) *expr.Expr {
	switch {
	case e == nil, e.Op == graph.Const, e.Op == expr.Local:
		return e
	case e.Op == graph.Neg && !e.Is(expr.Vector):
		return l.b.Neg(l.opaque(e.Args[0]))
	}
	return l.local(l.operands([]*expr.Expr{e})[0], e.Traits&(expr.Vector|expr.Wild))
}

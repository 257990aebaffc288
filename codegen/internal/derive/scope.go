package derive

import (
	"cmp"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

type scopeKind uint8

const (
	functionScope scopeKind = iota
	setScope                // a loop over a set, which is never empty
	timeScope               // the loop of a for block, whose lets do not exist outside it
	rangeScope              // a loop that may be empty
	guardScope
	deriveScope // the part of its parent that runs only if partials are asked for
)

// scope is a block of statements. One that is open within it is appended when it closes,
// so whatever is emitted here in the meantime comes before it.
type scope struct {
	parent  *scope
	kind    scopeKind
	body    []*ir.Stmt
	bound   map[*expr.Var]*ir.Expr
	values  map[valueKey]*ir.Expr
	pending *worklist
}

// valueKey tells a number from the block that is filled with it.
type valueKey struct {
	e     *expr.Expr
	block bool
}

func newScope(parent *scope, kind scopeKind) *scope {
	return &scope{parent: parent, kind: kind, bound: map[*expr.Var]*ir.Expr{}, values: map[valueKey]*ir.Expr{}, pending: &worklist{}}
}

func (s *scope) guards() bool { return s.kind == guardScope || s.kind == rangeScope }

func (s *scope) binds(e *expr.Expr) bool {
	return slices.ContainsFunc(e.Free, func(v *expr.Var) bool { return s.bound[v] != nil })
}

func (l *lowerer) emit(s *ir.Stmt) { l.scope.body = append(l.scope.body, s) }

func (l *lowerer) do(call *ir.Expr) { l.emit(&ir.Stmt{Action: ir.Do, X: call}) }

func (l *lowerer) assign(target, value *ir.Expr) {
	l.emit(&ir.Stmt{Action: ir.Assign, Target: target, Text: "=", X: value})
}

func (l *lowerer) comment(text string) { l.emit(&ir.Stmt{Action: ir.Comment, Text: text}) }

func (l *lowerer) define(v *ir.Var, value *ir.Expr) *ir.Expr {
	l.emit(&ir.Stmt{Action: ir.Define, Var: v, X: value, Writes: v})
	return v.Use()
}

func (l *lowerer) update(v *ir.Var, op string, value *ir.Expr) {
	l.emit(&ir.Stmt{Action: ir.Assign, Target: v.Use(), Text: op, X: value, Writes: v})
}

// in runs body with an enclosing scope as the current one.
func (l *lowerer) in(s *scope, body func()) {
	current := l.scope
	l.scope = s
	body()
	l.scope = current
}

// nest returns the statements that body emits in a new scope.
func (l *lowerer) nest(kind scopeKind, body func()) []*ir.Stmt {
	s := newScope(l.scope, kind)
	l.in(s, body)
	return s.body
}

func (l *lowerer) when(cond *ir.Expr, body func()) {
	l.emit(&ir.Stmt{Action: ir.If, X: cond, Body: l.nest(guardScope, body)})
}

// branch emits both sides of a Branch.
func (l *lowerer) branch(e *expr.Expr, side func(*expr.Expr)) {
	cond := l.test(e.Args[0])
	then := l.nest(guardScope, func() { side(e.Args[1]) })
	l.emit(&ir.Stmt{Action: ir.If, X: cond, Body: then, Else: l.nest(guardScope, func() { side(e.Args[2]) })})
}

func (l *lowerer) loop(v *expr.Var, kind scopeKind, s *ir.Stmt, body func()) {
	s.Var = &ir.Var{Hint: v.Name, Pinned: true}
	position := s.Var.Use()
	if s.Var.Hint == "" {
		s.Var.Hint = "i"
	}
	if v.Set != nil {
		s.X, position = cmp.Or(s.X, l.size(v)), position.Shift(1)
	}
	s.Body = l.nest(kind, func() {
		l.scope.bound[v] = position
		body()
	})
	l.emit(s)
}

// within emits body at each point of the frames.
func (l *lowerer) within(frames []expr.Frame, body func()) {
	if len(frames) == 0 {
		body()
		return
	}
	rest := func() { l.within(frames[1:], body) }
	switch frame := frames[0]; {
	case frame.Guard != nil:
		l.when(l.test(frame.Guard), rest)
	case frame.Among != nil:
		members := l.storage(frame.Among.Array).Dot("Of").Call(l.offset(frame.Among))
		l.loop(frame.Var, rangeScope, &ir.Stmt{Action: ir.Among, X: members}, rest)
	case frame.From != nil:
		l.loop(frame.Var, rangeScope, &ir.Stmt{Action: ir.Through, Target: l.integer(frame.From), X: l.integer(frame.To)}, rest)
	default:
		l.loop(frame.Var, setScope, &ir.Stmt{Action: ir.Each}, rest)
	}
}

// over emits body in the loop of a reduction or a row.
func (l *lowerer) over(e *expr.Expr, body func()) { l.within([]expr.Frame{e.Loop()}, body) }

// each emits body at each point of each definition of a step: in their order with ir.Each, and backwards with ir.Back.
func (l *lowerer) each(step stage.Step, order ir.Action, body func(*stage.Definition)) {
	definitions := slices.Clone(step.Definitions)
	if order == ir.Back {
		slices.Reverse(definitions)
	}
	all := func() {
		for _, d := range definitions {
			l.within(d.Frames, func() { body(d) })
		}
	}
	if step.Time == nil {
		all()
	} else {
		l.loop(step.Time, timeScope, &ir.Stmt{Action: order}, all)
	}
}

// local returns an expression for a value that the current scope holds.
func (l *lowerer) local(value *ir.Expr, traits expr.Traits) *expr.Expr {
	e := l.b.Local("", traits)
	l.scope.bound[e.Var] = value
	return e
}

func (l *lowerer) binding(v *expr.Var) *ir.Expr {
	s := l.scope
	for s.bound[v] == nil {
		s = s.parent
	}
	return s.bound[v]
}

// home returns the scope outside all the loops that an expression can leave.
func (l *lowerer) home(e *expr.Expr) *scope {
	// A slot's partial stays within its guards, which keeps the patterns sparse.
	stays := e.Is(expr.Unsafe) || e.Op == graph.Ref
	home := l.scope
	for s := l.scope; s.parent != nil; s = s.parent {
		if s.binds(e) || s.guards() && stays || s.kind == timeScope && e.Is(expr.Timed) || l.cautious && e.Is(expr.Unsafe) {
			break
		}
		if s.kind != guardScope && s.kind != deriveScope {
			home = s.parent
		}
	}
	return home
}

// holder returns the scope that has computed a value, or nil.
func (l *lowerer) holder(key valueKey) *scope {
	for s := l.scope; s != nil; s = s.parent {
		if s.values[key] != nil {
			return s
		}
		if s.binds(key.e) {
			break
		}
	}
	return nil
}

func (l *lowerer) known(e *expr.Expr) bool { return l.holder(valueKey{e, l.isBlock(e)}) != nil }

// open reports whether an expression is still to be computed, and here, so that it may be taken apart.
func (l *lowerer) open(e *expr.Expr) bool { return !l.known(e) && l.home(e) == l.scope }

// once returns a value, and computes it at its home unless that has been done.
func (l *lowerer) once(key valueKey, compute func() *ir.Expr) *ir.Expr {
	s := l.holder(key)
	if s == nil {
		s = l.home(key.e)
		l.in(s, func() { s.values[key] = compute() })
	}
	return s.values[key]
}

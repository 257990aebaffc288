package ir

import (
	"maps"
	"slices"
)

// sweeper lets one call take many steps of a loop over an index, whose body is one run.
//
// A sweep serves the usual step: its draws are at hand, its blocks lie at even strides, and its conditions on the index
// come out as they do away from the ends. Go writes each step's numbers to a record beforehand, checks the first and the
// last of each block, and afterwards reads the results. Other steps go through the loop's own body.
type sweeper struct {
	*run
	loop *Stmt
	// local has the variables that the body defines, and lent the place of each that is a draw or a column.
	local map[*Var]bool
	lent  map[*Var]*Expr
	// views defines the slices that columns lie in, and usual has the conditions of a usual step.
	views []*Stmt
	usual []*Expr
}

// sweep returns a function that makes a loop sweep, given its fused body, or nil if it cannot.
func (f *fuser) sweep(loop *Stmt) func(step []*Stmt) []*Stmt {
	if !loop.isLoop() || loop.Action == Among || loop.Var == nil || len(loop.Body) > longestRun {
		return nil
	}
	w := &sweeper{run: f.newRun(), loop: loop, local: map[*Var]bool{}, lent: map[*Var]*Expr{}}
	for _, s := range loop.Body {
		if !w.place(s, &w.parts, nil) {
			return nil
		}
	}
	w.before = slices.Concat(w.hoisted, w.before)
	Visit(loop.Body, func(s *Stmt) { w.local[s.Var] = s.Var != nil })
	Visit(w.before, w.lend)
	within, ok := w.specialise(w.within, true)
	if !ok || len(w.operations) == 0 {
		return nil
	}
	w.before, _ = w.specialise(w.before, false)
	w.after, _ = w.specialise(w.after, false)
	o := w.outline(within)
	if !w.independent() || !w.classify(o) || !f.fits(o.Loop) {
		return nil
	}
	return w.rewrite(o)
}

// varies reports whether an expression may differ from step to step.
func (w *sweeper) varies(e *Expr) bool {
	return e.holds(func(e *Expr) bool { return e.Kind == Local && (e.Var == w.loop.Var || w.local[e.Var]) })
}

// slope returns by how much an int expression grows with the index, or nil if that is not fixed.
func (w *sweeper) slope(e *Expr) *Expr {
	switch {
	case !w.varies(e):
		return Whole(0)
	case e.Var == w.loop.Var:
		return Whole(1)
	case e.Kind != Unary && e.Kind != Binary:
		return nil
	}
	first, last := e.Args[0], e.Args[len(e.Args)-1]
	switch x, y := w.slope(first), w.slope(last); {
	case x == nil || y == nil:
	case e.Text == "+":
		return x.Plus(y)
	case e.Text == "-" && e.Kind == Unary:
		return Whole(0).Minus(x)
	case e.Text == "-":
		return x.Minus(y)
	case e.Text == "*" && !w.varies(first):
		return first.Times(y)
	case e.Text == "*" && !w.varies(last):
		return last.Times(x)
	}
	return nil
}

// lend notes where the runtime holds the block that a statement draws, if it does.
func (w *sweeper) lend(s *Stmt) {
	if s.Writes == nil || s.X == nil || s.X.Kind != Call {
		return
	}
	switch args := s.X.Args[1:]; s.X.Args[0].ofBlock() {
	case "Uniform", "Normal", "Exponential", "Recall":
		w.lent[s.Writes] = Prefix("&", Id("b").Dot("Cached").At(args[len(args)-1]))
	case "Column":
		if table := args[2]; table.Kind == Tail && !w.varies(args[3]) {
			view := &Var{Hint: "columns"}
			w.views = append(w.views, view.define(Id("b").Dot("Columns").Call(args[1], table.Args[0], args[3])))
			w.lent[s.Writes] = Prefix("&", view.Use().At(table.Args[1]))
		}
	}
}

func (w *sweeper) isLent(e *Expr) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(w.lent)), e.same)
}

// specialise returns statements as they are in a usual step. With decide it settles each condition that varies, and
// reports whether it could.
func (w *sweeper) specialise(body []*Stmt, decide bool) (made []*Stmt, ok bool) {
	for _, s := range body {
		if w.lent[s.Writes] != nil || drawsMissing(s) && w.lent[s.X.Args[0].Var] != nil {
			continue
		}
		changed := *s
		changed.Target, changed.X = replace(s.Target, w.lent), replace(s.X, w.lent)
		sides := [2]*[]*Stmt{&changed.Body, &changed.Else}
		taken, settled := 0, false
		if s.Action == If && w.varies(s.X) {
			if taken, settled = w.side(s.X, decide); decide && !settled {
				return nil, false
			}
		}
		for k, side := range sides {
			if settled && k != taken {
				continue
			}
			if *side, ok = w.specialise(*side, decide); !ok {
				return nil, false
			}
		}
		if settled {
			made = append(made, *sides[taken]...)
		} else {
			made = append(made, &changed)
		}
	}
	return made, true
}

// side returns 0 if a condition holds in a usual step and 1 if it fails, and whether that is settled.
func (w *sweeper) side(cond *Expr, decide bool) (side int, settled bool) {
	for cond.Kind == Unary || cond.Kind == Local {
		if cond.Kind == Unary {
			side, cond = 1-side, cond.Args[0]
			continue
		}
		k := slices.IndexFunc(w.loop.Body, func(s *Stmt) bool { return s.Action == Define && s.Var == cond.Var })
		if k < 0 {
			return 0, false
		}
		cond = w.loop.Body[k].X
	}
	even := func(e *Expr) bool {
		if e.Kind == Call && e.Args[0].Text == "float64" {
			e = e.Args[1]
		}
		return w.slope(e) != nil && !e.holds(isIndex) && !e.holds(isMethodCall)
	}
	if cond.Kind != Binary || !even(cond.Args[0]) || !even(cond.Args[1]) {
		return 0, false
	}
	// An index seldom equals anything, or lies below a bound that is not the size of a set. A wrong guess costs only time.
	low, high := cond.Args[0], cond.Args[1]
	if cond.Text[0] == '>' {
		low, high = high, low
	}
	isSize := func(e *Expr) bool { return e.Kind == Member && e.Field.Type == Int }
	if cond.Text == "==" || cond.Text != "!=" && (w.varies(low) && !high.holds(isSize) || w.varies(high) && low.holds(isSize)) {
		side, cond = 1-side, Prefix("!", cond)
	}
	if !slices.ContainsFunc(w.usual, cond.same) {
		if !decide {
			return 0, false
		}
		w.usual = append(w.usual, cond)
	}
	return side, true
}

// independent reports whether all that goes before the steps may precede them all, and the rest follow them all.
func (w *sweeper) independent() bool {
	before, after, scalar := newEffects(), newEffects(), true
	for _, part := range []struct {
		body []*Stmt
		effects
	}{{w.before, before}, {w.after, after}} {
		Visit(part.body, func(s *Stmt) {
			if s.Action == Reserve && s.X.Kind == Scratch {
				return
			}
			part.add(s)
			scalar = scalar && s.vector() == nil && (s.Writes == nil || s.Writes.Type != Block)
		})
	}
	// What the body defines is computed again where it is needed, so it may read nothing that the body changes.
	for _, part := range []effects{before, after} {
		maps.DeleteFunc(part.writes, func(r resource, _ bool) bool { return w.local[r.variable] })
	}
	return scalar && !before.conflicts(after) && !before.conflicts(w.inLoop) && !after.conflicts(effects{reads: w.inLoop.reads}) &&
		!w.definitions().conflicts(effects{writes: before.writes})
}

// definitions returns the effects of what the body defines before its operations.
func (w *sweeper) definitions() effects {
	f := newEffects()
	Visit(w.pure(w.before), func(s *Stmt) { f.read(s.X) })
	return f
}

// pure returns the statements that only define the body's variables.
func (w *sweeper) pure(body []*Stmt) (kept []*Stmt) {
	for _, s := range body {
		if s.Action == If {
			kept = append(kept, &Stmt{Action: If, X: s.X, Body: w.pure(s.Body), Else: w.pure(s.Else)})
		} else if w.local[s.Writes] && s.Action != Reserve {
			kept = append(kept, s)
		}
	}
	return kept
}

// classify marks the parameters that vary, and reports whether a sweep can step them all.
func (w *sweeper) classify(o *outline) bool {
	o.Record = len(o.Results)
	for k, s := range o.sources {
		p := &o.Parameters[k]
		p.Streamed = w.isLent(s.Expr) && w.varies(s.Expr) && w.direction() > 0
		switch p.Varies = w.varies(s.Expr); {
		case !p.Varies:
		case p.Type == Float:
			o.Record++
		case s.Kind != Unary || s.Args[0].Kind != Index || w.slope(s.Args[0].Args[1]) == nil:
			return false
		case p.Guarded && s.Args[0].Args[1].holds(isIndex): // the test for draws would compute it unguarded
			return false
		}
	}
	for k, s := range o.sources {
		next := replace(s.Expr, map[*Var]*Expr{w.loop.Var: w.loop.Var.Use().Shift(w.direction())})
		if j := slices.IndexFunc(o.sources, func(t source) bool { return t.samePlace(next) }); j >= 0 && j != k && len(s.guards) == 0 {
			o.Parameters[j].Next = o.Parameters[k].Var
		}
	}
	o.Record = max(o.Record, 1)
	return true
}

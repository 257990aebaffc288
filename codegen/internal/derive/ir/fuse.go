package ir

import "slices"

// BackEnd compiles loops.
type BackEnd interface {
	// Computes reports whether an operation may stand in a loop.
	Computes(Op) bool
	// Fits reports whether there are enough registers for a loop.
	Fits(*Loop) bool
}

// fuser replaces each run of vector operations by the call of a loop, which takes every lane through all of them.
//
// A run may reach across other statements, and into both sides of a condition. What the operations need, such as draws
// and numbers, moves before the call, and what needs them moves after it.
type fuser struct {
	BackEnd
	loops []*Loop
	// uses counts the reads of each variable in the function, and owned has the variables that keep to their own blocks.
	uses  map[*Var]int
	owned map[*Var]bool
}

// longestRun bounds the statements that one loop reaches across, and so the time to compile it.
const longestRun = 96

func fuse(function *Func, backEnd BackEnd) {
	f := &fuser{BackEnd: backEnd, uses: map[*Var]int{}, owned: map[*Var]bool{}}
	Visit(function.Body, func(s *Stmt) {
		s.Reads(func(v *Var) { f.uses[v]++ })
		if s.Action == Reserve && s.X.Kind == Scratch {
			f.owned[s.Var] = true
		}
	})
	function.Body = f.block(function.Body, false)
	function.Loops = f.loops
}

// block fuses a list of statements, which is repeated if it lies in a loop of the function.
func (f *fuser) block(body []*Stmt, repeated bool) (fused []*Stmt) {
	for len(body) > 0 {
		if call, length := f.longest(body, repeated); call != nil {
			fused, body = append(fused, call...), body[length:]
			continue
		}
		s := body[0]
		sweep := f.sweep(s)
		if !drawsMissing(s) { // that is seldom run, and then costs far more than its calls
			s.Body, s.Else = f.block(s.Body, repeated || s.isLoop()), f.block(s.Else, repeated)
		}
		if body = body[1:]; sweep != nil {
			fused = append(fused, sweep(s.Body)...)
		} else {
			fused = append(fused, s)
		}
	}
	return fused
}

// longest returns the statements that replace the longest run at the start of a list, and its length. A lone operation
// is a run only where it is repeated: its call is a little cheaper than that of a kernel.
func (f *fuser) longest(body []*Stmt, repeated bool) (replacement []*Stmt, length int) {
	if !f.joins(body[0]) {
		return nil, 0
	}
	var ends []int
	whole := f.newRun()
	for k, s := range body[:min(len(body), longestRun)] {
		if !whole.place(s, &whole.parts, nil) {
			break
		}
		if f.joins(s) {
			ends = append(ends, k+1)
		}
	}
	for _, length := range slices.Backward(ends) {
		r := f.newRun()
		for _, s := range body[:length] {
			r.place(s, &r.parts, nil)
		}
		if len(r.operations) < 2 && !repeated {
			break
		}
		if o := r.outline(r.within); f.fits(o.Loop) {
			return r.replace(o), length
		}
	}
	return nil, 0
}

// fits reports whether a loop can be compiled, and a statement can take its results.
func (f *fuser) fits(loop *Loop) bool { return len(loop.Results) <= 2 && f.Fits(loop) }

// joins reports whether a statement is an operation for a loop, or a condition around some.
func (f *fuser) joins(s *Stmt) bool {
	if s.Action == If {
		return s.Var == nil && !s.X.holds(isMethodCall) && !drawsMissing(s) && (slices.ContainsFunc(s.Body, f.joins) || slices.ContainsFunc(s.Else, f.joins))
	}
	e := s.vector()
	if e == nil || !f.Computes(e.Operation) {
		return false
	}
	// What a call points to may be written by statements that do not name it.
	for k, arg := range e.Args {
		if e.Types[k] == Block && arg.Kind == Call {
			return false
		}
	}
	return true
}

// drawsMissing reports whether a statement makes a draw that the cache lacks.
func drawsMissing(s *Stmt) bool {
	return s.Action == If && s.X.Kind == Binary && s.X.Args[0].Kind == Local && s.X.Args[0].Var.Type == Block
}

// parts are the statements of a run that go before its loop, into it, and after it. Each keeps the conditions around them.
type parts struct{ before, within, after []*Stmt }

// run is a sequence of statements on its way to a loop.
type run struct {
	*fuser
	parts
	operations []*Stmt
	// hoisted declares the variables that were defined under a condition.
	hoisted []*Stmt
	// inLoop and deferred are the effects of what goes into the loop and after it. results has the folds.
	inLoop, deferred, results effects
}

// replace returns the statements that stand for the run, given its loop.
func (r *run) replace(o *outline) []*Stmt {
	r.loops = append(r.loops, o.Loop)
	before := slices.Concat(r.hoisted, r.before)
	var arguments []*Expr
	for k := range o.Parameters {
		arguments = append(arguments, o.argument(k, &before))
	}
	call := &Stmt{Action: Do, X: o.call(arguments)}
	if results := append(o.results, nil, nil); results[0] != nil {
		call.Action, call.Var, call.Second = Define, results[0], results[1]
	}
	return slices.Concat(before, []*Stmt{call}, r.after)
}

func (f *fuser) newRun() *run {
	return &run{fuser: f, inLoop: newEffects(), deferred: newEffects(), results: newEffects()}
}

// place adds a statement that stands under some conditions. If it cannot, the run is spoilt.
func (r *run) place(s *Stmt, to *parts, guards []*Expr) bool {
	own := newEffects()
	if s.Action == If && r.joins(s) {
		return r.placeCondition(s, to, guards)
	}
	switch known := own.add(s); {
	case !known, s.Var != nil && s.Var.Type == Programme:
		return false
	case r.joins(s):
		if own.conflicts(r.deferred) || own.conflicts(r.results) {
			return false
		}
		if r.inLoop.add(s); s.Action == Define {
			r.results.writes[resource{variable: s.Var}] = true
		}
		to.within, r.operations = append(to.within, s), append(r.operations, s)
	case own.conflicts(r.inLoop) || own.conflicts(r.deferred):
		r.deferred.add(s)
		to.after = append(to.after, s)
	case len(guards) == 0 || s.Action != Define && s.Action != Reserve:
		to.before = append(to.before, s)
	default:
		r.hoist(s, to)
	}
	return true
}

func (r *run) placeCondition(s *Stmt, to *parts, guards []*Expr) bool {
	test := newEffects()
	if test.read(s.X); test.conflicts(r.inLoop) || test.conflicts(r.deferred) {
		return false
	}
	r.inLoop.read(s.X)
	var sides [2]parts
	for k, side := range [][]*Stmt{s.Body, s.Else} {
		for _, inner := range side {
			if !r.place(inner, &sides[k], append(slices.Clip(guards), s.X)) {
				return false
			}
		}
	}
	to.before = append(to.before, &Stmt{Action: If, X: s.X, Body: sides[0].before, Else: sides[1].before})
	to.within = append(to.within, &Stmt{Action: If, X: s.X, Body: sides[0].within, Else: sides[1].within})
	to.after = append(to.after, &Stmt{Action: If, X: s.X, Body: sides[0].after, Else: sides[1].after})
	return true
}

// hoist declares a variable outside its conditions, where the call can read it.
func (r *run) hoist(s *Stmt, to *parts) {
	v := s.Var
	if s.Action == Reserve {
		r.hoisted = append(r.hoisted, &Stmt{Action: Reserve, Var: v, X: v.Scratch(), Writes: v})
	} else {
		r.hoisted = append(r.hoisted, &Stmt{Action: Declare, Var: v, Writes: v})
	}
	if s.X.Kind != Scratch {
		to.before = append(to.before, v.assign("=", s.X))
	}
}

package ir

import (
	"cmp"
	"slices"
)

// Loop is a function of blocks, numbers and conditions, in which no lane depends on another but through the folds that it
// returns. Its Body has the vector operations under conditions on parameters, and is its Go twin. Operands are constants,
// parameters and blocks that the Body reserves.
type Loop struct {
	Name       *Field
	Parameters []Parameter
	Results    []*Var
	Func
}

// Parameter is a parameter of a loop. Blocks may overlap only if they lie in one Table, and not in different Parts of it.
// A block under a condition that does not hold may be nil.
type Parameter struct {
	*Var
	Table *Field
	Part  int
}

// Overlaps reports whether two different parameters can be one block.
func (p Parameter) Overlaps(q Parameter) bool {
	return p.Table != nil && p.Table == q.Table && (p.Part == q.Part || p.Part == 0 || q.Part == 0)
}

// outliner makes a loop and its call of a run.
type outliner struct {
	*run
	loop *Loop
	// arguments has what the call passes for each parameter, and sources what that stands for.
	arguments []*Expr
	sources   []source
	// inner has the loop's own variable for each block that nothing outside it reads, and reads counts their reads within.
	inner    map[*Var]*Var
	reads    map[*Var]int
	reserves []*Stmt
	// captures computes the arguments that can be computed only under their conditions.
	captures []*Stmt
	// always has the operands that stand under no condition.
	always []*Expr
}

// source is an expression, with the conditions under which it is computed.
type source struct {
	*Expr
	guards []*Expr
}

func (r *run) outline() (*Loop, []*Stmt) {
	o := &outliner{run: r, loop: &Loop{Name: &Field{Type: Method, Sampler: true}}, inner: map[*Var]*Var{}, reads: map[*Var]int{}}
	for _, s := range r.operations {
		s.Reads(func(v *Var) { o.reads[v]++ })
	}
	for _, s := range r.within {
		if s.Action != If {
			o.always = append(append(o.always, s.X.Args...), cmp.Or(s.Target, s.X))
		}
	}
	call := &Stmt{Action: Do}
	for _, s := range r.within {
		translated := o.translate(s, nil, call)
		o.loop.Body, o.reserves = slices.Concat(o.loop.Body, o.reserves, []*Stmt{translated}), nil
	}
	o.loop.Name.Hint = o.name()
	call.X = o.loop.Name.Use().Call(o.arguments...)
	return o.loop, slices.Concat(r.hoisted, r.before, o.captures, []*Stmt{call}, r.after)
}

// name returns a hint from the first table that the loop writes, or else from its last result.
func (o *outliner) name() string {
	for _, s := range o.operations {
		if s.Action == Compute && s.Target.table() != nil {
			return "fused_" + s.Target.table().Hint
		}
	}
	last := o.operations[len(o.operations)-1]
	return "fused_" + cmp.Or(last.Var, last.Writes).Hint
}

// translate returns a statement of the run in the loop's own terms.
func (o *outliner) translate(s *Stmt, guards []*Expr, call *Stmt) *Stmt {
	if s.Action == If && s.X.Kind == Unary {
		// Equal conditions must become equal parameters, or a block could be loaded where it is nil.
		return o.translate(&Stmt{Action: If, X: s.X.Args[0], Body: s.Else, Else: s.Body}, guards, call)
	}
	if s.Action == If {
		made := &Stmt{Action: If, X: o.operand(s.X, Bool, guards)}
		for _, inner := range s.Body {
			made.Body = append(made.Body, o.translate(inner, append(slices.Clip(guards), s.X), call))
		}
		for _, inner := range s.Else {
			made.Else = append(made.Else, o.translate(inner, append(slices.Clip(guards), Prefix("!", s.X)), call))
		}
		return made
	}
	made := &Stmt{Action: Compute, X: &Expr{Kind: Vector, Operation: s.X.Operation, Types: s.X.Types}}
	if s.Action == Compute {
		made.Target = o.operand(s.Target, Block, guards)
	} else {
		result := &Var{Hint: s.Var.Hint}
		made.Action, made.Target, made.Text = Assign, result.Use(), "="
		if o.loop.Results = append(o.loop.Results, result); call.Var == nil {
			call.Action, call.Var = Define, s.Var
		} else {
			call.Second = s.Var
		}
	}
	for k, arg := range s.X.Args {
		made.X.Args = append(made.X.Args, o.operand(arg, s.X.Types[k], guards))
	}
	return made
}

// operand returns what stands for an expression within the loop.
func (o *outliner) operand(e *Expr, t Type, guards []*Expr) *Expr {
	if e.Kind == Number {
		return e
	}
	if v := e.Var; e.Kind == Local && o.owned[v] && o.reads[v] == o.uses[v] {
		if o.inner[v] == nil {
			o.inner[v] = &Var{Hint: v.Hint, Type: Block}
			o.reserves = append(o.reserves, &Stmt{Action: Reserve, Var: o.inner[v], X: o.inner[v].Scratch()})
		}
		return o.inner[v].Use()
	}
	if harmless(e, guards) || slices.ContainsFunc(o.always, e.same) {
		guards = nil
	}
	k := slices.IndexFunc(o.sources, func(s source) bool {
		return s.same(e) && len(s.guards) <= len(guards) && slices.EqualFunc(s.guards, guards[:len(s.guards)], (*Expr).same)
	})
	if k < 0 {
		k = len(o.sources)
		o.loop.Parameters = append(o.loop.Parameters, Parameter{&Var{Hint: hint(e, t), Type: t}, e.table(), e.Part})
		o.sources, o.arguments = append(o.sources, source{e, guards}), append(o.arguments, o.capture(e, t, guards))
	}
	return o.loop.Parameters[k].Use()
}

// harmless reports whether an expression may be computed where its conditions do not hold. What the runtime asks for
// has no bearing on whether an index is in range.
func harmless(e *Expr, guards []*Expr) bool {
	asked := !slices.ContainsFunc(guards, func(guard *Expr) bool { return guard.ofBlock() == "" })
	return !e.holds(func(e *Expr) bool { return e.Kind == Index && !asked || isMethodCall(e) })
}

// capture returns an expression's value where its conditions hold, and otherwise zero.
func (o *outliner) capture(e *Expr, t Type, guards []*Expr) *Expr {
	if len(guards) == 0 {
		return e
	}
	v := &Var{Hint: hint(e, t), Type: t}
	all := guards[0]
	for _, guard := range guards[1:] {
		all = all.Op("&&", guard)
	}
	declare, assign := &Stmt{Action: Declare, Var: v, Writes: v}, &Stmt{Action: Assign, Target: v.Use(), Text: "=", X: e, Writes: v}
	if last := len(o.captures) - 1; last >= 0 && o.captures[last].X.same(all) {
		o.captures[last].Body = append(o.captures[last].Body, assign)
		o.captures = slices.Insert(o.captures, last, declare)
	} else {
		o.captures = append(o.captures, declare, &Stmt{Action: If, X: all, Body: []*Stmt{assign}})
	}
	return v.Use()
}

// hint names a parameter after the first thing that its argument reads.
func hint(e *Expr, t Type) (name string) {
	if t == Bool && e.Kind == Binary {
		return "holds"
	}
	e.Visit(func(e *Expr) {
		switch {
		case name != "":
		case e.Kind == Local:
			name = e.Var.Hint
		case e.Kind == Member:
			name = e.Field.Hint
		case e.Kind == Selector:
			name = e.Text
		case e.Kind == Word && t == Block:
			name = e.Text
		}
	})
	return cmp.Or(name, "value")
}

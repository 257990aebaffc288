package ir

import (
	"cmp"
	"slices"
)

// Loop is a function of blocks, numbers and conditions, in which no lane depends on another but through its Results, which
// are folds. Its Body has the vector operations, under conditions on parameters. Operands are constants, parameters and
// blocks that the Body reserves.
type Loop struct {
	Hint       string
	Parameters []Parameter
	Results    []*Var
	Body       []*Stmt
	// Record, unless 0, makes it a sweep: it repeats its Body for a number of steps, each of which has so many numbers in a
	// record. Those are the numbers that vary, and then the results.
	Record int
}

// Parameter is a parameter of a loop. Blocks may overlap only if they lie in one Table, and not in different Parts of it.
// A block under a condition that does not hold may be nil.
type Parameter struct {
	*Var
	Table *Field
	Part  int
	// Varies says that each step of a sweep has its own: a number in its record, or a block a stride beyond the last.
	Varies bool
	// Streamed marks draws that a sweep reads in rising order, perhaps from main memory.
	Streamed bool
	// Next, if set, is the parameter that this block is in the next step.
	Next *Var
	// Guarded marks one that may be nil.
	Guarded bool
}

// Overlaps reports whether two different parameters can be one block.
func (p Parameter) Overlaps(q Parameter) bool {
	return p.Table != nil && p.Table == q.Table && (p.Part == q.Part || p.Part == 0 || q.Part == 0)
}

// Signature returns the types that a call passes, and the place of each parameter among them or else in the record. A sweep
// first takes its steps and its records, and after each block that varies its stride in bytes. It returns nothing.
func (l *Loop) Signature() (types []Type, places []int) {
	recorded := 0
	if l.Record > 0 {
		types = []Type{Int, Record}
	}
	for _, p := range l.Parameters {
		if p.Varies && p.Type == Float {
			places, recorded = append(places, recorded), recorded+1
			continue
		}
		if places, types = append(places, len(types)), append(types, p.Type); p.Varies {
			types = append(types, Int)
		}
	}
	return types, places
}

func (l *Loop) call(arguments []*Expr) *Expr {
	return (&Expr{Kind: Routine, Loop: l}).Call(arguments...)
}

// outline is a loop, with what its parameters and results stand for.
type outline struct {
	*Loop
	sources []source
	results []*Var

	// private reports whether nothing outside the loop reads a block, and inner has the loop's own variable for each.
	private  func(*Var) bool
	inner    map[*Var]*Var
	reserves []*Stmt
	// always has the operands that stand under no condition.
	always []*Expr
}

// source is an expression, with the conditions without which it may not be computed.
type source struct {
	*Expr
	guards []*Expr
}

// outline makes a loop of the run's operations, or of a variant of them.
func (r *run) outline(within []*Stmt) *outline {
	reads := map[*Var]int{}
	for _, s := range r.operations {
		s.Reads(func(v *Var) { reads[v]++ })
	}
	o := &outline{Loop: &Loop{Hint: r.name()}, inner: map[*Var]*Var{}}
	o.private = func(v *Var) bool { return r.owned[v] && reads[v] == r.uses[v] }
	for _, s := range within {
		if s.Action != If {
			o.always = append(append(o.always, s.X.Args...), cmp.Or(s.Target, s.X))
		}
	}
	for _, s := range within {
		translated := o.translate(s, nil)
		o.Body, o.reserves = slices.Concat(o.Body, o.reserves, []*Stmt{translated}), nil
	}
	return o
}

// name returns a hint from the first table that the run writes, or else from its last result.
func (r *run) name() string {
	for _, s := range r.operations {
		if s.Action == Compute && s.Target.table() != nil {
			return s.Target.table().Hint
		}
	}
	last := r.operations[len(r.operations)-1]
	return cmp.Or(last.Var, last.Writes).Hint
}

// translate returns a statement in the loop's own terms.
func (o *outline) translate(s *Stmt, guards []*Expr) *Stmt {
	if s.Action == If && s.X.Kind == Unary {
		// Equal conditions must become equal parameters, or a block could be loaded where it is nil.
		return o.translate(&Stmt{Action: If, X: s.X.Args[0], Body: s.Else, Else: s.Body}, guards)
	}
	if s.Action == If {
		made := &Stmt{Action: If, X: o.operand(s.X, Bool, guards)}
		for _, inner := range s.Body {
			made.Body = append(made.Body, o.translate(inner, append(slices.Clip(guards), s.X)))
		}
		for _, inner := range s.Else {
			made.Else = append(made.Else, o.translate(inner, append(slices.Clip(guards), Prefix("!", s.X))))
		}
		return made
	}
	made := &Stmt{Action: Compute, X: &Expr{Kind: Vector, Operation: s.X.Operation, Types: s.X.Types}}
	if s.Action == Compute {
		made.Target = o.operand(s.Target, Block, guards)
	} else {
		result := &Var{Hint: s.Var.Hint}
		made.Action, made.Target, made.Text = Assign, result.Use(), "="
		o.Results, o.results = append(o.Results, result), append(o.results, s.Var)
	}
	for k, arg := range s.X.Args {
		made.X.Args = append(made.X.Args, o.operand(arg, s.X.Types[k], guards))
	}
	return made
}

// operand returns what stands for an expression within the loop.
func (o *outline) operand(e *Expr, t Type, guards []*Expr) *Expr {
	if e.Kind == Number {
		return e
	}
	if v := e.Var; e.Kind == Local && o.private(v) {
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
		k, o.sources = len(o.sources), append(o.sources, source{e, guards})
		o.Parameters = append(o.Parameters, Parameter{Var: &Var{Hint: hint(e, t), Type: t}, Table: e.table(), Part: e.Part, Guarded: len(guards) > 0})
	}
	return o.Parameters[k].Use()
}

// harmless reports whether an expression may be computed where its conditions do not hold. What the runtime asks for
// has no bearing on whether an index is in range.
func harmless(e *Expr, guards []*Expr) bool {
	asked := !slices.ContainsFunc(guards, func(guard *Expr) bool { return guard.ofBlock() == "" })
	return !e.holds(func(e *Expr) bool { return isIndex(e) && !asked || isMethodCall(e) })
}

// guarded returns a statement under the source's conditions.
func (s source) guarded(inner *Stmt) *Stmt {
	if len(s.guards) == 0 {
		return inner
	}
	all := s.guards[0]
	for _, guard := range s.guards[1:] {
		all = all.Op("&&", guard)
	}
	return &Stmt{Action: If, X: all, Body: []*Stmt{inner}}
}

// argument returns a parameter's value where its conditions hold, and otherwise zero. It may add statements to a list.
func (o *outline) argument(k int, to *[]*Stmt) *Expr {
	s := o.sources[k]
	if len(s.guards) == 0 {
		return s.Expr
	}
	v := &Var{Hint: o.Parameters[k].Hint, Type: o.Parameters[k].Type}
	*to = append(*to, &Stmt{Action: Declare, Var: v, Writes: v}, s.guarded(v.assign("=", s.Expr)))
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
		case e.Kind == Selector, e.Kind == Word && t == Block:
			name = e.Text
		}
	})
	return cmp.Or(name, "value")
}

func (v *Var) assign(op string, value *Expr) *Stmt {
	return &Stmt{Action: Assign, Target: v.Use(), Text: op, X: value, Writes: v}
}

func (v *Var) define(value *Expr) *Stmt { return &Stmt{Action: Define, Var: v, X: value, Writes: v} }

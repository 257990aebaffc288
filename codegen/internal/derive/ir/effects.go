package ir

import "slices"

// resource is what statements can disagree over: a variable with its block, or a field. With neither it is the sequence
// of partials.
type resource struct {
	variable *Var
	field    *Field
}

// effects are what some statements read and write.
type effects struct{ reads, writes map[resource]bool }

func newEffects() effects { return effects{map[resource]bool{}, map[resource]bool{}} }

func (f effects) read(e *Expr) {
	e.Visit(func(e *Expr) {
		switch e.Kind {
		case Local:
			f.reads[resource{variable: e.Var}] = true
		case Member:
			f.reads[resource{field: e.Field}] = true
		}
	})
}

// add notes the effects of a statement, and reports whether they are known.
func (f effects) add(s *Stmt) bool {
	f.read(s.Target)
	f.read(s.X)
	for _, v := range []*Var{s.Var, s.Second, s.Writes} {
		if v != nil {
			f.writes[resource{variable: v}] = true
		}
	}
	switch {
	case s.Writes != nil:
		return true
	case s.Action == If:
		return s.Var == nil && !s.X.holds(isMethodCall) && !slices.ContainsFunc(slices.Concat(s.Body, s.Else), func(inner *Stmt) bool { return !f.add(inner) })
	case s.Action == Compute && s.Target.table() != nil:
		f.writes[resource{field: s.Target.table()}] = true
		return true
	case s.Action == Do && s.X.Kind == Call && s.X.Args[0].ofBlock() == "Add":
		f.writes[resource{}] = true
		return true
	}
	return false
}

// conflicts reports whether the order of two sets of effects matters (Bernstein 1966).
func (f effects) conflicts(other effects) bool {
	for r := range f.writes {
		if other.reads[r] || other.writes[r] {
			return true
		}
	}
	for r := range f.reads {
		if other.writes[r] {
			return true
		}
	}
	return false
}

// table returns the table that a pointer points into, or nil. Blocks of no table never overlap one that is written.
func (e *Expr) table() *Field {
	if e.Kind == Unary && e.Text == "&" && e.Args[0].Kind == Index {
		return e.Args[0].Args[0].Field
	}
	return nil
}

// ofBlock returns the name of a field or a method of the parameter b, or "" for any other expression.
func (e *Expr) ofBlock() string {
	if e.Kind == Selector && e.Args[0].Kind == Word && e.Args[0].Text == "b" {
		return e.Text
	}
	return ""
}

// holds reports whether an expression has a part that passes a test.
func (e *Expr) holds(test func(*Expr) bool) (found bool) {
	e.Visit(func(e *Expr) { found = found || test(e) })
	return found
}

func isIndex(e *Expr) bool { return e.Kind == Index }

// isMethodCall tells a call that may have effects from that of a function on numbers.
func isMethodCall(e *Expr) bool { return e.Kind == Call && e.Args[0].Kind != Word }

// same reports whether two expressions are spelled alike.
func (e *Expr) same(other *Expr) bool {
	return e.Kind == other.Kind && e.Text == other.Text && e.Package == other.Package && e.Value == other.Value && e.Var == other.Var &&
		e.Field == other.Field && e.Symbol == other.Symbol && slices.EqualFunc(e.Args, other.Args, (*Expr).same)
}

package ir

import (
	"cmp"
	"fmt"
	"slices"
)

// verify checks that each variable is read only within its scope, and that each vector operation has a kernel, operands
// of the types that it states, and a place of the right type for its result.
func (f *Func) verify(parameters []*Var) error {
	v := verifier{visible: map[*Var]bool{}}
	for _, p := range parameters {
		v.visible[p] = true
	}
	v.block(f.Body)
	for _, loop := range f.Loops {
		declared := slices.Clone(loop.Results)
		for _, p := range loop.Parameters {
			declared = append(declared, p.Var)
		}
		v.err = cmp.Or(v.err, (&Func{Body: loop.Body}).verify(declared))
	}
	return v.err
}

type verifier struct {
	visible map[*Var]bool
	err     error
}

func (v *verifier) demand(holds bool, format string, name string) {
	if !holds && v.err == nil {
		v.err = fmt.Errorf(format, name)
	}
}

func (v *verifier) block(body []*Stmt) {
	var declared []*Var
	declare := func(x *Var, visible bool) {
		if x != nil {
			v.visible[x] = visible
		}
	}
	for _, s := range body {
		scoped := s.Action == If || s.isLoop()
		if scoped {
			declare(s.Var, true)
		}
		s.Reads(func(x *Var) { v.demand(v.visible[x], "%s is read outside its scope", x.Hint) })
		v.types(s)
		v.block(s.Body)
		v.block(s.Else)
		declare(s.Var, !scoped)
		declare(s.Second, true)
		declared = append(declared, s.Var, s.Second)
	}
	for _, x := range declared {
		declare(x, false)
	}
}

func (v *verifier) types(s *Stmt) {
	e := s.vector()
	s.X.Visit(func(inner *Expr) {
		v.demand(inner.Kind != Vector || inner == e, "%s stands within an expression", string(inner.Operation))
	})
	if e == nil {
		v.demand(s.Action != Compute, "%s is computed by no operation", "a block")
		return
	}
	name := string(e.Operation)
	_, ok := e.Operation.Kernel(e.Types...)
	v.demand(ok && len(e.Args) == len(e.Types), "no kernel computes %s on such operands", name)
	v.demand(e.Operation.Folds() == (s.Action != Compute), "the result of %s has the wrong type", name)
	v.demand(e.Operation.Folds() || s.Target.mayBe(Block), "%s writes to no block", name)
	for k, t := range e.Types {
		v.demand(!ok || e.Args[k].mayBe(t), "an operand of %s has the wrong type", name)
	}
}

// mayBe reports whether an expression can have a type, which must be Block or Float, as far as its form tells.
func (e *Expr) mayBe(t Type) bool {
	switch {
	case e.Kind == Local:
		return (e.Var.Type == Block) == (t == Block) && e.Var.Type != Bool
	case e.Kind == Unary && e.Text == "&":
		return t == Block
	case e.Kind == Number, e.Kind == Unary, e.Kind == Binary, e.Kind == Member:
		return t == Float
	}
	return e.Kind != Integer
}

package ir

import (
	"strings"
	"testing"
)

// anything is a back end with no limits.
type anything struct{}

func (anything) Computes(op Op) bool { return op != "Exp" }
func (anything) Fits(*Loop) bool     { return true }

// sketch builds the body of a function.
type sketch struct{ body []*Stmt }

func (s *sketch) block(op Op, operands ...Operand) Operand {
	v := &Var{Hint: "block", Type: Block}
	s.body = append(s.body, &Stmt{Action: Reserve, Var: v, X: v.Scratch(), Writes: v},
		&Stmt{Action: Compute, Target: v.Use(), X: op.Apply(operands...), Writes: v})
	return Lanes(v.Use())
}

func (s *sketch) number(e *Expr) Operand {
	v := &Var{Hint: "number", Named: true}
	s.body = append(s.body, v.define(e))
	return Uniform(v.Use())
}

func (s *sketch) mean(x Operand) []*Stmt {
	return append(s.body, &Stmt{Action: Do, X: Id("b").Dot("Mean").Call(x.Expr)})
}

func weight() Operand { return Lanes(Id("b").Dot("Weight")) }

func TestVerifierNamesFaults(t *testing.T) {
	for want, build := range map[string]func(*sketch) Operand{
		"no kernel computes Add":       func(s *sketch) Operand { return s.block(Add, weight(), Uniform(Num(1))) },
		"an operand of Abs":            func(s *sketch) Operand { return s.block(Abs, Lanes(s.number(Num(1)).Expr)) },
		"the result of Sum":            func(s *sketch) Operand { return s.block(Sum, weight()) },
		"stray is read outside":        func(s *sketch) Operand { return s.block(Copy, Uniform((&Var{Hint: "stray"}).Use())) },
		"Sum stands within an express": func(s *sketch) Operand { return s.block(Copy, Uniform(Prefix("-", Sum.Apply(weight())))) },
	} {
		var s sketch
		if _, err := Finish(s.mean(build(&s)), 0, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestRunsEndWhereTheyMust(t *testing.T) {
	two := func(s *sketch, x Operand) Operand { return s.block(Abs, s.block(Mul, x, x)) }
	for name, c := range map[string]struct {
		build          func(*sketch) Operand
		loops, scratch int
	}{
		"one run keeps its values to itself": {func(s *sketch) Operand { return two(s, two(s, weight())) }, 1, 1},
		"a number moves out of the way": {func(s *sketch) Operand {
			return s.block(Max, two(s, weight()), s.number(Id("v").At(Whole(0))))
		}, 1, 1},
		"a kernel parts two runs": {func(s *sketch) Operand { return two(s, s.block("Exp", two(s, weight()))) }, 2, 2},
		"a sum needs all lanes first": {func(s *sketch) Operand {
			x := two(s, weight())
			return two(s, s.block(Max, x, s.number(Sum.Apply(x))))
		}, 2, 2},
	} {
		var s sketch
		f, err := Finish(s.mean(c.build(&s)), 0, anything{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if len(f.Loops) != c.loops || f.Scratch != c.scratch {
			t.Errorf("%s: got %d loops and %d scratch blocks, want %d and %d", name, len(f.Loops), f.Scratch, c.loops, c.scratch)
		}
	}
}

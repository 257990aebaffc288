package expr

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
)

// Make returns the simplest form of an operation. It reads only the fields that say what is computed.
func (b *Builder) Make(e Expr) *Expr {
	if value, ok := fold(e.Op, e.Args); ok {
		return b.Const(value)
	}
	var simpler *Expr
	switch e.Op {
	case graph.Neg:
		simpler = b.negation(e.Args[0])
	case graph.Add, graph.Sub:
		simpler = b.addition(e.Op, e.Args[0], e.Args[1])
	case graph.Mul, graph.Div, graph.Chain, graph.Pow:
		simpler = b.product(e.Op, e.Args[0], e.Args[1])
	case graph.And, graph.Or:
		simpler = b.junction(e.Op, e.Args[0], e.Args[1])
	case graph.Not:
		if x := e.Args[0]; x.Op == graph.Not && x.Args[0].Op.IsCondition() {
			simpler = x.Args[0]
		}
	case graph.If, Branch:
		return b.choice(e.Args[0], e.Args[1], e.Args[2])
	case graph.Floor, graph.Ceil:
		if e.Args[0].Is(Integer) {
			simpler = e.Args[0]
		}
	case graph.Sum:
		if e.Args[0].Equals(0) {
			simpler = e.Args[0]
		}
	case graph.Equal, graph.LessEq:
		if x := e.Args[0]; x == e.Args[1] && x.Is(Integer) {
			simpler = b.Const(1)
		}
	case Frozen:
		if !e.Args[0].Is(Active) {
			simpler = e.Args[0]
		}
	}
	if simpler != nil {
		return simpler
	}
	return b.intern(e)
}

func (b *Builder) negation(x *Expr) *Expr {
	if x.Op == graph.Neg {
		return x.Args[0]
	}
	return nil
}

func (b *Builder) addition(op graph.Op, x, y *Expr) *Expr {
	switch {
	case y.Equals(0):
		return x
	case x.Equals(0) && op == graph.Add:
		return y
	case x.Equals(0):
		return b.Neg(y)
	case y.Op == graph.Neg && op == graph.Add:
		return b.Sub(x, y.Args[0])
	case y.Op == graph.Neg:
		return b.Add(x, y.Args[0])
	case x.Op == graph.Neg && op == graph.Add:
		return b.Sub(y, x.Args[0])
	}
	return nil
}

func (b *Builder) product(op graph.Op, x, y *Expr) *Expr {
	switch {
	case y.Equals(1):
		return x
	case op == graph.Pow && y.Equals(0):
		return b.Const(1)
	case op == graph.Pow:
		return nil
	case op == graph.Chain && (!y.Is(Wild) || x.Op == graph.Const && x.Value != 0):
		return b.Mul(x, y)
	case op == graph.Chain && x.Equals(0):
		return x
	case op == graph.Chain:
		return nil
	case y.Equals(-1):
		return b.Neg(x)
	case x.Op == graph.Neg:
		return b.Neg(b.Op(op, x.Args[0], y))
	case y.Op == graph.Neg:
		return b.Neg(b.Op(op, x, y.Args[0]))
	case op == graph.Div:
		return nil
	case x.Equals(0) && !y.Is(Wild), y.Equals(0) && !x.Is(Wild):
		return b.Const(0)
	case y.Op == graph.Const, x.Is(Vector) && !y.Is(Vector):
		return b.Mul(y, x)
	case x.Equals(1):
		return y
	case x.Equals(-1):
		return b.Neg(y)
	}
	return nil
}

// junction keeps an operand that is not reached from being computed.
func (b *Builder) junction(op graph.Op, x, y *Expr) *Expr {
	goOn := op == graph.And
	settled := b.Const(truth(!goOn))
	switch {
	case x.Op == graph.Const && (x.Value != 0) == goOn:
		return y
	case x.Op == graph.Const, y == settled:
		return settled
	case x == y, y.Op == graph.Const:
		return x
	case !y.Is(Unsafe):
		return nil
	case x.Static() && goOn:
		return b.If(x, y, settled)
	case x.Static():
		return b.If(x, settled, y)
	}
	return b.intern(Expr{Op: op, Args: []*Expr{x, b.guarded(x, goOn, y)}})
}

func (b *Builder) choice(cond, then, otherwise *Expr) *Expr {
	switch {
	case cond.Equals(0):
		return otherwise
	case cond.Op == graph.Const, then == otherwise:
		return then
	case cond.Op == graph.Not:
		return b.choice(cond.Args[0], otherwise, then)
	case !cond.Static():
		return b.intern(Expr{Op: graph.If, Args: []*Expr{cond, b.guarded(cond, true, then), b.guarded(cond, false, otherwise)}})
	case then.Op == Branch && then.Args[0] == cond:
		return b.choice(cond, then.Args[1], otherwise)
	case otherwise.Op == Branch && otherwise.Args[0] == cond:
		return b.choice(cond, then, otherwise.Args[2])
	}
	return b.intern(Expr{Op: Branch, Args: []*Expr{cond, then, otherwise}})
}

// guarded wraps a side of a select, which is always computed, in what params and indexes must meet for it to be taken.
func (b *Builder) guarded(cond *Expr, outcome bool, side *Expr) *Expr {
	if !side.Is(Unsafe) {
		return side
	}
	possible := b.possible(cond, outcome, map[outcomeOf]*Expr{})
	for {
		// A side is guarded anew whenever its select is rebuilt.
		guard, wanted := possible, 1
		if guard.Op == graph.Not {
			guard, wanted = guard.Args[0], 2
		}
		if side.Op != Branch || side.Args[0] != guard {
			return b.If(possible, side, b.Const(0))
		}
		side = side.Args[wanted]
	}
}

type outcomeOf struct {
	cond    *Expr
	outcome bool
}

// possible returns a static condition without which cond cannot have the outcome.
func (b *Builder) possible(cond *Expr, outcome bool, known map[outcomeOf]*Expr) *Expr {
	result := known[outcomeOf{cond, outcome}]
	part := func(k int) *Expr { return b.possible(cond.Args[k], outcome, known) }
	switch {
	case result != nil:
	case cond.Static() && outcome:
		result = cond
	case cond.Static():
		result = b.Op(graph.Not, cond)
	case cond.Op == graph.Not:
		result = b.possible(cond.Args[0], !outcome, known)
	case cond.Op == Branch:
		result = b.If(cond.Args[0], part(1), part(2))
	case cond.Op == graph.And && outcome, cond.Op == graph.Or && !outcome:
		result = b.Op(graph.And, part(0), part(1))
	case cond.Op == graph.And, cond.Op == graph.Or:
		result = b.Op(graph.Or, part(0), part(1))
	default:
		result = b.Const(1)
	}
	known[outcomeOf{cond, outcome}] = result
	return result
}

// Neg returns -x.
func (b *Builder) Neg(x *Expr) *Expr { return b.Op(graph.Neg, x) }

// Add returns x + y.
func (b *Builder) Add(x, y *Expr) *Expr { return b.Op(graph.Add, x, y) }

// Sub returns x - y.
func (b *Builder) Sub(x, y *Expr) *Expr { return b.Op(graph.Sub, x, y) }

// Mul returns x * y.
func (b *Builder) Mul(x, y *Expr) *Expr { return b.Op(graph.Mul, x, y) }

// Div returns x / y.
func (b *Builder) Div(x, y *Expr) *Expr { return b.Op(graph.Div, x, y) }

// If returns a select or a branch, as the condition requires.
func (b *Builder) If(cond, then, otherwise *Expr) *Expr { return b.choice(cond, then, otherwise) }

// All returns the conjunction of conditions.
func (b *Builder) All(conds ...*Expr) *Expr {
	all := b.Const(1)
	for _, cond := range conds {
		all = b.Op(graph.And, all, cond)
	}
	return all
}

// Finite returns the condition that x is a number.
func (b *Builder) Finite(x *Expr) *Expr {
	return b.Op(graph.Less, b.Op(graph.Abs, x), b.Const(math.Inf(1)))
}

// Whole returns the condition that x is a whole number from low to high.
func (b *Builder) Whole(x, low, high *Expr) *Expr {
	// Whoever reached x computed it, so these need no guards of each other.
	holds := b.both(b.Op(graph.LessEq, low, x), b.Op(graph.LessEq, x, high))
	return b.both(holds, b.Op(graph.Equal, x, b.Op(graph.Floor, x)))
}

func (b *Builder) both(x, y *Expr) *Expr {
	if x.Op == graph.Const || y.Op == graph.Const {
		return b.All(x, y)
	}
	return b.intern(Expr{Op: graph.And, Args: []*Expr{x, y}})
}

package dsl

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
)

// evaluator works out what the text alone decides. Params are unknown, since
// the data may replace their defaults; so is everything once the steps run out.
type evaluator struct {
	bindings []binding
	steps    int
}

type binding struct {
	index *graph.Index
	value float64
}

// constantOf is value.constant that also sees through lets and the sizes of fixed sets.
func (c *checker) constantOf(v value) (float64, bool) {
	if v.bad() || v.Op == graph.Const {
		return v.constant()
	}
	const steps = 200
	return (&evaluator{steps: steps}).number(v.Node)
}

func (e *evaluator) number(n *graph.Node) (float64, bool) {
	if e.steps--; e.steps < 0 || n.Depends != 0 || n.Op.IsReduction() {
		return 0, false
	}
	switch n.Op {
	case graph.Const:
		return n.Value, true
	case graph.Count:
		return float64(n.Set.Size), n.Set.Size > 0
	case graph.Position:
		for i := len(e.bindings) - 1; i >= 0; i-- {
			if e.bindings[i].index == n.Index {
				return e.bindings[i].value, true
			}
		}
		return 0, false
	case graph.Ref:
		if !e.enter(n) {
			return 0, false
		}
		defer e.leave(n)
		return e.number(n.Symbol.Formula)
	case graph.If:
		switch e.outcomes(n.Args[0]) {
		case canHold:
			return e.number(n.Args[1])
		case canFail:
			return e.number(n.Args[2])
		}
		return 0, false
	}
	a, known := e.number(n.Args[0])
	b := a
	if known && len(n.Args) > 1 {
		b, known = e.number(n.Args[1])
	}
	result := calculate(n.Op, a, b)
	return result, known && !math.IsNaN(result)
}

// enter binds the indexes of the let that ref reads, if its formula can be followed.
func (e *evaluator) enter(ref *graph.Node) bool {
	let := ref.Symbol
	if let.Kind != graph.Let || let.Block != nil || let.Formula == nil {
		return false
	}
	var bindings []binding
	for i, arg := range ref.Args {
		at, known := e.number(arg)
		if !known {
			return false
		}
		bindings = append(bindings, binding{let.Indexes[i], at})
	}
	e.bindings = append(e.bindings, bindings...)
	return true
}

func (e *evaluator) leave(ref *graph.Node) { e.bindings = e.bindings[:len(e.bindings)-len(ref.Args)] }

// outcomes are the results that a condition is sure to allow: none if the data
// decides it, and both if a decision or a draw does.
type outcomes uint8

const (
	canHold outcomes = 1 << iota
	canFail
)

func (o outcomes) includes(holds bool) bool {
	return holds && o&canHold != 0 || !holds && o&canFail != 0
}

func (o outcomes) negated() outcomes { return o&canHold<<1 | o&canFail>>1 }

func both(a, b outcomes) outcomes { return a&b&canHold | (a|b)&canFail }

func (e *evaluator) outcomes(n *graph.Node) outcomes {
	if e.steps--; e.steps < 0 {
		return 0
	}
	switch n.Op {
	case graph.Not:
		return e.outcomes(n.Args[0]).negated()
	case graph.And:
		return both(e.outcomes(n.Args[0]), e.outcomes(n.Args[1]))
	case graph.Or:
		return both(e.outcomes(n.Args[0]).negated(), e.outcomes(n.Args[1]).negated()).negated()
	case graph.Ref:
		if !e.enter(n) {
			return 0
		}
		defer e.leave(n)
		return e.outcomes(n.Symbol.Formula)
	case graph.If:
		return 0
	}
	if n.Depends != 0 {
		return canHold | canFail
	}
	switch holds, known := e.number(n); {
	case !known:
		return 0
	case holds != 0:
		return canHold
	}
	return canFail
}

// calculate applies an operator or a function. One of a single operand ignores b.
func calculate(op graph.Op, a, b float64) float64 {
	truth := func(holds bool) float64 {
		if holds {
			return 1
		}
		return 0
	}
	switch op {
	case graph.Neg:
		return -a
	case graph.Add:
		return a + b
	case graph.Sub:
		return a - b
	case graph.Mul:
		return a * b
	case graph.Div:
		return a / b
	case graph.Pow:
		return math.Pow(a, b)
	case graph.Less:
		return truth(a < b)
	case graph.LessEq:
		return truth(a <= b)
	case graph.Equal:
		return truth(a == b)
	case graph.NotEqual:
		return truth(a != b)
	}
	for _, f := range functions {
		if f.op == op {
			return f.calculate(a, b)
		}
	}
	return math.NaN()
}

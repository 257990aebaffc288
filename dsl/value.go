package dsl

import (
	"math"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// value is a lowered expression. Its Node is nil if it has an error, which has then been reported.
type value struct {
	*graph.Node
	traits
}

// traits is what the checker knows of a value beyond what the graph keeps.
type traits struct {
	condition bool
	// indexOf is the set whose positions the value holds, if it is an index.
	indexOf *graph.Set
	// noisy says that the value depends on chance other than through a choice.
	noisy bool
}

func (v value) bad() bool { return v.Node == nil }

func (v value) depends(on graph.Depends) bool { return !v.bad() && v.Depends.Has(on) }

func (v value) constant() (float64, bool) {
	if v.bad() || v.Op != graph.Const {
		return 0, false
	}
	return v.Value, true
}

func constant(number float64, at diag.Span) value {
	return value{Node: &graph.Node{Op: graph.Const, Value: number, Span: at}}
}

func position(index *graph.Index, at diag.Span) value {
	return value{&graph.Node{Op: graph.Position, Index: index, Span: at}, traits{indexOf: index.Set}}
}

func isWhole(x float64) bool { return x == math.Trunc(x) && !math.IsInf(x, 0) }

// combine completes n with its operands. The result is bad if one of them is.
func combine(n graph.Node, operands ...value) value {
	result := traits{condition: n.Op.IsCondition()}
	for _, operand := range operands {
		if operand.bad() {
			return value{}
		}
		n.Args = append(n.Args, operand.Node)
		result.noisy = result.noisy || operand.noisy
	}
	return value{graph.New(n), result}
}

// arithmetic applies op to one or two numbers, and works it out if they are constants.
func (c *checker) arithmetic(op graph.Op, at diag.Span, operands ...value) value {
	a, knowA := operands[0].constant()
	b, knowB := operands[len(operands)-1].constant()
	if op == graph.Div && knowB && b == 0 {
		c.diags.Errorf(operands[1].Span, "this divides by zero").Helpf("write `inf` for an infinite bound")
		return value{}
	}
	if !knowA || !knowB {
		return combine(graph.Node{Op: op, Span: at}, operands...)
	}
	result := calculate(op, a, b)
	if math.IsNaN(result) || math.IsInf(result, 0) && !math.IsInf(a, 0) && !math.IsInf(b, 0) {
		c.diags.Errorf(at, "`%s` has no finite value", c.src.Excerpt(at)).Helpf("it comes to %v whatever the data; check its numbers", result)
		return value{}
	}
	return constant(result, at)
}

// culprit returns the name, call or statistic within n that makes it depend on the given thing.
func culprit(n *graph.Node, on graph.Depends) *graph.Node {
	if n.Symbol != nil && n.Symbol.Depends.Has(on) || n.Op.IsStatistic() && on.Has(graph.OnStatistic) {
		return n
	}
	for _, arg := range n.Args {
		if arg.Depends.Has(on) {
			return culprit(arg, on)
		}
	}
	return n
}

// blame starts the error that v depends on what it must not; rule says what forbids it.
func (c *checker) blame(v value, on graph.Depends, rule string) *diag.Diagnostic {
	n := culprit(v.Node, on)
	if n.Symbol == nil {
		return c.diags.Errorf(n.Span, "this is a statistic, but %s", rule)
	}
	var is string
	switch depends := n.Symbol.Depends & on; {
	case depends.Has(graph.OnStatistic):
		is = "holds a statistic"
	case depends.Has(graph.OnChance):
		is = "is random"
	case n.Symbol.Kind == graph.Var:
		is = "is a decision"
	default:
		is = "depends on a decision"
	}
	d := c.diags.Errorf(n.Span, "`%s` %s, but %s", n.Symbol.Name, is, rule)
	if n.Symbol.Kind == graph.Let {
		d.Notef(n.Symbol.Span, "it is defined here")
	}
	return d
}

const onAnything = graph.OnDecision | graph.OnChance | graph.OnStatistic

// fixed returns v if it is known once the data is; what names its role.
func (c *checker) fixed(v value, what string) value {
	return c.fixedOr(v, what, "use numbers, params and indexes here")
}

func (c *checker) fixedOr(v value, what, help string) value {
	if !v.depends(onAnything) {
		return v
	}
	c.blame(v, onAnything, what+" may use only params").Helpf("%s", help)
	return value{}
}

package dsl

import (
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// expr lowers a number or a condition. A label that several sets share is taken from the set hint.
func (c *checker) expr(e parser.Expr, hint *graph.Set) value {
	switch e := e.(type) {
	case *parser.Number:
		return constant(e.Value, e.Span)
	case *parser.Name:
		return c.name(e, hint)
	case *parser.Label:
		return c.quotedLabel(e, hint)
	case *parser.Index:
		return c.indexed(e)
	case *parser.Call:
		return c.call(e)
	case *parser.Paren:
		return c.expr(e.Inner, hint)
	case *parser.Unary:
		return c.unary(e)
	case *parser.Chain:
		return c.chain(e)
	case *parser.If:
		return c.branch(e, hint)
	case *parser.List:
		c.diags.Errorf(e.Span, "a table cannot stand inside an expression").
			Helpf("give it a name, as in `param weight[item] = [1, 2, 3]`; to group, use round brackets")
	case *parser.Binder:
		c.diags.Errorf(e.Span, "an index cannot be introduced here").
			Helpf("`i in item` stands in a declaration's brackets, or first in `sum`, `prod`, `min`, `max` or `norm`")
		c.excuse(e.Variable.Text)
	case *parser.Colon:
		c.diags.Errorf(e.Span, "`:` gives a whole row, but one number is needed here").
			Helpf("only a distribution or an extern takes a row; elsewhere write `sum(i in item, x[i])`")
	}
	return value{}
}

func (c *checker) number(e parser.Expr) value { return c.asNumber(c.expr(e, nil), e) }

func (c *checker) asNumber(v value, e parser.Expr) value {
	if !v.condition {
		return v
	}
	c.diags.Errorf(e.At(), "this is a condition, but a number is needed").
		Helpf("write `if %s then 1 else 0`, or `prob(...)` for how often it holds", c.src.Excerpt(unwrap(e).At()))
	return value{}
}

func (c *checker) condition(e parser.Expr) value { return c.asCondition(c.expr(e, nil), e) }

func (c *checker) asCondition(v value, e parser.Expr) value {
	if v.bad() || v.condition {
		return v
	}
	c.diags.Errorf(e.At(), "this is a number, but a condition is needed").Helpf("compare it, as in `%s != 0`", c.src.Excerpt(e.At()))
	return value{}
}

func (c *checker) unary(e *parser.Unary) value {
	switch e.Operator.Text {
	case "not":
		return combine(graph.Node{Op: graph.Not, Span: e.Span}, c.condition(e.Operand))
	case "-":
		return c.arithmetic(graph.Neg, e.Span, c.number(e.Operand))
	}
	return c.number(e.Operand)
}

func (c *checker) branch(e *parser.If, hint *graph.Set) value {
	test := c.condition(e.Cond)
	side := func(e parser.Expr, holds bool) value {
		defer c.restore(c.scope)
		c.assume(test, holds)
		v := c.expr(e, hint)
		if hint != nil {
			return c.ofSet(v, e, hint)
		}
		return v
	}
	then, otherwise := side(e.Then, true), side(e.Else, false)
	if !then.bad() && !otherwise.bad() && then.condition != otherwise.condition {
		c.diags.Errorf(e.Span, "one branch is a condition and the other a number").Helpf("make both numbers, or both conditions")
		return value{}
	}
	v := combine(graph.Node{Op: graph.If, Span: e.Span}, test, then, otherwise)
	if v.bad() {
		return v
	}
	if v.condition = then.condition; then.indexOf == otherwise.indexOf {
		v.indexOf = then.indexOf
	}
	return v
}

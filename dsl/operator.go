package dsl

import (
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) chain(e *parser.Chain) value {
	switch e.Operators[0].Text {
	case "+", "-":
		return c.series(e, graph.Add, graph.Sub, "-")
	case "*", "/":
		return c.series(e, graph.Mul, graph.Div, "/")
	case "^":
		return c.arithmetic(graph.Pow, e.Span, c.number(e.Operands[0]), c.number(e.Operands[1]))
	case "and":
		return c.logic(e, graph.And)
	case "or":
		return c.logic(e, graph.Or)
	case "..":
		c.diags.Errorf(e.Span, "a range is not a value").Helpf("run an index over it: `sum(s in %s, x[s])`", c.src.Excerpt(e.Span))
		return value{}
	}
	return c.comparison(e)
}

// term is an operand of a chain; inverse says that it is subtracted or divided by.
type term struct {
	value
	source  parser.Expr
	inverse bool
}

func (c *checker) series(e *parser.Chain, op, inverse graph.Op, inverseSign string) value {
	terms := make([]term, len(e.Operands))
	for i, operand := range e.Operands {
		terms[i] = term{c.number(operand), operand, i > 0 && e.Operators[i-1].Text == inverseSign}
	}
	return c.join(terms, op, inverse)
}

// logic lowers a chain of "and" or of "or". An operand is reached only if those before it do not settle the chain.
func (c *checker) logic(e *parser.Chain, op graph.Op) value {
	defer c.restore(c.scope)
	terms := make([]term, len(e.Operands))
	for i, operand := range e.Operands {
		terms[i] = term{value: c.condition(operand), source: operand}
		c.assume(terms[i].value, op == graph.And)
	}
	return c.join(terms, op, op)
}

// join applies op from left to right. A long chain is joined by halves, which
// keeps the graph shallow for every pass that recurses over it.
func (c *checker) join(terms []term, op, inverse graph.Op) value {
	const longest = 32
	if half := len(terms) / 2; len(terms) > longest {
		part := func(terms []term) term {
			span := terms[0].source.At().To(terms[len(terms)-1].source.At())
			return term{c.join(terms, op, inverse), parser.Node{Span: span}, terms[0].inverse}
		}
		terms = []term{part(terms[:half]), part(terms[half:])}
	}
	result := terms[0].value
	for _, t := range terms[1:] {
		apply, span := op, terms[0].source.At().To(t.source.At())
		if t.inverse != terms[0].inverse {
			apply = inverse
		}
		result = c.arithmetic(apply, span, result, t.value)
	}
	return result
}

func isComparison(e *parser.Chain) bool {
	switch e.Operators[0].Text {
	case "<", "<=", ">", ">=", "==", "!=", "=":
		return true
	}
	return false
}

func (c *checker) comparison(e *parser.Chain) value {
	if len(e.Operators) > 1 {
		c.diags.Errorf(e.Operators[1].Span, "comparisons cannot be chained").Helpf("join them with `and`: `a <= b and b <= c`")
		return value{}
	}
	left, right := c.sides(e.Operands[0], e.Operands[1])
	n := graph.Node{Op: graph.Equal, Span: e.Span}
	switch sign := e.Operators[0]; sign.Text {
	case "=":
		c.diags.Errorf(sign.Span, "`=` does not compare").Helpf("write `==`")
		return value{}
	case "!=":
		n.Op = graph.NotEqual
	case "<":
		n.Op = graph.Less
	case "<=":
		n.Op = graph.LessEq
	case ">":
		n.Op, left, right = graph.Less, right, left
	case ">=":
		n.Op, left, right = graph.LessEq, right, left
	}
	return combine(n, left, right)
}

// sides lowers the two sides of a comparison. A label must belong to the set of the index that it is compared with.
func (c *checker) sides(a, b parser.Expr) (left, right value) {
	if c.isLabel(a) && !c.isLabel(b) {
		right, left = c.sides(b, a)
		return left, right
	}
	left = c.number(a)
	if !c.isLabel(b) || left.indexOf == nil && !left.bad() {
		return left, c.number(b)
	}
	if left.bad() {
		return left, value{}
	}
	return left, c.ofSet(c.expr(b, left.indexOf), b, left.indexOf)
}

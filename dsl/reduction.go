package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) reduction(e *parser.Call, r *reduction) value {
	if slices.ContainsFunc(e.Args, isBad) {
		return value{}
	}
	last := len(e.Args) - 1
	if last < 1 || isBinder(e.Args[last]) || slices.IndexFunc(e.Args, func(arg parser.Expr) bool { return !isBinder(arg) }) != last {
		c.diags.Errorf(e.Span, "`%s` takes its indexes and then one value", r.name).Helpf("write `%s`", r.form())
		return value{}
	}
	defer c.restore(c.scope)
	return c.reduce(r, e.Args[:last], e.Args[last], e.Span)
}

// reduce lowers the loops up to the first "where" as one node. Those after it
// become an inner reduction, so that they are entered only where it holds.
func (c *checker) reduce(r *reduction, binders []parser.Expr, body parser.Expr, at diag.Span) value {
	domain := &graph.Domain{}
	var where parser.Expr
	for where == nil && len(binders) > 0 {
		domain.Indexes = append(domain.Indexes, c.loop(binders[0]))
		where, binders = whereOf(binders[0]), binders[1:]
	}
	var filter value
	if where != nil {
		filter = c.condition(where)
		c.assume(filter, true)
	}
	var inner value
	switch {
	case len(binders) == 0:
		inner = c.number(body)
	case c.open <= maxOpenIndexes:
		inner = c.reduce(r, binders, body, at)
	}
	if slices.Contains(domain.Indexes, nil) || where != nil && filter.bad() {
		return value{}
	}
	if domain.Where, filter.Node = fixedPrefix(filter.Node); filter.Node != nil {
		inner = combine(graph.Node{Op: graph.If, Span: where.At().To(body.At())}, filter, inner, constant(r.neutral, at))
	}
	return combine(graph.Node{Op: r.op, Domain: domain, Span: at}, inner)
}

// fixedPrefix splits a condition into its leading "and" terms that the data
// decides, and the rest. Either may be nil.
func fixedPrefix(condition *graph.Node) (fixed, rest *graph.Node) {
	if condition == nil || condition.Depends == 0 {
		return condition, nil
	}
	if condition.Op != graph.And {
		return nil, condition
	}
	switch fixed, rest = fixedPrefix(condition.Args[0]); {
	case fixed == nil:
		return nil, condition
	case rest == nil:
		return fixed, condition.Args[1]
	}
	return fixed, graph.New(graph.Node{Op: graph.And, Args: []*graph.Node{rest, condition.Args[1]}, Span: condition.Span})
}

package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) call(e *parser.Call) value {
	name := e.Name.Text
	if extern := c.externs[name]; extern != nil {
		return c.callExtern(e, extern)
	}
	f, r := lookUp(functions, name), lookUp(reductions, name)
	if r != nil && (f == nil || slices.ContainsFunc(e.Args, isBinder)) {
		return c.reduction(e, r)
	}
	if f != nil {
		return c.function(e, f)
	}
	if s := lookUp(statistics, name); s != nil {
		return c.statistic(e, s)
	}
	if name == "count" {
		return c.count(e)
	}
	if name == "covariance" {
		return c.covariance(e)
	}
	c.unknownFunction(e.Name)
	return value{}
}

func isBinder(e parser.Expr) bool {
	_, ok := e.(*parser.Binder)
	return ok
}

func isBad(e parser.Expr) bool {
	_, ok := e.(*parser.Bad)
	return ok
}

func (c *checker) unknownFunction(name *parser.Name) {
	text := name.Text
	if later := c.declared[text]; c.excused[text] || later != nil && later.Keyword == "extern" {
		c.undeclared(name, "")
		return
	}
	if d := lookUp(distributions, text); d != nil {
		c.diags.Errorf(name.Span, "a distribution cannot stand inside an expression").Helpf("give the draw a name: `random z ~ %s`", d.form())
		return
	}
	d := c.diags.Errorf(name.Span, "there is no function `%s`", text)
	if len(c.diags) > maxErrors {
		return
	}
	near := diag.Closest(text, append(functionNames(), c.externNames()...))
	switch e := c.globals[text]; {
	case e != nil && e.symbol != nil && len(e.symbol.Indexes) > 0:
		d.Helpf("indexes are written in square brackets: `%s[...]`", text)
	case foreignFunction(text) != "" && e == nil:
		d.Helpf("%s", foreignFunction(text))
	case e != nil && e.symbol != nil:
		d.Helpf("to multiply, write `%s * (...)`", text)
	case near != "":
		d.Helpf("did you mean `%s`?", near)
	default:
		d.Helpf("use %s, or declare a function of your own with `extern`", listed(namesIn(functions)))
	}
}

// hasArity checks that a call gives its arguments in the right number, and by position.
func (c *checker) hasArity(e *parser.Call, b builtin, arity int) bool {
	if len(e.Args) != arity {
		c.diags.Errorf(e.Span, "`%s` takes %s, but has %s here", b.name, counted(arity, "argument", "arguments"), counted(len(e.Args), "", "")).
			Helpf("write `%s`", b.form())
		return false
	}
	for _, arg := range e.Args {
		if named, ok := arg.(*parser.Chain); ok && named.Operators[0].Text == "=" && b.args != "condition" {
			c.diags.Errorf(arg.At(), "arguments are given in order, without names").Helpf("write `%s`", b.form())
			return false
		}
	}
	return true
}

func (c *checker) function(e *parser.Call, f *function) value {
	if f.repeats && len(e.Args) < 2 {
		c.diags.Errorf(e.Span, "`%s` needs two or more values, or an index", f.name).Helpf("write `%s` or `%s(%s)`", f.form(), f.name, reductionArgs)
		return value{}
	}
	if !f.repeats && !c.hasArity(e, f.builtin, f.arity()) {
		return value{}
	}
	if len(e.Args) == 1 {
		return c.arithmetic(f.op, e.Span, c.number(e.Args[0]))
	}
	terms := make([]term, len(e.Args))
	for i, arg := range e.Args {
		// Every part of the call points at the whole of it.
		terms[i] = term{value: c.number(arg), source: e}
	}
	return c.join(terms, f.op, f.op)
}

func (c *checker) count(e *parser.Call) value {
	if !c.hasArity(e, builtin{"count", "set"}, 1) {
		return value{}
	}
	set := c.setNamed(e.Args[0])
	if set == nil {
		return value{}
	}
	return combine(graph.Node{Op: graph.Count, Set: set, Span: e.Span})
}

func (c *checker) statistic(e *parser.Call, s *statistic) value {
	if !c.hasArity(e, s.builtin, s.arity()) {
		return value{}
	}
	arg := e.Args[len(e.Args)-1]
	operands := []value{c.expr(arg, nil)}
	if s.op == graph.Prob {
		operands[0] = c.asCondition(operands[0], arg)
	} else {
		operands[0] = c.asNumber(operands[0], arg)
	}
	switch s.op {
	case graph.CVaR:
		operands = append(operands, c.level(e.Args[0]))
	case graph.Quantile:
		operands = append(operands, c.quantileLevel(e.Args[0]))
	}
	operands[0] = c.nestable(operands[0])
	v := combine(graph.Node{Op: s.op, Span: e.Span}, operands...)
	v.noisy = false
	return v
}

func (c *checker) level(e parser.Expr) value {
	v := c.fixedOr(c.number(e), "the level of `cvar`", "the level comes first: `cvar(0.95, loss)`")
	if level, known := c.constantOf(v); known && (level < 0 || level >= 1) {
		c.diags.Errorf(e.At(), "the level of `cvar` is %v, but must be at least 0 and below 1", level).
			Helpf("`cvar(0.95, loss)` is the mean of the worst 5%% of outcomes")
		return value{}
	}
	return v
}

func (c *checker) quantileLevel(e parser.Expr) value {
	v := c.fixedOr(c.number(e), "the level of `quantile`", "the level comes first: `quantile(0.95, loss)`")
	if level, known := c.constantOf(v); known && (level <= 0 || level >= 1) {
		c.diags.Errorf(e.At(), "the level of `quantile` is %v, but must be above 0 and below 1", level).
			Helpf("`quantile(0.95, loss)` is the loss that only the worst 5%% of outcomes exceed")
		return value{}
	}
	return v
}

package dsl

import (
	"fmt"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// name lowers a name without brackets.
func (c *checker) name(name *parser.Name, hint *graph.Set) value {
	index := c.local(name.Text)
	switch {
	case index == nil && c.isLabel(name):
		return c.label(c.labels[name.Text], name.Span, hint)
	case index == nil:
		return c.reference(name, nil, name.Span)
	case index.drawnWhole:
		c.diags.Errorf(name.Span, "`mvnormal` draws all of `%s` at once, so its arguments cannot use `%s`", index.index.Set.Name, name.Text).
			Helpf("pass whole tables: `mvnormal(mean, cov)`")
	case index.index != nil:
		return position(index.index, name.Span)
	}
	return value{}
}

func (c *checker) indexed(e *parser.Index) value { return c.reference(e.Name, e.Subscripts, e.Span) }

// reference lowers one element of a symbol.
func (c *checker) reference(name *parser.Name, subscripts []parser.Expr, at diag.Span) value {
	e := c.symbolNamed(name, len(subscripts) > 0)
	if e == nil || !c.hasRank(e, len(subscripts), at) {
		return value{}
	}
	positions := make([]value, len(subscripts))
	for i, subscript := range subscripts {
		positions[i] = c.subscript(subscript, c.ownIndexes(e)[i].Set)
	}
	return c.element(e, positions, at)
}

func (c *checker) element(e *entity, positions []value, at diag.Span) value {
	v := combine(graph.Node{Op: graph.Ref, Symbol: e.symbol, Span: at}, append(c.implied(e, at), positions...)...)
	if v.bad() || !c.isComputed(e, v.Node) {
		return value{}
	}
	v.traits = e.holds
	return v
}

// symbolNamed returns the param, decision, random value or let with a name, or nil on an error.
func (c *checker) symbolNamed(name *parser.Name, hasBrackets bool) *entity {
	text := name.Text
	switch e := c.globals[text]; {
	case c.local(text) != nil || c.isLabel(name):
		c.diags.Errorf(name.Span, "`%s` is a position in a set, not a table", text).Helpf("use it as an index: `x[%s]`", text)
	case e == nil && (c.externs[text] != nil || hasBrackets && c.declared[text] == nil && isBuiltin(text)):
		c.diags.Errorf(name.Span, "`%s` is a function", text).Helpf("call it with round brackets: `%s(...)`", text)
	case e == nil:
		c.undeclared(name, undeclaredHelp(text, hasBrackets))
	case e.broken:
	case e.set != nil:
		c.diags.Errorf(name.Span, "`%s` is a set, not a value", text).Helpf("run an index over it with `i in %s`, or take its size with `count(%s)`", text, text)
	case e.symbol == nil:
		c.diags.Errorf(name.Span, "`%s` is a %s, not a value", text, e.noun).Notef(e.name.Span, "it is declared here").
			Helpf("name the expression with `let`, and use that in both places")
	case c.mayRead(e, name.Span):
		c.use(e)
		return e
	}
	return nil
}

func undeclaredHelp(text string, hasBrackets bool) string {
	switch lower := strings.ToLower(text); {
	case lower == "inf", lower == "infinity":
		return "write `inf`"
	case lower == "true", lower == "false":
		return "a condition is a comparison, such as `open[i] == 1`"
	case lower == "pi":
		return "declare it: `param pi = 3.141592653589793`"
	case hasBrackets && foreignFunction(text) != "":
		return foreignFunction(text)
	case !hasBrackets && len(text) == 1 && strings.Contains("ijkst", text):
		return fmt.Sprintf("an index is named with its set, as in `[%s in item]` or `sum(%s in item, ...)`", text, text)
	}
	return "declare it above with `param`, `var`, `random` or `let`"
}

func (c *checker) hasRank(e *entity, given int, at diag.Span) bool {
	name, indexes := e.symbol.Name, c.ownIndexes(e)
	if given == len(indexes) {
		return true
	}
	d := c.diags.Errorf(at, "`%s` takes %s, but has %s here", name, counted(len(indexes), "index", "indexes"), counted(given, "", ""))
	d.Notef(e.name.Span, "it is declared here")
	if len(indexes) == 0 {
		d.Helpf("write just `%s`, or declare it over a set", name)
	} else {
		d.Helpf("give one index for each set of `%s[%s]`; to add up its values, use `sum`", name, strings.Join(setNames(setsOf(indexes)), ", "))
	}
	return false
}

// counted writes "no index", "1 index" or "2 indexes"; without a noun, "none" or the number.
func counted(n int, one, many string) string {
	switch {
	case n == 0 && one == "":
		return "none"
	case n == 0:
		return "no " + one
	case n == 1:
		many = one
	}
	return strings.TrimSpace(fmt.Sprint(n, " ", many))
}

func setsOf(indexes []*graph.Index) []*graph.Set {
	sets := make([]*graph.Set, len(indexes))
	for i, index := range indexes {
		sets[i] = index.Set
	}
	return sets
}

func setNames(sets []*graph.Set) []string {
	names := make([]string, len(sets))
	for i, set := range sets {
		names[i] = set.Name
	}
	return names
}

// subscript lowers a position in a set.
func (c *checker) subscript(e parser.Expr, set *graph.Set) value {
	v := c.ofSet(c.asNumber(c.expr(e, set), e), e, set)
	switch {
	case v.bad():
	case v.depends(graph.OnDecision | graph.OnStatistic):
		c.blame(v, graph.OnDecision|graph.OnStatistic, "an index cannot depend on one").
			Helpf("pick the member with binary decisions that add up to 1: `sum(i in %s, pick[i] * value[i])`", set.Name)
	case v.noisy:
		c.diags.Errorf(e.At(), "this random index could fall outside `%s`", set.Name).
			Helpf("draw a member of the set with `random k ~ choice(%s, weights)`", set.Name)
	case v.indexOf == set || c.staysWithin(v.Node, set, e.At()):
		return v
	}
	return value{}
}

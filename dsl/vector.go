package dsl

import (
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func whole(set *graph.Set, at diag.Span) value {
	return value{Node: &graph.Node{Op: graph.Whole, Set: set, Span: at}}
}

// wholeSets returns the sets that a vector or matrix argument runs over.
func wholeSets(ref *graph.Node) []*graph.Set {
	var sets []*graph.Set
	for _, arg := range ref.Args {
		if arg.Op == graph.Whole {
			sets = append(sets, arg.Set)
		}
	}
	return sets
}

// vector lowers a table's name, or a part of it such as "table[r, :]". It must
// run over the sets given, or over any one set if they are nil.
func (c *checker) vector(e parser.Expr, over []*graph.Set) value {
	v, isTable := c.slice(unwrap(e))
	if isTable && v.bad() {
		return v
	}
	var sets []*graph.Set
	if isTable {
		sets = wholeSets(v.Node)
	}
	if over == nil && len(sets) == 1 || over != nil && slices.Equal(sets, over) {
		return v
	}
	needed, found := "a row of values", "one number"
	if over != nil {
		needed = "a table over `[" + strings.Join(setNames(over), ", ") + "]`"
	}
	if _, literal := e.(*parser.List); literal {
		found = "a table without a name"
	} else if len(sets) > 0 {
		found = "a table over `[" + strings.Join(setNames(sets), ", ") + "]`"
	}
	c.diags.Errorf(e.At(), "expected %s, but found %s", needed, found).
		Helpf("name a `param` or `let` of that shape, or pick a row of a larger one with `table[r, :]`")
	return value{}
}

func (c *checker) slice(e parser.Expr) (v value, isTable bool) {
	var name *parser.Name
	var subscripts []parser.Expr
	switch e := e.(type) {
	case *parser.Name:
		name = e
	case *parser.Index:
		name, subscripts = e.Name, e.Subscripts
	case *parser.Bad:
		return value{}, true
	default:
		return value{}, false
	}
	table := c.symbolNamed(name, subscripts != nil)
	if table == nil || subscripts != nil && !c.hasRank(table, len(subscripts), e.At()) {
		return value{}, true
	}
	positions := make([]value, len(c.ownIndexes(table)))
	for i, index := range c.ownIndexes(table) {
		positions[i] = whole(index.Set, e.At())
		if subscripts == nil {
			continue
		}
		if _, colon := subscripts[i].(*parser.Colon); !colon {
			positions[i] = c.subscript(subscripts[i], index.Set)
		}
	}
	return c.asNumber(c.element(table, positions, e.At()), e), true
}

// drawVector is vector for a distribution, which also takes a literal table.
// That becomes a let of its own, named after the draw and the argument's role.
func (c *checker) drawVector(draw *entity, e parser.Expr, role string, over ...*graph.Set) value {
	list, literal := e.(*parser.List)
	if !literal {
		return c.vector(e, over)
	}
	defer c.restore(c.scope)
	let := &graph.Symbol{Kind: graph.Let, Name: c.unusedName(draw.symbol.Name + "_" + role), Span: list.Span}
	var positions []value
	var outer []*graph.Index
	// Entries may use the draw's named indexes, so the let has those too.
	for _, index := range draw.symbol.Indexes {
		if named := c.local(index.Name); named != nil && !named.drawnWhole && !holdsOnlyNumbers(list) {
			twin := *index
			c.enter(named.name, &twin)
			outer, positions = append(outer, &twin), append(positions, position(index, list.Span))
		}
	}
	for _, set := range over {
		index := &graph.Index{Set: set, Span: list.Span}
		c.enter(nil, index)
		let.Indexes, positions = append(let.Indexes, index), append(positions, whole(set, list.Span))
	}
	v := c.letValue(&entity{symbol: let}, list)
	if v.bad() {
		return v
	}
	let.Indexes, let.Formula, let.Depends = append(outer, let.Indexes...), v.Node, v.Depends
	c.model.Symbols = append(c.model.Symbols, let)
	return combine(graph.Node{Op: graph.Ref, Symbol: let, Span: list.Span}, positions...)
}

func holdsOnlyNumbers(e parser.Expr) bool {
	if list, ok := e.(*parser.List); ok {
		return !slices.ContainsFunc(list.Items, func(item parser.Expr) bool { return !holdsOnlyNumbers(item) })
	}
	_, plain := e.(*parser.Number)
	return plain
}

// madeUpSet declares a set with one member for each entry of a list.
func (c *checker) madeUpSet(stem string, list *parser.List) *graph.Set {
	set := &graph.Set{Name: c.unusedName(stem), Size: len(list.Items), Span: list.Span}
	c.model.Sets = append(c.model.Sets, set)
	return set
}

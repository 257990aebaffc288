package dsl

import (
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// fill sets a param's default or a decision's start from a table or a formula. lower checks one entry.
func (c *checker) fill(e *entity, source parser.Expr, lower func(parser.Expr) value) {
	list, ok := source.(*parser.List)
	if !ok {
		e.symbol.Formula = lower(source).Node
		return
	}
	entries := c.tableEntries(e, list, lower)
	if entries == nil || slices.ContainsFunc(entries, func(v value) bool { return v.Op != graph.Const }) {
		e.symbol.Formula = c.tableFormula(e, list, entries).Node
		return
	}
	e.symbol.Table = make([]float64, len(entries))
	for i, entry := range entries {
		e.symbol.Table[i] = entry.Value
	}
	for _, index := range e.symbol.Indexes {
		e.symbol.Shape = append(e.symbol.Shape, c.tableSize(index.Set))
	}
}

// tableSize returns how many entries a table over set has, or 0 if that is still open.
func (c *checker) tableSize(set *graph.Set) int {
	if first := c.tableSizes[set]; first != nil {
		return len(first.Items)
	}
	return set.Size
}

// tableEntries returns the entries of a literal table row by row, or nil on an error.
func (c *checker) tableEntries(e *entity, list *parser.List, lower func(parser.Expr) value) []value {
	if e.broken {
		return nil
	}
	r := tableReader{checker: c, symbol: e.symbol, lower: lower}
	if !r.read(list, 0) || slices.ContainsFunc(r.entries, value.bad) {
		return nil
	}
	return r.entries
}

type tableReader struct {
	*checker
	symbol  *graph.Symbol
	lower   func(parser.Expr) value
	entries []value
}

func (r *tableReader) read(e parser.Expr, depth int) bool {
	list, isList := e.(*parser.List)
	if rank := len(r.symbol.Indexes); isList != (depth < rank) {
		r.wrongDepth(e, isList)
		return false
	}
	if !isList {
		r.entries = append(r.entries, r.lower(e))
		return len(r.diags) < maxErrors
	}
	index := r.symbol.Indexes[depth]
	if !r.hasLength(list, index.Set) {
		return false
	}
	defer r.restore(r.scope)
	outer := r.scope
	for i, item := range list.Items {
		r.scope = outer
		// An entry is reached only at its own position, which matters if it holds subscripts.
		if _, plain := item.(*parser.Number); !plain {
			r.assume(combine(graph.Node{Op: graph.Equal}, position(index, list.Span), constant(float64(i+1), list.Span)), true)
		}
		if !r.read(item, depth+1) {
			return false
		}
	}
	return true
}

func (r *tableReader) wrongDepth(e parser.Expr, isList bool) {
	name, rank := r.symbol.Name, len(r.symbol.Indexes)
	if isBad(e) {
		return
	}
	if rank == 0 {
		r.diags.Errorf(e.At(), "`%s` is one number, but this is a table", name).Helpf("declare it over a set: `%s[item]`", name)
		return
	}
	form := strings.Repeat("[", rank) + "1, 2" + strings.Repeat("], ...", rank-1) + "]"
	wanted, found := "a row", "one value"
	if isList {
		wanted, found = found, wanted
	}
	r.diags.Errorf(e.At(), "expected %s, but found %s", wanted, found).
		Helpf("`%s` has %s, so its table is written like `%s`", name, counted(rank, "index", "indexes"), form)
}

func (c *checker) hasLength(list *parser.List, set *graph.Set) bool {
	have, need := len(list.Items), c.tableSize(set)
	entries := counted(have, "entry", "entries")
	switch {
	case have == 0:
		c.diags.Errorf(list.Span, "this table is empty").Helpf("give one entry for each member of `%s`, or leave the values to the data", set.Name)
	case need == 0:
		c.tableSizes[set] = list
		return true
	case have == need:
		return true
	case set.Size == 0:
		c.diags.Errorf(list.Span, "this has %s, but an earlier table over `%s` has %d", entries, set.Name, need).
			Notef(c.tableSizes[set].Span, "that table is here").Helpf("give one entry for each member of `%s`", set.Name)
	default:
		c.diags.Errorf(list.Span, "this has %s, but `%s` has %s", entries, set.Name, counted(need, "member", "members")).
			Notef(set.Span, "it is declared here").Helpf("give one entry for each member of `%s`", set.Name)
	}
	return false
}

// tableFormula turns a table's entries into one expression that picks among them by position.
func (c *checker) tableFormula(e *entity, list *parser.List, entries []value) value {
	if entries == nil {
		return value{}
	}
	for _, index := range e.symbol.Indexes {
		if index.Set.Size == 0 {
			c.diags.Errorf(list.Span, "this table needs a set of fixed size, but the data sizes `%s`", index.Set.Name).
				Helpf("write `set %s = %d`, or give a formula over `i in %s`", index.Set.Name, c.tableSize(index.Set), index.Set.Name)
			return value{}
		}
	}
	return pick(entries, e.symbol.Indexes, 1, list.Span)
}

// pick bisects on the first index; the entries start at its position first.
func pick(entries []value, indexes []*graph.Index, first int, at diag.Span) value {
	if len(entries) == 1 {
		return value{entries[0].Node, traits{noisy: entries[0].noisy}}
	}
	rowLength := 1
	for _, index := range indexes[1:] {
		rowLength *= index.Set.Size
	}
	half := len(entries) / rowLength / 2
	if half == 0 {
		return pick(entries, indexes[1:], 1, at)
	}
	return combine(graph.Node{Op: graph.If, Span: at},
		combine(graph.Node{Op: graph.Less, Span: at}, position(indexes[0], at), constant(float64(first+half), at)),
		pick(entries[:half*rowLength], indexes, first, at),
		pick(entries[half*rowLength:], indexes, first+half, at))
}

package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// block is a for statement while it is checked.
type block struct {
	*graph.Block
	indexName string
	members   []*member
	byEntity  map[*entity]*member
	// rehearsing is set during the first of the two passes over the lets.
	rehearsing bool
}

func (c *checker) isRehearsing() bool { return c.block != nil && c.block.rehearsing }

// member is one let of a block.
type member struct {
	*entity
	source *parser.Let
	scope  scope
	// order is its place in the block, and time the place of the block's index among its own.
	order, time int
	readers     []*member
}

func (c *checker) forBlock(s *parser.For) {
	index := c.loop(&parser.Binder{Node: parser.Node{Span: s.Name.Span.To(s.Set.At())}, Variable: s.Name, Domain: s.Set})
	if index != nil && index.Set == nil {
		c.diags.Errorf(s.Set.At(), "a `for` block runs over a set, not a range").
			Helpf("run over the whole set, and treat its start with `if %s == 1 then ... else ...`", s.Name.Text)
		index = nil
	}
	b := &block{Block: &graph.Block{Index: index}, indexName: s.Name.Text, byEntity: map[*entity]*member{}}
	c.block = b
	defer func() { c.block = nil }()
	outer := c.scope
	for _, statement := range s.Body {
		c.scope = outer
		switch statement := statement.(type) {
		case *parser.Let:
			c.addMember(statement)
		case *parser.Broken:
			c.excuse(statement.Names...)
		}
	}
	c.settleDependencies()
	for _, m := range b.members {
		if v := c.lowerMember(m); !v.bad() && c.keepsItsKind(m, v) {
			m.symbol.Formula = v.Node
		}
	}
	c.separateStatistics()
}

func (c *checker) addMember(s *parser.Let) {
	b := c.block
	e := c.beginSymbol(&s.Head, graph.Let, "let")
	m := &member{entity: e, source: s, scope: c.scope, order: len(b.members), time: slices.Index(e.symbol.Indexes, b.Index)}
	switch {
	case e.broken || b.Index == nil:
		e.broken = true
	case m.time < 0 || slices.Contains(e.symbol.Indexes[m.time+1:], b.Index):
		c.diags.Errorf(s.Name.Span, "a let in this block needs `%s` as an index, once", b.indexName).
			Helpf("write `let %s[%s] = ...`, or move it out of the block", s.Name.Text, b.indexName)
		e.broken = true
	}
	e.symbol.Block, e.holds.condition = b.Block, c.looksLikeCondition(s.Value)
	b.Lets, b.members, b.byEntity[e] = append(b.Lets, e.symbol), append(b.members, m), m
	c.addSymbol(e)
}

// looksLikeCondition tells a let's kind before it is lowered, since lets above it may read it.
func (c *checker) looksLikeCondition(e parser.Expr) bool {
	switch e := unwrap(e).(type) {
	case *parser.Chain:
		return isComparison(e) || e.Operators[0].Text == "and" || e.Operators[0].Text == "or"
	case *parser.Unary:
		return e.Operator.Text == "not"
	case *parser.If:
		return c.looksLikeCondition(e.Then) || c.looksLikeCondition(e.Else)
	case *parser.Index:
		return c.looksLikeCondition(e.Name)
	case *parser.Name:
		return c.globals[e.Text] != nil && c.globals[e.Text].holds.condition
	}
	return false
}

func (c *checker) keepsItsKind(m *member, v value) bool {
	if v.condition != m.holds.condition {
		c.diags.Errorf(m.name.Span, "`%s` copies a condition from further down the block", m.name.Text).Helpf("move it below that let")
	}
	return v.condition == m.holds.condition
}

func (c *checker) lowerMember(m *member) value {
	c.scope, c.user = m.scope, m.entity
	return c.letValue(m.entity, m.source.Value)
}

// settleDependencies finds what each let depends on. Lets read one another in a
// cycle, so each is lowered once in silence, and what it depends on by itself
// then spreads to its readers.
func (c *checker) settleDependencies() {
	b, reported := c.block, c.diags
	b.rehearsing, c.diags = true, nil
	own := make([]value, len(b.members))
	for i, m := range b.members {
		own[i] = c.lowerMember(m)
	}
	b.rehearsing, c.diags = false, reported
	var spread func(m *member, depends graph.Depends, noisy bool)
	spread = func(m *member, depends graph.Depends, noisy bool) {
		if depends&^m.symbol.Depends == 0 && (m.holds.noisy || !noisy) {
			return
		}
		m.symbol.Depends, m.holds.noisy = m.symbol.Depends|depends, m.holds.noisy || noisy
		for _, reader := range m.readers {
			spread(reader, depends, noisy)
		}
	}
	for i, m := range b.members {
		// A random index must be followed back to its choice on load, which a recursion prevents.
		if !own[i].bad() {
			spread(m, own[i].Depends, own[i].depends(graph.OnChance))
		}
	}
}

// separateStatistics refuses a block that would have to run both within each scenario and after all of them.
func (c *checker) separateStatistics() {
	members := c.block.members
	if !slices.ContainsFunc(members, func(m *member) bool { return m.symbol.Depends.Has(graph.OnChance) }) {
		return
	}
	for _, m := range members {
		if v := (value{Node: m.symbol.Formula}); v.depends(graph.OnStatistic) {
			c.blame(v, graph.OnStatistic, "this block runs within one scenario").Helpf("take statistics after the block")
			for _, m := range members {
				m.broken = true
			}
			return
		}
	}
}

// isComputed reports false, with an error, if ref surely reads a let of the current block before it has its value.
func (c *checker) isComputed(e *entity, ref *graph.Node) bool {
	b := c.block
	if b == nil || b.byEntity[e] == nil {
		return true
	}
	read, reader := b.byEntity[e], b.byEntity[c.user]
	if reader == nil {
		return true
	}
	if b.rehearsing {
		read.readers = append(read.readers, reader)
		return true
	}
	latest := 0.0 // the largest offset from the block's index that is computed
	if read.order >= reader.order {
		latest = -1
	}
	time, when, early := ref.Args[read.time], "", true
	if index, offset := shifted(time); index == b.Index {
		early = offset > latest
	} else if time.Op != graph.Whole && time.Depends == 0 {
		when, early = c.findCase(func(e *evaluator) bool {
			at, known := e.number(time)
			now, _ := e.number(position(b.Index, diag.Span{}).Node)
			return known && at > now+latest
		})
	}
	if !early {
		return true
	}
	d := c.diags.Errorf(ref.Span, "`%s` is read before it is computed%s", c.src.Excerpt(ref.Span), when)
	if read.order > reader.order {
		d.Notef(e.name.Span, "it is computed further down")
	}
	d.Helpf("a let may read those above it at the same `%s`, and any let of the block at an earlier `%s`", b.indexName, b.indexName)
	return false
}

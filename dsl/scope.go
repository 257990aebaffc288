package dsl

import (
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// scope is the place of an expression within its statement. It is never changed
// in place, so a copy of it leads back there.
type scope struct {
	locals *local
	path   *step
	// open counts the loops around the place, and trips is the product of their known lengths.
	open  int
	trips float64
}

// local is a named index, in a list from the innermost outwards.
type local struct {
	outer *local
	name  *parser.Name
	// index is nil if its declaration has an error.
	index *graph.Index
	// drawnWhole marks the last index of an mvnormal, which its arguments cannot use.
	drawnWhole bool
}

// step is one loop or one condition on the way to a place, in a list from the innermost outwards.
type step struct {
	outer *step
	loop  *graph.Index
	// The place is reached where guard equals holds. With neither loop nor guard, that cannot be told.
	guard *graph.Node
	holds bool
}

func (c *checker) restore(s scope) { c.scope = s }

func (s *scope) local(name string) *local {
	for index := s.locals; index != nil; index = index.outer {
		if index.name.Text == name {
			return index
		}
	}
	return nil
}

// assume narrows the scope to where a condition has the given outcome.
func (s *scope) assume(condition value, holds bool) {
	// What a choice can come to is the data's matter: "d > t" never holds at the last t.
	if condition.depends(graph.OnChance) && !condition.noisy {
		condition = value{}
	}
	s.path = &step{outer: s.path, guard: condition.Node, holds: holds}
}

// enter opens a loop. The name is nil where the model gives none, and the index where it has an error.
func (s *scope) enter(name *parser.Name, index *graph.Index) {
	s.path = &step{outer: s.path, loop: index}
	if name != nil && s.open <= maxOpenIndexes {
		s.locals = &local{outer: s.locals, name: name, index: index}
	}
	if s.open++; index != nil {
		s.trips *= knownLength(index)
	}
}

// loop checks "item", "i in item" or "s in 1..t" and enters it. It returns nil on an error.
func (c *checker) loop(e parser.Expr) *graph.Index {
	var name *parser.Name
	domain := e
	if binder, ok := e.(*parser.Binder); ok {
		name, domain = binder.Variable, binder.Domain
	}
	index := &graph.Index{Span: e.At()}
	if domain == nil {
		c.diags.Errorf(e.At(), "`%s` has no set to run over", name.Text).Helpf("write `%s in item where ...`", name.Text)
		index = nil
	} else if !c.loopDomain(index, domain) {
		index = nil
	}
	if name != nil && !c.isFree(name, "give this index another name") {
		index = nil
	}
	if c.open >= maxOpenIndexes {
		index = nil
	}
	if name != nil && index != nil {
		index.Name, index.Span = name.Text, name.Span
	}
	before := c.trips
	c.enter(name, index)
	switch {
	case c.open == maxOpenIndexes+1:
		c.diags.Errorf(e.At(), "more than the limit of %d indexes are open here", maxOpenIndexes).Helpf("name the inner sums with `let`")
	case before <= maxTrips && c.trips > maxTrips:
		c.diags.Errorf(e.At(), "the loops here run more than the limit of %d times", int64(maxTrips)).
			Helpf("use smaller sets, or name an inner sum with `let`")
	}
	if c.open > maxOpenIndexes && name != nil {
		c.excuse(name.Text)
	}
	return index
}

func (c *checker) loopDomain(index *graph.Index, domain parser.Expr) bool {
	ends, ok := unwrap(domain).(*parser.Chain)
	if !ok || ends.Operators[0].Text != ".." {
		index.Set = c.setNamed(domain)
		return index.Set != nil
	}
	if len(ends.Operands) > 2 {
		c.diags.Errorf(ends.Span, "a range has two ends and moves in steps of one").Helpf("write `first..last`, and filter it with `where`")
		return false
	}
	index.From, index.To = c.rangeEnd(ends.Operands[0]), c.rangeEnd(ends.Operands[1])
	return index.From != nil && index.To != nil
}

func (c *checker) rangeEnd(e parser.Expr) *graph.Node {
	end := c.fixed(c.number(e), "the end of a range")
	if n, ok := end.constant(); ok && (!isWhole(n) || max(n, -n) > maxTrips) {
		c.diags.Errorf(e.At(), "a range cannot end at %v", n).Helpf("its ends are whole numbers within ±%d", int64(maxTrips))
		return nil
	}
	return end.Node
}

// setNamed returns the set that e names, or nil on an error.
func (c *checker) setNamed(e parser.Expr) *graph.Set {
	name, ok := e.(*parser.Name)
	if !ok {
		if !isBad(e) {
			c.diags.Errorf(e.At(), "expected the name of a set, but found `%s`", c.src.Excerpt(e.At())).
				Helpf("declare a set, such as `set item = 5`, and name it here")
		}
		return nil
	}
	switch found := c.globals[name.Text]; {
	case c.local(name.Text) != nil:
		c.diags.Errorf(name.Span, "`%s` is an index, not a set", name.Text).Helpf("name a set here, or a range such as `1..%s`", name.Text)
	case found == nil:
		c.undeclared(name, "declare it with `set "+name.Text+"`; an index is named with its set, as in `i in item`")
	case found.broken:
	case found.set == nil:
		c.diags.Errorf(name.Span, "`%s` is a %s, not a set", name.Text, found.noun).Notef(found.name.Span, "it is declared here").
			Helpf("name a set here; one whose size comes from the data is declared like `set item`")
	default:
		c.use(found)
		return found.set
	}
	return nil
}

func unwrap(e parser.Expr) parser.Expr {
	for {
		paren, ok := e.(*parser.Paren)
		if !ok {
			return e
		}
		e = paren.Inner
	}
}

func whereOf(e parser.Expr) parser.Expr {
	if binder, ok := e.(*parser.Binder); ok {
		return binder.Where
	}
	return nil
}

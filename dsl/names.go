package dsl

import (
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// entity is a declared name: a set, a symbol, a constraint or a report.
type entity struct {
	name   *parser.Name
	noun   string // "set", "param", "decision", ...
	set    *graph.Set
	symbol *graph.Symbol
	// holds describes a symbol's values.
	holds traits
	// broken is set when the declaration's error leaves its meaning open.
	broken bool

	used bool
	uses []*entity
}

// names holds the model's global namespaces.
type names struct {
	entities []*entity // in the order of the text
	globals  map[string]*entity
	externs  map[string]*entity
	labels   map[string]*label
	owners   map[*graph.Set]*entity
	// declared holds the first declaration of each name, also of those still to come.
	declared map[string]*parser.Head
	// excused holds the names whose absence has been explained.
	excused   map[string]bool
	hasBroken bool
}

func newNames() names {
	return names{
		globals: map[string]*entity{}, externs: map[string]*entity{}, labels: map[string]*label{},
		owners: map[*graph.Set]*entity{}, declared: map[string]*parser.Head{}, excused: map[string]bool{},
	}
}

func (n *names) foresee(statements []parser.Statement) {
	for _, s := range statements {
		switch s := s.(type) {
		case *parser.Model:
		case *parser.For:
			n.foresee(s.Body)
		case *parser.Broken:
			n.hasBroken = true
		default:
			if head := s.Header(); head.Name != nil && n.declared[head.Name.Text] == nil {
				n.declared[head.Name.Text] = head
			}
			if block, ok := s.(*parser.Recourse); ok {
				n.foresee(block.Body)
			}
		}
	}
}

func (c *checker) excuse(texts ...string) {
	if c.isRehearsing() {
		return
	}
	for _, text := range texts {
		c.excused[text] = true
	}
}

// begin starts the declaration of a name. The name is not visible until declare.
func (c *checker) begin(name *parser.Name, noun string) *entity {
	c.user = &entity{name: name, noun: noun}
	return c.user
}

func (c *checker) declare(e *entity) {
	if c.isFree(e.name, "rename one of them") {
		c.globals[e.name.Text] = e
		c.entities = append(c.entities, e)
	}
}

// isFree reports whether a name is yet to be taken, and gives the error if not.
func (c *checker) isFree(name *parser.Name, help string) bool {
	var noun string
	var first diag.Span
	if index := c.local(name.Text); index != nil {
		noun, first = "index", index.name.Span
	} else if e := c.globals[name.Text]; e != nil {
		noun, first = e.noun, e.name.Span
	} else if l := c.labels[name.Text]; l != nil && l.bare != nil {
		noun, first = "label", l.bare.Span
	} else {
		return true
	}
	c.diags.Errorf(name.Span, "`%s` is already declared", name.Text).Notef(first, "as this %s", noun).Helpf("%s", help)
	return false
}

// unusedName returns a name like stem that the model does not declare.
func (n *names) unusedName(stem string) string {
	for n.declared[stem] != nil || n.labels[stem] != nil {
		stem += "_"
	}
	n.declared[stem] = &parser.Head{}
	return stem
}

// undeclared reports a name that means nothing here, once.
func (c *checker) undeclared(name *parser.Name, help string) {
	text := name.Text
	if c.excused[text] {
		return
	}
	c.excuse(text)
	switch later := c.declared[text]; {
	case c.user.name != nil && c.user.name.Text == text:
		c.diags.Errorf(name.Span, "`%s` is used in its own declaration", text).
			Helpf("a let may read its own earlier values in a block: `for t in week { let a[t] = ... a[t - 1] }`")
	case later != nil && later.Name != nil && later.Span.Start > name.Span.Start:
		c.diags.Errorf(name.Span, "`%s` is used before it is declared", text).Notef(later.Name.Span, "it is declared here").
			Helpf("move the declaration above this statement")
	default:
		if near := c.suggest(text); near != "" {
			help = "did you mean `" + near + "`?"
		}
		c.diags.Errorf(name.Span, "`%s` is not declared", text).Helpf("%s", help)
	}
}

// suggest returns the visible name that text most likely misspells, or "".
func (c *checker) suggest(text string) string {
	const enough = 2000
	if len(c.diags) >= maxErrors {
		return ""
	}
	var candidates []string
	for index := c.locals; index != nil; index = index.outer {
		candidates = append(candidates, index.name.Text)
	}
	for _, e := range c.entities[max(len(c.entities)-enough, 0):] {
		if e.set != nil || e.symbol != nil {
			candidates = append(candidates, e.name.Text)
		}
		if e.set != nil && len(candidates)+len(e.set.Labels) < enough {
			candidates = append(candidates, e.set.Labels...)
		}
	}
	return diag.Closest(text, candidates)
}

// listed joins words as "`a`, `b` or `c`".
func listed(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return "`" + words[0] + "`"
	}
	return "`" + strings.Join(words[:last], "`, `") + "` or `" + words[last] + "`"
}

package dsl

import (
	"strings"
	"unicode"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// label is a constant that stands for its position in each set that lists it.
type label struct {
	positions map[*graph.Set]int
	// first is the first set to list it, and rival one that lists it at another position.
	first, rival *graph.Set
	// bare is where it was first written without quotes, which takes the name.
	bare *parser.Name
}

func (c *checker) set(s *parser.Set) {
	e := c.begin(s.Name, "set")
	e.set = &graph.Set{Name: s.Name.Text, Doc: s.Doc, Span: s.Name.Span}
	c.owners[e.set] = e
	c.model.Sets = append(c.model.Sets, e.set)
	if labels, ok := s.Value.(*parser.List); ok {
		c.declare(e)
		e.broken = !c.setLabels(e.set, labels)
		return
	}
	e.broken = s.Value != nil && !c.setSize(e.set, s.Value)
	c.declare(e)
}

func (c *checker) setSize(set *graph.Set, e parser.Expr) bool {
	if chain, ok := e.(*parser.Chain); ok && chain.Operators[0].Text == ".." {
		c.diags.Errorf(e.At(), "a set is given by its size, not by a range").Helpf("positions count from 1, so `set %s = 5` holds 1 to 5", set.Name)
		return false
	}
	v := c.number(e)
	if v.bad() {
		return false
	}
	switch size, known := c.constantOf(v); {
	case !known:
		c.diags.Errorf(e.At(), "a set's size must be a plain number").Helpf("to let the data decide it, write just `set %s`", set.Name)
	case !isWhole(size) || size < 1:
		c.diags.Errorf(e.At(), "a set cannot have %v members", size).Helpf("its size is a whole number, at least 1")
	case size > maxSetSize:
		c.diags.Errorf(e.At(), "this set is larger than the limit of %d members", maxSetSize).Helpf("split the problem, and solve the parts with --batch")
	default:
		set.Size = int(size)
		return true
	}
	return false
}

func (c *checker) setLabels(set *graph.Set, list *parser.List) bool {
	if len(list.Items) == 0 {
		c.diags.Errorf(list.Span, "a set needs at least one member").Helpf("to let the data give them, write just `set %s`", set.Name)
		return false
	}
	set.Size, set.Labels = len(list.Items), make([]string, len(list.Items))
	valid := true
	for i, item := range list.Items {
		bare, _ := item.(*parser.Name)
		if quoted, ok := item.(*parser.Label); ok {
			set.Labels[i] = quoted.Text
		} else if bare != nil {
			set.Labels[i] = bare.Text
		} else {
			if valid && !isBad(item) {
				c.diags.Errorf(item.At(), "a label is a name or text in quotes").Helpf("write %q", c.src.Excerpt(item.At()))
			}
			valid = false
			continue
		}
		c.addLabel(set, list, i, bare)
	}
	return valid
}

func (c *checker) addLabel(set *graph.Set, list *parser.List, i int, bare *parser.Name) {
	text, at := set.Labels[i], list.Items[i].At()
	l := c.labels[text]
	if l == nil {
		l = &label{positions: map[*graph.Set]int{}, first: set}
		c.labels[text] = l
	}
	switch earlier := l.positions[set]; {
	case text == "" || text != strings.TrimSpace(text) || strings.ContainsFunc(text, unicode.IsControl):
		c.diags.Errorf(at, "a label must be visible text with no space at its ends").Helpf("labels are matched with those in data files, so they must be readable there")
	case earlier != 0:
		c.diags.Errorf(at, "`%s` is listed twice in `%s`", text, set.Name).Notef(list.Items[earlier-1].At(), "the first is here").
			Helpf("give each member its own label")
		return
	case bare != nil && l.bare == nil && c.isFree(bare, "rename one of them, or write the label in quotes"):
		l.bare = bare
	}
	l.positions[set] = i + 1
	if l.rival == nil && l.positions[l.first] != i+1 {
		l.rival = set
	}
}

func (c *checker) isLabel(e parser.Expr) bool {
	switch e := unwrap(e).(type) {
	case *parser.Label:
		return true
	case *parser.Name:
		return c.labels[e.Text] != nil && c.globals[e.Text] == nil && c.local(e.Text) == nil
	}
	return false
}

func (c *checker) quotedLabel(e *parser.Label, hint *graph.Set) value {
	if l := c.labels[e.Text]; l != nil {
		return c.label(l, e.Span, hint)
	}
	if c.excused[e.Text] {
		return value{}
	}
	d := c.diags.Errorf(e.Span, "no set lists the label %q", e.Text)
	d.Helpf("list it in its set; the labels of a set that the data gives cannot be named in the model")
	if near := c.suggest(e.Text); c.labels[near] != nil {
		d.Helpf("did you mean %q?", near)
	}
	return value{}
}

func (c *checker) label(l *label, at diag.Span, hint *graph.Set) value {
	set := l.first
	if l.positions[hint] != 0 {
		set = hint
	} else if l.rival != nil && hint == nil {
		c.diags.Errorf(at, "`%s` stands at different positions in `%s` and `%s`", c.src.Excerpt(at), l.first.Name, l.rival.Name).
			Helpf("use it as an index, or compare it with one, so that its set is clear")
		return value{}
	}
	c.use(c.owners[set])
	v := constant(float64(l.positions[set]), at)
	// A label that sets share at one position is of no set in particular.
	if hint != nil || len(l.positions) == 1 {
		v.indexOf = set
	}
	return v
}

// ofSet returns v unless it is an index of another set than the one needed.
func (c *checker) ofSet(v value, e parser.Expr, needed *graph.Set) value {
	if v.indexOf == nil || v.indexOf == needed {
		return v
	}
	text := c.src.Excerpt(e.At())
	d := c.diags.Errorf(e.At(), "`%s` belongs to `%s`, but a member of `%s` is needed", text, v.indexOf.Name, needed.Name)
	if c.isLabel(e) {
		d.Helpf("use a label that `%s` lists", needed.Name)
	} else {
		d.Helpf("check the order of the indexes; if the same position is really meant, write `%s + 0`", text)
	}
	return value{}
}

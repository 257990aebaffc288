package dsl

import (
	"strings"

	"github.com/sqgc/sqgc/internal/graph"
)

// use records that the statement being checked reads e.
func (c *checker) use(e *entity) {
	if e != c.user {
		e.used = true
		c.user.uses = append(c.user.uses, e)
	}
}

// warnOfUnused warns of what nothing reads, and of decisions that reach neither the objective nor a constraint.
func (c *checker) warnOfUnused() {
	matters := map[*entity]bool{}
	for pending := c.goals.uses; len(pending) > 0; pending = pending[1:] {
		if e := pending[0]; !matters[e] {
			matters[e] = true
			pending = append(pending, e.uses...)
		}
	}
	for _, e := range c.entities {
		switch name := e.name; {
		case strings.HasPrefix(name.Text, "_"), e.set == nil && e.symbol == nil:
		case e.symbol != nil && e.symbol.Kind == graph.Var && !matters[e]:
			c.warnings.Warnf(name.Span, "the decision `%s` affects neither the objective nor a constraint", name.Text).
				Helpf("use it or remove it; as it stands, its value in the result means nothing")
		case !e.used:
			c.warnings.Warnf(name.Span, "the %s `%s` is never used", e.noun, name.Text).
				Helpf("remove it, or name it `_%s` to keep it without this warning", name.Text)
		}
	}
}

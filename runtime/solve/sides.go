package solve

import "github.com/sqgc/sqgc/runtime/model"

// A row with two sides is two rows to a method, and one to the user.

// statedRows counts the rows as the model states them.
func statedRows(l *model.Layout) (rows int) {
	for _, c := range l.Constraints {
		if !c.LowerSide {
			rows += c.Count
		}
	}
	return rows
}

// restate copies the layout, without the lower sides.
func (e *Engine) restate() {
	constraints := e.stated.Constraints[:0]
	e.stated = *e.oracle.Layout
	for _, c := range e.stated.Constraints {
		if !c.LowerSide {
			constraints = append(constraints, c)
		}
	}
	e.stated.Constraints = constraints
}

// addLowerSide makes a row show its lower side where that is the nearer. The price is that of moving both.
func (c *Constraint) addLowerSide(lower Constraint) {
	if c.Price += lower.Price; lower.Slack < c.Slack {
		c.Slack, c.LowerSide = lower.Slack, true
	}
}

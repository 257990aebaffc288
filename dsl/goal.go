package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) objective(s *parser.Objective) {
	c.user = c.goals
	v := c.settled(c.number(s.Value), "the objective must not be", "put it inside a statistic, such as `"+s.Keyword+" E[...]`")
	c.model.Objective = graph.Objective{Maximize: s.Keyword == "maximize", Value: v.Node, Doc: s.Doc, Span: s.Span}
}

// settled returns v if every random value in it stands inside a statistic.
func (c *checker) settled(v value, rule, help string) value {
	if !v.depends(graph.OnChance) {
		return v
	}
	c.blame(v, graph.OnChance, rule).Helpf("%s", help)
	return value{}
}

func (c *checker) constraint(s *parser.Constraint) {
	c.declare(c.begin(s.Name, "constraint"))
	c.user = c.goals
	constraint := graph.Constraint{Name: s.Name.Text, Doc: s.Doc, Span: s.Span, Domain: c.rows(&s.Head)}
	relation := c.relation(s.Relation, &constraint.Sense)
	if relation == nil {
		return
	}
	const rule = "a constraint must not be"
	const help = "bound it on average with `E[...]`, or ask that it mostly holds: `prob(a <= b) >= 0.95`"
	sides := make([]value, 2, 3)
	if sides[0], sides[1] = c.sides(relation.Operands[0], relation.Operands[1]); len(relation.Operands) > 2 {
		sides = append(sides, c.number(relation.Operands[2]))
	}
	var depends graph.Depends
	for _, side := range sides {
		if side.depends(graph.OnChance) {
			c.settled(side, rule, help)
			return
		} else if !side.bad() {
			depends |= side.Depends
		}
	}
	if slices.ContainsFunc(sides, value.bad) {
		return
	}
	if !depends.Has(graph.OnDecision) {
		c.warnings.Warnf(s.Name.Span, "the constraint `%s` holds no decision", s.Name.Text).
			Helpf("the solver cannot change whether it holds; to check an input, give the param a range: `in [low, high]`")
	}
	c.model.Constraints = append(c.model.Constraints, sided(constraint, sides)...)
}

// sided completes a constraint with its sides. A value between two limits makes two: the upper side, then the lower.
func sided(c graph.Constraint, sides []value) []*graph.Constraint {
	if len(sides) == 2 {
		c.Left, c.Right = sides[0].Node, sides[1].Node
		return []*graph.Constraint{&c}
	}
	if c.Sense == graph.AtLeast {
		slices.Reverse(sides)
	}
	lower := c
	c.Left, c.Right, c.Sense = sides[1].Node, sides[2].Node, graph.AtMost
	lower.Left, lower.Right, lower.Sense, lower.LowerSide = sides[1].Node, sides[0].Node, graph.AtLeast, true
	return []*graph.Constraint{&c, &lower}
}

// relation returns a constraint's comparison and sets its sense. It returns nil if there are no two sides to check.
func (c *checker) relation(e parser.Expr, sense *graph.Sense) *parser.Chain {
	chain, ok := unwrap(e).(*parser.Chain)
	if !ok || !isComparison(chain) {
		if !c.expr(e, nil).bad() {
			c.diags.Errorf(e.At(), "a constraint is one comparison").
				Helpf("write `left <= right`, `>=` or `==`; give each part its own constraint, and filter rows with `[i in item where ...]`")
		}
		return nil
	}
	signs := chain.Operators
	if len(signs) > 2 || len(signs) == 2 && (signs[0].Text != signs[1].Text || signs[0].Text != "<=" && signs[0].Text != ">=") {
		c.diags.Errorf(signs[len(signs)-1].Span, "a chained constraint is one value between two limits").
			Helpf("write `low <= value <= high`, or give each comparison its own constraint")
		return nil
	}
	switch sign := chain.Operators[0]; sign.Text {
	case "<=":
		*sense = graph.AtMost
	case ">=":
		*sense = graph.AtLeast
	case "==":
		*sense = graph.Exactly
	case "=":
		c.diags.Errorf(sign.Span, "`=` does not compare").Helpf("write `==`")
	case "!=":
		c.diags.Errorf(sign.Span, "a constraint cannot use `!=`").Helpf("choose a side: `<=` or `>=`")
	default:
		c.diags.Errorf(sign.Span, "a constraint cannot be strict").Helpf("write `%s=`; the best point often lies on the limit itself", sign.Text)
	}
	return chain
}

func (c *checker) report(s *parser.Report) {
	e := c.begin(s.Name, "report")
	report := &graph.Report{Name: s.Name.Text, Doc: s.Doc, Span: s.Span, Domain: c.rows(&s.Head)}
	report.Value = c.settled(c.number(s.Value), "a report must not be", "put it inside `E[...]`, `variance`, `cvar` or `prob`").Node
	c.scope = scope{}
	c.declare(e)
	c.model.Reports = append(c.model.Reports, report)
}

// rows enters the index part of a constraint or a report. Its filters apply once all loops are open.
func (c *checker) rows(head *parser.Head) graph.Domain {
	var domain graph.Domain
	for _, dim := range head.Dims {
		domain.Indexes = append(domain.Indexes, c.loop(dim))
	}
	if slices.Contains(domain.Indexes, nil) {
		return domain
	}
	c.countElements(domain.Indexes, head.Name.Span)
	var filters []term
	for _, dim := range head.Dims {
		if where := whereOf(dim); where != nil {
			filter := c.fixedOr(c.condition(where), "the `where` of a constraint or a report", "the rows must be known before solving; move the condition into an `if`")
			c.assume(filter, true)
			filters = append(filters, term{value: filter, source: where})
		}
	}
	if len(filters) > 0 {
		domain.Where = c.join(filters, graph.And, graph.And).Node
	}
	return domain
}

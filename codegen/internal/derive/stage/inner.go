package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// findInner marks the statistics that scenarios read. The lets between them are written out there, since Combine
// comes too late.
func (s *stager) findInner() {
	late, statistics := map[*expr.Array]*expr.Expr{}, map[*expr.Array]*Statistic{}
	var readers []*Definition
	for _, d := range s.lets {
		if d.Array.Depends.Has(graph.OnChance) {
			readers = append(readers, d)
		} else if d.Array.Depends.Has(graph.OnStatistic) {
			late[d.Array] = d.Value
		}
	}
	for _, statistic := range s.Statistics {
		statistics[statistic.Array], readers = statistic, append(readers, &statistic.Definition)
	}
	done := map[*expr.Expr]*expr.Expr{}
	var unfold func(e *expr.Expr) *expr.Expr
	unfold = func(e *expr.Expr) *expr.Expr {
		switch {
		case !e.Depends.Has(graph.OnStatistic):
			return e
		case done[e] != nil:
		case late[e.Array] != nil:
			done[e] = unfold(s.b.Instance(late[e.Array], e))
		case statistics[e.Array] != nil:
			statistics[e.Array].Inner, done[e] = true, e
		default:
			done[e] = s.b.Map(e, func(_ int, arg *expr.Expr) *expr.Expr { return unfold(arg) })
		}
		return done[e]
	}
	for _, d := range readers {
		d.Value = unfold(d.Value)
	}
}

// Late reports whether a step needs some statistic.
func (s Step) Late() bool {
	return slices.ContainsFunc(s.Definitions, func(d *Definition) bool { return d.Array.Depends.Has(graph.OnStatistic) })
}

// Round is the tables and statistics of one pass over the scenarios.
type Round struct {
	Tables     []Step
	Statistics []*Statistic
}

// Rounds returns what the inner statistics need, if there are any, and then the rest.
func (p *Plan) Rounds() []Round {
	var inner, outer Round
	for _, s := range p.Statistics {
		if s.Inner {
			inner.Statistics = append(inner.Statistics, s)
		} else if !p.IsConflict(s) && !s.Shown {
			outer.Statistics = append(outer.Statistics, s)
		}
	}
	if inner.Statistics == nil {
		return []Round{{p.Tables, outer.Statistics}}
	}
	for _, step := range p.Tables {
		if step.Late() {
			outer.Tables = append(outer.Tables, step)
		} else {
			inner.Tables = append(inner.Tables, step)
		}
	}
	return []Round{inner, outer}
}

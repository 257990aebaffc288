package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
)

// Goals returns the part of the plan that the objective and the constraints need, and calls visit once for each
// expression in it.
func (p *Plan) Goals(visit func(*expr.Expr)) *Plan {
	defined := map[*expr.Array]*Definition{}
	for _, d := range slices.Concat(p.Lets(), Definitions(p.Tables)) {
		defined[d.Array] = d
	}
	for _, statistic := range p.Statistics {
		defined[statistic.Array] = &statistic.Definition
	}
	goals := *p
	goals.Reports, goals.Constraints = nil, nil
	for _, c := range p.Constraints {
		posed := *c
		posed.Stated, goals.Constraints = nil, append(goals.Constraints, &posed)
	}
	var work []*expr.Expr
	for _, f := range goals.Functions() {
		work = append(work, f.Value, f.Right)
	}
	read, seen := map[*expr.Array]bool{}, map[*expr.Expr]bool{}
	for ; len(work) > 0; work = work[1:] {
		if work[0] == nil {
			continue
		}
		expr.Walk(work[0], 0, seen, func(e *expr.Expr) {
			if visit(e); defined[e.Array] != nil && !read[e.Array] {
				read[e.Array], work = true, append(work, defined[e.Array].Value)
			}
		})
	}
	keep := func(steps []Step) (kept []Step) {
		for _, step := range steps {
			if step = step.Only(func(d *Definition) bool { return read[d.Array] }); len(step.Definitions) > 0 {
				kept = append(kept, step)
			}
		}
		return kept
	}
	goals.Prepare, goals.Tables, goals.Combine = keep(p.Prepare), keep(p.Tables), keep(p.Combine)
	goals.Statistics = slices.DeleteFunc(slices.Clone(p.Statistics), func(s *Statistic) bool { return !read[s.Array] })
	return &goals
}

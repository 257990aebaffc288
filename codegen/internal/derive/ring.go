package derive

import (
	"math/bits"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
)

// longestLag bounds a ring. A longer one would save little.
const longestLag = 7

// ring holds the adjoints of a for block's let for just the steps that are open in the reverse sweep, so that they stay
// in the first-level cache (array contraction: Sarkar and Gao 1991). The sweep leaves each at zero for its next turn.
type ring struct {
	time  *expr.Var
	turns int // a power of two
	// row has the let's other axes.
	row *expr.Array
}

// findRings gives one to each let that its block reads at fixed lags, and everything else only in the last step.
func (l *lowerer) findRings() {
	for _, step := range l.Plan.Tables {
		if step.Time == nil {
			continue
		}
		within, outside := l.swept(step)
		longest := map[*expr.Array]int{}
		note := func(readers []*expr.Expr, lag func(ref *expr.Expr) int) {
			seen := map[*expr.Expr]bool{}
			for _, e := range readers {
				expr.Walk(e, expr.Tabled, seen, func(ref *expr.Expr) {
					if ref.Array != nil && defines(step, ref.Array) {
						// As an unsigned number -1 is the longest of all.
						longest[ref.Array] = int(max(uint(longest[ref.Array]), min(uint(lag(ref)), longestLag+1)))
					}
				})
			}
		}
		note(within, func(ref *expr.Expr) int { return l.lag(ref, step.Time) })
		note(outside, func(ref *expr.Expr) int {
			if k := slices.Index(ref.Array.Axes, step.Time); len(ref.Args) == len(ref.Array.Axes) && ref.Args[k] == l.b.Count(step.Time.Set) {
				return 0
			}
			return -1
		})
		for _, d := range step.Definitions {
			if a := d.Array; longest[a] <= longestLag {
				others := slices.DeleteFunc(slices.Clone(a.Axes), func(axis *expr.Var) bool { return axis == step.Time })
				l.rings[a] = &ring{step.Time, 1 << bits.Len(uint(longest[a])), &expr.Array{Name: a.Name, Line: a.Line, Axes: others}}
			}
		}
	}
}

// swept returns the expressions that are differentiated in a step's reverse sweep, and those differentiated elsewhere.
func (l *lowerer) swept(step stage.Step) (within, outside []*expr.Expr) {
	for _, other := range l.Plan.Tables {
		to := &outside
		if other.Definitions[0] == step.Definitions[0] {
			to = &within
		}
		for _, d := range other.Definitions {
			if !d.Report {
				*to = append(*to, d.Value)
			}
		}
		if cost := l.runningCost(other); cost != nil {
			*to = append(*to, cost.term)
		}
	}
	for _, s := range l.Plan.Statistics {
		if !s.Report {
			outside = append(outside, l.terminal[s])
		}
	}
	return within, outside
}

// adjoints returns the table of the adjoints of a table.
func (l *lowerer) adjoints(a *expr.Array) *ir.Expr {
	key := fieldKey{array: a, role: "adjoint"}
	if r := l.rings[a]; r != nil {
		key.array, key.turns = r.row, r.turns
	}
	return l.field(key, ir.Field{Hint: a.Name + "_adjoint", Type: ir.Blocks, Sampler: true}).Use()
}

// adjointOf returns a pointer to the adjoint of a table's element.
func (l *lowerer) adjointOf(ref *expr.Expr) *ir.Expr {
	table, r := l.adjoints(ref.Array), l.rings[ref.Array]
	if r == nil {
		return ir.Prefix("&", table.At(l.offset(ref)))
	}
	k := slices.Index(ref.Array.Axes, r.time)
	turn := ir.Whole(0)
	if r.turns > 1 {
		turn = l.integer(ref.Args[k]).Shift(-1).Op("&", ir.Whole(r.turns-1))
	}
	column := l.offset(&expr.Expr{Array: r.row, Args: slices.Delete(slices.Clone(ref.Args), k, k+1)})
	pointer := ir.Prefix("&", table.At(turn.Times(l.length(r.row.Axes)).Plus(column)))
	pointer.Part = l.lag(ref, r.time) + 1
	return pointer
}

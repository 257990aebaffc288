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
		for _, d := range within {
			note([]*expr.Expr{d.Value}, func(ref *expr.Expr) int {
				// The present step's turn is free again once the sweep has passed the let.
				if lag := l.lag(ref, step.Time); lag <= 0 || !l.passed(step, d, ref) {
					return lag
				}
				return l.lag(ref, step.Time) - 1
			})
		}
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

// passed reports whether the sweep has taken an element's adjoint for the present step when it comes to a reader of it.
func (l *lowerer) passed(step stage.Step, reader *stage.Definition, ref *expr.Expr) bool {
	if reader.Array == ref.Array {
		now := l.b.Map(ref, func(k int, arg *expr.Expr) *expr.Expr {
			if ref.Array.Axes[k] == step.Time {
				return l.b.Position(step.Time)
			}
			return arg
		})
		return now == l.b.Own(ref.Array)
	}
	at := slices.Index(step.Definitions, reader)
	return at >= 0 && defines(stage.Step{Definitions: step.Definitions[at:]}, ref.Array)
}

// swept returns what is differentiated in a step's reverse sweep, and what is differentiated elsewhere.
func (l *lowerer) swept(step stage.Step) (within []*stage.Definition, outside []*expr.Expr) {
	for _, other := range l.Plan.Tables {
		all := other.Only(func(d *stage.Definition) bool { return !d.Report }).Definitions
		if cost := l.runningCost(other); cost != nil {
			all = append(all, &stage.Definition{Value: cost.term})
		}
		for _, d := range all {
			if other.Definitions[0] == step.Definitions[0] {
				within = append(within, d)
			} else {
				outside = append(outside, d.Value)
			}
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
	if lag := l.lag(ref, r.time); lag >= 0 {
		pointer.Part = lag%r.turns + 1
	}
	return pointer
}

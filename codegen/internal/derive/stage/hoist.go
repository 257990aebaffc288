package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// hoister moves work to an earlier stage: loops and transcendental functions of params to load,
// and loops over decisions out of the scenarios.
type hoister struct {
	*stager
	owner      *Definition
	inScenario bool
	done       map[hoistKey]*expr.Expr
	made       map[*expr.Expr]*Definition
}

type hoistKey struct {
	e                           *expr.Expr
	guarded, inScenario, report bool
}

func (s *stager) hoist() {
	h := &hoister{stager: s, done: map[hoistKey]*expr.Expr{}, made: map[*expr.Expr]*Definition{}}
	s.eachValue(func(d *Definition, e **expr.Expr, inScenario bool) {
		h.owner, h.inScenario = d, inScenario
		*e = h.hoist(*e, !Dense(d.Frames))
	})
}

// eachValue visits every expression that is computed while solving.
func (p *Plan) eachValue(visit func(owner *Definition, e **expr.Expr, inScenario bool)) {
	for _, d := range p.Lets() {
		visit(d, &d.Value, false)
	}
	for _, f := range p.Functions() {
		if visit(&f.Definition, &f.Value, false); f.Right != nil {
			visit(&f.Definition, &f.Right, false)
		}
	}
	for _, d := range Definitions(slices.Concat(p.Tables, p.ShownTables)) {
		visit(d, &d.Value, true)
	}
	for _, statistic := range p.Statistics {
		visit(&statistic.Definition, &statistic.Value, true)
	}
}

// hoist rewrites an expression. A guarded one is not needed at every point of its loops, and may be undefined at some.
func (h *hoister) hoist(e *expr.Expr, guarded bool) *expr.Expr {
	if !e.Is(expr.Looped|expr.Costly) || e.Op == graph.Ref || e.Op == expr.Stream {
		return e
	}
	key := hoistKey{e, guarded, h.inScenario, h.owner.Report}
	if h.done[key] != nil {
		return h.done[key]
	}
	movable := e.Op != expr.Row && len(e.Free) <= 2 && Dense(over(e.Free))
	var done *expr.Expr
	switch {
	case movable && e.Static() && (!guarded || !e.Is(expr.Unsafe) && len(e.Free) <= 1 && (len(e.Free) == 0 || !e.Is(expr.Looped))):
		done = h.move(e, expr.Data)
	case movable && !e.Static() && !guarded && h.inScenario && (e.Is(expr.Looped) || e.Op == graph.Integrated) && e.Depends == graph.OnDecision:
		done = h.move(e, expr.Slots)
	default:
		done = h.b.Map(e, func(k int, arg *expr.Expr) *expr.Expr {
			if e.Binds() && k > 0 {
				return arg
			}
			conditional := k > 0 && (e.Op == graph.If || e.Op == expr.Branch) || e.Binds() && e.Var.Set == nil
			return h.hoist(arg, guarded || conditional)
		})
	}
	if name := h.Names[e]; name != "" {
		h.Names[done] = name
	}
	h.done[key] = done
	return done
}

func (h *hoister) move(e *expr.Expr, storage expr.Storage) *expr.Expr {
	if d := h.made[e]; d != nil {
		d.Report = d.Report && h.owner.Report
		return h.b.Own(d.Array)
	}
	array := &expr.Array{Name: h.owner.Name + "_part", Line: h.owner.Line, Storage: storage, Axes: slices.Clone(e.Free),
		Depends: e.Depends, Traits: e.Traits & (expr.Active | expr.Wild)}
	d := &Definition{Place: Place{Name: h.owner.Name, Line: h.owner.Line}, Array: array, Frames: over(array.Axes), Value: e, Report: h.owner.Report}
	if storage == expr.Data {
		h.Derived = append(h.Derived, d)
	} else {
		h.inScenario = false
		d.Value = h.hoist(e, false)
		h.inScenario = true
		h.Prepare = append(h.Prepare, Step{Definitions: []*Definition{d}})
	}
	h.made[e] = d
	return h.b.Own(array)
}

package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// The limits on inlining keep the code's size and its work within a constant factor of the model's.
const (
	smallFormula = 64  // operations of a formula that is inlined however often it is read
	lightCopies  = 8   // of a formula without a loop
	heavyCopies  = 2   // of one with a loop, beside those in reports
	deepestUse   = 10  // loops and branches around a use, each of which the reverse sweep goes through again
	auditLimit   = 400 // operations of an inlined value that the audit repeats
)

// region is where an expression is computed: in a statistic or a table, or in a loop or a branch within one.
type region struct {
	parent *region
	depth  int
	owner  *Definition
	loop   *expr.Var // nil for a guard
	outer  bool      // one of the frames around a statistic
	seen   map[*expr.Expr]bool
}

// use is one place at which a random value is computed if it is inlined.
type use struct {
	ref    *expr.Expr
	region *region
}

type inliner struct {
	*stager
	formulas map[*expr.Array]*expr.Expr // of those that are inlined
	uses     map[*expr.Array][]use
	expanded map[*expr.Expr]*expr.Expr
}

// inline writes random lets and draws where they are read, or keeps them as tables where that would repeat work.
func (s *stager) inline() {
	in := &inliner{s, map[*expr.Array]*expr.Expr{}, map[*expr.Array][]use{}, map[*expr.Expr]*expr.Expr{}}
	var early, random, late, tables []*Definition
	for _, d := range s.lets {
		switch {
		case d.Array.Depends.Has(graph.OnChance):
			random = append(random, d)
		case d.Array.Depends.Has(graph.OnStatistic):
			late = append(late, d)
		default:
			early = append(early, d)
		}
	}
	for _, statistic := range s.Statistics {
		in.note(statistic.Value, root(&statistic.Definition, true))
	}
	// A let is read only by later ones, so its uses are all known when its turn comes. Blocks are always tables.
	for _, d := range slices.Backward(random) {
		if !in.worthInlining(d) {
			tables = append(tables, d)
			in.note(d.Value, root(d, false))
			continue
		}
		in.formulas[d.Array] = d.Value
		for _, u := range in.uses[d.Array] {
			in.note(s.b.Instance(d.Value, u.ref), u.region)
		}
	}
	slices.Reverse(tables)
	for _, statistic := range s.Statistics {
		statistic.Value = in.expand(statistic.Value)
	}
	s.Audit, s.ShownAudit = s.steps(in.audited(random, false)), s.steps(in.audited(random, true))
	for _, d := range tables {
		d.Value = in.expand(d.Value)
	}
	shown := func(d *Definition) bool { return d.Shown }
	s.ShownTables = s.steps(Step{Definitions: tables}.Only(shown).Definitions)
	s.Prepare, s.Tables, s.Combine = s.steps(early), s.steps(slices.DeleteFunc(tables, shown)), s.steps(late)
	s.linkTables()
}

func root(owner *Definition, outer bool) *region {
	r := &region{owner: owner, outer: outer, seen: map[*expr.Expr]bool{}}
	for _, frame := range owner.Frames {
		r = r.enter(frame.Var)
		r.outer = outer
	}
	return r
}

func (r *region) enter(loop *expr.Var) *region {
	return &region{parent: r, depth: r.depth + 1, owner: r.owner, loop: loop, seen: map[*expr.Expr]bool{}}
}

func (in *inliner) note(e *expr.Expr, r *region) {
	if !e.Is(expr.Tabled) || r.seen[e] {
		return
	}
	r.seen[e] = true
	if e.Op == graph.Ref {
		in.uses[e.Array] = append(in.uses[e.Array], use{e, r})
	}
	for k, arg := range e.Args {
		switch {
		case e.Binds():
			in.note(arg, r.enter(e.Var))
		case e.Op == expr.Branch && k > 0, e.Op == expr.Cached:
			in.note(arg, r.enter(nil))
		default:
			in.note(arg, r)
		}
	}
}

func (in *inliner) worthInlining(d *Definition) bool {
	uses := in.uses[d.Array]
	searched := slices.DeleteFunc(slices.Clone(uses), func(u use) bool { return u.region.owner.Report })
	switch e := d.Value; {
	case d.Array.Storage == expr.Normals, d.Array.Symbol.Block != nil, e.Is(expr.External), e.Op == expr.Optimum:
		return false
	case e.Size <= smallFormula && !e.Is(expr.Tabled|expr.Looped|expr.Likelihood):
		return true
	case len(uses) > lightCopies, slices.ContainsFunc(uses, func(u use) bool { return u.region.depth > deepestUse }):
		return false
	case e.Is(expr.Likelihood):
		return countedOnce(searched)
	case e.Is(expr.Looped):
		return len(searched) <= heavyCopies && !slices.ContainsFunc(uses, func(u use) bool { return u.repeats(e) })
	default:
		return true
	}
}

// countedOnce reports whether each statistic meets each element of a draw at most once.
func countedOnce(uses []use) bool {
	owners := map[*Definition]bool{}
	for _, u := range uses {
		owner := u.region.owner
		if owners[owner] || len(uses) > 1 && owner.Array.Storage != expr.Slots {
			return false
		}
		owners[owner] = true
		for r := u.region; r != nil && !r.outer; r = r.parent {
			plain := func(arg *expr.Expr) bool { return arg.Op == graph.Position && arg.Var == r.loop }
			if r.loop != nil && !slices.ContainsFunc(u.ref.Args, plain) {
				return false
			}
		}
	}
	return true
}

// repeats reports whether an element would be computed again for each turn of a loop that it cannot leave.
func (u use) repeats(formula *expr.Expr) bool {
	held := false
	for r := u.region; r.parent != nil; r = r.parent {
		needed := r.loop != nil && u.ref.Reads(r.loop)
		if held && r.loop != nil && !needed {
			return true
		}
		guard := r.loop == nil || r.loop.Set == nil
		held = held || needed || guard && (formula.Is(expr.Unsafe) || u.ref.Is(expr.Unsafe))
	}
	return false
}

func (in *inliner) expand(e *expr.Expr) *expr.Expr {
	if !e.Is(expr.Tabled) {
		return e
	}
	if done := in.expanded[e]; done != nil {
		return done
	}
	var done *expr.Expr
	if formula := in.formulas[e.Array]; formula != nil && e.Op == graph.Ref {
		if done = in.expand(in.b.Instance(formula, e)); in.Names[done] == "" {
			in.Names[done] = e.Array.Name
		}
	} else {
		done = in.b.Map(e, func(_ int, arg *expr.Expr) *expr.Expr { return in.expand(arg) })
	}
	in.expanded[e] = done
	return done
}

// audited returns the random values that can be shown without repeating a long chain of lets: those that only a
// report draws, or the others.
func (in *inliner) audited(random []*Definition, shown bool) (views []*Definition) {
	sizes := map[*expr.Array]int{}
	for _, d := range random {
		if in.formulas[d.Array] != nil {
			size := d.Value.Size
			expr.Walk(d.Value, expr.Tabled, map[*expr.Expr]bool{}, func(e *expr.Expr) { size += sizes[e.Array] })
			sizes[d.Array] = min(size, auditLimit+1)
		}
		if d.Array.Storage == expr.Blocks && sizes[d.Array] <= auditLimit && d.Shown == shown {
			view := *d
			view.Value = in.expand(in.b.Own(d.Array))
			views = append(views, &view)
		}
	}
	return views
}

// linkTables finds the tables behind each statistic.
func (s *stager) linkTables() {
	stepOf := map[*expr.Array]int{}
	for k, step := range s.Tables {
		for _, d := range step.Definitions {
			stepOf[d.Array] = k
		}
	}
	for _, statistic := range s.Statistics {
		seen, found := map[*expr.Expr]bool{}, map[int]bool{}
		for work := []*Definition{&statistic.Definition}; len(work) > 0; work = work[1:] {
			expr.Walk(work[0].Value, expr.Tabled, seen, func(e *expr.Expr) {
				if k, tabled := stepOf[e.Array]; tabled && !found[k] {
					found[k] = true
					statistic.Tables = append(statistic.Tables, k)
					work = append(work, s.Tables[k].Definitions...)
				}
			})
		}
		slices.Sort(statistic.Tables)
	}
}

package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// Recourse is what a plan has for a model with recourse blocks.
type Recourse struct {
	Blocks []*Programme
	// Conflict is the sum of all programmes' values. Its partials, when they are made to stand for a proof of
	// infeasibility, are a feasibility cut.
	Conflict *Statistic
	// Convex is what the plans that leave the blocks feasible need to form a convex set.
	Convex []Condition
}

// Programme is a recourse block.
type Programme struct {
	*graph.Programme
	// Definition has the block's values. Its Value is an expr.Optimum.
	Definition *Definition
	// Columns has an array for each var, over its own axes, and Frames the loops of each of the rows.
	Columns []*expr.Array
	Frames  [][]expr.Frame
	// Reported says that some report reads a var.
	Reported bool

	instances *expr.Array
	checks    []Step
}

// Programme returns the block that a symbol belongs to, and its number.
func (r *Recourse) Programme(symbol *graph.Symbol) (*Programme, int) {
	k := slices.IndexFunc(r.Blocks, func(p *Programme) bool { return p.Programme == symbol.Programme })
	return r.Blocks[k], k
}

// programme stages a block as statements, in the order that the runtime takes them.
func (s *stager) programme(symbol *graph.Symbol, load *Definition) {
	if s.Recourse == nil {
		s.Recourse = &Recourse{}
	}
	p := &Programme{Programme: symbol.Programme, instances: &expr.Array{Name: symbol.Name, Storage: expr.Columns, Axes: load.Array.Axes, Symbol: symbol}}
	s.Recourse.Blocks = append(s.Recourse.Blocks, p)
	parts := []*expr.Expr{s.b.Own(p.instances)}
	for _, v := range p.Vars {
		columns := &expr.Array{Name: v.Name, Line: s.line(v.Span), Storage: expr.Columns, Axes: s.arrays[v].Axes[len(load.Frames):], Symbol: v}
		p.Columns = append(p.Columns, columns)
		var bounds []*expr.Expr
		for k, bound := range []*graph.Node{v.Low, v.High} {
			if bound != nil {
				bounds = append(bounds, s.numberStatement([...]string{"Low", "High"}[k], bound, s.b.Own(columns)))
			}
		}
		parts = append(parts, s.checkedPart(p, load, v.Name, columns.Line, over(columns.Axes), bounds))
	}
	for k, row := range p.Lines() {
		frames, name := s.frames(&row.Domain), row.Name
		head := expr.Expr{Op: expr.Statement, Name: "Objective"}
		if k == 0 {
			name = symbol.Name
		} else {
			head.Name, head.Value = [...]string{graph.AtMost: "AtMost", graph.AtLeast: "AtLeast", graph.Exactly: "Exactly"}[row.Sense], float64(k-1)
			p.Frames = append(p.Frames, frames)
		}
		for _, v := range Loops(frames) {
			head.Args = append(head.Args, s.b.Position(v))
		}
		parts = append(parts, s.checkedPart(p, load, name, s.line(row.Span), frames, append([]*expr.Expr{s.b.Make(head)}, s.terms(p, row)...)))
	}
	p.Definition = &Definition{Place: load.Place, Array: load.Array, Frames: load.Frames, Value: s.b.Op(expr.Optimum, parts...)}
	s.lets = append(s.lets, p.Definition)
}

func (s *stager) terms(p *Programme, row graph.Row) (statements []*expr.Expr) {
	for _, t := range row.Terms {
		var frames []expr.Frame
		for _, d := range t.Within {
			frames = append(frames, s.frames(d)...)
		}
		var positions []*expr.Expr
		for _, arg := range t.Var.Args[len(p.Value.Indexes):] {
			positions = append(positions, s.convert(arg))
		}
		column := s.b.Ref(p.Columns[slices.Index(p.Vars, t.Var.Symbol)], positions...)
		statements = append(statements, s.reduce(graph.Sum, frames, s.numberStatement("Term", t.Coefficient, column)))
	}
	if row.Constant != nil {
		statements = append(statements, s.numberStatement("Constant", row.Constant))
	}
	return statements
}

// numberStatement gives the programme a number, for a column or with none.
func (s *stager) numberStatement(name string, n *graph.Node, column ...*expr.Expr) *expr.Expr {
	value := s.convert(n)
	moves := s.b.Op(graph.Less, s.b.Const(0), s.readings(value, map[*expr.Expr]*expr.Expr{}))
	return s.b.Named(expr.Statement, name, append([]*expr.Expr{value, moves}, column...)...)
}

// readings returns a static count that is zero only where a value reads no decision, as when all its sums are empty.
func (s *stager) readings(e *expr.Expr, done map[*expr.Expr]*expr.Expr) *expr.Expr {
	const mostParts = 256
	b := s.b
	switch {
	case !e.Depends.Has(graph.OnDecision):
		return b.Const(0)
	case done[e] != nil:
		return done[e]
	}
	count := b.Const(1)
	switch written := s.written[e.Array]; {
	case len(done) > mostParts:
	case e.Op == graph.Ref && written != nil && e.Array.Symbol.Block == nil && !slices.ContainsFunc(e.Args, func(arg *expr.Expr) bool { return !arg.Static() }):
		count = s.readings(b.Instance(written, e), done)
	case e.Op == expr.Branch:
		count = b.If(e.Args[0], s.readings(e.Args[1], done), s.readings(e.Args[2], done))
	case e.Op == graph.Sum:
		count = b.Over(graph.Sum, e.Loop(), s.readings(e.Args[0], done))
	case e.Op >= graph.Neg && e.Op <= graph.Div:
		count = b.Const(0)
		for _, arg := range e.Args {
			count = b.Add(count, s.readings(arg, done))
		}
	}
	if count.Size > mostParts {
		count = b.Const(1)
	}
	done[e] = count
	return count
}

// checkedPart returns statements for each point of their frames, and has load check what they read.
func (s *stager) checkedPart(p *Programme, block *Definition, name string, line int, frames []expr.Frame, statements []*expr.Expr) *expr.Expr {
	if len(statements) == 0 {
		return s.b.Const(0)
	}
	all := slices.Concat(block.Frames, frames)
	outer := &Definition{Place: Place{Name: name, Line: line}}
	load := &Definition{Place: s.place(name, line, all), Frames: all}
	body := s.b.Op(expr.Sequence, statements...)
	outer.Before, load.Before = s.reachFrames(outer, all), s.reach(load, body)
	p.checks = append(p.checks, Step{Definitions: []*Definition{outer}}, Step{Definitions: []*Definition{load}})
	return s.reduce(graph.Sum, frames, s.finish(load, body))
}

// response stages a var of a block, for reports to read.
func (s *stager) response(symbol *graph.Symbol, load *Definition) {
	p, _ := s.Recourse.Programme(symbol)
	value := s.b.Op(expr.Solution, s.b.Own(p.Definition.Array), s.b.Own(p.instances), s.b.Own(p.Columns[slices.Index(p.Vars, symbol)]))
	s.lets = append(s.lets, &Definition{Place: load.Place, Array: load.Array, Frames: load.Frames, Value: value})
}

// feasibility adds the checks of the blocks and the statistic of their conflicts.
func (s *stager) feasibility() {
	if s.Recourse == nil {
		return
	}
	first, sum := s.Recourse.Blocks[0].Definition, s.b.Const(0)
	for _, p := range s.Recourse.Blocks {
		s.Load = append(s.Load, p.checks...)
		sum = s.b.Add(sum, s.reduce(graph.Sum, p.Definition.Frames, s.b.Own(p.Definition.Array)))
	}
	array := &expr.Array{Name: "conflict", Line: first.Line, Storage: expr.Slots, Depends: graph.OnStatistic}
	s.Recourse.Conflict = &Statistic{Op: graph.Mean, Definition: Definition{Place: Place{Name: first.Name, Line: first.Line}, Array: array, Value: sum}}
	s.Statistics = append(s.Statistics, s.Recourse.Conflict)
	if s.Facts.Feasibility.Proved {
		s.Recourse.Convex = s.conditions(s.Facts.Feasibility.Convex)
	}
}

// roots lists what must be computed: the blocks' feasibility, and the functions.
func (s *stager) roots() []*Function {
	if s.Recourse == nil {
		return s.Functions()
	}
	return append([]*Function{{Definition: Definition{Value: s.b.Own(s.Recourse.Conflict.Array)}}}, s.Functions()...)
}

// markReported finds the blocks whose vars are among the lets that are read.
func (s *stager) markReported() {
	for _, d := range s.lets {
		if d.Value.Op == expr.Solution {
			p, _ := s.Recourse.Programme(d.Array.Symbol)
			p.Reported = true
		}
	}
}

// IsConflict reports whether a statistic is the one of the blocks' conflicts, which no ordinary pass computes.
func (p *Plan) IsConflict(s *Statistic) bool { return p.Recourse != nil && s == p.Recourse.Conflict }

// Draws lists the streams of the random symbols, which a message about a conflict may name.
func (p *Plan) Draws() []*expr.Array {
	return slices.DeleteFunc(slices.Clone(p.Streams), func(a *expr.Array) bool { return a.Symbol == nil })
}

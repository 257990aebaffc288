package stage

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// This file has what an integrated model adds to a plan.

// checkWritten returns the checks of the model as it is written. A formula may read less than the statistic that it
// replaces, and the data must be valid for that all the same.
func (s *stager) checkWritten(m *graph.Model) (steps []Step) {
	var lets []*Definition
	for _, symbol := range m.Symbols {
		if s.arrays[symbol] == nil {
			s.arrays[symbol] = s.declare(symbol)
			frames := over(s.arrays[symbol].Axes)
			lets = append(lets, &Definition{Place: s.place(symbol.Name, s.line(symbol.Span), frames), Array: s.arrays[symbol], Frames: frames})
		}
	}
	for _, d := range lets {
		d.Before = s.reach(d, s.convert(d.Array.Symbol.Formula))
	}
	steps = s.steps(lets)
	check := func(name string, line int, domain graph.Domain, sides ...*graph.Node) {
		frames := s.frames(&domain)
		outer, d := &Definition{Place: Place{Name: name, Line: line}}, &Definition{Place: s.place(name, line, frames), Frames: frames}
		for _, side := range sides {
			if side.Depends.Has(graph.OnStatistic) {
				d.Before = append(d.Before, s.reach(d, s.convert(side))...)
			}
		}
		if len(d.Before) > 0 {
			outer.Before = s.reachFrames(outer, frames)
			steps = append(steps, Step{Definitions: []*Definition{outer}}, Step{Definitions: []*Definition{d}})
		}
	}
	check("objective", s.line(m.Objective.Span), graph.Domain{}, m.Objective.Value)
	for _, c := range m.Constraints {
		check(c.Name, s.line(c.Span), c.Domain, c.Left, c.Right)
	}
	for _, r := range m.Reports {
		check(r.Name, s.line(r.Span), r.Domain, r.Value)
	}
	return steps
}

// stated stages the parts of a posed row that only a result shows: its left side, that less the right, and its rate.
func (s *stager) stated(c *graph.Constraint, posed *Function) {
	difference := graph.New(graph.Node{Op: graph.Sub, Args: []*graph.Node{c.Stated.Left, c.Stated.Right}})
	for k, value := range []*graph.Node{c.Stated.Left, difference, c.Stated.Rate} {
		f := s.function(c.Name, "", c.Span, c.Domain, value, nil, graph.Shape{})
		f.Report, f.Array.Name = true, c.Name+[...]string{"_stated", "_excess", "_rate"}[k]
		posed.Stated = append(posed.Stated, f)
	}
}

// outcomes stages the random values that only a report's histograms draw.
func (s *stager) outcomes(outcomes []graph.Outcome) {
	for _, o := range outcomes {
		line := s.line(o.Span)
		array := &expr.Array{Name: o.Name + "_outcome", Line: line, Storage: expr.Slots, Depends: graph.OnStatistic}
		shown := &Statistic{Op: o.Op, Whole: o.Whole, Definition: Definition{Place: Place{Name: o.Name, Line: line}, Array: array}}
		value := s.convert(o.Value)
		s.reach(&shown.Definition, value) // which notes the positions that scenarios must check
		shown.Value = s.finish(&shown.Definition, value)
		s.Statistics = append(s.Statistics, shown)
	}
	// They come first, where the statistics that they stand for were.
	first := len(s.Statistics) - len(outcomes)
	s.Statistics = slices.Concat(s.Statistics[first:], s.Statistics[:first])
	for _, shown := range s.Statistics[:len(outcomes)] {
		s.shown = append(s.shown, &Function{Definition: Definition{Value: s.b.Own(shown.Array), Report: true, Shown: true}})
	}
}

// dropShapes leaves unprepared the quantile functions of the draws that no search or estimate makes.
func (s *stager) dropShapes() {
	s.Derived = slices.DeleteFunc(s.Derived, func(d *Definition) bool {
		return d.Array.Storage == expr.Shapes && !slices.ContainsFunc(s.Streams, func(a *expr.Array) bool {
			return !a.Shown && a.Name == d.Array.Name
		})
	})
}

// tabulate gives a table to each integral within a loop. All its members are then computed first, which lets kernels
// work across them, and the derivative finds their slopes ready.
func (s *stager) tabulate() {
	for _, step := range slices.Concat(s.Prepare, s.Combine) {
		if d := step.Definitions[0]; step.Time == nil {
			d.Value = s.tabulated(d, d.Value, d.Frames, map[*expr.Expr]*expr.Expr{})
		}
	}
	for _, f := range s.Functions() {
		done := map[*expr.Expr]*expr.Expr{}
		if f.Value = s.tabulated(&f.Definition, f.Value, f.Frames, done); f.Right != nil {
			f.Right = s.tabulated(&f.Definition, f.Right, f.Frames, done)
		}
	}
}

func (s *stager) tabulated(owner *Definition, e *expr.Expr, frames []expr.Frame, done map[*expr.Expr]*expr.Expr) *expr.Expr {
	if !e.Is(expr.Costly) || e.Static() || e.Op == graph.Ref {
		return e
	}
	if done[e] != nil {
		return done[e]
	}
	made := s.b.Map(e, func(k int, arg *expr.Expr) *expr.Expr {
		var frame expr.Frame
		switch {
		case e.Binds() && k == 0:
			frame = e.Loop()
		case e.Op == expr.Branch && k == 1:
			frame.Guard = e.Args[0]
		case e.Op == expr.Branch && k == 2:
			frame.Guard = s.b.Op(graph.Not, e.Args[0])
		default:
			return s.tabulated(owner, arg, frames, done)
		}
		return s.tabulated(owner, arg, append(slices.Clip(frames), frame), map[*expr.Expr]*expr.Expr{})
	})
	axes := Loops(frames)
	// A table has every combination of its axes, so a filter on several might leave it almost empty.
	fits := len(axes) > 0 && (len(axes) == 1 || Dense(frames)) && !slices.ContainsFunc(frames, func(f expr.Frame) bool {
		return f.Var != nil && (f.Var.Set == nil || f.Among != nil || !e.Reads(f.Var))
	})
	if e.Op == graph.Integrated && fits {
		table := *made
		table.Array = &expr.Array{Name: e.Integral.Name, Line: s.line(e.Integral.Span), Axes: axes}
		made = s.b.Make(table)
		owner.Integrals = append(owner.Integrals, &Definition{Frames: frames, Value: made})
	}
	done[e] = made
	return made
}

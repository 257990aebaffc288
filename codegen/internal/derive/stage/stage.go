package stage

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

type stager struct {
	*Plan
	b *expr.Builder

	vars     map[*graph.Index]*expr.Var
	arrays   map[*graph.Symbol]*expr.Array
	imported map[*graph.Node]*expr.Expr
	resolved map[*expr.Expr]*expr.Expr
	splits   map[splitKey]split
	sites    map[string]*Statistic
	// written has the random lets as the model states them, for the checks on random indexes.
	written map[*expr.Array]*expr.Expr
	choices map[*expr.Array]bool
	limits  map[*graph.Symbol]bool
	// doubted has the declarations with a random position that load cannot check.
	doubted map[*Definition]bool
	// lets has the definitions that are computed only if something reads them, in the order of the text.
	lets []*Definition
	// shown has a function that reads each outcome.
	shown []*Function
	err   error
}

// New sorts a model by stage, or what integration made of it.
func New(written *graph.Model, facts *graph.Facts) (*Plan, error) {
	m := written
	if facts.Integration != nil {
		m = facts.Integration.Model
	}
	b := expr.NewBuilder(facts.Estimator)
	s := &stager{
		Plan: &Plan{Model: m, Written: written, Facts: facts, Builder: b, Names: map[*expr.Expr]string{}}, b: b,
		vars: map[*graph.Index]*expr.Var{}, arrays: map[*graph.Symbol]*expr.Array{},
		imported: map[*graph.Node]*expr.Expr{}, resolved: map[*expr.Expr]*expr.Expr{},
		splits: map[splitKey]split{}, sites: map[string]*Statistic{}, written: map[*expr.Array]*expr.Expr{},
		choices: map[*expr.Array]bool{}, doubted: map[*Definition]bool{}, limits: written.Limits(),
	}
	for _, symbol := range m.Symbols {
		s.arrays[symbol] = s.declare(symbol)
	}
	// Integration puts its own symbols after those that it keeps.
	kept := 0
	for _, symbol := range written.Symbols {
		if s.arrays[symbol] != nil {
			kept++
		}
	}
	if s.defineAll(m.Symbols[:kept]); m != written {
		s.Load = append(s.Load, s.checkWritten(written)...)
		s.defineAll(m.Symbols[kept:])
	}
	if s.functions(); m != written {
		s.outcomes(facts.Integration.Outcomes)
	}
	s.feasibility()
	s.demandSpread()
	if s.err != nil {
		return nil, s.err
	}
	if facts.Smooth {
		s.Spread = s.conditions(facts.Spread)
	}
	s.findInner()
	s.dropUnread()
	s.markReported()
	s.inline()
	s.hoist()
	s.group()
	if s.groupStreams(); m != written {
		s.dropShapes()
		s.tabulate()
	}
	return s.Plan, nil
}

func (s *stager) defineAll(symbols []*graph.Symbol) {
	var load []*Definition
	for _, symbol := range symbols {
		if symbol.Kind != graph.Extern {
			load = append(load, s.define(symbol))
		}
	}
	s.Load = append(s.Load, s.steps(load)...)
}

func (s *stager) line(span diag.Span) int { return s.Model.Source.Line(span.Start) }

func (s *stager) fail(line int, format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%s:%d: %s", s.Model.Source.Name, line, fmt.Sprintf(format, args...))
	}
}

func (s *stager) declare(symbol *graph.Symbol) *expr.Array {
	a := &expr.Array{Name: symbol.Name, Line: s.line(symbol.Span), Symbol: symbol, Member: symbol.Member, Depends: symbol.Depends}
	for _, index := range symbol.Indexes {
		a.Axes = append(a.Axes, s.variable(index))
	}
	switch {
	case symbol.Kind == graph.Extern:
		a.Storage = expr.Extern
	case symbol.Depends.Has(graph.OnChance):
		a.Storage, a.Traits = expr.Blocks, expr.Vector|expr.Tabled
		if symbol.Depends.Has(graph.OnDecision) && !counts(symbol.Distribution) {
			a.Traits |= expr.Active
		}
	case symbol.Depends != 0:
		a.Storage, a.Traits = expr.Slots, expr.Active
	}
	if symbol.Kind == graph.Let || symbol.Programme != nil || symbol.Kind == graph.Random && symbol.Member == nil || Unlimited(symbol) {
		a.Traits |= expr.Wild
	}
	if symbol.Block != nil {
		a.Traits |= expr.Timed
	}
	return a
}

// Unlimited reports whether a param's default mentions inf, so that its data may too.
func Unlimited(symbol *graph.Symbol) bool {
	var mentions func(n *graph.Node) bool
	mentions = func(n *graph.Node) bool {
		return n != nil && (math.IsInf(n.Value, 0) || n.Op == graph.Ref && n.Symbol.Kind == graph.Param && n.Symbol.Formula != nil &&
			math.IsInf(n.Symbol.Formula.Value, 0) || slices.ContainsFunc(n.Args, mentions))
	}
	infinite := func(x float64) bool { return math.IsInf(x, 0) }
	return symbol.Kind == graph.Param && (mentions(symbol.Formula) || slices.ContainsFunc(symbol.Table, infinite))
}

// define stages a symbol, and returns what load does for it.
func (s *stager) define(symbol *graph.Symbol) *Definition {
	array := s.arrays[symbol]
	frames := over(array.Axes)
	load := &Definition{Place: s.place(array.Name, array.Line, frames), Array: array, Frames: frames}
	switch symbol.Kind {
	case graph.Param:
		s.param(symbol, load)
	case graph.Var:
		s.decision(symbol, load)
	case graph.Random:
		s.draw(symbol, load)
	case graph.Recourse:
		s.programme(symbol, load)
	case graph.Response:
		s.response(symbol, load)
	default:
		value := s.convert(symbol.Formula)
		load.Before = s.reach(load, value)
		if array.Storage == expr.Data {
			load.Value = value
			break
		}
		s.written[array] = value
		s.lets = append(s.lets, &Definition{Place: load.Place, Array: array, Frames: frames, Value: s.finish(load, value)})
	}
	return load
}

func (s *stager) param(symbol *graph.Symbol, load *Definition) {
	b, own := s.b, s.b.Own(load.Array)
	if symbol.Formula != nil {
		load.Value = s.convert(symbol.Formula)
		load.Before = s.reach(load, load.Value)
		switch {
		case load.Value.Op == graph.Const && (symbol.Member == nil || load.Value.Within(&expr.Var{Set: symbol.Member})) && !math.IsNaN(load.Value.Value):
		case symbol.Member != nil:
			load.After = rule(b.Whole(own, b.Const(1), b.Count(symbol.Member)), "is %v by its formula, which is no position in "+symbol.Member.Name, own)
		case Unlimited(symbol) || s.limits[symbol]:
			load.After = rule(b.Op(graph.LessEq, own, b.Const(math.Inf(1))), "is %v by its formula", own)
		default:
			load.After = rule(b.Finite(own), "is %v by its formula", own)
		}
	}
	if symbol.Low == nil && symbol.High == nil {
		return
	}
	holds, format, args := b.Const(1), "is %v, outside [", []*expr.Expr{own}
	for k, node := range []*graph.Node{symbol.Low, symbol.High} {
		if node == nil {
			format += [...]string{"-inf, ", "inf]"}[k]
			continue
		}
		end := s.convert(node)
		load.After = append(load.After, s.reach(load, end)...)
		ends := [...]*expr.Expr{end, own, end}
		holds = b.All(holds, b.Op(graph.LessEq, ends[k], ends[k+1]))
		if end.Op == graph.Const {
			format += fmt.Sprint(end.Value)
		} else {
			format, args = format+"%v", append(args, end)
		}
		format += [...]string{", ", "]"}[k]
	}
	load.After = append(load.After, rule(holds, format, args...)...)
}

func (s *stager) decision(symbol *graph.Symbol, load *Definition) {
	value := func(node *graph.Node, what string) *expr.Expr {
		if node == nil {
			return nil
		}
		e := s.convert(node)
		load.Before = append(load.Before, s.reach(load, e)...)
		if e.Is(expr.Wild) {
			load.Before = append(load.Before, rule(s.b.Op(graph.LessEq, e, s.b.Const(math.Inf(1))), "has "+what+" that is NaN")...)
		}
		return e
	}
	v := &Variable{Array: load.Array, Frames: load.Frames,
		Low: value(symbol.Low, "a lower bound"), High: value(symbol.High, "an upper bound"), Start: value(symbol.Formula, "a start")}
	if symbol.Table != nil {
		v.Table = &expr.Array{Name: symbol.Name + "_start", Axes: v.Array.Axes}
		v.Start = s.b.Own(v.Table)
		for k, axis := range v.Array.Axes {
			if size := s.b.Count(axis.Set); axis.Set.Size == 0 {
				format := fmt.Sprintf("has %d starts along %s, which has %%v members", symbol.Shape[k], axis.Set.Name)
				load.Before = append(load.Before, rule(s.b.Op(graph.Equal, size, s.b.Const(float64(symbol.Shape[k]))), format, size)...)
			}
		}
	}
	s.Variables = append(s.Variables, v)
}

func (s *stager) functions() {
	m := s.Model
	s.Objective = s.function("objective", m.Objective.Doc, m.Objective.Span, graph.Domain{}, m.Objective.Value, nil, s.Facts.Objective)
	s.Objective.Probability = s.Written.Objective.Value.IsProbability()
	for k, c := range m.Constraints {
		s.Constraints = append(s.Constraints, s.function(c.Name, c.Doc, c.Span, c.Domain, c.Left, c.Right, s.Facts.Constraints[k]))
		f, written := s.Constraints[k], s.Written.Constraints[k]
		f.LowerSide, f.Probability = c.LowerSide, written.Left.IsProbability() || written.Right.IsProbability()
		f.Integrated = !f.Late && (written.Left.Depends | written.Right.Depends).Has(graph.OnStatistic)
		if c.Stated != nil {
			s.stated(c, f)
		}
	}
	for k, r := range m.Reports {
		f := s.function(r.Name, r.Doc, r.Span, r.Domain, r.Value, nil, graph.Shape{})
		f.Report, f.Probability = true, s.Written.Reports[k].Value.IsProbability()
		s.Reports = append(s.Reports, f)
	}
}

func (s *stager) function(name, doc string, span diag.Span, domain graph.Domain, left, right *graph.Node, shape graph.Shape) *Function {
	frames := s.frames(&domain)
	load := &Definition{Place: s.place(name, s.line(span), frames), Frames: frames}
	f := &Function{Definition: *load, Doc: doc}
	f.Array = &expr.Array{Name: name, Line: f.Line, Storage: expr.Slots}
	side := func(node *graph.Node) *expr.Expr {
		e := s.convert(node)
		load.Before = append(load.Before, s.reach(load, e)...)
		f.Late = f.Late || e.Depends.Has(graph.OnStatistic)
		return s.finish(load, e)
	}
	f.Value = side(left)
	if right != nil {
		f.Right = side(right)
	}
	if shape.Proved {
		f.Convex = s.conditions(shape.Convex)
	}
	// The frames are checked from outside, where the row has no labels yet.
	outer := &Definition{Place: Place{Name: name, Line: f.Line}}
	outer.Before = s.reachFrames(outer, frames)
	s.Load = append(s.Load, Step{Definitions: []*Definition{outer}}, Step{Definitions: []*Definition{load}})
	return f
}

func (s *stager) conditions(facts []graph.Condition) (conditions []Condition) {
	for _, c := range facts {
		conditions = append(conditions, Condition{s.convert(c.Holds), s.arrays[c.Semidefinite], c.Text})
	}
	return conditions
}

// demandSpread has load refuse the data on which a smoothed gradient would miss a jump.
func (s *stager) demandSpread() {
	for _, c := range s.Facts.Steps {
		problem := fmt.Sprintf("gives no spread to the condition on line %d, so the gradient would miss the jump there; "+
			"give it some, or set gradient = differences in the method", s.line(c.Span))
		load := &Definition{Place: Place{Name: c.Draw.Name, Line: s.line(c.Draw.Span)}, Before: rule(s.convert(c.Holds), problem)}
		s.Load = append(s.Load, Step{Definitions: []*Definition{load}})
	}
}

// finish turns a declaration's expression into what is computed.
func (s *stager) finish(owner *Definition, e *expr.Expr) *expr.Expr {
	return s.resolve(s.settle(owner, s.mergeMeans(e), owner.Frames, s.b.Const(1)))
}

// steps gathers the lets of each for block into one step. The rest of the block's frames stay with each let.
func (s *stager) steps(definitions []*Definition) (steps []Step) {
	var open *graph.Block
	for _, d := range definitions {
		var block *graph.Block
		if d.Array.Symbol != nil {
			block = d.Array.Symbol.Block
		}
		if block == nil {
			steps, open = append(steps, Step{Definitions: []*Definition{d}}), nil
			continue
		}
		time := s.variable(block.Index)
		if block != open {
			steps, open = append(steps, Step{Time: time}), block
		}
		inner := *d
		inner.Frames = slices.DeleteFunc(slices.Clone(d.Frames), func(f expr.Frame) bool { return f.Var == time })
		steps[len(steps)-1].Definitions = append(steps[len(steps)-1].Definitions, &inner)
	}
	return steps
}

// dropUnread keeps the lets and statistics that some function reads, and marks those that only reports do.
func (s *stager) dropUnread() {
	defined := map[*expr.Array]*Definition{}
	for _, d := range s.lets {
		defined[d.Array] = d
	}
	for _, statistic := range s.Statistics {
		defined[statistic.Array] = &statistic.Definition
	}
	read, seen := map[*expr.Array]bool{}, map[*expr.Expr]bool{}
	for _, f := range append(s.roots(), s.shown...) {
		work := []*expr.Expr{f.Value, f.Right}
		for ; len(work) > 0; work = work[1:] {
			if work[0] == nil {
				continue
			}
			expr.Walk(work[0], 0, seen, func(e *expr.Expr) {
				if e.Array == nil || read[e.Array] {
					return
				}
				read[e.Array], e.Array.Shown = true, f.Shown
				if d := defined[e.Array]; d != nil {
					d.Report, d.Shown = f.Report, f.Shown
					work = append(work, d.Value)
				}
			})
		}
	}
	s.lets = slices.DeleteFunc(s.lets, func(d *Definition) bool { return !read[d.Array] })
	s.Statistics = slices.DeleteFunc(s.Statistics, func(d *Statistic) bool { return !read[d.Array] })
	s.Streams = slices.DeleteFunc(s.Streams, func(a *expr.Array) bool { return !read[a] })
}

// groupStreams numbers the draws of one shape side by side, since quasi-random points pair neighbours best.
func (s *stager) groupStreams() {
	// Draws come before calls, so that the best quasi-random dimensions go to what uses them.
	draws := slices.DeleteFunc(slices.Clone(s.Streams), func(a *expr.Array) bool { return a.Symbol == nil })
	s.Streams = append(draws, slices.DeleteFunc(s.Streams, func(a *expr.Array) bool { return a.Symbol != nil })...)
	groups := map[string]*expr.Array{}
	for _, a := range s.Streams {
		shape := fmt.Sprint(a.Shown)
		for _, axis := range a.Axes {
			shape += fmt.Sprintf("%p", axis.Set)
		}
		if a.Symbol == nil || a.Symbol.Distribution == graph.MVNormal {
			shape = fmt.Sprintf("alone %p", a)
		}
		if groups[shape] == nil {
			groups[shape] = a
		}
		a.Group = groups[shape]
		a.Place = a.Group.Width
		a.Group.Width++
	}
}

func (s *stager) place(name string, line int, frames []expr.Frame) Place {
	place := Place{Name: name, Line: line}
	for _, v := range Loops(frames) {
		place.Labels = append(place.Labels, Label{v.Set, s.b.Position(v)})
	}
	return place
}

func over(vars []*expr.Var) (frames []expr.Frame) {
	for _, v := range vars {
		frames = append(frames, expr.Frame{Var: v})
	}
	return frames
}

package stage

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// split is an expression written as outside + E[inside]. It took the place of that many means, where a sum of means
// counts as two.
type split struct {
	outside, inside *expr.Expr
	means           int
}

type splitKey struct {
	e      *expr.Expr
	summed bool
}

// mergeMeans makes one mean of those that are added up.
func (s *stager) mergeMeans(e *expr.Expr) *expr.Expr {
	if !e.Is(expr.Statistic) || e.Op.IsStatistic() {
		return e
	}
	if parts := s.split(e, false); parts.means > 1 {
		return s.b.Add(parts.outside, s.b.Op(graph.Mean, parts.inside))
	}
	return s.mergeWithin(e)
}

func (s *stager) mergeWithin(e *expr.Expr) *expr.Expr {
	return s.b.Map(e, func(_ int, arg *expr.Expr) *expr.Expr { return s.mergeMeans(arg) })
}

func (s *stager) split(e *expr.Expr, summed bool) split {
	parts, done := s.splits[splitKey{e, summed}]
	if done {
		return parts
	}
	zero := s.b.Const(0)
	linear := linearOperands(e)
	switch {
	case !e.Is(expr.Statistic):
		parts = split{e, zero, 0}
	case e.Op == graph.Mean, e.Op == graph.Prob && summed:
		parts = split{zero, e.Args[0], 1}
	case linear == nil:
		parts = split{s.mergeWithin(e), zero, 0}
	default:
		operands := make([]split, len(e.Args))
		for k, arg := range e.Args {
			operands[k] = split{arg, arg, 0}
			if slices.Contains(linear, k) {
				operands[k] = s.split(arg, summed || e.Op == graph.Sum)
			}
			parts.means += operands[k].means
		}
		side := func(pick func(split) *expr.Expr) *expr.Expr {
			if !slices.ContainsFunc(linear, func(k int) bool { return pick(operands[k]) != zero }) {
				return zero
			}
			return s.b.Map(e, func(k int, _ *expr.Expr) *expr.Expr { return pick(operands[k]) })
		}
		parts.outside = side(func(p split) *expr.Expr { return p.outside })
		parts.inside = side(func(p split) *expr.Expr { return p.inside })
		if e.Op == graph.Sum {
			parts.means = min(2*parts.means, 2)
		}
	}
	s.splits[splitKey{e, summed}] = parts
	return parts
}

// linearOperands lists the operands that e is linear in, provided that the others hold no statistic and are not random.
func linearOperands(e *expr.Expr) []int {
	plain := func(k int) bool { return !e.Args[k].Depends.Has(graph.OnStatistic | graph.OnChance) }
	switch {
	case e.Op == graph.Add, e.Op == graph.Sub:
		return []int{0, 1}
	case e.Op == expr.Branch:
		return []int{1, 2}
	case e.Op == graph.Neg, e.Op == graph.Sum, (e.Op == graph.Mul || e.Op == graph.Div) && plain(1):
		return []int{0}
	case e.Op == graph.Mul && plain(0):
		return []int{1}
	}
	return nil
}

// settle gives each statistic its slots and each call its streams: one for each point of the frames around it.
// A call also gets the condition under which a scenario takes it, as does a position that load cannot check.
func (s *stager) settle(owner *Definition, e *expr.Expr, frames []expr.Frame, taken *expr.Expr) *expr.Expr {
	doubted := s.doubted[owner] && e.Is(expr.RandomIndex)
	if !doubted && !e.Is(expr.Statistic|expr.External) {
		return e
	}
	b := s.b
	var cond *expr.Expr
	settled := b.Map(e, func(k int, arg *expr.Expr) *expr.Expr {
		frames, taken := slices.Clip(frames), taken
		holds := cond
		if cond != nil && (k == 2 || e.Op == graph.Or) {
			holds = b.Op(graph.Not, cond)
		}
		switch {
		case e.Op.IsStatistic():
			taken = b.Const(1)
		case e.Binds() && k == 0:
			frames = append(frames, e.Loop())
		case cond != nil && cond.Static():
			frames = append(frames, expr.Frame{Guard: holds})
		case cond != nil:
			taken = b.All(taken, b.Op(expr.Frozen, holds))
		}
		arg = s.settle(owner, arg, frames, taken)
		if k == 0 && (e.Op == graph.If || e.Op == expr.Branch || e.Op == graph.And || e.Op == graph.Or) {
			cond = arg
		}
		return arg
	})
	switch {
	case e.Op.IsStatistic():
		return s.statistic(owner, settled, frames)
	case e.Op == graph.Ref && doubted:
		return s.checked(settled, taken, owner.Line)
	case e.Op == graph.Call:
		streams := &expr.Array{Name: e.Array.Name, Line: int(e.Value), Storage: expr.Streams, Axes: s.axes(frames)}
		s.Streams = append(s.Streams, streams)
		call := *settled
		call.Args = append([]*expr.Expr{b.Own(streams), taken}, call.Args...)
		return b.Make(call)
	}
	return settled
}

func (s *stager) statistic(owner *Definition, e *expr.Expr, frames []expr.Frame) *expr.Expr {
	needed := func(v *expr.Var) bool {
		return v.Set == nil || e.Reads(v) || slices.ContainsFunc(frames, func(f expr.Frame) bool {
			return f.Guard != nil && f.Guard.Reads(v) || f.From != nil && (f.From.Reads(v) || f.To.Reads(v))
		})
	}
	frames = slices.DeleteFunc(slices.Clone(frames), func(f expr.Frame) bool { return f.Var != nil && !needed(f.Var) })
	key := fmt.Sprintf("%p %v", e, frames)
	if s.sites[key] == nil {
		array := &expr.Array{Name: owner.Name + "_" + Kind(e.Op), Line: owner.Line, Storage: expr.Slots, Axes: s.axes(frames),
			Depends: e.Depends, Traits: expr.Active | expr.Wild}
		statistic := &Statistic{Op: e.Op, Definition: Definition{Place: owner.Place, Array: array, Frames: frames, Value: s.resolve(e.Args[0])}}
		if e.Op == graph.CVaR || e.Op == graph.Quantile {
			if statistic.Level = e.Args[1]; !statistic.Level.Static() {
				s.fail(owner.Line, "the level of %s may depend on params only", e.Op)
			}
		}
		s.sites[key] = statistic
		s.Statistics = append(s.Statistics, statistic)
	}
	return s.b.Own(s.sites[key].Array)
}

// axes returns the loops of the frames, and has load measure those over ranges.
func (s *stager) axes(frames []expr.Frame) []*expr.Var {
	for k, frame := range frames {
		if frame.From != nil {
			s.Extents = append(s.Extents, slices.Clone(frames[:k+1]))
		}
	}
	return Loops(frames)
}

// Kind names a statistic in lower case.
func Kind(op graph.Op) string {
	return map[graph.Op]string{graph.Mean: "mean", graph.Prob: "probability", graph.Variance: "variance", graph.CVaR: "cvar", graph.Quantile: "quantile"}[op]
}

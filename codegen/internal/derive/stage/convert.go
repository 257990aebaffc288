package stage

import (
	"math"
	"slices"
	"strconv"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

func (s *stager) variable(index *graph.Index) *expr.Var {
	if s.vars[index] == nil {
		s.vars[index] = &expr.Var{Name: index.Name, Set: index.Set}
	}
	return s.vars[index]
}

func (s *stager) frames(domain *graph.Domain) (frames []expr.Frame) {
	for _, index := range domain.Indexes {
		frame := expr.Frame{Var: s.variable(index)}
		if index.Set == nil {
			frame.From, frame.To = s.convert(index.From), s.convert(index.To)
		}
		frames = append(frames, frame)
	}
	if domain.Where != nil {
		frames = append(frames, expr.Frame{Guard: s.convert(domain.Where)})
	}
	return frames
}

// convert returns a node of the graph as an expression.
func (s *stager) convert(n *graph.Node) *expr.Expr {
	if s.imported[n] == nil {
		s.imported[n] = s.convertNew(n)
	}
	return s.imported[n]
}

func (s *stager) convertNew(n *graph.Node) *expr.Expr {
	b := s.b
	switch {
	case n.Op == graph.Const:
		return b.Const(n.Value)
	case n.Op == graph.Position:
		return b.Position(s.variable(n.Index))
	case n.Op == graph.Count:
		return b.Count(n.Set)
	case n.Op == graph.Ref:
		return s.convertRef(n)
	case n.Op == graph.Norm:
		return b.Op(graph.Sqrt, s.reduce(graph.Sum, s.frames(n.Domain), b.Op(graph.Pow, s.convert(n.Args[0]), b.Const(2))))
	case n.Op.IsReduction():
		return s.reduce(n.Op, s.frames(n.Domain), s.convert(n.Args[0]))
	}
	args := make([]*expr.Expr, len(n.Args))
	for k, arg := range n.Args {
		args[k] = s.convert(arg)
	}
	switch {
	case n.Op == graph.Call:
		// The name tells call sites apart; the value is the line.
		site := strconv.Itoa(n.Span.Start)
		return b.Make(expr.Expr{Op: graph.Call, Array: s.arrays[n.Symbol], Name: site, Value: float64(s.line(n.Span)), Args: args})
	case n.Op == graph.Integrated:
		return b.Make(expr.Expr{Op: n.Op, Integral: n.Integral, Args: args})
	case n.Op == graph.If:
		return b.If(args[0], args[1], args[2])
	case len(args) > 2:
		for len(args) > 1 {
			args = append([]*expr.Expr{b.Op(n.Op, args[0], args[1])}, args[2:]...)
		}
		return args[0]
	}
	return b.Op(n.Op, args...)
}

// convertRef returns an element, or a row for each whole axis.
func (s *stager) convertRef(n *graph.Node) *expr.Expr {
	var whole []*expr.Var
	positions := make([]*expr.Expr, len(n.Args))
	for k, arg := range n.Args {
		if arg.Op == graph.Whole {
			whole = append(whole, &expr.Var{Name: "k", Set: n.Symbol.Indexes[k].Set})
			positions[k] = s.b.Position(whole[len(whole)-1])
		} else {
			positions[k] = s.convert(arg)
		}
	}
	e := s.b.Ref(s.arrays[n.Symbol], positions...)
	for _, v := range slices.Backward(whole) {
		e = s.b.Over(expr.Row, expr.Frame{Var: v}, e)
	}
	return e
}

// Neutral returns the value of a reduction over nothing.
func Neutral(op graph.Op) float64 {
	switch op {
	case graph.Prod:
		return 1
	case graph.Least:
		return math.Inf(1)
	case graph.Greatest:
		return math.Inf(-1)
	}
	return 0
}

func (s *stager) reduce(op graph.Op, frames []expr.Frame, body *expr.Expr) *expr.Expr {
	for _, frame := range slices.Backward(frames) {
		if frame.Guard != nil {
			body = s.b.If(frame.Guard, body, s.b.Const(Neutral(op)))
		} else {
			body = s.b.Over(op, frame, body)
		}
	}
	return body
}

// element returns the element of a row at a position.
func (s *stager) element(row, position *expr.Expr) *expr.Expr {
	return s.b.Substitute(row.Args[0], map[*expr.Expr]*expr.Expr{s.b.Position(row.Var): position})
}

// resolve removes the references whose positions are not static. Data is gathered; anything else is searched for,
// which gives the derivative too.
func (s *stager) resolve(e *expr.Expr) *expr.Expr {
	if done := s.resolved[e]; done != nil {
		return done
	}
	done := s.b.Map(e, func(_ int, arg *expr.Expr) *expr.Expr { return s.resolve(arg) })
	if k := slices.IndexFunc(done.Args, func(arg *expr.Expr) bool { return !arg.Static() }); done.Op == graph.Ref && k >= 0 {
		if done.Array.Storage == expr.Data && done.Is(expr.Vector) {
			done = s.gather(done)
		} else {
			done = s.search(done, k)
		}
	}
	s.resolved[e] = done
	return done
}

// clamp keeps a position within its axis in the scenarios whose branch is not taken.
func (s *stager) clamp(position *expr.Expr, axis *expr.Var) *expr.Expr {
	if b := s.b; !position.Within(axis) {
		return b.Op(graph.Min, b.Op(graph.Max, b.Op(graph.Floor, position), b.Const(1)), b.Count(axis.Set))
	}
	return position
}

func (s *stager) gather(ref *expr.Expr) *expr.Expr {
	b := s.b
	fixed, random, stride, checked := b.Const(0), b.Const(0), b.Const(1), ""
	for k, position := range slices.Backward(ref.Args) {
		axis := ref.Array.Axes[k]
		if position.Static() {
			fixed = b.Add(fixed, b.Mul(stride, b.Sub(position, b.Const(1))))
			if !position.Within(axis) {
				checked = "checked"
			}
		} else {
			random = b.Add(random, b.Sub(b.Mul(stride, s.clamp(position, axis)), stride))
		}
		stride = b.Mul(stride, b.Count(axis.Set))
	}
	return b.Make(expr.Expr{Op: expr.Gather, Array: ref.Array, Name: checked, Args: []*expr.Expr{fixed, random}})
}

func (s *stager) search(ref *expr.Expr, k int) *expr.Expr {
	b, axis := s.b, ref.Array.Axes[k]
	candidate := &expr.Var{Name: "k", Set: axis.Set}
	positions := slices.Clone(ref.Args)
	positions[k] = b.Position(candidate)
	found := b.Op(graph.Equal, s.clamp(ref.Args[k], axis), positions[k])
	return b.Over(graph.Sum, expr.Frame{Var: candidate}, b.If(found, s.resolve(b.Ref(ref.Array, positions...)), b.Const(0)))
}

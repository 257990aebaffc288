package stage

import (
	"fmt"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

const (
	// rangeLimit bounds the ends of a range.
	rangeLimit = 1e9
	// choiceDepth bounds the random members that are tried together, since their combinations multiply.
	choiceDepth = 3
	// unfoldLimit bounds the lets that are opened in search of a random member.
	unfoldLimit = 64
)

func rule(holds *expr.Expr, format string, args ...*expr.Expr) []Check {
	if holds.Equals(1) {
		return nil
	}
	return []Check{{Holds: holds, Format: format, Args: args}}
}

func within(frame expr.Frame, checks []Check) []Check {
	if len(checks) == 0 {
		return nil
	}
	return []Check{{Frame: frame, Within: checks}}
}

// reacher lists the checks after which computing an expression cannot index out of range.
type reacher struct {
	*stager
	owner   *Definition
	seen    map[*expr.Expr]bool
	unfolds *int
}

func (s *stager) reach(owner *Definition, e *expr.Expr) []Check {
	r := reacher{s, owner, map[*expr.Expr]bool{}, new(int)}
	return append(r.static(e), r.random(e, 0)...)
}

func (s *stager) reachFrames(owner *Definition, frames []expr.Frame) []Check {
	if len(frames) == 0 {
		return nil
	}
	frame := frames[0]
	var checks []Check
	switch {
	case frame.Guard != nil:
		checks = s.reach(owner, frame.Guard)
	case frame.From != nil:
		checks = slices.Concat(s.reach(owner, frame.From), s.reach(owner, frame.To), s.rangeEnds(frame))
	}
	return append(checks, within(frame, s.reachFrames(owner, frames[1:]))...)
}

func (s *stager) rangeEnds(loop expr.Frame) (checks []Check) {
	for _, end := range []*expr.Expr{loop.From, loop.To} {
		if end != nil && !end.Is(expr.Integer) {
			whole := s.b.Whole(end, s.b.Const(-rangeLimit), s.b.Const(rangeLimit))
			checks = append(checks, rule(whole, "has a range that ends at %v; it must be a whole number of at most nine digits", end)...)
		}
	}
	return checks
}

func (r reacher) inner() reacher {
	r.seen = map[*expr.Expr]bool{}
	return r
}

// operands lists the checks of each operand, within the frame that it is reached in.
func (r reacher) operands(e *expr.Expr, checksOf func(reacher, *expr.Expr) []Check) (checks []Check) {
	switch {
	case e.Op == expr.Branch:
		return slices.Concat(checksOf(r, e.Args[0]),
			within(expr.Frame{Guard: e.Args[0]}, checksOf(r.inner(), e.Args[1])),
			within(expr.Frame{Guard: r.b.Op(graph.Not, e.Args[0])}, checksOf(r.inner(), e.Args[2])))
	case e.Binds():
		for _, end := range e.Args[1:] {
			checks = append(checks, checksOf(r, end)...)
		}
		return slices.Concat(checks, r.rangeEnds(e.Loop()), within(e.Loop(), checksOf(r.inner(), e.Args[0])))
	}
	for _, arg := range e.Args {
		checks = append(checks, checksOf(r, arg)...)
	}
	return checks
}

// static checks the positions that params and indexes decide. Both sides of a select are computed, so both count.
func (r reacher) static(e *expr.Expr) []Check {
	if r.seen[e] || !e.Is(expr.Unsafe|expr.Timed|expr.Statistic) {
		return nil
	}
	r.seen[e] = true
	b := r.b
	checks := r.operands(e, reacher.static)
	switch e.Op {
	case graph.CVaR:
		if level := e.Args[1]; level.Static() {
			holds := b.All(b.Op(graph.LessEq, b.Const(0), level), b.Op(graph.Less, level, b.Const(1)))
			checks = append(checks, rule(holds, "takes cvar at the level %v; it must be at least 0 and below 1", level)...)
		}
	case graph.Quantile:
		if level := e.Args[1]; level.Static() {
			holds := b.All(b.Op(graph.Less, b.Const(0), level), b.Op(graph.Less, level, b.Const(1)))
			checks = append(checks, rule(holds, "takes a quantile at the level %v; it must be above 0 and below 1", level)...)
		}
	case graph.Ref:
		for k, position := range e.Args {
			axis := e.Array.Axes[k]
			if position.Static() && !position.Within(axis) {
				size := b.Count(axis.Set)
				format := fmt.Sprintf("reads %s at %%v, but %s has the positions 1 to %%v", e.Array.Name, axis.Set.Name)
				checks = append(checks, rule(b.Whole(position, b.Const(1), size), format, position, size)...)
			}
		}
		checks = append(checks, r.computed(e)...)
	}
	return checks
}

// computed checks that a let of a for block reads another only once that has its value.
func (r reacher) computed(ref *expr.Expr) []Check {
	if r.owner.Array == nil || !ref.Is(expr.Timed) {
		return nil
	}
	reader, read := r.owner.Array.Symbol, ref.Array.Symbol
	block := read.Block
	if block == nil || reader == nil || block != reader.Block {
		return nil
	}
	now, then := r.b.Position(r.variable(block.Index)), ref.Args[slices.Index(read.Indexes, block.Index)]
	if !then.Static() || then.Op == graph.Sub && then.Args[0] == now && then.Args[1].Op == graph.Const && then.Args[1].Value > 0 {
		return nil
	}
	order := graph.Less
	if read.Span.Start < reader.Span.Start {
		order = graph.LessEq
	}
	return rule(r.b.Op(order, then, now), "reads "+read.Name+" at %v, which is not yet computed", then)
}

// random checks the positions that random members decide, by trying each member that can be drawn.
// Where that is not possible, the scenarios check them.
func (r reacher) random(e *expr.Expr, depth int) []Check {
	if !e.Is(expr.RandomIndex) {
		return nil
	}
	var deciding []*expr.Expr
	switch e.Op {
	case graph.Ref:
		deciding = e.Args
	case graph.If, graph.And, graph.Or:
		deciding = e.Args[:1]
	}
	b := r.b
	member := r.member(e, deciding)
	switch {
	case member == nil || depth == choiceDepth || *r.unfolds > unfoldLimit:
		if e.Op == graph.Ref && len(unsure(e)) > 0 {
			r.doubted[r.owner] = true
		}
		return r.operands(e, func(r reacher, arg *expr.Expr) []Check { return r.random(arg, depth) })
	case r.written[member.Array] != nil:
		*r.unfolds++
		e = b.Substitute(e, map[*expr.Expr]*expr.Expr{member: b.Instance(r.written[member.Array], member)})
		return append(r.inner().static(e), r.random(e, depth)...)
	}
	symbol := member.Array.Symbol
	drawn := &expr.Var{Name: symbol.Name, Set: symbol.Member}
	e = b.Substitute(e, map[*expr.Expr]*expr.Expr{member: b.Position(drawn)})
	checks := append(r.inner().static(e), r.random(e, depth+1)...)
	if len(symbol.Args) > 0 {
		if weight := b.Instance(r.element(r.convert(symbol.Args[0]), b.Position(drawn)), member); weight.Static() {
			checks = within(expr.Frame{Guard: b.Op(graph.Less, b.Const(0), weight)}, checks)
		}
	}
	return within(expr.Frame{Var: drawn}, checks)
}

// member finds a random member, or a let of one, that the deciding expressions read and that has one value within e.
func (r reacher) member(e *expr.Expr, deciding []*expr.Expr) (found *expr.Expr) {
	seen := map[*expr.Expr]bool{}
	for _, root := range deciding {
		expr.Walk(root, expr.Tabled, seen, func(ref *expr.Expr) {
			if found != nil || ref.Op != graph.Ref || !r.chosen(ref.Array) {
				return
			}
			varies := slices.ContainsFunc(ref.Args, func(arg *expr.Expr) bool { return !arg.Static() })
			if !varies && !slices.ContainsFunc(ref.Free, func(v *expr.Var) bool { return !e.Reads(v) }) {
				found = ref
			}
		})
	}
	return found
}

// chosen reports whether an array is a random member, or a let outside for blocks that reads one.
func (s *stager) chosen(array *expr.Array) bool {
	known, done := s.choices[array]
	if done {
		return known
	}
	if written := s.written[array]; written != nil && array.Symbol.Block == nil {
		expr.Walk(written, expr.Tabled, map[*expr.Expr]bool{}, func(e *expr.Expr) {
			known = known || e.Op == graph.Ref && s.chosen(e.Array)
		})
	}
	s.choices[array] = known || array.Symbol.Distribution == graph.Choice
	return s.choices[array]
}

// unsure lists the places of a reference's random positions that may be out of range.
func unsure(ref *expr.Expr) (places []int) {
	for k, position := range ref.Args {
		if !position.Static() && !position.Within(ref.Array.Axes[k]) {
			places = append(places, k)
		}
	}
	return places
}

// checked returns a reference whose random positions fail the solve where a scenario takes them out of range.
func (s *stager) checked(ref, taken *expr.Expr, line int) *expr.Expr {
	positions := slices.Clone(ref.Args)
	for _, k := range unsure(ref) {
		positions[k] = s.b.Make(expr.Expr{Op: expr.Checked, Name: ref.Array.Name, Set: ref.Array.Axes[k].Set,
			Value: float64(line), Args: []*expr.Expr{positions[k], taken}})
	}
	return s.b.Ref(ref.Array, positions...)
}

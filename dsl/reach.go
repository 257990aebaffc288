package dsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// staysWithin reports false, with an error, if a subscript leaves its set whatever the data.
func (c *checker) staysWithin(subscript *graph.Node, set *graph.Set, at diag.Span) bool {
	const guardHelp = "positions count from 1 to `count(%s)`; keep the index there with `if` or `where`"
	var reached float64
	where, found := c.findCase(func(e *evaluator) bool {
		var known bool
		reached, known = e.number(subscript)
		return known && (!isWhole(reached) || reached < 1 || set.Size > 0 && reached > float64(set.Size))
	})
	if subscript.Op == graph.Const {
		where = ""
	}
	switch index, offset := shifted(subscript); {
	case found && !isWhole(reached):
		c.diags.Errorf(at, "the index is %v%s, which is not a whole number", reached, where).Helpf("round it with `floor` or `ceil`")
	case found && reached < 1 && subscript.Op == graph.Const:
		c.diags.Errorf(at, "there is no position %v: positions count from 1", reached).Helpf("the first member is 1 and the last is `count(%s)`", set.Name)
	case found && reached < 1:
		c.diags.Errorf(at, "the index is %v%s, before the first member of `%s`", reached, where, set.Name).Helpf(guardHelp, set.Name)
	case found:
		c.diags.Errorf(at, "the index is %v%s, but `%s` has %s", reached, where, set.Name, counted(set.Size, "member", "members")).Helpf(guardHelp, set.Name)
	case index != nil && index.Set == set && offset > 0 && c.isAlwaysReached():
		c.diags.Errorf(at, "the index passes the end of `%s` when `%s` is its last member", set.Name, index.Name).Helpf(guardHelp, set.Name)
	default:
		return true
	}
	return false
}

// shifted reads n as an index plus a constant. The index is nil if n is something else.
func shifted(n *graph.Node) (*graph.Index, float64) {
	switch {
	case n.Op == graph.Position:
		return n.Index, 0
	case n.Op == graph.Add && n.Args[0].Op == graph.Const:
		index, offset := shifted(n.Args[1])
		return index, offset + n.Args[0].Value
	case (n.Op == graph.Add || n.Op == graph.Sub) && n.Args[1].Op == graph.Const:
		index, offset := shifted(n.Args[0])
		return index, calculate(n.Op, offset, n.Args[1].Value)
	}
	return nil, 0
}

func (s *scope) isAlwaysReached() bool {
	for step := s.path; step != nil; step = step.outer {
		if step.loop == nil || step.loop.Set == nil {
			return false
		}
	}
	return true
}

// findCase looks for values of the open indexes that surely reach the current
// place and satisfy wrong. It describes them as " when t = 1".
//
// Mistakes sit mostly at the ends of loops, so those are tried first, and then
// every value for as long as the budget lasts.
func (c *checker) findCase(wrong func(*evaluator) bool) (string, bool) {
	if c.isRehearsing() {
		return "", false
	}
	for _, endsOnly := range []bool{true, false} {
		budget := min(c.searchSteps, maxSubscriptSteps)
		s := search{evaluator: evaluator{steps: budget}, wrong: wrong, endsOnly: endsOnly}
		for step := c.path; step != nil && s.steps > 0; step = step.outer {
			s.path, s.steps = append(s.path, step), s.steps-1
		}
		slices.Reverse(s.path)
		found := s.from(0)
		c.searchSteps -= budget - s.steps
		if found {
			return s.describe(), true
		}
	}
	return "", false
}

type search struct {
	evaluator
	path     []*step // outermost first
	wrong    func(*evaluator) bool
	endsOnly bool
}

// from follows the path from the given depth. On success the bindings hold the case.
func (s *search) from(depth int) bool {
	if s.steps--; s.steps < 0 {
		return false
	}
	if depth == len(s.path) {
		return s.wrong(&s.evaluator)
	}
	step := s.path[depth]
	if step.loop == nil {
		return step.guard != nil && s.outcomes(step.guard).includes(step.holds) && s.from(depth+1)
	}
	first, last, known := s.ends(step.loop)
	for at := first; known && at <= last && s.steps > 0; at++ {
		s.bindings = append(s.bindings, binding{step.loop, at})
		if s.from(depth + 1) {
			return true
		}
		s.bindings = s.bindings[:len(s.bindings)-1]
		if s.endsOnly {
			at = max(at, last-1)
		}
	}
	return false
}

// ends returns values that a loop surely takes. Of a set that the data sizes, only the first is sure.
func (s *search) ends(loop *graph.Index) (first, last float64, known bool) {
	if loop.Set != nil {
		return 1, float64(max(loop.Set.Size, 1)), true
	}
	first, knowFirst := s.number(loop.From)
	last, knowLast := s.number(loop.To)
	return first, last, knowFirst && knowLast
}

func (s *search) describe() string {
	var parts []string
	for _, b := range s.bindings {
		if b.index.Name != "" {
			parts = append(parts, fmt.Sprintf("%s = %.0f", b.index.Name, b.value))
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return " when " + strings.Join(parts, ", ")
}

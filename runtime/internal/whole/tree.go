package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/branch"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
)

// Node implements branch.Monitor.
func (s *Searcher) Node(t *branch.Tree) bool {
	s.nodes++
	plan, value, lower := s.plan, s.value, math.NaN()
	if s.shown {
		if t.Upper < value {
			plan, value = t.Best[:len(plan)], t.Upper
		}
		if s.convex {
			lower = max(t.Lower(), s.bound)
		}
	}
	return s.report(plan, value, lower)
}

// report ends an iteration, and reports whether there may be another.
func (s *Searcher) report(plan []float64, value, lower float64) bool {
	if math.IsInf(value, 1) {
		value = math.NaN()
	}
	if s.clock.Branched(s.nodes, lower); linalg.Finite(value - lower) {
		s.clock.Measured(max(value-lower, 0))
	}
	limit, _ := s.Budget()
	return s.Next(plan, value, 0) && s.work+s.lp.Work < max(workPerSample*float64(limit), leastWork)
}

// conclude runs the tree, takes its plan, and turns its end into that of a method.
func (s *Searcher) conclude() (lower float64, _ saa.Ending) {
	t := &s.tree
	s.shown = true
	status := t.Solve(s)
	if s.shown = false; t.Upper < s.value {
		copy(s.plan, t.Best)
		s.value = t.Upper
	}
	switch lower = max(t.Lower(), s.bound); {
	case status == branch.Unbounded:
		return lower, saa.Diverged
	case status == branch.Halted:
		return lower, saa.Halted
	case math.IsInf(lower, 1):
		return lower, saa.Infeasible
	case s.value-lower <= max(1e-11*s.terms(), 1.001*t.Wanted(s.value)):
		if s.value-lower <= 1e-11*s.terms() {
			lower = s.value // the rest is rounding
		}
		return lower, saa.Settled
	}
	return lower, saa.Stalled
}

// terms is the size of the linear objective's terms at the tree's best plan, with each whole variable at 1 at least.
func (s *Searcher) terms() float64 {
	sum := math.Abs(s.lp.Constant) + linalg.AbsDot(s.lp.Cost, s.tree.Best)
	for _, i := range s.Whole {
		sum += math.Abs(s.lp.Cost[i])
	}
	return sum
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

func isWholeDecision(s *graph.Symbol) bool { return s.Whole }

// checkWholeMethod refuses a method that takes every decision as continuous.
func checkWholeMethod(m *graph.Model, list *diag.List) {
	if k := slices.IndexFunc(m.Symbols, isWholeDecision); k >= 0 && m.Method.Name != "auto" {
		d := list.Errorf(m.Symbols[k].Span, "method %s cannot keep %s whole", m.Method.Name, m.Symbols[k].Name).Helpf("use method auto")
		noteMethod(d, m.Method, "the method is chosen here")
	}
}

// holdingWhole returns an analyzer whose jumps are those that are left once the whole decisions are fixed.
func (a *analyzer) holdingWhole() *analyzer {
	if !slices.ContainsFunc(a.model.Symbols, isWholeDecision) {
		return a
	}
	held := newAnalyzer(a.model)
	held.wholeHeld = true
	return held
}

// wholeEntries counts the whole decisions, or is empty if there are none.
func wholeEntries(m *graph.Model) string {
	var total size
	for _, s := range m.Symbols {
		if s.Whole {
			total.add(s.Indexes)
		}
	}
	if total == nil {
		return ""
	}
	return total.String()
}

// explainWhole says how auto treats whole decisions.
func explainWhole(facts *graph.Facts) string {
	convex := facts.Objective.Proved && facts.Estimator == graph.Pathwise
	for _, shape := range facts.Constraints {
		convex = convex && shape.Proved
	}
	if convex {
		return "; whole numbers by branch and cut"
	}
	return "; whole numbers by a search over neighbouring plans, unless the data makes the model convex"
}

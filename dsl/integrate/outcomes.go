package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// mostOutcomes is as many as a report has use for.
const mostOutcomes = 4

// outcomes keeps the random values that a report draws: the objective in one scenario where it is a mean, and the
// arguments of the first single statistics.
func (p *pass) outcomes() {
	objective := p.written.Objective
	add := func(o graph.Outcome) {
		o.Value = p.intern(o.Value)
		again := slices.ContainsFunc(p.Outcomes, func(other graph.Outcome) bool { return other.Value == o.Value })
		if random(o.Value) && !o.Value.Depends.Has(graph.OnStatistic) && !again && len(p.Outcomes) < mostOutcomes {
			p.Outcomes = append(p.Outcomes, o)
		}
	}
	seen := map[*graph.Symbol]bool{}
	var within func(name string, span diag.Span, roots ...node)
	within = func(name string, span diag.Span, roots ...node) {
		graph.Walk(func(n node) bool {
			switch {
			case n.Op.IsStatistic() && n.Op != graph.Prob:
				add(graph.Outcome{Name: name, Span: span, Op: n.Op, Value: p.rewrite(n.Args[0])})
			case n.Op == graph.Ref && len(n.Args) == 0 && n.Depends.Has(graph.OnStatistic) && !seen[n.Symbol]:
				seen[n.Symbol] = true
				within(n.Symbol.Name, n.Symbol.Span, n.Symbol.Formula)
			}
			return n.Domain == nil && !n.Op.IsStatistic()
		}, roots...)
	}
	if value := p.inScenario(objective.Value); value != nil {
		add(graph.Outcome{Name: "objective", Span: objective.Span, Op: graph.Mean, Value: value, Whole: true})
	} else {
		within("objective", objective.Span, objective.Value)
	}
	for _, c := range p.written.Constraints {
		if len(c.Domain.Indexes) == 0 {
			within(c.Name, c.Span, c.Left, c.Right)
		}
	}
	for _, r := range p.written.Reports {
		if len(r.Domain.Indexes) == 0 {
			within(r.Name, r.Span, r.Value)
		}
	}
}

// inScenario returns the random value that a node of the model is the mean of, or nil if it is not linear in means.
func (p *pass) inScenario(n node) node {
	late := func(n node) bool { return n.Depends.Has(graph.OnStatistic) }
	switch p.spend(); {
	case !late(n):
		return p.intern(p.rewrite(n))
	case n.Op == graph.Mean:
		return p.intern(p.rewrite(n.Args[0]))
	case n.Op == graph.Ref && n.Symbol.Block == nil:
		if value := p.inScenario(n.Symbol.Formula); value != nil {
			return p.instance(value, p.intern(n))
		}
	case n.Op == graph.Neg, n.Op == graph.Add, n.Op == graph.Sub, n.Op == graph.Sum, n.Op == graph.If && !late(n.Args[0]),
		n.Op == graph.Mul && !late(n.Args[0]), (n.Op == graph.Mul || n.Op == graph.Div) && !late(n.Args[1]):
		made := *n
		made.Args = nil
		for _, arg := range n.Args {
			made.Args = append(made.Args, p.inScenario(arg))
		}
		if !slices.Contains(made.Args, nil) {
			return p.make(made)
		}
	}
	return nil
}

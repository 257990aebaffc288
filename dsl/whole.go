package dsl

import (
	"math"

	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// wholeKind applies a decision's `integer` or `binary`, once it has its bounds.
func (c *checker) wholeKind(symbol *graph.Symbol, s *parser.Var) {
	symbol.Whole = s.Kind.Text != ""
	switch {
	case s.Kind.Text == "binary" && s.Bounds != nil:
		c.diags.Errorf(s.Kind.Span, "`binary` stands in place of the bounds").Helpf("write `binary` alone, or `integer` after the bounds")
	case s.Kind.Text == "binary":
		symbol.Low = graph.New(graph.Node{Op: graph.Const, Span: s.Kind.Span})
		symbol.High = graph.New(graph.Node{Op: graph.Const, Value: 1, Span: s.Kind.Span})
	case symbol.Whole && symbol.Low != nil && symbol.High != nil && symbol.Low.Op == graph.Const && symbol.High.Op == graph.Const:
		if math.Ceil(symbol.Low.Value) > symbol.High.Value {
			c.diags.Errorf(s.Bounds.At(), "no whole number lies in `%s`", c.src.Excerpt(s.Bounds.At())).Helpf("widen the bounds, or remove `integer`")
		}
	}
}

// checkTrials warns of a binomial's n that a continuous decision moves through fractions. It is no error, since such a
// model can still evaluate a plan.
func (c *checker) checkTrials(n value) {
	var loose *graph.Symbol
	graph.WalkThrough(func(part *graph.Node) bool {
		if part.Op == graph.Ref && part.Symbol.Kind == graph.Var && !part.Symbol.Whole && loose == nil {
			loose = part.Symbol
		}
		drawn := part.Op == graph.Ref && part.Symbol.Kind == graph.Random
		return !drawn && part.Op != graph.Floor && part.Op != graph.Ceil && part.Op != graph.Call && !part.Op.IsCondition()
	}, n.Node)
	if loose != nil {
		c.warnings.Warnf(n.Span, "the `n` of `binomial` must be whole, but the decision `%s` is continuous, so a search will meet NaN", loose.Name).
			Helpf("write `integer` after its bounds: `var %s in [low, high] integer`", loose.Name)
	}
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// Nonnegative returns a test of whether a value of the model is at least zero whatever the data.
func Nonnegative(m *graph.Model) func(*graph.Node) bool {
	a := newAnalyzer(m)
	return func(n *graph.Node) bool { return a.signs.prove(n, nonnegative) == nil }
}

// Additive is the fact of that name.
func Additive(m *graph.Model) bool { return newAnalyzer(m).additive() }

// Integrated returns the facts of an integrated model. What its formulas compute is read from them. Curvature and
// smoothness belong to the function and not to its spelling, so a proof from either side will do.
func Integrated(in *graph.Integration) *graph.Facts {
	written, formula := newAnalyzer(in.Judged), newAnalyzer(in.Model)
	written.equals = in.Equal
	facts := formula.facts(&diag.List{})
	facts.Integration = in

	shapes := []*graph.Shape{&facts.Objective}
	for k := range facts.Constraints {
		shapes = append(shapes, &facts.Constraints[k])
	}
	for k, f := range written.functions() {
		shape, judged := shapes[k], written.shape(f)
		if judged.Proved && (!shape.Proved || len(shape.Convex) > 0) {
			shape.Proved, shape.Convex = true, judged.Convex
		}
		// Only the rows on statistics are differentiated by differences.
		if facts.Estimator >= graph.Differences && (judged.Form == graph.Statistical || formula.jumps.of(formula.functions()[k].value).hard.found()) {
			shape.Form = graph.Statistical
		}
	}
	integrals := formula.integrals()
	in.Searched = integrals
	if smooth := written.smoothness(); !smooth.failed() && !slices.ContainsFunc(integrals, func(i *graph.Integral) bool { return i.Kinked || i.Jumps }) {
		facts.Smooth, facts.Spread = true, written.conditions(smooth)
	}
	facts.Separable = facts.Separable || written.decisions.of(in.Judged.Objective.Value).level <= severalTerms
	if facts.Estimator < graph.Differences && slices.ContainsFunc(integrals, func(i *graph.Integral) bool { return i.Steps }) {
		facts.Steps = written.smoothedSteps()
	}
	return facts
}

// integrals lists those of the objective and the constraints.
func (a *analyzer) integrals() (all []*graph.Integral) {
	var roots []*graph.Node
	for _, f := range a.functions() {
		roots = append(roots, f.value)
	}
	graph.WalkThrough(func(n *graph.Node) bool {
		if n.Integral != nil {
			all = append(all, n.Integral)
		}
		return true
	}, roots...)
	return all
}

// curvatureOfIntegral covers the mean of the larger of two lines, and the logarithm of a probability, which is concave
// where the density is log-concave. Of the skewed families, only the distribution function is.
func (a *analyzer) curvatureOfIntegral(n *graph.Node, c curvature) *proof {
	is := a.curvatures.prove
	switch law := n.Integral.Law; {
	case n.Integral.Kind == graph.MeanMax && c == convex:
		return all(is(n.Args[0], convex), is(n.Args[1], affine), is(n.Args[2], convex), is(n.Args[3], affine))
	case n.Integral.Kind != graph.LogAtLeast || c != concave || moves(n.Args[1]):
	case law.IsLogConcave():
		return is(n.Args[0], concave)
	case law == graph.Gamma, law == graph.Weibull, law == graph.LogNormal, law == graph.Pareto:
		return all(is(n.Args[0], concave), a.signs.prove(n.Args[1], nonpositive))
	}
	return isNot(n, c)
}

// kinkOfIntegral proves that a variable has the spread to average out the kinks of its term.
func (a *analyzer) kinkOfIntegral(n *graph.Node) *proof {
	awayFromZero := func(n *graph.Node) *proof {
		if isData(n) {
			return a.require(n, nonzero)
		}
		return either(a.signs.prove(n, positive), a.signs.prove(n, negative))
	}
	var p *proof
	switch i := n.Integral; {
	case i.Kinked || i.Jumps:
		return fail(n, "its formula has a kink")
	case i.Kind == graph.MeanMax:
		p = awayFromZero(arithmetic(graph.Sub, n.Args[1], n.Args[3]))
	case i.Term == nil:
		p = awayFromZero(n.Args[1])
	default:
		graph.Walk(func(part *graph.Node) bool {
			if part.Op.IsCondition() || part.Op == graph.Min || part.Op == graph.Max || part.Op == graph.Abs || part.Op == graph.Hypot || part.Op == graph.Sqrt {
				p = kink(n)
			}
			return p == nil
		}, i.Term)
		return p
	}
	if n.Integral.Law == graph.LogNormal {
		p = all(p, awayFromZero(n.Args[len(n.Args)-1]))
	}
	return p.blaming(n, "its draw may have no spread")
}

// Treatment says whether a statistic is integrated exactly or sampled.
type Treatment struct {
	// The Term's message is "exact", "partly exact" or "sampled".
	Term
	// Rest is the first term that is sampled, of one that is partly exact.
	Rest *Term `json:"rest,omitempty"`
}

func (a *analyzer) treatments(in *graph.Integration) []Treatment {
	list := []Treatment{}
	for _, t := range in.Statistics {
		switch {
		case t.Rest == nil:
			list = append(list, Treatment{Term: *a.term(t.Span, "exact")})
		case t.Exact:
			list = append(list, Treatment{*a.term(t.Span, "partly exact"), a.term(t.Rest.Span, "this is sampled")})
		default:
			list = append(list, Treatment{Term: *a.term(t.Span, "sampled")})
		}
	}
	return list
}

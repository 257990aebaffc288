package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// reach is the constraints that a method can handle.
type reach struct {
	rows        bool // besides the decisions' bounds
	general     bool // that have no exact projection
	statistical bool
}

func reachOf(method string) reach {
	switch method {
	case "metric":
		return reach{}
	case "sqg", "aggregate", "monotone":
		return reach{rows: true}
	case "rqp":
		return reach{rows: true, general: true}
	case "primal_dual":
		return reach{rows: true, statistical: true}
	}
	return reach{true, true, true}
}

// misfit returns the first constraint that a method cannot handle and why, or nil.
func misfit(method string, m *graph.Model, facts *graph.Facts) (*graph.Constraint, string) {
	can := reachOf(method)
	for k, shape := range facts.Constraints {
		c := m.Constraints[k]
		switch {
		case !can.rows:
			return c, "the method allows only bounds on the decisions"
		case shape.Form == graph.Statistical && !can.statistical:
			return c, "it holds a statistic"
		case shape.Form == graph.Statistical, shape.Form <= graph.Linear, can.general, facts.Projection != graph.NoProjection:
		case shape.Form == graph.Separable && shape.Proved:
			return c, "a nonlinear constraint can be projected on only if it is the one row of the model"
		default:
			return c, "it is neither linear nor separable and convex, so it cannot be projected on"
		}
	}
	return nil, ""
}

func checkMethod(m *graph.Model, facts *graph.Facts, list *diag.List) {
	if c, why := misfit(m.Method.Name, m, facts); c != nil {
		d := list.Errorf(c.Span, "method %s cannot handle constraint %s: %s", m.Method.Name, c.Name, why).
			Helpf("use method auto")
		others := []string{"sqg", "rqp", "primal_dual"}
		if k := slices.IndexFunc(others, func(name string) bool { c, _ := misfit(name, m, facts); return c == nil }); k >= 0 {
			d.Helpf("use method auto, or %s", others[k])
		}
		noteMethod(d, m.Method, "the method is chosen here")
	}
	if step, _ := m.Method.Option("step"); step.Name == "halving" {
		if noisy := firstNoise(m.Objective.Value); noisy != nil {
			d := list.Errorf(noisy.Span, "step = halving needs exact gradients, but this term is estimated from random draws").
				Helpf("use method sqg(step = pflug), the same author's rule for noisy gradients, or method auto")
			noteMethod(d, step, "the step is chosen here")
		}
	}
}

// firstNoise returns the first statistic of a random value, or nil.
func firstNoise(root *graph.Node) *graph.Node {
	var found *graph.Node
	graph.WalkThrough(func(n *graph.Node) bool {
		if found == nil && n.Op.IsStatistic() && isRandom(n.Args[0]) {
			found = n
		}
		return found == nil
	}, root)
	return found
}

// noteMethod points at a part of the method statement, unless that came from the command line.
func noteMethod(d *diag.Diagnostic, part graph.Method, note string) {
	if part.Span != (diag.Span{}) {
		d.Notef(part.Span, "%s", note)
	}
}

package analysis

import (
	"github.com/sqgc/sqgc/internal/graph"
)

func isSolved(s *graph.Symbol) bool { return s.Kind == graph.Recourse || s.Kind == graph.Response }

// curvatureOfOptimum proves that a block's value is convex, or concave if it is maximised. A minimum over its vars is
// convex where objective and feasible set are so in those and the decisions together (Rockafellar 1970, section 5).
func (a *analyzer) curvatureOfOptimum(s *graph.Symbol, c curvature) *proof {
	p, own := s.Programme, convex
	if p.Maximize {
		own = concave
	}
	switch {
	case s.Kind == graph.Response:
		return fail(ref(s), "nothing is known of how a block's var follows the decisions")
	case !s.Depends.Has(graph.OnDecision) && c <= affine:
		return nil
	case c != own:
		return fail(ref(s), "the value of this block is at best "+own.String()+", and it would have to be "+c.String())
	}
	return all(a.convexRow(p.Objective, own), a.convexFeasibility(p))
}

// convexFeasibility proves that the vars and decisions that meet a block's rows and bounds form a convex set.
func (a *analyzer) convexFeasibility(p *graph.Programme) *proof {
	var proofs []*proof
	for _, v := range p.Vars {
		own := &graph.Domain{Indexes: v.Indexes[len(p.Value.Indexes):]}
		proofs = append(proofs, over(own, all(a.unlessFixed(v.Low, convex), a.unlessFixed(v.High, concave))))
	}
	for _, row := range p.Rows {
		needs := [...]curvature{graph.AtMost: convex, graph.AtLeast: concave, graph.Exactly: affine}[row.Sense]
		proofs = append(proofs, over(&row.Domain, a.convexRow(row, needs)))
	}
	return all(proofs...)
}

func (a *analyzer) convexRow(row graph.Row, needs curvature) *proof {
	for _, t := range row.Terms {
		if moves(t.Coefficient) {
			return fail(t.Var, "decisions move the cost or the coefficient of this var")
		}
	}
	return a.unlessFixed(row.Constant, needs)
}

func (a *analyzer) unlessFixed(n *graph.Node, c curvature) *proof {
	if n == nil || !moves(n) {
		return nil
	}
	return a.curvatures.prove(n, c)
}

// feasibility is the shape of the plans that leave every block feasible.
func (a *analyzer) feasibility() graph.Shape {
	var proofs []*proof
	for _, p := range a.model.Programmes() {
		proofs = append(proofs, over(&graph.Domain{Indexes: p.Value.Indexes}, a.convexFeasibility(p)))
	}
	shape := graph.Shape{Form: graph.General}
	if p := all(proofs...); !p.failed() {
		shape.Proved, shape.Convex = true, a.conditions(p)
	}
	return shape
}

package tape

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Formula is a smooth function of several arguments that the tape cannot look into.
type Formula interface {
	Value(args []float64) float64
	// Derivatives returns the first, and the second as a lower triangle by rows. They last until the next call.
	Derivatives(args []float64) (first, second []float64)
	// Shape has the slope in one argument, and a curvature that holds in every direction.
	Shape(argument int) Shape
	// Floor is the least that the first argument can be at a solution, given the others.
	Floor(args []float64) float64
}

// Apply records a formula of some terms.
func (t *Tape) Apply(f Formula, args ...Term) Term {
	if !slices.ContainsFunc(args, func(a Term) bool { return a.Node != 0 }) {
		return Term{Shift: f.Value(t.shifts(args))}
	}
	number := slices.Index(t.formulas, f)
	if number < 0 {
		number, t.formulas = len(t.formulas), append(t.formulas, f)
	}
	shape := f.Shape(0)
	n := Node{Op: Applied, Exponent: float64(number), Range: shape.Value, bend: both}
	if shape.Curvature.Low >= 0 {
		n.bend = up
	}
	return t.apply(n, args...)
}

func (t *Tape) shifts(args []Term) []float64 {
	t.numbers = t.numbers[:0]
	for _, a := range args {
		t.numbers = append(t.numbers, a.Shift)
	}
	return t.numbers
}

// Floor is the least that the argument of a smooth node may be.
func (t *Tape) Floor(n *Node) float64 {
	switch {
	case n.Op != Applied && n.Op != Product:
		return Function{Op: n.Op, Exponent: n.Exponent}.Floor()
	case n.Op == Product || t.Args(n)[0].Node == 0 || t.Varying(n) > 1:
		return math.Inf(-1)
	}
	return t.Formula(n).Floor(t.shifts(t.Args(n)))
}

// Formula returns what an Applied node applies.
func (t *Tape) Formula(n *Node) Formula { return t.formulas[int(n.Exponent)] }

// Fence returns a smoothed hinge as the largest of itself and its asymptotes, which are zero and a line. Far from its
// kink the hinge has no curvature, and only their barriers keep Newton's steps in bounds.
func (t *Tape) Fence(hinge, line Term) Term {
	if hinge.Node == 0 || t.Bare || !linalg.Finite(line.Scale+line.Shift) {
		return hinge
	}
	t.Fenced, t.Nodes[hinge.Node].Fenced = true, true
	return t.apply(Node{Op: Max, bend: up, Range: Positive()}, hinge, line, Term{})
}

// Varying counts the arguments of a node that are no constants.
func (t *Tape) Varying(n *Node) (count int) {
	for _, a := range t.Args(n) {
		if a.Node != 0 {
			count++
		}
	}
	return count
}

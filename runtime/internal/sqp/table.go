package sqp

import (
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// Table holds the linearised constraints as dense rows for the QP solver, with room for further rows after them.
type Table struct {
	// All has every row. The first Fixed are the constraints, and each has N entries.
	All      qp.Problem
	N, Fixed int
	it       *iterate.Iterate
}

// NewTable allocates a table.
func NewTable(it *iterate.Iterate, room int) *Table {
	n, size := len(it.Low), len(it.Rows)+room
	t := &Table{N: n, Fixed: len(it.Rows), it: it, All: qp.Problem{
		A: make([]float64, size*n), B: make([]float64, size), Slack: make([]float64, size), Equal: make([]bool, size),
	}}
	copy(t.All.Equal, it.Pattern.Equal)
	return t
}

// Row returns one row.
func (t *Table) Row(k int) []float64 { return t.All.A[k*t.N : (k+1)*t.N] }

// Load copies the posed constraints.
func (t *Table) Load() {
	pattern, steps := &t.it.Pattern, &t.it.Steps
	clear(t.All.A[:t.Fixed*t.N])
	for row := range t.Fixed {
		for e := pattern.Start[row]; e < pattern.Start[row+1]; e++ {
			t.All.A[row*t.N+int(pattern.Column[e])] = steps.A[e]
		}
	}
	copy(t.All.B, steps.B)
	copy(t.All.Slack, steps.Slack)
}

// Problem is the QP on the constraints and the first further rows.
func (t *Table) Problem(g, low, high []float64, further int) qp.Problem {
	size := t.Fixed + further
	return qp.Problem{
		G: g, Low: low, High: high, Halt: t.it.Overdue,
		A: t.All.A[:size*t.N], B: t.All.B[:size], Equal: t.All.Equal[:size], Slack: t.All.Slack[:size],
	}
}

// Solution is a QP's, or its proof that there is none.
type Solution struct {
	Status                 project.Status
	Step, OnRows, OnBounds []float64
}

// SolutionOf reads a solver.
func SolutionOf(solver *qp.Solver, status qp.Status) Solution {
	s := Solution{project.Stalled, solver.X, solver.RowMultipliers, solver.BoundMultipliers}
	switch status {
	case qp.Optimal:
		s.Status = project.Done
	case qp.Infeasible:
		s.Status = project.Empty
	}
	return s
}

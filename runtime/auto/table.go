package auto

import (
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// table holds the subproblem's rows as dense rows for the QP solver, with room for cuts after them.
type table struct {
	n, rows int
	all     qp.Problem
}

func newTable(n int, equal []bool, room int) *table {
	size := len(equal) + room
	t := &table{n: n, rows: len(equal), all: qp.Problem{
		A: make([]float64, size*n), B: make([]float64, size), Slack: make([]float64, size), Equal: make([]bool, size),
	}}
	copy(t.all.Equal, equal)
	return t
}

func (t *table) row(k int) []float64 { return t.all.A[k*t.n : (k+1)*t.n] }

func (t *table) load(q *subproblem) {
	clear(t.all.A[:t.rows*t.n])
	for row := range t.rows {
		for e := q.pattern.Start[row]; e < q.pattern.Start[row+1]; e++ {
			t.all.A[row*t.n+int(q.pattern.Column[e])] = q.steps.A[e]
		}
	}
	copy(t.all.B, q.steps.B)
	copy(t.all.Slack, q.steps.Slack)
}

// problem is the QP on the rows and the first cuts.
func (t *table) problem(g, low, high []float64, cuts int) qp.Problem {
	size := t.rows + cuts
	return qp.Problem{
		G: g, Low: low, High: high,
		A: t.all.A[:size*t.n], B: t.all.B[:size], Equal: t.all.Equal[:size], Slack: t.all.Slack[:size],
	}
}

// solution is a QP's, or its proof that there is none.
type solution struct {
	status                 project.Status
	step, onRows, onBounds []float64
}

func solutionOf(solver *qp.Solver, status qp.Status) solution {
	s := solution{project.Stalled, solver.X, solver.RowMultipliers, solver.BoundMultipliers}
	switch status {
	case qp.Optimal:
		s.status = project.Done
	case qp.Infeasible:
		s.status = project.Empty
	}
	return s
}

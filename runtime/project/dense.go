package project

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/qp"
)

// ownSolverBudget bounds, in matrix entries, the solvers that belong to one group
// and so start warm. Further groups share one solver.
const ownSolverBudget = 1 << 18

// denseGroups projects groups with the dense QP, through one set of buffers.
type denseGroups struct {
	pattern  *Pattern
	position []int32
	groups   []denseGroup
	shared   *qp.Solver
	scratch  gathered
	problem  qp.Problem
}

type denseGroup struct {
	group
	solver *qp.Solver // nil if it uses the shared one
	weight []float64  // that solver's metric came from
}

func newDenseGroups(p *Pattern, groups []group, position []int32) denseGroups {
	d := denseGroups{pattern: p, position: position}
	var variables, rows, entries, sharedVariables, sharedRows, spent int
	for _, g := range groups {
		n, m := len(g.columns), len(g.rows)
		variables, rows, entries = max(variables, n), max(rows, m), max(entries, n*m)
		member := denseGroup{group: g}
		if spent < ownSolverBudget {
			member.solver, member.weight = qp.NewSolver(n, m), slices.Repeat([]float64{1}, n)
			spent += (n + 4) * (n + 4)
		} else {
			sharedVariables, sharedRows = max(sharedVariables, n), max(sharedRows, m)
		}
		d.groups = append(d.groups, member)
	}
	d.shared, d.scratch = qp.NewSolver(sharedVariables, sharedRows), newGathered(variables)
	d.problem = qp.Problem{
		A: make([]float64, entries), B: make([]float64, rows), Slack: make([]float64, rows), Equal: make([]bool, rows),
	}
	return d
}

func (d *denseGroups) project(t *task) Status {
	for i := range d.groups {
		g := &d.groups[i]
		solver := d.load(t, g)
		status := solver.Solve(&d.problem)
		if status != qp.Optimal {
			clear(t.multipliers)
		}
		if status == qp.Stalled {
			return Stalled
		}
		for k, row := range g.rows {
			t.report(row, solver.RowMultipliers[k])
		}
		if status == qp.Infeasible {
			return Empty
		}
		for k, j := range g.columns {
			t.x[j] = solver.X[k]
		}
	}
	return Done
}

// load poses g's projection as d.problem and returns the solver for it.
func (d *denseGroups) load(t *task, g *denseGroup) *qp.Solver {
	n, m, p, s, q := len(g.columns), len(g.rows), d.pattern, &d.scratch, &d.problem
	s.gather(g.columns, t.y, t.weight, t.Low, t.High)
	solver, reweighted := g.solver, !slices.Equal(g.weight, s.weight)
	if solver == nil {
		solver = d.shared
		solver.Resize(n)
	}
	copy(g.weight, s.weight)
	for k, w := range s.weight {
		s.weight[k] = 1 / w
		s.y[k] *= -s.weight[k]
	}
	if reweighted {
		solver.SetDiagonal(s.weight)
	}
	q.G, q.Low, q.High = s.y, s.low, s.high
	q.A, q.B, q.Slack, q.Equal = q.A[:n*m], q.B[:m], q.Slack[:m], q.Equal[:m]
	clear(q.A)
	for k, row := range g.rows {
		q.B[k], q.Slack[k], q.Equal[k] = t.B[row], t.slack(row), p.equal(row)
		for e := p.Start[row]; e < p.Start[row+1]; e++ {
			q.A[k*n+int(d.position[p.Column[e]])] = t.A[e]
		}
	}
	return solver
}

func (d *denseGroups) reset() {
	for _, g := range d.groups {
		if g.solver != nil {
			g.solver.Reset()
		}
	}
}

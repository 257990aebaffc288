package project

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/qp"
)

// denseGroups projects groups with the dense QP, all through one solver.
type denseGroups struct {
	pattern  *Pattern
	position []int32
	groups   []denseGroup
	solver   *qp.Solver
	loaded   *denseGroup // the group whose metric and active set the solver holds
	weight   []float64   // that the metric came from
	scratch  gathered
	problem  qp.Problem
}

// denseGroup keeps its last multipliers, to start from the same active set.
type denseGroup struct {
	group
	rowMultipliers, boundMultipliers []float64
}

func newDenseGroups(p *Pattern, groups []group, position []int32) denseGroups {
	d := denseGroups{pattern: p, position: position}
	var variables, rows, entries int
	for _, g := range groups {
		n, m := len(g.columns), len(g.rows)
		variables, rows, entries = max(variables, n), max(rows, m), max(entries, n*m)
		d.groups = append(d.groups, denseGroup{g, make([]float64, m), make([]float64, n)})
	}
	d.solver, d.scratch, d.weight = qp.NewSolver(variables, rows), newGathered(variables), make([]float64, variables)
	d.problem = qp.Problem{
		A: make([]float64, entries), B: make([]float64, rows), Slack: make([]float64, rows), Equal: make([]bool, rows),
	}
	return d
}

func (d *denseGroups) project(t *task) Status {
	for i := range d.groups {
		g := &d.groups[i]
		d.load(t, g)
		status := d.solver.Solve(&d.problem)
		if status != qp.Optimal {
			clear(t.multipliers)
		}
		if status == qp.Stalled {
			return Stalled
		}
		for k, row := range g.rows {
			t.report(row, d.solver.RowMultipliers[k])
		}
		if status == qp.Infeasible {
			return Empty
		}
		copy(g.rowMultipliers, d.solver.RowMultipliers)
		copy(g.boundMultipliers, d.solver.BoundMultipliers)
		for k, j := range g.columns {
			t.x[j] = d.solver.X[k]
		}
	}
	return Done
}

// load poses g's projection as d.problem and readies the solver for it.
func (d *denseGroups) load(t *task, g *denseGroup) {
	n, m, p, s, q := len(g.columns), len(g.rows), d.pattern, &d.scratch, &d.problem
	s.gather(g.columns, t.y, t.weight, t.Low, t.High)
	reweighted := d.loaded != g || !slices.Equal(d.weight[:n], s.weight)
	if d.loaded != g {
		d.loaded = g
		d.solver.Resize(n)
		d.solver.Guess(g.rowMultipliers, g.boundMultipliers)
	}
	copy(d.weight, s.weight)
	for k, w := range s.weight {
		s.weight[k] = 1 / w
		s.y[k] *= -s.weight[k]
	}
	if reweighted {
		d.solver.SetDiagonal(s.weight)
	}
	q.G, q.Low, q.High, q.Halt = s.y, s.low, s.high, t.Halt
	q.A, q.B, q.Slack, q.Equal = q.A[:n*m], q.B[:m], q.Slack[:m], q.Equal[:m]
	clear(q.A)
	for k, row := range g.rows {
		q.B[k], q.Slack[k], q.Equal[k] = t.B[row], t.slack(row), p.equal(row)
		for e := p.Start[row]; e < p.Start[row+1]; e++ {
			q.A[k*n+int(d.position[p.Column[e]])] = t.A[e]
		}
	}
}

func (d *denseGroups) reset() {
	d.loaded = nil
	for _, g := range d.groups {
		clear(g.rowMultipliers)
		clear(g.boundMultipliers)
	}
}

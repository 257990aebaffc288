package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// tangent is the box cut by some rows, linearised at a point. Linearisations can conflict where the rows do not, so
// each nonlinear row has a slack column. It is fixed at zero, and freed at a high price only after a conflict.
type tangent struct {
	box
	projector project.Projector
	set       project.Set
	pattern   *project.Pattern
	// elastic lists the places of the rows that have a slack column, in the order of those columns.
	elastic []int
	// x, y and weight have room for the slacks.
	x, y, weight []float64
	found        []float64
}

// slackWeight is a slack's weight as a share of its row's squared norm.
const slackWeight = 0.01

func newTangent(p *search.Problem, rows []int) (*tangent, error) {
	t := &tangent{box: box{p, rows}, found: vector(len(rows)), pattern: &project.Pattern{Start: []int32{0}}}
	columns := len(p.Low)
	for k, row := range rows {
		if p.Rows[row].Form == linear {
			appendRow(t.pattern, p, row)
			continue
		}
		appendRow(t.pattern, p, row, int32(columns))
		t.elastic = append(t.elastic, k)
		columns++
	}
	t.x, t.y, t.weight = vector(columns), vector(columns), vector(columns)
	t.set = project.Set{Low: vector(columns), High: vector(columns), A: vector(len(t.pattern.Column)), B: vector(len(rows)), Halt: p.Overdue}
	var err error
	t.projector, err = project.NewPolyhedron(columns, t.pattern)
	return t, err
}

// exact reports that all rows are linear.
func (t *tangent) exact() bool { return len(t.elastic) == 0 }

func (t *tangent) reset() { t.projector.Reset() }

func (t *tangent) follow(x []float64, point *search.Point) {
	copy(t.set.Low, t.problem.Low)
	copy(t.set.High, t.problem.High)
	a := t.set.A
	for k, row := range t.held {
		a, t.set.B[k] = linearise(a, t.problem, row, x, point)
		if t.problem.Rows[row].Form != linear {
			a[0], a = -1, a[1:]
		}
	}
}

func (t *tangent) project(x, y, weight, multipliers []float64) project.Status {
	n := copy(t.y, y)
	copy(t.weight, weight)
	for k, row := range t.elastic {
		norm := 0.0
		for e := t.pattern.Start[row]; e < t.pattern.Start[row+1]-1; e++ {
			norm += weight[t.pattern.Column[e]] * t.set.A[e] * t.set.A[e]
		}
		if norm < 1e-200 {
			norm = 1
		}
		t.weight[n+k], t.set.Low[n+k], t.set.High[n+k] = slackWeight*norm, 0, 0
	}
	status := t.projector.Project(t.x, t.y, t.weight, &t.set, t.found)
	if status != project.Done && !t.exact() {
		fill(t.set.Low[n:], math.Inf(-1))
		fill(t.set.High[n:], math.Inf(1))
		status = t.projector.Project(t.x, t.y, t.weight, &t.set, t.found)
	}
	copy(x, t.x)
	for k, row := range t.held {
		multipliers[row] = t.found[k]
	}
	return status
}

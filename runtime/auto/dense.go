package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// dense is a full matrix, learned by damped BFGS updates, with the QP solver for its subproblems.
// An iteration costs O(n^3) and the memory is O(n^2).
type dense struct {
	n, rows  int
	h        []float64
	factored bool
	lessons  int
	// surprise is the largest factor by which a lesson contradicted the matrix.
	surprise float64

	solver  *qp.Solver
	problem qp.Problem // at its full capacity: the model's rows, then the cuts
	cuts    cuts
	tilts   []float64 // the replicates' gradient errors

	// solution is the latest step, and balance the gradient for which its end would be optimal.
	solution, balance []float64
	hs, r, low, high  []float64
}

func newDense(p *search.Problem, nonlinearRows int) *dense {
	n, rows := len(p.Low), len(p.Rows)
	room := 3*n + 24 + 4*min(nonlinearRows, n+8)
	floats := func(size int) []float64 { return make([]float64, size) }
	d := &dense{
		n: n, rows: rows, h: floats(n * n), solver: qp.NewSolver(n, rows+room), tilts: floats(replicates * n),
		problem:  qp.Problem{A: floats((rows + room) * n), B: floats(rows + room), Slack: floats(rows + room), Equal: make([]bool, rows+room)},
		solution: floats(n), balance: floats(n), hs: floats(n), r: floats(n), low: floats(n), high: floats(n),
	}
	copy(d.problem.Equal, p.Pattern.Equal)
	d.cuts = cuts{n: n, list: make([]cut, 0, room), slopes: floats(room * n)}
	return d
}

func (d *dense) reset(diagonal []float64) {
	clear(d.h)
	for i, h := range diagonal {
		d.h[i*d.n+i] = h
	}
	d.factored, d.lessons = false, 0
	d.solver.Reset()
}

// load copies the model's rows into the QP.
func (d *dense) load(q *subproblem) {
	clear(d.problem.A[:d.rows*d.n])
	for row := range d.rows {
		for e := q.pattern.Start[row]; e < q.pattern.Start[row+1]; e++ {
			d.problem.A[row*d.n+int(q.pattern.Column[e])] = q.steps.A[e]
		}
	}
	copy(d.problem.B, q.steps.B)
	copy(d.problem.Slack, q.steps.Slack)
}

// run solves the QP on its first rows.
func (d *dense) run(g, low, high []float64, rows int) project.Status {
	for ridge := 1e-13; !d.factored && ridge < 1; ridge *= 100 {
		if d.factored = d.solver.SetMetric(d.h); !d.factored {
			for i := range d.n {
				d.h[i*d.n+i] *= 1 + ridge
			}
		}
	}
	if !d.factored {
		return project.Stalled
	}
	all := &d.problem
	p := qp.Problem{G: g, Low: low, High: high, A: all.A[:rows*d.n], B: all.B[:rows], Equal: all.Equal[:rows], Slack: all.Slack[:rows]}
	switch d.solver.Solve(&p) {
	case qp.Optimal:
		return project.Done
	case qp.Infeasible:
		return project.Empty
	default:
		return project.Stalled
	}
}

// curvature returns s'Hs and leaves Hs in hs.
func (d *dense) curvature(s []float64) float64 {
	for i := range d.hs {
		d.hs[i] = dot(d.h[i*d.n:(i+1)*d.n], s)
	}
	return dot(s, d.hs)
}

func (d *dense) solve(q *subproblem, _, g, step, multipliers []float64) (float64, project.Status) {
	d.load(q)
	status := d.run(g, q.steps.Low, q.steps.High, d.rows)
	if status != project.Done {
		return 0, status
	}
	copy(step, d.solver.X)
	copy(d.solution, step)
	copy(multipliers, d.solver.RowMultipliers)
	curvature := d.curvature(step)
	for i := range d.balance {
		d.balance[i] = g[i] + d.hs[i]
	}
	return curvature, status
}

// loss solves the subproblem again from its solution, so that a constraint that the error would release counts.
func (d *dense) loss(q *subproblem, e []float64) float64 {
	for i, step := range d.solution {
		d.r[i], d.low[i], d.high[i] = d.balance[i]+e[i], min(q.steps.Low[i]-step, 0), max(q.steps.High[i]-step, 0)
	}
	for row := range d.rows {
		if d.problem.B[row] = 0; !d.problem.Equal[row] {
			d.problem.B[row] = max(q.steps.B[row]-dot(d.problem.A[row*d.n:(row+1)*d.n], d.solution), 0)
		}
	}
	if d.run(d.r, d.low, d.high, d.rows) != project.Done {
		return math.Inf(1)
	}
	return max(-dot(d.r, d.solver.X)-d.curvature(d.solver.X)/2, 0)
}

func (d *dense) learn(l lesson) {
	expected, found := d.curvature(l.s), dot(l.s, l.y)
	if !(expected > 0) || !finite(found/expected) {
		return
	}
	ratio := found / expected
	d.surprise = max(d.surprise, ratio, 1/max(ratio, 1e-9))
	// The first lesson sets the overall scale. Later ones may only soften it: BFGS soon mends a matrix that is too
	// soft, but one that is too stiff only slowly.
	scale := 1.0
	switch {
	case d.lessons == 0 && ratio > 1:
		scale = ratio
	case l.whole:
		scale = max(min(2*ratio, 1), 0.2)
	}
	d.lessons++
	expected *= scale
	// Powell's damping keeps the matrix positive definite.
	share := 1.0
	if found < 0.2*expected {
		share = 0.8 * expected / (expected - found)
	}
	for i := range d.r {
		d.hs[i] *= scale
		d.r[i] = share*l.y[i] + (1-share)*d.hs[i]
	}
	found = share*found + (1-share)*expected
	for i := range d.n {
		row, gain, drop := d.h[i*d.n:(i+1)*d.n], d.r[i]/found, d.hs[i]/expected
		for j := 0; j <= i; j++ {
			row[j] = scale*row[j] + gain*d.r[j] - drop*d.hs[j]
			d.h[j*d.n+i] = row[j]
		}
	}
	d.factored = false
}

package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// dense is a full matrix, learned by damped BFGS updates, with the QP solver for its subproblems.
// An iteration costs O(n^3) and the memory is O(n^2).
type dense struct {
	*table
	h, saved []float64
	factored bool
	lessons  int
	// softest is the least share of its expected curvature that a lesson found.
	softest float64
	solver  *qp.Solver

	// step is the latest solution, and balance the gradient for which its end would be optimal.
	step, balance []float64
	// stray is the step that the worst replicate's error would cause.
	stray            []float64
	hs, r, low, high []float64
}

func newDense(t *table) *dense {
	floats := func() []float64 { return make([]float64, t.n) }
	return &dense{
		table: t, h: make([]float64, t.n*t.n), saved: make([]float64, t.n*t.n), solver: qp.NewSolver(t.n, len(t.all.B)),
		step: floats(), stray: floats(), balance: floats(), hs: floats(), r: floats(), low: floats(), high: floats(),
	}
}

func (d *dense) reset(diagonal []float64) {
	clear(d.h)
	for i, h := range diagonal {
		d.h[i*d.n+i] = h
	}
	d.factored, d.lessons = false, 0
	d.solver.Reset()
}

func (d *dense) run(p qp.Problem) solution {
	for ridge := 1e-13; !d.factored && ridge < 1; ridge *= 100 {
		if d.factored = d.solver.SetMetric(d.h); !d.factored {
			for i := range d.n {
				d.h[i*d.n+i] *= 1 + ridge
			}
		}
	}
	if !d.factored {
		return solution{status: project.Stalled}
	}
	return solutionOf(d.solver, d.solver.Solve(&p))
}

func (d *dense) shortest(p qp.Problem) solution {
	clear(d.r)
	p.G = d.r
	return d.run(p)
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
	found := d.run(d.problem(g, q.steps.Low, q.steps.High, 0))
	if found.status != project.Done {
		return 0, found.status
	}
	copy(step, found.step)
	copy(d.step, step)
	copy(multipliers, found.onRows)
	curvature := d.curvature(step)
	for i := range d.balance {
		d.balance[i] = g[i] + d.hs[i]
	}
	return curvature, project.Done
}

// loss solves the subproblem again from its solution, so that a constraint that the error would release counts.
func (d *dense) loss(q *subproblem, e []float64) float64 {
	for i, step := range d.step {
		d.r[i], d.low[i], d.high[i] = d.balance[i]+e[i], min(q.steps.Low[i]-step, 0), max(q.steps.High[i]-step, 0)
	}
	for row := range d.rows {
		if d.all.B[row] = 0; !d.all.Equal[row] {
			d.all.B[row] = max(q.steps.B[row]-dot(d.row(row), d.step), 0)
		}
	}
	found := d.run(d.problem(d.r, d.low, d.high, 0))
	if found.status != project.Done {
		return math.Inf(1)
	}
	return max(-dot(d.r, found.step)-d.curvature(found.step)/2, 0)
}

// scale multiplies the matrix.
func (d *dense) scale(factor float64) {
	for k := range d.h {
		d.h[k] *= factor
	}
	d.factored = false
}

func (d *dense) learn(l lesson) {
	expected, found := d.curvature(l.s), dot(l.s, l.y)
	if !(expected > 0) || !finite(found/expected) {
		return
	}
	ratio := found / expected
	d.softest = min(d.softest, ratio)
	// The first lesson sets the overall scale. Later ones may only soften it: BFGS soon mends a matrix that is too
	// soft, but one that is too stiff only slowly.
	scale := 1.0
	switch {
	case d.lessons == 0 && ratio > 1:
		scale = min(ratio, farTooLong)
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

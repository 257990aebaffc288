package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// damping is the least share of its expected curvature that an update leaves along a step (Powell 1978).
const damping = 0.2

// Dense is a full matrix, learned by damped BFGS updates, with the QP solver for its subproblems.
// An iteration costs O(n^3) and the memory is O(n^2).
type Dense struct {
	*Table
	h        []float64
	factored bool
	updates  int
	solver   *qp.Solver

	// step is the latest solution, and balance the gradient for which its end would be optimal.
	step, balance    []float64
	hs, r, low, high []float64
}

// NewDense allocates a metric whose subproblems may use all of a table.
func NewDense(t *Table) *Dense {
	floats := func() []float64 { return make([]float64, t.N) }
	return &Dense{
		Table: t, h: make([]float64, t.N*t.N), solver: qp.NewSolver(t.N, len(t.All.B)),
		step: floats(), balance: floats(), hs: floats(), r: floats(), low: floats(), high: floats(),
	}
}

// Reset implements Metric.
func (d *Dense) Reset(diagonal []float64) {
	clear(d.h)
	for i, h := range diagonal {
		d.h[i*d.N+i] = h
	}
	d.factored, d.updates = false, 0
	d.solver.Reset()
}

// Entries implements Metric.
func (d *Dense) Entries() []float64 { return d.h }

// Recalled implements Metric.
func (d *Dense) Recalled() { d.updates = 1 }

func (d *Dense) run(p qp.Problem) Solution {
	for ridge := 1e-13; !d.factored && ridge < 1; ridge *= 100 {
		if d.factored = d.solver.SetMetric(d.h); !d.factored {
			for i := range d.N {
				d.h[i*d.N+i] *= 1 + ridge
			}
		}
	}
	if !d.factored {
		return Solution{Status: project.Stalled}
	}
	return SolutionOf(d.solver, d.solver.Solve(&p))
}

// Shortest finds the shortest step in the metric that meets a QP's constraints.
func (d *Dense) Shortest(p qp.Problem) Solution {
	clear(d.r)
	p.G = d.r
	return d.run(p)
}

// Curvature returns s'Hs, and leaves Hs in hs.
func (d *Dense) Curvature(s []float64) float64 {
	linalg.RowDots(d.hs, d.h, d.N, s[:d.N])
	return linalg.Dot(s, d.hs)
}

// Solve implements Metric.
func (d *Dense) Solve(g, step, multipliers []float64) (float64, project.Status) {
	d.Load()
	found := d.run(d.Problem(g, d.it.Steps.Low, d.it.Steps.High, 0))
	if found.Status != project.Done {
		return 0, found.Status
	}
	copy(step, found.Step)
	copy(d.step, step)
	copy(multipliers, found.OnRows)
	curvature := d.Curvature(step)
	for i := range d.balance {
		d.balance[i] = g[i] + d.hs[i]
	}
	return curvature, project.Done
}

// Loss solves the subproblem again from its solution, so that a constraint that the error would release counts.
func (d *Dense) Loss(e []float64) float64 {
	steps := &d.it.Steps
	for i, step := range d.step {
		d.r[i], d.low[i], d.high[i] = d.balance[i]+e[i], min(steps.Low[i]-step, 0), max(steps.High[i]-step, 0)
	}
	for row := range d.Fixed {
		if d.All.B[row] = 0; !d.All.Equal[row] {
			d.All.B[row] = max(steps.B[row]-linalg.Dot(d.Row(row), d.step), 0)
		}
	}
	found := d.run(d.Problem(d.r, d.low, d.high, 0))
	if found.Status != project.Done {
		return math.Inf(1)
	}
	return max(-linalg.Dot(d.r, found.Step)-d.Curvature(found.Step)/2, 0)
}

// Update implements Metric.
func (d *Dense) Update(_, whole bool) {
	s, y := d.it.S, d.it.Y
	expected, found := d.Curvature(s), linalg.Dot(s, y)
	if !(expected > 0) || !linalg.Finite(found/expected) {
		return
	}
	// The first update sets the overall scale. Later ones may only soften it: BFGS soon mends a matrix that is too
	// soft, but one that is too stiff only slowly.
	scale := 1.0
	switch ratio := found / expected; {
	case d.updates == 0 && ratio > 1:
		scale = min(ratio, farTooLong)
	case whole:
		scale = max(min(2*ratio, 1), damping)
	}
	d.updates++
	expected *= scale
	share := 1.0
	if found < damping*expected {
		share = (1 - damping) * expected / (expected - found)
	}
	for i := range d.r {
		d.hs[i] *= scale
		d.r[i] = share*y[i] + (1-share)*d.hs[i]
	}
	found = share*found + (1-share)*expected
	// Both factors of each term are scaled alike, which keeps the matrix symmetric to the last bit.
	linalg.Scale(scale, d.h)
	linalg.Scale(1/math.Sqrt(found), d.r)
	linalg.AddOuter(d.h, d.N, d.r, d.r)
	linalg.Scale(1/math.Sqrt(expected), d.hs)
	linalg.ScaleTo(d.r, -1, d.hs)
	linalg.AddOuter(d.h, d.N, d.r, d.hs)
	d.factored = false
}

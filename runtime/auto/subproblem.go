package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// waryShare is the share of the way to a bound that a step may go, once the model was undefined on that bound.
const waryShare = 0.9

// subproblem is the constraints, linearised at the centre, as limits on a step.
type subproblem struct {
	pattern   *project.Pattern
	steps     project.Set
	projector project.Projector
	wary      []bool
	// linear holds the entries of the linear rows alone, and weights those of a projection.
	linear, weights []float64
	// prices are multipliers of a side problem, which must not replace the centre's.
	prices []float64
}

// metric is a learned curvature H of the Lagrangian.
type metric interface {
	reset(diagonal []float64)
	// entries is the matrix or its diagonal, which may be overwritten just after a reset.
	entries() []float64
	// solve minimises g'd + d'Hd/2 over the steps, and returns d'Hd.
	solve(q *subproblem, x, g, step, multipliers []float64) (float64, project.Status)
	// learn takes in a step s from x and the change y of the gradient along it.
	learn(l lesson)
	// loss is how much of the objective a gradient that is wrong by e costs, at the latest solution.
	loss(q *subproblem, e []float64) float64
}

// lesson is a step and what it showed.
type lesson struct {
	x, g, s, y []float64
	// taken says that the centre moves by s, and whole that s is all of the subproblem's step.
	taken, whole bool
}

func newSubproblem(p *search.Problem, projector project.Projector) subproblem {
	n, rows := len(p.Low), len(p.Rows)
	return subproblem{
		pattern: &p.Pattern, projector: projector, wary: make([]bool, n),
		steps: project.Set{
			Low: make([]float64, n), High: make([]float64, n), B: make([]float64, rows), Slack: make([]float64, rows),
		},
		linear: make([]float64, len(p.Pattern.Column)), weights: make([]float64, n), prices: make([]float64, rows),
	}
}

// pose linearises the constraints at the centre, where the functions are as in at.
func (a *searcher) pose(at *search.Point) {
	for i, x := range a.x {
		low, high := a.Low[i]-x, a.High[i]-x
		if a.wary[i] {
			low, high = waryShare*low, waryShare*high
		}
		a.steps.Low[i], a.steps.High[i] = low, high
	}
	a.steps.A = at.J
	for row, c := range at.C {
		a.steps.B[row] = -c
		a.steps.Slack[row] = 1e-13 * (math.Abs(c) + a.terms(row, at.J))
	}
}

// terms is the size of a row's terms at the centre.
func (a *searcher) terms(row int, j []float64) float64 {
	sum := 0.0
	from, to := a.Pattern.Start[row], a.Pattern.Start[row+1]
	for e, i := range a.Pattern.Column[from:to] {
		sum += math.Abs(j[int(from)+e]) * (math.Abs(a.x[i]) + 1e-7*a.size[i])
	}
	return sum
}

// dropRows leaves in the subproblem only the rows of a form up to the given one.
func (a *searcher) dropRows(above model.Form) {
	copy(a.linear, a.steps.A)
	a.steps.A = a.linear
	for row, r := range a.Rows {
		if r.Form > above {
			clear(a.linear[a.Pattern.Start[row]:a.Pattern.Start[row+1]])
			a.steps.B[row], a.steps.Slack[row] = 0, 0
		}
	}
}

// nearest replaces step by the closest one that the subproblem allows, each decision measured by its size.
func (a *searcher) nearest(step []float64) project.Status {
	for i, size := range a.size {
		a.weights[i] = size * size
	}
	return a.projector.Project(step, step, a.weights, &a.steps, a.prices)
}

// addRows adds to sum the rows of j, each times its multiplier and the factor.
func (q *subproblem) addRows(sum, j, multipliers []float64, factor float64) {
	for row, multiplier := range multipliers {
		if multiplier *= factor; multiplier == 0 {
			continue
		}
		from, to := q.pattern.Start[row], q.pattern.Start[row+1]
		values := j[from:to]
		for e, i := range q.pattern.Column[from:to] {
			sum[i] += multiplier * values[e]
		}
	}
}

// along is one row of j times a step.
func (q *subproblem) along(row int, j, step []float64) float64 {
	sum := 0.0
	for e := q.pattern.Start[row]; e < q.pattern.Start[row+1]; e++ {
		sum += j[e] * step[q.pattern.Column[e]]
	}
	return sum
}

// dot adds in one fixed order on every machine, which gonum's assembly does not promise.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func addScaled(sum []float64, factor float64, a []float64) {
	for i, value := range a {
		sum[i] += factor * value
	}
}

func square(x float64) float64 { return x * x }

func finite(x float64) bool { return !math.IsNaN(x - x) }

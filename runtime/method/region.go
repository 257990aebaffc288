package method

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// Projection is one of Box, Row, Separable and Polyhedron. They are functions so that a solver links only its own.
type Projection func(p *search.Problem) (region, error)

// region is the box cut by some of a problem's rows.
type region interface {
	// rows lists, in order, the rows that it holds.
	rows() []int
	// reset forgets all warm starts.
	reset()
	// load takes up the problem's present data, or returns a row that no longer suits it.
	load() (row int, fit bool)
	// follow gives a region that is only local the sample at x.
	follow(x []float64, point *search.Point)
	// project writes the point nearest to y into x, and its own rows' multipliers.
	project(x, y, weight, multipliers []float64) project.Status
}

// Box projects on the bounds alone.
func Box(p *search.Problem) (region, error) { return &box{problem: p}, nil }

// box also lends its defaults to the other regions.
type box struct {
	problem *search.Problem
	held    []int
}

func (b *box) rows() []int { return b.held }

func (*box) reset() {}

func (*box) load() (int, bool) { return 0, true }

func (*box) follow([]float64, *search.Point) {}

func (b *box) project(x, y, _, _ []float64) project.Status {
	low, high := b.problem.Low, b.problem.High
	for i, v := range y {
		x[i] = min(max(v, low[i]), high[i])
		if math.IsNaN(v) {
			return project.Stalled
		}
	}
	return project.Done
}

// plainRows lists the rows that hold no statistic.
func plainRows(p *search.Problem) []int {
	var rows []int
	for row := range p.Rows {
		if p.Rows[row].Form != model.Statistical {
			rows = append(rows, row)
		}
	}
	return rows
}

// Row projects on the bounds and one linear row, by the procedure of Rockafellar and Wets.
func Row(p *search.Problem) (region, error) { return newFlat(p, project.NewRow) }

// Polyhedron projects on the bounds and any linear rows.
func Polyhedron(p *search.Problem) (region, error) { return newFlat(p, project.NewPolyhedron) }

// flat is a region of linear rows.
type flat struct {
	box
	projector project.Projector
	set       project.Set
	found     []float64
	origin    []float64
	point     *search.Point
}

func newFlat(p *search.Problem, newProjector func(int, *project.Pattern) (project.Projector, error)) (region, error) {
	rows := plainRows(p)
	if len(rows) == 0 {
		return Box(p)
	}
	pattern := &project.Pattern{Start: []int32{0}}
	for _, row := range rows {
		if p.Rows[row].Form != linear {
			return nil, errors.New("this projection takes linear constraints only; the methods auto and rqp take others")
		}
		appendRow(pattern, p, row)
	}
	projector, err := newProjector(len(p.Low), pattern)
	if err != nil {
		return nil, err
	}
	return &flat{
		box: box{p, rows}, projector: projector, found: vector(len(rows)), origin: vector(len(p.Low)), point: p.NewPoint(),
		set: project.Set{A: vector(len(pattern.Column)), B: vector(len(rows)), Halt: p.Overdue},
	}, nil
}

// appendRow adds one of a problem's rows to a pattern, with further columns.
func appendRow(pattern *project.Pattern, p *search.Problem, row int, further ...int32) {
	pattern.Column = append(pattern.Column, p.Pattern.Column[p.Pattern.Start[row]:p.Pattern.Start[row+1]]...)
	pattern.Column = append(pattern.Column, further...)
	pattern.Start = append(pattern.Start, int32(len(pattern.Column)))
	pattern.Equal = append(pattern.Equal, isEqual(p, row))
}

func (f *flat) reset() { f.projector.Reset() }

// load reads the rows at the point of the box nearest to zero, where their right sides suffer least from rounding.
func (f *flat) load() (int, bool) {
	p := f.problem
	clear(f.origin)
	f.box.project(f.origin, f.origin, nil, nil)
	p.Constrain(f.origin, f.point)
	f.set.Low, f.set.High = p.Low, p.High
	a := f.set.A
	for k, row := range f.held {
		a, f.set.B[k] = linearise(a, p, row, f.origin, f.point)
	}
	return 0, true
}

// linearise writes a row's gradient at x into the front of a. It returns the rest of a, and the row's right side.
func linearise(a []float64, p *search.Problem, row int, x []float64, point *search.Point) (rest []float64, side float64) {
	from, to := p.Pattern.Start[row], p.Pattern.Start[row+1]
	for k := from; k < to; k++ {
		side += point.J[k] * x[p.Pattern.Column[k]]
	}
	return a[copy(a, point.J[from:to]):], side - point.C[row]
}

func (f *flat) project(x, y, weight, multipliers []float64) project.Status {
	status := f.projector.Project(x, y, weight, &f.set, f.found)
	for k, row := range f.held {
		multipliers[row] = f.found[k]
	}
	return status
}

// Separable projects on the bounds and one inequality that is a sum of convex terms, each in one decision.
func Separable(p *search.Problem) (region, error) {
	rows := plainRows(p)
	if len(rows) == 0 {
		return Box(p)
	}
	if len(rows) > 1 || p.Rows[rows[0]].Form > model.Separable || isEqual(p, rows[0]) {
		return nil, errors.New("this projection takes one separable inequality only; the methods auto and rqp take others")
	}
	if row := p.Rows[rows[0]]; !row.Convex {
		cause := "it is not proved so"
		if row.Unmet != "" {
			cause = "the data breaks " + row.Unmet
		}
		return nil, fmt.Errorf("projection needs a convex constraint, and %s; the methods auto and rqp do not", cause)
	}
	return &curved{box: box{p, rows}, projector: project.NewSeparable(len(p.Low)), point: p.NewPoint()}, nil
}

// curved is a region of one separable convex row.
type curved struct {
	box
	projector *project.Separable
	point     *search.Point
}

func (c *curved) reset() { c.projector.Reset() }

func (c *curved) load() (int, bool) { return c.held[0], c.problem.Rows[c.held[0]].Convex }

func (c *curved) project(x, y, weight, multipliers []float64) (status project.Status) {
	multipliers[c.held[0]], status = c.projector.Project(x, y, weight, c.problem.Low, c.problem.High, c)
	return status
}

// Evaluate implements project.Function.
func (c *curved) Evaluate(x, gradient []float64) float64 {
	row, pattern := c.held[0], &c.problem.Pattern
	c.problem.Constrain(x, c.point)
	clear(gradient)
	for k := pattern.Start[row]; k < pattern.Start[row+1]; k++ {
		gradient[pattern.Column[k]] = c.point.J[k]
	}
	return c.point.C[row]
}

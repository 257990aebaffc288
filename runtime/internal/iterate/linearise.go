package iterate

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// toBoundary is the fraction of the way to a bound that a step may go, once the model was undefined on that bound.
const toBoundary = 0.9

// Linearisation is the constraints, linearised at the centre, as limits on a step.
type Linearisation struct {
	Steps     project.Set
	Projector project.Projector
	// Weights are those of a projection. Prices are multipliers of a side problem, which must not replace the centre's.
	Weights, Prices []float64

	// interior marks the decisions that are kept off their bounds.
	interior []bool
	// linear holds the entries of the linear rows alone.
	linear []float64
	sizing sizing
}

func (l *Linearisation) allocate(p *search.Problem) (err error) {
	n, rows := len(p.Low), len(p.Rows)
	if l.Projector, err = project.NewPolyhedron(n, &p.Pattern); err != nil {
		return err
	}
	floats := func(size int) []float64 { return arena.Dense[float64](p.Arena, size) }
	l.Steps = project.Set{Low: floats(n), High: floats(n), B: floats(rows), Slack: floats(rows), Halt: p.Overdue, Team: p.Team}
	l.interior, l.linear, l.Weights, l.Prices = make([]bool, n), floats(len(p.Pattern.Column)), floats(n), floats(rows)
	return nil
}

// Pose linearises the constraints at the centre, where the functions are as in at.
func (it *Iterate) Pose(at *search.Point) {
	it.Team.Sum((*boxing)(it), len(it.X))
	it.Steps.A = at.J
	for row, c := range at.C {
		it.Steps.B[row] = -c
		it.Steps.Slack[row] = 1e-13 * (math.Abs(c) + it.terms(row, at.J))
	}
}

// boxing is the loop that turns the bounds into limits on a step.
type boxing Iterate

func (it *boxing) Over(from, to int) team.Sums {
	x, low, high := it.X[from:to], it.Steps.Low[from:to], it.Steps.High[from:to]
	linalg.AxpyTo(low, -1, x, it.Low[from:to])
	linalg.AxpyTo(high, -1, x, it.High[from:to])
	for i, interior := range it.interior[from:to] {
		if interior {
			low[i], high[i] = toBoundary*low[i], toBoundary*high[i]
		}
	}
	return team.Sums{}
}

// row returns a row's decisions and its entries of j.
func (it *Iterate) row(row int, j []float64) ([]int32, []float64) {
	from, to := it.Pattern.Start[row], it.Pattern.Start[row+1]
	return it.Pattern.Column[from:to], j[from:to]
}

// terms is the size of a row's terms at the centre.
func (it *Iterate) terms(row int, j []float64) float64 {
	columns, values := it.row(row, j)
	it.sizing = sizing{columns, values, it.X, it.Size}
	return it.Team.Sum(&it.sizing, len(columns))[0]
}

// sizing is the loop of terms.
type sizing struct {
	columns         []int32
	values, x, size []float64
}

func (s *sizing) Over(from, to int) team.Sums {
	sum, values, x, size := 0.0, s.values[from:to], s.x, s.size
	for e, i := range s.columns[from:to] {
		sum += math.Abs(values[e]) * (math.Abs(x[i]) + 1e-7*size[i])
	}
	return team.Sums{sum}
}

// dropRows leaves in the linearisation only the rows of a form up to the given one.
func (it *Iterate) dropRows(above model.Form) {
	copy(it.linear, it.Steps.A)
	it.Steps.A = it.linear
	for row, r := range it.Rows {
		if r.Form > above {
			_, values := it.row(row, it.linear)
			clear(values)
			it.Steps.B[row], it.Steps.Slack[row] = 0, 0
		}
	}
}

// Nearest replaces step by the closest one that the linearisation allows, each decision measured by its size.
func (it *Iterate) Nearest(step []float64) project.Status {
	for i, size := range it.Size {
		it.Weights[i] = size * size
	}
	return it.Projector.Project(step, step, it.Weights, &it.Steps, it.Prices)
}

// AddRows adds to sum the rows of j, each times its multiplier and the factor.
func (it *Iterate) AddRows(sum, j, multipliers []float64, factor float64) {
	for row, multiplier := range multipliers {
		if multiplier != 0 {
			columns, values := it.row(row, j)
			linalg.SparseAxpy(factor*multiplier, columns, values, sum)
		}
	}
}

// Along is one row of j times a step.
func (it *Iterate) Along(row int, j, step []float64) float64 {
	columns, values := it.row(row, j)
	return linalg.SparseDot(columns, values, step)
}

// KeepOffBounds keeps later steps off the bounds on which the trial point was undefined, and reports whether any are new.
func (it *Iterate) KeepOffBounds() bool {
	found := false
	for _, culpritsOnly := range [...]bool{true, false} {
		for i, x := range it.Candidate {
			landed := it.S[i] != 0 && (x == it.Low[i] || x == it.High[i])
			if landed && !it.interior[i] && (!culpritsOnly || !linalg.Finite(it.Trial.G[i])) {
				it.interior[i], found = true, true
			}
		}
		if found {
			return true
		}
	}
	return false
}

// Widened turns a gap over the steps allowed into one over the whole box, by convexity.
func (it *Iterate) Widened(gap float64) float64 {
	if slices.Contains(it.interior, true) {
		return gap / toBoundary
	}
	return gap
}

// cancelled is the share of its terms below which a slope of the Lagrangian is the multipliers' rounding.
const cancelled = 1e-9

// Reduce sets slopes to the Lagrangian's gradient at the centre, with zeros where the rows' prices cancel the objective's.
func (it *Iterate) Reduce(slopes []float64) {
	terms := it.Y
	for i, g := range it.Here.G {
		slopes[i], terms[i] = g, math.Abs(g)
	}
	for row, multiplier := range it.Multipliers {
		columns, values := it.row(row, it.Here.J)
		for e := 0; multiplier != 0 && e < len(columns); e++ {
			slopes[columns[e]] += multiplier * values[e]
			terms[columns[e]] += math.Abs(multiplier * values[e])
		}
	}
	for i, slope := range slopes {
		if math.Abs(slope) <= cancelled*terms[i] {
			slopes[i] = 0
		}
	}
}

package bundle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// ofObjective is the row of a cut of the objective.
const ofObjective = -1

// cuts is a bundle of tangent planes on the sample. Those of convex functions lie below them everywhere.
type cuts struct {
	*sqp.Table
	it     *iterate.Iterate
	norm   norm
	list   []cut
	slopes []float64
	clock  int
	probed []float64    // the latest point probed
	found  sqp.Solution // for the latest level
	// sum and terms check its proof.
	sum, terms []float64
}

// norm measures steps, and finds the shortest that meets a QP's constraints.
type norm interface {
	Curvature(s []float64) float64
	Shortest(p qp.Problem) sqp.Solution
}

type cut struct {
	row   int
	value float64 // at the centre
	used  int     // when it was made or last bound a step
}

func newCuts(it *iterate.Iterate, t *sqp.Table, n norm) *cuts {
	room := len(t.All.B) - t.Fixed
	c := &cuts{Table: t, it: it, norm: n, list: make([]cut, 0, room), slopes: make([]float64, room*t.N)}
	linalg.Resize(t.N, &c.probed, &c.sum, &c.terms)
	return c
}

// Touch implements search.Toucher, for as many cuts as a proof at kinks is all but sure to take.
func (c *cuts) Touch() {
	entries := min(cap(c.list), c.N/2) * c.N
	arena.Touch(c.slopes[:entries])
	arena.Touch(c.All.A[:c.Fixed*c.N+entries])
}

// Clear implements iterate.Cuts.
func (c *cuts) Clear() { c.list, c.probed[0] = c.list[:0], math.NaN() }

// dropNear removes the objective's cuts that pass above a level at the centre.
func (c *cuts) dropNear(level float64) {
	kept := 0
	for k, cut := range c.list {
		if cut.row != ofObjective || cut.value <= level {
			c.list[kept] = cut
			copy(c.slope(kept), c.slope(k))
			kept++
		}
	}
	c.list, c.probed[0] = c.list[:kept], math.NaN()
}

func (c *cuts) slope(k int) []float64 { return c.slopes[k*c.N : (k+1)*c.N] }

// claim returns a free place, or else that of the cut longest unused.
func (c *cuts) claim(row int) int {
	k := len(c.list)
	if k < cap(c.list) {
		c.list = c.list[:k+1]
	} else {
		k = 0
		for other := range c.list {
			if c.list[other].used < c.list[k].used {
				k = other
			}
		}
	}
	c.clock++
	c.list[k] = cut{row: row, used: c.clock}
	return k
}

// slide moves a cut's value along a step, and lowers it by what rounding may have added.
func (c *cuts) slide(k int, step []float64, sign float64) {
	size := math.Abs(c.list[k].value) + linalg.AbsDot(c.slope(k), step)
	c.list[k].value += sign*linalg.Dot(c.slope(k), step) - 1e-15*size
}

// Shift implements iterate.Cuts.
func (c *cuts) Shift(step []float64) {
	for k := range c.list {
		c.slide(k, step, 1)
	}
}

// convex reports whether a row can be cut.
func (c *cuts) convex(row int) bool { return c.it.Rows[row].Convex || !c.it.NonconvexRows }

// Add implements iterate.Cuts.
func (c *cuts) Add(at *search.Point, step []float64) {
	it, added := c.it, 0
	for row := 0; it.Nonlinear && row < len(it.Rows) && added <= c.N; row++ {
		if it.Rows[row].Form == model.Linear || !c.convex(row) || it.Pattern.Equal[row] || at.C[row] < 0 && it.Multipliers[row] == 0 {
			continue
		}
		k := c.claim(row)
		slope := c.slope(k)
		clear(slope)
		for e := it.Pattern.Start[row]; e < it.Pattern.Start[row+1]; e++ {
			slope[it.Pattern.Column[e]] = at.J[e]
		}
		c.list[k].value = at.C[row]
		c.slide(k, step, -1)
		added++
	}
	k := c.claim(ofObjective)
	slope := c.slope(k)
	copy(slope, at.G)
	for row := 0; it.NonconvexRows && row < len(it.Rows); row++ {
		for e := it.Pattern.Start[row]; !c.convex(row) && e < it.Pattern.Start[row+1]; e++ {
			slope[it.Pattern.Column[e]] += it.Multipliers[row] * (at.J[e] - it.Here.J[e])
		}
	}
	c.list[k].value = at.F + c.rowCurvature(at, step)
	c.slide(k, step, -1)
	if !it.WhollyConvex { // a tangent above the centre is as far from the truth as one that much below (Kiwiel 1985)
		c.list[k].value = it.Here.F - math.Abs(it.Here.F-c.list[k].value)
	}
}

// rowCurvature is what the curvature of the nonconvex rows costs over a step. They stay linearised at the centre.
func (c *cuts) rowCurvature(at *search.Point, step []float64) float64 {
	it, sum := c.it, 0.0
	for row := 0; it.NonconvexRows && row < len(it.Rows); row++ {
		if !c.convex(row) {
			sum += it.Multipliers[row] * (at.C[row] - it.Here.C[row] - it.Along(row, it.Here.J, step))
		}
	}
	return sum
}

// ToRows implements iterate.Cuts.
func (c *cuts) ToRows() project.Status {
	status := c.toLevel(math.Inf(1), nil)
	if status == project.Empty {
		c.dual(c.it.Multipliers)
	}
	return status
}

// toLevel finds the shortest step after which no cut of the objective, plus a gradient's error, is above the level, and
// no cut of a row above zero. An infinite level asks only for the second.
func (c *cuts) toLevel(level float64, wrong []float64) project.Status {
	it := c.it
	it.Pose(it.Here)
	c.Load()
	for k, cut := range c.list {
		at := c.Fixed + k
		row := c.Row(at)
		copy(row, c.slope(k))
		c.All.B[at], c.All.Slack[at] = -cut.value, 0
		switch {
		case cut.row != ofObjective:
			c.All.Slack[at] = it.Band[cut.row] / 100
		case math.IsInf(level, 1):
			clear(row)
			c.All.B[at] = 0
		default:
			c.All.B[at] += level
			linalg.Axpy(1, wrong, row)
		}
	}
	c.found = c.norm.Shortest(c.Problem(nil, it.Steps.Low, it.Steps.High, len(c.list)))
	if c.found.Status == project.Stalled || c.found.Status == project.Empty && !c.cancels() {
		return project.Stalled
	}
	c.clock++
	for k := range c.list {
		if c.found.OnRows[c.Fixed+k] != 0 {
			c.list[k].used = c.clock
		}
	}
	copy(it.Step, c.found.Step)
	return c.found.Status
}

// cancels reports whether the slopes in the proof of an empty level set add up to nothing. The QP judges that in its
// norm, in which a direction that the metric holds to be very stiff does not count.
func (c *cuts) cancels() bool {
	const rounding = 1e-7
	it, sum, terms := c.it, c.sum, c.terms
	copy(sum, c.found.OnBounds)
	clear(terms)
	for at, multiplier := range c.found.OnRows[:c.Fixed+len(c.list)] {
		for i := 0; multiplier != 0 && i < c.N; i++ {
			term := multiplier * c.Row(at)[i]
			sum[i], terms[i] = sum[i]+term, terms[i]+math.Abs(term)
		}
	}
	left, whole := 0.0, 0.0
	for i, x := range it.X {
		extent := max(it.Size[i], math.Abs(x))
		if whole += terms[i] * extent; math.Abs(sum[i]) > rounding*terms[i] && it.Low[i] < it.High[i] {
			left += math.Abs(sum[i]) * extent
		}
	}
	return left <= rounding*rounding*whole
}

// dual reads the proof of an empty level set. It writes the rows' multipliers, and returns how far above the level the
// cuts hold the objective; or false, if the rows conflict whatever the objective.
func (c *cuts) dual(multipliers []float64) (margin float64, ok bool) {
	copy(multipliers, c.found.OnRows)
	weight := 0.0
	for k, cut := range c.list {
		if multiplier := c.found.OnRows[c.Fixed+k]; cut.row == ofObjective {
			weight += multiplier
		} else {
			multipliers[cut.row] += multiplier
		}
	}
	if weight == 0 {
		return 0, false
	}
	margin = -linalg.Dot(c.found.OnRows, c.All.B)
	for i, mu := range c.found.OnBounds {
		if mu > 0 {
			margin -= mu * c.it.Steps.High[i]
		} else if mu < 0 {
			margin -= mu * c.it.Steps.Low[i]
		}
	}
	linalg.Scale(1/weight, multipliers)
	return max(margin/weight, 0), true
}

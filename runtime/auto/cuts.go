package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// ofObjective is the row of a cut of the objective.
const ofObjective = -1

// cuts is a bundle of tangent planes on the stage's sample. Those of convex functions lie below them everywhere.
type cuts struct {
	*table
	list   []cut
	slopes []float64
	clock  int
	// tilts are the replicates' errors of the gradient.
	tilts  []float64
	ruler  ruler
	probed []float64 // the latest point probed
	found  solution  // for the latest level
}

// ruler measures steps, and finds the shortest that meets a QP's constraints.
type ruler interface {
	curvature(s []float64) float64
	shortest(p qp.Problem) solution
}

func newCuts(t *table, r ruler) *cuts {
	room := len(t.all.B) - t.rows
	return &cuts{table: t, list: make([]cut, 0, room), slopes: make([]float64, room*t.n), tilts: make([]float64, replicates*t.n), ruler: r, probed: make([]float64, t.n)}
}

type cut struct {
	row   int
	value float64 // at the centre
	used  int     // when it was made or last bound a step
}

// clear and shift do nothing where a model has no cuts.
func (c *cuts) clear() {
	if c != nil {
		c.list, c.probed[0] = c.list[:0], math.NaN()
	}
}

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

func (c *cuts) slope(k int) []float64 { return c.slopes[k*c.n : (k+1)*c.n] }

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
	change, size := 0.0, math.Abs(c.list[k].value)
	for i, slope := range c.slope(k) {
		change += slope * step[i]
		size += math.Abs(slope * step[i])
	}
	c.list[k].value += sign*change - 1e-15*size
}

// shift follows the centre along a step.
func (c *cuts) shift(step []float64) {
	for k := 0; c != nil && k < len(c.list); k++ {
		c.slide(k, step, 1)
	}
}

// addCuts adds the tangents at the end of a step from the centre.
func (a *searcher) addCuts(at *search.Point, step []float64) {
	c, added := a.cuts, 0
	for row := 0; a.nonlinear && row < len(a.Rows) && added <= c.n; row++ {
		r := a.Rows[row]
		if r.Form == model.Linear || !r.Convex || a.Pattern.Equal[row] || at.C[row] < 0 && a.multipliers[row] == 0 {
			continue
		}
		k := c.claim(row)
		slope := c.slope(k)
		clear(slope)
		for e := a.Pattern.Start[row]; e < a.Pattern.Start[row+1]; e++ {
			slope[a.Pattern.Column[e]] = at.J[e]
		}
		c.list[k].value = at.C[row]
		c.slide(k, step, -1)
		added++
	}
	k := c.claim(ofObjective)
	slope := c.slope(k)
	copy(slope, at.G)
	for row := 0; a.bent && row < len(a.Rows); row++ {
		for e := a.Pattern.Start[row]; !a.Rows[row].Convex && e < a.Pattern.Start[row+1]; e++ {
			slope[a.Pattern.Column[e]] += a.multipliers[row] * (at.J[e] - a.here.J[e])
		}
	}
	c.list[k].value = at.F + a.bending(at, step)
	c.slide(k, step, -1)
	if !a.convex { // a tangent above the centre is as far from the truth as one that much below
		c.list[k].value = a.here.F - math.Abs(a.here.F-c.list[k].value)
	}
}

func (a *searcher) cutHere() {
	clear(a.s)
	a.addCuts(a.here, a.s)
}

// bending is what the curvature of the rows that cannot be cut costs over a step. They stay linearised at the centre.
func (a *searcher) bending(at *search.Point, step []float64) float64 {
	sum := 0.0
	for row := 0; a.bent && row < len(a.Rows); row++ {
		if !a.Rows[row].Convex {
			sum += a.multipliers[row] * (at.C[row] - a.here.C[row] - a.along(row, a.here.J, step))
		}
	}
	return sum
}

// toLevel finds the shortest step after which no cut of the objective, plus tilt, is above the level, and no cut of
// a row above zero. An infinite level asks only for the second.
func (a *searcher) toLevel(level float64, tilt []float64) project.Status {
	c := a.cuts
	a.pose(a.here)
	c.load(&a.subproblem)
	for k, cut := range c.list {
		at := c.rows + k
		row := c.row(at)
		copy(row, c.slope(k))
		c.all.B[at], c.all.Slack[at] = -cut.value, 0
		switch {
		case cut.row != ofObjective:
			c.all.Slack[at] = a.band[cut.row] / 100
		case math.IsInf(level, 1):
			clear(row)
			c.all.B[at] = 0
		default:
			c.all.B[at] += level
			addScaled(row, 1, tilt)
		}
	}
	if c.found = c.ruler.shortest(c.problem(nil, a.steps.Low, a.steps.High, len(c.list))); c.found.status == project.Stalled {
		return project.Stalled
	}
	c.clock++
	for k := range c.list {
		if c.found.onRows[c.rows+k] != 0 {
			c.list[k].used = c.clock
		}
	}
	copy(a.step, c.found.step)
	return c.found.status
}

// proof reads an empty level set. It writes the rows' multipliers, and returns how far above the level the cuts
// hold the objective; or false, if the rows conflict whatever the objective.
func (a *searcher) proof(multipliers []float64) (margin float64, ok bool) {
	c := a.cuts
	copy(multipliers, c.found.onRows)
	weight := 0.0
	for k, cut := range c.list {
		if multiplier := c.found.onRows[c.rows+k]; cut.row == ofObjective {
			weight += multiplier
		} else {
			multipliers[cut.row] += multiplier
		}
	}
	if weight == 0 {
		return 0, false
	}
	margin = -dot(c.found.onRows, c.all.B)
	for i, mu := range c.found.onBounds {
		if mu > 0 {
			margin -= mu * a.steps.High[i]
		} else if mu < 0 {
			margin -= mu * a.steps.Low[i]
		}
	}
	for row := range multipliers {
		multipliers[row] /= weight
	}
	return max(margin/weight, 0), true
}

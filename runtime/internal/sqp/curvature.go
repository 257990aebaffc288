package sqp

import (
	"errors"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// The directions kept are at most the decisions, and at least fewestDirections; between those, curvatureEntries
	// bounds their memory.
	curvatureEntries, fewestDirections = 1 << 18, 16
	// tierGrowth is the factor between the numbers of directions that the model is laid out for.
	tierGrowth = 3
	// modelAccuracy is the relative gap to which the model is solved.
	modelAccuracy = 0.02
)

// curvature is a quadratic model that holds only what was measured. It starts with no curvature, and takes each secant
// pair by a symmetric rank-one update. That keeps it below the true Hessian of a convex quadratic, whatever the
// directions (it is the Nyström approximation; Gittens and Mahoney 2016), so it promises too much and never too little.
type curvature struct {
	it *iterate.Iterate
	// qp has a weighted row for each direction, after those of the constraints.
	qp     interior.QP
	solver interior.Solver
	// count is the number of directions, and room the most.
	count, room int
	// stiffest is the largest ratio of a measured curvature to the preconditioner's.
	stiffest float64
	fresh    []float64 // the part of a change of the gradient that the model did not expect
}

func (c *curvature) allocate(it *iterate.Iterate) error {
	n, q := len(it.Low), &c.qp
	c.it, c.room, c.fresh = it, min(n, max(fewestDirections, curvatureEntries/n)), make([]float64, n)
	q.Size(n, it.Pattern.Equal)
	rows, entries := len(it.Rows), len(it.Pattern.Column)
	q.Gradients.Start = append(make([]int32, 0, rows+c.room+1), 0)
	q.Gradients.Start = append(q.Gradients.Start, it.Pattern.Start[min(1, len(it.Pattern.Start)):]...)
	q.Gradients.Column = append(make([]int32, 0, entries+n*c.room), it.Pattern.Column...)
	for range c.room {
		for j := range int32(n) {
			q.Gradients.Column = append(q.Gradients.Column, j)
		}
		q.Gradients.EndRow()
	}
	q.Gradients.Value, q.Weights = make([]float64, len(q.Gradients.Column)), make([]float64, c.room)
	for j := range int32(n) {
		q.Hessian.Add(j, j, 0)
	}
	// Laying out every tier once leaves the workspace large enough for any.
	for directions := c.room; ; directions = (directions - 1) / tierGrowth {
		if !c.layOut(directions) {
			return errors.New("the constraints tie the decisions together too densely to measure the curvature within them")
		}
		if directions <= 2*tierGrowth {
			return nil
		}
	}
}

// layOut shapes the QP for the smallest tier that has so many directions.
func (c *curvature) layOut(directions int) bool {
	tier := c.room
	for tier > 2*tierGrowth && (tier-1)/tierGrowth >= directions {
		tier = (tier - 1) / tierGrowth
	}
	q, rows := &c.qp, len(c.it.Rows)
	q.Gradients.Start, q.Weights = q.Gradients.Start[:rows+tier+1], q.Weights[:tier]
	end := q.Gradients.Start[rows+tier]
	q.Gradients.Column, q.Gradients.Value = q.Gradients.Column[:end], q.Gradients.Value[:end]
	return c.solver.Load(&q.Programme, linalg.Budget{Entries: 1 << 28, Work: 1e12})
}

func (c *curvature) clear() {
	clear(c.qp.Weights[:c.room])
	clear(c.qp.Gradients.Value[len(c.it.Pattern.Column):cap(c.qp.Gradients.Value)][:c.count*len(c.fresh)])
	c.count, c.stiffest = 0, 0
	c.layOut(0)
}

func (c *curvature) direction(k int) []float64 {
	_, values := c.qp.Gradients.Row(len(c.it.Rows) + k)
	return values
}

// along returns s'Hs.
func (c *curvature) along(s []float64) float64 {
	sum := 0.0
	for k, weight := range c.qp.Weights[:c.count] {
		sum += weight * linalg.Square(linalg.Dot(c.direction(k), s))
	}
	return sum
}

// update takes in the iterate's secant pair, and reports whether it showed more curvature than the model had. h is the
// preconditioner.
func (c *curvature) update(h []float64) bool {
	s, y := c.it.S, c.it.Y
	copy(c.fresh, y)
	for k, weight := range c.qp.Weights[:c.count] {
		linalg.Axpy(-weight*linalg.Dot(c.direction(k), s), c.direction(k), c.fresh)
	}
	bend, extra := linalg.Dot(s, y), linalg.Dot(s, c.fresh)
	if c.count == c.room || !(bend > 0 && extra > 0.05*bend) {
		return false
	}
	whole, part := 0.0, 0.0
	for i, stiffness := range h {
		whole, part = whole+y[i]*y[i]/stiffness, part+c.fresh[i]*c.fresh[i]/stiffness
	}
	// Noise over a small product would pass for a curvature far above any that was seen.
	if c.stiffest = max(c.stiffest, whole/bend); c.count == len(c.qp.Weights) {
		c.layOut(c.count + 1)
	}
	copy(c.direction(c.count), c.fresh)
	c.qp.Weights[c.count] = 1 / max(extra, part/(4*c.stiffest))
	c.count++
	return true
}

// minimise sets the iterate's Step to the best within the linearised constraints, for the gradient g and with a share
// of the preconditioner h added to the model. It returns an upper limit on the gain, good to a share of scale.
func (c *curvature) minimise(g, h []float64, share, scale float64) (gain float64, ok bool) {
	it, q := c.it, &c.qp
	it.Pose(it.Here)
	copy(q.Low, it.Steps.Low)
	copy(q.High, it.Steps.High)
	copy(q.Gradients.Value, it.Here.J)
	copy(q.Cost, g)
	for row, right := range it.Steps.B { // the centre counts as feasible
		if q.Right[row] = max(right, 0); q.Equal[row] {
			q.Right[row] = 0
		}
	}
	for i, stiffness := range h {
		q.Hessian.Value[i] = share * stiffness
	}
	q.Constant = -scale
	clear(it.Step)
	r := c.solver.Solve(it.Step, modelAccuracy, false, c)
	copy(it.Step, c.solver.Z)
	gain = max(-r.Objective-scale, 0) + r.Gap
	return gain, r.Status == interior.Solved && !math.IsNaN(gain)
}

// Next and Halted implement interior.Monitor.
func (c *curvature) Next([]float64, float64, float64) bool { return !c.it.Halted() }
func (c *curvature) Halted() bool                          { return c.it.Halted() }

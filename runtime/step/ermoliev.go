package step

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/running"
)

// Ermoliev is the rule of Ermoliev, Leonardi and Vira (1981). It compares the mean sampled objective of two
// consecutive blocks of K moves, and halves the step size if the fall is within the standard error of their difference.
//
// The robust form also halves on a rise, which is how overshooting shows, and doubles K with each halving.
type Ermoliev struct {
	// K is the length of the first blocks. The default is 20.
	K int
}

// Control implements Rule.
func (r Ermoliev) Control(_ int, paper bool) (Control, error) {
	var err error
	return &ermoliev{first: option(&err, "k of ermoliev", float64(r.K), 20, 0, math.Inf(1)), paper: paper}, err
}

type ermoliev struct {
	first float64
	paper bool

	length       float64
	older, newer running.Moments
}

func (c *ermoliev) Reset(float64) {
	c.length, c.older, c.newer = c.first, running.Moments{}, running.Moments{}
}

func (c *ermoliev) Next(m *Move) float64 {
	c.newer.Add(m.Objective)
	if c.newer.Count < c.length {
		return m.Rho
	}
	older, newer := c.older, c.newer
	c.older, c.newer = newer, running.Moments{}
	if older.Count == 0 {
		return m.Rho
	}
	fall := older.Mean - newer.Mean
	if c.paper {
		fall = math.Abs(fall)
	}
	if fall > math.Sqrt(older.MeanVariance()+newer.MeanVariance()) {
		return m.Rho
	}
	c.older = running.Moments{}
	if !c.paper {
		c.length *= 2
	}
	return m.Rho / 2
}

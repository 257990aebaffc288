package step

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/running"
)

// Pflug is the rule of Pflug (1983), algorithms 4.1 (T = 0) and 4.2 (T > 0). It halves the step size once the
// search looks stationary, which is when the mean of
//
//	Turn − 1.5·Probe
//
// over a window of moves is below zero by T standard errors. A mean as far above zero starts a new window.
//
// The paper tests from the second move on, and then often halves without end; its algorithm 4.1 never drops old moves.
// The robust form waits for K moves, doubles K with each halving, and decides by the mean's sign after 4K moves.
type Pflug struct {
	// T is the width of the undecided band, in standard errors. The default is 0.
	T float64
	// K is the least length of the first window. The default is 10; in the paper form 2.
	K int
}

// Control implements Rule.
func (r Pflug) Control(_ int, paper bool) (Control, error) {
	standard := 10.0
	if paper {
		standard = 2
	}
	var err error
	return &pflug{
		band:  option(&err, "t of pflug", r.T, 0, 0, math.Inf(1)),
		first: option(&err, "k of pflug", float64(r.K), standard, 0, math.Inf(1)),
		paper: paper,
	}, err
}

type pflug struct {
	band, first float64
	paper       bool

	least  float64
	window running.Moments
	// paired says that the move before had the same step size.
	paired bool
}

func (*pflug) NeedsProbe() {}

func (c *pflug) Reset(float64) { c.least, c.window, c.paired = c.first, running.Moments{}, false }

func (c *pflug) Next(m *Move) float64 {
	if !c.paired {
		c.paired = true
		return m.Rho
	}
	c.window.Add(m.Turn - 1.5*m.Probe)
	if c.window.Count < c.least {
		return m.Rho
	}
	band := c.band * math.Sqrt(c.window.MeanVariance())
	if !c.paper && c.window.Count >= 4*c.least {
		band = 0
	}
	switch {
	case c.window.Mean <= -band:
		c.window, c.paired = running.Moments{}, false
		if !c.paper {
			c.least *= 2
		}
		return m.Rho / 2
	case c.window.Mean >= band && (!c.paper || c.band > 0):
		c.window = running.Moments{}
	}
	return m.Rho
}

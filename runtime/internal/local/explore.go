package local

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
)

const (
	maxEscapes = 24
	// otherStarts is how many further starts a model gets.
	otherStarts = 3
)

// Explorer runs a solver on a model that is not convex.
type Explorer struct {
	*Plateaus
	saddles saddles
	best    *iterate.Bookmark
}

// NewExplorer allocates an explorer.
func NewExplorer(it *iterate.Iterate) *Explorer {
	n := len(it.Low)
	return &Explorer{NewPlateaus(it), saddles{make([]float64, n), make([]float64, n)}, it.NewBookmark()}
}

// Look searches round the centre, and returns Improved after moving to a better point.
func (e *Explorer) Look() saa.Ending {
	if end := e.Leave(); end != saa.Settled {
		return end
	}
	least := 2*e.it.Wanted() + 3*e.it.Noise.Objective
	if end := e.saddles.leave(e.it, least); end != saa.Settled {
		return end
	}
	return escape(e.it, least)
}

// Settle solves again from any better point near the solution that a certificate is for, until there is none.
func (e *Explorer) Settle(solver saa.Solver, goal saa.Goal, c saa.Certificate) saa.Certificate {
	for escapes := 0; c.Ending <= saa.Stalled; escapes++ {
		switch end := e.Look(); {
		case end == saa.Settled:
			return c
		case end != saa.Improved:
			return saa.Ended(end)
		case escapes == maxEscapes:
			return saa.Ended(saa.Stalled)
		}
		c = solver.Solve(goal)
	}
	return c
}

// Restart solves from a few other starts, and leaves the iterate at the best solution found, with its certificate.
// A start that leads nowhere is dropped: the model's own start decides what it is said to be.
func (e *Explorer) Restart(solver saa.Solver, goal saa.Goal, c saa.Certificate) saa.Certificate {
	it, quick := e.it, goal
	quick.Prove = false
	if c.Ending > saa.Stalled {
		return c
	}
	least, margin, better := it.Merit(it.Here), 2*it.Wanted()+3*it.Noise.Objective, false
	it.Mark(e.best)
	for round := 0; round < otherStarts && it.Affordable(); round++ {
		e.spread(round)
		if it.Start(true) != saa.Settled {
			continue
		}
		if it.BeginStage(); solver.Solve(quick).Ending > saa.Stalled {
			continue
		}
		if _, end := it.RestoreAtCost(); end == saa.Settled && it.Here.F < least-margin {
			least, better = it.Here.F, true
			it.Mark(e.best)
		}
	}
	if end := it.Return(e.best); end != saa.Settled {
		return saa.Ended(end)
	}
	it.BeginStage()
	if c = solver.Solve(goal); better {
		return e.Settle(solver, goal, c)
	}
	return c
}

// spread moves the centre to a random point of the box, or of one round the best point where a bound is missing or only
// stands in for infinity. The first lies low, since prices and quantities often have wide upper bounds.
func (e *Explorer) spread(round int) {
	it := e.it
	for i, x := range e.best.X {
		reach := 2 * max(math.Abs(x), min(it.Size[i], 1e3*math.Abs(x)))
		if span := it.High[i] - it.Low[i]; x == 0 || span < 1e3*reach {
			reach = max(reach, it.Size[i])
		}
		low, high := max(it.Low[i], x-reach), min(it.High[i], x+reach)
		share := (1 + iterate.Jitter(1000+round, i)) / 2
		if round == 0 && linalg.Finite(it.Low[i]) {
			share /= 4
		}
		it.X[i] = low + share*(high-low)
	}
}

package bundle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// guideAccuracy is the share of the objective that the level method works to before the descent takes over.
	guideAccuracy = 5e-3
	// lost is the gap, in gaps wanted, at which a stalled descent has not merely met the noise.
	lost = 30
)

// Guided is a quasi-Newton solver that the level method brings near the optimum. It is for a quantile of the largest of
// several margins, which is smooth on the scale of the draws' spread but all kinks from afar, where a descent zigzags.
// The cuts are taken as if the model were convex, so they only steer: all evidence is the quasi-Newton solver's.
type Guided struct {
	*sqp.Solver
	guide *Solver
	// fresh says that the scales are new, as after a start.
	fresh bool
}

// NewGuided is as New.
func NewGuided(it *iterate.Iterate, dense bool) (*Guided, error) {
	guide, err := New(it, dense)
	if err != nil {
		return nil, err
	}
	solver, err := sqp.New(it, dense)
	g := &Guided{Solver: solver, guide: guide}
	it.Metric, it.Cuts = g, nil
	return g, err
}

// Guides reports whether cuts can steer on a problem. A curved equality has none.
func Guides(it *iterate.Iterate) bool {
	return Fits(it) && len(it.Low) > 1 && !slices.ContainsFunc(it.Rows, func(r search.Row) bool { return r.Equal && r.Form != model.Linear })
}

// Forget implements iterate.Learner.
func (g *Guided) Forget() {
	g.Solver.Forget()
	g.fresh = true
}

// Solve implements saa.Solver.
func (g *Guided) Solve(goal saa.Goal) saa.Certificate {
	if !g.fresh {
		c := g.Solver.Solve(goal)
		if g.fresh = false; c.Ending != saa.Stalled || c.Gap() < lost*max(g.Wanted(), g.Noise.Floor) || goal.Prove {
			return c
		}
	}
	if end := g.approach(); end != saa.Settled {
		return saa.Ended(end)
	}
	c := g.Solver.Solve(goal)
	g.fresh = false
	return c
}

// approach runs the level method. A conflict among its cuts proves nothing.
func (g *Guided) approach() saa.Ending {
	it := g.Iterate
	smooth, convex, nonconvexRows := it.Smooth, it.WhollyConvex, it.NonconvexRows
	it.Smooth, it.WhollyConvex, it.NonconvexRows, it.Metric, it.Cuts = false, true, false, g.guide, g.guide.cuts
	it.Goal = saa.Goal{Relative: guideAccuracy, Most: math.Inf(1)}
	g.guide.Forget()
	g.guide.cuts.Clear()
	it.CutHere()
	end := g.guide.prove().Ending
	it.Smooth, it.WhollyConvex, it.NonconvexRows, it.Metric, it.Cuts = smooth, convex, nonconvexRows, g, nil
	if g.Solver.Forget(); end == saa.Halted || end == saa.Diverged {
		return end
	}
	clear(it.Penalty)
	it.Resize(true)
	it.BeginStage()
	return saa.Settled
}

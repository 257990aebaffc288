package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/bundle"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Costs are in the units of structured.Solver.Cost, and fitted to profiles.

// cutsPerFree is about how many evaluations the level method takes at kinks for each decision that no bound holds.
const cutsPerFree = 8

// structureLeads reports whether the programme is likely to be the quicker way.
func (a *searcher) structureLeads() bool {
	switch {
	case a.decomposed:
		return len(a.Low) > 2*fewFirstStage
	case len(a.Rows) > fewRows:
		return true
	case !a.structured.Convex(), a.bySecants():
		return false
	case a.apart():
		return a.patience() < 20+2*min(len(a.Low), fewDecisions)
	}
	needed := 20
	for i, low := range a.Low {
		if a.sifts() && !linalg.Finite(low) && !linalg.Finite(a.High[i]) {
			needed += cutsPerFree
		} else {
			needed += 2
		}
	}
	return a.patience() < needed
}

// sifts reports whether the level method takes its steps on a working set. What those cost depends on how many decisions
// leave their bounds, which only the search finds out.
func (a *searcher) sifts() bool { return len(a.Low) > fewDecisions && !a.Smooth && !a.apart() }

// evaluationCost is that of one evaluation of the exact sum.
func (a *searcher) evaluationCost() float64 {
	f := a.model.Facts()
	return 2000 + 35*math.Ceil(float64(f.Outcomes)/64)*float64(f.Entries+f.Work)
}

// iterationCost adds what is known of a step beforehand.
func (a *searcher) iterationCost() float64 {
	n := float64(len(a.Low))
	if len(a.Low) <= fewDecisions {
		return a.evaluationCost() + 300*n + n*n*min(n, 40)/2
	}
	return a.evaluationCost() + 300*n
}

// patience is the number of evaluations that take as long as solving the programme. Giving up after as many costs at
// most twice the better choice.
func (a *searcher) patience() int {
	if !a.structured.Convex() {
		return math.MaxInt
	}
	if n := float64(len(a.Low)); a.decomposed {
		return 2 + int(min(a.structured.Cost()/(a.evaluationCost()+n*n*n/4), 1<<30)) // each level is a dense projection
	}
	return int(min(a.structured.Cost()/a.iterationCost(), 1<<30))
}

// newBundle returns the level method, whose steps on a working set count against the patience as they are taken.
func (a *searcher) newBundle(it *iterate.Iterate, dense bool) (*bundle.Solver, error) {
	solver, err := bundle.New(it, dense)
	if err == nil {
		solver.Meter(func(work float64) {
			if a.lifted {
				a.sequential.Evaluations -= int(min(math.Round(work/a.iterationCost()), 1<<20))
			}
		})
	}
	return solver, err
}

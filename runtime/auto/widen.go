package auto

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

const (
	// flatReach is the distance from the median, in spreads, beyond which a probability has too little slope to follow.
	flatReach = 3
	// Each stage narrows the distributions by narrowing, and takes at most stageEvaluations.
	narrowing, stageEvaluations = 2, 150
)

// Search implements search.Searcher. From a start at which some probability is flat, it first solves the model roughly
// under ever narrower distributions (Blake and Zisserman 1987). It leaves a start that was given alone.
func (a *searcher) Search(x, multipliers []float64, warm bool) search.Outcome {
	reach := 0.0
	if !warm && a.sequential != nil && slices.Contains(a.Started, false) {
		reach = a.model.Reach(x)
	}
	if reach <= flatReach {
		return a.search(x, multipliers, warm, warm)
	}
	last := a.approach(x, multipliers, math.Ceil(math.Log(reach)/math.Log(narrowing)))
	out := a.search(x, multipliers, false, true)
	if out.Ending == search.Infeasible && last == search.Stopped {
		return search.Outcome{Note: "the search lost its way where a probability is flat; give it a start that meets the constraints"}
	}
	return out
}

// approach runs the stages, and returns how the last one ended.
func (a *searcher) approach(x, multipliers []float64, stages float64) (end search.Ending) {
	defer a.model.Widen(0)
	it := a.iterate
	it.X, it.Multipliers = x, multipliers
	it.Classify(false)
	a.sequential.Forget()
	copy(a.origin, x)
	for stage := stages; stage > 0 && a.Going(); stage-- {
		a.model.Widen(math.Pow(narrowing, stage))
		a.sequential.Evaluations = stageEvaluations
		if end = a.sequential.Search(stage < stages, true).Ending; end == search.Unbounded || end == search.Undefined {
			copy(x, a.origin)
			a.sequential.Forget()
			break
		}
		// Solutions move about in proportion to the spreads, so the last two foretell the next.
		for i, now := range x {
			if stage < stages {
				x[i] = max(a.Low[i], min(now+(now-a.origin[i])/narrowing, a.High[i]))
			}
			a.origin[i] = now
		}
	}
	return end
}

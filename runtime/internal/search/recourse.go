package search

// Recourse is what a Model has more if Facts says that it has recourse blocks.
//
// For a Certifier such a model has one more row, the last, which is convex if the blocks' sides are. Evaluations find
// feasibility cuts, and that row is the largest of those known, so its tangent is a cut too. Where a scenario is
// infeasible the other functions are finite, and their tangents still lie below them wherever all scenarios are feasible.
type Recourse interface {
	// Refine has the evaluations that follow solve only the scenarios in these lanes of each block, and those that have
	// no cuts. Cuts stand in for the others, which keeps a convex function convex and no higher. It starts a new Effort.
	Refine(lanes uint64)
	Effort() Effort
	// FeasibilityCuts are valid until the next evaluation.
	FeasibilityCuts() []FeasibilityCut
	// Blame gives a cut, by its Serial, its weight in a proof of infeasibility, for the message.
	Blame(serial int, weight float64)
}

// AllLanes is the refinement that solves every scenario.
const AllLanes = ^uint64(0)

// Effort is what evaluations took.
type Effort struct {
	// Work is the rough cost of the simplex method in draws, and CutWork what cuts would have cost in its place.
	Work, CutWork int
	// Inexact says that cuts stood in for some scenario in the latest evaluation.
	Inexact bool
}

// FeasibilityCut says that Constant + Slope'x <= 0 at every plan that leaves the blocks feasible in all scenarios.
type FeasibilityCut struct {
	Slope    []float64
	Constant float64
	Serial   int
}

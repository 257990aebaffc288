package method

import "math"

// restraint keeps a rule that can raise the step size from running wild. Where the objective is far steeper on one
// side, a long step is punished once and then rewarded all the way back, so the rules lengthen it without end.
//
// It watches the fall that each move promises, −⟨g, dx⟩. Near an optimum that measures the loss to noise, so its
// mean must shrink with time, starting from a multiple of what the pilot's last steps promised.
// It also keeps the step size above a multiple of 1/√s, so that neither bad luck nor a kink can freeze the search.
type restraint struct {
	// budget is that multiple, or 0 where the pilot did not settle.
	budget float64
	// raised says that the rule has raised the step size.
	raised       bool
	effort, wait float64
	// least scales the floor. It shrinks with every step that had to be shortened.
	least float64
}

func (r *restraint) active() bool { return r.raised && r.budget > 0 }

// floor is the least step size.
func (r *restraint) floor() float64 {
	if !r.active() {
		return 0
	}
	return 0.3 * r.least / math.Sqrt(1+r.wait/10)
}

// factor takes in a move's promise, and returns by how much the step size has to shrink.
func (r *restraint) factor(promise float64) float64 {
	r.wait++
	r.effort += (promise - r.effort) / (10 + r.wait/20)
	root := math.Sqrt(1 + r.wait/10)
	allowed := r.budget / (root * math.Sqrt(root))
	if r.effort <= allowed {
		return 1
	}
	shrink := max(allowed/r.effort, 0.25)
	r.effort *= shrink
	return shrink
}

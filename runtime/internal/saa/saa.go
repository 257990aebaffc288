// Package saa is the contract between the search over samples and the solvers of one sample: a sample average
// approximation, or the model itself where that is summed exactly.
//
// A solver answers with a certificate that says what its gap rests on. It never decides a status.
package saa

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// Problem is a model on a fixed sample. The sample and the data may change between solves.
type Problem struct {
	*search.Problem
	Functions
	// Size is how far each decision may be expected to move. Solvers keep it up to date.
	Size  []float64
	Noise Noise
	// Parts is nil where no sample can be divided.
	Parts Parts
}

// Parts divides a sample on which the objective is a mean over scenarios, and the rows read none.
type Parts interface {
	// Divisor is the largest that leaves a part worth evaluating. It is a power of two.
	Divisor() int
	// Divide has Evaluate use only the first of so many equal parts.
	Divide(divisor int) Part
}

// Part tells parts apart: equal ones hold the same scenarios of the same data. Searches count from 1.
type Part struct{ Search, Scenarios int }

// Functions evaluates the sample.
type Functions interface {
	search.Tolerances
	// Evaluate writes the functions at x; their gradients only if derive.
	Evaluate(x []float64, derive bool, out *search.Point)
	// Stretch doubles the width of smoothed conditions so many times, and has them reach some scenario. 0 undoes that.
	Stretch(doublings int)
	// Affordable reports whether the limits allow one more evaluation, and Halted whether time is up.
	Affordable() bool
	Halted() bool
}

// Noise is what is known of the sample's errors.
type Noise struct {
	// Scenarios is the size of the sample, or 0 if it is exact.
	Scenarios int
	// Objective, Rows and Gradient are standard errors.
	Objective      float64
	Rows, Gradient []float64
	// Floor is the gain below which a step shows only noise.
	Floor float64
}

// Inexact reports whether gradients estimate the true slope without being those of the sampled values.
func (p *Problem) Inexact() bool { return p.Estimator != model.Pathwise }

// Goal is how far to solve. The gap wanted is the largest of three shares, but at most Most.
type Goal struct {
	// Relative is a share of the objective, and Absolute is in its units. Overfit is a share of the gain on this
	// sample, and counts once the descent is slow: it is then likely to be fitting noise.
	Relative, Absolute, Overfit float64
	Most                        float64
	// Prove asks for evidence. Without it a solver need only be done by its own lights.
	Prove bool
}

// Ending is how a solve, or one of its phases, ended.
type Ending uint8

// The endings. Those after Stalled end the work on a sample.
const (
	// Settled means that the accuracy asked for was reached, and Stalled that no more progress can be made.
	Settled Ending = iota
	Stalled
	// Improved means that a check found a better point, so that the descent must go on.
	Improved
	Halted
	// Infeasible leaves nonzero multipliers on the rows in conflict.
	Infeasible
	Diverged
	// Undefined means that the model gives NaN or infinity at the point.
	Undefined
)

// Certificate is a solver's answer. The optimum, or a local one where the problem is not convex, lies between Lower
// and Upper as far as the Evidence goes. With none, Lower is only a guess.
type Certificate struct {
	Ending       Ending
	Upper, Lower float64
	Evidence     search.Evidence
}

// Ended is the certificate of a solve that can say nothing.
func Ended(end Ending) Certificate { return Certificate{Ending: end, Upper: math.Inf(1)} }

// Gap is the distance between the bounds.
func (c Certificate) Gap() float64 { return max(c.Upper-c.Lower, 0) }

// Solver improves a point within the problem's box, and certifies it.
type Solver interface {
	Solve(goal Goal) Certificate
	// Linearise readies Loss at the present point, and reports whether it could.
	Linearise() bool
	// Loss predicts what a gradient that is wrong by e costs. It is no evidence.
	Loss(e []float64) float64
}

// Tester is a Solver whose certificates hold for the sample alone, and that can put a gradient's error to the test.
// Those of other solvers already allow for Noise.Gradient.
type Tester interface {
	Solver
	// Withstand finds by evaluations what the point loses if the true objective is the sampled one plus e'x. It reports
	// false, with a guess, if that may be more than depth. It may overwrite e.
	Withstand(e []float64, depth float64) (loss float64, ok bool)
}

// Reweigher is a Tester that can put a replicate's whole error to the test, and not only that of its gradient.
type Reweigher interface {
	// Reweigh is Withstand for the sampled functions plus factor times the replicate's deviations.
	Reweigh(replicate int, factor, depth float64) (loss float64, ok bool)
}

// ZeroScale returns what stands for the size of an objective that rounding cannot tell from zero beside the model's
// own scale, or 0 if it can be told. The gap may then be as large as that rounding, but never above the tolerance itself.
func ZeroScale(objective, scale, tolerance float64) float64 {
	const rounding = 1e-13
	if math.Abs(objective) > rounding*scale {
		return 0
	}
	return min(rounding*scale/tolerance, 1)
}

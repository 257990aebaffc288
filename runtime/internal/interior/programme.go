package interior

import "github.com/sqgc/sqgc/runtime/internal/linalg"

// Programme is the problem of minimising F(z) for Low <= z <= High, subject to rows C(z) <= 0 or == 0. It holds the
// functions and their derivatives at the point last evaluated.
type Programme struct {
	Functions
	Low, High []float64
	Equal     []bool
	// Quadratic says that the rows are linear and the Hessian is constant. Convex says that a local optimum is global.
	Quadratic, Convex bool
	// Sizing is set while the scales are fitted. A function that is all but zero there may give its asymptote instead.
	Sizing bool

	F    float64
	G, C []float64
	// Gradients has a row for each constraint, and then one for each of the Weights.
	Gradients linalg.Matrix
	// The Lagrangian's Hessian is Hessian plus, for each weight, the weight times its row's outer product with itself.
	// That keeps the curvature of a long sum as sparse as the sum.
	Hessian linalg.Symmetric
	Weights []float64
}

// Functions fills a Programme.
type Functions interface {
	// Evaluate sets F and C, and reports whether they are numbers.
	Evaluate(z []float64) bool
	// Differentiate sets the derivatives at the point last evaluated, for the Lagrangian weight*F + multipliers'C.
	// G is F's own. It reports whether they are numbers.
	Differentiate(weight float64, multipliers []float64) bool
}

// Monitor follows a solve.
type Monitor interface {
	// Next ends an iteration at z and reports whether there may be another.
	Next(z []float64, objective, step float64) bool
	// Halted reports whether time is up.
	Halted() bool
}

// Status says how a solve ended.
type Status uint8

// The statuses.
const (
	// Solved means that the point is feasible, and that the result's gap is proved. The gap is the one asked for
	// unless rounding prevented that.
	Solved Status = iota
	// Stalled and Halted leave the latest point, of which nothing is known.
	Stalled
	Halted
	// Infeasible leaves a Farkas certificate in the multipliers.
	Infeasible
	// Unbounded leaves a feasible point far out on a ray.
	Unbounded
	// Undefined means that the functions are not numbers near the start.
	Undefined
)

// Result is the outcome of a solve.
type Result struct {
	Status Status
	// Objective is F at the point, and Gap how far it may lie above the optimum: the global one if the programme is
	// convex, and otherwise a local one.
	Objective, Gap float64
	// Scale is the size of the objective's terms, beside which an optimum may count as zero.
	Scale      float64
	Iterations int
	// IllConditioned says that some direction has next to no curvature, which may be why a proof failed or is weak.
	IllConditioned bool
}

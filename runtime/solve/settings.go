// Package solve holds the settings and results of generated solvers, and the engine that they run on.
package solve

import (
	"fmt"
	"math"
	"time"
)

// Settings control a solver. The zero value is a good one.
type Settings struct {
	// Seed picks the scenarios. The same seed gives the same result, bit for bit, whatever the thread count.
	Seed uint64
	// Tolerance is the share of the objective that the optimality gap must be under, with 95% confidence.
	// Zero means 1e-4; NoTolerance runs to a limit.
	Tolerance float64
	// Samples and Iterations limit the search, and the final estimate comes on top. TimeLimit bounds both, within 10%
	// plus 100 ms. Zero means no such limit. With none of them set, a default limit on samples ends every run.
	Samples    int
	Iterations int
	TimeLimit  time.Duration
	// Threads is the most threads that one solve uses. Zero means GOMAXPROCS. Small solves use one.
	Threads int
	// Memory is the most bytes that a solver keeps of its scenarios, to save computing them again. Zero means 33 MiB, and
	// 240 MiB more for recourse blocks. Only a model with those has a result that depends on it, within the tolerance.
	Memory int
	// Observe, if set, is called after every iteration on the goroutine that called Solve.
	Observe func(Progress)
}

// NoTolerance as a Tolerance makes a solver run to a limit.
const NoTolerance = -1

const defaultTolerance = 1e-4

// Progress is the state of a search after one iteration.
type Progress struct {
	Iteration int
	Samples   int
	// Objective is the search's own, noisy value at X.
	Objective float64
	// Step is the length of the last move, or the step size where the method has one.
	Step float64
	// Gap is the latest estimate of the optimality gap, or NaN.
	Gap float64
	// X holds all decisions in the model's order. It is valid only during the call.
	X []float64
	// Nodes counts those that a search for whole numbers has solved. While it runs, Objective and X are of the best whole
	// plan, and no plan is better than Bound on the search's scenarios. Objective and Bound are NaN until there is one.
	Nodes int
	Bound float64
}

func (s Settings) check() error {
	switch {
	case math.IsNaN(s.Tolerance) || s.Tolerance >= 1 || s.Tolerance < 0 && s.Tolerance != NoTolerance:
		return fmt.Errorf("the tolerance is %v; it must be a share below 1, such as 1e-4", s.Tolerance)
	case s.Samples < 0 || s.Iterations < 0 || s.TimeLimit < 0:
		return fmt.Errorf("a limit is negative: %d samples, %d iterations, %v", s.Samples, s.Iterations, s.TimeLimit)
	case s.Threads < 0:
		return fmt.Errorf("the thread count is %d; it must not be negative", s.Threads)
	case s.Memory < 0:
		return fmt.Errorf("the memory is %d bytes; it must not be negative", s.Memory)
	}
	return nil
}

func (s Settings) tolerance() float64 {
	if s.Tolerance == 0 {
		return defaultTolerance
	}
	return max(s.Tolerance, 0)
}

// Package step holds the rules that choose the step size ρ of a stochastic quasi-gradient method, x ← P(x − ρg).
//
// Each rule is one file: a struct of options, whose zero values are the defaults, and the state that runs it.
// Most have two forms: the robust one, and the recursion as published. docs/methods.md compares them.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package step

import (
	"fmt"
	"math"
)

// Rule is a step rule with its options.
type Rule interface {
	// Control checks the options and allocates the rule's state for n decisions. With paper it follows the
	// published recursion.
	Control(n int, paper bool) (Control, error)
}

// Control runs a rule. Its methods do not allocate.
type Control interface {
	// Reset forgets all earlier moves. first is the step size that the search begins with.
	Reset(first float64)
	// Next returns the step size that follows a move.
	Next(m *Move) float64
}

// Prober is a Control that reads Move.Probe, which costs two more gradients a step.
type Prober interface {
	Control
	NeedsProbe()
}

// Move describes the step just taken, from x to x+dx. Vectors are in the units in which the method measures length.
type Move struct {
	// Rho is the step size that was used.
	Rho float64
	// Gain is −⟨g, dx⟩ for a new gradient g at x+dx. It is positive where a longer step would have gained more.
	Gain float64
	// Direction is −dx/ρ: the gradient, less what the constraints took from it.
	Direction []float64
	// Turn is the inner product of Direction with that of the move before, or 0 on the first move.
	Turn float64
	// Objective is the sampled objective at x+dx.
	Objective float64
	// Probe is ⟨D, g(x+ρD) − g(x)⟩, where D is half the difference of two gradients at x.
	Probe float64
}

// option returns value, or standard in place of zero. It sets *err if the result is not within (low, high].
func option(err *error, name string, value, standard, low, high float64) float64 {
	if value == 0 {
		return standard
	}
	if !(value > low && value <= high) || math.IsInf(value, 0) {
		*err = fmt.Errorf("the option %s is %v; it must lie in (%v, %v]", name, value, low, high)
	}
	return value
}

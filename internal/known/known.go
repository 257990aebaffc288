// Package known holds models whose optima are known exactly, and runs them. Tests, the calibration and the
// benchmarks judge answers by it.
package known

import (
	"encoding/json"
	"math"
	"slices"
)

// Case is a model with its data, its exact objective and its optimum.
type Case struct {
	Name string
	// Model names the file in models/, where that is not Name.
	Model string
	// Data is the JSON data, if any, and Flags are further flags of the solver.
	Data  map[string][]float64
	Flags []string
	// Value is the exact objective at the decisions, which come in the model's order.
	Value    func(x []float64) float64
	Optimum  float64
	Maximize bool
	// Violation, if set, is the worst relative violation of the constraints. Feasible is what it may be.
	Violation func(x []float64) float64
	Feasible  float64
	// Tolerance is the gap to ask for, and Scale what it is a share of, where that is not the optimum.
	Tolerance, Scale float64
	// Local marks a model that is not proved convex. ConvexFormula marks one that is, once it is integrated.
	Local, ConvexFormula bool
	// ExactOnly marks one that would take too long to sample.
	ExactOnly bool
}

// Cases returns every case.
func Cases() []Case {
	cases := slices.Concat(classics(), shapes(), large(), risks(), jumps(), nested(), []Case{families(), probit()}, integrated(), quantiles(), chances(), tails(), structures())
	for k := range cases {
		c := &cases[k]
		if c.Model == "" {
			c.Model = c.Name
		}
		if c.Tolerance == 0 {
			c.Tolerance = 1e-4
		}
		if c.Feasible == 0 {
			c.Feasible = 1e-7
		}
		if c.Scale == 0 {
			c.Scale = math.Abs(c.Optimum)
		}
	}
	return cases
}

// Gap is the true distance from the optimal value, in the objective's units.
func (c Case) Gap(x []float64) float64 {
	if c.Maximize {
		return c.Optimum - c.Value(x)
	}
	return c.Value(x) - c.Optimum
}

// Result is a solver's JSON result.
type Result struct {
	Status, Message string
	Objective       struct{ Value, Low, High float64 }
	Gap             *struct {
		Value float64
		Kind  string
	}
	Variables   Decisions
	Constraints map[string]json.RawMessage
	Iterations  int
	Samples     int
	Seconds     float64
	// Text is the result as printed.
	Text []byte `json:"-"`
}

// Covers reports whether the objective's interval holds a value, up to rounding.
func (r Result) Covers(value float64) bool {
	rounding := 1e-9 * math.Abs(value)
	return r.Objective.Low-rounding <= value && value <= r.Objective.High+rounding
}

// Price returns that of a constraint with one row, or NaN.
func (r Result) Price(name string) float64 {
	row := struct{ Price float64 }{math.NaN()}
	if json.Unmarshal(r.Constraints[name], &row) != nil {
		return math.NaN()
	}
	return row.Price
}

// Package trial is what the tests of code generation share with the program that runs the generated models.
package trial

import (
	"math"
	"math/rand/v2"
)

// Request asks for a model's functions at X, on that many Blocks, in which that many Scenarios repeat.
type Request struct {
	Model             int
	X                 []float64
	Blocks, Scenarios int
	// Cached lends the sampler all draws and columns, as the runtime does from a search's second pass on.
	Cached bool
}

// Reply has the objective, the constraints' rows and the reports' rows, and the gradients of all but the reports.
type Reply struct {
	Error     string
	Values    []float64
	Gradients [][]float64
	// Bounds has the lower bounds, the upper bounds and the starts.
	Bounds []float64
	// Traced has the objective and the constraints' rows as Trace gives them, for a model that draws nothing.
	Traced []float64
}

// Uniform returns the random number of a stream in a scenario.
func Uniform(stream, scenario int) float64 {
	var source rand.PCG
	source.Seed(uint64(stream)*0x9e3779b97f4a7c15, uint64(scenario)*0xbf58476d1ce4e5b9)
	source.Uint64()
	return (float64(source.Uint64()>>12) + 0.5) / (1 << 52)
}

// Simulate is what the tests' externs compute. It is NaN where the number is negative.
func Simulate(number float64, vector []float64) float64 {
	result := math.Sqrt(number)
	for k, x := range vector {
		result += math.Sin(float64(k) + x)
	}
	return result
}

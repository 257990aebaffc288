package method

import (
	"fmt"
	"math"
)

// Options are common to all methods. The zero value is a good one.
type Options struct {
	// Rho is the first step size, in the model's own units. Zero takes it from the problem's scale; the robust
	// form then also gives each decision a unit of its own.
	Rho float64
	// Batch is the number of scenarios in a gradient. The default is 64; in the paper form 1.
	Batch int
	// Average says which iterates make up the answer.
	Average Average
	// MinStep ends the search once the running mean of the moves' lengths is no more than this.
	// That shows small steps, not optimality.
	MinStep  float64
	Sampling Sampling
	Form     Form
}

// Average says which iterates make up the answer.
type Average int

const (
	// Half is the mean of the later half of the iterates.
	Half Average = 0
	// Cesaro is the mean of all iterates, weighted by their step sizes.
	Cesaro Average = -1
	// None is the last iterate.
	None Average = 1
)

// Last is the mean of the last k iterates, or of the last one if k is less than 1. It keeps all k in memory.
func Last(k int) Average { return Average(max(k, 1)) }

// Sampling says how scenarios are drawn.
type Sampling uint8

// Plain scenarios are independent; Quasi scenarios follow a randomised low-discrepancy sequence.
const (
	Plain Sampling = iota
	Quasi
)

// Form picks a version of a recursion.
type Form uint8

// Robust is the safeguarded recursion; Paper is the published one with its misprints mended.
const (
	Robust Form = iota
	Paper
)

func (o Options) check() error {
	switch {
	case !(o.Rho >= 0) || math.IsInf(o.Rho, 1):
		return fmt.Errorf("the option rho is %v; it must be a positive number", o.Rho)
	case o.Batch < 0:
		return fmt.Errorf("the option batch is %d; it must be positive", o.Batch)
	case !(o.MinStep >= 0) || math.IsInf(o.MinStep, 1):
		return fmt.Errorf("the option min_step is %v; it must be a positive number", o.MinStep)
	case o.Average < Cesaro:
		return fmt.Errorf("the option average is %d; it must be Half, Cesaro, None or Last(k)", o.Average)
	}
	return nil
}

func (o Options) batch() int {
	switch {
	case o.Batch > 0:
		return o.Batch
	case o.Form == Paper:
		return 1
	}
	return 64
}

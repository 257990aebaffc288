package model

import (
	"math/rand/v2"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Block is one block of scenarios: where its random numbers come from and where its statistics go.
//
// For each slot of a statistic a Sampler calls, if Derive, Begin and Add with the weighted sum over the block of the
// scenarios' derivatives, and always Mean, Variance, CVaR or Quantile with their values.
type Block struct {
	Partials
	Scenarios
	Ranks
	// Cached has what a draw or Recall would return for each of the first streams, as far as the runtime holds them all.
	Cached []vec.Block
	// Shortcuts may be nil.
	Shortcuts Shortcuts
	// Observer, if set, asks for the shown statistics.
	Observer Observer
	// Weight is each scenario's weight, and so the adjoint of a mean. It can be 0.
	Weight *vec.Block
	// Derive asks for partials.
	Derive bool
	// Reports asks for the statistics that only reports use, besides the others.
	Reports bool
	// Inner asks only for the means that other statistics read.
	Inner bool
	// Audit asks to call Inspect on every random draw and let, to find where a NaN arose. Derive is then false.
	Audit bool
	// Recourse solves the programmes of the recourse blocks, and Conflict asks only for the partials that [Recourse] describes.
	Recourse *Programmes
	Conflict bool
	// Sparse says that only the pattern of the partials is wanted, and no value.
	Sparse bool
}

// Observer is given the values of a shown statistic's slot.
type Observer interface {
	Observe(slot int, y *vec.Block)
}

// Lanes is how many of the scenarios an extern must be called for.
func (b *Block) Lanes() int {
	if b.Sparse {
		return 1
	}
	return vec.Size
}

// Ranks takes the statistics that [Scenarios] does not.
type Ranks interface {
	// Quantile takes the values of its statistic and, if Derive, writes each scenario's adjoint up to a common factor.
	Quantile(adjoint *vec.Block, slot int, y *vec.Block, level float64)
}

// Scenarios is the runtime's side of a Block.
//
// A draw returns either dst, filled, or a block of the runtime's cache, which must not be written to. Drawing a stream
// again gives the same numbers. Each stream is drawn by one and the same method throughout.
type Scenarios interface {
	// Uniform, Normal and Exponential draw the standard variates.
	Uniform(dst *vec.Block, stream int) *vec.Block
	Normal(dst *vec.Block, stream int) *vec.Block
	Exponential(dst *vec.Block, stream int) *vec.Block
	// Pick draws positions, counted from 1, from a table that depends on params alone.
	Pick(dst *vec.Block, stream int, table *sample.Table) *vec.Block
	// Bernoulli draws ones with a probability that depends on params alone.
	Bernoulli(dst *vec.Block, stream int, p float64) *vec.Block

	// Recall and Keep cache a costly draw that depends on no decision. Recall returns what Keep was given for this
	// block, or nil; the Sampler then draws from Fresh or FreshNormal and calls Keep.
	Recall(stream int) *vec.Block
	Keep(stream int, drawn *vec.Block)
	Fresh(dst *vec.Block, stream int)
	FreshNormal(dst *vec.Block, stream int)

	// Generator returns the random generator of one scenario for an extern, at the start of its sequence.
	Generator(stream, lane int) *rand.Rand
	// Fail ends the solve because an extern returned an error. The runtime also recovers panics.
	Fail(err error)

	// Mean takes the values of a Mean or a Prob.
	Mean(slot int, y *vec.Block)
	// Variance and CVaR take the values of their statistic and, if Derive, write each scenario's adjoint.
	Variance(adjoint *vec.Block, slot int, y *vec.Block)
	CVaR(adjoint *vec.Block, slot int, y *vec.Block, level float64)

	// Payoff writes the adjoint of the log-likelihood of the draws behind y, the values of a statistic's slot or,
	// for a mean, of any one term of it: each scenario's weighted influence, less a baseline that keeps it unbiased.
	Payoff(adjoint *vec.Block, slot int, y *vec.Block)
	// Density writes a kernel estimate of the delta function at each margin, which stands for the derivative of
	// the step from 0 to 1 as the margin rises through zero.
	Density(dst, margin *vec.Block)

	// Inspect is shown the values of a random draw or let, with its line, name and positions.
	Inspect(y *vec.Block, line int, name string, sets []int, index ...int)
}

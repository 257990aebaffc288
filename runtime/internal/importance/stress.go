// Package importance draws scenarios in which rare events are common, and weights them back.
//
// A scenario is a vector of independent standard normals, from which every draw follows by inversion. [Stress] makes
// extreme ones, to see whether a model has a tail at all. A [Fitter] finds where that tail lies, and a [Proposal] is the
// mixture that then stands in for the normal distribution.
package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The lanes of a block of stress scenarios. Those before Inflated have every normal times inflation, which reaches far in
// each direction whatever the number of dimensions. The next have all normals shifted alike, up or down, and the last has
// them all at zero.
const (
	Inflated = 48
	Median   = vec.Size - 1
)

const (
	inflation = 3.5
	// The shifts of the stress scenarios have lengths between these, in deviations.
	leastShift, mostShift = 3, 8
	// stressReach cuts off a single normal where an exponential tail is still about seven times what 64 scenarios show.
	stressReach = 7
)

// Stress writes one of so many dimensions of a block of extreme scenarios. They have no weights.
func Stress(z *vec.Block, key uint64, dimension, dimensions, block int) {
	sample.Quasi(z, key, dimension, block)
	sample.Normal(z, z)
	calm := *z
	vec.Affine(z, z, inflation, 0)
	const shifted = Median - Inflated
	unit := 1 / math.Sqrt(float64(dimensions))
	for k, lane := range calm[Inflated:Median] {
		length := leastShift + (mostShift-leastShift)*float64(k)/(shifted-1)
		z[Inflated+k] = lane + float64((k+block)%2*2-1)*length*unit
	}
	z[Median] = 0
	clamp(z, z, stressReach)
}

func clamp(dst, z *vec.Block, reach float64) {
	vec.MinScalar(dst, z, reach)
	vec.MaxScalar(dst, dst, -reach)
}

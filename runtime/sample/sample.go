// Package sample draws blocks of random numbers.
//
// Uniform numbers are addressed by a key, a stream and a block number. There is
// no state, so any block can be redrawn, in any order and on any thread. [Plain]
// gives independent numbers and [Quasi] randomised Sobol points, both with 32
// random bits.
//
// Every distribution is drawn by inversion, which keeps the evenness of Sobol
// points and lets derivatives pass through a draw. An inversion sets dst to the
// quantiles of u; dst may be u or any other argument. A lane with an invalid
// argument, or with u outside [0, 1], gives NaN. Arguments that are the same in
// every lane take a faster path, and [Shapes] prepares a much faster one.
// Nothing allocates, and the results do not
// depend on the kernel set.
//
// It serves generated solvers. Other code should not import it: see docs/go-api.md for what is promised.
package sample

import (
	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Key derives a key from a seed and any number of parts. Keys that differ in
// the seed, in a part or in the number of parts give independent numbers.
func Key(seed uint64, parts ...uint64) uint64 {
	key := mix(seed + golden)
	for _, part := range parts {
		key = mix(mix(key+golden) + part*golden)
	}
	return key
}

// Plain fills dst with independent uniforms strictly inside (0, 1).
func Plain(dst *vec.Block, key uint64, stream, block int) {
	kernel.Plain(dst, branch(branch(key, stream), block))
}

// golden is 2^64 over the golden ratio. Its multiples are far apart.
const golden = 0x9e3779b97f4a7c15

// branch returns output n of the SplitMix64 generator that starts at key.
func branch(key uint64, n int) uint64 { return mix(key + uint64(n+1)*golden) }

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

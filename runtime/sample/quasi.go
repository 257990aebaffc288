package sample

//go:generate go run ./sobolsearch -o directions.go

import (
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Quasi fills dst with points 64*block to 64*block+63 of dimension stream of a
// randomised Sobol sequence. The values are strictly inside (0, 1).
//
// The scrambling is nested, so each point is uniform, errors are close to
// normal, and different keys give independent randomisations. In every
// dimension the first 2^k points, from 16 up, fall one into each interval of
// length 2^-k. The first 1,024 dimensions are also even jointly. Later ones are
// shuffled independently, as in a Latin hypercube, so that interactions with
// them have at most 16/15 of the variance of independent sampling. After 2^32
// points a fresh randomisation begins.
func Quasi(dst *vec.Block, key uint64, stream, block int) {
	const blockBits = 32 - 6
	seed := branch(key, stream)
	if lap := block >> blockBits; lap != 0 {
		seed = branch(seed, lap)
	}
	more := mix(seed)
	number := uint32(block) << 6

	var columns *[6]uint32
	var base uint32
	if uint(stream) < uint(len(directions)) {
		matrix := &directions[stream]
		columns = (*[6]uint32)(matrix[:6])
		for ; number != 0; number &= number - 1 {
			base ^= matrix[bits.TrailingZeros32(number)%32]
		}
	} else {
		columns = new([6]uint32)
		base = number | shuffle(columns, branch(more, block))
	}
	kernel.Quasi(dst, columns, base, uint32(seed), uint32(seed>>32)|1, uint32(more), uint32(more>>32)|1)
}

// shuffle sets columns to put a block of the van der Corput sequence in a
// random order that keeps each run of 16 and 32 points stratified. It returns
// the leading digits of the first point.
func shuffle(columns *[6]uint32, random uint64) uint32 {
	// Four consecutive powers of a generator of GF(16) multiply by a random
	// element, which sends any pattern of lanes to each other one equally often.
	const powers = "\x01\x02\x04\x08\x03\x06\x0c\x0b\x05\x0a\x07\x0e\x0f\x0d\x09\x01\x02\x04"
	first := (random >> 32) * 15 >> 32
	for i := range uint64(4) {
		columns[i] = uint32(powers[first+i])
	}
	columns[4] = 16 | uint32(random>>6)&15
	columns[5] = 32 | uint32(random>>10)&31
	return uint32(random) & 63
}

package vec

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
)

// Gather sets dst = table[index]. Indexes count from 0 and are clamped into
// the table. A NaN index or an empty table gives NaN.
func Gather(dst *Block, table []float64, index *Block) {
	if len(table) == 0 {
		Fill(dst, math.NaN())
		return
	}
	kernel.Gather(dst, index, table, float64(len(table)-1))
}

// Above packs the lanes with a > s at the front of dst, in order, and returns
// their count. The rest of dst is left unspecified.
func Above(dst, a *Block, s float64) int {
	lanes := kernel.Exceeding(a, s)
	count := bits.OnesCount64(lanes)
	switch {
	case count == Size:
		Copy(dst, a)
	case count > Size/4: // finding each lane would cost more than moving all
		n := uint64(0)
		for i := range a {
			dst[n%Size] = a[i]
			n, lanes = n+lanes&1, lanes>>1
		}
	default:
		for n := range count {
			dst[n] = a[bits.TrailingZeros64(lanes)&(Size-1)]
			lanes &= lanes - 1
		}
	}
	return count
}

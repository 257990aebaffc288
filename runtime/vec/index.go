package vec

import "math"

// Gather sets dst = table[index]. Indexes count from 0 and are clamped into
// the table. A NaN index or an empty table gives NaN.
func Gather(dst *Block, table []float64, index *Block) {
	for i := range dst {
		if k := int(index[i]); uint(k) < uint(len(table)) && index[i] >= 0 {
			dst[i] = table[k]
		} else if len(table) == 0 || math.IsNaN(index[i]) {
			dst[i] = math.NaN()
		} else {
			dst[i] = table[clamp(index[i], len(table))]
		}
	}
}

// Scatter adds values to table[index], lane by lane in order. Indexes count
// from 0 and are clamped into the table; NaN counts as 0.
func Scatter(table []float64, index, values *Block) {
	if len(table) == 0 {
		return
	}
	for i := range index {
		table[clamp(index[i], len(table))] += values[i]
	}
}

func clamp(index float64, n int) int {
	switch {
	case index >= float64(n):
		return n - 1
	case index > 0:
		return int(index)
	}
	return 0
}

// Above packs the lanes with a > s at the front of dst, in order, and returns
// their count. The rest of dst is left unspecified.
func Above(dst, a *Block, s float64) int {
	n := 0
	for i := range a {
		x := a[i]
		dst[n&(Size-1)] = x
		step := 0
		if x > s {
			step = 1
		}
		n += step
	}
	return n
}

package kernel

import "math"

// gatherGo clamps each index to [0, last], which must lie within the table.
func gatherGo(dst, index *Block, table []float64, last float64) {
	for i, x := range index {
		switch {
		case x >= 0 && x <= last:
			dst[i] = table[int(x)]
		case x < 0:
			dst[i] = table[0]
		case x > last:
			dst[i] = table[int(last)]
		default:
			dst[i] = math.NaN()
		}
	}
}

// exceedingGo sets bit i where a[i] > s.
func exceedingGo(a *Block, s float64) (mask uint64) {
	for i := Size - 1; i >= 0; i-- {
		var bit uint64
		if a[i] > s {
			bit = 1
		}
		mask = 2*mask + bit
	}
	return mask
}

// addProductsGo adds weights[k] * blocks[k] to dst, for each of one weight or more in turn.
func addProductsGo(dst *Block, blocks []Block, weights []float64) {
	blocks = blocks[:len(weights)]
	for i := 0; i <= Size-4; i += 4 {
		a, b, c, d := dst[i], dst[i+1], dst[i+2], dst[i+3]
		for k, w := range weights {
			z := &blocks[k]
			a, b, c, d = step(w, z[i], a), step(w, z[i+1], b), step(w, z[i+2], c), step(w, z[i+3], d)
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a, b, c, d
	}
}

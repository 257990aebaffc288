package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

func vector(n int) []float64 { return make([]float64, n) }

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// blend writes from + share·(to − from). It may write over either.
func blend(dst, from, to []float64, share float64) {
	for i, f := range from {
		dst[i] = f + share*(to[i]-f)
	}
}

func allFinite(v []float64) bool {
	for _, e := range v {
		if !linalg.Finite(e) {
			return false
		}
	}
	return true
}

// typicalSize is a running mean of absolute values, by which a signal is freed of its units.
type typicalSize float64

// normalise takes in a value with the given weight, and returns it as a multiple of the mean.
func (t *typicalSize) normalise(value, weight float64) float64 {
	*t += typicalSize(weight * (math.Abs(value) - float64(*t)))
	if *t == 0 {
		return 0
	}
	return value / float64(*t)
}

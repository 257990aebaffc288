package kernel

import (
	"math"
	"slices"
)

func dotGo(a, b *Block) float64 {
	var terms Block
	for i := range terms {
		terms[i] = a[i] * b[i]
	}
	return sumGo(&terms)
}

func chainDotGo(adjoint, partial *Block) float64 {
	var terms Block
	for i := range terms {
		terms[i] = keep(adjoint[i] != 0, adjoint[i]*partial[i])
	}
	return sumGo(&terms)
}

func dotLessGo(w, a, b *Block) float64 {
	var terms Block
	for i := range terms {
		terms[i] = keep(a[i] < b[i], w[i])
	}
	return sumGo(&terms)
}

func dotLessScalarGo(w, a *Block, s float64) float64 {
	var terms Block
	for i := range terms {
		terms[i] = keep(a[i] < s, w[i])
	}
	return sumGo(&terms)
}

func dotGreaterScalarGo(w, a *Block, s float64) float64 {
	var terms Block
	for i := range terms {
		terms[i] = keep(a[i] > s, w[i])
	}
	return sumGo(&terms)
}

func addMaxLinesGo(y, z, w *Block, scale, s1, t1, s2, t2 float64) float64 {
	var terms Block
	for i := range terms {
		first, second := step(z[i], s1, t1), step(z[i], s2, t2)
		terms[i] = keep(first > second, w[i])
		y[i] = step(scale, max(first, second)+0, y[i])
	}
	return sumGo(&terms)
}

func addDistancesGo(sum, z1, z2, w *Block, scale, s1, t1, s2, t2 float64) (float64, float64) {
	var first, second [8]float64
	for i := range sum {
		x, y := step(z1[i], s1, t1), step(z2[i], s2, t2)
		length := math.Sqrt(float64(x*x) + float64(y*y))
		ratio := keep(length != 0, w[i]/length)
		first[i%8], second[i%8] = step(ratio, x, first[i%8]), step(ratio, y, second[i%8])
		sum[i] = step(scale, length, sum[i])
	}
	fold := func(a *[8]float64) float64 { return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7])) }
	return fold(&first), fold(&second)
}

func tailGo(adjoint, y, w *Block, t, tie, scale float64) float64 {
	var terms Block
	for i := range terms {
		x, weight := y[i], w[i]
		excess := x - t
		terms[i] = keep(!(excess < 0), excess) * weight
		share := math.Float64bits(keep(x > t, 1)) | math.Float64bits(keep(x == t, tie))
		adjoint[i] = scale * weight * math.Float64frombits(share)
	}
	return sumGo(&terms)
}

// sumGo fixes the order of a sum: sixteen running totals, folded in halves.
func sumGo(a *Block) float64 {
	total := func(i int) float64 { return a[i] + a[i+16] + a[i+32] + a[i+48] }
	quarter := func(i int) float64 { return (total(i) + total(i+8)) + (total(i+4) + total(i+12)) }
	return (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

func largestGo(a *Block) float64 { return slices.Max(a[:]) + 0 }

func smallestGo(a *Block) float64 { return slices.Min(a[:]) + 0 }

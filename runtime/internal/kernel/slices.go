package kernel

import "math"

// The kernels of this file serve package linalg. They work over the length of x, and the assembly checks no bounds.

// running is the totals of a sum: term i goes to total i modulo their number.
type running [16]float64

func (t *running) sum() float64 {
	quarter := func(i int) float64 { return (t[i] + t[i+8]) + (t[i+4] + t[i+12]) }
	return (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

func innerGo(x, y []float64) float64 {
	var t running
	for i, b := range y[:len(x)] {
		t[i&15] += float64(x[i] * b)
	}
	return t.sum()
}

func absInnerGo(x, y []float64) float64 {
	var t running
	for i, b := range y[:len(x)] {
		t[i&15] += math.Abs(x[i] * b)
	}
	return t.sum()
}

// largestProductGo returns the largest size of a product, or 0. It skips NaN.
func largestProductGo(x, y []float64) (largest float64) {
	for i, b := range y[:len(x)] {
		if size := math.Abs(x[i] * b); size > largest {
			largest = size
		}
	}
	return largest
}

// leastQuotientGo returns the least of 0 and the quotients. It skips NaN.
func leastQuotientGo(x, y []float64) (least float64) {
	for i, b := range y[:len(x)] {
		if quotient := x[i] / b; quotient < least {
			least = quotient
		}
	}
	return least
}

func multipleGo(z, x []float64, s float64) {
	for i := range z[:len(x)] {
		z[i] = s * x[i]
	}
}

func reciprocalsGo(z, x []float64, s float64) {
	for i := range z[:len(x)] {
		z[i] = s / x[i]
	}
}

func scaledProductsGo(z, x, y []float64, s, t float64) {
	for i, b := range y[:len(x)] {
		z[i] = float64(s*x[i]*b) + t
	}
}

func combinationGo(z, x, y []float64, s float64) {
	for i, b := range y[:len(x)] {
		z[i] = float64(s*x[i]) + b
	}
}

func productsGo(z, x, y []float64) {
	for i, b := range y[:len(x)] {
		z[i] = x[i] * b
	}
}

func quotientsGo(z, x, y []float64) {
	for i, b := range y[:len(x)] {
		z[i] = x[i] / b
	}
}

// minimaGo, maximaGo and absMaximaGo take y where either operand is NaN.
func minimaGo(z, x, y []float64) {
	for i, b := range y[:len(x)] {
		z[i] = pick(x[i] < b, x[i], b)
	}
}

func maximaGo(z, x, y []float64) {
	for i, b := range y[:len(x)] {
		z[i] = pick(x[i] > b, x[i], b)
	}
}

func absMaximaGo(z, x, y []float64) {
	for i, b := range y[:len(x)] {
		z[i] = pick(math.Abs(x[i]) > b, math.Abs(x[i]), b)
	}
}

// clampedGo keeps a NaN of x.
func clampedGo(z, x []float64, s, t float64) {
	for i := range z[:len(x)] {
		raised := pick(s > x[i], s, x[i])
		z[i] = pick(t < raised, t, raised)
	}
}

// rotateGo turns each pair of z and x by the angle whose cosine is s and whose sine is t.
func rotateGo(z, x []float64, s, t float64) {
	for i, u := range z[:len(x)] {
		z[i], x[i] = float64(s*u)+float64(t*x[i]), float64(s*x[i])-float64(t*u)
	}
}

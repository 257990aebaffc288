package main

import (
	"fmt"
	"math"
	"strings"
)

// A table of pieces covers 16 octaves with 32 cubics each.
const (
	octaves   = 16
	perOctave = 32
)

// pieces writes the tables behind the Normal and Exponential kernels.
func pieces() string {
	return "package kernel\n" +
		table("normalPieces", 0.5, func(p float64) float64 { return normalQuantile(p) / (p - 0.5) }) +
		table("exponentialPieces", 1, func(p float64) float64 { return -math.Log(p) / (1 - p) })
}

// table approximates f on the octaves below top.
func table(name string, top float64, f func(float64) float64) string {
	var b strings.Builder
	fmt.Fprintf(&b, "\nvar %s = pieces{\n", name)
	for octave := range octaves {
		low := math.Ldexp(top, octave-octaves)
		width := low / perOctave
		for i := range perOctave {
			c := cubic(f, low+float64(i)*width, width)
			// Thirteen digits are ample, and hide the last bits of the math package.
			fmt.Fprintf(&b, "{%.13g, %.13g, %.13g, %.13g},\n", c[0], c[1], c[2], c[3])
		}
	}
	b.WriteString("}\n")
	return b.String()
}

// cubic interpolates f at the Chebyshev points of an interval, and returns the
// coefficients from the constant up.
func cubic(f func(float64) float64, low, width float64) [4]float64 {
	var x, c [4]float64
	for i := range x {
		x[i] = low + width*(1-math.Cos(math.Pi*(float64(i)+0.5)/4))/2
		c[i] = f(x[i])
	}
	for order := 1; order < 4; order++ { // divided differences
		for i := 3; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (x[i] - x[i-order])
		}
	}
	for k := 2; k >= 0; k-- { // Newton's form to powers
		for i := k; i < 3; i++ {
			c[i] -= x[k] * c[i+1]
		}
	}
	return c
}

// normalQuantile polishes the library's estimate, which loses digits in the tail.
func normalQuantile(p float64) float64 {
	z := -math.Sqrt2 * math.Erfcinv(2*p)
	if p < 0.25 {
		z -= (math.Erfc(-z/math.Sqrt2)/2 - p) * math.Sqrt(2*math.Pi) * math.Exp(z*z/2)
	}
	return z
}

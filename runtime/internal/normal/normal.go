// Package normal has the functions of the standard normal distribution, accurate in both tails.
package normal

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

const logRootTwoPi = 0.918938533204672741780329736406

// far is the deviation beyond which a tail is taken from its hazard, since it would soon underflow.
const far = 30

// Density returns the density at z.
func Density(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// LogDensity returns the logarithm of Density.
func LogDensity(z float64) float64 { return -z*z/2 - logRootTwoPi }

// CDF returns the probability below z.
func CDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// Hazard returns the density at z over the probability above z. Far out it is Laplace's continued fraction.
func Hazard(z float64) float64 {
	if z < far {
		return Density(z) / CDF(-z)
	}
	hazard := z
	for k := 8.0; k > 0; k-- {
		hazard = z + k/hazard
	}
	return hazard
}

// LogCDF returns the logarithm of CDF, also where that underflows or rounds to 1.
func LogCDF(z float64) float64 {
	switch {
	case z > 0:
		return math.Log1p(-CDF(-z))
	case z > -far:
		return math.Log(CDF(z))
	}
	return LogDensity(z) - math.Log(Hazard(-z))
}

// Quantile inverts CDF. It is NaN where p is no probability.
func Quantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

// LogQuantile inverts LogCDF.
func LogQuantile(logP float64) float64 {
	switch {
	case logP > -math.Ln2:
		return -Quantile(-math.Expm1(logP))
	case logP > -far*far/2 || math.IsInf(logP, -1):
		return Quantile(math.Exp(logP))
	}
	z := -math.Sqrt(-2*logP - math.Log(-4*math.Pi*logP))
	for range 3 {
		z -= (LogCDF(z) - logP) / Hazard(-z)
	}
	return z
}

// LogBetween returns the logarithm of the probability between low and high.
func LogBetween(low, high float64) float64 {
	if low+high > 0 {
		low, high = -high, -low
	}
	if high > -1 && low > -1 { // the error function keeps its digits near zero
		return math.Log((math.Erf(high/math.Sqrt2) - math.Erf(low/math.Sqrt2)) / 2)
	}
	top := LogCDF(high)
	return top + math.Log(-math.Expm1(LogCDF(low)-top))
}

// Truncated is the distribution given that it lies from Low to High.
type Truncated struct {
	Low, High float64
	// The logarithms of the probabilities below Low, between the two and above High, before the truncation.
	below, LogMass, above float64
}

// Truncate returns the distribution between two ends, which may be infinite.
func Truncate(low, high float64) Truncated {
	return Truncated{low, high, LogCDF(low), LogBetween(low, high), LogCDF(-high)}
}

// Quantile returns the value that has the probability u below it and rest, which is 1 - u, above it.
func (t *Truncated) Quantile(u, rest float64) float64 {
	if t.Low == t.High {
		return t.Low
	}
	below := logSum(t.below, t.LogMass+math.Log(u))
	z := LogQuantile(below)
	if below > -math.Ln2 {
		z = -LogQuantile(logSum(t.above, t.LogMass+math.Log(rest)))
	}
	return min(max(z, t.Low), t.High)
}

func logSum(a, b float64) float64 {
	if a, b = max(a, b), min(a, b); math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

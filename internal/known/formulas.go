package known

import (
	"math"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

var gauss = distuv.UnitNormal

// sum adds a term for each of 0 to n-1.
func sum(n int, term func(i int) float64) float64 {
	total := 0.0
	for i := range n {
		total += term(i)
	}
	return total
}

func table(n int, entry func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = entry(i)
	}
	return values
}

func square(x float64) float64 { return x * x }

// normalShort is E max(D - q, 0) for a normal D.
func normalShort(q, mean, sd float64) float64 {
	z := (q - mean) / sd
	return sd * (gauss.Prob(z) - z*gauss.Survival(z))
}

// uniformShort is E max(D - q, 0) for D uniform on [0, top].
func uniformShort(q, top float64) float64 {
	inside := max(0, min(q, top))
	return square(top-inside)/(2*top) + max(-q, 0)
}

// poissonShort is E max(D - q, 0) for a Poisson D.
func poissonShort(q, rate float64) float64 {
	left, chance := 0.0, math.Exp(-rate)
	for k := 0.0; k < q; k++ {
		left += (q - k) * chance
		chance *= rate / (k + 1)
	}
	return rate - q + left
}

// normalTail is the CVaR of a standard normal.
func normalTail(level float64) float64 { return gauss.Prob(gauss.Quantile(level)) / (1 - level) }

// root finds where a falling function crosses zero.
func root(low, high float64, f func(float64) float64) float64 {
	for range 100 {
		if middle := (low + high) / 2; f(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// least minimises a smooth function of a few variables from a point close to its minimum.
func least(f func([]float64) float64, start ...float64) float64 {
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Iterations: 400}}
	result, err := optimize.Minimize(optimize.Problem{Func: f}, start, settings, &optimize.NelderMead{})
	if err != nil {
		return math.NaN()
	}
	return result.F
}

// most is least for a function to maximise.
func most(f func([]float64) float64, start ...float64) float64 {
	return -least(func(x []float64) float64 { return -f(x) }, start...)
}

package known

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// quantiles have a quantile in the objective.
func quantiles() []Case {
	finish := func(x []float64) float64 {
		return root(0, 10, func(q float64) float64 { return 0.9 - math.Expm1(-q/x[0])*math.Expm1(-q/(3*x[1])) })
	}
	return []Case{
		{
			Name: "atrisk", Local: true, Value: finish,
			Optimum:   least(func(x []float64) float64 { return finish([]float64{x[0], 1 - x[0]}) }, 0.75),
			Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
		},
	}
}

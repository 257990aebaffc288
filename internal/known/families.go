package known

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// nested have a mean inside a statistic.
func nested() []Case {
	deviation := func(x []float64) float64 { return x[0] + 0.3*x[1] - 2/math.Pi*(4*x[0]*x[0]+x[1]*x[1]/4) }
	p := tables("downside")
	downside := func(x []float64) float64 {
		gain := table(4, func(k int) float64 { return x[0]*p["first"][k] + (1-x[0])*p["second"][k] })
		return sum(4, func(k int) float64 { return square(max(floats.Sum(gain)/4-gain[k], 0)) / 4 })
	}
	const spread = 4 * math.Pi * math.Pi / 6
	return []Case{
		{Name: "deviation", Maximize: true, Value: deviation, Optimum: most(deviation, 0.2, 1)},
		{
			Name: "downside", Value: downside, Optimum: downside([]float64{0.6}), Feasible: 1e-4,
			Violation: func(x []float64) float64 { return max(0.6-x[0], x[0]-0.9) },
		},
		{
			Name: "hedge", Tolerance: 1e-3, Feasible: 1.5e-3, Optimum: 4 - 10/spread,
			Value:     func(x []float64) float64 { return 1 + x[0] },
			Violation: func(x []float64) float64 { return math.Abs(3-x[0])*spread/10 - 1 },
		},
	}
}

// families takes each expected sale as the integral of a survival function up to the stock.
func families() Case {
	survivals := []func(t float64) float64{
		func(t float64) float64 { return gauss.Survival((t-5)/10) / gauss.Survival(-0.5) },
		func(t float64) float64 { return math.Pow(max(1-t/20, 0), 5) },
		func(t float64) float64 { return math.Pow(3/max(t, 3), 4) },
		func(t float64) float64 { return -math.Expm1(-math.Exp((10 - t) / 2)) },
		func(t float64) float64 { return math.Pow(0.8, math.Floor(t)) },
		func(t float64) float64 { return math.Pow(0.75, math.Floor(t)+1) * (1.25 + 0.25*math.Floor(t)) },
	}
	value := func(x []float64) float64 {
		return sum(6, func(i int) float64 {
			return 4*sum(int(math.Ceil(x[i])), func(k int) float64 {
				return quad.Fixed(survivals[i], float64(k), min(float64(k+1), x[i]), 12, nil, 0)
			}) - x[i]
		})
	}
	best := table(6, func(i int) float64 { return root(0, 100, func(t float64) float64 { return survivals[i](t) - 0.25 }) })
	return Case{Name: "families", Maximize: true, Value: value, Optimum: value(best)}
}

func probit() Case {
	value := func(x []float64) float64 {
		return 4*x[0] - square(gauss.Quantile(min(max(x[0], 0), 1))) + gauss.CDF(x[1]/math.Sqrt2) + math.Erf(x[1]) - x[1]/2
	}
	return Case{Name: "probit", Maximize: true, Local: true, Value: value, Optimum: most(value, 0.7, 1)}
}

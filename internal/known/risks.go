package known

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// risks have statistics other than one mean in the objective, or any in a constraint.
func risks() []Case {
	mean, sd := tables("riskcap")["mean"], tables("riskcap")["sd"]
	spread := func(x []float64) float64 {
		return math.Sqrt(sum(3, func(a int) float64 { return square(sd[a] * x[a]) }))
	}
	bestRatio := math.Sqrt(sum(3, func(a int) float64 { return square(mean[a] / sd[a]) }))
	invested := func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) }
	return []Case{
		cvar3(), meanvar(), fillrate(), service(),
		{
			Name: "riskcap", Maximize: true, Tolerance: 1e-3, Feasible: 1e-3, Optimum: bestRatio / (normalTail(0.9) - bestRatio),
			Value:     func(x []float64) float64 { return floats.Dot(mean, x) },
			Violation: func(x []float64) float64 { return normalTail(0.9)*spread(x) - floats.Dot(mean, x) - 1 },
		},
		{
			Name: "sharpe", Maximize: true, Local: true, Optimum: bestRatio, Violation: invested,
			Value: func(x []float64) float64 { return floats.Dot(mean, x) / spread(x) },
		},
		{
			Name: "rarely", Tolerance: 1e-3, Feasible: 0.1, Optimum: 500 + 20*gauss.Quantile(0.999),
			Value:     floats.Sum,
			Violation: func(x []float64) float64 { return gauss.Survival((x[0]-500)/20)/0.001 - 1 },
		},
		{
			Name: "levels", Tolerance: 1e-3, Feasible: 1.5e-3, Optimum: 8 * 5050, Value: floats.Sum,
			Violation: func(x []float64) float64 {
				return floats.Max(table(100, func(i int) float64 { return uniformShort(x[i], 10*float64(i+1))/(0.2*float64(i+1)) - 1 }))
			},
		},
	}
}

func cvar3() Case {
	p := tables("cvar3")
	return Case{
		Name: "cvar3", Optimum: 0.115907788953,
		Value: func(x []float64) float64 {
			variance := sum(9, func(k int) float64 { return p["cov"][k] * x[k/3] * x[k%3] })
			return normalTail(0.95)*math.Sqrt(variance) - floats.Dot(p["mean"], x)
		},
		Violation: func(x []float64) float64 { return max(math.Abs(floats.Sum(x)-1), 1-floats.Dot(p["mean"], x)/0.011) },
	}
}

func meanvar() Case {
	p := tables("meanvar")
	return Case{
		Name: "meanvar", Maximize: true, Optimum: 0.0520417422868,
		Value: func(x []float64) float64 {
			return sum(4, func(i int) float64 {
				a, b, c := p["low"][i], p["mode"][i], p["high"][i]
				return x[i]*(a+b+c)/3 - 5*x[i]*x[i]*(square(a-b)+square(b-c)+square(a-c))/36
			})
		},
		Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
	}
}

func fillrate() Case {
	p := tables("fillrate")
	return Case{
		Name: "fillrate", Tolerance: 1e-3, Feasible: 1e-3, Optimum: 1003.49999587,
		Value: func(x []float64) float64 { return floats.Dot(p["hold"], x) },
		Violation: func(x []float64) float64 {
			return 1 + sum(4, func(i int) float64 { return p["mean"][i] * math.Expm1(-x[i]/p["mean"][i]) })/(0.95*floats.Sum(p["mean"]))
		},
	}
}

func service() Case {
	p := tables("service")
	return Case{
		Name: "service", ConvexFormula: true, Local: true, Tolerance: 1e-3, Feasible: 1e-3, Optimum: 400.835642892,
		Value: func(x []float64) float64 { return floats.Dot(p["cost"], x) },
		Violation: func(x []float64) float64 {
			return 0.9 - floats.Prod(table(3, func(r int) float64 { return gauss.CDF((x[r] - p["mean"][r]) / p["sd"][r]) }))
		},
	}
}

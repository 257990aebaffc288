package known

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// chances have a chance constraint that is sampled.
func chances() []Case {
	cases := []Case{correlated(), buildup(), solvency(), lossfloor()}
	for k := range cases {
		cases[k].Local = true
	}
	return cases
}

// secant finds the root of a smooth function from a point close to it, in far fewer steps than root.
func secant(x float64, f func(float64) float64) float64 {
	last, before := x+1, f(x+1)
	for math.Abs(x-last) > 1e-10 {
		now := f(x)
		x, last, before = x-now*(x-last)/(now-before), x, now
	}
	return x
}

// below integrates f against a normal density, up to a limit.
func below(limit, sd float64, f func(float64) float64) float64 {
	return quad.Fixed(func(z float64) float64 { return gauss.Prob(z) * f(sd*z) }, -7, max(-7, min(limit/sd, 7)), 40, nil, 0)
}

func correlated() Case {
	cost := table(10, func(i int) float64 { return float64(1 + 3*(i/5)) })
	usual := table(10, func(i int) float64 { return float64(60 + 10*i) })
	// covered takes the spare stocks of equally large groups of items.
	covered := func(spares ...float64) float64 {
		return below(math.Inf(1), 12, func(market float64) float64 {
			each := table(len(spares), func(i int) float64 { return gauss.CDF((spares[i] - market) / 16) })
			return math.Pow(floats.Prod(each), 10/float64(len(spares)))
		})
	}
	// Items of one cost get the same spare stock.
	spares := least(func(lead []float64) float64 {
		return 5*lead[0] + 25*secant(46, func(dear float64) float64 { return 0.95 - covered(dear+lead[0], dear) })
	}, 10)
	return Case{
		Name: "correlated", Tolerance: 2e-3, Feasible: 2e-3, Optimum: floats.Dot(cost, usual) + spares,
		Value:     func(x []float64) float64 { return floats.Dot(cost, x) },
		Violation: func(x []float64) float64 { return 0.95 - covered(floats.SubTo(make([]float64, 10), x, usual)...) },
	}
}

func buildup() Case {
	cost := tables("buildup")["cost"]
	// lasts takes the stock that each season would end with, were all demands at their mean.
	lasts := func(first, second, third float64) float64 {
		return below(second, 20*math.Sqrt2, func(two float64) float64 {
			return gauss.CDF((first-two/2)/(20/math.Sqrt2)) * gauss.CDF((third-two)/20)
		})
	}
	spares := least(func(rise []float64) float64 {
		first := secant(30, func(b float64) float64 { return 0.9 - lasts(b, b+rise[0], b+rise[0]+rise[1]) })
		return cost[0]*first + cost[1]*rise[0] + cost[2]*rise[1]
	}, 15, 5)
	return Case{
		Name: "buildup", Tolerance: 1e-3, Feasible: 1e-3, Optimum: 100*floats.Sum(cost) + spares,
		Value:     func(x []float64) float64 { return floats.Dot(cost, x) },
		Violation: func(x []float64) float64 { return 0.9 - lasts(x[0]-100, x[0]+x[1]-200, floats.Sum(x)-300) },
	}
}

func solvency() Case {
	claims := distuv.Gamma{Alpha: 9, Beta: 1e-5}
	value := func(x []float64) float64 { return 0.1*x[0] + 1.5e5*x[1] + 1e5*x[1]*x[1] }
	worst := claims.Quantile(0.999)
	ceded := (0.1*worst - 1.5e5) / 2e5
	return Case{
		Name: "solvency", Tolerance: 3e-3, Feasible: 1e-4, Value: value, Optimum: value([]float64{(1 - ceded) * worst, ceded}),
		Violation: func(x []float64) float64 { return claims.Survival(x[0]/(1-x[1])) - 1e-3 },
	}
}

func lossfloor() Case {
	mean, sd := tables("lossfloor")["mean"], tables("lossfloor")["sd"]
	sharpe := math.Sqrt(sum(4, func(a int) float64 { return square(mean[a] / sd[a]) }))
	return Case{
		Name: "lossfloor", Maximize: true, Tolerance: 3e-3, Feasible: 3e-3, Optimum: 0.1 * sharpe / (gauss.Quantile(0.95) - sharpe),
		Value: func(x []float64) float64 { return floats.Dot(mean, x) },
		Violation: func(x []float64) float64 {
			return gauss.Survival((0.1+floats.Dot(mean, x))/math.Sqrt(sum(4, func(a int) float64 { return square(sd[a] * x[a]) }))) - 0.05
		},
	}
}

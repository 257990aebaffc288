package known

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// structures are models whose values and slopes near a start mislead, so that a search must see or seek more.
func structures() []Case { return []Case{logit(), Smoothing(1000), catastrophe(), twins()} }

func logit() Case {
	cost := table(8, func(i int) float64 { return float64(5 + i) })
	profit := func(price []float64) float64 {
		pull := table(8, func(i int) float64 { return math.Exp(3 + float64(i+1)/4 - 0.3*price[i]) })
		return 1000 * (floats.Dot(price, pull) - floats.Dot(cost, pull)) / (1 + floats.Sum(pull))
	}
	// With one price sensitivity, all products have the same best markup.
	marked := func(markup []float64) float64 {
		return profit(table(8, func(i int) float64 { return cost[i] + markup[0] }))
	}
	return Case{Name: "logit", Maximize: true, Local: true, Value: profit, Optimum: most(marked, 5)}
}

// Smoothing has a decision and a row for each of an even number of periods. Demand is 0 and 2 by turns, so the best
// plan makes 1 in each.
func Smoothing(periods int) Case {
	demand := table(periods, func(t int) float64 { return float64(2 * (t % 2)) })
	return Case{
		Name: "smoothing-" + strconv.Itoa(periods), Model: "smoothing", Data: map[string][]float64{"demand": demand}, Optimum: float64(periods),
		Value: func(x []float64) float64 { return floats.Dot(x, x) },
		Violation: func(x []float64) float64 {
			short := floats.CumSum(make([]float64, periods), floats.SubTo(make([]float64, periods), demand, x))
			return floats.Max(short) / float64(periods)
		},
	}
}

func catastrophe() Case {
	const years, worst = 50_000, 1e5
	loss := table(years, func(y int) float64 { return float64(y % 100) })
	loss[years/3] = worst
	return at(Case{
		Name: "catastrophe", Data: map[string][]float64{"loss": loss},
		Value: func(x []float64) float64 {
			return x[0] + sum(years, func(y int) float64 { return square(max(loss[y]-x[0], 0)) })/years
		},
	}, worst-years/2)
}

func twins() Case {
	const n = 90
	own := func(i int) float64 { return 1e-4 * float64(i+1) }
	return Case{
		Name: "twins", Optimum: 0.001 + 1/sum(n, func(i int) float64 { return 1 / own(i) }),
		Value: func(x []float64) float64 {
			return square(floats.Sum(x)) - 0.999 + sum(n, func(i int) float64 { return own(i) * x[i] * x[i] })
		},
		Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
	}
}

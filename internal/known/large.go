package known

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// large are models past the size of a dense metric.
func large() []Case {
	return []Case{spares("warehouse-spares", 1000), simplexes(), tracking(), transport()}
}

func simplexes() Case {
	const customers, offers = 2000, 10
	aim := table(customers*offers, func(k int) float64 { return math.Sin(float64((k/offers + 1) * (k%offers + 1))) })
	var best []float64
	for own := range slices.Chunk(aim, offers) {
		shares := func(cut float64) []float64 { return table(offers, func(o int) float64 { return max(own[o]-cut, 0) }) }
		best = append(best, shares(root(-3, 1, func(cut float64) float64 { return floats.Sum(shares(cut)) - 1 }))...)
	}
	return at(Case{
		Name:  "simplexes",
		Value: func(x []float64) float64 { return square(floats.Distance(x, aim, 2)) + customers*offers*0.04/3 },
		Violation: func(x []float64) float64 {
			return floats.Max(table(customers, func(c int) float64 { return math.Abs(floats.Sum(x[c*offers:(c+1)*offers]) - 1) }))
		},
	}, best...)
}

func tracking() Case {
	const n = 300
	variance := table(n, func(a int) float64 { return square(0.5 + float64(a+1)/100) })
	beta := table(n, func(a int) float64 { return 1 + math.Sin(float64(a+1))/2 })
	moment := func(power float64) float64 {
		return sum(n, func(a int) float64 { return math.Pow(beta[a], power) / variance[a] })
	}
	return Case{
		// The least variance is 1 over the sum of the inverse covariance, by Sherman and Morrison's formula.
		Name: "tracking", Optimum: 1 / (moment(0) - square(moment(1))/(1+moment(2))),
		Value: func(x []float64) float64 {
			return square(floats.Dot(beta, x)) + sum(n, func(a int) float64 { return variance[a] * x[a] * x[a] })
		},
		Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
	}
}

func transport() Case {
	const plants, shops = 12, 20
	toll := table(plants*shops, func(k int) float64 { return 2 + math.Sin(float64((k/shops+1)*(k%shops+2))) })
	top := func(s int) float64 { return 55 + 5*float64(s) }
	column := func(v []float64, s int) []float64 { return table(plants, func(p int) float64 { return v[p*shops+s] }) }
	return Case{
		// Supply never binds, so each shop is a newsvendor at its cheapest toll.
		Name: "transport",
		Optimum: sum(shops, func(s int) float64 {
			cheapest := floats.Min(column(toll, s))
			return top(s) * (cheapest - square(cheapest)/12)
		}),
		Value: func(x []float64) float64 {
			return floats.Dot(toll, x) + 6*sum(shops, func(s int) float64 { return uniformShort(floats.Sum(column(x, s)), top(s)) })
		},
	}
}

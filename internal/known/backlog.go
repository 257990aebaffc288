package known

import "math"

// backlog has room to spare on its line, so each week's stock is a newsvendor's.
func backlog() Case {
	const weeks, items = 52, 3
	p := tables("backlog")
	cost := func(made func(t, i int, mean, sd float64) float64) float64 {
		return sum(weeks*items, func(k int) float64 {
			t, i := k/items, k%items
			mean, sd := float64(t+1)*p["usual"][i], 0.2*p["usual"][i]*math.Sqrt(float64(t+1))
			x := made(t, i, mean, sd)
			return p["hold"][i]*(x-mean) + (p["hold"][i]+p["owe"][i])*normalShort(x, mean, sd)
		})
	}
	return Case{
		Name: "backlog", ExactOnly: true,
		Value: func(x []float64) float64 {
			return cost(func(t, i int, _, _ float64) float64 { return sum(t+1, func(s int) float64 { return x[s*items+i] }) })
		},
		Optimum: cost(func(_, i int, mean, sd float64) float64 {
			return mean + sd*gauss.Quantile(p["owe"][i]/(p["hold"][i]+p["owe"][i]))
		}),
	}
}

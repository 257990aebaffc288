package known

import "math"

// integrated are cases for the rules of integration.
func integrated() []Case { return []Case{backlog(), layer(), tailcosts()} }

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

// layer has a mean, though neither of its terms has one.
func layer() Case {
	return at(Case{Name: "layer", ExactOnly: true, Value: func(x []float64) float64 {
		return (2*x[0]*math.Atan(x[0])-math.Log1p(x[0]*x[0]))/math.Pi + x[0]/2
	}}, -1)
}

// tailcosts starts so far from each demand that its CVaR has all but no curvature.
func tailcosts() Case {
	// The miss exceeds t where the normal lies over t/3 above the stock or t below it.
	each := func(offset float64) float64 {
		excess := func(t float64) float64 { return 3*normalShort(offset+t/3, 0, 20) + normalShort(t-offset, 0, 20) }
		t := root(0, 1e4, func(t float64) float64 { return gauss.Survival((offset+t/3)/20) + gauss.CDF((offset-t)/20) - 0.1 })
		return t + excess(t)/0.1
	}
	return Case{
		Name: "tailcosts", ExactOnly: true, Optimum: 20 * least(func(x []float64) float64 { return each(x[0]) }, 20),
		Value: func(x []float64) float64 {
			return sum(20, func(i int) float64 { return each(x[i] - 105 - 5*float64(i)) })
		},
	}
}

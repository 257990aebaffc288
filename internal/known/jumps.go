package known

import "math"

// jumps are simulations and models whose scenarios jump as a decision moves.
func jumps() []Case {
	lots, prize, charge, fee := tables("auction"), tables("effort")["prize"], tables("callout")["charge"], tables("setup")["fee"]
	auction := func(x []float64) float64 {
		return sum(3, func(l int) float64 { return (lots["value"][l] - x[l]) * gauss.CDF(math.Log(x[l]/lots["usual"][l])/0.4) })
	}
	tickets := func(x []float64) float64 {
		rate := 120 * math.Exp(-x[0]/40)
		return x[0] * (rate - poissonShort(30, rate))
	}
	renewal := func(x []float64) float64 {
		age := min(x[0], 10)
		return (1 + 0.4*age) / (age - age*age/20)
	}
	plateau := func(x []float64) float64 { return (15000 - x[0]) * gauss.CDF((math.Log(x[0])-9)/0.3) }
	cases := []Case{
		{Name: "plateau", Maximize: true, Value: plateau, Optimum: most(plateau, 10000)},
		at(Case{Name: "cliff", Value: func(x []float64) float64 { return x[0] + 5*math.Log((x[0]-2)/(x[0]-4)) }}, 3+math.Sqrt(11)),
		{Name: "auction", Maximize: true, Value: auction, Optimum: most(auction, 6.5, 15, 3)},
		{Name: "tickets", Maximize: true, Value: tickets, Optimum: most(tickets, 55)},
		{Name: "renewal", Value: renewal, Optimum: least(renewal, 5)},
		at(Case{Name: "callout", Value: func(x []float64) float64 {
			return sum(2, func(s int) float64 { return x[s] + charge[s]*math.Exp(-x[s]/10) })
		}}, 10*math.Log(20), 10*math.Log(9)),
		at(Case{Name: "setup", Value: func(x []float64) float64 {
			return sum(2, func(i int) float64 { return x[i] + fee[i]*math.Ceil(x[i]/200) + 4*uniformShort(x[i], 100) })
		}}, 75, 0),
		at(Case{Name: "discount", Value: func(x []float64) float64 {
			return x[0]*(2-math.Floor(x[0]/80)/2) + 4*uniformShort(x[0], 100)
		}}, 80),
		at(Case{Name: "effort", ConvexFormula: true, Maximize: true, Value: func(x []float64) float64 {
			return sum(3, func(p int) float64 { return -prize[p]*math.Expm1(-x[p]) - x[p] })
		}}, math.Log(10), math.Log(30), math.Log(5)),
	}
	for k := range cases {
		cases[k].Local, cases[k].Tolerance = true, 1e-3
	}
	// With orders two weeks away, each week's stock is the level less three weeks of demand.
	sd := 20 * math.Sqrt(3)
	return append(cases, at(Case{Name: "basestock", Local: true, Value: func(x []float64) float64 {
		return 50 * (x[0] - 300 + 10*normalShort(x[0], 300, sd))
	}}, 300+sd*gauss.Quantile(0.9)))
}

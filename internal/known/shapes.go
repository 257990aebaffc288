package known

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// at completes a case with its value at a known solution.
func at(c Case, solution ...float64) Case {
	c.Optimum = c.Value(solution)
	return c
}

// shapes are small models, each with a feature that defeats a simple method.
func shapes() []Case {
	return slices.Concat(edges(), kinks(), traps(), rescaled())
}

// edges are undefined or infinitely steep on their boundary.
func edges() []Case {
	taste, reach, sales := tables("logutility")["taste"], tables("roots")["reach"], tables("lots")["sales"]
	rootSales := table(4, func(i int) float64 { return math.Sqrt(sales[i]) })
	kelly := func(x []float64) float64 {
		return 0.42*math.Log1p(x[0]+x[1]) + 0.18*math.Log1p(x[0]-x[1]) + 0.28*math.Log1p(x[1]-x[0]) + 0.12*math.Log1p(-x[0]-x[1])
	}
	return []Case{
		at(Case{
			Name: "logutility", Maximize: true,
			Value: func(x []float64) float64 {
				return sum(5, func(g int) float64 { return taste[g] * (math.Log(x[g]) + 1) })
			},
			Violation: func(x []float64) float64 { return floats.Sum(x)/10 - 1 },
		}, table(5, func(g int) float64 { return 10 * taste[g] / floats.Sum(taste) })...),
		at(Case{
			Name: "roots", Maximize: true,
			Value: func(x []float64) float64 {
				return sum(4, func(c int) float64 { return reach[c]*math.Sqrt(x[c]) - x[c] })
			},
		}, table(4, func(c int) float64 { return square(reach[c] / 2) })...),
		{
			Name: "entropy", Optimum: -math.Log(sum(6, func(s int) float64 { return math.Exp(-float64(s + 1)) })),
			Value: func(x []float64) float64 {
				return sum(6, func(s int) float64 { return x[s] * (math.Log(x[s]) + float64(s+1)) })
			},
			Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
		},
		{Name: "kelly", Maximize: true, Value: kelly, Optimum: most(kelly, 0.2, 0.3)},
		at(Case{
			Name:      "lots",
			Value:     func(x []float64) float64 { return sum(4, func(i int) float64 { return 50*sales[i]/x[i] + x[i] }) },
			Violation: func(x []float64) float64 { return floats.Sum(x)/1000 - 1 },
		}, table(4, func(i int) float64 { return 1000 * rootSales[i] / floats.Sum(rootSales) })...),
	}
}

// kinks have their optimum where the true objective or a constraint is not smooth.
func kinks() []Case {
	truth := table(8, func(i int) float64 { return (float64(i+1) - 4.3) / 4 })
	shrink := func(v []float64, by float64) []float64 {
		return table(len(v), func(i int) float64 { return math.Copysign(max(math.Abs(v[i])-by, 0), v[i]) })
	}
	centre := tables("diamond")["centre"]
	return []Case{
		spares("spares", 5),
		at(Case{Name: "lasso", Value: func(x []float64) float64 {
			return 1 + square(floats.Distance(x, truth, 2)) + floats.Norm(x, 1)
		}}, shrink(truth, 0.5)...),
		at(Case{Name: "minimax", Value: func(x []float64) float64 {
			return 5 + max(square(x[0])+square(x[1]), square(x[0]-8)+square(x[1]), square(x[0]-2)+square(x[1]-6))
		}}, 4, 2),
		at(Case{
			Name:      "diamond",
			Value:     func(x []float64) float64 { return 5.0/3 + square(floats.Distance(x, centre, 2)) },
			Violation: func(x []float64) float64 { return floats.Norm(x, 1)/3 - 1 },
		}, shrink(centre, 1.2)...),
		{
			Name: "blend", Maximize: true, Optimum: 36,
			Value:     func(x []float64) float64 { return 3*x[0] + 5*x[1] },
			Violation: func(x []float64) float64 { return max(x[0]/4, x[1]/6, (3*x[0]+2*x[1])/18) - 1 },
		},
		// Rows come in pairs with the same inputs, one of which the true weights fit exactly; so these are optimal.
		at(Case{Name: "history", Value: func(x []float64) float64 {
			return sum(400, func(r int) float64 {
				miss := sum(6, func(i int) float64 {
					return math.Cos(float64((i+1)*(r/2+1))) * math.Pow(10, float64(i-2)) * (float64(i+1) - x[i])
				})
				return math.Abs(miss+float64(1-r%2)*math.Pow(math.Sin(float64(r+1)), 3)) / 400
			})
		}}, 1, 2, 3, 4, 5, 6),
	}
}

func spares(name string, n int) Case {
	rate := table(n, func(p int) float64 { return 0.5 + float64(p*37%100)/4 })
	short := table(n, func(p int) float64 { return 3 + float64(p*13%17) })
	cost := func(p int, stock float64) float64 { return stock + short[p]*poissonShort(stock, rate[p]) }
	return Case{
		Name: name, Model: "spares", Data: map[string][]float64{"rate": rate, "short": short},
		Value: func(x []float64) float64 { return sum(n, func(p int) float64 { return cost(p, x[p]) }) },
		Optimum: sum(n, func(p int) float64 {
			return floats.Min(table(60, func(stock int) float64 { return cost(p, float64(stock)) }))
		}),
	}
}

// traps tempt a method to stop at the wrong place, or never.
func traps() []Case {
	return []Case{
		{
			Name: "ball", Maximize: true, Optimum: 2 * math.Sqrt(91),
			Value:     func(x []float64) float64 { return sum(6, func(i int) float64 { return float64(i+1) * x[i] }) },
			Violation: func(x []float64) float64 { return floats.Norm(x, 2)/2 - 1 },
		},
		{Name: "banana", Local: true, Optimum: 0.01, Value: func(x []float64) float64 {
			return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) + 0.01
		}},
		{Name: "valley", Optimum: 1, Value: func(x []float64) float64 {
			return 1 + square(x[0]-x[1]) + square(x[1]+x[2]) + 1e-9*square(x[0]+x[1]-x[2]-9000)
		}},
		at(Case{Name: "flood", Tolerance: 1e-3, Value: func(x []float64) float64 { return x[0] + 30*math.Exp(-x[0]/3) }}, 3*math.Log(10)),
		{Name: "centred", Optimum: 97.6, Value: func(x []float64) float64 {
			return 6*x[12] - 320 + 8*uniformShort(x[12], 80) + 20*sum(12, func(k int) float64 { return 0.49 + square(x[k]-float64(k)/4) })
		}},
		{Name: "nought", Scale: 1, Value: func(x []float64) float64 { return square(x[0] - 1) }},
		{Name: "fit", Scale: 1, Value: func(x []float64) float64 { return square(x[0]-2+(x[1]-3)/2) + square(x[1]-3)/12 }},
		{
			Name: "saddle", Maximize: true, Local: true, Optimum: 1,
			Value:     func(x []float64) float64 { return x[0] * x[1] },
			Violation: func(x []float64) float64 { return floats.Dot(x, x)/2 - 1 },
		},
		at(Case{Name: "distant", Value: func(x []float64) float64 {
			return x[0] - 100 + 4*normalShort(x[0], 100, 10)
		}}, 100+10*gauss.Quantile(0.75)),
	}
}

// rescaled is one model with a decision, its constraint or its objective in units a million times larger or smaller.
func rescaled() []Case {
	plain := inventory()
	var cases []Case
	for _, u := range []struct {
		name, setting string
		first, money  float64
	}{
		{"units", "row=1", 1, 1},
		{"units-big-decision", "first=1e-6", 1e-6, 1}, {"units-small-decision", "first=1e6", 1e6, 1},
		{"units-big-row", "row=1e6", 1, 1}, {"units-small-row", "row=1e-6", 1, 1},
		{"units-big-objective", "money=1e6", 1, 1e6}, {"units-small-objective", "money=1e-6", 1, 1e-6},
	} {
		stock := func(x []float64) []float64 { return append([]float64{u.first * x[0]}, x[1:]...) }
		cases = append(cases, Case{
			Name: u.name, Model: "units", Flags: []string{"--set", u.setting}, Optimum: u.money * plain.Optimum,
			Value:     func(x []float64) float64 { return u.money * plain.Value(stock(x)) },
			Violation: func(x []float64) float64 { return plain.Violation(stock(x)) },
		})
	}
	return cases
}

package known

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// gammaShort is E max(D - q, 0) for a gamma D.
func gammaShort(q, shape, scale float64) float64 {
	survival := func(shape float64) float64 { return distuv.Gamma{Alpha: shape, Beta: 1 / scale}.Survival(max(q, 0)) }
	return shape*scale*survival(shape+1) - q*survival(shape)
}

// near completes a case with the least of its objective, from a point close to it.
func near(c Case, start ...float64) Case {
	c.Optimum = least(c.Value, start...)
	return c
}

// tails are decided by rare events or heavy tails, most of them in several draws. Their models ask to be sampled.
func tails() []Case { return append(rareEvents(), heavyTails()...) }

func rareEvents() []Case {
	margins := tables("deficit")["margin"]
	deficit := func(sd float64) float64 { return normalShort(100, 0, sd)/1e-4 - 1 }
	sd := tables("fartail")["sd"]
	return []Case{
		near(Case{Name: "dike", Value: func(x []float64) float64 {
			return 50 + 10*x[0] + 1e7*quad.Fixed(func(surge float64) float64 {
				return normalShort(x[0]-surge, 2.5, math.Hypot(0.3, 0.2)) * math.Exp(-surge/0.35) / 0.35
			}, 0, 30, 400, nil, 0)
		}}, 7.5),
		near(Case{Name: "pooled", Value: func(x []float64) float64 { return 6000 + x[0] + 3e5*normalShort(2100+x[0], 2000, 10*math.Sqrt(20)) }}, 100),
		near(Case{Name: "stoploss", Tolerance: 1e-3, Value: func(x []float64) float64 { return x[0] + 1e5*gammaShort(x[0], 20, 2) }}, 90),
		near(Case{Name: "defaults", Tolerance: 1e-3, Value: func(x []float64) float64 {
			return 200 + x[0] + 3e7*distuv.Binomial{N: 60, P: 0.01}.Survival(7)*uniformShort(x[0], 100)
		}}, 80),
		near(Case{Name: "outage", Value: func(x []float64) float64 { return 501.2 + x[0] + 4*normalShort(x[0], 100, 20) }}, 110),
		near(Case{Name: "imbalance", Value: func(x []float64) float64 {
			return 2*x[0] + x[1] + 1e6*(normalShort(x[0], 0, math.Sqrt(40))+0.1*normalShort(x[1], 0, math.Sqrt(40)))
		}}, 29, 27),
		near(Case{Name: "scatter", Tolerance: 1e-3, Value: func(x []float64) float64 { return x[0] + 1e5*gammaShort(x[0], 6, 2) }}, 45),
		near(Case{Name: "lull", Tolerance: 1e-3, Value: func(x []float64) float64 { return x[0] + 3e4*(gammaShort(30-x[0], 30, 1)-x[0]) }}, 17),
		near(Case{Name: "breach", Local: true, Tolerance: 1e-3, Value: func(x []float64) float64 {
			return 10*x[0] + 1e7*gauss.Survival((x[0]-8)/math.Sqrt(8))
		}}, 21),
		near(Case{Name: "catyears", Value: func(x []float64) float64 { return 1000 + 20*x[0] + 20*x[0]*x[0] + (1-x[0])*(5+(3e5-5)/1e4) }}, 0.4),
		{
			Name: "shelves", Optimum: 50*40 + 820 + 40*10*1e5*gauss.Prob(gauss.Quantile(1e-5)),
			Value: func(x []float64) float64 {
				return sum(40, func(i int) float64 { return x[i] + 1e5*normalShort(x[i], float64(51+i), 10) })
			},
		},
		{
			Name: "deficit", Maximize: true, Tolerance: 1e-2, Feasible: 1e-2,
			Optimum:   floats.Norm(margins, 2) * root(1, 100, func(sd float64) float64 { return -deficit(sd) }),
			Value:     func(x []float64) float64 { return floats.Dot(margins, x) },
			Violation: func(x []float64) float64 { return deficit(floats.Norm(x, 2)) },
		},
		{
			Name: "fartail", Tolerance: 1e-3, Optimum: normalTail(0.99999) / math.Sqrt(sum(4, func(k int) float64 { return 1 / square(sd[k]) })),
			Value: func(x []float64) float64 {
				return normalTail(0.99999) * math.Sqrt(sum(4, func(k int) float64 { return square(sd[k] * x[k]) }))
			},
			Violation: func(x []float64) float64 { return math.Abs(floats.Sum(x) - 1) },
		},
	}
}

func heavyTails() []Case {
	shapes, edge := tables("retention")["shape"], math.Exp(4)-52
	mean := math.Exp(1.125) + math.Exp(0.5)
	variance := math.Exp(2.25)*math.Expm1(2.25) + math.E*math.Expm1(1)
	return []Case{
		near(Case{Name: "retention", Value: func(x []float64) float64 {
			return sum(3, func(k int) float64 { a := shapes[k]; return (a+0.4*math.Pow(x[k], 1-a))/(a-1) + 0.01*x[k] })
		}}, 10, 5, 3),
		near(Case{Name: "quota", Value: func(x []float64) float64 { return 7*(1-x[0]) + mean*x[0] + 0.02*variance*x[0]*x[0] }}, 0.6),
		{
			Name: "compound", Maximize: true, Optimum: 100 + edge*edge/2,
			Value: func(x []float64) float64 { return 100 + edge*x[0] - x[0]*x[0]/2 },
		},
	}
}

package whole_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const items, most = 5, 3

// preamble declares the data and the whole decisions of every model.
const preamble = `
set item = 5
param a[item] in [0, inf]
param b[item] in [0, inf]
param c[item] in [0, inf]
param w[item] in [0, inf]
param k[item] in [0, inf]
var x[item] in [0, 3] integer
`

// data has the params of the preamble. k holds shares between 0 and 1, which set how tight the rows are.
type data struct{ a, b, c, w, k []float64 }

// objective is a part of a model with its exact value, as it would be minimised. Continuous decisions follow the whole
// ones in x, and are at their best where x has none.
type objective struct {
	name, text string
	value      func(d data, x []float64) float64
	local      bool
}

// rows are a part of a model, with the exact excess of the worst.
type rows struct {
	name, text string
	excess     func(d data, x []float64) float64
	// slack is the excess that a solver may leave.
	slack float64
}

func sum(term func(i int) float64) (total float64) {
	for i := range items {
		total += term(i)
	}
	return total
}

func square(x float64) float64 { return x * x }

func dot(weights, x []float64) float64 { return floats.Dot(weights, x[:items]) }

// normalShortfall is E[max(d - x, 0)] for a normal d.
func normalShortfall(mean, sd, x float64) float64 {
	z := (x - mean) / sd
	return sd * (distuv.UnitNormal.Prob(z) - z*distuv.UnitNormal.Survival(z))
}

func poissonShortfall(rate, x float64) float64 {
	short := rate - x
	for n := 0.0; n < x; n++ {
		short += (x - n) * distuv.Poisson{Lambda: rate}.Prob(n)
	}
	return short
}

func pooled(d data, x []float64) float64 {
	return dot(d.c, x) + 3*normalShortfall(floats.Sum(d.w), floats.Sum(d.w)/4, dot(d.w, x))
}

func spares(d data, x []float64) float64 {
	return sum(func(i int) float64 { return d.c[i]*x[i] + 3*d.b[i]*poissonShortfall(d.a[i]/2, x[i]) })
}

func lots(d data, x []float64) float64 {
	return sum(func(i int) float64 {
		made := max(0, min(d.a[i]*(1+0.25*distuv.UnitNormal.Quantile(0.875)), 2*x[i]))
		if len(x) > items {
			made = x[items+i]
		}
		return d.c[i]*x[i] + d.b[i]*(made/4+2*normalShortfall(d.a[i], d.a[i]/4, made))
	})
}

const (
	pooledText = `random need ~ normal(sum(i in item, w[i]), sum(i in item, w[i]) / 4)
minimize sum(i in item, c[i] * x[i]) + 3 * E[max(need - sum(i in item, w[i] * x[i]), 0)]`
	sparesText = `random used[i in item] ~ poisson(a[i] / 2)
minimize E[sum(i in item, c[i] * x[i] + 3 * b[i] * max(used[i] - x[i], 0))]`
	lotsText = `var made[item] in [0, inf]
random want[i in item] ~ normal(a[i], a[i] / 4)
subject to lot[i in item]: made[i] <= 2 * x[i]
minimize E[sum(i in item, c[i] * x[i] + b[i] * (made[i] / 4 + 2 * max(want[i] - made[i], 0)))]`
	sampled = "\nmethod auto(integrate = false)"
)

var objectives = []objective{
	{name: "linear", text: "maximize sum(i in item, a[i] * x[i])", value: func(d data, x []float64) float64 { return -dot(d.a, x) }},
	{
		name: "quadratic", text: "minimize sum(i in item, b[i] * (x[i] - a[i] / 2)^2) + (sum(i in item, c[i] * x[i]) - 12)^2",
		value: func(d data, x []float64) float64 {
			return sum(func(i int) float64 { return d.b[i] * square(x[i]-d.a[i]/2) }) + square(dot(d.c, x)-12)
		},
	},
	{
		name: "logarithm", text: "maximize 20 + sum(i in item, a[i] * log(x[i]))",
		value: func(d data, x []float64) float64 {
			return -20 - sum(func(i int) float64 { return d.a[i] * math.Log(x[i]) })
		},
	},
	{name: "spares", text: sparesText, value: spares},
	{name: "sparesSampled", text: sparesText + sampled, value: spares},
	{name: "pooled", text: pooledText, value: pooled},
	{name: "pooledSampled", text: pooledText + sampled, value: pooled},
	{name: "lots", text: lotsText, value: lots},
	{name: "lotsSampled", text: lotsText + sampled, value: lots},
	{
		name: "history", text: `random day ~ choice(item)
minimize cvar(0.6, abs(4 * a[day] - sum(i in item, c[i] * x[i]) + b[day] * x[1]) + w[day] * x[2]) + 1`,
		value: func(d data, x []float64) float64 {
			var losses []float64
			for day := range items {
				losses = append(losses, math.Abs(4*d.a[day]-dot(d.c, x)+d.b[day]*x[0])+d.w[day]*x[1])
			}
			slices.Sort(losses)
			return (losses[3]+losses[4])/2 + 1
		},
	},
	{
		name: "recourse", text: `random day ~ choice(item)
recourse serving {
  var run[item] in [0, inf]
  var short in [0, inf]
  minimize sum(i in item, i * run[i]) / 4 + 6 * short
  subject to able[i in item]: run[i] <= b[i] * x[i]
  subject to met: sum(i in item, run[i]) + short >= 4 * a[day]
}
minimize sum(i in item, c[i] * x[i]) + E[serving]`,
		value: func(d data, x []float64) float64 {
			return dot(d.c, x) + sum(func(day int) float64 {
				left, cost := 4*d.a[day], 0.0
				for i := range items {
					run := min(left, d.b[i]*x[i])
					left, cost = left-run, cost+float64(i+1)*run/4
				}
				return (cost + 6*left) / items
			})
		},
	},
	{
		name: "product", local: true, text: "maximize 1 + sum(i in item, a[i] * x[i] * (x[1] - k[i] * x[i]))",
		value: func(d data, x []float64) float64 {
			return -1 - sum(func(i int) float64 { return d.a[i] * x[i] * (x[0] - d.k[i]*x[i]) })
		},
	},
	{
		name: "charge", local: true, text: "minimize sum(i in item, (if x[i] > 0 then c[i] else 0) + b[i] * abs(x[i] - a[i] / 2))",
		value: func(d data, x []float64) float64 {
			return sum(func(i int) float64 { return d.c[i]*min(x[i], 1) + d.b[i]*math.Abs(x[i]-d.a[i]/2) })
		},
	},
	{
		name: "trials", local: true, text: `random shows[i in item] ~ binomial(x[i], k[i])
maximize E[1 + sum(i in item, a[i] * shows[i] - 2 * b[i] * max(shows[i] - 1, 0))]`,
		value: func(d data, x []float64) float64 {
			return -1 - sum(func(i int) float64 {
				mean := x[i] * d.k[i]
				return d.a[i]*mean - 2*d.b[i]*(mean-1+math.Pow(1-d.k[i], x[i]))
			})
		},
	},
}

func budget(d data, x []float64) float64 { return dot(d.w, x) - floats.Sum(d.w)*(1+d.k[0]) }

func overrun(d data, x []float64) float64 {
	sd := math.Sqrt(sum(func(i int) float64 { return square(d.k[i] * x[i]) }))
	return 0.9 - distuv.UnitNormal.CDF(-budget(d, x)/sd)
}

const budgetText = "subject to budget: sum(i in item, w[i] * x[i]) <= sum(i in item, w[i]) * (1 + k[1])\n"

var constraints = []rows{
	{name: "Free", excess: func(data, []float64) float64 { return 0 }},
	{name: "Budget", text: budgetText, excess: budget, slack: 1e-6},
	{
		name: "Total", text: budgetText + "subject to total: sum(i in item, (1 + ceil(3 * k[i])) * x[i]) == 19", slack: 1e-6,
		excess: func(d data, x []float64) float64 {
			return max(budget(d, x), math.Abs(sum(func(i int) float64 { return (1 + math.Ceil(3*d.k[i])) * x[i] })-19))
		},
	},
	{
		name: "Ball", text: "subject to ball: sum(i in item, w[i] * (x[i] - 3 * k[i])^2) <= 4", slack: 1e-6,
		excess: func(d data, x []float64) float64 {
			return sum(func(i int) float64 { return d.w[i] * square(x[i]-3*d.k[i]) }) - 4
		},
	},
	{
		name: "Chance", excess: overrun, slack: 5e-4, text: `random spent[i in item] ~ normal(w[i], k[i])
subject to within: prob(sum(i in item, spent[i] * x[i]) <= sum(i in item, w[i]) * (1 + k[1])) >= 0.9`,
	},
	{
		name: "Days", slack: 1e-6, text: `random past ~ choice(item)
subject to covered: prob(a[past] * x[1] + b[past] * x[2] + c[past] * x[3] >= 5 * w[past] + 0.005) >= 0.6`,
		excess: func(d data, x []float64) float64 {
			return 3 - sum(func(past int) float64 {
				return 0.5 + math.Copysign(0.5, d.a[past]*x[0]+d.b[past]*x[1]+d.c[past]*x[2]-5*d.w[past]-0.005)
			})
		},
	},
	{
		name: "Narrow", slack: 1e-6, text: `subject to one: 0.5 <= sum(i in item, floor(20 * k[i] - 10) * x[i]) <= 2.5
subject to two: -1.2 <= sum(i in item, floor(6 * c[i] - 15) * x[i]) <= -0.6`,
		excess: func(d data, x []float64) float64 {
			one := sum(func(i int) float64 { return math.Floor(20*d.k[i]-10) * x[i] })
			return max(math.Abs(one-1.5)-1, math.Abs(sum(func(i int) float64 { return math.Floor(6*d.c[i]-15) * x[i] })+1))
		},
	},
	{
		name: "Backorders", slack: 1e-3, text: `random broken[i in item] ~ poisson(b[i] / 3)
subject to backorders: E[sum(i in item, max(broken[i] - x[i], 0))] <= 0.5 + k[2]`,
		excess: func(d data, x []float64) float64 {
			return sum(func(i int) float64 { return poissonShortfall(d.b[i]/3, x[i]) }) - 0.5 - d.k[1]
		},
	},
}

package planted

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A family is a convex function of the residuals u = m x - aim, each with a weight.
type family struct {
	name string
	// draws declares any, and text is what the objective adds to its linear part.
	draws, text string
	// value returns the function and writes its slope in each residual.
	value func(u, weight, slope []float64) float64
	// sampled says that a continuous draw is left to sampling. kinked says that some residuals are planted on their kinks.
	sampled, kinked bool
	// diagonal says that each residual is one decision.
	diagonal bool
}

// cvarLevel is that of the family on a history.
const cvarLevel = 0.75

// families has each family with a continuous draw twice: sampled, and left to exact integration.
var families = func() []family {
	all := slices.Clone(written)
	for _, f := range written {
		if f.sampled {
			f.name, f.sampled = f.name+"Exact", false
			all = append(all, f)
		}
	}
	return all
}()

var written = []family{
	{name: "linear", text: "0", value: termwise(func(float64) (float64, float64) { return 0, 0 })},
	{name: "squares", text: "sum(k in term, weight[k] * u[k]^2)", value: termwise(square)},
	{name: "growth", text: "sum(k in term, weight[k] * exp(u[k]))", value: termwise(func(u float64) (float64, float64) { return math.Exp(u), math.Exp(u) })},
	{name: "absolute", text: "sum(k in term, weight[k] * abs(u[k]))", kinked: true, value: termwise(func(u float64) (float64, float64) { return math.Abs(u), math.Copysign(1, u) })},
	{name: "history", draws: "random day ~ choice(term)", text: "cvar(0.75, weight[day] * u[day])", value: tailMean},
	{
		name: "newsvendors", draws: "random z[term] ~ normal(0, 1)", sampled: true, diagonal: true, value: termwise(normalLoss),
		text: "E[sum(k in term, weight[k] * max(m[k, k + 0] * x[k + 0] - aim[k] - z[k], 0))]",
	},
	{name: "shortages", draws: "random z[term] ~ normal(0, 1)", text: "E[sum(k in term, weight[k] * max(u[k] - z[k], 0))]", sampled: true, value: termwise(normalLoss)},
	{name: "exposure", draws: "random z[term] ~ normal(0, 1)", text: "E[sum(k in term, sqrt(weight[k]) * z[k] * u[k])^2]", sampled: true, value: termwise(square)},
}

func termwise(f func(u float64) (value, slope float64)) func(u, weight, slope []float64) float64 {
	return func(u, weight, slope []float64) (sum float64) {
		for k, w := range weight {
			value, derivative := f(u[k])
			sum, slope[k] = sum+w*value, w*derivative
		}
		return sum
	}
}

func square(u float64) (value, slope float64) { return u * u, 2 * u }

// normalLoss is E[max(u - z, 0)] for a standard normal z.
func normalLoss(u float64) (value, slope float64) {
	return u*distuv.UnitNormal.CDF(u) + distuv.UnitNormal.Prob(u), distuv.UnitNormal.CDF(u)
}

// tailMean is the CVaR of the weighted residuals, taken as equally likely.
func tailMean(u, weight, slope []float64) (sum float64) {
	losses, order := floats.MulTo(make([]float64, len(u)), u, weight), make([]int, len(u))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(losses[b], losses[a]) })
	tail := (1 - cvarLevel) * float64(len(u))
	for rank, k := range order {
		share := max(0, min(tail-float64(rank), 1)) / tail
		sum, slope[k] = sum+share*losses[k], share*weight[k]
	}
	return sum
}

const head = `set item
set term
set row
param low[item]
param high[item]
param cost[item]
param constant
param m[term, item]
param aim[term]
param weight[term] in [0, inf]
param a[row, item]
param right[row]
param equal[row]
param centre[item]
param stretch[item]
param radius
var x[j in item] in [low[j], high[j]]
let u[k in term] = sum(j in item where m[k, j] != 0, m[k, j] * x[j]) - aim[k]
let used[r in row] = sum(j in item where a[r, j] != 0, a[r, j] * x[j])
subject to limit[r in row where equal[r] == 0]: used[r] <= right[r]
subject to balance[r in row where equal[r] == 1]: used[r] == right[r]
`

const ball = "subject to ball: sum(j in item, (stretch[j] * (x[j] - centre[j]))^2) <= radius\n"

func modelName(f *family, curved bool) string {
	if curved {
		return f.name + "InBall"
	}
	return f.name
}

// Sources returns the models that planted problems are data for, by name.
func Sources() map[string]string {
	sources := map[string]string{}
	for _, f := range families {
		text := head + f.draws + "\nminimize constant + sum(j in item, cost[j] * x[j]) + " + f.text + "\n"
		if f.sampled {
			text += "method auto(integrate = false)\n"
		}
		sources[modelName(&f, false)] = "model " + f.name + "\n" + text
		sources[modelName(&f, true)] = "model " + f.name + "\n" + text + ball
	}
	return sources
}

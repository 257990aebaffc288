package known

import (
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
)

// tables returns the literal tables of a model's params.
func tables(model string) map[string][]float64 {
	text, _ := Source(model)
	checked, _ := dsl.Check(diag.NewSource(model, []byte(text)), "")
	found := map[string][]float64{}
	for _, symbol := range checked.Symbols {
		found[symbol.Name] = symbol.Table
	}
	return found
}

// classics are the papers' problems and their kin.
func classics() []Case {
	return []Case{inventory(), weber(), capacity(), pricing(), Assortment(1000), ravine(), hs71(), network()}
}

func inventory() Case {
	p := tables("inventory")
	return Case{
		Name: "inventory", Optimum: 730001.0 / 7440,
		Value: func(x []float64) float64 {
			return sum(5, func(i int) float64 {
				over, top := p["over"][i], p["top"][i]
				return over*(x[i]-top/2) + (over+p["under"][i])*uniformShort(x[i], top)
			})
		},
		Violation: func(x []float64) float64 { return math.Abs(floats.Dot(p["size"], x)/200 - 1) },
	}
}

func weber() Case {
	p := tables("weber")
	// E|v| is an integral over the Laplace transform of |v|^2, taken here by trapezoids in log t.
	distance := func(dx, sx, dy, sy float64) float64 {
		const step = 0.4
		return step / (2 * math.SqrtPi) * sum(300, func(k int) float64 {
			t := math.Exp(step * float64(k-150))
			a, b := 2*t*sx*sx, 2*t*sy*sy
			return -math.Expm1(-(math.Log1p(a)+math.Log1p(b))/2-t*dx*dx/(1+a)-t*dy*dy/(1+b)) / math.Sqrt(t)
		})
	}
	return Case{Name: "weber", Optimum: 2550.96565543, Value: func(x []float64) float64 {
		return sum(30, func(c int) float64 {
			return p["weight"][c] * distance(x[0]-p["east"][c], p["east_sd"][c], x[1]-p["north"][c], p["north_sd"][c])
		})
	}}
}

func capacity() Case {
	p := tables("capacity")
	return Case{
		Name: "capacity", Optimum: 318.257007756,
		Value: func(x []float64) float64 {
			return sum(6, func(s int) float64 { return p["penalty"][s] * p["load"][s] * math.Exp(-x[s]/p["load"][s]) })
		},
		Violation: func(x []float64) float64 {
			return sum(6, func(s int) float64 { return p["rate"][s]*math.Pow(x[s], 1.5) + 2*x[s] })/400 - 1
		},
	}
}

func pricing() Case {
	value := func(x []float64) float64 {
		mean := 200 - 8*x[0]
		return x[0]*(mean-normalShort(x[1], mean, 20)) - 5*x[1]
	}
	return Case{Name: "pricing", Value: value, Optimum: most(value, 15, 90), Maximize: true, Local: true}
}

// Assortment is the case of n products whose sales span three orders of magnitude, under one budget.
func Assortment(n int) Case {
	draw := rand.New(rand.NewPCG(uint64(n), 1)).Float64
	mean := table(n, func(int) float64 { return math.Pow(10, 1+3*draw()) })
	cost := table(n, func(int) float64 { return math.Pow(10, 2*draw()) })
	sd := table(n, func(i int) float64 { return mean[i] * (0.1 + 0.2*draw()) })
	price := table(n, func(i int) float64 { return cost[i] * (1.1 + 2*draw()) })
	budget := 0.8 * floats.Dot(mean, cost)
	value := func(x []float64) float64 {
		return sum(n, func(i int) float64 { return price[i]*(mean[i]-normalShort(x[i], mean[i], sd[i])) - cost[i]*x[i] })
	}
	// At a price on the budget each product is a newsvendor. The dual value is exact where the orders jump.
	orders := func(charge float64) []float64 {
		return table(n, func(i int) float64 {
			return max(mean[i]+sd[i]*gauss.Quantile(max(1-cost[i]*(1+charge)/price[i], 0)), 0)
		})
	}
	charge := root(0, 3, func(charge float64) float64 { return floats.Dot(cost, orders(charge)) - budget })
	best := orders(charge)
	return Case{
		Name: "assortment" + strconv.Itoa(n), Model: "assortment", Maximize: true,
		Data:  map[string][]float64{"mean": mean, "cost": cost, "sd": sd, "price": price},
		Flags: []string{"--set", "budget=" + strconv.FormatFloat(budget, 'f', -1, 64)},
		Value: value, Optimum: value(best) + charge*(budget-floats.Dot(cost, best)),
		Violation: func(x []float64) float64 { return floats.Dot(cost, x)/budget - 1 },
	}
}

func ravine() Case {
	return Case{Name: "ravine", Optimum: 0.01, Value: func(x []float64) float64 {
		miss := table(20, func(i int) float64 { return x[i]*math.Pow(10, float64(i-9)/5) - math.Cos(float64(i+1)) })
		return 0.01 + sum(400, func(k int) float64 {
			return miss[k/20] * miss[k%20] * math.Pow(0.99, math.Abs(float64(k/20-k%20)))
		})
	}}
}

func hs71() Case {
	return Case{
		Name: "hs71", Optimum: 17.0140172892, Local: true,
		Value:     func(x []float64) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] },
		Violation: func(x []float64) float64 { return max(1-floats.Prod(x)/25, math.Abs(floats.Dot(x, x)/40-1)) },
	}
}

func network() Case {
	p := tables("network")
	net := func(x []float64, node float64) float64 {
		total := 0.0
		for a, flow := range x {
			switch node {
			case p["to"][a]:
				total += flow
			case p["from"][a]:
				total -= flow
			}
		}
		return total
	}
	return Case{
		Name: "network", Optimum: 661.475,
		Value: func(x []float64) float64 {
			return floats.Dot(p["toll"], x) + 12*sum(3, func(s int) float64 { return uniformShort(net(x, float64(s+4)), p["top"][s+3]) })
		},
		Violation: func(x []float64) float64 { return max(math.Abs(net(x, 2)), math.Abs(net(x, 3))) / 100 },
	}
}

package method

import (
	"math"
	"math/rand/v2"

	"github.com/sqgc/sqgc/runtime/model"
)

// inventory is example 1 of Uryasev (1986).
func inventory() task {
	over, under, top := []float64{1, 0, 3, 1, 2}, []float64{3, 4, 1, 2, 3}, []float64{60, 15, 17, 90, 40}
	return task{
		name: "inventory", low: vector(5), high: []float64{50, 7, 7, 80, 25}, start: vector(5),
		rows: []taskRow{linearRow(true, 200, 1, 1, 2, 3, 1)}, projection: Row, separable: true, convex: true,
		scenario: func(x, g []float64, r *rand.Rand) (cost float64) {
			for i := range x {
				left, slope := x[i]-top[i]*r.Float64(), over[i]
				if left < 0 {
					slope = -under[i]
				}
				cost, g[i] = cost+slope*left, g[i]+slope
			}
			return cost
		},
		exact: func(x []float64) (cost float64) {
			for i := range x {
				cost += (over[i]+under[i])*x[i]*x[i]/(2*top[i]) + under[i]*(top[i]/2-x[i])
			}
			return cost
		},
		best: 730001.0 / 7440,
	}
}

type customer struct{ east, north, eastSD, northSD, weight float64 }

var customers = []customer{
	{3.02, 7.63, 18.65, 3.77, 8.50}, {6.07, 6.62, 18.95, 15.79, 9.48}, {9.77, 15.40, 0.45, 8.68, 6.03},
	{16.26, 10.83, 13.50, 6.29, 8.16}, {6.12, 4.85, 17.55, 7.97, 9.05}, {14.80, 17.14, 1.12, 9.23, 1.80},
	{7.24, 2.20, 18.42, 5.81, 8.17}, {7.52, 9.30, 1.59, 3.17, 7.57}, {15.91, 17.30, 15.65, 17.91, 3.43},
	{13.57, 14.60, 9.49, 7.02, 9.62}, {2.08, 5.68, 19.13, 16.27, 2.87}, {12.70, 4.77, 18.19, 15.08, 3.77},
	{0.16, 19.10, 19.56, 5.12, 4.34}, {15.78, 17.17, 19.14, 6.11, 4.88}, {3.95, 0.80, 11.93, 1.55, 0.11},
	{11.89, 10.82, 7.26, 19.25, 2.13}, {4.68, 11.48, 1.72, 8.24, 7.75}, {6.11, 18.99, 11.37, 17.78, 1.64},
	{9.19, 0.36, 7.09, 13.48, 5.74}, {11.56, 2.52, 16.05, 9.80, 6.12}, {12.43, 10.00, 15.62, 5.49, 4.57},
	{19.98, 1.93, 4.31, 15.13, 4.45}, {15.33, 11.39, 15.44, 7.07, 2.95}, {18.20, 16.41, 1.40, 16.83, 0.17},
	{7.84, 16.21, 5.82, 15.86, 7.53}, {1.16, 2.09, 8.56, 9.90, 9.39}, {4.54, 16.69, 16.72, 19.44, 7.38},
	{17.48, 8.70, 5.29, 16.65, 1.15}, {10.78, 12.04, 10.36, 0.37, 2.09}, {1.45, 2.93, 12.49, 15.31, 7.20},
}

// weber is example 2 of Uryasev (1986). A scenario visits all customers, or one drawn by weight.
func weber(all bool) task {
	const total = 158.04
	visit := func(c customer, weight float64, x, g []float64, r *rand.Rand) float64 {
		east, north := x[0]-c.east-c.eastSD*r.NormFloat64(), x[1]-c.north-c.northSD*r.NormFloat64()
		length := math.Sqrt(east*east + north*north)
		g[0], g[1] = g[0]+weight*east/length, g[1]+weight*north/length
		return weight * length
	}
	return task{
		name: "weber", start: []float64{41, 87}, best: 2550.96566, convex: true,
		scenario: func(x, g []float64, r *rand.Rand) (cost float64) {
			pick := total * r.Float64()
			for _, c := range customers {
				if all {
					cost += visit(c, c.weight, x, g, r)
				} else if pick -= c.weight; pick < 0 {
					return visit(c, total, x, g, r)
				}
			}
			return cost
		},
		// E|v| is an integral of the Laplace transform of |v|², taken by the trapezoid rule in ln t.
		exact: func(x []float64) (cost float64) {
			for _, c := range customers {
				for logT := -45.0; logT < 45; logT += 0.6 {
					t := math.Exp(logT)
					axis := func(mean, sd float64) float64 {
						return -math.Log1p(2*t*sd*sd)/2 - t*mean*mean/(1+2*t*sd*sd)
					}
					cost -= c.weight * 0.6 * math.Expm1(axis(x[0]-c.east, c.eastSD)+axis(x[1]-c.north, c.northSD)) / math.Sqrt(t)
				}
			}
			return cost / (2 * math.SqrtPi)
		},
	}
}

// quadratic is x'Ax/2 with normal noise on the gradient. With mirror, A is the diagonal reflected in (1, 2, ...).
func quadratic(diagonal []float64, mirror bool, noise, start float64) task {
	n := len(diagonal)
	reflect := func(v []float64) {
		along, square := 0.0, 0.0
		for i := range v {
			along, square = along+float64(i+1)*v[i], square+float64((i+1)*(i+1))
		}
		for i := 0; mirror && i < n; i++ {
			v[i] -= 2 * along / square * float64(i+1)
		}
	}
	slope := vector(n)
	exact := func(x []float64) (value float64) {
		copy(slope, x)
		reflect(slope)
		for i, d := range diagonal {
			value += d * slope[i] * slope[i] / 2
			slope[i] *= d
		}
		reflect(slope)
		return value
	}
	k := task{name: "quadratic", start: vector(n), exact: exact, separable: !mirror, convex: true}
	fill(k.start, start)
	k.scenario = func(x, g []float64, r *rand.Rand) float64 {
		value := exact(x)
		for i := range g {
			z := noise * r.NormFloat64()
			value, g[i] = value+z*x[i], g[i]+slope[i]+z
		}
		return value
	}
	return k
}

func bowl() task { return quadratic([]float64{.1, .2, .4, .7, 1}, false, 1, 100) }

func ravine(noise float64) task { return quadratic([]float64{.001, .01, .1, .3, 1}, true, noise, 10) }

// capacity has a separable convex budget.
func capacity() task {
	load, penalty, rate := []float64{12, 30, 8, 55, 20, 3}, []float64{9, 4, 15, 3, 7, 1}, []float64{1, .6, 2, .4, .9, 5}
	spend := func(x, j []float64, _ *rand.Rand) float64 {
		sum := -400.0
		for i := range x {
			sum += (rate[i]*math.Sqrt(x[i]) + 2) * x[i]
			j[i] += 1.5*rate[i]*math.Sqrt(x[i]) + 2
		}
		return sum
	}
	return task{
		name: "capacity", low: vector(6), high: []float64{60, 60, 60, 60, 60, 60}, start: vector(6), best: 318.257007756,
		rows: []taskRow{{form: model.Separable, value: spend}}, projection: Separable, separable: true, convex: true,
		scenario: func(x, g []float64, r *rand.Rand) (cost float64) {
			for i := range x {
				if short := load[i]*r.ExpFloat64() - x[i]; short > 0 {
					cost, g[i] = cost+penalty[i]*short, g[i]-penalty[i]
				}
			}
			return cost
		},
		exact: func(x []float64) (cost float64) {
			for i := range x {
				cost += penalty[i] * load[i] * math.Exp(-x[i]/load[i])
			}
			return cost
		},
	}
}

// network ships through two hubs to three shops. Its last row repeats what the others imply.
func network() task {
	toll, top := []float64{1, 1.5, .2, 1, 2, 2.5, .8, 1, 4}, []float64{100, 90, 80}
	arcs := [3][2]int{{3, 5}, {4, 6}, {7, 8}}
	cost := func(x []float64, shortage func(shop int, supply float64) float64) (sum float64) {
		for i := range x {
			sum += toll[i] * x[i]
		}
		for shop, in := range arcs {
			sum += 12 * shortage(shop, x[in[0]]+x[in[1]])
		}
		return sum
	}
	return task{
		name: "network", low: vector(9), high: []float64{90, 60, 20, 50, 40, 40, 45, 35, 25}, start: vector(9),
		rows: []taskRow{
			linearRow(true, 0, 1, 0, -1, -1, -1), linearRow(true, 0, 0, 1, 1, 0, 0, -1, -1, -1),
			linearRow(true, 0, -1, -1, 0, 1, 1, 1, 1, 1),
		},
		projection: Polyhedron, best: 661.475, convex: true,
		scenario: func(x, g []float64, r *rand.Rand) float64 {
			for i := range x {
				g[i] += toll[i]
			}
			return cost(x, func(shop int, supply float64) float64 {
				short := max(top[shop]*r.Float64()-supply, 0)
				if short > 0 {
					g[arcs[shop][0]] -= 12
					g[arcs[shop][1]] -= 12
				}
				return short
			})
		},
		exact: func(x []float64) float64 {
			return cost(x, func(shop int, supply float64) float64 {
				return math.Pow(max(top[shop]-supply, 0), 2) / (2 * top[shop])
			})
		},
	}
}

// noisy makes a task of a function whose gradient is observed with standard normal noise.
func noisy(name string, start []float64, best float64, f func(x, g []float64) float64, rows ...taskRow) task {
	ignored := vector(len(start))
	return task{
		name: name, start: start, best: best, rows: rows,
		exact: func(x []float64) float64 { return f(x, ignored) },
		scenario: func(x, g []float64, r *rand.Rand) float64 {
			value := f(x, g)
			for i := range x {
				z := r.NormFloat64()
				value, g[i] = value+z*x[i], g[i]+z
			}
			return value
		},
	}
}

// diagonalForm is constant + Σ (square·x + plain)·x.
func diagonalForm(constant float64, square, plain []float64) func(x, g []float64) float64 {
	return func(x, g []float64) float64 {
		sum := constant
		for i := range x {
			sum += (square[i]*x[i] + plain[i]) * x[i]
			g[i] += 2*square[i]*x[i] + plain[i]
		}
		return sum
	}
}

func generalRow(equal bool, f func(x, j []float64) float64) taskRow {
	return taskRow{form: model.General, equal: equal, value: func(x, j []float64, _ *rand.Rand) float64 { return f(x, j) }}
}

// hs7, hs43 and hs71 are problems of Hock and Schittkowski, from their standard starts.
func hs7() task {
	return noisy("hs7", []float64{2, 2}, -math.Sqrt(3), func(x, g []float64) float64 {
		g[0], g[1] = g[0]+2*x[0]/(1+x[0]*x[0]), g[1]-1
		return math.Log1p(x[0]*x[0]) - x[1]
	}, generalRow(true, func(x, j []float64) float64 {
		lifted := 1 + x[0]*x[0]
		j[0], j[1] = j[0]+4*x[0]*lifted, j[1]+2*x[1]
		return lifted*lifted + x[1]*x[1] - 4
	}))
}

func hs43() task {
	return noisy("hs43", vector(4), -44, diagonalForm(0, []float64{1, 1, 2, 1}, []float64{-5, -5, -21, 7}),
		generalRow(false, diagonalForm(-8, []float64{1, 1, 1, 1}, []float64{1, -1, 1, -1})),
		generalRow(false, diagonalForm(-10, []float64{1, 2, 1, 2}, []float64{-1, 0, 0, -1})),
		generalRow(false, diagonalForm(-5, []float64{2, 1, 1, 0}, []float64{2, -1, 0, -1})))
}

func hs71() task {
	k := noisy("hs71", []float64{1, 5, 5, 1}, 17.0140172892, func(x, g []float64) float64 {
		sum, ends := x[0]+x[1]+x[2], x[0]*x[3]
		g[0], g[1], g[2], g[3] = g[0]+x[3]*sum+ends, g[1]+ends, g[2]+ends+1, g[3]+x[0]*sum
		return ends*sum + x[2]
	}, generalRow(false, func(x, j []float64) float64 {
		product := x[0] * x[1] * x[2] * x[3]
		for i := range x {
			j[i] -= product / x[i]
		}
		return 25 - product
	}), generalRow(true, diagonalForm(-40, []float64{1, 1, 1, 1}, vector(4))))
	k.low, k.high = []float64{1, 1, 1, 1}, []float64{5, 5, 5, 5}
	return k
}

// cheapest makes a task of a linear cost under rows.
func cheapest(name string, cost []float64, best float64, rows ...taskRow) task {
	n := len(cost)
	price, ignored := linearRow(false, 0, cost...).value, vector(n)
	return task{
		name: name, low: vector(n), start: vector(n), best: best, rows: rows, scenario: price, separable: true, convex: true,
		exact: func(x []float64) float64 { return price(x, ignored, nil) },
	}
}

var meanDemand = []float64{100, 40, 250, 15}

// fillRate is the cheapest stock that serves a share of exponential demands. Its optimum is that for 0.95.
func fillRate(share float64) task {
	served := func(x, j []float64, r *rand.Rand) (lack float64) {
		for i, mean := range meanDemand {
			demand := mean * r.ExpFloat64()
			lack += share*mean - min(x[i], demand)
			if x[i] < demand {
				j[i]--
			}
		}
		return lack
	}
	return cheapest("fillrate", []float64{1, 2, .5, 4}, 1003.49999587, taskRow{form: model.Statistical, value: served})
}

var needMean, needSD = []float64{50, 80, 30}, []float64{10, 25, 4}

// service covers three normal needs at once with probability 0.9. Its gradient comes from a narrow window around
// each edge, so that it vanishes far from the optimum.
func service() task {
	covered := func(x, j []float64, r *rand.Rand) float64 {
		const window = 0.15
		worst, at := -inf, 0
		for i := range x {
			if z := r.NormFloat64() - (x[i]-needMean[i])/needSD[i]; z > worst {
				worst, at = z, i
			}
		}
		if math.Abs(worst) < window {
			j[at] -= 1 / (2 * window * needSD[at])
		}
		if worst > 0 {
			return 0.9
		}
		return -0.1
	}
	k := cheapest("service", []float64{3, 1, 2}, 400.835642892, taskRow{form: model.Statistical, value: covered})
	k.high = []float64{300, 300, 300}
	return k
}

func normalCDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// newsvendors orders products whose sales and prices span orders of magnitude, with no upper bounds.
func newsvendors(n int) task {
	draw := rand.New(rand.NewPCG(1, 2))
	mean, cost := vector(n), vector(n)
	for i := range n {
		mean[i], cost[i] = math.Pow(10, 1+3*draw.Float64()), math.Pow(10, 2*draw.Float64())
	}
	// Each sells for twice its cost, with a deviation of a fifth of the mean, so the best order is the mean.
	k := task{name: "newsvendors", low: vector(n), start: vector(n), separable: true, convex: true}
	k.scenario = func(x, g []float64, r *rand.Rand) (loss float64) {
		for i := range x {
			left := x[i] - mean[i]*(1+r.NormFloat64()/5)
			loss, g[i] = loss+cost[i]*math.Abs(left), g[i]+math.Copysign(cost[i], left)
		}
		return loss
	}
	k.exact = func(x []float64) (loss float64) {
		for i := range x {
			z := 5 * (x[i]/mean[i] - 1)
			loss += cost[i] * mean[i] / 5 * (z*(2*normalCDF(z)-1) + math.Sqrt(2/math.Pi)*math.Exp(-z*z/2))
		}
		return loss
	}
	k.best = k.exact(mean)
	return k
}

// pricing sets a price and an order together; its objective is not convex.
func pricing() task {
	return task{
		name: "pricing", low: []float64{5, 0}, high: []float64{24, 300}, start: []float64{10, 50}, best: -691.541282577,
		scenario: func(x, g []float64, r *rand.Rand) float64 {
			demand := 200 - 8*x[0] + 20*r.NormFloat64()
			if x[1] < demand {
				g[0], g[1] = g[0]-x[1], g[1]+5-x[0]
			} else {
				g[0], g[1] = g[0]+8*x[0]-demand, g[1]+5
			}
			return 5*x[1] - x[0]*min(x[1], demand)
		},
		exact: func(x []float64) float64 {
			z := (x[1] - 200 + 8*x[0]) / 20
			left := 20 * (z*normalCDF(z) + math.Exp(-z*z/2)/math.Sqrt(2*math.Pi))
			return 5*x[1] - x[0]*(x[1]-left)
		},
	}
}

// lopsided is a stock whose shortage costs 100 times its surplus, so that gradients are rarely large and negative.
func lopsided() task {
	return task{
		name: "lopsided", low: vector(1), start: vector(1), best: 10*math.Log(100) + 10, separable: true, convex: true,
		exact: func(x []float64) float64 { return x[0] + 1000*math.Exp(-x[0]/10) },
		scenario: func(x, g []float64, r *rand.Rand) float64 {
			short := max(10*r.ExpFloat64()-x[0], 0)
			if g[0]++; short > 0 {
				g[0] -= 100
			}
			return x[0] + 100*short
		},
	}
}

// banana is a curved valley with a kink and no noise. Its gradient grows as a cube, so a long step can explode.
func banana() task {
	ignored := vector(2)
	scenario := func(x, g []float64, _ *rand.Rand) float64 {
		off, side := x[1]-x[0]*x[0], math.Copysign(1, x[0]+x[1]-2)
		g[0], g[1] = g[0]+2*(x[0]-1)-40*off*x[0]+side, g[1]+20*off+side
		return 1 + (1-x[0])*(1-x[0]) + 10*off*off + side*(x[0]+x[1]-2)
	}
	return task{
		name: "banana", start: []float64{-1.2, 1}, best: 1, scenario: scenario,
		exact: func(x []float64) float64 { return scenario(x, ignored, nil) },
	}
}

// stiffTotal is stiff only in the sum of its decisions, which its row fixes.
func stiffTotal() task {
	k := noisy("stiff total", vector(2), 0, func(x, g []float64) float64 {
		sum, apart := x[0]+x[1]-1, x[0]-x[1]-30
		g[0], g[1] = g[0]+200*sum+2*apart, g[1]+200*sum-2*apart
		return 100*sum*sum + apart*apart
	}, linearRow(true, 1, 1, 1))
	k.projection = Row
	return k
}

// utility splits a budget for the sum of weighted logarithms, which is undefined at the start.
func utility() task {
	weight := []float64{1, 2, 3, 0.05}
	k := task{
		name: "utility", low: vector(4), start: vector(4), separable: true, convex: true,
		rows: []taskRow{linearRow(false, 605, 1, 1, 1, 1)}, projection: Row,
		scenario: func(x, g []float64, r *rand.Rand) (loss float64) {
			for i := range x {
				w := weight[i] * 2 * r.Float64()
				loss, g[i] = loss-w*math.Log(x[i]/100), g[i]-w/x[i]
			}
			return loss
		},
		exact: func(x []float64) (loss float64) {
			for i := range x {
				loss -= weight[i] * math.Log(x[i]/100)
			}
			return loss
		},
	}
	k.best = k.exact([]float64{100, 200, 300, 5})
	return k
}

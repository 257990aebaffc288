package main

import (
	"math"
	"math/rand/v2"
	"slices"
)

// shop is the assortment model as a programmer would solve it with the standard library alone.
type shop struct {
	price, cost, mean, sd []float64
	budget                float64
}

func newShop(p map[string][]float64) *shop {
	return &shop{p["price"], p["cost"], p["mean"], p["sd"], p["budget"][0]}
}

// An estimator draws one batch. It returns the summed revenue, and adds its summed slopes to slope.
type estimator func(s *shop, random *rand.Rand, order, slope []float64) float64

// byScenario follows the model's text.
func (s *shop) byScenario(random *rand.Rand, order, slope []float64) (revenue float64) {
	for range batchSize {
		for i, stock := range order {
			if demand := s.mean[i] + s.sd[i]*random.NormFloat64(); demand > stock {
				revenue += s.price[i] * stock
				slope[i] += s.price[i]
			} else {
				revenue += s.price[i] * demand
			}
		}
	}
	return revenue
}

// byProduct keeps its sums in registers, and has no branch that depends on the demand.
func (s *shop) byProduct(random *rand.Rand, order, slope []float64) (revenue float64) {
	for i, stock := range order {
		mean, sd, sold, sellouts := s.mean[i], s.sd[i], 0.0, uint64(0)
		for range batchSize {
			demand := mean + sd*random.NormFloat64()
			sold += min(demand, stock)
			sellouts += math.Float64bits(stock-demand) >> 63
		}
		revenue += s.price[i] * sold
		slope[i] += s.price[i] * float64(sellouts)
	}
	return revenue
}

// ascend takes projected stochastic steps, and returns the mean order and profit over the last half of them.
func (s *shop) ascend(estimate estimator, seed uint64, steps int) (average []float64, profit float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	order, n := slices.Clone(s.mean), len(s.mean)
	slope, reach := make([]float64, n), make([]float64, n)
	for i := range reach {
		reach[i] = s.sd[i] / s.price[i]
	}
	average, share := make([]float64, n), 1/float64(steps-steps/2)
	for k := range steps {
		clear(slope)
		gain, step := estimate(s, random, order, slope)/batchSize, 4/math.Sqrt(float64(k+1))
		for i := range order {
			gain -= s.cost[i] * order[i]
			order[i] += step * reach[i] * (slope[i]/batchSize - s.cost[i])
		}
		s.project(order, reach)
		if k >= steps/2 {
			profit += share * gain
			for i, stock := range order {
				average[i] += share * stock
			}
		}
	}
	return average, profit
}

// project moves the order within the budget, by Newton's method on the multiplier.
func (s *shop) project(order, reach []float64) {
	charge := 0.0
	for {
		excess, fall := -s.budget, 0.0
		for i, cost := range s.cost {
			if kept := order[i] - charge*reach[i]*cost; kept > 0 {
				excess, fall = excess+cost*kept, fall+reach[i]*cost*cost
			}
		}
		if excess <= 1e-12*s.budget {
			break
		}
		charge += excess / fall
	}
	for i, cost := range s.cost {
		order[i] = max(order[i]-charge*reach[i]*cost, 0)
	}
}

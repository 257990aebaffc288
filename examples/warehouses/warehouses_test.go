package warehouses

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/solve"
)

// delivery solves one month's shipments with gonum. Each row has a slack: unused room, or a shortfall.
func delivery(t *testing.T, p Params, open, orders []float64) float64 {
	t.Helper()
	sites, towns := len(open), len(orders)
	rows, routes := sites+towns, sites*towns
	a := mat.NewDense(rows, routes+rows, nil)
	for route := range routes {
		a.Set(route/towns, route, 1)
		a.Set(sites+route%towns, route, 1)
	}
	var slacks []int
	for row := range rows {
		a.Set(row, routes+row, 1)
		slacks = append(slacks, routes+row)
	}
	costs := slices.Concat(slices.Concat(p.Haul...), make([]float64, sites), slices.Repeat([]float64{p.Lost}, towns))
	cost, _, err := lp.Simplex(costs, a, append(floats.MulTo(make([]float64, sites), p.Room, open), orders...), 1e-9, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return cost
}

func monthlyCost(t *testing.T, p Params, open []float64) float64 {
	t.Helper()
	swings, chances := []float64{0.6, 1, 1.5}, []float64{0.3, 0.45, 0.25}
	cost := floats.Dot(p.Lease, open)
	for outcome := range 3 * 3 * 3 * 3 {
		orders, chance := slices.Clone(p.Usual), 1.0
		for town := range orders {
			orders[town], chance, outcome = orders[town]*swings[outcome%3], chance*chances[outcome%3], outcome/3
		}
		cost += chance * delivery(t, p, open, orders)
	}
	return cost
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	least, open := math.Inf(1), make([]float64, len(p.Lease))
	for plan := range 1 << len(open) {
		for site := range open {
			open[site] = float64(plan >> site & 1)
		}
		least = min(least, monthlyCost(t, p, open))
	}
	known.Optimal(t, r.Result, monthlyCost(t, p, r.Open), least, 1e-4)
	known.Whole(t, r.Open)

	dearer := p
	dearer.Lost = 20
	known.NoAllocations(t, s, p, dearer)
}

package spares

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

func partCost(p Params, i int, stock float64) float64 {
	unused := 0.0
	for failed := 0.0; failed < stock; failed++ {
		unused += (stock - failed) * distuv.Poisson{Lambda: p.Usage[i]}.Prob(failed)
	}
	return p.Holding*p.Price[i]*unused + p.Rush[i]*(unused+p.Usage[i]-stock)
}

func cost(p Params, stock []float64) (total float64) {
	for i, x := range stock {
		total += partCost(p, i, x)
	}
	return total
}

// leastCost is by dynamic programming over the money spent, which is in whole units.
func leastCost(p Params) float64 {
	least := make([]float64, int(p.Budget)+1)
	for i, price := range p.Price {
		var costs []float64
		for stock := range 60 {
			costs = append(costs, partCost(p, i, float64(stock)))
		}
		for money := len(least) - 1; money >= 0; money-- {
			best := math.Inf(1)
			for stock := 0; stock < len(costs) && stock*int(price) <= money; stock++ {
				best = min(best, costs[stock]+least[money-stock*int(price)])
			}
			least[money] = best
		}
	}
	return least[len(least)-1]
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	if _, err := data.Load(&p, "parts.csv"); err != nil {
		t.Fatal(err)
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)
	known.Optimal(t, r.Result, cost(p, r.Stock), leastCost(p), 1e-4)
	known.Whole(t, r.Stock)
	if spent := floats.Dot(p.Price, r.Stock); spent > p.Budget {
		t.Errorf("the plan spends %v of %v", spent, p.Budget)
	}

	richer := p
	richer.Budget *= 1.1
	known.NoAllocations(t, s, p, richer)
}

// TestTenThousandParts checks the plan against Lagrange's bound, which is close where the parts are many.
func TestTenThousandParts(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 2)), DefaultParams()
	for range 10_000 {
		price := math.Round(10 + 500*random.Float64()*random.Float64())
		p.Price, p.Usage, p.Rush = append(p.Price, price), append(p.Usage, 0.2+5*random.Float64()), append(p.Rush, price*(1+6*random.Float64()))
	}
	p.Budget = floats.Dot(p.Price, p.Usage)
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	costs := make([][20]float64, len(p.Price))
	for i := range costs {
		for stock := range costs[i] {
			costs[i][stock] = partCost(p, i, float64(stock))
		}
	}
	var bound float64
	known.Root(func(interest float64) float64 {
		left := p.Budget
		bound = -interest * p.Budget
		for i, price := range p.Price {
			stock := 0
			for stock < 19 && costs[i][stock+1]+interest*price < costs[i][stock] {
				stock++
			}
			left, bound = left-price*float64(stock), bound+costs[i][stock]+interest*price*float64(stock)
		}
		return left
	}, 0, 10)
	known.Optimal(t, r.Result, cost(p, r.Stock), bound, 1e-4)
	known.Whole(t, r.Stock)
	if spent := floats.Dot(p.Price, r.Stock); spent > p.Budget*(1+1e-9) {
		t.Errorf("the plan spends %v of %v", spent, p.Budget)
	}
}

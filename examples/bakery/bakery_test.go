package bakery

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/examples/internal/known"
	"github.com/sqgc/sqgc/runtime/data"
	"github.com/sqgc/sqgc/runtime/solve"
)

func meanProfit(p Params, bread int, baked float64) (profit float64) {
	for _, sold := range p.Sold {
		profit += p.Margin[bread]*min(baked, sold[bread]) - p.Waste[bread]*max(baked-sold[bread], 0)
	}
	return profit / float64(len(p.Sold))
}

// bestProfit fills the oven piece by piece, each time with the bread that earns most for its space. That is exact,
// since profits are concave and bend only at whole numbers.
func bestProfit(p Params) (profit float64) {
	baked := make([]float64, len(p.Space))
	for free := p.Oven; free > 1e-9; {
		rates := make([]float64, len(baked))
		for b, x := range baked {
			rates[b] = (meanProfit(p, b, x+1) - meanProfit(p, b, x)) / p.Space[b]
		}
		b := floats.MaxIdx(rates)
		taken := min(p.Space[b], free)
		profit += max(rates[b], 0) * taken
		free -= taken
		baked[b]++
	}
	return profit
}

func TestOptimum(t *testing.T) {
	p := DefaultParams()
	if _, err := data.Load(&p, "sold=sales.csv"); err != nil {
		t.Fatal(err)
	}
	s, err := NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	r := known.Solve(t, s)

	profit := 0.0
	for b, baked := range r.Bake {
		profit += meanProfit(p, b, baked)
		share := 0.0
		for _, sold := range p.Sold {
			if sold[b] > baked {
				share += 1 / float64(len(p.Sold))
			}
		}
		if math.Abs(r.Sellout[b].Value-share) > 0.01 {
			t.Errorf("bread %d is reported to sell out on %v of days, but did on %v", b+1, r.Sellout[b].Value, share)
		}
	}
	known.Optimal(t, r.Result, profit, bestProfit(p), 1e-4)
	if used := floats.Dot(p.Space, r.Bake); used > p.Oven*(1+1e-7) {
		t.Errorf("the plan takes %v of %v", used, p.Oven)
	}

	smaller := p
	smaller.Oven = 200
	known.NoAllocations(t, s, p, smaller)
}

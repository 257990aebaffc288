package solve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/examples/assortment"
	"github.com/sqgc/sqgc/examples/bakery"
	"github.com/sqgc/sqgc/examples/farmer"
	"github.com/sqgc/sqgc/examples/fund"
	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/runtime/solve"
)

type updater[P any] interface {
	Update(P) error
	Engine() *solve.Engine
}

// followData holds one solver against new ones, on data whose numbers move by 1%, 20% or several times over. Whatever it
// carries over, it must end as they do, and after a Reset with their very bits.
func followData[P any, S updater[P]](t *testing.T, tolerance float64, newSolver func(P, solve.Settings) (S, error), data func(shake func(...float64) []float64) P) {
	t.Helper()
	random, settings := rand.New(rand.NewPCG(1, 1)), solve.Settings{Seed: 1, Threads: 1, Tolerance: tolerance}
	var warm S
	for round := range 120 {
		p := data(func(values ...float64) []float64 {
			values = slices.Clone(values)
			for i := range values {
				values[i] *= math.Exp([]float64{0.01, 0.01, 0.01, 0.2, 1}[round%5] * random.NormFloat64())
			}
			return values
		})
		cold, err := newSolver(p, settings)
		if round == 0 && err == nil {
			warm, err = newSolver(p, settings)
		} else if err == nil {
			err = warm.Update(p)
		}
		if err != nil {
			t.Fatal(err)
		}
		got, want, reset := warm.Engine(), cold.Engine(), round%7 == 0
		if reset {
			got.Reset(1)
		}
		_, _ = got.Solve(t.Context()), want.Solve(t.Context()) // the statuses say the same
		a, b := got.Result, want.Result
		if a.Status != b.Status || math.Abs(a.Objective.Value-b.Objective.Value) > max(a.Gap.Value, b.Gap.Value)+1e-7*math.Abs(b.Objective.Value) {
			t.Errorf("round %d: warm %+v, but cold %+v", round, a, b)
		}
		if reset && b.Status == solve.Converged && !slices.Equal(got.X, want.X) {
			t.Errorf("round %d: %v after a reset, but %v from a new solver", round, got.X, want.X)
		}
		want.Close()
	}
	warm.Engine().Close()
}

func TestWarmSolvesEndAsColdOnes(t *testing.T) {
	t.Run("exact", func(t *testing.T) {
		followData(t, 1e-4, inventory.NewSolver, func(shake func(...float64) []float64) inventory.Params {
			p := inventory.DefaultParams()
			p.Top, p.Cap, p.Size, p.Room = shake(p.Top...), shake(p.Cap...), shake(p.Size...), shake(p.Room)[0]
			return p
		})
	})
	t.Run("separable", func(t *testing.T) {
		followData(t, 1e-4, assortment.NewSolver, func(shake func(...float64) []float64) assortment.Params {
			p := assortment.DefaultParams()
			for i := range 80 {
				mean := float64(20 + i*i)
				p.Price, p.Cost, p.Mean, p.Sd = append(p.Price, 1.1+float64(i%23)/10), append(p.Cost, 1), append(p.Mean, mean), append(p.Sd, mean/5)
			}
			p.Price, p.Mean, p.Budget = shake(p.Price...), shake(p.Mean...), shake(130_000)[0]
			return p
		})
	})
	t.Run("history", func(t *testing.T) {
		followData(t, 1e-4, bakery.NewSolver, func(shake func(...float64) []float64) bakery.Params {
			p := bakery.DefaultParams()
			for day := range 20 {
				p.Sold = append(p.Sold, shake(float64(60+day%41), float64(30+day%17), float64(20+day%13), float64(50+day%29)))
			}
			p.Space, p.Oven = shake(p.Space...), shake(150)[0]
			return p
		})
	})
	// Values and gradients lead here but at times run out of patience, so that the programme must be built after all.
	t.Run("both routes", func(t *testing.T) {
		followData(t, 1e-8, fund.NewSolver, func(shake func(...float64) []float64) fund.Params {
			p, random := fund.DefaultParams(), rand.New(rand.NewPCG(2, 2))
			p.Most, p.Level = 0.5, 0.7
			for range 30 {
				gains := make([]float64, 6)
				for a := range gains {
					gains[a] = 0.1 + random.NormFloat64()
				}
				p.Gain = append(p.Gain, shake(gains...))
			}
			return p
		})
	})
	t.Run("recourse", func(t *testing.T) {
		followData(t, 1e-4, farmer.NewSolver, func(shake func(...float64) []float64) farmer.Params {
			p := farmer.DefaultParams()
			p.Planting, p.Feed, p.Quota, p.Land = shake(p.Planting...), shake(p.Feed...), shake(p.Quota...), shake(p.Land)[0]
			return p
		})
	})
}

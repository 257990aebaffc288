package frozen

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/golden/frozen/kernels"
	"github.com/sqgc/sqgc/runtime/solve"
)

func TestKernelsSolverFindsItsOptimum(t *testing.T) {
	s, err := kernels.NewSolver(kernels.DefaultParams(), solve.Settings{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(t.Context())
	if err != nil || r.Status != solve.Converged {
		t.Fatalf("%+v, %v", r, err)
	}
	const eulerGamma = 0.5772156649
	objective := -41.0
	for _, part := range []struct {
		name             string
		got, want, value float64
	}{
		{"shape", r.Shape, 3.5, 3.75},
		{"lean[1]", r.Lean[0], 2, 4.5},
		{"lean[2]", r.Lean[1], 2, 0.5},
		{"df", r.Df, 12, 12.02},
		{"raabe", r.Raabe, 1, math.Log(2*math.Pi)/2 - 1},
		{"factorial", r.Factorial, 2, -2 * (1 - eulerGamma)},
		{"median", r.Median, 0.5, 0.25},
		{"site[1]", r.Site[0], 1, math.Sqrt(math.Pi / 2)},
		{"site[2]", r.Site[1], 2, 0},
		{"floor_at", r.FloorAt, 0.5, 0.75},
		{"cap_at", r.CapAt, 0.5, -0.25},
		{"lead", r.Lead, 0.5, 14.0 / 3},
		{"slope", r.Slope, 1, 1 - math.Ln2},
		{"grid[1, 2]", r.Grid[0][1], -3, 0},
		{"grid[2, 1]", r.Grid[1][0], 0, 0},
		{"leg", r.Leg, 3, 16},
		{"power", r.Power, 1, 3 - 2*math.Ln2},
		{"least[1]", r.Least[0], 0.5, 0.25},
		{"least[2]", r.Least[1], 1, 1},
	} {
		near(t, part.name, part.got, part.want, 0.06)
		objective += part.value
	}
	near(t, "the objective", r.Objective.Value, objective, 0.08)
	near(t, "the slack of above[2, 1]", r.Above[1].Slack, 0.5, 0.01)
	near(t, "the price of above[2, 2]", r.Above[2].Price, 2, 0.1)
	near(t, "ellipse", r.Ellipse.Value, 3.5, 0.02)
	near(t, "ties", r.Ties.Value, 3.5, 0.01)
	near(t, "orders", r.Orders.Value, 7.75, 0.01)
	near(t, "extremes", r.Extremes.Value, 2*(math.E-2)+7.0/12, 0.005)
	near(t, "quotients", r.Quotients.Value, 1.5*math.Ln2+7.0/9, 0.005)
	near(t, "powers", r.Powers.Value, math.Ln2+0.8, 0.005)
	near(t, "curves", r.Curves.Value, 2.5+math.Sin(1)+math.Log(math.Cosh(1))-0.75, 0.01)
	near(t, "shifted", r.Shifted.Value, 6.0/16, 0.01)
}

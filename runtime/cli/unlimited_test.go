package cli_test

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/cli/internal/kiosk"
	"github.com/sqgc/sqgc/runtime/solve"
)

// The orders are 60 and 25 without a budget, and 50 and 6.25 with one of 237.5.
func TestInfiniteLimitLiftsAConstraint(t *testing.T) {
	p := kiosk.DefaultParams()
	p.Price, p.Cost = []float64{10, 8}, []float64{4, 6}
	s, err := kiosk.NewSolver(p, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, c := range []struct{ budget, tea, price float64 }{{math.Inf(1), 60, 0}, {237.5, 50, 0.25}, {math.Inf(1), 60, 0}} {
		p.Budget = c.budget
		if err := s.Update(p); err != nil {
			t.Fatal(err)
		}
		r, err := s.Solve(t.Context())
		if err != nil || r.Status != solve.Converged || math.IsInf(r.Spend.Slack, 1) != math.IsInf(c.budget, 1) {
			t.Fatalf("budget %v: %+v, %v", c.budget, r, err)
		}
		near(t, "tea", r.Order[0], c.tea, 1)
		near(t, "price", r.Spend.Price, c.price, 0.025)
		near(t, "spending", r.Spend.Value, 4*r.Order[0]+6*r.Order[1], 1e-9)
	}
	// The top is a bound, but also the argument of a draw.
	if p.Top = []float64{math.Inf(1), 1}; s.Update(p) == nil {
		t.Error("an infinite top is accepted")
	}
}

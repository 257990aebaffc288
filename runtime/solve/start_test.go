package solve_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/runtime/solve"
)

func TestStartChecksLengths(t *testing.T) {
	s, err := inventory.NewSolver(inventory.DefaultParams(), solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for _, length := range []int{0, 4, 6} {
		if err := s.Start(inventory.Plan{Stock: make([]float64, length)}); err == nil || !strings.Contains(err.Error(), "item has 5 members") {
			t.Errorf("a plan of %d gives %v", length, err)
		}
	}
	for _, length := range []int{4, 6} {
		s.Engine().Start(make([]float64, length))
		if r, err := s.Solve(t.Context()); err == nil || r.Status != solve.Failed || !strings.Contains(r.Message, "and the model 5") {
			t.Errorf("a start of %d gives %s, %v", length, r.Status, err)
		}
	}
	if r, err := s.Solve(t.Context()); err != nil || math.Abs(r.Objective.Value-98.118) > 0.2 {
		t.Errorf("the next solve gives %v, %v", r.Objective, err)
	}
}

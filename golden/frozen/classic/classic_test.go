package main

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/solve"
)

// The objective is price (20 - price) + bid (10 - bid), whose slopes meet at 3 on price + bid = 12.
func TestClassicSolverFindsItsOptimum(t *testing.T) {
	s, err := NewSolver(DefaultParams(), solve.Settings{Seed: 1, Samples: 500_000})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(t.Context())
	if err != nil || r.Status != solve.Limit {
		t.Fatalf("%+v, %v", r, err)
	}
	if !(math.Abs(r.Price-8.5) < 0.1 && math.Abs(r.Bid-3.5) < 0.1 && math.Abs(r.Objective.Value-120.5) < 1.2) {
		t.Errorf("price %v, bid %v, objective %v; want 8.5, 3.5 and 120.5", r.Price, r.Bid, r.Objective.Value)
	}
}

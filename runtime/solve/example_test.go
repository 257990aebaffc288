package solve_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/examples/queue"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

// Package inventory is generated from a model. The second solve starts from the first one's answer.
func Example() {
	p := inventory.DefaultParams()
	s, err := inventory.NewSolver(p, solve.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	for _, room := range []float64{200, 220} {
		p.Room = room
		if err := s.Update(p); err != nil {
			log.Fatal(err)
		}
		r, err := s.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("room %v: %s, cost %.0f, gap is a %s\n", room, r.Status, r.Objective.Value, r.Gap.Kind)
	}
	// Output:
	// room 200: converged, cost 98, gap is a bound
	// room 220: converged, cost 95, gap is a bound
}

// A limit is no error, so check the status too.
func ExampleSettings() {
	settings := solve.Settings{
		Tolerance:  solve.NoTolerance,
		Iterations: 2,
		Observe:    func(p solve.Progress) { fmt.Println("iteration", p.Iteration) },
	}
	s, err := inventory.NewSolver(inventory.DefaultParams(), settings)
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(context.Background())
	fmt.Println(r.Status, err)
	// Output:
	// iteration 1
	// iteration 2
	// limit <nil>
}

// Evaluate judges a plan without searching.
func ExampleConstraint() {
	s, err := inventory.NewSolver(inventory.DefaultParams(), solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	r, err := s.Evaluate(context.Background(), inventory.Plan{Stock: []float64{40, 7, 3, 45, 22}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Status, r.Space.Value, r.Space.Slack, r.Message)
	// Output: evaluated 210 -10 the plan violates space
}

func ExampleError() {
	p := inventory.DefaultParams()
	p.Room = 1000 // more than the products can fill
	s, err := inventory.NewSolver(p, solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	_, err = s.Solve(context.Background())
	if failure, ok := errors.AsType[*solve.Error](err); ok {
		fmt.Println(failure.Status)
	}
	// Output: infeasible
}

func Example_badData() {
	p := inventory.DefaultParams()
	p.Top = p.Top[:3]
	_, err := inventory.NewSolver(p, solve.Settings{})
	if fault, ok := errors.AsType[*model.DataError](err); ok {
		fmt.Println(fault.Name, "on line", fault.Line)
	}
	// Output: top on line 7
}

// An extern takes all its chance from rng. Here it draws one customer's stay at a desk.
func Example_extern() {
	p := queue.DefaultParams()
	p.Stay = func(rng *rand.Rand, arrivals, speed float64) (float64, error) {
		return rng.ExpFloat64() / (speed - arrivals), nil
	}
	s, err := queue.NewSolver(p, solve.Settings{Tolerance: 1e-3})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(context.Background())
	fmt.Println(r.Status, r.Speed > 18 && r.Speed < 19.5, err) // the optimum is 10 + √75
	// Output: converged true <nil>
}

func ExampleError_extern() {
	errClosed := errors.New("the desk is closed")
	p := queue.DefaultParams()
	p.Stay = func(*rand.Rand, float64, float64) (float64, error) { return 0, errClosed }
	s, err := queue.NewSolver(p, solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	r, err := s.Solve(context.Background())
	fmt.Println(r.Status, errors.Is(err, errClosed))
	// Output: failed true
}

// An empty plan makes the next solve cold, so that its bits do not depend on what was solved before.
func Example_repeatable() {
	s, err := inventory.NewSolver(inventory.DefaultParams(), solve.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	cost := func(room float64) float64 {
		p := inventory.DefaultParams()
		p.Room = room
		if err := errors.Join(s.Update(p), s.Start(inventory.Plan{})); err != nil {
			log.Fatal(err)
		}
		r, err := s.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		return r.Objective.Value
	}
	first, _, again := cost(200), cost(150), cost(200)
	fmt.Println(first == again)
	// Output: true
}

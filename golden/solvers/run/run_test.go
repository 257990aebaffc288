// Package run solves the golden cases, whose optima are known in closed form. It is apart from the comparison,
// which must still build when the expected Go no longer does.
package run

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/golden/solvers/names"
	"github.com/sqgc/sqgc/golden/solvers/newsvendor"
	"github.com/sqgc/sqgc/golden/solvers/queue"
	"github.com/sqgc/sqgc/golden/solvers/routes"
	"github.com/sqgc/sqgc/golden/solvers/season"
	"github.com/sqgc/sqgc/golden/solvers/tender"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/solve"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expect(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func stall() newsvendor.Params {
	p := newsvendor.DefaultParams()
	p.Product, p.Price, p.Cost = []string{"tea", "cake"}, []float64{4, 10}, []float64{1, 5}
	return p
}

func TestNewsvendor(t *testing.T) {
	s := must(newsvendor.NewSolver(stall(), solve.Settings{}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	expect(t, "the order", 1, r.Order, 75, 50)
	expect(t, "the profit", 0.3, []float64{r.Objective.Value}, 237.5)
	expect(t, "the chance to sell out", 0.02, []float64{r.Sellout[0].Value, r.Sellout[1].Value}, 0.25, 0.5)

	r = must(s.Evaluate(t.Context(), newsvendor.Plan{Order: []float64{100, 0}}))
	expect(t, "a plan's profit and spending", 0.3, []float64{r.Objective.Value, r.Spend.Value}, 100, 100)
	short := newsvendor.Plan{Order: []float64{1}}
	if r, err := s.Evaluate(t.Context(), short); err == nil || r.Status != solve.Failed || s.Start(short) == nil {
		t.Errorf("a plan of the wrong size gives %v and %v", r.Status, err)
	}
}

func TestUpdateCopiesAllOrNothing(t *testing.T) {
	p := stall()
	s := must(newsvendor.NewSolver(p, solve.Settings{}))
	defer s.Close()
	p.Price[0] = 2
	if err := s.Update(p); err != nil {
		t.Fatal(err)
	}
	p.Price[0], p.Cost[1] = 100, -1
	var fault *model.DataError
	if err := s.Update(p); !errors.As(err, &fault) || fault.Name != "cost" || !slices.Equal(fault.Labels, []string{"cake"}) {
		t.Errorf("a negative cost gives %v", err)
	}
	if err := s.Update(newsvendor.Params{Price: []float64{1}, Cost: []float64{1}}); !errors.As(err, &fault) {
		t.Errorf("another size gives %v", err)
	}
	expect(t, "the order", 1, must(s.Solve(t.Context())).Order, 50, 50)
}

func TestUpdateAndSolveAllocateNothing(t *testing.T) {
	ctx, settings := t.Context(), solve.Settings{Samples: 20_000}
	p1, p2, p3 := stall(), routes.DefaultParams(), season.DefaultParams()
	s1, s2, s3 := must(newsvendor.NewSolver(p1, settings)), must(routes.NewSolver(p2, settings)), must(season.NewSolver(p3, settings))
	defer s1.Close()
	defer s2.Close()
	defer s3.Close()
	if allocations := testing.AllocsPerRun(3, func() {
		if err := errors.Join(s1.Update(p1), s2.Update(p2), s3.Update(p3)); err != nil {
			t.Fatal(err)
		}
		must(s1.Solve(ctx))
		must(s2.Solve(ctx))
		must(s3.Solve(ctx))
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestRoutes(t *testing.T) {
	p := routes.DefaultParams()
	s := must(routes.NewSolver(p, solve.Settings{Samples: 300_000}))
	defer s.Close()
	p.To = []int{2, 3, 4, 2}
	if err := s.Update(p); err == nil {
		t.Error("another network is accepted")
	}
	r := must(s.Solve(t.Context()))
	expect(t, "the first shift", 2, r.Flow[0], 40, 20, 20, 0)
	expect(t, "the second shift", 2, r.Flow[1], 80, 30, 50, 0)
	if len(r.Pass) != 2 || !slices.Equal(r.Pass[1].Index, []int32{2, 2}) {
		t.Errorf("the rows are %+v", r.Pass)
	}
}

func TestSeason(t *testing.T) {
	s := must(season.NewSolver(season.DefaultParams(), solve.Settings{}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	expect(t, "the refill", 0.1, r.Refill, 15, 20, 15)
	expect(t, "the objective and the reports", 0.15, []float64{r.Objective.Value, r.Spread.Value, r.Dry.Value}, 4+12+22, math.Sqrt(12), 2*1.755-5)
}

func TestNames(t *testing.T) {
	p := names.DefaultParams()
	expect(t, "the defaults", 0, []float64{p.Len, p.Schema_, p.AB, p.AB_, p.X需求}, 3, 4, 5, 6, 7)
	s := must(names.NewSolver(p, solve.Settings{}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	expect(t, "the plan", 0.05, append([]float64{r.Status_, r.Math, r.Objective_.Value}, r.Plan_...), 7, 28, 28, 1, 2)
}

func TestQueue(t *testing.T) {
	p := queue.DefaultParams()
	p.Wait = func(rng *rand.Rand, speed float64, rate []float64) (float64, error) {
		return rng.ExpFloat64() / (speed - rate[0] - rate[1]), nil
	}
	s := must(queue.NewSolver(p, solve.Settings{Samples: 200_000}))
	defer s.Close()
	expect(t, "the speed", 0.15, []float64{must(s.Solve(t.Context())).Speed}, 5)

	broken := errors.New("the simulator is broken")
	p.Wait = func(*rand.Rand, float64, []float64) (float64, error) { return 0, broken }
	err := s.Update(p)
	if err == nil {
		_, err = s.Solve(t.Context())
	}
	if !errors.Is(err, broken) || !strings.Contains(err.Error(), "wait (model line 12)") {
		t.Errorf("a failing extern gives %v", err)
	}
}

func TestTender(t *testing.T) {
	s := must(tender.NewSolver(tender.DefaultParams(), solve.Settings{Samples: 500_000}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	expect(t, "the bid and the price", 0.2, []float64{r.Bid, r.Price}, 6, 4.5)
}

package solve_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/examples/bakery"
	"github.com/sqgc/sqgc/examples/farmer"
	"github.com/sqgc/sqgc/examples/fund"
	"github.com/sqgc/sqgc/examples/inventory"
	"github.com/sqgc/sqgc/examples/location"
	"github.com/sqgc/sqgc/examples/reorder"
	"github.com/sqgc/sqgc/examples/spares"
	"github.com/sqgc/sqgc/examples/warehouses"
	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/solve"
)

// solverKind makes solvers of one kind.
type solverKind struct {
	kind   string
	engine func(testing.TB, solve.Settings) *solve.Engine
}

func kindOf[P any, S interface{ Engine() *solve.Engine }](kind string, p P, newSolver func(P, solve.Settings) (S, error)) solverKind {
	return solverKind{kind, func(tb testing.TB, settings solve.Settings) *solve.Engine {
		tb.Helper()
		s, err := newSolver(p, settings)
		if err != nil {
			tb.Fatal(err)
		}
		return s.Engine()
	}}
}

func smallModels() []solverKind {
	days, parts := bakery.DefaultParams(), spares.DefaultParams()
	for day := range 100 {
		days.Sold = append(days.Sold, []float64{float64(60 + day%41), float64(30 + day%17), float64(20 + day%13), float64(50 + day%29)})
	}
	parts.Price, parts.Usage, parts.Rush = []float64{300, 800, 1500}, []float64{4, 2, 1}, []float64{900, 2500, 6000}
	assets := fund.DefaultParams()
	for day := range 500 {
		gains := make([]float64, 20)
		for asset := range gains {
			gains[asset] = 0.1 + math.Sin(float64(day*(asset+1)))
		}
		assets.Gain = append(assets.Gain, gains)
	}
	return []solverKind{
		kindOf("exact", inventory.DefaultParams(), inventory.NewSolver),
		kindOf("sampled", location.DefaultParams(), location.NewSolver),
		kindOf("recursion", reorder.DefaultParams(), reorder.NewSolver),
		kindOf("history", days, bakery.NewSolver),
		kindOf("long history", assets, fund.NewSolver),
		kindOf("whole", parts, spares.NewSolver),
		kindOf("recourse", farmer.DefaultParams(), farmer.NewSolver),
		kindOf("whole with recourse", warehouses.DefaultParams(), warehouses.NewSolver),
	}
}

func TestSmallSolverTakesUnderAMegabyte(t *testing.T) {
	if !arena.Lazy {
		t.Skip("here all that a solve might need comes from the heap")
	}
	for _, m := range smallModels() {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		m.engine(t, solve.Settings{Threads: 2}).Close()
		runtime.ReadMemStats(&after)
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes >= 1e6 {
			t.Errorf("%s: NewSolver allocates %d bytes", m.kind, bytes)
		}
	}
}

func BenchmarkNewSolver(b *testing.B) {
	for _, m := range smallModels() {
		b.Run(m.kind, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				m.engine(b, solve.Settings{Threads: 1}).Close()
			}
		})
	}
}

func solved(t *testing.T, e *solve.Engine) *solve.Engine {
	t.Helper()
	if err := e.Solve(t.Context()); err != nil || e.Result.Status != solve.Converged {
		t.Fatalf("%v, error %v", e.Result.Status, err)
	}
	return e
}

func near(a, b *solve.Engine) bool {
	x, y := a.Result.Objective, b.Result.Objective
	return math.Abs(x.Value-y.Value) <= 1e-4*math.Abs(x.Value)+(x.High-x.Low)+(y.High-y.Low)
}

// Each solver gets memory that another kind of model has left dirty.
func TestMemoryChangesOnlyTheDigitsOfRecourse(t *testing.T) {
	first := map[string]*solve.Engine{}
	for _, memory := range []int{0, 1, 40_000, 1 << 20, math.MaxInt} {
		for _, m := range smallModels() {
			if memory == math.MaxInt && !arena.Lazy {
				continue
			}
			e := solved(t, m.engine(t, solve.Settings{Seed: 3, Memory: memory}))
			if e.Close(); memory == 0 {
				first[m.kind] = e
			}
			want := first[m.kind]
			same := slices.Equal(e.X, want.X) && e.Result.Objective == want.Result.Objective && e.Result.Samples == want.Result.Samples
			if !same && (e.Layout().Recourse == nil || !near(e, want)) {
				t.Errorf("%s in %d bytes: %v at %v, but %v at %v", m.kind, memory, e.Result.Objective, e.X, want.Result.Objective, want.X)
			}
		}
	}
	if _, err := inventory.NewSolver(inventory.DefaultParams(), solve.Settings{Memory: -1}); err == nil {
		t.Error("a negative memory was accepted")
	}
}

func TestClosedSolverStillSolves(t *testing.T) {
	for _, m := range smallModels() {
		closed := solved(t, m.engine(t, solve.Settings{}))
		closed.Close()
		other := solved(t, m.engine(t, solve.Settings{})) // in the memory that the first one had
		if err := closed.Reload(); err != nil {
			t.Fatal(err)
		}
		closed.Close()
		if !near(solved(t, closed), solved(t, other)) {
			t.Errorf("%s: %v after Close, but %v", m.kind, closed.Result.Objective, other.Result.Objective)
		}
		closed.Close()
		other.Close()
	}
}

func TestClosedSolverRefusesOtherSizes(t *testing.T) {
	p := spares.DefaultParams()
	p.Price, p.Usage, p.Rush = []float64{300}, []float64{4}, []float64{900}
	s, err := spares.NewSolver(p, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	s.Close()
	defer s.Close()
	if p.Price, p.Usage, p.Rush = []float64{300, 1}, []float64{4, 1}, []float64{900, 1}; s.Update(p) == nil {
		t.Error("Update took a second part")
	}
	if r, err := s.Solve(t.Context()); err != nil || len(r.Stock) != 1 || r.Stock[0] < 4 {
		t.Errorf("stock %v, error %v", r.Stock, err)
	}
}

package user

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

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

// fenced returns a simulator that fails outside the model's bounds, and whose loss grows with the distance from target.
func fenced(target []float64, distance func(float64) float64) func(*rand.Rand, []float64) (float64, error) {
	p := DefaultFenceParams()
	return func(rng *rand.Rand, x []float64) (loss float64, err error) {
		for i := range x {
			if !(p.Low[i] <= x[i] && x[i] <= p.High[i]) {
				return 0, fmt.Errorf("%v is outside [%v, %v]", x[i], p.Low[i], p.High[i])
			}
			loss += distance(x[i] - target[i] + 0.1*rng.NormFloat64())
		}
		return loss, nil
	}
}

func TestTheModelIsNeverEvaluatedOutsideItsBounds(t *testing.T) {
	type builder func(FenceParams, solve.Settings) *solve.Engine
	square := func(d float64) float64 { return d * d }
	for name, build := range map[string]builder{
		"auto": func(p FenceParams, s solve.Settings) *solve.Engine { return must(NewFenceSolver(p, s)).Engine() },
		"auto with constraints": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceRowsSolver(FenceRowsParams(p), s)).Engine()
		},
		"spsa": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceSpsaSolver(FenceSpsaParams(p), s)).Engine()
		},
		"sqg": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceSqgSolver(FenceSqgParams(p), s)).Engine()
		},
		"metric": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceMetricSolver(FenceMetricParams(p), s)).Engine()
		},
		"monotone": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceMonotoneSolver(FenceMonotoneParams(p), s)).Engine()
		},
		"aggregate": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceAggregateSolver(FenceAggregateParams(p), s)).Engine()
		},
		"rqp": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceRqpSolver(FenceRqpParams(p), s)).Engine()
		},
		"primal_dual": func(p FenceParams, s solve.Settings) *solve.Engine {
			return must(NewFenceDualSolver(FenceDualParams(p), s)).Engine()
		},
	} {
		for _, c := range []struct {
			target   []float64
			distance func(float64) float64
			first    float64
		}{
			{[]float64{-1, 2, 2, 1e6 + 1, 0}, square, 0},
			{[]float64{2, -1, -5, 1e6 - 1, 1}, math.Abs, 1},
			{[]float64{0, 0.3, 1, 1e6, 0.7}, math.Abs, 0},
		} {
			p := DefaultFenceParams()
			p.Loss = fenced(c.target, c.distance)
			e := build(p, solve.Settings{Samples: 50_000, Threads: 1})
			for range 2 {
				if err := e.Solve(t.Context()); err != nil {
					t.Errorf("%s towards %v: %v", name, c.target, err)
				}
				expect(t, fmt.Sprint(name, " towards ", c.target, ": x[1]"), 0.1, e.X[:1], c.first)
			}
		}
	}
}

func TestCvarNeedsNoMemoryForMoreScenarios(t *testing.T) {
	allocated := func(samples int) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s := must(NewTailSolver(DefaultTailParams(), solve.Settings{Samples: samples, Tolerance: solve.NoTolerance, Threads: 1}))
		defer s.Close()
		r := must(s.Solve(t.Context()))
		runtime.ReadMemStats(&after)
		if r.Samples < samples/4 {
			t.Errorf("only %d of %d samples were drawn", r.Samples, samples)
		}
		const normalCvar = 2.0627128 // at 0.95
		expect(t, "the shares and the risk", 0.01, []float64{r.Share[0], r.Share[1], r.Objective.Value}, 0.5, 0.5, normalCvar/math.Sqrt2)
		return after.TotalAlloc - before.TotalAlloc
	}
	if few, many := allocated(500_000), allocated(50_000_000); many > few+64<<10 {
		t.Errorf("a hundred times the scenarios take %d bytes for %d", many, few)
	}
}

func lone(t *testing.T, capacity float64, seed uint64) []float64 {
	p := DefaultLoneParams()
	p.Cap = []float64{capacity}
	s := must(NewLoneSolver(p, solve.Settings{Seed: seed}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	return []float64{r.Order[0], r.Objective.Value}
}

func TestSmallestModels(t *testing.T) {
	s := must(NewBareSolver(DefaultBareParams(), solve.Settings{}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	if r.Status != solve.Converged {
		t.Errorf("a bare model ends as %v", r.Status)
	}
	expect(t, "a bare model's answer", 0.01, []float64{r.X, r.Objective.Value}, 3, 1)
	expect(t, "the answer with room", 0.05, lone(t, 100, 1), 50, 4)
	expect(t, "the answer without room", 0.05, lone(t, 48, 1), 48, 8)
}

func TestSolversSideBySideGiveTheBitsOfEachAlone(t *testing.T) {
	var jobs []func() []float64
	for seed := range uint64(4) {
		jobs = append(jobs, func() []float64 { return lone(t, 47+2*float64(seed), seed) }, func() []float64 {
			s := must(NewTailSolver(DefaultTailParams(), solve.Settings{Seed: seed}))
			defer s.Close()
			r := must(s.Solve(t.Context()))
			return append(slices.Clone(r.Share), r.Objective.Value)
		})
	}
	var alone [][]float64
	for _, job := range jobs {
		alone = append(alone, job())
	}
	var running sync.WaitGroup
	for k, job := range jobs {
		running.Go(func() {
			for range 5 {
				expect(t, "an answer beside others", 0, job(), alone[k]...)
			}
		})
	}
	running.Wait()
}

// Warm solves take samples of other sizes from one proposal, of which the memory holds all, some or none.
func TestWarmWeightedSolvesDoNotDependOnMemory(t *testing.T) {
	const tail = 18.21727 // by quadrature
	var first []float64
	for _, memory := range []int{1, 1 << 20, 0} {
		p := DefaultCoverParams()
		s := must(NewCoverSolver(p, solve.Settings{Seed: 1, Threads: 1, Tolerance: 1e-3, Memory: memory}))
		defer s.Close()
		var amounts []float64
		for _, p.Cap = range []float64{1, 2, 5, 6} {
			if err := s.Update(p); err != nil {
				t.Fatal(err)
			}
			r := must(s.Solve(t.Context()))
			expect(t, fmt.Sprint("the cover under the cap ", p.Cap, " in ", memory, " bytes"), 0.01, []float64{r.Amount}, tail-p.Cap)
			amounts = append(amounts, r.Amount)
		}
		if first == nil {
			first = amounts
		}
		expect(t, fmt.Sprint("the covers in ", memory, " bytes"), 0, amounts, first...)
	}
}

// A row that the simplex method can neither meet nor refute must not hold it for ever.
func TestAFreePartEndsTheSearch(t *testing.T) {
	s := must(NewFreeSolver(DefaultFreeParams(), solve.Settings{}))
	defer s.Close()
	r := must(s.Solve(t.Context()))
	if r.Status != solve.Converged {
		t.Errorf("%v: %s", r.Status, r.Message)
	}
	expect(t, "the cost", 0.04, []float64{r.Objective.Value}, 362.61541) // by HiGHS
}

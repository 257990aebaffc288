package run

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sqgc/sqgc/golden/solvers/queue"
	"github.com/sqgc/sqgc/runtime/solve"
)

// slowQueue has an extern that takes at least a millisecond, so that its calls count time. A slower machine makes fewer.
func slowQueue(t *testing.T, settings solve.Settings, onCall func(calls int64)) (*queue.Solver, *atomic.Int64) {
	t.Helper()
	var calls atomic.Int64
	p := queue.DefaultParams()
	p.Wait = func(rng *rand.Rand, speed float64, _ []float64) (float64, error) {
		time.Sleep(time.Millisecond)
		onCall(calls.Add(1))
		return rng.ExpFloat64() / (speed - 3), nil
	}
	settings.Threads = 1
	s := must(queue.NewSolver(p, settings))
	t.Cleanup(s.Close)
	calls.Store(0)
	return s, &calls
}

func TestATimeLimitBoundsTheFinalEstimateToo(t *testing.T) {
	t.Parallel()
	s, calls := slowQueue(t, solve.Settings{TimeLimit: 300 * time.Millisecond}, func(int64) {})
	if r, err := s.Solve(t.Context()); err != nil || r.Status != solve.Limit || calls.Load() > 430 {
		t.Errorf("%s (%v) after %d calls", r.Status, err, calls.Load())
	}
}

func TestACancellationEndsSolveAndEvaluate(t *testing.T) {
	t.Parallel()
	const before = 50
	for name, call := range map[string]func(context.Context, *queue.Solver) (*queue.Result, error){
		"Solve": func(ctx context.Context, s *queue.Solver) (*queue.Result, error) { return s.Solve(ctx) },
		"Evaluate": func(ctx context.Context, s *queue.Solver) (*queue.Result, error) {
			return s.Evaluate(ctx, queue.Plan{Speed: 5})
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		s, calls := slowQueue(t, solve.Settings{}, func(calls int64) {
			if calls == before {
				cancel()
			}
		})
		r, err := call(ctx, s)
		if !errors.Is(err, context.Canceled) || r.Status != solve.Interrupted || calls.Load() > before+100 {
			t.Errorf("%s: %s (%v) after %d calls", name, r.Status, err, calls.Load())
		}
		if r.Objective.High-r.Objective.Low == 0 || r.Gap.Kind != solve.NoGap {
			t.Errorf("%s: an estimate that was cut short claims %+v and %+v", name, r.Objective, r.Gap)
		}
		cancel()
	}
}

// The desk's only declared draw is discrete, and the extern is not called in every scenario.
func TestAnExternIsNeverSummedExactly(t *testing.T) {
	p := queue.DefaultParams()
	p.Wait = func(rng *rand.Rand, _ float64, _ []float64) (float64, error) { return rng.ExpFloat64(), nil }
	s := must(queue.NewSolver(p, solve.Settings{}))
	defer s.Close()
	if e := must(s.Evaluate(t.Context(), queue.Plan{Speed: 5})).Objective; !(e.Low < e.High) || math.Abs(e.Value-9) > 2*(e.High-e.Low) {
		t.Errorf("the objective is %+v, not about 9", e)
	}
}

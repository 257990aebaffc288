package qp

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func unbounded(n int) Problem {
	return Problem{
		G:    make([]float64, n),
		Low:  slices.Repeat([]float64{math.Inf(-1)}, n),
		High: slices.Repeat([]float64{math.Inf(1)}, n),
	}
}

func ExampleSolver() {
	// The point of x + y <= 1, y >= 0 that is nearest to (3, 1).
	s := NewSolver(2, 1)
	status := s.Solve(&Problem{
		G:   []float64{-3, -1},
		Low: []float64{math.Inf(-1), 0}, High: []float64{math.Inf(1), math.Inf(1)},
		A: []float64{1, 1}, B: []float64{1},
	})
	fmt.Printf("%v %.3g %.3g %.3g\n", status, s.X, s.RowMultipliers, s.BoundMultipliers)
	// Output: optimal [1 0] [2] [0 -1]
}

func TestConflictNamesOnlyItsMembers(t *testing.T) {
	p := unbounded(3)
	p.G, p.Low[0], p.Low[1], p.High[2] = []float64{1, -7, -9}, 2, 3, 1
	p.A, p.B = []float64{0.3, 0.7, 1, 1, 1, 0}, []float64{2, 4}
	s := NewSolver(3, 2)
	status := s.Solve(&p)
	if status != Infeasible || !slices.Equal(s.RowMultipliers, []float64{0, 1}) || !slices.Equal(s.BoundMultipliers, []float64{-1, -1, 0}) {
		t.Errorf("%v with rows %v and bounds %v", status, s.RowMultipliers, s.BoundMultipliers)
	}
}

func TestBadNumbers(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, c := range map[string]struct {
		change func(p *Problem)
		want   Status
	}{
		"crossed bounds":    {func(p *Problem) { p.Low[0], p.High[0] = 1, 0 }, Infeasible},
		"infinite low":      {func(p *Problem) { p.Low[0] = inf }, Infeasible},
		"violated zero row": {func(p *Problem) { clear(p.A) }, Infeasible},
		"minus infinite b":  {func(p *Problem) { p.B[0] = -inf }, Infeasible},
		"infinite b":        {func(p *Problem) { p.B[0] = inf }, Optimal},
		"NaN in g":          {func(p *Problem) { p.G[1] = nan }, Stalled},
		"infinity in g":     {func(p *Problem) { p.G[1] = inf }, Stalled},
		"NaN in a":          {func(p *Problem) { p.A[1] = nan }, Stalled},
		"NaN in b":          {func(p *Problem) { p.B[0] = nan }, Stalled},
		"NaN bound":         {func(p *Problem) { p.High[0] = nan }, Stalled},
	} {
		s := NewSolver(2, 1)
		for _, spoil := range []bool{false, true, false} {
			p, want := unbounded(2), Optimal
			p.A, p.B = []float64{1, 1}, []float64{-1}
			if spoil {
				c.change(&p)
				want = c.want
			}
			if got := s.Solve(&p); got != want {
				t.Errorf("%s (applied: %v): got %v, want %v", name, spoil, got, want)
			}
		}
	}
}

func TestIndefiniteMetricIsRefusedAndTheOldOneKept(t *testing.T) {
	s, p := NewSolver(2, 0), unbounded(2)
	p.G = []float64{-3, -3}
	s.SetMetric([]float64{2, 1, 1, 2})
	for _, h := range [][]float64{{1, 2, 2, 1}, {1, 1, 1, 1}, {-1, 0, 0, 1}, {1, 0, 0, math.NaN()}} {
		if s.SetMetric(h) {
			t.Errorf("accepted %v", h)
		}
	}
	if s.Solve(&p) != Optimal || !floats.EqualApprox(s.X, []float64{1, 1}, 1e-14) {
		t.Errorf("X = %v", s.X)
	}
}

// In step space, redundant equalities disagree by rounding that is large beside b.
func TestSlackReconcilesRedundantEqualities(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := around(rng, 1+rng.IntN(8), 1+rng.IntN(20), 1e3)
		if seed%2 == 0 {
			clear(in.G)
		}
		for i := range in.B {
			in.B[i] += 1e-9*(2*rng.Float64()-1) - floats.Dot(in.row(i), in.solution)
			in.Slack = append(in.Slack, 2e-9)
		}
		floats.Sub(in.Low, in.solution)
		floats.Sub(in.High, in.solution)
		s := in.solver()
		if status := s.Solve(&in.Problem); status != Optimal {
			t.Errorf("seed %d: %v", seed, status)
		} else if err := in.checkOptimal(s, 2.1e-9); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestResetRepeatsBits(t *testing.T) {
	rng := seeded(1)
	in, other := around(rng, 12, 20, 1e6), around(rng, 12, 20, 1)
	s := in.solver()
	s.Solve(&in.Problem)
	first := slices.Concat(s.X, s.RowMultipliers, s.BoundMultipliers)
	s.Solve(&other.Problem)
	s.Reset()
	s.Solve(&in.Problem)
	if again := slices.Concat(s.X, s.RowMultipliers, s.BoundMultipliers); !slices.Equal(first, again) {
		t.Errorf("first %v, then %v", first, again)
	}
}

func TestNothingAllocates(t *testing.T) {
	rng := seeded(2)
	in, empty := around(rng, 12, 20, 1e6), around(rng, 12, 19, 1)
	empty.contradict(rng, 1)
	s := in.solver()
	if allocations := testing.AllocsPerRun(5, func() {
		s.Resize(12)
		s.SetMetric(in.h)
		s.Solve(&in.Problem)
		s.Solve(&empty.Problem)
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][2]int{{5, 10}, {30, 60}, {200, 300}} {
		rng := seeded(3)
		n := size[0]
		in := &instance{Problem: unbounded(n), n: n, h: randomMetric(rng, n, 100)}
		in.G = normals(rng, n)
		for j := range n {
			in.Low[j] = -1
		}
		for range size[1] {
			in.addRow(normals(rng, n), 2*rng.Float64(), false)
		}
		s := in.solver()
		for _, start := range []string{"cold", "metric", "warm"} {
			b.Run(fmt.Sprintf("%dx%d/%s", n, size[1], start), func(b *testing.B) {
				for b.Loop() {
					switch start {
					case "cold":
						s.Reset()
					case "metric":
						s.SetMetric(in.h)
					}
					if s.Solve(&in.Problem) != Optimal {
						b.Fatal("not solved")
					}
				}
			})
		}
	}
}

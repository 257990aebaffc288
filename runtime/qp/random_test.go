package qp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

const trials = 3000

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

func expectOptimal(t *testing.T, seed int, in *instance, s *Solver) {
	t.Helper()
	if status := s.Solve(&in.Problem); status != Optimal {
		t.Errorf("seed %d (n=%d, %d rows): %v", seed, in.n, len(in.B), status)
	} else if err := in.checkOptimal(s, 1e-9); err != nil {
		t.Errorf("seed %d (n=%d, %d rows): %v", seed, in.n, len(in.B), err)
	}
}

func expectInfeasible(t *testing.T, seed int, in *instance, s *Solver) {
	t.Helper()
	if status := s.Solve(&in.Problem); status != Infeasible {
		t.Errorf("seed %d (n=%d, %d rows): %v", seed, in.n, len(in.B), status)
	} else if err := in.checkRay(s); err != nil {
		t.Errorf("seed %d (n=%d, %d rows): %v", seed, in.n, len(in.B), err)
	}
}

func TestChosenSolutions(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		n, rows := 1+rng.IntN(15), rng.IntN(30)
		if seed < 6 {
			n, rows = 200, 300
		}
		in := around(rng, n, rows, 1e3)
		s := in.solver()
		for range 2 {
			expectOptimal(t, seed, in, s)
			if off := floats.Distance(s.X, in.solution, math.Inf(1)); off > 1e-8 {
				t.Errorf("seed %d: X is off by %g", seed, off)
			}
		}
	}
}

func TestIllConditionedMetrics(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := around(rng, 1+rng.IntN(15), rng.IntN(30), 1e12)
		s := in.solver()
		expectOptimal(t, seed, in, s)
		expectOptimal(t, seed, in, s)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := around(rng, 1+rng.IntN(15), 1+rng.IntN(30), 1e3)
		other, unit := in.rescaled(rng)
		s := other.solver()
		status := s.Solve(&other.Problem)
		floats.Mul(unit, s.X)
		if off := floats.Distance(unit, in.solution, math.Inf(1)); status != Optimal || !(off < 1e-8) {
			t.Errorf("seed %d: %v, off by %g", seed, status, off)
		}
		in.contradict(rng, 1e-3)
		other, _ = in.rescaled(rng)
		if status := other.solver().Solve(&other.Problem); status != Infeasible {
			t.Errorf("seed %d: an empty set is %v", seed, status)
		}
	}
}

func TestEmptySetsAreProved(t *testing.T) {
	for seed := range trials {
		rng := seeded(seed)
		in := around(rng, 1+rng.IntN(15), 1+rng.IntN(30), math.Pow(1e4, float64(seed%4)))
		in.contradict(rng, math.Pow(10, -6*rng.Float64()))
		if seed%3 == 0 {
			clear(in.G)
		}
		s := in.solver()
		expectInfeasible(t, seed, in, s)
		expectInfeasible(t, seed, in, s)
	}
}

func TestWarmStartFromAnotherProblem(t *testing.T) {
	const n = 8
	s := NewSolver(n, 30)
	for seed := range trials {
		rng := seeded(seed)
		in := around(rng, n, rng.IntN(30), 1e6)
		s.SetMetric(in.h)
		expectOptimal(t, seed, in, s)
		for j := range in.G {
			in.G[j] += 0.1 * rng.NormFloat64()
			in.Low[j], in.High[j] = max(in.Low[j], -10), min(in.High[j], 10)
		}
		if rows := len(in.B); rows > 0 {
			i := rng.IntN(rows)
			copy(in.row(i), normals(rng, n))
			in.B[i] = floats.Dot(in.row(i), in.solution)
		}
		expectOptimal(t, seed, in, s)
		s.Guess(normals(rng, len(in.B)), normals(rng, rng.IntN(n)))
		expectOptimal(t, seed, in, s)
	}
}

// Cuts of a smooth function at points that close in on each other are nearly
// parallel. A level set of their maximum is empty only below the known minimum.
func TestNearlyParallelCuts(t *testing.T) {
	for seed := range trials / 5 {
		rng := seeded(seed)
		n := 1 + rng.IntN(12)
		in := &instance{n: n, h: randomMetric(rng, n, math.Pow(1e4, float64(seed%4)))}
		in.G = make([]float64, n)
		inside := normals(rng, n)
		for _, x := range inside {
			in.Low, in.High = append(in.Low, min(x, 0)-rng.Float64()), append(in.High, max(x, 0)+rng.Float64())
		}
		// Every cut is zero at inside, and two opposite families make zero the minimum.
		families := [][]float64{normals(rng, n), normals(rng, n), normals(rng, n)}
		sum := make([]float64, n)
		for i := range 200 {
			a := normals(rng, n)
			floats.AddScaledTo(a, families[i%3], math.Pow(10, -12*rng.Float64()), a)
			in.addRow(a, floats.Dot(a, inside), false)
			floats.AddScaled(sum, -1.0/200, a)
		}
		in.addRow(sum, floats.Dot(sum, inside), false)
		s, level := in.solver(), 0.0
		for _, next := range []float64{1e-2, -1e-2, 1e-6, -1e-6, 1e-10, -1e-10} {
			floats.AddConst(next-level, in.B)
			if level = next; level > 0 {
				expectOptimal(t, seed, in, s)
			} else {
				expectInfeasible(t, seed, in, s)
			}
		}
	}
}

// Package optima_test judges the auto method, through built solvers, on models whose answers are known.
package optima_test

import (
	"context"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/known"
)

var (
	program *known.Program
	cases   = known.BothWays(known.Cases())
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "optima")
	if err == nil {
		program, err = build(dir)
	}
	if err != nil {
		log.Fatal(err)
	}
	code := m.Run()
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func build(dir string) (*known.Program, error) {
	sources := map[string]string{}
	for _, c := range cases {
		text, err := known.Source(c.Model)
		if err != nil {
			return nil, err
		}
		sources[c.Model] = text
	}
	for _, path := range endingFiles() {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		sources[modelName(path)] = string(text)
	}
	return known.Build(context.Background(), dir, sources)
}

func modelName(path string) string { return strings.TrimSuffix(filepath.Base(path), ".sqg") }

func named(t *testing.T, name string) known.Case {
	t.Helper()
	k := slices.IndexFunc(cases, func(c known.Case) bool { return c.Name == name })
	if k < 0 {
		t.Fatalf("no case %s", name)
	}
	return cases[k]
}

// drawn returns a case that is sampled, even if it has a formula.
func drawn(t *testing.T, name string) known.Case {
	t.Helper()
	c := named(t, name)
	if slices.ContainsFunc(cases, func(other known.Case) bool { return other.Name == c.Sampled().Name }) {
		return c.Sampled()
	}
	return c
}

func solve(t *testing.T, p *known.Program, c known.Case, flags ...string) known.Result {
	t.Helper()
	r, err := p.Solve(t.Context(), c, 1, flags...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestKnownOptima(t *testing.T) {
	const runs = 4
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			got, err := program.Tally(t.Context(), c, runs)
			if err != nil {
				t.Fatal(err)
			}
			if got.Converged < runs || got.Kind < runs || got.Feasible < runs-1 || got.Accurate < runs-1 || slices.Max(got.Gaps) > 3 {
				t.Errorf("%+v", got)
			}
			if c.Violation == nil && slices.Min(got.Gaps) < -1e-3 {
				t.Errorf("an answer beats the known optimum: %v", got.Gaps)
			}
		})
	}
}

// TestCalibration is a quick version of bench/calibrate.
func TestCalibration(t *testing.T) {
	t.Parallel()
	const runs = 50
	var all known.Tally
	for _, name := range []string{"inventory", "weber", "capacity", "pricing", "network", "cvar3", "spares", "distant", "tickets", "dike", "retention"} {
		got, err := program.Tally(t.Context(), drawn(t, name), runs)
		if err != nil {
			t.Fatal(err)
		}
		if got.Covered < runs*88/100 || got.Bounded < runs*88/100 {
			t.Errorf("%s: of %d runs the interval held in %d and the gap in %d", name, runs, got.Covered, got.Bounded)
		}
		all.Runs, all.Covered, all.Bounded = all.Runs+runs, all.Covered+got.Covered, all.Bounded+got.Bounded
	}
	if 100*min(all.Covered, all.Bounded) < 93*all.Runs {
		t.Errorf("of %d runs the interval held in %d and the gap in %d", all.Runs, all.Covered, all.Bounded)
	}
}

func TestSolversRepeatWarmUpAndAllocateNothing(t *testing.T) {
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			got, err := program.Exercise(t.Context(), c)
			if err != nil {
				t.Fatal(err)
			}
			if got.Allocations != 0 || !got.Repeats || got.WarmStatus != "converged" || got.WarmIterations > max(3, got.ColdIterations/3) {
				t.Errorf("%+v", got)
			}
		})
	}
}

func TestStartKeepsWhatWasLearned(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"ravine", "hs71", "assortment1000"} {
		c, path := drawn(t, name), filepath.Join(t.TempDir(), "result.json")
		cold := solve(t, program, c)
		if err := os.WriteFile(path, cold.Text, 0o644); err != nil {
			t.Fatal(err)
		}
		warm := solve(t, program, c, "--start", path)
		// The search is saved, but the proof is always made afresh.
		if warm.Status != "converged" || warm.Iterations > 2 || 3*warm.Samples > 2*cold.Samples {
			t.Errorf("%s: %s after %d iterations and %d samples; cold took %d", name, warm.Status, warm.Iterations, warm.Samples, cold.Samples)
		}
	}
}

func TestUnitsDoNotChangeTheWork(t *testing.T) {
	t.Parallel()
	for _, first := range []known.Case{named(t, "units"), drawn(t, "units")} {
		plain := solve(t, program, first)
		for _, c := range cases {
			if c.Model != first.Model {
				continue
			}
			if r := solve(t, program, c); r.Samples > 2*plain.Samples {
				t.Errorf("%s took %d samples, and %d in plain units", c.Name, r.Samples, plain.Samples)
			}
		}
	}
}

func TestThreadsAndKernelsDoNotChangeTheBits(t *testing.T) {
	t.Parallel()
	pure := *program
	pure.Env = []string{"SQG_KERNELS=go"}
	for _, name := range []string{"assortment1000", "ravine", "riskcap", "service", "tickets", "callout", "basestock", "pooled", "fartail", "retention"} {
		for _, c := range known.BothWays([]known.Case{named(t, name)}) {
			want := solve(t, program, c, "--threads", "1")
			for _, got := range []known.Result{solve(t, program, c, "--threads", "3"), solve(t, &pure, c, "--threads", "2")} {
				if !slices.Equal(got.Variables, want.Variables) || got.Objective != want.Objective || got.Samples != want.Samples {
					t.Errorf("%s: %+v differs from %+v", c.Name, got.Objective, want.Objective)
				}
			}
		}
	}
}

func TestLimitsGiveAFeasiblePoint(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"inventory", "capacity", "hs71", "assortment1000"} {
		for _, limit := range [][]string{{"--iterations", "2"}, {"--samples", "1000"}, {"--time-limit", "1ns"}, {"--tol", "0", "--samples", "100000"}} {
			c := drawn(t, name)
			r := solve(t, program, c, limit...)
			if r.Status != "limit" || c.Violation(r.Variables) > c.Feasible || math.IsNaN(c.Value(r.Variables)) {
				t.Errorf("%s %v: %s (%s), violation %g", name, limit, r.Status, r.Message, c.Violation(r.Variables))
			}
		}
	}
}

func TestPrices(t *testing.T) {
	t.Parallel()
	for _, want := range []struct {
		name, row string
		price     float64
	}{
		{"inventory", "space", -129.0 / 620},
		{"hs71", "product", 0.55229}, {"hs71", "sphere", -0.16147},
		{"blend", "wood", 0}, {"blend", "cloth", 1.5}, {"blend", "hours", 1},
		{"ball", "length", math.Sqrt(91)},
		{"diamond", "total", -2.4},
		{"riskcap", "risk", named(t, "riskcap").Optimum},
	} {
		got := solve(t, program, named(t, want.name)).Price(want.row)
		if math.Abs(got-want.price) > 0.05*math.Abs(want.price)+1e-9 {
			t.Errorf("%s: the price of %s is %g, not %g", want.name, want.row, got, want.price)
		}
	}
}

package planted

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/known"
)

// The generator is the judge, so it is checked by itself: no feasible move from a planted point may gain.
func TestPlantedPointsAreOptimal(t *testing.T) {
	tried := 0
	for seed := range uint64(400) {
		p, r := Plant(seed, 5), rand.New(rand.NewPCG(seed, 3))
		Changes[seed%uint64(len(Changes))].apply(p, r)
		if violation, value := p.Violation(p.solution), p.Value(p.solution); violation > 1e-14 || math.Abs(value/p.Optimum-1) > 1e-9 {
			t.Fatalf("seed %d, %v: the violation is %v and the value %v, not %v", seed, p, violation, value, p.Optimum)
		}
		for range 200 {
			x, reach := slices.Clone(p.solution), math.Pow(10, -3*r.Float64())
			for j := range x {
				x[j] = max(p.Low[j], min(x[j]+reach*p.units[j]*r.NormFloat64(), p.High[j]))
			}
			if p.Violation(x) > 0 {
				continue
			}
			if tried++; p.Value(x) < p.Optimum-1e-9*math.Abs(p.Optimum) {
				t.Fatalf("seed %d, %v: %v beats the optimum", seed, p, x)
			}
		}
	}
	if tried < 20_000 {
		t.Errorf("only %d moves were feasible", tried)
	}
}

// run is a quick version of bench/calibrate -planted, on the problems whose models are among the sources. It puts every
// change to each, and returns the share that converged.
func run(t *testing.T, build func(context.Context, string, map[string]string) (*known.Program, error), sources map[string]string, count, most int) float64 {
	t.Helper()
	dir := t.TempDir()
	program, err := build(t.Context(), dir, sources)
	if err != nil {
		t.Fatal(err)
	}
	runs, converged := 0, 0
	for seed := uint64(0); runs < count*len(Changes); seed++ {
		for k := 0; sources[Plant(seed, most).Model()] != "" && k < len(Changes); k++ {
			trial, err := Try(t.Context(), program, dir, seed, most, Changes[k], "--samples", "2000000", "--iterations", "1000")
			switch runs++; {
			case err != nil:
				t.Fatal(err)
			case trial.Wrong():
				t.Error(trial)
			case trial.Converged():
				converged++
			default:
				t.Log(trial)
			}
		}
	}
	return float64(converged) / float64(runs)
}

func TestAnswersAreRightUnderEveryChange(t *testing.T) {
	t.Parallel()
	if share := run(t, known.Build, Sources(), 50, 65); share < 0.95 {
		t.Errorf("only %.1f%% converged", 100*share)
	}
}

func TestSolversWithNoStructureAreAsHonest(t *testing.T) {
	t.Parallel()
	sources := Sources()
	maps.DeleteFunc(sources, func(name, text string) bool {
		return strings.Contains(text, "normal") || strings.HasSuffix(name, "InBall")
	})
	if share := run(t, known.BuildUntraced, sources, 25, 17); share < 0.85 {
		t.Errorf("only %.1f%% converged", 100*share)
	}
}

// In the first problem rounding tilts a level ray. In the second a start that rounding left next to zero sets a size.
func TestRoundingProvesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	program, err := known.BuildUntraced(t.Context(), dir, map[string]string{"absolute": Sources()["absolute"]})
	if err != nil {
		t.Fatal(err)
	}
	for seed, most := range map[uint64]int{1727: 100, 5507: 65} {
		if trial, err := Try(t.Context(), program, dir, seed, most, Changes[seed%6]); err != nil || trial.Wrong() || !trial.Converged() {
			t.Error(trial, err)
		}
	}
}

// The stored plan lies so far out that the draws smooth nothing, and the sampled hinges are plain kinks.
func TestCurvatureAcrossKinksProvesNothing(t *testing.T) {
	t.Parallel()
	const seed = 1000931
	dir := t.TempDir()
	program, err := known.Build(t.Context(), dir, map[string]string{"shortages": Sources()["shortages"]})
	if err != nil {
		t.Fatal(err)
	}
	if trial, err := Try(t.Context(), program, dir, seed, 1000, Changes[seed%6], "--samples", "20000000"); err != nil || trial.Wrong() {
		t.Error(trial, err)
	}
}

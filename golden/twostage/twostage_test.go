// Package twostage_test judges models with recourse, through built solvers, by their extensive forms and by closed forms.
package twostage_test

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/known"
)

var (
	program *known.Program
	methods = []string{"sqg", "aggregate", "metric", "rqp"}
)

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "twostage")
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
	paths, _ := filepath.Glob("testdata/*.sqg") // the pattern is valid
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		sources[strings.TrimSuffix(filepath.Base(path), ".sqg")] = string(text)
	}
	for _, method := range methods {
		sources["stands"+method] = sources["stands"] + "method " + method + "\n"
	}
	sources["firmsqg"] = sources["firm"] + "method sqg\n"
	return known.Build(context.Background(), dir, sources)
}

func run(t *testing.T, model string, flags ...string) known.Result {
	t.Helper()
	r, err := program.Run(t.Context(), model, flags...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// standsAt returns the exact objective of stands, and the expected shortage of the second.
func standsAt(stock []float64) (cost, missed float64) {
	for i, usual := range []float64{20, 35, 50} {
		z := (stock[i] - usual) / (0.3 * usual)
		short := 0.3 * usual * (distuv.UnitNormal.Prob(z) - z*distuv.UnitNormal.Survival(z))
		if cost += stock[i] + 4*short + 0.2*(short+stock[i]-usual); i == 1 {
			missed = short
		}
	}
	return cost, missed
}

func standsOptimum() float64 {
	factor := 1 + 0.3*distuv.UnitNormal.Quantile(3/4.2)
	cost, _ := standsAt([]float64{20 * factor, 35 * factor, 50 * factor})
	return cost
}

func TestSampledGapsAndIntervalsHold(t *testing.T) {
	t.Parallel()
	const runs = 30
	covered, bounded := 0, 0
	for seed := range runs {
		r := run(t, "stands", "--seed", strconv.Itoa(seed))
		if r.Status != "converged" || r.Gap.Kind != "bound" {
			t.Fatalf("%s", r.Text)
		}
		cost, missed := standsAt(r.Variables)
		var told struct {
			Reports struct{ Missed struct{ Value float64 } }
		}
		if err := json.Unmarshal(r.Text, &told); err != nil || math.Abs(told.Reports.Missed.Value/missed-1) > 0.05 {
			t.Errorf("seed %d: the report is %v, not %v (%v)", seed, told.Reports.Missed.Value, missed, err)
		}
		if r.Covers(cost) {
			covered++
		}
		if cost-standsOptimum() <= r.Gap.Value {
			bounded++
		}
	}
	if min(covered, bounded) < runs-3 {
		t.Errorf("of %d runs the interval held in %d and the gap in %d", runs, covered, bounded)
	}
}

func TestPlansAreFeasibleWhereNoSampleReaches(t *testing.T) {
	t.Parallel()
	r := run(t, "firm")
	cost := r.Variables[0] + 2*r.Variables[1] + 0.65
	if r.Status != "converged" || r.Variables[0]+r.Variables[1] < 10-1e-9 || cost > 17.65+r.Gap.Value || !r.Covers(cost) {
		t.Errorf("%s", r.Text)
	}
	if !strings.Contains(string(r.Text), "could still be infeasible") {
		t.Errorf("no warning in %s", r.Text)
	}
}

func TestBadEndings(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ run, status, message string }{
		{"firm --set most=6", "infeasible", "in flow, | carry | cannot hold when | north = | south = "},
		{"open", "infeasible", "supply | serve | demand has no bound | penalised shortfall"},
		{"pump", "unbounded", "the block trade improves without limit as sold rises"},
		{"wide --set most=2", "infeasible", "the rows of running"},
		{"wide --set resale=2", "unbounded", "the block running improves without limit as sold["},
	} {
		words := strings.Fields(c.run)
		r := run(t, words[0], words[1:]...)
		for part := range strings.SplitSeq(c.message, " | ") {
			if r.Status != c.status || !strings.Contains(r.Message, part) {
				t.Errorf("%s is %s (%s), not %s with %q", c.run, r.Status, r.Message, c.status, part)
			}
		}
	}
}

func TestEvaluateNamesAnInfeasibleBlock(t *testing.T) {
	t.Parallel()
	r := run(t, "firm", "--evaluate", write(t, map[string]any{"variables": map[string]float64{"cheap": 3, "dear": 5}}))
	if r.Status != "evaluated" || !strings.Contains(r.Message, "the plan violates the rows of flow") {
		t.Errorf("%s", r.Text)
	}
}

func TestClassicalMethodsFollowTheDuals(t *testing.T) {
	t.Parallel()
	for _, method := range methods {
		r := run(t, "stands"+method, "--samples", "20000")
		if cost, _ := standsAt(r.Variables); cost > 1.01*standsOptimum() {
			t.Errorf("%s ends at %v, and the optimum is %v", method, cost, standsOptimum())
		}
	}
	x := run(t, "firmsqg", "--samples", "20000").Variables
	if math.Abs(x[0]+x[1]-10) > 1e-2 {
		t.Errorf("sqg ends at %v, away from the edge of the feasible plans", x)
	}
}

// workloads covers sampling, feasibility cuts, the extensive form, known bases, and the simplex method in a CVaR.
func workloads(t *testing.T) []known.Case {
	cases := []known.Case{{Model: "stands"}, {Model: "firm"}, {Model: "wide"}}
	for _, s := range []shape{{4, 3, 700, true, false, 0}, {8, 12, 300, false, false, 0.5}, {5, 6, 200, false, true, 0.5}} {
		in := s.generate(1)
		cases = append(cases, known.Case{Model: in.model, Flags: []string{"--data", write(t, in.twoStage)}})
	}
	for k := range cases {
		cases[k].Tolerance = 1e-4
	}
	return cases
}

func TestSameBitsOnAnyThreads(t *testing.T) {
	t.Parallel()
	for _, c := range workloads(t) {
		one := run(t, c.Model, append(c.Flags, "--threads", "1")...)
		for _, threads := range []string{"2", "5"} {
			r := run(t, c.Model, append(c.Flags, "--threads", threads)...)
			if r.Status != "converged" || r.Objective != one.Objective || r.Samples != one.Samples || !slices.Equal(r.Variables, one.Variables) {
				t.Errorf("one thread gives %s\nand %s give %s", one.Text, threads, r.Text)
			}
		}
	}
}

func TestSolvingAgainRepeatsAndAllocatesNothing(t *testing.T) {
	t.Parallel()
	for _, c := range workloads(t) {
		got, err := program.Exercise(t.Context(), c)
		if err != nil || got.Allocations != 0 || !got.Repeats || got.WarmStatus != "converged" {
			t.Errorf("%s: %+v, %v", c.Model, got, err)
		}
	}
}

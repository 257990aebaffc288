package codegen_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

var (
	modelCount = flag.Int("models", 32, "how many random models to try")
	firstSeed  = flag.Int("first", 0, "the seed of the first random model")
)

const scenarioCount = 4

// reference computes a model with the plain evaluator, on the harness's scenarios.
type reference struct {
	subject
	*eval.Evaluator
	scenarios []eval.Scenario
}

func newReference(s subject) (*reference, error) {
	simulate := func(_ eval.Scenario, args [][]float64) float64 { return trial.Simulate(args[0][0], args[1]) }
	evaluator, err := eval.New(s.model, eval.Data{Sizes: map[string]int{s.model.Sets[2].Name: 4}, Externs: map[string]eval.Extern{"simulate": simulate}})
	if err != nil {
		return nil, err
	}
	plan, err := stage.New(s.model, s.facts)
	if err != nil {
		return nil, err
	}
	r := &reference{subject: s, Evaluator: evaluator}
	type numbering struct{ first, stride int }
	streams, next := map[*graph.Symbol]numbering{}, 0
	for _, a := range plan.Streams {
		switch {
		case a.Symbol == nil: // a call, which comes after all draws
		case a.Place == 0:
			streams[a.Symbol] = numbering{next, a.Width}
			next += a.Width * evaluator.Entries(a.Symbol)
		default:
			group := streams[a.Group.Symbol]
			streams[a.Symbol] = numbering{group.first + a.Place, group.stride}
		}
	}
	for scenario := range scenarioCount {
		r.scenarios = append(r.scenarios, func(symbol *graph.Symbol, entry int) float64 {
			return trial.Uniform(streams[symbol].first+entry*streams[symbol].stride, scenario)
		})
	}
	return r, nil
}

// values returns the objective, the constraints' rows and the reports' rows.
func (r *reference) values(t *testing.T, x []float64) (all []float64) {
	t.Helper()
	take := func(rows []float64, err error) {
		if err != nil {
			t.Fatalf("%v\n%s", err, r.model.Source.Content)
		}
		all = append(all, rows...)
	}
	take(r.Rows(graph.Domain{}, r.model.Objective.Value, x, r.scenarios...))
	for _, c := range r.model.Constraints {
		take(r.Constraint(c, x, r.scenarios...))
	}
	for _, report := range r.model.Reports {
		take(r.Rows(report.Domain, report.Value, x, r.scenarios...))
	}
	return all
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// compare returns how the generated model differs from the reference, and counts the nonzero slopes that agree.
func (r *reference) compare(t *testing.T, x []float64, reply trial.Reply, slopes *int) error {
	want := r.values(t, x)
	if reply.Error != "" || len(reply.Values) != len(want) {
		return fmt.Errorf("got %d values and the error %q, want %d values", len(reply.Values), reply.Error, len(want))
	}
	tame := func(row int) bool { return math.Abs(want[row]) < 1e5 }
	for row := range want {
		if tame(row) && !near(reply.Values[row], want[row], 1e-6) {
			return fmt.Errorf("row %d is %v, want %v", row, reply.Values[row], want[row])
		}
	}
	low, high, start, err := r.Bounds()
	if err != nil {
		return err
	}
	if bounds := slices.Concat(low, high, start); !slices.EqualFunc(reply.Bounds, bounds, func(a, b float64) bool { return near(a, b, 1e-12) }) {
		return fmt.Errorf("the bounds are %v, want %v", reply.Bounds, bounds)
	}
	if r.facts.Estimator != graph.Pathwise {
		return nil
	}
	const h = 1e-5
	for j := range x {
		moved := slices.Clone(x)
		moved[j] = x[j] + h
		above := r.values(t, moved)
		moved[j] = x[j] - h
		below := r.values(t, moved)
		for row, gradient := range reply.Gradients {
			right, left := (above[row]-want[row])/h, (want[row]-below[row])/h
			if !tame(row) || !near(left, right, 1e-3) {
				continue // a kink or a jump
			}
			if !near(gradient[j], (left+right)/2, 1e-4) {
				return fmt.Errorf("row %d has the slope %v in decision %d, want %v", row, gradient[j], j, (left+right)/2)
			}
			if gradient[j] != 0 {
				*slopes++
			}
		}
	}
	return nil
}

func TestRandomModelsMatchThePlainEvaluator(t *testing.T) {
	t.Parallel()
	var subjects []subject
	var references []*reference
	var requests []trial.Request
	var seeds []int
	for seed := *firstSeed; seed < *firstSeed+*modelCount; seed++ {
		m, diags := dsl.Check(diag.NewSource("random.sqg", []byte(randomModels().Example(seed))), "")
		if diags.HasErrors() {
			t.Logf("seed %d is refused: %s", seed, diags[0].Message)
			continue
		}
		facts, diags := analysis.Analyze(m)
		if diags.HasErrors() {
			facts = &graph.Facts{Constraints: make([]graph.Shape, len(m.Constraints))}
		}
		// On fixed scenarios the pathwise derivative is right between the jumps too. The other estimators must at
		// least compile, keep the values and keep to their patterns.
		facts.Estimator = [...]graph.Estimator{6: graph.Smoothing, 7: facts.Estimator}[seed%8]
		s := subject{m, facts, simulator}
		r, err := newReference(s)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		x, rng := make([]float64, r.Decisions()), rand.New(rand.NewPCG(uint64(seed), 1))
		for j := range x {
			x[j] = 3*rng.Float64() - 1
		}
		requests = append(requests, trial.Request{Model: len(subjects), X: x, Blocks: 1, Scenarios: scenarioCount})
		subjects, references, seeds = append(subjects, s), append(references, r), append(seeds, seed)
	}
	slopes := 0
	for k, reply := range run(t, subjects, requests) {
		if err := references[k].compare(t, requests[k].X, reply, &slopes); err != nil {
			t.Errorf("seed %d: %v\n%s", seeds[k], err, subjects[k].model.Source.Content)
		}
	}
	t.Logf("%d models, %d nonzero slopes", len(subjects), slopes)
	if *modelCount > 10 && (len(subjects) < *modelCount*3/4 || slopes < 2**modelCount) {
		t.Errorf("only %d of %d models and %d slopes were compared", len(subjects), *modelCount, slopes)
	}
}

package codegen_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/driver"
	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/internal/known"
)

var spelledCount = flag.Int("spelled", 8, "how many random models with formulas to try")

func compiled(t *testing.T, text string) *driver.Compiled {
	t.Helper()
	source := diag.NewSource("spelled.sqg", []byte(text))
	c := driver.Compile(source, "")
	if c.Model == nil {
		t.Fatalf("%s\n%s", c.Diagnostics.Render(source), text)
	}
	return c
}

type interval struct{ Value, Low, High float64 }

// reportsAt returns a model's reports at a plan.
func reportsAt(t *testing.T, p *known.Program, name string, x []float64) map[string]interval {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plan.json")
	plan := fmt.Appendf(nil, `{"variables": {"x": %v, "y": %v, "z": [%v, %v, %v]}}`, x[0], x[1], x[2], x[3], x[4])
	if err := os.WriteFile(path, plan, 0o600); err != nil {
		t.Fatal(err)
	}
	var result struct{ Reports map[string]interval }
	r, err := p.Run(t.Context(), name, "--evaluate", path, "--threads", "1")
	if err == nil {
		err = json.Unmarshal(r.Text, &result)
	}
	if err != nil || r.Status != "evaluated" {
		t.Errorf("%s: %v %s", name, err, r.Message)
	}
	return result.Reports
}

func TestFormulasMatchTheSampledPath(t *testing.T) {
	t.Parallel()
	const each = 12
	sources, statistics, plans := map[string]string{}, map[int][]string{}, map[int][]float64{}
	for seed := *firstSeed; seed < *firstSeed+*spelledCount; seed++ {
		s, reports := newSpeller(seed), ""
		for k := range each {
			statistics[seed] = append(statistics[seed], s.write("statistic"))
			reports += fmt.Sprintf("report r%d = %s\n", k, statistics[seed][k])
		}
		text := s.declarations() + "minimize x + y + sum(i in item, z[i])\n" + reports
		compiled(t, text)
		sources[fmt.Sprint("exact", seed)], sources[fmt.Sprint("sampled", seed)], plans[seed] = text, text+"method auto(integrate = false)\n", s.plan()
	}
	program, err := known.Build(t.Context(), t.TempDir(), sources)
	if err != nil {
		t.Fatal(err)
	}
	exact := 0
	for seed, x := range plans {
		formulas, samples := reportsAt(t, program, fmt.Sprint("exact", seed), x), reportsAt(t, program, fmt.Sprint("sampled", seed), x)
		for k, statistic := range statistics[seed] {
			got, want := formulas[fmt.Sprint("r", k)], samples[fmt.Sprint("r", k)]
			if got.Low == got.High {
				exact++
			}
			// Each width is that of a 95% interval, so this is about six standard errors.
			if !(math.Abs(got.Value-want.Value) <= 1.5*(got.High-got.Low+want.High-want.Low)+1e-4*(1+math.Abs(want.Value))) {
				t.Errorf("seed %d: %s is %+v, and sampled %+v, at %v", seed, statistic, got, want, x)
				t.Log(sources[fmt.Sprint("exact", seed)])
			}
		}
	}
	if t.Logf("%d of %d statistics are exact", exact, each**spelledCount); 2*exact < each**spelledCount {
		t.Error("too few statistics are exact")
	}
}

// exactRows returns a model whose rows are statistics that a rule writes, and that have formulas.
func exactRows(t *testing.T, seed, count int, pattern string) (*speller, *driver.Compiled) {
	s, rows := newSpeller(seed), ""
	for k := range count {
		rows += fmt.Sprintf("subject to r%d: %s <= y\n", k, s.pick(pattern))
	}
	head, kept := s.declarations()+"minimize x + sum(i in item, z[i])\n", ""
	for row := range strings.Lines(rows) {
		c := driver.Compile(diag.NewSource("row.sqg", []byte(head+row)), "")
		if c.Model != nil && c.Facts.Estimator < graph.Differences && c.Facts.Integration != nil &&
			!slices.ContainsFunc(c.Facts.Integration.Statistics, func(t graph.Treatment) bool { return t.Rest != nil }) {
			kept += row
		}
	}
	return s, compiled(t, head+kept)
}

func TestFormulasHaveTheSlopesOfTheirValues(t *testing.T) {
	t.Parallel()
	const h = 1e-5
	var subjects []subject
	var requests []trial.Request
	for seed := *firstSeed; seed < *firstSeed+*spelledCount; seed++ {
		s, c := exactRows(t, seed, 12, "{statistic}")
		x := s.plan()
		for k := range 1 + 2*len(x) {
			moved := slices.Clone(x)
			if k > 0 {
				moved[(k-1)/2] += h * float64(2*(k%2)-1)
			}
			requests = append(requests, trial.Request{Model: len(subjects), X: moved, Blocks: 1, Scenarios: 1})
		}
		subjects = append(subjects, subject{model: c.Model, facts: c.Facts})
	}
	slopes, traced := 0, 0
	for k, replies := range slices.Collect(slices.Chunk(run(t, subjects, requests), 1+2*spelledDecisions)) {
		at := replies[0]
		fail := func(format string, args ...any) {
			t.Errorf("seed %d: %s, at %v\n%s", *firstSeed+k, fmt.Sprintf(format, args...), requests[k*len(replies)].X, subjects[k].model.Source.Content)
		}
		if at.Error != "" {
			fail("%s", at.Error)
		}
		for row, gradient := range at.Gradients {
			if traced += min(len(at.Traced), 1); math.IsNaN(at.Values[row]) || at.Traced != nil && !near(at.Traced[row], at.Values[row], 1e-8) {
				fail("row %d is %v, and the trace has %v", row, at.Values[row], at.Traced)
			}
			for j, got := range gradient {
				right, left := (replies[1+2*j].Values[row]-at.Values[row])/h, (at.Values[row]-replies[2+2*j].Values[row])/h
				if near(left, right, 1e-2) && !near(got, (left+right)/2, 1e-5*(1+math.Abs(at.Values[row]))+math.Abs(left-right)) {
					fail("row %d has the slope %v in decision %d, want %v", row, got, j, (left+right)/2)
				} else if got != 0 {
					slopes++
				}
			}
		}
	}
	if t.Logf("%d slopes, %d traced rows", slopes, traced); slopes < 10**spelledCount || traced < *spelledCount {
		t.Error("too little was compared")
	}
}

// byQuadrature integrates a function of a uniform number over its normal score, and halves each panel on which
// two rules disagree.
func byQuadrature(f func(u float64) float64) (total float64) {
	const reach, panels, deepest = 8, 32, 26
	integrand := func(z float64) float64 { return f(distuv.UnitNormal.CDF(z)) * distuv.UnitNormal.Prob(z) }
	var over func(from, to float64, depth int) float64
	over = func(from, to float64, depth int) float64 {
		// Simpson's rule reads the ends, and so notices a jump that lies beyond Gauss's last node.
		middle := (from + to) / 2
		fine, rough := quad.Fixed(integrand, from, to, 4, nil, 0), (to-from)/6*(integrand(from)+4*integrand(middle)+integrand(to))
		if depth == deepest || math.Abs(fine-rough) <= 1e-7*math.Abs(fine)+1e-17 {
			return fine
		}
		return over(from, middle, depth+1) + over(middle, to, depth+1)
	}
	for k := range panels {
		total += over(reach*(2*float64(k)/panels-1), reach*(2*float64(k+1)/panels-1), 0)
	}
	return total
}

func TestFormulasMatchQuadrature(t *testing.T) {
	t.Parallel()
	var subjects []subject
	var requests []trial.Request
	for seed := *firstSeed; seed < *firstSeed+*spelledCount; seed++ {
		s, c := exactRows(t, seed, 5, "E[{one}]")
		requests = append(requests, trial.Request{Model: len(subjects), X: s.plan(), Blocks: 1, Scenarios: 1})
		subjects = append(subjects, subject{model: c.Model, facts: c.Facts})
	}
	compared := 0
	for k, reply := range run(t, subjects, requests) {
		m, x := subjects[k].model, requests[k].X
		plain, err := eval.New(m, eval.Data{})
		if err != nil || reply.Error != "" {
			t.Fatal(err, reply.Error)
		}
		for row, c := range m.Constraints {
			want := byQuadrature(func(u float64) float64 {
				value, _ := plain.Value(c.Left, x, func(*graph.Symbol, int) float64 { return u }) // an error leaves NaN
				return value
			})
			if compared++; !(math.Abs(reply.Values[1+row]+x[1]-want) <= 1e-6*math.Abs(want)+1e-11) {
				t.Errorf("seed %d: %s is %v, want %v, at %v\n%s", *firstSeed+k, c.Name, reply.Values[1+row]+x[1], want, x, m.Source.Content)
			}
		}
	}
	if compared < 2**spelledCount {
		t.Errorf("only %d statistics were compared", compared)
	}
}

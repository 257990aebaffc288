// Package whole_test judges the search for whole numbers against enumeration, on small models that are put together
// from parts and given random data.
package whole_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/internal/known"
)

var (
	seeds = flag.Int("seeds", 3, "sets of data for each model")
	pairs = flag.String("pairs", "", "run every model whose name matches, in place of one for each objective")
)

const tolerance = 1e-3

type model struct {
	objective
	rows
}

func (m model) name() string { return m.objective.name + m.rows.name }

func models() (list []model) {
	usual := []string{"linearChance", "linearBall", "logarithmTotal", "quadraticTotal", "sparesBudget", "sparesSampledBackorders", "pooledBall", "sparesDays", "sparesNarrow",
		"pooledSampledBudget", "lotsBudget", "lotsSampledFree", "historyBackorders", "recourseTotal", "productBall", "chargeTotal", "trialsBudget"}
	for _, o := range objectives {
		for _, r := range constraints {
			m := model{o, r}
			if *pairs == "" && slices.Contains(usual, m.name()) || *pairs != "" && regexp.MustCompile(*pairs).MatchString(m.name()) {
				list = append(list, m)
			}
		}
	}
	return list
}

func draw(seed int) data {
	random := rand.New(rand.NewPCG(14, uint64(seed)))
	between := func(low, high float64) (values []float64) {
		for range items {
			values = append(values, math.Round(100*(low+(high-low)*random.Float64()))/100)
		}
		return values
	}
	return data{between(1, 6), between(1, 5), between(1, 4), between(1, 4), between(0.05, 0.95)}
}

// best enumerates the plans that meet the rows, and are admitted. It is infinite if there are none.
func (m model) best(d data, admit func(x []float64) bool) float64 {
	best, x := math.Inf(1), make([]float64, items)
	for code := range int(math.Pow(most+1, items)) {
		for i := range x {
			x[i], code = float64(code%(most+1)), code/(most+1)
		}
		// A plan that only just meets a sampled row cannot be told from one that does not.
		if margin := m.slack; admit(x) && m.excess(d, x) <= min(1e-12, 1e-5-margin) {
			best = min(best, m.value(d, x))
		}
	}
	return best
}

func (m model) judge(t *testing.T, d data, r known.Result) {
	t.Helper()
	x := []float64(r.Variables)
	best := m.best(d, func([]float64) bool { return true })
	if math.IsInf(best, 1) && r.Status != "converged" {
		if r.Status != "infeasible" {
			t.Errorf("there is no plan, but the status is %s: %s", r.Status, r.Message)
		}
		return
	}
	if r.Status != "converged" {
		t.Errorf("the status is %s: %s", r.Status, r.Message)
		return
	}
	if slices.ContainsFunc(x[:items], func(v float64) bool { return v != math.Round(v) || v < 0 || v > most }) || m.excess(d, x) > m.slack {
		t.Errorf("the plan %v is not feasible; its excess is %v", x, m.excess(d, x))
	}
	if r.Gap.Kind == "local" {
		if !m.local && m.rows.name != "Chance" {
			t.Errorf("the gap of a convex model is only local")
		}
		best = m.best(d, func(other []float64) bool { return sum(func(i int) float64 { return math.Abs(other[i] - x[i]) }) <= 1 })
	}
	if value := m.value(d, x); value-best > 2*tolerance*math.Abs(value) {
		t.Errorf("the plan %v has the value %v and the gap %+v, but the best is %v", x, value, *r.Gap, best)
	}
}

func TestAgainstEnumeration(t *testing.T) {
	sources := map[string]string{}
	for _, m := range models() {
		sources[m.name()] = "model m" + preamble + m.rows.text + "\n" + m.objective.text
	}
	program, err := known.Build(t.Context(), t.TempDir(), sources)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range models() {
		t.Run(m.name(), func(t *testing.T) {
			t.Parallel()
			var c known.Case
			for seed := range *seeds {
				d := draw(seed)
				c = known.Case{
					Name: fmt.Sprint(m.name(), seed), Model: m.name(), Tolerance: tolerance, Flags: []string{"--threads", "1", "--samples", "50000000"},
					Data: map[string][]float64{"a": d.a, "b": d.b, "c": d.c, "w": d.w, "k": d.k},
				}
				r, err := program.Solve(t.Context(), c, seed)
				if err != nil {
					t.Fatal(err)
				}
				t.Run(fmt.Sprint(seed), func(t *testing.T) { m.judge(t, d, r) })
				t.Logf("seed %d: %s after %.3g s", seed, r.Status, r.Seconds)
				if seed > 0 || r.Status != "converged" {
					continue
				}
				if e, err := program.Exercise(t.Context(), c); err != nil || e.Allocations > 0 || !e.Repeats || e.WarmStatus != "converged" {
					t.Errorf("used again and again: %+v, error %v", e, err)
				}
			}
		})
	}
}

func TestPlansMustBeWhole(t *testing.T) {
	const text = `model m
var n in [0, 9] integer
var y in [0, 9]
minimize (n - 2.4)^2 + (y - 5)^2
subject to room: y + ceil(n / 2) <= 4`
	dir := t.TempDir()
	program, err := known.Build(t.Context(), dir, map[string]string{"m": text})
	if err != nil {
		t.Fatal(err)
	}
	plan := filepath.Join(dir, "plan.json")
	for _, c := range []struct{ flag, plan, status, message string }{
		{"--start", `{"n": 2.5, "y": 1}`, "failed", "the start has n = 2.5, which must be a whole number"},
		{"--evaluate", `{"n": 2.5, "y": 1}`, "failed", "the plan has n = 2.5, which must be a whole number"},
		{"--evaluate", `{"n": 2, "y": 1.5}`, "evaluated", ""},
		{"--start", `{"n": 7, "y": 0.5}`, "converged", ""},
	} {
		if err := os.WriteFile(plan, []byte(c.plan), 0o644); err != nil {
			t.Fatal(err)
		}
		r, err := program.Run(t.Context(), "m", c.flag, plan)
		if err != nil || r.Status != c.status || r.Message != c.message {
			t.Errorf("%s %s: %s %q, error %v", c.flag, c.plan, r.Status, r.Message, err)
		}
		// With n fixed at 2, y is 3, and more room is worth the slope there.
		if r.Status == "converged" && (r.Variables[0] != 2 || math.Abs(r.Variables[1]-3) > 1e-3 || math.Abs(r.Price("room")+4) > 0.05) {
			t.Errorf("the plan is %v, at the price %v", r.Variables, r.Price("room"))
		}
	}
}

// Both models have a plan that rounding alone might cast doubt on: one beside a vast coefficient, one on a limit of zero.
func TestRoundingSpoilsNoProof(t *testing.T) {
	const demand = `model m
set site = 2
set day = 5
param need[day] = [41.3, 17.9, 63.7, 29.1, 55.3]
var size[site] in [0, inf]
var open[site] binary
random d ~ choice(day)
recourse miss {
  var short in [0, inf]
  minimize short
  subject to met: 0.7 * size[1] + 0.3 * size[2] + short >= need[d]
}
subject to link[s in site]: size[s] <= 1e9 * open[s]
`
	for name, text := range map[string]string{
		"vast": demand + "minimize sum(s in site, 50 * open[s] + size[s]) + 100 * E[miss]",
		"zero": demand + "minimize sum(s in site, 50 * open[s] + size[s])\nsubject to never: E[miss] <= 0",
	} {
		program, err := known.Build(t.Context(), t.TempDir(), map[string]string{name: text})
		if err != nil {
			t.Fatal(err)
		}
		if r, err := program.Run(t.Context(), name); err != nil || r.Status != "converged" || math.Abs(r.Objective.Value-141) > 0.02 {
			t.Errorf("%s: %s (%s) at %v, error %v", name, r.Status, r.Message, r.Objective.Value, err)
		}
	}
}

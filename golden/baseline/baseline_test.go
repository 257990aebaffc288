// Package baseline_test holds the flag --baseline to plans and values that are worked out by hand.
package baseline_test

import (
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/internal/known"
)

// A problem's plan is the best with every draw at its mean, and its value is that plan's under uncertainty.
type problem struct {
	name, model string
	plan        []float64
	value       float64
	// status is the baseline's, if it is not converged, and message a part of its message.
	status, message string
}

// nearest is a model whose plan on averages is the mean of the value y.
func nearest(name, declarations string, mean, variance float64) problem {
	return problem{name: name, model: "var x\n" + declarations + "\nminimize E[(x - y)^2]", plan: []float64{mean}, value: variance}
}

const weather = "set sky = [sun, rain]\nparam odds[sky] = [3, 1]\nparam sales[sky] = [10, 2]\nrandom w ~ choice(sky, odds)\n"

func problems() []problem {
	return []problem{
		{name: "stock", model: "var x in [0, 100]\nrandom d ~ uniform(0, 60)\nminimize E[max(x - d, 3 * (d - x))]", plan: []float64{30}, value: 30},
		{name: "classical", model: "var x in [0, 100]\nrandom d ~ uniform(0, 60)\nminimize E[(x - d)^2]\nmethod sqg", plan: []float64{30}, value: 300},
		nearest("skewed", "random y ~ lognormal(0, 0.5)", math.Exp(0.125), math.Expm1(0.25)*math.Exp(0.25)),
		{name: "cancelled", model: "var x in [0, 3]\nrandom d ~ normal(0, 1)\nlet z = d - d + x\nminimize E[(z - 2)^2 + max(z, 1)]", plan: []float64{1.5}, value: 1.75},
		nearest("counted", "random y ~ poisson(2.5)", 2.5, 2.5),
		nearest("truncated", "random y ~ truncnormal(0, 1, 0, inf)", math.Sqrt(2/math.Pi), 1-2/math.Pi),
		nearest("selected", weather+"let y = sales[w]", 8, 12),
		nearest("named", weather+"let wet = w == rain\nlet y = if wet then 2 else 10", 8, 12),
		nearest("failing", "random down ~ bernoulli(0.25)\nlet y = if down == 0 then 10 else 2", 8, 12),
		nearest("mixed", weather+"param scale[sky] = [1, 5]\nrandom y ~ gamma(sales[w], scale[w])", 10, 20),
		{
			name: "recursion", plan: []float64{6}, value: 3,
			model: "set day = 3\nvar x\nrandom d[day] ~ normal(2, 1)\nfor t in day {\nlet total[t] = d[t] + (if t == 1 then 0 else total[t - 1])\n}\nminimize E[(x - total[3])^2]",
		},
		{name: "risk", model: "var x in [0, 4]\nrandom r ~ normal(1, 1)\nmaximize E[r * x] - variance(r * x)", plan: []float64{4}, value: -12},
		{name: "priced", model: "var p in [0, 10]\nrandom d ~ poisson(20 - 2 * p)\nmaximize E[p * d]", plan: []float64{5}, value: 50},
		{
			name: "service", plan: []float64{10, 20}, value: 30, message: "the plan violates cover",
			model: "var a\nvar b\nrandom d ~ normal(10, 1)\nrandom e ~ normal(20, 1)\nminimize a + b\nsubject to cover: prob(d > a or e > b) <= 0.05",
		},
		{name: "greedy", model: "var x\nrandom r ~ normal(1, 1)\nmaximize E[r * x] - variance(r * x)", status: "unbounded", message: "x rises"},
		{
			name: "jumping", status: "failed", message: "a constraint jumps",
			model: "var x in [0, 9]\nrandom d ~ normal(3, 1)\nminimize x\nsubject to few: E[if d > x then d else 0] <= 0.5",
		},
		{name: "farmer", plan: []float64{120, 80, 300}, value: 107240},
	}
}

var program *known.Program

func TestMain(m *testing.M) {
	sources := map[string]string{}
	for _, p := range problems() {
		sources[p.name] = "model " + p.name + "\n" + p.model + "\n"
	}
	farmer, err := os.ReadFile("../../examples/farmer/farmer.sqg")
	if sources["farmer"] = string(farmer); err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "baseline")
	if err == nil {
		program, err = known.BuildWithBaselines(context.Background(), dir, sources)
	}
	if err != nil {
		log.Fatal(err)
	}
	code := m.Run()
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

type estimate struct{ Value, Low, High float64 }

type baseline struct {
	Status, Message string
	Objective, Loss *estimate
	Variables       known.Decisions
}

func run(t *testing.T, model string, flags ...string) (known.Result, baseline) {
	t.Helper()
	var told struct{ Baseline baseline }
	r, err := program.Run(t.Context(), model, append(flags, "--samples", "200000")...)
	if err == nil {
		err = json.Unmarshal(r.Text, &told)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r, told.Baseline
}

func TestPlansOnAverages(t *testing.T) {
	for _, p := range problems() {
		t.Run(p.name, func(t *testing.T) {
			r, b := run(t, p.name, "--baseline")
			if alone, _ := run(t, p.name); alone.Objective != r.Objective || !slices.Equal(alone.Variables, r.Variables) {
				t.Errorf("the flag changes %s\nto %s", alone.Text, r.Text)
			}
			if !strings.Contains(b.Message, p.message) || (b.Loss == nil) != (p.message != "") || (b.Objective == nil) != (p.plan == nil) {
				t.Fatalf("%s", r.Text)
			}
			if p.status != "" {
				if b.Status != p.status {
					t.Errorf("%s", r.Text)
				}
				return
			}
			margin := b.Objective.High - b.Objective.Low + 1e-4*math.Abs(p.value)
			if b.Status != "converged" || !floats.EqualApprox(b.Variables, p.plan, 1e-4) || math.Abs(b.Objective.Value-p.value) > margin {
				t.Errorf("the plan is not %v with the value %v: %s", p.plan, p.value, r.Text)
			}
		})
	}
}

// The value of the farmer's stochastic solution is 1,150 (Birge and Louveaux 1997).
func TestTheLossIsShown(t *testing.T) {
	page := filepath.Join(t.TempDir(), "report.html")
	if _, b := run(t, "farmer", "--baseline", "--report", page); math.Abs(b.Loss.Value-1150) > 1e-4 {
		t.Errorf("the loss is %+v", b.Loss)
	}
	text, err := os.ReadFile(page)
	for _, part := range []string{"Lost by planning on averages</small><b>1,150</b>", "gives 107,240", ">on averages<", `<b>170</b><td class="n soft">120<`} {
		if err != nil || !strings.Contains(string(text), part) {
			t.Errorf("the report lacks %q (%v)", part, err)
		}
	}
}

func TestEachLineOfABatchHasItsOwn(t *testing.T) {
	batch := filepath.Join(t.TempDir(), "lines.jsonl")
	if err := os.WriteFile(batch, []byte(`{"sales": [20, 4]}`), 0o644); err != nil {
		t.Fatal(err)
	}
	if r, b := run(t, "selected", "--baseline", "--batch", batch); !floats.EqualApprox(b.Variables, []float64{16}, 1e-4) {
		t.Errorf("%s", r.Text)
	}
}

package optima_test

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/known"
)

// spellings all ask that x covers need nine times in ten.
var spellings = []string{
	"prob(need <= x) >= 0.9",
	"prob(need > x) <= 0.1",
	"0.1 >= prob(not (x >= need))",
	"1 - served <= 0.1",
	"E[if need > x then 1 else 0] <= 0.1",
	"100 * served >= 90",
	"days * prob(need > x) <= 36.5",
	"served / level >= 1",
	"log(served) >= log(level)",
	"level <= served <= 1",
	"prob(need / (x + 1) <= x / (x + 1)) >= level",
	"prob(short > 0) <= 0.1",
	"prob(short <= 0) >= level",
	"prob(short == 0) >= level",
	"prob(min(x, need) >= need) >= level",
	"prob(min(x - need, 0) < 0) <= 0.1",
}

// countQuantile is that of a Poisson count.
func countQuantile(rate, level float64) (count float64) {
	for (distuv.Poisson{Lambda: rate}).CDF(count) < level {
		count++
	}
	return count
}

func TestChanceRowsInAnySpelling(t *testing.T) {
	t.Parallel()
	text := fmt.Sprintf(`set way = %d
		param days = 365
		param level = 0.9
		var x[way] in [0, inf]
		let short[k in way] = max(need - x[k], 0)
		let served[k in way] = prob(need <= x[k])
		minimize sum(k in way, x[k])
		`, len(spellings))
	for k, row := range spellings {
		text += fmt.Sprintf("subject to cover%d: %s\n", k, regexp.MustCompile(`\b(x|short|served)\b`).ReplaceAllString(row, fmt.Sprintf("${1}[%d]", k+1)))
	}
	run := sampled(t, map[string]string{
		"continuous": "random a ~ gamma(1, 1e4)\nrandom b ~ gamma(2, 1e4)\nlet need = 1e6 + a + b\n" + text,
		"counts":     "set part = 12\nrandom a[part] ~ poisson(3)\nlet need = sum(k in part, a[k])\n" + text,
		"history":    "set day = 10\nparam sold[day] = [7, 3, 9, 1, 5, 20, 2, 8, 4, 6]\nrandom d ~ choice(day)\nlet need = sold[d]\n" + text,
	})
	continuous, count := 1e6+distuv.Gamma{Alpha: 3, Beta: 1e-4}.Quantile(0.9), countQuantile(36, 0.9)
	for name, want := range map[string][2]float64{"continuous": {continuous - 300, continuous + 300}, "counts": {count, count + 0.01}, "history": {9, 9 + 1e-4}} {
		r := run(name, "--tol", "1e-3")
		for k, row := range spellings {
			if x := r.Variables[k]; r.Status != "converged" || x < want[0] || x > want[1] {
				t.Errorf("%s on %s draws: %s (%s) at %v, not in %v", row, name, r.Status, r.Message, x, want)
			}
		}
	}
}

func TestChanceRows(t *testing.T) {
	t.Parallel()
	const history = `set day = 10
		param sold[day] = [7, 3, 9, 1, 5, 20, 2, 8, 4, 6]
		param used[day] = [1, 9, 2, 8, 3, 4, 30, 5, 6, 7]
		random d ~ choice(day)
		var x in [0, 100]
		`
	const gammas = "random a ~ gamma(1, 1)\nrandom b ~ gamma(2, 1)\nvar x in [0, 100]\n"
	const spares = "random k ~ poisson(9)\nrandom j ~ poisson(4)\nvar x in [0, 100] integer\nminimize x\nsubject to cover: "
	const weighed = "param weight = 1\nparam limit = 0.9\nparam way = 1\nminimize way * x\nsubject to cover: weight * prob(sold[d] <= x) >= limit"
	run := sampled(t, map[string]string{
		"weighed":  history + weighed,
		"formula":  "random k ~ poisson(9)\nvar x in [0, 100]\n" + strings.Replace(weighed, "sold[d]", "k", 1) + "\nmethod auto",
		"both":     history + "minimize x\nsubject to cover: prob(sold[d] <= x and used[d] <= 2 * x) >= 0.9",
		"either":   history + "minimize x\nsubject to cover: prob(sold[d] <= x or used[d] <= x) >= 0.9",
		"edge":     strings.Replace(history, "100", "9", 1) + "minimize x\nsubject to cover: prob(sold[d] <= x) >= 0.9",
		"beyond":   strings.Replace(history, "100", "8.5", 1) + "minimize x\nsubject to cover: prob(sold[d] <= x) >= 0.9",
		"choices":  history + "var y in [0, 100]\nminimize x + y\nsubject to cover: prob(sold[d] <= x and used[d] <= y) >= 0.8",
		"whole":    strings.Replace(history, "100]", "100] integer", 1) + "var y in [0, 100] integer\nminimize x + y\nsubject to cover: prob(sold[d] <= x and used[d] <= y) >= 0.8",
		"strict":   strings.Replace(history, "100]", "100] integer", 1) + "minimize x\nsubject to cover: prob(sold[d] >= x) <= 0.1",
		"spares":   spares + "prob(k > x) <= 0.05\nmethod auto",
		"spare":    spares + "prob(k < x) >= 0.95\nmethod auto",
		"drawn":    spares + "prob(k + j <= x) >= 0.95",
		"tabled":   strings.Replace(history, "100]", "100] integer", 1) + "minimize x\nsubject to cover: prob(sold[d] <= x) >= 0.9\nmethod auto",
		"counted":  strings.Replace(history, "100]", "100] integer", 1) + "minimize x\nsubject to cover: prob(sold[d] <= x) >= 0.9",
		"stairs":   history + "minimize x\nsubject to cover: prob(sold[d] > x) + prob(used[d] > x + 50) <= 0.1",
		"priced":   gammas + "minimize x\nsubject to cover: prob(a + b > x) <= 0.1",
		"outage":   gammas + "random down ~ bernoulli(0.05)\nminimize x\nsubject to cover: prob(down == 0 and a + b <= x) >= 0.855",
		"hopeless": gammas + "random down ~ bernoulli(0.2)\nminimize x\nsubject to cover: prob(down == 0 and a + b <= x) >= 0.9",
		"rare":     gammas + "minimize x\nsubject to cover: prob(a + b > x) <= 1e-6",
		"tie":      "set part = 12\nrandom a[part] ~ poisson(100)\nvar x in [0, inf]\nminimize x\nsubject to cover: prob(sum(k in part, a[k]) <= x) >= 0.9",
		"always":   "random a ~ uniform(0, 1)\nvar x in [0, 9]\nminimize x\nsubject to cover: prob(2 * a <= x) >= 1",
		"periods": `set week = 4
			var x in [0, 100]
			random arrives[week] ~ bernoulli(0.5)
			for t in week {
				let stock[t] = (if t == 1 then x else stock[t - 1]) + 1 - 3 * arrives[t]
			}
			minimize x
			subject to cover: prob(min(t in week, stock[t]) >= 0) >= 0.9`,
	})
	total := distuv.Gamma{Alpha: 3, Beta: 1}
	for _, c := range []struct {
		model, set string
		want, near float64
	}{
		{"weighed", "weight=1", 9, 1e-6},
		{"weighed", "limit=1", 20, 1e-6},
		{"weighed", "limit=0", 0, 0},
		{"weighed", "limit=0.31", 4, 1e-6},
		{"weighed", "weight=0 limit=0", 0, 0},
		{"weighed", "weight=-2 limit=-1 way=-1", 6, 1e-6},
		{"formula", "weight=2 limit=1.9", 14, 1e-6},
		{"formula", "weight=-1 limit=-0.95 way=-1", 14, 1e-6},
		{"both", "", 15, 1e-5},
		{"either", "", 5, 1e-5},
		{"counted", "", 9, 0},
		{"tabled", "", 9, 0},
		{"strict", "", 10, 0},
		{"spares", "", 14, 0},
		{"spare", "", 15, 0},
		{"drawn", "", countQuantile(13, 0.95), 0},
		{"edge", "", 9, 0},
		{"tie", "", countQuantile(1200, 0.9), 1e-4}, // it covers 0.900003
		{"always", "", 2, 1e-3},
		{"periods", "", 6, 1e-5},
		{"priced", "", total.Quantile(0.9), 0.01},
		{"outage", "", total.Quantile(0.9), 0.01},
		{"rare", "", total.Quantile(1 - 1e-6), 0.05},
	} {
		flags := []string{"--tol", "1e-3"}
		for _, param := range strings.Fields(c.set) {
			flags = append(flags, "--set", param)
		}
		var row struct{ Slack float64 }
		r := run(c.model, flags...)
		if err := json.Unmarshal(r.Constraints["cover"], &row); err != nil || r.Status != "converged" || math.Abs(r.Variables[0]-c.want) > c.near || row.Slack < -2e-3 {
			t.Errorf("%s %s is best at %v: %s", c.model, c.set, c.want, r.Text)
		}
	}
	if got, want := run("priced", "--tol", "1e-3").Price("cover"), -1/total.Prob(total.Quantile(0.9)); math.Abs(got/want-1) > 0.15 {
		t.Errorf("the price is %v, not %v", got, want)
	}
	// The search passes a plan that cedes all, where the margin is one atom. That must not leave the level lowered.
	if got, err := program.Tally(t.Context(), named(t, "solvency"), 3); err != nil || known.Median(got.Gaps) < -0.4 {
		t.Errorf("plans beat the optimum by %v tolerances: %v", got.Gaps, err)
	}
	for _, name := range []string{"beyond", "hopeless"} {
		if r := run(name); r.Status != "infeasible" {
			t.Errorf("%s: %s", name, r.Text)
		}
	}
	for name, best := range map[string]float64{"choices": 18, "whole": 18, "stairs": 9} {
		if r := run(name); r.Objective.Value < best || r.Status != "limit" && (r.Status != "converged" || r.Objective.Value > best*1.0001) {
			t.Errorf("%s is best at %v: %s", name, best, r.Text)
		}
	}
}

package analysis

import (
	"maps"
	"testing"

	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

const stockHead = `model m
set week = 3 set item = 2 set season = 2
param asked[season, week, item] param cost[week, item] param price[week, item] param keep[item] in [0, 1]
param hold param lost param salvage param opening
var order[week, item] in [0, 4]
random s ~ choice(season) random demand[week, item] ~ uniform(0, 4)
`

// lostSales has the usual spellings of one recursion. Each defines have, sold, short and left.
func lostSales() map[string]string {
	const have = "let have[t, i in item] = (if t == 1 then opening else left[t - 1, i]) + order[t, i]\n"
	return map[string]string{
		"hinges": "for t in week {" + have + `
			let left[t, i in item] = max(have[t, i] - asked[s, t, i], 0) }
			let short[t in week, i in item] = max(asked[s, t, i] - have[t, i], 0)
			let sold[t in week, i in item] = asked[s, t, i] - short[t, i]`,
		"sales": "for t in week {" + have + `
			let sold[t, i in item] = min(have[t, i], demand[t, i])
			let left[t, i in item] = have[t, i] - sold[t, i]
			let short[t, i in item] = demand[t, i] - sold[t, i] }`,
		"shortage": "for t in week {" + have + `
			let net[t, i in item] = have[t, i] - demand[t, i]
			let short[t, i in item] = max(0, -net[t, i])
			let left[t, i in item] = net[t, i] + short[t, i]
			let sold[t, i in item] = min(demand[t, i], have[t, i]) }`,
		"opening": `for t in week {
			let have[t, i in item] = order[t, i] + (if t > 1 then have[t - 1, i] - sold[t - 1, i] else opening)
			let sold[t, i in item] = min(have[t, i], demand[t, i])
			let left[t, i in item] = max(have[t, i] - demand[t, i], 0)
			let short[t, i in item] = demand[t, i] - sold[t, i] }`,
		"late hinge": `for t in week {
			let have[t, i in item] = order[t, i] + (if t > 1 then max(have[t - 1, i] - demand[t - 1, i], 0) else opening) }
			let sold[t in week, i in item] = min(have[t, i], demand[t, i])
			let left[t in week, i in item] = have[t, i] - sold[t, i]
			let short[t in week, i in item] = demand[t, i] - sold[t, i]`,
		"first week apart": `for t in week {
			let sold[t, i in item] = if t == 1 then min(order[t, i], demand[t, i]) else min(left[t - 1, i] + order[t, i], demand[t, i])
			let left[t, i in item] = if t == 1 then order[t, i] - sold[t, i] else left[t - 1, i] + order[t, i] - sold[t, i]
			let short[t, i in item] = demand[t, i] - sold[t, i]
			let have[t, i in item] = left[t, i] + sold[t, i] }`,
		"decay and delay": `for t in week {
			let have[t, i in item] = if t == 1 then opening else keep[i] * left[t - 1, i] + order[t - 1, i]
			let sold[t, i in item] = min(have[t, i], demand[t, i])
			let left[t, i in item] = have[t, i] - sold[t, i]
			let short[t, i in item] = demand[t, i] - sold[t, i] }`,
	}
}

func stockGoals() []string {
	const each = "t in week, i in item, "
	const profit = "sum(" + each + "price[t, i] * sold[t, i] - cost[t, i] * order[t, i] - hold * left[t, i])"
	return []string{
		"minimize E[sum(" + each + "cost[t, i] * order[t, i] + hold * left[t, i] + lost * short[t, i])]",
		"maximize E[" + profit + "]",
		"maximize E[" + profit + " + salvage * sum(i in item, left[count(week), i])]",
		"maximize sum(i in item, E[sum(t in week, 0.9^t * price[t, i] * sold[t, i])] + salvage * E[left[3, i]]) - hold * E[sum(" + each + "left[t, i])]",
		"let gain = " + profit + " minimize cvar(0.6, -gain) - E[gain]",
		"for t in week { let cash[t] = (if t == 1 then 0 else cash[t - 1]) + sum(i in item, price[t, i] * sold[t, i] - hold * left[t, i]) } maximize E[cash[3]]",
		"minimize E[sum(t in 2..count(week), i in item where i > 1, lost * short[t, i]) + sum(" + each + "lost * left[t, i] + order[t, i]^2)]",
	}
}

func TestLostSalesAreProvedInEverySpelling(t *testing.T) {
	const later = " - (if t + 1 <= count(week) then "
	want := []string{
		"hold + lost" + later + "lost else 0) >= 0",
		"price[t, i] + hold" + later + "price[t + 1, i] else 0) >= 0",
		"price[t, i] + hold" + later + "price[t + 1, i] else 0) - (if t == count(week) then salvage else 0) >= 0",
	}
	for name, recursion := range lostSales() {
		for k, goal := range stockGoals() {
			m := check(t, stockHead+recursion+"\n"+goal)
			facts, _ := Analyze(m)
			if !facts.Objective.Proved || !met(t, stockData(t, m, nil), facts.Objective.Convex) {
				t.Errorf("%s: %s is not proved on ordinary data: %s", name, goal, texts(facts.Objective.Convex))
			}
			if got := texts(facts.Objective.Convex); k < len(want) && name != "first week apart" && name != "decay and delay" && got != want[k] {
				t.Errorf("%s: got %q, want %q", name, got, want[k])
			}
		}
	}
}

func TestABranchThatIsNeverTakenIsDropped(t *testing.T) {
	proves(t, `for t in item { let s[t] = max((if t == 1 then x else s[t - 1]) - need[t], 0) }
		minimize sum(t in item, E[if t > 3 then -s[t] else z + x])`, "")
}

// Where a unit is worth more later, holding it back would pay, and selling all that is asked is not concave.
func TestLostSalesConditionsAreSharp(t *testing.T) {
	for name, recursion := range lostSales() {
		m := check(t, stockHead+recursion+"\n"+stockGoals()[2])
		facts, _ := Analyze(m)
		for _, c := range []struct {
			param   string
			values  []float64
			concave bool
		}{
			{"price", []float64{5, 5, 5.5, 4, 6, 3}, true},
			{"price", []float64{5, 5, 5, 5.6, 5, 5}, false},
			{"price", []float64{5, 5, 5, 5, 5.6, 5}, false},
			{"salvage", []float64{5.5}, true},
			{"salvage", []float64{5.6}, false},
		} {
			if got := met(t, stockData(t, m, map[string][]float64{c.param: c.values}), facts.Objective.Convex); got != c.concave {
				t.Errorf("%s: concave is %v for %s = %v", name, got, c.param, c.values)
			}
		}
	}
}

func stockData(t fataler, m *graph.Model, changes map[string][]float64) *eval.Evaluator {
	t.Helper()
	params := map[string][]float64{
		"asked": {1, 3, 2, 2, 3, 1, 3, 2, 1, 1, 2, 3}, "cost": {2, 2, 2, 2, 2, 2}, "price": {5, 5, 5, 5, 5, 5}, "keep": {1, 1},
		"hold": {0.5}, "lost": {4}, "salvage": {1}, "opening": {1},
	}
	maps.Copy(params, changes)
	e, err := eval.New(m, eval.Data{Params: params})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return e
}

package analysis

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// TestMain seeds the property tests. The flags -rapid.seed and -rapid.checks still replace these values.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "150", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t fataler, text string) *graph.Model {
	t.Helper()
	src := diag.NewSource("m.sqg", []byte(text))
	m, list := dsl.Check(src, "")
	if list.HasErrors() {
		t.Fatalf("%s", list.Render(src))
	}
	return m
}

// declarations is what the tables of rules may use.
const declarations = `model m
set item = 3
set day
param p = 2
param q = 1
param power = 1.5
param neg = -2
param rate in [0, inf]
param price[item]
param cost[item]
param cov[item, item]
param sold[day, item]
var x
var y
var pos in [0, inf]
var share in [0, 1]
var low in [p, 10]
var w[i in item] in [0, cost[i]]
random z ~ normal(0, 1)
random e ~ exponential(2)
random u ~ uniform(0, 1)
random coin ~ bernoulli(0.5)
random d ~ choice(day)
random need[i in item] ~ normal(price[i], cost[i])
extern simulate(a)
`

func factsOf(t *testing.T, statements string) *graph.Facts {
	t.Helper()
	m := check(t, declarations+statements)
	facts, list := Analyze(m)
	if list.HasErrors() {
		t.Fatal(list.Render(m.Source))
	}
	return facts
}

// checkOrSkip passes over a random model that the checker refuses, such as one that takes the log of -1.
func checkOrSkip(t *rapid.T, text string) *graph.Model {
	m, list := dsl.Check(diag.NewSource("m.sqg", []byte(text)), "")
	if list.HasErrors() {
		t.Skip("the checker refuses this random model")
	}
	return m
}

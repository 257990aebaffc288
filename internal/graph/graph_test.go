package graph_test

import (
	"slices"
	"testing"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

func check(t *testing.T, statements string) *graph.Model {
	t.Helper()
	src := diag.NewSource("m", []byte("model m set item = 3 param p var x[item] var y random z ~ normal(p, 1) "+statements))
	m, list := dsl.Check(src, "")
	if list.HasErrors() {
		t.Fatal(list.Render(src))
	}
	return m
}

func TestPrintingGivesBackTheText(t *testing.T) {
	for _, text := range []string{
		"y - (p - y) / (p * y) + -y^2 * (-y)^p",
		"(y^p)^2 + y^p^2 + y^-1",
		"(if p < 1 and not (y <= 2 or p != 3) then y else 0) + 1",
		"sum(i in item, s in 1..i - 1 where s != 2, max(x[s], hypot(y, i)))",
		"cvar(0.9, y * z) + E[abs(z)] / variance(z) + prob(z < y)",
	} {
		if got := check(t, "minimize "+text).Objective.Value.String(); got != text {
			t.Errorf("got  %s\nwant %s", got, text)
		}
	}
	const method = "sqg(step = uryasev(a = 1.5), average = last(10))"
	if got := check(t, "minimize y method "+method).Method.String(); got != method {
		t.Errorf("got %s", got)
	}
}

func TestWalks(t *testing.T) {
	root := check(t, "let a = y * z minimize E[a + a] + sum(i in item where i < p, x[i])").Objective.Value
	names := func(walk func(func(*graph.Node) bool, ...*graph.Node)) []string {
		var list []string
		walk(func(n *graph.Node) bool {
			if n.Symbol != nil {
				list = append(list, n.Symbol.Name)
			}
			return true
		}, root)
		return list
	}
	if got := names(graph.Walk); !slices.Equal(slices.Compact(got), []string{"a", "x", "p"}) {
		t.Errorf("Walk meets %v", got)
	}
	if got := names(graph.WalkThrough); !slices.Equal(got[:4], []string{"a", "y", "z", "p"}) || slices.Contains(got[4:], "y") {
		t.Errorf("WalkThrough meets %v", got)
	}
}

func TestSubstituteReachesRangesAndGuards(t *testing.T) {
	outer := check(t, "minimize sum(i in item, y + sum(s in 1..i where s != i, x[s]))").Objective.Value
	body, indexes := outer.Args[0], outer.Domain.Indexes
	got := graph.Substitute(body, indexes, []*graph.Node{{Op: graph.Const, Value: 2}})
	if got.String() != "y + sum(s in 1..2 where s != 2, x[s])" || graph.Mentions(got, indexes...) || !graph.Mentions(body, indexes...) {
		t.Errorf("got %s from %s", got, body)
	}
	if inner := got.Args[1]; !graph.Mentions(inner.Args[0], inner.Domain.Indexes...) || got.Args[0] != body.Args[0] {
		t.Error("the body must follow its new range, and the rest be shared")
	}
}

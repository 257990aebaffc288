package dsl

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

// TestMain seeds the property tests. The flag -rapid.seed still replaces the seed.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

func mustCheck(t interface{ Fatal(...any) }, text, method string) *graph.Model {
	src := diag.NewSource("m.sqg", []byte(text))
	model, diags := Check(src, method)
	if diags.HasErrors() {
		t.Fatal(diags.Render(src))
	}
	if err := verify(model); err != nil {
		t.Fatal(err)
	}
	return model
}

func symbolNamed(m *graph.Model, name string) *graph.Symbol {
	return m.Symbols[slices.IndexFunc(m.Symbols, func(s *graph.Symbol) bool { return s.Name == name })]
}

// objectiveAt evaluates a model's objective in the scenario where every draw is at its quantile 0.75.
func objectiveAt(t interface{ Fatal(...any) }, m *graph.Model, x ...float64) float64 {
	e, err := eval.New(m, eval.Data{})
	if err != nil {
		t.Fatal(err)
	}
	value, err := e.Objective(x, func(*graph.Symbol, int) float64 { return 0.75 })
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestValues(t *testing.T) {
	const head = `model m
		set item = [bolt, nut, "hex key"]
		set kit = [nut, glue]
		param max = 2
		param cost[item] = [10, 20, 1 / 4]
		param grid[kit, item] = [[1, max, 3], [4 * max, 5, cost[1]]]
		param part[kit] in item = [nut, "hex key"]
		var x[item]
		let large[i in item] = x[i] > 1
		let mixed[item] = [x[3], 7, x[1] * x[2]]
		random spin[i in item] ~ discrete([0, cost[i]], [0.5, 0.5])
		random pick ~ choice(item, [1, 0, 9])
		for t in item {
		  let late[t] = if t > 1 then over[t - 1] else 1 > 2
		  let stock[k in kit, t] = (if t == 1 then k else stock[k, t - 1]) + x[t]
		  let over[t] = stock[1, t] > 3
		}
		minimize `
	for text, want := range map[string]float64{
		"-x[2]^2 + 2^-1 + 2^3^2":                                                  508.5,
		"max(max, x[1], x[3]) / 2 / 3":                                            0.5,
		`cost[nut] + cost["hex key"] + cost["bolt"] + glue`:                       32.25,
		"grid[nut, nut] + grid[glue, bolt] + grid[2, 3]":                          20,
		"sum(k in kit, cost[part[k]]) + count(item)":                              23.25,
		"sum(k in kit where k == nut, k) + sum(i in item where nut == i, 10 * i)": 21,
		"sum(i in item, j in 1..i - 1, x[i] * x[j])":                              11,
		"sum(i in item where i > 1 and x[i - 1] > 1, cost[i])":                    0.25,
		"prod(i in item where large[i], x[i])":                                    6,
		"min(i in item where large[i], x[i])":                                     2,
		"max(i in item where not large[i], -x[i])":                                -1,
		"norm(i in item where i != 3, j in kit, x[i])^2":                          10,
		"sum(i in item, i * mixed[i])":                                            23,
		"E[spin[2] + cost[pick] + x[pick - 1 + 1]]":                               23.25,
		"stock[glue, 3] + sum(t in item where late[t], 100 * t)":                  308,
	} {
		if got := objectiveAt(t, mustCheck(t, head+text, ""), 1, 2, 3); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestLongChainsKeepTheirSigns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sum, product, wantSum, wantProduct := "x", "x", 2.0, 2.0
		for i, inverse := range rapid.SliceOfN(rapid.Bool(), 30, 200).Draw(t, "inverse") {
			if inverse {
				sum, product, wantSum, wantProduct = sum+fmt.Sprint(" - x * ", i), product+" / x", wantSum-2*float64(i), wantProduct/2
			} else {
				sum, product, wantSum, wantProduct = sum+fmt.Sprint(" + ", i), product+" * 4", wantSum+float64(i), wantProduct*4
			}
		}
		for text, want := range map[string]float64{sum: wantSum, product: wantProduct} {
			if got := objectiveAt(t, mustCheck(t, "model m var x minimize "+text, ""), 2); got != want {
				t.Fatalf("%s = %v, want %v", text, got, want)
			}
		}
	})
}

func TestIndexesThatAreNotSurelyOutOfRangePass(t *testing.T) {
	const head = "model m set week = 52 set day param lead = 99 var x[week] var y[day] random d ~ choice(week) random z ~ normal(0, 1) " +
		"let later[t in week] = t > 1 minimize 0 report r[t in week, u in day] = "
	for _, text := range []string{
		"if t > 1 then x[t - 1] else 0",
		"if t == 1 or x[t - 1] > 0 then 1 else 0",
		"E[if z > 0 and not t == 52 then x[t + 1] else 0]",
		"if later[t] then x[t - 1] else 0",
		"sum(s in 1..t - 1, x[t - s])",
		"sum(s in 1..0, x[0])",
		"sum(s in week where s < t, k in s..s + 1, x[k])",
		"x[t - lead] + x[lead]",
		"if lead < 0 then x[0] else 0",
		"if u < count(day) then y[u + 1] else y[1000]",
		"E[if d > t then x[t + 1] else 0]",
		"x[count(week) + 1 - t] + x[ceil(t / 2)]",
	} {
		mustCheck(t, head+text, "")
	}
}

func TestDependenciesSpreadThroughABlock(t *testing.T) {
	m := mustCheck(t, `model m set s = 9 var x random z ~ normal(0, 1)
		for t in s {
		  let a[t] = if t > 1 then b[t - 1] else 0
		  let b[t] = if t > 1 then c[t - 1] else x
		  let c[t] = z
		  let plan[t] = if t > 1 then plan[t - 1] else x
		  let clock[t] = t
		}
		minimize E[a[9]] + plan[9] + clock[1]`, "")
	both := graph.OnChance | graph.OnDecision
	for name, want := range map[string]graph.Depends{"a": both, "b": both, "c": graph.OnChance, "plan": graph.OnDecision, "clock": 0} {
		if s := symbolNamed(m, name); s.Depends != want || s.Formula.Depends != want {
			t.Errorf("%s depends on %b and its formula on %b, want %b", name, s.Depends, s.Formula.Depends, want)
		}
	}
}

func TestDeclarations(t *testing.T) {
	m := mustCheck(t, `model m set day set pair = 2
		param p[day, pair] in [0, inf] = [[1, 2], [3, 4], [5, 6]]
		var x[pair] in [-inf, 3] start [1, -1]
		maximize x[1] subject to c[i in pair where i > 1]: x[i] >= p[1, i]`, "")
	p, x, c := symbolNamed(m, "p"), symbolNamed(m, "x"), m.Constraints[0]
	got := fmt.Sprint(m.Sets[0].Size, p.Shape, p.Table, p.Low, p.High == nil, x.Low == nil, x.High, x.Table,
		m.Objective.Maximize, &c.Domain, c.Sense == graph.AtLeast, m.Method)
	if want := "0 [3 2] [1 2 3 4 5 6] 0 true true 3 [1 -1] true i in pair where 1 < i true auto"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestMethodOverride(t *testing.T) {
	const text, method = "model m var x minimize x^2 method rqp", "sqg(step = uryasev(a = 2), average = last(10), form = paper)"
	if got := mustCheck(t, text, "").Method; got.Name != "rqp" || got.Span == (diag.Span{}) {
		t.Errorf("got %#v", got)
	}
	if got := mustCheck(t, text, method).Method; got.String() != method || got.Options[0].Value.Span != (diag.Span{}) {
		t.Errorf("got %#v", got)
	}
}

// largeModels grow with n in the ways that could make checking slower than linear.
func largeModels(n int) map[string]string {
	repeated := func(format string) string {
		var b strings.Builder
		for i := range n {
			b.WriteString(strings.NewReplacer("#", fmt.Sprint(i+1), "@", fmt.Sprint(i)).Replace(format))
		}
		return b.String()
	}
	head := fmt.Sprintf("model m set s = %d var x[s] ", n)
	const short = "model m set s = 9 var x[s] "
	return map[string]string{
		"table":  head + "param p[s] = [" + repeated("-#.5, ") + "] minimize sum(i in s, p[i] * x[i])",
		"labels": head + "set l = [" + repeated("a#, ") + "] minimize x[a1 + 0]",
		"sum":    head + "minimize 0" + repeated(" + x[#]"),
		"and":    head + "minimize sum(i in s where i > 1" + repeated(" and x[i - 1] > #") + ", x[i])",
		"lets":   head + "let a0 = 1 " + repeated("let a# = (a@ + a@) / 2 ") + fmt.Sprintf("minimize x[a%d]", n),
		"block":  short + "for t in s {" + repeated("let a@[t] = if t > 1 then a#[t - 1] else 0 ") + fmt.Sprintf("let a%d[t] = x[t] } minimize a0[1]", n),
	}
}

// TestWorkIsLinear counts allocations, which follow the work done and, unlike time, do not vary.
func TestWorkIsLinear(t *testing.T) {
	small, large := largeModels(200), largeModels(800)
	for name := range small {
		work := func(text string) float64 {
			src := diag.NewSource("m.sqg", []byte(text))
			return testing.AllocsPerRun(1, func() {
				if _, diags := Check(src, ""); diags.HasErrors() {
					t.Fatal(diags.Render(src))
				}
			})
		}
		if a, b := work(small[name]), work(large[name]); b > 4.5*a {
			t.Errorf("%s: %v allocations grow to %v at four times the size", name, a, b)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, n := range []int{500, 4_000} {
		for name, text := range largeModels(n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for src := diag.NewSource("m.sqg", []byte(text)); b.Loop(); {
					if _, diags := Check(src, ""); diags.HasErrors() {
						b.Fatal(diags.Render(src))
					}
				}
			})
		}
	}
}

func TestAnExternHidesALaterBuiltin(t *testing.T) {
	for _, name := range []string{"erf", "normcdf", "norminv", "covariance", "pareto", "negbinomial"} {
		src := diag.NewSource("m", []byte("model m var x in [0, 1] extern "+name+"(a, b, c) minimize E["+name+"(x, 1, 2)]"))
		if m, diags := Check(src, ""); m == nil || m.Objective.Value.Args[0].Op != graph.Call {
			t.Errorf("%s: %s", name, diags.Render(src))
		}
	}
}

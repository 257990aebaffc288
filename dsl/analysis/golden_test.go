package analysis

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqgc/sqgc/dsl"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata")

func load(t *testing.T, path string) *graph.Model {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return check(t, string(text))
}

func compare(t *testing.T, path, got string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r\n", "\n"), got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", path, diff)
	}
}

// TestGolden holds each model in testdata to the .txt beside it: its errors, or else its explanation.
func TestGolden(t *testing.T) {
	paths, err := filepath.Glob("testdata/*/*.sqg")
	if err != nil || len(paths) == 0 {
		t.Fatal("no models found", err)
	}
	for _, path := range paths {
		m := load(t, path)
		facts, list := Analyze(m)
		if list.HasErrors() != (filepath.Base(filepath.Dir(path)) == "errors") {
			t.Errorf("%s has %d errors", path, len(list))
		}
		got := Explain(m, facts).Text()
		if list.HasErrors() {
			got = list.Render(m.Source)
		}
		compare(t, strings.TrimSuffix(path, ".sqg")+".txt", got)
	}
}

func TestExplanationAsJSON(t *testing.T) {
	m := load(t, "testdata/models/service.sqg")
	facts, _ := Analyze(m)
	encoded, err := json.MarshalIndent(Explain(m, facts), "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	compare(t, "testdata/models/service.json", string(encoded)+"\n")
}

func TestFactsOfWholeModels(t *testing.T) {
	for name, want := range map[string]string{
		"aircraft": "convex additive", "assortment": "convex smooth separable additive", "auction": "smooth separable additive",
		"basestock": "smooth separable", "capacity": "convex smooth separable additive", "cvar3": "convex smooth",
		"engel": "convex additive", "fillrate": "convex smooth separable additive", "hs71": "smooth additive",
		"inventory": "convex smooth separable additive", "kitchen": "convex separable additive", "meanvar": "convex smooth",
		"network": "convex smooth additive", "pricing": "smooth additive", "ravine": "convex smooth",
		"service": "smooth separable", "tailrisk": "convex additive", "tickets": "smooth separable additive", "weber": "convex smooth",
	} {
		facts, _ := Analyze(load(t, "testdata/models/"+name+".sqg"))
		proved := facts.Objective.Proved && !slices.ContainsFunc(facts.Constraints, func(s graph.Shape) bool { return !s.Proved })
		var got []string
		for k, holds := range []bool{proved, facts.Smooth, facts.Separable, facts.Additive} {
			if holds {
				got = append(got, []string{"convex", "smooth", "separable", "additive"}[k])
			}
		}
		if got := strings.Join(got, " "); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestMethodsThatFit(t *testing.T) {
	for name, want := range map[string]string{
		"weber":    "auto sqg aggregate monotone metric rqp primal_dual",
		"capacity": "auto sqg aggregate monotone rqp primal_dual",
		"network":  "auto sqg aggregate monotone rqp primal_dual",
		"hs71":     "auto rqp",
		"fillrate": "auto primal_dual",
	} {
		m := load(t, "testdata/models/"+name+".sqg")
		var got []string
		for _, method := range strings.Fields("auto sqg aggregate monotone metric rqp primal_dual") {
			m.Method = graph.Method{Name: method}
			if _, list := Analyze(m); !list.HasErrors() {
				got = append(got, method)
			}
		}
		if got := strings.Join(got, " "); got != want {
			t.Errorf("%s fits %q, want %q", name, got, want)
		}
	}
	m, _ := dsl.Check(diag.NewSource("m", []byte("model m var x minimize (x - 1)^2")), "sqg(step = halving)")
	if _, list := Analyze(m); list.HasErrors() {
		t.Error("halving is refused for an exact gradient")
	}
}

// chain returns a model whose lets each read the one before several times.
func chain(link string, length int, inBlock bool) string {
	var b strings.Builder
	b.WriteString("model m set day = 3 param p param q var x in [p, q] random d[day] ~ normal(0, 1)\n")
	opening, first, at, closing := "", "x - d[1]", "", "minimize E[a%d]"
	if inBlock {
		first = fmt.Sprintf("(if t == 1 then x else a%d[t - 1]) - d[t]", length)
		opening, at, closing = "for t in day {\n", "[t]", "} minimize E[a%d[3]]"
	}
	fmt.Fprintf(&b, "%slet a0%s = %s\n", opening, at, first)
	for k := 1; k <= length; k++ {
		fmt.Fprintf(&b, "let a%d%s = %s\n", k, at, strings.ReplaceAll(link, "@", fmt.Sprintf("a%d%s", k-1, at)))
	}
	fmt.Fprintf(&b, closing, length)
	return b.String()
}

// TestWorkIsLinear counts allocations, which every step of the analysis makes, in place of time.
func TestWorkIsLinear(t *testing.T) {
	for _, link := range []string{
		"@ + @", "p * max(@, 0) + q * @", "abs(@) - p * @", "1 / (@ - p) + sqrt(@ * @)", "if @ < x then @ else -@",
		"x * (@ - p * @)", "@ - min(@, x)",
	} {
		for _, inBlock := range []bool{false, true} {
			work := func(length int) float64 {
				m := check(t, chain(link, length, inBlock))
				return testing.AllocsPerRun(1, func() { Analyze(m) })
			}
			if short, long := work(100), work(200); long > 2.5*short {
				t.Errorf("%s (in a block: %v): twice the lets take %.1f times the work", link, inBlock, long/short)
			}
		}
	}
}

func BenchmarkChain(b *testing.B) {
	for _, length := range []int{500, 2000} {
		m := check(b, chain("p * max(@, 0) + q * @", length, false))
		b.Run(fmt.Sprint(length), func(b *testing.B) {
			for b.Loop() {
				Analyze(m)
			}
		})
	}
}

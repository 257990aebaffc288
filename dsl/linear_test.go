package dsl

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
)

// chains returns models of n links, in which # is a link's number and @ and % are those of the two before it.
func chains(n int) map[string]string {
	links := func(link string) string {
		var text strings.Builder
		for k := 2; k <= n; k++ {
			text.WriteString(strings.NewReplacer("#", fmt.Sprint(k), "@", fmt.Sprint(k-1), "%", fmt.Sprint(k-2)).Replace(link) + "\n")
		}
		return text.String()
	}
	const (
		head    = "model m set s = 9 param p[s] = 1 var x[s] in [0, 1] random d[s] ~ normal(0, 1)\n"
		plain   = head + "let a0 = x[1] let a1 = x[2]\n"
		indexed = head + "let a0[i in s] = x[i] * d[i] let a1[i in s] = x[i] + d[i]\n"
	)
	last := fmt.Sprint("a", n)
	return map[string]string{
		"sum":         head + "minimize E[0" + links("+ max(# * x[1], d[2])") + "]",
		"plain":       plain + links("let a# = (a@ + a%) / 2") + "minimize " + last,
		"params":      head + "let a0 = p[1] let a1 = p[2]" + links(" let a# = (a@ + a%) / 2") + "minimize E[max(x[1] - d[1], " + last + ")]",
		"constraints": plain + links("let a# = (a@ + a%) / 2 subject to c#: a# <= 1") + "minimize x[1]",
		"indexed":     indexed + links("let a#[i in s] = max(a@[i], 0) + p[i] * a%[i]") + "minimize E[sum(i in s, " + last + "[i])]",
		"jump":        indexed + links("let a#[i in s] = a@[i] + p[i] * a%[i]") + "minimize prob(" + last + "[1] > 1)",
		"random":      head + "let a0 = d[1] let a1 = x[1]" + links(" random a# ~ normal(a@ + a%, 1)") + "minimize E[" + last + "^2]",
		"block": indexed + "for t in s {" + links("let a#[t] = max(a@[t], 0) + a%[t] + (if t > 1 then a#[t - 1] else 0)") +
			"} minimize E[" + last + "[9]]",
	}
}

func toGo(t testing.TB, text string) []byte {
	src := diag.NewSource("m.sqg", []byte(text))
	model, diags := Check(src, "")
	if diags.HasErrors() {
		t.Fatal(diags.Render(src))
	}
	facts, diags := analysis.Analyze(model)
	if diags.HasErrors() {
		t.Fatal(diags.Render(src))
	}
	code, err := codegen.Generate(model, facts, codegen.Options{Package: "p"})
	if err != nil {
		t.Fatal(err)
	}
	return code
}

// TestTextToGoIsLinear counts the bytes allocated, which follow the work done and, unlike time, hardly vary.
func TestTextToGoIsLinear(t *testing.T) {
	cost := func(text string) (allocated uint64, size int) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		size = len(toGo(t, text))
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc, size
	}
	short, long := chains(50), chains(200)
	for name := range short {
		shortWork, shortSize := cost(short[name])
		if work, size := cost(long[name]); work > 5*shortWork || size > 5*shortSize {
			t.Errorf("%s: at four times the length, %d bytes of work grow to %d, and %d of Go to %d", name, shortWork, work, shortSize, size)
		}
	}
}

func BenchmarkTextToGo(b *testing.B) {
	for _, n := range []int{200, 2000} {
		for name, text := range chains(n) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					toGo(b, text)
				}
			})
		}
	}
}

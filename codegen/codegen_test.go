package codegen_test

import (
	"bytes"
	"fmt"
	"go/format"
	"go/parser"
	"go/token"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/codegen"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/runtime/solve"
)

func generate(t *testing.T, text string, o codegen.Options) string {
	t.Helper()
	s := check(t, text)
	source, err := codegen.Generate(s.model, s.facts, o)
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

const shelf = `model shelf
set item = 3
var stock[item] in [0, 9]
random demand[item] ~ normal(5, 1)
minimize E[sum(i in item, abs(stock[i] - demand[i]))]
subject to room: sum(i in item, stock[i]) <= 12
`

func TestOnlyTheChosenMethodIsNamed(t *testing.T) {
	for statement, want := range map[string]string{
		"":                              "auto.Method{}",
		"method auto(sampling = plain)": "auto.Method{Plain: true}",
		"method sqg(step = pflug(t = 2), scaling = saridis, batch = 128, average = last(5), gradient = pathwise)": "method.SQG{Step: step.Pflug{T: 2}, " +
			"Scaling: method.Saridis, Projection: method.Row, Options: method.Options{Batch: 128, Average: method.Last(5)}}",
		"method monotone(reuse = true, min_step = 1e-6)": "method.Monotone{Reuse: true, Projection: method.Row, Options: method.Options{MinStep: 1e-06}}",
		"method rqp(form = paper)":                       "method.RQP{Options: method.Options{Form: method.Paper}}",
	} {
		source := generate(t, shelf+statement, codegen.Options{Package: "shelf"})
		if !strings.Contains(source, "solve.NewEngine(s.model, "+want+", settings)") {
			t.Errorf("%q does not give %s", statement, want)
		}
		if strings.Contains(source, `runtime/auto"`) == strings.Contains(source, `runtime/method"`) {
			t.Errorf("%q does not import exactly one package of methods", statement)
		}
	}
}

func TestEveryTopLevelNameHasThePrefix(t *testing.T) {
	source := generate(t, shelf, codegen.Options{Package: "shelf", Prefix: "Corner", Runtime: "example.com/shop/rt"})
	file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, declared := range regexp.MustCompile(`(?m)^(func|type|var) \w+`).FindAllString(source, -1) {
		if !strings.Contains(declared, "Corner") {
			t.Errorf("no prefix in %q", declared)
		}
	}
	for _, imported := range file.Imports {
		if strings.Contains(imported.Path.Value, "sqgc") {
			t.Errorf("%s is imported in place of the runtime's copy", imported.Path.Value)
		}
	}
}

func TestNoDecisionHidesAFieldOfTheResult(t *testing.T) {
	for field := range reflect.TypeFor[solve.Result]().Fields() {
		if !field.IsExported() {
			continue // what it holds lies deeper than the decisions, which so keep their names
		}
		source := generate(t, fmt.Sprintf("model m\nvar %s\nminimize %[1]s^2", field.Name), codegen.Options{Package: "p"})
		if !strings.Contains(source, field.Name+"_ float64") {
			t.Errorf("a decision may be named %s in Go", field.Name)
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	s := check(t, shelf)
	for _, o := range []codegen.Options{{}, {Package: "func"}, {Package: "a b"}, {Package: "p", Prefix: "9"}} {
		if _, err := codegen.Generate(s.model, s.facts, o); err == nil {
			t.Errorf("%+v is accepted", o)
		}
	}
}

func TestOutputIsFormattedAndRepeats(t *testing.T) {
	for _, seed := range []int{1, 2, 3, 5, 6, 7, 8, 9, 10, 11} { // the checker refuses the model of seed 4
		m := checked(t, randomModels().Example(seed))
		facts := &graph.Facts{Constraints: make([]graph.Shape, len(m.Constraints))}
		first, err := codegen.Generate(m, facts, codegen.Options{Package: "main", Main: true})
		if err != nil {
			t.Fatal(err)
		}
		if second, _ := codegen.Generate(m, facts, codegen.Options{Package: "main", Main: true}); !bytes.Equal(first, second) {
			t.Errorf("seed %d gives two different files", seed)
		}
		if formatted, _ := format.Source(first); !bytes.Equal(first, formatted) {
			t.Errorf("gofmt would change the file of seed %d", seed)
		}
		fused, err := codegen.GenerateFused(m, facts, codegen.Options{Package: "main"})
		again, _ := codegen.GenerateFused(m, facts, codegen.Options{Package: "main"})
		if err != nil || !bytes.Equal(fused.Sampler, again.Sampler) || !bytes.Equal(fused.Assembly, again.Assembly) {
			t.Errorf("seed %d gives two different pairs of companions: %v", seed, err)
		}
		if formatted, _ := format.Source(fused.Sampler); !bytes.Equal(fused.Sampler, formatted) {
			t.Errorf("gofmt would change the companion of seed %d", seed)
		}
		if bytes.Contains(first, []byte("\n//go:")) || bytes.Contains(first, []byte("// +build")) {
			t.Errorf("a comment of seed %d has become a directive", seed)
		}
	}
}

func TestExternFuncsClashWithNothing(t *testing.T) {
	m := checked(t, "model m\nextern wait(a)\nextern type(a)\nextern type_(a)\nextern math(a)\nextern NewSolver(a)\nvar x\nminimize x")
	for k, want := range []string{"wait", "type_", "type__", "math_", "NewSolver_"} {
		if got := codegen.ExternFunc(m, m.Symbols[k], codegen.Options{}); got != want {
			t.Errorf("the function for %s is %s, want %s", m.Symbols[k].Name, got, want)
		}
	}
}

// chain returns a model with a long chain of lets, where %[1]d is a let and the others are the two before it.
func chain(link string, length int) string {
	var text strings.Builder
	text.WriteString("model chain\nset item = 3\nparam on[item] = 1\nvar x[item]\nrandom d[item] ~ normal(0, 1)\n")
	text.WriteString("let a0[i in item] = x[i] * d[i]\nlet a1[i in item] = x[i] + d[i]\n")
	for k := 2; k <= length; k++ {
		fmt.Fprintf(&text, "let a%[1]d[i in item] = "+link+"\n", k, k-1, k-2)
	}
	fmt.Fprintf(&text, "minimize E[sum(i in item, a%d[i])]\n", length)
	return text.String()
}

func TestSizeIsLinearInTheText(t *testing.T) {
	for _, link := range []string{
		"a%[2]d[i] + a%[3]d[i]",
		"a%[2]d[i] * sin(a%[2]d[i]) - max(a%[3]d[i], 0)",
		"if on[i] > %[1]d then a%[2]d[i] + a%[3]d[i] else a%[2]d[i] * a%[3]d[i]",
		"if on[i] > %[1]d then 2 * a%[2]d[i] else a%[3]d[1]",
		"if on[i] > %[1]d then 2 * a%[2]d[i] else 1",
		"if on[i] > %[1]d then sin(a%[2]d[i]) else 1",
		"sum(j in item, a%[2]d[j] * a%[3]d[i])",
		"sin(sum(j in item, a%[2]d[j]))",
		"max(j in item, i * a%[2]d[j])",
	} {
		short, long := generate(t, chain(link, 40), codegen.Options{Package: "p"}), generate(t, chain(link, 80), codegen.Options{Package: "p"})
		if len(long) > len(short)*22/10 || len(long) > 80*6000 {
			t.Errorf("%s: 40 lets give %d bytes, and 80 give %d", link, len(short), len(long))
		}
	}
}

func BenchmarkGenerateChain(b *testing.B) {
	for _, length := range []int{500, 2000} {
		b.Run(fmt.Sprint(length), func(b *testing.B) {
			s := check(b, chain("a%[2]d[i] * sin(a%[2]d[i]) - max(a%[3]d[i], 0)", length))
			for b.Loop() {
				if _, err := codegen.Generate(s.model, s.facts, codegen.Options{Package: "p"}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

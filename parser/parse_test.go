package parser

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sqgc/sqgc/internal/diag"
)

// TestMain seeds the property tests. The flag -rapid.seed still replaces the seed.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

func source(text string) *diag.Source { return diag.NewSource("m.sqg", []byte(text)) }

func parse(t *testing.T, text string) *File {
	t.Helper()
	src := source(text)
	file, diags := Parse(src)
	if len(diags) > 0 {
		t.Fatal(diags.Render(src))
	}
	return file
}

// dump writes a tree without its spans.
func dump(b *strings.Builder, v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			dump(b, v.Elem())
		}
	case reflect.Slice:
		for i := range v.Len() {
			dump(b, v.Index(i))
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[Node]() {
			return
		}
		b.WriteString(v.Type().Name() + "{")
		for _, field := range v.Fields() {
			dump(b, field)
			b.WriteByte(';')
		}
		b.WriteByte('}')
	default:
		fmt.Fprintf(b, "%#v", v.Interface())
	}
}

func meaning(file *File) string {
	var b strings.Builder
	dump(&b, reflect.ValueOf(file))
	return b.String()
}

// bracketed writes an expression with every operation in brackets.
func bracketed(src *diag.Source, e Expr) string {
	switch e := e.(type) {
	case *Unary:
		return "(" + e.Operator.Text + " " + bracketed(src, e.Operand) + ")"
	case *If:
		return "(" + bracketed(src, e.Cond) + " ? " + bracketed(src, e.Then) + " : " + bracketed(src, e.Else) + ")"
	case *Chain:
		text := bracketed(src, e.Operands[0])
		for i, operator := range e.Operators {
			text += " " + operator.Text + " " + bracketed(src, e.Operands[i+1])
		}
		return "(" + text + ")"
	}
	return src.Text(e.At())
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"a + b * c - d":                       "(a + (b * c) - d)",
		"-x^2":                                "(- (x ^ 2))",
		"2^-1 * 3":                            "((2 ^ (- 1)) * 3)",
		"2^3^2":                               "(2 ^ (3 ^ 2))",
		"2^-3^2":                              "(2 ^ (- (3 ^ 2)))",
		"-a * b":                              "((- a) * b)",
		"a - -b / c":                          "(a - ((- b) / c))",
		"1..t - 1":                            "(1 .. (t - 1))",
		"not a < b and c or d and e":          "(((not (a < b)) and c) or (d and e))",
		"if a then b else c + 1":              "(a ? b : (c + 1))",
		"if a then if b then c else d else e": "(a ? (b ? c : d) : e)",
		"1 + if a then b else if c then 2 else 3": "(1 + (a ? b : (c ? 2 : 3)))",
		"f(a, b,)\n  + x[i, :,] * (y)":            "(f(a, b,) + (x[i, :,] * (y)))",
	} {
		text = "minimize " + text
		value := parse(t, text).Statements[0].(*Objective).Value
		if got := bracketed(source(text), value); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	table := parse(t, "param p[s] = [1, -2.5, .5, 5., 1e-3, 2E+2, 1_000, 007]").Statements[0].(*Param).Default.(*List)
	for i, want := range []float64{1, -2.5, 0.5, 5, 0.001, 200, 1000, 7} {
		if got := table.Items[i].(*Number).Value; got != want {
			t.Errorf("entry %d is %v, want %v", i, got, want)
		}
	}
}

func TestLineBreaksMeanNothing(t *testing.T) {
	const words = `model m set s = [ a , "b" ] param to [ s ] in [ 0 , 1 ] param start = 1 var x in [ 0 , start ] start start
		var start start - 1 for t in s { let y [ t ] = x - 1 } extern f ( u , v [ _ ] ) minimize E [ y [ a ] ]
		subject to to : x <= 1 report r = x method sqg ( step = pflug ( t = 2 ) )`
	oneLine, tall := strings.Join(strings.Fields(words), " "), strings.Join(strings.Fields(words), "\n")
	if a, b := meaning(parse(t, oneLine)), meaning(parse(t, tall)); a != b {
		t.Errorf("on one line:\n%s\na word to a line:\n%s", a, b)
	}
}

func TestDocComments(t *testing.T) {
	file := parse(t, `# The shop.
# Second line.
model m

# Apart from the next.

param a   # beside
param b
# Above.
param c[s] = [   # on the first line
  1,   # of one entry
]
param d param e # of the last
`)
	for i, want := range []string{"The shop.\nSecond line.", "beside", "", "Above.\non the first line", "", "of the last"} {
		if got := file.Statements[i].Header().Doc; got != want {
			t.Errorf("statement %d has %q, want %q", i, got, want)
		}
	}
}

func TestOneMistakeSpoilsOneStatement(t *testing.T) {
	file, diags := Parse(source("param a = (1 +\nparam b = 2\nlet c = ]\nvar d"))
	var kinds []string
	for _, s := range file.Statements {
		kinds = append(kinds, reflect.TypeOf(s).Elem().Name())
	}
	if got := strings.Join(kinds, " "); got != "Broken Param Broken Var" || len(diags) != 2 {
		t.Errorf("got %s with %d errors", got, len(diags))
	}
}

func addSeeds(f *testing.F) {
	paths, _ := filepath.Glob("../golden/diagnostics/*/model.sqg")
	examples, _ := filepath.Glob("../examples/*/*.sqg")
	for _, path := range append(paths, examples...) {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Add([]byte(untidy))
	f.Add([]byte("\xff\xfem\x00o\x00d\x00e\x00l\x00 \x00m\x00"))
}

// longestFuzzed keeps the fuzzer from filling its corpus with long inputs, which are slow and reach nothing new.
const longestFuzzed = 2048

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, raw []byte) {
		raw = raw[:min(len(raw), longestFuzzed)]
		src := diag.NewSource("m.sqg", raw)
		file, diags := Parse(src)
		_, methodDiags := ParseMethod(src)
		for _, d := range append(methodDiags, diags...) {
			if d.Span.Start < 0 || d.Span.End < d.Span.Start || d.Span.End > len(src.Content) || d.Help == "" {
				t.Errorf("%+v lies outside the text or shows no way out", d)
			}
		}
		if tree := meaning(file); len(diags) == 0 && (strings.Contains(tree, "Broken{Head{") || strings.Contains(tree, "Bad{;")) {
			t.Errorf("no error explains %s", tree)
		}
		diags.Render(src)
	})
}

func BenchmarkParse(b *testing.B) {
	for name, text := range map[string]string{
		"model": untidy,
		"table": "param p[s] = [" + strings.Repeat("-12.345, ", 100_000) + "]",
		"sum":   "minimize 0" + strings.Repeat(" + 2 * x[1]", 10_000),
	} {
		b.Run(name, func(b *testing.B) {
			for src := source(text); b.Loop(); {
				Parse(src)
			}
		})
	}
}

package dsl

import (
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/dsl/analysis"
	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// verifier holds a checked model to what later passes rely on.
type verifier struct{ faults []error }

func (v *verifier) require(holds bool, format string, args ...any) bool {
	if !holds {
		v.faults = append(v.faults, fmt.Errorf(format, args...))
	}
	return holds
}

func verify(m *graph.Model) error {
	var v verifier
	for _, s := range m.Symbols {
		v.symbol(s)
	}
	v.node(m.Objective.Value, nil, graph.OnChance)
	for _, c := range m.Constraints {
		open := v.domain(&c.Domain, nil)
		v.node(c.Left, open, graph.OnChance)
		v.node(c.Right, open, graph.OnChance)
	}
	for _, r := range m.Reports {
		v.node(r.Value, v.domain(&r.Domain, nil), graph.OnChance)
	}
	return errors.Join(v.faults...)
}

func (v *verifier) symbol(s *graph.Symbol) {
	for _, index := range s.Indexes {
		v.require(index != nil && index.Set != nil, "%s runs over no set", s.Name)
	}
	if s.Kind == graph.Let {
		v.node(s.Formula, s.Indexes, ^s.Depends)
		return
	}
	forbidden := onAnything
	if s.Kind == graph.Response { // its bounds are data of one scenario's programme
		forbidden = graph.OnStatistic
	}
	for _, n := range []*graph.Node{s.Low, s.High, s.Formula} {
		if n != nil {
			v.node(n, s.Indexes, forbidden)
		}
	}
	if d := lookUp(distributions, string(s.Distribution)); d != nil && s.Distribution != graph.Choice {
		v.require(len(s.Args) == d.arity(), "%s lacks an argument", s.Name)
	}
	for _, arg := range s.Args {
		v.node(arg, s.Indexes, graph.OnStatistic)
	}
}

func (v *verifier) domain(d *graph.Domain, open []*graph.Index) []*graph.Index {
	for _, index := range d.Indexes {
		if v.require(index != nil, "a loop is missing") && index.Set == nil {
			v.node(index.From, open, onAnything)
			v.node(index.To, open, onAnything)
		}
		open = append(slices.Clip(open), index)
	}
	if d.Where != nil {
		v.node(d.Where, open, onAnything)
	}
	return open
}

func (v *verifier) node(n *graph.Node, open []*graph.Index, forbidden graph.Depends) {
	if !v.require(n != nil, "a node is missing") {
		return
	}
	v.require(!n.Depends.Has(forbidden), "a node at %v depends on %b", n.Span, n.Depends)
	switch forbidden = 0; {
	case n.Op == graph.Position:
		v.require(slices.Contains(open, n.Index), "%s is outside its loop", n.Index)
	case n.Op == graph.Ref:
		v.require(len(n.Args) == len(n.Symbol.Indexes), "%s has the wrong number of indexes", n.Symbol.Name)
		v.require(n.Symbol.Depends&^n.Depends == 0, "a read of %s lacks its dependencies", n.Symbol.Name)
		forbidden = graph.OnDecision | graph.OnStatistic
	case n.Op == graph.Call:
		forbidden = graph.OnStatistic
	case n.Op.IsReduction():
		open = v.domain(n.Domain, open)
	}
	for _, arg := range n.Args {
		v.node(arg, open, forbidden)
	}
}

// checkAny requires of any text that it gives either errors with a way out, or a sound model whose Go compiles.
func checkAny(fail func(...any), runtime types.Importer, raw []byte, method string) {
	src := diag.NewSource("m.sqg", raw)
	model, diags := Check(src, method)
	if (model == nil) != diags.HasErrors() {
		fail(diags.Render(src))
	}
	if model != nil {
		if err := verify(model); err != nil {
			fail(err, "\n", src.Content)
		}
		facts, more := analysis.Analyze(model)
		if diags = append(diags, more...); !diags.HasErrors() {
			if err := compiles(model, facts, runtime); err != nil {
				fail(err, "\n", src.Content)
			}
		}
	}
	if shown := diags.Render(src); slices.ContainsFunc(diags, func(d *diag.Diagnostic) bool { return d.Help == "" }) {
		fail(shown)
	}
}

// rewrite wraps values of a model in other expressions, as each three bytes of edits say. Unlike a change to
// the text's own bytes, that mostly leaves a model that the checker accepts.
func rewrite(text string, values *regexp.Regexp, edits []byte) string {
	forms := []string{
		"@", "($ + @)", "($ - @)", "($ * @)", "($ / @)", "($ ^ @)", "(-$)", "($ - $)", "($ * 0)", "($ / 0)", "($ ^ 0)", "($ ^ 2)", "($ * 1e308)",
		"($ > @)", "($ == @)", "($ > 0 and @ < 1)", "(not $ > @)", "(if $ > @ then $ else 0)", "(if @ > 1 then $ else @)", "(if 1 > 2 then $ else @)",
		"max($, @)", "min($, @, 1)", "abs($)", "sqrt($)", "log($)", "exp($)", "floor($)", "sin($)", "E[$]", "prob($ > @)", "cvar($, 0.9)",
		"sum(k in 1..3, k * $)", "sum(k in 1..@, $)", "sum(k in 1..3 where k > @, $)", "prod(k in 1..2, $)", "max(k in 1..2, $ - k)", "sum(k in 2..1, $)",
	}
	for edit := range slices.Chunk(edits[:min(len(edits)/3, 4)*3], 3) {
		found := values.FindAllStringSubmatchIndex(text, -1)
		if len(found) == 0 {
			break
		}
		at, other := found[int(edit[0])%len(found)], found[int(edit[1])%len(found)]
		form := strings.NewReplacer("$", text[at[2]:at[3]], "@", text[other[2]:other[3]]).Replace(forms[int(edit[2])%len(forms)])
		text = text[:at[2]] + form + text[at[3]:]
	}
	return text
}

func FuzzCheck(f *testing.F) {
	_, models := manual(f)
	for _, pattern := range []string{"../golden/*/*/*.sqg", "../golden/*/*/*/*.sqg", "../examples/*/*.sqg"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				f.Fatal(err)
			}
			models = append(models, string(text))
		}
	}
	comments := regexp.MustCompile(`#.*`)
	for _, model := range models {
		f.Add([]byte(comments.ReplaceAllString(model, "")), "", []byte{})
	}
	f.Add([]byte(models[0]), "sqg(step = pflug(t = 2), average = last(3))", []byte{1, 2, 3})
	values := regexp.MustCompile(`(?:[-+*/=<>(,] ?|E\[)(\w[\w.]*(?:\[[^][]*\])?)(?:[\s,)\]]|$)`)
	runtime := runtimeImporter(f)
	f.Fuzz(func(t *testing.T, raw []byte, method string, edits []byte) {
		checkAny(t.Fatal, runtime, []byte(rewrite(string(raw), values, edits)), method)
	})
}

// TestAnyExpressionInAnyPlace reaches what random bytes seldom do: models that parse but may make no sense.
func TestAnyExpressionInAnyPlace(t *testing.T) {
	const head = `model m set s = [a, b] set u param p param q[s] param h[s] in s var x var y[s] extern f(v, w[_])
		random z ~ normal(0, 1) random d ~ choice(s) let c = x > z let e = E[z] minimize x `
	places := []string{
		"let n[i in s] = @", "param n[i in s] in [@, @] = @", "param n[i in s] in s = @", "var n[i in s] in @ start @",
		"set n = @", "let n[@, @] = @", "random n[i in s] ~ @", "random n[i in s] ~ discrete(@, @)", "random n[i in s, j in s] ~ mvnormal(@, @)",
		"random n[i in s] ~ choice(@, @)", "random n[i in s] ~ normal(@, @)", "subject to n[i in s where @]: @ <= @", "subject to n[@]: @",
		"report n[i in s] = @", "for i in s { let n[i] = @ let k[i, j in s] = @ }", "for i in @ { let n[@] = @ }", "extern n(@)",
	}
	atoms := strings.Fields(`1 i x p 0 2 0.5 inf a "b" s u q h y z d c e j : y[i] q[i] h[i] q[:] n[i-1] k[i,1] [0.5,0.5] [[1,0],[0,p]] () count(s)`)
	forms := []string{
		"@ + @", "@ / @", "-@", "(@ > @)", "(@ == @)", "(@ and @)", "(not @)", "(if @ then @ else @)", "y[@]", "n[@]", "[@, @]", "E[@]", "prob(@)",
		"cvar(@, @)", "max(@, @)", "f(@, @)", "sum(j in s where @, @)", "min(j in @..@, l in @, @)", "(j in @)",
	}
	var fill func(t *rapid.T, form string, depth int) string
	fill = func(t *rapid.T, form string, depth int) string {
		parts := strings.Split(form, "@")
		for i := range parts[1:] {
			if depth > 0 && rapid.Bool().Draw(t, "nest") {
				parts[i] += fill(t, rapid.SampledFrom(forms).Draw(t, "form"), depth-1)
			} else {
				parts[i] += rapid.SampledFrom(atoms).Draw(t, "atom")
			}
		}
		return strings.Join(parts, "")
	}
	runtime := runtimeImporter(t)
	rapid.Check(t, func(t *rapid.T) {
		for _, place := range places {
			checkAny(t.Fatal, runtime, []byte(head+fill(t, place, 2)), "")
		}
	})
}

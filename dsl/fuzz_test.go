package dsl

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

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
	for _, n := range []*graph.Node{s.Low, s.High, s.Formula} {
		if n != nil {
			v.node(n, s.Indexes, onAnything)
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
	case n.Op.IsStatistic(), n.Op == graph.Call:
		forbidden = graph.OnStatistic
	case n.Op.IsReduction():
		open = v.domain(n.Domain, open)
	}
	for _, arg := range n.Args {
		v.node(arg, open, forbidden)
	}
}

// checkAny requires of any text that it gives either errors with a way out, or a sound model.
func checkAny(fail func(...any), raw []byte, method string) {
	src := diag.NewSource("m.sqg", raw)
	model, diags := Check(src, method)
	if shown := diags.Render(src); (model == nil) != diags.HasErrors() || slices.ContainsFunc(diags, func(d *diag.Diagnostic) bool { return d.Help == "" }) {
		fail(shown)
	}
	if model == nil {
		return
	}
	if err := verify(model); err != nil {
		fail(err, "\n", src.Content)
	}
}

func FuzzCheck(f *testing.F) {
	_, models := manual(f)
	for _, model := range models {
		f.Add([]byte(model), "sqg(step = pflug(t = 2), average = last(3))")
	}
	paths, _ := filepath.Glob("../golden/diagnostics/*/model.sqg")
	examples, _ := filepath.Glob("../examples/*/*.sqg")
	for _, path := range append(paths, examples...) {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text, "")
	}
	f.Fuzz(func(t *testing.T, raw []byte, method string) { checkAny(t.Fatal, raw, method) })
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
	rapid.Check(t, func(t *rapid.T) {
		for _, place := range places {
			checkAny(t.Fatal, []byte(head+fill(t, place, 2)), "")
		}
	})
}

package analysis

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/internal/eval"
	"github.com/sqgc/sqgc/internal/graph"
)

// writer makes the text of a random model. In a template, @ is any expression, and $ and & are each one expression
// wherever they stand. A reduction's body is #, and its index is ?.
type writer struct {
	t         *rapid.T
	templates []string
	leaves    []string
	tables    []string // read at an index
	indexes   []string
	loops     int
}

func bendingTemplates() []string {
	return []string{
		"@ + @", "@ + @", "@ - @", "-@", "p * @", "@ * q", "(p - q) * @", "@ / p", "@ * @", "@ / @", "1 / @", "$ * $", "$ * $ * $",
		"@^2", "@^3", "@^1.5", "@^0.5", "@^-1", "@^-2", "@^p", "p^@", "abs(@)", "sqrt(@)", "exp(@)", "log(@)", "log1p(@)",
		"tanh(@)", "lgamma(@)", "cos(@)", "max(@, @)", "min(@, @)", "max(@, 0)", "min(@, p, @)", "hypot(@, @)",
		"sqrt(@^2 + p * @^2)", "log(exp(@) + p * exp(@))", "$ * log($)", "$ * log($ / p)", "$ / ($ + p)", "@^2 / @", "sqrt(@ * @)",
		"p * min($, &) + q * max($ - &, 0)", "abs($ - &) - p * max(&, $)", "p * $ - q * $",
		"sum(? in item, #)", "sum(? in item where c[?] > 0, #)", "max(? in item, #)", "min(? in item, #)",
		"norm(? in item, #)", "prod(? in item, #)", "sum(? in item, j? in item, m[?, j?] * w[?] * w[j?])",
		"if p > 0 then @ else @", "if z > 0 and q > 0 then @ else @",
	}
}

// jumpingTemplates have no poles and no slopes steep enough to pass for a jump.
func jumpingTemplates() []string {
	return []string{
		"@ + @", "@ - @", "-@", "p * @", "@ * @", "abs(@)", "max(@, @)", "min(@, @)", "max(@, 0)", "sum(? in item, #)",
		"max(? in item, #)", "floor(@)", "ceil(@)", "if @ < @ then @ else @", "if p > 0 or not @ >= @ then @ else @",
	}
}

func (w *writer) pick(list []string) string {
	// SampledFrom favours the first entries, which would leave the later rules untried.
	seed := rapid.Uint64().Draw(w.t, "pick")
	return list[rand.New(rand.NewPCG(seed, uint64(w.loops))).IntN(len(list))]
}

func (w *writer) expression(depth int) string {
	w.loops++
	if depth == 0 || w.pick([]string{"leaf", "", "", ""}) == "leaf" {
		if w.pick([]string{"table", "", ""}) == "table" {
			return strings.ReplaceAll(w.pick(w.tables), "?", w.pick(append([]string{"1", "2"}, w.indexes...)))
		}
		return w.pick(w.leaves)
	}
	index := fmt.Sprintf("k%d", w.loops)
	shared := map[rune]string{}
	var b strings.Builder
	for _, r := range strings.ReplaceAll(w.pick(w.templates), "?", index) {
		switch r {
		case '@':
			b.WriteString(w.expression(depth - 1))
		case '$', '&':
			if shared[r] == "" {
				shared[r] = w.expression(0)
			}
			b.WriteString(shared[r])
		case '#':
			b.WriteString(w.under(index, depth-1))
		default:
			b.WriteRune(r)
		}
	}
	return "(" + b.String() + ")"
}

func (w *writer) under(index string, depth int) string {
	outer := w.indexes
	w.indexes = append([]string{index, index, index}, outer...)
	defer func() { w.indexes = outer }()
	return w.expression(depth)
}

// instance is a random model on random data.
type instance struct {
	model     *graph.Model
	facts     *graph.Facts
	eval      *eval.Evaluator
	low, high []float64
	random    *rand.Rand
}

// newInstance makes a model whose let v is a random expression, and whose goals are one of the given templates.
func newInstance(t *rapid.T, templates, draws, goals []string) *instance {
	w := &writer{
		t: t, templates: templates,
		leaves: []string{"x", "x", "x", "y", "y", "f", "p", "1", "0.5", "z", "e", "u", "coin", "h[d]"},
		tables: []string{"w[?]", "w[?]", "c[?]", "n[?]"},
	}
	text := `model m
set item = 2
param p param q param least param c[item] param h[item] param m[item, item]
var x in [least, least + 2] var y in [0, 2] var f in [-2, 2] var w[i in item] in [c[i], c[i] + 1]
random z ~ normal(0, 1) random e ~ exponential(1) random u ~ uniform(q, q + 1) random coin ~ bernoulli(0.5)
random d ~ choice(item) random n[i in item] ~ normal(c[i], 1)
`
	text += "random r ~ " + strings.ReplaceAll(w.pick(draws), "@", w.expression(1)) + "\n"
	w.leaves = append(w.leaves, "r")
	text += "let a[i in item] = " + w.under("i", 1) + "\n"
	w.tables = append(w.tables, "a[?]")
	outside := w.leaves
	w.leaves = append([]string{"(if t == 1 then x else s[t - 1])", "(if t == 1 then 0 else g[t - 1])"}, outside[2:]...)
	w.leaves = append(w.leaves, w.leaves[0], w.leaves[0], w.leaves[1], w.leaves[1])
	text += "for t in item {\n let s[t] = " + w.under("t", 1) + "\n let g[t] = s[t] + " + w.under("t", 1) + "\n}\n"
	w.leaves, w.tables = outside, append(w.tables, "s[?]", "g[?]")
	text += "let v = " + w.expression(rapid.IntRange(2, 3).Draw(t, "depth")) + "\n" + w.pick(goals) + "\n"

	in := &instance{random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), uint64(len(text))))}
	in.model = checkOrSkip(t, text)
	in.facts, _ = Analyze(in.model)
	t.Log(text)
	in.newData(t)
	return in
}

func (in *instance) newData(t *rapid.T) {
	params := map[string][]float64{}
	for _, entry := range []struct {
		name  string
		count int
	}{{"p", 1}, {"q", 1}, {"least", 1}, {"c", 2}, {"h", 2}, {"m", 4}} {
		for range entry.count {
			values := []float64{-2, -0.5, 0, 0.25, 0.5, 1, 1.5, 2, 3}
			params[entry.name] = append(params[entry.name], values[in.random.IntN(len(values))])
		}
	}
	t.Log(params)
	var err error
	if in.eval, err = eval.New(in.model, eval.Data{Params: params}); err != nil {
		t.Fatal(err)
	}
	if in.low, in.high, _, err = in.eval.Bounds(); err != nil {
		t.Fatal(err)
	}
}

func (in *instance) point() []float64 {
	x := make([]float64, len(in.low))
	for k := range x {
		x[k] = in.low[k] + in.random.Float64()*(in.high[k]-in.low[k])
	}
	return x
}

func (in *instance) scenarios(n int) []eval.Scenario {
	list := make([]eval.Scenario, n)
	for k := range list {
		seed := in.random.Uint64()
		list[k] = func(s *graph.Symbol, entry int) float64 {
			return 1e-6 + (1-2e-6)*rand.New(rand.NewPCG(seed, uint64(s.Span.Start*64+entry))).Float64()
		}
	}
	return list
}

func (in *instance) objective(t *rapid.T, x []float64, scenarios ...eval.Scenario) float64 {
	return in.value(t, in.model.Objective.Value, x, scenarios...)
}

func (in *instance) value(t *rapid.T, n *graph.Node, x []float64, scenarios ...eval.Scenario) float64 {
	value, err := in.eval.Value(n, x, scenarios...)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// met reports whether the data meets all conditions. One that cannot be evaluated fails the test.
func met(t fataler, e *eval.Evaluator, conditions []graph.Condition) bool {
	t.Helper()
	all := true
	for _, c := range conditions {
		holds, err := e.Value(c.Holds, nil)
		if err != nil || c.Holds.Depends != 0 {
			t.Fatalf("%s cannot be evaluated on the data: %v", c.Holds, err)
		}
		all = all && holds == 1
	}
	return all
}

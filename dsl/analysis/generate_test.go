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
		"tanh(@)", "erf(@)", "normcdf(@)", "log(normcdf(@))", "norminv(@)",
		"lgamma(@)", "cos(@)", "max(@, @)", "min(@, @)", "max(@, 0)", "min(@, p, @)", "hypot(@, @)",
		"sqrt(@^2 + p * @^2)", "log(exp(@) + p * exp(@))", "$ * log($)", "$ * log($ / p)", "$ / ($ + p)", "@^2 / @", "sqrt(@ * @)",
		"p * min($, &) + q * max($ - &, 0)", "abs($ - &) - p * max(&, $)", "p * $ - q * $",
		"sum(? in item, #)", "sum(? in item where c[?] > 0, #)", "max(? in item, #)", "min(? in item, #)",
		"norm(? in item, #)", "prod(? in item, #)", "sum(? in item, j? in item, m[?, j?] * w[?] * w[j?])",
		"if p > 0 then @ else @", "if z > 0 and q > 0 then @ else @",
	}
}

// productTemplates are the products that some rule proves, and their near misses.
func productTemplates() []string {
	return []string{
		"($ - p) * (q - @ * $)", "(p * $ + @) * (q * $ - 1)", "($ + &) * (1 - p * $ - p * &)", "($ + q * &) * (p * $ + &)",
		"p * $^2 + $ * (1 - q * $)", "($ - 1)^2 - p * (2 * $ + &) * $", "(p * $ - &)^2 - q * (p * $ - & + 1)^2", "$ * (p - q * $^2)",
		"$ * (if q > 0 then p * $ else 1 - $)", "sum(? in item, w[?]) * (q - p * sum(j? in item, w[j?]))",
		"sum(? in item, c[?] * w[?]^2) - sum(? in item, w[?] * (h[?] * w[?] - 1))", "sum(? in item, c[?] * w[?]) * sum(j? in item, w[j?])",
		"$ / (p - $)", "(p * $ + q) / ($ + 2)", "($ - p) / (q * $ - 3)", "($ + &) / (p + 4 - $ - &)", "$ * (3 - p * $)^-1", "$ * (q + 1 / (5 - $))",
		"$ * log($ / @)", "$ * log(@ / $)", "$ * log($ * @)", "$ * (log($) - p * log(@))", "p * $ * log($) - q * $ * log(&)",
		"$ * log(p * $ / (q * &))", "(1 - $) * log((1 - $) / &)", "$ * (log(-$) + q * $)", "(1 + $) * log1p($) - p * log(&) * ($ + 1)",
		"@^p * @^q", "$^p * &^q", "$^0.5 * &^0.25 * @^p", "($^p * &)^q", "(p * $ * &)^0.5", "$^p / &^q", "$^3 / &^p", "$ * $^p", "$^p / $",
		"1 / ($^p * &)", "log($^p * &^q)", "sqrt($ * &^p)", "prod(? in item, w[?]^h[?])", "prod(? in item, #^c[?])^p", "$^p * prod(? in item, w[?]^q)",
		"@ + @", "p * @", "sqrt(1 + $^2 - p) - sqrt(1 + $^2 - p)", "max(@, @)", "min(@, @)", "sum(? in item, #)",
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

// newProduct makes a model of one product or two, of plain values, so that many of them are proved.
func newProduct(t *rapid.T) *instance {
	w := &writer{
		t: t, templates: productTemplates(),
		leaves: []string{"x", "x", "y", "y", "y", "f", "p", "2", "e", "r", "a[1]", "(x + 1)", "(2 - y)", "sqrt(y)", "(y^2)", "h[d]"},
		tables: []string{"w[?]"},
	}
	text := `model m
set item = 2
param p param q param least param c[item] param h[item]
var x in [least, least + 2] var y in [0, 2] var f in [-2, 2] var w[i in item] in [c[i], c[i] + 1]
random e ~ exponential(1) random d ~ choice(item) random r ~ normal(q - p * y, 1)
let a[i in item] = ` + w.pick([]string{"c[i] - h[i] * y", "y / p", "1 / (3 - y)", "y^p * w[i]^q", "x / y", "max(abs(f) - 1, 0)"}) + "\n"
	text += "let v = " + w.expression(rapid.IntRange(1, 2).Draw(t, "depth")) + `
minimize E[v] subject to down: E[v] >= 0 subject to priced: (y - p) * E[a[2] + e * r] >= 0`
	return instanceOf(t, text)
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

	return instanceOf(t, text)
}

// newStock makes a model of stock over time, from parts of which some fit the lost-sales recursion and some nearly do.
func newStock(t *rapid.T) *instance {
	w := &writer{t: t}
	pick := func(list ...string) string {
		w.loops++
		return w.pick(list)
	}
	demand := pick("n[t, i]", "n[t, i]", "1 + m[d, i]", "n[t, i] + c[i]")
	have := pick("have[t, i]", "have[t, i]", "have[t, i]", "have[t, i] + 0.5")
	parts := strings.NewReplacer("HAVE", have, "DEMAND", demand)
	carried := pick("left[t - 1, i]", "left[t - 1, i]", "p * left[t - 1, i]", "have[t - 1, i] - sold[t - 1, i]", "left[t - 1, 3 - i]",
		"left[t - 1, i] - q * short[t - 1, i]", "left[1, i]", "(if z > 0 then left[t - 1, i] else 0)", "min(left[t - 1, i], 1)",
		"left[t - 1, i] + (if t > 2 then q * left[t - 2, i] else 0)", "sum(j in item, m[i, j] * left[t - 1, j])", "-left[t - 1, i]")
	weight := func() string { return pick("1", "3", "p", "q", "c[i]", "r[t]", "r[t]", "h[d]", "e", "0.5^t") }
	value := func() string { return pick("left", "left", "short", "-sold", "-sold", "sold", "have") }
	over := func() string {
		return "sum(" + pick("t in week", "t in week", "t in week", "t in 2..3", "t in week where t < 3") + ", i in item, " + weight() + " * " + value() + "[t, i])"
	}
	text := `model m
set item = 2 set week = 3
param p param q param least param c[item] param h[item] param m[item, item] param r[week]
var w[week, item] in [0, 2]
random z ~ normal(0, 1) random e ~ exponential(1) random d ~ choice(item) random n[week, item] ~ uniform(0, 2)
for t in week {
let have[t, i in item] = (if t == 1 then least else ` + carried + ") + " + pick("w[t, i]", "w[t, i]", "w[t, i] + w[1, 1]", "sqrt(w[t, i])", "w[t, i]^2") + `
let sold[t, i in item] = ` + pick("min(HAVE, DEMAND)", "min(DEMAND, have[t, i])", "DEMAND - max(DEMAND - have[t, i], 0)", "min(have[t, i], n[1, i])") + `
let short[t, i in item] = ` + pick("DEMAND - sold[t, i]", "max(DEMAND - have[t, i], 0)", "abs(HAVE - DEMAND)", "-min(have[t, i] - DEMAND, 0)") + `
let left[t, i in item] = ` + pick("have[t, i] - sold[t, i]", "max(have[t, i] - DEMAND, 0)", "have[t, i] - DEMAND + short[t, i]") + `
let cash[t, i in item] = (if t > 1 then ` + pick("1", "1", "q", "(if t > 2 then 1 else p)") + " * cash[t - 1, i] else 0) + " + weight() + " * " + value() + `[t, i]
}
let v = ` + over() + " + " + over() + " + " + pick("0", "sum(i in item, cash[3, i])", "q * left[count(week), 1]", "-p * left[3, d]",
		"sum(t in 1..2, i in item, r[t] * short[t + 1, i])", "sum(t in week, k in 1..t, q * left[k, 2])", "sum(t in week, p * left[4 - t, 1])") + "\n" +
		pick("minimize E[v]", "minimize E[v]", "maximize E[v]", "minimize cvar(0.5, v)", "minimize E[max(v, 1)]", "maximize E[min(-v, 0)] - E[left[2, 1]]") + `
subject to little: E[left[3, 1]] <= 1 subject to steady: E[q * left[3, 2] + p * short[3, 2] + left[2, 2]] <= 1`
	return instanceOf(t, parts.Replace(text))
}

func instanceOf(t *rapid.T, text string) *instance {
	in := &instance{random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), uint64(len(text))))}
	in.model = checkOrSkip(t, text)
	in.facts, _ = Analyze(in.model)
	t.Log(text)
	in.newData(t)
	return in
}

func (in *instance) newData(t *rapid.T) {
	params := map[string][]float64{}
	for _, s := range in.model.Symbols {
		if s.Kind != graph.Param || s.Formula != nil || s.Table != nil {
			continue
		}
		count := 1
		for _, index := range s.Indexes {
			count *= index.Set.Size
		}
		for range count {
			values := []float64{-2, -0.5, 0, 0.25, 0.5, 1, 1.5, 2, 3}
			params[s.Name] = append(params[s.Name], values[in.random.IntN(len(values))])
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

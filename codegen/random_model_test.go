package codegen_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/internal/graph"
)

// randomModels generates the text of models that use the whole language.
func randomModels() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		// rapid favours small draws, and so each list's first entries. A generator that it seeds does not.
		w := &writer{Rand: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream")))}
		return w.model()
	})
}

type set struct {
	name string
	size int
}

type symbol struct {
	name    string
	sets    []set
	depends graph.Depends
}

// scope says what an expression may read.
type scope struct {
	may     graph.Depends
	indexes []symbol // each over its one set
	earlier []string // reads of a for block's lets
}

type writer struct {
	*rand.Rand
	strings.Builder
	names   []string
	sets    []set
	symbols []symbol
	members []symbol // positions in their one set
	indexes int
}

func oneOf[T any](w *writer, choices ...T) T { return choices[w.IntN(len(choices))] }

func (w *writer) line(format string, args ...any) { fmt.Fprintf(&w.Builder, format+"\n", args...) }

func (w *writer) name() (name string) {
	name, w.names = w.names[0], w.names[1:]
	return name
}

func (w *writer) index(s scope, over set) (string, scope) {
	name := oneOf(w, "i", "s", "v", "b", "d", "m", "p", "y", "row", "lane", "err", "int", "range")
	if slices.ContainsFunc(s.indexes, func(other symbol) bool { return other.name == name }) {
		w.indexes++
		name = fmt.Sprint("k", w.indexes)
	}
	s.indexes = append(slices.Clip(s.indexes), symbol{name: name, sets: []set{over}})
	return name, s
}

// declare returns a new symbol, its head, and the scope of its definition.
func (w *writer) declare(s scope, most int) (symbol, string, scope) {
	made := symbol{name: w.name(), depends: s.may}
	var axes []string
	for range w.IntN(most + 1) {
		over := oneOf(w, w.sets...)
		var index string
		index, s = w.index(s, over)
		made.sets, axes = append(made.sets, over), append(axes, index+" in "+over.name)
	}
	if axes == nil {
		return made, made.name, s
	}
	return made, made.name + "[" + strings.Join(axes, ", ") + "]", s
}

func (w *writer) model() string {
	w.names = strings.Fields(`type func len min max math vec step load Status Schema Result Plan Params Objective a_b aB A_b
		_x x_ x1 x2 value sum total block data given audit nil true float64 package main init Load Sample low high payoff seed
		需求 ξ Δt किताब _1 z u e ratio diff shared fmt solve Engine n_item nItem go map chan append panic error formula`)
	w.Shuffle(len(w.names), func(i, j int) { w.names[i], w.names[j] = w.names[j], w.names[i] })
	item, pair, week := set{w.name(), 3}, set{w.name(), 2}, set{w.name(), 4}
	w.sets = []set{item, item, pair, week}
	w.line("# */ \"100%%\" `quoted` \\\n# +build ignore\n#go:generate false\nmodel random_model")
	w.line("set %s = [first, \"a \\\"label\\\"\", third]\nset %s = 2\nset %s", item.name, pair.name, week.name)
	w.line("param season[%s] = [0.9, 1.2, 0.4, 1.7]  # go:embed */ here", week.name)
	w.line("param chance[%s, %s] = [[0.2, 0.5, 0.3], [0.6, 0, 0.4]]", pair.name, item.name)
	w.line("param cov[%[1]s, %[1]s] = [[1, 0.5, 0.2], [0.5, 2, 0.1], [0.2, 0.1, 0.3]]", item.name)
	w.line("param next[%[1]s] in %[1]s = [2, 2, 1]", item.name)
	w.line("param favourite in %s = third\nextern simulate(number, vector[_])", item.name)
	w.symbols = []symbol{{"season", []set{week}, 0}, {"chance", []set{pair, item}, 0}, {"cov", []set{item, item}, 0}}
	w.members = []symbol{{"favourite", []set{item}, 0}}

	for range 1 + w.IntN(2) {
		w.definition(oneOf(w, "param", "let"), 0, 2)
	}
	for range 2 {
		v, head, s := w.declare(scope{}, oneOf(w, 1, 1, 2))
		w.line("var %s in [-2 - abs(%s), 9] start %s", head, w.leaf(s), w.expr(s, 1))
		v.depends = graph.OnDecision
		w.symbols = append(w.symbols, v)
	}
	const both = graph.OnDecision | graph.OnChance
	if w.draw(); w.IntN(4) == 0 {
		w.recursion(week)
		return w.String()
	}
	for range 3 + w.IntN(5) {
		switch w.IntN(8) {
		case 0, 1, 2:
			w.draw()
		case 3:
			w.block(week, oneOf(w, 0, graph.OnDecision, both, both, both))
		default:
			w.definition("let", oneOf(w, graph.OnDecision, graph.OnChance, both, both, both), 2)
		}
	}
	outer := scope{may: graph.OnDecision | graph.OnStatistic}
	if w.IntN(3) == 0 {
		w.definition("let", outer.may, 1)
	}
	w.line("%s %s + %s", oneOf(w, "minimize", "maximize"), w.statistic(outer, 4), w.expr(outer, 2))
	for range w.IntN(3) {
		head, s := w.rows(scope{may: oneOf(w, graph.OnDecision, outer.may)})
		w.line("subject to %s: %s + %s <= %s", head, w.read(s, graph.OnDecision), w.expr(s, 3), w.expr(s, 1))
	}
	if w.IntN(2) == 0 {
		head, s := w.rows(outer)
		w.line("report %s = %s", head, w.statistic(s, 2))
	}
	return w.String()
}

func (w *writer) rows(s scope) (string, scope) {
	if w.IntN(3) == 0 {
		return w.name(), s
	}
	domain, s := w.domain(s)
	return w.name() + "[" + domain + "]", s
}

func (w *writer) definition(keyword string, may graph.Depends, axes int) {
	made, head, s := w.declare(scope{may: may}, axes)
	if keyword == "param" {
		w.line("param %s = tanh(%s)", head, w.leaf(s))
	} else {
		w.line("let %s = %s", head, w.expr(s, 3))
	}
	w.symbols = append(w.symbols, made)
}

func (w *writer) block(week set, may graph.Depends) {
	t, s := w.index(scope{may: may}, week)
	first, second, over := w.name(), w.name(), oneOf(w, w.sets...)
	s.earlier = []string{
		fmt.Sprintf("(if %[1]s > 1 then %[2]s[%[1]s - 1] else 0.5)", t, first),
		fmt.Sprintf("(if %[1]s <= 2 then 1 else %[2]s[2, %[1]s - 2])", t, second),
		fmt.Sprintf("sum(past in 1..%s - 1, %s[past] / past)", t, first),
	}
	w.line("for %s in %s {\nlet %s[%[1]s] = %[4]s + %s", t, week.name, first, oneOf(w, s.earlier...), w.expr(s, 2))
	i, s := w.index(s, over)
	s.earlier = append(s.earlier, fmt.Sprintf("%s[%s]", first, t))
	w.line("let %s[%s in %s, %s] = sin(%s) * %s\n}", second, i, over.name, t, oneOf(w, s.earlier...), w.expr(s, 2))
	w.symbols = append(w.symbols, symbol{first, []set{week}, may}, symbol{second, []set{over, week}, may})
}

// recursion ends a model with a for block whose lets are summed over its steps, as a running cost.
func (w *writer) recursion(week set) {
	const both = graph.OnDecision | graph.OnChance
	w.draw()
	stock, flow, over := w.name(), w.name(), oneOf(w, w.sets...)
	reads := func(t string, lag int) []string {
		return []string{
			fmt.Sprintf("(if %[1]s > %[3]d then %[2]s[%[1]s - %[3]d] else 0.5)", t, stock, lag),
			fmt.Sprintf("(if %[1]s <= %[3]d then 1 else %[2]s[2, %[1]s - %[3]d])", t, flow, lag),
		}
	}
	t, s := w.index(scope{may: both}, week)
	s.earlier = slices.Concat(reads(t, 1), reads(t, 1+w.IntN(3)))
	w.line("for %s in %s {\nlet %s[%[1]s] = %[4]s(%s - %s, %s)", t, week.name, stock, oneOf(w, "min", "max", "hypot"), oneOf(w, s.earlier...), w.expr(s, 2), w.leaf(s))
	i, s := w.index(s, over)
	s.earlier = append(s.earlier, fmt.Sprintf("%s[%s]", stock, t))
	w.line("let %s[%s in %s, %s] = max(%s, 0) - %s\n}", flow, i, over.name, t, w.expr(s, 2), oneOf(w, s.earlier...))

	t, s = w.index(scope{may: both}, week)
	s.earlier = append(reads(t, 1+w.IntN(2)), fmt.Sprintf("%s[%s]", stock, t))
	i, inner := w.index(s, over)
	last := fmt.Sprintf("%s[count(%s)]", stock, week.name)
	total := fmt.Sprintf("sum(%[1]s in %[2]s%[3]s, %[4]s + %[5]s) - season[2] * sum(%[1]s in %[2]s, %[6]s in %[7]s, %[8]s[%[6]s, %[1]s] * %[9]s) + %[10]s",
		t, week.name, oneOf(w, "", " where "+t+" != 2"), oneOf(w, s.earlier...), w.expr(s, 2), i, over.name, flow, w.expr(inner, 1),
		oneOf(w, "1", last, last+"^2", stock+"[2]"))
	w.line("minimize "+oneOf(w, "E[%s]", "E[%s]", "cvar(0.7, %s)", "variance(%s)"), total)
	if w.IntN(3) == 0 {
		w.line(oneOf(w, "report %s = E[%s]", "subject to %s: E[%s] <= 3"), w.name(), oneOf(w, last, stock+"[3]"))
	}
}

func (w *writer) draw() {
	item := w.sets[0]
	may := oneOf(w, 0, 0, graph.OnDecision, graph.OnChance, graph.OnDecision|graph.OnChance)
	switch w.IntN(8) {
	case 0:
		name := w.name()
		w.line("random %s ~ choice(%s%s)", name, item.name, oneOf(w, "", ", chance[2, :]"))
		w.members = append(w.members, symbol{name, []set{item}, graph.OnChance})
		return
	case 1:
		name, pair := w.name(), w.sets[2]
		w.line("random %s[group in %s, %s] ~ mvnormal(%s, cov)", name, pair.name, item.name, oneOf(w, "chance[group, :]", w.vector(scope{may: may})))
		w.symbols = append(w.symbols, symbol{name, []set{pair, item}, graph.OnChance | may})
		return
	}
	made, head, s := w.declare(scope{may: may}, 2)
	x := "tanh(" + w.expr(s, 1) + ")"
	positive := func() string { return "1.5 + sin(" + w.expr(s, 1) + ")" }
	p := "0.5 + " + x + " / 3"
	w.line("random %s ~ %s", head, oneOf(w,
		"uniform("+x+", 1 + "+positive()+")", "normal("+x+", "+positive()+")", "normal(1, 2)", "lognormal("+x+", 0.3)",
		"exponential("+positive()+")", "gamma("+positive()+", "+positive()+")", "weibull(1 + "+positive()+", "+positive()+")",
		"beta("+positive()+", "+positive()+")", "triangular(-2, "+x+", 1 + "+positive()+")", "student(3 + "+x+")",
		"truncnormal("+x+", "+positive()+", -1, "+oneOf(w, "inf", positive())+")", "pert(-2, "+x+", 1 + "+positive()+")",
		"pareto(3 + "+x+", "+positive()+")", "gumbel("+x+", "+positive()+")", "geometric("+p+")", "negbinomial("+positive()+", "+p+")",
		"bernoulli("+p+")", "binomial(5, "+p+")", "poisson("+positive()+")",
		"discrete("+w.vector(s)+", chance["+w.position(scope{indexes: s.indexes}, w.sets[2])+", :])",
		fmt.Sprintf("discrete([1, %[1]s], [%[2]s, 1 - (%[2]s)])", w.leaf(scope{may: may}), "0.5 + sin("+w.leaf(scope{may: may})+") / 3"),
	))
	made.depends |= graph.OnChance
	w.symbols = append(w.symbols, made)
}

// vector returns a row over the first set.
func (w *writer) vector(s scope) string {
	rows := []string{"cov[2, :]"}
	for _, candidate := range w.symbols {
		if len(candidate.sets) == 1 && candidate.sets[0] == w.sets[0] && candidate.depends&^s.may == 0 {
			rows = append(rows, candidate.name)
		}
	}
	return oneOf(w, rows...)
}

func (w *writer) domain(s scope) (string, scope) {
	over := oneOf(w, w.sets...)
	i, inner := w.index(s, over)
	switch w.IntN(7) {
	case 3:
		key := fmt.Sprintf(oneOf(w, "ceil(%s / 2)", "%s / 2", "3 - %s"), i)
		if over == w.sets[0] {
			key = "next[" + i + "]"
		}
		return fmt.Sprintf("%s in %s where %s == %s%s", i, over.name, key, w.position(scope{indexes: s.indexes}, w.sets[0]), oneOf(w, "", "", " and "+i+" < 3")), inner
	case 0:
		return fmt.Sprintf("%s in 1..%s", i, w.position(scope{indexes: s.indexes}, over)), inner
	case 1:
		return fmt.Sprintf("%[1]s in %[2]s where %[1]s == 1 or %[3]s", i, over.name, w.condition(scope{indexes: inner.indexes}, 1)), inner
	case 2:
		second := oneOf(w, w.sets...)
		j, inner := w.index(inner, second)
		return fmt.Sprintf("%s in %s, %s in %s where %[1]s != %[3]s", i, over.name, j, second.name), inner
	}
	return i + " in " + over.name, inner
}

func (w *writer) position(s scope, in set) string {
	choices := []string{fmt.Sprint(1 + w.IntN(in.size))}
	for _, candidate := range slices.Concat(s.indexes, s.indexes, s.indexes, w.members) {
		if candidate.sets[0] == in && candidate.depends&^s.may == 0 {
			choices = append(choices, candidate.name, candidate.name, candidate.name, fmt.Sprintf("%d - %s", in.size+1, candidate.name))
		}
	}
	return oneOf(w, choices...)
}

// read returns a reference, to a symbol that depends on all that is wanted if there is one.
func (w *writer) read(s scope, wanted graph.Depends) string {
	allowed := slices.DeleteFunc(slices.Clone(w.symbols), func(c symbol) bool { return c.depends&^s.may != 0 })
	if liked := slices.DeleteFunc(slices.Clone(allowed), func(c symbol) bool { return c.depends&wanted != wanted }); len(liked) > 0 {
		allowed = liked
	}
	chosen := oneOf(w, allowed...)
	var positions []string
	for _, over := range chosen.sets {
		positions = append(positions, w.position(s, over))
	}
	if positions == nil {
		return chosen.name
	}
	return chosen.name + "[" + strings.Join(positions, ", ") + "]"
}

func (w *writer) leaf(s scope) string {
	switch k := w.IntN(10); {
	case k == 0:
		return oneOf(w, "0", "1", "2", "0.37", "1.3", "count("+w.sets[3].name+")")
	case k == 1 && len(s.indexes) > 0:
		return oneOf(w, s.indexes...).name
	case k < 5 && len(s.earlier) > 0:
		return oneOf(w, s.earlier...)
	}
	return w.read(s, s.may&oneOf(w, 0, graph.OnDecision, graph.OnChance, s.may))
}

func (w *writer) statistic(s scope, depth int) string {
	s.may = graph.OnDecision | graph.OnChance
	domain, inner := w.domain(s)
	switch w.IntN(12) {
	case 10:
		return "covariance(" + w.expr(s, depth-1) + ", " + w.expr(s, 1) + ")"
	case 11:
		nested := oneOf(w, "E[sum(%s, sin(%s - E[%s]))]", "variance(sum(%s, %s * E[%s]))", "cvar(0.7, sum(%s, %s * tanh(E[%s])))")
		return fmt.Sprintf(nested, domain, w.expr(inner, 1), w.expr(inner, depth-1))
	case 6, 7:
		random := w.read(scope{may: graph.OnChance, indexes: inner.indexes}, graph.OnChance)
		number := func(may graph.Depends) string { return w.leaf(scope{may: may, indexes: inner.indexes}) }
		kink := fmt.Sprintf("%s(%s * (%s - %s), %s)", oneOf(w, "min", "max"), number(0), random, number(graph.OnDecision),
			oneOf(w, number(graph.OnDecision), number(graph.OnDecision)+" - "+random+" / 2"))
		return fmt.Sprintf(oneOf(w, "E[sum(%s, %s * %s)]", "variance(sum(%s, %s * %s))"), domain, number(oneOf(w, 0, 0, graph.OnDecision)), kink)
	case 0:
		return "variance(" + w.expr(s, depth) + ")"
	case 1:
		return oneOf(w, "cvar(0.7, ", "quantile(0.7, ") + w.expr(s, depth) + ")"
	case 2:
		return "prob(" + w.condition(s, depth-1) + ")"
	case 3, 4:
		return "E[sum(" + domain + ", " + w.expr(inner, depth) + ") - " + w.expr(s, 1) + "]"
	case 5:
		return "sum(" + domain + ", " + w.leaf(scope{may: graph.OnDecision, indexes: inner.indexes}) + " * E[" + w.expr(inner, depth) + "])"
	}
	return "E[" + w.expr(s, depth) + "]"
}

func (w *writer) condition(s scope, depth int) string {
	switch k := w.IntN(8); {
	case k < 2 && depth > 0:
		static := scope{may: s.may & oneOf(w, 0, s.may), indexes: s.indexes}
		return "(" + w.condition(static, depth-1) + oneOf(w, " and ", " or ") + w.condition(s, depth-1) + ")"
	case k == 2 && depth > 0:
		return "(not " + w.condition(s, depth-1) + ")"
	case k == 3 && len(s.indexes) > 0:
		return oneOf(w, s.indexes...).name + oneOf(w, " == ", " != ", " >= ", " < ") + "2"
	}
	// The odd constant keeps rounding errors from deciding ties.
	return w.expr(s, depth-1) + oneOf(w, " < ", " <= ", " > ", " >= ") + w.leaf(s) + " + 0.123"
}

func (w *writer) expr(s scope, depth int) string {
	if depth <= 0 {
		return w.leaf(s)
	}
	sub := func() string { return w.expr(s, depth-1-w.IntN(2)) }
	switch k := w.IntN(20); {
	case k < 4 && s.may.Has(graph.OnStatistic):
		return w.statistic(s, 2)
	case k < 7:
		return "(" + sub() + oneOf(w, " + ", " - ", " * ") + sub() + ")"
	case k < 9:
		return oneOf(w, "min", "max", "hypot") + "(" + sub() + ", " + sub() + ")"
	case k < 12:
		domain, inner := w.domain(s)
		// The least of nothing is infinite, which no draw takes as an argument.
		reduction := oneOf(w, "sum(%s, %s)", "sum(%s, %s)", "sum(%s, %s)", "prod(%s, %s)", "min(9, min(%s, %s))", "max(-9, max(%s, %s))", "norm(%s, %s)")
		return fmt.Sprintf(reduction, domain, w.expr(inner, depth-1))
	case k < 14:
		return "(if " + w.condition(scope{may: s.may & oneOf(w, 0, s.may), indexes: s.indexes}, depth-1) + " then " + sub() + " else " + sub() + ")"
	case k == 14 && len(s.indexes) > 0:
		i := oneOf(w, s.indexes...).name
		return fmt.Sprintf(oneOf(w,
			"(if %[1]s > 1 and %[2]s then season[%[1]s - 1] * %[3]s else 1)",
			"(if %[2]s or %[1]s == 1 then %[3]s else season[%[1]s - 1])",
			"(if %[1]s == 1 or season[%[1]s - 1] > %[3]s or %[2]s then 2 else season[%[1]s - 1])",
		), i, w.condition(s, 0), sub())
	case k == 15 && s.may.Has(graph.OnChance) && w.IntN(4) == 0:
		return fmt.Sprintf("(if %[1]s > 0.01 then simulate(%[1]s, %[2]s) else 0)", w.leaf(scope{may: s.may &^ graph.OnDecision, indexes: s.indexes}), w.vector(scope{may: s.may &^ graph.OnDecision}))
	case k < 17:
		return fmt.Sprintf(oneOf(w,
			"(%s / (2 + sin(%s)))", "(1.5 + sin(%s))^tanh(%s)", "sqrt(%s^2 + %s^2)",
			"(if %[1]s > 0.01 then log(%[1]s) * %[2]s else 1)", "(if %[1]s < 0.01 then %[2]s else %[2]s / sqrt(%[1]s))",
		), "("+sub()+")", "("+sub()+")")
	}
	return fmt.Sprintf(oneOf(w, "(-%s)", "abs(%s)", "exp(tanh(%s))", "log1p(%s^2)", "log(1 + abs(%s))", "cos(%s)", "lgamma(2 + sin(%s))",
		"floor(%s + 0.123)", "ceil(%s + 0.123)", "%s^2", "%s^3", "abs(%s)^1.5", "(1 + abs(%s))^-0.7", "(%s / 3)", "2^tanh(%s)",
		"erf(%s)", "normcdf(%s)", "norminv(0.5 + sin(%s) / 3)"), "("+sub()+")")
}

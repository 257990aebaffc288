package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// word is a method, or a named value of an option.
type word struct {
	name    string
	options []option
	// number is set for a word with one unnamed number, as in last(10).
	number *numberRule
}

// option takes one of some words, or else a number.
type option struct {
	name   string
	words  []word
	number numberRule
}

func (w word) entry() builtin   { return builtin{name: w.name} }
func (o option) entry() builtin { return builtin{name: o.name} }

func oneOf(name string, choices ...string) option {
	o := option{name: name}
	for _, choice := range choices {
		o.words = append(o.words, word{name: choice})
	}
	return o
}

// methods returns the table of methods with their options.
func methods() []word {
	const mostCount = 1_000_000
	count := numberRule{words: "a whole number from 1 to 1000000", allows: func(x float64) bool { return isWhole(x) && x >= 1 && x <= mostCount }}
	growth := option{name: "a", number: numberRule{words: "above 1", allows: func(x float64) bool { return x > 1 }}}
	window := option{name: "k", number: count}

	step := option{name: "step", words: []word{
		{name: "uryasev", options: []option{growth, {name: "u", number: share}, {name: "d", number: share}}},
		{name: "uryasev_theory", options: []option{growth, {name: "delta", number: positive}, {name: "max", number: positive}}},
		{name: "pflug", options: []option{{name: "t", number: notNegative}, window}},
		{name: "halving"},
		{name: "kesten"},
		{name: "ermoliev", options: []option{window}},
		{name: "gupal", options: []option{window}},
		{name: "harmonic"},
		{name: "constant"},
	}}
	sampling := oneOf("sampling", "plain", "quasi")
	gradient := oneOf("gradient", "pathwise", "score", "differences", "spsa")
	common := []option{
		{name: "rho", number: positive},
		{name: "batch", number: count},
		{name: "average", words: []word{{name: "half"}, {name: "cesaro"}, {name: "last", number: &count}, {name: "none"}}},
		{name: "min_step", number: positive},
		sampling,
		gradient,
		oneOf("form", "robust", "paper"),
	}
	return []word{
		{name: "auto", options: []option{sampling, gradient, oneOf("integrate", "false", "true")}},
		{name: "sqg", options: slices.Concat([]option{step, oneOf("scaling", "none", "saridis")}, common)},
		{name: "metric", options: common},
		{name: "aggregate", options: common},
		{name: "rqp", options: common},
		{name: "monotone", options: slices.Concat([]option{oneOf("reuse", "false", "true")}, common)},
		{name: "primal_dual", options: common},
	}
}

// overrideMethod replaces the model's method with one from the command line.
func (c *checker) overrideMethod(text string) {
	src := diag.NewSource("--method", []byte(text))
	setting, diags := parser.ParseMethod(src)
	if setting != nil {
		c.model.Method = withoutSpans(methodChecker{&diags}.method(setting))
	}
	for _, d := range diags {
		d.Source = src
	}
	c.diags = append(c.diags, diags...)
}

func withoutSpans(m graph.Method) graph.Method {
	m.Span = diag.Span{}
	for i, o := range m.Options {
		m.Options[i].Value = withoutSpans(o.Value)
	}
	return m
}

type methodChecker struct{ diags *diag.List }

func (m methodChecker) method(s *parser.Setting) graph.Method {
	table := methods()
	if steps := lookUp(lookUp(table, "sqg").options, "step").words; s.Word != nil && lookUp(steps, s.Word.Text) != nil {
		m.diags.Errorf(s.Word.Span, "`%s` is a step rule, not a method", s.Word.Text).Helpf("write `sqg(step = %s)`", s.Word.Text)
		return graph.Method{}
	}
	return m.value(s, option{name: "method", words: table})
}

func (m methodChecker) value(s *parser.Setting, o option) graph.Method {
	result := graph.Method{Number: s.Number, Span: s.Span}
	if o.words == nil {
		if s.Word != nil {
			m.diags.Errorf(s.Span, "`%s` takes a plain number", o.name).Helpf("give one that is %s", o.number.words)
		} else if rule := o.number.broken(s.Number); rule != "" {
			m.diags.Errorf(s.Span, "`%s` is %v, but must be %s", o.name, s.Number, rule).Helpf("change it, or leave it to its default")
		}
		return result
	}
	if s.Word == nil {
		m.diags.Errorf(s.Span, "`%s` takes a word, not a number", o.name).Helpf("choose from %s", listed(namesIn(o.words)))
		return result
	}
	result.Name = s.Word.Text
	switch w := lookUp(o.words, result.Name); {
	case w == nil:
		m.diags.Errorf(s.Word.Span, "`%s` is not a choice for `%s`", result.Name, o.name).Helpf("%s", chooseFrom(result.Name, namesIn(o.words)))
	case w.number == nil:
		result.Options = m.options(s, w)
	case len(s.Options) != 1 || s.Options[0].Name != nil:
		m.diags.Errorf(s.Span, "`%s` takes one number", w.name).Helpf("write it like `%s(10)`", w.name)
	default:
		result.Number = m.value(s.Options[0].Value, option{name: w.name, number: *w.number}).Number
	}
	return result
}

func (m methodChecker) options(s *parser.Setting, w *word) []graph.Option {
	if len(w.options) == 0 && len(s.Options) > 0 {
		m.diags.Errorf(s.Span, "`%s` has no options", w.name).Helpf("write just `%s`", w.name)
		return nil
	}
	var options []graph.Option
	seen := map[string]*parser.Name{}
	for _, given := range s.Options[:min(len(s.Options), maxErrors)] {
		name := given.Name
		if name == nil {
			m.diags.Errorf(given.Value.Span, "an option is written `name = value`").Helpf("`%s` takes %s", w.name, listed(namesIn(w.options)))
			continue
		}
		switch o := lookUp(w.options, name.Text); {
		case o == nil:
			m.diags.Errorf(name.Span, "`%s` has no option `%s`", w.name, name.Text).Helpf("%s", chooseFrom(name.Text, namesIn(w.options)))
		case seen[o.name] != nil:
			m.diags.Errorf(name.Span, "`%s` is given twice", o.name).Notef(seen[o.name].Span, "the first is here").Helpf("remove one of them")
		default:
			seen[o.name] = name
			options = append(options, graph.Option{Name: o.name, Value: m.value(given.Value, *o)})
		}
	}
	return options
}

func chooseFrom(given string, choices []string) string {
	if near := diag.Closest(given, choices); near != "" {
		return "did you mean `" + near + "`?"
	}
	return "choose from " + listed(choices)
}

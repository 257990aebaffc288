package dsl

import (
	"strings"

	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

func (c *checker) extern(s *parser.Extern) {
	e := c.begin(s.Name, "extern")
	name := s.Name.Text
	e.symbol = &graph.Symbol{Kind: graph.Extern, Name: name, Doc: s.Doc, Span: s.Name.Span, Depends: graph.OnChance}
	seen := map[string]bool{}
	for _, arg := range s.Args {
		input, vector := inputOf(arg)
		switch {
		case input == nil:
			c.diags.Errorf(arg.At(), "an extern's argument is a name, or a name with `[_]` for a vector").Helpf("write it like `extern wait(servers, rate[_])`")
			e.broken = true
			continue
		case seen[input.Text]:
			c.diags.Errorf(input.Span, "`%s` has two arguments named `%s`", name, input.Text).Helpf("rename one of them")
		}
		seen[input.Text] = true
		e.symbol.Inputs = append(e.symbol.Inputs, graph.Input{Name: input.Text, Vector: vector})
	}
	if first := c.externs[name]; first != nil {
		c.diags.Errorf(s.Name.Span, "`%s` is already declared", name).Notef(first.name.Span, "as this extern").Helpf("rename one of them")
		return
	}
	if isReserved(name) {
		c.diags.Errorf(s.Name.Span, "`%s` is a built-in function or distribution", name).Helpf("give the extern another name")
		return
	}
	c.externs[name] = e
	c.entities = append(c.entities, e)
	c.model.Symbols = append(c.model.Symbols, e.symbol)
}

func inputOf(arg parser.Expr) (name *parser.Name, vector bool) {
	if index, ok := arg.(*parser.Index); ok && len(index.Subscripts) == 1 {
		if blank, ok := index.Subscripts[0].(*parser.Name); ok && blank.Text == "_" {
			return index.Name, true
		}
	}
	name, _ = arg.(*parser.Name)
	return name, false
}

// externNames returns some of the externs declared so far, to suggest from.
func (c *checker) externNames() []string {
	const enough = 2000
	var names []string
	for _, e := range c.entities[:min(len(c.entities), enough)] {
		if e.noun == "extern" {
			names = append(names, e.name.Text)
		}
	}
	return names
}

func (c *checker) callExtern(e *parser.Call, extern *entity) value {
	c.use(extern)
	inputs := extern.symbol.Inputs
	if extern.broken || len(c.diags) >= maxErrors {
		return value{}
	}
	names := make([]string, len(inputs))
	for i, input := range inputs {
		names[i] = input.Name
	}
	if !c.hasArity(e, builtin{e.Name.Text, strings.Join(names, ", ")}, len(inputs)) {
		return value{}
	}
	args := make([]value, len(inputs))
	for i, input := range inputs {
		if input.Vector {
			args[i] = c.vector(e.Args[i], nil)
		} else {
			args[i] = c.number(e.Args[i])
		}
		if args[i].depends(graph.OnStatistic) {
			c.blame(args[i], graph.OnStatistic, "an extern runs within one scenario").Helpf("pass params, decisions and random values")
			args[i] = value{}
		}
	}
	v := combine(graph.Node{Op: graph.Call, Symbol: extern.symbol, Span: e.Span}, args...)
	v.noisy = !v.bad()
	return v
}

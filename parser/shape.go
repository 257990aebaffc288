package parser

import (
	"math"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/sqgc/sqgc/internal/diag"
)

func spanOf(t lexer.Token) diag.Span { return diag.Span{Start: t.Pos.Offset, End: t.Pos.Column} }

func nodeOf(tokens []lexer.Token) Node {
	return Node{spanOf(tokens[0]).To(spanOf(tokens[len(tokens)-1]))}
}

func nameOf(t lexer.Token) *Name { return &Name{Node{spanOf(t)}, t.Value} }

func unquoted(text string) string { return strings.TrimSuffix(strings.TrimPrefix(text, `"`), `"`) }

// shape turns what the grammar matched into a statement.
func (p *parser) shape(r *statementRule, head Head) Statement {
	named := func(h headRule) Head {
		head.Name = nameOf(h.Name)
		if h.Dims != nil {
			head.Dims = p.subscripts(h.Dims)
		}
		return head
	}
	switch {
	case r.Model != nil:
		return &Model{named(headRule{Name: *r.Model})}
	case r.Set != nil:
		return &Set{named(headRule{Name: r.Set.Name}), p.expr(r.Set.Value)}
	case r.Param != nil:
		return &Param{named(r.Param.Head), p.domain(r.Param.Domain), p.expr(r.Param.Default)}
	case r.Var != nil:
		v := &Var{Head: named(r.Var.Head), Bounds: p.domain(r.Var.Bounds), Start: p.expr(r.Var.Start)}
		if r.Var.Kind != nil {
			v.Kind = *nameOf(*r.Var.Kind)
		}
		return v
	case r.Random != nil:
		return &Random{named(r.Random.Head), p.expr(r.Random.Distribution)}
	case head.Keyword == "let":
		return &Let{named(r.Definition.Head), p.expr(r.Definition.Value)}
	case head.Keyword == "report":
		return &Report{named(r.Definition.Head), p.expr(r.Definition.Value)}
	case r.For != nil:
		return &For{Head: named(headRule{Name: r.For.Name}), Set: p.expr(r.For.Set)}
	case r.Recourse != nil:
		return &Recourse{Head: named(*r.Recourse)}
	case r.Extern != nil:
		return &Extern{named(headRule{Name: r.Extern.Name}), p.items(r.Extern.Args.Items)}
	case r.Objective != nil:
		return &Objective{head, p.expr(r.Objective)}
	case r.Constraint != nil:
		return &Constraint{named(r.Constraint.Head), p.expr(r.Constraint.Relation)}
	}
	return &Method{head, p.setting(r.Method)}
}

// domain reads what follows "in" in a declaration.
func (p *parser) domain(r *primaryRule) Expr {
	if r == nil {
		return nil
	}
	if r.Round != nil && len(r.Round.Items) == 2 {
		node := nodeOf(r.Tokens)
		p.diags.Errorf(node.Span, "an interval is written in square brackets").Helpf("write `[low, high]`; both ends belong to it")
		return &List{node, p.items(r.Round.Items)}
	}
	return p.primary(r)
}

func (p *parser) setting(r *settingRule) *Setting {
	s := &Setting{Node: nodeOf(r.Tokens)}
	if r.Word == nil {
		s.Number, _ = numberValue(r.Number[len(r.Number)-1].Value) // the scanner has checked it
		if len(r.Number) > 1 {
			s.Number = -s.Number
		}
		return s
	}
	s.Word = nameOf(*r.Word)
	for _, option := range r.Options {
		switch left := p.setting(option.Left); {
		case option.Right == nil:
			s.Options = append(s.Options, Option{Value: left})
		case left.Word == nil || left.Span != left.Word.Span:
			p.diags.Errorf(left.Span, "expected the name of an option before `=`").Helpf("write options like `batch = 64`")
		default:
			s.Options = append(s.Options, Option{left.Word, p.setting(option.Right)})
		}
	}
	return s
}

func (p *parser) primary(r *primaryRule) Expr {
	node := nodeOf(r.Tokens)
	switch {
	case r.Name != nil:
		return p.reference(r, node)
	case r.Round != nil && len(r.Round.Items) == 1:
		return &Paren{node, p.item(r.Round.Items[0])}
	case r.Round != nil:
		p.diags.Errorf(node.Span, "round brackets hold exactly one expression").Helpf("a table is written `[1, 2, 3]`, and a call `max(a, b)`")
		return &Bad{node}
	case r.List != nil:
		return &List{node, p.items(r.List.Items)}
	case r.If != nil:
		return &If{node, p.expr(r.If.Cond), p.expr(r.If.Then), p.expr(r.If.Else)}
	case r.Atom.Type == kindNumbers:
		return &List{node, p.current.numbers(r.Atom.Pos.Line)}
	case r.Atom.Type == kindLabel:
		return &Label{node, unquoted(r.Atom.Value)}
	case r.Atom.Value == "inf":
		return &Number{node, math.Inf(1)}
	}
	value, _ := numberValue(r.Atom.Value) // the scanner has checked it
	return &Number{node, value}
}

// reference shapes a name with the brackets that follow it.
func (p *parser) reference(r *primaryRule, node Node) Expr {
	name := nameOf(*r.Name)
	var subscripts []Expr
	for _, index := range r.Indexes {
		subscripts = append(subscripts, p.subscripts(index)...)
	}
	switch {
	case r.Args != nil && len(r.Indexes) > 0:
		p.diags.Errorf(nodeOf(r.Indexes[0].Tokens).Span, "the result of a call is one number and takes no index").
			Helpf("put the index on the arguments")
		return &Bad{node}
	case r.Args != nil:
		if name.Text == "E" {
			p.diags.Errorf(node.Span, "an expectation is written with square brackets").Helpf("write `E[...]`")
		}
		return &Call{node, name, p.items(r.Args.Items)}
	case name.Text == "E" && len(r.Indexes) == 1:
		return &Call{node, name, subscripts}
	case name.Text == "E":
		if !p.isMisused("E") {
			p.diags.Errorf(node.Span, "`E` takes one random value in square brackets").Helpf("write `E[...]`; Euler's number is `exp(1)`")
		}
		return &Bad{node}
	case len(r.Indexes) == 0:
		return name
	case len(r.Indexes) > 1:
		texts := make([]string, len(subscripts))
		for i, s := range subscripts {
			texts[i] = p.src.Excerpt(s.At())
		}
		p.diags.Errorf(node.Span, "all indexes go in one pair of brackets").Helpf("write `%s[%s]`", name.Text, strings.Join(texts, ", "))
	}
	return &Index{node, name, subscripts}
}

func (p *parser) subscripts(r *squareRule) []Expr {
	if len(r.Items) == 0 {
		node := nodeOf(r.Tokens)
		p.diags.Errorf(node.Span, "these brackets are empty").Helpf("fill them, or leave them out")
		return []Expr{&Bad{node}}
	}
	return p.items(r.Items)
}

func (p *parser) items(rules []*itemRule) []Expr {
	items := make([]Expr, len(rules))
	for i, r := range rules {
		items[i] = p.item(r)
	}
	return items
}

func (p *parser) item(r *itemRule) Expr {
	if r.Colon != nil {
		return &Colon{Node{spanOf(*r.Colon)}}
	}
	value, domain, where := p.expr(r.Value), p.expr(r.Domain), p.expr(r.Where)
	last := where
	if last == nil {
		last = domain
	}
	if last == nil {
		return value
	}
	node := Node{value.At().To(last.At())}
	if name, ok := value.(*Name); ok {
		return &Binder{node, name, domain, where}
	}
	p.diags.Errorf(node.Span, "`in` and `where` follow the name of an index").Helpf("write it like `sum(i in item where i > 1, x[i])`")
	return &Bad{node}
}

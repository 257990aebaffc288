package parser

import (
	"slices"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/sqgc/sqgc/internal/diag"
)

// Parse reads a model. The file is never nil: a statement with a mistake becomes
// a *Broken, and the others are kept.
func Parse(src *diag.Source) (*File, diag.List) {
	p := parser{src: src}
	return p.file(), p.diags
}

// ParseMethod reads what follows the keyword "method". It returns nil on an error.
func ParseMethod(src *diag.Source) (*Setting, diag.List) {
	p := parser{src: src}
	tokens, _, ok := scan(src.Content, &p.diags)
	if !ok {
		return nil, p.diags
	}
	chunks := split(append([]token{{kind: kindKeyword, text: "method"}}, tokens...))
	if len(chunks) > 1 {
		p.diags.Errorf(chunks[1][0].span, "there is more here than one method").Helpf("write it like `sqg(step = pflug)`")
	}
	if method, ok := p.statement(chunks[0], "").(*Method); ok && !p.diags.HasErrors() {
		return method.Choice, nil
	}
	return nil, p.diags
}

type parser struct {
	src      *diag.Source
	diags    diag.List
	chunks   []chunk
	comments []token
	current  chunk // the statement being shaped
	// misused holds the reserved words that the model tried to declare.
	misused []string
	// depth counts the operators that the current expression is nested in.
	depth int
}

func (p *parser) file() *File {
	tokens, comments, ok := scan(p.src.Content, &p.diags)
	if !ok {
		return &File{Abandoned: true}
	}
	p.chunks, p.comments = split(tokens), comments
	if p.formulasAreTooLong() {
		return &File{Abandoned: true}
	}
	var blocks blockBuilder
	for i, c := range p.chunks {
		if tooManyErrors(&p.diags, c[0].span) {
			return &File{Abandoned: true}
		}
		if c[0].text == "}" {
			blocks.close(c[0].span, &p.diags)
			continue
		}
		next := len(p.src.Content)
		if i+1 < len(p.chunks) {
			next = p.chunks[i+1][0].span.Start
		}
		blocks.add(p.statement(c, c.doc(comments, next)), c.last().text == "{")
	}
	return &File{Statements: blocks.finish(&p.diags)}
}

// formulasAreTooLong reports the token that passes the limit. A list of plain numbers counts as one.
func (p *parser) formulasAreTooLong() bool {
	count := 0
	for _, c := range p.chunks {
		for at := 0; at < len(c); at++ {
			if count++; count > maxFormulaTokens {
				p.diags.Errorf(c[at].span, "the formulas are longer than the limit of %d words, numbers and signs", maxFormulaTokens).
					Helpf("write what repeats once, with an index over a set, and give its values with --data")
				return true
			}
			at = max(at, c.endOfNumbers(at))
		}
	}
	return false
}

func (p *parser) statement(c chunk, doc string) Statement {
	head := Head{Node: Node{c[0].span.To(c.last().span)}, Doc: doc}
	c, known := p.withKeyword(c)
	if !known {
		return &Broken{head, c.mayDeclare()}
	}
	head.Keyword = c[0].text
	if rule := p.match(c); rule != nil {
		p.current = c
		return p.shape(rule, head)
	}
	return &Broken{head, c.mayDeclare()}
}

// match runs the grammar on one statement, and reports why if it fails.
func (p *parser) match(c chunk) *statementRule {
	if slices.ContainsFunc(c, func(t token) bool { return t.kind == kindInvalid }) {
		return nil
	}
	if t, deep := c.nestsTooDeeply(); deep {
		p.tooDeep(t.span)
		return nil
	}
	tokens, _ := lexer.Upgrade(&feed{chunk: c}) // the feed never fails
	rule, err := grammar().ParseFromLexer(tokens, participle.AllowTrailing(true))
	if err != nil || !tokens.Peek().EOF() {
		p.explain(c, tokens.Peek().Pos.Line, expectation(err))
		return nil
	}
	return rule
}

func (p *parser) tooDeep(at diag.Span) {
	p.diags.Errorf(at, "this expression nests deeper than the limit of %d levels", maxNesting).
		Helpf("name its inner parts with `let`")
}

// mayDeclare guesses the names of a broken statement, so that their uses raise no further errors.
func (c chunk) mayDeclare() []string {
	switch c[0].text {
	case "set":
	case "minimize", "maximize", "method", "subject", "model", "for":
		return nil
	default:
		// "var x, y" and "integer var x" both name more than their second word.
		if end := slices.IndexFunc(c, func(t token) bool { return t.kind == kindSign && t.text != "," }); end >= 0 {
			c = c[:end]
		}
	}
	var names []string
	for _, t := range c {
		if t.kind == kindName || t.kind == kindLabel {
			names = append(names, unquoted(t.text))
		}
	}
	return names
}

package parser

import "github.com/sqgc/sqgc/internal/diag"

// blockBuilder gathers statements, and moves those between a for's braces into it.
type blockBuilder struct {
	statements []Statement
	// open holds the heads whose "}" is still to come, each with its place in statements.
	open []int
}

func (b *blockBuilder) add(s Statement, opensBlock bool) {
	if opensBlock && s.Header().Keyword == "for" {
		b.open = append(b.open, len(b.statements))
	}
	b.statements = append(b.statements, s)
}

func (b *blockBuilder) close(brace diag.Span, diags *diag.List) {
	n := len(b.open)
	if n == 0 {
		// A for whose "{" is missing has had its error.
		if !b.afterBrokenFor() {
			diags.Errorf(brace, "this `}` closes nothing").Helpf("remove it; only a `for` block has braces")
		}
		return
	}
	at := b.open[n-1]
	b.open = b.open[:n-1]
	b.fill(at, len(b.statements), diags)
	head := b.statements[at].Header()
	head.Span = head.Span.To(brace)
}

func (b *blockBuilder) afterBrokenFor() bool {
	for at := len(b.statements) - 1; at >= 0; at-- {
		if _, broken := b.statements[at].(*Broken); broken && b.statements[at].Header().Keyword == "for" {
			b.fill(at, len(b.statements), new(diag.List))
			return true
		}
	}
	return false
}

// fill makes the statements after at, up to end, the body of the block at at.
// What cannot stand there is replaced by a *Broken with its names.
func (b *blockBuilder) fill(at, end int, diags *diag.List) {
	var body []Statement
	var names []string
	for _, s := range b.statements[at+1 : end] {
		switch s.(type) {
		case *Let, *Broken:
		case *For:
			diags.Errorf(keywordSpan(s), "`for` blocks do not nest").Helpf("give the lets a second index: `let b[t, i in item] = ...`")
			s = &Broken{*s.Header(), declared(s)}
		default:
			diags.Errorf(keywordSpan(s), "a `for` block holds only lets").Helpf("move this statement out of the block, and give it an index over the block's set")
			s = &Broken{*s.Header(), declared(s)}
		}
		body, names = append(body, s), append(names, declared(s)...)
	}
	if block, ok := b.statements[at].(*For); ok {
		block.Body = body
	} else {
		b.statements[at] = &Broken{*b.statements[at].Header(), names}
	}
	b.statements = append(b.statements[:at+1], b.statements[end:]...)
}

// finish ends each block that is still open after its last let.
func (b *blockBuilder) finish(diags *diag.List) []Statement {
	for i := len(b.open) - 1; i >= 0 && len(*diags) < maxErrors; i-- {
		at := b.open[i]
		end := at + 1
		for end < len(b.statements) && b.statements[end].Header().Keyword == "let" {
			end++
		}
		diags.Errorf(b.statements[at].Header().Span, "this `for` block is never closed").Helpf("add `}` after its last let")
		b.fill(at, end, diags)
	}
	return b.statements
}

func keywordSpan(s Statement) diag.Span {
	head := s.Header()
	return diag.Span{Start: head.Span.Start, End: head.Span.Start + len(head.Keyword)}
}

func declared(s Statement) []string {
	switch s := s.(type) {
	case *Broken:
		return s.Names
	case *For:
		var names []string
		for _, inner := range s.Body {
			names = append(names, declared(inner)...)
		}
		return names
	}
	if name := s.Header().Name; name != nil {
		return []string{name.Text}
	}
	return nil
}

package parser

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
)

// blockBuilder gathers statements, and moves those between a block's braces into it.
type blockBuilder struct {
	statements []Statement
	// open holds the heads whose "}" is still to come, each with its place in statements.
	open []int
}

func isBlock(s Statement) bool {
	return s.Header().Keyword == "for" || s.Header().Keyword == "recourse"
}

func (b *blockBuilder) add(s Statement, opensBlock bool) {
	if opensBlock && isBlock(s) {
		b.open = append(b.open, len(b.statements))
	}
	b.statements = append(b.statements, s)
}

func (b *blockBuilder) close(brace diag.Span, diags *diag.List) {
	n := len(b.open)
	if n == 0 {
		// A block whose "{" is missing has had its error.
		if !b.afterBrokenHead() {
			diags.Errorf(brace, "this `}` closes nothing").Helpf("remove it; only `for` and `recourse` blocks have braces")
		}
		return
	}
	at := b.open[n-1]
	b.open = b.open[:n-1]
	b.fill(at, len(b.statements), diags)
	head := b.statements[at].Header()
	head.Span = head.Span.To(brace)
}

func (b *blockBuilder) afterBrokenHead() bool {
	for at := len(b.statements) - 1; at >= 0; at-- {
		if _, broken := b.statements[at].(*Broken); broken && isBlock(b.statements[at]) {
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
		if !fits(s, b.statements[at].Header().Keyword, diags) {
			s = &Broken{*s.Header(), declared(s)}
		}
		body, names = append(body, s), append(names, declared(s)...)
	}
	switch block := b.statements[at].(type) {
	case *For:
		block.Body = body
	case *Recourse:
		block.Body = body
	default:
		b.statements[at] = &Broken{*block.Header(), append(declared(block), names...)}
	}
	b.statements = append(b.statements[:at+1], b.statements[end:]...)
}

// fits reports whether a statement may stand in a block with the given keyword, and gives the error if not.
func fits(s Statement, block string, diags *diag.List) bool {
	keyword, at := s.Header().Keyword, keywordSpan(s)
	switch _, broken := s.(*Broken); {
	case broken, keyword == "let", block == "recourse" && slices.Contains([]string{"var", "subject", "minimize", "maximize"}, keyword):
		return true
	case block == "for" && keyword == "for":
		diags.Errorf(at, "`for` blocks do not nest").Helpf("give the lets a second index: `let b[t, i in item] = ...`")
	case block == "for":
		diags.Errorf(at, "a `for` block holds only lets").Helpf("move this statement out of the block, and give it an index over the block's set")
	case keyword == "recourse":
		diags.Errorf(at, "`recourse` blocks do not nest").Helpf("a model has two stages: put all that is decided after the draws in one block, or in blocks side by side")
	case keyword == "for":
		diags.Errorf(at, "a `for` block cannot stand in a `recourse` block").Helpf("link the periods with rows: `subject to carry[t in week where t > 1]: stock[t] == stock[t - 1] + ...`")
	case keyword == "report":
		diags.Errorf(at, "a report cannot stand in a `recourse` block").Helpf("move it below the block, where it can read the block's vars inside `E[...]`")
	default:
		diags.Errorf(at, "a `recourse` block holds only vars, lets, constraints and its objective").Helpf("move this statement above the block")
	}
	return false
}

// finish ends each block that is still open after the last statement that is likely to be its own.
func (b *blockBuilder) finish(diags *diag.List) []Statement {
	for i := len(b.open) - 1; i >= 0 && len(*diags) < maxErrors; i-- {
		at := b.open[i]
		head, end, objectives := b.statements[at].Header(), at+1, 0
		for ; end < len(b.statements) && fits(b.statements[end], head.Keyword, new(diag.List)); end++ {
			if _, ok := b.statements[end].(*Objective); ok {
				objectives++
			}
			if objectives > 1 || head.Keyword == "for" && b.statements[end].Header().Keyword != "let" {
				break
			}
		}
		last := map[string]string{"for": "let", "recourse": "statement"}[head.Keyword]
		diags.Errorf(head.Span, "this `%s` block is never closed", head.Keyword).Helpf("add `}` after its last %s", last)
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
		return declaredIn(s.Body)
	case *Recourse:
		return append(declaredIn(s.Body), s.Name.Text)
	}
	if name := s.Header().Name; name != nil {
		return []string{name.Text}
	}
	return nil
}

func declaredIn(body []Statement) (names []string) {
	for _, s := range body {
		names = append(names, declared(s)...)
	}
	return names
}

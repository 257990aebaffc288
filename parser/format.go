package parser

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sqgc/sqgc/internal/diag"
)

const (
	lineWidth  = 120 // past which a table is wrapped
	indentStep = 2
)

// Format returns the model in the canonical layout, or nil and the syntax errors.
//
// Spacing, indentation, alignment and the shape of tables are fixed. Comments,
// single blank lines and the line breaks within a statement are the author's.
func Format(src *diag.Source) ([]byte, diag.List) {
	p := parser{src: src}
	if p.file(); p.diags.HasErrors() {
		return nil, p.diags
	}
	f := formatter{src: src, comments: p.comments}
	indent := 0
	for _, c := range p.chunks {
		if c[0].text == "}" {
			f.commentsBefore(c[0].span.Start, indent)
			c[0].afterBlank, indent = false, 0
		}
		f.statement(c, indent)
		if c.last().text == "{" {
			indent = indentStep
		}
	}
	f.commentsBefore(len(src.Content), 0)
	return render(f.lines), nil
}

type formatter struct {
	src      *diag.Source
	comments []token // those not yet written
	lines    []*line
}

func (f *formatter) current() *line { return f.lines[len(f.lines)-1] }

func (f *formatter) newLine(indent int, afterBlank bool) {
	f.lines = append(f.lines, &line{indent: indent, width: indent, afterBlank: afterBlank && len(f.lines) > 0})
}

// commentsBefore writes the comments that stand before offset, and reports whether there were any.
func (f *formatter) commentsBefore(offset, indent int) bool {
	found := false
	for ; len(f.comments) > 0 && f.comments[0].span.Start < offset; f.comments = f.comments[1:] {
		comment := f.comments[0]
		if comment.first || f.current().comment != "" {
			f.newLine(indent, comment.afterBlank)
		}
		f.current().comment, found = comment.text, true
	}
	return found
}

// piece is a token as it is written.
type piece struct {
	text   string
	spaced bool // a space separates it from the piece before
	end    int  // the statement's width up to here, were it all on one line
	// last is the last piece of the bracket or the plain value that starts here.
	last int
}

func (f *formatter) pieces(c chunk) []piece {
	pieces := make([]piece, len(c))
	var open []int
	width := 0
	for i, t := range c {
		p := piece{text: f.src.Text(t.span), spaced: i > 0 && spaced(c, i), last: i}
		if t.kind == kindNumber {
			p.text = wholeNumber(p.text)
		}
		if width += utf8.RuneCountInString(p.text); p.spaced {
			width++
		}
		p.end = width
		pieces[i] = p
		if t.opens() {
			open = append(open, i)
		} else if n := len(open); t.closes() {
			pieces[open[n-1]].last, open = i, open[:n-1]
		}
	}
	return pieces
}

// wholeNumber adds the zeros that ".5" and "5." leave out.
func wholeNumber(text string) string {
	before, after, found := strings.Cut(text, ".")
	if !found {
		return text
	}
	if before == "" {
		before = "0"
	}
	if after == "" || !isDigit(after[0]) {
		after = "0" + after
	}
	return before + "." + after
}

// spaced reports whether a space stands before token i of a line.
func spaced(c chunk, i int) bool {
	before, t := c[i-1], c[i]
	switch {
	case before.opens(), t.closes(), t.text == ",":
		return false
	case t.text == ":":
		return before.text == ","
	case t.text == "^", before.text == "^", t.text == "..", before.text == "..":
		return t.kind == kindKeyword && t.text != "inf" && t.text != "E"
	case t.opens() && (before.kind == kindName || before.text == "E"):
		return false
	case before.text == "-", before.text == "+":
		return c[i-2].endsValue()
	}
	return true
}

// bracket is an open bracket, or the statement itself.
type bracket struct {
	indent int // of the line that opens it
	// table marks a literal table or one of its rows, and wrapped one that spans lines.
	table, wrapped bool
}

func (f *formatter) statement(c chunk, indent int) {
	pieces := f.pieces(c)
	f.commentsBefore(c[0].span.Start, indent)
	f.newLine(indent, c[0].afterBlank)
	first := f.current()
	first.write(pieces[0])
	open := []bracket{{indent: indent}}
	for i := 1; i < len(c); i++ {
		t, inner := c[i], open[len(open)-1]
		startsItem := inner.table && !t.closes() && (c[i-1].text == "," || c[i-1].text == "[")
		breaks := t.line > c[i-1].line && t.text != ","
		switch {
		case t.closes() && inner.wrapped:
			breaks = true
			if !c[i-1].opens() {
				f.current().write(piece{text: ","})
			}
		case startsItem && inner.wrapped:
			breaks = breaks || c[i-1].text == "[" || t.text == "[" || !f.fits(pieces, i, itemEnd(c, pieces, i))
		}
		if f.commentsBefore(t.span.Start, inner.indent+indentStep) || breaks {
			if t.closes() {
				f.newLine(inner.indent, false)
			} else {
				f.newLine(inner.indent+indentStep, t.afterBlank)
			}
		}
		switch last := pieces[i].last; {
		case t.opens():
			table := t.text == "[" && (startsItem || c[i-1].text == "=" || c[i-1].text == "start" && c[i-1].kind == kindKeyword)
			wrapped := table && (c[last].line > t.line || !f.fits(pieces, i, last))
			open = append(open, bracket{f.current().indent, table, wrapped})
		case t.closes():
			open = open[:len(open)-1]
		case t.text == "=" && len(open) == 1 && first.equals == 0:
			first.equals = len(first.code)
		}
		f.current().write(pieces[i])
	}
	if f.current() == first {
		first.family = family(c)
	}
}

// fits reports whether pieces from to last, and a comma, fit on the current line.
func (f *formatter) fits(pieces []piece, from, last int) bool {
	return f.current().width+pieces[last].end-pieces[from-1].end < lineWidth
}

// itemEnd returns the last token of the table entry that starts at i.
func itemEnd(c chunk, pieces []piece, i int) int {
	for i = pieces[i].last; c[i+1].text != "," && !c[i+1].closes(); {
		i = pieces[i+1].last
	}
	return i
}

// family is equal for params whose tables are worth aligning: those declared alike but for the name.
func family(c chunk) string {
	equals := slices.IndexFunc(c, func(t token) bool { return t.text == "=" })
	if c[0].text != "param" || equals < 0 || c[equals+1].text != "[" {
		return ""
	}
	var key strings.Builder
	for _, t := range c[2 : equals+1] {
		key.WriteString(t.text + " ")
	}
	return key.String()
}

package parser

import (
	"errors"
	"io"

	"github.com/alecthomas/participle/v2/lexer"
)

// Kinds of token that only the grammar sees.
const (
	// kindInfix lets the grammar match any binary operator in one step.
	kindInfix = kindInvalid + 1 + iota
	// kindNumbers is a whole list of plain numbers. Tables are most of a large
	// file, and this keeps them away from the grammar's reflection.
	kindNumbers
)

// feed hands one statement's tokens to participle. In a token's Pos, Offset and
// Column carry the two ends of its span, and Line its place in the chunk.
type feed struct {
	chunk
	at int
}

// Symbols implements lexer.Definition.
func (*feed) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Name": kindName, "Number": kindNumber, "Label": kindLabel, "Infix": kindInfix, "Numbers": kindNumbers,
	}
}

// Lex implements lexer.Definition.
func (*feed) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, errors.ErrUnsupported }

// Next implements lexer.Lexer.
func (f *feed) Next() (lexer.Token, error) {
	at := f.at
	if at == len(f.chunk) {
		return lexer.EOFToken(lexer.Position{Line: at}), nil
	}
	t := f.chunk[at]
	if precedenceOf(t.text) != 0 {
		t.kind = kindInfix
	} else if end := f.endOfNumbers(at); end != 0 {
		t.kind, t.text, t.span, f.at = kindNumbers, "", t.span.To(f.chunk[end].span), end
	}
	f.at++
	return lexer.Token{Type: t.kind, Value: t.text, Pos: lexer.Position{Offset: t.span.Start, Column: t.span.End, Line: at}}, nil
}

// endOfNumbers returns the place of the "]" if a table of plain numbers opens at i, and 0 otherwise.
func (c chunk) endOfNumbers(i int) int {
	if i == 0 || c[i].text != "[" || c[i-1].endsValue() || c[i-1].text == "E" {
		return 0
	}
	for i++; i+1 < len(c); i += 2 {
		if c[i].text == "-" && i+2 < len(c) {
			i++
		}
		switch {
		case c[i].kind != kindNumber:
			return 0
		case c[i+1].text == "]":
			return i + 1
		case c[i+1].text != ",":
			return 0
		}
	}
	return 0
}

// numbers returns the entries of the table of plain numbers that opens at i.
func (c chunk) numbers(i int) []Expr {
	var items []Expr
	for ; c[i].text != "]"; i += 2 {
		first, sign := c[i+1], 1.0
		if first.text == "-" {
			i, sign = i+1, -1
		}
		value, _ := numberValue(c[i+1].text) // the scanner has checked it
		items = append(items, &Number{Node{first.span.To(c[i+1].span)}, sign * value})
	}
	return items
}

package parser

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"

	"github.com/sqgc/sqgc/internal/diag"
)

const (
	kindName lexer.TokenType = iota + 1
	kindKeyword
	kindNumber
	kindLabel
	kindSign
	kindComment
	kindInvalid // reported by the scanner
)

type token struct {
	kind lexer.TokenType
	text string
	span diag.Span
	line int
	// first is set when nothing stands before the token on its line, and
	// afterBlank when an empty line does.
	first, afterBlank bool
}

func statementKeywords() []string {
	return []string{"model", "set", "param", "var", "random", "let", "for", "extern",
		"minimize", "maximize", "subject", "report", "method"}
}

func isStatementKeyword(word string) bool { return slices.Contains(statementKeywords(), word) }

func isReserved(word string) bool {
	switch word {
	case "in", "where", "if", "then", "else", "and", "or", "not", "inf", "E":
		return true
	}
	return isStatementKeyword(word)
}

func (t token) opens() bool  { return t.text == "(" || t.text == "[" }
func (t token) closes() bool { return t.text == ")" || t.text == "]" }

// startsValue reports whether t can only be the start of an operand.
func (t token) startsValue() bool {
	return t.kind == kindName || t.kind == kindNumber || t.kind == kindLabel || t.opens() || t.text == "E" || t.text == "inf"
}

// endsValue reports whether an expression can end with t.
func (t token) endsValue() bool {
	return t.kind == kindName || t.kind == kindNumber || t.kind == kindLabel || t.closes() || t.text == "inf" || isWholeKind(t.text)
}

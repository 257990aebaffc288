package parser

import (
	"errors"
	"io"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// The grammar decides on one token and never backtracks. It accepts more than
// the language does wherever a later stage can give the better message.
type (
	statementRule struct {
		Model      *lexer.Token    `parser:"  'model' @Name"`
		Set        *setRule        `parser:"| 'set' @@"`
		Param      *paramRule      `parser:"| 'param' @@"`
		Var        *varRule        `parser:"| 'var' @@"`
		Random     *randomRule     `parser:"| 'random' @@"`
		Definition *definitionRule `parser:"| ('let' | 'report') @@"`
		For        *forRule        `parser:"| 'for' @@"`
		Extern     *externRule     `parser:"| 'extern' @@"`
		Objective  *exprRule       `parser:"| ('minimize' | 'maximize') @@"`
		Constraint *constraintRule `parser:"| 'subject' 'to' @@"`
		Method     *settingRule    `parser:"| 'method' @@"`
	}
	headRule struct {
		Name lexer.Token `parser:"@Name"`
		Dims *squareRule `parser:"@@?"`
	}
	setRule struct {
		Name  lexer.Token `parser:"@Name"`
		Value *exprRule   `parser:"('=' @@)?"`
	}
	paramRule struct {
		Head    headRule     `parser:"@@"`
		Domain  *primaryRule `parser:"('in' @@)?"`
		Default *exprRule    `parser:"('=' @@)?"`
	}
	varRule struct {
		Head   headRule     `parser:"@@"`
		Bounds *primaryRule `parser:"('in' @@)?"`
		Start  *exprRule    `parser:"('start' @@)?"`
	}
	randomRule struct {
		Head         headRule  `parser:"@@"`
		Distribution *exprRule `parser:"'~' @@"`
	}
	definitionRule struct {
		Head  headRule  `parser:"@@"`
		Value *exprRule `parser:"'=' @@"`
	}
	forRule struct {
		Name lexer.Token `parser:"@Name"`
		Set  *exprRule   `parser:"'in' @@ '{'"`
	}
	externRule struct {
		Name lexer.Token `parser:"@Name"`
		Args *roundRule  `parser:"@@"`
	}
	constraintRule struct {
		Head     headRule  `parser:"@@"`
		Relation *exprRule `parser:"':' @@"`
	}
	settingRule struct {
		Number  []lexer.Token `parser:"  @('-' Number | Number)"`
		Word    *lexer.Token  `parser:"| @Name"`
		Options []*optionRule `parser:"  ('(' (@@ (',' @@)*)? ')')?"`
		Tokens  []lexer.Token
	}
	optionRule struct {
		Left  *settingRule `parser:"@@"`
		Right *settingRule `parser:"('=' @@)?"`
	}

	// exprRule is flat; parser.expr gives the operators their precedence.
	exprRule struct {
		First *operandRule  `parser:"@@"`
		Rest  []*joinedRule `parser:"@@*"`
	}
	joinedRule struct {
		Operator lexer.Token  `parser:"@Infix"`
		Operand  *operandRule `parser:"@@"`
	}
	operandRule struct {
		Prefixes []lexer.Token `parser:"@(('-' | '+' | 'not')*)"`
		Primary  *primaryRule  `parser:"@@"`
	}
	primaryRule struct {
		Atom    *lexer.Token  `parser:"  @(Number | Label | 'inf')"`
		Name    *lexer.Token  `parser:"| @(Name | 'E')"`
		Args    *roundRule    `parser:"  @@?"`
		Indexes []*squareRule `parser:"  @@*"`
		Round   *roundRule    `parser:"| @@"`
		Numbers *numbersRule  `parser:"| @@"`
		List    *squareRule   `parser:"| @@"`
		If      *ifRule       `parser:"| @@"`
		Tokens  []lexer.Token
	}
	ifRule struct {
		Cond *exprRule `parser:"'if' @@"`
		Then *exprRule `parser:"'then' @@"`
		Else *exprRule `parser:"'else' @@"`
	}
	roundRule struct {
		Items  []*itemRule `parser:"'(' (@@ (',' @@)*)? ')'"`
		Tokens []lexer.Token
	}
	squareRule struct {
		Items  []*itemRule `parser:"'[' (@@ (',' @@)*)? ']'"`
		Tokens []lexer.Token
	}
	itemRule struct {
		Colon  *lexer.Token `parser:"  @':'"`
		Value  *exprRule    `parser:"| @@"`
		Domain *exprRule    `parser:"  ('in' @@)?"`
		Where  *exprRule    `parser:"  ('where' @@)?"`
	}
)

// numbersRule is a list of plain numbers. It is read without reflection, since
// tables are most of a large file.
type numbersRule struct{ items []Expr }

// Parse implements participle.Parseable.
func (n *numbersRule) Parse(tokens *lexer.PeekingLexer) error {
	ahead := *tokens
	for separator := "["; ahead.Next().Value == separator; separator = "," {
		first, sign := ahead.Next(), 1.0
		digits := first
		if first.Value == "-" {
			digits, sign = ahead.Next(), -1
		}
		if digits.Type != kindNumber {
			break
		}
		value, _ := numberValue(digits.Value) // the scanner has checked it
		n.items = append(n.items, &Number{Node{spanOf(*first).To(spanOf(*digits))}, sign * value})
		if ahead.Peek().Value == "]" {
			ahead.Next()
			*tokens = ahead
			return nil
		}
	}
	return participle.NextMatch
}

// kindInfix lets the grammar match any binary operator in one step.
const kindInfix = kindInvalid + 1

// tokenFeed hands one statement's tokens to participle. A token's Pos.Offset and
// Pos.Column carry the two ends of its span.
type tokenFeed struct{ rest chunk }

// Symbols implements lexer.Definition.
func (*tokenFeed) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{"EOF": lexer.EOF, "Name": kindName, "Number": kindNumber, "Label": kindLabel, "Infix": kindInfix}
}

// Lex implements lexer.Definition.
func (*tokenFeed) Lex(string, io.Reader) (lexer.Lexer, error) { return nil, errors.ErrUnsupported }

// Next implements lexer.Lexer.
func (f *tokenFeed) Next() (lexer.Token, error) {
	if len(f.rest) == 0 {
		return lexer.EOFToken(lexer.Position{Offset: -1}), nil
	}
	t := f.rest[0]
	f.rest = f.rest[1:]
	if precedenceOf(t.text) != 0 {
		t.kind = kindInfix
	}
	return lexer.Token{Type: t.kind, Value: t.text, Pos: lexer.Position{Offset: t.span.Start, Column: t.span.End}}, nil
}

var grammar = sync.OnceValue(func() *participle.Parser[statementRule] {
	return participle.MustBuild[statementRule](participle.Lexer(&tokenFeed{}), participle.UseLookahead(0))
})

package parser

import (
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
		Recourse   *headRule       `parser:"| 'recourse' @@ '{'"`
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
		Kind   *lexer.Token `parser:"@('integer' | 'binary')?"`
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
		Atom    *lexer.Token  `parser:"  @(Number | Label | Numbers | 'inf')"`
		Name    *lexer.Token  `parser:"| @(Name | 'E')"`
		Args    *roundRule    `parser:"  @@?"`
		Indexes []*squareRule `parser:"  @@*"`
		Round   *roundRule    `parser:"| @@"`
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

var grammar = sync.OnceValue(func() *participle.Parser[statementRule] {
	return participle.MustBuild[statementRule](participle.Lexer(&feed{}), participle.UseLookahead(0))
})

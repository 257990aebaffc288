package parser

import "github.com/alecthomas/participle/v2/lexer"

// Precedences, from loosest to tightest.
const (
	precedenceOr = iota + 1
	precedenceAnd
	precedenceNot
	precedenceComparison
	precedenceRange
	precedenceSum
	precedenceProduct
	precedenceSign
	precedencePower
)

// precedenceOf returns 0 for what is no binary operator. A lone "=" counts as
// a comparison, so that the checker can say what was meant.
func precedenceOf(text string) int {
	switch text {
	case "or":
		return precedenceOr
	case "and":
		return precedenceAnd
	case "<", "<=", ">", ">=", "==", "!=", "=":
		return precedenceComparison
	case "..":
		return precedenceRange
	case "+", "-":
		return precedenceSum
	case "*", "/":
		return precedenceProduct
	case "^":
		return precedencePower
	}
	return 0
}

func operatorOf(t lexer.Token) Operator { return Operator{Node{spanOf(t)}, t.Value} }

// climber builds a tree from a flat expression by precedence climbing.
type climber struct {
	*parser
	operand operandRule
	rest    []*joinedRule
	gaveUp  bool
}

// expr returns nil for a part that is absent.
func (p *parser) expr(r *exprRule) Expr {
	if r == nil {
		return nil
	}
	c := climber{parser: p, operand: *r.First, rest: r.Rest}
	tree := c.climb(precedenceOr)
	if c.gaveUp {
		return &Bad{Node{tree.At()}}
	}
	return tree
}

// climb reads operands while they are joined at least as tightly as loosest.
func (c *climber) climb(loosest int) Expr {
	left := c.prefixed()
	for c.nextPrecedence() >= loosest {
		level := c.nextPrecedence()
		chain := &Chain{Operands: []Expr{left}}
		for c.nextPrecedence() == level {
			chain.Operators = append(chain.Operators, operatorOf(c.rest[0].Operator))
			c.operand, c.rest = *c.rest[0].Operand, c.rest[1:]
			if level == precedencePower {
				chain.Operands = append(chain.Operands, c.nested(precedencePower))
			} else {
				chain.Operands = append(chain.Operands, c.climb(level+1))
			}
		}
		chain.Span = left.At().To(chain.Operands[len(chain.Operands)-1].At())
		left = chain
	}
	return left
}

func (c *climber) nextPrecedence() int {
	if len(c.rest) == 0 {
		return 0
	}
	return precedenceOf(c.rest[0].Operator.Value)
}

func (c *climber) prefixed() Expr {
	if len(c.operand.Prefixes) == 0 {
		return c.primary(c.operand.Primary)
	}
	operator := operatorOf(c.operand.Prefixes[0])
	c.operand.Prefixes = c.operand.Prefixes[1:]
	level := precedenceSign
	if operator.Text == "not" {
		level = precedenceNot
	}
	operand := c.nested(level)
	return &Unary{Node{operator.Span.To(operand.At())}, operator, operand}
}

// nested is climb for the operators that nest without brackets.
func (c *climber) nested(loosest int) Expr {
	if c.depth == maxNesting {
		node := nodeOf(c.operand.Primary.Tokens)
		c.tooDeep(node.Span)
		c.rest, c.gaveUp = nil, true
		return &Bad{node}
	}
	c.depth++
	defer func() { c.depth-- }()
	return c.climb(loosest)
}

package dsl

import (
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
	"github.com/sqgc/sqgc/parser"
)

// programme is a recourse block while it is checked.
type programme struct {
	*graph.Programme
	*lineariser
	entity *entity
	// later has the vars and the lets that read them, which follow the block's value among the model's symbols.
	later     []*graph.Symbol
	objective *parser.Objective
}

func (c *checker) recourse(s *parser.Recourse) {
	errors := len(c.diags)
	e := c.beginSymbol(&s.Head, graph.Recourse, "recourse block")
	p := &programme{Programme: &graph.Programme{Value: e.symbol}, lineariser: newLineariser(c), entity: e}
	e.symbol.Programme, e.symbol.Depends, e.holds.noisy = p.Programme, graph.OnChance, true
	inner := c.scope
	c.scope = scope{}
	c.declare(e)
	c.goals.uses = append(c.goals.uses, e) // it must be feasible, whoever reads it

	c.programme = p
	for _, statement := range s.Body {
		c.scope, c.user = inner, e
		c.blockStatement(statement)
	}
	c.programme = nil

	garbled := slices.ContainsFunc(s.Body, func(s parser.Statement) bool { _, broken := s.(*parser.Broken); return broken })
	switch {
	case garbled:
	case len(p.Vars) == 0:
		c.diags.Errorf(s.Name.Span, "the block `%s` has nothing to decide", s.Name.Text).
			Helpf("declare a var in it, or write a formula of the draws as a `let`")
	case p.objective == nil:
		c.diags.Errorf(s.Name.Span, "the block `%s` has no objective", s.Name.Text).
			Helpf("add `minimize ...` or `maximize ...` to it; `minimize 0` only asks that it be feasible")
	}
	if e.broken = e.broken || garbled || len(c.diags) > errors; !e.broken {
		for _, n := range p.Numbers() {
			e.symbol.Depends |= n.Depends
		}
	}
	c.model.Symbols = append(append(c.model.Symbols, e.symbol), p.later...)
}

func (c *checker) blockStatement(s parser.Statement) {
	switch s := s.(type) {
	case *parser.Var:
		c.response(s)
	case *parser.Let:
		c.blockLet(s)
	case *parser.Objective:
		c.blockObjective(s)
	case *parser.Constraint:
		c.blockConstraint(s)
	case *parser.Broken:
		c.excuse(s.Names...)
	}
}

// adopt declares a var or a let of the block, and puts the block's indexes before its own.
func (c *checker) adopt(e *entity, later bool) {
	p := c.programme
	e.symbol.Programme, e.broken = p.Programme, e.broken || p.entity.broken
	e.symbol.Indexes = slices.Concat(p.Value.Indexes, e.symbol.Indexes)
	if c.addSymbol(e); later {
		c.model.Symbols, p.later = c.model.Symbols[:len(c.model.Symbols)-1], append(p.later, e.symbol)
	}
}

// implied returns the positions that a reference to a symbol leaves out: those of the block, inside it.
func (c *checker) implied(e *entity, at diag.Span) (positions []value) {
	if p := c.programme; p != nil && e.symbol.Programme == p.Programme {
		for _, index := range p.Value.Indexes {
			positions = append(positions, position(index, at))
		}
	}
	return positions
}

// ownIndexes returns those that a reference to a symbol must give.
func (c *checker) ownIndexes(e *entity) []*graph.Index {
	return e.symbol.Indexes[len(c.implied(e, diag.Span{})):]
}

// mayRead reports whether the statement being checked may read a symbol, and gives the error if not.
func (c *checker) mayRead(e *entity, at diag.Span) bool {
	owner := e.symbol.Programme
	inside := c.programme != nil && owner == c.programme.Programme
	if owner == nil || e.symbol.Kind == graph.Recourse || inside || c.user.noun == "report" {
		return true
	}
	c.diags.Errorf(at, "`%s` belongs to the block `%s`, so outside it only a report can read it", e.name.Text, owner.Value.Name).
		Notef(e.name.Span, "it is declared here").
		Helpf("use the block's value, `%s`, and put what this should cost or obey into the block; or move a let above the block", owner.Value.Name)
	return false
}

func (c *checker) response(s *parser.Var) {
	p := c.programme
	e := c.beginSymbol(&s.Head, graph.Response, "var")
	defer c.adopt(e, true)
	e.symbol.Depends, e.holds.noisy = graph.OnDecision|graph.OnChance, true
	p.Vars, p.entity.uses = append(p.Vars, e.symbol), append(p.entity.uses, e)
	if s.Kind.Text != "" {
		c.diags.Errorf(s.Kind.Span, "a var of a block cannot be a whole number").Helpf("a block is a linear programme; remove `%s`, or decide the var outside the block", s.Kind.Text)
	}
	if s.Start != nil {
		c.diags.Errorf(s.Start.At(), "a var of a block takes no start").Helpf("remove it; each scenario is solved exactly")
	}
	switch bounds, ok := s.Bounds.(*parser.List); {
	case ok:
		c.intervalOf(e.symbol, bounds, func(end value) value {
			if end = c.plain(end); !end.bad() && p.reads(end.Node) {
				c.diags.Errorf(end.Span, "a bound cannot read a var of its block").Helpf("state it as a row of the block: `subject to name: ...`")
				return value{}
			}
			return end
		})
	case s.Bounds != nil && !isBad(s.Bounds):
		c.diags.Errorf(s.Bounds.At(), "a var of a block is continuous and lies in an interval").Helpf("write `in [low, high]`")
	}
}

func (c *checker) blockLet(s *parser.Let) {
	e := c.beginSymbol(&s.Head, graph.Let, "let")
	v := c.letValue(e, s.Value)
	later := !v.bad() && c.programme.reads(v.Node)
	if later {
		v = c.plain(v)
	}
	if e.broken = e.broken || v.bad(); !v.bad() {
		e.symbol.Formula, e.symbol.Depends, e.holds = v.Node, v.Depends, v.traits
	}
	c.adopt(e, later)
}

// plain returns v if a programme may read it.
func (c *checker) plain(v value) value {
	if v.depends(graph.OnStatistic) {
		c.blame(v, graph.OnStatistic, "a block is solved within one scenario").Helpf("take statistics outside the block, of its value or in reports")
		return value{}
	}
	var block, call *graph.Node
	graph.Walk(func(n *graph.Node) bool {
		if n.Op == graph.Call {
			call = n
		}
		return true
	}, v.Node)
	graph.WalkThrough(func(n *graph.Node) bool {
		if n.Symbol != nil && n.Symbol.Kind == graph.Recourse {
			block = n
		}
		return block == nil && (n.Symbol == nil || n.Symbol.Kind != graph.Response)
	}, v.Node)
	switch {
	case block != nil:
		c.diags.Errorf(block.Span, "the value of `%s` cannot be read by a block", block.Symbol.Name).
			Helpf("a model has two stages: merge the blocks, or combine their values outside them")
	case call != nil:
		c.diags.Errorf(call.Span, "an extern cannot be called here, since a programme may read a term several times").
			Helpf("name its result with a `let` of its own")
	default:
		return v
	}
	return value{}
}

func (c *checker) blockObjective(s *parser.Objective) {
	p := c.programme
	if p.objective != nil {
		c.diags.Errorf(s.Span, "a block has exactly one objective").Notef(p.objective.Span, "the first is here").
			Helpf("weigh them in one sum, or close the block with `}` before the model's own")
		return
	}
	p.objective, p.Maximize, p.Objective.Span = s, s.Keyword == "maximize", s.Span
	if v := c.plain(c.number(s.Value)); !v.bad() {
		p.linearise(&p.Objective, v.Node)
	}
}

func (c *checker) blockConstraint(s *parser.Constraint) {
	p := c.programme
	c.declare(c.begin(s.Name, "constraint"))
	c.user = p.entity
	domain := c.rows(&s.Head)
	relations := []parser.Expr{s.Relation}
	if chain, ok := unwrap(s.Relation).(*parser.Chain); ok && len(chain.Operators) == 2 &&
		chain.Operators[0].Text == chain.Operators[1].Text && slices.Contains([]string{"<=", ">="}, chain.Operators[0].Text) {
		relations = []parser.Expr{
			&parser.Chain{Node: chain.Node, Operands: chain.Operands[:2], Operators: chain.Operators[:1]},
			&parser.Chain{Node: chain.Node, Operands: chain.Operands[1:], Operators: chain.Operators[1:]},
		}
	}
	for _, source := range relations {
		row := graph.Row{Name: s.Name.Text, Domain: domain, Span: s.Span}
		relation := c.relation(source, &row.Sense)
		if relation == nil {
			return
		}
		left, right := c.sides(relation.Operands[0], relation.Operands[1])
		v := c.plain(combine(graph.Node{Op: graph.Sub, Span: relation.Span}, left, right))
		if v.bad() || slices.Contains(domain.Indexes, nil) || !p.linearise(&row, v.Node) {
			return
		}
		p.Rows = append(p.Rows, row)
	}
}

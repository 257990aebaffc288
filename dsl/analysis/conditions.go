package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// scope is the loops and guards under which a claim is reached, innermost first.
type scope struct {
	domain *graph.Domain
	guard  *graph.Node
	truth  bool
	outer  *scope
}

// conditions lists a proof's claims as closed expressions that a solver can evaluate on its data.
func (a *analyzer) conditions(root *proof) []graph.Condition {
	type visit struct {
		proof *proof
		scope *scope
	}
	var list []graph.Condition
	seen, scopes, written := map[visit]bool{}, map[scope]*scope{}, map[string]bool{}
	var walk func(*proof, *scope)
	walk = func(p *proof, in *scope) {
		if p.closed {
			in = nil
		}
		if seen[visit{p, in}] {
			return
		}
		seen[visit{p, in}] = true
		if p.domain != nil || p.guard != nil {
			inner := scope{p.domain, p.guard, p.truth, in}
			if scopes[inner] == nil {
				scopes[inner] = &inner
			}
			in = scopes[inner]
		}
		if p.claim != nil {
			condition := a.condition(p.claim, in)
			if text := condition.Holds.String(); !written[text] {
				written[text] = true
				list = append(list, condition)
			}
		}
		for _, part := range p.parts {
			walk(part, in)
		}
	}
	if root != nil {
		walk(root, nil)
	}
	return list
}

func (a *analyzer) condition(c *claim, in *scope) graph.Condition {
	if c.matrix != nil {
		return semidefinite(c.matrix)
	}
	value, rows := a.everyRow(c.value)
	holds, text := comparison(value, c.sign)
	// Failures are counted, not successes, so that NaN fails.
	plain := apply(graph.If, holds, number(0), number(1))
	failures := countOver(rows, plain)
	for ; in != nil; in = in.outer {
		if in.domain != nil {
			failures = countOver(in.domain, failures)
			continue
		}
		if guard := possible(in.guard, in.truth); guard != nil {
			failures = apply(graph.If, guard, failures, number(0))
		}
		if !isData(in.guard) && !in.outer.hasRandomGuard() {
			failures = clampSubscripts(failures)
		}
	}
	if failures != plain {
		holds = apply(graph.Equal, failures, number(0))
	}
	return graph.Condition{Holds: holds, Text: text, Draw: c.draw, Span: c.span}
}

func (s *scope) hasRandomGuard() bool {
	return s != nil && (s.guard != nil && !isData(s.guard) || s.outer.hasRandomGuard())
}

// everyRow replaces each choice in a tabular value by a loop over the rows that it picks from.
func (a *analyzer) everyRow(n *graph.Node) (*graph.Node, *graph.Domain) {
	rows, indexes := &graph.Domain{}, map[*graph.Node]*graph.Index{}
	return graph.Rewrite(n, func(n *graph.Node) *graph.Node {
		if !isChoice(n) {
			return n
		}
		choice := a.canonical(n)
		if indexes[choice] == nil {
			indexes[choice] = &graph.Index{Name: n.Symbol.Name, Set: n.Symbol.Member}
			rows.Indexes = append(rows.Indexes, indexes[choice])
		}
		return position(indexes[choice])
	}), rows
}

func comparison(value *graph.Node, s sign) (holds *graph.Node, text string) {
	limit := number(0)
	if value.Op == graph.Sub && value.Args[1].Op == graph.Const {
		value, limit = value.Args[0], value.Args[1]
	}
	op := [...]graph.Op{graph.LessEq, graph.LessEq, graph.Less, graph.Less, graph.NotEqual}[s]
	holds = apply(op, limit, value)
	if s.below() {
		holds = apply(op, value, limit)
	}
	left := value.String()
	if value.Op == graph.If {
		left = "(" + left + ")"
	}
	return holds, left + [...]string{" >= ", " <= ", " > ", " < ", " != "}[s] + withoutRoundoff(limit).String()
}

func withoutRoundoff(limit *graph.Node) *graph.Node {
	if isNumber(limit, 1+roundoff) || isNumber(limit, 1-roundoff) {
		return number(1)
	}
	return limit
}

// countOver sums failures over a domain, leaving out the loops that cannot matter.
func countOver(d *graph.Domain, failures *graph.Node) *graph.Node {
	if len(d.Operands()) > 0 {
		return sum(d, failures)
	}
	read := slices.DeleteFunc(slices.Clone(d.Indexes), func(i *graph.Index) bool { return !graph.Mentions(failures, i) })
	if len(read) == 0 {
		return failures
	}
	return sum(&graph.Domain{Indexes: read}, failures)
}

// possible returns what the data must meet for a condition to have the given truth, or nil if it always can.
func possible(condition *graph.Node, truth bool) *graph.Node {
	switch {
	case isData(condition) && truth:
		return condition
	case isData(condition):
		return apply(graph.Not, condition)
	case condition.Op == graph.Not:
		return possible(condition.Args[0], !truth)
	case condition.Op != graph.And && condition.Op != graph.Or:
		return nil
	}
	first, second := possible(condition.Args[0], truth), possible(condition.Args[1], truth)
	switch both := (condition.Op == graph.And) == truth; {
	case first != nil && second != nil && both:
		return apply(graph.And, first, second)
	case first != nil && second != nil:
		return apply(graph.Or, first, second)
	case both && first != nil:
		return first
	case both:
		return second
	}
	return nil
}

// clampSubscripts keeps reads in range where the guard that did so cannot be evaluated on the data alone.
func clampSubscripts(n *graph.Node) *graph.Node {
	return graph.Rewrite(n, func(n *graph.Node) *graph.Node {
		if n.Op != graph.Ref {
			return n
		}
		args := slices.Clone(n.Args)
		for k, arg := range args {
			if set := n.Symbol.Indexes[k].Set; !inRange(arg, set) {
				size := &graph.Node{Op: graph.Count, Set: set}
				args[k] = apply(graph.Max, number(1), apply(graph.Min, apply(graph.Floor, arg), size))
			}
		}
		return ref(n.Symbol, args...)
	})
}

// semidefinite states that a matrix is positive semidefinite. The expression tests that its symmetric part is
// diagonally dominant, which is enough and is all that an expression can test.
func semidefinite(matrix *graph.Symbol) graph.Condition {
	set := matrix.Indexes[0].Set
	row, column := &graph.Index{Name: "i", Set: set}, &graph.Index{Name: "j", Set: set}
	i, j := position(row), position(column)
	others := sum(&graph.Domain{Indexes: []*graph.Index{column}, Where: apply(graph.NotEqual, i, j)},
		apply(graph.Abs, apply(graph.Add, ref(matrix, i, j), ref(matrix, j, i))))
	dominant := apply(graph.LessEq, others, apply(graph.Mul, number(2), ref(matrix, i, i)))
	failures := sum(&graph.Domain{Indexes: []*graph.Index{row}}, apply(graph.If, dominant, number(0), number(1)))
	return graph.Condition{
		Holds: apply(graph.Equal, failures, number(0)), Semidefinite: matrix,
		Text: matrix.Name + " is positive semidefinite",
	}
}

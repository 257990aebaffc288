package ir

import "maps"

// rename returns a copy of some statements with other variables. It leaves out the blocks that they reserve.
func rename(body []*Stmt, with map[*Var]*Var) (copies []*Stmt) {
	uses := map[*Var]*Expr{}
	for old, v := range with {
		uses[old] = v.Use()
	}
	for _, s := range body {
		if s.Action == Reserve {
			continue
		}
		c := *s
		for _, v := range []**Var{&c.Var, &c.Writes} {
			if with[*v] != nil {
				*v = with[*v]
			}
		}
		c.Target, c.X, c.Body, c.Else = replace(s.Target, uses), replace(s.X, uses), rename(s.Body, with), rename(s.Else, with)
		copies = append(copies, &c)
	}
	return copies
}

// withFieldsAtHand reads the numbers and tables of a loop's body before it, which Go would do in every turn.
func withFieldsAtHand(loop *Stmt) (all []*Stmt) {
	locals := map[*Field]*Var{}
	loop.Body = rename(loop.Body, nil) // expressions may be shared
	Visit(loop.Body, func(s *Stmt) {
		for _, root := range []*Expr{s.Target, s.X} {
			root.Visit(func(e *Expr) {
				if f := e.Field; e.Kind == Member && (f.Type == Int || f.Type == Float || f.Type == Floats) {
					if locals[f] == nil {
						locals[f] = &Var{Hint: f.Hint}
						all = append(all, locals[f].define(f.Use()))
					}
					*e = *locals[f].Use()
				}
			})
		}
	})
	return append(all, loop)
}

// samePlace reports whether two expressions are one element of a table, however their indexes are spelled.
func (e *Expr) samePlace(other *Expr) bool {
	return e.table() != nil && e.table() == other.table() && maps.Equal(e.Args[0].Args[1].terms(), other.Args[0].Args[1].terms())
}

// term is a variable, a field, an expression that equals no other, or with none of these 1.
type term struct {
	variable *Var
	field    *Field
	opaque   *Expr
}

// terms returns an int expression as a sum, with the coefficient of each term.
func (e *Expr) terms() map[term]int {
	sum := map[term]int{}
	switch {
	case e.Kind == Integer:
		sum[term{}] = int(e.Value)
	case e.Kind == Local || e.Kind == Member:
		sum[term{variable: e.Var, field: e.Field}] = 1
	case e.Kind == Binary && (e.Text == "+" || e.Text == "-"):
		sum = e.Args[0].terms()
		for f, c := range e.Args[1].terms() {
			sum[f] += map[string]int{"+": c, "-": -c}[e.Text]
		}
	default:
		sum[term{opaque: e}] = 1
	}
	maps.DeleteFunc(sum, func(_ term, c int) bool { return c == 0 })
	return sum
}

package stage

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// grouper turns a search such as sum(a in arc where head[a] == v, ...) into a loop over a list that load makes,
// so that the cost follows the arcs and not the arcs times the nodes.
type grouper struct {
	*stager
	done  map[*expr.Expr]*expr.Expr
	lists map[listKey]*expr.Array
	// members has the variable that stands for all those over a set, which lets searches share a list.
	members map[*graph.Set]*expr.Var
}

type listKey struct {
	key *expr.Expr
	by  *graph.Set
}

func (s *stager) group() {
	g := &grouper{s, map[*expr.Expr]*expr.Expr{}, map[listKey]*expr.Array{}, map[*graph.Set]*expr.Var{}}
	s.eachValue(func(_ *Definition, e **expr.Expr, _ bool) { *e = g.rewrite(*e) })
	for _, f := range s.Functions() {
		for k, c := range f.Convex {
			f.Convex[k].Holds = g.rewrite(c.Holds)
		}
	}
	for _, d := range s.Derived {
		if d.Array.Storage == expr.Data {
			d.Value = g.rewrite(d.Value)
		}
	}
}

func (g *grouper) rewrite(e *expr.Expr) *expr.Expr {
	if !e.Is(expr.Looped) {
		return e
	}
	if g.done[e] == nil {
		done := g.b.Map(e, func(_ int, arg *expr.Expr) *expr.Expr { return g.rewrite(arg) })
		if done.Op.IsReduction() && done.Var.Set != nil {
			done = g.narrow(done)
		}
		if name := g.Names[e]; name != "" {
			g.Names[done] = name
		}
		g.done[e] = done
	}
	return g.done[e]
}

// narrow returns a reduction over only those members whose key matches, if its guard demands that.
func (g *grouper) narrow(e *expr.Expr) *expr.Expr {
	body := e.Args[0]
	if body.Op != expr.Branch || !body.Args[2].Equals(Neutral(e.Op)) {
		return e
	}
	parts := conjuncts(body.Args[0])
	for k, part := range parts {
		if part.Op != graph.Equal || part.Is(expr.Unsafe|expr.Looped) {
			continue
		}
		for side, key := range part.Args {
			position := part.Args[1-side]
			by := position.Member()
			if by == nil || position.Reads(e.Var) || len(key.Free) != 1 || !key.Reads(e.Var) {
				continue
			}
			rest := g.b.All(append(parts[:k:k], parts[k+1:]...)...)
			among := g.b.Ref(g.list(e.Var, key, by), position)
			return g.b.Over(e.Op, expr.Frame{Var: e.Var, Among: among}, g.b.If(rest, body.Args[1], body.Args[2]))
		}
	}
	return e
}

func conjuncts(cond *expr.Expr) []*expr.Expr {
	if cond.Op == graph.And {
		return append(conjuncts(cond.Args[0]), conjuncts(cond.Args[1])...)
	}
	return []*expr.Expr{cond}
}

// list returns the array that has, for each position in a set, the members whose key it is.
func (g *grouper) list(member *expr.Var, key *expr.Expr, by *graph.Set) *expr.Array {
	if g.members[member.Set] == nil {
		g.members[member.Set] = member
	}
	common := g.members[member.Set]
	key = g.b.Substitute(key, map[*expr.Expr]*expr.Expr{g.b.Position(member): g.b.Position(common)})
	if g.lists[listKey{key, by}] == nil {
		array := &expr.Array{Name: member.Set.Name + "_by_" + by.Name, Storage: expr.Groups, Axes: []*expr.Var{{Set: by}}}
		if key.Op == graph.Ref {
			array.Name = member.Set.Name + "_by_" + key.Array.Name
		}
		g.lists[listKey{key, by}] = array
		g.Groups = append(g.Groups, &Definition{Array: array, Value: g.b.Over(expr.Row, expr.Frame{Var: common}, key)})
	}
	return g.lists[listKey{key, by}]
}

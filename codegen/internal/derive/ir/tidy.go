package ir

import "slices"

// prune keeps the statements that have an effect, and those that they need.
func prune(body []*Stmt) []*Stmt {
	parent := map[*Stmt]*Stmt{}
	writers := map[*Var][]*Stmt{}
	var work []*Stmt
	Visit(body, func(s *Stmt) {
		for _, child := range slices.Concat(s.Body, s.Else) {
			parent[child] = s
		}
		switch {
		case s.Writes != nil:
			writers[s.Writes] = append(writers[s.Writes], s)
		case s.Action != If && s.Action != Comment && !s.isLoop():
			work = append(work, s)
		}
	})
	live, read := map[*Stmt]bool{}, map[*Var]bool{}
	for len(work) > 0 {
		s := work[len(work)-1]
		work = work[:len(work)-1]
		if s == nil || live[s] {
			continue
		}
		live[s] = true
		work = append(work, parent[s])
		s.Reads(func(v *Var) {
			read[v] = true
			work = append(work, writers[v]...)
			delete(writers, v)
		})
	}
	var sweep func([]*Stmt) []*Stmt
	sweep = func(body []*Stmt) (kept []*Stmt) {
		var heading *Stmt
		for _, s := range body {
			if s.Action == Comment {
				heading = s
			}
			if !live[s] {
				continue
			}
			if heading != nil {
				kept, heading = append(kept, heading), nil
			}
			s.Body, s.Else = sweep(s.Body), sweep(s.Else)
			if s.isLoop() && s.Action != Through && !read[s.Var] {
				s.Action, s.Var = Each, nil
			}
			if s.Action == Define {
				s.dropUnread(read)
			}
			kept = append(kept, s)
		}
		return kept
	}
	return sweep(body)
}

// dropUnread blanks the results of a definition that nothing reads. If that is all, the call is kept for its effect.
func (s *Stmt) dropUnread(read map[*Var]bool) {
	switch first, second := read[s.Var], read[s.Second]; {
	case !first && !second:
		s.Action = Do
	case !first:
		s.Var.Hint = Blank
	case !second && s.Second != nil:
		s.Second.Hint = Blank
	}
}

// Blank is the hint of a result that has no name. No model can spell it.
const Blank = "(blank)"

// inlineLimit bounds the size of an expression that moves into another, which keeps lines short.
const inlineLimit = 20

// inline moves each unnamed value that is read once, in the same loop, to where it is read. A fold stays, since its
// blocks may change.
func inline(body []*Stmt) []*Stmt {
	type usage struct {
		count int
		loop  *Stmt
	}
	uses := map[*Var]usage{}
	var count func(body []*Stmt, loop *Stmt)
	count = func(body []*Stmt, loop *Stmt) {
		for _, s := range body {
			inner := loop
			if s.isLoop() {
				inner = s
			}
			reader := loop
			if s.Action == Through {
				reader = s // its end is read on every turn
			}
			s.Reads(func(v *Var) { uses[v] = usage{uses[v].count + 1, reader} })
			count(s.Body, inner)
			count(s.Else, inner)
		}
	}
	count(body, nil)

	moved := map[*Var]*Expr{}
	var rewrite func(body []*Stmt, loop *Stmt) []*Stmt
	rewrite = func(body []*Stmt, loop *Stmt) (kept []*Stmt) {
		for _, s := range body {
			s.Target, s.X = replace(s.Target, moved), replace(s.X, moved)
			if s.Action == Define && s.Writes != nil && !s.Var.Named && !s.Var.Pinned && s.vector() == nil && uses[s.Var] == (usage{1, loop}) && s.X.size() <= inlineLimit {
				moved[s.Var] = s.X
				continue
			}
			inner := loop
			if s.isLoop() {
				inner = s
			}
			s.Body, s.Else = rewrite(s.Body, inner), rewrite(s.Else, inner)
			kept = append(kept, s)
		}
		return kept
	}
	return rewrite(body, nil)
}

func replace(e *Expr, with map[*Var]*Expr) *Expr {
	switch {
	case e == nil:
		return nil
	case e.Kind == Local && with[e.Var] != nil:
		return with[e.Var]
	}
	changed := *e
	changed.Args = nil
	for _, arg := range e.Args {
		changed.Args = append(changed.Args, replace(arg, with))
	}
	return &changed
}

func (e *Expr) size() (n int) {
	e.Visit(func(*Expr) { n++ })
	return n
}

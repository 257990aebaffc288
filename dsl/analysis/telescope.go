package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// mostTelescoped bounds the terms of one telescoped sum, with those of the sums within its terms.
const mostTelescoped = 400

// telescope proves a sum over time convex by summation by parts. With lost sales, a shortage is
// left[t] - left[t - 1] plus affine terms: not convex, but each left[t] is, and in the sum its coefficients add up to
// hold + lost[t] - lost[t + 1].
type telescope struct {
	*analyzer
	room   *int
	random bool // a mean is then in other scenarios than the terms beside it
	uses   []use
	proofs []*proof
}

// frame is a loop or a guard.
type frame struct {
	index *graph.Index
	guard *graph.Node
}

// use is a multiple of a hinge, summed within frames, outermost first.
type use struct {
	member
	frames      []frame
	coefficient *graph.Node
}

func inFrames(frames []frame, p *proof) *proof {
	for _, f := range slices.Backward(frames) {
		if f.index != nil {
			p = over(&graph.Domain{Indexes: []*graph.Index{f.index}}, p)
		} else {
			p = when(f.guard, true, p)
		}
	}
	return p
}

// orTelescoped improves on a proof that is in doubt, for a function that reads a recursion.
func (a *analyzer) orTelescoped(p *proof, n *graph.Node, c curvature) *proof {
	if p.credible() || c > concave || !a.stateful.of(n) {
		return p
	}
	if c == concave {
		n = apply(graph.Neg, n)
	}
	return either(p, a.curvatures.prove(n, convexByParts))
}

// telescoped proves that n is convex.
func (a *analyzer) telescoped(n *graph.Node, whole bool, room *int) *proof {
	t := &telescope{analyzer: a, room: room, random: isRandom(n)}
	if t.gather(n, term{weight: 1}, nil, whole); *room < 0 {
		return isNot(n, convex)
	}
	for len(t.uses) > 0 {
		var alike []use
		first := t.uses[0].family
		t.uses = slices.DeleteFunc(t.uses, func(u use) bool {
			if u.family == first {
				alike = append(alike, u)
			}
			return u.family == first
		})
		t.proofs = append(t.proofs, a.coefficientsRise(alike))
	}
	return all(t.proofs...)
}

func (t *telescope) gather(n *graph.Node, outer term, frames []frame, whole bool) {
	b := t.newBends(whole)
	b.add(n, outer)
	terms, ok := b.result()
	if *t.room -= len(terms); !ok {
		*t.room = -1
	}
	for _, part := range terms {
		if *t.room < 0 {
			return
		}
		frames := slices.Clip(frames)
		for _, guard := range part.guards {
			frames = append(frames, frame{guard: guard})
		}
		n, scale := part.atom, term{weight: part.weight, factors: part.factors}
		switch opened := !whole || t.stateful.of(n); {
		case b.members[n] != nil:
			t.uses = append(t.uses, use{*b.members[n], frames, scale.unguarded()})
			t.proofs = append(t.proofs, inFrames(frames, t.telescoped(n.Args[0], whole, t.room)))
		case n.Op == graph.Ref && t.hinges[n.Symbol] != nil:
			m := member{family: t.hinges[n.Symbol].family}
			for _, subscript := range t.hinges[n.Symbol].subscripts {
				m.subscripts = append(m.subscripts, writtenAt(subscript, n.Symbol.Indexes, n.Args))
			}
			t.uses = append(t.uses, use{m, frames, scale.unguarded()})
			t.proofs = append(t.proofs, t.curvatures.through(n.Symbol, convexByParts))
		case t.isBentState(n) && every(n.Args, isData) && t.unrolled(n.Symbol) != nil:
			t.gather(writtenAt(t.unrolled(n.Symbol), n.Symbol.Indexes, n.Args), scale, frames, false)
		case opened && n.Op == graph.Mean && !t.random:
			t.gather(n.Args[0], scale, frames, whole)
		case opened && n.Op == graph.Sum:
			d, body := b.afresh(n)
			for _, index := range d.Indexes {
				frames = append(frames, frame{index: index})
			}
			if d.Where != nil {
				frames = append(frames, frame{guard: d.Where})
			}
			t.gather(body, scale, frames, whole)
		default:
			t.proofs = append(t.proofs, inFrames(frames, t.scaled(n, t.signed(scale.unguarded()), convex, func(c curvature) *proof { return t.core(n, c) })))
		}
	}
}

// core proves a term that is no hinge. The sums within a rising function of the same curvature may telescope too.
func (t *telescope) core(n *graph.Node, c curvature) *proof {
	p, args := t.curvatures.prove(n, c), n.Args
	switch {
	case p.credible() || !t.stateful.of(n):
		return p
	case c == convex && n.Op == graph.CVaR && !moves(n.Args[1]):
		args = args[:1]
	case c == convex && (n.Op == graph.Max || n.Op == graph.Exp):
	case c == concave && (n.Op == graph.Min || n.Op == graph.Log || n.Op == graph.Log1p || n.Op == graph.Sqrt):
	default:
		return p
	}
	var proofs []*proof
	for _, arg := range args {
		if c == concave {
			arg = apply(graph.Neg, arg)
		}
		proofs = append(proofs, t.telescoped(arg, true, t.room))
	}
	return either(p, all(proofs...))
}

// coefficientsRise proves, for each member of one family, that the coefficients of its uses add up to at least 0.
func (a *analyzer) coefficientsRise(uses []use) *proof {
	d, named := &graph.Domain{}, make([]*graph.Index, len(uses[0].subscripts))
	for k, an := range uses[0].family.anchors {
		// A subscript that all uses share tells no two members apart.
		if slices.ContainsFunc(uses, func(u use) bool {
			return !a.same(u.subscripts[k], uses[0].subscripts[k]) || u.loopsOver(u.subscripts[k])
		}) {
			named[k] = &graph.Index{Name: an.index.Name, Set: an.set()}
			if base, _ := splitShift(uses[0].subscripts[k]); base.Op == graph.Position && !uses[0].loopsOver(base) {
				named[k].Name = base.Index.Name + "2" // the condition reads both
			}
			d.Indexes = append(d.Indexes, named[k])
		}
	}
	total := number(0)
	for _, u := range uses {
		total = plus(total, u.coefficientAt(named))
	}
	return over(d, a.signs.prove(a.simplified(total), nonnegative))
}

func (u use) loopsOver(n *graph.Node) bool {
	return slices.ContainsFunc(u.frames, func(f frame) bool { return f.index != nil && graph.Mentions(n, f.index) })
}

// coefficientAt returns all that a use adds to the coefficient of the member whose subscripts are the named indexes.
// A loop that a subscript runs along is solved for, and not searched.
func (u use) coefficientAt(named []*graph.Index) *graph.Node {
	value, solved := u.coefficient, map[*graph.Index]*graph.Node{}
	for k, index := range named {
		switch base, shift := splitShift(u.subscripts[k]); {
		case index == nil:
		case base.Op == graph.Position && u.loopsOver(base) && solved[base.Index] == nil:
			solved[base.Index] = shifted(position(index), -shift)
		default:
			value = guarded([]*graph.Node{apply(graph.Equal, position(index), u.subscripts[k])}, value)
		}
	}
	for _, f := range slices.Backward(u.frames) {
		switch at := solved[f.index]; {
		case f.index == nil:
			value = guarded([]*graph.Node{f.guard}, value)
		case at == nil:
			value = sum(&graph.Domain{Indexes: []*graph.Index{f.index}}, value)
		default:
			value = guarded(takes(f.index, at), writtenAt(value, []*graph.Index{f.index}, []*graph.Node{at}))
		}
	}
	return value
}

// takes returns the guards under which a loop takes a whole number.
func takes(loop *graph.Index, at *graph.Node) []*graph.Node {
	from, to := loop.From, loop.To
	if loop.Set != nil {
		from, to = number(1), &graph.Node{Op: graph.Count, Set: loop.Set}
	}
	guards := []*graph.Node{apply(graph.LessEq, from, at)}
	if base, shift := splitShift(at); shift > 0 || to.Op != graph.Count || to.Set != base.Index.Set {
		guards = append(guards, apply(graph.LessEq, at, to))
	}
	return guards
}

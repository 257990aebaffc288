package integrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// mostLoadings bounds the table that gives a recursion's weight on each draw. A set that the data sizes may be
// any size, so it is too large.
const mostLoadings = 1 << 22

// variance returns nil where there is no formula, as do the other functions here.
func (p *pass) variance(n node) node {
	v := p.covariance(n, n)
	// A quadratic form that is singular can round to just below zero.
	if v != nil && !p.nonnegative(v) {
		return p.op(graph.Nonnegative, v)
	}
	return v
}

func (p *pass) covariance(x, y node) node {
	if p.independent(x, y) {
		return p.number(0)
	}
	k := [2]node{x, y}
	c, known := p.covariances[k]
	if known {
		return c
	}
	p.covariances[k] = nil // a rule that comes back here has failed
	first, second := p.expand(x).terms, p.expand(y).terms
	if c = p.ofTerms(first, second); c == nil && p.linear(x) && p.linear(y) {
		if first, second = p.loaded(first), p.loaded(second); first != nil && second != nil {
			c = p.ofTerms(first, second)
		}
	}
	p.covariances[k] = c
	return c
}

// ofTerms returns the covariance of two sums of terms. Those that are linear in one draw are taken together.
func (p *pass) ofTerms(first, second []term) node {
	total := p.number(0)
	var together []*graph.Symbol
	for i, t := range first {
		for j, u := range second {
			c := p.number(0)
			switch draw := t.atom.Symbol; {
			case !rootDraw(t.atom) || !rootDraw(u.atom) || draw != u.atom.Symbol:
				if same := slices.EqualFunc(first, second, term.equals); !same || i == j {
					c = p.ofPair(t, u)
				} else if i < j {
					c = p.twice(p.ofPair(t, u))
				}
			case !slices.Contains(together, draw):
				together = append(together, draw)
				c = p.inDraw(draw, termsIn(first, draw), termsIn(second, draw))
			}
			if c == nil {
				return nil
			}
			total = p.add(total, c)
		}
	}
	return total
}

func (p *pass) twice(n node) node {
	if n == nil {
		return nil
	}
	return p.mul(p.number(2), n)
}

func (t term) equals(u term) bool {
	return t.atom == u.atom && t.weight == u.weight && slices.Equal(t.frames, u.frames)
}

func termsIn(terms []term, draw *graph.Symbol) []term {
	return slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return !rootDraw(t.atom) || t.atom.Symbol != draw })
}

// ofPair returns the covariance of two terms. If both have loops, only the same turn of each may share a draw.
func (p *pass) ofPair(t, u term) node {
	if p.independent(p.over(t.frames, t.atom), p.over(u.frames, u.atom)) {
		return p.number(0)
	}
	var frames []frame
	switch loops := t.loops(); {
	case len(loops) == 0 || len(u.loops()) == 0:
		t, u = p.clearOf(t, p.over(u.frames, p.add(u.weight, u.atom))), p.clearOf(u, p.over(t.frames, p.add(t.weight, t.atom)))
		frames = u.frames
	case slices.EqualFunc(loops, u.loops(), func(i, j *graph.Index) bool { return i == j || i.Set != nil && i.Set == j.Set }):
		u = p.relooped(u, loops)
		if !p.reads(t.atom).with(p.reads(u.atom)).distinctOver(loops...) {
			return nil
		}
		frames = slices.DeleteFunc(u.frames, func(f frame) bool { return f.index != nil })
	default:
		return nil
	}
	c := p.ofAtoms(t.atom, u.atom)
	if c == nil {
		return nil
	}
	frames = slices.DeleteFunc(slices.Clone(frames), func(f frame) bool { return slices.Contains(t.frames, f) })
	return p.over(slices.Concat(t.frames, frames), p.mul(p.times(t.weight, u.weight), c))
}

func (p *pass) ofAtoms(x, y node) node {
	switch {
	case p.independent(x, y):
		return p.number(0)
	case p.state(x) || p.state(y):
		return p.ofStates(x, y)
	case x == y && drawn(x):
		// The law of total variance.
		mean, variance := p.moments(x)
		if mean == nil {
			return nil
		}
		return p.both(p.add, p.exactMean(variance), p.covariance(mean, mean))
	}
	meanX, meanY := p.exactMean(x), p.exactMean(y)
	if meanX == nil || meanY == nil {
		return nil
	}
	if centred := p.ofOneVariable(p.times(p.sub(x, meanX), p.sub(y, meanY))); centred != nil {
		return centred
	}
	return p.both(p.sub, p.exactMean(p.mul(x, y)), p.times(meanX, meanY))
}

// both applies an operation unless an operand is nil.
func (p *pass) both(op func(x, y node) node, x, y node) node {
	if x == nil || y == nil {
		return nil
	}
	return op(x, y)
}

// ofStates returns the covariance of two lets of a block at the same positions, which has a recursion of its own
// (Lyapunov's).
func (p *pass) ofStates(x, y node) node {
	if !p.state(x) || !p.state(y) || x.Symbol.Block != y.Symbol.Block || !slices.Equal(x.Args, y.Args) {
		return nil
	}
	a, b := x.Symbol, y.Symbol
	if !slices.EqualFunc(a.Indexes, b.Indexes, func(i, j *graph.Index) bool { return i.Set == j.Set && (i == a.Block.Index) == (j == a.Block.Index) }) {
		return nil
	}
	if a.Span.Start < b.Span.Start {
		a, b = b, a
	}
	twin := p.twin(twinKey{"covariance", a, b}, nil, func(at, _ []node) node {
		return p.ofTerms(p.expand(p.unrolled(a, at)).terms, p.expand(p.unrolled(b, at)).terms)
	})
	if twin == nil {
		return nil
	}
	return p.ref(twin, x.Args...)
}

// inDraw returns the covariance of two sums of terms that are linear in one draw.
func (p *pass) inDraw(draw *graph.Symbol, first, second []term) node {
	if len(first) == 1 && len(second) == 1 && draw.Distribution != graph.MVNormal {
		if t, u := first[0], second[0]; t.atom == u.atom && slices.Equal(t.frames, u.frames) && p.reads(t.atom).distinctOver(t.loops()...) {
			_, variance := p.moments(t.atom)
			return p.over(t.frames, p.mul(p.times(t.weight, u.weight), variance))
		}
	}
	looped := func(t term) bool { return len(t.loops()) > 0 }
	if !slices.ContainsFunc(second, looped) {
		first, second = second, first
	}
	if !slices.ContainsFunc(first, looped) {
		total := p.number(0)
		for _, t := range first {
			total = p.add(total, p.over(t.frames, p.mul(t.weight, p.against(t.atom, second))))
		}
		return total
	}
	// It goes over the draw's entries, except along the axes on which all terms read the same place.
	var frames []frame
	at := slices.Clone(first[0].atom.Args)
	for k, axis := range draw.Indexes {
		if !within(at[k], axis.Set) || slices.ContainsFunc(slices.Concat(first, second), func(t term) bool {
			return t.atom.Args[k] != at[k] || graph.Mentions(at[k], t.loops()...)
		}) {
			index := &graph.Index{Name: "k", Set: axis.Set}
			frames, at[k] = append(frames, frame{index: index}), p.position(index)
		}
	}
	entry, weight := p.ref(draw, at...), p.loading(first, at, nil)
	if draw.Distribution != graph.MVNormal && slices.EqualFunc(first, second, term.equals) {
		_, variance := p.moments(entry)
		return p.over(frames, p.mul(p.square(weight), variance))
	}
	return p.over(frames, p.mul(weight, p.against(entry, second)))
}

// against returns the covariance of an entry of a draw with terms that are linear in that draw.
func (p *pass) against(entry node, terms []term) node {
	if entry.Symbol.Distribution != graph.MVNormal {
		_, variance := p.moments(entry)
		return p.mul(p.loading(terms, entry.Args, nil), variance)
	}
	last := len(entry.Args) - 1
	return p.loading(terms, entry.Args[:last], func(atom node) node {
		return p.element(p.arguments(entry)[1], entry.Args[last], atom.Args[last])
	}, entry)
}

// loading returns the total weight of the terms whose atoms' first positions are those given, each times a factor if
// there is one. A loop that picks a position is solved for it. The factor may read what clear does.
func (p *pass) loading(terms []term, at []node, factor func(atom node) node, clear ...node) node {
	total := p.number(0)
	for _, t := range terms {
		t = p.clearOf(t, slices.Concat(at, clear)...)
		frames, weight, solved := slices.Clone(t.frames), t.weight, values{}
		if factor != nil {
			weight = p.mul(weight, factor(t.atom))
		}
		for k, wanted := range at {
			given := t.atom.Args[k]
			base, shift := offset(given)
			place := slices.IndexFunc(frames, func(f frame) bool { return f.index != nil && base == p.position(f.index) })
			switch {
			case place >= 0:
				index, value := frames[place].index, p.sub(wanted, p.number(shift))
				frames[place], solved[index] = frame{guard: p.reaches(index, value)}, value
			case (subscript{at: given}).apart(subscript{at: wanted}):
				weight = p.number(0)
			default:
				frames = append(frames, frame{guard: p.op(graph.Equal, given, wanted)})
			}
		}
		total = p.add(total, p.substitute(p.over(frames, weight), solved))
	}
	return total
}

// reaches returns the condition that a loop has a turn with the given value.
func (p *pass) reaches(index *graph.Index, value node) node {
	from, to := index.From, index.To
	switch {
	case index.Set == nil:
		from, to = p.intern(from), p.intern(to)
	case within(value, index.Set):
		return p.number(1)
	default:
		from, to = p.number(1), p.plain(graph.Node{Op: graph.Count, Set: index.Set})
	}
	return p.op(graph.And, p.op(graph.LessEq, from, value), p.op(graph.LessEq, value, to))
}

// loaded rewrites the recursions among linear terms as sums over draws, with their weights in twins. That serves any
// lags, and sums over time, at the price of a table that grows with the square of the horizon.
func (p *pass) loaded(terms []term) (loaded []term) {
	for _, t := range terms {
		if !p.state(t.atom) {
			loaded = append(loaded, t)
			continue
		}
		for _, r := range p.readsOf(t.atom.Symbol) {
			u, ok := p.loadingOn(t.atom, r)
			if !ok {
				return nil
			}
			loaded = append(loaded, term{slices.Concat(t.frames, u.frames), p.mul(t.weight, u.weight), u.atom})
		}
	}
	return loaded
}

// loadingOn returns the part of a recursion's entry that one draw accounts for.
func (p *pass) loadingOn(state node, r read) (t term, ok bool) {
	s, draw := state.Symbol, r.draw
	if slices.ContainsFunc(draw.Args, random) {
		draw = p.noise(draw)
	}
	free := func(at subscript, axis *graph.Index) bool { return at.at == nil || at.upTo || !within(at.at, axis.Set) }
	var further []*graph.Set
	size := 1.0
	for k, axis := range draw.Indexes {
		if free(r.at[k], axis) {
			further = append(further, axis.Set)
			size *= cmp.Or(float64(axis.Set.Size), math.Inf(1))
			t.frames = append(t.frames, frame{index: &graph.Index{Name: "k", Set: axis.Set}})
		}
	}
	for _, axis := range s.Indexes {
		size *= float64(max(axis.Set.Size, 1))
	}
	entry := func(ref node, further []node) (at []node) {
		for k, axis := range draw.Indexes {
			if free(r.at[k], axis) {
				at, further = append(at, further[0]), further[1:]
			} else {
				at = append(at, p.instance(r.at[k].at, ref))
			}
		}
		return at
	}
	if size > mostLoadings {
		return t, false
	}
	twin := p.twin(twinKey{"loading", s, draw}, further, func(at, further []node) node {
		terms := p.expandFully(p.unrolled(s, at)).terms
		if terms = p.loaded(terms); terms == nil {
			return nil
		}
		return p.loading(termsIn(terms, draw), entry(p.ref(s, at...), further), nil)
	})
	if twin == nil {
		return t, false
	}
	loops := p.positions(t.loops())
	t.weight, t.atom = p.ref(twin, slices.Concat(state.Args, loops)...), p.ref(draw, entry(state, loops)...)
	return t, true
}

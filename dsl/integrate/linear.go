package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// frame is a loop, or else a guard.
type frame struct {
	index *graph.Index
	guard node
}

// term is the sum of weight*atom over its frames. The atom is random, and no linear function of anything simpler.
type term struct {
	frames       []frame
	weight, atom node
}

// expansion is a value as a constant plus terms.
type expansion struct {
	constant node
	terms    []term
}

// mostTerms is the most that a value is expanded to. Beyond that it is its own atom.
const mostTerms = 64

func (t term) loops() (indexes []*graph.Index) {
	for _, f := range t.frames {
		if f.index != nil {
			indexes = append(indexes, f.index)
		}
	}
	return indexes
}

// over sums a value over frames.
func (p *pass) over(frames []frame, body node) node {
	for _, f := range slices.Backward(frames) {
		if f.guard != nil {
			body = p.when(f.guard, body)
			continue
		}
		if p.domains[f.index] == nil {
			p.domains[f.index] = &graph.Domain{Indexes: []*graph.Index{f.index}}
		}
		body = p.reduce(graph.Sum, p.domains[f.index], body)
	}
	return body
}

// relooped returns a term with its loops' indexes replaced by others, or by new ones where those are nil.
func (p *pass) relooped(t term, by []*graph.Index) term {
	v, frames := values{}, slices.Clone(t.frames)
	for k, f := range frames {
		switch {
		case f.guard != nil:
			frames[k].guard = p.substitute(f.guard, v)
			continue
		case by != nil:
			frames[k].index, by = by[0], by[1:]
		default:
			next := *f.index
			if frames[k].index = &next; next.Set == nil {
				next.From, next.To = p.substitute(p.intern(next.From), v), p.substitute(p.intern(next.To), v)
			}
		}
		v[f.index] = p.position(frames[k].index)
	}
	return term{frames, p.substitute(t.weight, v), p.substitute(t.atom, v)}
}

// clearOf renames a term's loops if any of the nodes mentions them.
func (p *pass) clearOf(t term, nodes ...node) term {
	if loops := t.loops(); slices.ContainsFunc(nodes, func(n node) bool { return graph.Mentions(n, loops...) }) {
		return p.relooped(t, nil)
	}
	return t
}

// expander writes values as terms.
type expander struct {
	*pass
	// varies tells what counts as random, and whole what is an atom even where it could be taken apart.
	varies, whole func(node) bool
	// split has a normal draw about a random mean be that mean plus noise.
	split bool
	done  map[node]expansion
}

// expand writes a value as terms in all the draws. A nonlinear function of one variable stays whole.
func (p *pass) expand(n node) expansion {
	whole := func(n node) bool { return p.single(n) != nil && !p.linear(n) }
	return (&expander{p, random, whole, true, p.expansions}).of(n)
}

// expandFully is expand that leaves nothing whole.
func (p *pass) expandFully(n node) expansion {
	return (&expander{p, random, func(node) bool { return false }, true, p.fullExpansions}).of(n)
}

// expandIn writes a value as terms in some draws only. The others are part of its constant and weights.
func (p *pass) expandIn(n node, draws ...*graph.Symbol) expansion {
	varies := func(n node) bool { return slices.ContainsFunc(draws, p.reads(n).has) }
	return (&expander{p, varies, func(node) bool { return false }, false, map[node]expansion{}}).of(n)
}

func (x *expander) of(n node) expansion {
	if !x.varies(n) {
		return expansion{constant: n}
	}
	e, known := x.done[n]
	if !known {
		if !x.whole(n) {
			e = x.apart(n)
		}
		if e.constant == nil || len(e.terms) > mostTerms {
			e = expansion{x.number(0), []term{{weight: x.number(1), atom: n}}}
		}
		x.done[n] = e
	}
	return e
}

// apart returns no constant for an atom.
func (x *expander) apart(n node) expansion {
	fixed := func(k int) bool { return !x.varies(n.Args[k]) }
	switch {
	case n.Op == graph.Neg:
		return x.scaled(x.of(n.Args[0]), graph.Mul, x.number(-1))
	case n.Op == graph.Add:
		return x.plus(x.of(n.Args[0]), x.of(n.Args[1]))
	case n.Op == graph.Sub:
		return x.plus(x.of(n.Args[0]), x.scaled(x.of(n.Args[1]), graph.Mul, x.number(-1)))
	case n.Op == graph.Mul && fixed(0):
		return x.scaled(x.of(n.Args[1]), n.Op, n.Args[0])
	case (n.Op == graph.Mul || n.Op == graph.Div) && fixed(1):
		return x.scaled(x.of(n.Args[0]), n.Op, n.Args[1])
	case n.Op == graph.If && fixed(0):
		yes, no := x.of(n.Args[1]), x.of(n.Args[2])
		both := x.plus(yes.within(frame{guard: n.Args[0]}), no.within(frame{guard: x.op(graph.Not, n.Args[0])}))
		both.constant = x.op(graph.If, n.Args[0], yes.constant, no.constant)
		return both
	case n.Op == graph.Sum:
		return x.summed(n)
	case drawn(n) && x.split && normal(n.Symbol) && random(n.Symbol.Args[0]) && !random(n.Symbol.Args[1]):
		noise := expansion{x.number(0), []term{{weight: x.number(1), atom: x.ref(x.noise(n.Symbol), n.Args...)}}}
		return x.plus(x.of(x.variableOf(n).location), noise)
	}
	if formula := x.open(n); formula != nil {
		return x.of(formula)
	}
	return expansion{}
}

func (p *pass) framesOf(d *graph.Domain) (frames []frame) {
	for _, index := range d.Indexes {
		frames = append(frames, frame{index: index})
	}
	if d.Where != nil {
		frames = append(frames, frame{guard: p.intern(d.Where)})
	}
	return frames
}

func (x *expander) summed(n node) expansion {
	frames, body := x.framesOf(n.Domain), x.of(n.Args[0])
	e := expansion{constant: x.reduce(graph.Sum, n.Domain, body.constant)}
	for _, t := range body.terms {
		if slices.ContainsFunc(t.loops(), func(index *graph.Index) bool { return slices.Contains(n.Domain.Indexes, index) }) {
			t = x.relooped(t, nil)
		}
		e.terms = append(e.terms, term{slices.Concat(frames, t.frames), t.weight, t.atom})
	}
	return e
}

func (e expansion) within(f frame) expansion {
	e.terms = slices.Clone(e.terms)
	for k, t := range e.terms {
		e.terms[k].frames = append([]frame{f}, t.frames...)
	}
	return e
}

func (p *pass) scaled(e expansion, op graph.Op, by node) expansion {
	apply := func(n node) node {
		if op == graph.Mul {
			return p.mul(by, n)
		}
		return p.div(n, by)
	}
	scaled := expansion{constant: apply(e.constant)}
	for _, t := range e.terms {
		t = p.clearOf(t, by)
		scaled.terms = append(scaled.terms, term{t.frames, apply(t.weight), t.atom})
	}
	return scaled
}

func (p *pass) plus(e, f expansion) expansion {
	sum := expansion{p.add(e.constant, f.constant), slices.Clone(e.terms)}
	for _, t := range f.terms {
		if k := slices.IndexFunc(sum.terms, func(u term) bool { return u.atom == t.atom && slices.Equal(u.frames, t.frames) }); k >= 0 {
			sum.terms[k].weight = p.add(sum.terms[k].weight, t.weight)
		} else {
			sum.terms = append(sum.terms, t)
		}
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(t term) bool { return is(t.weight, 0) })
	return sum
}

// noise returns a draw that is a normal one less its mean. No code draws it: it only stands in formulas.
func (p *pass) noise(s *graph.Symbol) *graph.Symbol {
	if p.noises[s] == nil {
		centred := *s
		centred.Args, centred.Depends = []node{p.number(0), s.Args[1]}, graph.OnChance|s.Args[1].Depends
		if s.Distribution == graph.MVNormal {
			zeros := &graph.Symbol{Kind: graph.Let, Name: s.Name, Span: s.Span, Indexes: s.Indexes[len(s.Indexes)-1:], Formula: p.number(0)}
			p.made = append(p.made, zeros)
			centred.Args[0] = p.ref(zeros, p.plain(graph.Node{Op: graph.Whole, Set: zeros.Indexes[0].Set}))
		}
		p.noises[s], p.noiseOf[&centred] = &centred, s
	}
	return p.noises[s]
}

// linear reports whether a value is a linear function of draws whose own arguments are not random.
func (p *pass) linear(n node) bool {
	return p.linearIn(n, func(*graph.Symbol) bool { return true }, map[*graph.Symbol]bool{})
}

// gaussian reports whether a value is a linear function of normal draws, and so is normal.
func (p *pass) gaussian(n node) bool { return p.linearIn(n, normal, map[*graph.Symbol]bool{}) }

// linearIn proves it of a recursion by induction.
func (p *pass) linearIn(n node, allowed func(*graph.Symbol) bool, assumed map[*graph.Symbol]bool) bool {
	for _, t := range p.expandFully(n).terms {
		switch s := t.atom.Symbol; {
		case rootDraw(t.atom) && allowed(s), p.state(t.atom) && assumed[s]:
		case !p.state(t.atom):
			return false
		default:
			if assumed[s] = true; !p.linearIn(p.intern(s.Formula), allowed, assumed) {
				return false
			}
		}
	}
	return true
}

// state reports whether a node is an entry of a recursion, at positions that are not random.
func (p *pass) state(n node) bool {
	return refersTo(n, graph.Let) && p.recursive(n.Symbol) && !slices.ContainsFunc(n.Args, random)
}

// single returns the one entry of a draw that a value depends on, or nil.
func (p *pass) single(n node) node {
	if f := p.reads(n); len(f) == 1 {
		return p.entry(f[0])
	}
	return nil
}

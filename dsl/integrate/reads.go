package integrate

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// subscript says where on one axis a value may read a draw: at a place, up to it, or anywhere if that is nil.
type subscript struct {
	at   node
	upTo bool
}

// read is some entries of a draw, or the calls of an extern.
type read struct {
	draw *graph.Symbol
	at   []subscript
}

// footprint is all the randomness that a value may depend on.
type footprint []read

// mostReads is the longest footprint that is kept entry by entry.
const mostReads = 32

func (s subscript) apart(t subscript) bool {
	if s.at == nil || t.at == nil || s.upTo && t.upTo {
		return false
	}
	base, first := offset(s.at)
	other, second := offset(t.at)
	return base == other && (first > second && !s.upTo || first < second && !t.upTo)
}

func (r read) overlaps(other read) bool {
	for k := 0; r.draw == other.draw && k < len(r.at); k++ {
		if r.at[k].apart(other.at[k]) {
			return false
		}
	}
	return r.draw == other.draw
}

func (f footprint) overlaps(g footprint) bool {
	return slices.ContainsFunc(f, func(r read) bool { return slices.ContainsFunc(g, r.overlaps) })
}

func (f footprint) has(draw *graph.Symbol) bool {
	return slices.ContainsFunc(f, func(r read) bool { return r.draw == draw })
}

func (r read) equals(other read) bool { return r.draw == other.draw && slices.Equal(r.at, other.at) }

func (f footprint) with(g footprint) footprint {
	all := slices.Clip(f)
	for _, r := range g {
		if !slices.ContainsFunc(all, r.equals) {
			all = append(all, r)
		}
	}
	if len(all) > mostReads {
		return all.joined()
	}
	return all
}

// joined has one read of each draw, which covers all the others.
func (f footprint) joined() (joined footprint) {
	for _, r := range f {
		k := slices.IndexFunc(joined, func(other read) bool { return other.draw == r.draw })
		if k < 0 {
			joined = append(joined, read{r.draw, slices.Clone(r.at)})
			continue
		}
		for axis, s := range r.at {
			if joined[k].at[axis] != s {
				joined[k].at[axis] = subscript{}
			}
		}
	}
	return joined
}

// mapped changes each subscript that is known.
func (f footprint) mapped(change func(subscript) subscript) (changed footprint) {
	for _, r := range f {
		at := slices.Clone(r.at)
		for k, s := range at {
			if s.at != nil {
				at[k] = change(s)
			}
		}
		changed = changed.with(footprint{{r.draw, at}})
	}
	return changed
}

// distinctOver reports whether a loop's turns read different draws, and so are independent.
func (f footprint) distinctOver(indexes ...*graph.Index) bool {
	for _, r := range f.joined() {
		for _, index := range indexes {
			if !slices.ContainsFunc(r.at, func(s subscript) bool {
				if s.at == nil || s.upTo {
					return false
				}
				base, _ := offset(s.at)
				return base != nil && base.Op == graph.Position && base.Index == index
			}) {
				return false
			}
		}
	}
	return true
}

// entry returns the one entry of a draw that a read names, or nil.
func (p *pass) entry(r read) node {
	var at []node
	for _, s := range r.at {
		if s.at == nil || s.upTo {
			return nil
		}
		at = append(at, s.at)
	}
	if r.draw.Kind != graph.Random {
		return nil
	}
	return p.ref(r.draw, at...)
}

func (p *pass) independent(x, y node) bool { return !p.reads(x).overlaps(p.reads(y)) }

func (p *pass) reads(n node) footprint {
	if !random(n) {
		return nil
	}
	f, known := p.footprints[n]
	if known {
		return f
	}
	p.spend()
	for _, arg := range n.Args {
		f = f.with(p.reads(arg))
	}
	switch {
	case n.Op == graph.Call:
		f = f.with(footprint{{draw: n.Symbol}})
	case n.Op == graph.Ref:
		at := valuesOf(n.Symbol.Indexes, n.Args)
		f = f.with(p.readsOf(n.Symbol).mapped(func(s subscript) subscript {
			s.at = p.substitute(s.at, at)
			if random(s.at) || contains(s.at, func(n node) bool { return n.Op == graph.Whole }) {
				return subscript{}
			}
			return s
		}))
	case n.Domain != nil:
		f = f.mapped(func(s subscript) subscript { return p.overLoop(s, n.Domain) })
	}
	p.footprints[n] = f
	return f
}

// overLoop covers a subscript's values on all turns of a loop.
func (p *pass) overLoop(s subscript, d *graph.Domain) subscript {
	if !graph.Mentions(s.at, d.Indexes...) {
		return s
	}
	base, shift := offset(s.at)
	if base.Op != graph.Position || base.Index.To == nil || graph.Mentions(base.Index.To, d.Indexes...) {
		return subscript{}
	}
	return subscript{p.add(p.intern(base.Index.To), p.number(shift)), true}
}

func contains(n node, test func(node) bool) (found bool) {
	graph.Walk(func(n node) bool {
		found = found || test(n)
		return !found
	}, n)
	return found
}

// readsOf returns a symbol's footprint in terms of its own indexes.
func (p *pass) readsOf(s *graph.Symbol) footprint {
	f, known := p.symbolReads[s]
	switch {
	case known || !s.Depends.Has(graph.OnChance):
		return f
	case s.Block != nil:
		p.settleReads(s.Block)
		return p.symbolReads[s]
	case s.Kind == graph.Random:
		own := read{draw: s}
		if original := p.noiseOf[s]; original != nil {
			own.draw = original
		}
		for _, at := range p.positions(s.Indexes) {
			own.at = append(own.at, subscript{at: at})
		}
		if s.Distribution == graph.MVNormal {
			own.at[len(own.at)-1] = subscript{}
		}
		f = footprint{own}
	}
	for _, n := range s.Definition() {
		f = f.with(p.reads(p.intern(n)))
	}
	if s.Kind != graph.Let && s.Kind != graph.Random {
		f = f.mapped(func(subscript) subscript { return subscript{} })
	}
	p.symbolReads[s] = f
	return f
}

// settleReads finds the footprints of a block's lets as a least fixed point. Those of a recursion reach up to the
// present time.
func (p *pass) settleReads(b *graph.Block) {
	for _, s := range b.Lets {
		p.symbolReads[s] = nil
	}
	now, settled := p.position(b.Index), p.footprints
	defer func() { p.footprints = settled }()
	for again := true; again; {
		again = false
		for _, s := range b.Lets {
			p.footprints = map[node]footprint{}
			f := p.reads(p.intern(s.Formula))
			if p.recursive(s) {
				f = f.mapped(func(s subscript) subscript {
					if base, shift := offset(s.at); base == now && shift <= 0 {
						return subscript{now, true}
					} else if graph.Mentions(s.at, b.Index) {
						return subscript{}
					}
					return s
				}).with(p.symbolReads[s]).joined()
			}
			sameRead := func(r read) bool { return slices.ContainsFunc(p.symbolReads[s], r.equals) }
			again = again || slices.ContainsFunc(f, func(r read) bool { return !sameRead(r) })
			p.symbolReads[s] = f
		}
	}
}

// recursive reports whether a let of a block reads itself, directly or through others.
func (p *pass) recursive(s *graph.Symbol) bool {
	found, known := p.recursions[s]
	if !known && s.Block != nil {
		graph.WalkThrough(func(n node) bool {
			p.spend()
			found = found || n.Symbol == s
			return !found && (n.Symbol == nil || n.Symbol.Block == s.Block || len(n.Args) > 0)
		}, s.Formula)
		p.recursions[s] = found
	}
	return found
}

// open returns the formula of a let at a reference's positions, or nil where it must be read by name: in a recursion,
// or where a copy would call an extern again.
func (p *pass) open(n node) node {
	if !refersTo(n, graph.Let) || p.recursive(n.Symbol) || calls(n.Symbol.Formula) ||
		slices.ContainsFunc(n.Args, func(at node) bool { return random(at) || at.Op == graph.Whole }) {
		return nil
	}
	return p.instance(n.Symbol.Formula, n)
}

// instance returns a part of a symbol's definition at the positions of a reference to it.
func (p *pass) instance(part, ref node) node {
	k := [2]node{part, ref}
	if p.instances[k] == nil {
		p.instances[k] = p.substitute(p.intern(part), valuesOf(ref.Symbol.Indexes, ref.Args))
	}
	return p.instances[k]
}

// opened looks through the lets that a random value is named by.
func (p *pass) opened(n node) node {
	for random(n) {
		formula := p.open(n)
		if formula == nil {
			break
		}
		n = formula
	}
	return n
}

func calls(n node) bool { return contains(n, func(n node) bool { return n.Op == graph.Call }) }

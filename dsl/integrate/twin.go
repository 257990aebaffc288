package integrate

import (
	"maps"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// A twin is a new let that holds a statistic of each entry of a random let, so that a recursion stays one.

// twinKey says what a twin holds: the mean of a let, its covariance with another at the same positions, or its
// loading on a draw.
type twinKey struct {
	role       string
	let, other *graph.Symbol
}

// twinning is the twins of one for block that are being defined together, since they may read one another.
type twinning struct {
	block *graph.Block
	role  string
	time  *graph.Index
	// keys lists them as they are met, and waiting has the definitions that are still to be made.
	keys    []twinKey
	twins   map[twinKey]*graph.Symbol
	waiting []func() bool
	// depends is what they are all taken to depend on.
	depends graph.Depends
}

// definition returns a twin's formula, given the entry that it is for and the positions on its further axes. It returns
// nil if there is none.
type definition func(at, further []node) node

// twin returns a twin, which has the let's axes and then further ones, or nil if it has no formula.
func (p *pass) twin(key twinKey, further []*graph.Set, define definition) *graph.Symbol {
	if s, known := p.twins[key]; known {
		return s
	}
	if key.let.Block == nil {
		s := p.newTwin(key, further, nil)
		if p.defineTwin(s, key, define) {
			s.Depends, p.made = s.Formula.Depends, append(p.made, s)
		} else {
			s = nil
		}
		p.twins[key] = s
		return s
	}
	for k, g := range p.twinnings {
		if g.block != key.let.Block || g.role != key.role {
			continue
		} else if k < len(p.twinnings)-1 {
			return nil // it is needed by what it needs
		}
		return p.join(g, key, further, define)
	}
	return p.twinBlock(key, further, define)
}

func (p *pass) newTwin(key twinKey, further []*graph.Set, time *graph.Index) *graph.Symbol {
	s := &graph.Symbol{Kind: graph.Let, Name: key.let.Name + "_" + key.role, Span: key.let.Span}
	for _, index := range key.let.Indexes {
		if time != nil && index == key.let.Block.Index {
			s.Indexes = append(s.Indexes, time)
		} else {
			s.Indexes = append(s.Indexes, new(*index))
		}
	}
	for _, set := range further {
		s.Indexes = append(s.Indexes, &graph.Index{Name: "k", Set: set})
	}
	return s
}

func (p *pass) defineTwin(s *graph.Symbol, key twinKey, define definition) bool {
	at, own := p.positions(s.Indexes), len(key.let.Indexes)
	s.Formula = define(at[:own], at[own:])
	return s.Formula != nil
}

// join adds a twin to those being defined.
func (p *pass) join(g *twinning, key twinKey, further []*graph.Set, define definition) *graph.Symbol {
	if g.twins[key] == nil {
		s := p.newTwin(key, further, g.time)
		s.Depends, g.twins[key], g.keys = g.depends, s, append(g.keys, key)
		g.waiting = append(g.waiting, func() bool { return p.defineTwin(s, key, define) })
	}
	return g.twins[key]
}

// twinBlock defines a twin and all that it reads in a for block of their own. It first takes them to be data, and
// starts again if they turn out to depend on more.
func (p *pass) twinBlock(key twinKey, further []*graph.Set, define definition) *graph.Symbol {
	for depends := graph.Depends(0); ; {
		g := &twinning{block: key.let.Block, role: key.role, time: new(*key.let.Block.Index), twins: map[twinKey]*graph.Symbol{}, depends: depends}
		p.join(g, key, further, define)
		outer, before, ok := p.memory, len(p.made), true
		p.twinnings, p.memory = append(p.twinnings, g), outer.fork()
		for k := 0; ok && k < len(g.waiting); k++ {
			if ok = g.waiting[k](); ok {
				depends |= g.twins[g.keys[k]].Formula.Depends
			}
		}
		p.twinnings = p.twinnings[:len(p.twinnings)-1]
		if ok && depends == g.depends && !slices.ContainsFunc(p.made[before:], g.readBy) {
			p.closeBlock(g)
			return g.twins[key]
		}
		if p.memory = outer; !ok || depends == g.depends {
			p.twins[key] = nil
			return nil
		}
	}
}

// readBy reports whether a let outside the block reads one of its twins, and so could be computed neither before nor after it.
func (g *twinning) readBy(s *graph.Symbol) bool { return g.readIn(s.Formula) }

func (g *twinning) readIn(n node) bool {
	own := slices.Collect(maps.Values(g.twins))
	return contains(n, func(n node) bool { return slices.Contains(own, n.Symbol) })
}

func (p *pass) closeBlock(g *twinning) {
	block := &graph.Block{Index: g.time}
	for _, key := range g.keys {
		s := g.twins[key]
		s.Block, block.Lets, p.twins[key] = block, append(block.Lets, s), s
	}
	slices.SortStableFunc(block.Lets, func(a, b *graph.Symbol) int { return a.Span.Start - b.Span.Start })
	p.made = append(p.made, block.Lets...)
}

// unrolled returns a let's formula at some positions. In a block, the lets that it reads at the same time are written
// out, so that only earlier times are left.
func (p *pass) unrolled(s *graph.Symbol, at []node) node {
	formula := p.instance(s.Formula, p.ref(s, at...))
	if s.Block == nil {
		return formula
	}
	time := func(s *graph.Symbol, at []node) node { return at[slices.Index(s.Indexes, s.Block.Index)] }
	done := map[node]node{}
	var visit func(n node) node
	visit = func(n node) node {
		switch {
		case !random(n):
			return n
		case done[n] != nil:
		case n.Op == graph.Ref && n.Symbol.Block == s.Block && time(n.Symbol, n.Args) == time(s, at) && n.Symbol.Span.Start < s.Span.Start &&
			!calls(n.Symbol.Formula) && !slices.ContainsFunc(n.Args, func(at node) bool { return random(at) || at.Op == graph.Whole }):
			done[n] = p.unrolled(n.Symbol, n.Args)
		default:
			done[n] = p.mapped(n, visit)
		}
		return done[n]
	}
	return visit(formula)
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// mostMerged is the most nodes that one attempt to merge terms may visit or copy.
const mostMerged = 400

// merger gathers the like terms of a sum, so that their coefficients are judged together. It is how
// price * min(x, d) + salvage * max(x - d, 0) is concave where price - salvage >= 0.
type merger struct {
	*analyzer
	room      int
	random    bool // a mean is then in other scenarios than the terms beside it
	merged    bool // some terms have been added together or rewritten
	groups    []*group
	entropies []*entropy
	loops     map[loopKey]*graph.Index
}

// group is the terms that differ from a multiple of one core only by an affine function.
type group struct {
	key         groupKey
	loops       []*graph.Index
	core        *graph.Node
	coefficient *graph.Node
}

// groupKey is a core under its innermost loop. With rival set, the core is the larger of the two.
type groupKey struct {
	loop        *graph.Index
	core, rival *graph.Node
}

// loopKey lets sums over one set, at one place in the nesting, share an index.
type loopKey struct {
	outer *graph.Index
	set   *graph.Set
}

// orMerged improves on the proof that a sum is convex or concave term by term, where that is in doubt.
func (a *analyzer) orMerged(byTerms *proof, n *graph.Node, c curvature) *proof {
	// Merging copies lets, and merging within the copies would never reach a node that is already known.
	if byTerms.credible() || c > concave || a.merging {
		return byTerms
	}
	a.merging = true
	defer func() { a.merging = false }()
	m := a.newMerger(n)
	m.gather(n, number(1), nil)
	return either(byTerms, m.prove(n, c))
}

// multipliedOut proves the curvature of n, the product of x and y, by its terms.
func (a *analyzer) multipliedOut(n, x, y *graph.Node, c curvature) *proof {
	m := a.newMerger(n)
	m.multiply(x, y, number(1), nil)
	return m.prove(n, c)
}

func (a *analyzer) newMerger(n *graph.Node) *merger {
	return &merger{analyzer: a, room: mostMerged, random: isRandom(n), loops: map[loopKey]*graph.Index{}}
}

func (m *merger) prove(n *graph.Node, c curvature) *proof {
	if m.room < 0 || !m.merged {
		return isNot(n, c)
	}
	var proofs []*proof
	for _, g := range m.groups {
		p := m.scaled(g.core, g.coefficient, c, func(c curvature) *proof { return m.curvatures.prove(g.core, c) })
		proofs = append(proofs, over(&graph.Domain{Indexes: g.loops}, p))
	}
	for _, e := range m.entropies {
		proofs = append(proofs, e.prove(m.analyzer, c))
	}
	return all(proofs...)
}

func (m *merger) gather(n, coefficient *graph.Node, loops []*graph.Index) {
	if m.room--; m.room < 0 || m.isAffine(n) {
		return
	}
	switch {
	case n.Op == graph.Add, n.Op == graph.Mean && !m.random:
		for _, arg := range n.Args {
			m.gather(arg, coefficient, loops)
		}
	case n.Op == graph.Sub:
		m.gather(n.Args[0], coefficient, loops)
		m.gather(n.Args[1], negated(coefficient), loops)
	case n.Op == graph.Neg:
		m.gather(n.Args[0], negated(coefficient), loops)
	case n.Op == graph.Mul && !moves(n.Args[0]):
		m.gather(n.Args[1], times(coefficient, n.Args[0]), loops)
	case n.Op == graph.Mul && !moves(n.Args[1]):
		m.gather(n.Args[0], times(coefficient, n.Args[1]), loops)
	case n.Op == graph.Mul, n.Op == graph.Div:
		m.gatherProduct(n, coefficient, loops)
	case n.Op == graph.Pow && isNumber(n.Args[1], 2) && m.isAffine(n.Args[0]):
		m.multiply(n.Args[0], n.Args[0], coefficient, loops)
	case isRef(n, graph.Let) && !m.states[n.Symbol] && m.copies(n) && m.mayCopy(n.Symbol.Formula):
		m.gather(graph.Substitute(n.Symbol.Formula, n.Symbol.Indexes, n.Args), coefficient, loops)
	case n.Op == graph.Sum && len(n.Domain.Operands()) == 0 && m.mayCopy(n.Args[0]):
		inner := slices.Clone(loops)
		for _, index := range n.Domain.Indexes {
			key := loopKey{innermost(inner), index.Set}
			if m.loops[key] == nil {
				m.loops[key] = &graph.Index{Name: index.Name, Set: index.Set}
			}
			inner = append(inner, m.loops[key])
		}
		m.gather(graph.Substitute(n.Args[0], n.Domain.Indexes, positions(inner[len(loops):])), coefficient, inner)
	default:
		m.add(n, coefficient, loops)
	}
}

func (m *merger) gatherProduct(n, coefficient *graph.Node, loops []*graph.Index) {
	var f factors
	f.add(n, false)
	scale := times(coefficient, term{weight: 1}.scaledBy(&f).unguarded())
	switch {
	case len(f.below) > 0 || len(f.above) > 2:
		m.add(n, coefficient, loops)
	case len(f.above) == 1:
		m.gather(f.above[0], scale, loops)
	default:
		m.multiply(f.above[0], f.above[1], scale, loops)
	}
}

// multiply gathers coefficient * x * y. Two lines in one base leave a square, and an affine value multiplies each
// term of any other.
func (m *merger) multiply(x, y, coefficient *graph.Node, loops []*graph.Index) {
	if u, v, ok := m.lines(x, y); ok {
		m.add(apply(graph.Pow, u.base, number(2)), times(coefficient, times(u.slope, v.slope)), loops)
		m.merged = m.merged || x != y
		return
	}
	if !m.isAffine(x) {
		x, y = y, x
	}
	whole := apply(graph.Mul, x, y)
	if !m.isAffine(x) || m.isAffine(y) {
		m.add(whole, coefficient, loops)
		return
	}
	terms, ok := m.expand(y)
	if m.room -= len(terms); !ok || slices.ContainsFunc(terms, func(t term) bool { return len(t.guards) > 0 }) {
		m.add(whole, coefficient, loops)
		return
	}
	m.merged = m.merged || len(terms) != 1 || terms[0].atom != y
	for _, t := range terms {
		switch scale := times(coefficient, t.of(nil).unguarded()); {
		case t.atom == nil:
		case t.atom.Op == graph.Log:
			m.addEntropy(x, t.atom.Args[0], scale, loops)
		case t.atom.Op == graph.Log1p:
			m.addEntropy(x, apply(graph.Add, number(1), t.atom.Args[0]), scale, loops)
		case m.isAffine(t.atom):
			m.multiply(x, t.atom, scale, loops)
		default:
			m.add(apply(graph.Mul, x, t.atom), scale, loops)
		}
	}
}

// mayCopy pays for a copy of n.
func (m *merger) mayCopy(n *graph.Node) bool {
	m.room = roomLeft(n, m.room)
	return m.room >= 0 && !m.calls.of(n)
}

func (m *merger) add(n, coefficient *graph.Node, loops []*graph.Index) {
	key := groupKey{loop: innermost(loops), core: m.canonical(n)}
	if x, y, weight := m.asHinge(n); weight != 0 {
		key.core, key.rival, coefficient = m.canonical(x), m.canonical(y), times(number(weight), coefficient)
		n = graph.New(graph.Node{Op: graph.Max, Args: []*graph.Node{x, y}, Span: n.Span})
	}
	for _, g := range m.groups {
		if g.key != key && g.key != (groupKey{key.loop, key.rival, key.core}) {
			continue
		}
		g.coefficient, m.merged = plus(g.coefficient, coefficient), true
		return
	}
	m.groups = append(m.groups, &group{key: key, loops: loops, core: n, coefficient: coefficient})
}

// asHinge writes n as weight * max(x, y) plus an affine function, for affine x and y. The weight is 0 if it cannot.
func (m *merger) asHinge(n *graph.Node) (x, y *graph.Node, weight float64) {
	switch {
	case !every(n.Args, m.isAffine):
		return nil, nil, 0
	case n.Op == graph.Abs:
		x, y, weight = n.Args[0], number(0), 2
	case n.Op == graph.Max && len(n.Args) == 2:
		x, y, weight = n.Args[0], n.Args[1], 1
	case n.Op == graph.Min && len(n.Args) == 2:
		x, y, weight = n.Args[0], n.Args[1], -1
	default:
		return nil, nil, 0
	}
	if isNumber(x, 0) {
		x, y = y, x
	}
	if isNumber(y, 0) && x.Op == graph.Sub {
		x, y = x.Args[0], x.Args[1]
	}
	return x, y, weight
}

func innermost(loops []*graph.Index) *graph.Index {
	if len(loops) == 0 {
		return nil
	}
	return loops[len(loops)-1]
}

// negated, times and plus keep a coefficient's minus sign outermost, so that its condition reads well.
func negated(n *graph.Node) *graph.Node {
	if n.Op == graph.Neg {
		return n.Args[0]
	}
	return arithmetic(graph.Sub, number(0), n)
}

func times(x, y *graph.Node) *graph.Node {
	switch {
	case x.Op == graph.Neg, x.Op == graph.Const && x.Value < 0:
		return negated(times(negated(x), y))
	case y.Op == graph.Neg:
		return negated(times(x, negated(y)))
	}
	return arithmetic(graph.Mul, x, y)
}

func plus(x, y *graph.Node) *graph.Node {
	switch {
	case x.Op == graph.Neg:
		return negated(plus(negated(x), negated(y)))
	case y.Op == graph.Neg:
		return arithmetic(graph.Sub, x, negated(y))
	}
	return arithmetic(graph.Add, x, y)
}

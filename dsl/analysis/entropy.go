package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// entropy is the terms u * log(...) of one affine u, with the logarithms of products taken apart:
// own * u * log(u), plus coefficient * u * log(base) for some other bases.
type entropy struct {
	u      *graph.Node
	loops  []*graph.Index
	own    *graph.Node
	others []logarithm
	signs  []*proof // that the logarithms may be taken apart
}

type logarithm struct{ coefficient, base *graph.Node }

// addEntropy gathers coefficient * u * log(arg).
func (m *merger) addEntropy(u, arg, coefficient *graph.Node, loops []*graph.Index) {
	k := slices.IndexFunc(m.entropies, func(e *entropy) bool { return innermost(e.loops) == innermost(loops) && m.equal(e.u, u) })
	if k < 0 {
		k, m.entropies = len(m.entropies), append(m.entropies, &entropy{u: u, loops: loops, own: number(0)})
	}
	e, f := m.entropies[k], m.factorsThroughLets(arg)
	m.merged = true
	if f.negated {
		f = factors{above: []*graph.Node{arg}}
	}
	for k, base := range slices.Concat(f.above, f.below) {
		share := coefficient
		if k >= len(f.above) {
			share = negated(share)
		}
		if m.isAffine(base) && m.equal(base, u) {
			e.own = plus(e.own, share)
		} else if j := slices.IndexFunc(e.others, func(l logarithm) bool { return m.same(l.base, base) }); j >= 0 {
			e.others[j].coefficient = plus(e.others[j].coefficient, share)
		} else {
			e.others = append(e.others, logarithm{share, base})
		}
	}
	e.signs = append(e.signs, m.allButOneNonnegative(slices.Concat(f.above, f.below, []*graph.Node{m.coefficient(&f)})))
}

// allButOneNonnegative is enough for the factors under a logarithm: it is undefined where the last one is negative.
func (a *analyzer) allButOneNonnegative(factors []*graph.Node) *proof {
	worst := 0
	for k, factor := range factors {
		if p, q := a.signs.prove(factors[worst], nonnegative), a.signs.prove(factor, nonnegative); either(q, p) != q || q.failed() {
			worst = k
		}
	}
	return a.signs.each(slices.Concat(factors[:worst], factors[worst+1:]), nonnegative)
}

// prove writes the terms as multiples of the relative entropies u * log(u / base), which are convex for a concave
// base, and of u * log(u).
func (e *entropy) prove(a *analyzer, c curvature) *proof {
	rising := nonnegative
	if c == concave {
		rising = nonpositive
	}
	proofs, left := slices.Clone(e.signs), e.own
	for _, other := range e.others {
		proofs = append(proofs, a.curvatures.prove(other.base, concave), a.signs.prove(a.simplified(other.coefficient), rising.flipped()))
		left = plus(left, other.coefficient)
	}
	return over(&graph.Domain{Indexes: e.loops}, all(append(proofs, a.signs.prove(a.simplified(left), rising))...))
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// roundoff is how far exponents may miss a sum of 1 by the rounding of their addition, as 1 / n taken n times does.
const roundoff = 1e-12

// monomial is a product of powers of values that are not negative, such as a Cobb-Douglas function. Its rules
// follow from the concavity of a weighted geometric mean, and the convexity of a perspective.
type monomial struct {
	*expansion
	powers []power
	fixed  []*proof // that the factors which no decision moves are not negative
}

// power is base^exponent at every point of its loops, outermost first.
type power struct {
	base, exponent *graph.Node
	loops          []*graph.Domain
	// rooted says that a root is taken of the base, so that the product is undefined where the base is negative.
	rooted bool
}

func (p power) everywhere(proofs ...*proof) *proof {
	whole := all(proofs...)
	for _, d := range slices.Backward(p.loops) {
		whole = over(d, whole)
	}
	return whole
}

// monomialOf takes apart a quotient of products.
func (a *analyzer) monomialOf(above, below []*graph.Node) *monomial {
	m := &monomial{expansion: a.newExpansion()}
	for _, n := range above {
		m.multiply(power{base: n, exponent: number(1)})
	}
	for _, n := range below {
		m.multiply(power{base: n, exponent: number(-1)})
	}
	return m
}

func (m *monomial) multiply(p power) {
	part := func(base, exponent *graph.Node, rooted bool) {
		m.multiply(power{base, times(p.exponent, exponent), p.loops, rooted})
	}
	switch n := p.base; {
	case !m.spend(1):
	case !moves(n):
		m.fixed = append(m.fixed, p.everywhere(m.signs.prove(n, nonnegative)))
	case n.Op == graph.Mul:
		part(n.Args[0], number(1), false)
		part(n.Args[1], number(1), false)
	case n.Op == graph.Div:
		part(n.Args[0], number(1), false)
		part(n.Args[1], number(-1), false)
	case n.Op == graph.Sqrt:
		part(n.Args[0], number(0.5), true)
	case n.Op == graph.Pow && !moves(n.Args[1]):
		part(n.Args[0], n.Args[1], n.Args[1].Op == graph.Const && !isWhole(n.Args[1]))
	case n.Op == graph.Prod:
		d, body := m.afresh(n)
		m.multiply(power{base: body, exponent: p.exponent, loops: append(slices.Clip(p.loops), d)})
	case m.opens(n) && isProduct(m.formula(n.Symbol)):
		p.base = m.copy(m.formula(n.Symbol), n.Symbol.Indexes, n.Args)
		m.multiply(p)
	default:
		m.record(p)
	}
}

func isProduct(n *graph.Node) bool {
	return n.Op == graph.Mul || n.Op == graph.Div || n.Op == graph.Sqrt || n.Op == graph.Pow || n.Op == graph.Prod
}

// record adds up the exponents of one base only if it is affine. Any other could be 0 on a stretch, where f^3 / f is undefined.
func (m *monomial) record(p power) {
	for k, other := range m.powers {
		if m.same(p.base, other.base) && slices.Equal(p.loops, other.loops) && m.isAffine(p.base) {
			m.powers[k].exponent, m.powers[k].rooted = plus(other.exponent, p.exponent), other.rooted || p.rooted
			return
		}
	}
	m.powers = append(m.powers, p)
}

// concaveBases proves that all bases but one are concave and not negative, and that their exponents have a sign.
func (m *monomial) concaveBases(exponents sign, except int) *proof {
	if m.room < 0 {
		return fail(number(0), "it is too large")
	}
	proofs, has := slices.Clone(m.fixed), m.signs.prove
	for k, p := range m.powers {
		if k == except {
			continue
		}
		proofs = append(proofs, p.everywhere(has(p.exponent, exponents), m.curvatures.prove(p.base, concave)))
		if !p.rooted {
			proofs = append(proofs, p.everywhere(has(p.base, nonnegative)))
		}
	}
	return all(proofs...)
}

// degreeLess proves the sign of the exponents' sum less a limit.
func (m *monomial) degreeLess(limit float64, s sign) *proof {
	degree := number(0)
	for _, p := range m.powers {
		exponent := p.exponent
		for _, d := range slices.Backward(p.loops) {
			exponent = sum(d, exponent)
		}
		degree = plus(degree, exponent)
	}
	return m.signs.prove(minus(m.simplified(degree), limit), s)
}

// prove covers positive exponents that add up to at most 1, which is concave; and negative ones, alone or beside one
// positive one that brings their sum to at least 1, which is convex.
func (m *monomial) prove(c curvature) *proof {
	if c == concave {
		// Such a product is concave only over a single point, which is not worth a condition.
		if k := slices.IndexFunc(m.powers, func(p power) bool { return len(p.loops) > 0 && m.declared.of(p.exponent).low() >= 1 }); k >= 0 {
			return isNot(m.powers[k].base, c)
		}
		return all(m.concaveBases(nonnegative, -1), m.degreeLess(1+roundoff, nonpositive))
	}
	best := m.concaveBases(nonpositive, -1)
	for k, p := range m.powers {
		if c != convex || best.credible() || len(p.loops) > 0 || !m.spend(len(m.powers)) {
			continue
		}
		best = either(best, all(m.concaveBases(nonpositive, k), m.degreeLess(1-roundoff, nonnegative),
			m.curvatures.prove(p.base, convex), m.signs.prove(p.base, nonnegative)))
	}
	return best
}

// orFlattened improves on a proof that is in doubt, for a power or the logarithm of a product. In equal doubt it takes the
// monomial's, which asks less: (x^a * y^b)^c can be concave where the product is not.
func (a *analyzer) orFlattened(p *proof, n *graph.Node, prove func(*monomial) *proof) *proof {
	if p.credible() {
		return p
	}
	m := a.monomialOf([]*graph.Node{n}, nil)
	flat := prove(m)
	if flat.failed() || len(m.powers) == 1 && len(m.powers[0].loops) == 0 {
		return either(p, flat)
	}
	return either(flat, p)
}

package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

const multipliesDecisions = "it multiplies or divides values that both depend on decisions"

// factors is a product taken apart.
type factors struct {
	negated      bool
	fixed        []*graph.Node // no decision moves these
	above, below []*graph.Node // decisions move these
}

func (f *factors) add(n *graph.Node, divisor bool) {
	switch {
	case n.Op == graph.Neg:
		f.negated = !f.negated
		f.add(n.Args[0], divisor)
	case n.Op == graph.Mul, n.Op == graph.Div:
		f.add(n.Args[0], divisor)
		f.add(n.Args[1], divisor != (n.Op == graph.Div))
	case moves(n) && divisor:
		f.below = append(f.below, n)
	case moves(n):
		f.above = append(f.above, n)
	case divisor:
		f.fixed = append(f.fixed, apply(graph.Div, number(1), n))
	default:
		f.fixed = append(f.fixed, n)
	}
}

// coefficient multiplies the fixed factors, with the tabular ones together so that their sign is one condition.
func (a *analyzer) coefficient(f *factors) *graph.Node {
	var tabular, others []*graph.Node
	for _, factor := range f.fixed {
		if !a.tabular.of(factor) {
			others = append(others, factor)
		} else if factor.Op != graph.Const || factor.Value <= 0 {
			tabular = append(tabular, factor)
		}
	}
	total := product(append([]*graph.Node{product(tabular)}, others...))
	if f.negated {
		return negated(total)
	}
	return total
}

// signed returns a value with the sign of one that no decision moves.
func (a *analyzer) signed(n *graph.Node) *graph.Node {
	var f factors
	f.add(n, false)
	return a.coefficient(&f)
}

// factorsThroughLets takes apart the lets and the reciprocals among a product's factors too.
func (a *analyzer) factorsThroughLets(n *graph.Node) factors {
	var f factors
	e := a.newExpansion()
	var add func(n *graph.Node, divisor bool)
	add = func(n *graph.Node, divisor bool) {
		var own factors
		own.add(n, divisor)
		f.negated, f.fixed = f.negated != own.negated, append(f.fixed, own.fixed...)
		for k, factor := range slices.Concat(own.above, own.below) {
			divisor := k >= len(own.above)
			switch {
			case factor.Op == graph.Pow && isNumber(factor.Args[1], -1):
				add(factor.Args[0], !divisor)
				continue
			case a.opens(factor) && isProduct(a.formula(factor.Symbol)):
				if formula := e.copy(a.formula(factor.Symbol), factor.Symbol.Indexes, factor.Args); e.spend(1) {
					add(formula, divisor)
					continue
				}
			}
			f.add(factor, divisor)
		}
	}
	add(n, false)
	return f
}

// scaled proves the curvature of the term n, which is a coefficient times a core.
func (a *analyzer) scaled(n, coefficient *graph.Node, c curvature, core func(curvature) *proof) *proof {
	const why = "the sign of its coefficient is wrong or not known"
	above := a.signs.prove(coefficient, nonnegative)
	if c > concave {
		return all(core(c), above.blaming(n, why))
	}
	below := a.signs.prove(coefficient, nonpositive)
	kept, flipped := all(core(c), above.blaming(n, why)), all(core(c.opposite()), below.blaming(n, why))
	if either(above, below) != above {
		return either(flipped, kept)
	}
	return either(kept, flipped)
}

func (a *analyzer) curvatureOfProduct(n *graph.Node, c curvature) *proof {
	var f factors
	f.add(n, false)
	prove := func(f factors) *proof {
		return a.scaled(n, a.coefficient(&f), c, func(c curvature) *proof { return a.curvatureOfFactors(n, &f, c) })
	}
	p := prove(f)
	if p.credible() || len(f.above)+len(f.below) == 1 {
		return p
	}
	if opened := a.factorsThroughLets(n); !slices.Equal(opened.above, f.above) || !slices.Equal(opened.below, f.below) {
		return either(p, prove(opened))
	}
	return p
}

// curvatureOfFactors covers the part of a product that decisions move.
func (a *analyzer) curvatureOfFactors(n *graph.Node, f *factors, c curvature) *proof {
	above, below := f.above, f.below
	if len(above) == 1 && len(below) == 0 {
		return a.curvatures.prove(above[0], c)
	}
	p := a.curvatureOfSeveral(n, above, below, c)
	switch {
	case p.credible() || c > concave:
	case len(above) == 2 && len(below) == 0:
		p = either(p, a.multipliedOut(n, above[0], above[1], c))
	case len(above) == 1 && len(below) == 1:
		p = either(p, a.fraction(n, above[0], below[0], c))
	}
	if p.credible() {
		return p
	}
	return either(p, a.monomialOf(above, below).prove(c))
}

// curvatureOfSeveral covers the products that follow from their factors' curvatures.
func (a *analyzer) curvatureOfSeveral(n *graph.Node, above, below []*graph.Node, c curvature) *proof {
	moving := slices.Concat(above, below)
	if (len(above) == 0 || len(below) == 0) && every(moving, func(m *graph.Node) bool { return a.same(m, moving[0]) }) {
		return a.curvatureOfPower(n, moving[0], number(float64(len(above)-len(below))), c)
	}
	p := fail(n, multipliesDecisions)
	switch {
	case c == concave && len(above) == 1 && len(below) == 1:
		return either(p, a.saturates(above[0], below[0]))
	case c == concave:
		return p
	case c == convex && len(below) == 1 && len(above) > 0: // a square over a concave value
		numerator := a.curvatureOfFactors(n, &factors{above: above}, rootConvex)
		p = either(p, all(numerator, a.curvatures.prove(below[0], concave), a.signs.prove(below[0], nonnegative)))
	}
	// Products of exponentials, over concave values.
	return either(p, all(a.curvatures.each(above, logConvex), a.curvatures.each(below, concave), a.signs.each(below, nonnegative)))
}

// saturates proves that u / (u + half) is concave.
func (a *analyzer) saturates(u, divisor *graph.Node) *proof {
	if divisor.Op == graph.Add {
		for k, half := range divisor.Args {
			if !moves(half) && a.same(divisor.Args[1-k], u) {
				return all(a.curvatures.prove(u, concave), a.signs.prove(u, nonnegative), a.signs.prove(half, nonnegative))
			}
		}
	}
	return isNot(divisor, concave)
}

// quadratic is coefficient * sum(i, j, matrix[i, j] * u(i) * u(j)) for an affine u.
type quadratic struct {
	coefficient *graph.Node
	matrix      *graph.Symbol
}

func (q *quadratic) prove(a *analyzer, n *graph.Node, c curvature) *proof {
	return a.scaled(n, q.coefficient, c, func(c curvature) *proof {
		if c != convex && c != rootConvex {
			return isNot(n, c)
		}
		return &proof{claim: &claim{matrix: q.matrix}, doubt: plausible, closed: true}
	})
}

// quadraticForm recognises a double sum, in one loop or two, as a quadratic form. It returns nil for any other sum.
func (a *analyzer) quadraticForm(n *graph.Node) *quadratic {
	f, indexes := doubleSum(n)
	if len(indexes) != 2 || len(f.below) > 0 || len(f.above) != 2 || !every(f.above, a.isAffine) {
		return nil
	}
	i, j := indexes[0], indexes[1]
	var matrix *graph.Symbol
	outer := factors{negated: f.negated}
	unmatched := map[*graph.Node]int{} // factors of i, less factors of j written in terms of i
	for _, factor := range slices.Concat(f.fixed, f.above) {
		switch readsI, readsJ := graph.Mentions(factor, i), graph.Mentions(factor, j); {
		case readsI && readsJ:
			if matrix != nil || !isSquareTable(factor, i, j) {
				return nil
			}
			matrix = factor.Symbol
		case readsI:
			unmatched[a.canonical(factor)]++
		case readsJ:
			unmatched[a.canonical(graph.Substitute(factor, indexes[1:], positions(indexes[:1])))]--
		case moves(factor):
			return nil
		default:
			outer.fixed = append(outer.fixed, factor)
		}
	}
	for _, count := range unmatched {
		if count != 0 {
			return nil
		}
	}
	if matrix == nil {
		return nil
	}
	return &quadratic{a.coefficient(&outer), matrix}
}

// doubleSum returns the factors of a sum's body and its indexes, entering one inner sum. It returns no indexes
// unless the loops run over whole sets.
func doubleSum(n *graph.Node) (factors, []*graph.Index) {
	var f factors
	if len(n.Domain.Operands()) > 0 {
		return f, nil
	}
	f.add(n.Args[0], false)
	k := slices.IndexFunc(f.above, func(n *graph.Node) bool { return n.Op == graph.Sum && len(n.Domain.Operands()) == 0 })
	if k < 0 || len(n.Domain.Indexes) != 1 {
		return f, n.Domain.Indexes
	}
	inner := f.above[k]
	f.above = slices.Delete(f.above, k, k+1)
	f.add(inner.Args[0], false)
	return f, slices.Concat(n.Domain.Indexes, inner.Domain.Indexes)
}

func isSquareTable(n *graph.Node, i, j *graph.Index) bool {
	return n.Op == graph.Ref && isData(n) && len(n.Args) == 2 && placeOf(n, i) >= 0 && placeOf(n, j) >= 0 &&
		i.Set == j.Set && n.Symbol.Indexes[0].Set == i.Set && n.Symbol.Indexes[1].Set == i.Set
}

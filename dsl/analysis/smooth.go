package analysis

import "github.com/sqgc/sqgc/internal/graph"

// regularity is a property that smoothness rests on.
type regularity uint8

const (
	// kinkless says that chance averages out every kink and jump in a value.
	kinkless regularity = iota
	// generic says that the data is as spread assumed: draws have a density and factors keep their signs.
	generic
)

// mostRivals is the most arguments of a min or max whose ties are examined pair by pair.
const mostRivals = 16

func (a *analyzer) smoothness() *proof {
	var proofs []*proof
	for _, f := range a.functions() {
		proofs = append(proofs, over(f.domain, a.regularity.prove(f.value, kinkless)))
	}
	return all(proofs...)
}

func (a *analyzer) regularityOfSymbol(s *graph.Symbol, r regularity) *proof {
	switch {
	case isSolved(s) && r == kinkless:
		return fail(ref(s), "the value of a linear programme has kinks")
	case isSolved(s):
		return nil
	case r == generic && s.Kind == graph.Random:
		if p := a.hasDensity(s); !p.failed() {
			return p
		}
		return nil
	case r == kinkless && (s.Distribution == graph.Binomial && moves(s.Args[0]) || s.Distribution == graph.MVNormal && moves(s.Args[1])):
		return kink(ref(s))
	}
	return a.regularity.each(s.Definition(), r)
}

func (a *analyzer) regularityOfNode(n *graph.Node, r regularity) *proof {
	switch {
	case r == kinkless && moves(n):
		return all(a.regularity.operands(n, r), a.ownKink(n))
	case r == kinkless, !isRandom(n):
		return nil
	}
	p := a.regularity.operands(n, r)
	if factor := fixedFactor(n); factor != nil {
		if _, assumed := a.signOfFactor(factor); !assumed.failed() {
			return all(p, assumed)
		}
	}
	return p
}

func kink(n *graph.Node) *proof {
	return fail(n, "no continuous draw is known to average out its kink")
}

// averaged proves that the margin of n's kink is zero with probability 0.
func (a *analyzer) averaged(n, margin *graph.Node) *proof {
	if !a.atomless(margin) {
		return kink(n)
	}
	return a.regularity.prove(margin, generic)
}

// awayFromZero proves that an operand of n is zero with probability 0.
func (a *analyzer) awayFromZero(n, operand *graph.Node) *proof {
	p := a.averaged(n, unscaled(operand))
	if operand.Op == graph.Variance {
		p = a.averaged(n, operand.Args[0])
	}
	return either(p, a.signs.prove(operand, positive), a.signs.prove(operand, negative))
}

// ownKink proves that a node adds no kink to those of its operands.
func (a *analyzer) ownKink(n *graph.Node) *proof {
	switch {
	case n.Op == graph.Call:
		return fail(n, "nothing is known of an extern")
	case n.Op == graph.CVaR, n.Op == graph.Quantile && !a.isShifted(n.Args[0]):
		return a.averaged(n, n.Args[0])
	case !a.jumps.of(n).slides:
		return nil
	}
	switch n.Op {
	case graph.Integrated:
		return a.kinkOfIntegral(n)
	case graph.Min, graph.Max:
		return a.noTies(n)
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual:
		return a.averaged(n, apply(graph.Sub, n.Args...))
	case graph.Floor, graph.Ceil:
		return a.averaged(n, n.Args[0])
	case graph.Abs:
		return a.awayFromZero(n, n.Args[0])
	case graph.Hypot:
		// Unlike in abs, a factor of zero on one side would leave the kink to the other.
		return either(a.averaged(n, n.Args[0]), a.averaged(n, n.Args[1]), a.signs.prove(n.Args[0], positive), a.signs.prove(n.Args[1], positive))
	case graph.Norm:
		return over(n.Domain, a.averaged(n, n.Args[0]))
	case graph.Sqrt, graph.Pow:
		if a.isAffine(n.Args[0]) || n.Op == graph.Pow && a.declared.of(n.Args[1]).low() >= 1 && isData(n.Args[1]) {
			return nil
		}
		return a.awayFromZero(n, n.Args[0])
	case graph.Least, graph.Greatest:
		if search := (drawSearch{analyzer: a}); search.ownDraw(n.Args[0], n.Domain.Indexes) == 0 {
			return kink(n)
		}
		return over(n.Domain, a.regularity.prove(n.Args[0], generic))
	}
	return nil
}

func (a *analyzer) noTies(n *graph.Node) *proof {
	if len(n.Args) > mostRivals {
		return kink(n)
	}
	var proofs []*proof
	for k, x := range n.Args {
		for _, y := range n.Args[:k] {
			if moves(x) || moves(y) {
				proofs = append(proofs, a.averaged(n, a.margin(x, y)))
			}
		}
	}
	return all(proofs...)
}

// margin returns a value that is zero wherever max(x, y) has a kink. Two multiples of one value tie only where it
// is zero, or else everywhere, which is no kink.
func (a *analyzer) margin(x, y *graph.Node) *graph.Node {
	u, v := unscaled(x), unscaled(y)
	mirrored := u.Op == graph.Sub && v.Op == graph.Sub && a.same(u.Args[0], v.Args[1]) && a.same(u.Args[1], v.Args[0])
	switch {
	case isNumber(u, 0):
		return v
	case isNumber(v, 0), mirrored, a.same(u, v):
		return u
	}
	return apply(graph.Sub, x, y)
}

// unscaled strips signs and the factors that the data fixes.
func unscaled(n *graph.Node) *graph.Node {
	switch {
	case n.Op == graph.Neg, (n.Op == graph.Mul || n.Op == graph.Div) && isData(n.Args[1]):
		return unscaled(n.Args[0])
	case n.Op == graph.Mul && isData(n.Args[0]):
		return unscaled(n.Args[1])
	}
	return n
}

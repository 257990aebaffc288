package analysis

import (
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// curvature is a property of a value as a function of the decisions, in every scenario. Where the value is not
// defined it counts as infinitely bad, so log(u) is concave for any concave u.
type curvature uint8

const (
	convex curvature = iota
	concave
	affine
	rootConvex    // not negative, with a convex square root: a sum of squares
	logConvex     // not negative, with a convex logarithm: a sum of exponentials
	convexByParts // convex, once its sums over time are telescoped
)

// opposite swaps convex and concave.
func (c curvature) opposite() curvature { return c ^ 1 }

func (c curvature) String() string {
	return [...]string{"convex", "concave", "linear", "a sum of squares", "a sum of exponentials", "convex"}[c]
}

func isNot(n *graph.Node, c curvature) *proof {
	return fail(n, "it would have to be "+c.String()+", and no rule shows that")
}

func (a *analyzer) curvatureOfSymbol(s *graph.Symbol, c curvature) *proof {
	if isSolved(s) {
		return a.curvatureOfOptimum(s, c)
	}
	if c == convexByParts {
		return a.telescoped(s.Formula, false, new(mostTelescoped))
	}
	if formula := a.formula(s); formula != nil {
		return all(a.curvatures.prove(formula, c), a.definedOnConvexSet(s))
	}
	if s.Kind == graph.Random {
		return fail(ref(s), "decisions change the shape of its distribution")
	}
	return isNot(ref(s), c)
}

func (a *analyzer) curvatureOfNode(n *graph.Node, c curvature) *proof {
	if c == convexByParts {
		return a.telescoped(n, true, new(mostTelescoped))
	}
	p := a.curvatureOfOperation(n, c)
	if c != affine && moves(n) && (n.Op == graph.Pow && !moves(n.Args[1]) || n.Op == graph.Sqrt || n.Op == graph.Prod) {
		return a.orFlattened(p, n, func(m *monomial) *proof { return m.prove(c) })
	}
	return p
}

func (a *analyzer) curvatureOfOperation(n *graph.Node, c curvature) *proof {
	is := a.curvatures.prove
	switch {
	case c <= affine && a.isAffine(n):
		return nil
	case c == affine:
		return fail(a.firstNonlinear(n), "an equality is convex only if it is linear")
	case !moves(n):
		return a.signs.prove(n, nonnegative).blaming(n, "it may be negative")
	}
	switch n.Op {
	case graph.Ref:
		if slices.ContainsFunc(n.Args, moves) {
			return fail(n, "decisions choose its entry")
		}
		if n.Symbol.Kind == graph.Var {
			return isNot(n, c)
		}
		return a.curvatures.through(n.Symbol, c)
	case graph.Add:
		return a.orMerged(a.curvatures.each(n.Args, c), n, c)
	case graph.Mean, graph.Nonnegative:
		return is(n.Args[0], c)
	case graph.Integrated:
		return a.curvatureOfIntegral(n, c)
	case graph.Quantile:
		if equal := a.equals[n]; equal != nil {
			return is(equal, c)
		}
		if c > concave || !a.isShifted(n.Args[0]) {
			return fail(n, "a quantile keeps its curvature only where decisions move all scenarios alike")
		}
		return is(n.Args[0], c)
	case graph.Sum:
		if form := a.quadraticForm(n); form != nil {
			return form.prove(a, n, c)
		}
		return over(n.Domain, is(n.Args[0], c))
	case graph.If:
		if moves(n.Args[0]) {
			return fail(n, "decisions move its condition")
		}
		return a.curvatures.branches(n, c)
	case graph.Neg, graph.Mul, graph.Div:
		return a.curvatureOfProduct(n, c)
	case graph.Pow:
		if moves(n.Args[1]) {
			return a.curvatureOfGrowth(n, c)
		}
		return a.curvatureOfPower(n, n.Args[0], n.Args[1], c)
	case graph.Sub:
		if c <= concave {
			return a.orMerged(all(is(n.Args[0], c), is(n.Args[1], c.opposite())), n, c)
		}
	}
	switch c {
	case convex:
		return a.convexFunction(n)
	case concave:
		return a.concaveFunction(n)
	case rootConvex:
		if n.Op == graph.Variance {
			return is(n, convex)
		}
	}
	switch {
	case n.Op == graph.Exp:
		return is(n.Args[0], convex)
	case n.Op == graph.Max, n.Op == graph.Greatest && a.nonempty(n.Domain), n.Op == graph.Prod && c == logConvex:
		return over(n.Domain, a.curvatures.each(n.Args, c))
	}
	return isNot(n, c)
}

func (a *analyzer) convexFunction(n *graph.Node) *proof {
	is := a.curvatures.prove
	switch n.Op {
	case graph.Exp, graph.Max, graph.Greatest:
		return over(n.Domain, a.curvatures.each(n.Args, convex))
	case graph.Abs, graph.Hypot, graph.Norm:
		var proofs []*proof
		for _, arg := range n.Args {
			proofs = append(proofs, a.convexMagnitude(arg))
		}
		return over(n.Domain, all(proofs...))
	case graph.Sqrt:
		return is(n.Args[0], rootConvex).blaming(n, "a square root is convex only of a sum of squares or a variance")
	case graph.Log, graph.Log1p:
		return is(n.Args[0], logConvex).blaming(n, "a logarithm is convex only of a sum of exponentials")
	case graph.Prod:
		return is(n, logConvex).blaming(n, multipliesDecisions)
	case graph.CVaR:
		if !moves(n.Args[1]) {
			return is(n.Args[0], convex)
		}
	case graph.Variance:
		if a.isAffine(n.Args[0]) {
			return nil
		}
		return fail(n, "a variance is convex only of a value that is linear in the decisions")
	case graph.Tanh, graph.Erf, graph.NormCDF:
		return all(is(n.Args[0], convex), a.signs.prove(n.Args[0], nonpositive).blaming(n, n.Op.String()+" is convex only below zero"))
	case graph.NormInv:
		return all(is(n.Args[0], convex), a.signs.prove(minus(n.Args[0], 0.5), nonnegative).blaming(n, "norminv is convex only above a half"))
	case graph.Lgamma:
		if a.isAffine(n.Args[0]) {
			return a.signs.prove(n.Args[0], nonnegative).blaming(n, "lgamma is convex only above zero")
		}
	}
	return isNot(n, convex)
}

func (a *analyzer) concaveFunction(n *graph.Node) *proof {
	switch n.Op {
	case graph.Min, graph.Least, graph.Log1p:
		return over(n.Domain, a.curvatures.each(n.Args, concave))
	case graph.Log, graph.Sqrt:
		p := a.curvatures.prove(n.Args[0], concave)
		if arg := n.Args[0]; arg.Op == graph.Mul { // a geometric mean, or its logarithm
			p = either(p, all(a.curvatures.each(arg.Args, concave), a.signs.each(arg.Args, nonnegative)))
		}
		if arg := n.Args[0]; n.Op == graph.Log && arg.Op == graph.NormCDF {
			return a.curvatures.prove(arg.Args[0], concave)
		}
		if n.Op == graph.Log {
			return a.orFlattened(p, n.Args[0], func(m *monomial) *proof { return m.concaveBases(nonnegative, -1) })
		}
		return p
	case graph.Tanh, graph.Erf, graph.NormCDF:
		return all(a.curvatures.prove(n.Args[0], concave),
			a.signs.prove(n.Args[0], nonnegative).blaming(n, n.Op.String()+" is concave only above zero"))
	case graph.NormInv:
		return all(a.curvatures.prove(n.Args[0], concave),
			a.signs.prove(minus(n.Args[0], 0.5), nonpositive).blaming(n, "norminv is concave only below a half"))
	}
	return isNot(n, concave)
}

// convexMagnitude proves that |n| is convex.
func (a *analyzer) convexMagnitude(n *graph.Node) *proof {
	if a.isAffine(n) {
		return nil
	}
	return either(
		all(a.curvatures.prove(n, convex), a.signs.prove(n, nonnegative)),
		all(a.curvatures.prove(n, concave), a.signs.prove(n, nonpositive)),
	).blaming(n, "its magnitude is taken, but it is not linear, nor convex and at least 0, nor concave and at most 0")
}

// curvatureOfPower covers base^exponent where decisions move only the base. The term n takes the blame.
func (a *analyzer) curvatureOfPower(n, base, exponent *graph.Node, c curvature) *proof {
	is, has := a.curvatures.prove, a.signs.prove
	if isNumber(exponent, 1) {
		return is(base, c)
	}
	exponentIs := func(s sign, limit float64) *proof {
		return has(minus(exponent, limit), s).blaming(n, "with this exponent it is not "+c.String())
	}
	aboveZero := has(base, nonnegative).blaming(n, "its base may be negative")
	falling := all(exponentIs(nonpositive, 0), is(base, concave), aboveZero)
	switch c {
	case logConvex:
		return either(falling, all(exponentIs(nonnegative, 0), is(base, logConvex)))
	case concave:
		if exponent.Op == graph.Const && !isWhole(exponent) {
			aboveZero = nil // below zero it is not defined
		}
		root := all(exponentIs(nonnegative, 0), exponentIs(nonpositive, 1), is(base, concave), aboveZero)
		if isNumber(exponent, -1) {
			return either(all(is(base, convex), has(base, negative).blaming(n, "it is concave only where the divisor is negative")), root)
		}
		return root
	}
	least := 1.0
	if c == rootConvex {
		least = 2
	}
	rising := all(exponentIs(nonnegative, least), is(base, convex), aboveZero)
	square := all(exponentIs(nonnegative, 2), exponentIs(nonpositive, 2), a.convexMagnitude(base))
	switch v := a.likely.of(exponent); {
	case isEven(exponent) && exponent.Value > 0:
		return a.convexMagnitude(base)
	case v.high() <= 0:
		return either(falling, rising)
	}
	return either(rising, falling, square, all(exponentIs(nonnegative, least/2), is(base, rootConvex)))
}

// curvatureOfGrowth covers base^exponent where decisions move the exponent.
func (a *analyzer) curvatureOfGrowth(n *graph.Node, c curvature) *proof {
	base, exponent := n.Args[0], n.Args[1]
	if moves(base) || c == concave {
		return isNot(n, c)
	}
	aboveZero := a.signs.prove(base, positive).blaming(n, "its base may not be positive")
	if a.isAffine(exponent) {
		return aboveZero
	}
	return either(
		all(a.curvatures.prove(exponent, convex), a.signs.prove(minus(base, 1), nonnegative)),
		all(a.curvatures.prove(exponent, concave), aboveZero, a.signs.prove(minus(base, 1), nonpositive)),
	).blaming(n, "its exponent bends the wrong way for its base")
}

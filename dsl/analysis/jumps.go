package analysis

import (
	"cmp"
	"slices"

	"github.com/sqgc/sqgc/internal/diag"
	"github.com/sqgc/sqgc/internal/graph"
)

// site is a place where a decision makes a scenario's value jump. The zero site is none.
type site struct {
	span diag.Span
	what string
	// why says what rules out smoothing, where the kind of jump does not.
	why string
}

func (s site) found() bool { return s.what != "" }

// jumps holds the first jump of each kind within a value.
type jumps struct {
	// slides says that decisions move the value even with every discrete draw held fixed.
	slides bool

	scored   site // a discrete draw with a likelihood ratio
	soft     site // a condition that can be smoothed, on its linear way to a mean
	smoothed site // one that got there
	hard     site // any other
}

func (j jumps) and(k jumps) jumps {
	return jumps{
		j.slides || k.slides,
		cmp.Or(j.scored, k.scored), cmp.Or(j.soft, k.soft), cmp.Or(j.smoothed, k.smoothed), cmp.Or(j.hard, k.hard),
	}
}

// abrupt reports whether the value jumps even with every discrete draw held fixed.
func (j jumps) abrupt() bool { return j.soft.found() || j.hard.found() }

// hardened gives up on smoothing.
func (j jumps) hardened(why string) jumps {
	if j.soft.found() {
		j.hard = cmp.Or(j.hard, site{j.soft.span, j.soft.what, why})
	}
	return j
}

func (j jumps) with(hard site) jumps {
	j.slides, j.hard = true, cmp.Or(j.hard, hard)
	return j
}

const (
	movedCondition = "a decision moves this condition"
	notLinear      = "it passes through a nonlinear function before it is averaged"
)

func (a *analyzer) jumpsOfAll(nodes []*graph.Node) jumps {
	var total jumps
	for _, n := range nodes {
		total = total.and(a.jumps.of(n))
	}
	return total
}

func (a *analyzer) jumpsOfSymbol(s *graph.Symbol) jumps {
	j := a.jumpsOfAll(s.Definition())
	switch {
	case s.Kind == graph.Var:
		return jumps{slides: !s.Whole || !a.wholeHeld}
	case isSolved(s):
		return j.hardened(notLinear)
	case s.Kind != graph.Random || !s.Depends.Has(graph.OnDecision):
		return j
	}
	j = j.hardened(notLinear)
	moved := func(part string) site {
		return site{span: s.Span, what: "a decision moves the " + part + " of " + s.Name}
	}
	switch d := s.Distribution; {
	case d == graph.Choice:
		return j.with(moved("weights"))
	case d == graph.Binomial && moves(s.Args[0]):
		return j.with(moved("number of trials"))
	case d == graph.Discrete && moves(s.Args[0]):
		return j.with(moved("values"))
	case d == graph.MVNormal && moves(s.Args[1]):
		return j.with(moved("covariance")) // its factor pivots
	case hasLikelihoodRatio(d):
		j.slides, j.scored = j.hard.found(), cmp.Or(j.scored, moved("probabilities"))
	}
	return j
}

func (a *analyzer) jumpsOfNode(n *graph.Node) jumps {
	switch {
	case !moves(n):
		return jumps{}
	case n.Op == graph.If:
		return a.jumpsOfIf(n)
	case n.Op.IsStatistic():
		return a.jumpsOfStatistic(n)
	}
	j := a.jumpsOfAll(n.Args)
	switch n.Op {
	case graph.Ref:
		return j.hardened(notLinear).and(a.jumps.ofSymbol(n.Symbol))
	case graph.Neg, graph.Add, graph.Sub, graph.Sum:
		return j
	case graph.Mul:
		if !a.jumps.of(n.Args[0]).abrupt() || !a.jumps.of(n.Args[1]).abrupt() {
			return j
		}
		return j.hardened("it is multiplied by another jump")
	case graph.Div:
		if x, y := unscaled(n.Args[0]), unscaled(n.Args[1]); j.slides && (a.foldsOver(x, y) || a.foldsOver(y, x)) {
			return j.with(site{span: n.Span, what: "a decision moves the sign that this quotient takes"})
		}
		if !a.jumps.of(n.Args[1]).abrupt() {
			return j
		}
	case graph.Call:
		return j.with(site{span: n.Span, what: "a decision moves the arguments of " + n.Symbol.Name + ", which has no derivative"})
	case graph.Integrated:
		if n.Integral.Jumps {
			return j.with(site{span: n.Span, what: "a decision moves a jump that no continuous draw averages out"})
		}
	case graph.Floor, graph.Ceil:
		if j.slides {
			return j.with(site{span: n.Span, what: "a decision moves the argument of " + n.Op.String()})
		}
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual:
		if j.slides {
			return j.with(site{n.Span, movedCondition, "only < and <= written directly in an if or prob can be smoothed"})
		}
	}
	return j.hardened(notLinear)
}

// foldsOver reports whether n is |u|, max(u, 0) or min(u, 0) for a u that can change its sign. Their quotient
// is a step in disguise.
func (a *analyzer) foldsOver(n, u *graph.Node) bool {
	isU := func(n *graph.Node) bool { return a.same(unscaled(n), u) }
	isZero := func(n *graph.Node) bool { return isNumber(n, 0) }
	folds := false
	switch n.Op {
	case graph.Abs:
		folds = isU(n.Args[0])
	case graph.Sqrt:
		square := n.Args[0]
		folds = square.Op == graph.Pow && isU(square.Args[0]) || square.Op == graph.Mul && every(square.Args, isU)
	case graph.Min, graph.Max:
		folds = slices.ContainsFunc(n.Args, isU) && slices.ContainsFunc(n.Args, isZero)
	}
	return folds && a.signs.prove(u, nonnegative) != nil && a.signs.prove(u, nonpositive) != nil
}

func (a *analyzer) jumpsOfStatistic(n *graph.Node) jumps {
	var j jumps
	switch n.Op {
	case graph.Prob:
		j = a.jumpsOfCondition(n.Args[0], hasFixedPart(n.Args[0]))
	case graph.Mean:
		j = a.jumps.of(n.Args[0])
	case graph.Quantile:
		j = a.jumpsOfQuantile(n)
	default:
		j = a.jumpsOfAll(n.Args).hardened("it is inside " + n.Op.String() + ", which is not a mean")
	}
	j.slides, j.soft, j.smoothed = true, site{}, cmp.Or(j.smoothed, j.soft)
	return j
}

func (a *analyzer) jumpsOfIf(n *graph.Node) jumps {
	guarded := hasFixedPart(n.Args[0])
	condition, branches := a.jumpsOfCondition(n.Args[0], guarded), a.jumpsOfAll(n.Args[1:])
	switch {
	case branches.abrupt():
		condition = condition.hardened("a branch holds another jump")
	case !a.definedAcross(n.Args[1], guarded) || !a.definedAcross(n.Args[2], guarded):
		condition = condition.hardened("a branch may be undefined where it is not taken")
	}
	return condition.and(branches)
}

func (a *analyzer) jumpsOfCondition(n *graph.Node, guarded bool) jumps {
	switch n.Op {
	case graph.Not:
		return a.jumpsOfCondition(n.Args[0], guarded)
	case graph.And, graph.Or:
		j := a.jumpsOfCondition(n.Args[0], guarded).and(a.jumpsOfCondition(n.Args[1], guarded))
		if !a.definedAcross(n.Args[1], guarded) {
			return j.hardened("its second part may be undefined where it is not reached")
		}
		return j
	case graph.Less, graph.LessEq:
		j := a.jumpsOfAll(n.Args)
		switch {
		case !j.slides:
			return j
		case j.abrupt():
			return j.with(site{n.Span, movedCondition, "what it compares holds another jump"})
		case !a.atomless(apply(graph.Sub, n.Args...)):
			return j.with(site{n.Span, movedCondition, "no continuous draw is known to keep its two sides from being equal"})
		}
		j.soft = site{span: n.Span, what: movedCondition}
		return j
	}
	return a.jumps.of(n).hardened(notLinear)
}

// hasFixedPart reports whether a part of a condition is beyond the decisions, and so may guard a subscript or a divisor.
func hasFixedPart(n *graph.Node) bool {
	if n.Op == graph.And || n.Op == graph.Or || n.Op == graph.Not {
		return slices.ContainsFunc(n.Args, hasFixedPart)
	}
	return !moves(n)
}

// gap says where a value may be undefined. Lets and draws are computed in any case, so they have none.
type gap uint8

const (
	noGap gap = iota
	gapInData
	gapAnywhere
)

// definedAcross reports whether a value may be computed on both sides of a condition that decisions move.
func (a *analyzer) definedAcross(n *graph.Node, guarded bool) bool {
	g := a.gaps.of(n)
	return g == noGap || g == gapInData && !guarded
}

func (a *analyzer) gapOfNode(n *graph.Node) gap {
	worst := noGap
	needs := func(operand *graph.Node, signs ...sign) {
		switch {
		case slices.ContainsFunc(signs, func(s sign) bool { return a.signs.prove(operand, s) == nil }):
		case isData(operand):
			worst = max(worst, gapInData)
		default:
			worst = gapAnywhere
		}
	}
	switch n.Op {
	case graph.Call:
		return gapAnywhere
	case graph.Ref:
		for k, arg := range n.Args {
			if !inRange(arg, n.Symbol.Indexes[k].Set) {
				needs(arg)
			}
		}
	case graph.Sqrt:
		needs(n.Args[0], nonnegative)
	case graph.Log, graph.Lgamma:
		needs(n.Args[0], positive)
	case graph.NormInv:
		needs(n.Args[0], positive)
		needs(minus(n.Args[0], 1), negative)
	case graph.Log1p:
		needs(minus(n.Args[0], -1), positive)
	case graph.Div:
		needs(n.Args[1], positive, negative)
	case graph.Pow:
		if exponent := n.Args[1]; a.signs.prove(exponent, nonnegative) != nil {
			needs(n.Args[0], positive)
		} else if !isWhole(exponent) {
			needs(n.Args[0], nonnegative)
		}
	}
	for _, operand := range n.Operands() {
		worst = max(worst, a.gaps.of(operand))
	}
	return worst
}

package analysis

import "github.com/sqgc/sqgc/internal/graph"

// sign is a side of zero. A value has it wherever the value is defined, within the decisions' bounds.
type sign uint8

const (
	nonnegative sign = iota
	nonpositive
	positive
	negative
	nonzero // only of the data
)

func (s sign) below() bool   { return s == nonpositive || s == negative }
func (s sign) strict() bool  { return s >= positive }
func (s sign) flipped() sign { return s ^ 1 }
func (s sign) weak() sign    { return s &^ positive }
func (s sign) above() sign   { return s &^ 1 }

func unknownSign(n *graph.Node) *proof { return fail(n, "its sign is not known") }

// isTabular reports whether a value is read from the data, at most at rows that a choice picks.
func (a *analyzer) isTabular(n *graph.Node) bool {
	switch {
	case isData(n):
		return true
	case n.Op == graph.Ref:
		for k, arg := range n.Args {
			picked := isChoice(arg) && every(arg.Args, isData) && inRange(arg, n.Symbol.Indexes[k].Set)
			if !isData(arg) && !picked {
				return false
			}
		}
		return n.Symbol.Depends == 0
	case n.Op == graph.If && !isData(n.Args[0]):
		return false
	}
	return n.Depends == graph.OnChance && n.Op != graph.Call && n.Domain == nil && every(n.Args, a.tabular.of)
}

// require leaves the sign of a tabular value to the data, unless the declared ranges settle it.
func (a *analyzer) require(n *graph.Node, s sign) *proof {
	if n.Op == graph.Neg && s != nonzero {
		return a.require(n.Args[0], s.flipped())
	}
	switch always, hardly := a.declared.of(n).meets(s); {
	case always:
		return nil
	case hardly:
		return unknownSign(n)
	}
	p := &proof{claim: &claim{value: n, sign: s}, doubt: doubtful}
	switch always, hardly := a.likely.of(n).meets(s); {
	case always:
		p.doubt = plausible
	case hardly:
		p.doubt = unlikely
	}
	return p
}

func (a *analyzer) signOfNode(n *graph.Node, s sign) *proof {
	if a.tabular.of(n) {
		return a.require(n, s)
	}
	byParts := a.signByParts(n, s)
	if bound := a.bound(n, s.below()); bound != nil {
		return either(a.require(bound, s), byParts)
	}
	return byParts
}

func (a *analyzer) signByParts(n *graph.Node, s sign) *proof {
	has := a.signs.prove
	switch n.Op {
	case graph.Ref:
		return a.signs.through(n.Symbol, s)
	case graph.Neg:
		return has(n.Args[0], s.flipped())
	case graph.Add, graph.Sub:
		second := s
		if n.Op == graph.Sub {
			second = s.flipped()
		}
		x, y := n.Args[0], n.Args[1]
		return either(all(has(x, s), has(y, second.weak())), all(has(x, s.weak()), has(y, second)))
	case graph.Mul, graph.Div:
		x, y := n.Args[0], n.Args[1]
		if s == nonnegative && a.same(x, y) {
			return nil
		}
		return either(all(has(x, s.above()), has(y, s)), all(has(x, s.above().flipped()), has(y, s.flipped())))
	case graph.Min, graph.Max:
		if (n.Op == graph.Max) == s.below() {
			return a.signs.each(n.Args, s)
		}
		some := unknownSign(n)
		for _, arg := range n.Args {
			some = either(some, has(arg, s))
		}
		return some
	case graph.If:
		return a.signs.branches(n, s)
	case graph.Tanh, graph.Erf, graph.Log1p, graph.Mean, graph.CVaR, graph.Quantile:
		return has(n.Args[0], s)
	case graph.NormInv:
		return has(minus(n.Args[0], 0.5), s)
	case graph.Log:
		return has(minus(n.Args[0], 1), s)
	case graph.Floor, graph.Ceil:
		if !s.strict() {
			return has(n.Args[0], s)
		}
	case graph.Sum, graph.Least, graph.Greatest:
		emptyFits := n.Op == graph.Sum && !s.strict() || n.Op == graph.Least && !s.below() || n.Op == graph.Greatest && s.below()
		if emptyFits || a.nonempty(n.Domain) {
			return over(n.Domain, has(n.Args[0], s))
		}
	}
	if s.below() {
		return unknownSign(n)
	}
	return a.signOfMagnitude(n, s)
}

// signOfMagnitude covers the operations that are never proved negative.
func (a *analyzer) signOfMagnitude(n *graph.Node, s sign) *proof {
	switch n.Op {
	case graph.Exp, graph.NormCDF:
		return nil
	case graph.Prod:
		return over(n.Domain, a.signs.prove(n.Args[0], s))
	case graph.Pow:
		if s == nonnegative && (isEven(n.Args[1]) || n.Args[1].Op == graph.Const && !isWhole(n.Args[1])) {
			return nil
		}
		return a.signs.prove(n.Args[0], s)
	case graph.Sqrt, graph.Abs, graph.Hypot:
		if s == nonnegative {
			return nil
		}
		return either(a.signs.prove(n.Args[0], s), a.signs.prove(n.Args[len(n.Args)-1], s))
	}
	if s == nonnegative && (n.Op == graph.Norm || n.Op == graph.Nonnegative || n.Op == graph.Variance || n.Op == graph.Prob || n.Op.IsCondition()) {
		return nil
	}
	return unknownSign(n)
}

func (a *analyzer) signOfSymbol(symbol *graph.Symbol, s sign) *proof {
	entry := ref(symbol, positions(symbol.Indexes)...)
	if formula := a.formula(symbol); formula != nil {
		return a.signs.prove(formula, s)
	}
	switch symbol.Kind {
	case graph.Param:
		return a.require(entry, s)
	case graph.Var:
		if bound := a.bound(entry, s.below()); bound != nil {
			return a.require(bound, s)
		}
	case graph.Random:
		return a.signOfDraw(entry, s)
	}
	return unknownSign(entry)
}

// signOfDraw reads the sign from the support. Arguments that break a distribution's rules are an error elsewhere.
func (a *analyzer) signOfDraw(entry *graph.Node, s sign) *proof {
	args := entry.Symbol.Args
	switch entry.Symbol.Distribution {
	case graph.TruncNormal:
		return a.signs.prove(end(args[2], args[3], s.below()), s)
	case graph.Uniform, graph.Triangular, graph.PERT:
		low, high := args[0], args[len(args)-1]
		if s.below() {
			low, high = high, low
		}
		// A continuous draw misses the ends of its support.
		return either(a.signs.prove(low, s), all(a.signs.prove(low, s.weak()), a.signs.prove(high, s)))
	case graph.Discrete:
		d, value := loopOverWhole(args[0])
		return over(d, a.signs.prove(value, s))
	case graph.Exponential, graph.Gamma, graph.Weibull, graph.Pareto:
		if s == positive {
			return a.signs.prove(args[len(args)-1], s)
		}
		fallthrough
	case graph.Bernoulli, graph.Binomial, graph.Poisson, graph.NegBinomial:
		if s == nonnegative {
			return nil
		}
	case graph.LogNormal, graph.Beta, graph.Geometric, graph.Choice:
		if !s.below() {
			return nil
		}
	}
	return unknownSign(entry)
}

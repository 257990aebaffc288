package integrate

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// variable is a random value as location + scale*Y, where Y is of a standard family.
type variable struct {
	name            string
	law             graph.Distribution
	shapes          []node
	location, scale node
	// bend, where set, takes the place of Y: decisions then move a shape that the runtime has no derivative in.
	bend func(y node) node
}

// tabular reports whether a draw's outcomes are listed.
func tabular(s *graph.Symbol) bool {
	return s.Distribution == graph.Bernoulli || s.Distribution == graph.Discrete || s.Distribution == graph.Choice
}

func normal(s *graph.Symbol) bool {
	return s.Distribution == graph.Normal || s.Distribution == graph.MVNormal
}

// heavy reports whether a draw lacks the moments from its first argument on.
func heavy(s *graph.Symbol) bool {
	return s.Distribution == graph.Pareto || s.Distribution == graph.Student
}

// drawn reports whether a node is an entry of a draw, at positions that are not random.
func drawn(n node) bool {
	return refersTo(n, graph.Random) && !slices.ContainsFunc(n.Args, random)
}

// rootDraw reports whether a node is an entry of a draw whose arguments are not random.
func rootDraw(n node) bool { return drawn(n) && !slices.ContainsFunc(n.Symbol.Args, random) }

// arguments returns those of a draw's entry.
func (p *pass) arguments(ref node) (args []node) {
	for _, arg := range ref.Symbol.Args {
		args = append(args, p.instance(arg, ref))
	}
	return args
}

// element puts positions in the place of each ":" of a row or a table.
func (p *pass) element(whole node, at ...node) node {
	return p.mapped(whole, func(arg node) node {
		if arg.Op == graph.Whole {
			arg, at = at[0], at[1:]
		}
		return arg
	})
}

// valid is a value that a distribution needs to be at least zero. Load checks the data. Where decisions can break the
// rule the value is NaN, as a draw would be.
func (p *pass) valid(x node) node { return p.add(x, p.nanIfNegative(x)) }

func (p *pass) nanIfNegative(x node) node {
	if data(x) || p.nonnegative(x) {
		return p.number(0)
	}
	return p.plain(graph.Node{Op: graph.Mul, Args: []node{p.number(0), p.op(graph.Sqrt, x)}})
}

func (p *pass) validShare(x node) node { return p.add(p.valid(x), p.nanIfNegative(p.rest(x))) }

// share returns where a mode lies in its range, from 0 to 1, and the range's width.
func (p *pass) share(low, mode, high node) (share, width node) {
	const narrowest = 1e-300
	width = p.valid(p.sub(high, low))
	return p.validShare(p.div(p.sub(mode, low), p.add(width, p.number(narrowest)))), width
}

// variableOf standardises a draw's entry, which must not be tabular.
func (p *pass) variableOf(ref node) variable {
	s, args := ref.Symbol, p.arguments(ref)
	v := variable{name: s.Name, law: s.Distribution, location: p.number(0), scale: p.number(1)}
	switch s.Distribution {
	case graph.Normal, graph.Gumbel:
		v.location, v.scale = args[0], p.valid(args[1])
	case graph.MVNormal:
		last := ref.Args[len(ref.Args)-1]
		v.law, v.location, v.scale = graph.Normal, p.element(args[0], last), p.deviation(p.element(args[1], last, last))
	case graph.Uniform:
		v.location, v.scale = args[0], p.valid(p.sub(args[1], args[0]))
	case graph.LogNormal:
		v.shapes, v.scale = []node{p.valid(args[1])}, p.exp(args[0])
	case graph.Exponential:
		v.law, v.shapes, v.scale = graph.Gamma, []node{p.number(1)}, p.valid(args[0])
	case graph.Gamma, graph.Weibull, graph.Pareto:
		v.shapes, v.scale = []node{p.valid(args[0])}, p.valid(args[1])
	case graph.Triangular, graph.PERT:
		share, width := p.share(args[0], args[1], args[2])
		if v.location, v.scale, v.shapes = args[0], width, []node{share}; s.Distribution == graph.PERT {
			lean := p.mul(p.number(4), share)
			v.law, v.shapes = graph.Beta, []node{p.add(p.number(1), lean), p.sub(p.number(5), lean)}
		}
	case graph.TruncNormal:
		p.truncate(&v, args[0], p.valid(args[1]), args[2], args[3])
	case graph.Geometric:
		v.law, v.location, v.shapes = graph.NegBinomial, p.number(1), []node{p.number(1), p.validShare(args[0])}
	case graph.Binomial, graph.NegBinomial:
		v.shapes = []node{p.valid(args[0]), p.validShare(args[1])}
	default:
		for _, arg := range args {
			v.shapes = append(v.shapes, p.valid(arg))
		}
	}
	return v
}

func (p *pass) exp(x node) node {
	if x.Op == graph.Log {
		return x.Args[0]
	} else if is(x, 0) {
		return p.number(1)
	}
	return p.op(graph.Exp, x)
}

// truncate gives a truncated normal no scale where the data leaves it one point.
func (p *pass) truncate(v *variable, mean, sd, low, high node) {
	// An end this far out is as good as infinite, and its slope of zero stays zero in the chain rule.
	const farthest = 1e100
	spread := p.number(1)
	if data(sd) {
		spread = p.op(graph.Less, p.number(0), sd)
	}
	if data(low) && data(high) {
		spread = p.op(graph.And, spread, p.op(graph.Less, low, high))
	}
	v.location = p.op(graph.If, spread, mean, p.op(graph.Min, p.op(graph.Max, mean, low), high))
	v.scale = p.when(spread, sd)
	for k, end := range []node{low, high} {
		if data(end) && end.Op != graph.Const && moved(sd) {
			end = p.op(graph.Min, p.op(graph.Max, end, p.number(-farthest)), p.number(farthest))
		}
		if !math.IsInf(end.Value, 0) {
			end = p.div(p.sub(end, mean), sd)
		}
		v.shapes = append(v.shapes, p.op(graph.If, spread, end, p.number(float64(k))))
	}
}

// derivable returns the variable in a family whose shapes, where decisions move them, have derivatives in the runtime.
// It reports false for a triangular one, which has none.
func (p *pass) derivable(v variable) (variable, bool) {
	if !slices.ContainsFunc(v.shapes, moved) {
		return v, true
	}
	switch shape := v.shapes[0]; v.law {
	case graph.LogNormal:
		v.law, v.shapes, v.bend = graph.Normal, nil, func(y node) node { return p.op(graph.Exp, p.mul(shape, y)) }
	case graph.Weibull, graph.Pareto:
		v.shapes = []node{p.number(1)}
		v.bend = func(y node) node { return p.op(graph.Exp, p.div(p.op(graph.Log, y), shape)) }
	}
	return v, v.law != graph.Triangular
}

// deviation is the root of a variance.
func (p *pass) deviation(variance node) node {
	if variance.Op == graph.Pow && is(variance.Args[1], 2) && data(variance) {
		return p.op(graph.Abs, variance.Args[0])
	}
	return p.op(graph.Sqrt, variance)
}

// moments returns the mean and the variance of a draw's entry, given its arguments. Either is nil if it has no formula.
func (p *pass) moments(ref node) (mean, variance node) {
	args := p.arguments(ref)
	switch s := ref.Symbol; s.Distribution {
	case graph.Bernoulli:
		chance := p.validShare(args[0])
		return chance, p.mul(chance, p.rest(chance))
	case graph.Discrete, graph.Choice:
		if slices.ContainsFunc(args, random) {
			return nil, nil
		}
		mean = p.overOutcomes(ref, func(value node) node { return value })
		return mean, p.overOutcomes(ref, func(value node) node { return p.square(p.sub(value, mean)) })
	case graph.MVNormal:
		last := ref.Args[len(ref.Args)-1]
		return p.element(args[0], last), p.element(args[1], last, last)
	case graph.LogNormal: // in one exponential, which keeps it convex
		spread := p.square(p.valid(args[1]))
		mean = p.op(graph.Exp, p.add(args[0], p.div(spread, p.number(2))))
		return mean, p.mul(p.square(mean), p.expm1(spread))
	case graph.Triangular, graph.PERT:
		weight := map[graph.Distribution]float64{graph.Triangular: 1, graph.PERT: 4}[s.Distribution]
		below, above := p.valid(p.sub(args[1], args[0])), p.valid(p.sub(args[2], args[1]))
		mean = p.add(args[1], p.div(p.sub(above, below), p.number(2+weight)))
		if s.Distribution == graph.PERT {
			return mean, p.div(p.mul(p.sub(mean, args[0]), p.sub(args[2], mean)), p.number(7))
		}
		return mean, p.div(p.add(p.add(p.square(below), p.square(above)), p.mul(below, above)), p.number(18))
	}
	v := p.variableOf(ref)
	if mean, variance = p.standardMoments(v); mean == nil {
		return nil, nil
	}
	return p.add(v.location, p.mul(v.scale, mean)), p.mul(p.square(v.scale), variance)
}

// standardMoments returns those of a variable's Y. They are infinite or NaN where the shapes leave none.
func (p *pass) standardMoments(v variable) (mean, variance node) {
	one := p.number(1)
	excess := func(x node, over float64) node {
		if x.Op == graph.Const {
			return p.number(max(x.Value-over, 0))
		}
		return p.op(graph.Max, p.sub(x, p.number(over)), p.number(0))
	}
	s := append(slices.Clone(v.shapes), nil, nil)
	switch a, b := s[0], s[1]; v.law {
	case graph.Normal:
		return p.number(0), one
	case graph.Uniform:
		return p.number(0.5), p.number(1.0 / 12)
	case graph.Gumbel:
		return p.number(0.57721566490153286), p.number(math.Pi * math.Pi / 6)
	case graph.Gamma, graph.Poisson:
		return a, a
	case graph.Beta:
		mean = p.div(a, p.add(a, b))
		return mean, p.div(p.mul(mean, p.div(b, p.add(a, b))), p.add(p.add(a, b), one))
	case graph.Student:
		if mean = p.number(0); a.Op != graph.Const || a.Value <= 1 {
			mean = p.plain(graph.Node{Op: graph.Mul, Args: []node{mean, p.op(graph.Log, p.sub(a, one))}})
		}
		return mean, p.div(a, excess(a, 2))
	case graph.Pareto:
		mean = p.div(a, excess(a, 1))
		return mean, p.div(p.square(mean), p.mul(a, excess(a, 2)))
	case graph.Weibull:
		logMoment := func(n float64) node { return p.op(graph.Lgamma, p.add(one, p.div(p.number(n), a))) }
		mean = p.op(graph.Exp, logMoment(1))
		return mean, p.mul(p.square(mean), p.expm1(p.sub(logMoment(2), p.mul(p.number(2), logMoment(1)))))
	case graph.Binomial:
		return p.mul(a, b), p.mul(p.mul(a, b), p.rest(b))
	case graph.NegBinomial:
		mean = p.div(p.mul(a, p.rest(b)), b)
		return mean, p.div(mean, b)
	}
	if slices.ContainsFunc(v.shapes, random) {
		return nil, nil
	}
	y := p.plain(graph.Node{Op: graph.Variate})
	mean = p.termIntegral(graph.TermMean, v, y, nil)
	return mean, p.termIntegral(graph.TermMean, v, p.square(p.sub(y, p.input(0))), []node{mean})
}

// expm1 is exp(x) - 1, in a form that keeps its digits near zero.
func (p *pass) expm1(x node) node {
	return p.mul(p.op(graph.Tanh, p.div(x, p.number(2))), p.add(p.op(graph.Exp, x), p.number(1)))
}

// overOutcomes returns the mean of a function of a tabular draw's entry, or nil where the function gives nil.
func (p *pass) overOutcomes(ref node, of func(value node) node) node {
	s, args := ref.Symbol, p.arguments(ref)
	// An outcome that never happens may be one at which the function is undefined.
	weigh := func(chance, value node) node {
		if value == nil {
			return nil
		} else if data(chance) {
			return p.when(p.op(graph.Less, p.number(0), chance), p.mul(chance, value))
		}
		return p.mul(chance, value)
	}
	if s.Distribution == graph.Bernoulli {
		chance := p.validShare(args[0])
		yes, no := weigh(chance, of(p.number(1))), weigh(p.rest(chance), of(p.number(0)))
		if yes == nil || no == nil {
			return nil
		}
		return p.add(yes, no)
	}
	set := s.Member
	if s.Distribution == graph.Discrete {
		set = args[0].Symbol.Indexes[slices.IndexFunc(args[0].Args, func(at node) bool { return at.Op == graph.Whole })].Set
	}
	d := &graph.Domain{Indexes: []*graph.Index{{Name: s.Name, Set: set}}}
	k := p.position(d.Indexes[0])
	value, weight, total := k, p.number(1), p.plain(graph.Node{Op: graph.Count, Set: set})
	if s.Distribution == graph.Discrete {
		value = p.element(args[0], k)
	}
	if len(args) > 0 {
		weight = p.valid(p.element(args[len(args)-1], k))
		total = p.reduce(graph.Sum, d, weight)
	}
	term := weigh(weight, of(value))
	if term == nil {
		return nil
	}
	return p.div(p.reduce(graph.Sum, d, term), total)
}

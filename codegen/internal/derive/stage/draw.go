package stage

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/internal/graph"
)

// counts reports whether a family's draws are whole numbers, which no derivative passes through.
func counts(family graph.Distribution) bool {
	return family.IsCount() || family == graph.Choice
}

// drawing writes a draw as a formula in standard variates.
type drawing struct {
	*stager
	load   *Definition
	stream *expr.Expr
	args   []*expr.Expr
}

// formula returns the value of a draw of one family.
func (d *drawing) formula(family graph.Distribution) *expr.Expr {
	b, args := d.b, d.args
	switch family {
	case graph.Uniform:
		width := d.demand(b.Sub(args[1], args[0]), b.Op(graph.LessEq, args[0], args[1]), "has low %v above high %v", args...)
		return b.Add(args[0], b.Mul(width, d.variate("Uniform")))
	case graph.Normal:
		return b.Add(args[0], b.Mul(d.notNegative(1, "sd"), d.variate("Normal")))
	case graph.Exponential:
		return b.Mul(d.notNegative(0, "mean"), d.variate("Exponential"))
	case graph.LogNormal:
		sigma := d.notNegative(1, "sigma")
		return d.costly("Normal", args, func(z *expr.Expr) *expr.Expr { return b.Op(graph.Exp, b.Add(args[0], b.Mul(sigma, z))) })
	case graph.Gamma:
		shape := d.positive(0, "shape")
		return b.Mul(d.notNegative(1, "scale"), d.shaped("Gamma", shape))
	case graph.Weibull:
		shape := d.positive(0, "shape")
		return b.Mul(d.notNegative(1, "scale"), d.costly("Uniform", args[:1], func(u *expr.Expr) *expr.Expr {
			return b.Op(graph.Exp, b.Mul(b.Div(b.Const(1), shape), b.Op(graph.Log, b.Named(expr.Quantile, "Exponential", u))))
		}))
	case graph.Beta:
		return d.shaped("Beta", d.positive(0, "a"), d.positive(1, "b"))
	case graph.Student:
		return d.shaped("Student", d.positive(0, "df"))
	case graph.Triangular:
		return d.triangular(args[0], args[1], args[2])
	case graph.TruncNormal:
		return d.truncated(args[0], d.notNegative(1, "sd"), args[2], args[3])
	case graph.PERT:
		width := d.ordered(args[0], args[1], args[2])
		lean := b.Mul(b.Const(4), b.Div(b.Sub(args[1], args[0]), b.Op(graph.Max, width, b.Const(1e-300))))
		return b.Add(args[0], b.Mul(width, d.shaped("Beta", b.Add(b.Const(1), lean), b.Sub(b.Const(5), lean))))
	case graph.Pareto:
		shape := d.positive(0, "shape")
		return b.Mul(d.notNegative(1, "least"), d.costly("Uniform", args[:1], func(u *expr.Expr) *expr.Expr {
			return b.Op(graph.Exp, b.Mul(b.Div(b.Const(-1), shape), b.Op(graph.Log1p, b.Neg(u))))
		}))
	case graph.Gumbel:
		return b.Sub(args[0], b.Mul(d.notNegative(1, "scale"), d.costly("Uniform", nil, func(u *expr.Expr) *expr.Expr {
			return b.Op(graph.Log, b.Neg(b.Op(graph.Log, u)))
		})))
	case graph.Geometric:
		return d.geometric(d.success(0))
	case graph.NegBinomial:
		n, p := d.positive(0, "n"), d.success(1)
		y := d.quantile("NegBinomial", b.Op(expr.Frozen, n), b.Op(expr.Frozen, p))
		return d.scored(y, d.failures(y, n, p))
	case graph.Bernoulli:
		return d.bernoulli(d.probability(0))
	case graph.Binomial:
		n := d.demand(args[0], b.Whole(args[0], b.Const(0), b.Const(1e14)), "has n = %v; it must be a whole number, at least 0", args[0])
		p := d.probability(1)
		return d.trials(d.quantile("Binomial", b.Op(expr.Frozen, n), b.Op(expr.Frozen, p)), n, p)
	case graph.Poisson:
		rate := d.notNegative(0, "rate")
		y := d.quantile("Poisson", b.Op(expr.Frozen, rate))
		return d.scored(y, b.Mul(b.Op(expr.Frozen, b.Sub(b.Op(graph.Ratio, y, rate), b.Const(1))), rate))
	case graph.Discrete:
		return d.element(args[0], d.pick(args[1], true))
	case graph.Choice:
		if len(args) == 0 {
			return d.pick(b.Over(expr.Row, expr.Frame{Var: &expr.Var{Name: "k", Set: d.load.Array.Member}}, b.Const(1)), false)
		}
		return d.pick(args[0], false)
	}
	return d.correlated(args[0], args[1])
}

func (s *stager) draw(symbol *graph.Symbol, load *Definition) {
	array := load.Array
	streams := &expr.Array{Name: array.Name, Line: array.Line, Storage: expr.Streams, Axes: array.Axes, Symbol: symbol}
	s.Streams = append(s.Streams, streams)
	d := &drawing{stager: s, load: load, stream: s.b.Own(streams)}
	for k, node := range symbol.Args {
		arg := s.convert(node)
		load.Before = append(load.Before, s.reach(load, arg)...)
		if end := symbol.Distribution == graph.TruncNormal && k >= 2; !end && arg.Static() && arg.Is(expr.Wild) && arg.Op != expr.Row {
			load.Before = append(load.Before, rule(s.b.Finite(arg), "has an argument that is %v", arg)...)
		}
		d.args = append(d.args, s.settle(load, arg, load.Frames, s.b.Const(1)))
	}
	value := s.resolve(d.formula(symbol.Distribution))
	s.lets = append(s.lets, &Definition{Place: load.Place, Array: array, Frames: load.Frames, Value: value})
}

func (d *drawing) variate(name string, args ...*expr.Expr) *expr.Expr {
	return d.b.Named(expr.Variate, name, append([]*expr.Expr{d.stream}, args...)...)
}

// demand returns a value that needs a condition: load checks a static one, and otherwise the value is NaN without it.
func (d *drawing) demand(value, holds *expr.Expr, format string, shown ...*expr.Expr) *expr.Expr {
	if holds.Static() && !slices.ContainsFunc(shown, func(e *expr.Expr) bool { return !e.Static() }) {
		d.load.Before = append(d.load.Before, rule(holds, format, shown...)...)
		return value
	}
	return d.b.If(d.b.Op(expr.Frozen, holds), value, d.b.Const(math.NaN()))
}

func (d *drawing) notNegative(k int, name string) *expr.Expr {
	x := d.args[k]
	return d.demand(x, d.b.Op(graph.LessEq, d.b.Const(0), x), "has "+name+" = %v; it must not be negative", x)
}

func (d *drawing) positive(k int, name string) *expr.Expr {
	x := d.args[k]
	return d.demand(x, d.b.Op(graph.Less, d.b.Const(0), x), "has "+name+" = %v; it must be above 0", x)
}

func (d *drawing) probability(k int) *expr.Expr {
	b, p := d.b, d.args[k]
	return d.demand(p, b.All(b.Op(graph.LessEq, b.Const(0), p), b.Op(graph.LessEq, p, b.Const(1))), "has p = %v, outside [0, 1]", p)
}

func (d *drawing) success(k int) *expr.Expr {
	b, p := d.b, d.args[k]
	return d.demand(p, b.All(b.Op(graph.Less, b.Const(0), p), b.Op(graph.LessEq, p, b.Const(1))), "has p = %v; it must be above 0 and at most 1", p)
}

// ordered returns the width of a range that must hold its mode.
func (d *drawing) ordered(low, mode, high *expr.Expr) *expr.Expr {
	holds := d.b.All(d.b.Op(graph.LessEq, low, mode), d.b.Op(graph.LessEq, mode, high))
	return d.demand(d.b.Sub(high, low), holds, "has low %v, mode %v and high %v out of order", low, mode, high)
}

// costly returns a function of a variate, which the runtime keeps unless decisions move its arguments.
func (d *drawing) costly(variate string, args []*expr.Expr, of func(*expr.Expr) *expr.Expr) *expr.Expr {
	if slices.ContainsFunc(args, func(e *expr.Expr) bool { return e.Depends.Has(graph.OnDecision) }) {
		return of(d.variate(variate))
	}
	fresh := map[string]string{"Uniform": "Fresh", "Normal": "FreshNormal"}[variate]
	return d.b.Op(expr.Cached, d.stream, of(d.variate(fresh)))
}

func (d *drawing) quantile(name string, args ...*expr.Expr) *expr.Expr {
	return d.costly("Uniform", args, func(u *expr.Expr) *expr.Expr {
		return d.b.Named(expr.Quantile, name, append([]*expr.Expr{u}, args...)...)
	})
}

// shaped is quantile for the families whose quantile functions load can prepare, if the data fixes their arguments.
func (d *drawing) shaped(name string, args ...*expr.Expr) *expr.Expr {
	shape := d.b.Named(expr.Quantile, name, args...)
	if !shape.Static() {
		return d.quantile(name, args...)
	}
	prepared := d.derive(expr.Shapes, shape).Array
	return d.costly("Normal", args, func(z *expr.Expr) *expr.Expr {
		return d.b.Make(expr.Expr{Op: expr.Quantile, Name: name + "OfNormal", Array: prepared, Args: append([]*expr.Expr{z}, args...)})
	})
}

func (d *drawing) triangular(low, mode, high *expr.Expr) *expr.Expr {
	b, width := d.b, d.ordered(low, mode, high)
	return d.costly("Uniform", d.args, func(u *expr.Expr) *expr.Expr {
		rising := b.Op(expr.Frozen, b.Op(graph.Less, b.Mul(width, u), b.Sub(mode, low)))
		left := b.Op(graph.Sqrt, b.Mul(b.Mul(width, b.Sub(mode, low)), u))
		right := b.Op(graph.Sqrt, b.Mul(b.Mul(width, b.Sub(high, mode)), b.Sub(b.Const(1), u)))
		return b.If(rising, b.Add(low, left), b.Sub(high, right))
	})
}

func (d *drawing) truncated(mean, sd, low, high *expr.Expr) *expr.Expr {
	// An end this far out is as good as infinite, and its slope of zero stays zero in the chain rule.
	const farthest = 1e100
	b := d.b
	low, high = b.Op(graph.Max, low, b.Const(-farthest)), b.Op(graph.Min, high, b.Const(farthest))
	sd = d.demand(sd, b.Op(graph.LessEq, low, high), "has low %v above high %v", d.args[2:]...)
	z := d.quantile("Truncated", b.Div(b.Sub(low, mean), sd), b.Div(b.Sub(high, mean), sd))
	point := b.Op(graph.Min, b.Op(graph.Max, mean, low), high)
	return b.If(b.Op(graph.Equal, sd, b.Const(0)), point, b.Add(mean, b.Mul(sd, z)))
}

func (d *drawing) geometric(p *expr.Expr) *expr.Expr {
	b, one := d.b, d.b.Const(1)
	y := d.costly("Uniform", d.args, func(u *expr.Expr) *expr.Expr {
		return b.Op(graph.Max, b.Op(graph.Ceil, b.Div(b.Op(graph.Log1p, b.Neg(u)), b.Op(graph.Log1p, b.Neg(p)))), one)
	})
	return d.scored(y, d.failures(b.Sub(y, one), one, p))
}

// failures returns an expression with the derivative of the log-likelihood of y failures before the n-th success.
func (d *drawing) failures(y, n, p *expr.Expr) *expr.Expr {
	b := d.b
	inP := b.Sub(b.Div(n, p), b.Op(graph.Ratio, y, b.Sub(b.Const(1), p)))
	likelihood := b.Mul(b.Op(expr.Frozen, inP), p)
	if n.Is(expr.Active) {
		inN := b.Add(b.Sub(b.Op(graph.Digamma, b.Add(y, n)), b.Op(graph.Digamma, n)), b.Op(graph.Log, p))
		likelihood = b.Add(likelihood, b.Mul(b.Op(expr.Frozen, inN), n))
	}
	return likelihood
}

func (d *drawing) bernoulli(p *expr.Expr) *expr.Expr {
	if p.Static() {
		return d.variate("Bernoulli", p)
	}
	b, fixed := d.b, d.b.Op(expr.Frozen, p)
	// The product with zero passes a NaN on.
	y := b.Add(b.Op(graph.Less, b.Sub(b.Const(1), fixed), d.variate("Uniform")), b.Mul(b.Const(0), fixed))
	return d.trials(y, b.Const(1), p)
}

// trials scores y successes in n trials.
func (d *drawing) trials(y, n, p *expr.Expr) *expr.Expr {
	b := d.b
	score := b.Sub(b.Op(graph.Ratio, y, p), b.Op(graph.Ratio, b.Sub(n, y), b.Sub(b.Const(1), p)))
	return d.scored(y, b.Mul(b.Op(expr.Frozen, score), p))
}

// scored pairs a discrete draw with an expression that has the derivative of its log-likelihood.
func (d *drawing) scored(y, likelihood *expr.Expr) *expr.Expr {
	if estimator := d.Facts.Estimator; !likelihood.Is(expr.Active) || estimator != graph.Score && estimator != graph.Smoothing {
		return y
	}
	return d.b.Op(expr.Scored, y, likelihood)
}

// pick draws a position by a row of weights, which with total must sum to 1.
func (d *drawing) pick(weights *expr.Expr, total bool) *expr.Expr {
	b, set := d.b, weights.Var.Set
	if weights.Static() {
		table := d.derive(expr.Picks, weights)
		table.Total = total
		return b.Make(expr.Expr{Op: expr.Variate, Name: "Pick", Set: set, Args: []*expr.Expr{d.stream, b.Own(table.Array)}})
	}
	// The position is one more than the count of the partial sums that the uniform has passed.
	zero, one, weight := b.Const(0), b.Const(1), weights.Args[0]
	sum := b.Op(expr.Frozen, b.Over(graph.Sum, weights.Loop(), weight))
	valid := b.All(b.Op(graph.LessEq, zero, b.Over(graph.Least, weights.Loop(), weight)), b.Op(graph.Less, zero, sum))
	if total {
		valid = b.All(valid, b.Op(graph.LessEq, b.Op(graph.Abs, b.Sub(sum, one)), b.Const(1e-6)))
	}
	k, j := &expr.Var{Name: "k"}, &expr.Var{Name: "j"}
	partial := b.Over(graph.Sum, expr.Frame{Var: j, From: one, To: b.Position(k)}, d.element(weights, b.Position(j)))
	passed := b.Op(graph.LessEq, partial, b.Mul(sum, d.variate("Uniform")))
	position := b.Add(one, b.Over(graph.Sum, expr.Frame{Var: k, From: one, To: b.Sub(b.Count(set), one)}, passed))
	position = b.Op(expr.Frozen, b.If(valid, position, b.Const(math.NaN())))

	each := expr.Frame{Var: &expr.Var{Name: "k", Set: set}}
	weight = d.element(weights, b.Position(each.Var))
	score := b.Sub(b.Op(graph.Ratio, b.Op(graph.Equal, position, b.Position(each.Var)), weight), b.Div(one, sum))
	return d.scored(position, b.Over(graph.Sum, each, b.Mul(b.Op(expr.Frozen, score), weight)))
}

// derive has load make something of a static row for each point of the draw's axes that the row varies with.
func (d *drawing) derive(storage expr.Storage, row *expr.Expr) *Definition {
	owner := d.load.Array
	array := &expr.Array{Name: owner.Name, Line: owner.Line, Storage: storage}
	array.Axes = slices.DeleteFunc(slices.Clone(owner.Axes), func(v *expr.Var) bool { return !row.Reads(v) })
	made := &Definition{Array: array, Frames: over(array.Axes), Value: row}
	made.Place = d.place(owner.Name, owner.Line, made.Frames)
	ref := row
	for ref.Op == expr.Row {
		ref = ref.Args[0]
	}
	if ref.Op == graph.Ref && ref.Array.Symbol.Kind == graph.Param {
		made.Place = Place{Name: ref.Array.Name, Line: ref.Array.Line}
		for k, position := range ref.Args {
			if position.Op == graph.Position && !row.Reads(position.Var) {
				position = nil
			}
			made.Labels = append(made.Labels, Label{ref.Array.Axes[k].Set, position})
		}
	}
	d.Derived = append(d.Derived, made)
	return made
}

// correlated adds the means to normals that are drawn whole over the last axis.
func (d *drawing) correlated(mean, cov *expr.Expr) *expr.Expr {
	b, owner := d.b, d.load.Array
	if !cov.Static() {
		d.fail(owner.Line, "the covariance of %s may depend on params only", owner.Name)
		return b.Const(0)
	}
	last := len(owner.Axes) - 1
	if mean.Op == expr.Row {
		mean = d.element(mean, b.Position(owner.Axes[last]))
	}
	noise := &expr.Array{Name: owner.Name, Line: owner.Line, Storage: expr.Normals, Axes: owner.Axes,
		Depends: graph.OnChance, Traits: expr.Vector}
	first := b.Ref(d.stream.Array, append(slices.Clone(d.stream.Args[:last]), b.Const(1))...)
	value := b.Named(expr.Variate, "Normals", first, b.Own(d.derive(expr.Factors, cov).Array))
	d.lets = append(d.lets, &Definition{Place: d.load.Place, Array: noise, Frames: over(owner.Axes[:last]), Value: value})
	return b.Add(mean, b.Own(noise))
}

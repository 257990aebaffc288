package analysis

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// interval holds the values that an expression of the data can take. The zero interval holds them all.
type interval struct {
	from, to float64
	known    bool
}

func between(low, high float64) interval {
	if math.IsNaN(low) || math.IsNaN(high) {
		return interval{}
	}
	return interval{low, high, true}
}

func atLeast(low float64) interval { return between(low, math.Inf(1)) }

func (v interval) ends() (low, high float64) {
	if !v.known {
		return math.Inf(-1), math.Inf(1)
	}
	return v.from, v.to
}

func (v interval) low() float64 {
	low, _ := v.ends()
	return low
}

func (v interval) high() float64 {
	_, high := v.ends()
	return high
}

func (v interval) negated() interval { return between(-v.high(), -v.low()) }

// corners applies a function that is monotone in each argument.
func (v interval) corners(w interval, f func(x, y float64) float64) interval {
	values := []float64{f(v.low(), w.low()), f(v.low(), w.high()), f(v.high(), w.low()), f(v.high(), w.high())}
	return between(slices.Min(values), slices.Max(values))
}

func (v interval) rising(f func(float64) float64) interval { return between(f(v.low()), f(v.high())) }

func (v interval) times(w interval) interval {
	return v.corners(w, func(x, y float64) float64 {
		if x == 0 || y == 0 {
			return 0 // an infinite end is never reached
		}
		return x * y
	})
}

// meets reports whether all of the interval has the sign, and whether at most an end of it has.
func (v interval) meets(s sign) (always, hardly bool) {
	if s == nonzero {
		return v.low() > 0 || v.high() < 0, v.low() == 0 && v.high() == 0
	}
	if s.below() {
		v = v.negated()
	}
	always = v.low() > 0 || v.low() == 0 && !s.strict()
	return always, !always && v.high() <= 0
}

// usualLow and usualHigh bracket a param that has no default: such params are mostly prices and sizes.
const usualLow, usualHigh = 1e-9, 1e9

// intervals reads the declared ranges, which are proof, or also the defaults, which are only a hint.
type intervals struct {
	*attribute[interval]
	defaults bool
}

func newIntervals(defaults bool) *attribute[interval] {
	t := &intervals{defaults: defaults}
	t.attribute = newAttribute(t.node, t.symbol, nil)
	return t.attribute
}

func members(set *graph.Set) interval {
	if set.Size > 0 {
		return between(1, float64(set.Size))
	}
	return atLeast(1)
}

func (t *intervals) symbol(s *graph.Symbol) interval {
	switch {
	case s.Member != nil:
		return members(s.Member)
	case s.Kind == graph.Let, s.Kind == graph.Param && t.defaults && s.Formula != nil:
		return t.of(s.Formula)
	case s.Kind != graph.Param:
		return interval{}
	case t.defaults && len(s.Table) > 0:
		return between(slices.Min(s.Table), slices.Max(s.Table))
	}
	low, high := interval{}.ends()
	if s.Low != nil {
		low = t.of(s.Low).low()
	}
	if s.High != nil {
		high = t.of(s.High).high()
	}
	if t.defaults && high > usualLow && low < usualHigh {
		return between(max(low, usualLow), min(high, usualHigh))
	}
	return between(low, high)
}

func (t *intervals) node(n *graph.Node) interval {
	switch n.Op {
	case graph.Const:
		return between(n.Value, n.Value)
	case graph.Count:
		return between(float64(max(n.Set.Size, 1)), members(n.Set).high())
	case graph.Ref:
		return t.ofSymbol(n.Symbol)
	case graph.Position:
		if n.Index.Set != nil {
			return members(n.Index.Set)
		}
		return between(t.of(n.Index.From).low(), t.of(n.Index.To).high())
	case graph.If:
		x, y := t.of(n.Args[1]), t.of(n.Args[2])
		return between(min(x.low(), y.low()), max(x.high(), y.high()))
	case graph.Whole, graph.Call, graph.Integrated:
		return interval{}
	}
	if n.Op.IsCondition() {
		return between(0, 1)
	}
	v := t.of(n.Args[0])
	if len(n.Args) == 1 {
		return v.unary(n.Op)
	}
	for _, arg := range n.Args[1:] {
		v = v.binary(n.Op, t.of(arg))
	}
	return v
}

func (v interval) unary(op graph.Op) interval {
	switch op {
	case graph.Neg:
		return v.negated()
	case graph.Abs:
		return between(max(0, v.low(), -v.high()), max(v.high(), -v.low()))
	case graph.Sqrt:
		return v.rising(func(x float64) float64 { return math.Sqrt(max(x, 0)) })
	case graph.Exp:
		return v.rising(math.Exp)
	case graph.Log:
		return v.rising(math.Log)
	case graph.Log1p:
		return v.rising(math.Log1p)
	case graph.Tanh:
		return v.rising(math.Tanh)
	case graph.Erf:
		return v.rising(math.Erf)
	case graph.NormCDF:
		return v.rising(func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 })
	case graph.NormInv:
		return v.rising(func(p float64) float64 { return math.Sqrt2 * math.Erfinv(2*min(max(p, 0), 1)-1) })
	case graph.Floor:
		return v.rising(math.Floor)
	case graph.Ceil:
		return v.rising(math.Ceil)
	case graph.Sin, graph.Cos:
		return between(-1, 1)
	case graph.Norm, graph.Nonnegative:
		return atLeast(0)
	case graph.Sum:
		return v.times(atLeast(0))
	case graph.Prod:
		if v.low() >= 0 {
			return atLeast(0)
		}
	}
	return interval{}
}

func (v interval) binary(op graph.Op, w interval) interval {
	switch op {
	case graph.Add:
		return between(v.low()+w.low(), v.high()+w.high())
	case graph.Sub:
		return v.binary(graph.Add, w.negated())
	case graph.Mul:
		return v.times(w)
	case graph.Min:
		return v.corners(w, math.Min)
	case graph.Max:
		return v.corners(w, math.Max)
	case graph.Hypot:
		return v.unary(graph.Abs).corners(w.unary(graph.Abs), math.Hypot)
	case graph.Div:
		if w.low() >= 0 {
			return v.times(between(1/math.Abs(w.high()), 1/math.Abs(w.low())))
		}
		if w.high() < 0 {
			return v.times(between(1/w.high(), 1/w.low()))
		}
	case graph.Pow:
		if even := w.low() == w.high() && math.Mod(w.low(), 2) == 0; even || v.low() >= 0 {
			return v.unary(graph.Abs).corners(w, math.Pow)
		}
	}
	return interval{}
}

// nonempty reports whether a domain has a point whatever the data.
func (a *analyzer) nonempty(d *graph.Domain) bool {
	for _, index := range d.Indexes {
		if index.Set == nil && a.declared.of(index.To).low() < a.declared.of(index.From).high() {
			return false
		}
	}
	return d.Where == nil
}

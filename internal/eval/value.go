package eval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqgc/sqgc/internal/graph"
)

// binding gives the indexes in scope their values, innermost first.
type binding struct {
	index *graph.Index
	value float64
	outer *binding
}

// each calls visit at every point of the domain.
func (w *world) each(d *graph.Domain, at *binding, visit func(*binding)) {
	if len(d.Indexes) == 0 {
		if d.Where == nil || w.value(d.Where, at) != 0 {
			visit(at)
		}
		return
	}
	index, from, to := d.Indexes[0], 1.0, 0.0
	if index.Set != nil {
		to = float64(w.Size(index.Set))
	} else {
		from, to = w.value(index.From, at), w.value(index.To, at)
	}
	inner := &graph.Domain{Indexes: d.Indexes[1:], Where: d.Where}
	for p := from; p <= to && *w.err == nil; p++ {
		w.each(inner, &binding{index, p, at}, visit)
	}
}

func (w *world) value(n *graph.Node, at *binding) float64 {
	switch {
	case n.Op.IsReduction():
		return w.reduce(n, at)
	case n.Op.IsStatistic():
		return w.statistic(n, at)
	}
	switch n.Op {
	case graph.Const:
		return n.Value
	case graph.Count:
		return float64(w.Size(n.Set))
	case graph.Position:
		for ; at != nil; at = at.outer {
			if at.index == n.Index {
				return at.value
			}
		}
		return w.fail("index %s is outside its loop", n.Index)
	case graph.And:
		return truth(w.value(n.Args[0], at) != 0 && w.value(n.Args[1], at) != 0)
	case graph.Or:
		return truth(w.value(n.Args[0], at) != 0 || w.value(n.Args[1], at) != 0)
	case graph.If:
		if w.value(n.Args[0], at) != 0 {
			return w.value(n.Args[1], at)
		}
		return w.value(n.Args[2], at)
	case graph.Call:
		return w.call(n, at)
	}
	args := make([]float64, len(n.Args))
	for k, arg := range n.Args {
		args[k] = w.value(arg, at)
	}
	switch {
	case n.Op == graph.Ref:
		return w.entry(n.Symbol, args)
	case len(args) == 0:
		return w.fail("%s is not a number", n)
	case len(args) == 1:
		return unary(n.Op, args[0])
	}
	value := args[0]
	for _, arg := range args[1:] {
		value = binary(n.Op, value, arg)
	}
	return value
}

func (w *world) call(n *graph.Node, at *binding) float64 {
	extern := w.data.Externs[n.Symbol.Name]
	if extern == nil {
		return w.fail("extern %s is not given", n.Symbol.Name)
	}
	args := make([][]float64, len(n.Args))
	for k, arg := range n.Args {
		args[k] = w.vector(arg, at)
	}
	return extern(w.scenario, args)
}

func (w *world) reduce(n *graph.Node, at *binding) float64 {
	step, total := graph.Add, 0.0
	switch n.Op {
	case graph.Prod:
		step, total = graph.Mul, 1
	case graph.Least:
		step, total = graph.Min, math.Inf(1)
	case graph.Greatest:
		step, total = graph.Max, math.Inf(-1)
	case graph.Norm:
		step = graph.Hypot
	}
	w.each(n.Domain, at, func(at *binding) { total = binary(step, total, w.value(n.Args[0], at)) })
	return total
}

func (w *world) statistic(n *graph.Node, at *binding) float64 {
	worlds := w.all
	if len(worlds) == 0 {
		worlds = []*world{w}
	}
	values := make([]float64, len(worlds))
	for k, other := range worlds {
		values[k] = other.value(n.Args[0], at)
	}
	switch n.Op {
	case graph.Variance:
		return stat.Moment(2, values, nil)
	case graph.CVaR:
		return tailMean(values, w.value(n.Args[1], at))
	case graph.Quantile:
		if slices.Sort(values); math.IsNaN(values[0]) {
			return math.NaN()
		}
		return stat.Quantile(w.value(n.Args[1], at), stat.Empirical, values, nil)
	}
	return stat.Mean(values, nil)
}

// tailMean returns the mean of the largest 1-level share of the values; the one on the edge counts in part.
func tailMean(values []float64, level float64) float64 {
	slices.Sort(values) // NaN comes first
	if math.IsNaN(values[0]) || !(level >= 0 && level <= 1) {
		return math.NaN()
	}
	share := (1 - level) * float64(len(values))
	if share == 0 {
		return values[len(values)-1]
	}
	total := 0.0
	for k, left := len(values)-1, share; left > 0 && k >= 0; k, left = k-1, left-1 {
		total += min(left, 1) * values[k]
	}
	return total / share
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func unary(op graph.Op, a float64) float64 {
	switch op {
	case graph.Neg:
		return -a
	case graph.Not:
		return truth(a == 0)
	case graph.Abs:
		return math.Abs(a)
	case graph.Sqrt:
		return math.Sqrt(a)
	case graph.Exp:
		return math.Exp(a)
	case graph.Log:
		return math.Log(a)
	case graph.Log1p:
		return math.Log1p(a)
	case graph.Sin:
		return math.Sin(a)
	case graph.Cos:
		return math.Cos(a)
	case graph.Tanh:
		return math.Tanh(a)
	case graph.Erf:
		return math.Erf(a)
	case graph.NormCDF:
		return distuv.UnitNormal.CDF(a)
	case graph.NormInv:
		if !(a >= 0 && a <= 1) {
			return math.NaN()
		}
		return distuv.UnitNormal.Quantile(a)
	case graph.Floor:
		return math.Floor(a)
	case graph.Ceil:
		return math.Ceil(a)
	case graph.Sign:
		return truth(a > 0) - truth(a < 0)
	case graph.Digamma:
		return mathext.Digamma(a)
	case graph.Lgamma:
		value, _ := math.Lgamma(a)
		return value
	}
	panic("eval: " + op.String() + " does not take one operand")
}

func binary(op graph.Op, a, b float64) float64 {
	if op == graph.Ratio && b == 0 || op == graph.Chain && a == 0 {
		return 0
	}
	switch op {
	case graph.Add:
		return a + b
	case graph.Sub:
		return a - b
	case graph.Mul, graph.Chain:
		return a * b
	case graph.Div, graph.Ratio:
		return a / b
	case graph.Pow:
		return math.Pow(a, b)
	case graph.Min:
		return min(a, b)
	case graph.Max:
		return max(a, b)
	case graph.Hypot:
		return math.Hypot(a, b)
	case graph.Less:
		return truth(a < b)
	case graph.LessEq:
		return truth(a <= b)
	case graph.Equal:
		return truth(a == b)
	case graph.NotEqual:
		return truth(a != b)
	}
	panic("eval: " + op.String() + " does not take two operands")
}

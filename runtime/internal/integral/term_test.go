package integral

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// example is a term of the inputs x and c, where x is a value of Y and c a distance, as a program and in plain Go.
type example struct {
	name  string
	term  Term
	plain func(y, x, c float64) float64
	// kinks are at x plus these multiples of c.
	kinks []float64
	// ordered says that its level sets can be found.
	ordered bool
}

func examples() []example {
	return []example{
		{"a layer", func(p *Program, y Value, a []Value) Value { return p.Min(p.Max(p.Sub(y, a[0]), zero), a[1]) },
			func(y, x, c float64) float64 { return min(max(y-x, 0), c) }, []float64{0, 1}, true},
		{"a lopsided cost", func(p *Program, y Value, a []Value) Value {
			return p.Add(p.Max(p.Sub(a[0], y), zero), p.Div(p.Max(p.Sub(y, a[0]), zero), a[1]))
		}, func(y, x, c float64) float64 { return max(x-y, 0) + max(y-x, 0)/c }, []float64{0}, true},
		{"a squared shortfall", func(p *Program, y Value, a []Value) Value {
			return p.Pow(p.Max(p.Sub(p.Abs(p.Sub(y, a[0])), a[1]), zero), p.Constant(2))
		}, func(y, x, c float64) float64 { return math.Pow(max(math.Abs(y-x)-c, 0), 2) }, []float64{-1, 0, 1}, true},
		{"a fixed charge", func(p *Program, y Value, a []Value) Value {
			return p.If(p.And(p.Less(a[0], y), p.LessEq(p.Exp(p.Div(p.Sub(y, a[0]), a[1])), p.Constant(math.E))), p.Mul(a[1], y), p.Neg(a[1]))
		}, func(y, x, c float64) float64 { return -c + indicator(x < y && y-x <= c)*(c*y+c) }, []float64{0, 1}, false},
		{"a utility", func(p *Program, y Value, a []Value) Value {
			return p.Log(p.Add(a[1], p.Max(p.Sub(y, a[0]), zero)))
		}, func(y, x, c float64) float64 { return math.Log(c + max(y-x, 0)) }, []float64{0}, true},
		{"a steep breach", func(p *Program, y Value, a []Value) Value {
			return p.NormCDF(p.Div(p.Sub(y, a[0]), p.Mul(a[1], p.Constant(1e-3))))
		}, func(y, x, c float64) float64 { return distuv.UnitNormal.CDF((y - x) / (1e-3 * c)) }, []float64{-9e-3, -4e-3, -2e-3, 0, 2e-3, 4e-3, 9e-3}, false},
		{"a bump", func(p *Program, y Value, a []Value) Value {
			return p.Tanh(p.Div(a[1], p.Hypot(p.Sub(y, a[0]), a[1])))
		}, func(y, x, c float64) float64 { return math.Tanh(c / math.Hypot(y-x, c)) }, []float64{-4, -2, -1, 0, 1, 2, 4}, false},
	}
}

func (e example) expect(m member, x, c float64, of func(float64) float64, more ...float64) float64 {
	for _, k := range e.kinks {
		more = append(more, x+k*c)
	}
	return m.expect(func(y float64) float64 { return of(e.plain(y, x, c)) }, more...)
}

// movable lists the two inputs, and the shapes that have derivatives.
func movable(m member, inputs int) []int {
	moved := []int{0, 1}
	if _, has := families[m.family].(scored); has {
		for k, s := range m.shapes {
			if !math.IsInf(s, 0) && (m.family != Binomial || k > 0) {
				moved = append(moved, inputs+k)
			}
		}
	}
	return moved
}

func TestTermsMatchQuadrature(t *testing.T) {
	for _, m := range members() {
		c := 0.37 * (m.at(0.1) - m.at(0.9))
		for _, e := range examples() {
			for _, moved := range [][]int{{0, 1}, movable(m, 2)} {
				f := m.family.Mean(2, moved, e.term)
				for _, above := range []float64{0.6, 0.05, 1e-9} {
					args := m.args(m.at(above), c)
					want := e.expect(m, args[0], c, func(f float64) float64 { return f })
					if got := f.At(args...); !near(got, want, 1e-9) && (above > 1e-9 || math.Abs(got-want) > 1e-15) {
						t.Errorf("%v: %s at %v is %v, want %v", m, e.name, args, got, want)
					} else if fault := misderived(f, args, moved); fault != "" && above > 1e-9 {
						t.Errorf("%v: %s at %v: %s", m, e.name, args, fault)
					}
				}
			}
		}
	}
}

func TestTailsOfTermsMeetTheirDefinitions(t *testing.T) {
	for _, m := range members() {
		x, c := m.at(0.4), 0.37*(m.at(0.1)-m.at(0.9))
		for _, e := range slices.DeleteFunc(examples(), func(e example) bool { return !e.ordered }) {
			moved := movable(m, 3)
			quantile, cvar := m.family.Quantile(3, moved, e.term), m.family.CVaR(3, moved, e.term)
			for _, level := range []float64{0.21, 0.77, 0.999} {
				args := m.args(x, c, level)
				q := quantile.At(args...)
				// These are all the places where one of the examples may equal q.
				root := math.Sqrt(max(q, 0))
				crossings := []float64{x + q, x - q, x + q*c, x + c + root, x - c - root, x + math.Exp(q) - c}
				rounding := 1e-13 * (1 + math.Abs(q))
				over := e.expect(m, x, c, func(f float64) float64 { return indicator(f > q+rounding) }, crossings...)
				atOrOver := e.expect(m, x, c, func(f float64) float64 { return indicator(f >= q-rounding) }, crossings...)
				if over > (1-level)*(1+1e-7) || atOrOver < (1-level)*(1-1e-7) {
					t.Errorf("%v: the quantile of %s at %v is %v, with %v above it", m, e.name, args, q, over)
				}
				want := q + e.expect(m, x, c, func(f float64) float64 { return max(f-q, 0) }, crossings...)/(1-level)
				if got := cvar.At(args...); !near(got, want, 1e-8) {
					t.Errorf("%v: the CVaR of %s at %v is %v, want %v", m, e.name, args, got, want)
				}
				if fault := misderived(cvar, args, moved) + misderived(quantile, args, moved); fault != "" {
					t.Errorf("%v: the tail of %s at %v: %s", m, e.name, args, fault)
				}
			}
		}
	}
}

func TestATailKeepsItsSlopeWhereRoundingHidesTheSpread(t *testing.T) {
	miss := func(p *Program, y Value, a []Value) Value { return p.Abs(p.Sub(a[0], y)) }
	for _, f := range []*Integral{Normal.CVaR(2, []int{0}, miss), Normal.Quantile(2, []int{0}, miss)} {
		for x := 1e3; x < 1e200; x *= 37 {
			if value, slope := f.At(-x, 0.9), f.Slope(0, -x, 0.9); !near(value, x, 1e-2) || !near(slope, -1, 1e-6) {
				t.Errorf("kind %d at %v is %v with the slope %v", f.kind, -x, value, slope)
			}
		}
	}
}

func TestTermsAtTheirLimits(t *testing.T) {
	power := func(p *Program, y Value, a []Value) Value { return p.Pow(p.Add(a[0], y), a[1]) }
	exp := func(p *Program, y Value, a []Value) Value { return p.Exp(p.Mul(p.Add(a[0], y), a[1])) }
	inf, nan := math.Inf(1), math.NaN()
	for k, c := range []struct {
		family          Family
		term            Term
		args            []float64
		want, tolerance float64
	}{
		{Uniform, power, []float64{0, -1 / 1.5}, 3, 1e-12},
		{Uniform, power, []float64{0, -1 / 1.1}, 11, 1e-11},
		{Pareto, power, []float64{0, 1.5, 1.7}, 8.5, 1e-12},
		{Normal, exp, []float64{0, 12}, math.Exp(72), 1e-12},
		{Gamma, power, []float64{0, 0.5, 1e-3}, math.Gamma(0.501) / math.Gamma(1e-3), 1e-11},
		{Gamma, power, []float64{0, 3, 1e7}, 1e7 * (1e7 + 1) * (1e7 + 2), 1e-11},
		{Poisson, power, []float64{-1e6, 2, 1e6}, 1e6, 1e-11},
		{Truncated, power, []float64{-100, 3, 100, inf}, 5.99460557325939e-6, 1e-10},
		// No mean exists.
		{Uniform, power, []float64{0, -1}, inf, 0},
		{Pareto, power, []float64{0, 1, 0.9}, inf, 0},
		{LogNormal, exp, []float64{0, 1, 1}, inf, 0},
		// What is undefined only where no sample would reach is left out, and otherwise it counts.
		{Normal, power, []float64{6, 0.5}, 2.44074445142828, 1e-9},
		{Normal, power, []float64{6, -1}, 0.1717501, 1e-5},
		{Normal, power, []float64{2, 0.5}, nan, 0},
		{Normal, power, []float64{2, -1}, nan, 0},
	} {
		if got := c.family.Mean(2, []int{0}, c.term).At(c.args...); !near(got, c.want, c.tolerance) && (!math.IsNaN(got) || !math.IsNaN(c.want)) {
			t.Errorf("case %d: %v gives %v, want %v", k, c.args, got, c.want)
		}
	}
}

func TestACountHasASlopeAtTheEdgeOfItsShapes(t *testing.T) {
	square := func(p *Program, y Value, _ []Value) Value { return p.Mul(y, y) }
	for _, c := range []struct {
		family      Family
		args        []float64
		slope, bend float64
	}{{Poisson, []float64{0}, 1, 2}, {Binomial, []float64{3, 0}, 3, 12}, {Binomial, []float64{3, 1}, 15, 12}} {
		k := len(c.args) - 1
		f := c.family.Mean(0, []int{k}, square)
		if f.at(c.args, 2); !near(f.latest.slope[k], c.slope, 1e-12) || c.args[k] == 0 && !near(f.latest.bend[pair(k, k)], c.bend, 1e-12) {
			t.Errorf("family %d at %v has the derivatives %v and %v, want %v and %v", c.family, c.args, f.latest.slope[k], f.latest.bend[pair(k, k)], c.slope, c.bend)
		}
	}
}

func TestIntegralsAllocateNothing(t *testing.T) {
	for _, m := range members() {
		term, x := examples()[4].term, m.at(0.5)
		mean, cvar, hinge := m.family.Mean(2, movable(m, 2), term), m.family.CVaR(3, []int{0}, term), m.family.MeanMax()
		hinge.Resize(1)
		two, three, four := m.args(x, 1), m.args(x, 1, 0.9), m.args(0, 1, x, 0)
		if count := testing.AllocsPerRun(2, func() {
			two[1], three[1], four[0] = two[1]+1, three[1]+1, four[0]+0.01
			mean.at(two, 2)
			cvar.at(three, 2)
			hinge.Put(0, four...)
			hinge.Flush()
		}); count > 0 {
			t.Errorf("%v: %v allocations", m, count)
		}
	}
}

func BenchmarkTerms(b *testing.B) {
	for _, m := range []member{memberOf(Normal), memberOf(Gamma, 2.5), memberOf(Poisson, 20)} {
		for _, e := range examples() {
			b.Run(m.String()+"/"+e.name, func(b *testing.B) {
				f, args := m.family.Mean(2, []int{0}, e.term), m.args(m.at(0.4), 1)
				for b.Loop() {
					args[0] += 1e-9
					f.At(args...)
				}
			})
		}
	}
}

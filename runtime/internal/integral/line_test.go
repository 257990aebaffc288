package integral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/vec"
)

func TestLinesMatchQuadratureFarIntoTheTails(t *testing.T) {
	for _, m := range members() {
		for _, above := range []float64{1 - 1e-6, 0.9, 0.45, 0.02, 1e-6, 1e-25} {
			if _, high := families[m.family].support(shape{1, 1}); above < 1e-6 && (high == 1 || m.family == Pareto || m.family == Student) {
				continue // the grid or the floats end first
			}
			cross := m.at(above)
			for _, b := range []float64{2, -0.5} {
				a := -b * cross
				check := func(name string, f *Integral, args []float64, want float64, moved ...int) {
					if got := f.At(args...); !near(got, want, 1e-8) && (m.family != Truncated || math.Abs(got-want) > 1e-13) {
						t.Errorf("%v: %s%v is %v, want %v", m, name, args, got, want)
					} else if fault := misderived(f, args, moved); fault != "" && min(above, 1-above) > 1e-3 {
						t.Errorf("%v: %s%v: %s", m, name, args, fault)
					}
				}
				chance := m.expect(func(y float64) float64 { return indicator(a+b*y > 0) }, cross)
				check("Above", m.family.Above(), m.args(a, b), chance, 0, 1)
				check("MeanMax", m.family.MeanMax(), m.args(a, b, 0, 0), m.expect(func(y float64) float64 { return max(a+b*y, 0) }, cross), 0, 1)
				check("MeanMax", m.family.MeanMax(), m.args(7, 1, 7+a, 1+b), m.expect(func(y float64) float64 { return 7 + y + max(a+b*y, 0) }, cross), 0, 1, 2, 3)
				if !m.counts() && chance < 0.999 {
					check("LogAtLeast", m.family.LogAtLeast(), m.args(a, b, 1e-30), math.Log(chance), 0, 1)
				}
			}
		}
	}
}

func TestLineQuantilesAndCVaRsMeetTheirDefinitions(t *testing.T) {
	for _, m := range members() {
		for _, level := range []float64{1e-4, 0.3, 0.95, 1 - 1e-6} {
			for _, b := range []float64{1, -1} {
				q := m.family.LineQuantile().At(m.args(b, level)...)
				over := m.expect(func(y float64) float64 { return indicator(b*y > q) }, q/b)
				atOrOver := m.expect(func(y float64) float64 { return indicator(b*y >= q) }, q/b)
				if over > (1-level)*(1+1e-7) || atOrOver < (1-level)*(1-1e-7) {
					t.Errorf("%v: the quantile %v of %v*Y is %v, with %v above it", m, level, b, q, over)
				}
				want := q + m.expect(func(y float64) float64 { return max(b*y-q, 0) }, q/b)/(1-level)
				if got := m.family.LineCVaR().At(m.args(b, level)...); math.Abs(got-want) > 1e-8*(1+math.Abs(want)) {
					t.Errorf("%v: the CVaR %v of %v*Y is %v, want %v", m, level, b, got, want)
				}
			}
		}
	}
}

func TestDegenerateLines(t *testing.T) {
	inf := math.Inf(1)
	for k, c := range []struct {
		f    *Integral
		args []float64
		want float64
	}{
		{Normal.MeanMax(), []float64{3, 0, 2, 0}, 3},
		{Normal.MeanMax(), []float64{3, 1, 3, 1}, 3},
		{Gamma.MeanMax(), []float64{-inf, 0, 1, 2, 3}, 7},
		{LogNormal.MeanMax(), []float64{0, 5, 4, 0, 0}, 5},
		{Poisson.MeanMax(), []float64{0, 1, -1, 0, 0}, 0},
		{Binomial.MeanMax(), []float64{0, 1, 2, 0, 5, 1}, 5},
		{Binomial.MeanMax(), []float64{0, 1, 2, 0, 5, 0}, 2},
		{Binomial.MeanMax(), []float64{0, 1, -2, 0, 0, 0.5}, 0},
		{NegBinomial.MeanMax(), []float64{0, 1, -2, 0, 3, 1}, 0},
		// The claim has no mean, but what is kept of it has.
		{Pareto.MeanMax(), []float64{0, -1, -4, 0, 0.5}, -3},
		{Pareto.MeanMax(), []float64{0, 1, 4, 0, 1}, inf},
		{Student.MeanMax(), []float64{0, 1, 4, 0, 1}, inf},
		{Normal.Above(), []float64{0, 0}, 0},
		{Normal.AtLeast(), []float64{0, 0}, 1},
		{Binomial.AtLeast(), []float64{0.3, -0.1, 3, 0.5}, 1},
		{Binomial.Above(), []float64{0.3, -0.1, 3, 0.5}, 0.875},
		{Binomial.AtLeast(), []float64{-3, 1, 3, 0.5}, 0.125},
		{Binomial.LineQuantile(), []float64{1, 0.5, 1, 0.5}, 0},
		{Binomial.LineQuantile(), []float64{-1, 0.5, 1, 0.5}, -1},
		{Poisson.LineQuantile(), []float64{1, 0.99, 0}, 0},
		{Gamma.LineCVaR(), []float64{2, 0, 3}, 6},
		// Far below the floor, the logarithm follows its tangent at the floor.
		{Uniform.LogAtLeast(), []float64{-1, -1, 0.25}, math.Log(0.25) - 5},
	} {
		if got := c.f.At(c.args...); !near(got, c.want, 1e-14) || math.IsNaN(c.f.Slope(0, c.args...)) {
			t.Errorf("case %d: %v gives %v with the slope %v, want %v", k, c.args, got, c.f.Slope(0, c.args...), c.want)
		}
	}
	if got := Gamma.MeanMax().At(1, 1, 0, 0, -1); !math.IsNaN(got) {
		t.Errorf("a negative shape gives %v", got)
	}
}

func TestKernelsAgreeWithThePlainFormulas(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	number := func() float64 {
		return [...]float64{0, 1, math.Inf(-1), 30 * rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}[min(rng.IntN(20), 3+rng.IntN(3))]
	}
	straight := Normal.MeanMax()
	straight.Straighten(true)
	for _, f := range []*Integral{Normal.MeanMax(), Normal.Above(), LogNormal.MeanMax(), LogNormal.AtLeast(), Gamma.Above(), straight} {
		const size = 5*vec.Size + 3
		all := make([][]float64, size)
		f.Resize(size)
		for turn := range all {
			member := turn
			if turn < 2*vec.Size { // out of order, as in a loop over the other axis
				member = turn/2 + turn%2*vec.Size
			}
			for k := range f.arity {
				x := number()
				if k%2 == 1 || k >= f.arity-f.family.shapes() {
					x = math.Mod(max(x, -9), 3)
				}
				all[member] = append(all[member], x)
			}
			f.Put(member, all[member]...)
		}
		f.Flush()
		same := func(got, want float64) bool {
			return math.Abs(got-want) <= 1e-9*math.Abs(want)+1e-290 || got == want || math.IsNaN(got) && math.IsNaN(want)
		}
		for member, args := range all {
			if got, want := f.Of(member), f.At(args...); !same(got, want) {
				t.Errorf("kind %d of family %d at %v is %v, want %v", f.kind, f.family, args, got, want)
			}
			for k := range f.arity - f.family.shapes() {
				if got, want := f.SlopeOf(member, k), f.Slope(k, args...); !same(got, want) {
					t.Errorf("kind %d of family %d at %v has the slope %v in %d, want %v", f.kind, f.family, args, got, k, want)
				}
			}
		}
	}
}

func TestAStraightenedHingeHasTheSlopesOfItsParabola(t *testing.T) {
	for _, m := range members() {
		f, args := m.family.MeanMax(), m.args(3, -2, 1, 0.5)
		f.Straighten(true)
		for k := range mostLineSlopes {
			at := func(shift float64) float64 {
				moved := slices.Clone(args)
				moved[k] += shift
				return f.At(moved...)
			}
			if got, want := f.Slope(k, args...), (at(1e-5)-at(-1e-5))/2e-5; math.Abs(got-want) > 1e-4*(1+math.Abs(want)) {
				t.Errorf("%v: slope %d is %v, want %v", m, k, got, want)
			}
		}
		if f.Straighten(false); f.At(args...) != m.family.MeanMax().At(args...) {
			t.Errorf("%v stays straight", m)
		}
	}
}

func BenchmarkNewsvendors(b *testing.B) {
	const size = 4096
	for name, put := range map[string]func(f *Integral, i int){
		"kernels": func(f *Integral, i int) { f.Put(i, 100, 20, float64(60+i%80), 0) },
		"plain":   func(f *Integral, i int) { f.At(100, 20, float64(60+i%80), 0) },
	} {
		b.Run(name, func(b *testing.B) {
			f := Normal.MeanMax()
			f.Resize(size)
			for b.Loop() {
				for i := range size {
					put(f, i)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(size*b.N), "ns/product")
		})
	}
}

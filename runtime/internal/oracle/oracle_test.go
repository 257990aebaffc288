package oracle

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// scaled is the model "minimize statistic(x * shape(z))" for a standard normal z. Its slots are x, the statistic
// and the objective.
type scaled struct {
	kind  model.Kind
	level float64
	shape func(z float64) float64
	seen  []float64 // shape(z) in every scenario sampled, pass after pass
}

func (m *scaled) Layout() *model.Layout {
	return &model.Layout{
		Decisions: 1, Slots: 3, Streams: 1,
		Statistics: []model.Statistic{{Family: model.Family{First: 1, Count: 1}, Kind: m.kind}},
		Objective:  model.Function{Family: model.Family{First: 2, Count: 1}, Form: model.Statistical},
	}
}
func (*scaled) Bounds(_, _, _ []float64)           {}
func (*scaled) Prepare([]float64, *model.Partials) {}
func (m *scaled) NewSampler() model.Sampler        { return m }

func (*scaled) Combine(v []float64, d *model.Partials) {
	v[2] = v[1]
	d.Begin(2)
	d.Add(1, 1)
}

func (m *scaled) Sample(v []float64, b *model.Block) {
	var z, y, adjoint vec.Block
	for lane, value := range b.Normal(&z, 0) {
		z[lane] = m.shape(value)
	}
	vec.Affine(&y, &z, v[0], 0)
	if m.kind == model.CVaR {
		b.CVaR(&adjoint, 1, &y, m.level)
	} else {
		b.Variance(&adjoint, 1, &y)
	}
	if m.seen = append(m.seen, z[:]...); b.Derive {
		b.Begin(1)
		b.Add(0, vec.Dot(&adjoint, &z))
	}
}

func open(m *scaled) (*Oracle, *search.Point) {
	o := New(m, Options{Threads: 1})
	o.Reset()
	return o, &search.Point{G: make([]float64, 1)}
}

func sortedTail(values []float64, level float64) float64 {
	values = slices.Sorted(slices.Values(values))
	slices.Reverse(values)
	mass := (1 - level) * float64(len(values))
	whole := min(int(mass), len(values)-1)
	return (floats.Sum(values[:whole]) + (mass-float64(whole))*values[whole]) / mass
}

// The largest samples overflow the windows, rounding makes ties, and x moves the quantile out of the last window.
func TestCVaRMatchesSorting(t *testing.T) {
	shapes := []func(float64) float64{math.Exp, math.Round, func(z float64) float64 { return max(z, 0) }, func(float64) float64 { return 3 }}
	rapid.Check(t, func(t *rapid.T) {
		m := &scaled{kind: model.CVaR, level: rapid.SampledFrom([]float64{0, 0.3, 0.5, 0.95, 0.999}).Draw(t, "level"), shape: rapid.SampledFrom(shapes).Draw(t, "shape")}
		o, at := open(m)
		s := search.Sample{Replicates: replicates, Blocks: rapid.SampledFrom([]int{1, 2, 8, 16, 80}).Draw(t, "blocks"), Plain: true}
		for range 2 {
			x := rapid.Float64Range(0.1, 10).Draw(t, "x")
			m.seen = nil
			o.Evaluate([]float64{x}, s, true, at)
			want := sortedTail(m.seen[:o.Size(s)], m.level)
			if math.Abs(at.F-x*want) > 1e-9*x*(1+math.Abs(want)) || math.Abs(at.G[0]-want) > 1e-9*(1+math.Abs(want)) {
				t.Fatalf("value %v and slope %v, not %v and %v", at.F, at.G[0], x*want, want)
			}
		}
	})
}

func TestVarianceAndItsNoise(t *testing.T) {
	m := &scaled{kind: model.Variance, shape: func(z float64) float64 { return 1e6 + z }}
	o, at := open(m)
	s, deviation := search.Sample{Replicates: replicates, Blocks: 4, Plain: true}, &search.Point{G: make([]float64, 1)}
	const seeds = 100
	claimed := 0.0
	for seed := range uint64(seeds) {
		m.seen, o.Seed = nil, seed
		o.Evaluate([]float64{2}, s, true, at)
		if want := stat.PopVariance(m.seen[:o.Size(s)], nil); math.Abs(at.F-4*want) > 1e-7 || math.Abs(at.G[0]-4*want) > 1e-2 {
			t.Fatalf("value %v and slope %v, not both %v", at.F, at.G[0], 4*want)
		}
		for r := range replicates {
			o.Deviation(r, deviation)
			claimed += deviation.F * deviation.F / replicates / seeds
		}
	}
	// The variance of a normal sample's variance is 2 sigma^4 / n.
	if want := 2 * 16 / float64(o.Size(s)); math.Abs(claimed/want-1) > 0.2 {
		t.Errorf("the replicates claim a variance of %v, not %v", claimed, want)
	}
}

// One batch of 8 would put a 95% CVaR far too low; tracking the quantile makes the mean gradient right.
func TestSmallBatchesGiveConsistentGradients(t *testing.T) {
	o, at := open(&scaled{kind: model.CVaR, level: 0.95, shape: func(z float64) float64 { return z }})
	const steps = 20000
	mean := 0.0
	for k := range steps {
		o.Sample([]float64{1}, search.Batch{Number: k, Count: 8}, true, at)
		mean += at.G[0] / steps
	}
	if want := 2.0627; math.Abs(mean-want) > 0.05 {
		t.Errorf("the mean gradient is %v, not %v", mean, want)
	}
}

package oracle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

const assets, days = 4, 1000

// portfolio is "minimize cvar(0.95, loss) + cvar(0.9, -loss) + E[loss]", where the loss weighs a row of a table and,
// unless it is exact, a draw of every other kind. The decisions' slots are followed by those three and the objective's.
type portfolio struct {
	returns []float64
	day     *sample.Table
	exact   bool
}

type portfolioSampler struct {
	*portfolio
	// swept counts the blocks in which a CVaR's partials were stated, and gathered the columns that were not lent.
	swept, gathered int
}

func newPortfolio(exact bool) *portfolio {
	m := &portfolio{returns: make([]float64, assets*days), day: sample.NewTable(days), exact: exact}
	m.shuffle(1)
	return m
}

func (m *portfolio) shuffle(seed uint64) {
	r := rand.New(rand.NewPCG(seed, 0))
	for k := range m.returns {
		m.returns[k] = r.NormFloat64()
	}
}

func (*portfolio) Layout() *model.Layout {
	return &model.Layout{
		Decisions: assets, Slots: assets + 4, Streams: 7,
		Statistics: []model.Statistic{
			{Family: model.Family{First: assets, Count: 2}, Kind: model.CVaR},
			{Family: model.Family{First: assets + 2, Count: 1}, Kind: model.Mean},
		},
		Objective: model.Function{Family: model.Family{First: assets + 3, Count: 1}, Form: model.Statistical},
	}
}
func (*portfolio) Bounds(_, _, _ []float64)           {}
func (*portfolio) Prepare([]float64, *model.Partials) {}
func (m *portfolio) NewSampler() model.Sampler        { return &portfolioSampler{portfolio: m} }

func (*portfolio) Combine(v []float64, d *model.Partials) {
	v[assets+3] = floats.Sum(v[assets:][:3])
	d.Begin(assets + 3)
	for k := range 3 {
		d.Add(assets+k, 1)
	}
}

func noise(b *model.Block) (sum vec.Block) {
	var t vec.Block
	vec.Copy(&sum, b.Normal(&t, 1))
	vec.Add(&sum, &sum, b.Uniform(&t, 2))
	vec.Sub(&sum, &sum, b.Exponential(&t, 3))
	vec.Add(&sum, &sum, b.Bernoulli(&t, 4, 0.3))
	costly := b.Recall(5)
	if costly == nil {
		costly = &t
		b.FreshNormal(costly, 5)
		vec.Abs(costly, costly)
		b.Keep(5, costly)
	}
	vec.Add(&sum, &sum, costly)
	for lane := range b.Lanes() {
		sum[lane] += b.Generator(6, lane).Float64()
	}
	return sum
}

func (s *portfolioSampler) Sample(v []float64, b *model.Block) {
	var row, extra, loss, y, adjoint vec.Block
	var terms [assets]vec.Block
	vec.Affine(&row, b.Pick(&row, 0, s.day), assets, -assets)
	if !s.exact {
		extra = noise(b)
	}
	for a := range terms {
		column := b.Column(&terms[a], 0, s.returns[a:], &row)
		if column == &terms[a] {
			s.gathered++
		}
		vec.AddScaled(&terms[a], column, &extra, float64(a))
		vec.AddScaled(&loss, &loss, &terms[a], v[a])
	}
	state := func(slot int, adjoint *vec.Block, sign float64) {
		b.Begin(slot)
		for a := range terms {
			b.Add(a, sign*vec.Dot(adjoint, &terms[a]))
		}
	}
	for k, level := range []float64{0.95, 0.9} {
		sign := float64(1 - 2*k)
		vec.Affine(&y, &loss, sign, 0)
		if b.CVaR(&adjoint, assets+k, &y, level); b.Derive && b.InTail(assets+k, &adjoint) {
			s.swept++
			state(assets+k, &adjoint, sign)
		}
	}
	if b.Mean(assets+2, &loss); b.Derive {
		state(assets+2, b.Weight, 1)
	}
}

// figures evaluates at some points in turn, and returns the values and gradients with those of each replicate's deviation.
func figures(o *Oracle, s search.Sample) (all []float64) {
	at, deviation := &search.Point{G: make([]float64, assets)}, &search.Point{G: make([]float64, assets)}
	o.Reset()
	for _, x := range [][]float64{{1, 2, -1, 0.5}, {1, 2, -1, 0.51}, {-30, 2, 9, 1}, {0, 0, 0, 0}, {1, 0, 0, 0}} {
		o.Evaluate(x, s, false, at)
		all = append(all, at.F)
		o.Evaluate(x, s, true, at)
		all = append(append(all, at.F), at.G...)
		for r := 0; r < replicates && !s.Exact; r++ {
			o.Deviation(r, deviation)
			all = append(append(all, deviation.F), deviation.G...)
		}
	}
	return all
}

func TestPackedTailsMatchWholePasses(t *testing.T) {
	for name, c := range map[string]struct {
		sample search.Sample
		memory int
	}{
		"quasi":    {sample: search.Sample{Replicates: replicates, Blocks: 16}},
		"plain":    {sample: search.Sample{Replicates: replicates, Blocks: 3, Plain: true}},
		"uncached": {search.Sample{Replicates: replicates, Blocks: 16}, 100 << 10},
		"crowded":  {sample: search.Sample{Replicates: replicates, Blocks: 80}},
		"exact":    {sample: search.Sample{Exact: true}},
	} {
		m := newPortfolio(c.sample.Exact)
		whole := New(m, Options{Threads: 1})
		whole.packing.packers, whole.workers[0].Shortcuts = nil, nil
		want, got := figures(whole, c.sample), figures(New(m, Options{Threads: 1, Memory: c.memory}), c.sample)
		if !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%s: packed %v, but whole %v", name, got, want)
		}
		shared := New(m, Options{Threads: 3})
		if !slices.Equal(figures(shared, c.sample), got) {
			t.Errorf("%s: three threads give other bits", name)
		}
		shared.Close()
	}
}

func TestAGradientSweepsOnlyTheTails(t *testing.T) {
	o, at := New(newPortfolio(false), Options{Threads: 1}), &search.Point{G: make([]float64, assets)}
	s, sampler := search.Sample{Replicates: replicates, Blocks: 40}, o.workers[0].sampler.(*portfolioSampler)
	o.Reset()
	sampler.swept = 0
	o.Evaluate([]float64{1, 2, -1, 0.5}, s, true, at)
	// Both CVaRs sweep the 15% of the scenarios that are in either tail, and each part may end in a block that is not full.
	if most := 2 * (15*o.Size(s)/100/vec.Size + replicates); sampler.swept == 0 || sampler.swept > most {
		t.Errorf("%d blocks were swept, where the tails fill %d", sampler.swept, most)
	}
}

func TestANaNOutsideTheTailsShows(t *testing.T) {
	m := newPortfolio(true)
	m.returns[assets*500] = math.NaN()
	o, at := New(m, Options{Threads: 1}), &search.Point{G: make([]float64, assets)}
	o.Reset()
	if o.Evaluate([]float64{1, 2, -1, 0.5}, search.Sample{Exact: true}, true, at); !math.IsNaN(o.v[assets]) {
		t.Errorf("the CVaR is %v", o.v[assets])
	}
}

func TestExactSumsBorrowColumnsOfThePresentData(t *testing.T) {
	m, x := newPortfolio(true), []float64{1, 2, -1, 0.5}
	o, at := New(m, Options{Threads: 1}), &search.Point{G: make([]float64, assets)}
	sampler := o.workers[0].sampler.(*portfolioSampler)
	for seed := range uint64(3) {
		m.shuffle(seed)
		if err := o.Reload(); err != nil {
			t.Fatal(err)
		}
		losses, gains := make([]float64, days), make([]float64, days)
		for d := range losses {
			losses[d] = floats.Dot(x, m.returns[assets*d:][:assets])
			gains[d] = -losses[d]
		}
		want := sortedTail(losses, 0.95) + sortedTail(gains, 0.9) + floats.Sum(losses)/days
		o.Reset()
		for range 2 {
			sampler.gathered = 0
			if o.Evaluate(x, search.Sample{Exact: true}, true, at); math.Abs(at.F-want) > 1e-10 {
				t.Errorf("data %d: %v, not %v", seed, at.F, want)
			}
			if sampler.gathered > assets*3 {
				t.Errorf("%d columns were gathered, beyond those of the three packed blocks", sampler.gathered)
			}
		}
	}
}

func TestACVaRAtLevelZeroIsTheMean(t *testing.T) {
	for blocks := 70; blocks < 90; blocks++ {
		m := &scaled{kind: model.CVaR, shape: math.Round}
		o, at := open(m)
		s := search.Sample{Replicates: replicates, Blocks: blocks, Plain: true}
		m.seen = nil
		o.Evaluate([]float64{1}, s, true, at)
		if want := floats.Sum(m.seen[:o.Size(s)]) / float64(o.Size(s)); math.Abs(at.F-want) > 1e-9 || math.Abs(at.G[0]-want) > 1e-9 {
			t.Errorf("%d blocks: value %v and slope %v, not %v", blocks, at.F, at.G[0], want)
		}
	}
}

// BenchmarkTails times a gradient of an exact sum in whole passes on gathered columns, then on lent ones, then packed.
func BenchmarkTails(b *testing.B) {
	for _, way := range []string{"gathered", "lent", "packed"} {
		b.Run(way, func(b *testing.B) {
			o, at := New(newPortfolio(true), Options{Threads: 1}), &search.Point{G: make([]float64, assets)}
			if way != "packed" {
				o.packing.packers = nil
			}
			if way == "gathered" {
				o.workers[0].Shortcuts = nil
			}
			o.Reset()
			for b.Loop() {
				o.Evaluate([]float64{1, 2, -1, 0.5}, search.Sample{Exact: true}, true, at)
			}
		})
	}
}

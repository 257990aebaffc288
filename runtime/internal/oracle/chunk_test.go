package oracle

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// oneStatistic is scaled with no shape and no state, so that threads can share it. It fails beyond a limit on z.
type oneStatistic struct {
	scaled
	limit float64
}

var errBeyond = errors.New("beyond the limit")

type oneSampler struct {
	*oneStatistic
	z, y, adjoint vec.Block
}

func (m *oneStatistic) NewSampler() model.Sampler { return &oneSampler{oneStatistic: m} }

func (s *oneSampler) Sample(v []float64, b *model.Block) {
	z := b.Normal(&s.z, 0)
	if vec.Largest(z) > s.limit && !b.Sparse {
		b.Fail(errBeyond)
	}
	switch vec.Affine(&s.y, z, v[0], 3); s.kind {
	case model.CVaR:
		b.CVaR(&s.adjoint, 1, &s.y, s.level)
	case model.Quantile:
		b.Quantile(&s.adjoint, 1, &s.y, s.level)
	case model.Variance:
		b.Variance(&s.adjoint, 1, &s.y)
	default:
		b.Mean(1, &s.y)
		s.adjoint = *b.Weight
	}
	if b.Derive {
		b.Begin(1)
		b.Add(0, vec.Dot(&s.adjoint, z))
	}
}

func TestChunksGiveTheSameBitsOnAnyThreads(t *testing.T) {
	const quantile, cvar = 1.2815515655, 1.7549833193 // of a standard normal, at 90%
	for kind, want := range map[model.Kind][2]float64{
		model.Mean: {3, 0}, model.Variance: {4, 4}, model.CVaR: {3 + 2*cvar, cvar}, model.Quantile: {3 + 2*quantile, quantile},
	} {
		var alone []float64
		for _, threads := range []int{1, 2, 3, 16, 100} {
			o := New(&oneStatistic{scaled{kind: kind, level: 0.9}, math.Inf(1)}, Options{Threads: threads})
			o.Reset()
			s, at := search.Sample{Replicates: replicates, Blocks: 1501, Width: 0.02}, &search.Point{G: make([]float64, 1)}
			if o.Evaluate([]float64{2}, s, true, at); o.chunks() < 5 {
				t.Fatalf("a part has only %d chunks", o.chunks())
			}
			if math.Abs(at.F-want[0]) > 2e-3 || math.Abs(at.G[0]-want[1]) > 2e-3 {
				t.Errorf("kind %d on %d threads: value %v and slope %v, not %v", kind, threads, at.F, at.G[0], want)
			}
			figures, deviation := []float64{at.F, at.G[0]}, &search.Point{G: make([]float64, 1)}
			for r := range replicates {
				o.Deviation(r, deviation)
				figures = append(figures, deviation.F, deviation.G[0])
			}
			o.Estimate([]float64{2}, s, false)
			if figures = append(figures, o.Final().Objective.Value, o.Final().Objective.Margin); threads == 1 {
				alone = figures
			}
			if o.Close(); !slices.Equal(figures, alone) {
				t.Errorf("kind %d: %v on %d threads, but %v on one", kind, figures, threads, alone)
			}
		}
	}
}

func TestAnyChunkCanFailOrHalt(t *testing.T) {
	for _, threads := range []int{1, 2, 3, 16} {
		for _, halts := range []bool{false, true} {
			m := &oneStatistic{limit: 4.5}
			if halts {
				m.limit = math.Inf(1)
			}
			o, at := New(m, Options{Threads: threads}), &search.Point{G: make([]float64, 1)}
			o.Halt = func() bool { return halts }
			o.Reset()
			o.Evaluate([]float64{2}, search.Sample{Replicates: replicates, Blocks: 1 << 13}, true, at)
			if o.Close(); !math.IsNaN(at.F) || errors.Is(o.Failure, errBeyond) == halts {
				t.Errorf("%d threads, halting %v: value %v, failure %v", threads, halts, at.F, o.Failure)
			}
		}
	}
}

package oracle

import (
	"math"
	"math/rand/v2"
	"slices"

	gauss "github.com/sqgc/sqgc/runtime/internal/normal"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// externWork is the supposed cost of one call of an extern, in draws.
const externWork = 200

// Where only the draws' own distributions matter, many streams can share a few numbers, which saves drawing them.
// One would do; several let the errors of the terms cancel.
const (
	sharedStreams = 16
	// leastShared is the number of streams from which sharing pays.
	leastShared = 128
)

// variate is a standard distribution.
type variate uint8

const (
	uniform variate = iota
	normal
	exponential
	variates
)

// Uniform implements model.Scenarios.
func (w *worker) Uniform(dst *vec.Block, stream int) *vec.Block {
	return w.standard(dst, stream, uniform)
}

// Normal implements model.Scenarios.
func (w *worker) Normal(dst *vec.Block, stream int) *vec.Block {
	return w.standard(dst, stream, normal)
}

// Exponential implements model.Scenarios.
func (w *worker) Exponential(dst *vec.Block, stream int) *vec.Block {
	return w.standard(dst, stream, exponential)
}

func (w *worker) standard(dst *vec.Block, stream int, kind variate) *vec.Block {
	if stream < len(w.Cached) {
		return &w.Cached[stream]
	}
	return w.drawStandard(dst, stream, kind)
}

func (w *worker) drawStandard(dst *vec.Block, stream int, kind variate) *vec.Block {
	var ready bool
	w.poll(1)
	if w.job.shared {
		if stream &= sharedStreams - 1; w.job.from == proposed || w.job.from == supplied {
			stream = 0
		}
		dst, ready = &w.common[int(kind)*sharedStreams+stream], w.drawn[kind][stream]
		w.drawn[kind][stream] = true
	} else {
		dst, ready = w.job.cache.take(dst, w.shelf, stream, standard)
	}
	if ready {
		return dst
	}
	if kind == normal {
		w.FreshNormal(dst, stream)
	} else if w.Fresh(dst, stream); kind == exponential {
		sample.Exponential(dst, dst)
	}
	return dst
}

// Pick implements model.Scenarios.
func (w *worker) Pick(dst *vec.Block, stream int, table *sample.Table) *vec.Block {
	dst, ready := w.job.cache.take(dst, w.shelf, stream, fromData)
	if !ready {
		w.discrete(dst, stream, table, 0)
		table.Draw(dst, dst)
	}
	return dst
}

// Bernoulli implements model.Scenarios.
func (w *worker) Bernoulli(dst *vec.Block, stream int, p float64) *vec.Block {
	dst, ready := w.job.cache.take(dst, w.shelf, stream, fromData)
	switch {
	case ready:
	case w.job.from != drawn:
		w.FreshNormal(dst, stream)
		vec.GreaterScalar(dst, dst, -gauss.Quantile(p))
	default:
		w.discrete(dst, stream, nil, 1-p)
		vec.GreaterScalar(dst, dst, 1-p)
	}
	return dst
}

// discrete draws the uniforms behind a table, or behind two outcomes that meet at split.
func (w *worker) discrete(dst *vec.Block, stream int, table *sample.Table, split float64) {
	if w.job.phase == tracing {
		w.draws++
		w.kept = math.NaN()
		w.o.enumeration.note(stream, table, split)
		w.o.reach(stream)
	}
	if w.job.exact {
		w.o.enumeration.uniforms(dst, stream, w.block)
	} else {
		w.points(dst, stream)
	}
	switch l := &w.o.enumeration; {
	case table == nil:
	case w.job.everyRow:
		spreadOverRows(dst, table)
	case w.job.from != drawn && l.draws[l.drawOf[stream]-1].sorted:
		sortByRarity(dst, table)
	}
}

func (w *worker) points(dst *vec.Block, stream int) {
	if w.poll(1); w.chosenPoints(dst, stream) {
		return
	}
	switch {
	case w.job.from != drawn:
		w.normal(dst, stream)
		vec.NormCDF(dst, dst)
	case w.job.quasi:
		sample.Quasi(dst, w.key, stream, w.block)
	default:
		sample.Plain(dst, w.key, stream, w.block)
	}
}

// Fresh implements model.Scenarios.
func (w *worker) Fresh(dst *vec.Block, stream int) {
	w.continuous(stream, 1)
	w.points(dst, stream)
}

// FreshNormal implements model.Scenarios.
func (w *worker) FreshNormal(dst *vec.Block, stream int) {
	if w.job.from != drawn {
		w.poll(1)
		w.normal(dst, stream)
		return
	}
	w.Fresh(dst, stream)
	sample.Normal(dst, dst)
}

// Recall implements model.Scenarios.
func (w *worker) Recall(stream int) *vec.Block {
	if stream < len(w.Cached) {
		return &w.Cached[stream]
	}
	return w.job.cache.find(w.shelf, stream, fromData)
}

// Keep implements model.Scenarios.
func (w *worker) Keep(stream int, drawn *vec.Block) {
	if w.job.phase == tracing {
		// Any change of a continuous distribution shows in these numbers, but counts can stay the same.
		sum := vec.Sum(drawn)
		if w.kept += sum * float64(stream+1); sum == math.Trunc(sum) {
			w.kept = math.NaN()
		}
	}
	if kept, ready := w.job.cache.take(nil, w.shelf, stream, fromData); kept != nil && !ready {
		vec.Copy(kept, drawn)
	}
}

// Generator implements model.Scenarios.
func (w *worker) Generator(stream, lane int) *rand.Rand {
	if lane == 0 {
		w.continuous(stream, externWork)
	}
	w.pollNow()
	key := sample.Key(w.key, uint64(stream), uint64(w.block*vec.Size+lane))
	w.pcg.Seed(key, sample.Key(key))
	return w.generator
}

// continuous notes, while the sparsity is traced, a draw whose outcomes cannot be enumerated.
func (w *worker) continuous(stream, work int) {
	if w.job.phase == tracing {
		w.draws += work
		w.o.enumeration.possible = false
		w.o.reach(stream)
	}
}

// reach notes that the trace of the sparsity met a stream's source.
func (o *Oracle) reach(stream int) {
	if source, _ := slices.BinarySearch(o.Layout.Sources, stream+1); source > 0 {
		o.reached[source-1] = true
	}
}

// countUnreached takes each source that the trace did not meet for an extern: all draws are made in every scenario,
// but an extern is called only where its condition holds.
func (w *worker) countUnreached() {
	for source, reached := range w.o.reached {
		if !reached {
			w.continuous(w.o.Layout.Sources[source], externWork)
		}
	}
}

package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/importance"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// provenance is where a job's scenarios come from. All but the first are given as standard normals, one for each stream.
type provenance uint8

const (
	drawn provenance = iota
	proposed
	stressed
	supplied
)

// normals is a worker's block of weighted scenarios, which is drawn only if the cache lacks some of it.
type normals struct {
	z []vec.Block
	// deep marks the scenarios that stand for what lies beyond a draw's reach, where anyDeep.
	deep    vec.Block
	anyDeep bool
	// holds tells which block is in z.
	holds normalsKey
}

type normalsKey struct {
	key            uint64
	block, version int
}

// dimensions is the number of normals in a weighted scenario. Where pairing does not matter, all streams share one.
func (o *Oracle) dimensions() int {
	switch streams := o.Layout.Streams; {
	case len(o.statistics) == 0:
		return 0
	case o.Layout.Additive:
		return min(streams, 1)
	case streams <= importance.MostDimensions:
		return streams
	}
	return 0
}

// normal writes the standard normals behind a stream, in a job that has them.
func (w *worker) normal(dst *vec.Block, stream int) {
	z := w.job.supply
	switch w.job.from {
	case stressed:
		dimensions := w.o.Layout.Streams
		if w.job.shared {
			dimensions = sharedStreams
		}
		importance.Stress(dst, w.key, stream, dimensions, w.block)
		vec.Affine(dst, dst, math.Ldexp(1, -w.o.tails.halved), 0)
		return
	case proposed:
		z = w.proposal()
	}
	vec.MinScalar(dst, &z[min(stream, len(z)-1)], importance.Reach)
	vec.MaxScalar(dst, dst, -importance.Reach)
}

// proposal returns the normals of the present block, and leaves their likelihood ratios in w.ratio.
func (w *worker) proposal() []vec.Block {
	p := w.o.tails.Proposal
	if key := (normalsKey{w.key, w.block, p.Version}); w.holds != key {
		w.poll(len(w.z))
		p.Draw(w.z, &w.ratio, w.key, w.block, !w.job.quasi)
		w.holds = key
	}
	return w.z
}

// enterWeighted sets the weights of a block from the proposal.
func (w *worker) enterWeighted() {
	w.holds, w.anyDeep, w.even = normalsKey{}, false, false
	// The cache serves samples of every size, so it keeps the likelihood ratios and not the weights.
	weight := &w.weight
	ratio, ready := w.job.cache.take(weight, w.shelf, w.o.Layout.Streams, standard)
	if !ready {
		w.proposal()
		vec.Copy(ratio, &w.ratio)
	}
	vec.Affine(weight, ratio, 1/float64(w.job.size), 0)
	w.part.weight += vec.Sum(weight)
	if w.job.outliers {
		w.scoreBlock()
		vec.GreaterScalar(&w.score, &w.score, 0)
		vec.Mul(weight, weight, &w.score)
	}
	if w.o.tails.IsPlain(w.block) {
		return
	}
	if w.o.tails.careful {
		w.replaceUndefined()
	}
	if w.job.reports {
		w.markDeep()
	}
}

// scoreBlock scores a weighted block before it counts. The job must have no cache.
func (w *worker) scoreBlock() {
	planned, derive := w.job, w.Derive
	w.side = job{phase: scoring, from: supplied, supply: w.proposal(), shared: planned.shared, width: 1, halt: planned.halt}
	w.job, w.Derive, w.score, w.undefined = &w.side, false, vec.Block{}, vec.Block{}
	defer func() { w.job, w.Derive, w.payoffs = planned, derive, 0 }()
	w.sampler.Sample(w.o.v, &w.Block)
	clear(w.drawn[:])
}

// replaceUndefined puts the median scenario in place of those in which the model is undefined. They lie where no plain
// sample goes, as does a negative value of a normal demand under a root.
func (w *worker) replaceUndefined() {
	w.scoreBlock()
	z := w.proposal()
	for lane, sum := range &w.undefined {
		for j := 0; j < len(z) && math.IsNaN(sum); j++ {
			z[j][lane] = 0
		}
	}
}

func (w *worker) markDeep() {
	t, z := &w.scratch[0], w.proposal()
	vec.Fill(&w.deep, 0)
	for j := range z {
		vec.Abs(t, &z[j])
		vec.Max(&w.deep, &w.deep, t)
	}
	vec.GreaterScalar(&w.deep, &w.deep, importance.Deep)
	vec.Mul(&w.deep, &w.deep, w.Weight)
	w.anyDeep = vec.Sum(&w.deep) > 0
}

// addDeep adds up what the deep scenarios bring to a statistic.
func (w *worker) addDeep(k int32, y *vec.Block) {
	s, t := &w.o.statistics[k], &w.scratch[0]
	switch vec.Affine(t, y, 1, -s.centre); s.kind {
	case model.Variance:
		vec.Mul(t, t, t)
	case model.CVaR:
		vec.Affine(t, t, 1/s.mass, 0)
		vec.MaxScalar(t, t, 0)
	default:
		vec.Abs(t, t)
	}
	w.part.gauged[k].deep += vec.Dot(&w.deep, t)
}

// normalise scales a part so that its weights add up to its share exactly. A constant in a scenario's value then adds no
// noise, and a probability stays within 0 and 1.
func (w *worker) normalise() {
	p, factor := w.part, w.normaliser()
	for k := range w.o.statistics {
		if p.sums[sumsEach*k] *= factor; w.o.statistics[k].kind != model.Mean && w.o.statistics[k].kind != model.Prob {
			p.sums[sumsEach*k+1] *= factor
		}
	}
	if w.job.derive {
		linalg.Scale(factor, p.entries)
		linalg.Scale(factor, p.baselines)
	}
	for k := range p.tails {
		t := &p.tails[k]
		t.above, t.inside, t.beyond, t.on, t.kernel = factor*t.above, factor*t.inside, factor*t.beyond, factor*t.on, factor*t.kernel
		for j := range t.kept {
			t.kept[j].weight *= factor
		}
	}
}

func (w *worker) normaliser() float64 { return 1 / (float64(w.job.parts) * w.part.weight) }

// retryCarefully reports whether a weighted evaluation was undefined, and is worth repeating with such scenarios replaced.
func (o *Oracle) retryCarefully() bool {
	if o.job.from != proposed || o.tails.careful || o.job.halted || o.Failure != nil {
		return false
	}
	for _, s := range o.statistics {
		if s.kind != model.Quantile && !linalg.Finite(o.v[s.slot]) || math.IsNaN(o.v[s.slot]) {
			o.tails.careful, o.job.cache = true, nil
			return true
		}
	}
	return false
}

package oracle

import (
	"math/bits"
	"math/rand/v2"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// packer runs a worker's sampler on blocks of marked scenarios, for the CVaRs alone. It takes their draws from the worker,
// a source block at a time. What the sampler asked of one packed block is fetched ahead for the next.
type packer struct {
	// Scenarios is the worker, for the calls that are no different here.
	model.Scenarios
	w     *worker
	block model.Block
	// Means get the weight zero.
	weight, zero, spare vec.Block

	replicate int
	sources   []source
	count     int // of the packed scenarios
	// draws has two for each stream: what Recall finds, and what is drawn. asked lists those in use.
	draws  []draw
	values []vec.Block
	asked  []int32
}

// source is some of the lanes of a block.
type source struct {
	block int
	lanes uint64
}

// request is a call of one of the methods of model.Scenarios that draw.
type request struct {
	method method
	table  *sample.Table
	p      float64
}

type method uint8

const (
	byUniform method = iota + 1
	byNormal
	byExponential
	byPick
	byBernoulli
	byFresh
	byFreshNormal
	byRecall
)

type draw struct {
	request
	// missing says that Recall lacks some of its values, and used that the packed block has asked for it.
	missing, used bool
}

func (k *packer) allocate(w *worker) {
	draws := 2 * w.o.Layout.Streams
	*k = packer{
		Scenarios: w, w: w, sources: make([]source, 0, vec.Size), asked: make([]int32, 0, draws),
		draws: make([]draw, draws), values: arena.Make[vec.Block](w.o.options.Arena, draws),
	}
	k.block = model.Block{Scenarios: k, Weight: &k.zero}
}

// forget drops the requests, whose tables new data outdates.
func (k *packer) forget() {
	clear(k.draws)
	k.asked = k.asked[:0]
}

// run adds the marked scenarios of a group of parts to the sums of the first.
func (k *packer) run(group int) {
	w, p := k.w, &k.w.o.packing
	j := w.job
	w.part, w.key, w.even, w.sincePoll = &w.o.parts[group], j.keys[group], false, 0
	k.replicate, k.sources, k.count, k.block.Derive = group, k.sources[:0], 0, j.derive
	defer w.recoverExtern()
	for r := group; r < j.parts; r += p.groups {
		first, step, _ := j.blocks(r)
		for at, lanes := range p.marks[r*p.perPart:][:p.perPart] {
			k.add(first+at*step, lanes)
		}
	}
	k.flush()
}

func (k *packer) add(block int, lanes uint64) {
	for lanes != 0 {
		rest := lanes
		for ; rest != 0 && k.count < vec.Size; k.count++ {
			rest &= rest - 1
		}
		k.sources, lanes = append(k.sources, source{block, lanes &^ rest}), rest
		if k.count == vec.Size {
			k.flush()
		}
	}
}

// flush runs the sampler on the scenarios packed so far.
func (k *packer) flush() {
	w := k.w
	if k.count > 0 && w.part.failure == nil {
		asked := k.asked[:0]
		for _, at := range k.asked {
			if k.draws[at].used {
				asked = append(asked, at)
			} else {
				k.draws[at] = draw{}
			}
		}
		k.asked = asked
		w.poll(w.o.work)
		k.fetch(asked)
		k.block.AddTo(w.part.entries)
		w.sampler.Sample(w.o.slotsOf(k.replicate), &k.block)
	}
	k.sources, k.count = k.sources[:0], 0
}

// fetch packs the weights and some draws. Spare lanes repeat the first scenario, with no weight.
func (k *packer) fetch(draws []int32) {
	w, packed := k.w, 0
	total := w.part.weight // which entering a weighted block adds to
	for _, at := range draws {
		k.draws[at] = draw{request: k.draws[at].request}
	}
	for _, s := range k.sources {
		w.enter(k.replicate, s.block)
		pack(k.weight[packed:], w.Weight, s.lanes)
		for _, at := range draws {
			if d := &k.draws[at]; d.missing {
				continue
			} else if from := d.ask(w, &k.spare, int(at/2)); from != nil {
				pack(k.values[at][packed:], from, s.lanes)
			} else {
				d.missing = true
			}
		}
		packed += bits.OnesCount64(s.lanes)
	}
	clear(k.weight[packed:])
	if w.part.weight = total; w.job.from == proposed {
		vec.Affine(&k.weight, &k.weight, w.normaliser(), 0)
	}
	for _, at := range draws {
		for lane := packed; lane < vec.Size; lane++ {
			k.values[at][lane] = k.values[at][0]
		}
	}
}

func pack(to []float64, from *vec.Block, lanes uint64) {
	for at := 0; lanes != 0; at, lanes = at+1, lanes&(lanes-1) {
		to[at] = from[bits.TrailingZeros64(lanes)%vec.Size]
	}
}

// ask makes the call, for the block that the worker has entered.
func (r *request) ask(w *worker, dst *vec.Block, stream int) *vec.Block {
	switch r.method {
	case byUniform:
		return w.Uniform(dst, stream)
	case byNormal:
		return w.Normal(dst, stream)
	case byExponential:
		return w.Exponential(dst, stream)
	case byPick:
		return w.Pick(dst, stream, r.table)
	case byBernoulli:
		return w.Bernoulli(dst, stream, r.p)
	case byRecall:
		return w.Recall(stream)
	case byFresh:
		w.Fresh(dst, stream)
	case byFreshNormal:
		w.FreshNormal(dst, stream)
	}
	return dst
}

// serve returns the packed values of a request, or nil for those that Recall lacks.
func (k *packer) serve(stream int, r request) *vec.Block {
	at := int32(2 * stream)
	if r.method == byRecall {
		at++
	}
	d := &k.draws[at]
	if d.request != r {
		if d.method == 0 {
			k.asked = append(k.asked, at)
		}
		d.request = r
		k.fetch([]int32{at})
	}
	if d.used = true; d.missing {
		return nil
	}
	return &k.values[at]
}

// These implement model.Scenarios.

func (k *packer) Uniform(_ *vec.Block, stream int) *vec.Block {
	return k.serve(stream, request{method: byUniform})
}

func (k *packer) Normal(_ *vec.Block, stream int) *vec.Block {
	return k.serve(stream, request{method: byNormal})
}

func (k *packer) Exponential(_ *vec.Block, stream int) *vec.Block {
	return k.serve(stream, request{method: byExponential})
}

func (k *packer) Pick(_ *vec.Block, stream int, table *sample.Table) *vec.Block {
	return k.serve(stream, request{method: byPick, table: table})
}

func (k *packer) Bernoulli(_ *vec.Block, stream int, p float64) *vec.Block {
	return k.serve(stream, request{method: byBernoulli, p: p})
}

func (k *packer) Recall(stream int) *vec.Block { return k.serve(stream, request{method: byRecall}) }

func (*packer) Keep(int, *vec.Block) {}

func (k *packer) Fresh(dst *vec.Block, stream int) {
	vec.Copy(dst, k.serve(stream, request{method: byFresh}))
}

func (k *packer) FreshNormal(dst *vec.Block, stream int) {
	vec.Copy(dst, k.serve(stream, request{method: byFreshNormal}))
}

func (k *packer) Generator(stream, lane int) *rand.Rand {
	if lane >= k.count {
		lane = 0
	}
	sources := k.sources
	for ; lane >= bits.OnesCount64(sources[0].lanes); sources = sources[1:] {
		lane -= bits.OnesCount64(sources[0].lanes)
	}
	lanes := sources[0].lanes
	for range lane {
		lanes &= lanes - 1
	}
	k.w.block = sources[0].block
	return k.w.Generator(stream, bits.TrailingZeros64(lanes))
}

func (*packer) Mean(int, *vec.Block) {}

func (k *packer) CVaR(adjoint *vec.Block, slot int, y *vec.Block, _ float64) {
	place := k.w.o.place[slot]
	s := &k.w.o.statistics[place]
	k.w.part.sums[sumsEach*place] += vec.Tail(adjoint, y, &k.weight, s.centre, s.tie, 1/s.mass)
}

package oracle

import (
	"fmt"
	"math/rand/v2"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// pollWork is the work, in draws, between two looks at Halt.
const pollWork = 1 << 17

// worker is one thread's state. It is the model.Scenarios of its own Block.
type worker struct {
	scratch [2]vec.Block
	weight  vec.Block
	// common holds the block's shared variates, where drawn.
	common [variates][sharedStreams]vec.Block
	drawn  [variates][sharedStreams]bool
	model.Block
	o       *Oracle
	job     *job
	sampler model.Sampler

	part  *part
	key   uint64
	block int
	shelf int  // where the block's first stream stands in the cache
	even  bool // all lanes have the same weight

	pcg       rand.PCG
	generator *rand.Rand

	draws, payoffs int // counted in the present block
	// kept is a checksum of a rehearsal's draws that depend on the data, or NaN where it cannot tell them apart.
	kept     float64
	panicked error
	observer observer
}

func newWorker(o *Oracle) *worker {
	w := &worker{o: o, job: &o.job, sampler: o.model.NewSampler()}
	w.Scenarios, w.generator = w, rand.New(&w.pcg)
	return w
}

// run computes one part of the job.
func (w *worker) run(r int) {
	j, p := w.job, &w.o.parts[r]
	p.failure, p.halted = nil, false
	clear(p.sums)
	if j.derive {
		clear(p.entries)
		clear(p.baselines)
	}
	for k := 0; j.phase == settling && k < len(p.tails); k++ {
		p.tails[k] = tail{kept: p.tails[k].kept[:0]}
	}
	w.part, w.key, w.even = p, j.keys[r], false
	w.Derive, w.Reports = j.derive, j.reports
	defer w.recoverExtern()
	work := 0
	for block, step, end := j.blocks(r); block < end && p.failure == nil; block += step {
		if work += w.o.work * vec.Size; work > pollWork && j.haltable {
			if work, p.halted = 0, w.o.Halt(); p.halted {
				return
			}
		}
		w.enter(r, block)
		w.AddTo(p.entries)
		w.sampler.Sample(w.o.v, &w.Block)
	}
}

// enter moves to a block and sets its weights.
func (w *worker) enter(r, block int) {
	j := w.job
	w.block, w.payoffs, w.Weight = block, 0, &w.weight
	w.shelf = j.cache.shelf(block*Replicates + r)
	clear(w.drawn[:])
	switch first := block * vec.Size; {
	case j.exact:
		w.shelf = j.cache.shelf(block)
		w.Weight = &w.o.listing.weights[block]
	case first < j.begin || first+vec.Size > j.end:
		w.even = false
		clear(w.weight[:])
		for point := max(first, j.begin); point < min(first+vec.Size, j.end); point++ {
			w.weight[point-first] = 1 / float64(j.size)
		}
	case !w.even:
		w.even = true
		vec.Fill(&w.weight, 1/float64(j.size))
	}
}

// rehearse evaluates one block to record its partials and its draws.
func (w *worker) rehearse(pattern *model.Pattern) {
	*w.job = job{phase: rehearsing, parts: 1, end: vec.Size, size: vec.Size, width: 1}
	w.part, w.key, w.even, w.draws, w.panicked = &w.o.parts[0], 0, false, 0, nil
	w.Derive, w.Reports, w.kept = true, true, 0
	w.enter(0, 0)
	w.RecordIn(pattern)
	defer w.recoverExtern()
	w.sampler.Sample(w.o.v, &w.Block)
}

func (w *worker) recoverExtern() {
	switch cause := recover().(type) {
	case nil:
		return
	case error:
		w.panicked = fmt.Errorf("panic: %w", cause)
	default:
		w.panicked = fmt.Errorf("panic: %v", cause)
	}
	w.Fail(w.panicked)
}

// Fail implements model.Scenarios.
func (w *worker) Fail(err error) {
	if w.part.failure == nil {
		w.part.failure = err
	}
}

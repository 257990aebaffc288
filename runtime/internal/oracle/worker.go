package oracle

import (
	"fmt"
	"math/rand/v2"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// pollWork is the work, in blocks of draws, between two looks at the job's halt.
const pollWork = 1 << 11

// halting is the panic that leaves generated code in the middle of a block, which may take long with a slow extern or
// a million draws.
type halting struct{}

// worker is one thread's state. It is the model.Scenarios of its own Block.
type worker struct {
	scratch [2]vec.Block
	weight  vec.Block
	// ratio has the likelihood ratios of the normals. score adds up the scores of the scenarios, and undefined is NaN
	// where a value is not finite.
	ratio, score, undefined vec.Block
	normals
	// common holds the block's shared variates, where drawn.
	common []vec.Block
	drawn  [variates][sharedStreams]bool
	model.Block
	o       *Oracle
	job     *job
	side    job // for a look at a block before it counts
	sampler model.Sampler

	// part takes the sums at hand, and spare those of a chunk before they are added to its part.
	part, spare *part
	key         uint64
	block       int
	shelf       int  // where the block's first stream stands in the cache
	even        bool // all lanes have the same weight

	pcg       rand.PCG
	generator *rand.Rand

	draws, payoffs int // counted in the present block
	sincePoll      int
	// kept is a checksum of the traced draws that depend on the data, or NaN where it cannot tell them apart.
	kept     float64
	panicked error
	observer observer
}

func newWorker(o *Oracle) *worker {
	w := &worker{o: o, job: &o.job, sampler: model.Fastest(o.model.NewSampler())}
	if o.Layout.Streams+o.Layout.ShownStreams > 0 {
		w.common = arena.Make[vec.Block](o.options.Arena, int(variates)*sharedStreams)
	}
	w.Scenarios, w.Ranks, w.generator = w, w, rand.New(&w.pcg)
	return w
}

// run computes one part of the job.
func (w *worker) run(r int) {
	p, chunks := &w.o.parts[r], w.o.chunks()
	w.sum(p, r, 0, chunks)
	for c := 1; c < chunks && p.failure == nil && !p.halted; c++ {
		w.sum(w.spare, r, c, chunks)
		w.o.addChunk(p, w.spare)
	}
	w.finish(p)
}

// sum computes one of the chunks of a part in p.
func (w *worker) sum(p *part, r, chunk, chunks int) {
	j := w.job
	p.empty(j)
	w.part, w.key, w.even, w.anyDeep = p, j.keys[r], false, false
	w.Derive, w.Reports, w.Inner, w.Sparse = j.derive, j.reports, j.inner, false
	defer w.recoverExtern()
	if chunk == 0 {
		w.sincePoll = 0
	}
	first, step, end := j.blocks(r)
	blocks := (end - first + step - 1) / step
	for k := blocks * chunk / chunks; k < blocks*(chunk+1)/chunks && p.failure == nil; k++ {
		w.poll(w.o.work)
		w.enter(r, first+k*step)
		w.AddTo(p.entries)
		w.sampler.Sample(w.o.slotsOf(r), &w.Block)
	}
}

// finish completes a part that has all its chunks.
func (w *worker) finish(p *part) {
	if w.part = p; w.job.from == proposed && !p.halted {
		w.normalise()
	}
}

// poll counts work, and now and then leaves the part if the job is to halt.
func (w *worker) poll(work int) {
	if w.sincePoll += work; w.sincePoll >= pollWork {
		w.pollNow()
	}
}

func (w *worker) pollNow() {
	if w.sincePoll = 0; w.job.halt != nil && w.job.halt() {
		panic(halting{})
	}
}

// enter moves to a block and sets its weights.
func (w *worker) enter(r, block int) {
	j := w.job
	w.block, w.payoffs, w.Weight = block, 0, &w.weight
	if w.shelf = j.cache.shelf(block*replicates + r); j.exact {
		w.shelf = j.cache.shelf(block)
	}
	w.Cached = j.cache.leading(w.shelf)
	clear(w.drawn[:])
	switch first := block * vec.Size; {
	case j.exact:
		w.Weight = &w.o.enumeration.weights[block]
	case j.from == proposed:
		w.enterWeighted()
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
	w.enterRecourse(r)
}

// traceSparsity evaluates one block to record its partials and its draws.
func (w *worker) traceSparsity(pattern *model.Pattern) {
	*w.job = job{phase: tracing, parts: 1, end: vec.Size, size: vec.Size, width: 1}
	w.part, w.key, w.even, w.draws, w.panicked = &w.o.parts[0], 0, false, 0, nil
	w.Derive, w.Reports, w.Inner, w.Sparse, w.kept = true, true, false, true, 0
	w.enter(0, 0)
	w.RecordIn(pattern)
	linalg.Resize(len(w.o.Layout.Sources), &w.o.reached)
	defer w.recoverExtern()
	w.sampler.Sample(w.o.v, &w.Block)
	w.traceConflict()
	w.countUnreached()
}

func (w *worker) recoverExtern() {
	switch cause := recover().(type) {
	case nil:
		return
	case halting:
		w.part.halted = true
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

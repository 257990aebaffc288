package oracle

import (
	"runtime"
	"sync/atomic"

	"github.com/sqgc/sqgc/runtime/vec"
)

// sharedWork is the least work, in draws, that repays waking other threads.
const sharedWork = 1 << 16

// phase is what a pass over the scenarios is for.
type phase uint8

const (
	measuring phase = iota
	settling
	tracing
	observing
	refuting // for the recourse blocks alone
	screening
	scoring
)

// job is one pass over scenarios. Each part covers the points from begin to end of its own sequence.
type job struct {
	phase           phase
	derive, reports bool
	inner           bool // only the means that other statistics read
	parts           int
	keys            [replicates]uint64
	begin, end      int
	size            int
	quasi, exact    bool
	shared          bool // streams share their standard variates
	batch           bool // a small batch, whose means and quantiles are tracked
	from            provenance
	supply          []vec.Block
	outliers        bool // only the scenarios that have a score count
	everyRow        bool // all outcomes of a table are equally likely
	width           float64
	cache           *cache
	stretched       bool
	given, corners  bool // the scenarios are chosen: see chosenPoints
	// halt, if set, is polled.
	halt   func() bool
	halted bool
}

// pool shares a job's parts among threads. A part's sums never depend on who computes them.
type pool struct {
	job     job
	parts   [replicates]part
	workers []*worker
	wake    chan struct{}
	// Parts are claimed by counting unclaimed down, and a job is over when unfinished is zero.
	unclaimed, unfinished atomic.Int32
	finished              chan struct{}
}

func (o *Oracle) startWorkers(threads int) {
	if threads == 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	if threads == 1 || len(o.statistics) == 0 {
		return
	}
	o.wake, o.finished = make(chan struct{}, replicates), make(chan struct{}, 1)
	for range min(threads, replicates) - 1 {
		w := newWorker(o)
		o.workers = append(o.workers, w)
		go func(wake <-chan struct{}) {
			for range wake {
				o.claim(w)
			}
		}(o.wake)
	}
}

// Close stops the threads. The oracle goes on working on one.
func (o *Oracle) Close() {
	if o.wake != nil {
		close(o.wake)
		o.wake = nil
	}
}

// pass runs the planned job.
func (o *Oracle) pass(phase phase, derive bool) {
	j := &o.job
	j.phase, j.derive = phase, derive
	if o.Failure != nil || j.halted {
		return
	}
	o.startRecourse()
	defer o.endRecourse()
	if o.wake == nil || j.parts == 1 || j.size*o.work < sharedWork {
		for r := range j.parts {
			o.workers[0].run(r)
		}
	} else {
		o.share()
	}
	for r := range j.parts {
		p := &o.parts[r]
		j.halted = j.halted || p.halted
		if o.Failure == nil {
			o.Failure = p.failure
		}
	}
}

func (o *Oracle) share() {
	o.unfinished.Store(int32(o.job.parts))
	o.unclaimed.Store(int32(o.job.parts))
	for range min(len(o.workers), o.job.parts) - 1 {
		select {
		case o.wake <- struct{}{}:
		default:
		}
	}
	// A goroutine just woken waits on this thread's queue; yielding lets another thread take one of the two at once.
	runtime.Gosched()
	o.claim(o.workers[0])
	<-o.finished
}

func (o *Oracle) claim(w *worker) {
	for {
		left := o.unclaimed.Load()
		if left == 0 {
			return
		}
		if !o.unclaimed.CompareAndSwap(left, left-1) {
			continue
		}
		w.run(int(left - 1))
		if o.unfinished.Add(-1) == 0 {
			o.finished <- struct{}{}
		}
	}
}

// blocks returns the first block of a part, the step to its next, and the end. Enumerated outcomes are dealt out in turn.
func (j *job) blocks(part int) (first, step, end int) {
	if j.exact {
		return part, j.parts, (j.size + vec.Size - 1) / vec.Size
	}
	return j.begin / vec.Size, 1, (j.end + vec.Size - 1) / vec.Size
}

package oracle

import (
	"runtime"
	"sync/atomic"

	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// sharedWork is the least work, in draws, that repays waking other threads, and alertWork the least for those awake.
	sharedWork, alertWork = 1 << 16, 1 << 13
	// By default a model of up to fewStreams draws gets no more threads than replicates. Each takes time and memory to start,
	// and most solves of such a model are over in a millisecond.
	fewStreams = 100
	// From manyDecisions on, a step may have work to share.
	manyDecisions = 1024
)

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
	marking         bool // CVaRs only mark their tails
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
	job   job
	parts [replicates]part
	// Team is nil on one thread. Each of its members has a worker, if the model has statistics.
	Team    *team.Team
	workers []*worker
	// later has each part's chunks after the first, where whole parts do not go evenly into the threads. A part is
	// complete when none of its chunks is pending.
	later   []part
	pending [replicates]atomic.Int32
}

func (o *Oracle) addWorker() {
	w := newWorker(o)
	w.Shortcuts, o.workers = w, append(o.workers, w)
}

func (o *Oracle) startWorkers(threads int) {
	large := len(o.Low) >= manyDecisions
	if threads == 0 {
		if threads = runtime.GOMAXPROCS(0); o.Layout.Streams <= fewStreams && !large {
			threads = min(threads, replicates)
		}
	}
	switch {
	case o.second != nil:
		threads = min(threads, replicates)
	case len(o.statistics) == 0 && !large:
		threads = 1
	}
	if o.Team = team.New(threads); o.Team != nil {
		runtime.AddCleanup(o, (*team.Team).Close, o.Team)
	}
	if len(o.statistics) == 0 {
		return
	}
	for range o.Team.Members() - 1 {
		o.addWorker()
	}
	if o.second != nil {
		return
	}
	spare := o.spareParts(len(o.workers))
	for k, w := range o.workers {
		w.spare = &spare[k]
	}
	if replicates%len(o.workers) != 0 {
		o.later = o.spareParts(replicates * (maxChunks - 1))
	}
}

// Close stops the threads. The oracle goes on working on one.
func (o *Oracle) Close() { o.Team.Close() }

// worthSharing reports whether so many scenarios repay the other threads.
func (o *Oracle) worthSharing(scenarios int) bool {
	work := int64(scenarios) * int64(o.work)
	return work >= sharedWork || work >= alertWork && o.Team.Alert()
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
	switch chunks := o.chunks(); {
	case !o.worthSharing(j.size):
		for r := range j.parts {
			o.workers[0].run(r)
		}
	case o.later == nil || chunks == 1:
		o.Team.Run((*byParts)(o), j.parts)
	default:
		for r := range j.parts {
			o.pending[r].Store(int32(chunks))
		}
		o.Team.Run((*byChunks)(o), j.parts*chunks)
	}
	o.noteFailures()
}

// noteFailures takes over how the parts ended.
func (o *Oracle) noteFailures() {
	j := &o.job
	for r := range j.parts {
		p := &o.parts[r]
		j.halted = j.halted || p.halted
		if o.Failure == nil {
			o.Failure = p.failure
		}
	}
}

// byParts and byChunks are an oracle's job as a team.Task.
type (
	byParts  Oracle
	byChunks Oracle
)

func (o *byParts) Do(member, r int) { o.workers[member].run(r) }

// Do leaves it to whoever ends a part's last chunk to add them up.
func (task *byChunks) Do(member, item int) {
	o := (*Oracle)(task)
	w, chunks := o.workers[member], o.chunks()
	r, c := item/chunks, item%chunks
	p, later := &o.parts[r], o.later[r*(maxChunks-1):][:chunks-1]
	if c == 0 {
		w.sum(p, r, 0, chunks)
	} else {
		w.sum(&later[c-1], r, c, chunks)
	}
	if o.pending[r].Add(-1) > 0 {
		return
	}
	for k := range later {
		o.addChunk(p, &later[k])
	}
	w.finish(p)
}

// blocks returns the first block of a part, the step to its next, and the end. Enumerated outcomes are dealt out in turn.
func (j *job) blocks(part int) (first, step, end int) {
	if j.exact {
		return part, j.parts, (j.size + vec.Size - 1) / vec.Size
	}
	return j.begin / vec.Size, 1, (j.end + vec.Size - 1) / vec.Size
}

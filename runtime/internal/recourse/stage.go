package recourse

import (
	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Parts is the most parts of a sample. One thread at a time works on each, block by block in a fixed order.
const Parts = 8

// AllLanes has a bit for every scenario of a block.
const AllLanes = ^uint64(0)

// Stage is the second stage of a model: its programmes, and what has been learned of them.
type Stage struct {
	Pass
	// Arena has the room for what is learned, and Bytes bounds the part of it for the scenarios' own bases and cuts.
	Arena *arena.Arena
	Bytes int

	programmes []*Programme
	// reported marks the programmes whose solutions reports read.
	reported []bool
	// first has the number of each block's first programme.
	first []int

	parts [Parts]part
	bank  bank
	memo  memo
	// weights is the room of the parts' conflicts.
	weights []float64
}

// Pass says what a pass over the scenarios asks for.
type Pass struct {
	// Point changes whenever the decisions do, and is never 0.
	Point uint64
	Use   Use
	// Solve marks the lanes to solve. In the others a scenario's cuts stand in, if it has any.
	Solve uint64
	// Solutions asks for the columns that reports read.
	Solutions bool
	// Conflict, if set, replaces every value by that of its proof, and every dual by its weight there.
	Conflict *Conflict
}

// Use is what a pass's scenarios are for, which decides what is kept of them.
type Use uint8

// The uses.
const (
	// Passing scenarios are not met again.
	Passing Use = iota
	// Searching keeps bases and cuts, and Estimating values.
	Searching
	Estimating
	// Tracing solves nothing, and takes the sizes of the varying coefficients.
	Tracing
)

// part is what one part of the sample has learned and found.
type part struct {
	programmes []learned
	Tally
	conflicts []Conflict
	_         [64]byte // keeps threads off each other's cache lines
}

// learned is what a part knows of one programme.
type learned struct {
	// basis is that of a block's mean, if known.
	basis []byte
	known bool
	bases knownBases
}

// Tally counts what a pass did.
type Tally struct {
	// Work is the rough cost of the simplex in draws, and CutWork that of standing in for those scenarios.
	Work, CutWork int
	// Failed counts the infeasible programmes. Inexact says that cuts stood in for some.
	Failed  int
	Inexact bool
}

// Begin empties the list of programmes.
func (s *Stage) Begin() {
	s.programmes, s.reported, s.first = s.programmes[:0], s.reported[:0], s.first[:0]
}

// AddBlock lists the programmes of the next block.
func (s *Stage) AddBlock(programmes []Programme, reported bool) {
	s.first = append(s.first, len(s.programmes))
	for k := range programmes {
		s.programmes, s.reported = append(s.programmes, &programmes[k]), append(s.reported, reported)
	}
}

// Locate returns a numbered programme, with its block and its number there.
func (s *Stage) Locate(programme int) (p *Programme, block, instance int) {
	for block+1 < len(s.first) && s.first[block+1] <= programme {
		block++
	}
	return s.programmes[programme], block, programme - s.first[block]
}

// Work is the rough cost of solving one scenario, in draws.
func (s *Stage) Work() (work int) {
	for _, p := range s.programmes {
		work = min(work+p.work(), 1<<28)
	}
	return work
}

// Allocate makes room for what is learned, on samples of up to so many blocks, and forgets all but the scenarios'
// bases. It allocates only for programmes larger than before.
func (s *Stage) Allocate(blocks int) {
	data := 0
	for _, p := range s.programmes {
		data = max(data, len(p.data))
	}
	s.weights = arena.Lengthen(s.Arena, s.weights, Parts*maxConflicts*data)
	for r := range s.parts {
		part := &s.parts[r]
		part.programmes = extend(part.programmes, len(s.programmes))
		for k, p := range s.programmes {
			linalg.Resize(simplex.BasisSize(len(p.lp.Low)), &part.programmes[k].basis)
			part.programmes[k].bases.allocate(s.Arena, p, knownBytes/Parts/len(s.programmes))
		}
		part.conflicts = extend(part.conflicts, maxConflicts)
		for k := range part.conflicts {
			part.conflicts[k].Reserve(s.weights[(r*maxConflicts+k)*data:][:data])
		}
	}
	s.bank.allocate(s.Arena, s.Bytes, s.programmes, blocks)
	s.memo.allocate(s.Arena, len(s.programmes), blocks)
	s.forgetData()
}

// extend returns a slice of n elements that keeps those that the given one has room for.
func extend[T any](s []T, n int) []T {
	if s = s[:cap(s)]; len(s) < n {
		s = append(s, make([]T, n-len(s))...)
	}
	return s[:n]
}

// Forget drops all that was learned, so that what follows repeats bit for bit.
func (s *Stage) Forget() {
	s.forgetData()
	s.bank.forget()
}

// forgetData drops what holds only on the old data, outside the bank.
func (s *Stage) forgetData() {
	for r := range s.parts {
		for k := range s.parts[r].programmes {
			l := &s.parts[r].programmes[k]
			l.known = false
			l.bases.forget()
		}
	}
	s.memo.forget()
}

// Start readies a pass over a sample of so many blocks. Samples with the same key hold the same scenarios.
func (s *Stage) Start(pass Pass, key uint64, blocks int) {
	moved := pass.Point != s.Point && pass.Use != Passing
	switch s.Pass = pass; pass.Use {
	case Searching:
		s.bank.hold(key, blocks)
	case Estimating:
		s.memo.hold(key, blocks*len(s.programmes))
	}
	for r := range s.parts {
		part := &s.parts[r]
		part.Tally, part.conflicts = Tally{}, part.conflicts[:0]
		for k := 0; moved && k < len(part.programmes); k++ {
			part.programmes[k].known = false
		}
	}
}

// Tally adds up what the latest pass did.
func (s *Stage) Tally() (total Tally) {
	for r := range s.parts {
		t := &s.parts[r].Tally
		total = Tally{total.Work + t.Work, total.CutWork + t.CutWork, total.Failed + t.Failed, total.Inexact || t.Inexact}
	}
	return total
}

// Host is the thread that a Worker serves.
type Host interface {
	// Spent counts work in draws, and may leave the pass by a panic. Halted reports whether it would.
	Spent(work int)
	Halted() bool
	Fail(err error)
}

// Worker is what one thread needs to solve the programmes.
type Worker struct {
	stage     *Stage
	host      Host
	halted    func() bool
	instances []Instance

	part *part
	// partNumber and block place the present scenarios, and shelf is their number in the sample.
	partNumber, block, shelf int
	kept                     shelf
	// live marks the lanes that have weight.
	live uint64

	// values has the present programme's data, and ranges what they span. varying lists those that differ between lanes.
	values  []vec.Block
	ranges  []span
	varying []int32
	// Proved is the value of a pass's conflict in the present scenarios.
	Proved  vec.Block
	scratch [3]vec.Block
	// floor is the best of each lane's cuts.
	floor vec.Block
	// bounds has a block for each known basis, and spare a number for each datum.
	bounds []vec.Block
	spare  []float64
}

// span is the size of a datum's largest value, and whether it has only one.
type span struct {
	size     float64
	constant bool
}

// Prepare readies a worker for the stage's programmes, enough to trace them.
func (w *Worker) Prepare(s *Stage, host Host) {
	if w.stage, w.host = s, host; w.halted == nil {
		w.halted = host.Halted
	}
	w.instances = extend(w.instances, len(s.programmes))
	data := 0
	for k, p := range s.programmes {
		in := &w.instances[k]
		in.Programme, in.w, in.number, data = p, w, k, max(data, len(p.data))
		if linalg.Resize(len(p.moving), &in.slopes); s.reported[k] {
			linalg.Resize(len(p.lp.Cost), &in.solution)
		}
	}
	linalg.Resize(data, &w.values)
	linalg.Resize(data, &w.ranges)
	linalg.Resize(data, &w.varying)
	linalg.Resize(data+1, &w.spare)
	w.bounds = arena.Lengthen(s.Arena, w.bounds, maxKnown)
}

// Load gives the worker's solvers the programmes, once they are traced.
func (w *Worker) Load() {
	for k := range w.instances {
		in := &w.instances[k]
		in.solver.Load(&in.lp, simplex.Room{Entries: in.spareRoom(), Arena: w.stage.Arena})
		in.solver.Elastic, in.solver.Halt = true, w.halted
	}
}

// Enter moves to a block of a part, which stands on a shelf of the sample. Lanes with no weight are not solved.
func (w *Worker) Enter(part, block, shelf int, weight *vec.Block) {
	w.part, w.partNumber, w.block, w.shelf, w.live = &w.stage.parts[part], part, block, shelf, exceeding(weight, 0)
}

// Programme returns a programme of a block, ready for its numbers to be put in, or for their slopes to be read.
func (w *Worker) Programme(block, instance int) *Instance {
	in := &w.instances[w.stage.first[block]+instance]
	in.next = 0
	return in
}

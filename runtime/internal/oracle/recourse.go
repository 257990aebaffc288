package oracle

import (
	"math/bits"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/recourse"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// secondStage is the state of a model's recourse blocks.
type secondStage struct {
	recourse.Stage
	// slot is that of the statistic of conflicts, and row the one that stands for feasibility, or -1.
	slot int32
	row  int
	// x is the point of the latest pass, and point its number.
	x      []float64
	point  uint64
	lanes  uint64
	effort search.Effort

	cutPool
	replay
}

// listRecourse gives a model with blocks its second stage, and with row one more function for their feasibility.
func (o *Oracle) listRecourse(row bool) {
	r := o.Layout.Recourse
	if r == nil {
		return
	}
	s := &secondStage{slot: int32(o.Layout.Statistics[r.Statistic].First), row: -1, x: make([]float64, len(o.Low)), point: 1, lanes: search.AllLanes}
	s.Arena = o.options.Arena
	_, _, s.Bytes = o.budget()
	data := 0
	for _, block := range r.Blocks {
		for k := range block.Programmes {
			data = max(data, block.Programmes[k].Data())
		}
	}
	s.cutPool.allocate(s.Arena, len(o.Low), o.Layout.Streams, data)
	s.replay.allocate(o.Layout.Streams)
	if o.second = s; row {
		s.row, o.functions = len(o.Rows), append(o.functions, function{slot: s.slot, left: s.slot, sign: 1})
		o.Rows, o.Pattern.Equal = append(o.Rows, search.Row{Form: model.General}), append(o.Pattern.Equal, false)
	}
}

// StatedRows counts the rows of the model's own constraints. A row from there on stands for its recourse blocks.
func (o *Oracle) StatedRows() int {
	if o.second != nil && o.second.row >= 0 {
		return o.second.row
	}
	return len(o.Rows)
}

// beginRecourseTrace takes up the programmes of the present data.
func (o *Oracle) beginRecourseTrace() {
	s := o.second
	if s == nil {
		return
	}
	s.Begin()
	for _, block := range o.Layout.Recourse.Blocks {
		s.AddBlock(block.Programmes, block.Reported)
	}
	s.Pass = recourse.Pass{Use: recourse.Tracing}
	o.workers[0].prepareRecourse()
}

func (w *worker) prepareRecourse() {
	if w.Recourse == nil {
		w.Recourse = new(recourse.Worker)
	}
	w.Recourse.Prepare(&w.o.second.Stage, w)
}

// traceConflict records the partials of conflicts, after those of the statistics.
func (w *worker) traceConflict() {
	if w.Recourse != nil {
		draws := w.draws
		w.Conflict = true
		w.sampler.Sample(w.o.v, &w.Block)
		w.Conflict, w.draws = false, draws+w.o.second.Work()
	}
}

// loadRecourse readies all threads for the programmes, once they are traced.
func (o *Oracle) loadRecourse() {
	s := o.second
	if s == nil {
		return
	}
	blocks := 1 << 20
	if count := o.enumeration.count; count > 0 {
		blocks = max((count+vec.Size-1)/vec.Size, replicates)
	}
	s.Allocate(blocks)
	for _, w := range o.workers {
		w.prepareRecourse()
		w.Recourse.Load()
	}
	feasibility := &o.Layout.Recourse.Feasibility
	if s.convex = feasibility.Convex; s.row >= 0 {
		o.Rows[s.row].Convex, o.Rows[s.row].Unmet = feasibility.Convex, feasibility.Unmet
	}
	s.dropCuts()
	s.placeDraws(o)
}

func (o *Oracle) forgetRecourse() {
	if s := o.second; s != nil {
		s.Forget()
		s.dropCuts()
	}
}

// startRecourse tells the second stage what the planned pass is for.
func (o *Oracle) startRecourse() {
	s, j := o.second, &o.job
	if s == nil {
		return
	}
	if x := o.v[:len(s.x)]; !slices.Equal(x, s.x) {
		copy(s.x, x)
		s.point++
	}
	pass, key, blocks := recourse.Pass{Point: s.point, Solve: search.AllLanes, Solutions: j.reports}, uint64(0), (j.size+vec.Size-1)/vec.Size
	if j.cache != nil && !j.exact {
		key, blocks = uint64(j.cache.current[fromData]), j.end/vec.Size*replicates
	}
	switch j.cache {
	case &o.caches[forSearch]:
		if pass.Use = recourse.Searching; !j.reports {
			pass.Solve = s.lanes
		}
	case &o.caches[forEstimate]:
		pass.Use = recourse.Estimating
	}
	s.Start(pass, key, blocks)
}

// endRecourse takes stock after a pass. Scenarios that cuts stood in for are no samples.
func (o *Oracle) endRecourse() {
	if s := o.second; s != nil {
		t := s.Tally()
		s.effort = search.Effort{Work: s.effort.Work + t.Work, CutWork: s.effort.CutWork + t.CutWork, Inexact: t.Inexact}
		if t.Inexact {
			o.Samples -= o.job.size / vec.Size * (vec.Size - max(bits.OnesCount64(s.lanes), 1))
		}
	}
}

func (w *worker) enterRecourse(part int) {
	if w.Recourse == nil {
		return
	}
	shelf := w.block
	if !w.job.exact {
		shelf = w.block*replicates + part
	}
	w.Recourse.Enter(part, w.block, shelf, w.Weight)
}

// Spent and Halted implement recourse.Host.
func (w *worker) Spent(work int) { w.poll(1 + work/vec.Size) }
func (w *worker) Halted() bool   { return w.job.halt != nil && w.job.halt() }

// Refine and Effort implement search.Recourse.
func (o *Oracle) Refine(lanes uint64)   { o.second.lanes, o.second.effort = lanes, search.Effort{} }
func (o *Oracle) Effort() search.Effort { return o.second.effort }

// Programme returns a numbered programme, with its block and its number there.
func (o *Oracle) Programme(number int) (*model.Programme, *model.RecourseBlock, int) {
	p, block, instance := o.second.Locate(number)
	return p, &o.Layout.Recourse.Blocks[block], instance
}

// affordableOutcomes bounds the scenarios that are drawn only to be shown, and gives none of the conflicts' statistic.
func (o *Oracle) affordableOutcomes(slot, count int) int {
	const work, least = 1 << 30, 256
	switch {
	case o.second == nil:
		return count
	case slot == int(o.second.slot):
		return 0
	}
	return min(count, max(work/o.work, least))
}

package oracle

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Given its quantile, a CVaR and its gradient are sums over its tail alone. So the pass that finds the quantile marks the
// scenarios of the tail, and measures the means meanwhile. The marked ones are then packed into a few blocks.

const (
	// packedShare is the most of a sample that tails may take for packing to pay. Ties may bring twice as many.
	packedShare = 0.25
	// gatheredShare is that for tables that are kept in order, which a packed block must gather.
	gatheredShare = 0.08
	// Samples of more blocks, and models of more streams, are not packed.
	mostMarked, mostPackedStreams = 1 << 17, 1 << 12
	// groupSize is the fewest scenarios of an exact sum that are worth packing apart.
	groupSize = 4 * vec.Size
)

// packing is what the workers share to measure tails apart.
type packing struct {
	// marks has a word for each block, with a bit for each scenario. Each part's are together, and perPart long.
	marks   []uint64
	perPart int
	// groups is the number of parts that take the sums. Those of an exact sum are no replicates, so one may stand for several.
	groups  int
	packers []packer
	// means says that the search needs more than CVaRs.
	means bool
}

// pathwise reports whether a scenario's part in a gradient is its own adjoint times its own derivative, and no more.
func (o *Oracle) pathwise() bool {
	return o.Layout.Estimator == model.Pathwise && o.second == nil && len(o.baselines) == 0
}

// Spare implements model.Shortcuts. Adjoints of tails are never negative.
func (w *worker) Spare(slot int, adjoint *vec.Block) int {
	if w.job.phase != measuring || !w.o.pathwise() || vec.Sum(adjoint) != 0 {
		return 0
	}
	l := w.o.chain.links[slot-len(w.o.Low)]
	return int(l.to - l.from)
}

// allocatePacking serves a search that needs CVaRs, and no other statistic that a first pass must settle.
func (o *Oracle) allocatePacking() {
	p, tails := &o.packing, false
	for _, s := range o.statistics {
		switch {
		case s.report:
		case s.kind == model.CVaR:
			tails = true
		case s.kind == model.Mean || s.kind == model.Prob:
			p.means = true
		default:
			return
		}
	}
	if !tails || o.Layout.Streams > mostPackedStreams {
		return
	}
	p.marks, p.packers = arena.Make[uint64](o.options.Arena, mostMarked), make([]packer, len(o.workers))
	for k, w := range o.workers {
		p.packers[k].allocate(w)
	}
}

// packs reports whether the planned job is one for measureTails.
func (o *Oracle) packs() bool {
	j, mass := &o.job, 0.0
	if o.packing.packers == nil || !o.pathwise() || j.reports || j.batch || j.outliers || j.from > proposed || o.tails.careful {
		return false
	}
	for k := range o.statistics {
		if s := &o.statistics[k]; s.kind == model.CVaR && !s.report {
			if mass += s.mass; !(s.mass > 0) {
				return false
			}
		}
	}
	if j.exact && o.enumeration.columns.width > 0 && mass > gatheredShare {
		return false
	}
	_, step, end := j.blocks(0)
	o.packing.perPart = (end + step - 1) / step
	return mass <= packedShare && o.packing.perPart > 1 && o.packing.perPart <= mostMarked/j.parts
}

// measureTails does the work of settle and of a measuring pass.
func (o *Oracle) measureTails(derive bool) {
	j, marks := &o.job, o.packing.marks[:o.job.parts*o.packing.perPart]
	j.marking = true
	o.findCentres(func() {
		clear(marks)
		o.pass(measuring, derive && o.packing.means)
	})
	j.marking = false
	marked := o.markKept(marks)
	if float64(marked) > 2*packedShare*float64(j.size) || j.halted || o.Failure != nil {
		o.measure(derive)
		return
	}
	o.Samples += marked
	if j.derive, o.packing.groups = derive, j.parts; j.exact {
		o.packing.groups = min(j.parts, 1+marked/groupSize)
	}
	for r := 0; derive && !o.packing.means && r < j.parts; r++ {
		clear(o.parts[r].entries)
	}
	if o.worthSharing(marked) {
		o.Team.Run((*byTails)(o), o.packing.groups)
	} else {
		for group := range o.packing.groups {
			o.packing.packers[0].run(group)
		}
	}
	o.noteFailures()
}

type byTails Oracle

func (o *byTails) Do(member, group int) { o.packing.packers[member].run(group) }

// word returns the place of the present block's marks.
func (w *worker) word() int {
	j, perPart := w.job, w.o.packing.perPart
	if j.exact {
		return w.block%j.parts*perPart + w.block/j.parts
	}
	return slices.Index(j.keys[:j.parts], w.key)*perPart + w.block
}

// mark marks the scenarios that are in a tail wherever in its window the quantile lies. A block with a NaN is marked
// whole, so that the NaN shows.
func (w *worker) mark(t *tail, y *vec.Block, win *window) {
	word := w.word()
	inside, above := t.collect(w.Weight, y, win, word)
	switch {
	case math.IsNaN(vec.Sum(y)):
		above = math.MaxUint64
	case win.isPoint():
		above |= inside
	}
	w.o.packing.marks[word] |= above
}

// markKept marks what the windows held of the tails, and counts all marks. That is the whole sample if a quantile is lost.
func (o *Oracle) markKept(marks []uint64) (marked int) {
	for k := range o.statistics {
		s := &o.statistics[k]
		if s.kind != model.CVaR || s.report {
			continue
		}
		if !s.found || !s.settled {
			return o.job.size
		}
		for r := range o.job.parts {
			for _, item := range o.parts[r].tails[s.tail].kept {
				if item.value >= s.centre {
					marks[item.mark/vec.Size] |= 1 << (item.mark % vec.Size)
				}
			}
		}
	}
	for _, word := range marks {
		marked += bits.OnesCount64(word)
	}
	return marked
}

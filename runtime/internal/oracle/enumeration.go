package oracle

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Combinations of several draws are enumerated up to this many, and up to this much work in draws for one evaluation.
// A single table always is.
const maxOutcomes, maxEnumerationWork = 1 << 21, 1 << 26

// enumeration is every outcome of a model whose draws are all discrete, so that its statistics can be summed exactly.
//
// In general an outcome is one value of each draw. Where only the draws' own distributions matter, they all share one
// uniform number, and an outcome is an interval between two steps of any of their distribution functions.
type enumeration struct {
	possible bool
	streams  int
	draws    []discreteDraw
	drawOf   []int32 // by stream: its place in draws, plus 1
	shared   bool
	points   []float64 // the shared uniform of each outcome
	weights  []vec.Block
	count    int // 0 where there is no enumeration
	// rarest is the smallest probability of a value that is rare within its own draw.
	rarest float64
	// hidden is the smallest probability of one that a small sample misses and that lies in neither tail of a large table,
	// or 1. rows is the size of the largest table with such a value.
	hidden float64
	rows   int
	// columns has the tables that the outcomes read.
	columns columns
}

type discreteDraw struct {
	table *sample.Table
	pair  [2]float64 // the distribution function, where there is no table
	// points has a uniform number for each value that can occur, and chances its probability.
	points, chances []float64
	stride          int
	// sorted says that weighted scenarios order its values by rarity, since a rare one lies in neither tail.
	sorted bool
}

func (d *discreteDraw) cumulative() []float64 {
	if d.table != nil {
		return d.table.Cumulative()
	}
	return d.pair[:]
}

func (l *enumeration) restart(streams int) {
	l.possible, l.streams = true, streams
	l.columns.restart()
}

func (l *enumeration) note(stream int, table *sample.Table, split float64) {
	if l.drawOf == nil {
		l.drawOf = make([]int32, l.streams)
	}
	if l.drawOf[stream] == 0 {
		l.draws = append(l.draws, discreteDraw{})
		l.drawOf[stream] = int32(len(l.draws))
	}
	d := &l.draws[l.drawOf[stream]-1]
	d.table, d.pair = table, [2]float64{split, 1}
}

// allocate leaves room for all outcomes that other data could bring, or failing that for those that have a chance now.
func (l *enumeration) allocate(additive bool, work int) {
	if l.possible {
		l.reserve(additive, work, func(steps []float64) int { return len(steps) })
	}
	if l.possible && l.weights == nil && !l.shared {
		l.reserve(additive, work, possibleValues)
	}
}

// possibleValues counts the steps of a distribution function.
func possibleValues(steps []float64) (count int) {
	below := 0.0
	for _, step := range steps {
		if step-below > 1e-15 {
			count++
		}
		below = step
	}
	return count
}

func (l *enumeration) reserve(additive bool, work int, values func(steps []float64) int) {
	l.shared = additive || len(l.draws) <= 1
	room := 1
	for k := range l.draws {
		if size := values(l.draws[k].cumulative()); l.shared {
			room += size
		} else {
			room *= min(size, maxOutcomes/room+1)
		}
		if room > maxOutcomes && len(l.draws) > 1 {
			return
		}
	}
	if len(l.draws) > 1 && room > maxEnumerationWork/work && room > 1<<11 {
		return
	}
	l.weights = make([]vec.Block, (room+vec.Size-1)/vec.Size)
	if l.shared {
		l.points = make([]float64, 0, room)
		return
	}
	for k := range l.draws {
		d := &l.draws[k]
		d.points, d.chances = make([]float64, 0, len(d.cumulative())), make([]float64, 0, len(d.cumulative()))
	}
}

// refresh enumerates the outcomes on the present data.
func (l *enumeration) refresh() {
	l.rarest, l.hidden, l.rows = 1, 1, 0
	for k := range l.draws {
		steps, below := l.draws[k].cumulative(), 0.0
		l.draws[k].sorted = false
		for _, step := range steps {
			p := step - below
			if p > 0 && p*float64(len(steps)) < 0.1 {
				l.rarest = min(l.rarest, p)
			}
			if p > 0 && p*vec.Size < min(1.0/leastRowChances, 4*below, 4*(1-step)) {
				if l.draws[k].sorted = len(steps) <= mostSorted; !l.draws[k].sorted {
					l.hidden, l.rows = min(l.hidden, p), max(l.rows, len(steps))
				}
			}
			below = step
		}
	}
	clear(l.weights)
	switch {
	case l.weights == nil || !l.possible:
		l.count = 0
	case l.shared:
		l.enumerateIntervals()
	default:
		l.enumerateCombinations()
	}
	l.columns.arrange(l.count)
}

func (l *enumeration) enumerateIntervals() {
	steps := l.points[:0]
	for k := range l.draws {
		steps = append(steps, l.draws[k].cumulative()...)
	}
	steps = append(steps, 1)
	slices.Sort(steps)
	l.count = 0
	below := 0.0
	for _, step := range steps {
		if step-below > 1e-15 { // steps that differ by rounding are one
			steps[l.count] = (below + step) / 2
			l.weights[l.count/vec.Size][l.count%vec.Size] = step - below
			l.count++
			below = step
		}
	}
	l.points = steps[:l.count]
}

func (l *enumeration) enumerateCombinations() {
	l.count = 1
	for k := range l.draws {
		d := &l.draws[k]
		d.points, d.chances = d.points[:0], d.chances[:0]
		below := 0.0
		for _, step := range d.cumulative() {
			if step-below > 1e-15 {
				d.points, d.chances = append(d.points, (below+step)/2), append(d.chances, step-below)
			}
			below = step
		}
		d.stride = l.count
		if l.count > len(l.weights)*vec.Size/len(d.points) {
			l.count = 0
			return
		}
		l.count *= len(d.points)
	}
	for outcome := range l.count {
		weight := 1.0
		for k := range l.draws {
			d := &l.draws[k]
			weight *= d.chances[outcome/d.stride%len(d.chances)]
		}
		l.weights[outcome/vec.Size][outcome%vec.Size] = weight
	}
}

// uniforms writes the numbers that give a stream its value in each outcome of a block. Spare lanes repeat the last.
func (l *enumeration) uniforms(dst *vec.Block, stream, block int) {
	for lane := range dst {
		dst[lane] = l.Uniform(stream, min(block*vec.Size+lane, l.count-1))
	}
}

// Count, Weight and Uniform implement tape.Outcomes.
func (l *enumeration) Count() int { return l.count }

func (l *enumeration) Weight(outcome int) float64 {
	return l.weights[outcome/vec.Size][outcome%vec.Size]
}

func (l *enumeration) Uniform(stream, outcome int) float64 {
	if l.shared {
		return l.points[outcome]
	}
	d := &l.draws[l.drawOf[stream]-1]
	return d.points[outcome/d.stride%len(d.points)]
}

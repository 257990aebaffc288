package oracle

import (
	"cmp"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/model"
)

// A long part is summed in chunks, so that a pass has work for more threads than it has replicates. The chunks depend on
// the job alone, and their sums are added in order, whether one thread computes them or several.

const (
	maxChunks = team.MaxItems / replicates
	// A chunk has at least chunkBlocks blocks and chunkWork draws, so that adding its sums costs little beside them.
	chunkBlocks, chunkWork = 4, sharedWork / 2
)

// chunks is the number of chunks in each part of the job. A part of a second stage learns bases as it goes, and stays whole.
func (o *Oracle) chunks() int {
	j := &o.job
	if j.phase > settling || o.second != nil {
		return 1
	}
	first, step, end := j.blocks(0)
	blocks := (end - first) / step
	return max(1, min(maxChunks, blocks/chunkBlocks, int(min(int64(j.size/j.parts)*int64(o.work)/chunkWork, maxChunks))))
}

// spareParts returns room for the sums of so many chunks.
func (o *Oracle) spareParts(count int) []part {
	const apart = 16 // keeps threads off each other's cache lines
	like, spare, from := &o.parts[0], make([]part, count), o.options.Arena
	width, statistics := len(like.entries)+len(like.sums)+len(like.baselines)+apart, len(like.gauged)+2
	numbers, gauges := arena.Make[float64](from, count*width), arena.Make[gauged](from, count*statistics)
	for c := range spare {
		p, own := &spare[c], numbers[c*width:]
		p.entries, own = own[:len(like.entries)], own[len(like.entries):]
		p.sums, p.baselines = own[:len(like.sums)], own[len(like.sums):][:len(like.baselines)]
		p.gauged, p.tails = gauges[c*statistics:][:len(like.gauged)], make([]tail, len(like.tails), len(like.tails)+2)
		for k := range p.tails {
			p.tails[k].kept = arena.Make[weighted](from, cap(like.tails[k].kept))[:0]
		}
	}
	return spare
}

// empty readies a part for a job.
func (p *part) empty(j *job) {
	p.failure, p.halted, p.weight = nil, false, 0
	for k := 0; j.reports && k < len(p.gauged); k++ {
		p.gauged[k].deep = 0
	}
	clear(p.sums)
	if j.derive {
		clear(p.entries)
		clear(p.baselines)
	}
	for k := range p.tails {
		p.tails[k] = tail{kept: p.tails[k].kept[:0], vicinity: vicinity{up: math.Inf(1), down: math.Inf(-1)}}
	}
}

// addChunk adds the next chunk to a part.
func (o *Oracle) addChunk(p, chunk *part) {
	p.failure, p.halted, p.weight = cmp.Or(p.failure, chunk.failure), p.halted || chunk.halted, p.weight+chunk.weight
	for k := range o.statistics {
		sums, more := p.sums[sumsEach*k:], chunk.sums[sumsEach*k:]
		if sums[0] += more[0]; o.statistics[k].kind == model.Mean || o.statistics[k].kind == model.Prob {
			sums[1] = max(sums[1], more[1])
		} else {
			sums[1] += more[1]
		}
		if o.job.reports {
			p.gauged[k].deep += chunk.gauged[k].deep
		}
	}
	if o.job.derive {
		linalg.Axpy(1, chunk.entries, p.entries)
		linalg.Axpy(1, chunk.baselines, p.baselines)
	}
	for k := range p.tails {
		t, more := &p.tails[k], &chunk.tails[k]
		room := cap(t.kept) - len(t.kept)
		t.kept = append(t.kept, more.kept[:min(room, len(more.kept))]...)
		t.above, t.inside, t.overflowed = t.above+more.above, t.inside+more.inside, t.overflowed || more.overflowed || len(more.kept) > room
		t.add(&more.vicinity)
	}
}

func (v *vicinity) add(more *vicinity) {
	*v = vicinity{v.beyond + more.beyond, v.on + more.on, v.ties + more.ties, min(v.up, more.up), max(v.down, more.down), v.kernel + more.kernel}
}

package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A fit draws, scores and weighs its blocks a batch at a time, on any threads, and then adds them up in order. So no bit
// depends on the size of a batch.

const (
	// A batch of a team has about batchDraws blocks of normals, and at most mostBatchDraws.
	batchDraws, mostBatchDraws = 256, 1 << 13
	// Fewer than sharedDraws blocks of normals are not worth sharing.
	sharedDraws = 48
)

// draft is one block of a batch.
type draft struct {
	// weight is each scenario's in the moments. It is above zero in the first count of the lanes.
	weight vec.Block
	lanes  [vec.Size]uint8
	count  int
	// found is its part of the region, with the sum of the squared weights for its count.
	found region
	// uncovered says that a scenario with a score lay quite outside the other tilts.
	uncovered, halted bool
}

// survey is a sample from a tilt, or with nil from widened normals.
type survey struct {
	tilt   *tilt
	key    uint64
	blocks int
	// reach is the farthest that the model sees a normal go.
	reach float64
	// scale is 0 in a measurement, and the deviation in a step of cooling.
	scale   float64
	seeking bool
}

// batch is the workspace of a survey.
type batch struct {
	survey
	team *team.Team
	// drafts are of the blocks from first on. z has the normals of each, and seen each member's as the model sees them.
	drafts  []draft
	first   int
	z, seen []vec.Block
}

func (b *batch) allocate(from *arena.Arena, helpers *team.Team, dimensions int) {
	size, members := 1, 1
	if helpers != nil && dimensions > 0 {
		members = helpers.Members()
		size = max(1, min(max(batchDraws/dimensions, 2*members), mostBatchDraws/dimensions, team.MaxItems))
	}
	b.team, b.drafts = helpers, arena.Make[draft](from, size)
	b.z, b.seen = arena.Make[vec.Block](from, size*dimensions), arena.Make[vec.Block](from, members*dimensions)
}

// share runs a task on the team, if that pays for so many blocks of normals.
func (b *batch) share(task team.Task, items, draws int) {
	helpers := b.team
	if draws < sharedDraws {
		helpers = nil
	}
	helpers.RunShort(task, items)
}

// These are a fitter's tasks: on each block of a batch, and on groups of dimensions.
type (
	drafting Fitter
	tallying Fitter
)

// take runs a survey, and leaves its moments if it is of a tilt. It returns what the drafts found.
func (f *Fitter) take(s survey) (r region, uncovered bool) {
	b := &f.batch
	b.survey = s
	f.moments.clear()
	for b.first = 0; b.first < s.blocks && !f.Halted; b.first += len(b.drafts) {
		wanted := min(cap(b.drafts), s.blocks-b.first)
		b.drafts = b.drafts[:f.scorer.Admit(wanted)]
		b.share((*drafting)(f), len(b.drafts), len(b.drafts)*f.dimensions)
		for k := range b.drafts {
			d := &b.drafts[k]
			if d.halted {
				b.drafts = b.drafts[:k]
				break
			}
			r = region{r.mass + d.found.mass, r.count + d.found.count, r.plain + d.found.plain, r.before + d.found.before, r.after + d.found.after}
			if uncovered = uncovered || d.uncovered; s.tilt != nil {
				f.moments.total, f.moments.squares = f.moments.total+vec.Sum(&d.weight), f.moments.squares+d.found.count
			}
		}
		if f.Halted = len(b.drafts) < wanted; s.tilt != nil {
			b.share((*tallying)(f), min(f.dimensions, team.MaxItems), len(b.drafts)*f.dimensions)
		}
	}
	return r, uncovered
}

func (task *drafting) Do(member, k int) {
	f, b := (*Fitter)(task), &task.batch
	n := f.dimensions
	d, z, seen := &b.drafts[k], b.z[k*n:][:n], b.seen[member*n:][:n]
	if from := (source{key: b.key, block: b.first + k}); b.tilt == nil {
		drawWide(z, from)
	} else {
		b.tilt.draw(z, from)
	}
	for j := range z {
		clamp(&seen[j], &z[j], b.reach)
	}
	if *d = (draft{}); !f.scorer.Score(member, k, &d.weight, seen) {
		d.halted = true
		return
	}
	if b.scale == 0 {
		f.weighMeasured(d, z)
	} else {
		f.weighCooling(d, z)
	}
	d.found.count = vec.Dot(&d.weight, &d.weight)
	for lane, weight := range &d.weight {
		if weight > 0 {
			d.lanes[d.count] = uint8(lane)
			d.count++
		}
	}
}

func (f *tallying) Do(_, group int) {
	b, n := &f.batch, f.dimensions
	groups := min(n, team.MaxItems)
	var weighted vec.Block
	for j := n * group / groups; j < n*(group+1)/groups; j++ {
		t := &f.moments.tallies[j]
		for k := range b.drafts {
			d, z := &b.drafts[k], &b.z[k*n+j]
			if d.count == 0 {
				continue
			}
			vec.Mul(&weighted, &d.weight, z)
			t.sum, t.squares = t.sum+vec.Sum(&weighted), t.squares+vec.Dot(&weighted, z)
			for _, lane := range d.lanes[:d.count] {
				at := z[lane]
				t.histogram[1-math.Float64bits(at)>>63][min(int(math.Abs(at)*binsInUnit), sideBins-1)] += d.weight[lane]
			}
		}
		t.total = f.moments.total
	}
}

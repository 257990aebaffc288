package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/team"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// A mass is material from this share of the score's unit, or of an interval where that is narrower. A plain
	// sample may miss plainMisses.
	material, plainMisses = 0.1, 0.25
	// narrowestShare is the share of all mass found that an interval may be expected to come to.
	narrowestShare = 0.02
	// enoughHits is the effective number of scenarios that a sample must expect in each region. A plain one needs
	// only plainHits, to show in the replicates' spread; its weights cannot mislead.
	enoughHits, plainHits = 16, 8
	// leastGain is the factor by which a tilt must cut the variance in its own region, and leastShare the share of the
	// whole variance that it must save, unless the region would go unseen.
	leastGain, leastShare = 2.5, 0.3
	// goodChance is the share of useful scenarios with which a tilt needs no rival. Below poorChance it does not
	// keep later searches out of its region.
	goodChance, poorChance = 0.01, 0.001
)

// Scorer values scenarios by how much they matter: a score whose mean is 1 is an error that uses up the tolerance.
type Scorer interface {
	// Admit begins a batch of blocks, and returns how many of them may be scored before the work must stop.
	Admit(blocks int) int
	// Score writes a number of at least 0 for each scenario of a block of the batch, and reports false if the work must
	// stop. The members of the fitter's team call it at the same time.
	Score(member, block int, dst *vec.Block, z []vec.Block) bool
}

// Request says what a proposal is for.
type Request struct {
	Key uint64
	// Size is that of the sample. Interval is the half-width of its interval in units of the score, if that is below 1.
	Size     int
	Interval float64
	// Bearable is the mass that a plain sample may miss and still be kept. Below it no tilt is worth refining.
	Bearable float64
	// Wide asks for widened dimensions. Extend keeps the proposal, and adds only what the sample would miss.
	Wide, Extend bool
}

// Needs are the least sizes of samples that see every region that matters.
type Needs struct {
	Plain, Weighted float64
	// Missed is the mass of the largest region that a plain sample of the requested size misses.
	Missed float64
	Halted bool
}

// Fitter finds a proposal. It adds tilts one by one, each for what the others leave. It allocates nothing.
type Fitter struct {
	*Proposal
	Request
	Needs
	scorer  Scorer
	batch   batch
	moments moments
	round   uint64
	// found has the mass and the variance of the regions covered. lost is the most mass that an event which faded may have had.
	found region
	lost  float64
}

// NewFitter returns a fitter of a proposal to a scorer. The arena and the team may be nil.
func NewFitter(from *arena.Arena, helpers *team.Team, p *Proposal, scorer Scorer) *Fitter {
	n := p.dimensions
	f := &Fitter{Proposal: p, scorer: scorer}
	if f.batch.allocate(from, helpers, n); n > 1 {
		f.moments = moments{team: helpers, tallies: arena.Make[tally](from, n), apart: make([]bool, n)}
	}
	return f
}

// stepBlocks is the size of a step's sample.
func (f *Fitter) stepBlocks() int { return min(max(16, f.dimensions/4), 128) }

// Cost is about the number of scenarios in a fit.
func (f *Fitter) Cost() int {
	if f.dimensions == 1 {
		return 4 * f.stepBlocks() * vec.Size
	}
	return 32 * f.stepBlocks() * vec.Size
}

// Fit makes or extends the proposal.
func (f *Fitter) Fit(r Request) Needs {
	if f.Request, f.Needs, f.round, f.found, f.lost = r, (Needs{}), 0, (region{}), 0; !r.Extend {
		f.Reset(false)
	}
	for k := range f.tilts {
		f.found.mass += f.tilts[k].mass
	}
	if r.Wide && !f.Widened() {
		if wide := f.measure(nil, 2*f.stepBlocks()); !r.Extend || f.unseen(wide) {
			f.notePlain(wide)
			f.allot(true)
		}
	}
	for _, direction := range [...]float64{0, 1, -1} {
		f.search(direction)
	}
	for k := range f.tilts {
		if t := &f.tilts[k]; t.poor { // others may since have taken its part; moments from a few scenarios are too low
			left := f.measure(t, 8*f.stepBlocks())
			f.noteWeighted(left, left.before*max(1, enoughHits/left.count))
		}
	}
	var wide region
	if f.Widened() {
		// A few scenarios may lie in a tilt's region, and say little.
		if wide = f.measure(nil, 2*f.stepBlocks()); wide.count >= fewHits {
			f.noteWeighted(wide, wide.after)
		}
	}
	if len(f.tilts) == 0 && f.lost > max(material, wide.mass) {
		f.Weighted, f.Plain, f.Missed = math.Inf(1), math.Inf(1), math.Inf(1)
	}
	return f.Needs
}

// region is what a sample from a candidate tells of the scores where it is better than the proposal.
type region struct {
	// count is the effective number of scenarios behind the figures.
	mass, count float64
	// The second moments are those of one scenario: plain, from the proposal, and with the candidate added.
	plain, before, after float64
}

// chance is the share of scenarios that carry the mass, going by a second moment.
func (r region) chance(moment float64) float64 { return r.mass / moment * r.mass }

// unit is the error that matters, for the tolerance or for the interval.
func (f *Fitter) unit() float64 { return min(1, max(f.Interval, narrowestShare*f.found.mass)) }

// size is that of a sample that sees a region with the given second moment. One of little mass may be seen less often.
func (f *Fitter) size(r region, moment float64) float64 {
	if !(r.mass > material*f.unit()) {
		return 0
	}
	return enoughHits * min(1, r.mass/f.unit()) / r.chance(moment)
}

func (f *Fitter) unseen(r region) bool { return f.size(r, r.before) > float64(f.Size) }

func (f *Fitter) notePlain(r region) {
	if r.mass > plainMisses*f.unit() {
		size := f.size(r, r.plain) * plainHits / enoughHits
		if f.Plain = max(f.Plain, size); size > float64(f.Size) {
			f.Missed = max(f.Missed, r.mass)
		}
	}
}

func (f *Fitter) noteWeighted(r region, moment float64) {
	f.Weighted = max(f.Weighted, f.size(r, moment))
}

// useful reports whether a candidate's region calls for a tilt.
func (f *Fitter) useful(r region) bool {
	return f.unseen(r) || !f.Extend && r.mass > material*f.unit() && r.before-r.after > leastShare*f.found.after
}

// search adds the tilts that one start leads to.
func (f *Fitter) search(direction float64) {
	for seeking := direction != 0 && len(f.tilts) > 0; !f.Halted && f.dimensions > 1; seeking = true {
		r, end := f.candidate(direction, seeking)
		if end == empty || (end == faded || !f.adopt(r)) && seeking {
			return
		}
	}
}

// candidate leaves a tilt just behind those of the proposal. Where one that is to match the whole target does so poorly,
// it competes with one that prefers edges.
func (f *Fitter) candidate(direction float64, seeking bool) (best region, result ending) {
	pair := f.tilts[len(f.tilts) : len(f.tilts)+2]
	result = faded
	for _, f.moments.edgy = range [...]bool{false, true} {
		switch end := f.cool(&pair[1], direction, seeking); {
		case end == empty && !f.moments.edgy:
			return best, empty
		case end == found:
			r := f.measure(&pair[1], 2*f.stepBlocks())
			if r.count < 2*enoughHits && (len(f.tilts) == 0 || f.useful(r)) {
				r = f.measure(&pair[1], 16*f.stepBlocks())
			}
			if f.polish(&pair[1]); result != found || r.mass*r.chance(r.after) > best.mass*best.chance(best.after) {
				best, result, pair[0], pair[1] = r, found, pair[1], pair[0]
			}
		}
		if seeking || result == found && (best.chance(best.after) > goodChance || len(f.tilts) > 0 && !f.useful(best)) {
			break
		}
	}
	return best, result
}

// adopt adds the candidate to the proposal if it is of use, and reports whether it did.
func (f *Fitter) adopt(r region) bool {
	if f.notePlain(r); !f.useful(r) || !(r.before > leastGain*r.after) || len(f.tilts) == mostTilts {
		f.noteWeighted(r, r.before)
		return false
	}
	t := &f.tilts[:len(f.tilts)+1][len(f.tilts)]
	// The points are spread along a lone shift, which repays a better direction.
	if blocks := min(f.Size, mostPolish) / vec.Size; blocks > 4*f.stepBlocks() && len(f.tilts) == 0 && t.turnable() && f.Missed >= f.Bearable {
		f.moments.edgy = false
		f.measure(t, blocks)
		f.polish(t)
	}
	if t.poor = r.chance(r.after) < poorChance || r.count < 2*enoughHits; !t.poor {
		f.noteWeighted(r, r.after)
		f.found.after += r.after
	}
	t.mass, f.tilts = r.mass, f.tilts[:len(f.tilts)+1]
	f.found.mass += r.mass
	f.allot(f.Widened())
	return true
}

// polish matches a tilt to the scenarios of its measurement, if their weights are even enough to trust.
func (f *Fitter) polish(t *tilt) {
	if f.moments.effective() > leastPolish {
		f.moments.match(t, 1)
	}
}

func (f *Fitter) nextKey() uint64 {
	f.round++
	return sample.Key(f.Key, f.round)
}

// measure draws from a candidate, or with nil from widened normals, as if it were to have a quarter of the blocks. It
// leaves the moments of the mass that would be the candidate's.
func (f *Fitter) measure(t *tilt, blocks int) region {
	r, _ := f.take(survey{tilt: t, key: f.nextKey(), blocks: blocks, reach: Reach})
	r.count = r.chance(r.count)
	return r
}

// weighMeasured turns the scores of a measurement's block into its weights.
func (f *Fitter) weighMeasured(d *draft, z []vec.Block) {
	const share = 0.25
	var own, old, mixed vec.Block
	score, part := d.weight, &d.weight
	if t := f.batch.tilt; t == nil {
		addWideRatio(&own, z, 1)
	} else {
		t.addRatio(&own, z, 1, 1)
	}
	f.ratio(&old, z)
	vec.AddScaled(&mixed, &old, &own, share)
	vec.Div(part, &score, &mixed)
	vec.Affine(part, part, share/float64(f.batch.blocks*vec.Size), 0)
	vec.Div(&old, &score, &old)
	vec.Div(&mixed, &score, &mixed)
	d.found = region{mass: vec.Sum(part), plain: vec.Dot(part, &score), before: vec.Dot(part, &old), after: vec.Dot(part, &mixed)}
}

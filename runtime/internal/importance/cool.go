package importance

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// The search for a tilt begins on inflated normals, where the event is common, and cools to standard ones. Each step
// matches the target, or when seeking its geometric mean with the tilt itself. That raises their Hellinger affinity, and
// so settles on one of several distant regions, where matching the whole would fall between them (Campbell and Li 2019).

const (
	// cooling is the ratio of one deviation to the last, and shiftedScale the first of a search from a common shift.
	cooling, shiftedScale = 0.78, 1.25
	// hotReach cuts off single normals while a search is hot, so that their own tails do not draw it away.
	hotReach, hot = 4.5, 1.5
	// fewHits are too few to go on from, and hopeless is the share of a material mass at which a search is given up.
	fewHits, hopeless = 10, 0.1
	// A search takes at most mostSteps, of which coldSteps or more on standard normals.
	mostSteps, coldSteps = 28, 2
	// A tilt is polished on between so many scenarios.
	leastPolish, mostPolish = 64, 1 << 16
)

// ending is how a search ends.
type ending uint8

const (
	found ending = iota
	// empty means that nothing material is left, and faded that the event was lost on the way.
	empty
	faded
)

// cool looks for a tilt, from inflated normals or from ones that are all shifted in a direction.
func (f *Fitter) cool(t *tilt, direction float64, seeking bool) ending {
	scale := inflation
	if direction != 0 {
		scale = shiftedScale
	}
	for j := range t.margins {
		t.margins[j] = margin{shift: direction * (leastShift + mostShift) / 2 / math.Sqrt(float64(f.dimensions))}
	}
	last, ratio, cold, affinity := scale, cooling, 0, 0.0
	lastMass, outlook := 0.0, 0.0
	for step := range mostSteps {
		mass, uncovered := f.step(t, scale, seeking)
		if hits := f.moments.effective(); !seeking && hits > 0 && hits < 4*fewHits {
			mass, _ = f.step(t, scale, true) // its weights are more even
		}
		hits := f.moments.effective()
		switch {
		case f.Halted, step == 0 && !uncovered, mass < hopeless*material*f.unit() && hits >= fewHits && step > 0:
			return empty
		case step > 0 && hits < fewHits && scale < 0.97*last: // the event fades faster than the tilt follows
			ratio = math.Sqrt(scale / last)
			scale = last * ratio
			continue
		case hits == 0:
			f.lost = max(f.lost, outlook)
			return faded
		}
		// A normal tail's logarithm is linear in the precision.
		if outlook = mass; mass < lastMass && scale < last {
			outlook *= math.Pow(mass/lastMass, (1-1/(scale*scale))/(1/(scale*scale)-1/(last*last)))
		}
		if f.moments.match(t, scale); scale == 1 {
			if cold++; cold >= coldSteps && hits < 1.2*affinity {
				return found
			}
			affinity = hits
		}
		last, lastMass, scale, ratio = scale, mass, max(scale*ratio, 1), max(cooling, ratio*ratio)
	}
	if scale > 1 {
		f.lost = max(f.lost, outlook)
		return faded
	}
	return found
}

// step draws from a tilt of normals of the given deviation, and sums up the scenarios for the next. It returns the mass
// that the other tilts leave at that deviation, and whether any scenario lay quite outside them.
func (f *Fitter) step(t *tilt, scale float64, seeking bool) (mass float64, uncovered bool) {
	t.prepare(scale)
	s := survey{tilt: t, key: f.nextKey(), blocks: f.stepBlocks(), reach: Reach, scale: scale, seeking: seeking}
	if scale > hot {
		s.reach = hotReach
	}
	r, uncovered := f.take(s)
	return r.mass, uncovered
}

// weighCooling turns the scores of a step's block into its weights.
func (f *Fitter) weighCooling(d *draft, z []vec.Block) {
	var ratio, left vec.Block
	s, score := &f.batch.survey, &d.weight
	vec.Fill(&left, 1)
	for k := range f.tilts {
		if !f.tilts[k].poor {
			f.tilts[k].addRatio(&left, z, 1, 1/(s.scale*s.scale))
		}
	}
	vec.ScalarDiv(&left, 1, &left)
	d.uncovered = vec.DotGreaterScalar(score, &left, 0.1) > 0
	s.tilt.logRatio(&ratio, z, 1)
	vec.Neg(&ratio, &ratio)
	vec.Exp(&ratio, &ratio)
	vec.Mul(&left, &left, &ratio)
	d.found.mass = vec.Dot(score, &left) / float64(s.blocks*vec.Size)
	if s.seeking {
		vec.Ratio(score, score, &ratio)
	}
	if s.seeking || s.scale > 1 {
		vec.Sqrt(score, score)
	}
	vec.Mul(score, score, &left)
}

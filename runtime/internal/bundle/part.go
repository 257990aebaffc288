package bundle

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// A proof takes a probe for each free direction, which is most of the work on a large sample. But the sampled objective
// is 1/k of its mean on a part of the scenarios, plus a convex rest, and that rest lies above its tangent at the centre.
// So a tangent of the part, which costs 1/k of an evaluation, gives a cut of the whole. Such cuts show only 1/k of the
// curvature, and prove a depth once the centre is k times closer to the optimum than that. They also show the metric its
// curvature cheaply, and hold at any later centre and on any larger sample.

const (
	// A part is at first 1/mostDivisor of the sample, or so large that probing all round costs about one evaluation of the
	// whole. With fewer than leastFree directions that would not repay the further steps.
	mostDivisor, leastFree = 16, 8
	// leastDivisor is the least that repays the closer descent.
	leastDivisor = 4
	// closeness is how far within the reach of the part's cuts the descent aims.
	closeness = 4
	// looseness is how far a tangent may pass below the part at the centre, in the depths of a probe, and still be kept.
	looseness = 4 * firstReach
)

// part holds tangents of the objective on a part of the sample.
type part struct {
	saa.Part
	// divisor is k, or 1 while cuts come from the whole sample.
	divisor int
	// centre has the part's functions at origin, which was the centre in an epoch.
	centre *search.Point
	origin []float64
	epoch  int
	// values are those of the tangents at the origin.
	values, slopes []float64
	basis          []float64 // for measure
}

// newPart has room for so many tangents, or for none if a sample is never worth dividing.
func (s *Solver) newPart(room int) part {
	n := len(s.Low)
	if s.Parts == nil || s.working != nil || n < leastFree {
		return part{divisor: 1}
	}
	room = min(room-1, 2*n+8)
	return part{divisor: 1, centre: s.NewPoint(), origin: make([]float64, n), values: make([]float64, 0, room), slopes: make([]float64, room*n), basis: make([]float64, n*n)}
}

// firstDivisor chooses the part for a proof. One that has tangents already may be half as large as a new one.
func (s *Solver) firstDivisor() int {
	p := &s.part
	if p.centre == nil || !s.Smooth || !s.WhollyConvex {
		return 1
	}
	k, most, free := 1, s.Parts.Divisor(), s.dimension()
	for 2*k <= min(most, mostDivisor, free) {
		k *= 2
	}
	if k < leastDivisor || free < leastFree {
		return 1
	}
	if whole := s.Parts.Divide(1); len(p.values) > 0 && p.Search == whole.Search && 2*k*p.Scenarios == whole.Scenarios {
		return 2 * k
	}
	return k
}

// derivePart evaluates the part.
func (s *Solver) derivePart(x []float64, out *search.Point) bool {
	p := &s.part
	if now := s.Parts.Divide(p.divisor); now != p.Part {
		p.Part, p.values = now, p.values[:0]
	}
	defined := s.Derive(x, out)
	s.Parts.Divide(1)
	s.Current = false
	return defined
}

// cutByPart makes cuts of the part's tangents that still pass close to the centre, and counts them as probes.
func (s *Solver) cutByPart() {
	p, n := &s.part, len(s.X)
	if !s.Affordable() || !s.derivePart(s.X, p.centre) {
		p.divisor = 1
		return
	}
	kept := 0
	for k, value := range p.values {
		slope := p.slopes[k*n : (k+1)*n]
		for i, x := range s.X {
			value += slope[i] * (x - p.origin[i])
		}
		if p.centre.F-value <= looseness*float64(p.divisor)*s.Wanted() {
			p.values[kept] = value
			copy(p.slopes[kept*n:], slope)
			kept++
		}
	}
	copy(p.origin, s.X)
	p.values, p.epoch, s.probes = p.values[:kept], s.Epoch, kept
	for k, value := range p.values {
		cut := s.cuts.claim(ofObjective)
		s.cuts.list[cut].value = s.toWhole(value, p.slopes[k*n:(k+1)*n], s.cuts.slope(cut))
	}
}

// toWhole turns a tangent of the part into a cut of the whole sample. Both values are at the centre.
func (s *Solver) toWhole(value float64, slope, cut []float64) float64 {
	p := &s.part
	share := 1 / float64(p.divisor)
	for i, g := range slope {
		cut[i] = s.Here.G[i] + share*(g-p.centre.G[i])
	}
	return s.Here.F + share*min(value-p.centre.F, 0)
}

// try is the iterate's Try, on the part if there is one. The trial point then has the value and the slope of its cut,
// and is never fit to be the centre; the secant pair is the part's.
func (s *Solver) try() bool {
	p, at, n := &s.part, s.Trial, len(s.X)
	if p.divisor == 1 {
		return s.Try()
	}
	if !s.derivePart(s.Candidate, at) {
		return false
	}
	value := at.F - linalg.Dot(at.G, s.S)
	if k := len(p.values); k < cap(p.values) {
		p.values = append(p.values, value)
		copy(p.slopes[k*n:], at.G)
	}
	for i, g := range at.G {
		s.Y[i] = g - p.centre.G[i]
	}
	if s.Nonlinear {
		s.AddRows(s.Y, at.J, s.Multipliers, 1)
		s.AddRows(s.Y, s.Here.J, s.Multipliers, -1)
	}
	at.F = s.toWhole(value, at.G, at.G) + linalg.Dot(at.G, s.S)
	s.cuts.Add(at, s.S)
	return true
}

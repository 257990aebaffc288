package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/recourse"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A conflict's function is affine in a programme's data, so the model can evaluate and differentiate it on any
// scenarios without solving them. That gives its cut, and finds the scenario in which the cut is deepest: a sample would
// take for ever to hit the corner where all of many draws are at their worst.

const (
	// The uniform numbers of a draw's ends: of one with a limit, of one without, and a little less far out than that.
	closedEnd, openEnd, nearOpenEnd = 0x1p-53, 0x1p-33, 0x1p-25
	namedDraws                      = 6
)

// replay is the state of evaluating scenarios that are chosen and not drawn.
type replay struct {
	// base has a uniform number for each stream. Each lane has that, except in the stream of its change.
	base    []float64
	changes [vec.Size]change
	// best has, for each stream, the change that raises a conflict most, and gain by how much.
	best, gain []float64
	// draws has the draw of each stream, or nil.
	draws   []*model.Draw
	weight  vec.Block
	entries []float64
	// effortLeft bounds the work, in draws, of the search for worst scenarios in one evaluation.
	effortLeft int
	seen       []Drawn
}

type change struct {
	stream  int32
	uniform float64
}

// Drawn is an element of a random quantity, with its value in one scenario.
type Drawn struct {
	model.Draw
	Index []int
	Value float64
}

func (r *replay) allocate(streams int) {
	linalg.Resize(streams, &r.base, &r.best, &r.gain)
	linalg.Resize(streams, &r.draws)
}

func (r *replay) placeDraws(o *Oracle) {
	l := o.chain.links[int(o.second.slot)-len(o.Low)]
	linalg.Resize(int(l.to-l.from), &r.entries)
	draws := o.Layout.Recourse.Draws
	for k, d := range draws {
		for element := range d.Count {
			r.draws[d.First+element*d.Stride] = &draws[k]
		}
	}
}

// chosenPoints writes a stream's uniform numbers if the job chooses them, and reports whether it does.
func (w *worker) chosenPoints(dst *vec.Block, stream int) bool {
	switch s := w.o.second; {
	case w.job.given:
		vec.Fill(dst, s.base[stream])
		for lane, c := range s.changes {
			if int(c.stream) == stream {
				dst[lane] = c.uniform
			}
		}
	case w.job.corners: // the first two lanes have all draws low and all high
		sample.Plain(dst, w.key, stream, 0)
		high := sample.Key(w.key, uint64(stream))&^3 | 2
		for lane := 0; s.draws[stream] != nil && lane < vec.Size; lane++ {
			if d := s.draws[stream]; high>>lane&1 == 0 && !d.OpenBelow {
				dst[lane] = closedEnd
			} else if high>>lane&1 != 0 && !d.OpenAbove {
				dst[lane] = 1 - closedEnd
			}
		}
	default:
		return false
	}
	return true
}

// probeCorners looks for conflicts among scenarios in which each draw is at one of its limits.
func (o *Oracle) probeCorners(x []float64) {
	if o.second == nil || o.job.exact || !o.second.convex {
		return
	}
	o.prepare(x)
	planned := o.job
	o.job = job{parts: 1, end: vec.Size, size: vec.Size, width: 1, corners: true, keys: planned.keys, halt: planned.halt}
	o.pass(refuting, false)
	o.cutConflicts()
	planned.halted = o.job.halted
	o.job = planned
}

// uniformsOf writes the uniform numbers of a conflict's scenario.
func (o *Oracle) uniformsOf(c *recourse.Conflict, uniforms []float64) {
	w, halt := o.workers[0], o.job.halt
	w.key, w.block, o.job.halt = o.job.keys[c.Part], c.Block, nil
	for stream := range uniforms {
		if o.job.exact {
			uniforms[stream] = o.enumeration.Uniform(stream, c.Block*vec.Size+c.Lane)
		} else {
			w.points(&w.scratch[0], stream)
			uniforms[stream] = w.scratch[0][c.Lane]
		}
	}
	o.job.halt = halt
}

// rerun evaluates a conflict's function on its own block, or with given on the base and its changes.
func (o *Oracle) rerun(c *recourse.Conflict, given, derive bool) *vec.Block {
	s, w, planned := o.second, o.workers[0], o.job
	if given {
		o.job = job{parts: 1, end: vec.Size, size: vec.Size, width: 1, given: true, halt: planned.halt}
	}
	o.job.phase, s.Conflict = refuting, c
	w.part, w.key = &o.parts[c.Part], planned.keys[c.Part]
	defer func() {
		planned.halted = planned.halted || w.part.halted
		if o.job, s.Conflict, w.Conflict = planned, nil, false; o.Failure == nil {
			o.Failure = w.part.failure
		}
	}()
	defer w.recoverExtern()
	w.enter(c.Part, c.Block)
	clear(s.weight[:])
	s.weight[c.Lane] = 1
	w.Weight, w.Derive, w.Reports, w.Inner, w.Conflict, w.even = &s.weight, derive, w.Audit, false, !w.Audit, false
	clear(s.entries)
	w.AddTo(s.entries)
	w.sampler.Sample(o.v, &w.Block)
	s.effortLeft -= vec.Size * (o.work - s.Work())
	return &w.Recourse.Proved
}

// tangent writes the gradient of a conflict's function in its scenario, or in the lifted one, and returns its value.
func (o *Oracle) tangent(c *recourse.Conflict, from *origin, lifted bool, slope []float64) float64 {
	s, chain := o.second, &o.chain
	s.rebase(from.uniforms)
	proved := o.rerun(c, lifted, true)
	if proved == nil {
		return math.NaN()
	}
	own := chain.links[int(s.slot)-len(o.Low)]
	for e, column := range chain.recorded.Column[own.from:own.to] {
		chain.adjoint[column] += s.entries[e]
	}
	for _, slot := range slices.Backward(chain.recorded.Slot) {
		l, weight := chain.links[int(slot)-len(o.Low)], chain.adjoint[slot]
		for e := l.from; e < l.to && weight != 0; e++ {
			chain.adjoint[chain.recorded.Column[e]] += weight * chain.entries[e]
		}
		chain.adjoint[slot] = 0
	}
	copy(slope, chain.adjoint)
	clear(chain.adjoint[:len(slope)])
	return proved[c.Lane]
}

func (r *replay) rebase(uniforms []float64) {
	copy(r.base, uniforms)
	linalg.Fill(r.changes[:], change{stream: -1})
}

// eachChange yields the values worth trying for each draw: all that a table lists, and otherwise its two ends.
func (o *Oracle) eachChange(yield func(change) bool) {
	for stream, d := range o.second.draws {
		stream, l := int32(stream), &o.enumeration
		if d == nil {
			continue
		}
		if l.drawOf == nil || l.drawOf[stream] == 0 {
			low, high := closedEnd, closedEnd
			if d.OpenBelow {
				low = openEnd
			}
			if d.OpenAbove {
				high = openEnd
			}
			if !yield(change{stream, low}) || !yield(change{stream, 1 - high}) {
				return
			}
			continue
		}
		below := 0.0
		for _, step := range l.draws[l.drawOf[stream]-1].cumulative() {
			if step > below && !yield(change{stream, (below + step) / 2}) {
				return
			}
			below = step
		}
	}
}

// survey changes one draw at a time from the base, and finds each stream's best change and the largest effect of any.
// It returns the conflict's value at the base, or NaN if the job has halted.
func (o *Oracle) survey(c *recourse.Conflict, effect []float64) (value float64) {
	s, lanes := o.second, 1
	clear(s.gain)
	flush := func() bool {
		proved := o.rerun(c, true, false)
		if proved == nil {
			value = math.NaN()
			return false
		}
		value = proved[0]
		for lane := 1; lane < lanes; lane++ {
			c, gain := s.changes[lane], proved[lane]-value
			if gain > s.gain[c.stream] && linalg.Finite(gain) {
				s.best[c.stream], s.gain[c.stream] = c.uniform, gain
			}
			if effect != nil && math.Abs(gain) > effect[c.stream] {
				effect[c.stream] = math.Abs(gain)
			}
			s.changes[lane].stream = -1
		}
		lanes = 1
		return true
	}
	for next := range o.eachChange {
		s.changes[lanes] = next
		if lanes++; lanes == vec.Size && !flush() {
			return value
		}
	}
	flush()
	return value
}

// lift moves a cut's scenario to one in which its conflict is worse, by all draws' best changes together or else by the
// best one alone. It reports whether there was one.
func (o *Oracle) lift(c *recourse.Conflict, from *origin) bool {
	s := o.second
	s.rebase(from.uniforms)
	value := o.survey(c, nil)
	if len(s.gain) == 0 || !(value+slices.Max(s.gain) > c.Violation*(1+1e-9)) {
		return false
	}
	single := slices.Index(s.gain, slices.Max(s.gain))
	for stream, gain := range s.gain {
		if gain > 0 {
			s.base[stream] = s.best[stream]
		}
	}
	if together := o.rerun(c, true, false); together == nil || !(together[0] >= value+s.gain[single]*(1-1e-9)) {
		copy(s.base, from.uniforms)
		s.base[single] = s.best[single]
	}
	copy(from.uniforms, s.base)
	o.findOpen(c, from)
	return true
}

// findOpen notes a draw that stands at an end with no limit, if the conflict still grows there.
func (o *Oracle) findOpen(c *recourse.Conflict, from *origin) {
	s, lanes := o.second, 1
	for stream, u := range s.base {
		if (u == openEnd || u == 1-openEnd) && lanes < vec.Size {
			s.changes[lanes] = change{int32(stream), math.Abs(math.Round(u) - nearOpenEnd)}
			lanes++
		}
	}
	if lanes == 1 {
		return
	}
	proved, most := o.rerun(c, true, false), 1e-9
	for lane := 1; proved != nil && lane < lanes; lane++ {
		if fall := 1 - proved[lane]/proved[0]; fall > most {
			from.open, most = s.changes[lane].stream, fall
		}
	}
}

// explain finds the draws that matter to a cut, and their values. It allocates.
func (o *Oracle) explain(from *origin) Conflict {
	s, w := o.second, o.workers[0]
	o.job = job{parts: 1, width: 1, halt: o.Overdue}
	o.parts[0].failure, o.parts[0].halted = nil, false
	proof, effect := &from.Conflict, make([]float64, len(s.base))
	s.rebase(from.uniforms)
	o.survey(proof, effect)
	found := Conflict{Cause: from.Cause}
	s.seen = nil
	for stream, size := range effect {
		if size > 0 || int32(stream) == from.open || !from.Portable && s.draws[stream] != nil {
			found.DrawCount++
			if len(s.seen) < namedDraws || int32(stream) == from.open {
				s.seen = append(s.seen, o.element(stream))
			}
		}
	}
	w.Audit = true
	s.rebase(from.uniforms)
	o.rerun(proof, true, false)
	if w.Audit, found.Draws, s.seen = false, s.seen, nil; from.open >= 0 {
		found.Open = o.element(int(from.open))
	}
	return found
}

func (o *Oracle) element(stream int) Drawn {
	d := o.second.draws[stream]
	index, rest := make([]int, len(d.Sets)), (stream-d.First)/d.Stride
	for k, set := range slices.Backward(d.Sets) {
		index[k], rest = rest%o.Layout.Sizes[set]+1, rest/o.Layout.Sizes[set]
	}
	return Drawn{*d, index, math.NaN()}
}

// noteDrawn takes the value of a draw that explain asks for.
func (w *worker) noteDrawn(y *vec.Block, name string, index []int) {
	for k := 0; w.o.second != nil && k < len(w.o.second.seen); k++ {
		if d := &w.o.second.seen[k]; d.Name == name && slices.Equal(d.Index, index) {
			d.Value = y[0]
		}
	}
}

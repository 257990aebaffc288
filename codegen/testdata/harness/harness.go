// Command harness evaluates generated models on known scenarios, with no help from the engine.
// The tests add the models, and a function that lists them, to this package.
package main

import (
	"cmp"
	"encoding/gob"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/trial"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

func main() {
	var requests []trial.Request
	if err := gob.NewDecoder(os.Stdin).Decode(&requests); err != nil {
		log.Fatal(err)
	}
	loaders := models()
	replies := make([]trial.Reply, len(requests))
	for k, request := range requests {
		replies[k] = serve(loaders[request.Model], request)
	}
	if err := gob.NewEncoder(os.Stdout).Encode(replies); err != nil {
		log.Fatal(err)
	}
}

func serve(load func() (model.Model, error), request trial.Request) (reply trial.Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			reply.Error = fmt.Sprint("panic: ", cause)
		}
	}()
	m, err := load()
	if err != nil {
		return trial.Reply{Error: err.Error()}
	}
	return evaluate(m, request)
}

func evaluate(m model.Model, request trial.Request) trial.Reply {
	layout, sampler := m.Layout(), model.Fastest(m.NewSampler())
	var weight vec.Block
	vec.Fill(&weight, 1/float64(vec.Size*request.Blocks))
	s := &scenarios{Request: request, weight: &weight, streams: layout.Streams, kept: map[int]*vec.Block{}, drawn: make([]vec.Block, layout.Streams)}
	b := &model.Block{Scenarios: s, Ranks: s, Weight: &weight, Derive: true, Reports: true}
	restart := func(x float64) {
		s.v = slices.Repeat([]float64{x}, layout.Slots)
		for _, statistic := range layout.Statistics {
			clear(s.v[statistic.First:][:statistic.Count])
		}
	}

	// The pattern is recorded where everything is NaN, and must serve everywhere.
	var pattern model.Pattern
	restart(math.NaN())
	b.RecordIn(&pattern)
	m.Prepare(s.v, &b.Partials)
	sampled := len(pattern.Column)
	sampler.Sample(s.v, b)
	combined := len(pattern.Column)
	m.Combine(s.v, &b.Partials)

	partials := make([]float64, len(pattern.Column))
	b.Derive, b.Audit = false, true
	b.AddTo(nil)
	sampler.Sample(s.v, b)
	b.Derive, b.Audit = true, false
	restart(math.NaN())
	s.failure = nil
	copy(s.v, request.X)
	b.AddTo(partials[:sampled])
	m.Prepare(s.v, &b.Partials)
	if slices.ContainsFunc(layout.Statistics, func(s model.Statistic) bool { return s.Inner }) {
		b.Derive, b.Inner = false, true
		for s.block = range request.Blocks {
			clear(s.kept)
			sampler.Sample(s.v, b)
		}
		b.Derive, b.Inner = true, false
		clear(s.kept)
	}
	read := slices.Clone(s.v)
	for _, statistic := range layout.Statistics {
		clear(s.v[statistic.First:][:statistic.Count])
	}
	for s.block = range request.Blocks {
		if s.block > 0 {
			clear(s.kept)
		}
		if request.Cached {
			s.lend(b, func() { sampler.Sample(read, b) })
		}
		b.AddTo(partials[sampled:combined])
		sampler.Sample(read, b)
	}
	b.AddTo(partials[combined:])
	m.Combine(s.v, &b.Partials)

	reply := describe(m, s.v, chain(layout, &pattern, partials))
	if s.failure != nil {
		reply.Error = s.failure.Error()
	}
	return reply
}

// chain returns the gradient of each slot that has begun.
func chain(layout *model.Layout, pattern *model.Pattern, partials []float64) [][]float64 {
	gradients := make([][]float64, layout.Slots)
	for k := range layout.Decisions {
		gradients[k] = make([]float64, layout.Decisions)
		gradients[k][k] = 1
	}
	ends := append(pattern.Start[1:], int32(len(partials)))
	for k, slot := range pattern.Slot {
		if gradients[slot] != nil {
			panic("a slot begins twice")
		}
		gradient := make([]float64, layout.Decisions)
		for e := pattern.Start[k]; e < ends[k]; e++ {
			for j, inner := range gradients[pattern.Column[e]] {
				if partials[e] != 0 && inner != 0 {
					gradient[j] += partials[e] * inner
				}
			}
		}
		gradients[slot] = gradient
	}
	return gradients
}

func describe(m model.Model, v []float64, gradients [][]float64) (reply trial.Reply) {
	layout := m.Layout()
	families := []model.Family{layout.Objective.Family}
	for _, c := range layout.Constraints {
		families = append(families, c.Family)
	}
	for _, f := range families {
		reply.Values = append(reply.Values, v[f.First:][:f.Count]...)
		reply.Gradients = append(reply.Gradients, gradients[f.First:][:f.Count]...)
	}
	for _, f := range layout.Reports {
		reply.Values = append(reply.Values, v[f.First:][:f.Count]...)
	}
	all := func(x float64) []float64 { return slices.Repeat([]float64{x}, layout.Decisions) }
	low, high, start := all(math.Inf(-1)), all(math.Inf(1)), all(math.NaN())
	m.Bounds(low, high, start)
	reply.Bounds = slices.Concat(low, high, start)
	if tracer, ok := m.(model.Tracer); ok && layout.Streams == 0 && !slices.ContainsFunc(layout.Statistics, isSampled) {
		tape := new(model.Tape)
		tape.Begin(low, high, layout.Slots, nil, 1<<20)
		for j := range layout.Decisions {
			tape.Slots[j] = tape.Constant(v[j])
		}
		tracer.Trace(tape.Slots, tape)
		for _, f := range families {
			for _, term := range tape.Slots[f.First:][:f.Count] {
				reply.Traced = append(reply.Traced, term.Shift)
			}
		}
	}
	return reply
}

func isSampled(s model.Statistic) bool { return !s.Shown }

// scenarios is a plain model.Scenarios. Variance, CVaR and Quantile take one block as the whole sample.
type scenarios struct {
	trial.Request
	v              []float64
	weight         *vec.Block
	block, streams int
	kept           map[int]*vec.Block
	failure        error
	// drawn has the latest block of each stream.
	drawn []vec.Block
}

// lend gives a block the draws of a pass that leaves no other trace.
func (s *scenarios) lend(b *model.Block, pass func()) {
	v := slices.Clone(s.v)
	b.Cached, b.Derive = nil, false
	pass()
	b.Cached, b.Derive, b.Shortcuts, s.v = slices.Clone(s.drawn), true, s, v
}

func (s *scenarios) Lend(int, []float64, *vec.Block) *vec.Block { return nil }

func (s *scenarios) LendAll(_ int, table []float64, index *vec.Block) []vec.Block {
	columns := make([]vec.Block, len(table))
	for k := range columns {
		vec.Gather(&columns[k], table[k:], index)
	}
	return columns
}

func (s *scenarios) Spare(int, *vec.Block) int { return 0 }

func (s *scenarios) Fresh(dst *vec.Block, stream int) {
	if stream < 0 || stream >= s.streams {
		panic("a stream is out of range")
	}
	for lane := range dst {
		dst[lane] = trial.Uniform(stream, (s.block*vec.Size+lane)%s.Scenarios)
	}
}

func (s *scenarios) FreshNormal(dst *vec.Block, stream int) { *dst = *s.Normal(dst, stream) }

// Uniform spoils dst, as if it returned a block of the cache.
func (s *scenarios) Uniform(dst *vec.Block, stream int) *vec.Block {
	vec.Fill(dst, math.NaN())
	u := new(vec.Block)
	s.Fresh(u, stream)
	s.drawn[stream] = *u
	return u
}

func (s *scenarios) Normal(dst *vec.Block, stream int) *vec.Block {
	for lane, u := range s.Uniform(dst, stream) {
		dst[lane] = math.Sqrt2 * math.Erfinv(2*u-1)
	}
	s.drawn[stream] = *dst
	return dst
}

func (s *scenarios) Exponential(dst *vec.Block, stream int) *vec.Block {
	sample.Exponential(dst, s.Uniform(dst, stream))
	s.drawn[stream] = *dst
	return dst
}

func (s *scenarios) Pick(dst *vec.Block, stream int, table *sample.Table) *vec.Block {
	table.Draw(dst, s.Uniform(dst, stream))
	return dst
}

func (s *scenarios) Bernoulli(dst *vec.Block, stream int, p float64) *vec.Block {
	vec.GreaterScalar(dst, s.Uniform(dst, stream), 1-p)
	return dst
}

func (s *scenarios) Recall(stream int) *vec.Block { return s.kept[stream] }

func (s *scenarios) Keep(stream int, drawn *vec.Block) {
	s.kept[stream], s.drawn[stream] = new(*drawn), *drawn
}

func (s *scenarios) Generator(stream, lane int) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(stream), uint64(s.block*vec.Size+lane)))
}

func (s *scenarios) Fail(err error) { s.failure = err }

func (s *scenarios) Mean(slot int, y *vec.Block) { s.v[slot] += vec.Dot(s.weight, y) }

func (s *scenarios) Variance(adjoint *vec.Block, slot int, y *vec.Block) {
	mean := vec.Dot(s.weight, y)
	for lane, w := range s.weight {
		s.v[slot] += w * (y[lane] - mean) * (y[lane] - mean)
		adjoint[lane] = 2 * w * (y[lane] - mean)
	}
}

func (s *scenarios) CVaR(adjoint *vec.Block, slot int, y *vec.Block, level float64) {
	lanes := make([]int, vec.Size)
	for lane := range lanes {
		lanes[lane] = lane
	}
	slices.SortFunc(lanes, func(a, b int) int { return cmp.Compare(y[b], y[a]) })
	left := 1 - level
	for _, lane := range lanes {
		share := min(left, s.weight[lane])
		left -= share
		adjoint[lane] = share / (1 - level)
		s.v[slot] += adjoint[lane] * y[lane]
	}
}

func (s *scenarios) Quantile(adjoint *vec.Block, slot int, y *vec.Block, level float64) {
	*adjoint = vec.Block{}
	s.v[slot] = vec.Largest(y)
	at := 0
	for lane, value := range y {
		if vec.Sum(s.weight)-vec.DotGreaterScalar(s.weight, y, value) >= level && value <= s.v[slot] {
			s.v[slot], at = value, lane
		}
	}
	adjoint[at] = 1
}

func (s *scenarios) Payoff(adjoint *vec.Block, _ int, y *vec.Block) { vec.Mul(adjoint, s.weight, y) }

func (s *scenarios) Density(dst, margin *vec.Block) {
	const width = 0.05
	for lane, m := range margin {
		dst[lane] = max(1-math.Abs(m)/width, 0) / width
	}
}

func (s *scenarios) Inspect(_ *vec.Block, _ int, _ string, sets []int, index ...int) {
	if len(sets) != len(index) {
		panic("the positions do not match the sets")
	}
}

package sequential

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	replicates = search.Replicates
	// exactAtOnce is the number of outcomes up to which no sample is worth drawing, and exactWithin the factor by which
	// the outcomes may outnumber a sample that they replace.
	exactAtOnce, exactWithin = 2048, 16
	maxBlocks                = 1 << 21
	// threadedWork, in draws a scenario, is worth a second replicate in the pilot, for a second thread.
	threadedWork = 8000
)

// Sampled is a model on the search's present sample. It implements saa.Functions.
type Sampled struct {
	search.Model
	search.Clock
	problem *saa.Problem
	sample  search.Sample
	plain   bool
	// narrowing scales the estimator's width.
	narrowing float64
	// Evaluations counts down; the sample is no longer affordable when it reaches zero.
	Evaluations int
	// divisor is as for saa.Parts, and searches counts those begun.
	divisor, searches int
}

// NewProblem returns the problem of a sample that a Search will choose. With plain its draws are independent.
func NewProblem(p *search.Problem, m search.Model, clock search.Clock, plain bool) (*saa.Problem, *Sampled) {
	s := &Sampled{Model: m, Clock: clock, plain: plain, Evaluations: math.MaxInt, divisor: 1}
	s.problem = &saa.Problem{Problem: p, Functions: s, Size: m.Sizes(), Noise: saa.Noise{Rows: make([]float64, len(p.Rows))}}
	if f := m.Facts(); f.Streams > 0 && f.Outcomes != 1 {
		s.problem.Parts = s
	}
	return s.problem, s
}

// Evaluate implements saa.Functions.
func (s *Sampled) Evaluate(x []float64, derive bool, out *search.Point) {
	s.Evaluations--
	sample := s.sample
	sample.Blocks /= s.divisor
	s.Model.Evaluate(x, sample, derive, out)
}

// Stretch implements saa.Functions.
func (s *Sampled) Stretch(doublings int) {
	s.use(s.sample)
	s.sample.Width, s.sample.Stretched = math.Ldexp(s.sample.Width, doublings), doublings > 0
}

// Affordable implements saa.Functions.
func (s *Sampled) Affordable() bool { return s.affords(s.sample, 1) }

func (s *Sampled) affords(sample search.Sample, evaluations int) bool {
	limit, _ := s.problem.Budget()
	return s.Evaluations > 0 && s.problem.Going() && s.Size(sample) <= (limit-s.problem.Samples())/evaluations
}

func (s *Sampled) size() int { return s.Size(s.sample) }

// use moves to a sample. The estimator's width shrinks as the sample grows, at the rate that balances its bias and its noise.
func (s *Sampled) use(sample search.Sample) {
	s.sample, s.problem.Noise.Scenarios = sample, s.Size(sample)
	if s.sample.Width, s.sample.Stretched = 1, false; s.problem.Estimator >= model.Smoothing {
		s.sample.Width = s.narrowing / 2 * math.Pow(float64(max(s.size(), 512))/512, -1.0/6)
	}
	if sample.Exact {
		s.problem.Noise.Scenarios = 0
	}
}

// useExact moves to the sum over all outcomes.
func (s *Sampled) useExact() {
	s.narrowing = 1
	s.use(search.Sample{Replicates: replicates, Blocks: 1, Exact: true})
}

// pilot returns the first sample.
func (s *Sampled) pilot() search.Sample {
	sample := search.Sample{Replicates: 1, Blocks: s.firstBlocks(), Plain: s.plain}
	f, few := s.Facts(), exactAtOnce
	if f.Recourse { // a pilot saves solving every programme far from the optimum
		few = 2 * s.Size(sample)
	}
	switch {
	case f.Outcomes > 0 && f.Outcomes <= max(few, s.Size(sample)):
		sample.Exact, sample.Replicates = true, replicates
	case s.problem.Inexact():
		sample.Replicates = replicates // judging a step takes the noise
	case f.Work > threadedWork && !f.Recourse:
		sample.Replicates = 2
	}
	return sample
}

// firstBlocks is a replicate that is worth trusting, and that the decisions cannot easily overfit: one with more
// scenarios than decisions, counting those in a CVaR's tail only. Terms of one draw each are safe with any.
func (s *Sampled) firstBlocks() int {
	p, f := s.problem, s.Facts()
	apart := p.Separable
	for _, row := range p.Rows {
		apart = apart && row.Form != model.Statistical
	}
	size, blocks := float64(min(2*len(p.Low), 2*f.Streams, 256))/f.Tail, 1
	if f.Recourse { // such scenarios are too dear to draw on a guess
		size = min(size, 8/f.Tail)
	}
	for !f.Additive && !apart && float64(blocks*vec.Size) < size && blocks < 64 {
		blocks *= 2
	}
	return max(blocks, holdout.LeastBlocks(f))
}

// larger returns a sample that is larger by a factor, or by less if the limits allow only that.
func (s *Sampled) larger(factor int) (sample search.Sample, ok bool) {
	for ; ; factor /= 2 {
		if sample = s.sample; sample.Replicates < replicates {
			sample.Replicates = replicates
		} else {
			sample.Blocks *= factor
		}
		if sample.Blocks <= maxBlocks {
			exact, outcomes := sample, s.Facts().Outcomes
			if exact.Exact = true; outcomes > 0 && outcomes/exactWithin <= s.Size(sample) && s.affords(exact, 4) {
				return exact, true
			}
			if s.affords(sample, 4) {
				return sample, true
			}
		}
		if factor <= 2 {
			return s.sample, false
		}
	}
}

package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

const noWholePlan = "no whole plan meets the constraints, though the relaxation with fractional values is feasible"

// stages solves ever larger samples.
func (s *Searcher) stages(x, multipliers []float64) search.Outcome {
	var out search.Outcome
	m, expected := s.last, roughly
	if s.first != nil && s.first != m {
		s.first.solve(exactShare*s.accuracy(), guessingNodes)
	}
	for range maxStages {
		s.model.Final().Fresh = false
		relative := exactShare * s.accuracy()
		if !s.sample.Exact() {
			relative = sampledShare * max(s.accuracy(), expected)
		}
		lower, end := m.solve(relative, math.MaxInt)
		switch {
		case end == saa.Stalled && m == &s.increments:
			m = &s.outer
			continue
		case end == saa.Undefined:
			copy(x, s.plan)
			return search.Outcome{Ending: search.Undefined}
		case end == saa.Diverged, end == saa.Infeasible && (!s.statistical || s.sample.Trusted()):
			return s.refuse(end, x, multipliers)
		case end == saa.Infeasible && s.sample.Grow(math.Inf(1)):
			continue
		case math.IsInf(s.value, 1):
			return search.Outcome{Note: "no whole plan was found that meets the constraints"}
		}
		target, gap := s.accuracy()*math.Abs(s.value), max(s.value-lower, 0)
		if s.mixed && !s.sample.Exact() {
			target *= 1 - continuousShare
		}
		if end == saa.Settled && !s.sample.Exact() && s.model.Facts().Outcomes > 0 {
			if s.sample.Grow(0) {
				continue
			}
			end = saa.Halted
		}
		if end != saa.Settled {
			return s.stop(lower, end, out, x, multipliers)
		}
		onSample := gap
		if !s.sample.Exact() {
			gap = m.gap(gap, 8*target)
			out.Claim = s.claim(gap)
			out.Doubted = true
			s.clock.Measured(gap)
		}
		if ratio := gap / (0.95 * target); ratio > 1 && !s.sample.Exact() {
			solvedLoosely := expected > s.accuracy() && onSample > gap/2
			if expected = min(gap, 16*target) / math.Abs(s.value) / 16; !solvedLoosely && !s.sample.Grow(ratio) {
				return out
			}
			continue
		}
		finished, again := s.finish(gap, x, multipliers)
		if !again {
			return finished
		}
	}
	s.model.Final().Fresh = false
	return out
}

func (s *Searcher) claim(gap float64) search.Claim {
	if !linalg.Finite(gap) {
		return search.Claim{}
	} else if !s.convex && !s.exhausted {
		return search.Claim{Evidence: search.Probed, Gap: gap}
	}
	return search.Claim{Evidence: search.Dual, Gap: gap, Convex: true}
}

// stop ends a search that a limit cut short, with the bound that it has. On a sample that takes in the objective's noise
// twice, unless an earlier stage has measured less.
func (s *Searcher) stop(lower float64, end saa.Ending, earlier search.Outcome, x, multipliers []float64) search.Outcome {
	out := search.Outcome{Claim: s.claim(max(s.value-lower, 0))}
	if end == saa.Stalled {
		out.Note = "the search can make no more progress"
	}
	if !s.convex {
		return search.Outcome{Note: out.Note, Claim: earlier.Claim}
	}
	copy(x, s.plan)
	clear(multipliers)
	if final := s.estimate(x); !s.sample.Exact() {
		if out.Gap, out.Doubted, out.Evidence = out.Gap+2*final.Objective.Margin, true, min(out.Evidence, search.Probed); earlier.Evidence != search.None && !(out.Gap < earlier.Gap) {
			out.Claim = earlier.Claim
		}
	}
	if !linalg.Finite(out.Gap) {
		out.Claim = search.Claim{}
	}
	return out
}

func (s *Searcher) estimate(x []float64) *search.Estimate {
	return holdout.Estimate(s.model, s.clock, x, holdout.Request{Tolerance: s.Tolerance})
}

// finish has the continuous search check the plan on its own samples, improve the continuous decisions and price the rows.
// It reports whether what that found calls for another stage.
func (s *Searcher) finish(gap float64, x, multipliers []float64) (_ search.Outcome, again bool) {
	copy(x, s.plan)
	clear(multipliers)
	out := search.Outcome{Claim: s.claim(gap)}
	if !s.mixed && s.sample.Exact() {
		s.estimate(x)
		return out, false
	}
	tolerance := s.Tolerance
	if s.mixed {
		tolerance = continuousShare * s.accuracy()
		if s.sample.Exact() {
			tolerance /= 3
		}
	}
	fixed, final := s.complete(x, multipliers, tolerance), s.model.Final()
	if !s.mixed {
		clear(multipliers)
	}
	switch value := s.sign() * final.Objective.Value; {
	case fixed.Ending == search.Undefined:
		return fixed, false
	case fixed.Ending != search.Stopped || final.Fresh && final.Violated >= 0:
		s.strictness, s.value, final.Fresh = s.strictness/100, math.Inf(1), false
		return search.Outcome{}, s.Going() && (s.sample.Exact() || s.sample.Grow(4))
	case !final.Fresh && s.convex && s.sample.Exact(): // the tree has proved its own plan, which lacks only prices
		copy(x, s.plan)
		linalg.Fill(multipliers, math.NaN())
		s.estimate(x)
		return out, false
	case !final.Fresh:
		out.Doubted, out.Note = true, fixed.Note
		s.estimate(x)
		return out, false
	case s.sample.Exact():
		if out.Gap = max(gap+value-s.value, 0); !s.convex {
			out.Gap = gap + fixed.Gap
		}
		if out.Gap > s.accuracy()*max(math.Abs(value), fixed.Zero) && s.strictness > 1e-6 && s.Going() {
			s.strictness, s.value = s.strictness/100, math.Inf(1)
			return out, true
		}
	case s.sample.Adopt(s.continuous.Sampled()):
		return out, true
	case s.mixed:
		out.Gap += fixed.Gap
	}
	out.Zero, out.Note = fixed.Zero, fixed.Note
	out.Doubted = !s.sample.Exact() && (fixed.Doubted || fixed.Evidence == search.None) || !s.convex && fixed.Evidence == search.None
	return out, !s.sample.Exact() && !out.Doubted && out.Judge(final, s.Tolerance) == search.Unproved && !final.Doubted && s.sample.Grow(2)
}

// complete runs the continuous search from x, with its whole decisions fixed.
func (s *Searcher) complete(x, multipliers []float64, tolerance float64) search.Outcome {
	s.pin(x)
	linalg.Fill(s.Started, true)
	out := s.search(x, multipliers, tolerance)
	copy(s.Started, s.started)
	s.unpin()
	return out
}

// refuse ends a search that has no plan or no optimum. The relaxation gives the reason, if it has none either.
func (s *Searcher) refuse(end saa.Ending, x, multipliers []float64) search.Outcome {
	out := search.Outcome{Ending: search.Infeasible, Note: noWholePlan}
	if i := s.runaway(); i >= 0 {
		copy(x, s.plan)
		return search.Outcome{Ending: search.Unbounded, Decision: i}
	}
	if s.first == &s.programme || end == saa.Diverged {
		if relaxed := s.relax(x, multipliers); relaxed.Ending != search.Stopped {
			return s.confirm(relaxed)
		}
	}
	switch s.model.Final().Fresh = false; {
	case end == saa.Diverged:
		return search.Outcome{Note: "the search can make no more progress"}
	case s.exhausted:
		out.Note = "no whole plan meets the constraints"
	case s.unrelaxed():
		out.Note = "no whole plan was found that meets the constraints"
	case !s.convex:
		out.Note = "no whole plan was found that meets the constraints, though the relaxation with fractional values is feasible"
	}
	return out
}

// confirm passes on the relaxation's ending. One that is unbounded says so of the model only if there is a whole plan.
func (s *Searcher) confirm(relaxed search.Outcome) search.Outcome {
	if relaxed.Ending != search.Unbounded || s.continuous.Sampled() == nil {
		return relaxed
	}
	s.neighbours.load()
	switch s.model.Final().Fresh = false; s.neighbours.nearest() {
	case saa.Infeasible:
		return search.Outcome{Ending: search.Infeasible, Note: noWholePlan}
	case saa.Halted:
		return search.Outcome{Note: "no whole plan was found that meets the constraints; if there is one, the objective improves without limit"}
	}
	return relaxed
}

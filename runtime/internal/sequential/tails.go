package sequential

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// No search ends on a sample that a survey of the tails has not cleared at its point. On the way, weights are also tried
// where they may save scenarios.

const (
	// earlySurvey is the sample from which the next is worth a survey, and surveyAgain the growth after which it is again.
	earlySurvey, surveyAgain = 1 << 14, 16
	// dearWeights is how many plain scenarios a weighted one must be worth.
	dearWeights = 2
	// mostRefits bounds how often one sample is solved again for a new proposal.
	mostRefits = 6
	tooRare    = "a rare event matters that the limits allow too few scenarios of"
)

// survey looks at the tails at the centre.
func (s *Search) survey(r search.Survey) *search.Tails {
	it := s.it
	limit, _ := it.Budget()
	r.Sample, r.Gap, r.Tolerance, r.Multipliers, r.Goals, r.Limit = s.sample, s.target(), it.Accuracy(), it.Multipliers, true, limit-it.Samples()
	s.Survey(it.X, r)
	it.Current = false
	return s.Tails()
}

func (s *Search) sampled() bool { return s.Facts().Outcomes == 0 }

// clearTails surveys a stage that would be the last. It returns the growth of the sample if that will not do, or else 0.
func (s *Search) clearTails(h hidden) (growth int, _ saa.Ending) {
	if !s.sampled() {
		return 0, saa.Settled
	}
	t := s.survey(search.Survey{Bearable: s.bearable(h)})
	switch {
	case t.Halted:
		return 0, saa.Halted
	case float64(s.size()) >= t.Needs(s.sample.Weighted) && (!s.sample.Weighted || !t.Changed):
		return 0, saa.Settled
	case s.slight(h) && s.withstandsOutliers():
		t.Plain = 0
		return 0, saa.Settled
	}
	s.outcome = search.Outcome{Note: tooRare}
	plain := !s.sample.Weighted
	if s.chooseWeights(max(h.effort, t.Plain), h); s.sample.Weighted && (plain || t.Changed) && s.refits < mostRefits {
		s.refits++
		return 1, saa.Settled // the point may move far, and with it the needs
	}
	needs := t.Needs(s.sample.Weighted)
	if needs > replicates*vec.Size*float64(maxBlocks) {
		return 0, saa.Stalled
	}
	for growth = 2; growth < 16 && float64(growth)*float64(s.size()) < needs; {
		growth *= 2
	}
	return growth, saa.Settled
}

// bearable is what the sample may miss, in targets: nothing that is not small beside a plain sample's own interval.
func (s *Search) bearable(h hidden) float64 {
	if s.sample.Weighted || s.it.Statistical {
		return 0
	}
	return h.margin / 2 / s.target()
}

// slight reports whether all that the sample misses is bearable.
func (s *Search) slight(h hidden) bool {
	t := s.Tails()
	return float64(s.size()) >= t.Least && t.Missed < s.bearable(h)
}

// withstandsOutliers reports whether the gap still meets the target once the slope of the tails is added, and then counts that in.
func (s *Search) withstandsOutliers() bool {
	e, room := s.gradients[0], max(spare*s.target()-s.outcome.Gap, (s.target()-s.outcome.Gap)/2)
	if s.tester == nil || !s.Outliers(s.it.X, e) {
		return false
	}
	loss, ok := s.tester.Withstand(e, spare*s.target())
	if s.kinked() { // there the loss includes the sample's own gap
		loss = max(loss-s.outcome.Gap, 0)
	}
	if ok = ok && loss <= max(room, 0); ok {
		s.outcome.Gap += loss
	}
	return ok
}

// lookAhead surveys the tails before the sample grows by a factor, and returns the factor to take.
func (s *Search) lookAhead(h hidden, factor int, end saa.Ending) (growth int, _ saa.Ending) {
	next, t, plain := float64(factor)*float64(s.size()), s.Tails(), !s.sample.Weighted
	if end != saa.Settled || !s.sampled() || factor < 2 || next < float64(max(earlySurvey, t.Cost/4)) || plain && next < surveyAgain*s.surveyed {
		return factor, end
	}
	// A search of means that is about to end cannot save what a fit costs, and its last stage is surveyed anyway.
	ending := h.total() < 2*float64(factor)*s.target() && h.doubt <= 1
	if plain && ending && next <= float64(t.Cost) && s.Facts().Tail == 1 && !s.it.Statistical {
		return factor, end
	}
	s.surveyed = next
	if s.survey(search.Survey{Refit: !plain, Eager: h.effort > float64(t.Cost)}); t.Halted {
		return 0, saa.Halted
	}
	if t.Changed {
		s.chooseWeights(h.effort, h)
	}
	if plain && s.sample.Weighted {
		return 1, saa.Settled // the noise is yet to be measured at the new optimum
	}
	return factor, saa.Settled
}

// chooseWeights moves to the new proposal, unless a plain sample is expected to finish sooner. It tries it where that is in doubt.
func (s *Search) chooseWeights(effort float64, h hidden) {
	t, sample, floor := s.Tails(), s.sample, s.it.Noise.Floor
	blind := t.Missed > 0 && t.Weighted < t.Plain && !s.slight(h) // the plain sample's noise then means nothing
	if s.useWeights(); sample.Weighted || !s.sample.Weighted || blind {
		return
	}
	if s.Affordable() && s.it.Resample() == saa.Settled {
		if h, end := s.weigh(); end == saa.Settled && dearWeights*max(h.effort, t.Weighted, float64(s.size())) < effort {
			return
		}
	}
	s.use(sample)
	s.it.Noise.Floor = floor
}

func (s *Search) useWeights() {
	sample, period := s.sample, s.Tails().Period
	sample.Weighted, sample.Blocks = period > 1, max(sample.Blocks, period)
	s.use(sample)
	s.futile = 0
}

// effort is the size of a sample on which the present one's noise would have fallen far enough, were its scenarios independent.
func (s *Search) effort(h hidden) float64 {
	it, target := s.it, s.target()
	need := max(s.margin*s.loss/target, linalg.Square(h.rows/target), linalg.Square(search.Confidence*it.Noise.Objective/(search.Precision*it.Magnitude())))
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		if it.Rows[row].Form == model.Statistical {
			room := s.Allowance(row, it.X, it.Here.J, it.Accuracy()) + max(-it.Here.C[row], 0)
			need = max(need, linalg.Square(rowMargin*it.Noise.Rows[row]/room))
		}
	}
	if math.IsNaN(need) {
		return math.Inf(1)
	}
	return need * float64(s.size())
}

// tailsMayExplain reports whether a stage may have been infeasible or unbounded only for want of rare scenarios, and
// then moves to weights.
func (s *Search) tailsMayExplain() bool {
	if !s.sampled() || s.sample.Weighted || !s.it.Derive(s.it.X, s.it.Here) {
		return false
	}
	if t := s.survey(search.Survey{}); t.Halted || t.Plain <= float64(s.size()) {
		return false
	}
	s.useWeights()
	return s.sample.Weighted
}

// combinatorial reports whether the objective is, or a row that holds the centre back. A local optimum then says little.
func (s *Search) combinatorial() bool {
	for row, r := range s.it.Rows {
		if r.Combinatorial && s.it.Multipliers[row] != 0 {
			return true
		}
	}
	return s.Facts().Combinatorial
}

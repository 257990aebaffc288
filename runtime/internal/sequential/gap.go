package sequential

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// roughest is the widest interval of the objective, as a share of it, on which a search may end. A sample that cannot
	// tell the objective itself rests on a handful of scenarios, whose noise is not normal.
	roughest = 0.04
	// spare is the share of the target that a gap may take. The rest is for the fresh estimate of the objective, which
	// the gap is finally held against.
	spare = 0.97
	// maxRounds bounds how often a proof may move the centre so far that the noise must be measured again.
	maxRounds = 20
	// errorsTested is how many replicates' errors a kinked objective must withstand.
	errorsTested = 3
)

// hidden is what the sample may hide between its own optimum and the true one.
type hidden struct {
	// noise is from the gradient's error and includes bias; rows is from the errors of statistics' values.
	noise, bias, rows float64
	// doubt is above 1 while the sample is too rough to vouch for a row or for the objective itself.
	doubt float64
	// rare says that the doubt is about a probability close to 0 or 1.
	rare bool
	// effort is the size of a sample on which all that would be small enough.
	// margin is the half-width of the objective's interval.
	effort, margin float64
}

func (h hidden) total() float64 { return h.noise + h.rows }

// judge measures the gap at the end of a stage, and either ends the search or sizes the next sample. The dear evidence
// is sought only where the stage may be the last.
func (s *Search) judge(c saa.Certificate) (growth int, _ saa.Ending) {
	it := s.it
	for range maxRounds {
		h, end := s.weigh()
		if end != saa.Settled {
			return 4, end
		}
		last := s.sample.Exact || it.Tolerance == 0 || !s.affords(s.sample, 16)
		if !last && s.checkEarly(h) {
			goal := s.goal()
			goal.Prove, goal.Absolute, s.checked = true, min(h.total()/10, pilotAccuracy*it.Magnitude()), true
			if c = s.solver.Solve(goal); c.Ending > saa.Stalled {
				return 0, c.Ending
			}
			continue
		}
		if !last && (h.total() > 0.95*s.target() || h.doubt > 1) {
			growth, end = s.planNext(h, c.Gap()+h.total())
			return s.lookAhead(h, growth, end)
		}
		s.expected = h.total()
		goal, before, epoch := s.goal(), it.Merit(it.Here), it.Epoch
		if goal.Prove = true; s.expected < spare*s.target() {
			goal.Most = spare*s.target() - s.expected
		}
		if c = s.prove(goal); c.Ending > saa.Stalled {
			return 0, c.Ending
		}
		moved := before-it.Merit(it.Here) > max(2*it.Wanted(), s.target()) || s.tester == nil && it.Epoch != epoch
		if s.sample.Exact && !it.Inexact() || !moved {
			return s.conclude(c, h)
		}
	}
	return 0, saa.Stalled
}

// checkEarly reports whether to ask for a proof on a sample that is far too small to be the last. A metric that is wrong
// is found out cheaply there, and would otherwise steer all the dear stages.
func (s *Search) checkEarly(h hidden) bool {
	const farTooSmall = 100
	return !s.checked && h.total() > farTooSmall*s.target() && s.tester != nil && s.it.Smooth && !s.it.Inexact() && len(s.it.X) > 8
}

// prove solves for a certificate, at a point from which no plateau leads down.
func (s *Search) prove(goal saa.Goal) saa.Certificate {
	c := s.solver.Solve(goal)
	for round := 0; !s.it.WhollyConvex && c.Ending <= saa.Stalled; round++ {
		switch end := s.explorer.Leave(); {
		case end == saa.Settled:
			return c
		case end != saa.Improved:
			return saa.Ended(end)
		case round == maxRounds:
			return saa.Ended(saa.Stalled)
		}
		c = s.solver.Solve(goal)
	}
	return c
}

// weigh turns the replicates' disagreement at the centre into losses of the objective.
func (s *Search) weigh() (h hidden, _ saa.Ending) {
	it := s.it
	ahead := s.read == it.Epoch && !it.Current
	if s.read = -1; !ahead && !s.sample.Exact && (!it.Current || s.kinked()) {
		if end := it.Recentre(); end != saa.Settled {
			return h, end
		}
	}
	if (!s.sample.Exact || it.Inexact()) && !s.solver.Linearise() {
		return h, saa.Stalled
	}
	if ahead {
		s.weighErrors()
	} else {
		s.measure(true)
	}
	s.noticeZero()
	doubt, doubted := s.rowDoubt()
	chance := 0.0
	if doubt > 1 {
		if chance = s.Chance(doubted); chance == 0 && s.Facts().Quantiles {
			chance = s.Facts().Tail
		}
	}
	h = hidden{rows: s.rowLoss(), doubt: doubt, rare: chance > 0 && chance < 10*it.Accuracy()}
	if h.margin = search.Confidence * it.Noise.Objective; h.margin > 0 && s.zero == 0 {
		h.doubt = max(doubt, h.margin/(s.roughest()*it.Magnitude()))
	}
	if h.effort = s.effort(h); s.kinked() {
		s.loss = 0 // there the metric only ranks the replicates
	}
	it.Noise.Floor, h.bias = s.loss, s.bias()
	h.noise = s.noise(h.bias)
	return h, saa.Settled
}

// roughest is the constant of that name, or for scenarios that are dear to solve as much more as a loose tolerance asks.
func (s *Search) roughest() float64 {
	if s.Facts().Recourse {
		return max(roughest, min(10*s.it.Tolerance, 0.1))
	}
	return roughest
}

// noise is the 95% limit of the loss from the gradient's error, which is never less than the stage's gain implies.
func (s *Search) noise(bias float64) float64 {
	return linalg.Square(math.Sqrt(max(s.margin*s.loss, s.overfit()*s.it.Gain(), 0)) + math.Sqrt(bias))
}

// conclude adds what the sample hides to a certificate, and ends the search if fresh scenarios agree.
func (s *Search) conclude(c saa.Certificate, h hidden) (growth int, _ saa.Ending) {
	it, gap, evidence := s.it, c.Gap()+h.total(), c.Evidence
	switch {
	case s.tester == nil:
		gap = max(c.Gap(), h.noise)
	case evidence != search.None && !s.sample.Exact:
		var withstood bool
		if gap, withstood = s.test(c, &h); !withstood {
			evidence = search.None
		}
	}
	if s.combinatorial() {
		s.outcome = search.Outcome{Note: search.ManyOptima}
		return 0, saa.Settled
	}
	if s.sample.Exact && it.Statistical && it.Estimator >= model.Smoothing && it.HasRoom(s.target()) {
		s.outcome = search.Outcome{Note: "a constraint jumps from one outcome to the next, and its slope does not show where; write it as a bound on one probability"}
		return 0, saa.Settled
	}
	if it.Inexact() {
		evidence = min(evidence, search.Probed)
	}
	// Later stages only improve the point, so the last gap with evidence stands until there is another.
	if evidence != search.None && linalg.Finite(gap) {
		s.outcome.Claim = search.Claim{Evidence: evidence, Gap: gap, Convex: it.WhollyConvex, Zero: it.Zero, Doubted: true}
	}
	if evidence == search.None || gap > s.target() || h.doubt > 1 || it.Tolerance == 0 {
		return s.planNext(h, gap)
	}
	if growth, end := s.clearTails(h); growth > 0 || end != saa.Settled {
		return growth, end
	}
	s.Measured(s.outcome.Gap)
	s.outcome.Note, s.outcome.Doubted = "", false
	switch final := s.estimate(); {
	case s.contradicts(final):
		s.outcome = search.Outcome{Note: "fresh scenarios contradict those of the search"}
		return 4, saa.Settled
	case final.Doubted:
		s.outcome.Note = "a tail is too heavy to estimate within the tolerance"
		return 0, saa.Settled
	case s.outcome.Judge(final, it.Tolerance) == search.Unproved && !s.sample.Exact && !final.Short:
		s.outcome.Doubted = true
		return 2, saa.Settled
	}
	s.ample = h.total() < s.target()/8 && h.doubt < 0.4 && !s.kinked()
	return 0, saa.Settled
}

// test puts the worst errors of the gradient to the solver, and returns the whole gap.
func (s *Search) test(c saa.Certificate, h *hidden) (gap float64, withstood bool) {
	if s.kinked() { // no metric holds there, so the cuts must prove the point good under each error
		depth, worst := max(0.95*s.target()-h.rows, 3*c.Gap()), 0.0
		for range errorsTested {
			loss, ok := s.testWorst(math.Sqrt(s.margin/2), depth) // being among the worst supplies the rest of the margin
			if worst = max(worst, loss); !ok {
				if gap = max(worst, c.Gap()+h.noise) + h.rows; s.sample.Weighted { // a rare event's slope is noisy for long
					h.noise = max(h.noise, worst)
				}
				return gap, false
			}
		}
		return max(worst, c.Gap()+h.noise) + h.rows, true
	}
	withstood = s.testSmooth(4*max(s.target(), c.Gap()+h.noise), h)
	h.noise = s.noise(h.bias)
	return c.Gap() + h.total(), withstood
}

// testSmooth raises the losses that the metric predicted to those that the solver finds, and reports whether all are
// within depth. The metric weighs an error on the present face: at a vertex that is nothing, yet a large error may have
// chosen the vertex.
func (s *Search) testSmooth(depth float64, h *hidden) bool {
	mean := s.loss
	for k := 0; k == 0 || k < errorsTested && s.it.Inexact() && s.it.Statistical; k++ {
		e, predicted := s.takeWorst()
		loss, ok := s.tester.Withstand(e, depth)
		if loss > predicted {
			s.loss = max(s.loss, min(mean*min(loss/predicted, math.MaxFloat64), loss), loss/replicates)
		}
		if !ok {
			return false
		}
	}
	if s.systematic == nil || !linalg.Finite(h.bias) {
		return true
	}
	loss, ok := s.tester.Withstand(s.systematic, depth)
	h.bias = max(h.bias, loss)
	return ok
}

// planNext notes why a stage fell short, and returns the factor by which the sample must grow, or 0 to give up.
func (s *Search) planNext(h hidden, gap float64) (growth int, _ saa.Ending) {
	it, target := s.it, s.target()
	if linalg.Finite(gap) {
		s.Measured(gap)
	}
	switch s.outcome.Note = ""; {
	case h.rare:
		s.outcome.Note = "a probability is too small to estimate within the limits"
	case h.doubt > 1 && it.Statistical:
		s.outcome.Note = "a constraint on a statistic is not yet known to hold within the tolerance"
	case s.kinked() && it.Cuts == nil:
		s.outcome.Note = "no gap can be measured at the kinks of a model this large"
		if s.sample.Exact || h.noise < target/100 {
			return 0, saa.Settled
		}
	}
	measured := s.margin * s.loss
	narrower := h.bias > max(measured, target/8) && s.narrowing > 1e-6
	if narrower {
		s.narrowing /= min(8, max(2, math.Pow(h.bias/target, 0.125)))
	} else if h.total() < min(gap/100, target) && gap > target && (!s.kinked() || s.size() >= trustedSize) {
		// Between kinks the replicates' slopes may all agree, though a small sample's errors still fail the test.
		s.futile++
	}
	switch s.expected = min(gap, h.total(), max(measured, s.overfit()*it.Gain())+h.rows); {
	case narrower && (s.sample.Exact || measured < h.bias/4):
		return 1, saa.Settled
	case s.sample.Exact && it.Tolerance == 0:
		return 0, saa.Settled
	case s.sample.Exact || s.futile > 3:
		return 0, saa.Stalled
	}
	// A large gain may also come from a slow descent, so it alone does not call for a much larger sample.
	if !s.kinked() {
		gap = min(gap, 8*(measured+h.bias+h.rows)+target) / 0.6
	}
	// Losses fall at best as the square of the sample, and a row's error as the sample itself. Near the end it falls
	// more slowly, but needs less to spare.
	need := max(math.Pow(gap/target, 0.6), 1.5*h.doubt, min(2*h.rows/target, math.Pow(1.4*h.rows/target, 1.5)))
	for growth = 2; growth < 16 && float64(growth) < need; {
		growth *= 2
	}
	return growth, saa.Settled
}

// estimate makes the final estimate. The search's own error tells how many scenarios a narrow enough interval takes.
func (s *Search) estimate() *search.Estimate {
	it, blocks := s.it, 1
	excess := search.Confidence * it.Noise.Objective / (search.Precision * math.Abs(it.Here.F))
	for blocks < s.sample.Blocks && (!s.tellsRows(blocks) || float64(blocks) < float64(s.sample.Blocks)*math.Pow(excess, 1.25)) {
		blocks *= 2
	}
	return holdout.Estimate(s.Model, s.Clock, it.X, holdout.Request{Blocks: blocks, Tolerance: it.Tolerance, Insist: true, Zero: it.Zero})
}

// tellsRows reports whether so many fresh blocks tell each row on statistics to a small share of its allowance.
func (s *Search) tellsRows(blocks int) bool {
	const share = 0.25
	it := s.it
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		// The noise is taken to grow as fast as that of evenly spread points can.
		noise := it.Noise.Rows[row] * float64(s.sample.Blocks) / float64(blocks)
		if it.Rows[row].Form == model.Statistical && !(noise > 0 && rowMargin*noise < share*s.Allowance(row, it.X, it.Here.J, it.Accuracy())) {
			return false
		}
	}
	return true
}

// contradicts reports whether fresh scenarios disagree with the search's. A sample that missed costly ones makes the
// point look better than it is.
func (s *Search) contradicts(final *search.Estimate) bool {
	it, fresh := s.it, final.Objective
	if s.sample.Exact || final.Short {
		return false
	}
	if s.Facts().Recourse && final.Violated == len(it.Rows)-1 {
		return true
	}
	if s.Facts().Maximize {
		fresh.Value = -fresh.Value
	}
	agree := fresh.Value-it.Here.F <= 2*fresh.Margin+2*search.Confidence*it.Noise.Objective+s.target()
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		c := final.Rows[row]
		if it.Pattern.Equal[row] {
			c.Value = math.Abs(c.Value)
		}
		agree = agree && c.Value <= s.Allowance(row, it.X, it.Here.J, it.Accuracy())
	}
	return !agree
}

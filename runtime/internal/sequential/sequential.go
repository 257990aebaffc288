// Package sequential solves a model on ever larger samples, until what the sample hides is within the tolerance too
// (Mak, Morton and Wood 1999; Bayraksan and Morton 2011). It alone sizes the samples and measures their noise.
//
// A sample is eight independent randomisations of a quasi-random sequence, and holds all smaller ones. Each is solved
// only as far as its own noise justifies. A model whose outcomes can be enumerated always ends on their exact sum.
package sequential

import (
	"cmp"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/local"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// trustedSize is the sample from which an infeasible or unbounded stage says so of the model.
	trustedSize = 1 << 14
	// pilotAccuracy is the share of the objective that the first, small stage is solved to.
	pilotAccuracy = 2e-3
	// manyDecisions can fit the noise of a small sample.
	manyDecisions = 8
	// farTargets is the gain, in targets, beyond which a warm search goes back to its first sample.
	farTargets = 200
	maxStages  = 64
	// restartBudget bounds the draws, and restartDecisions the decisions, of a first stage that is repeated from other starts.
	restartBudget, restartDecisions = 1 << 26, 1000
)

// Solver is a solver of one sample whose metric can be carried over.
type Solver interface {
	saa.Solver
	Entries() []float64
	Recall(entries []float64)
}

// foreseer is a Solver that can take its first step on a model with straightened hinges.
type foreseer interface {
	Foresee(m search.Model) saa.Ending
}

// Search is the state that outlasts one sample.
type Search struct {
	*Sampled
	it        *iterate.Iterate
	solver    Solver
	tester    saa.Tester    // the solver, if it is one
	reweigher saa.Reweigher // likewise
	foreseer  foreseer      // likewise
	explorer  *local.Explorer
	errors
	// origin is where the search began, and prices the multipliers there.
	origin, prices []float64

	// expected is the gap that noise is expected to leave on this stage, or NaN on the pilot.
	expected float64
	// growth is the factor by which the sample last grew, or 0.
	growth float64
	// surveyed is the size of the sample that the tails were last surveyed ahead of.
	surveyed float64
	// refits counts the stages that were solved again for a new proposal.
	refits int
	// futile counts the stages that more scenarios could not have helped.
	futile int
	// unexplored says that no other starts were tried yet. begun says that the iterate has its scales.
	unexplored, begun bool
	// checked says that an early stage was asked for a proof.
	checked bool
	// ample says that half of the last sample would have done.
	ample bool
	// zero stands for the size of an objective that sampling cannot tell from zero.
	zero    float64
	outcome search.Outcome
	// memory is that of another process, for the next cold search.
	memory []float64
}

// New returns a search that runs a solver on an iterate of the sampled problem.
func New(sampled *Sampled, it *iterate.Iterate, solver Solver) *Search {
	s := &Search{
		Sampled: sampled, it: it, solver: solver, explorer: local.NewExplorer(it),
		origin: make([]float64, len(it.Low)), prices: make([]float64, len(it.Rows)),
	}
	s.tester, _ = solver.(saa.Tester)
	s.reweigher, _ = solver.(saa.Reweigher)
	s.foreseer, _ = solver.(foreseer)
	s.allocate(it, s.tester != nil)
	return s
}

// Forget makes the next search cold, even if it is asked to be warm.
func (s *Search) Forget() { s.begun = false }

// Search is as for a search.Searcher, on the iterate's point. With stay, no decision is moved to a better start.
func (s *Search) Search(warm, stay bool) search.Outcome {
	end := s.begin(warm, stay)
	for stage := 0; ; stage++ {
		growth := 8
		if end == saa.Settled {
			growth, end = s.runStage()
		}
		doubtful := (end == saa.Infeasible && s.it.Statistical || end == saa.Diverged) && !s.sample.Exact &&
			(s.size() < trustedSize || s.tailsMayExplain())
		if end == saa.Infeasible && !doubtful && s.DropBerths() { // a bound may leave a chance row no room to spare
			end = s.startOver()
			continue
		}
		if end != saa.Settled && !doubtful || growth == 0 || stage == maxStages {
			return s.finish(end)
		}
		if !s.grow(growth) {
			return s.finish(saa.Halted)
		}
		if doubtful {
			end = s.startOver()
		} else {
			end = s.reenter()
		}
	}
}

// begin picks the first sample and evaluates the centre on it.
func (s *Search) begin(warm, stay bool) saa.Ending {
	it := s.it
	copy(s.origin, it.X)
	s.surveyed, s.refits, s.searches = 0, 0, s.searches+1
	solved := s.outcome.Evidence != search.None
	s.outcome, s.zero, it.Zero, s.growth, s.futile, s.unexplored, s.checked = search.Outcome{}, 0, 0, 0, 0, !warm, warm
	if warm && s.begun {
		if solved {
			s.followRows()
		}
		if end := it.Polish(model.Linear); end != saa.Settled || s.resume() {
			return end
		}
	}
	s.ample, s.expected, s.narrowing, it.Noise.Floor, it.Noise.Objective = false, math.NaN(), 1, 0, 0
	sample := s.pilot()
	if s.memory != nil {
		sample = s.recallSample(sample)
	}
	for limit, _ := it.Budget(); sample.Blocks > 1 && s.Size(sample) > limit/16 && !sample.Exact; {
		sample.Blocks /= 2
	}
	first := sample
	if s.memory != nil && !sample.Exact {
		first.Blocks = min(sample.Blocks, s.firstBlocks()) // the scales need no more
	}
	if s.use(first); sample.Exact {
		s.expected = 0
	}
	end := it.Start(warm || stay)
	if end == saa.Settled && first != sample {
		s.use(sample)
		end = s.reenter()
	}
	if s.begun = end == saa.Settled; s.begun && s.memory != nil {
		s.recallMetric()
	} else if s.begun && s.foreseer != nil && !warm && !stay && it.WhollyConvex && s.Facts().Hinges && s.Facts().Outcomes == 1 {
		end = s.foreseer.Foresee(s.Model)
	}
	s.memory = nil
	return end
}

// grow moves to a larger sample, as far as the limits allow, and reports whether it could.
func (s *Search) grow(factor int) bool {
	sample, ok := s.larger(factor)
	if !ok {
		return false
	}
	s.growth = float64(s.Size(sample)) / float64(s.size())
	s.use(sample)
	s.zero, s.it.Zero = 0, 0 // a small sample can be fitted exactly
	s.expected /= s.growth * math.Sqrt(s.growth)
	if s.it.Noise.Floor /= s.growth * s.growth; sample.Exact {
		s.expected, s.it.Noise.Floor = 0, 0
	}
	return true
}

// reenter evaluates the centre on a new sample or new data. If it is undefined there, it starts over.
func (s *Search) reenter() saa.Ending {
	if end := s.it.Resample(); end != saa.Undefined {
		return end
	}
	return s.startOver()
}

func (s *Search) startOver() saa.Ending {
	copy(s.it.X, s.origin)
	return s.it.Start(false)
}

// finish reports how the search ended.
func (s *Search) finish(end saa.Ending) search.Outcome {
	out := s.outcome
	switch end {
	case saa.Infeasible:
		return search.Outcome{Ending: search.Infeasible}
	case saa.Diverged:
		return search.Outcome{Ending: search.Unbounded, Decision: s.it.Diverging}
	case saa.Undefined:
		return search.Outcome{Ending: search.Undefined}
	case saa.Stalled:
		out.Note = cmp.Or(out.Note, "the search can make no more progress")
	}
	if out.Evidence == search.None || out.Doubted {
		s.Final().Fresh = false
		s.it.Finish()
	}
	return out
}

// target is the gap to stop at.
func (s *Search) target() float64 { return s.it.Accuracy() * s.it.Magnitude() }

// kinked reports whether the solver must deal with kinks that no sample averages out.
func (s *Search) kinked() bool { return s.tester != nil && !s.it.Smooth && !s.it.Inexact() }

// goal is how far the stage's sample is to be solved.
func (s *Search) goal() saa.Goal {
	// The rest of the target is left to the noise. At kinks the two do not merely add.
	share := 0.4
	if !s.it.Smooth && !s.sample.Exact {
		share = 0.2
	}
	g := saa.Goal{Relative: share * s.it.Accuracy(), Absolute: share * min(s.expected, 10*pilotAccuracy*s.it.Magnitude()), Overfit: share * s.overfit(), Most: math.Inf(1)}
	if math.IsNaN(s.expected) {
		accuracy := pilotAccuracy
		if s.mayOverfit() {
			accuracy *= min(float64(len(s.it.X))/manyDecisions, 5)
		}
		g.Relative, g.Absolute = share*max(s.it.Accuracy(), accuracy), 0
	}
	return g
}

// mayOverfit reports whether a descent on a small sample would go on fitting single scenarios, whose kinks also leave its
// metric far too stiff. The first stages then stop early, by the number of decisions and by the noise at their start.
func (s *Search) mayOverfit() bool {
	it := s.it
	return !s.sample.Exact && len(it.X) >= manyDecisions && s.tester != nil && it.Smooth && it.WhollyConvex && !it.Statistical && s.Splits()
}

// overfit is the gap that a unit of gain on this stage implies. On nested samples the expected gain is the difference of
// the two expected gaps, and they fall at least as fast as the sample grows.
func (s *Search) overfit() float64 {
	if s.growth <= 1 || s.sample.Exact || s.it.Inexact() || s.tester == nil {
		return 0
	}
	return 1 / (s.growth - 1)
}

// runStage solves the stage's sample and measures the gap. It returns the factor by which the sample must grow,
// or 0 if the search is over.
func (s *Search) runStage() (growth int, end saa.Ending) {
	it := s.it
	if it.Inexact() {
		s.measure(false)
		it.SetBands()
	}
	if s.read = -1; s.sample.Replicates == replicates && s.mayOverfit() && it.Current {
		s.measure(false) // before the solver evaluates a part
		if s.read = it.Epoch; s.expected == 0 && s.solver.Linearise() {
			s.weighErrors()
			s.expected = leastMargin * s.loss
		}
	}
	it.BeginStage()
	c := s.solver.Solve(s.goal())
	if s.growth == 0 && !it.WhollyConvex && (s.unexplored || s.sample.Exact) {
		c = s.explore(c)
	}
	if c.Ending > saa.Stalled {
		return 8, c.Ending
	}
	if s.sample.Replicates < replicates {
		s.expected = 0
		return 8, saa.Settled
	}
	if _, end := it.RestoreAtCost(); end > saa.Stalled {
		return 8, end
	}
	if !s.sample.Exact && s.Facts().Outcomes > 0 {
		s.outcome.Note = "the limits do not allow the exact sum over all outcomes"
		return exactWithin, saa.Settled
	}
	return s.judge(c)
}

// explore looks for better points round the first solution, and from other starts.
func (s *Search) explore(c saa.Certificate) saa.Certificate {
	c = s.explorer.Settle(s.solver, s.goal(), c)
	limit, _ := s.it.Budget()
	affordable := min(limit/32, restartBudget/(s.Facts().Work+s.Facts().Entries/s.size()))
	if s.unexplored && len(s.it.X) <= restartDecisions && s.it.Samples() <= affordable {
		c = s.explorer.Restart(s.solver, s.goal(), c)
	}
	s.unexplored = false
	return c
}

// LookRound searches round a solution of the exact sum that another solver found. It returns Improved after moving to a
// better point, and otherwise leaves point and multipliers as they were.
func (s *Search) LookRound() saa.Ending {
	it := s.it
	copy(s.origin, it.X)
	copy(s.prices, it.Multipliers)
	s.useExact()
	s.expected, it.Noise.Objective = 0, 0
	end := it.Start(true)
	if copy(it.Multipliers, s.prices); end == saa.Settled {
		it.Goal = s.goal()
		end = s.explorer.Look()
	}
	if end != saa.Improved {
		copy(it.X, s.origin)
	}
	return end
}

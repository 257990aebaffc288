// Package whole solves models in which some decisions are whole numbers. It picks how the tree of package branch is to
// bound them, grows the sample until it hides little, and has the continuous search finish the plan with those fixed.
package whole

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/branch"
	"github.com/sqgc/sqgc/runtime/internal/holdout"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sequential"
	"github.com/sqgc/sqgc/runtime/internal/structured"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// roughly is the relative gap of the relaxation, and of the first of several samples.
	roughly = 2e-3
	// The shares of the tolerance: for the tree on an exact sum and on a sample, and for the continuous decisions.
	exactShare, sampledShare, continuousShare = 0.8, 0.25, 0.3
	// standardErrors is the one-sided 95% limit of an error that the replicates measure.
	standardErrors = 2.5
	maxStages      = 40
	// guessingNodes bounds a tree whose bounds prove nothing, and that only looks for a good start.
	guessingNodes = 20_000
	// A tree may do workPerSample multiplications for each sample of the limit, and at least leastWork.
	workPerSample, leastWork = 256, 1 << 35
)

// Continuous is the search that takes all decisions as continuous, within the problem's present bounds and tolerance.
type Continuous interface {
	search.Searcher
	// Programme returns the solver of the model's structure, and Sampled the latest sample. Either may be nil.
	Programme() *structured.Solver
	Sampled() *sequential.Sampled
}

// method improves the plan on the present sample.
type method interface {
	// solve works to a relative gap and returns a lower bound, which is a local one for a local method.
	solve(relative float64, nodes int) (lower float64, _ saa.Ending)
	// gap is a 95% limit on the plan's true gap, given that on the sample. It may stop early at anything above enough.
	gap(onSample, enough float64) float64
}

// Searcher holds the plan that the methods improve.
type Searcher struct {
	*search.Problem
	model      search.Model
	clock      search.Clock
	continuous Continuous
	sample     *sequential.Sampled

	// plan is the best whole one, and value its objective on the sample. That is infinite if it is not feasible.
	plan  []float64
	value float64
	// centre is the relaxation's solution, and prices its multipliers. bound is its lower bound on an exact sum.
	centre, prices []float64
	bound          float64
	// low, high, started and tolerance are the problem's own, which the search changes for a while.
	low, high []float64
	started   []bool
	tolerance float64
	isWhole   []bool
	// mixed says that some decision is continuous, and convex that a tree's bounds hold.
	mixed, convex, statistical bool
	// strictness scales what a row may be violated by in a plan that is still to be finished.
	strictness float64
	// at and deviation are the latest evaluation, and one replicate's error in it.
	at, deviation *search.Point
	rowNoise      []float64

	tree branch.Tree
	lp   branch.Linear
	// nodes and work count those of earlier trees, and of solvers other than the simplex method.
	nodes int
	work  float64
	// shown says that the present tree is on the model's own variables and objective.
	shown bool
	halt  func() bool

	programme  programme
	outer      outer
	increments increments
	neighbours neighbours
	// first finds the plan, and last proves it. They differ where the model is not convex.
	first, last method
}

// New returns a search that must be loaded before use.
func New(p *search.Problem, m search.Model, clock search.Clock, continuous Continuous, plain bool) *Searcher {
	s := &Searcher{Problem: p, model: m, clock: clock, continuous: continuous, halt: clock.Halted}
	_, s.sample = sequential.NewProblem(p, m, clock, plain)
	linalg.Resize(len(p.Low), &s.plan, &s.centre, &s.low, &s.high)
	linalg.Resize(len(p.Low), &s.started, &s.isWhole)
	linalg.Resize(len(p.Rows), &s.prices, &s.rowNoise)
	for _, i := range p.Whole {
		s.isWhole[i] = true
	}
	s.programme.Searcher, s.outer.Searcher, s.increments.Searcher, s.neighbours.Searcher = s, s, s, s
	return s
}

// Load chooses the methods for the present data. It allocates only for a method or a size that it has not had.
func (s *Searcher) Load() {
	if s.at == nil || len(s.at.J) != len(s.Pattern.Column) {
		s.at, s.deviation = s.NewPoint(), s.NewPoint()
	}
	s.mixed, s.convex, s.statistical = false, s.Convex, false
	for i, low := range s.Low {
		s.mixed = s.mixed || !s.isWhole[i] && low < s.High[i]
	}
	for _, row := range s.Rows {
		s.convex, s.statistical = s.convex && row.Convex, s.statistical || row.Form == model.Statistical
	}
	structure, evaluates := s.continuous.Programme(), s.continuous.Sampled() != nil
	relaxes := s.Estimator == model.Pathwise
	s.convex = relaxes && (s.convex || structure != nil && structure.Convex())
	switch s.first = nil; {
	case !relaxes:
	case evaluates && s.convex && s.increments.fits():
		s.first = &s.increments
	case structure != nil && (!evaluates || s.programme.pays(structure)):
		s.first = &s.programme
	default:
		s.first = &s.outer
	}
	// Each is loaded once now, so that the tree's memory is large enough for any.
	if s.first == &s.increments {
		s.increments.load()
	}
	if s.first == &s.increments || s.first == &s.outer {
		s.outer.load()
	}
	if s.first == &s.programme {
		s.programme.load()
	}
	if s.last = s.first; !s.convex {
		s.last = &s.neighbours
		s.neighbours.load()
	}
}

// Search implements search.Searcher. The start only gives a first plan.
func (s *Searcher) Search(x, multipliers []float64, _ bool) search.Outcome {
	copy(s.low, s.Low)
	copy(s.high, s.High)
	copy(s.started, s.Started)
	copy(s.plan, x)
	s.round(s.plan)
	s.tolerance, s.value, s.bound, s.strictness = s.Tolerance, math.Inf(1), math.Inf(-1), 1
	s.nodes, s.work, s.lp.Work = 0, 0, 0
	s.clock.Branched(0, math.NaN())
	s.sample.First(s.last == &s.programme)
	if s.first != &s.programme && !s.unrelaxed() {
		if out := s.relax(x, multipliers); out.Ending != search.Stopped {
			return out
		}
	}
	out := s.stages(x, multipliers)
	if out.Evidence != search.None && (s.model.Facts().Combinatorial || slices.ContainsFunc(s.Rows, func(r search.Row) bool { return r.Combinatorial })) {
		out = search.Outcome{Note: search.ManyOptima}
	}
	if out.Ending == search.Stopped && !s.model.Final().Fresh {
		copy(x, s.plan)
		clear(multipliers)
	}
	return out
}

// relax solves the relaxation, for a centre and for what it proves. It leaves x where that has no solution.
func (s *Searcher) relax(x, multipliers []float64) search.Outcome {
	relative := roughly
	if s.first == &s.increments {
		relative = max(sampledShare*s.accuracy(), roughly/100)
	}
	out := s.search(x, multipliers, relative)
	if out.Ending == search.Undefined || out.Ending == search.Infeasible && !s.convex {
		out = search.Outcome{} // whole plans may yet be defined, or feasible
	}
	copy(s.centre, x)
	copy(s.prices, multipliers)
	if final := s.model.Final(); s.convex && out.Evidence >= search.Newton && s.model.Facts().Outcomes > 0 && final.Fresh {
		s.bound = s.sign()*final.Objective.Value - out.Gap
	}
	if other := s.continuous.Sampled(); other != nil {
		s.sample.Adopt(other)
	}
	return out
}

// search runs the continuous search to a tolerance of its own.
func (s *Searcher) search(x, multipliers []float64, tolerance float64) search.Outcome {
	s.Tolerance = tolerance
	out := s.continuous.Search(x, multipliers, false)
	s.Tolerance = s.tolerance
	return out
}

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
	} else if !s.convex {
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
	out := search.Outcome{Ending: search.Infeasible, Note: "no whole plan meets the constraints, though the relaxation with fractional values is feasible"}
	if i := s.runaway(); i >= 0 {
		copy(x, s.plan)
		return search.Outcome{Ending: search.Unbounded, Decision: i}
	}
	if s.first == &s.programme || end == saa.Diverged {
		if relaxed := s.relax(x, multipliers); relaxed.Ending != search.Stopped {
			return relaxed
		}
	}
	switch s.model.Final().Fresh = false; {
	case end == saa.Diverged:
		return search.Outcome{Note: "the search can make no more progress"}
	case s.unrelaxed():
		out.Note = "no whole plan was found that meets the constraints"
	case !s.convex:
		out.Note = "no whole plan was found that meets the constraints, though the relaxation with fractional values is feasible"
	}
	return out
}

// Node implements branch.Monitor.
func (s *Searcher) Node(t *branch.Tree) bool {
	s.nodes++
	plan, value, lower := s.plan, s.value, math.NaN()
	if s.shown {
		if t.Upper < value {
			plan, value = t.Best[:len(plan)], t.Upper
		}
		if s.convex {
			lower = max(t.Lower(), s.bound)
		}
	}
	return s.report(plan, value, lower)
}

// report ends an iteration, and reports whether there may be another.
func (s *Searcher) report(plan []float64, value, lower float64) bool {
	if math.IsInf(value, 1) {
		value = math.NaN()
	}
	if s.clock.Branched(s.nodes, lower); linalg.Finite(value - lower) {
		s.clock.Measured(max(value-lower, 0))
	}
	limit, _ := s.Budget()
	return s.Next(plan, value, 0) && s.work+s.lp.Work < max(workPerSample*float64(limit), leastWork)
}

// conclude runs the tree, takes its plan, and turns its end into that of a method.
func (s *Searcher) conclude() (lower float64, _ saa.Ending) {
	t := &s.tree
	s.shown = true
	status := t.Solve(s)
	if s.shown = false; t.Upper < s.value {
		copy(s.plan, t.Best)
		s.value = t.Upper
	}
	switch lower = max(t.Lower(), s.bound); {
	case status == branch.Unbounded:
		return lower, saa.Diverged
	case status == branch.Halted:
		return lower, saa.Halted
	case math.IsInf(lower, 1):
		return lower, saa.Infeasible
	case s.value-lower <= max(1e-11*s.terms(), 1.001*t.Wanted(s.value)):
		if s.value-lower <= 1e-11*s.terms() {
			lower = s.value // the rest is rounding
		}
		return lower, saa.Settled
	}
	return lower, saa.Stalled
}

// terms is the size of the linear objective's terms at the tree's best plan, with each whole variable at 1 at least.
func (s *Searcher) terms() float64 {
	sum := math.Abs(s.lp.Constant) + linalg.AbsDot(s.lp.Cost, s.tree.Best)
	for _, i := range s.Whole {
		sum += math.Abs(s.lp.Cost[i])
	}
	return sum
}

// unrelaxed reports whether the model may have no value at fractions, as a count of trials or an extern may not.
func (s *Searcher) unrelaxed() bool { return s.Estimator >= model.Differences }

func (s *Searcher) goal(relative float64, nodes int) branch.Goal {
	return branch.Goal{Relative: relative, Nodes: nodes, Enough: math.Inf(-1)}
}

// accuracy is the relative gap to work towards. A search that runs to a limit works down to rounding.
func (s *Searcher) accuracy() float64 { return max(s.tolerance, 1e-10) }

// sign turns the model's objective into one that is minimised.
func (s *Searcher) sign() float64 {
	if s.model.Facts().Maximize {
		return -1
	}
	return 1
}

func (s *Searcher) round(x []float64) {
	for _, i := range s.Whole {
		x[i] = max(s.low[i], min(math.Round(x[i]), s.high[i])) + 0
	}
}

// pin fixes the whole decisions as in x, until unpin.
func (s *Searcher) pin(x []float64) {
	for _, i := range s.Whole {
		s.Low[i], s.High[i] = x[i], x[i]
	}
}

func (s *Searcher) unpin() {
	for _, i := range s.Whole {
		s.Low[i], s.High[i] = s.low[i], s.high[i]
	}
}

// given reports whether the start has a value for every whole decision.
func (s *Searcher) given() bool {
	return !slices.ContainsFunc(s.Whole, func(i int32) bool { return !s.started[i] })
}

// Package whole solves models in which some decisions are whole numbers. It picks how the tree of package branch is to
// bound them, grows the sample until it hides little, and has the continuous search finish the plan with those fixed.
package whole

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/branch"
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
	// exhausted says that every plan was tried on the exact sum.
	exhausted bool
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
	s.tree.Arena, s.outer.pool.arena = p.Arena, p.Arena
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
	case structure != nil && structure.Linear() && s.programme.isPlain(structure):
		s.first = &s.programme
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
	s.nodes, s.work, s.lp.Work, s.exhausted = 0, 0, 0, false
	s.clock.Branched(0, math.NaN())
	s.sample.First(s.last == &s.programme)
	if s.first != &s.programme && !s.unrelaxed() {
		if out := s.relax(x, multipliers); out.Ending != search.Stopped {
			return s.confirm(out)
		}
	}
	out := s.stages(x, multipliers)
	if out.Evidence != search.None && !s.exhausted && s.combinatorial() {
		out = search.Outcome{Note: search.ManyOptima}
	}
	if out.Ending == search.Stopped && !s.model.Final().Fresh {
		copy(x, s.plan)
		clear(multipliers)
	}
	return out
}

// combinatorial reports whether the model chooses which outcomes may fail, so that a local optimum says little.
func (s *Searcher) combinatorial() bool {
	return s.model.Facts().Combinatorial || slices.ContainsFunc(s.Rows, func(r search.Row) bool { return r.Combinatorial })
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

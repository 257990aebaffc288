// Package benders minimises a convex model with recourse on a fixed sample. It is the L-shaped method (Van Slyke and
// Wets 1969), steadied by levels (Lemaréchal, Nemirovskii and Nesterov 1995), with accuracy on demand (de Oliveira and
// Sagastizábal 2014).
//
// Each step goes from the best point to the nearest one at which no cut is above a level. That point is first judged by
// each scenario's own cuts, and then by solving more and more of them, for as long as it may still be good. The lower
// bound is the optimum of a linear programme over all cuts, the master.
package benders

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// levelShare is how far from the best value towards the lower bound the level lies, at most, once the cuts have
	// proved wrong at a trial point. While they prove right it grows to boldestShare.
	levelShare, boldestShare = 0.5, 0.99
	// hopeShare is the part of that depth that a point must seem to gain for more scenarios to be solved.
	hopeShare = 0.5
	// firstLanes is how many scenarios of each block are solved first. The number doubles while there is hope.
	firstLanes = 8
	// Stepwise evaluation pays if the simplex method costs cutFactor times what cuts do, plus overhead draws for the
	// evaluations that solve nothing and for the steps that they may add.
	cutFactor, overhead = 16, 20000
	// vertexGap is the relative gap that an exact sum is taken to, while that is cheap. It leaves the plan on a vertex.
	vertexGap = 1e-10
	// cheapWork, in draws a point, is under a millisecond.
	cheapWork = 1 << 15
	maxRounds = 50
)

// Solver implements saa.Tester.
type Solver struct {
	*iterate.Iterate
	model    search.Model
	recourse search.Recourse
	bundle
	deviations
	master     master
	projection projection

	// lower bounds the sample's optimum, and depth is how far below the best value the next level is tried.
	lower, depth float64
	// left is the gap that the latest solve ended with.
	left float64
	// share is the most that the depth may be of the gap.
	share float64
	// trials counts the points tried on this sample.
	trials int
	// turn is the first lane to solve at the next point. stepwise says that cuts are much cheaper than the simplex method.
	turn     int
	stepwise bool
	// work is what the simplex method took at the latest point that was solved in full.
	work int
}

// Fits reports whether the method suits a problem on its present data.
func Fits(p *search.Problem) bool {
	convex := p.Convex && p.Estimator == model.Pathwise
	for _, row := range p.Rows {
		convex = convex && row.Convex && (!row.Equal || row.Form == model.Linear)
	}
	return convex
}

// New returns a solver, and makes it the iterate's. The last of the problem's rows must be that of feasibility.
func New(it *iterate.Iterate, m search.Model) *Solver {
	s := &Solver{Iterate: it, model: m, recourse: m.(search.Recourse)}
	s.allocateBundle()
	s.allocateDeviations(it.Arena, cap(s.cuts), len(it.Low), len(it.Rows))
	s.master.allocate(s)
	s.projection.allocate(s)
	it.Metric, it.Cuts = s, s
	return s
}

// Forget and Resample implement iterate.Learner.
func (s *Solver) Forget() {
	s.scaled, s.solved, s.turn, s.stepwise, s.master.radius, s.left, s.work = false, false, 0, true, 0, 0, 0
}
func (s *Solver) Resample() {}

// Entries and Recall carry the metric over, as for the other solvers. This one learns little that would be worth it.
func (s *Solver) Entries() []float64 { return s.Diagonal }
func (s *Solver) Recall([]float64)   {}

// Solve implements saa.Solver. It always gives a proof.
func (s *Solver) Solve(goal saa.Goal) saa.Certificate {
	s.Goal = goal
	defer s.recourse.Refine(search.AllLanes)
	for range maxRounds {
		if s.blocked(s.X) {
			if end := s.Restore(); end != saa.Settled {
				return saa.Ended(end)
			}
		}
		end := s.descend()
		if end == saa.Settled && s.Noise.Scenarios == 0 && !s.finished {
			end = s.finishOnVertex()
		}
		if s.recourse.Refine(search.AllLanes); end > saa.Stalled {
			return saa.Ended(end)
		}
		if _, restored := s.RestoreAtCost(); restored != saa.Settled {
			return s.Certify(restored, math.Inf(1), search.None)
		}
		if s.left = min(s.gap(), 2*s.Wanted()); s.gap() <= 1.5*s.Wanted() || end == saa.Stalled {
			return s.Certify(end, s.gap(), search.Dual)
		}
		linalg.Scale(2, s.Penalty) // feasibility cost more than the merit allowed
	}
	return s.Certify(saa.Stalled, s.gap(), search.Dual)
}

func (s *Solver) gap() float64 { return max(s.Merit(s.Here)-s.lower, 0) }

// magnitude is a positive size for the objective, even where that is zero.
func (s *Solver) magnitude() float64 { return cmp.Or(max(s.Magnitude(), s.depth), 1) }

func (s *Solver) iterations() int { return 1000 + 200*len(s.X) }

// descend lowers the objective until the master proves it close to its least value.
func (s *Solver) descend() saa.Ending {
	for range s.iterations() {
		s.NoticeZero(1e-2)
		top, wanted := s.Merit(s.Here), s.Wanted()
		switch {
		case s.gap() <= wanted*(1+1e-6):
			return saa.Settled
		case !s.Affordable():
			return saa.Halted
		case s.depth == 0:
			s.depth = s.firstDepth()
		}
		depth := max(min(s.depth, s.share*s.gap()), wanted)
		depth, bound, end := s.step(top, depth, wanted)
		if end != saa.Settled {
			return end
		}
		if depth == 0 {
			s.lower = max(s.lower, bound)
			s.master.prices(s, s.Multipliers)
			s.Reprice()
			continue
		}
		if s.addFeasibility(s.S) { // an earlier sample has ruled the point out
			continue
		}
		gain, end := s.probe(top, hopeShare*depth)
		if end == saa.Settled && gain > 0 {
			end = s.Accept()
		}
		if end != saa.Settled {
			return end
		}
		s.adapt(depth, gain)
	}
	return saa.Stalled
}

// adapt chooses the next level from what a step gained at some depth.
func (s *Solver) adapt(depth, gain float64) {
	if math.IsInf(gain, -1) { // a new feasibility cut says nothing of the level
		return
	}
	s.share = min(1-(1-s.share)/5, boldestShare)
	switch {
	case gain >= 0.99*depth:
		s.depth = 4 * depth
		return
	case gain >= depth/2:
		s.depth = 2 * depth
	case gain < -depth:
		s.depth = depth / 2
	}
	s.share = levelShare
}

// firstDepth guesses what there is to gain: much from a start, and little from the solution of a smaller sample.
func (s *Solver) firstDepth() float64 {
	if s.solved && s.Wanted() > 0 {
		return max(4*s.Wanted(), s.left)
	}
	s.solved = true
	change := 0.0
	for i, g := range s.Here.G {
		change += math.Abs(g) * min(s.Size[i], s.High[i]-s.Low[i])
	}
	if s.Here.F != 0 {
		change = min(change, math.Abs(s.Here.F))
	}
	return cmp.Or(change/8, s.Wanted(), 1)
}

// step is stepToLevel, or goes to the master's own solution while the cuts prove right and a point is cheap. The
// projection would then cost more than the points that it saves.
func (s *Solver) step(top, depth, least float64) (reached, bound float64, _ saa.Ending) {
	if s.share > levelShare && s.work < cheapWork && s.Noise.Scenarios == 0 {
		s.prepare()
		if bound, status := s.master.solve(s, math.Inf(1)); status == simplex.Optimal && top-bound > 2*least {
			s.Effort++
			s.master.step(s)
			s.share = levelShare
			return top - bound, 0, saa.Settled
		}
	}
	return s.stepToLevel(top, depth, least)
}

// stepToLevel sets the trial point to one where the cuts are about depth below top, and returns how far they
// are. If no point is even least below, or none is found at that depth, it returns 0 and the master's bound.
func (s *Solver) stepToLevel(top, depth, least float64) (reached, bound float64, _ saa.Ending) {
	s.Effort++
	s.prepare()
	status := s.projection.toLevel(s, top-depth)
	if status == project.Done {
		s.Place(1)
		return depth, 0, saa.Settled
	}
	if status == project.Empty && s.factor != 0 {
		return 0, top - depth + s.projection.margin(s), saa.Settled
	}
	if status == project.Empty {
		switch bound, status := s.master.solve(s, math.Inf(1)); {
		case status == simplex.Optimal && bound >= top-depth*(1+1e-6):
			return 0, bound, saa.Settled
		case status == simplex.Infeasible:
			return 0, 0, s.refuted()
		}
	}
	return s.stepInBox(top, depth, least)
}

// stepInBox is stepToLevel by the master alone, within a box round the centre (Linderoth and Wright 2003). It serves
// models that are too large for the projection, and where that fails.
func (s *Solver) stepInBox(top, depth, least float64) (reached, bound float64, _ saa.Ending) {
	m := &s.master
	if m.radius == 0 {
		m.radius = depth / float64(len(s.X))
	}
	for radius, tries := m.radius, 0; tries < 100; tries++ {
		value, status := m.solve(s, radius)
		switch {
		case status == simplex.Stopped:
			return 0, 0, saa.Halted
		case status == simplex.Infeasible && math.IsInf(radius, 1):
			return 0, 0, s.refuted()
		case status == simplex.Optimal && math.IsInf(radius, 1) && value >= top-max(depth, least)*(1+1e-6):
			return 0, value, saa.Settled
		case status == simplex.Optimal && !math.IsInf(radius, 1) && top-value > max(depth/4, least/2):
			if m.radius = radius; top-value > 2*depth {
				m.radius /= 2
			}
			m.step(s)
			return top - value, 0, saa.Settled
		case status == simplex.Stalled:
			return 0, 0, saa.Stalled
		case tries == 0:
			radius = math.Inf(1)
		default:
			m.radius *= 4
			radius = m.radius
		}
	}
	return 0, 0, saa.Stalled
}

// refuted deals with a master that has no solution. If the centre meets all rows, that is only rounding.
func (s *Solver) refuted() saa.Ending {
	if s.Feasible() {
		return saa.Stalled
	}
	s.master.blame(s, s.Multipliers)
	return saa.Infeasible
}

// probe evaluates the trial point and adds its cuts. It returns what the point gains on top or at most 0 if it
// was dropped on the way because it could not gain hope.
func (s *Solver) probe(top, hope float64) (gain float64, _ saa.Ending) {
	s.trials++
	lanes, effort, exact := 0, search.Effort{}, false
	if !s.stepwise {
		lanes = 64
	}
	for shortenings := 0; !exact; lanes = min(max(2*lanes, firstLanes), 64) {
		s.recourse.Refine(bits.RotateLeft64(1<<lanes-1, s.turn))
		if !s.Derive(s.Candidate, s.Trial) {
			if shortenings++; shortenings > 40 || !s.Affordable() {
				return 0, s.undefined()
			}
			s.Place(math.Ldexp(1, -2*shortenings))
			continue
		}
		latest := s.recourse.Effort()
		effort, exact = search.Effort{Work: effort.Work + latest.Work, CutWork: effort.CutWork + latest.CutWork}, !latest.Inexact
		gain = s.gain(top)
		if gain < hope && !exact {
			gain = min(gain, 0)
			break
		}
	}
	s.turn += lanes
	if exact {
		s.stepwise, s.work = effort.Work > cutFactor*effort.CutWork+overhead, effort.Work
	}
	s.Current = false
	s.Add(s.Trial, s.S)
	return gain, saa.Settled
}

// gain is what the trial point, which was evaluated last, gains on top in the present test.
func (s *Solver) gain(top float64) float64 {
	if s.blocked(s.Candidate) {
		return math.Inf(-1)
	}
	if s.factor == 0 {
		return top - s.Trial.F - s.penalties(s.Trial, top-s.Trial.F)
	}
	at := s.reweighed()
	return top - at.F - s.penalties(at, top-at.F)
}

func (s *Solver) undefined() saa.Ending {
	if s.Affordable() {
		return saa.Stalled
	}
	return saa.Halted
}

// penalties adds up those of the rows that the trial point violates. A row that has none yet gets one that cancels the gain.
func (s *Solver) penalties(at *search.Point, gain float64) (sum float64) {
	for row := range len(s.Rows) - 1 {
		if violation := s.Violation(at, row); violation > 0 && s.Rows[row].Form != model.Linear {
			if s.Penalty[row] == 0 && sum < gain {
				s.Penalty[row] = 2 * (gain - sum) / violation
			}
			sum += s.Penalty[row] * violation
		}
	}
	return sum
}

// finishOnVertex tries the master's own solutions. A piecewise linear function is least at one of them, and close to
// it they soon find it. It gives up after a fraction of the work so far.
func (s *Solver) finishOnVertex() saa.Ending {
	s.finished = true
	left := s.trials / 8
	if s.work < cheapWork {
		left = 6 + s.trials/4
	}
	for ; left > 0 && s.Affordable(); left-- {
		s.prepare()
		bound, status := s.master.solve(s, math.Inf(1))
		if status != simplex.Optimal {
			break
		}
		s.lower = max(s.lower, bound)
		s.master.prices(s, s.Multipliers)
		top, rounding := s.Merit(s.Here), vertexGap*s.Magnitude()
		if s.master.step(s); s.onVertex && top-bound <= rounding {
			break
		}
		gain, end := s.probe(top+rounding, 0)
		if end == saa.Settled && gain > 0 {
			end = s.Accept()
			s.onVertex = true
		}
		if end > saa.Stalled {
			break
		}
	}
	return saa.Settled
}

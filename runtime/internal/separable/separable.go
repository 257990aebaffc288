// Package separable minimises a sum of terms that each read one decision, under linear rows.
//
// Given the rows' prices the decisions are independent (Everett 1963). So one evaluation probes them all, and the gap is
// that of Lagrangian duality: a convex term can gain no more than its slope times the distance to where the slope has
// turned. That holds at kinks too.
package separable

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/internal/team"
)

const (
	// distrust multiplies what the metric predicts to be left. It is low, since probes replace the prediction.
	distrust = 3
	// maxProbes bounds the evaluations of one bound, each of which goes up to farther times as far as the last.
	maxProbes, farther = 24, 6
	maxDescents        = 12
	// far is the gap, in targets, beyond which the descent and not the sample is to blame.
	far = 10
)

// Solver implements saa.Solver. Its certificates allow for the gradient's error.
type Solver struct {
	sqp.Descent
	metric *metric
	probed []progress
	// stretch is how many Newton steps the first probes go.
	stretch float64
}

// These are a solver's loops over the decisions.
type (
	opening Solver
	aiming  Solver
	reading Solver
)

// progress is how far a decision was probed downhill without a clear turn.
type progress struct {
	distance float64
	// gain bounds what it gains up to there, and steepest its slope from there on.
	gain, steepest float64
}

// New returns a solver, and makes it the iterate's.
func New(it *iterate.Iterate) *Solver {
	m := newMetric(it)
	s := &Solver{Descent: sqp.Descent{Iterate: it, Model: m, Coordinatewise: true}, metric: m, probed: arena.Dense[progress](it.Arena, len(it.Low))}
	it.Metric = s
	return s
}

// Resample implements iterate.Learner.
func (s *Solver) Resample() {
	if s.metric.dropKnots(); s.Noise.Scenarios == 0 {
		s.metric.stiffen()
	}
}

// Solve implements saa.Solver.
func (s *Solver) Solve(goal saa.Goal) saa.Certificate {
	if s.Goal = goal; !goal.Prove {
		end := s.Descend(1.0/distrust, s.Patience())
		return s.Certify(end, distrust*s.Predicted, search.None)
	}
	for round := 0; s.Linearise(); round++ {
		// The bound covers the gradient's error too, so it may use the whole tolerance.
		target := max(0.9*s.Accuracy()*s.Magnitude(), 4*s.Noise.Floor)
		gap, end := s.enclose(target)
		sampled := s.Noise.Scenarios > 0
		if end > saa.Stalled || gap <= target || round == maxDescents || sampled && gap <= far*target {
			return s.Certify(end, s.Widened(gap), search.Dual)
		}
		epoch := s.Epoch
		end = s.Descend(0.1/float64(1+round*round), s.Patience())
		switch moved := s.Epoch != epoch; {
		case end > saa.Stalled, sampled && moved: // the gradient's error is not known at the new centre
			return s.Certify(end, gap, search.None)
		case !moved && (sampled || round > 1 && !s.NoticeZero(1)):
			return s.Certify(saa.Stalled, s.Widened(gap), search.Dual)
		}
	}
	return s.Certify(saa.Stalled, math.Inf(1), search.None)
}

// enclose probes each decision downhill until its slope has turned by more than its error. It returns the bound, which
// is infinite while any has not.
func (s *Solver) enclose(target float64) (gap float64, end saa.Ending) {
	slack, n := linalg.AbsDot(s.Multipliers, s.Here.C), len(s.X)
	s.Reduce(s.Step)
	expected := s.Team.Sum((*opening)(s), n)[0]
	// The first probes go as many Newton steps as half of the target can pay for, so that few fall short.
	s.stretch = max(2, min(target/2/expected, 16))
	for round := 0; ; round++ {
		sums := s.Team.Sum((*aiming)(s), n)
		if gap = sums[0] + slack; settled(gap, sums[1], target) || round == maxProbes {
			return gap, saa.Settled
		}
		if !s.Affordable() {
			return gap, saa.Halted
		}
		if s.Place(1); !s.Try() {
			if s.KeepOffBounds() {
				s.Pose(s.Here)
				continue
			}
			return gap, saa.Stalled
		}
		s.Current = false
		s.Team.Sum((*reading)(s), n)
	}
}

// settled reports whether more probes cannot matter, given the bound so far and the part of it that has been found to gain.
func settled(gap, least, target float64) bool {
	return gap <= target || least > target && (gap < 2*least || least > 100*target)
}

// Over starts each decision's probes from its slope in Step, and sums what the metric expects to gain.
func (s *opening) Over(from, to int) team.Sums {
	m, wrong, expected := s.metric, s.Noise.Gradient, 0.0
	for i := from; i < to; i++ {
		steepest := math.Abs(s.Step[i]) + wrong[i]
		if s.probed[i] = (progress{steepest: steepest}); m.free[i] {
			expected += steepest * steepest / m.h[i]
		}
	}
	return team.Sums{expected}
}

// Over sets the next probes. It sums the bound so far, and the part of it that has been found to gain.
func (s *aiming) Over(from, to int) team.Sums {
	m, fineness, wrong, stretch := s.metric, s.metric.fineness(), s.Noise.Gradient, s.stretch
	most, least := 0.0, 0.0
	for i := from; i < to; i++ {
		x := s.X[i]
		p, g, room, direction := s.probed[i], s.Here.G[i], -s.Steps.Low[i], -1.0
		if g+m.price[i] < 0 {
			room, direction = s.Steps.High[i], 1
		}
		if s.Step[i] = 0; p.steepest == 0 || room == 0 {
			continue
		}
		reach := min(room, m.bracket(i, x, g, wrong[i]))
		width := min((stretch*p.steepest+m.swing[i]*fineness/2)/m.h[i], reach/4)
		if width = max(width, min(4*linalg.Epsilon*math.Abs(x), reach)); p.distance > 0 {
			width = min(farther*p.distance, math.Sqrt(p.distance*reach))
		}
		s.Step[i] = direction * width
		most, least = most+p.gain+p.steepest*max(reach-p.distance, 0), least+p.gain
	}
	return team.Sums{most, least}
}

// Over takes in what the probes found.
func (s *reading) Over(from, to int) team.Sums {
	m, wrong := s.metric, s.Noise.Gradient
	for i := from; i < to; i++ {
		move := s.S[i]
		p, far := &s.probed[i], knot{s.Candidate[i], s.Trial.G[i]}
		switch steepest := wrong[i] - math.Copysign(1, move)*(far.slope+m.price[i]); {
		case move == 0:
		case steepest <= 0:
			m.note(i, knot{s.X[i], s.Here.G[i]}, far, false)
		default:
			*p = progress{math.Abs(move), p.gain + p.steepest*(math.Abs(move)-p.distance), steepest}
			if steepest > 2*wrong[i] {
				m.h[i] = min(m.h[i], 2*steepest/p.distance) // the metric was too stiff
			}
		}
	}
	return team.Sums{}
}

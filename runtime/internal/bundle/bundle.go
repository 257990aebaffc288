// Package bundle minimises a function on a fixed sample by the level method (Lemaréchal, Nemirovskii and Nesterov 1995),
// after a quasi-Newton descent has done what it can. It suits kinks, and smooth functions of a few dozen decisions.
//
// The method asks whether any point can lie a given depth below the centre. It projects the centre on the set where every
// cut is that low. If the set is empty, a convex function has no such point, whatever the metric believes. Otherwise the
// projection is evaluated, and either is better or yields a cut that removes it.
package bundle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// tableEntries bounds the dense table of rows and cuts, and so the memory.
	tableEntries = 1 << 23
	maxRounds    = 200
)

// Solver implements saa.Tester.
type Solver struct {
	sqp.Descent
	cuts    *cuts
	working *workingSet // the cuts' norm, where the metric is not dense
	part    part
	proof   saa.Certificate
	// proved is the epoch of the proof, and probes counts its evaluations.
	proved, probes int
	measured       measurement
}

// room returns how many cuts the table holds: three for each decision, if there is the memory.
func room(it *iterate.Iterate) int {
	n, nonlinear := len(it.Low), 0
	for _, row := range it.Rows {
		if row.Form != model.Linear {
			nonlinear++
		}
	}
	return min(3*n+24+4*min(nonlinear, n+8), tableEntries/2/n, tableEntries/n-len(it.Rows))
}

// Fits reports whether the table can hold a problem's rows and enough cuts to be of use.
func Fits(it *iterate.Iterate) bool { return room(it) >= min(3*len(it.Low), 200) }

// New returns a solver with a dense metric or a limited one, and makes it the iterate's. The problem must fit.
func New(it *iterate.Iterate, dense bool) (*Solver, error) {
	s, table := &Solver{Descent: sqp.Descent{Iterate: it}}, sqp.NewTable(it, room(it))
	if dense {
		metric := sqp.NewDense(table)
		s.Model, s.cuts = metric, newCuts(it, table, metric)
	} else {
		metric, err := sqp.NewLimited(it)
		if err != nil {
			return nil, err
		}
		// What is learned across kinks is no guide, so the norm is that of the scales.
		s.working = newWorkingSet(it.Diagonal, len(table.All.B), room(it)/2+len(it.Rows))
		s.Model, s.cuts = metric, newCuts(it, table, s.working)
	}
	it.Metric, it.Cuts, s.part = s, s.cuts, s.newPart(room(it))
	return s, nil
}

// Forget implements iterate.Learner.
func (s *Solver) Forget() {
	s.measured = measurement{}
	if s.Descent.Forget(); s.working != nil {
		s.working.reset()
	}
}

// Solve implements saa.Solver. At kinks it always gives a proof, since nothing else tells when to stop.
func (s *Solver) Solve(goal saa.Goal) saa.Certificate {
	if s.Goal = goal; s.proved == s.Epoch && s.proof.Evidence != search.None && s.proof.Gap() <= s.Wanted()*(1+1e-3) {
		return s.proof
	}
	if k := s.firstDivisor(); k > 1 && !s.measured.serves(s.Parts.Divide(1)) {
		s.measure(k)
	}
	end, iterations := saa.Settled, s.Patience()
	if !s.Smooth {
		iterations = 12 + 2*min(len(s.X), 64)
	}
	if s.Smooth || s.proved != s.Epoch {
		end = s.Descend(1.0/sqp.Distrust, iterations)
	}
	if end > saa.Stalled || s.Smooth && !goal.Prove {
		return s.Certify(end, sqp.Distrust*s.Predicted, search.None)
	}
	// Without the descent's nearest cuts, every free direction is probed at the scale of the gap and updates the metric.
	if s.Smooth && s.WhollyConvex {
		s.cuts.dropNear(s.Here.F - s.Wanted()/8)
		s.CutHere()
	}
	s.probes, s.part.divisor = 0, s.firstDivisor()
	if s.proof = s.prove(); s.proof.Ending == saa.Stalled && s.NoticeZero(1) {
		s.proof = s.prove()
	}
	s.proved = s.Epoch
	return s.proof
}

// prove runs the level method until it bounds the gap at a feasible centre.
func (s *Solver) prove() saa.Certificate {
	for range maxRounds {
		gap, end := s.lower()
		if s.part.divisor > 1 && (end == saa.Improved || end == saa.Stalled) {
			if end = s.approach(); end <= saa.Stalled {
				continue
			}
		}
		if end == saa.Improved {
			if end = s.Descend(1.0/sqp.Distrust, 400); end <= saa.Stalled {
				continue
			}
		}
		if end > saa.Stalled {
			return saa.Ended(end)
		}
		rise, restored := s.RestoreAtCost()
		if restored != saa.Settled {
			return s.Certify(restored, math.Inf(1), search.None)
		}
		if rise <= s.Wanted()/2 || end == saa.Stalled {
			return s.Certify(end, gap+rise, search.Dual)
		}
		for row := range s.Penalty {
			s.Penalty[row] *= 2 // feasibility cost more than the merit allowed
		}
	}
	return s.Certify(saa.Stalled, math.Inf(1), search.None)
}

// approach descends as close to the optimum as the part's cuts need. If it is there already, the part must be larger.
func (s *Solver) approach() saa.Ending {
	epoch := s.Epoch
	end := s.Descend(1/(closeness*float64(s.part.divisor)), 400)
	if s.Epoch == epoch {
		if s.part.divisor /= leastDivisor; s.part.divisor < leastDivisor {
			s.part.divisor, s.probes = 1, 0
		}
	}
	return end
}

// Linearise implements saa.Solver. At kinks the multipliers stay those that the cuts proved, and the gradient is the one
// that they balance.
func (s *Solver) Linearise() bool {
	if s.Smooth {
		return s.Descent.Linearise()
	}
	s.balance()
	s.Pose(s.Here)
	_, status := s.Model.Solve(s.Y, s.Step, s.Prices)
	return status == project.Done
}

// balance sets Y to the gradient that the multipliers and the bounds balance at the centre.
func (s *Solver) balance() {
	clear(s.Y)
	s.AddRows(s.Y, s.Here.J, s.Multipliers, -1)
	for i, x := range s.X {
		if x == s.Low[i] || x == s.High[i] {
			s.Y[i] = s.Here.G[i]
		}
	}
}

package sqp

import (
	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/local"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// Distrust multiplies what a learned metric predicts to be left.
	Distrust = 10
	// blocked is the prediction, in gaps wanted, at which a stall is blamed on a jump.
	blocked = 30
)

// Solver is a descent whose result is checked by Newton's method. It implements saa.Tester.
type Solver struct {
	Descent
	curvature curvature
	// h is the preconditioner, and unexplored the share of it that the latest probe found where the model had nothing.
	h          []float64
	unexplored float64
	// softest is the least such share in this proof.
	softest float64
	// bent counts the probes that found curvature while the gap wanted was about shapeScale, and broken those of them that
	// met a kink.
	bent, broken int
	shapeScale   float64

	proof  saa.Certificate
	proved int // the epoch of the proof
	// promise is the model's gain in the proof. byValues says that the proof rests on no gradient.
	promise  float64
	byValues bool
}

// New returns a solver with a dense metric or a limited one, and makes it the iterate's.
func New(it *iterate.Iterate, dense bool) (*Solver, error) {
	s := &Solver{Descent: Descent{Iterate: it}}
	if dense {
		s.Model, s.h = NewDense(NewTable(it, 0)), make([]float64, len(it.Low))
	} else {
		m, err := NewLimited(it)
		if err != nil {
			return nil, err
		}
		s.Model, s.h = m, m.h
	}
	it.Metric = s
	return s, s.curvature.allocate(it)
}

// Forget implements iterate.Learner.
func (s *Solver) Forget() {
	s.Descent.Forget()
	s.shapeScale = 0
}

// Solve implements saa.Solver.
func (s *Solver) Solve(goal saa.Goal) saa.Certificate {
	if s.Goal = goal; s.proved == s.Epoch && s.proof.Evidence != search.None && s.proof.Gap() <= s.Wanted() {
		return s.proof
	}
	end := s.Descend(1.0/Distrust, s.Patience())
	if end == saa.Stalled && s.NoticeZero(1) {
		end = s.Descend(1.0/Distrust, s.Patience())
	}
	gap := Distrust * s.Predicted
	switch s.byValues = false; {
	case end == saa.Stalled && s.Estimator >= model.Differences && gap > blocked*s.Wanted() && s.Feasible():
		s.proof = s.compass()
	case end <= saa.Stalled && goal.Prove && (s.Smooth || s.Inexact()):
		s.proof = s.prove()
	default:
		return s.Certify(end, gap, search.None)
	}
	s.proved = s.Epoch
	return s.proof
}

func (s *Solver) compass() saa.Certificate {
	s.byValues = true
	return local.Compass(s.Iterate)
}

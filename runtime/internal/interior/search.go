package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// sufficient is the share of the slope's promise that a step must keep (Armijo).
	sufficient = 1e-4
	// shortest is the share of a step at which the line search gives up.
	shortest = 1e-12
	// offCentre bounds how far a pair's product may stray from the barrier, either way.
	offCentre = 1e8
)

// leastBarrier is the complementarity below which the barrier must not fall yet. With curved functions the residuals
// do not shrink along with it, and an iterate that nears the boundary before they have is trapped there.
// It reads the predictor's step.
func (s *Solver) leastBarrier() float64 {
	residual := linalg.AbsDot(s.lambda, s.primal) + math.Abs(linalg.Dot(s.dual, s.step))
	least := min(residual/30, s.complementarity/2)
	if s.taken < 0.5 || s.convexity > 0 {
		least = max(least, s.complementarity*(1-max(s.taken, 0.3)/2))
	}
	return least
}

// search shortens the step until it lowers the barrier function plus a penalty on the rows' residuals.
func (s *Solver) search(mu, primal, dual float64, corrected bool) (length float64, moved bool) {
	p := s.p
	slope := s.slope(mu)
	if corrected && !(slope < 0) {
		primal, dual = s.aim(mu, 0)
		slope = s.slope(mu)
	}
	before := s.weight*p.F + linalg.AbsDot(s.penalty, s.primal)
	noise := 10 * linalg.Epsilon * s.magnitude()
	for length = primal; length > shortest*primal && !s.monitor.Halted(); length /= 2 {
		if s.place(length); !p.Evaluate(s.trial) {
			continue
		}
		rise := s.merit(mu, length) - before
		if corrected && length == primal && rise > noise {
			return s.retry(mu)
		}
		if rise > sufficient*length*min(slope, 0)+noise {
			continue
		}
		s.taken = length / primal
		s.move(length, dual, length)
		for row, i := range s.inequalities {
			k := len(s.bounds) + row
			s.gap[k] = absorb(s.gap[k], p.C[i])
		}
		for k, gap := range s.gap {
			s.mult[k] = max(mu/gap/offCentre, min(s.mult[k], offCentre*max(mu, s.complementarity/float64(len(s.gap)))/gap))
		}
		return length, true
	}
	p.Evaluate(s.z)
	return 0, false
}

// retry searches along the step without its second-order term, which is sure to go downhill.
func (s *Solver) retry(mu float64) (length float64, moved bool) {
	s.p.Evaluate(s.z)
	primal, dual := s.aim(mu, 0)
	return s.search(mu, primal, dual, false)
}

// absorb lets a slack take up what a curved row's value strayed by, unless that would nearly close it.
func absorb(slack, c float64) float64 {
	if -c > slack/2 {
		return -c
	}
	return slack
}

// slope sets the penalties above the new multipliers, which makes the step one of descent, and returns the merit's slope.
func (s *Solver) slope(mu float64) float64 {
	for i, lambda := range s.lambda {
		s.penalty[i] = 1.5*math.Abs(lambda+s.step[s.n+i]) + 1e-6*s.unit/s.rowSize[i]
	}
	slope := s.weight*linalg.Dot(s.p.G, s.step) - linalg.AbsDot(s.penalty, s.primal) + mu*s.drift()
	for k, gap := range s.gap {
		slope -= mu * s.dGap[k] / gap
	}
	return slope
}

// drift is the slope of the damping along the step, for a barrier of 1.
func (s *Solver) drift() float64 {
	linalg.Div(s.spare, s.lean, s.size)
	return linalg.Dot(s.spare[:s.n], s.step) / damping
}

// merit is taken at the evaluated trial point, with the barrier counted from the iterate's.
func (s *Solver) merit(mu, length float64) float64 {
	p := s.p
	merit := s.weight*p.F + mu*length*s.drift()
	// A running product saves a logarithm for each pair.
	barrier, product := 0.0, 1.0
	take := func(ratio float64) {
		if product *= ratio; !(product > 1e-100 && product < 1e100) {
			barrier, product = barrier+math.Log(product), 1
		}
	}
	for k := range s.bounds {
		take(1 + length*s.dGap[k]/s.gap[k])
	}
	k := len(s.bounds)
	for i, c := range p.C {
		if !p.Equal[i] {
			slack := absorb(s.gap[k]+length*s.dGap[k], c)
			take(slack / s.gap[k])
			c += slack
			k++
		}
		merit += s.penalty[i] * math.Abs(c)
	}
	return merit - mu*(barrier+math.Log(product))
}

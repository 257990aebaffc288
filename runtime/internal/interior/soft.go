package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// inverseIterations leave of a stiff direction no more than rounding.
	inverseIterations = 3
	// slopeRounding is the share of its terms below which a slope counts as none.
	slopeRounding = 16 * linalg.Epsilon
	// farOut is how many times its variables' own curvatures may exceed what they come to together.
	farOut = 1e9
)

// softGain is what a step may gain along the directions that are softer than the regularisation, as those of nearly
// dependent columns are. The Newton step leaves their slope alone, and they may lead any number of sizes away. Inverse
// iteration finds the one that the dual residual points along. The gain is infinite if it has a slope and no curvature
// that rounding leaves to be seen. It also reports whether there is such a direction at all.
func (s *Solver) softGain() (gain float64, soft bool) {
	p, v := s.p, s.rhs
	if len(p.Hessian.Value)+len(p.Weights) == 0 {
		return 0, false
	}
	// Refinement has undone the shift in all other directions, and here a solve's error is the shift's doing.
	s.kkt.Multiply(v, s.step)
	for j, r := range s.dual {
		v[j] += r
	}
	for k := range inverseIterations {
		for j := range s.n {
			if k > 0 {
				v[j] *= s.kkt.Shift[j]
			}
			if s.fixed(j) {
				v[j] = 0
			}
		}
		clear(v[s.n:])
		s.kkt.Solve(v, v)
	}
	curvature, regularised := s.curvatureAlong(v), 0.0
	for j, shift := range s.kkt.Shift[:s.n] {
		regularised += shift * v[j] * v[j]
	}
	slope := math.Abs(linalg.Dot(s.dual, v[:s.n]))
	if curvature >= regularised {
		return 0, false
	}
	diagonal, apart := s.hessianDiagonal(), 0.0
	for j, h := range diagonal {
		apart += h * s.z[j] * s.z[j]
	}
	// A point that lies far out along soft directions got there by their slopes, and softer ones may hide behind them.
	if apart > farOut*(s.hessianAlong(s.z)+math.Abs(p.F)+s.unit/s.inflation) {
		return math.Inf(1), true
	}
	if slope <= slopeRounding*s.slopeTerms(v, diagonal) {
		return 0, true
	}
	return slope * slope / (2 * curvature), true
}

// hessianAlong is the least curvature that rounding allows along the variables of a direction.
func (s *Solver) hessianAlong(v []float64) float64 {
	p, sum, terms := s.p, 0.0, 0.0
	for e, value := range p.Hessian.Value {
		i, j := p.Hessian.Row[e], p.Hessian.Column[e]
		term := value * v[i] * v[j]
		if i != j {
			term *= 2
		}
		sum, terms = sum+term, terms+math.Abs(term)
	}
	sum = max(sum-4*linalg.Epsilon*terms, min(sum, 0))
	for k, weight := range p.Weights {
		sum += weight * linalg.Square(p.Gradients.Times(s.m+k, v))
	}
	return max(sum, 0)
}

// curvatureAlong adds the barrier's to that.
func (s *Solver) curvatureAlong(v []float64) float64 {
	p, sum := s.p, s.hessianAlong(v)
	for k, b := range s.bounds {
		sum += s.mult[k] / s.gap[k] * linalg.Square(v[b.variable])
	}
	for k, i := range s.inequalities {
		sum += s.mult[len(s.bounds)+k] / s.gap[len(s.bounds)+k] * linalg.Square(p.Gradients.Times(int(i), v))
	}
	return sum
}

// hessianDiagonal returns its sizes, in scratch space.
func (s *Solver) hessianDiagonal() []float64 {
	p, diagonal := s.p, s.weights[:s.n]
	clear(diagonal)
	for e, value := range p.Hessian.Value {
		if j := p.Hessian.Row[e]; j == p.Hessian.Column[e] {
			diagonal[j] += math.Abs(value)
		}
	}
	for k, weight := range p.Weights {
		columns, values := p.Gradients.Row(s.m + k)
		for e, j := range columns {
			diagonal[j] += math.Abs(weight) * values[e] * values[e]
		}
	}
	return diagonal
}

// slopeTerms is the size of what adds up to the Lagrangian's slope along a direction. By Cauchy's inequality the terms of
// a gradient of squares are at most the root of the objective times the curvature.
func (s *Solver) slopeTerms(v, diagonal []float64) float64 {
	p, sum := s.p, 0.0
	for j, h := range diagonal {
		sum += math.Abs(v[j]) * (math.Abs(p.G[j]) + math.Sqrt(2*math.Abs(p.F)*h) + h*math.Abs(s.step[j]))
	}
	for i, lambda := range s.lambda {
		// What the shift lets a row be passed by is no slope either.
		sum += math.Abs(lambda) * (p.Gradients.AbsTimes(i, v) + math.Abs(p.Gradients.Times(i, v))/slopeRounding)
	}
	return sum
}

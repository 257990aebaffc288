package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// cancelled is the share of its terms below which a sum along a ray counts as zero.
	cancelled = 1e-9
	// horizon is the number of sizes beyond which a variable of a nonlinear programme has run away, if it does so twice.
	horizon = 1e12
)

// provesInfeasible reports whether the multipliers have grown into a Farkas certificate: a combination of the rows
// that no point within the bounds meets. A convex row lies above its tangent, so the tangents are enough.
// Small multipliers are what is left of the start, so the proof is first tried without them.
func (s *Solver) provesInfeasible() bool {
	heaviest := linalg.LargestProduct(s.lambda, s.rowSize)
	if !s.p.Convex || linalg.Dot(s.lambda, s.p.C) <= 0 && len(s.bounds) == 0 || heaviest < 1e3*s.unit*s.weight {
		return false
	}
	// The bounds' share of the proof is in their multipliers, which tells cheaply whether there can be one.
	margin := linalg.Dot(s.lambda, s.p.C) - linalg.Dot(s.gap[:len(s.bounds)], s.mult)
	if margin <= 0 {
		return false
	}
	for _, floor := range [...]float64{1e-1, 1e-3, 1e-6, 0} {
		for i, lambda := range s.lambda {
			if s.Multipliers[i] = 0; math.Abs(lambda)*s.rowSize[i] > floor*heaviest {
				s.Multipliers[i] = lambda / heaviest
			}
		}
		if s.separates(s.Multipliers) {
			copy(s.Z, s.z)
			return true
		}
	}
	return false
}

func (s *Solver) separates(ray []float64) bool {
	p, slope, terms := s.p, s.rhs[:s.n], s.weights[:s.n]
	clear(slope)
	clear(terms)
	for i, weight := range ray {
		columns, values := p.Gradients.Row(i)
		for e := 0; weight != 0 && e < len(columns); e++ {
			slope[columns[e]] += weight * values[e]
			terms[columns[e]] += math.Abs(weight * values[e])
		}
	}
	margin := linalg.Dot(ray, p.C) - feasibility*linalg.AbsDot(terms, s.z) - 1e-12
	for j, g := range slope {
		end := p.Low[j]
		if g < 0 {
			end = p.High[j]
		}
		if math.Abs(g) > cancelled*terms[j] {
			// No point within this many sizes is as good as none.
			margin -= math.Abs(g) * min(math.Abs(end-s.z[j]), s.extent(j)/cancelled)
		}
	}
	return margin > 0
}

// provesUnbounded reports whether the last step lies along a ray on which the objective falls and no row or bound is
// ever met. A nonlinear programme has no such proof, and must have gone very far.
func (s *Solver) provesUnbounded() bool {
	p, ray := s.p, s.rhs[:s.n]
	if !p.Quadratic {
		return s.ranAway()
	}
	longest := s.inSizes(s.step)
	if longest < 1e3 {
		return false
	}
	for j, size := range s.size {
		ray[j] = s.step[j]
		if math.Abs(ray[j]) < 1e-7*longest*size || ray[j] > 0 && linalg.Finite(p.High[j]) || ray[j] < 0 && linalg.Finite(p.Low[j]) {
			ray[j] = 0
		}
	}
	gain := -linalg.Dot(p.G, ray)
	if !(gain > 10*cancelled*linalg.AbsDot(p.G, ray) && gain > cancelled*longest*s.unit/s.inflation) {
		return false
	}
	for i, equal := range p.Equal {
		if change := p.Gradients.Times(i, ray); change > 0 || equal {
			// What a row is passed by, however little, must not pay for the gain.
			if gain -= 100 * math.Abs(s.lambda[i]*change); gain <= 0 || math.Abs(change) > cancelled*p.Gradients.AbsTimes(i, ray) {
				return false
			}
		}
	}
	curvature, terms := 0.0, 0.0
	for e, value := range p.Hessian.Value {
		i, j := p.Hessian.Row[e], p.Hessian.Column[e]
		term := value * ray[i] * ray[j]
		if i != j {
			term *= 2
		}
		curvature, terms = curvature+term, terms+math.Abs(term)
	}
	flat := 0.0
	for k, weight := range p.Weights {
		curvature += weight * linalg.Square(p.Gradients.Times(s.m+k, ray))
		flat += math.Abs(weight) * linalg.Square(1e-3*cancelled*p.Gradients.AbsTimes(s.m+k, ray))
	}
	// Squares fall by no more than the root of their value times their curvature, however small that is.
	return curvature <= 2*linalg.Epsilon*terms+flat && !(gain*gain <= 100*max(p.F, 0)*(curvature+linalg.Epsilon*terms))
}

// ranAway reports whether a nonlinear programme has gone very far downhill. The first time it only takes larger sizes.
func (s *Solver) ranAway() bool {
	p := s.p
	if s.furthest() <= horizon {
		return false
	}
	if s.outgrown {
		return linalg.Dot(p.G, s.z) < -1e3*cancelled*linalg.AbsDot(p.G, s.z) && s.feasible()
	}
	for j := range s.size {
		s.size[j] = s.extent(j)
	}
	s.outgrown = true
	return false
}

package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// The regularisation that makes the factorisation stable, in the scaled programme. Refinement undoes its effect.
	leastShift, firstShift, mostShift = 1e-13, 1e-9, 1e-2
	// rigid on the diagonal takes a variable or a row out of the system.
	rigid = 1e128
	// damping pulls a variable towards its only bound, as strongly as the barrier pushes it away at this many sizes.
	// Otherwise one that costs nothing would drift off for ever.
	damping = 100
)

// newton is the state of the Newton system and of its solution.
type newton struct {
	rhs, step, weights []float64
	// target is the product that the step aims at for each pair.
	target, dGap, dMult []float64
	trial, penalty      []float64
	// shift is the present regularisation. convexity is what was added to the Hessian to give it the right inertia,
	// and lastConvexity the latest such value above zero.
	shift, convexity, lastConvexity float64
	// taken is the share of the last step that the line search allowed.
	taken float64
}

func (w *newton) reset() { w.shift, w.convexity, w.lastConvexity, w.taken = firstShift, 0, 0, 1 }

// factorise eliminates the pairs from the Newton system, and factorises what is left:
//
//	[ H + mult/gap   J'            ] [ dz      ]
//	[ J              -slack/lambda ] [ dLambda ]
func (s *Solver) factorise() bool {
	diagonal := s.kkt.Diagonal
	clear(diagonal)
	for k, b := range s.bounds {
		diagonal[b.variable] += s.mult[k] / s.gap[k]
	}
	for k, i := range s.inequalities {
		diagonal[s.n+int(i)] = -s.gap[len(s.bounds)+k] / s.mult[len(s.bounds)+k]
	}
	return s.regularise()
}

// regularise factorises with as little added to the diagonal as gives the inertia of a minimum.
func (s *Solver) regularise() bool {
	k, wanted := &s.kkt, s.n
	for j := range s.n {
		if s.fixed(j) {
			k.Diagonal[j] = rigid
		}
	}
	for row, weight := range s.p.Weights {
		inverse := rigid
		if weight != 0 {
			inverse = max(-rigid, min(1/weight, rigid))
		}
		if k.Diagonal[s.n+s.m+row] = -inverse; inverse < 0 {
			wanted++
		}
	}
	for s.convexity = 0; s.shift <= mostShift && s.convexity < 1e20 && !s.monitor.Halted(); {
		for j := range s.n {
			// The second term keeps a slope's rounding from driving a variable ever further along a level direction.
			k.Shift[j] = max(s.shift/s.extent(j), leastShift/s.size[j]) * s.unit / s.extent(j)
		}
		for i, size := range s.rowSize[:s.m] {
			k.Shift[s.n+i] = -s.shift * size / max(s.unit/size, math.Abs(s.lambda[i]))
		}
		positive, ok := k.Factorise()
		switch {
		case ok && positive == wanted:
			return true
		case ok && positive < wanted && (!s.p.Convex || !s.p.Quadratic && s.shift >= 1e-7):
			s.convexify()
		default:
			s.shift *= 30
		}
	}
	return false
}

// convexify adds more to the Hessian's diagonal, beginning near what was enough last time.
func (s *Solver) convexify() {
	next := 8 * s.convexity
	if s.convexity == 0 {
		next = max(s.lastConvexity/4, 1e-7)
	}
	if s.convexity > 0 && s.convexity <= 1e-4 && s.lastConvexity == s.convexity {
		next *= 4
	}
	for j := range s.n {
		s.kkt.Diagonal[j] += (next - s.convexity) * s.unit / linalg.Square(s.extent(j))
	}
	s.convexity, s.lastConvexity = next, next
}

// pose sets the right side for the pairs' targets, with the damping that suits a barrier of mu.
func (s *Solver) pose(mu float64) {
	clear(s.rhs[s.n+s.m:])
	for j, g := range s.gradient {
		s.rhs[j] = -g
	}
	for k, b := range s.bounds {
		push := s.target[k] / s.gap[k]
		if b.alone {
			push -= mu / (damping * s.size[b.variable])
		}
		s.rhs[b.variable] += float64(b.sign) * push
	}
	for i, c := range s.p.C {
		s.rhs[s.n+i] = -c
	}
	for k, i := range s.inequalities {
		s.rhs[s.n+int(i)] -= s.target[len(s.bounds)+k] / s.mult[len(s.bounds)+k]
	}
}

// weigh sets the weights under which a residual is small enough: dual in the objective's units, primal as a share of
// the rows' sizes.
func (s *Solver) weigh(dual, primal float64) {
	for j := range s.n {
		if s.weights[j] = min(s.extent(j)/dual, s.size[j]*max(1/dual, 1e14*s.inflation/s.unit)); s.fixed(j) {
			s.weights[j] = 0
		}
	}
	for i, size := range s.rowSize[:s.m] {
		s.weights[s.n+i] = 1 / (size * primal)
	}
	for k, weight := range s.p.Weights {
		if !s.p.Quadratic {
			s.rowSize[s.m+k] = s.largestTerm(s.m + k)
		}
		s.weights[s.n+s.m+k] = math.Abs(weight) * s.rowSize[s.m+k] / dual
	}
}

// weighForStep asks of a step that it adds little to the present residuals and gap.
func (s *Solver) weighForStep() {
	dual, primal := 0.0, 0.0
	for j, r := range s.dual {
		dual += linalg.Square(r * s.extent(j))
	}
	for i, r := range s.primal {
		primal += linalg.Square(r / s.rowSize[i])
	}
	spread := 1e-2 * s.complementarity / math.Sqrt(float64(s.n+s.m))
	s.weigh(max(1e-3*math.Sqrt(dual), spread, 1e-16*s.unit), max(1e-3*math.Sqrt(primal), min(1e-2*spread/s.magnitude(), 1e-4), 1e-15))
}

// refine solves to the weights, and lessens the regularisation if that was in the way.
func (s *Solver) refine() []float64 {
	residual := s.kkt.Refine(s.step, s.rhs, s.weights)
	if linalg.Dot(residual, residual) > 1 {
		s.shift = max(s.shift/10, leastShift)
	}
	return residual
}

// complete finds the pairs' steps, and returns the lengths at which a gap and a multiplier would first vanish.
func (s *Solver) complete() (primal, dual float64) {
	for j := range s.n {
		if s.fixed(j) {
			s.step[j] = 0
		}
	}
	for k, b := range s.bounds {
		s.dGap[k] = float64(b.sign) * s.step[b.variable]
		s.dMult[k] = (s.target[k]-s.mult[k]*s.dGap[k])/s.gap[k] - s.mult[k]
	}
	for row, i := range s.inequalities {
		k := len(s.bounds) + row
		s.dMult[k] = s.step[s.n+int(i)]
		s.dGap[k] = (s.target[k]-s.gap[k]*s.dMult[k])/s.mult[k] - s.gap[k]
	}
	return reach(s.gap, s.dGap), reach(s.mult, s.dMult)
}

func reach(values, steps []float64) float64 {
	length := math.Inf(1)
	for k, step := range steps {
		if values[k]+length*step < 0 {
			length = -values[k] / step
		}
	}
	return length
}

// predict finds the step that aims at no complementarity at all, and returns the share of it that would be left.
func (s *Solver) predict() (left, length float64) {
	clear(s.target)
	s.pose(0)
	s.kkt.Solve(s.step, s.rhs)
	primal, dual := s.complete()
	primal, dual = min(primal, 1), min(dual, 1)
	for k, gap := range s.gap {
		left += (gap + primal*s.dGap[k]) * (s.mult[k] + dual*s.dMult[k])
	}
	return left / s.complementarity, min(primal, dual)
}

// aim finds the step to a barrier of mu, with a share of the second-order term of the step before.
func (s *Solver) aim(mu, correction float64) (primal, dual float64) {
	for k := range s.target {
		s.target[k] = mu - correction*s.dGap[k]*s.dMult[k]
	}
	s.pose(mu)
	s.refine()
	primal, dual = s.complete()
	share := max(toBoundary, 1-s.complementarity/s.magnitude())
	return min(min(share, 0.9995)*primal, 1), min(min(share, 0.9995)*dual, 1)
}

// advance takes one step and evaluates its end. It returns the step's length, and whether there was one.
func (s *Solver) advance() (length float64, moved bool) {
	mu, correction := 0.0, 0.0
	if pairs := float64(len(s.gap)); pairs > 0 {
		left, reached := s.predict()
		mu = min(left*left*left, 1) * s.complementarity / pairs
		// The second-order term of a step that can hardly be taken misleads.
		if correction = 1; reached < 0.1 {
			correction = reached
		}
		if s.guarded() {
			mu = max(mu, s.leastBarrier()/pairs)
		}
	}
	s.weighForStep()
	primal, dual := s.aim(mu, correction)
	if s.guarded() {
		return s.search(mu, primal, dual, correction > 0)
	}
	if len(s.p.Hessian.Row)+len(s.p.Weights) > 0 { // the dual residual then depends on the primal step too
		primal, dual = min(primal, dual), min(primal, dual)
	}
	s.place(primal)
	s.move(primal, dual, dual)
	return primal, primal+dual > 1e-10 && s.p.Evaluate(s.z)
}

// place sets the trial point along the step.
func (s *Solver) place(length float64) {
	for j, z := range s.z {
		s.trial[j] = max(s.p.Low[j], min(z+length*s.step[j], s.p.High[j]))
	}
}

// move goes to the trial point, with the given shares of the steps of the gaps, their multipliers and the equalities'.
func (s *Solver) move(primal, dual, equalities float64) {
	copy(s.z, s.trial)
	linalg.Axpy(primal, s.dGap, s.gap)
	linalg.Axpy(dual, s.dMult, s.mult)
	linalg.Axpy(equalities, s.step[s.n:s.n+s.m], s.lambda)
}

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
	rhs, weights []float64
	direction
	// other is the direction that a correction is compared with.
	other          direction
	trial, penalty []float64
	// reached and spare are scratch: for the extents, and for anything.
	reached, spare []float64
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
	diagonal, bounds := s.kkt.Diagonal, len(s.bounds)
	clear(diagonal)
	ratios := s.spare[:bounds]
	linalg.Div(ratios, s.mult[:bounds], s.gap)
	for k, b := range s.bounds {
		diagonal[b.variable] += ratios[k]
	}
	linalg.Div(s.spare, s.gap[bounds:], s.mult[bounds:])
	s.subtractAtRows(diagonal, s.spare)
	return s.regularise()
}

// subtractAtRows subtracts from each inequality's element of the system its own.
func (s *Solver) subtractAtRows(v, own []float64) {
	rows, own := v[s.n:], own[:len(s.inequalities)]
	for k, i := range s.inequalities {
		rows[i] -= own[k]
	}
}

// setShifts spreads the present regularisation over the variables and the rows, by their scales.
func (s *Solver) setShifts() {
	variables, rows, sizes := s.kkt.Shift[:s.n], s.kkt.Shift[s.n:s.n+s.m], s.rowSize[:s.m]
	// The least shift, on the expected size, keeps a slope's rounding from driving a variable ever further along a level direction.
	extents := s.extents()
	linalg.ScaleTo(variables, s.shift/leastShift, s.size)
	linalg.Min(variables, variables, extents)
	linalg.Over(variables, s.shift*s.unit, variables)
	linalg.Div(variables, variables, extents)
	linalg.Over(rows, s.unit, sizes)
	linalg.AbsMax(rows, s.lambda, rows)
	linalg.Div(rows, sizes, rows)
	linalg.Scale(-s.shift, rows)
}

// regularise factorises with as little added to the diagonal as gives the inertia of a minimum.
func (s *Solver) regularise() bool {
	k, wanted := &s.kkt, s.n
	s.pin(k.Diagonal, rigid)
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
		s.setShifts()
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

// poseAffine sets the targets to zero, and the right side for them.
func (s *Solver) poseAffine() {
	clear(s.target)
	s.poseResiduals()
}

func (s *Solver) poseResiduals() {
	linalg.ScaleTo(s.rhs, -1, s.gradient)
	linalg.ScaleTo(s.rhs[s.n:], -1, s.p.C)
	clear(s.rhs[s.n+s.m:])
}

// pose sets the right side for the pairs' targets, with the damping that suits a barrier of mu.
func (s *Solver) pose(mu float64) {
	bounds := len(s.bounds)
	s.poseResiduals()
	linalg.Div(s.spare, s.lean, s.size)
	linalg.Axpy(-mu/damping, s.spare[:s.n], s.rhs)
	linalg.Div(s.spare, s.target[:bounds], s.gap)
	s.addAtBounds(s.rhs, 1, s.spare)
	linalg.Div(s.spare, s.target[bounds:], s.mult[bounds:])
	s.subtractAtRows(s.rhs, s.spare)
}

// weigh sets the weights under which a residual is small enough: dual in the objective's units, primal as a share of
// the rows' sizes.
func (s *Solver) weigh(dual, primal float64) {
	linalg.ScaleTo(s.weights, 1/dual, s.extents())
	linalg.ScaleTo(s.spare, max(1/dual, 1e14*s.inflation/s.unit), s.size)
	linalg.Min(s.weights, s.spare[:s.n], s.weights)
	s.pin(s.weights, 0)
	linalg.Over(s.weights[s.n:], 1/primal, s.rowSize[:s.m])
	for k, weight := range s.p.Weights {
		if !s.p.Quadratic {
			s.rowSize[s.m+k] = s.largestTerm(s.m + k)
		}
		s.weights[s.n+s.m+k] = math.Abs(weight) * s.rowSize[s.m+k] / dual
	}
}

// weighForStep asks of a step that it adds little to the present residuals and gap.
func (s *Solver) weighForStep() {
	linalg.Mul(s.spare, s.dual, s.extents())
	dual := linalg.Dot(s.spare[:s.n], s.spare)
	linalg.Div(s.spare, s.primal, s.rowSize)
	primal := linalg.Dot(s.spare[:s.m], s.spare)
	spread := 1e-2 * s.complementarity / math.Sqrt(float64(s.n+s.m))
	s.weigh(max(1e-3*math.Sqrt(dual), spread, 1e-16*s.unit), max(1e-3*math.Sqrt(primal), min(1e-2*spread/s.magnitude(), 1e-4), 1e-15))
}

// refine improves the step to the weights, and lessens the regularisation if that was in the way.
func (s *Solver) refine() []float64 {
	residual := s.kkt.Refine(s.step, s.rhs, s.weights)
	if linalg.Dot(residual, residual) > 1 {
		s.shift = max(s.shift/10, leastShift)
	}
	return residual
}

// complete finds the pairs' steps, and returns the lengths at which a gap and a multiplier would first vanish.
func (s *Solver) complete() (primal, dual float64) {
	s.pin(s.step, 0)
	bounds := len(s.bounds)
	step, dGap, dMult := s.step, s.dGap[:bounds], s.dMult[bounds:][:len(s.inequalities)]
	for k, b := range s.bounds {
		dGap[k] = float64(b.sign) * step[b.variable]
	}
	step = step[s.n:]
	for k, i := range s.inequalities {
		dMult[k] = step[i]
	}
	partner(s.dMult[:bounds], s.mult, dGap, s.gap, s.target)
	partner(s.dGap[bounds:], s.gap[bounds:], dMult, s.mult[bounds:], s.target[bounds:])
	return reach(s.gap, s.dGap), reach(s.mult, s.dMult)
}

// partner finds the step dx of one member of each pair from that of the other, dy, by x*y + x*dy + y*dx = target.
func partner(dx, x, dy, y, target []float64) {
	linalg.Mul(dx, dy, x)
	linalg.AxpyTo(dx, -1, dx, target)
	linalg.Div(dx, dx, y)
	linalg.AxpyTo(dx, -1, x[:len(dx)], dx)
}

func reach(values, steps []float64) float64 { return 1 / math.Abs(linalg.LeastQuotient(steps, values)) }

// predict finds the step that aims at no complementarity at all, and returns the share of it that would be left.
func (s *Solver) predict() (left, length float64) {
	s.poseAffine()
	s.kkt.Solve(s.step, s.rhs)
	primal, dual := s.complete()
	primal, dual = min(primal, 1), min(dual, 1)
	linalg.AxpyTo(s.spare, primal, s.dGap, s.gap)
	linalg.AxpyTo(s.target, dual, s.dMult, s.mult)
	return linalg.Dot(s.target, s.spare) / s.complementarity, min(primal, dual)
}

// aim finds the step to a barrier of mu, with a share of the second-order term of the step before.
func (s *Solver) aim(mu, correction float64) (primal, dual float64) {
	linalg.MulAffine(s.target, -correction, s.dGap, s.dMult, mu)
	s.pose(mu)
	s.kkt.Solve(s.step, s.rhs)
	if s.recentres() {
		s.recentre(mu)
	}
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
	linalg.AxpyTo(s.trial, length, s.step[:s.n], s.z)
	linalg.Min(s.trial, s.p.High, s.trial)
	linalg.Max(s.trial, s.p.Low, s.trial)
}

// move goes to the trial point, with the given shares of the steps of the gaps, their multipliers and the equalities'.
func (s *Solver) move(primal, dual, equalities float64) {
	copy(s.z, s.trial)
	linalg.Axpy(primal, s.dGap, s.gap)
	linalg.Axpy(dual, s.dMult, s.mult)
	linalg.Axpy(equalities, s.step[s.n:s.n+s.m], s.lambda)
}

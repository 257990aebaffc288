// Package interior solves sparse linear, quadratic and smooth programmes by a primal-dual interior-point method.
//
// Each iteration factorises one regularised quasi-definite system (Vanderbei 1995) and takes Mehrotra's (1992)
// predictor and corrector from it. Where the programme is not a convex quadratic one, a line search on the barrier
// function guards the step and the inertia is corrected, as in Wächter and Biegler (2006). Bounds hold strictly
// throughout; rows hold in the limit.
package interior

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	maxIterations = 400
	// patience is how many iterations may pass without a tenth off the error.
	patience = 25
	// A solve that does not cut its error to a third in crawl iterations starts again from further out, a few times.
	crawl, maxRestarts = 10, 3
	// toBoundary is the share of the way to the nearest bound that a step goes, at the least.
	toBoundary = 0.99
)

// Solver holds the workspace for one pattern of programme.
type Solver struct {
	// Z and Multipliers are the solution. Multipliers are those of F + multipliers'C, and zero on slack rows.
	Z, Multipliers []float64

	p       *Programme
	monitor Monitor
	n, m    int
	kkt     linalg.Saddle
	scales
	iterate
	newton
	// weight is 1, or 0 while only a feasible point is sought.
	weight     float64
	iterations int
	rayPoint   []float64
	// resumable says that the iterate is the end of a solve of this pattern, and effort how long a cold one took.
	resumable bool
	effort    int
	// left is the misfit that the last solve of a curved programme ended with, which is no sign of new data.
	left float64
}

// iterate is the primal-dual point. Each bound and each inequality is a pair of a positive gap and its multiplier.
type iterate struct {
	z, lambda []float64
	// The pairs are those of the bounds, and then those of the inequalities.
	bounds       []bound
	inequalities []int32
	gap, mult    []float64
	// pinned lists the variables whose bounds are equal. lean has the sign of a variable's only bound, or 0.
	pinned []int32
	lean   []float64

	// gradient is that of the Lagrangian without the bounds' terms, and dual with them. primal is C plus the slacks.
	gradient, dual, primal []float64
	// complementarity sums the pairs' products.
	complementarity float64
}

// bound is a pair whose gap grows with sign times a variable.
type bound struct {
	variable int32
	sign     int8
}

// Load takes a programme, whose values may change between solves but not its pattern. It reports whether the
// factorisation is within the budget. It allocates only for a programme larger than any before.
func (s *Solver) Load(p *Programme, budget linalg.Budget) bool {
	n, m, before := len(p.Low), len(p.C), s.kkt.Pattern()
	s.p = p
	if !s.kkt.Analyse(n, &p.Hessian, &p.Gradients, budget) {
		return false
	}
	if before == s.kkt.Pattern() && m == s.m && s.z != nil {
		return true
	}
	s.n, s.m, s.resumable = n, m, false
	size := n + p.Gradients.Rows()
	linalg.Resize(n, &s.Z, &s.rayPoint, &s.z, &s.gradient, &s.dual, &s.trial, &s.size, &s.lean, &s.reached)
	linalg.Resize(n, &s.pinned)
	linalg.Resize(m, &s.Multipliers, &s.lambda, &s.primal, &s.penalty)
	linalg.Resize(size, &s.rhs, &s.step, &s.other.step, &s.weights)
	linalg.Resize(size-n, &s.rowSize)
	linalg.Resize(n+m, &s.remote)
	linalg.Resize(2*n+m, &s.gap, &s.mult, &s.dGap, &s.dMult, &s.target, &s.other.dGap, &s.other.dMult, &s.other.target, &s.spare)
	linalg.Resize(2*n, &s.bounds)
	linalg.Resize(m, &s.inequalities)
	return true
}

// Cost is what one factorisation takes.
func (s *Solver) Cost() linalg.Budget { return s.kkt.Cost }

// Size returns how large a variable is expected to be, by the latest solve.
func (s *Solver) Size(variable int) float64 { return s.size[variable] }

// Solve minimises to a relative gap, from a start that only a nonlinear programme needs to be good. With warm, it
// first tries to go on from the last solution.
func (s *Solver) Solve(start []float64, tolerance float64, warm bool, monitor Monitor) Result {
	r := s.solve(start, tolerance, warm, monitor)
	if s.left = 0; s.resumable && s.guarded() {
		s.left = s.misfit()
	}
	return r
}

func (s *Solver) solve(start []float64, tolerance float64, warm bool, monitor Monitor) Result {
	s.monitor, s.kkt.Halter, s.iterations, s.weight = monitor, monitor, 0, 1
	if warm && s.resumable && s.resume() {
		if r := s.run(tolerance, s.effort, true); r.Status == Solved && r.Gap <= tolerance*math.Abs(r.Objective) || r.Status == Halted {
			return r
		}
	}
	spent := s.iterations
	clear(s.remote)
	r := s.cold(start, tolerance)
	s.resumable, s.effort = r.Status == Solved, s.iterations-spent
	if r.Status != Unbounded && (r.Status != Stalled || !s.p.Convex) {
		return r
	}
	// Without the objective, the iterates either reach a feasible point or grow into a proof that there is none.
	ray := append(s.rayPoint[:0], s.Z...)
	s.weight = 0
	switch found := s.cold(start, tolerance); {
	case found.Status == Infeasible || found.Status == Halted:
		return found
	case found.Status != Solved:
		r.Status = Stalled
	}
	copy(s.Z, ray)
	r.Iterations = s.iterations
	return r
}

// cold solves from the start. It begins again where the scales turn out far too large or, for a quadratic programme, too
// small. A convex programme that crawls from its start is begun at the origin.
func (s *Solver) cold(start []float64, tolerance float64) Result {
	status, from, refits, enlargements := s.begin(start), start, 0, 0
	for status == Solved {
		mayEnlarge := !s.guarded() && enlargements < maxRestarts
		mayLeave := s.guarded() && s.p.Convex && s.weight > 0 && !s.isOrigin(from)
		switch r := s.run(tolerance, maxIterations, mayEnlarge || mayLeave); {
		case r.Status == Solved && s.monitor.Halted():
			return r
		case r.Status == Stalled && mayLeave:
			from = nil
			status = s.begin(from)
		case r.Status <= Stalled && s.weight > 0 && refits < maxRestarts && s.markRemote(r.Status == Stalled):
			refits++
			status = s.begin(from)
		case r.Status == Stalled && mayEnlarge:
			enlargements++
			s.enlarge()
			status = s.restart()
		default:
			return r
		}
	}
	copy(s.Z, start)
	return Result{Status: status, Iterations: s.iterations}
}

// run iterates until the gap is proved, or nothing more is to be had. With hasty it gives up on a slow start.
func (s *Solver) run(tolerance float64, iterations int, hasty bool) Result {
	best := Result{Status: Stalled, Gap: math.Inf(1)}
	least, idle, end := math.Inf(1), 0, Stalled
	first := math.Inf(1)
	for k := range iterations {
		if !s.measure() {
			break
		}
		if s.weight == 0 && s.feasible() {
			return Result{Status: Solved, Iterations: s.iterations}
		}
		if best.Status != Solved && s.provesInfeasible() {
			return Result{Status: Infeasible, Iterations: s.iterations}
		}
		if best.Status == Solved && s.p.F < best.Objective-2*best.Gap-s.resolution() && s.feasible() && linalg.AbsDot(s.lambda, s.primal) < best.Gap {
			best = Result{Status: Stalled, Gap: math.Inf(1)} // a better point refutes the proof
		}
		if !s.factorise() {
			break
		}
		e := s.error()
		if k%crawl == 0 {
			if hasty && best.Status != Solved && e > first/3 {
				break
			}
			first = e
		}
		if e < 0.9*least {
			least, idle = e, 0
		} else {
			idle++
		}
		wanted := max(tolerance*math.Abs(s.p.F), s.resolution())
		// A proof costs two solves, so it is tried only where it may end the search or save what has been reached.
		if near := s.complementarity; s.weight > 0 && (near <= wanted || idle > 0 && near <= 1e-3*math.Abs(s.p.F)) {
			if s.certify(wanted, &best); best.Gap <= 2*wanted {
				break
			}
		}
		if idle > patience || best.Status == Solved && idle > patience/5 || s.monitor.Halted() {
			break
		}
		length, moved := s.advance()
		if best.Status != Solved && s.weight > 0 && s.provesUnbounded() {
			end = Unbounded
			break
		}
		if !moved {
			break
		}
		if s.iterations++; !s.monitor.Next(s.z, s.p.F, length) {
			end = Halted
			break
		}
	}
	if best.Iterations = s.iterations; best.Status == Solved {
		return best
	}
	if best.Status, best.Objective = end, s.p.F; s.monitor.Halted() {
		best.Status = Halted
	}
	if best.Status == Stalled && s.weight > 0 && !best.IllConditioned && s.feasible() && s.factorise() {
		clear(s.step)
		_, best.IllConditioned = s.softGain()
	}
	copy(s.Z, s.z)
	copy(s.Multipliers, s.lambda)
	return best
}

// measure differentiates at the iterate, which must have been evaluated, and sets the residuals.
func (s *Solver) measure() bool {
	p := s.p
	slack, mult := s.gap[len(s.bounds):], s.mult[len(s.bounds):]
	copy(s.primal, p.C)
	lambda, primal, dual := s.lambda, s.primal, s.dual
	for k, i := range s.inequalities {
		lambda[i] = mult[k]
		primal[i] += slack[k]
	}
	if !p.Differentiate(s.weight, lambda) {
		return false
	}
	linalg.ScaleTo(s.gradient, s.weight, p.G)
	p.Gradients.AddRows(lambda, s.gradient)
	copy(dual, s.gradient)
	s.addAtBounds(dual, -1, s.mult)
	s.pin(dual, 0)
	s.complementarity = linalg.Dot(s.gap, s.mult)
	return linalg.Finite(s.complementarity + linalg.Dot(s.dual, s.size))
}

func (s *Solver) fixed(j int) bool { return s.p.Low[j] == s.p.High[j] }

// pin sets the elements of the fixed variables.
func (s *Solver) pin(v []float64, value float64) {
	for _, j := range s.pinned {
		v[j] = value
	}
}

// addAtBounds adds to each variable's element those of its bounds, times their signs and a factor.
func (s *Solver) addAtBounds(v []float64, factor int8, byPair []float64) {
	byPair = byPair[:len(s.bounds)]
	for k, b := range s.bounds {
		v[b.variable] += float64(factor*b.sign) * byPair[k]
	}
}

// error is the distance from the optimality conditions, in the objective's units.
func (s *Solver) error() float64 {
	linalg.Over(s.spare, s.unit, s.rowSize[:s.m])
	return s.complementarity + linalg.AbsDot(s.dual, s.size) + linalg.AbsDot(s.primal, s.spare)
}

// guarded reports whether steps need a line search.
func (s *Solver) guarded() bool { return !s.p.Quadratic || !s.p.Convex }

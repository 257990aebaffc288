package method

import (
	"errors"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// RQP is the recursive quadratic programming of Ruszczynski (1983), for smooth constraints of any shape that hold no
// statistic. It filters the gradients, and steps part of the way to the solution of a quadratic subproblem:
//
//	z ← z + min(1, 2τ)(g − z)
//	d = argmin ⟨z, d⟩ + |d|²/2ρ  subject to the bounds and the linearised rows
//	x ← x + τd,   τ = 0.5/(1 + s/10)
//
// A step that would leave a band around the feasible set is halved; the paper form skips it. The robust form lets τ
// fall more slowly, as the answer is an average, and only on moves without gain.
// Both forms end by moving the answer onto the constraints.
type RQP struct {
	Options
}

// Bind implements solve.Method.
func (m RQP) Bind(p *search.Problem) (search.Searcher, error) {
	w, err := newWalk(p, m.Options, Box)
	if err != nil {
		return nil, err
	}
	if w.pilot.statistical {
		return nil, errors.New("rqp cannot meet a constraint on a statistic; auto can, and so can primal_dual")
	}
	restorer, err := newRestorer(w)
	if err != nil {
		return nil, err
	}
	w.recursion = &rqp{restorer: restorer, filtered: vector(len(p.Low)), spare: vector(len(p.Low))}
	w.pilot.guide, w.settle = restorer.tangent, restorer.restore
	return w, nil
}

// rqp uses the restorer's goal for x + d, and its band for the paper's κ.
type rqp struct {
	*restorer
	// filtered is z.
	filtered, spare []float64
	// clock is s. Under noise it keeps the same pace in both forms.
	clock float64
}

func (r *rqp) reset(bool) {
	copy(r.filtered, r.point.G)
	r.measure(r.point)
	r.clock = 0
}

func (r *rqp) advance() bool {
	// By this step an infeasible start has long been left, if the constraints can be met at all.
	const trial = 1000
	if r.steps == trial {
		copy(r.spare, r.x)
		if !r.restore(r.spare) {
			copy(r.x, r.spare)
			return false
		}
	}
	tau := 1 / (1 + r.clock/10)
	if r.Form == Robust {
		tau = math.Sqrt(tau * math.Sqrt(tau))
	}
	tau /= 2
	blend(r.filtered, r.filtered, r.point.G, min(1, 2*tau))
	r.tangent.follow(r.x, r.point)
	if !r.aim(r.tangent, r.x, r.rho, r.filtered, r.goal) {
		return false
	}
	r.keepNear(tau)
	shrink, ok := r.move()
	if !ok {
		return false
	}
	if r.Form == Paper {
		r.clock++
	} else if r.gain(r.point.G) <= 0 {
		r.clock += 2
	}
	r.setRho(shrink * r.rho)
	return true
}

// keepNear sets target at most tau of the way to goal, where the violation is within the band or no worse than now.
func (r *rqp) keepNear(tau float64) {
	const halvings = 30
	allowed := max(1, r.worst(r.point))
	for range halvings {
		blend(r.target, r.x, r.goal, tau)
		r.clamp(r.target)
		if r.tangent.exact() {
			return
		}
		r.Constrain(r.target, r.rowsAfter)
		after := r.worst(r.rowsAfter)
		if after <= allowed {
			return
		}
		if r.Form == Paper && allowed == 1 {
			break
		}
		tau /= 2
	}
	copy(r.target, r.x)
}

// worst is the largest violation, in bands. It is NaN if a row is.
func (r *rqp) worst(point *search.Point) float64 {
	worst := 0.0
	for row, band := range r.band {
		worst = max(worst, r.violation(row, point.C[row])/band)
	}
	return worst
}

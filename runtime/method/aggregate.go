package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// Aggregate steps along an average of the gradients, and adapts both the step size ρ and the memory γ
// (Uryasev 1986, formulas (4) to (7), after Ruszczynski and Syski):
//
//	d ← (g + γd)/(1 + γ),   x ← P(x − ρ(1 + γ)d)
//
// ρ falls with u = ⟨g, dx⟩ and γ with v = ⟨g, the move before dx⟩. The paper form multiplies u and v by constants;
// the robust form divides them by their running sizes, and damps the changes as the search settles.
type Aggregate struct {
	Projection Projection
	Options
}

// Bind implements solve.Method.
func (m Aggregate) Bind(p *search.Problem) (search.Searcher, error) {
	w, err := newProjectedWalk("aggregate", p, m.Options, m.Projection)
	if err != nil {
		return nil, err
	}
	w.recursion = &aggregate{walk: w, direction: vector(len(p.Low)), earlier: vector(len(p.Low))}
	return w, nil
}

type aggregate struct {
	*walk
	// earlier is the move before the last.
	direction, earlier []float64
	gamma, losses      float64
	sizeU, sizeV       typicalSize
	// rate is the paper's α and β, which it leaves open: a tenth of the inverse gain that the first gradient promises.
	rate float64
}

func (a *aggregate) reset(warm bool) {
	clear(a.direction)
	clear(a.earlier)
	if !warm {
		a.gamma = 1
	}
	a.losses, a.sizeU, a.sizeV, a.rate = 0, 0, 0, 0
	if promise := a.rho * a.squaredNorm(a.point.G); promise > 0 {
		a.rate = 0.1 / promise
	}
}

func (a *aggregate) advance() bool {
	blend(a.direction, a.direction, a.point.G, 1/(1+a.gamma))
	if !a.aim(a.region, a.x, a.rho*(1+a.gamma), a.direction, a.target) {
		return false
	}
	shrink, ok := a.move()
	if !ok {
		return false
	}
	u, v := 0.0, 0.0
	for i, g := range a.point.G {
		move := a.x[i] - a.last[i]
		u, v = u+g*move, v+g*a.earlier[i]
		a.earlier[i] = move
	}
	u -= a.curvedGain()
	a.setRho(shrink * a.rho * math.Exp(min(1, a.adapt(u, v))))
	return true
}

// adapt changes γ, and returns the logarithm of ρ's change.
func (a *aggregate) adapt(u, v float64) float64 {
	if a.Form == Paper {
		const pull = 0.01 // the paper's δρ₀ and κ
		a.gamma = min(a.gamma*math.Exp(min(-a.rate*v, 700)-pull*a.gamma), 10)
		return -a.rate*u - pull*a.rho/a.first
	}
	damping := 1 / (1 + a.losses/10)
	root := math.Sqrt(damping)
	a.gamma = min(max(a.gamma*math.Exp(-0.1*root*a.sizeV.normalise(v/a.rho, 0.2*damping)), 0.01), 10)
	change := -0.2 * root * a.sizeU.normalise(u/a.rho, 0.2*damping)
	if u >= 0 {
		a.losses++
		change -= 0.05 * damping
	}
	return change
}

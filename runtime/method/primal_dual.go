package method

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/running"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/step"
)

// PrimalDual is the method of Arrow and Hurwicz, for constraints on statistics. Each row that the projection does not
// take gets a multiplier λ, and both step sizes follow step.Uryasev:
//
//	x ← P(x − ρ(g + Jᵀλ)),   λ ← max(0, λ + σC/|J|²)
//
// Dividing by |J|² frees σ of the row's units. The plain recursion circles where the Lagrangian has no curvature, so
// the robust form damps it: it steps with λ + C̄/(2ρ₀|J|²), where C̄ is a running mean of C, and keeps σ in step with ρ.
// Rows on statistics hold to within sampling error; the answer is moved onto the others.
type PrimalDual struct {
	Projection Projection
	Options
}

// Bind implements solve.Method.
func (m PrimalDual) Bind(p *search.Problem) (search.Searcher, error) {
	w, err := newWalk(p, m.Options, m.Projection)
	if err != nil {
		return nil, err
	}
	n := len(p.Low)
	d := &primalDual{walk: w, gradient: vector(n), force: vector(len(p.Rows)), cut: vector(n)}
	all := make([]int, len(p.Rows))
	for row := range p.Rows {
		all[row] = row
		if _, taken := slices.BinarySearch(w.region.rows(), row); !taken {
			d.duals = append(d.duals, dual{row: row})
		}
	}
	if d.primal, err = (step.Uryasev{}).Control(n, m.Form == Paper); err != nil {
		return nil, err
	}
	if d.dual, err = (step.Uryasev{}).Control(len(d.duals), m.Form == Paper); err != nil {
		return nil, err
	}
	if len(d.duals) > 0 {
		if w.pilot.guide, err = newTangent(p, all); err != nil {
			return nil, err
		}
	}
	if len(w.region.rows()) < len(plainRows(p)) {
		restorer, err := newRestorer(w)
		if err != nil {
			return nil, err
		}
		w.settle = restorer.restore
	}
	w.recursion = d
	return w, nil
}

// dual is the state of one row that has a multiplier.
type dual struct {
	row int
	// multiplier is λ and change its last change.
	multiplier, change float64
	// last is the latest C; the rest are running means of C, of C², of C's variance, of |J|² and of the force's size.
	last, value, square, noise, norm, size float64
}

type primalDual struct {
	*walk
	primal, dual step.Control
	report       step.Move
	duals        []dual
	// sigma is σ, as a share of the step that would be Newton's.
	sigma float64
	// reversals counts the steps on which the multipliers turned back.
	reversals float64
	// force holds the multipliers that the step in x uses, and gradient is g + Jᵀforce.
	force, gradient []float64

	// cut and offset are means of the slope and the value at the anchor of the rows' tangents, weighted by the forces;
	// excess gathers the weighted rows themselves.
	cut            []float64
	offset, excess running.Moments
}

// firstSigma is the first σ, and in the robust form its greatest ratio to ρ/ρ₀.
const firstSigma = 0.25

func (d *primalDual) reset(warm bool) {
	d.primal.Reset(d.rho)
	d.dual.Reset(firstSigma)
	d.sigma, d.reversals = firstSigma, 0
	for k := range d.duals {
		row := d.duals[k].row
		start := 0.0
		if warm {
			start = d.duals[k].multiplier
		} else if d.Rho == 0 && d.scaledStart {
			start = d.pilot.multipliers[row]
		}
		d.duals[k] = dual{row: row, multiplier: start, last: d.point.C[row], norm: d.rowNorm(row, d.point.J)}
		d.force[row] = start
	}
	d.forgetCuts()
}

func (d *primalDual) advance() bool {
	d.differentiate()
	if !d.aim(d.region, d.x, d.rho, d.gradient, d.target) {
		return false
	}
	shrink, ok := d.move()
	for try := 0; ok && try < 10 && d.overEdge(); try++ {
		blend(d.target, d.last, d.x, 0.25)
		d.clamp(d.target)
		copy(d.x, d.last)
		_, ok = d.move()
		shrink = 0.5
	}
	if !ok {
		return false
	}
	d.differentiate()
	d.report.Rho, d.report.Gain = d.rho, d.gain(d.gradient)
	d.setRho(shrink * min(d.primal.Next(&d.report), d.ceilingRho()))
	for _, dual := range d.duals {
		d.prices[dual.row] = d.force[dual.row]
	}
	if d.impossible() {
		return false
	}
	d.ascend()
	return true
}

// ceilingRho limits ρ in the robust form while some row pushes. The multipliers' own swings look like gains to the
// step rule, so ρ has to be brought down as the rows change sign.
func (d *primalDual) ceilingRho() float64 {
	for _, dual := range d.duals {
		if d.force[dual.row] != 0 && d.Form == Robust {
			root := math.Sqrt(1 + d.reversals/10)
			return d.first / (root * math.Sqrt(math.Sqrt(root)))
		}
	}
	return math.Inf(1)
}

func (d *primalDual) differentiate() {
	copy(d.gradient, d.point.G)
	d.addRows(d.gradient, d.point.J, d.force)
}

// overEdge reports a move to where a row is violated far more than usual and has lost its gradient.
func (d *primalDual) overEdge() bool {
	for _, dual := range d.duals {
		excess := d.violation(dual.row, d.point.C[dual.row])
		if excess*excess > 25*dual.square && d.rowNorm(dual.row, d.point.J) < 0.01*dual.norm && d.steps > 0 {
			return d.Form == Robust
		}
	}
	return false
}

// ascend adapts σ and moves the multipliers. A row's norm is updated after its use, and the step in x draws on a new
// batch, so that no product of two estimates from one batch biases the fixed point.
func (d *primalDual) ascend() {
	gain := 0.0
	for _, dual := range d.duals {
		gain += d.point.C[dual.row] * dual.change
	}
	if gain < 0 {
		d.reversals++
	}
	d.report.Rho, d.report.Gain = d.sigma, gain
	pace := min(d.rho/d.first, 1)
	d.sigma = max(d.dual.Next(&d.report), 1e-200)
	if d.Form == Robust {
		d.sigma = min(max(d.sigma, pace*firstSigma/10), pace*firstSigma)
	}
	memory := 1 / min(float64(d.steps+2), 100)
	for k := range d.duals {
		dual := &d.duals[k]
		value, before, unit := d.point.C[dual.row], dual.multiplier, d.unit(dual)
		dual.value += math.Sqrt(pace) * (value - dual.value)
		dual.multiplier = d.admissible(dual.row, before+d.sigma*unit*value)
		dual.change = dual.multiplier - before
		force := dual.multiplier
		if d.Form == Robust {
			force = d.admissible(dual.row, force+unit*dual.value/2)
		}
		d.force[dual.row] = force
		dual.size += memory * (math.Abs(force) - dual.size)
		dual.square += memory * (value*value - dual.square)
		dual.noise += memory * ((value-dual.last)*(value-dual.last)/2 - dual.noise)
		dual.norm += memory * (d.rowNorm(dual.row, d.point.J) - dual.norm)
		dual.last = value
	}
}

// unit is the change of a multiplier for one unit of its row: Newton's, but in the robust form so small that noise
// seldom drives the multiplier to zero, where clipping would bias the row.
func (d *primalDual) unit(row *dual) float64 {
	newton := 1 / (d.first * row.norm)
	if !linalg.Finite(newton) {
		return 0
	}
	if d.Form == Paper || row.size == 0 || row.noise == 0 {
		return newton
	}
	return min(newton, max(row.size/math.Sqrt(row.noise)/2, newton/1000))
}

// admissible gives a multiplier the sign that its row allows, and a size that cannot overflow.
func (d *primalDual) admissible(row int, multiplier float64) float64 {
	const limit = 1e100
	if isEqual(d.Problem, row) {
		return min(max(multiplier, -limit), limit)
	}
	return min(max(multiplier, 0), limit)
}

package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// target and acceptable are residuals relative to a row's terms: the first ends
	// the search at once, the second when a further step has not reached the first.
	target     = 1e-12
	acceptable = 5e-11
	// warmSteps is how long Newton's method may try before the interior method helps it.
	warmSteps  = 25
	finalSteps = 400
)

// dual projects a large group by maximising over the multipliers, which needs a
// matrix with one line for each row and none for the variables.
//
// Newton's method is exact and takes a few steps from the last multipliers. When y
// is so far out that the problem is nearly a linear program it crawls, and an
// interior-point method brings it close first.
type dual struct {
	group   // rows are in the order of elimination
	pattern *Pattern
	set     *Set
	a       linalg.TwoWay
	factor  linalg.Gram
	gathered

	// By variable. z is y - w*A'lambda, but is updated step by step, so that the
	// digits of a distant y cancel once and not at every step.
	z, x, free, along []float64

	// By row.
	equal                     []bool
	b, slack, norm, lambda    []float64
	residual, tolerance       []float64
	step, other, extra, spare []float64

	floor    float64 // a distance too small to matter, for sets around the origin
	finder   rootFinder
	scratch  gathered
	interior interior
}

// newDual returns nil if a factorisation would take more than budget multiplications.
func newDual(p *Pattern, g group, position []int32, budget float64) *dual {
	var shape linalg.Shape
	if graph, left := overlaps(p, g, position, budget); graph == nil || !shape.Analyse(graph, linalg.Budget{Entries: math.MaxInt32 / 2, Work: left}) {
		return nil
	}
	n, m := len(g.columns), len(g.rows)
	d := &dual{
		group: group{make([]int32, m), g.columns}, pattern: p, factor: linalg.NewGram(&shape),
		gathered: newGathered(n), equal: make([]bool, m), finder: newRootFinder(n), interior: newInterior(n, m),
	}
	var rows linalg.Matrix
	rows.Reset()
	longest := 0
	for k, i := range shape.Order {
		d.rows[k], d.equal[k] = g.rows[i], p.equal(g.rows[i])
		longest = max(longest, len(p.columns(g.rows[i])))
		for _, j := range p.columns(g.rows[i]) {
			rows.Add(position[j], 0)
		}
		rows.EndRow()
	}
	d.a, d.scratch = linalg.NewTwoWay(&rows, n), newGathered(longest)
	for _, v := range []*[]float64{&d.z, &d.x, &d.free, &d.along} {
		*v = make([]float64, n)
	}
	for _, v := range []*[]float64{&d.b, &d.slack, &d.norm, &d.lambda, &d.residual, &d.tolerance, &d.step, &d.other, &d.extra, &d.spare} {
		*v = make([]float64, m)
	}
	return d
}

func (d *dual) reset() { clear(d.lambda) }

func (d *dual) project(t *task) Status {
	d.set = t.Set
	status := d.load(t)
	if status == Done {
		d.begin()
		status = d.solve()
	}
	if status != Done {
		clear(t.multipliers)
	}
	if status != Stalled {
		for k, row := range d.rows {
			t.report(row, d.lambda[k])
		}
	}
	if status != Done {
		d.reset()
		return status
	}
	for k, j := range d.columns {
		t.x[j] = d.x[k]
	}
	return Done
}

func (d *dual) solve() Status {
	if status := d.newton(warmSteps, true); status == Empty || status == Done && d.drift() <= 1e-10 {
		return status
	}
	status := d.interior.approach(d)
	if status == Done {
		status = d.newton(finalSteps, false)
	}
	if status == Done && !(d.drift() <= 1e-7) {
		return Stalled
	}
	return status
}

// drift returns how far x is from what the multipliers give, as a share of the size
// of x and y. Rounding in a very long step is what would part them.
func (d *dual) drift() float64 {
	worst, reach := 0.0, tiny
	for j, y := range d.y {
		w, x := d.weight[j], d.x[j]
		force, _ := d.a.ColumnTimes(j, d.lambda)
		off := clamp(y-w*force, d.low[j], d.high[j]) - x
		worst, reach = max(worst, off*off/w), max(reach, (x*x+y*y)/w)
	}
	return math.Sqrt(worst / reach)
}

// load copies the group's numbers, sets x to y within its bounds, and catches what
// is wrong with a single bound or row.
func (d *dual) load(t *task) Status {
	d.gather(d.columns, t.y, t.weight, t.Low, t.High)
	if status := clampAll(d.x, d.y, d.low, d.high); status != Done {
		d.reset()
		return status
	}
	for i, row := range d.rows {
		columns, values := d.a.Row(i)
		d.a.SetRow(i, t.A[d.pattern.Start[row]:][:len(values)])
		sum := 0.0
		for k, a := range values {
			sum += d.weight[columns[k]] * a * a
		}
		b := t.B[row]
		d.b[i], d.slack[i], d.norm[i] = b, t.slack(row), math.Sqrt(sum)
		switch {
		case !linalg.Finite(sum) || math.IsNaN(b):
			return Stalled
		case sum > 0 && linalg.Finite(b):
		case b < -d.slack[i] || d.equal[i] && b > d.slack[i]:
			d.reset()
			d.lambda[i] = math.Copysign(1, -b)
			return Empty
		default:
			// The row says nothing, and becomes 0 <= 0.
			d.b[i], d.norm[i], d.lambda[i] = 0, 0, 0
			clear(values)
			d.a.SetRow(i, values)
		}
	}
	return Done
}

// begin sets z from the last multipliers, unless zero is the better start or they
// are so large that they would swamp the digits of y.
func (d *dual) begin() {
	var gain, reach, pushed, extent float64
	for j, y := range d.y {
		w, cold := d.weight[j], d.x[j]
		force, size := d.a.ColumnTimes(j, d.lambda)
		d.z[j] = y - w*force
		x := clamp(d.z[j], d.low[j], d.high[j])
		gain += (x-cold)*(x+cold-2*y)/(2*w) + force*x
		extent += cold * cold / w
		reach += (y*y + cold*cold) / w
		pushed += w * size * size
	}
	for i, lambda := range d.lambda {
		gain -= lambda * d.b[i]
		if lambda != 0 {
			reach += d.b[i] * d.b[i] / (d.norm[i] * d.norm[i])
		}
	}
	d.floor = 1e-12 * math.Sqrt(extent/float64(len(d.y)))
	if !(gain > 0 && pushed <= 1e8*reach) {
		d.reset()
		copy(d.z, d.y)
	}
}

// measure sets x, the residuals and their tolerances from z. It returns the worst
// ratio of a row's error to its tolerance.
func (d *dual) measure() float64 {
	for j, z := range d.z {
		d.x[j] = clamp(z, d.low[j], d.high[j])
	}
	// Rounding in the large rows spills into the small ones that they overlap.
	spill := d.floor
	for i, b := range d.b {
		sum, size := d.a.RowTimes(i, d.x)
		d.residual[i], d.tolerance[i] = sum-b, size+math.Abs(b)
		if d.norm[i] > 0 {
			spill = max(spill, 1e-3*size/d.norm[i])
		}
	}
	worst := 0.0
	for i := range d.b {
		d.tolerance[i] = target*(d.tolerance[i]+spill*d.norm[i]) + d.slack[i]
		if e := d.rowError(i, d.residual[i]); e != 0 {
			worst = max(worst, e/d.tolerance[i])
		}
	}
	return worst
}

// rowError returns how far a residual is from what row i's multiplier demands.
func (d *dual) rowError(i int, residual float64) float64 {
	if d.equal[i] || d.lambda[i] > 0 {
		return math.Abs(residual)
	}
	return max(residual, 0)
}

// proves reports whether the rows, weighted by ray, add up to one that no point of
// the box meets, and if so leaves the weights in lambda. Small weights are
// probably rounding, so the proof is first tried without them.
func (d *dual) proves(ray []float64) bool {
	heaviest := 0.0
	for i, v := range ray {
		heaviest = max(heaviest, math.Abs(v)*d.norm[i])
	}
	last := 0
	for _, floor := range [...]float64{1e-2, 1e-5, 1e-9, 0} {
		count, largest := 0, 0.0
		for i, v := range ray {
			d.spare[i] = 0
			if (v > 0 || d.equal[i]) && math.Abs(v)*d.norm[i] > floor*heaviest {
				d.spare[i], largest = v, max(largest, math.Abs(v))
				count++
			}
		}
		if count > last && d.separates(d.spare) {
			for i, v := range d.spare {
				d.lambda[i] = v / largest
			}
			return true
		}
		last = count
	}
	return false
}

func (d *dual) separates(ray []float64) bool {
	margin, terms := d.margin(ray)
	return margin-linalg.AbsDot(ray, d.slack) > target*terms
}

// reconcile spreads a disagreement among dependent rows over their slack, if that covers it. Newton's step would leave
// all of it on one row.
func (d *dual) reconcile(ray []float64) bool {
	for i, v := range ray {
		if v < 0 && !d.equal[i] {
			return false
		}
	}
	margin, terms := d.margin(ray)
	share := margin / linalg.AbsDot(ray, d.slack)
	if !(margin > linalg.Epsilon*terms && share <= 1) {
		return false
	}
	for i, v := range ray {
		if v != 0 {
			d.b[i] += math.Copysign(share*d.slack[i], v)
			d.slack[i] *= 1 - share
		}
	}
	return true
}

// margin is by how much the rows, weighted by ray, exceed their sides at the best point of the box.
func (d *dual) margin(ray []float64) (margin, terms float64) {
	for i, v := range ray {
		margin -= v * d.b[i]
		terms += math.Abs(v * d.b[i])
	}
	for j := range d.x {
		sum, size := d.a.ColumnTimes(j, ray)
		x := d.low[j]
		if sum < 0 {
			x = d.high[j]
		}
		if math.Abs(sum) <= 1e-13*size || !linalg.Finite(x) && math.Abs(sum) <= 1e-11*size {
			x = clamp(0, d.low[j], d.high[j])
		} else if !linalg.Finite(x) {
			return math.Inf(-1), 0
		}
		margin += sum * x
		terms += size * math.Abs(x)
	}
	return margin, terms
}

package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// interior is Mehrotra's predictor-corrector method. Its number of steps hardly
// depends on how far out y is or on how many bounds change.
type interior struct {
	pairs []pair
	// By variable: the point, its step, and the gradient of the Lagrangian.
	x, dx, gradient []float64
}

// pair is a bound or an inequality row, with its gap and its multiplier.
type pair struct {
	index         int32 // of the variable, or of the row if sign is 0
	sign          int8  // 1 at High, -1 at Low
	gap, force    float64
	dGap, dForce  float64
	goal, missing float64 // the wanted change of gap*force, and the true gap less gap
}

func newInterior(n, m int) interior {
	return interior{make([]pair, 0, 2*n+m), make([]float64, n), make([]float64, n), make([]float64, n)}
}

// approach leaves d's z and lambda near the solution, or proves the set empty.
func (in *interior) approach(d *dual) Status {
	in.start(d)
	best, sinceBest := math.Inf(1), 0
	for range 150 {
		distance := in.measure(d)
		if sinceBest++; distance < 0.9*best {
			best, sinceBest = distance, 0
		}
		if distance <= 1e-10 || best <= 1e-6 && sinceBest > 3 || sinceBest > 40 {
			break
		}
		if d.set.halted() {
			return Stalled
		}
		length := in.direct(d)
		if !(length > 0) {
			break
		}
		if length < 0.5 && (d.proves(d.step) || d.proves(d.lambda)) {
			return Empty
		}
		for j := range in.x {
			in.x[j] += length * in.dx[j]
			in.gradient[j] *= 1 - length
		}
		for i := range d.lambda {
			d.lambda[i] += length * d.step[i]
		}
		for k := range in.pairs {
			p := &in.pairs[k]
			p.gap += length * p.dGap
			p.force += length * p.dForce
			p.missing *= 1 - length
		}
	}
	if d.proves(d.lambda) {
		return Empty
	}
	in.finish(d)
	return Done
}

// unit converts a pair's gap to a distance, and a distance to its force.
func (p *pair) unit(d *dual) float64 {
	if p.sign == 0 {
		return d.norm[p.index]
	}
	return math.Sqrt(d.weight[p.index])
}

// start centres every pair at the scale of the distances that have to be covered.
func (in *interior) start(d *dual) {
	in.pairs = in.pairs[:0]
	d.reset()
	var gap, force float64
	for j, y := range d.y {
		in.x[j] = clamp(y, d.low[j], d.high[j])
		in.gradient[j] = (in.x[j] - y) / d.weight[j]
		if d.low[j] == d.high[j] {
			continue
		}
		force = max(force, math.Abs(in.x[j]-y)/math.Sqrt(d.weight[j]))
		if linalg.Finite(d.low[j]) {
			in.pairs = append(in.pairs, pair{index: int32(j), sign: -1, missing: in.x[j] - d.low[j]})
		}
		if linalg.Finite(d.high[j]) {
			in.pairs = append(in.pairs, pair{index: int32(j), sign: 1, missing: d.high[j] - in.x[j]})
		}
	}
	for i, b := range d.b {
		if d.norm[i] > 0 {
			sum, _ := d.a.RowTimes(i, in.x)
			gap = max(gap, d.rowError(i, sum-b)/d.norm[i])
			if !d.equal[i] {
				in.pairs = append(in.pairs, pair{index: int32(i), missing: b - sum})
			}
		}
	}
	force = max(force, gap)
	for k := range in.pairs {
		p := &in.pairs[k]
		p.gap = max(p.missing, gap*p.unit(d))
		p.force = gap * force / p.gap
		p.missing -= p.gap
		if p.sign == 0 {
			d.lambda[p.index] = p.force
		} else {
			in.gradient[p.index] += float64(p.sign) * p.force
		}
	}
	for j := range in.gradient {
		sum, _ := d.a.ColumnTimes(j, d.lambda)
		in.gradient[j] += sum
	}
}

// measure sets d's residuals, and returns the distance from a solution as a share
// of the size of x.
func (in *interior) measure(d *dual) float64 {
	distance, extent := 0.0, d.floor
	for j, x := range in.x {
		if d.low[j] < d.high[j] {
			unit := math.Sqrt(d.weight[j])
			extent = max(extent, math.Abs(x)/unit)
			distance = max(distance, math.Abs(in.gradient[j])*unit)
		}
	}
	for i, b := range d.b {
		sum, _ := d.a.RowTimes(i, in.x)
		if d.residual[i] = sum - b; d.equal[i] && d.norm[i] > 0 {
			distance = max(distance, math.Abs(sum-b)/d.norm[i])
		}
	}
	for k := range in.pairs {
		p := &in.pairs[k]
		if p.sign == 0 {
			p.missing = -d.residual[p.index] - p.gap
		}
		unit := p.unit(d)
		distance = max(distance, min(p.gap/unit, p.force*unit), -(p.missing+p.gap)/unit)
	}
	return distance / extent
}

// direct computes the step and returns how much of it to take.
func (in *interior) direct(d *dual) float64 {
	for j, w := range d.weight {
		d.free[j] = 1 / w
	}
	for i, norm := range d.norm {
		if d.extra[i] = 0; norm == 0 {
			d.extra[i] = math.Inf(1)
		}
	}
	product := 0.0
	for k := range in.pairs {
		p := &in.pairs[k]
		p.goal = -p.gap * p.force
		product -= p.goal
		if p.sign == 0 {
			d.extra[p.index] = p.gap / p.force
		} else {
			d.free[p.index] += p.force / p.gap
		}
	}
	for j, stiffness := range d.free {
		if d.free[j] = 1 / stiffness; d.low[j] == d.high[j] {
			d.free[j] = 0
		}
	}
	d.factor.Factorise(&d.a, d.free, d.extra)
	length, predicted := min(1, in.solve(d)), 0.0
	for k := range in.pairs {
		p := &in.pairs[k]
		predicted += (p.gap + length*p.dGap) * (p.force + length*p.dForce)
	}
	ratio := predicted / product
	centre := max(ratio*ratio*ratio, 1e-4) * product / float64(len(in.pairs))
	for k := range in.pairs {
		p := &in.pairs[k]
		p.goal += centre - length*p.dGap*p.dForce
	}
	return min(1, 0.99*in.solve(d))
}

// solve finds the step that meets the pairs' goals, and returns the length at
// which a gap or force would vanish.
func (in *interior) solve(d *dual) float64 {
	copy(in.dx, in.gradient)
	copy(d.step, d.residual)
	for k := range in.pairs {
		if p := &in.pairs[k]; p.sign == 0 {
			d.step[p.index] = p.goal/p.force - p.missing
		} else {
			in.dx[p.index] += float64(p.sign) * (p.goal - p.force*p.missing) / p.gap
		}
	}
	for j, w := range d.free {
		in.dx[j] *= -w
	}
	for i := range d.step {
		sum, _ := d.a.RowTimes(i, in.dx)
		d.step[i] += sum
	}
	d.factor.Forward(d.step)
	d.factor.Divide(d.step)
	d.factor.Backward(d.step)
	for j, w := range d.free {
		sum, _ := d.a.ColumnTimes(j, d.step)
		in.dx[j] -= w * sum
	}
	fastest := 0.0
	for k := range in.pairs {
		p := &in.pairs[k]
		if p.sign == 0 {
			p.dForce = d.step[p.index]
			p.dGap = (p.goal - p.gap*p.dForce) / p.force
		} else {
			p.dGap = p.missing - float64(p.sign)*in.dx[p.index]
			p.dForce = (p.goal - p.force*p.dGap) / p.gap
		}
		fastest = max(fastest, -p.dGap/p.gap, -p.dForce/p.force)
	}
	return 1 / fastest
}

// finish rebuilds z from x and the bounds' forces, which keeps the digits that
// y - w*A'lambda would lose, and releases the rows that are slack.
func (in *interior) finish(d *dual) {
	for j, x := range in.x {
		d.z[j] = x - d.weight[j]*in.gradient[j]
	}
	for k := range in.pairs {
		p := &in.pairs[k]
		i := int(p.index)
		if p.sign != 0 {
			d.z[i] += d.weight[i] * float64(p.sign) * p.force
		} else if p.gap > p.force*d.norm[i]*d.norm[i] {
			columns, values := d.a.Row(i)
			for at, j := range columns {
				d.z[j] += d.lambda[i] * d.weight[j] * values[at]
			}
			d.lambda[i] = 0
		}
	}
}

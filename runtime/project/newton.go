package project

import "math"

// newton climbs the dual, which is concave and piecewise quadratic, for at most
// the given number of steps.
//
// A bold climb changes many pieces at once, which is fast but can zigzag. The
// other kind is an active-set method: what stopped one step is part of the next.
func (d *dual) newton(steps int, bold bool) Status {
	previous, last := math.Inf(1), stuck
	for range steps {
		worst := d.measure()
		switch {
		case worst <= 1 || max(worst, previous) <= acceptable/target && d.isAcceptable():
			return Done
		case math.IsNaN(worst), d.set.halted():
			return Stalled
		}
		// While Newton's steps converge fast, the pieces are right and need no sweep.
		if last == stuck || bold && worst > previous/100 {
			if d.sweep() == Empty {
				return Empty
			}
			if d.measure() <= 1 {
				return Done
			}
		}
		previous = worst
		if last = d.advance(bold, bold || last != blocked); last == unbounded {
			return Empty
		}
	}
	return Stalled
}

// outcome says how a line search ended.
type outcome int

const (
	stuck     outcome = iota // the direction does not rise
	peaked                   // at the top of the line
	blocked                  // an inequality's multiplier reached zero
	unbounded                // the set is empty, and lambda proves it
)

// isAcceptable loosens the rounding in each row's tolerance, but not its slack.
func (d *dual) isAcceptable() bool {
	for i, slack := range d.slack {
		if d.rowError(i, d.residual[i]) > slack+(d.tolerance[i]-slack)*(acceptable/target) {
			return false
		}
	}
	return true
}

// sweep solves each row exactly in turn, which moves many multipliers past their
// kinks at once. Hubs go first, so that the many small rows end satisfied.
func (d *dual) sweep() Status {
	s := &d.scratch
	for i := len(d.b) - 1; i >= 0; i-- {
		columns, values := d.a.Row(i)
		if sum, _ := d.a.RowTimes(i, d.x); d.rowError(i, sum-d.b[i]) <= d.tolerance[i] {
			continue
		}
		s.gather(columns, d.z, d.weight, d.low, d.high)
		k := knapsack{y: s.y, a: values, low: s.low, high: s.high, weight: s.weight, b: d.b[i]}
		floor := math.Inf(-1)
		if !d.equal[i] {
			floor = -d.lambda[i]
		}
		t, e, found := d.finder.root(&k, 0, floor, math.Inf(1))
		if sign := math.Copysign(1, e.value); !found && k.unreachable(sign, d.tolerance[i]) {
			d.reset()
			d.lambda[i] = sign
			return Empty
		}
		d.lambda[i] += t
		for at, j := range columns {
			d.z[j] -= t * (d.weight[j] * values[at])
			d.x[j] = clamp(d.z[j], d.low[j], d.high[j])
		}
	}
	return Done
}

// advance takes Newton's step on the current piece. Where rows depend on each
// other but disagree, the dual rises linearly, and it follows that slope first.
// Violated inequalities whose multiplier is zero take part only if admit is set.
func (d *dual) advance(bold, admit bool) outcome {
	for j, z := range d.z {
		d.free[j] = 0
		if d.x[j] == z && d.low[j] < d.high[j] {
			d.free[j] = d.weight[j]
		}
	}
	for i, r := range d.residual {
		d.extra[i] = 0
		if !d.equal[i] && d.lambda[i] == 0 && (r <= 0 || !admit) || d.norm[i] == 0 {
			d.extra[i] = math.Inf(1)
		}
	}
	sloped := d.directions()
	// A row that the step would release at once only bends it, so it is left out.
	for range 3 {
		released := false
		for i, lambda := range d.lambda {
			if !d.equal[i] && lambda == 0 && (d.step[i] < 0 && !sloped || d.other[i] < 0) {
				d.extra[i], released = math.Inf(1), true
			}
		}
		if !released {
			break
		}
		sloped = d.directions()
	}
	if sloped && d.reconcile(d.other) {
		return peaked
	}
	if sloped {
		if result := d.climb(d.other, true, bold); result == unbounded || result != stuck && !bold {
			return result
		}
		d.measure()
	}
	return d.climb(d.step, false, bold)
}

// directions sets step to Newton's step, and other to a direction of linear
// ascent. It reports whether there is such a direction.
func (d *dual) directions() (sloped bool) {
	f := &d.factor
	f.Factorise(&d.a, d.free, d.extra)
	copy(d.step, d.residual)
	f.Forward(d.step)
	clear(d.other)
	for i, pivot := range f.Pivots() {
		if pivot == 0 && math.Abs(d.step[i]) > d.tolerance[i]/2 {
			d.other[i], sloped = d.step[i]/(d.norm[i]*d.norm[i]), true
		}
	}
	f.Divide(d.step)
	f.Backward(d.step)
	if sloped {
		f.Backward(d.other)
	}
	return sloped
}

// cancelled is the share of its terms below which an entry of a direction, or of
// its effect on a variable, is taken for rounding.
const cancelled = 1e-11

// climb maximises the dual along Newton's step or a linear direction, which it may
// change. If bold, an inequality's multiplier stops at zero while the others go on,
// for a few such bends.
func (d *dual) climb(direction []float64, linear, bold bool) outcome {
	result, guess, longest := stuck, 1.0, 16.0
	if linear {
		guess, longest = 0, math.Inf(1)
	}
	for range 4 {
		rise, ceiling := d.trim(direction, linear)
		if !(rise > 0) {
			break
		}
		// The slope along the direction is the excess of the rows' combination.
		k := knapsack{y: d.z, a: d.along, low: d.low, high: d.high, weight: d.weight, b: -rise}
		for j, x := range d.x {
			sum, size := d.a.ColumnTimes(j, direction)
			if math.Abs(sum) <= cancelled*size {
				sum = 0
			}
			d.along[j] = sum
			k.b += sum * x
		}
		t, _, _ := d.finder.root(&k, min(guess, ceiling), 0, min(longest, ceiling))
		if (linear || t == longest) && d.proves(direction) {
			return unbounded
		}
		d.finder.move(d.z, &k, t)
		for i, v := range direction {
			if !d.equal[i] && v < 0 && d.lambda[i]/-v <= t {
				d.lambda[i] = 0
			} else {
				d.lambda[i] += t * v
			}
		}
		if t < ceiling {
			return peaked
		}
		if result = blocked; !bold {
			break
		}
		guess = max(guess-t, 0)
		d.measure()
	}
	return result
}

// trim zeroes the entries of a direction that are rounding or cannot be followed.
// It returns the dual's slope along the rest, and the step at which the first
// inequality's multiplier reaches zero.
func (d *dual) trim(direction []float64, linear bool) (rise, ceiling float64) {
	noise := 0.0
	if linear {
		for i, v := range direction {
			noise = max(noise, cancelled*math.Abs(v)*d.norm[i])
		}
	}
	ceiling = math.Inf(1)
	for i, v := range direction {
		if !d.equal[i] && v < 0 && d.lambda[i] == 0 || math.Abs(v)*d.norm[i] <= noise {
			direction[i] = 0
			continue
		}
		if !d.equal[i] && v < 0 {
			ceiling = min(ceiling, d.lambda[i]/-v)
		}
		rise += v * d.residual[i]
		if linear {
			// A slope within rounding must not be followed: it may go on for ever.
			rise -= math.Abs(v)*(d.tolerance[i]-d.slack[i])/100 + noise*math.Abs(d.residual[i])/d.norm[i]
		}
	}
	return rise, ceiling
}

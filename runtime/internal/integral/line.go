package integral

import "math"

// This file has the closed forms for lines a + b*Y in one variable.

// crossing returns where a line is zero, for a slope that is not.
func (l *law) crossing(a, b float64) float64 {
	t := -a / b
	if whole := math.Round(t); l.counting != nil && math.Abs(t-whole) <= tie*math.Abs(t) {
		return whole
	}
	return t
}

// sides returns the moments where a line is above zero, or with orZero at least zero, and those of the rest.
func (l *law) sides(a, b float64, orZero bool, degree int) (holds, fails moments) {
	if b == 0 || math.IsInf(a, 0) {
		whole := moments{0: 1}
		if degree > 0 {
			whole[1] = l.mean()
		}
		if a > 0 || a == 0 && orZero {
			return whole, fails
		}
		return holds, whole
	}
	t := l.crossing(a, b)
	if l.counting != nil && orZero == (b > 0) {
		t = math.Ceil(t) - 1
	}
	below, above := l.split(t, degree)
	if b > 0 {
		return above, below
	}
	return below, above
}

// densityAt is the density at any t. It is zero for a count, whose probabilities do not slide.
func (l *law) densityAt(t float64) (p, slope float64) {
	if low, high := l.support(); l.continuous == nil || !(t > low && t < high) {
		return 0, 0
	}
	if p, slope = l.continuous.density(l.shape, t); p == 0 {
		return 0, 0
	}
	return p, slope
}

// meanMax is the mean of the larger of two lines. Its slopes are the moments of where each is the larger.
func (l *law) meanMax(args []float64, order int, out *jet) {
	a, b := args[0]-args[2], args[1]-args[3]
	if args[0] == args[2] {
		a = 0 // also where both are infinite
	}
	first, second := l.sides(a, b, false, 1)
	out.slope[0], out.slope[1], out.slope[2], out.slope[3] = first[0], first[1], second[0], second[1]
	out.value = times(args[0], first[0]) + times(args[1], first[1]) + (times(args[2], second[0]) + times(args[3], second[1]))
	if order < 2 {
		return
	}
	t, weight := 0.0, 0.0
	if p, _ := l.densityAt(-a / b); p > 0 {
		t, weight = -a/b, p/math.Abs(b)
	}
	along := [...]float64{1, t, -1, -t}
	for i, x := range along {
		for j, y := range along[:i+1] {
			out.bend[pair(i, j)] = weight * x * y
		}
	}
}

// slide fills in the derivatives in a and b of a function of the crossing t, from its own two.
func (out *jet) slide(b, t, first, second float64) {
	if first == 0 && second == 0 {
		b, t = 1, 0
	}
	out.slope[0], out.slope[1] = -first/b, -first*t/b
	out.bend[0], out.bend[1], out.bend[2] = second/b/b, (second*t+first)/b/b, (second*t+2*first)*t/b/b
}

// chance is the probability that a line is above zero, or with orZero at least zero.
func (l *law) chance(a, b float64, orZero bool, out *jet) {
	holds, _ := l.sides(a, b, orZero, 0)
	p, slope := l.densityAt(-a / b)
	p = -math.Copysign(p, b)
	out.value = holds[0]
	out.slide(b, -a/b, p, p*slope)
}

// logChance is the logarithm of chance. Below the probability floor it goes on along its tangent, so that it is
// finite and has a slope however far a plan is from holding.
func (l *law) logChance(a, b, floor float64, out *jet) {
	// A line with no slope is a step, and a slight slope stands in for it.
	const slight = 1e-12
	if b == 0 {
		b = max(slight*math.Abs(a), faint)
	}
	holds, fails := l.sides(a, b, true, 0)
	t := -a / b
	if holds[0] < floor && l.continuous != nil {
		cut, first := l.tangent(b, floor)
		out.value = math.Log(floor) + first*(t-cut)
		out.slide(b, t, first, 0)
		return
	}
	if out.value = math.Log1p(-fails[0]); holds[0] < 0.5 {
		out.value = math.Log(holds[0])
	}
	p, slope := l.densityAt(t)
	first := -math.Copysign(p, b) / holds[0]
	out.slide(b, t, first, first*(slope-first))
}

// tangent returns the crossing at which a line with the slope b holds with the probability floor, and the slope of
// the logarithm there.
func (l *law) tangent(b, floor float64) (cut, slope float64) {
	if cut = l.quantile(1-floor, floor, false); b < 0 {
		cut = l.quantile(floor, 1-floor, false)
	}
	p, _ := l.densityAt(cut)
	return cut, -math.Copysign(p, b) / floor
}

// uncap lets logChance rise above zero beyond the edge of the support, where it would otherwise have a kink.
func (l *law) uncap(a, b float64, out *jet) {
	edge, other := l.support()
	if b < 0 {
		edge, other = other, edge
	}
	if t := -a / b; (t-edge)*b <= 0 && !math.IsInf(edge, 0) {
		p, _ := l.densityAt(math.Nextafter(edge, other))
		first := -math.Copysign(p, b)
		out.value = first * (t - edge)
		out.slide(b, t, first, 0)
	}
}

// lineQuantile is the quantile of b*Y.
func (l *law) lineQuantile(b, level float64) float64 {
	switch {
	case !(level >= 0 && level <= 1):
		return math.NaN()
	case b < 0:
		return b * l.quantile(1-level, level, true)
	}
	return times(b, l.quantile(level, 1-level, false))
}

// lineCVaR is the mean of the largest 1 - level share of b*Y.
func (l *law) lineCVaR(b, level float64) float64 {
	if level == 0 || b == 0 {
		return times(b, l.mean())
	}
	q := l.lineQuantile(b, level)
	tail, _ := l.sides(-q, b, false, 1)
	return (b*tail[1] + q*(1-level-tail[0])) / (1 - level)
}

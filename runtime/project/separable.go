package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Function is a separable convex row c(x) = sum a_j(x_j) - b.
type Function interface {
	// Evaluate returns c(x) and sets each gradient[j] to a_j'(x_j): any
	// subgradient at a kink, and possibly infinite at a bound.
	Evaluate(x, gradient []float64) float64
}

// Separable projects on a box cut by one separable convex row c(x) <= 0.
//
// It searches for the multiplier L at which c(x) = 0, where each x_j solves
// x_j + L w_j a_j'(x_j) = y_j within its bounds. One evaluation of the row
// advances all of these equations.
type Separable struct {
	terms           []term
	point, gradient []float64
	multiplier      float64 // of the last projection that met the row, or 0
}

const (
	// margin is how far inside the row the search aims, relative to its terms.
	margin = 5e-12
	// A multiplier past hopeless means that no point meets the row.
	hopeless = 1e150
)

// NewSeparable returns a projector for n variables.
func NewSeparable(n int) *Separable {
	return &Separable{terms: make([]term, n), point: make([]float64, n), gradient: make([]float64, n)}
}

// Reset forgets the warm start, so that results repeat bit for bit.
func (s *Separable) Reset() {
	clear(s.terms)
	s.multiplier = 0
}

// Project sets x, which may be y itself, to the projection of y and returns the
// row's multiplier. Nil weights mean ones. The row is evaluated only within the
// bounds. After Done, c(x) <= 0, or holds to rounding if the set has no interior.
// After Empty the multiplier is 1, or 0 if bounds cross.
func (s *Separable) Project(x, y, weight, low, high []float64, row Function) (multiplier float64, status Status) {
	if status := clampAll(s.point, y, low, high); status != Done {
		return 0, status
	}
	value := row.Evaluate(s.point, s.gradient)
	if math.IsNaN(value) {
		// A term such as x log x is undefined on its bound, but not next to it.
		for j, slope := range s.gradient {
			if !linalg.Finite(slope) {
				s.point[j] = stepInside(s.point[j], low[j], high[j])
			}
		}
		value = row.Evaluate(s.point, s.gradient)
	}
	if value <= 0 {
		copy(x, s.point)
		return 0, Done
	}
	for j := range s.terms {
		t := &s.terms[j]
		t.y, t.weight, t.low, t.high = y[j], 1, low[j], high[j]
		if weight != nil {
			t.weight = weight[j]
		}
		if !t.begin(s.point[j], s.gradient[j], s.multiplier > 0) {
			return 0, Stalled
		}
	}
	if multiplier, status = s.search(row, value); status != Done {
		s.Reset()
		return multiplier, status
	}
	s.multiplier = multiplier
	for j, v := range s.point {
		if x[j] = v; math.Abs(v) == tiny && low[j] < 0 && high[j] > 0 {
			x[j] = 0
		}
	}
	return multiplier, Done
}

// stepInside moves x off a bound by the least amount.
func stepInside(x, low, high float64) float64 {
	switch x {
	case low:
		return min(math.Nextafter(x+tiny, high), high)
	case high:
		return max(math.Nextafter(x-tiny, low), low)
	}
	return x
}

// reading is what the latest evaluation says about a multiplier.
type reading struct {
	value   float64 // c at the point
	size    float64 // of the terms of c
	doubt   float64 // bounds the distance from value to c at the exact roots
	settled bool    // the point solves its equations
}

// search brackets the multiplier and closes in by safeguarded Newton steps, given
// the value of the row at multiplier zero.
func (s *Separable) search(row Function, value float64) (float64, Status) {
	below, above := 0.0, math.Inf(1)
	multiplier, stride := s.multiplier, 2.0
	if multiplier == 0 {
		if multiplier = s.newton(0, value); !(multiplier > 0 && multiplier < hopeless) {
			multiplier = 1
		}
	}
	previous, nudge := math.Inf(1), 0.0
	for range 400 {
		r, ok := s.solve(row, multiplier, nudge > 0)
		if !ok {
			return 0, Stalled
		}
		if r.settled && r.value <= 0 && (nudge > 0 || r.value >= -2*margin*r.size) {
			return multiplier, Done
		}
		miss := r.value + margin*r.size
		if miss > 0 {
			below = multiplier
		} else {
			above = multiplier
		}
		if !linalg.Finite(above) && (multiplier >= hopeless || s.minimal(r.value)) {
			return s.conclude(row, multiplier)
		}
		next := s.newton(multiplier, miss)
		slow := !(math.Abs(miss) < previous/4)
		previous = math.Abs(miss)
		switch {
		case nudge > 0 || above-below <= 4*linalg.Epsilon*below:
			// The multiplier has no digits left; step to the feasible side.
			next = max(above, multiplier) * (1 + nudge)
			nudge = max(4*nudge, linalg.Epsilon)
		case !linalg.Finite(above):
			if slow || !(next > below && next < hopeless) {
				next, stride = outward(next, below*stride), min(stride*stride, 1e20)
			}
		case below == 0:
			if slow || !(next > 0 && next < above) {
				next, stride = above/stride, min(stride*stride, 1e20)
			}
		case slow || !(below < next && next < above):
			next, previous = between(below, above, 0), math.Inf(1)
		}
		if next < 1/hopeless/hopeless {
			nudge, next = linalg.Epsilon, above
		}
		multiplier = next
	}
	return 0, Stalled
}

// conclude decides, where the row can fall no further, whether it is met to rounding.
func (s *Separable) conclude(row Function, multiplier float64) (float64, Status) {
	r, ok := s.solve(row, multiplier, true)
	if !ok {
		return 0, Stalled
	}
	tolerance := rounding*r.size + r.doubt
	if multiplier >= hopeless {
		// A smooth minimum of exactly zero is approached but never reached.
		for j := range s.terms {
			t := &s.terms[j]
			tolerance += (t.y - t.last.x) * (t.y - t.last.x) / (t.weight * multiplier)
		}
	}
	if r.value <= tolerance {
		return multiplier, Done
	}
	return 1, Empty
}

// outward returns the larger of a Newton step, if that is usable, and a stride.
func outward(newton, stride float64) float64 {
	if newton > stride && newton < hopeless {
		return newton
	}
	return min(stride, hopeless)
}

// newton returns the multiplier at which the terms' secant models remove miss.
func (s *Separable) newton(multiplier, miss float64) float64 {
	slope := 0.0
	for j := range s.terms {
		t := &s.terms[j]
		if !linalg.Finite(t.last.slope) || t.pinned() {
			continue
		}
		root := t.predict(multiplier)
		miss += t.last.slope * (clamp(root, t.low, t.high) - t.last.x)
		if t.low <= root && root <= t.high {
			slope += t.weight * t.last.slope * t.last.slope / (1 + multiplier*t.weight*t.curvature)
		}
	}
	return multiplier + miss/slope
}

// minimal reports whether the tangent at the point shows that the row cannot fall
// to zero, or cannot fall at all, within the box.
func (s *Separable) minimal(value float64) bool {
	fall := 0.0
	for j := range s.terms {
		if t := &s.terms[j]; t.last.slope != 0 {
			fall += max(t.last.slope*(t.last.x-t.low), t.last.slope*(t.last.x-t.high))
		}
	}
	return fall == 0 || fall < value/2 && linalg.Finite(value)
}

// solve advances the terms' equations at one multiplier until they are settled
// or, unless fully is set, until the sign of the row is beyond doubt.
func (s *Separable) solve(row Function, multiplier float64, fully bool) (r reading, ok bool) {
	for j := range s.terms {
		s.terms[j].enclose(multiplier)
	}
	r.size = math.Inf(1)
	for range 500 {
		extent := 0.0
		for j := range s.terms {
			t := &s.terms[j]
			x := clamp(0, t.from, t.to)
			extent = max(extent, (x*x+1e-24*t.y*t.y)/t.weight)
		}
		for j := range s.terms {
			t := &s.terms[j]
			floor := 1e-16 * math.Sqrt(extent*t.weight)
			// Where the row is steep, even a minute change of x matters.
			if steep := 1e-14 * r.size / math.Abs(t.last.slope); steep < floor && linalg.Finite(t.last.slope) {
				floor = steep
			}
			s.point[j] = t.propose(multiplier, floor+2*tiny)
		}
		r = reading{value: row.Evaluate(s.point, s.gradient), settled: true}
		worst := 0.0
		for j := range s.terms {
			t := &s.terms[j]
			if !t.record(s.point[j], s.gradient[j], multiplier) {
				return r, false
			}
			slope := math.Abs(t.last.slope)
			if width := t.to - t.from; width > 0 {
				r.settled = r.settled && width <= t.resolution && linalg.Finite(slope)
				r.doubt += width * max(slope, math.Abs(t.y-t.last.x)/(multiplier*t.weight))
				if width > 2*tiny {
					worst = max(worst, width*slope)
				}
			}
			if linalg.Finite(slope) {
				r.size += slope * math.Abs(t.last.x)
			}
		}
		r.settled = r.settled && worst <= margin/10*r.size
		if r.settled || !fully && linalg.Finite(r.value) && r.doubt < math.Abs(r.value+margin*r.size)/2 {
			return r, !math.IsNaN(r.value)
		}
	}
	return r, false
}

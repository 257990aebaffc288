package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// tiny is the least distance from zero that the search tells apart.
const tiny = 1e-300

// sample is a term's slope at one point. It holds for every multiplier.
type sample struct{ x, slope float64 }

// term is the search for one variable's root of x + L w a'(x) = y.
type term struct {
	y, weight, low, high float64

	last        sample
	left, right sample  // the nearest samples on either side of the root
	resume      float64 // the last projection's answer, to be tried first; else NaN

	// What is learnt about the function's shape is kept between projections, as a hint.
	curvature float64    // of the latest secant
	kinked    bool       // the slope has been seen to jump
	kink      [2]float64 // just before and after the jump; around zero if none was seen

	from, to   float64 // enclose the root
	resolution float64 // the width at which the root counts as found
	residual   float64 // size of the equation's residual at last
	split      bool    // the secant is failing, so bisect next
}

// begin starts a projection from the sample at the clamped y. It reports false if
// the slope is undefined.
func (t *term) begin(x, slope float64, warm bool) bool {
	t.resume = math.NaN()
	if warm {
		t.resume = clamp(t.last.x, t.low, t.high)
	}
	if !t.kinked {
		t.kink = [2]float64{-tiny, tiny}
	}
	t.last = sample{x, t.defined(x, slope)}
	t.left, t.right = t.last, t.last
	return !math.IsNaN(t.last.slope)
}

// defined reads a NaN at a bound as the infinite slope that causes it.
func (t *term) defined(x, slope float64) float64 {
	switch {
	case !math.IsNaN(slope):
		return slope
	case x == t.low:
		return math.Inf(-1)
	case x == t.high:
		return math.Inf(1)
	}
	return slope
}

// enclose starts on a new multiplier with what the samples so far imply.
func (t *term) enclose(multiplier float64) {
	t.from, t.to, t.residual, t.split = t.low, t.high, math.Inf(1), false
	left, right := t.left, t.right
	t.narrow(left, multiplier)
	t.narrow(right, multiplier)
	t.narrow(t.last, multiplier)
}

// narrow uses that slopes never fall: the root lies between a sample and the
// point that its slope would lead to if it were constant.
func (t *term) narrow(s sample, multiplier float64) {
	goal := t.y - multiplier*t.weight*s.slope
	if goal >= s.x && s.x >= t.from {
		t.left = s
	}
	if goal <= s.x && s.x <= t.to {
		t.right = s
	}
	t.from, t.to = clamp(min(s.x, goal), t.from, t.to), clamp(max(s.x, goal), t.from, t.to)
}

// predict returns the root of the secant model, regardless of bounds.
func (t *term) predict(multiplier float64) float64 {
	pull := multiplier * t.weight
	return t.last.x + (t.y-pull*t.last.slope-t.last.x)/(1+pull*t.curvature)
}

// pinned reports whether the root sits on the kink.
func (t *term) pinned() bool { return t.kinked && t.kink[0] <= t.from && t.to <= t.kink[1] }

// propose returns the next point to sample. A change of the variable below floor
// does not matter.
func (t *term) propose(multiplier, floor float64) float64 {
	x, guess := t.last.x, t.predict(multiplier)
	// Steps shorter than this could not close the enclosure from the far side.
	least := (1e-13*math.Abs(x) + floor) / 2
	// Sampling an end again teaches nothing.
	known := guess <= t.from && t.from == t.left.x && x != t.from || guess >= t.to && t.to == t.right.x && x != t.to
	switch {
	case !math.IsNaN(t.resume):
		guess = t.resume
	case t.to-t.from <= 2*least && linalg.Finite(t.last.slope):
		guess = x
	case t.split || known || !linalg.Finite(guess):
		guess, t.residual = t.stopAtKink(t.from, t.to, between(t.from, t.to, floor/2)), math.Inf(1)
	default:
		switch x {
		case t.from:
			guess = max(guess, x+least)
		case t.to:
			guess = min(guess, x-least)
		}
		if t.kinked || t.curvature == 0 {
			guess = t.stopAtKink(max(min(x, guess), t.from), min(max(x, guess), t.to), guess)
		}
	}
	guess = clamp(guess, t.from, t.to)
	t.resolution = 1e-13*math.Abs(guess) + floor
	return guess
}

// stopAtKink returns a side of the kink that lies inside (from, to), the farther
// from the last sample first, or else guess.
func (t *term) stopAtKink(from, to, guess float64) float64 {
	near, far := t.kink[0], t.kink[1]
	if t.last.x > near {
		near, far = far, near
	}
	for _, x := range [...]float64{far, near} {
		if from < x && x < to {
			t.residual = math.Inf(1)
			return x
		}
	}
	return guess
}

// record takes in a sample, and reports false if its slope is undefined.
func (t *term) record(x, slope, multiplier float64) bool {
	s := sample{x, t.defined(x, slope)}
	if math.IsNaN(s.slope) {
		return false
	}
	// The secant is known only up to rounding in the slopes; within that, the old one stands.
	secant := (s.slope - t.last.slope) / (x - t.last.x)
	noise := 4 * linalg.Epsilon * math.Abs(s.slope/(x-t.last.x))
	across := t.kinked && min(x, t.last.x) <= t.kink[0] && t.kink[1] <= max(x, t.last.x)
	if secant == 0 && math.Abs(x) > tiny {
		t.curvature = 0
	} else if linalg.Finite(secant) && linalg.Finite(noise) && math.IsNaN(t.resume) && !across {
		t.curvature = max(0, clamp(t.curvature, secant-noise, secant+noise))
	}
	residual := math.Abs(x + multiplier*t.weight*s.slope - t.y)
	t.split = !(residual < t.residual/2)
	t.last, t.residual = s, residual
	if !math.IsNaN(t.resume) {
		t.resume, t.residual = math.NaN(), math.Inf(1)
	}
	t.narrow(s, multiplier)
	l, r := t.left, t.right
	if t.low < l.x && l.x < r.x && r.x < t.high && r.x-l.x <= t.resolution && r.slope-l.slope > 1e-6*(math.Abs(l.slope)+math.Abs(r.slope)) {
		t.kinked, t.kink, t.curvature = true, [2]float64{l.x, r.x}, 0
	}
	return true
}

// between splits an interval: at zero, then by orders of magnitude down to floor,
// and then in half.
func between(from, to, floor float64) float64 {
	switch {
	case from < 0 && to > 0:
		return 0
	case to <= 0 && from < 0:
		return -between(-to, -from, floor)
	case !linalg.Finite(to):
		return max(1, 2*from, min(from*from, math.MaxFloat64))
	case from < floor && floor < to/2:
		return floor
	case from > 0 && to > 4*from:
		return math.Sqrt(from) * math.Sqrt(to)
	}
	return from + (to-from)/2
}

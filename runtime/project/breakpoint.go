package project

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/team"
)

// rounding is the residual, relative to a row's terms, that counts as none.
const rounding = 32 * linalg.Epsilon

// knapsack is a projection on a box and one row. Its excess at the multiplier t,
// a'clamp(y - t*w*a) - b, is piecewise linear and never rises; Rockafellar and
// Wets find its root among the breakpoints at which variables meet their bounds.
type knapsack struct {
	y, a, low, high []float64
	weight          []float64 // nil means ones
	b               float64
}

// excess is the state of a row at one multiplier.
type excess struct {
	value float64
	slope float64 // how fast value falls
	size  float64 // of the terms of value
}

// chunk is the length of the partial sums that keep long rows accurate.
const chunk = 512

// rootFinder is the workspace for knapsacks up to some length.
type rootFinder struct {
	ones      []float64
	undecided []int32
	team      *team.Team
	sweep     sweep
}

// sweep is a pass over a knapsack at a multiplier. It writes x, if that is set, and otherwise finds the excess.
type sweep struct {
	knapsack
	t       float64
	x, ones []float64
}

// Over implements team.Loop.
func (k *sweep) Over(from, to int) team.Sums {
	if k.x != nil {
		return team.Sums{k.place(from, to)}
	}
	e := k.excess(from, to)
	return team.Sums{e.value, e.slope, e.size}
}

func newRootFinder(n int) rootFinder {
	f := rootFinder{ones: make([]float64, min(n, chunk)), undecided: make([]int32, n)}
	for j := range f.ones {
		f.ones[j] = 1
	}
	return f
}

func (k *sweep) weights(from, to int) []float64 {
	if k.weight == nil {
		return k.ones[:to-from]
	}
	return k.weight[from:to]
}

func (f *rootFinder) evaluate(k *knapsack, t float64) excess {
	f.sweep = sweep{*k, t, nil, f.ones}
	sums := f.team.Sum(&f.sweep, len(k.a))
	return excess{sums[0], sums[1], sums[2]}
}

// excess counts the right side with the first variable.
func (k *sweep) excess(first, end int) (total excess) {
	if first == 0 {
		total = excess{value: -k.b, size: math.Abs(k.b)}
	}
	t, lost := k.t, 0.0
	for from := first; from < end; from += chunk {
		to := min(from+chunk, end)
		a := k.a[from:to]
		y, w, low, high := k.y[from:to], k.weights(from, to)[:len(a)], k.low[from:to], k.high[from:to]
		var value, slope, size float64
		for j, a := range a {
			speed := w[j] * a
			z := y[j] - t*speed
			x := clamp(z, low[j], high[j])
			free := math.Float64bits(speed * a) // as bits, for a conditional move
			if math.Float64bits(x) != math.Float64bits(z) {
				free = 0
			}
			value += a * x
			size += math.Abs(a * x)
			slope += math.Float64frombits(free)
		}
		value -= lost
		sum := total.value + value
		lost = (sum - total.value) - value
		total = excess{sum, total.slope + slope, total.size + size}
	}
	return total
}

// root returns the multiplier in [floor, ceiling] that is nearest to a root, and
// the excess there. If the excess never changes sign, that is the last breakpoint
// and found is false.
//
// Newton's steps from the guess t usually land on the root within a few passes;
// when they do not, selection among the breakpoints bounds the work.
func (f *rootFinder) root(k *knapsack, t, floor, ceiling float64) (root float64, e excess, found bool) {
	below, above := math.Inf(-1), math.Inf(1)
	for range 8 {
		e = f.evaluate(k, t)
		if !(math.Abs(e.value) > rounding*(e.size+math.Abs(t)*e.slope)) || e.value < 0 && t == floor || e.value > 0 && t == ceiling {
			return t, e, true
		}
		if e.value > 0 {
			below = t
		} else {
			above = t
		}
		if t = clamp(t+e.value/e.slope, floor, ceiling); !(below < t && t < above) {
			break
		}
	}
	t, found = f.search(k, max(below, floor), min(above, ceiling))
	return t, f.evaluate(k, t), found
}

// breakpoints returns the multipliers between which variable j is free, and its
// values before and after. The speed w*a must not be zero.
func (k *knapsack) breakpoints(j int32, speed float64) (first, last, before, after float64) {
	before, after = k.high[j], k.low[j]
	if speed < 0 {
		before, after = after, before
	}
	return (k.y[j] - before) / speed, (k.y[j] - after) / speed, before, after
}

func (k *knapsack) speed(j int32) float64 {
	if k.weight == nil {
		return k.a[j]
	}
	return k.weight[j] * k.a[j]
}

// search narrows [below, above] at random breakpoints. A variable with no
// breakpoint left inside is folded into a line, so the expected work is linear.
func (f *rootFinder) search(k *knapsack, below, above float64) (root float64, found bool) {
	constant, slope := -k.b, 0.0
	undecided := f.undecided[:0]
	for j := range int32(len(k.a)) {
		if k.speed(j) != 0 {
			undecided = append(undecided, j)
		} else {
			constant += k.a[j] * clamp(k.y[j], k.low[j], k.high[j])
		}
	}
	for random := uint64(len(k.a)); ; {
		kept := undecided[:0]
		for _, j := range undecided {
			speed := k.speed(j)
			switch first, last, before, after := k.breakpoints(j, speed); {
			case below < first && first < above || below < last && last < above:
				kept = append(kept, j)
			case first >= above:
				constant += k.a[j] * before
			case last <= below:
				constant += k.a[j] * after
			default:
				constant += k.a[j] * k.y[j]
				slope += k.a[j] * speed
			}
		}
		if undecided = kept; len(undecided) == 0 {
			break
		}
		random = random*6364136223846793005 + 1442695040888963407
		pick := undecided[(random>>32)*uint64(len(undecided))>>32]
		pivot, last, _, _ := k.breakpoints(pick, k.speed(pick))
		if !(below < pivot && pivot < above) {
			pivot = last
		}
		value := constant - pivot*slope
		for _, j := range undecided {
			value += k.a[j] * clamp(k.y[j]-pivot*k.speed(j), k.low[j], k.high[j])
		}
		// On a flat stretch of roots, keep the end nearer to zero.
		if value > 0 || value == 0 && pivot < 0 {
			below = pivot
		} else {
			above = pivot
		}
	}
	if slope > 0 {
		return clamp(constant/slope, below, above), true
	}
	wanted, other := above, below
	if constant < 0 {
		wanted, other = below, above
	}
	switch {
	case constant == 0:
		return clamp(0, below, above), true
	case linalg.Finite(wanted):
		return wanted, true
	case linalg.Finite(other):
		return other, false
	}
	return 0, false
}

// unreachable reports whether the row misses b by more than slack throughout the
// box, on the side of the given sign.
func (k *knapsack) unreachable(sign, slack float64) bool {
	least, size := -sign*k.b, math.Abs(k.b)
	for j, a := range k.a {
		if a != 0 {
			term := min(sign*a*k.low[j], sign*a*k.high[j])
			least += term
			size += math.Abs(term)
		}
	}
	return least > slack+(rounding+linalg.Epsilon*float64(len(k.a)))*size
}

// move sets x = y - t*w*a.
func (f *rootFinder) move(x []float64, k *knapsack, t float64) {
	for j := range int32(len(k.a)) {
		x[j] = k.y[j] - t*k.speed(j)
	}
}

// place sets x = clamp(y - t*w*a).
func (f *rootFinder) place(x []float64, k *knapsack, t float64) Status {
	if f.sweep = (sweep{*k, t, x, f.ones}); f.team.Sum(&f.sweep, len(k.a))[0] == 0 {
		return Done
	}
	for j, v := range x[:len(k.a)] {
		if !within(v, k.low[j], k.high[j]) {
			return failure(k.low[j], k.high[j])
		}
	}
	return Stalled
}

// place returns how many variables have no finite value within their bounds.
func (k *sweep) place(first, end int) (faults float64) {
	for from, t := first, k.t; from < end; from += chunk {
		to := min(from+chunk, end)
		a := k.a[from:to]
		x, y, w, low, high := k.x[from:to], k.y[from:to], k.weights(from, to)[:len(a)], k.low[from:to], k.high[from:to]
		for j, a := range a {
			v := clamp(y[j]-t*(w[j]*a), low[j], high[j])
			if x[j] = v; !within(v, low[j], high[j]) {
				faults++
			}
		}
	}
	return faults
}

// project solves the knapsack from the guessed multiplier and returns the true one.
func (f *rootFinder) project(x []float64, k knapsack, equal bool, slack, guess float64) (float64, Status) {
	if math.IsInf(k.b, 0) {
		if equal || k.b < 0 {
			return math.Copysign(1, -k.b), Empty
		}
		return 0, clampAll(x, k.y, k.low, k.high)
	}
	floor := math.Inf(-1)
	if !equal {
		floor = 0
	}
	total, negligible := 0.0, 0.0
	for range 12 {
		t, e, found := f.root(&k, guess, floor-total, math.Inf(1))
		if !linalg.Finite(e.value) {
			break
		}
		met := math.Abs(e.value) <= 8*rounding*e.size+negligible || e.value < 0 && t == floor-total
		if !met && !found {
			sign := math.Copysign(1, e.value)
			if k.unreachable(sign, slack) {
				return sign, Empty
			}
			met = math.Abs(e.value) <= slack+(2*rounding+2*linalg.Epsilon*float64(len(x)))*e.size
		}
		if met {
			if status := f.place(x, &k, t); status != Done {
				return 0, status
			}
			return total + t, Done
		}
		// Far from the set, y - t*w*a has lost the digits that the row needs.
		// Solving again from that point restores them.
		f.move(x, &k, t)
		negligible = max(negligible, linalg.Epsilon*linalg.Epsilon*linalg.Epsilon*math.Abs(t)*e.slope)
		k.y, total, guess = x, total+t, 0
	}
	for j := range x {
		if crossed(k.low[j], k.high[j]) {
			return 0, Empty
		}
	}
	return 0, Stalled
}

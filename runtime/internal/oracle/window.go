package oracle

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// A CVaR and a quantile need an order statistic, and memory must not grow with the sample. So a pass keeps only the values inside a
// window, and weighs those above it. A window that misses or overflows is mended and the pass repeated.

const maxSettlingPasses = 24

// window is the interval (low, high] that a pass keeps, within (floor, ceiling], which holds the quantile.
type window struct {
	low, high, floor, ceiling float64
	found                     bool
	// crowded says that a pass of this evaluation overflowed.
	crowded bool
}

type weighted struct {
	value, weight float64
	// mark is the scenario's bit among the marks, in a pass that sets them.
	mark uint32
}

// isPoint reports whether the window holds only one number.
func (win *window) isPoint() bool { return math.Nextafter(win.low, win.high) == win.high }

// tail is what one part saw of a window.
type tail struct {
	kept          []weighted
	above, inside float64
	overflowed    bool
	vicinity
}

// collect takes in a block, whose marks are at word. It returns the lanes that lie in the window, and those above it.
func (t *tail) collect(weights, y *vec.Block, win *window, word int) (inside, above uint64) {
	if inside = kernel.Exceeding(y, win.low); inside == 0 {
		return 0, 0
	}
	above = kernel.Exceeding(y, win.high)
	inside &^= above
	t.above += vec.DotGreaterScalar(weights, y, win.high)
	for lanes := inside; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes) % vec.Size
		if weight := weights[lane]; weight > 0 {
			if t.inside += weight; len(t.kept) < cap(t.kept) {
				t.kept = append(t.kept, weighted{y[lane], weight, uint32(word*vec.Size + lane)})
			} else {
				t.overflowed = true
			}
		}
	}
	return inside, above
}

// settle finds the mean of every variance and the order statistic of every CVaR and quantile on the planned job.
func (o *Oracle) settle() { o.findCentres(func() { o.pass(settling, false) }) }

// findCentres is settle, by a given pass.
func (o *Oracle) findCentres(pass func()) {
	open := false
	for k := range o.statistics {
		s := &o.statistics[k]
		wanted := o.job.reports || !s.report
		open = open || wanted && (s.tailed() || s.kind == model.Variance)
		s.open(o.job.size)
		s.found = !wanted || !s.tailed() || s.mass == 0
	}
	for passes := 0; open && passes < maxSettlingPasses; passes++ {
		pass()
		o.Samples += o.job.size
		o.addParts(o.totals, func(p *part) []float64 { return p.sums })
		open = false
		for k := range o.statistics {
			switch s := &o.statistics[k]; {
			case s.kind == model.Variance:
				s.centre = o.totals[sumsEach*k+1]
			case !s.found:
				o.narrow(s)
				open = open || !s.found
			}
		}
		open = open && !o.job.halted && o.Failure == nil
	}
}

// open sets the first window, round the last quantile.
func (s *statistic) open(size int) {
	s.floor, s.ceiling, s.crowded = math.Inf(-1), math.Inf(1), false
	s.low, s.high = s.floor, s.ceiling
	reach := s.excess*min(1, 6/math.Sqrt(float64(size)*s.mass)) + 2*s.moved
	if s.settled && reach > 0 && !math.IsInf(reach, 0) {
		s.low, s.high = s.centre-reach, s.centre+reach
	}
}

// narrow reads the quantile off a pass, or sets a better window.
func (o *Oracle) narrow(s *statistic) {
	kept, above, inside, overflowed := o.selection[:0], 0.0, 0.0, false
	for r := range o.job.parts {
		t := &o.parts[r].tails[s.tail]
		kept = append(kept, t.kept...)
		above, inside, overflowed = above+t.above, inside+t.inside, overflowed || t.overflowed
	}
	need := s.mass - above
	switch {
	case need <= 0 && s.high < s.ceiling:
		s.floor = s.high
		s.low, s.high = s.floor, s.ceiling
	case need > inside && s.low > s.floor:
		s.ceiling = s.low
		s.low, s.high = s.floor, s.ceiling
	case len(kept) == 0 && above > 0 && s.kind == model.CVaR: // the tail is everything, and its weights fall short by rounding
		s.take(s.high, 0)
	case len(kept) == 0: // NaN, which the measuring pass reports
		s.centre, s.found, s.settled = 0, true, false
	case s.kind == model.Quantile && inside < s.spacing(o.job.size)/2 && !s.crowded && (s.low > s.floor || s.high < s.ceiling):
		s.low, s.high = s.floor, s.ceiling // too few values to measure their spacing
	case !overflowed || s.isPoint():
		if overflowed {
			kept = append(kept[:0], weighted{value: s.high, weight: inside})
		}
		if s.take(upperQuantile(kept, need)); s.kind == model.Quantile {
			s.measureSparsity(kept, need, inside, o.job.size)
		}
	default:
		s.floor, s.ceiling, s.crowded = s.low, s.high, true
		s.guess(kept, need/inside)
	}
}

func (s *statistic) take(quantile, tie float64) {
	s.moved = 0
	if s.settled {
		s.moved = math.Abs(quantile - s.centre)
	}
	s.centre, s.tie, s.found, s.settled = quantile, max(0, min(tie, 1)), true, true
}

// guess sets the window round the quantile of the values that fitted, or on it where many values tie there.
func (s *statistic) guess(kept []weighted, share float64) {
	total := 0.0
	for _, k := range kept {
		total += k.weight
	}
	margin := 2 / math.Sqrt(float64(len(kept)))
	s.centre, s.tie = upperQuantile(kept, total*share)
	low, _ := upperQuantile(kept, total*(share+margin))
	high, _ := upperQuantile(kept, total*(share-margin))
	if low == s.centre || high == s.centre {
		low, high = math.Nextafter(s.centre, math.Inf(-1)), s.centre
	}
	s.low, s.high = low, high
}

// upperQuantile returns the value at which the weights, from the top, reach mass, and the share of the weight at
// that very value that is needed. It reorders the items, in expected linear time.
func upperQuantile(items []weighted, mass float64) (value, tie float64) {
	for {
		pivot := items[len(items)/2].value
		greater, next, less := 0, 0, len(items)
		above, equal := 0.0, 0.0
		for next < less {
			switch item := items[next]; {
			case item.value > pivot:
				items[next], items[greater] = items[greater], item
				above += item.weight
				greater++
				next++
			case item.value < pivot:
				less--
				items[next], items[less] = items[less], item
			default:
				equal += item.weight
				next++
			}
		}
		switch {
		case mass <= above && greater > 0:
			items = items[:greater]
		case mass > above+equal && less < len(items):
			items, mass = items[less:], mass-above-equal
		default:
			return pivot, (mass - above) / equal
		}
	}
}

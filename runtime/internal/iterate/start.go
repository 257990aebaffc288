package iterate

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
)

// maxStarts is how many points are tried before a model counts as undefined.
const maxStarts = 24

// Start finds a centre within the linear rows where the model is defined, and takes the scales from it. It moves the
// decisions that were given no start, unless all are to stay.
func (it *Iterate) Start(stay bool) saa.Ending {
	it.Epoch++
	clear(it.interior)
	clear(it.outgrown)
	clear(it.Penalty)
	clear(it.Multipliers)
	clear(it.Noise.Rows)
	it.Projector.Reset()
	it.own, it.Zero = 1, 0
	if it.overdue() {
		return saa.Halted
	}
	it.sizeFromRows()
	copy(it.saved, it.X)

	// The middle of the box is safer than a corner, except where a bound is only a stand-in for infinity.
	moved := false
	for i := 0; !stay && i < len(it.X); i++ {
		if span := it.High[i] - it.Low[i]; !it.Started[i] && linalg.Finite(span) && span > 0 {
			if it.X[i], moved = it.Low[i]+span/2, true; !it.WhollyConvex {
				it.X[i] += span / 16 * Jitter(-1, i) // a symmetric start can be a saddle
			}
		} else if !it.Started[i] && !it.Convex && !it.WhollyConvex && span > 0 && it.X[i] == it.Low[i] {
			it.X[i] += it.Size[i] // products and roots are flat or steep in a corner
		}
	}
	end := it.settleAt()
	if end != saa.Settled && end != saa.Halted && moved {
		it.swapSaved()
		if end = it.settleAt(); end == saa.Undefined {
			it.swapSaved()
		}
	} else if end == saa.Settled && moved && it.WhollyConvex && it.Here.F > 0 && it.Affordable() {
		best, violated := it.Here.F, excess(it.Here)
		it.swapSaved()
		it.Here, it.Trial = it.Trial, it.Here
		if it.Polish(model.Linear) != saa.Settled || !it.Derive(it.X, it.Here) || it.Here.F >= best/4 || it.Nonlinear && excess(it.Here) > violated {
			copy(it.X, it.saved)
			it.Here, it.Trial = it.Trial, it.Here
		}
	}
	copy(it.saved, it.X)
	for try := 0; end == saa.Undefined && try < maxStarts && it.Going(); try++ {
		copy(it.X, it.saved)
		it.Scatter(try)
		end = it.settleAt()
	}
	if end == saa.Undefined {
		copy(it.X, it.saved)
	}
	if end != saa.Settled {
		return end
	}
	// A start that was given may be a solution at which value and slope are both zero, and tell nothing of the scale.
	change := 0.0
	if (stay || !slices.Contains(it.Started, false)) && it.Affordable() {
		change = it.nearbyChange(1)
	}
	it.sizeFromSlopes(change)
	it.Metric.Forget()
	it.SetBands()
	if it.clearCuts(); it.collectsCuts() {
		it.CutHere()
	}
	return saa.Settled
}

// excess sums what the rows are above zero.
func excess(at *search.Point) (sum float64) {
	for _, c := range at.C {
		sum += max(c, 0)
	}
	return sum
}

func (it *Iterate) swapSaved() {
	for i := range it.X {
		it.X[i], it.saved[i] = it.saved[i], it.X[i]
	}
}

// settleAt moves the centre onto the linear rows and evaluates it.
func (it *Iterate) settleAt() saa.Ending {
	if end := it.Polish(model.Linear); end != saa.Settled {
		return end
	}
	if it.Halted() {
		return saa.Halted
	}
	it.clearCuts()
	return it.Recentre()
}

func (it *Iterate) overdue() bool { return it.Overdue != nil && it.Overdue() }

// Jitter is a number in (-1, 1) that depends only on its arguments.
func Jitter(round, i int) float64 {
	return float64(int64(sample.Key(uint64(round), uint64(i)))) / (1 << 63)
}

// Scatter moves the centre off its bounds, to other places and scales in each round.
func (it *Iterate) Scatter(round int) {
	// The reach goes 1/64, 1, 1/4096, 64, ... sizes.
	reach := math.Pow(8, float64((round+1)/2*(round%2*2-1)-1))
	for i, x := range it.X {
		move := it.Size[i] * reach * (1 + Jitter(round, i)/2)
		if round >= 4 && Jitter(round, -1-i) < 0 && x > it.Low[i] || x == it.High[i] {
			move = -move
		}
		if it.X[i] = x + move; it.X[i] <= it.Low[i] || it.X[i] >= it.High[i] {
			edge := max(it.Low[i], min(it.X[i], it.High[i]))
			it.X[i] = x + (edge-x)*(1+Jitter(round, i))/2
		}
	}
}

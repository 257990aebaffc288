package local

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// nudge is the share of its size by which each decision moves to see whether its slope wakes up.
	nudge = 0.03
	// firstStride is the share of its size that a search along a decision begins with. It doubles up to maxStrides times.
	firstStride, maxStrides = 1.0 / 64, 32
	bisections              = 12
	// scanBudget bounds the decisions searched one by one times all decisions. Beyond that, they are searched in groups.
	scanBudget = 1 << 22
)

// Plateaus finds the decisions whose slope vanishes, as that of a price at which nobody buys, and searches along them.
type Plateaus struct {
	it   *iterate.Iterate
	flat []int32
	// slope is the Lagrangian's gradient.
	slope []float64
	// clear is the epoch at which none was found to help.
	clear int
}

// NewPlateaus allocates the search.
func NewPlateaus(it *iterate.Iterate) *Plateaus {
	return &Plateaus{it: it, flat: make([]int32, 0, len(it.Low)), slope: make([]float64, len(it.Low)), clear: -1}
}

// Leave returns Improved after moving to a better point.
func (p *Plateaus) Leave() saa.Ending {
	it := p.it
	if p.clear == it.Epoch {
		return saa.Settled
	}
	if !it.Affordable() {
		return saa.Halted
	}
	p.findFlat()
	group, result := 1+len(p.flat)/max(scanBudget/len(it.X), 16), saa.Settled
	// Many small gains may add up to more than the gap wanted.
	least := it.Wanted() / float64(1+len(p.flat)/group)
	if it.Inexact() {
		least += it.Noise.Objective
	}
	for from := 0; from < len(p.flat); from += group {
		for _, sign := range [...]float64{-1, 1} {
			switch end := p.scan(p.flat[from:min(from+group, len(p.flat))], sign, least); end {
			case saa.Improved:
				result = end
			case saa.Settled:
			default:
				return end
			}
		}
	}
	if result == saa.Settled {
		p.clear = it.Epoch
	} else {
		it.Resize(true)
	}
	return result
}

// findFlat lists the decisions that have no slope, or next to none both here and at a point nearby. At an optimum all
// slopes are small, but only there.
func (p *Plateaus) findFlat() {
	it, wanted := p.it, p.it.Wanted()
	copy(p.slope, it.Here.G)
	it.AddRows(p.slope, it.Here.J, it.Multipliers, 1)
	p.markHeld(30 * wanted)
	p.flat = p.flat[:0]
	for i, slope := range p.slope {
		if it.Low[i] < it.High[i] && math.Abs(slope)*extent(it, i) <= 3*wanted {
			p.flat = append(p.flat, int32(i))
		}
	}
	if len(p.flat) == 0 {
		return
	}
	for i, x := range it.X {
		if it.Step[i] = math.Copysign(nudge*extent(it, i), iterate.Jitter(0, i)); x+it.Step[i] <= it.Low[i] || x+it.Step[i] >= it.High[i] {
			it.Step[i] = -it.Step[i]
		}
	}
	it.Place(1)
	nudged := it.Try()
	it.Current = false
	p.flat = slices.DeleteFunc(p.flat, func(i int32) bool {
		return p.slope[i] != 0 && nudged && !(math.Abs(it.Y[i])*extent(it, int(i)) <= 30*wanted)
	})
}

// markHeld makes infinite the slope of each decision that a sampled row holds back by more than a stake. There two
// slopes cancel and neither vanishes, and a search along it would cost many passes over the largest sample.
func (p *Plateaus) markHeld(stake float64) {
	it := p.it
	for row := 0; it.Noise.Scenarios > 0 && row < len(it.Rows); row++ {
		for e := it.Pattern.Start[row]; it.Rows[row].Form == model.Statistical && e < it.Pattern.Start[row+1]; e++ {
			if i := int(it.Pattern.Column[e]); math.Abs(it.Multipliers[row]*it.Here.J[e])*extent(it, i) > stake {
				p.slope[i] = math.Inf(1)
			}
		}
	}
}

// scan walks one way along some decisions to the edge of their plateau, and bisects it: any dip lies between the last
// point that is level and the first that is worse.
func (p *Plateaus) scan(decisions []int32, sign, least float64) saa.Ending {
	it := p.it
	level, worse, best, bestGain := 0.0, math.Inf(1), 0.0, least
	previous := -1.0
	for strides, halvings := 0, 0; strides < maxStrides && halvings < bisections; {
		reach := (level + worse) / 2
		if linalg.Finite(worse) {
			halvings++
		} else {
			reach = math.Ldexp(firstStride, strides)
			strides++
		}
		if !it.Affordable() {
			return saa.Halted
		}
		p.aim(decisions, sign*reach)
		gain, moved := look(it)
		length := linalg.Dot(it.S, it.S)
		if moved && length == previous && halvings == 0 && best == 0 {
			return p.backOff(least)
		}
		if !moved || length == previous && halvings == 0 {
			break
		}
		if previous = length; gain > bestGain {
			best, bestGain = reach, gain
		} else if best > 0 && gain < bestGain/2 && halvings > 2 {
			break
		}
		if gain >= -least/100 {
			level = reach
		} else if worse = reach; level == 0 {
			break
		}
	}
	if best == 0 {
		return saa.Settled
	}
	p.aim(decisions, sign*best)
	if look(it); !it.Try() {
		return saa.Settled
	}
	return it.Improve()
}

// backOff looks just short of the bound that a scan has reached, if the objective falls on the way back from it. A
// price of zero earns as little as one at which nobody buys.
func (p *Plateaus) backOff(least float64) saa.Ending {
	it := p.it
	defined := it.Try()
	if it.Current = false; !defined || linalg.Dot(it.Trial.G, it.S) <= least {
		return saa.Settled
	}
	copy(it.Step, it.S)
	for k := 1; k <= bisections; k++ {
		if !it.Affordable() {
			return saa.Halted
		}
		if it.Place(1 - math.Pow(3, -float64(k))); it.Try() && it.Merit(it.Trial) < it.Merit(it.Here)-least {
			return it.Improve()
		}
		it.Current = false
	}
	return saa.Settled
}

func (p *Plateaus) aim(decisions []int32, reach float64) {
	clear(p.it.Step)
	for _, i := range decisions {
		p.it.Step[i] = reach * extent(p.it, int(i))
	}
}

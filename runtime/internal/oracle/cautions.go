package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// addRemainders widens each interval by what the deepest scenarios of a weighted estimate brought. That is more than
// all that lies beyond the draws' reach, unless the tail is so heavy that Conclude will say so.
func (o *Oracle) addRemainders() {
	e, heaviest := &o.final, 0.0
	if e.AlsoHeavy = e.AlsoHeavy[:0]; o.job.from != proposed {
		return
	}
	for k, s := range o.statistics {
		deep := 0.0
		for r := range o.parts {
			deep += o.parts[r].gauged[k].deep
		}
		share := deep / math.Abs(o.v[s.slot])
		if share > heaviest {
			heaviest, e.heaviest = share, s.slot
		}
		if share > search.Precision && s.kind != model.Prob && !slices.Contains(e.AlsoHeavy, o.familyOf(s.slot)) {
			e.AlsoHeavy = append(e.AlsoHeavy, o.familyOf(s.slot))
		}
		o.v[s.slot] += deep
	}
	o.combine()
	for k, slot := range e.slots {
		if change := math.Abs(o.v[slot] - e.all[k].Value); change > 0 {
			e.remainders[k] = change
		}
	}
	o.total(false)
	o.combine()
}

// weighRemainders notes a tail that is too heavy for the tolerance, or for a report's digits.
func (o *Oracle) weighRemainders(x []float64, tolerance float64) {
	const usual = 1e-4
	e, rows := &o.final, len(o.Rows)
	tolerance = max(tolerance, usual)
	e.Doubted = e.remainders[0] > tolerance*math.Abs(e.Objective.Value)
	for row, remainder := range e.remainders[1 : 1+rows] {
		e.Doubted = e.Doubted || remainder > 0 && remainder > max(o.Allowance(row, x, e.point.J, tolerance), -e.Rows[row].Value/4)
	}
	heavy := e.Doubted
	for k, remainder := range e.remainders[1+2*rows:] {
		heavy = heavy || remainder > search.Precision*math.Abs(e.Reports[k].Value) && remainder > farthestTail
	}
	if e.Cautions = (search.Cautions{Unreached: -1, Unsearched: -1, Heavy: -1}); !heavy {
		return
	}
	if o.statistics[o.place[e.heaviest]].kind == model.Prob {
		e.Unreached = o.familyOf(e.heaviest)
	} else {
		e.Heavy = o.familyOf(e.heaviest)
	}
}

// findProbabilities marks the figures of an estimate that are a probability or its complement. Each probability is
// given a value that tells which it is.
func (o *Oracle) findProbabilities() {
	const unit = 0x1p-32 * math.Pi / 4
	e, found := &o.final, false
	for k, s := range o.statistics {
		if o.v[s.slot] = math.NaN(); s.kind == model.Prob {
			o.v[s.slot], found = float64(k+1)*unit, true
		}
	}
	if clear(e.probabilities); !found {
		return
	}
	o.combine()
	for k, slot := range e.slots {
		value := o.v[slot]
		place := math.Round(min(value, 1-value) / unit)
		if place >= 1 && place <= float64(len(o.statistics)) && (k == 0 || k > len(o.Rows)) {
			e.probabilities[k] = o.statistics[int(place)-1].kind == model.Prob && (value == place*unit || value == 1-place*unit)
		}
	}
}

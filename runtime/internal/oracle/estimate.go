package oracle

import (
	"cmp"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// final is the latest estimate, with the slots behind it.
type final struct {
	search.Estimate
	all   []search.Interval
	slots []int32
	round uint64
	// remainders has what each figure may lack beyond the draws' reach, most of all in the statistic of the slot heaviest.
	remainders []float64
	heaviest   int32
	// probabilities marks the figures that are one.
	probabilities []bool
	// point holds the rows' gradients.
	point search.Point
	// stated has each row as the model states it, if any is posed.
	stated []stated
}

func (o *Oracle) allocateEstimate() {
	e := &o.final
	e.slots = []int32{o.functions[0].slot}
	for _, fn := range o.functions[1:] {
		e.slots = append(e.slots, fn.slot)
	}
	for _, fn := range o.functions[1:] {
		e.slots = append(e.slots, cmp.Or(fn.stated, fn.left))
	}
	for _, report := range o.Layout.Reports {
		for k := range report.Count {
			e.slots = append(e.slots, int32(report.First+k))
		}
	}
	e.all = make([]search.Interval, len(e.slots))
	e.remainders, e.probabilities = make([]float64, len(e.slots)), make([]bool, len(e.slots))
	rows := len(o.Rows)
	e.Rows, e.Lefts, e.Reports = e.all[1:1+rows], e.all[1+rows:1+2*rows], e.all[1+2*rows:]
	e.point.C = make([]float64, rows)
	o.allocateStated()
	o.final.AlsoHeavy = make([]int, 0, len(o.Layout.Statistics))
}

// Final implements search.Model.
func (o *Oracle) Final() *search.Estimate { return &o.final.Estimate }

// Estimate implements search.Model.
func (o *Oracle) Estimate(x []float64, s search.Sample, late bool) bool {
	e := &o.final
	o.plan(s, forEstimate, e.round)
	if o.job.reports = true; late {
		o.job.halt = o.Overdue
	}
	o.probeCorners(x)
	if o.values(x, true, false); o.job.halted {
		return false
	}
	o.record()
	if !s.Exact && len(o.statistics) > 0 {
		for r := range replicates {
			o.omit(r, false)
			o.addSquares((replicates - 1.0) / replicates)
		}
		if o.nudgeCounts() {
			o.addSquares(1)
		}
		o.total(false)
		o.combine()
		o.addRemainders()
	}
	o.finish()
	return true
}

// record takes the slots' values as the estimate, with no margins.
func (o *Oracle) record() {
	e := &o.final
	for k, slot := range e.slots {
		e.all[k] = search.Interval{Value: o.v[slot], Probability: e.probabilities[k]}
	}
	clear(e.remainders)
}

// finish turns the rows, and the sums of squares into margins.
func (o *Oracle) finish() {
	e := &o.final
	for k := range e.all {
		e.all[k].Margin = search.Confidence*math.Sqrt(e.all[k].Margin) + e.remainders[k]
	}
	e.Remainder = e.remainders[0]
	for row := range e.Rows {
		e.Rows[row].Value *= o.functions[row+1].sign
	}
	o.restoreOpenRows()
	o.recordStated()
	o.excuseAtoms()
	if e.Objective = e.all[0]; o.Failure != nil {
		e.Objective.Value = math.NaN()
	}
}

// Blank implements search.Model.
func (o *Oracle) Blank(x []float64) {
	o.job.reports = true
	o.prepare(x)
	for _, s := range o.statistics {
		o.v[s.slot] = math.NaN()
	}
	o.combine()
	o.record()
	o.finish()
}

// Conclude implements search.Model.
func (o *Oracle) Conclude(x []float64, tolerance float64) {
	e := &o.final
	e.round++
	e.Violated = o.violated(x, tolerance)
	o.concludeFeasibility(x)
	o.weighRemainders(x, tolerance)
	e.Fresh = true
}

// violated returns a row that the estimate shows to be violated at x, or -1.
func (o *Oracle) violated(x []float64, tolerance float64) int {
	e, derived := &o.final, false
	for row, c := range e.Rows {
		if holds, sure := o.judgeStated(row, tolerance); sure && holds {
			continue
		} else if sure {
			return row
		}
		if o.Pattern.Equal[row] {
			c.Value = math.Abs(c.Value)
		}
		excess := c.Value - c.Margin
		if !(excess > 0) {
			continue
		}
		// Only the search has the slopes of a row on statistics, by which its rounding can be told beside a limit of zero.
		if o.last != nil && len(o.last.J) == len(e.point.J) && o.Rows[row].Form == model.Statistical && excess <= 1e-12*o.RowScale(row, x, o.last.J) {
			continue
		}
		if !derived {
			o.Constrain(x, &e.point)
			derived = true
		}
		if excess > o.Allowance(row, x, e.point.J, max(tolerance, 1e-7)) {
			return row
		}
	}
	return -1
}

// addSquares adds to each margin the squared change that the present statistics bring.
func (o *Oracle) addSquares(weight float64) {
	o.combine()
	for k, slot := range o.final.slots {
		change := o.v[slot] - o.final.all[k].Value
		o.final.all[k].Margin += weight * change * change
	}
}

// nudgeCounts moves by one scenario's worth each mean on which all replicates can agree and still be wrong,
// as counts of evenly spread points do. It reports whether there was one.
func (o *Oracle) nudgeCounts() bool {
	o.total(false)
	nudged := false
	for k, s := range o.statistics {
		first, agree, span := o.parts[0].sums[sumsEach*k], true, 0.0
		for r := range o.parts {
			sums := o.parts[r].sums[sumsEach*k:]
			agree, span = agree && math.Abs(sums[0]-first) <= 1e-13*math.Abs(first), max(span, sums[1])
		}
		switch p := o.v[s.slot]; {
		case s.kind == model.Prob && o.job.from == proposed:
			span = math.Copysign(min(1, max(search.WeightedCount*min(p, 1-p), farthestTail)), 0.5-p)
		case s.kind == model.Prob:
			span = math.Copysign(1, 0.5-o.v[s.slot])
		case s.kind != model.Mean || !agree || span == 0:
			continue
		}
		o.v[s.slot] += span / float64(o.job.size)
		nudged = true
	}
	return nudged
}

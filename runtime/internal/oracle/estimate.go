package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Confidence is the half-width of a 95% interval, in standard errors. Student's t for the replicates would be 2.36,
// but errors of quasi-random means are skewed where an integrand is unbounded; this covers exponential errors too.
const Confidence = 3.3

const (
	// Precision is the half-width of the objective's interval that a converged result has, as a share of its value.
	Precision = 0.01
	// ZeroSize is the sample at which an interval that holds zero counts as an objective that cannot be told from it.
	ZeroSize = 1 << 15
	// leastWork, in draws, is too little to notice, and buys a cheap model a look at its rarer scenarios.
	leastWork = 1 << 13
)

// Estimate holds the objective, the rows' sides and the reports on scenarios that no search sees.
type Estimate struct {
	// Fresh says that nothing was evaluated since.
	Fresh bool
	// Precise says that the objective's interval is as narrow as promised, or cannot be told from zero.
	Precise bool
	// The objective is as the model states it. Rows are turned so that they are at most zero.
	Objective            Interval
	Rows, Lefts, Reports []Interval

	all   []Interval
	slots []int32
	round uint64
}

// Interval is a value and the half-width of its 95% interval.
type Interval struct{ Value, Margin float64 }

func (o *Oracle) allocateEstimate() {
	e := &o.Final
	e.slots = []int32{o.functions[0].slot}
	for _, fn := range o.functions[1:] {
		e.slots = append(e.slots, fn.slot)
	}
	for _, fn := range o.functions[1:] {
		e.slots = append(e.slots, fn.left)
	}
	for _, report := range o.Layout.Reports {
		for k := range report.Count {
			e.slots = append(e.slots, int32(report.First+k))
		}
	}
	e.all = make([]Interval, len(e.slots))
	rows := len(o.Rows)
	e.Rows, e.Lefts, e.Reports = e.all[1:1+rows], e.all[1+rows:1+2*rows], e.all[1+2*rows:]
}

// LeastBlocks is the smallest replicate worth trusting: it sees the rarest stated outcome and some tail of each CVaR.
func (o *Oracle) LeastBlocks() int {
	size := max(leastWork/float64(o.work), min(64/o.Rarest(), 1<<22))
	for _, s := range o.statistics {
		if s.kind == model.CVaR && s.mass > 0 {
			size = max(size, min(32/s.mass, 1<<22))
		}
	}
	blocks := 1
	for float64(blocks*Replicates*vec.Size) < size {
		blocks *= 2
	}
	return blocks
}

// FittingBlocks is a replicate that the decisions cannot easily overfit: one with more scenarios than decisions, counting
// those in a CVaR's tail only. Terms of one draw each are safe with any.
func (o *Oracle) FittingBlocks() int {
	size := 2 * float64(min(len(o.Low), o.Layout.Streams))
	share := 1.0
	for _, s := range o.statistics {
		if s.kind == model.CVaR && !s.report && s.mass > 0 {
			share = min(share, s.mass)
		}
	}
	blocks := 1
	apart := o.Layout.Separable
	for _, row := range o.Rows {
		apart = apart && row.Form != model.Statistical
	}
	for !o.Layout.Additive && !apart && float64(blocks*vec.Size) < min(size, 256)/share && blocks < 64 {
		blocks *= 2
	}
	return blocks
}

// Estimate fills Final at x, from at least the given blocks a replicate, and more until it is precise, up to a limit
// on the sample. Each call in a solve uses new scenarios.
func (o *Oracle) Estimate(x []float64, blocks, limit int) {
	e := &o.Final
	s := Sample{Replicates: Replicates, Blocks: max(blocks, o.LeastBlocks())}
	for _, family := range o.Layout.Statistics {
		if family.Report { // a report is read for its digits, not only for its sign
			s.Blocks = max(s.Blocks, min(64, (1<<11)/o.work))
		}
	}
	for {
		s.Exact = o.listing.count > 0 && o.listing.count <= 8*o.Size(s)
		o.estimate(x, s)
		value, margin := math.Abs(e.Objective.Value), e.Objective.Margin
		e.Precise = margin <= Precision*value || value <= margin && o.Size(s) >= ZeroSize
		if e.Precise || math.IsNaN(value-value+margin) || 2*o.Size(s) > limit || o.Interrupted() {
			break
		}
		growth := 2
		for growth < 16 && float64(growth)*Precision*value < margin && 2*growth*o.Size(s) <= limit {
			growth *= 2
		}
		s.Blocks *= growth
	}
	e.Fresh = true
	e.round++
}

func (o *Oracle) estimate(x []float64, s Sample) {
	e := &o.Final
	o.plan(s, forEstimate, e.round)
	o.job.reports, o.job.haltable = true, false
	o.values(x, true, false)
	for k, slot := range e.slots {
		e.all[k] = Interval{Value: o.v[slot]}
	}
	if !s.Exact && len(o.statistics) > 0 {
		for r := range Replicates {
			o.omit(r, false)
			o.addSquares((Replicates - 1.0) / Replicates)
		}
		if o.nudgeCounts() {
			o.addSquares(1)
		}
		o.total(false)
		o.combine()
	}
	for k := range e.all {
		e.all[k].Margin = Confidence * math.Sqrt(e.all[k].Margin)
	}
	for row := range e.Rows {
		e.Rows[row].Value *= o.functions[row+1].sign
	}
	o.restoreOpenRows()
	if e.Objective = e.all[0]; o.Failure != nil {
		e.Objective.Value = math.NaN()
	}
}

// addSquares adds to each margin the squared change that the present statistics bring.
func (o *Oracle) addSquares(weight float64) {
	o.combine()
	for k, slot := range o.Final.slots {
		change := o.v[slot] - o.Final.all[k].Value
		o.Final.all[k].Margin += weight * change * change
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
		switch {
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

package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// pilotSize is the number of scenarios on which tracked means and quantiles are set afresh.
const pilotSize = 1024

// tracking follows, from batch to batch, the means and quantiles that one small batch would estimate with a bias.
type tracking struct {
	steps  int
	number int // of the latest batch
	means  []float64
}

// Sample writes the functions at x from one batch.
func (o *Oracle) Sample(x []float64, batch search.Batch, derive bool, out *search.Point) {
	if derive {
		defer o.pushToFeasibility(out.G)
	}
	if t := &o.tracking; t.steps == 0 || batch.Number != t.number {
		o.track(x)
		t.number = batch.Number
	}
	o.planBatch(forBatches, batch)
	if derive && o.Layout.Estimator == model.SPSA {
		o.perturb(x, batch.Number, out)
	} else if derive && o.byDifferences() {
		o.differences(x, false, out)
	}
	o.values(x, false, derive && !o.byDifferences())
	if derive && !o.byDifferences() {
		o.redrawInner()
	}
	if !derive || !o.curved || o.byDifferences() {
		o.read(derive, out)
		return
	}
	o.read(false, out)
	for k, s := range o.statistics {
		o.v[s.slot] = o.tracking.means[k]
	}
	o.rechain(out)
}

// Glance writes the functions at x from one batch, with the means and quantiles of the latest Evaluate.
func (o *Oracle) Glance(x []float64, batch search.Batch, out *search.Point) {
	o.planBatch(forPilots, batch)
	o.values(x, false, false)
	o.read(false, out)
}

func (o *Oracle) planBatch(use uint64, batch search.Batch) {
	stretch := batch.Count
	if !batch.Quasi {
		stretch = (stretch + vec.Size - 1) / vec.Size * vec.Size
	}
	// A sequence is used for about 2^30 points, and then the next one.
	perKey := uint64(max(1, (1<<30)/stretch))
	begin := int(uint64(batch.Number)%perKey) * stretch
	o.job = job{
		parts: 1, begin: begin, end: begin + batch.Count, size: batch.Count,
		quasi: batch.Quasi, batch: true, width: batch.Width, halt: o.Overdue,
	}
	if batch.Width == 0 {
		o.job.width = 1
	}
	o.job.keys[0] = sample.Key(o.Seed, use, uint64(batch.Count), uint64(batch.Number)/perKey)
}

// track learns from the batch before. Ever more rarely it starts afresh from a pilot, in case x has left it behind.
func (o *Oracle) track(x []float64) {
	t := &o.tracking
	t.steps++
	if o.job.batch && o.job.derive && len(o.baselines) > 0 && t.steps > 1 {
		o.rebase()
	}
	if !o.settles && !o.curved {
		return
	}
	if t.steps&(t.steps-1) == 0 || !o.job.batch {
		o.planBatch(forPilots, search.Batch{Number: t.steps, Count: pilotSize, Quasi: true})
		o.values(x, true, false)
		for k, s := range o.statistics {
			t.means[k] = o.v[s.slot]
		}
		for k := range o.statistics {
			o.statistics[k].settled = false // so that small batches leave the excess alone
		}
		return
	}
	size := float64(o.job.size)
	gain := size / (size + vec.Size) / math.Sqrt(math.Sqrt(float64(t.steps)))
	o.trackInner(gain)
	for k := range o.statistics {
		s, sum, second := &o.statistics[k], o.totals[sumsEach*k], o.totals[sumsEach*k+1]
		if math.IsNaN(sum - sum) {
			continue
		}
		t.means[k] += gain / 4 * (s.value(sum) - t.means[k])
		switch {
		case s.kind == model.Variance:
			s.centre += gain * second
		case s.tailed() && s.mass > 0:
			// The excess is the reciprocal of an exponential tail's hazard, which makes this Newton's step.
			s.centre += gain * min(1, 4*s.mass) * s.excess * (second/s.mass - 1)
		}
	}
}

// isCurved reports whether Combine's partials change with the statistics.
func (o *Oracle) isCurved() bool {
	if len(o.statistics) == 0 {
		return false
	}
	var sums [3]float64
	for trial, scale := range [...]float64{1, 1e50, -1e50} {
		for k, s := range o.statistics {
			o.v[s.slot] = scale * float64(k+2)
		}
		o.combine()
		for e, entry := range o.chain.entries[o.chain.recorded.sampleTo:] {
			sums[trial] += entry / float64(e+1)
		}
	}
	return sums[0] != sums[1] || sums[0] != sums[2]
}

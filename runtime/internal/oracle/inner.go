package oracle

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/sample"
)

// inner is the means that other statistics read, as in E[abs(gain - E[gain])]. A pass of their own comes first, and
// leaves each as its statistic's centre.
type inner struct {
	// places lists them among the statistics.
	places []int
	// own has, for each replicate, the slots with that replicate's own means. A final estimate reads those, so that
	// the replicates' spread includes what the means' errors bring.
	own   [replicates][]float64
	apart bool
}

func (o *Oracle) listInner() {
	for _, family := range o.Layout.Statistics {
		for slot := family.First; family.Inner && slot < family.First+family.Count; slot++ {
			o.inner.places = append(o.inner.places, int(o.place[slot]))
		}
	}
	for r := 0; r < replicates && len(o.inner.places) > 0; r++ {
		o.settles, o.inner.own[r] = true, make([]float64, len(o.v))
	}
}

// slotsOf returns the slots that a part of the job reads.
func (o *Oracle) slotsOf(part int) []float64 {
	if o.tails.elsewhere {
		return o.tails.slots
	}
	if o.inner.apart && o.job.reports && o.job.phase == measuring {
		return o.inner.own[part]
	}
	return o.v
}

func (o *Oracle) passInner(derive bool) {
	o.job.inner, o.inner.apart = true, false
	o.pass(measuring, derive)
	o.job.inner = false
	o.Samples += o.job.size
}

// placeInner puts the inner means in their slots. With settle it first finds them on the planned job.
func (o *Oracle) placeInner(settle bool) {
	in := &o.inner
	if len(in.places) == 0 {
		return
	}
	if settle {
		o.passInner(false)
		o.addParts(o.totals, func(p *part) []float64 { return p.sums })
	}
	for _, k := range in.places {
		s := &o.statistics[k]
		if settle {
			s.centre = o.totals[sumsEach*k]
		}
		o.v[s.slot] = s.centre
	}
	in.apart = settle && o.job.reports && !o.job.exact
	for r := 0; in.apart && r < o.job.parts; r++ {
		copy(in.own[r], o.v)
		for _, k := range in.places {
			in.own[r][o.statistics[k].slot] = float64(o.job.parts) * o.parts[r].sums[sumsEach*k]
		}
	}
}

// redrawInner takes the inner means' partials from a second batch. The chain rule multiplies them by the outer
// statistics', and a product of two estimates from one small batch is biased.
func (o *Oracle) redrawInner() {
	if len(o.inner.places) == 0 {
		return
	}
	key := o.job.keys[0]
	o.job.keys[0] = sample.Key(key)
	o.passInner(true)
	o.job.keys[0] = key
	first := int32(o.chain.recorded.sampleFrom)
	for _, k := range o.inner.places {
		if l := o.chain.links[int(o.statistics[k].slot)-len(o.Low)]; l.to > l.from {
			copy(o.chain.entries[l.from:l.to], o.parts[0].entries[l.from-first:])
		}
	}
}

// trackInner moves the inner means towards those of the latest batch.
func (o *Oracle) trackInner(gain float64) {
	for _, k := range o.inner.places {
		if s, mean := &o.statistics[k], o.totals[sumsEach*k]; linalg.Finite(mean) {
			s.centre += gain * (mean - s.centre)
		}
	}
}

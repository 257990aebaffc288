package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// The uses of random numbers, each with keys of its own.
const (
	forSearch = iota
	forEstimate
	forBatches
	forPilots
	forDirections
	forOutcomes
	forTails
)

// Size is the number of scenarios in a sample.
func (o *Oracle) Size(s search.Sample) int {
	if s.Exact {
		return o.facts.Outcomes
	}
	return s.Replicates * o.blocksOf(s) * vec.Size
}

func (o *Oracle) blocksOf(s search.Sample) int {
	if s.Weighted {
		return max(s.Blocks, o.tails.Proposal.Period())
	}
	return s.Blocks
}

// plan sets the job to a sample.
func (o *Oracle) plan(s search.Sample, use, round uint64) {
	j := &o.job
	*j = job{
		parts: s.Replicates, end: o.blocksOf(s) * vec.Size, quasi: !s.Plain, exact: s.Exact,
		size: o.Size(s), width: s.Width, stretched: s.Stretched, cache: &o.caches[use], halt: o.Halt,
	}
	j.shared = o.shares && j.quasi
	blocks := o.blocksOf(s) * replicates
	if s.Exact {
		blocks = (j.size + vec.Size - 1) / vec.Size
		j.parts = min(replicates, (j.size+4*vec.Size-1)/(4*vec.Size))
		if o.second != nil && vec.Size*o.work >= 2*sharedWork {
			j.parts = min(replicates, (j.size+vec.Size-1)/vec.Size)
		}
		j.cache = &o.caches[forSearch]
	}
	key := sample.Key(o.Seed, use, round)
	for r := range j.parts {
		j.keys[r] = sample.Key(key, uint64(r))
	}
	if !s.Weighted || s.Exact || o.tails.Proposal.Period() == 1 {
		j.cache.hold(identity{key, j.quasi, j.exact, 0}, blocks)
	} else {
		j.cache.hold(identity{key, j.quasi, j.exact, o.tails.Version}, blocks)
		if j.from, j.shared = proposed, o.dimensions() == 1; o.tails.careful || use == forEstimate {
			j.cache = nil
		}
	}
	if j.cache != nil && !j.shared && j.parts == replicates {
		j.cache.page()
	}
}

// Evaluate writes the functions at x on a sample; their gradients only if derive.
func (o *Oracle) Evaluate(x []float64, s search.Sample, derive bool, out *search.Point) {
	o.plan(s, forSearch, 0)
	o.last, o.tails.Searched = out, s.Weighted
	if derive && o.byDifferences() {
		o.differences(x, true, out)
	}
	o.values(x, true, derive && !o.byDifferences())
	o.read(derive, out)
}

// values computes every slot at x on the planned job. With settle, means and quantiles are first found on it too.
func (o *Oracle) values(x []float64, settle, derive bool) {
	o.prepare(x)
	if len(o.statistics) > 0 && !o.idle() {
		o.placeInner(settle)
		switch {
		case settle && o.packs():
			o.measureTails(derive)
		case settle && o.settles:
			o.settle()
			o.measure(derive)
		default:
			o.measure(derive)
		}
		o.shareQuantiles(derive)
		o.total(derive)
		o.cutConflicts()
	} else {
		o.Samples++
	}
	if o.combine(); o.retryCarefully() {
		o.values(x, settle, derive)
	}
}

func (o *Oracle) measure(derive bool) {
	o.pass(measuring, derive)
	o.Samples += o.job.size
}

// read copies the functions out of the slots, and chains their gradients.
func (o *Oracle) read(derive bool, out *search.Point) {
	sampled := !o.byDifferences()
	out.F = o.functions[0].sign * o.v[o.functions[0].slot]
	if o.Failure != nil || o.job.halted {
		out.F = math.NaN()
	}
	if derive && sampled {
		o.chain.objectiveGradient(o, out.G)
	}
	for row, r := range o.Rows {
		o.readRow(row, derive && (sampled || r.Form != model.Statistical), out)
	}
}

func (o *Oracle) readRow(row int, derive bool, out *search.Point) {
	fn := o.functions[row+1]
	out.C[row] = fn.sign * o.v[fn.slot]
	switch from, to := o.Pattern.Start[row], o.Pattern.Start[row+1]; {
	case !derive || !o.chain.linked:
	case o.Rows[row].Form == model.Linear:
		copy(out.J[from:to], o.chain.linear[from:to])
	default:
		o.chain.rowGradient(o, row, out.J)
	}
}

// Constrain writes C and J of the rows that hold no statistic.
func (o *Oracle) Constrain(x []float64, out *search.Point) {
	o.prepare(x)
	o.combine()
	for row, r := range o.Rows {
		if r.Form != model.Statistical {
			o.readRow(row, true, out)
		}
	}
}

// Deviation writes how one replicate strays from the latest Evaluate, which must have been with gradients on all
// Replicates. The mean square of the deviations estimates the variance of what Evaluate gave (the jackknife).
func (o *Oracle) Deviation(replicate int, out *search.Point) {
	o.omit(replicate, !o.byDifferences())
	o.combine()
	o.read(!o.kinked(), out)
	if o.kinked() { // a replicate may fall on the other side of a kink, whose slope says nothing of the noise
		for k := range o.statistics {
			o.v[o.statistics[k].slot] = o.statistics[k].value(o.totals[sumsEach*k])
		}
		o.rechain(out)
	}
	if o.byDifferences() {
		o.probes.read(o, replicate, out)
	}
	all, factor := o.last, math.Sqrt(replicates-1)
	out.F = factor * (all.F - out.F)
	for i, g := range all.G {
		out.G[i] = factor * (g - out.G[i])
	}
	for row, r := range o.Rows {
		from, to := o.Pattern.Start[row], o.Pattern.Start[row+1]
		if r.Form != model.Statistical {
			out.C[row] = 0
			clear(out.J[from:to])
			continue
		}
		out.C[row] = factor * (all.C[row] - out.C[row])
		for e := from; e < to; e++ {
			out.J[e] = factor * (all.J[e] - out.J[e])
		}
	}
}

func (o *Oracle) kinked() bool { return o.curved && !o.Layout.Smooth && !o.byDifferences() }

// rechain writes the gradients again, at the statistics now in the slots.
func (o *Oracle) rechain(out *search.Point) {
	o.combine()
	o.chain.objectiveGradient(o, out.G)
	for row := range o.Rows {
		o.chain.rowGradient(o, row, out.J)
	}
}

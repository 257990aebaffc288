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
)

// Sample is a fixed set of scenarios. A larger one holds every smaller one.
type Sample struct {
	// Replicates independent randomisations have Blocks blocks each.
	Replicates, Blocks int
	// Plain asks for independent draws in place of quasi-random points.
	Plain bool
	// Exact asks for every outcome with its probability, whatever the other fields say.
	Exact bool
}

// Size is the number of scenarios in a sample.
func (o *Oracle) Size(s Sample) int {
	if s.Exact {
		return o.listing.count
	}
	return s.Replicates * s.Blocks * vec.Size
}

// plan sets the job to a sample.
func (o *Oracle) plan(s Sample, use, round uint64) {
	j := &o.job
	*j = job{
		parts: s.Replicates, end: s.Blocks * vec.Size, quasi: !s.Plain, exact: s.Exact,
		size: o.Size(s), width: o.Width, cache: &o.caches[use], haltable: true,
	}
	j.shared = o.shares && j.quasi
	if s.Exact {
		j.parts = min(Replicates, (j.size+4*vec.Size-1)/(4*vec.Size))
		j.cache = &o.caches[forSearch]
	}
	key := sample.Key(o.Seed, use, round)
	for r := range j.parts {
		j.keys[r] = sample.Key(key, uint64(r))
	}
	j.cache.hold(identity{key, j.quasi, j.exact})
}

// Evaluate writes the functions at x on a sample; their gradients only if derive.
func (o *Oracle) Evaluate(x []float64, s Sample, derive bool, out *search.Point) {
	o.plan(s, forSearch, 0)
	o.Final.Fresh = false
	o.last = out
	if derive && o.byDifferences() {
		o.differences(x, true, out)
	}
	o.values(x, true, derive && !o.byDifferences())
	o.read(derive, out)
}

// values computes every slot at x on the planned job. With settle, means and quantiles are first found on it too.
func (o *Oracle) values(x []float64, settle, derive bool) {
	o.prepare(x)
	if len(o.statistics) > 0 {
		if settle && o.settles {
			o.settle()
		}
		o.pass(measuring, derive)
		o.Samples += o.job.size
		o.total(derive)
	} else {
		o.Samples++
	}
	o.combine()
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
	case !derive:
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
	o.read(!o.Kinked(), out)
	if o.Kinked() { // a replicate may fall on the other side of a kink, whose slope says nothing of the noise
		for k := range o.statistics {
			o.v[o.statistics[k].slot] = o.statistics[k].value(o.totals[sumsEach*k])
		}
		o.rechain(out)
	}
	if o.byDifferences() {
		o.probes.read(o, replicate, out)
	}
	all, factor := o.last, math.Sqrt(Replicates-1)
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

// Kinked reports whether the functions may have kinks in the statistics, as the larger of two means has.
func (o *Oracle) Kinked() bool { return o.curved && !o.Layout.Smooth && !o.byDifferences() }

// rechain writes the gradients again, at the statistics now in the slots.
func (o *Oracle) rechain(out *search.Point) {
	o.combine()
	o.chain.objectiveGradient(o, out.G)
	for row := range o.Rows {
		o.chain.rowGradient(o, row, out.J)
	}
}

// Sides returns the two sides of a row at the latest evaluation.
func (o *Oracle) Sides(row int) (left, right float64) {
	fn := o.functions[row+1]
	left = o.v[fn.left]
	return left, left - o.v[fn.slot]
}

// RowScale is the size of a row's terms at x, where it was last evaluated with the gradients j.
func (o *Oracle) RowScale(row int, x, j []float64) float64 {
	left, right := o.Sides(row)
	scale, terms := max(math.Abs(left), math.Abs(right)), 0.0
	if o.Rows[row].Form == model.Statistical && math.Abs(right) > 1e-9*scale {
		return scale
	}
	for e := o.Pattern.Start[row]; e < o.Pattern.Start[row+1]; e++ {
		i := o.Pattern.Column[e]
		terms += math.Abs(j[e]) * max(math.Abs(x[i]), 1e-6*o.Scale[i])
	}
	if terms > scale && !math.IsInf(terms, 0) {
		return terms
	}
	return scale
}

// Chance returns the stated probability, or its complement if that is smaller, where a row bounds one; else 0.
func (o *Oracle) Chance(row int) float64 {
	left, right := o.Sides(row)
	p := min(right, 1-right)
	for _, l := range o.chain.path[o.chain.pathStart[row+1]:o.chain.pathStart[row+2]] {
		k := o.place[l.slot]
		if k < 0 || o.statistics[k].kind != model.Prob {
			continue
		}
		if o.v[l.slot] == left && p > 0 {
			return p
		}
		if math.Abs(o.v[l.slot]-right) <= 1e-12 && left > 0 && left < 1 {
			return min(left, 1-left)
		}
	}
	return 0
}

// Allowance is how far a row may be violated at a solution: rounding for a plain row, and the tolerance for one
// on statistics. A probability's scale is 1, but a small one must also be met to a tenth of itself.
func (o *Oracle) Allowance(row int, x, j []float64, tolerance float64) float64 {
	if o.Rows[row].Form != model.Statistical {
		return 1e-7 * o.RowScale(row, x, j)
	}
	if p := o.Chance(row); p > 0 {
		return min(tolerance, p/10)
	}
	return tolerance * o.RowScale(row, x, j)
}

package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// statistic is one slot that scenarios fill.
type statistic struct {
	slot int32
	kind model.Kind
	// report marks those that no search needs, and stated those of them that show a chance row.
	report, stated bool
	tail           int32 // a CVaR's or a quantile's place among the tails of a part

	// centre is a variance's mean, or the order statistic of a CVaR or a quantile.
	centre  float64
	settled bool
	// A CVaR is the mean of the upper mass, which takes the share tie of the scenarios exactly at the quantile.
	mass, tie float64
	// excess is the CVaR less its quantile, and moved how far the quantile last went; they size the next window.
	excess, moved float64
	window
	rank
}

// tailed reports whether the statistic needs an order statistic.
func (s *statistic) tailed() bool { return s.kind == model.CVaR || s.kind == model.Quantile }

// Each statistic has two sums in a part:
//
//	mean      y                the range of y, in a final estimate
//	variance  (y-centre)^2     y-centre
//	CVaR      max(y-centre,0)  y>centre
//	quantile  its error        y>centre
const sumsEach = 2

// part is one replicate's share of an evaluation. Weights add up to 1 over all parts.
type part struct {
	entries   []float64
	sums      []float64
	baselines []float64
	tails     []tail
	gauged    []gauged
	weight    float64 // the sum of its likelihood ratios
	failure   error
	halted    bool
	_         [64]byte // keeps threads off each other's cache lines
}

func (o *Oracle) listStatistics() {
	o.place = make([]int32, len(o.v))
	for slot := range o.place {
		o.place[slot] = -1
	}
	var tails int32
	for _, family := range o.Layout.Statistics {
		for slot := family.First; slot < family.First+family.Count && !family.Shown; slot++ {
			o.place[slot] = int32(len(o.statistics))
			o.statistics = append(o.statistics, statistic{slot: int32(slot), kind: family.Kind, report: family.Report, stated: o.isStated(&family), tail: tails})
			s := &o.statistics[len(o.statistics)-1]
			if s.tailed() {
				tails++
			}
			if s.kind == model.Quantile {
				o.quantiles = append(o.quantiles, len(o.statistics)-1)
			}
			o.settles = o.settles || s.tailed() || s.kind == model.Variance
		}
	}
}

func (o *Oracle) allocateParts() {
	tails := 0
	for _, s := range o.statistics {
		if s.tailed() {
			tails++
		}
	}
	room := max(vec.Size, min(4096, (1<<17)/max(tails, 1)))
	payoffs := o.workers[0].payoffs
	// The spare capacity keeps small parts on separate cache lines.
	floats := func(n int) []float64 { return make([]float64, n, n+16) }
	for r := range o.parts {
		p := &o.parts[r]
		p.entries = floats(o.chain.recorded.sampleTo - o.chain.recorded.sampleFrom)
		p.sums = floats(sumsEach * len(o.statistics))
		p.baselines, p.gauged = floats(payoffs), make([]gauged, len(o.statistics), len(o.statistics)+2)
		p.tails = make([]tail, tails, tails+2)
		for k := range p.tails {
			p.tails[k].kept = arena.Make[weighted](o.options.Arena, room)[:0]
		}
	}
	if tails > 0 {
		o.selection = arena.Make[weighted](o.options.Arena, replicates*room)[:0]
	}
	o.baselines = make([]float64, payoffs)
	o.totals = make([]float64, sumsEach*len(o.statistics))
	o.tracking.means = make([]float64, len(o.statistics))
}

// addParts sets total to the sum over the job's parts, always in the same order.
func (o *Oracle) addParts(total []float64, of func(*part) []float64) {
	copy(total, of(&o.parts[0]))
	for r := 1; r < o.job.parts; r++ {
		for k, value := range of(&o.parts[r])[:len(total)] {
			total[k] += value
		}
	}
}

func (o *Oracle) sampleEntries() []float64 {
	return o.chain.entries[o.chain.recorded.sampleFrom:o.chain.recorded.sampleTo]
}

// total gathers the parts into the statistics' slots and partials.
func (o *Oracle) total(derive bool) {
	o.addParts(o.totals, func(p *part) []float64 { return p.sums })
	for k := range o.statistics {
		s := &o.statistics[k]
		o.v[s.slot] = s.value(o.totals[sumsEach*k])
		if s.kind == model.CVaR && s.settled {
			s.excess = o.v[s.slot] - s.centre
		}
	}
	o.chain.summed = false
	if !derive {
		return
	}
	o.addParts(o.sampleEntries(), func(p *part) []float64 { return p.entries })
	if len(o.baselines) > 0 && !o.job.batch {
		o.rebase()
	}
}

// rebase takes the latest mean payoffs as the baselines of the likelihood ratios.
func (o *Oracle) rebase() {
	o.addParts(o.baselines, func(p *part) []float64 { return p.baselines })
	o.based = true
	for _, b := range o.baselines {
		o.based = o.based && !math.IsNaN(b-b)
	}
}

// omit is total with one replicate left out.
func (o *Oracle) omit(replicate int, derive bool) {
	const factor = replicates / (replicates - 1.0)
	p := &o.parts[replicate]
	for k := range o.statistics {
		s := &o.statistics[k]
		o.v[s.slot] = s.value(factor * (o.totals[sumsEach*k] - p.sums[sumsEach*k]))
	}
	if !derive {
		return
	}
	entries, all := o.sampleEntries(), o.chain.all
	if !o.chain.summed {
		copy(all, entries)
		o.chain.summed = true
	}
	for e, own := range p.entries {
		entries[e] = factor * (all[e] - own)
	}
}

func (s *statistic) value(sum float64) float64 {
	switch {
	case s.kind == model.CVaR && s.mass > 0:
		return s.centre + sum/s.mass
	case s.chance:
		return s.chanceValue(s.side * (s.quantile + sum))
	case s.kind == model.Quantile:
		return s.side * (s.quantile + sum)
	}
	return sum
}

// look takes a statistic's values in a pass that does not sum them.
func (w *worker) look(k int32, y *vec.Block) {
	switch w.job.phase {
	case observing:
		w.observe(int(w.o.statistics[k].slot), y)
	case screening:
		w.screenValues(k, y)
	case scoring:
		w.scoreValues(k, y)
	}
}

// Mean implements model.Scenarios.
func (w *worker) Mean(slot int, y *vec.Block) {
	k := w.o.place[slot]
	switch w.job.phase {
	case measuring:
		sums := w.part.sums[sumsEach*k:]
		sums[0] += vec.Dot(w.Weight, y)
		if w.gaugeValues(k, y); w.job.reports {
			sums[1] = max(sums[1], vec.Largest(y)-vec.Smallest(y))
		}
	default:
		w.look(k, y)
	}
}

// Variance implements model.Scenarios.
func (w *worker) Variance(adjoint *vec.Block, slot int, y *vec.Block) {
	k := w.o.place[slot]
	switch s, t := &w.o.statistics[k], &w.scratch; w.job.phase {
	case settling:
		w.part.sums[sumsEach*k+1] += vec.Dot(w.Weight, y)
	case measuring:
		w.gaugeValues(k, y)
		sums := w.part.sums[sumsEach*k:]
		vec.Affine(&t[0], y, 1, -s.centre)
		vec.Mul(&t[1], &t[0], w.Weight)
		sums[0] += vec.Dot(&t[0], &t[1])
		sums[1] += vec.Sum(&t[1])
		if w.Derive {
			vec.Add(adjoint, &t[1], &t[1])
		}
	default:
		w.look(k, y)
	}
}

// CVaR implements model.Scenarios.
func (w *worker) CVaR(adjoint *vec.Block, slot int, y *vec.Block, level float64) {
	k := w.o.place[slot]
	switch s := &w.o.statistics[k]; w.job.phase {
	case tracing:
		s.mass = 1 - level
	case settling:
		if !s.found {
			w.part.tails[s.tail].collect(w.Weight, y, &s.window, 0)
		}
	case measuring:
		if w.gaugeValues(k, y); w.job.marking {
			if w.mark(&w.part.tails[s.tail], y, &s.window); w.Derive {
				vec.Fill(adjoint, 0)
			}
			return
		}
		sums := w.part.sums[sumsEach*k:]
		if w.job.batch {
			sums[1] += vec.DotGreaterScalar(w.Weight, y, s.centre)
		}
		if !w.Derive {
			adjoint = &w.scratch[0]
		}
		sums[0] += vec.Tail(adjoint, y, w.Weight, s.centre, s.tie, 1/s.mass)
	default:
		w.look(k, y)
	}
}

// Payoff implements model.Scenarios. The baseline is the same call's mean in the evaluation before: the block's own
// mean would bias the gradient by one part in a block's size.
func (w *worker) Payoff(adjoint *vec.Block, slot int, y *vec.Block) {
	call := w.payoffs
	w.payoffs++
	if w.job.phase != measuring {
		return
	}
	switch s := &w.o.statistics[w.o.place[slot]]; s.kind {
	case model.Variance:
		vec.Affine(adjoint, y, 1, -s.centre)
		vec.Mul(adjoint, adjoint, adjoint)
	case model.CVaR:
		vec.Affine(adjoint, y, 1/s.mass, -s.centre/s.mass)
		vec.MaxScalar(adjoint, adjoint, 0)
	default:
		vec.Copy(adjoint, y)
	}
	w.part.baselines[call] += vec.Dot(w.Weight, adjoint)
	baseline := w.o.baselines[call]
	if !w.o.based {
		baseline = vec.Sum(adjoint) / vec.Size
	}
	vec.Affine(adjoint, adjoint, 1, -baseline)
	vec.Mul(adjoint, adjoint, w.Weight)
}

// Density implements model.Scenarios with the biweight kernel, whose width follows the block's own spread.
func (w *worker) Density(dst, margin *vec.Block) {
	t := &w.scratch[0]
	mean := vec.Sum(margin) / vec.Size
	vec.Affine(t, margin, 1, -mean)
	vec.Abs(t, t)
	h := w.job.width * 1.5 * vec.Sum(t) / vec.Size
	if w.job.stretched {
		h = max(h, 2*math.Abs(mean))
	}
	if !(h > 0) {
		vec.Fill(dst, 0)
		return
	}
	vec.Mul(t, margin, margin)
	vec.Affine(t, t, -1/(h*h), 1)
	vec.MaxScalar(t, t, 0)
	vec.Mul(t, t, t)
	vec.Affine(dst, t, 15/(16*h), 0)
}

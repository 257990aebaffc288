package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/integral"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// This file has what a model needs whose statistics are formulas, in whole or in part.

// formulas is the Oracle's part for them.
type formulas struct {
	reporter model.Reporter // or nil
	tracer   model.Tracer
	hinger   hinger // or nil
	chancers []chancer
	chances  []*integral.Integral // the probabilities that can be widened
	hinges   []*integral.Integral // the means that can be straightened
}

// report computes the slots that only a result shows, if the job is for one.
func (o *Oracle) report() {
	if o.reporter != nil && o.job.reports {
		o.reporter.Report(o.v)
	}
}

// onlyReportsSample reports whether the objective and the rows need no scenario, though some report does.
func (o *Oracle) onlyReportsSample() bool {
	return o.enumeration.count == 0 && !slices.ContainsFunc(o.statistics, func(s statistic) bool { return !s.report })
}

// idle reports whether the job has no scenario to evaluate.
func (o *Oracle) idle() bool { return o.job.exact && o.facts.SampledReports }

// Observe implements model.Observer.
func (w *worker) Observe(slot int, y *vec.Block) { w.observe(slot, y) }

// chancer is a generated model or sampler with probabilities that decisions move, and that no posed row accounts for.
type chancer interface {
	AppendChances(list []*integral.Integral) []*integral.Integral
}

// hinger is a generated model with means of hinges.
type hinger interface {
	AppendHinges(list []*integral.Integral) []*integral.Integral
}

// findFormulas notes what the model and its samplers offer. Asserting an interface now and then allocates, so it is done once.
func (o *Oracle) findFormulas() {
	o.reporter, _ = o.model.(model.Reporter)
	o.tracer, _ = o.model.(model.Tracer)
	o.hinger, _ = o.model.(hinger)
	if m, ok := o.model.(chancer); ok {
		o.chancers = append(o.chancers, m)
	}
	for _, w := range o.workers {
		if s, ok := w.sampler.(chancer); ok {
			o.chancers = append(o.chancers, s)
		}
	}
}

// listIntegrals runs for each new data, since Update swaps the model for its spare.
func (o *Oracle) listIntegrals() {
	if o.hinger != nil {
		o.hinges = o.hinger.AppendHinges(o.hinges[:0])
	}
	for _, f := range o.hinges {
		f.Share(o.Team)
	}
	o.chances = o.chances[:0]
	for _, c := range o.chancers {
		o.chances = c.AppendChances(o.chances)
	}
}

// Reach implements search.Model.
func (o *Oracle) Reach(x []float64) (reach float64) {
	if o.chances == nil {
		return 0
	}
	o.Widen(1)
	o.plan(search.Sample{Replicates: 1, Blocks: 1, Exact: o.facts.Outcomes == 1, Width: 1}, forSearch, 0)
	o.values(x, true, false)
	for _, f := range o.chances {
		reach = max(reach, f.Widen(0))
	}
	return reach
}

// Widen implements search.Model.
func (o *Oracle) Widen(factor float64) {
	for _, f := range o.chances {
		f.Widen(factor)
	}
	o.final.Fresh, o.chain.prepared = false, false
}

// Straighten implements search.Model.
func (o *Oracle) Straighten(on bool) {
	for _, f := range o.hinges {
		f.Straighten(on)
	}
	o.final.Fresh, o.chain.prepared = false, false
}

// stated is a posed row as the model states it. Its excess is at most zero where it holds.
type stated struct{ left, excess, rate float64 }

func (o *Oracle) allocateStated() {
	if slices.ContainsFunc(o.functions, func(fn function) bool { return fn.stated > 0 }) {
		o.final.stated = make([]stated, len(o.Rows))
	}
}

func (o *Oracle) recordStated() {
	for row := range o.final.stated {
		fn := o.functions[row+1]
		o.final.stated[row] = stated{o.v[fn.stated], fn.sign * o.v[fn.stated+fn.stride], o.v[fn.stated+2*fn.stride]}
	}
}

// Stated returns a row's left side and excess in the final estimate, as the model states the row. The rate is how far
// the row that a method sees moves with the stated right side.
func (o *Oracle) Stated(row int) (left search.Interval, excess, rate float64) {
	if o.functions[row+1].stated == 0 {
		return o.final.Lefts[row], o.final.Rows[row].Value, 1
	}
	s := o.final.stated[row]
	if quantile := o.functions[row+1].quantile; quantile != nil {
		s.rate *= quantile.rate()
	}
	return o.final.Lefts[row], s.excess, s.rate
}

// judgeStated settles whether a posed row holds, where its probability leaves no doubt. A probability may jump, so a
// posed row that is met within a tolerance does not show it.
func (o *Oracle) judgeStated(row int, tolerance float64) (holds, sure bool) {
	const tightest = 1e-5
	if o.functions[row+1].stated == 0 {
		return false, false
	}
	if o.functions[row+1].quantile != nil {
		return o.judgeChance(row, tolerance)
	}
	s := o.final.stated[row]
	return s.excess <= 0, s.excess <= 0 || s.excess > max(tolerance, tightest)*(math.Abs(s.left)+s.excess)
}

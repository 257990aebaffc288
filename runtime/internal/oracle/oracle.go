// Package oracle evaluates a generated model: values and gradients on samples of scenarios, on several threads, with
// the same bits whatever their number.
package oracle

import (
	"errors"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

const replicates = search.Replicates

// Oracle evaluates one model. It implements search.Oracle and search.Model.
type Oracle struct {
	Layout *model.Layout
	// Low, High and Start are as the model gives them; Start is NaN where it gives none.
	Low, High, Start []float64
	// Whole lists the decisions that are whole numbers. Their bounds and starts are rounded.
	Whole []int32
	// Scale is each decision's typical size, or 0 where none is known. A method may improve it.
	Scale   []float64
	Rows    []search.Row
	Pattern project.Pattern

	Seed uint64
	// Tolerance is that of the solve.
	Tolerance float64
	// Samples counts the scenarios evaluated.
	Samples int
	// Halt is polled, from any thread, during long evaluations; one that it cuts short gives NaN. Overdue takes its
	// place for what must still be done after a limit.
	Halt, Overdue func() bool
	// Failure is the error or panic of an extern. Every evaluation after it gives NaN.
	Failure error

	model      model.Model
	options    Options
	facts      search.Facts
	final      final
	v          []float64
	chain      chain
	functions  []function // the objective, then the rows
	statistics []statistic
	place      []int32 // for each slot, its statistic
	quantiles  []int   // the places of those statistics
	settles    bool    // whether some statistic needs a mean or a quantile first
	curved     bool    // whether the functions are nonlinear in the statistics
	shares     bool    // whether fixed samples share their variates
	kept       float64 // the checksum of the cached draws that depend on the data
	work       int     // rough cost of one scenario, in draws
	reached    []bool  // by source of randomness: whether the trace of the sparsity met it

	pool
	open        []openRow
	enumeration enumeration
	caches      [2]cache // of the search and of the final estimate
	baselines   []float64
	based       bool // whether the baselines are set
	totals      []float64
	selection   []weighted
	tracking    tracking
	packing     packing
	inner       inner
	second      *secondStage // nil for a model with no recourse block
	probes      probes
	formulas
	chanceRows
	tails tails
	last  *search.Point // of the latest Evaluate
}

// function is the objective or a row, turned so that it is minimised or at most zero.
type function struct {
	slot, left int32
	sign       float64
	// stated is the first of a posed row's slots, which are stride apart, or 0.
	stated, stride int32
	// quantile is that of a chance row that is sampled.
	quantile *statistic
}

// Options say what an oracle may use, and what for.
type Options struct {
	// Threads and Memory are as in a solver's settings.
	Threads, Memory int
	// Certifier says that the method is a search.Certifier.
	Certifier bool
	// Arena has the room that only some solves need. It may be nil.
	Arena *arena.Arena
}

// New allocates all that a model's evaluation needs, except for the rows' gradients: see Link.
func New(m model.Model, options Options) *Oracle {
	l := m.Layout()
	n := l.Decisions
	floats := func(size int) []float64 { return arena.Dense[float64](options.Arena, size) }
	o := &Oracle{
		Layout: l, model: m, options: options,
		Low: floats(n), High: floats(n), Start: floats(n), Scale: floats(n), v: floats(l.Slots),
	}
	o.listWhole()
	o.listFunctions()
	o.listRecourse(options.Certifier)
	o.listStatistics()
	o.listInner()
	o.addWorker()
	o.readBounds()
	o.traceSparsity(&o.chain.recorded)
	o.chain.begin(o)
	o.findChances()
	o.allocateParts()
	o.enumeration.allocate(l.Additive, o.work)
	o.allocateProbes()
	o.allocateEstimate()
	o.startWorkers(options.Threads)
	o.allocatePacking()
	o.findFormulas()
	o.allocateTails()
	o.refresh()
	o.allocateCaches()
	return o
}

var errReshaped = errors.New("the new data changes the model's sizes, or which decisions its terms and constraints hold; make a new solver for it")

// Reload takes up a change of the model's data.
func (o *Oracle) Reload() error {
	l := o.model.Layout()
	if l.Decisions != len(o.Low) || l.Slots != len(o.v) || l.Streams != o.caches[0].streams {
		return errReshaped
	}
	o.Layout, o.chain.prepared = l, false
	o.readBounds()
	// Recording over the old pattern saves a copy; after a mismatch the caller reloads the old data.
	again := &o.chain.again
	*again = o.chain.recorded
	o.traceSparsity(again)
	if o.Failure == nil && again.fingerprint() != o.chain.fingerprint {
		return errReshaped
	}
	if o.Failure != nil {
		return o.Failure
	}
	o.refresh()
	return nil
}

// Resembles returns the error that Reload would, if the model of another oracle took the data of this one's.
func (o *Oracle) Resembles(other *Oracle) error {
	if len(o.Low) != len(other.Low) || len(o.v) != len(other.v) || o.caches[0].streams != other.caches[0].streams ||
		o.Failure == nil && o.chain.fingerprint != other.chain.fingerprint {
		return errReshaped
	}
	return o.Failure
}

// Reset forgets all that earlier evaluations taught.
func (o *Oracle) Reset() {
	o.forgetRecourse()
	o.forgetTails()
	o.based = false
	o.tracking.steps = 0
	for k := range o.statistics {
		s := &o.statistics[k]
		s.centre, s.excess, s.moved, s.settled, s.sparsity, s.berth, s.rounding = 0, 0, 0, false, 0, 0, 0
		s.relax(0)
	}
	for i := range o.Scale {
		if o.Scale[i] = o.High[i] - o.Low[i]; math.IsInf(o.Scale[i], 0) {
			o.Scale[i] = 0
		}
	}
}

// Begin readies the oracle for a search or an estimate.
func (o *Oracle) Begin() {
	o.Samples, o.tails.round, o.tails.Searched, o.bare = 0, 0, false, false
	if o.final.round > 0 { // a solver that is used twice is likely to be used again
		o.caches[forEstimate].idle = false
	}
	o.final.Fresh, o.final.round, o.chain.prepared = false, 0, false
	if !o.chain.broken {
		o.Failure = nil
	}
}

// Facts implements search.Model.
func (o *Oracle) Facts() *search.Facts { return &o.facts }

// Sizes implements search.Model.
func (o *Oracle) Sizes() []float64 { return o.Scale }

// describe sets the facts.
func (o *Oracle) describe() {
	l := o.Layout
	o.facts = search.Facts{
		Work: o.work, Entries: len(o.chain.recorded.Column), Streams: l.Streams, Additive: l.Additive, Maximize: l.Maximize,
		Outcomes: o.enumeration.count, Rarest: o.enumeration.rarest, Tail: 1, ReportedTail: 1, Kinked: o.kinked(),
		Recourse: o.second != nil, Cliffs: o.chances != nil, Hinges: o.hinges != nil, Combinatorial: l.Objective.Combinatorial,
	}
	if o.onlyReportsSample() {
		o.facts.Outcomes, o.facts.SampledReports = 1, true
	}
	for _, s := range o.statistics {
		if o.facts.Reports = o.facts.Reports || s.report && !s.stated; !s.tailed() || s.mass <= 0 {
			continue
		}
		if o.facts.ReportedTail = min(o.facts.ReportedTail, s.mass); !s.report {
			o.facts.Quantiles = o.facts.Quantiles || s.kind == model.Quantile
			o.facts.Tail = min(o.facts.Tail, s.mass)
		}
	}
}

func (o *Oracle) listFunctions() {
	l := o.Layout
	objective := function{slot: int32(l.Objective.First), sign: 1}
	if l.Maximize {
		objective.sign = -1
	}
	o.functions, o.combinatorial = []function{objective}, l.Objective.Combinatorial
	for _, c := range l.Constraints {
		o.combinatorial = o.combinatorial || c.Combinatorial
		sign := 1.0
		if c.Sense == model.AtLeast {
			sign = -1
		}
		for k := range c.Count {
			o.functions = append(o.functions, function{int32(c.First + k), int32(c.Left + k), sign, int32(min(c.Stated, 1) * (c.Stated + k)), int32(c.Count), nil})
			o.Rows = append(o.Rows, search.Row{Form: c.Form, Combinatorial: c.Combinatorial, Equal: c.Sense == model.Exactly})
			o.Pattern.Equal = append(o.Pattern.Equal, c.Sense == model.Exactly)
		}
	}
}

func (o *Oracle) readBounds() {
	for i := range o.Low {
		o.Low[i], o.High[i], o.Start[i] = math.Inf(-1), math.Inf(1), math.NaN()
	}
	o.model.Bounds(o.Low, o.High, o.Start)
	o.roundBounds()
}

// refresh recomputes what follows from the data alone.
func (o *Oracle) refresh() {
	o.listIntegrals()
	row := 0
	for _, c := range o.Layout.Constraints {
		for range c.Count {
			o.Rows[row].Convex, o.Rows[row].Unmet = c.Convex || c.Form == model.Linear, c.Unmet
			row++
		}
	}
	o.enumeration.refresh()
	for k := range o.packing.packers {
		o.packing.packers[k].forget()
	}
	o.loadRecourse()
	for k := 0; k < len(o.caches) && o.workers[0].kept != o.kept; k++ {
		o.caches[k].forgetData()
	}
	o.kept = o.workers[0].kept
	o.findOpenRows()
	o.chain.freezeLinearRows(o)
	o.curved = o.isCurved()
	o.findProbabilities()
	// Sharing adds to the noise of values, which only the objective's can bear.
	o.shares = o.Layout.Additive && o.Layout.Streams >= leastShared && !o.curved && len(o.inner.places) == 0
	for _, s := range o.Layout.Statistics {
		o.shares = o.shares && (!s.Report || s.Shown)
	}
	for _, row := range o.Rows {
		o.shares = o.shares && row.Form != model.Statistical
	}
	o.final.Fresh = false
	o.describe()
}

// traceSparsity runs the model once to record its pattern of partials and its draws.
func (o *Oracle) traceSparsity(r *recording) {
	for i := range o.Low {
		o.v[i] = o.Inside(i)
	}
	r.clear()
	o.Failure = nil
	o.enumeration.restart(o.Layout.Streams)
	d := &o.chain.partials
	d.RecordIn(&r.Pattern)
	o.model.Prepare(o.v, d)
	r.sampleFrom = len(r.Column)
	w := o.workers[0]
	o.beginRecourseTrace()
	w.traceSparsity(&r.Pattern)
	r.sampleTo = len(r.Column)
	o.model.Combine(o.v, d)
	o.work = 1 + w.draws + (r.sampleTo-r.sampleFrom)/2
	o.Failure = w.panicked
}

// Inside returns the start of a decision if it has one, and otherwise a plain value within its bounds.
func (o *Oracle) Inside(i int) float64 {
	low, high, x := o.Low[i], o.High[i], o.Start[i]
	if math.IsNaN(x) {
		if x = low/2 + high/2; math.IsNaN(x) || math.IsInf(x, 0) {
			x = 0
		} else if o.IsWhole(i) {
			x = math.Ceil(x)
		}
	}
	return max(min(x, high), low)
}

package oracle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/importance"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// lopsided is the mass of a tail from which weights may save scenarios, and tailCases the number of scenarios in
	// one below which they are needed.
	lopsided, tailCases = 0.2, 32
	// An error matters if it uses up the tolerance, or the interval where that is narrower, down to a share of the tolerance.
	narrowest = 0.01
	// fenceRoom is how many ordinary spans a value must lie beyond them to count. Nearer ones change a slope too little to
	// move the optimum.
	fenceRoom = 1.5
	// farthestTail is the probability below which a report is not followed.
	farthestTail = 1e-12
	// inward is the share of its size by which a decision is moved off a bound.
	inward = 0.25
)

// tails is the state of surveying a model's tails.
type tails struct {
	search.Tails
	*importance.Proposal
	fitter *importance.Fitter
	gauges []gauge
	// slots and entries are those of a second point, at which scenarios are scored where elsewhere is set.
	slots, entries []float64
	elsewhere      bool
	// careful says that the model is undefined in some weighted scenarios.
	careful bool
	// halved counts how often a screen's extreme scenarios are halved.
	halved int
	// round counts the keys taken, and admitted is the round before the batch that is being scored.
	round, admitted uint64
	limit           int
	halt            func() bool
}

// gauge is how a statistic's values are scored.
type gauge struct {
	// calm is the span of 64 ordinary scenarios, and extreme the farthest that a screen saw.
	calm    span
	extreme float64
	// growth is the ratio of the two in a screen where it stood out, and otherwise 0.
	growth float64
	// margin is the half-width of its interval, or 0 if unknown. weight is the reciprocal of the error that matters.
	margin, weight float64
	// Values count by their distance from the fence.
	fence span
}

func (t *tails) nextKey(seed uint64) uint64 {
	t.round++
	return sample.Key(seed, forTails, t.round)
}

func (o *Oracle) allocateTails() {
	t, dimensions := &o.tails, o.dimensions()
	t.Proposal, t.gauges = importance.NewProposal(o.options.Arena, dimensions), make([]gauge, len(o.statistics))
	helpers := o.Team
	if o.second != nil { // what one block teaches of bases serves the next
		helpers = nil
	}
	if t.fitter = importance.NewFitter(o.options.Arena, helpers, t.Proposal, (*scorer)(o)); len(o.statistics) > 0 {
		t.slots, t.entries = make([]float64, len(o.v)), make([]float64, o.chain.recorded.sampleFrom)
	}
	for _, w := range o.workers {
		w.z = arena.Make[vec.Block](o.options.Arena, dimensions)
	}
	o.forgetTails()
}

func (o *Oracle) forgetTails() {
	t := &o.tails
	t.Reset(false)
	t.Tails, t.careful = search.Tails{Period: 1, Statistic: -1, Cost: t.fitter.Cost()}, false
}

// Tails implements search.Model.
func (o *Oracle) Tails() *search.Tails { return &o.tails.Tails }

// Survey implements search.Model.
func (o *Oracle) Survey(x []float64, r search.Survey) {
	t, version := &o.tails, o.tails.Version
	if t.Halted, t.Changed, t.limit = false, false, o.Samples+min(r.Limit, math.MaxInt-o.Samples); r.Goals {
		t.Plain, t.Weighted, t.Missed, t.Least, t.Statistic = 0, 0, 0, 0, -1
	}
	if len(o.statistics) == 0 || o.Layout.Streams == 0 || o.Failure != nil {
		return
	}
	if t.halt = o.Halt; r.Late {
		t.halt = o.Overdue
	}
	wanted := func(k int) bool {
		return o.isGoal(k) && r.Goals || o.statistics[k].report && !o.statistics[k].stated && r.Reports
	}
	o.readSample(x, o.Size(r.Sample), r.Reports)
	o.screenRows(wanted)
	fast := o.screen(o.screenBlocks(), wanted)
	rare, uneven := o.tailMasses(wanted, o.Size(r.Sample))
	keep := r.Sample.Weighted && !r.Refit
	if fast || rare || uneven && (r.Eager || r.Refit) {
		o.fit(x, &r, fast || rare || o.dimensions() == 1, keep)
		keep = true
	}
	if r.Goals && o.screenInside(x) {
		o.fit(x, &r, true, keep)
	}
	t.elsewhere = false
	t.Halted, t.Changed, t.Tails.Period = t.Halted || o.job.halted, t.Version != version, t.Proposal.Period()
}

// isGoal reports whether the objective or a stated row may read a statistic.
func (o *Oracle) isGoal(k int) bool {
	return !o.statistics[k].report && (o.second == nil || o.statistics[k].slot != o.second.slot)
}

// readSample takes from the latest pass what it tells of each statistic, and draws ordinary scenarios if it had none
// or was far from x. A pass over only a part of the sample is taken to err by as much more as evenly spread points can.
func (o *Oracle) readSample(x []float64, size int, reports bool) {
	j, near := &o.job, 0.01
	if o.Layout.Tame && !reports { // its spans change no faster than the decisions do
		near = 0.1
	}
	whole := j.phase == measuring && j.parts == replicates && !j.batch
	calm := whole && j.from == drawn
	if !slices.Equal(x, o.v[:len(x)]) {
		for i, at := range x {
			calm = calm && math.Abs(at-o.v[i]) <= near*max(math.Abs(at), o.Scale[i])
		}
		o.prepare(x)
		o.combine()
	}
	share := min(float64(j.size)/float64(size), 1)
	for k := range o.statistics {
		s, squares := &o.statistics[k], 0.0
		for r := 0; r < replicates && whole; r++ {
			squares += linalg.Square(s.value(replicates*o.parts[r].sums[sumsEach*k]) - s.value(o.totals[sumsEach*k]))
		}
		o.tails.gauges[k] = gauge{margin: share * search.Confidence * math.Sqrt(squares/(replicates*(replicates-1)))}
	}
	if j.reports, j.halted = reports, false; !calm {
		o.screenPass(drawn, replicates, 1)
	}
	o.readCalm(replicates)
}

// tailMass is the probability of a statistic's rare side, or 1 if it has none.
func (o *Oracle) tailMass(s *statistic) float64 {
	switch p := o.v[s.slot]; {
	case s.kind == model.Prob && p > 0 && p < 1:
		return min(p, 1-p)
	case s.tailed() && s.mass > 0:
		return s.mass
	}
	return 1
}

// tailMasses reports whether a statistic rests on a tail that a plain sample hardly holds, or on any tail at all.
func (o *Oracle) tailMasses(wanted func(k int) bool, size int) (rare, uneven bool) {
	for k := range o.statistics {
		s := &o.statistics[k]
		if mass := o.tailMass(s); wanted(k) && mass <= lopsided {
			if uneven = true; s.kind != model.Prob && mass*float64(size) < tailCases {
				rare, o.tails.Statistic = true, o.familyOf(s.slot)
			}
		}
	}
	return rare, uneven
}

// screenInside screens the means at a point off the bounds and zeros that hold decisions. A rare gain that a decision
// of zero multiplies shows only in the gradient.
func (o *Oracle) screenInside(x []float64) bool {
	t, moved, largest := &o.tails, false, 0.0
	for _, at := range x {
		largest = max(largest, math.Abs(at))
	}
	copy(t.slots, o.v)
	for i, at := range x {
		step := o.Scale[i]
		if step == 0 || largest > 0 && step > largest {
			step = max(largest, min(step, 1))
		}
		switch t.slots[i] = at; {
		case o.Low[i] == o.High[i]:
		case at == o.High[i]:
			t.slots[i], moved = max(at-inward*max(step, 1e-9), o.Low[i]), true
		case at == o.Low[i] || at == 0:
			t.slots[i], moved = min(at+inward*max(step, 1e-9), o.High[i]), true
		}
	}
	isMean, means := func(k int) bool { return o.statistics[k].kind == model.Mean && o.isGoal(k) }, false
	for k := range o.statistics {
		means = means || isMean(k)
	}
	if !moved || !means {
		return false
	}
	o.chain.partials.AddTo(t.entries)
	o.model.Prepare(t.slots, &o.chain.partials)
	t.elsewhere, o.job.reports = true, false
	blocks := max(o.screenBlocks()/2, 1)
	o.screenPass(drawn, min(blocks, replicates), 1)
	o.readCalm(min(blocks, replicates))
	o.screenRows(isMean)
	return o.screen(blocks, isMean)
}

// fit finds a proposal for the statistics that matter, or with keep adds to the one there is.
func (o *Oracle) fit(x []float64, r *search.Survey, wide, keep bool) {
	t := &o.tails
	if o.dimensions() == 0 {
		t.Plain, t.Weighted, t.Missed = math.Inf(1), math.Inf(1), math.Inf(1)
		return
	}
	interval := o.weighStatistics(x, r)
	needs := t.fitter.Fit(importance.Request{Key: t.nextKey(o.Seed), Size: o.Size(r.Sample), Interval: interval, Bearable: r.Bearable, Wide: wide, Extend: keep})
	if t.Missed = max(t.Missed, needs.Missed); t.elsewhere && needs.Missed > 0 {
		t.Missed = math.Inf(1) // the scores are not those of x
	}
	t.Plain, t.Weighted, t.Halted = max(t.Plain, needs.Plain), max(t.Weighted, needs.Weighted), t.Halted || needs.Halted
}

// weighStatistics sets each statistic's weight and fence. It returns the narrowest interval, in errors that matter.
func (o *Oracle) weighStatistics(x []float64, r *search.Survey) float64 {
	c, interval := &o.chain, 1.0
	c.adjoint[o.functions[0].slot] = 1 / max(r.Gap, 1e-100)
	for row, fn := range o.functions[1:] {
		if o.Rows[row].Form != model.Statistical {
			continue
		}
		weight := 1 / max(o.Allowance(row, x, o.final.point.J, r.Tolerance), -fn.sign*o.v[fn.slot]/4, 1e-100)
		if r.Multipliers != nil {
			weight = max(weight, math.Abs(r.Multipliers[row])/max(r.Gap, 1e-100))
		}
		c.adjoint[fn.slot] = weight
	}
	for _, slot := range slices.Backward(c.recorded.Slot) {
		l := c.links[int(slot)-len(o.Low)]
		for e := l.from; e < l.to && int(l.from) >= c.recorded.sampleTo && c.adjoint[slot] != 0; e++ {
			c.adjoint[c.recorded.Column[e]] += c.adjoint[slot] * math.Abs(c.entries[e])
		}
	}
	for k := range o.statistics {
		s, g := &o.statistics[k], &o.tails.gauges[k]
		g.weight = c.adjoint[s.slot]
		if value := o.v[s.slot]; s.report {
			if s.kind == model.Prob {
				value = min(value, 1-value)
			}
			g.weight = 1 / max(search.Precision*math.Abs(value), farthestTail*g.extreme, 1e-100)
		}
		if !linalg.Finite(g.weight) || o.tails.elsewhere && s.kind != model.Mean || s.report && (!r.Reports || s.stated) {
			g.weight = 0
		} else if g.weight > 0 && !o.tails.elsewhere && s.kind != model.Quantile {
			interval = min(interval, max(narrowest, g.weight*g.margin))
		}
		o.setFence(s, g)
	}
	clear(c.adjoint)
	return interval
}

// setFence leaves out a statistic's ordinary values, which any sample sees.
func (o *Oracle) setFence(s *statistic, g *gauge) {
	room := fenceRoom*(g.calm.high-g.calm.low) + valueRounding*g.calm.reach(0)
	g.fence = span{g.calm.low - room, g.calm.high + room}
	switch mass := o.tailMass(s); {
	case s.kind == model.Quantile && mass <= lopsided && g.weight > 0:
		// On an atom a quantile has no slope, and yet must be found.
		g.weight = max(g.weight*s.sparsity, 10/mass)
	case s.kind == model.Quantile:
		g.weight = 0
	case s.kind == model.CVaR && mass < 1:
		if g.weight, g.fence.low = g.weight/mass, math.Inf(-1); mass <= lopsided {
			g.fence.high = s.centre
		}
	case s.kind == model.Prob && mass <= lopsided:
		usual := math.Round(o.v[s.slot])
		g.fence = span{usual, usual}
	}
}

// scoreValues takes a statistic's values in a scoring pass. A quantile's are turned.
func (w *worker) scoreValues(k int32, y *vec.Block) {
	s, g, t := &w.o.statistics[k], &w.o.tails.gauges[k], &w.scratch[0]
	if vec.AddScaled(&w.undefined, &w.undefined, y, 0); g.weight == 0 {
		return
	}
	if s.kind == model.Quantile {
		vec.GreaterEqScalar(t, y, s.centre)
	} else {
		vec.MinScalar(t, y, g.fence.high)
		vec.MaxScalar(t, t, g.fence.low)
		vec.Sub(t, y, t)
		vec.Abs(t, t)
	}
	if s.kind == model.Variance {
		vec.Affine(&w.scratch[1], t, 1, g.fence.high-g.fence.low)
		vec.Mul(t, t, &w.scratch[1])
	}
	vec.AddScaled(&w.score, &w.score, t, g.weight)
}

// Outliers implements search.Model. It draws from the proposal, and leaves out the scenarios that have no score.
func (o *Oracle) Outliers(x, gradient []float64) bool {
	if o.Layout.Estimator != model.Pathwise || o.second != nil || o.tails.Proposal.Period() == 1 {
		return false
	}
	const leastBlocks = 8
	o.plan(search.Sample{Replicates: replicates, Blocks: leastBlocks, Weighted: true, Width: 1}, forEstimate, o.tails.nextKey(0))
	o.prepare(x)
	o.combine()
	clear(o.sampleEntries())
	o.chain.objectiveGradient(o, gradient)
	o.job.outliers = true
	o.pass(measuring, true)
	o.Samples += 2 * o.job.size
	o.addParts(o.sampleEntries(), func(p *part) []float64 { return p.entries })
	fn := o.functions[0]
	o.chain.sweep(0, fn.sign, fn.slot)
	for i, rest := range gradient {
		gradient[i], o.chain.adjoint[i] = o.chain.adjoint[i]-rest, 0
	}
	failed := o.Failure != nil
	o.Failure = nil
	return !failed && !o.job.halted && linalg.Finite(linalg.Dot(gradient, gradient))
}

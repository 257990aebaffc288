package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// observer looks at single scenarios: to show a statistic's outcomes, or to find the first value that is no number.
type observer struct {
	slot   int
	values []float64
	fault  string
}

func (w *worker) observe(slot int, y *vec.Block) {
	if slot == w.observer.slot {
		w.observer.values = append(w.observer.values, y[:]...)
	}
}

// Scenarios returns the values that a statistic's slot summarises, in count fresh scenarios at x.
func (o *Oracle) Scenarios(x []float64, slot, count int) []float64 {
	w := o.workers[0]
	w.observer = observer{slot: slot}
	o.job = job{phase: observing, reports: true, parts: 1, end: count, size: count, quasi: true, width: 1}
	o.job.keys[0] = sample.Key(o.Seed, forOutcomes)
	o.prepare(x)
	w.run(0)
	return w.observer.values[:min(count, len(w.observer.values))]
}

// Inspect implements model.Scenarios.
func (w *worker) Inspect(y *vec.Block, line int, name string, sets []int, index ...int) {
	if sum := vec.Sum(y); w.observer.fault == "" && !finite(sum) {
		w.observer.fault = describeFault(w.o.element(name, sets, index), line, sum) + " in some scenarios"
	}
}

// Fault says where the model first gives NaN or infinity at x, on the scenarios of the latest evaluation.
func (o *Oracle) Fault(x []float64) string {
	w := o.workers[0]
	o.job.halted, o.job.haltable = false, false
	derive := !o.byDifferences()
	o.values(x, true, derive)
	for _, let := range o.Layout.Lets {
		if fault := o.familyFault(let, false); fault != "" && o.isEarly(let.First) {
			return fault
		}
	}
	w.observer, w.Audit = observer{slot: -1}, true
	o.job.phase, o.job.derive = observing, false
	for r := 0; r < o.job.parts && w.observer.fault == "" && len(o.statistics) > 0; r++ {
		w.run(r)
	}
	w.Audit = false
	sampled := false
	for _, s := range o.statistics {
		sampled = sampled || !finite(o.v[s.slot])
	}
	if w.observer.fault != "" && sampled {
		return w.observer.fault
	}
	for _, partials := range [...]bool{false, true} {
		for _, family := range o.families() {
			if fault := o.familyFault(family, partials); fault != "" {
				return fault
			}
		}
	}
	return "the model gives NaN or infinity"
}

// isEarly reports whether a slot is computed before the statistics.
func (o *Oracle) isEarly(slot int) bool {
	r := &o.chain.recorded
	for k, begun := range r.Slot {
		if int(begun) == slot {
			return int(r.Start[k]) < r.sampleFrom
		}
	}
	return false
}

func finite(x float64) bool { return !math.IsNaN(x - x) }

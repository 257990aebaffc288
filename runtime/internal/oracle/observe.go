package oracle

import (
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// observer looks at single scenarios: to show a statistic's outcomes, or to find the first value that is no number.
type observer struct {
	slot   int
	values []float64
	fault  Fault
}

func (w *worker) observe(slot int, y *vec.Block) {
	if slot == w.observer.slot {
		w.observer.values = append(w.observer.values, y[:]...)
	}
}

// Scenarios returns the values that a statistic's slot summarises, in count fresh scenarios at x. They are fewer
// if time runs out.
func (o *Oracle) Scenarios(x []float64, slot, count int) []float64 {
	if count = o.affordableOutcomes(slot, count); count == 0 {
		return nil
	}
	w := o.workers[0]
	w.observer = observer{slot: slot}
	o.job = job{phase: observing, reports: true, parts: 1, end: count, size: count, quasi: true, width: 1, halt: o.Overdue}
	o.job.keys[0] = sample.Key(o.Seed, forOutcomes)
	o.prepare(x)
	o.placeInner(false)
	o.startRecourse()
	w.Observer = w
	w.run(0)
	w.Observer = nil
	return w.observer.values[:min(count, len(w.observer.values))]
}

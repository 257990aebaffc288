package oracle

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Fault is the first place where the model gives NaN or infinity. Its Value is 0 if none was found.
type Fault struct {
	Value float64
	// Slot is where, unless it is a random value: that has a Family with only its name, line and sets, and an Index.
	Slot   int
	Family model.Family
	Index  []int
	Random bool
	// Derivative says that the value is the slot's derivative, in the decision Column if it is one.
	Derivative bool
	Column     int
}

// Inspect implements model.Scenarios.
func (w *worker) Inspect(y *vec.Block, line int, name string, sets []int, index ...int) {
	w.noteDrawn(y, name, index)
	if sum := vec.Sum(y); !w.observer.fault.Random && !linalg.Finite(sum) {
		family := model.Family{Name: name, Line: line, Sets: slices.Clone(sets)}
		w.observer.fault = Fault{Value: sum, Family: family, Index: slices.Clone(index), Random: true}
	}
}

// Fault looks for the fault at x, on the scenarios of the latest evaluation.
func (o *Oracle) Fault(x []float64) Fault {
	w := o.workers[0]
	o.job.halted, o.job.halt = false, o.Overdue
	o.values(x, true, !o.byDifferences())
	for _, let := range o.Layout.Lets {
		if fault, found := o.faultyValue(let); found && o.isEarly(let.First) {
			return fault
		}
	}
	w.observer, w.Audit = observer{slot: -1}, true
	o.job.phase, o.job.derive = observing, false
	o.startRecourse()
	for r := 0; r < o.job.parts && !w.observer.fault.Random && len(o.statistics) > 0; r++ {
		w.run(r)
	}
	w.Audit = false
	if w.observer.fault.Random && slices.ContainsFunc(o.statistics, func(s statistic) bool { return !linalg.Finite(o.v[s.slot]) }) {
		return w.observer.fault
	}
	if fault := o.faultBehindFormula(x); fault.Random {
		return fault
	}
	for _, search := range [...]func(model.Family) (Fault, bool){o.faultyValue, o.faultyPartial} {
		for _, family := range o.families() {
			if fault, found := search(family); found {
				return fault
			}
		}
	}
	return Fault{}
}

// faultBehindFormula draws the outcomes that an objective's formula stands for, if it is no number, since a random let
// names the place better.
func (o *Oracle) faultBehindFormula(x []float64) Fault {
	const scenarios = 16 * vec.Size
	k := slices.IndexFunc(o.Layout.Statistics, func(s model.Statistic) bool { return s.Shown })
	if k < 0 || linalg.Finite(o.v[o.functions[0].slot]) {
		return Fault{}
	}
	w := o.workers[0]
	w.Audit = true
	o.Scenarios(x, o.Layout.Statistics[k].First, scenarios)
	w.Audit = false
	return w.observer.fault
}

// families lists what is computed, causes before effects.
func (o *Oracle) families() []model.Family {
	l := o.Layout
	var all []model.Family
	for _, s := range l.Statistics {
		all = append(all, s.Family)
	}
	all = append(append(all, l.Lets...), l.Objective.Family)
	for _, c := range l.Constraints {
		all = append(all, c.Family)
	}
	return all
}

func (o *Oracle) faultyValue(f model.Family) (Fault, bool) {
	for slot := f.First; slot < f.First+f.Count; slot++ {
		if !linalg.Finite(o.v[slot]) {
			return Fault{Value: o.v[slot], Slot: slot, Family: f}, true
		}
	}
	return Fault{}, false
}

func (o *Oracle) faultyPartial(f model.Family) (Fault, bool) {
	for _, l := range o.chain.path {
		for e := l.from; e < l.to && int(l.slot) >= f.First && int(l.slot) < f.First+f.Count; e++ {
			if value := o.chain.entries[e]; !linalg.Finite(value) {
				return Fault{Value: value, Slot: int(l.slot), Family: f, Derivative: true, Column: int(o.chain.recorded.Column[e])}, true
			}
		}
	}
	return Fault{}, false
}

// isEarly reports whether a slot is computed before the statistics.
func (o *Oracle) isEarly(slot int) bool {
	r := &o.chain.recorded
	k := slices.Index(r.Slot, int32(slot))
	return k >= 0 && int(r.Start[k]) < r.sampleFrom
}

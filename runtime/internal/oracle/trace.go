package oracle

import (
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// Trace implements search.Model.
func (o *Oracle) Trace(t *tape.Tape, limit int, functions []tape.Term) bool {
	if o.tracer == nil || o.facts.Outcomes == 0 {
		return false
	}
	t.Begin(o.Low, o.High, len(o.v), &o.enumeration, limit)
	o.tracer.Trace(t.Slots, t)
	if o.second != nil {
		t.Slots[o.second.slot] = t.Constant(-1) // the blocks' own rows are on the tape
	}
	for f, fn := range o.functions {
		functions[f] = t.Slots[fn.slot].Times(fn.sign)
	}
	return true
}

// Spend implements search.Model.
func (o *Oracle) Spend(scenarios int) { o.Samples += scenarios }

package model

// Partials receives the partial derivatives of slots, as a Begin for the slot and then an Add for each slot that it
// reads. A slot begins at most once, after all that it reads, and may add the same slot many times.
//
// The runtime records the sequence of calls once and afterwards keeps only the values. So the sequence may depend on
// params, but never on decisions, statistics or scenarios: a branch not taken adds zeros.
type Partials struct {
	values []float64
	next   int
	record *Pattern
}

// Pattern is a recorded sequence of calls: Slot[k] began at entry Start[k], and entry e read Column[e].
type Pattern struct {
	Slot, Start, Column []int32
}

// Begin starts the partials of a slot.
func (d *Partials) Begin(slot int) {
	if p := d.record; p != nil {
		p.Slot = append(p.Slot, int32(slot))
		p.Start = append(p.Start, int32(len(p.Column)))
	}
}

// Add adds to the derivative of the current slot in another.
func (d *Partials) Add(slot int, partial float64) {
	if p := d.record; p != nil {
		p.Column = append(p.Column, int32(slot))
		return
	}
	d.values[d.next] += partial
	d.next++
}

// RecordIn makes the calls that follow append to a pattern. It is for the runtime.
func (d *Partials) RecordIn(p *Pattern) { *d = Partials{record: p} }

// AddTo makes the calls that follow add to values, entry by entry. It is for the runtime.
func (d *Partials) AddTo(values []float64) { *d = Partials{values: values} }

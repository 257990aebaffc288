package data

import (
	"fmt"
	"math"
	"slices"
)

// This file leaves out the rows that lack a value. It does so once all sources are matched, by taking their members out
// of the set, so that the rows of different files stay together.

// droppedAxis returns the axis whose member goes for an element that an entry lacks, or -1 if none can or should.
func (r *resolver) droppedAxis(e *entry, flat int) int {
	sets, sizes := r.schema.Params[e.param].Sets, r.sizes(e.param)
	mappings, _ := r.mapAxes(e) // the entry has been placed
	axis := slices.Index(e.axes, e.rows)
	for d, s := range slices.Backward(sets) {
		m := r.sets[s]
		timed, member := m.isDated() || m.pairedByDate, int32(flat%sizes[d])
		switch flat /= sizes[d]; {
		case !slices.Contains(mappings[d], member) && timed:
			return r.ifShrinkable(sets, d)
		case !slices.Contains(mappings[d], member):
			return -1 // a label that is wholly absent is likelier a mistake
		case e.rows == nil && (timed || mentionsTime(m.name)):
			axis = d
		}
	}
	return r.ifShrinkable(sets, max(axis, 0))
}

func (r *resolver) ifShrinkable(sets []int, d int) int {
	if d >= len(sets) || r.schema.Sets[sets[d]].Field == "" || r.schema.Sets[sets[d]].Size > 0 {
		return -1
	}
	return d
}

func (r *resolver) dropGaps(entries []*entry) error {
	gone := make([][]bool, len(r.sets))
	places := make([]string, len(r.sets))
	for _, e := range entries {
		if e.source == 0 || len(e.axes) == 0 || !slices.ContainsFunc(r.values[e.param], math.IsNaN) {
			continue
		}
		sets, sizes, values := r.schema.Params[e.param].Sets, r.sizes(e.param), r.values[e.param]
		mappings, _ := r.mapAxes(e)
		blanks := map[int]int{}
		for k, v := range slices.Backward(e.values) {
			// A row of a long table that is left out is a gap like any other, which a default may fill.
			if math.IsNaN(v) && (len(sets) == 1 || e.rows != nil || r.required(e.param)) {
				blanks[offset(e, k, mappings, sizes)] = k
			}
		}
		for flat, v := range values {
			k, blank := blanks[flat]
			if !math.IsNaN(v) || !blank && !r.required(e.param) || isGone(gone, sets, sizes, flat) {
				continue
			}
			d := r.droppedAxis(e, flat)
			if d < 0 {
				continue
			}
			s := sets[d]
			if gone[s] == nil {
				if gone[s], places[s] = make([]bool, sizes[d]), e.name; blank {
					places[s] = e.place(k)
				}
			}
			gone[s][memberAt(sizes, d, flat)] = true
		}
	}
	for s := range gone {
		if gone[s] == nil {
			continue
		}
		if err := r.shrink(s, gone[s], places[s]); err != nil {
			return err
		}
	}
	for _, e := range entries {
		if err := r.checkWhole(e); err != nil {
			return err
		}
	}
	return nil
}

// memberAt returns the member on one axis of the element at an offset.
func memberAt(sizes []int, axis, flat int) int {
	for _, size := range sizes[axis+1:] {
		flat /= size
	}
	return flat % sizes[axis]
}

func isGone(gone [][]bool, sets, sizes []int, flat int) bool {
	for d, s := range sets {
		if gone[s] != nil && gone[s][memberAt(sizes, d, flat)] {
			return true
		}
	}
	return false
}

// shrink takes members out of a set, and their values out of every param.
func (r *resolver) shrink(s int, gone []bool, place string) error {
	old := r.sets[s]
	var kept []int
	var labels, dropped []string
	moved := make([]int32, old.size)
	for member := range moved {
		if moved[member] = -1; gone[member] {
			dropped = append(dropped, old.label(member))
			continue
		}
		moved[member], kept, labels = int32(len(kept)), append(kept, member), append(labels, old.label(member))
	}
	if kept == nil {
		return fmt.Errorf("%s: every row of %s lacks a value, so --missing drop leaves none; --column picks the columns to read", place, old.name)
	}
	r.notef("%s: left out %s of %s for lack of a value: %s", place, plural(len(dropped), "row"), old.name, list(dropped))
	only := make([][]bool, len(r.sets))
	only[s] = gone
	for param, p := range r.schema.Params {
		if r.values[param] == nil {
			continue
		}
		sizes, values := r.sizes(param), r.values[param][:0]
		for flat, v := range r.values[param] {
			if isGone(only, p.Sets, sizes, flat) {
				continue
			}
			if p.Member == old.name && !math.IsNaN(v) {
				if gone[int(v)-1] {
					return fmt.Errorf("%s: %s lacks a value, but cannot be left out, since %s names it", place, quote(old.label(int(v)-1)), r.elementAt(param, flat))
				}
				v = float64(moved[int(v)-1] + 1)
			}
			values = append(values, v)
		}
		r.values[param] = values
	}
	for key, mapping := range r.mappings {
		for i := 0; i < len(mapping) && key.set == s; i++ {
			if mapping[i] >= 0 {
				mapping[i] = moved[mapping[i]]
			}
		}
	}
	r.sets[s] = &members{axis: labelled(labels, ""), name: old.name, from: old.from, pairedByDate: old.pairedByDate}
	r.sets[s].place = func(member int) string { return old.place(kept[member]) }
	r.sets[s].findDates(r.format.Dates)
	return nil
}

package amd64

import "slices"

// blocks keeps the lanes of a loop's blocks in registers between their uses, and stores only the last value written.
type blocks struct{ held []heldBlock }

// heldBlock is the state of one parameter.
type heldBlock struct {
	// guards are the conditions common to all its uses, under which it is loaded and stored. left counts the uses to come.
	guards []guard
	left   int
	// value has its lanes if its variable is set, and dirty says that memory does not.
	value value
	dirty bool
}

func (x *expander) survey(operations []operation) {
	x.held = make([]heldBlock, len(x.Parameters))
	for _, op := range operations {
		for _, e := range append(slices.Clip(op.X.Args), op.Target) {
			k := x.parameter(e)
			if k < 0 {
				continue
			}
			h := &x.held[k]
			if h.left++; h.left == 1 {
				h.guards = op.guards
			}
			for len(h.guards) > len(op.guards) || !slices.Equal(h.guards, op.guards[:len(h.guards)]) {
				h.guards = h.guards[:len(h.guards)-1]
			}
		}
	}
}

// under emits a move under other conditions than the present ones.
func (x *expander) under(guards []guard, to, from value) {
	x.steps = append(x.steps, &step{action: move, to: to, args: []value{from}, guards: guards})
}

func (x *expander) flush(k int) {
	if h := &x.held[k]; h.dirty {
		x.under(h.guards, value{kind: inBlock, parameter: k}, h.value)
		h.dirty = false
	}
}

func (x *expander) flushAll() {
	for k := range x.held {
		x.flush(k)
	}
}

// overlapping lists the other parameters that may be the same block.
func (x *expander) overlapping(k int) (others []int) {
	for other, p := range x.Parameters {
		if other != k && p.Overlaps(x.Parameters[k]) {
			others = append(others, other)
		}
	}
	return others
}

func (x *expander) load(k int) {
	if h := &x.held[k]; h.value.variable == nil {
		h.value = value{variable: &variable{}}
		x.under(h.guards, h.value, value{kind: inBlock, parameter: k})
	}
}

// read returns a block's lanes. One that the loop never writes is read from memory each time, which spares registers.
func (x *expander) read(k int) value {
	for _, other := range x.overlapping(k) {
		x.flush(other)
	}
	h := &x.held[k]
	h.left--
	if h.value.variable == nil {
		return value{kind: inBlock, parameter: k}
	}
	return h.value
}

func (x *expander) write(k int, v value) {
	for _, other := range x.overlapping(k) {
		x.flush(other)
		x.held[other].value = value{}
	}
	h := &x.held[k]
	if h.left--; len(x.guards) > len(h.guards) {
		x.load(k) // the write may be skipped
	} else {
		h.value = value{variable: &variable{}}
	}
	x.emit(move, "", h.value, v)
	if h.dirty = true; h.left == 0 {
		x.flush(k)
	}
}

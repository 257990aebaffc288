package amd64

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// block is the state of one of a loop's blocks. Its lanes stay in registers between their uses, and only the last value
// written is stored.
type block struct {
	ir.Parameter
	// memory is its place, unless it is the loop's own.
	memory value
	// guards are the conditions common to all its uses, under which it is loaded and stored. left counts the uses to come.
	guards []guard
	left   int
	// latest has its lanes if known is set, and dirty says that memory does not.
	latest       value
	known, dirty bool
}

func (x *expander) survey(operations []operation) {
	for _, op := range operations {
		for _, e := range append(slices.Clip(op.X.Args), op.Target) {
			k := x.place(e)
			if k < 0 {
				continue
			}
			b := x.blocks[k]
			if b.left++; b.left == 1 {
				b.guards = op.guards
			}
			for !implies(op.guards, b.guards) {
				b.guards = b.guards[:len(b.guards)-1]
			}
		}
	}
}

// overlapping lists the other parameters that may be the same block.
func (x *expander) overlapping(b *block) []*block {
	return slices.DeleteFunc(slices.Clone(x.blocks), func(other *block) bool { return other == b || !other.Overlaps(b.Parameter) })
}

func (x *expander) flush(b *block) {
	if !b.dirty {
		return
	}
	from := b.latest
	if from.kind != inRegisters {
		from = x.move(fresh(from), from, b.guards)
	}
	x.move(b.memory, from, b.guards)
	for _, changed := range append(x.overlapping(b), b) {
		changed.memory.version++
	}
	b.dirty = false
}

// read returns a block's lanes. Until the loop writes it they are read from memory each time, which spares registers.
func (x *expander) read(b *block) value {
	for _, other := range x.overlapping(b) {
		x.flush(other)
	}
	if b.left--; b.known {
		return b.latest
	}
	return b.memory
}

func (x *expander) write(b *block, v value) {
	if v.kind == inBlock {
		v = x.register(v) // that block may change
	}
	for _, other := range x.overlapping(b) {
		x.flush(other)
		other.known = false
	}
	if len(x.guards) > len(b.guards) {
		v = x.merge(b, v)
	}
	b.latest, b.known, b.dirty = v, true, b.memory.kind == inBlock
	if b.left--; b.left == 0 {
		x.flush(b)
	}
}

// merge returns a value where the present conditions hold, and elsewhere a block's lanes.
func (x *expander) merge(b *block, v value) value {
	merged, old := value{variable: &variable{}}, b.memory
	if b.known {
		old = b.latest
	}
	if b.known || old.kind == inBlock {
		// The copy goes before the steps under these conditions, so that one jump passes them all.
		at := len(x.steps)
		for at > 0 && slices.Equal(x.steps[at-1].guards, x.guards) && x.steps[at-1].to.kind != inBlock {
			at--
		}
		x.steps = slices.Insert(x.steps, at, &step{action: move, to: merged, args: []value{old}, guards: b.guards})
	}
	return x.move(merged, v, x.guards)
}

package oracle

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/vec"
)

// columns holds the tables of an exact sum in the order in which it reads them: a block of outcomes at a time, and
// within that by column. A block is gathered when it is first read, and lent from then on. Threads work on different
// blocks, so it needs no lock.
type columns struct {
	readers []reader
	// width counts the columns of one block of outcomes.
	width  int
	blocks []vec.Block
	// filled marks each of those that is gathered, and whole each reader that has all of its own for a block of outcomes.
	filled, whole []bool
}

// reader is a table that one random index reads. A column is known by the length of the table from its offset on.
type reader struct {
	lengths []int // as traced
	longest int
	// place has, by longest less its length, a column's place in the width plus 1, or 0.
	place []int32
}

func (c *columns) restart() {
	for k := range c.readers {
		r := &c.readers[k]
		r.lengths, r.place = r.lengths[:0], r.place[:0]
	}
}

func (c *columns) note(k, length int) {
	for len(c.readers) <= k {
		c.readers = append(c.readers, reader{})
	}
	c.readers[k].lengths = append(c.readers[k].lengths, length)
}

// arrange makes room for the tables whose copy is at most twice their size. One that many combinations of draws repeat
// is small, and as quick to gather.
func (c *columns) arrange(outcomes int) {
	blocks := (outcomes + vec.Size - 1) / vec.Size
	c.width = 0
	for k := range c.readers {
		r := &c.readers[k]
		slices.Sort(r.lengths)
		if r.lengths = slices.Compact(r.lengths); len(r.lengths) == 0 || blocks == 0 {
			continue
		}
		if r.longest = r.lengths[len(r.lengths)-1]; blocks-1 > 2*r.longest/vec.Size/len(r.lengths) {
			continue
		}
		linalg.Resize(r.longest-r.lengths[0]+1, &r.place)
		for _, length := range slices.Backward(r.lengths) {
			c.width++
			r.place[r.longest-length] = int32(c.width)
		}
	}
	linalg.Resize(blocks*c.width, &c.filled)
	linalg.Resize(blocks*len(c.readers), &c.whole)
	if len(c.blocks) < len(c.filled) {
		c.blocks = make([]vec.Block, len(c.filled))
		arena.Touch(c.blocks)
	}
}

// Lend implements model.Shortcuts.
func (w *worker) Lend(k int, table []float64, index *vec.Block) *vec.Block {
	c, j := &w.o.enumeration.columns, w.job
	if j.phase == tracing {
		c.note(k, len(table))
	}
	if !w.lends(k) {
		return nil
	}
	r := &c.readers[k]
	offset := uint(r.longest - len(table))
	if offset >= uint(len(r.place)) || r.place[offset] == 0 {
		return nil
	}
	at := w.block*c.width + int(r.place[offset]) - 1
	if !c.filled[at] {
		vec.Gather(&c.blocks[at], table, index)
		c.filled[at] = true
	}
	return &c.blocks[at]
}

func (w *worker) lends(reader int) bool {
	j := w.job
	return j.exact && j.from == drawn && !j.everyRow && reader < len(w.o.enumeration.columns.readers)
}

// LendAll implements model.Shortcuts.
func (w *worker) LendAll(k int, table []float64, index *vec.Block) []vec.Block {
	if !w.lends(k) {
		return nil
	}
	c := &w.o.enumeration.columns
	r := &c.readers[k]
	if r.longest != len(table) || len(r.place) != len(r.lengths) || len(r.place) == 0 {
		return nil
	}
	first := w.block*c.width + int(r.place[0]) - 1
	if whole := &c.whole[w.block*len(c.readers)+k]; !*whole {
		for offset := range r.place {
			w.Lend(k, table[offset:], index)
		}
		*whole = true
	}
	return c.blocks[first:][:len(r.place)]
}

package model

import "github.com/sqgc/sqgc/runtime/vec"

// Shortcuts is what the runtime can spare a Sampler: see [Block.Column] and [Block.InTail].
type Shortcuts interface {
	// Lend returns a column of a table as [Block.Column] would gather it, or nil.
	Lend(reader int, table []float64, index *vec.Block) *vec.Block
	// LendAll is [Block.Columns].
	LendAll(reader int, table []float64, index *vec.Block) []vec.Block
	// Spare returns how many partials of a slot need not be stated, given their adjoint: all or none.
	Spare(slot int, adjoint *vec.Block) int
}

// Column returns table[index]: either dst, filled, or a block that must not be written to. Calls with the same reader,
// counted from 0, pass ends of one slice of params and, for the same scenarios, the same index.
func (b *Block) Column(dst *vec.Block, reader int, table []float64, index *vec.Block) *vec.Block {
	if b.Shortcuts != nil {
		if lent := b.Shortcuts.Lend(reader, table, index); lent != nil {
			return lent
		}
	}
	vec.Gather(dst, table, index)
	return dst
}

// Columns returns what Column would for a whole table, for the table less its first number, and so on, as far as the
// runtime holds them side by side.
func (b *Block) Columns(reader int, table []float64, index *vec.Block) []vec.Block {
	if b.Shortcuts == nil {
		return nil
	}
	return b.Shortcuts.LendAll(reader, table, index)
}

// InTail reports whether the partials of a CVaR or a quantile must be stated, given the adjoint that was just written
// for it. If not, they count as stated, and as zeros.
func (b *Block) InTail(slot int, adjoint *vec.Block) bool {
	if b.Shortcuts == nil {
		return true
	}
	spared := b.Shortcuts.Spare(slot, adjoint)
	b.next += spared
	return spared == 0
}

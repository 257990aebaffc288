package formula

import (
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

// Lane fills row with one scenario's values in a table of blocks, and returns it.
func Lane(row []float64, table []vec.Block, lane int) []float64 {
	for k := range row {
		row[k] = table[k][lane]
	}
	return row
}

// Normals holds correlated normals of mean zero, in groups that are drawn whole.
type Normals struct {
	// At has the values of each element. They may lie in the runtime's cache, and must not be written to.
	At []*vec.Block

	own, standard []vec.Block
}

// NewNormals allocates count elements in groups of the given size.
func NewNormals(count, group int) Normals {
	return Normals{At: make([]*vec.Block, count), own: make([]vec.Block, count), standard: make([]vec.Block, group)}
}

// Draw draws the group whose first element and first stream are given.
func (n *Normals) Draw(b *model.Block, first int, factor *sample.Factor, stream int) {
	at := n.At[first:][:len(n.standard)]
	recalled := true
	for k := 0; recalled && k < len(at); k++ {
		at[k] = b.Recall(stream + k)
		recalled = at[k] != nil
	}
	if recalled {
		return
	}
	for k := range factor.Rank() {
		b.FreshNormal(&n.standard[k], stream+k)
	}
	own := n.own[first:][:len(at)]
	factor.Apply(own, n.standard)
	for k := range own {
		at[k] = &own[k]
		b.Keep(stream+k, at[k])
	}
}

package linalg

// Gram is a sparse LDL' factorisation of a semidefinite A diag(w) A' + diag(extra).
// A row that depends on earlier ones gets the pivot zero, which a supernodal factorisation could not give it.
type Gram struct {
	start        []int
	index        []int32
	value, pivot []float64
	size         []float64 // of the terms whose rounding has reached each pivot
	work         []float64
	// While factorising, cursor is the next entry of each finished column, and
	// head and next link the columns by the row of that entry.
	cursor     []int
	head, next []int32
}

// NewGram allocates the factorisation of a shape, for a matrix whose rows are in the shape's order.
func NewGram(shape *Shape) Gram {
	m, start, index := len(shape.Order), []int{0}, []int32(nil)
	for k := range int32(m) {
		s := &shape.supernodes[shape.owner[k]]
		for i := k + 1; i < s.first+s.width; i++ {
			index = append(index, i)
		}
		index = append(index, shape.rowsOf(s)...)
		start = append(start, len(index))
	}
	return Gram{
		start: start, index: index, value: make([]float64, len(index)),
		pivot: make([]float64, m), size: make([]float64, m), work: make([]float64, m),
		cursor: make([]int, m), head: make([]int32, m), next: make([]int32, m),
	}
}

// lostPivot is the share of its terms below which a pivot is rounding.
const lostPivot = 1e-13

// Factorise leaves out the rows whose extra is infinite: their pivot is infinite.
func (c *Gram) Factorise(a *TwoWay, w, extra []float64) {
	work := c.work
	clear(work)
	for k := range c.head {
		c.head[k] = -1
	}
	for k := range c.pivot {
		included := Finite(extra[k])
		if included {
			for e := a.rowStart[k]; e < a.rowStart[k+1]; e++ {
				j := a.column[e]
				if scale := w[j] * a.byRow[e]; scale != 0 {
					for f := a.twin[e]; f < a.columnStart[j+1]; f++ {
						work[a.row[f]] += scale * a.byColumn[f]
					}
				}
			}
		}
		size := work[k]
		for earlier := c.head[k]; earlier >= 0; {
			following, at, end := c.next[earlier], c.cursor[earlier], c.start[earlier+1]
			if scale := c.value[at] * c.pivot[earlier]; included && scale != 0 {
				values := c.value[at:end]
				size += values[0] * values[0] * c.size[earlier]
				for e, i := range c.index[at:end] {
					work[i] -= scale * values[e]
				}
			}
			c.link(earlier, at+1)
			earlier = following
		}
		pivot, reciprocal := work[k]+extra[k], 0.0
		if pivot > lostPivot*size {
			reciprocal = 1 / pivot
		} else {
			pivot = 0
		}
		c.pivot[k], c.size[k], work[k] = pivot, size, 0
		for e := c.start[k]; e < c.start[k+1]; e++ {
			i := c.index[e]
			c.value[e], work[i] = work[i]*reciprocal, 0
		}
		if reciprocal != 0 {
			c.link(int32(k), c.start[k])
		}
	}
}

// link queues a column for the row of its next nonzero from the entry at.
func (c *Gram) link(column int32, at int) {
	for end := c.start[column+1]; at < end; at++ {
		if c.value[at] != 0 {
			i := c.index[at]
			c.cursor[column], c.next[column], c.head[i] = at, c.head[i], column
			return
		}
	}
}

// Forward replaces v by the solution of Lu = v.
func (c *Gram) Forward(v []float64) {
	for k, u := range v {
		for e := c.start[k]; e < c.start[k+1]; e++ {
			v[c.index[e]] -= c.value[e] * u
		}
	}
}

// Backward replaces v by the solution of L'u = v.
func (c *Gram) Backward(v []float64) {
	for k := len(v) - 1; k >= 0; k-- {
		for e := c.start[k]; e < c.start[k+1]; e++ {
			v[k] -= c.value[e] * v[c.index[e]]
		}
	}
}

// Divide applies the inverse of D, with zero for the dependent rows.
func (c *Gram) Divide(v []float64) {
	for k, pivot := range c.pivot {
		if pivot > 0 {
			v[k] /= pivot
		} else {
			v[k] = 0
		}
	}
}

// Pivots returns D, with zero for the dependent rows.
func (c *Gram) Pivots() []float64 { return c.pivot }

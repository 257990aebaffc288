package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
)

// An openRow is an inequality whose limit is infinite, so that it always holds. Methods see it as a constant with slack.
type openRow struct {
	row int
	// holds says that the row was infinite at the latest point. One such as log(x) <= 1 is so only at some.
	holds bool
}

// findOpenRows lists the rows that hold by an infinite margin at the present point.
func (o *Oracle) findOpenRows() {
	o.open = o.open[:0]
	o.prepare(o.v[:len(o.Low)])
	o.combine()
	for row, fn := range o.functions[1:] {
		if math.IsInf(fn.sign*o.v[fn.slot], -1) && !o.Pattern.Equal[row] {
			o.open = append(o.open, openRow{row: row})
		}
	}
}

// relaxOpenRows gives open rows the value -1 and no slope. It follows Prepare, where the point is new, and Combine.
func (o *Oracle) relaxOpenRows(newPoint bool) {
	c := &o.chain
	for k := range o.open {
		open := &o.open[k]
		fn := o.functions[open.row+1]
		infinite := math.IsInf(fn.sign*o.v[fn.slot], -1)
		if open.holds = infinite || open.holds && !newPoint; !infinite {
			continue
		}
		o.v[fn.slot] = -fn.sign
		l := c.links[int(fn.slot)-len(o.Low)]
		clear(c.entries[l.from:l.to])
	}
}

// restoreOpenRows gives open rows their true slack in the final estimate.
func (o *Oracle) restoreOpenRows() {
	for _, open := range o.open {
		if open.holds {
			o.final.Rows[open.row] = search.Interval{Value: math.Inf(-1)}
		}
	}
}

package oracle

import "math"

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
		f := open.row + 1
		fn := o.functions[f]
		infinite := math.IsInf(fn.sign*o.v[fn.slot], -1)
		if open.holds = infinite || open.holds && !newPoint; !infinite {
			continue
		}
		o.v[fn.slot] = -fn.sign
		for _, l := range c.path[c.pathStart[f]:c.pathStart[f+1]] {
			if l.slot == fn.slot {
				clear(c.entries[l.from:l.to])
			}
		}
	}
}

// restoreOpenRows gives open rows their true slack in the final estimate.
func (o *Oracle) restoreOpenRows() {
	for _, open := range o.open {
		if open.holds {
			o.Final.Rows[open.row] = Interval{Value: math.Inf(-1)}
		}
	}
}

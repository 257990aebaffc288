package oracle

import "math"

// Response returns the objective at x if the statistic in a slot had the given value. It is NaN unless the objective
// reads that statistic and no other.
func (o *Oracle) Response(x []float64, slot int, value float64) float64 {
	c, read := &o.chain, make(map[int32]bool)
	for _, l := range c.path[c.pathStart[0]:c.pathStart[1]] {
		read[l.slot] = true
	}
	for _, s := range o.statistics {
		if read[s.slot] != (int(s.slot) == slot) {
			return math.NaN()
		}
	}
	o.prepare(x)
	o.v[slot] = value
	o.combine()
	return o.v[o.functions[0].slot]
}

package oracle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// recording is a model's pattern of partials: Prepare's entries, Sample's from sampleFrom, Combine's from sampleTo.
type recording struct {
	model.Pattern
	sampleFrom, sampleTo int
}

func (r *recording) clear() {
	r.Slot, r.Start, r.Column = r.Slot[:0], r.Start[:0], r.Column[:0]
}

func (r *recording) fingerprint() uint64 {
	return linalg.Hash(linalg.Hash(linalg.Hash(uint64(r.sampleFrom)<<32|uint64(r.sampleTo), r.Slot), r.Start), r.Column)
}

// chain turns the slots' own partials into gradients in the decisions, by sparse reverse sweeps.
type chain struct {
	recorded    recording
	again       recording // after a change of data
	fingerprint uint64
	broken      bool // an extern panicked while the pattern was recorded
	partials    model.Partials
	entries     []float64
	all         []float64 // Sample's entries over all replicates, where summed, while one is left out
	summed      bool
	// links has the entries of each slot after the decisions.
	links []link
	// linked says that the rows have their paths, and the oracle its Pattern.
	linked bool
	// Function f passes through the links path[pathStart[f]:pathStart[f+1]], latest first.
	pathStart []int32
	path      []link
	adjoint   []float64
	linear    []float64 // the gradients of linear rows, by Pattern entry
	// sizes has the size of each slot's terms at the latest point, where sized.
	sizes []float64
	sized bool
	// prepared says that the slots hold all of a model at their decisions, and that it is dear enough to look first.
	prepared bool
}

// link is a slot and the range of its entries.
type link struct{ slot, from, to int32 }

// begin takes up the recorded pattern, and finds the objective's path.
func (c *chain) begin(o *Oracle) {
	r, n := &c.recorded, int32(len(o.Low))
	c.fingerprint, c.broken = r.fingerprint(), o.Failure != nil
	c.entries = arena.Dense[float64](o.options.Arena, len(r.Column))
	c.all = make([]float64, r.sampleTo-r.sampleFrom)
	c.adjoint, c.sizes = arena.Dense[float64](o.options.Arena, len(o.v)), make([]float64, len(o.v))
	c.links = make([]link, len(o.v)-int(n))
	for k := range c.links {
		c.links[k].slot = int32(k) + n
	}
	for k, slot := range r.Slot {
		to := int32(len(r.Column))
		if k+1 < len(r.Start) {
			to = r.Start[k+1]
		}
		if to > r.Start[k] { // a slot that reads nothing sorts last
			c.links[slot-n] = link{slot, r.Start[k], to}
		}
	}
	c.pathStart, o.Pattern.Start = []int32{0}, make([]int32, len(o.functions))
	c.follow(o, 0, make([]int32, len(o.v)))
}

// Link implements search.Model.
func (o *Oracle) Link(limit int) (project.Pattern, error) {
	c, seenBy := &o.chain, make([]int32, len(o.v))
	for f := 1; f < len(o.functions) && !c.linked; f++ {
		c.follow(o, f, seenBy)
		if o.Pattern.Start[f] = int32(len(o.Pattern.Column)); len(o.Pattern.Column)+len(c.path) > limit {
			c.pathStart, c.path, o.Pattern.Column = c.pathStart[:2], slices.Clone(c.pathOf(0)), nil
			clear(o.Pattern.Start)
			return o.Pattern, fmt.Errorf("the constraints hold more than %d terms, counted through their lets, which is the limit", limit)
		}
	}
	c.linked, c.sizes, c.linear = true, nil, arena.Dense[float64](o.options.Arena, len(o.Pattern.Column))
	o.final.point.J = make([]float64, len(c.linear))
	c.freezeLinearRows(o)
	return o.Pattern, nil
}

// follow finds the slots that a function reads, and for a row the decisions too.
func (c *chain) follow(o *Oracle, f int, seenBy []int32) {
	r, n := &c.recorded, int32(len(o.Low))
	first, firstColumn := len(c.path), len(o.Pattern.Column)
	dense := f > 0 && o.byDifferences() && o.Rows[f-1].Form == model.Statistical
	c.path = append(c.path, c.links[o.functions[f].slot-n])
	for k := first; k < len(c.path); k++ {
		for _, column := range r.Column[c.path[k].from:c.path[k].to] {
			if seenBy[column] == int32(f+1) {
				continue
			}
			seenBy[column] = int32(f + 1)
			if column >= n {
				c.path = append(c.path, c.links[column-n])
			} else if f > 0 && !dense {
				o.Pattern.Column = append(o.Pattern.Column, column)
			}
		}
	}
	slices.SortFunc(c.path[first:], func(a, b link) int { return cmp.Compare(b.to, a.to) })
	c.pathStart = append(c.pathStart, int32(len(c.path)))
	for i := int32(0); dense && i < n; i++ {
		o.Pattern.Column = append(o.Pattern.Column, i)
	}
	slices.Sort(o.Pattern.Column[firstColumn:])
}

// pathOf returns the links of a function, or none for a row that is not linked.
func (c *chain) pathOf(f int) []link {
	if f+1 >= len(c.pathStart) {
		return nil
	}
	return c.path[c.pathStart[f]:c.pathStart[f+1]]
}

// termSize is the size of the largest sum on the way to a slot, in the slot's units. It stands in for the terms of a
// row whose gradient is not known.
func (c *chain) termSize(o *Oracle, slot int32) float64 {
	r, n := &c.recorded, int32(len(o.Low))
	for k := 0; k < len(r.Slot) && !c.sized; k++ {
		l, sum, largest := c.links[r.Slot[k]-n], 0.0, 0.0
		for e := l.from; e < l.to; e++ {
			column, partial := r.Column[e], math.Abs(c.entries[e])
			if sum += partial * math.Abs(o.v[column]); column < n {
				sum += partial * 1e-6 * o.Scale[column]
			}
			largest = max(largest, partial*c.sizes[column])
		}
		c.sizes[l.slot] = max(sum, largest)
	}
	c.sized = true
	return c.sizes[slot]
}

// sweepAll chains a combination of all rows at once, with each factor passed through a function.
func (c *chain) sweepAll(o *Oracle, multipliers, slope []float64, through func(float64) float64) {
	r, n := &c.recorded, int32(len(o.Low))
	for row, multiplier := range multipliers {
		if fn := o.functions[row+1]; linalg.Finite(multiplier) {
			c.adjoint[fn.slot] = through(fn.sign * multiplier)
		}
	}
	for _, slot := range slices.Backward(r.Slot) {
		for l, e := c.links[slot-n], c.links[slot-n].from; e < l.to && c.adjoint[slot] != 0; e++ {
			c.adjoint[r.Column[e]] += c.adjoint[slot] * through(c.entries[e])
		}
	}
	copy(slope, c.adjoint[:n])
	clear(c.adjoint)
}

// sweep leaves a function's gradient in the adjoints of the decisions, which the caller must clear.
func (c *chain) sweep(f int, sign float64, slot int32) {
	adjoint := c.adjoint
	adjoint[slot] = sign
	for _, l := range c.pathOf(f) {
		weight := adjoint[l.slot]
		if weight == 0 {
			continue // what a branch not taken reads may be NaN
		}
		adjoint[l.slot] = 0
		entries := c.entries[l.from:l.to]
		for e, column := range c.recorded.Column[l.from:l.to] {
			adjoint[column] += weight * entries[e]
		}
	}
}

func (c *chain) objectiveGradient(o *Oracle, g []float64) {
	c.sweep(0, o.functions[0].sign, o.functions[0].slot)
	for i, slope := range c.adjoint[:len(g)] {
		g[i], c.adjoint[i] = steep(slope), 0
	}
	if !o.Layout.Smooth {
		c.dropRounding(o, g)
	}
}

// dropRounding zeroes the objective's slopes that are only what rounding left of their terms. Such a slope would tilt a
// ray that is level between kinks, and a search would follow that without end.
func (c *chain) dropRounding(o *Oracle, g []float64) {
	const rounding = 1e-14
	terms := c.adjoint
	terms[o.functions[0].slot] = 1
	for _, l := range c.pathOf(0) {
		weight := terms[l.slot]
		terms[l.slot] = 0
		for e := l.from; e < l.to && weight != 0; e++ {
			terms[c.recorded.Column[e]] += weight * math.Abs(c.entries[e])
		}
	}
	for i, slope := range g {
		if math.Abs(slope) < rounding*terms[i] {
			g[i] = 0
		}
	}
	clear(terms[:len(g)])
}

// steep restores an infinite slope, such as a root's at zero, which generated code keeps finite to avoid NaN.
func steep(slope float64) float64 {
	if math.Abs(slope) > 1e60 {
		return slope * math.Inf(1)
	}
	return slope
}

// rowGradient writes one row's entries of j.
func (c *chain) rowGradient(o *Oracle, row int, j []float64) {
	if o.feasibilityGradient(row, j) {
		return
	}
	fn := o.functions[row+1]
	c.sweep(row+1, fn.sign, fn.slot)
	for e := o.Pattern.Start[row]; e < o.Pattern.Start[row+1]; e++ {
		column := o.Pattern.Column[e]
		j[e], c.adjoint[column] = steep(c.adjoint[column]), 0
	}
}

func (c *chain) freezeLinearRows(o *Oracle) {
	o.prepare(o.v[:len(o.Low)])
	o.combine()
	for row, r := range o.Rows {
		if r.Form == model.Linear && c.linked {
			c.rowGradient(o, row, c.linear)
		}
	}
}

func (o *Oracle) prepare(x []float64) {
	o.chain.sized, o.final.Fresh = false, false
	if o.chain.prepared && slices.Equal(o.v[:len(x)], x) {
		o.report()
		return
	}
	copy(o.v, x)
	entries := o.chain.entries[:o.chain.recorded.sampleFrom]
	clear(entries)
	o.chain.partials.AddTo(entries)
	o.model.Prepare(o.v, &o.chain.partials)
	o.report()
	o.relaxOpenRows(true)
	o.chain.prepared = o.hinges != nil && len(o.statistics) == 0 && o.Failure == nil && !o.byDifferences()
}

func (o *Oracle) combine() {
	entries := o.chain.entries[o.chain.recorded.sampleTo:]
	clear(entries)
	o.chain.partials.AddTo(entries)
	o.model.Combine(o.v, &o.chain.partials)
	o.relaxOpenRows(false)
	o.placeFeasibility()
}

package oracle

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/model"
)

// maxLinks bounds the entries of the constraints' gradients, counted through the lets.
const maxLinks = 1 << 27

// recording is a model's pattern of partials: Prepare's entries, Sample's from sampleFrom, Combine's from sampleTo.
type recording struct {
	model.Pattern
	sampleFrom, sampleTo int
}

func (r *recording) clear() {
	r.Slot, r.Start, r.Column = r.Slot[:0], r.Start[:0], r.Column[:0]
}

func (r *recording) fingerprint() uint64 {
	hash := uint64(r.sampleFrom)<<32 | uint64(r.sampleTo)
	for _, list := range [...][]int32{r.Slot, r.Start, r.Column} {
		for _, item := range list {
			hash = (hash ^ hash>>29 ^ uint64(item)) * 0x9e3779b97f4a7c15
		}
		hash++
	}
	return hash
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
	// Function f passes through the links path[pathStart[f]:pathStart[f+1]], latest first.
	pathStart []int32
	path      []link
	adjoint   []float64
	linear    []float64 // the gradients of linear rows, by Pattern entry
}

// link is a slot and the range of its entries.
type link struct{ slot, from, to int32 }

// link finds the slots and the decisions that each function reads.
func (c *chain) link(o *Oracle) error {
	r, n := &c.recorded, int32(len(o.Low))
	c.fingerprint, c.broken = r.fingerprint(), o.Failure != nil
	c.entries = make([]float64, len(r.Column))
	c.all = make([]float64, r.sampleTo-r.sampleFrom)
	c.adjoint = make([]float64, len(o.v))
	links := make([]link, len(o.v)-int(n))
	for k := range links {
		links[k].slot = int32(k) + n
	}
	for k, slot := range r.Slot {
		to := int32(len(r.Column))
		if k+1 < len(r.Start) {
			to = r.Start[k+1]
		}
		if to > r.Start[k] { // a slot that reads nothing sorts last
			links[slot-n] = link{slot, r.Start[k], to}
		}
	}

	seenBy := make([]int32, len(o.v))
	c.pathStart, o.Pattern.Start = []int32{0}, []int32{0}
	for f, fn := range o.functions {
		first, firstColumn := len(c.path), len(o.Pattern.Column)
		dense := f > 0 && o.byDifferences() && o.Rows[f-1].Form == model.Statistical
		c.path = append(c.path, links[fn.slot-n])
		for k := first; k < len(c.path); k++ {
			for _, column := range r.Column[c.path[k].from:c.path[k].to] {
				if seenBy[column] == int32(f+1) {
					continue
				}
				seenBy[column] = int32(f + 1)
				if column >= n {
					c.path = append(c.path, links[column-n])
				} else if f > 0 && !dense {
					o.Pattern.Column = append(o.Pattern.Column, column)
				}
			}
		}
		slices.SortFunc(c.path[first:], func(a, b link) int { return cmp.Compare(b.to, a.to) })
		c.pathStart = append(c.pathStart, int32(len(c.path)))
		if f == 0 {
			continue
		}
		for i := int32(0); dense && i < n; i++ {
			o.Pattern.Column = append(o.Pattern.Column, i)
		}
		slices.Sort(o.Pattern.Column[firstColumn:])
		o.Pattern.Start = append(o.Pattern.Start, int32(len(o.Pattern.Column)))
		if len(o.Pattern.Column)+len(c.path) > maxLinks {
			return fmt.Errorf("the constraints hold more than %d terms, counted through their lets, which is the limit", maxLinks)
		}
	}
	c.linear = make([]float64, len(o.Pattern.Column))
	return nil
}

// sweep leaves a function's gradient in the adjoints of the decisions, which the caller must clear.
func (c *chain) sweep(f int, sign float64, slot int32) {
	adjoint := c.adjoint
	adjoint[slot] = sign
	for _, l := range c.path[c.pathStart[f]:c.pathStart[f+1]] {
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
		if r.Form == model.Linear {
			c.rowGradient(o, row, c.linear)
		}
	}
}

func (o *Oracle) prepare(x []float64) {
	copy(o.v, x)
	entries := o.chain.entries[:o.chain.recorded.sampleFrom]
	clear(entries)
	o.chain.partials.AddTo(entries)
	o.model.Prepare(o.v, &o.chain.partials)
	o.relaxOpenRows(true)
}

func (o *Oracle) combine() {
	entries := o.chain.entries[o.chain.recorded.sampleTo:]
	clear(entries)
	o.chain.partials.AddTo(entries)
	o.model.Combine(o.v, &o.chain.partials)
	o.relaxOpenRows(false)
}

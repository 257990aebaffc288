package tape

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// short is the most operands of a sum that are searched for terms to cancel.
const short = 4

// Constant returns a number as a term.
func (*Tape) Constant(c float64) Term { return Term{Shift: c} }

// Times returns c times the term.
func (a Term) Times(c float64) Term {
	if c == 0 || a.Node == 0 {
		return Term{Shift: c * a.Shift}
	}
	return Term{a.Node, c * a.Scale, c * a.Shift}
}

// Plus returns the term plus c.
func (a Term) Plus(c float64) Term { return Term{a.Node, a.Scale, a.Shift + c} }

// Mark begins a list of terms for Sum, Prod, Least or Greatest. Lists may nest.
func (t *Tape) Mark() int { return len(t.stack) }

// Push adds a term to the latest list.
func (t *Tape) Push(a Term) {
	if len(t.stack) > t.limit {
		t.room = -1
		return
	}
	t.stack = append(linalg.Doubled(t.stack, 1), a)
}

// pop ends a list. It is valid until the next Push.
func (t *Tape) pop(mark int) []Term {
	list := t.stack[mark:]
	t.stack = t.stack[:mark]
	return list
}

// Sum ends a list and adds it up.
func (t *Tape) Sum(mark int) Term {
	list, shift := merge(t.pop(mark))
	switch len(list) {
	case 0:
		return Term{Shift: shift}
	case 1:
		return Term{list[0].Node, list[0].Scale, shift}
	}
	sign := math.Copysign(1, list[0].Scale)
	n := Node{Op: Sum, From: int32(len(t.Summands.Column))}
	t.Summands.Expect(len(list))
	for _, a := range list {
		operand, scale := &t.Nodes[a.Node], sign*a.Scale
		t.Summands.Add(a.Node, scale)
		low, high := scale*operand.Range.Low, scale*operand.Range.High
		if scale < 0 {
			low, high = high, low
		}
		n.bend, n.Range = n.bend|operand.bend.times(scale), Interval{n.Range.Low + low, n.Range.High + high}
	}
	n.To = int32(len(t.Summands.Column))
	return t.intern(n).Times(sign).Plus(shift)
}

// merge sorts terms by node, adds up those of one node, and takes out their constants.
func merge(list []Term) (merged []Term, shift float64) {
	merged, sorted := list[:0], true
	for _, a := range list {
		if shift += a.Shift; a.Node != 0 {
			sorted = sorted && (len(merged) == 0 || merged[len(merged)-1].Node < a.Node)
			merged = append(merged, a)
		}
	}
	if sorted {
		return merged, shift
	}
	slices.SortFunc(merged, func(a, b Term) int { return int(a.Node - b.Node) })
	list, merged = merged, merged[:0]
	for _, a := range list {
		if last := len(merged) - 1; last >= 0 && merged[last].Node == a.Node {
			merged[last].Scale = Cancel(merged[last].Scale, a.Scale)
		} else {
			merged = append(merged, a)
		}
	}
	return slices.DeleteFunc(merged, func(a Term) bool { return a.Scale == 0 }), shift
}

// Add returns a + b. Where kinks are involved it looks into short sums for terms that cancel, so that
// have - min(have, asked) is the hinge that it equals.
func (t *Tape) Add(a, b Term) Term {
	switch {
	case b.Node == 0:
		return a.Plus(b.Shift)
	case a.Node == 0:
		return b.Plus(a.Shift)
	}
	mark := t.Mark()
	for ways := 1; ways < 4 && t.bendOf(a)|t.bendOf(b) != 0 && a.Node != b.Node; ways++ {
		t.spread(a, ways&1 != 0)
		t.spread(b, ways&2 != 0)
		count := len(t.stack) - mark
		if list, shift := merge(t.pop(mark)); len(list) <= count-2 {
			for k := range list {
				list[k].Shift = 0
			}
			t.stack = t.stack[:mark+len(list)]
			return t.Sum(mark).Plus(shift)
		}
	}
	t.stack = append(t.stack, a, b)
	return t.Sum(mark)
}

// spread pushes a term, or if asked and it is a short sum, its operands.
func (t *Tape) spread(a Term, open bool) {
	n := &t.Nodes[a.Node]
	if !open || n.Op != Sum || n.To-n.From > short {
		t.stack = append(t.stack, a)
		return
	}
	nodes, scales := t.Operands(n)
	for e, node := range nodes {
		t.stack = append(t.stack, Term{node, a.Scale * scales[e], a.Shift})
		a.Shift = 0
	}
}

// Sub returns a - b.
func (t *Tape) Sub(a, b Term) Term { return t.Add(a, b.Times(-1)) }

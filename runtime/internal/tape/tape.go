// Package tape records a model on its data as a graph of sums, kinks and smooth functions, with one copy of the random
// part for each outcome. Generated code writes it through package model's aliases, and package lift reads it.
//
// Equal expressions become one node, however they are scaled or shifted. That is what lets terms cancel and lets
// convexity be read off the numbers. Recording a graph no larger than one before allocates nothing.
package tape

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// Term is Scale times a node, plus Shift. The node 0 stands for none, so the zero Term is the constant 0.
type Term struct {
	Node         int32
	Scale, Shift float64
}

// Op is what a node computes.
type Op uint8

// The operations. Those from Product on are smooth.
const (
	Decision Op = iota
	// Threshold is a further variable, in which the model is minimised: a CVaR's quantile, or a var of a recourse block.
	Threshold
	Sum
	// Hinge is the larger of its argument and zero, and Max the largest of its arguments.
	Hinge
	Max
	Product
	Square
	Power // by Exponent
	Exp
	Log
	Log1p
	Sin
	Cos
	Tanh
	Lgamma
	Erf
	NormCDF
	NormInv
	// Applied is the Formula whose number is Exponent.
	Applied
)

// Node is an operation on earlier nodes. The decisions are the nodes from 1.
type Node struct {
	Op   Op
	bend bend
	// Fenced marks a hinge that Fence was given.
	Fenced bool
	// The operands of a Sum are these of the tape's Summands, and those of others these of its Arguments.
	From, To int32
	Exponent float64
	// Range holds every value of the node, also where kinks are relaxed to their epigraphs.
	Range Interval
}

// bend says which ways the kinks and smooth functions of a sum bend it. It only guides how a kink is written.
type bend uint8

const (
	up bend = 1 << iota
	down
	both = up | down
)

func (b bend) times(scale float64) bend {
	if scale < 0 && b != 0 && b != both {
		return b ^ both
	}
	return b
}

// Tape is the graph.
type Tape struct {
	// Slots has a term for each of the model's slots.
	Slots []Term

	Nodes     []Node
	Summands  linalg.Matrix // whose rows are not marked off
	Arguments []Term
	// Bare has Fence add nothing, and Fenced says that it did.
	Bare, Fenced bool

	outcomes
	responses
	// room is how many more nodes and operands may be recorded.
	room, limit int
	stack       []Term
	table       []int32 // a hash table of the nodes
	scratch     [][]Term
	formulas    []Formula
	numbers     []float64
}

// Begin empties the tape for a model with these bounds and outcomes, and lets it grow to a limit on its operands.
func (t *Tape) Begin(low, high []float64, slots int, source Outcomes, limit int) {
	linalg.Resize(slots, &t.Slots)
	t.Nodes, t.Arguments, t.stack = append(t.Nodes[:0], Node{}), t.Arguments[:0], t.stack[:0]
	t.Summands.Reset()
	t.Required = t.Required[:0]
	clear(t.table)
	t.formulas, t.Fenced = t.formulas[:0], false
	t.room, t.limit, t.source, t.observed = limit, limit, source, t.observed[:0]
	for j := range low {
		t.Slots[j] = Term{Node: int32(len(t.Nodes)), Scale: 1}
		t.Nodes = append(t.Nodes, Node{Op: Decision, Range: Interval{low[j], high[j]}})
	}
}

// Full reports whether the model went past the limit, which leaves the tape of no use.
func (t *Tape) Full() bool { return t.room < 0 }

// Table returns the model's numbered table of n terms, which holds a random let for one outcome at a time.
func (t *Tape) Table(number, n int) []Term {
	for len(t.scratch) <= number {
		t.scratch = append(t.scratch, nil)
	}
	linalg.Resize(n, &t.scratch[number])
	return t.scratch[number]
}

// Operands returns the nodes that a Sum adds up, in ascending order, and their coefficients.
func (t *Tape) Operands(n *Node) ([]int32, []float64) {
	return t.Summands.Column[n.From:n.To], t.Summands.Value[n.From:n.To]
}

// Args returns the arguments of a node that is no Sum.
func (t *Tape) Args(n *Node) []Term { return t.Arguments[n.From:n.To] }

// Range returns an interval that holds a term.
func (t *Tape) Range(a Term) Interval {
	return t.Nodes[a.Node].Range.Times(Point(a.Scale)).Plus(Point(a.Shift))
}

func (t *Tape) bendOf(a Term) bend { return t.Nodes[a.Node].bend.times(a.Scale) }

// apply records an operation on arguments.
func (t *Tape) apply(n Node, args ...Term) Term {
	n.From = int32(len(t.Arguments))
	t.Arguments = append(linalg.Doubled(t.Arguments, len(args)), args...)
	n.To = int32(len(t.Arguments))
	return t.intern(n)
}

// intern returns the node, whose operands are the last recorded, or an equal one that came before.
func (t *Tape) intern(n Node) Term {
	if 2*len(t.Nodes) >= len(t.table) {
		t.rehash()
	}
	place := t.find(&n)
	if *place == 0 {
		t.room -= 2 + int(n.To-n.From)
	}
	if *place == 0 && !t.Full() {
		*place, t.Nodes = int32(len(t.Nodes)), append(linalg.Doubled(t.Nodes, 1), n)
	} else if n.Op == Sum {
		t.Summands.Column, t.Summands.Value = t.Summands.Column[:n.From], t.Summands.Value[:n.From]
	} else {
		t.Arguments = t.Arguments[:n.From]
	}
	return Term{Node: *place, Scale: 1}
}

func (t *Tape) rehash() {
	size := 1024
	for size < 4*len(t.Nodes) {
		size *= 2
	}
	t.table = make([]int32, size)
	for k := range t.Nodes {
		if n := &t.Nodes[k]; n.Op >= Sum {
			*t.find(n) = int32(k)
		}
	}
}

// find returns the place in the table of a node like n, or the empty one where it belongs.
func (t *Tape) find(n *Node) *int32 {
	hash := uint64(n.Op)
	mix := func(word uint64) { hash = (hash ^ hash>>32 ^ word ^ word>>32) * 0x9e3779b97f4a7c15 }
	if mix(math.Float64bits(n.Exponent)); n.Op == Sum {
		nodes, scales := t.Operands(n)
		for e, node := range nodes {
			mix(math.Float64bits(scales[e]) + uint64(node))
		}
	} else {
		for _, a := range t.Args(n) {
			mix(math.Float64bits(a.Scale) + uint64(a.Node))
			mix(math.Float64bits(a.Shift + 0))
		}
	}
	for at := int(hash >> 33); ; at++ {
		if place := &t.table[at&(len(t.table)-1)]; *place == 0 || t.same(n, &t.Nodes[*place]) {
			return place
		}
	}
}

func (t *Tape) same(a, b *Node) bool {
	if a.Op != b.Op || a.Exponent != b.Exponent {
		return false
	}
	if a.Op != Sum {
		return slices.Equal(t.Args(a), t.Args(b))
	}
	nodes, scales := t.Operands(a)
	otherNodes, otherScales := t.Operands(b)
	return slices.Equal(nodes, otherNodes) && slices.Equal(scales, otherScales)
}

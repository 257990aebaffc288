package amd64

import (
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// program is what a loop does to a few vectors of lanes.
type program struct {
	*ir.Loop
	steps []*step
	// pointers lists the parameters that are blocks.
	pointers []int
}

// value is an operand of a step.
type value struct {
	kind valueKind
	// parameter is the place of a block or a number among the loop's parameters, and bits are those of a constant.
	parameter int
	bits      uint64
	// version counts the stores that may have changed a block.
	version int
	*variable
}

type valueKind uint8

const (
	inRegisters valueKind = iota
	inBlock
	inNumber
	inConstant
)

// variable takes a register for each vector in hand, or just one if it is uniform: the same in all lanes. Once read, it
// never changes.
type variable struct {
	uniform bool
	// last is the last step that names it, and slot its place among the variables of its kind.
	last, slot int
}

// step is one instruction for each vector in hand, or a comparison and its use.
type step struct {
	action action
	// instruction is that of a plain step, with its immediate byte if it takes one.
	instruction string
	predicate   predicate
	to          value
	args        []value
	guards      []guard
}

func (s *step) variables() (all []*variable) {
	for _, v := range append(slices.Clip(s.args), s.to) {
		if v.variable != nil {
			all = append(all, v.variable)
		}
	}
	return all
}

func (s *step) reads(block int) bool {
	return slices.ContainsFunc(s.args, func(v value) bool { return v.is(block) })
}

func (v value) is(block int) bool { return v.kind == inBlock && v.parameter == block }

type action uint8

const (
	plain      action = iota // to = instruction(args), of which only the last may be a block
	move                     // to = args[0]: a load, a broadcast, a copy or a store
	keep                     // to = args[2] where args[0] and args[1] meet the predicate, and elsewhere 0
	blend                    // likewise, and elsewhere args[3]
	accumulate               // adds args[0] to the running totals of the result to.parameter
)

// guard demands a value of a parameter.
type guard struct {
	parameter int
	holds     bool
}

// predicate is the immediate byte of VCMPPD.
type predicate uint8

const (
	equal     predicate = 0x00
	unordered predicate = 0x03
	notEqual  predicate = 0x04
	less      predicate = 0x11
	lessEq    predicate = 0x12
	greater   predicate = 0x1e
	greaterEq predicate = 0x1d
	// opposite is the bit that negates a predicate, for NaN too.
	opposite predicate = 0x04
)

// implies reports whether some guards hold wherever the first do.
func implies(guards, some []guard) bool {
	return len(some) <= len(guards) && slices.Equal(some, guards[:len(some)])
}

// totals is the number of running totals in a sum, as in package vec.
const totals = 16

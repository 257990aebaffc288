package amd64

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
)

// operation is a statement of a loop with the conditions around it.
type operation struct {
	*ir.Stmt
	guards []guard
}

// expander turns a loop into steps, and computes no value twice (value numbering: Cocke and Schwartz 1970).
type expander struct {
	*program
	// blocks has the loop's parameters in their order, and then its own blocks.
	blocks []*block
	guards []guard
	// computed has the step behind each result, and conditions the comparison behind each block of 0s and 1s.
	computed   map[formula]*step
	conditions map[*variable]comparison
}

// formula is a step before its operands are brought into registers.
type formula struct {
	action      action
	instruction string
	predicate   predicate
	args        [4]value
}

func expand(loop *ir.Loop) *program {
	x := &expander{program: &program{Loop: loop}, computed: map[formula]*step{}, conditions: map[*variable]comparison{}}
	for k, p := range loop.Parameters {
		if x.blocks = append(x.blocks, &block{Parameter: p, memory: value{kind: inBlock, parameter: k}}); p.Type == ir.Block {
			x.pointers = append(x.pointers, k)
		}
	}
	operations := x.flatten(loop.Body, nil)
	x.survey(operations)
	for _, op := range operations {
		x.guards = op.guards
		x.operation(op.Stmt)
	}
	for _, b := range x.blocks {
		x.flush(b)
	}
	x.prune()
	return x.program
}

func (x *expander) flatten(body []*ir.Stmt, guards []guard) (all []operation) {
	for _, s := range body {
		switch s.Action {
		case ir.If:
			for k, side := range [][]*ir.Stmt{s.Body, s.Else} {
				all = append(all, x.flatten(side, append(slices.Clip(guards), guard{x.place(s.X), k == 0}))...)
			}
		case ir.Reserve:
			x.blocks = append(x.blocks, &block{Parameter: ir.Parameter{Var: s.Var}})
		default:
			all = append(all, operation{s, guards})
		}
	}
	return all
}

// place returns that of an operand among the blocks, or -1.
func (x *expander) place(e *ir.Expr) int {
	return slices.IndexFunc(x.blocks, func(b *block) bool { return e.Kind == ir.Local && b.Var == e.Var })
}

func (x *expander) operation(s *ir.Stmt) {
	var args []value
	for k, arg := range s.X.Args {
		switch {
		case arg.Kind == ir.Number:
			args = append(args, number(arg.Value))
		case s.X.Types[k] == ir.Block:
			args = append(args, x.read(x.blocks[x.place(arg)]))
		default:
			args = append(args, value{kind: inNumber, parameter: x.place(arg)})
		}
	}
	if result := x.apply(s.X.Operation, args); s.X.Operation.Folds() {
		total := value{kind: inNumber, parameter: slices.Index(x.Results, s.Target.Var)}
		x.emit(&step{action: accumulate, to: total, args: []value{x.register(result)}, guards: x.guards})
	} else {
		x.write(x.blocks[x.place(s.Target)], result)
	}
}

func (x *expander) emit(s *step) *step {
	x.steps = append(x.steps, s)
	return s
}

func (x *expander) move(to, from value, guards []guard) value {
	return x.emit(&step{action: move, to: to, args: []value{from}, guards: guards}).to
}

// compute returns the result of a step. The operands whose places are listed may stay in their blocks.
func (x *expander) compute(f formula, args []value, inMemory ...int) value {
	copy(f.args[:], args)
	if earlier := x.computed[f]; earlier != nil && implies(x.guards, earlier.guards) {
		return earlier.to
	}
	s := &step{action: f.action, instruction: f.instruction, predicate: f.predicate, to: fresh(args...), guards: x.guards}
	for k, arg := range args {
		if arg.kind != inBlock || !slices.Contains(inMemory, k) {
			arg = x.register(arg)
		}
		s.args = append(s.args, arg)
	}
	x.computed[f] = x.emit(s)
	return s.to
}

// register brings a value into registers.
func (x *expander) register(v value) value {
	if v.kind == inRegisters {
		return v
	}
	return x.move(fresh(v), v, x.guards)
}

func pattern(bits uint64) value { return value{kind: inConstant, bits: bits} }

func number(x float64) value { return pattern(math.Float64bits(x)) }

func (v value) isUniform() bool { return v.kind > inBlock || v.variable != nil && v.uniform }

// fresh returns a variable for the result of some operands.
func fresh(args ...value) value {
	return value{variable: &variable{uniform: !slices.ContainsFunc(args, func(v value) bool { return !v.isUniform() })}}
}

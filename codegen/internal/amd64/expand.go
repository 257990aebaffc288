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

// expander turns a loop into steps.
type expander struct {
	*program
	blocks
	guards []guard
	locals map[*ir.Var]value
}

func expand(loop *ir.Loop) *program {
	x := &expander{program: &program{Loop: loop}, locals: map[*ir.Var]value{}}
	for k, p := range loop.Parameters {
		if p.Type == ir.Block {
			x.pointers = append(x.pointers, k)
		}
	}
	operations := x.flatten(loop.Body, nil)
	x.survey(operations)
	for _, op := range operations {
		x.guards = op.guards
		x.operation(op.Stmt)
	}
	x.flushAll()
	x.coalesce()
	return x.program
}

func (x *expander) flatten(body []*ir.Stmt, guards []guard) (all []operation) {
	for _, s := range body {
		switch s.Action {
		case ir.If:
			for k, side := range [][]*ir.Stmt{s.Body, s.Else} {
				all = append(all, x.flatten(side, append(slices.Clip(guards), guard{x.parameter(s.X), k == 0}))...)
			}
		case ir.Reserve:
			x.locals[s.Var] = value{variable: &variable{}}
		default:
			all = append(all, operation{s, guards})
		}
	}
	return all
}

// parameter returns the place of the parameter that an operand is, or -1.
func (x *expander) parameter(e *ir.Expr) int {
	return slices.IndexFunc(x.Parameters, func(p ir.Parameter) bool { return e.Kind == ir.Local && p.Var == e.Var })
}

func (x *expander) operation(s *ir.Stmt) {
	var args []value
	for k, arg := range s.X.Args {
		switch p := x.parameter(arg); {
		case arg.Kind == ir.Number:
			args = append(args, number(arg.Value))
		case p < 0:
			args = append(args, x.locals[arg.Var])
		case s.X.Types[k] == ir.Block:
			args = append(args, x.read(p))
		default:
			args = append(args, value{kind: inNumber, parameter: p})
		}
	}
	result := x.formula(s.X.Operation, args)
	switch p := x.parameter(s.Target); {
	case s.X.Operation.Folds():
		x.emit(accumulate, "", value{kind: inNumber, parameter: slices.Index(x.Results, s.Target.Var)}, x.register(result))
	case p < 0:
		x.emit(move, "", x.locals[s.Target.Var], result)
	default:
		x.write(p, result)
	}
}

func (x *expander) emit(a action, instruction string, to value, args ...value) value {
	x.steps = append(x.steps, &step{a, instruction, to, args, x.guards})
	return to
}

// coalesce lets a step write its result straight to where the next would copy it.
func (x *expander) coalesce() {
	uses := map[*variable]int{}
	for _, s := range x.steps {
		for _, v := range append(slices.Clip(s.args), s.to) {
			uses[v.variable]++
		}
	}
	var kept []*step
	for _, s := range x.steps {
		if from := s.args[0]; s.action == move && s.to.variable != nil && from.variable != nil && !from.uniform && uses[from.variable] == 2 {
			if last := kept[len(kept)-1]; last.to == from && slices.Equal(last.guards, s.guards) {
				last.to = s.to
				continue
			}
		}
		kept = append(kept, s)
	}
	x.steps = kept
}

func pattern(bits uint64) value { return value{kind: inConstant, bits: bits} }

func number(x float64) value { return pattern(math.Float64bits(x)) }

func (v value) isUniform() bool { return v.kind > inBlock || v.kind == inRegisters && v.uniform }

// fresh returns a variable for the result of some operands.
func fresh(args ...value) value {
	return value{variable: &variable{uniform: !slices.ContainsFunc(args, func(v value) bool { return !v.isUniform() })}}
}

// register brings a value into registers.
func (x *expander) register(v value) value {
	if v.kind == inRegisters {
		return v
	}
	return x.emit(move, "", fresh(v), v)
}

// operand is register for the one operand of an instruction that may stay in its block.
func (x *expander) operand(v value) value {
	if v.kind == inBlock {
		return v
	}
	return x.register(v)
}

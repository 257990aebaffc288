package expr

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/sqgc/sqgc/internal/graph"
)

// Builder makes expressions, each distinct one once.
type Builder struct {
	known map[key]*Expr
	// smoothing gives a derivative to the random conditions that decisions move.
	smoothing bool
}

type key struct {
	op         graph.Op
	value      uint64
	name, args string
	variable   *Var
	set        *graph.Set
	array      *Array
	integral   *graph.Integral
}

const sizeLimit = 1 << 20

// NewBuilder returns a builder for a model with the given estimator.
func NewBuilder(estimator graph.Estimator) *Builder {
	return &Builder{known: map[key]*Expr{}, smoothing: estimator == graph.Smoothing}
}

func (b *Builder) intern(e Expr) *Expr {
	var args []byte
	for _, arg := range e.Args {
		args = binary.AppendUvarint(args, uint64(arg.ID))
	}
	k := key{e.Op, math.Float64bits(e.Value), e.Name, string(args), e.Var, e.Set, e.Array, e.Integral}
	if known := b.known[k]; known != nil {
		return known
	}
	made := &Expr{Op: e.Op, Args: slices.Clone(e.Args), Value: e.Value, Name: e.Name, Var: e.Var, Set: e.Set, Array: e.Array, Integral: e.Integral}
	made.ID = len(b.known)
	made.inherit()
	b.describe(made)
	b.known[k] = made
	return made
}

func (e *Expr) inherit() {
	e.Size = 1
	for k, arg := range e.Args {
		e.Depends |= arg.Depends
		e.Traits |= arg.Traits &^ Integer
		e.Size = min(e.Size+arg.Size, sizeLimit)
		for _, v := range arg.Free {
			if !e.Reads(v) && (v != e.Var || k > 0) {
				e.Free = append(e.Free, v)
			}
		}
	}
}

// describe adds what follows from the operation itself.
func (b *Builder) describe(e *Expr) {
	switch op := e.Op; {
	case op == graph.Const:
		e.set(Integer, e.Value == math.Trunc(e.Value) && math.Abs(e.Value) < 1<<30)
		e.set(Wild, math.IsNaN(e.Value) || math.IsInf(e.Value, 0))
	case op == graph.Position:
		e.Free, e.Traits = []*Var{e.Var}, Integer
	case op == graph.Count:
		e.Traits = Integer
	case op == graph.Ref || op == Stream:
		e.describeRef()
	case op == Gather:
		e.Traits = e.Traits&^(Active|Wild) | e.Array.Traits | Vector
		e.Depends |= graph.OnChance
		e.set(Unsafe, e.Is(Unsafe) || e.Name != "")
	case op >= graph.Neg && op <= graph.Div:
		e.describeArithmetic()
	case op.IsCondition():
		e.set(Active, e.Is(Active) && b.smoothing && e.Is(Vector) && op != graph.Equal && op != graph.NotEqual)
		e.set(Wild, false)
	case op.IsReduction():
		e.Traits |= Looped
		if loop := e.Loop(); loop.From != nil && (!loop.From.Is(Integer) || !loop.To.Is(Integer)) {
			e.Traits |= Unsafe
		}
		if op == graph.Least || op == graph.Greatest {
			e.Traits |= Wild
		}
	case op.IsStatistic():
		e.Depends = e.Depends&^graph.OnChance | graph.OnStatistic
		e.Traits = e.Traits&^Vector | Statistic
	case op == Variate:
		e.Depends |= graph.OnChance
		e.Traits |= Vector
		e.set(Wild, e.Is(Wild) && e.Name == "Density")
		switch e.Name {
		case "Uniform", "Normal", "Exponential":
			e.Base = e
		case "Fresh", "FreshNormal":
			e.Traits |= Unsafe
		}
	case op == graph.Call:
		e.Depends |= graph.OnChance
		e.Traits = e.Traits&^Active | Vector | External | Unsafe | Wild
	case op == Optimum || op == Statement:
		e.Depends |= graph.OnChance
		e.Traits |= Vector | Unsafe | Wild
	case op == Solution:
		e.Traits = e.Traits&^Active | Unsafe
	case op == Checked:
		e.Depends |= graph.OnChance
		e.Traits = e.Traits&^Active | Vector | Unsafe
	case op == Scored:
		e.Traits = e.Traits&^Active | Likelihood
	case op == Fold:
		e.Traits &^= Vector | Active
	case op == Frozen || op == graph.Floor || op == graph.Ceil || op == graph.Sign || op == Slope:
		e.Traits &^= Active
	case op == graph.Sqrt || op == graph.Ratio || op == Quantile:
		e.Traits |= Wild
	case op == graph.Pow:
		if !e.Args[1].Equals(2) {
			e.Traits |= Wild | Costly
		}
	case op == graph.Sin || op == graph.Cos || op == graph.Tanh || op == graph.Erf || op == graph.NormCDF:
		e.Traits |= Costly
	case op == graph.Exp || op == graph.Log || op == graph.Log1p || op == graph.Lgamma || op == graph.Digamma || op == graph.NormInv || op == graph.Integrated:
		e.Traits |= Wild | Costly
	}
}

func (e *Expr) set(trait Traits, on bool) {
	e.Traits &^= trait
	if on {
		e.Traits |= trait
	}
}

func (e *Expr) describeRef() {
	e.Depends |= e.Array.Depends
	e.Traits = e.Traits&^(Active|Wild) | e.Array.Traits
	for k, arg := range e.Args {
		if !arg.Within(e.Array.Axes[k]) {
			e.Traits |= Unsafe
			if !arg.Static() {
				e.Traits |= RandomIndex
			}
		}
	}
}

func (e *Expr) describeArithmetic() {
	first, last := e.Args[0], e.Args[len(e.Args)-1]
	integer := first.Is(Integer) && last.Is(Integer)
	switch e.Op {
	case graph.Div:
		integer = false
		e.set(Wild, e.Is(Wild) || last.Op != graph.Const || last.Value == 0)
	case graph.Mul:
		// Only what cannot overflow: a position times a size or a constant.
		factor := func(x *Expr) bool { return x.Op == graph.Const || x.Op == graph.Count }
		integer = integer && e.Size <= 5 && first.Op != graph.Mul && last.Op != graph.Mul && (factor(first) || factor(last))
	}
	e.set(Integer, integer)
	switch {
	case e.Op == graph.Neg || !last.Is(Vector):
		e.Base = first.Base
	case !first.Is(Vector) && e.Op != graph.Div:
		e.Base = last.Base
	}
}

// Const returns a constant.
func (b *Builder) Const(value float64) *Expr {
	if value == 0 {
		value = 0 // not -0
	}
	return b.intern(Expr{Op: graph.Const, Value: value})
}

// Position returns the current value of a loop variable.
func (b *Builder) Position(v *Var) *Expr { return b.intern(Expr{Op: graph.Position, Var: v}) }

// Count returns the size of a set.
func (b *Builder) Count(set *graph.Set) *Expr { return b.intern(Expr{Op: graph.Count, Set: set}) }

// Local returns a new opaque value with the given traits.
func (b *Builder) Local(name string, traits Traits) *Expr {
	e := b.intern(Expr{Op: Local, Var: &Var{Name: name}})
	e.Free, e.Traits, e.Depends = []*Var{e.Var}, traits, graph.OnDecision
	return e
}

// Ref returns an element of an array.
func (b *Builder) Ref(array *Array, positions ...*Expr) *Expr {
	if array.Storage == Streams {
		return b.intern(Expr{Op: Stream, Array: array, Args: positions})
	}
	return b.intern(Expr{Op: graph.Ref, Array: array, Args: positions})
}

// Own returns the element of an array at the current values of its own axes.
func (b *Builder) Own(array *Array) *Expr {
	positions := make([]*Expr, len(array.Axes))
	for k, axis := range array.Axes {
		positions[k] = b.Position(axis)
	}
	return b.Ref(array, positions...)
}

// Named returns an operation that a name completes, such as a variate.
func (b *Builder) Named(op graph.Op, name string, args ...*Expr) *Expr {
	return b.intern(Expr{Op: op, Name: name, Args: args})
}

// Over returns a reduction or a row.
func (b *Builder) Over(op graph.Op, loop Frame, body *Expr) *Expr {
	args := slices.DeleteFunc([]*Expr{body, loop.From, loop.To, loop.Among}, func(arg *Expr) bool { return arg == nil })
	return b.Make(Expr{Op: op, Var: loop.Var, Args: args})
}

// Op returns an operation that its operands describe in full.
func (b *Builder) Op(op graph.Op, args ...*Expr) *Expr { return b.Make(Expr{Op: op, Args: args}) }

// Map returns e with each operand replaced.
func (b *Builder) Map(e *Expr, replace func(k int, arg *Expr) *Expr) *Expr {
	changed := *e
	changed.Args = make([]*Expr, len(e.Args))
	for k, arg := range e.Args {
		changed.Args[k] = replace(k, arg)
	}
	if slices.Equal(changed.Args, e.Args) {
		return e
	}
	return b.Make(changed)
}

// Substitute replaces whole expressions within e. It adds its own results to the map.
func (b *Builder) Substitute(e *Expr, with map[*Expr]*Expr) *Expr {
	if done := with[e]; done != nil {
		return done
	}
	done := b.Map(e, func(_ int, arg *Expr) *Expr { return b.Substitute(arg, with) })
	with[e] = done
	return done
}

// Instance returns an array's formula at the positions of a reference to it.
func (b *Builder) Instance(formula, ref *Expr) *Expr {
	with := map[*Expr]*Expr{}
	for k, axis := range ref.Array.Axes {
		with[b.Position(axis)] = ref.Args[k]
	}
	return b.Substitute(formula, with)
}

// Package derive turns a checked model into the statements that compute its values and derivatives.
//
// Package stage decides when each part is computed, on expressions of package expr. This package lowers them to
// package ir on demand: asking for a value emits what it needs, once, outside every loop that it does not vary with.
// Derivatives are taken in reverse mode by building the adjoints as further expressions.
package derive

import (
	"github.com/sqgc/sqgc/codegen/internal/derive/expr"
	"github.com/sqgc/sqgc/codegen/internal/derive/ir"
	"github.com/sqgc/sqgc/codegen/internal/derive/stage"
	"github.com/sqgc/sqgc/internal/graph"
)

// Program is the methods of a generated model and of its sampler.
//
// The receivers are m and s. The parameters are those of the runtime's interfaces: v, d, b, low, high and start.
// Load reads the Params in m.given through the loader m.data.
type Program struct {
	Plan   *stage.Plan
	Fields []*ir.Field
	// Sizes has the field that counts each set, and Starts the fields that are to hold the tables of starts.
	Sizes  map[*graph.Set]*ir.Field
	Starts []Start

	Load, Bounds, Prepare, Combine, NewSampler, Sample *ir.Func
	Helpers                                            []Helper
	// Trace, which takes v and tape, is nil where the tape cannot hold the model.
	Trace *ir.Func
	// Report, which takes v, is nil unless the model is integrated.
	Report    *ir.Func
	Integrals []Integral
	// Scratch counts the sampler's scratch blocks.
	Scratch int
	// Loops are the fused loops that the sampler calls.
	Loops []*ir.Loop
}

// Start is a table of starts.
type Start struct {
	Field  *ir.Field
	Values []float64
}

// Helper is a method of the sampler that takes v, b and some blocks.
type Helper struct {
	Name   *ir.Field
	Doc    string // what follows the name in its comment
	Blocks []string
	Func   *ir.Func
}

type lowerer struct {
	*Program
	b *expr.Builder

	fields map[fieldKey]*ir.Field
	// buffers has the sampler's fields, with the arrays that give their sizes.
	buffers []buffer
	// readers has a gather for each table and random row whose columns are borrowed.
	readers []*expr.Expr

	scope *scope
	// root is the scope of the slot being differentiated. No adjoint leaves it.
	root *scope
	// partials is what takes Begin and Add.
	partials *ir.Expr
	// slot is the slot of the statistic being lowered.
	slot *ir.Expr
	// weight is the adjoint of a mean.
	weight *expr.Expr
	// cautious keeps an expression that needs a check from moving above it.
	cautious bool
	// sampling says that a method of the sampler is being lowered.
	sampling bool
	// refuting says that a conflict is being differentiated, in which no likelihood has a part.
	refuting bool
	// traced has the tables of one outcome while Trace is lowered, and is otherwise nil.
	traced map[*expr.Array]*ir.Expr

	// running has the running costs by the first let of their block, and terminal the rest of each statistic's value.
	running  map[*stage.Definition]*runningCost
	terminal map[*stage.Statistic]*expr.Expr
	rings    map[*expr.Array]*ring
	// backEnd takes the vector operations of the method being lowered, unless it is nil.
	backEnd ir.BackEnd
	err     error
}

type fieldKey struct {
	array    *expr.Array
	axis     *expr.Var
	role     string
	turns    int // of a ring
	integral *graph.Integral
}

type buffer struct {
	field *ir.Field
	array *expr.Array
	// copies counts how often it holds the array.
	copies int
}

// Lower derives the program of a model. With a back end, its runs of vector operations become loops for that.
func Lower(m *graph.Model, facts *graph.Facts, backEnd ir.BackEnd) (*Program, error) {
	plan, err := stage.New(m, facts)
	if err != nil {
		return nil, err
	}
	l := &lowerer{
		Program: &Program{Plan: plan, Sizes: map[*graph.Set]*ir.Field{}}, b: plan.Builder, fields: map[fieldKey]*ir.Field{},
		running: map[*stage.Definition]*runningCost{}, terminal: map[*stage.Statistic]*expr.Expr{}, rings: map[*expr.Array]*ring{},
		backEnd: backEnd,
	}
	for _, set := range m.Sets {
		l.Sizes[set] = &ir.Field{Hint: "n_" + set.Name, Type: ir.Int}
		l.Fields = append(l.Fields, l.Sizes[set])
	}
	for _, d := range stage.Definitions(plan.Load) {
		if d.Array != nil && d.Array.Storage == expr.Data {
			l.storage(d.Array)
		}
	}
	l.sampling = true
	l.sampler()
	l.sampling = false
	l.NewSampler = l.function(0, l.newSampler)
	l.Load = l.function(0, l.load)
	l.Bounds = l.function(0, l.bounds)
	l.partials = ir.Id("d")
	l.Prepare = l.function(0, func() { l.slots(plan.Prepare, false) })
	l.Combine = l.function(0, func() { l.slots(plan.Combine, true) })
	if l.Trace = l.tracer(); facts.Integration != nil {
		l.Report = l.function(0, l.report)
	}
	return l.Program, l.err
}

// function lowers one method, whose scratch blocks begin at the given one.
func (l *lowerer) function(scratch int, body func()) *ir.Func {
	l.scope = newScope(nil, functionScope)
	body()
	f, err := ir.Finish(l.scope.body, scratch, l.backEnd)
	if err != nil {
		l.err = err
		return &ir.Func{}
	}
	l.Scratch, l.Loops = max(l.Scratch, f.Scratch), append(l.Loops, f.Loops...)
	return f
}

func (l *lowerer) field(key fieldKey, made ir.Field) *ir.Field {
	if l.fields[key] == nil {
		l.fields[key] = &made
		l.Fields = append(l.Fields, &made)
		if made.Sampler && made.Type != ir.Method {
			l.buffers = append(l.buffers, buffer{&made, key.array, max(key.turns, 1)})
		}
	}
	return l.fields[key]
}

// storage returns the field that holds an array, or the place where it begins.
func (l *lowerer) storage(a *expr.Array) *ir.Expr {
	made := ir.Field{Hint: a.Name}
	switch a.Storage {
	case expr.Data:
		if made.Type = ir.Floats; len(a.Axes) == 0 {
			made.Type = ir.Float
		}
	case expr.Slots:
		made.Hint += "_slot"
	case expr.Streams:
		a, made.Hint = a.Group, a.Group.Name+"_stream"
	case expr.Picks:
		made.Hint, made.Type = a.Name+"_table", ir.Picks
	case expr.Factors:
		made.Hint, made.Type = a.Name+"_factor", ir.Factors
	case expr.Shapes:
		made.Hint, made.Type = a.Name+"_shapes", ir.Shapes
	case expr.Groups:
		made.Type = ir.Groups
	case expr.Blocks:
		made.Type, made.Sampler = ir.Blocks, true
	case expr.Normals:
		made.Hint, made.Type, made.Sampler = a.Name+"_noise", ir.Normals, true
	}
	return l.field(fieldKey{array: a}, made).Use()
}

// extent returns the field that covers all the values of a range's variable.
func (l *lowerer) extent(axis *expr.Var) *ir.Expr {
	return l.field(fieldKey{axis: axis}, ir.Field{Hint: axis.Name + "_range", Type: ir.Range}).Use()
}

func (l *lowerer) size(axis *expr.Var) *ir.Expr {
	if axis.Set == nil {
		return l.extent(axis).Dot("Count")
	}
	return l.Sizes[axis.Set].Use()
}

func (l *lowerer) sizes(axes []*expr.Var) (each []*ir.Expr) {
	for _, axis := range axes {
		each = append(each, l.size(axis))
	}
	return each
}

func (l *lowerer) length(axes []*expr.Var) *ir.Expr {
	product := ir.Whole(1)
	for _, axis := range axes {
		product = product.Times(l.size(axis))
	}
	return product
}

// offset returns the place of an element within its array.
func (l *lowerer) offset(ref *expr.Expr) *ir.Expr {
	flat := ir.Whole(0)
	for k, arg := range ref.Args {
		axis, first := ref.Array.Axes[k], ir.Whole(1)
		if axis.Set == nil {
			first = l.extent(axis).Dot("Low")
		}
		flat = flat.Times(l.size(axis)).Plus(l.integer(arg).Minus(first))
	}
	if flat.Kind == ir.Integer && flat.Value < 0 {
		return ir.Whole(0) // Go would refuse it, and load lets nothing reach it
	}
	return flat
}

// address returns the number of a slot or a stream.
func (l *lowerer) address(ref *expr.Expr) *ir.Expr {
	offset := l.offset(ref)
	if a := ref.Array; a.Storage == expr.Streams {
		offset = offset.Times(ir.Whole(a.Group.Width)).Shift(a.Place)
	}
	return l.storage(ref.Array).Plus(offset)
}

// element returns an element of an array: a number, or a pointer to anything larger.
func (l *lowerer) element(ref *expr.Expr) *ir.Expr {
	switch a := ref.Array; {
	case a.Storage == expr.Slots:
		return ir.Id("v").At(l.address(ref))
	case a.Storage == expr.Blocks:
		return ir.Prefix("&", l.storage(a).At(l.offset(ref)))
	case a.Storage == expr.Normals:
		return l.storage(a).Dot("At").At(l.offset(ref))
	case a.Storage == expr.Data && len(a.Axes) == 0:
		return l.storage(a)
	default:
		return l.storage(a).At(l.offset(ref))
	}
}

func (l *lowerer) setNumber(set *graph.Set) int {
	for k, candidate := range l.Plan.Model.Sets {
		if candidate == set {
			return k
		}
	}
	return -1
}

// Package lift turns a tape into a sparse smooth programme with exact second derivatives.
//
// The programme's variables are the decisions and then further ones. Each kink becomes a variable that is bounded below
// by its pieces, its epigraph (Grant and Boyd 2008). A sum that several rows read stays a variable with an equality,
// where multiplying it out would fill them, so a recursion stays banded.
package lift

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// Function is the objective, which is minimised, or a row, which is at most or exactly zero.
type Function struct {
	Term  tape.Term
	Equal bool
	// Convex says that the compiler has proved it so.
	Convex bool
}

// Programme is a lifted model. Its first variables are the decisions, and its first rows the model's.
type Programme struct {
	interior.Programme
	// Proved says that the model is convex on its data, by the compiler's proofs or by the numbers.
	Proved bool

	// A place is a variable, or after those a cell. values and adjoints have one entry for each place.
	cells            []cell
	values, adjoints []float64
	// forms has the entries of the sums that read cells. inner has the gradients of cells in the variables.
	forms, inner linalg.Matrix
	objective    form
	rows         []form
	// added lists the further variables, in the order of the tape.
	added []added

	pool pool

	derivatives
	classifier
	builder
	prover
}

// form is a constant plus a row of forms. A linear one has only its gradient, which says it all.
type form struct {
	constant float64
	entries  int32
}

const none = -1

// cell is a value that is computed from earlier places: a sum, a product or a smooth function.
type cell struct {
	tape.Function
	form
	args    [2]argument
	applied *applied
	// gradient is its row of inner, if it has one.
	gradient int32
	// slope and curvature are its derivatives in its arguments, at the latest point.
	slope     [2]float64
	curvature float64
}

// argument is scale times a place, plus shift.
type argument struct {
	place        int32
	scale, shift float64
	span         tape.Interval
}

// added is a further variable, which its rows define.
type added struct {
	role             role
	variable         int32
	firstRow, endRow int32
	// cells counts those that come before it on the tape.
	cells int32
}

// builder is the workspace for multiplying sums out.
type builder struct {
	tape  *tape.Tape
	stack []tape.Term
	// sum has a coefficient for each place, largest its largest term, and touched lists those in use.
	sum, largest []float64
	inUse        []bool
	touched      []int32
	room         int
	// broken says that a number is NaN or infinite.
	broken bool
}

// Lift builds the programme, with at most limit entries. It reports whether that succeeded, and whether every epigraph
// is sure to be tight at a solution. It allocates only for a programme larger than any before.
func (p *Programme) Lift(t *tape.Tape, objective Function, rows []Function, limit int) bool {
	if t.Full() {
		return false
	}
	p.tape, p.room, p.broken, p.Functions = t, limit, false, p
	p.classify(objective, rows)
	p.declare()
	p.defineCells()
	p.objective = p.flattenObjective(objective.Term)
	p.defineRows(rows)
	if p.broken || p.room < 0 || !p.layOutHessian() {
		return false
	}
	linalg.Resize(len(p.Low), &p.G)
	linalg.Resize(len(p.rows), &p.C)
	return p.prove(objective, rows)
}

// declare numbers the places, and gives the variables their bounds.
func (p *Programme) declare() {
	t := p.tape
	p.Low, p.High = p.Low[:0], p.High[:0]
	for k := 1; k < len(t.Nodes); k++ {
		n, use := &t.Nodes[k], &p.uses[k]
		span := tape.Whole()
		switch {
		case !use.role.isVariable():
			continue
		case n.Op <= tape.Threshold:
			span = n.Range
		case n.Op == tape.Hinge:
			span.Low = 0
		case n.Op == tape.Max:
			for _, a := range t.Args(n) {
				if a.Node == 0 {
					span.Low = a.Shift
				}
			}
		}
		use.place, p.Low, p.High = int32(len(p.Low)), append(p.Low, span.Low), append(p.High, span.High)
	}
	places := int32(len(p.Low))
	for k := range t.Nodes {
		if use := &p.uses[k]; use.role == computed {
			use.place, places = places, places+1
		}
	}
	linalg.Resize(int(places), &p.values, &p.adjoints, &p.sum, &p.largest)
	linalg.Resize(int(places), &p.inUse)
	p.beginGradients()
}

func (p *Programme) defineCells() {
	t := p.tape
	p.cells, p.added = p.cells[:0], p.added[:0]
	p.forms.Reset()
	p.inner.Reset()
	p.pool.reset()
	for k := range t.Nodes {
		n, use := &t.Nodes[k], &p.uses[k]
		if use.role.isVariable() && n.Op != tape.Decision {
			p.added = append(linalg.Doubled(p.added, 1), added{role: use.role, variable: use.place, firstRow: int32(k), cells: int32(len(p.cells))})
		}
		if use.role != computed || p.room < 0 {
			continue
		}
		c := cell{Function: tape.Function{Op: n.Op, Exponent: n.Exponent}, gradient: none}
		if n.Op == tape.Sum {
			p.open(int32(k))
			c.form, c.gradient = p.close(0, &p.inner), int32(p.inner.Rows()-1)
			p.cells = append(linalg.Doubled(p.cells, 1), c)
			continue
		}
		p.readArguments(&c, n)
		p.keepInDomain(c.arguments()[0], t.Floor(n))
		if p.cells = append(linalg.Doubled(p.cells, 1), c); use.isArgument {
			p.cover(use.place)
			p.cells[len(p.cells)-1].gradient = p.drain(&p.inner)
		}
	}
}

// keepInDomain bounds a variable to where a function of it is defined. The barrier then keeps it there.
func (p *Programme) keepInDomain(a argument, floor float64) {
	if int(a.place) >= len(p.Low) || math.IsInf(floor, 0) {
		return
	}
	if edge := (floor - a.shift) / a.scale; a.scale > 0 {
		p.Low[a.place] = max(p.Low[a.place], edge)
	} else {
		p.High[a.place] = min(p.High[a.place], edge)
	}
	p.broken = p.broken || p.Low[a.place] > p.High[a.place]
}

func (p *Programme) defineRows(rows []Function) {
	p.rows, p.Equal = p.rows[:0], p.Equal[:0]
	p.Gradients.Reset()
	end := func(constant float64, equal bool) {
		p.rows, p.Equal = append(linalg.Doubled(p.rows, 1), p.close(constant, &p.Gradients)), append(p.Equal, equal)
	}
	for _, row := range rows {
		if math.IsInf(row.Term.Shift, -1) && !row.Equal { // a limit of inf
			row.Term = tape.Term{Shift: -1}
		}
		p.expand(row.Term)
		end(row.Term.Shift, row.Equal)
	}
	for k := range p.added {
		v := &p.added[k]
		node := v.firstRow
		v.firstRow = int32(len(p.rows))
		if v.role == kept {
			p.open(node)
			p.accumulate(v.variable, -1)
			end(0, true)
		}
		for i := 0; v.role == epigraph && i < len(p.tape.Args(&p.tape.Nodes[node])); i++ {
			if a := p.tape.Args(&p.tape.Nodes[node])[i]; a.Node != 0 {
				p.expand(a)
				p.accumulate(v.variable, -1)
				end(a.Shift, false)
			}
		}
		v.endRow = int32(len(p.rows))
	}
}

func (p *Programme) accumulate(place int32, coefficient float64) {
	if !p.inUse[place] {
		p.inUse[place], p.touched = true, append(p.touched, place)
	}
	// A slope that is only the rounding of its terms would make a level direction unbounded.
	p.largest[place] = max(p.largest[place], math.Abs(coefficient))
	if p.sum[place] += coefficient; math.Abs(p.sum[place]) < tape.Rounding*p.largest[place] {
		p.sum[place] = 0
	}
}

// expand accumulates a term, without its shift, and multiplies out the sums that have no place.
func (p *Programme) expand(a tape.Term) {
	p.expandUntil(a, func(use *usage) bool { return use.role != inlined })
}

func (p *Programme) expandUntil(a tape.Term, stops func(*usage) bool) {
	if a.Node == 0 {
		return
	}
	if use := &p.uses[a.Node]; stops(use) {
		p.accumulate(use.place, a.Scale)
		return
	}
	for p.stack = append(p.stack[:0], a); len(p.stack) > 0 && p.room >= 0; {
		a, p.stack = p.stack[len(p.stack)-1], p.stack[:len(p.stack)-1]
		nodes, scales := p.tape.Operands(&p.tape.Nodes[a.Node])
		for e, node := range nodes {
			if use := &p.uses[node]; stops(use) {
				p.accumulate(use.place, a.Scale*scales[e])
			} else {
				p.stack = append(p.stack, tape.Term{Node: node, Scale: a.Scale * scales[e]})
			}
		}
		p.room -= len(nodes)
	}
}

// open accumulates the operands of a sum.
func (p *Programme) open(node int32) {
	nodes, scales := p.tape.Operands(&p.tape.Nodes[node])
	for e, operand := range nodes {
		p.expand(tape.Term{Node: operand, Scale: scales[e]})
	}
}

// flattenObjective multiplies the objective out in one sweep, since it may read a sum by any number of paths.
func (p *Programme) flattenObjective(a tape.Term) form {
	p.uses[a.Node].weight = a.Scale
	for k := a.Node; k > 0; k-- {
		switch use := &p.uses[k]; {
		case use.weight == 0:
		case use.role != inlined:
			p.accumulate(use.place, use.weight)
		default:
			nodes, scales := p.tape.Operands(&p.tape.Nodes[k])
			for e, node := range nodes {
				if operand := &p.uses[node]; operand.role == inlined {
					operand.weight = tape.Cancel(operand.weight, use.weight*scales[e])
				} else {
					p.accumulate(operand.place, use.weight*scales[e])
				}
			}
		}
	}
	return form{a.Shift, p.drain(&p.forms)}
}

// drain moves what was accumulated to a new row, whose number it returns.
func (p *Programme) drain(to *linalg.Matrix) int32 {
	if !slices.IsSorted(p.touched) {
		slices.Sort(p.touched)
	}
	to.Expect(len(p.touched))
	for _, place := range p.touched {
		if value := p.sum[place]; value != 0 {
			to.Add(place, value)
			p.broken = p.broken || !linalg.Finite(value)
		}
		p.sum[place], p.largest[place], p.inUse[place] = 0, 0, false
	}
	p.touched = p.touched[:0]
	to.EndRow()
	return int32(to.Rows() - 1)
}

// close makes a form of what was accumulated, and gives its gradient a new row.
func (p *Programme) close(constant float64, gradients *linalg.Matrix) form {
	p.broken = p.broken || !linalg.Finite(constant)
	if !slices.ContainsFunc(p.touched, func(place int32) bool { return int(place) >= len(p.Low) && p.sum[place] != 0 }) {
		p.drain(gradients)
		return form{constant, none}
	}
	f := form{constant, p.drain(&p.forms)}
	places, _ := p.forms.Row(int(f.entries))
	for _, place := range places {
		p.cover(place)
	}
	p.drain(gradients)
	return f
}

// Extend writes the variables that go with the decisions x, with every epigraph tight.
func (p *Programme) Extend(z, x []float64) {
	// A start is a hint of size, which the all but zero value of a smoothed hinge must not give.
	p.Sizing = true
	defer func() { p.Sizing = false }()
	clear(p.values[copy(p.values, x):])
	done := 0
	for _, v := range p.added {
		for ; done < int(v.cells); done++ {
			p.compute(done)
		}
		value := p.Low[v.variable]
		for row := v.firstRow; row < v.endRow; row++ {
			value = max(value, p.valueOf(p.rows[row], &p.Gradients, row))
		}
		if linalg.Finite(value) {
			p.values[v.variable] = value
		}
	}
	copy(z, p.values[:len(p.Low)])
}

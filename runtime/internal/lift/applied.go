package lift

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// applied is the part of a cell that applies a formula of several arguments.
type applied struct {
	formula tape.Formula
	// fenced marks a smoothed hinge, for which its first argument stands in while the scales are fitted.
	fenced bool
	// inputs has all its arguments' values. args has those that are no constants, and positions their places among them.
	inputs    []float64
	args      []argument
	positions []int
	// slopes and bends are the derivatives in the places that args read. The second are a lower triangle, by rows.
	slopes, bends []float64
}

// pool is what the applied cells are cut from. A part that was cut before it grew stays where it is.
type pool struct {
	cells     []applied
	numbers   []float64
	args      []argument
	positions []int
}

func (p *pool) reset() {
	p.cells, p.numbers, p.args, p.positions = p.cells[:0], p.numbers[:0], p.args[:0], p.positions[:0]
}

func (p *pool) take(n int) []float64 {
	for range n {
		p.numbers = append(p.numbers, 0)
	}
	return p.numbers[len(p.numbers)-n:]
}

// readArguments fills in what a cell reads.
func (p *Programme) readArguments(c *cell, n *tape.Node) {
	terms := p.tape.Args(n)
	read := func(a tape.Term) argument {
		p.broken = p.broken || !linalg.Finite(a.Scale+a.Shift)
		return argument{p.uses[a.Node].place, a.Scale, a.Shift, p.tape.Range(a)}
	}
	if n.Op != tape.Applied {
		for i, a := range terms {
			c.args[i] = read(a)
		}
		return
	}
	pool, first := &p.pool, len(p.pool.args)
	f := applied{formula: p.tape.Formula(n), fenced: n.Fenced, inputs: pool.take(len(terms))}
	for i, a := range terms {
		if f.inputs[i] = a.Shift; a.Node != 0 {
			pool.args, pool.positions = append(pool.args, read(a)), append(pool.positions, i)
		}
	}
	f.args, f.positions = pool.args[first:], pool.positions[first:]
	f.slopes, f.bends = pool.take(len(f.args)), pool.take(triangle(len(f.args), 0))
	pool.cells = append(pool.cells, f)
	c.applied = &pool.cells[len(pool.cells)-1]
}

// triangle is the place of the entry in row i and column j of a lower triangle.
func triangle(i, j int) int { return i*(i+1)/2 + j }

func (p *Programme) apply(f *applied) float64 {
	for i, a := range f.args {
		f.inputs[f.positions[i]] = p.read(a)
	}
	if f.fenced && p.Sizing {
		return f.inputs[0]
	}
	return f.formula.Value(f.inputs)
}

// differentiate sets the derivatives at the point last applied to, and returns NaN if any is no number.
func (f *applied) differentiate(sizing bool) (check float64) {
	if f.fenced && sizing {
		clear(f.slopes)
		if clear(f.bends); f.positions[0] == 0 {
			f.slopes[0] = f.args[0].scale
		}
		return 0
	}
	first, second := f.formula.Derivatives(f.inputs)
	for i, a := range f.args {
		f.slopes[i] = a.scale * first[f.positions[i]]
		for j, b := range f.args[:i+1] {
			f.bends[triangle(i, j)] = a.scale * b.scale * second[triangle(f.positions[i], f.positions[j])]
			check += 0 * f.bends[triangle(i, j)]
		}
	}
	return check
}

// addCrossTerms adds to the Hessian what a formula's pairs of arguments bring.
func (p *Programme) addCrossTerms(f *applied, adjoint float64) {
	for i, first := range f.args {
		a, left := p.gradient(first.place)
		for j, second := range f.args[:i] {
			b, right := p.gradient(second.place)
			addProduct(&p.Hessian, adjoint*f.bends[triangle(i, j)], a, left, b, right)
		}
	}
}

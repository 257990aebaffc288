package lift

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// The Lagrangian's Hessian is a sum over the cells and kinks of adjoint times curvature. So a backward sweep in interval
// arithmetic, over all points and all multipliers, proves the model convex if each such product is never negative. It
// also proves that an epigraph is tight: its adjoint is never negative, so nothing gains from a value above the kink.

// semidefinite is the share of its diagonal by which a quadratic form may fall short of convex.
const semidefinite = 1e-9

type prover struct {
	// signs bounds each place's adjoint, and unexplained the part of a cell's that no convex quadratic form accounts for.
	signs, unexplained []tape.Interval

	matrix   linalg.Saddle
	products linalg.Symmetric
	squares  linalg.Matrix
	factors  linalg.Matrix
	diagonal []float64
	// local numbers the variables of one quadratic form, from 1, and support lists them.
	local, support []int32
	nodes          []int32 // of the places
}

// prove sets Proved, and reports whether the epigraphs are tight.
func (p *Programme) prove(objective Function, rows []Function) bool {
	p.Proved = objective.Convex
	for _, row := range rows {
		p.Proved = p.Proved && row.Convex
	}
	if !p.sweepSigns(objective, rows, false) {
		return false
	}
	p.Proved = p.Proved || p.sweepSigns(objective, rows, true)
	p.Convex = p.Proved && !p.cut
	return true
}

// sweepSigns checks the kinks of all functions or, with smooth, also the cells of those that the compiler left open.
func (p *Programme) sweepSigns(objective Function, rows []Function, smooth bool) bool {
	linalg.Resize(len(p.values), &p.signs, &p.unexplained)
	p.nodes = p.nodes[:0]
	if !smooth || !objective.Convex {
		p.spread(p.objective, nil, 0, tape.Point(1), smooth)
	}
	for i, row := range rows {
		multiplier := tape.Positive()
		if row.Equal {
			multiplier = tape.Whole()
		}
		if !smooth || !row.Convex {
			p.spread(p.rows[i], &p.Gradients, int32(i), multiplier, smooth)
		}
	}
	added := p.added
	for k := len(p.cells); k >= 0; k-- {
		for ; len(added) > 0 && int(added[len(added)-1].cells) == k; added = added[:len(added)-1] {
			v := added[len(added)-1]
			sign := p.signs[v.variable]
			if v.role == epigraph && !(sign.Low >= 0) {
				return false
			} else if v.role == epigraph {
				sign.Low = 0 // a piece may be the larger or not
			}
			for row := v.firstRow; row < v.endRow; row++ {
				p.spread(p.rows[row], &p.Gradients, row, sign, smooth)
			}
		}
		if k > 0 && !p.spreadCell(k-1, smooth) {
			return false
		}
	}
	return true
}

func (p *Programme) spreadCell(k int, smooth bool) bool {
	c, sign := &p.cells[k], p.signs[len(p.Low)+k]
	if c.Op == tape.Sum {
		p.spread(c.form, &p.inner, c.gradient, sign, smooth)
		return true
	}
	var shape tape.Shape
	for i, a := range c.arguments() {
		switch c.Op {
		case tape.Product:
			shape = tape.Shape{Slope: c.args[1-i].span, Curvature: tape.Whole()}
		case tape.Applied:
			shape = c.applied.formula.Shape(c.applied.positions[i])
		default:
			shape = c.On(a.span)
		}
		p.raise(a.place, sign.Times(shape.Slope).Times(tape.Point(a.scale)), false)
	}
	return !smooth || p.unexplained[len(p.Low)+k].Times(shape.Curvature).Low >= 0
}

func (p *Programme) raise(place int32, by tape.Interval, explained bool) {
	if p.signs[place] = p.signs[place].Plus(by); !explained {
		p.unexplained[place] = p.unexplained[place].Plus(by)
	}
}

// spread passes a form's adjoint on to its entries.
func (p *Programme) spread(f form, gradients *linalg.Matrix, row int32, sign tape.Interval, smooth bool) {
	if sign == (tape.Interval{}) {
		return
	}
	if f.entries != none {
		gradients, row = &p.forms, f.entries
	}
	places, coefficients := gradients.Row(int(row))
	convex := smooth && f.entries != none && p.convexQuadratic(places, coefficients, sign)
	for e, place := range places {
		c := p.cellAt(place)
		p.raise(place, sign.Times(tape.Point(coefficients[e])), convex && c != nil && p.isQuadratic(c))
	}
}

// convexQuadratic reports whether the squares and products among a form's entries are convex together, for an adjoint
// of one sign. It counts the signs of the pivots of their matrix (Sylvester's law of inertia).
func (p *Programme) convexQuadratic(places []int32, coefficients []float64, sign tape.Interval) bool {
	direction, plain := math.Copysign(1, sign.Low+sign.High), true
	for e, place := range places {
		if c := p.cellAt(place); c != nil && p.isQuadratic(c) {
			plain = plain && c.Op == tape.Square && direction*coefficients[e] > 0
		}
	}
	if plain || sign.Low < 0 && sign.High > 0 {
		return false // squares speak for themselves
	}
	p.products.Reset()
	p.squares.Reset()
	p.diagonal = p.diagonal[:0]
	for e, place := range places {
		if c := p.cellAt(place); c != nil && p.isQuadratic(c) && p.room >= 0 {
			p.addQuadratic(c, direction*coefficients[e])
		}
	}
	n := len(p.support)
	for _, j := range p.support {
		p.local[j] = 0
	}
	p.support = p.support[:0]
	k := &p.matrix
	if p.room < 0 || !k.Analyse(n, &p.products, &p.squares, linalg.Budget{Entries: 1 << 24, Work: 1 << 33}) {
		return false
	}
	for e, i := range p.products.Row {
		if i == p.products.Column[e] {
			k.Shift[i] += semidefinite * math.Abs(p.products.Value[e])
		}
	}
	wanted := n
	for row, weight := range p.diagonal {
		variables, values := p.squares.Row(row)
		for e, j := range variables {
			k.Shift[j] += semidefinite * math.Abs(weight) * values[e] * values[e]
		}
		if k.Diagonal[n+row] = -1 / weight; weight < 0 {
			wanted++
		}
	}
	positive, ok := k.Factorise()
	return ok && positive == wanted
}

func (p *Programme) addQuadratic(c *cell, weight float64) {
	p.factors.Reset()
	for _, a := range c.arguments() {
		p.multiplyOut(a)
	}
	a, left := p.factors.Row(0)
	switch {
	case c.Op == tape.Product:
		b, right := p.factors.Row(1)
		if p.room -= len(a) * min(len(b), 1<<30/max(len(a), 1)); p.room >= 0 {
			addProduct(&p.products, weight, a, left, b, right)
		}
	case len(a) <= fewTerms:
		addProduct(&p.products, weight, a, left, a, left)
	default:
		p.squares.Column, p.squares.Value = append(p.squares.Column, a...), append(p.squares.Value, left...)
		p.squares.EndRow()
		p.diagonal = append(p.diagonal, 2*weight)
	}
}

// multiplyOut adds to factors a linear argument in the decisions themselves, since a form may be convex only where the
// kept sums equal their definitions. The variables get their local numbers.
func (p *Programme) multiplyOut(a argument) {
	if len(p.nodes) == 0 {
		linalg.Resize(len(p.values), &p.nodes, &p.local)
		for node, use := range p.uses {
			if use.role >= computed {
				p.nodes[use.place] = int32(node)
			}
		}
	}
	p.expandUntil(tape.Term{Node: p.nodes[a.place], Scale: a.scale}, func(use *usage) bool {
		return use.role != inlined && p.tape.Nodes[p.nodes[use.place]].Op != tape.Sum
	})
	variables, _ := p.factors.Row(int(p.drain(&p.factors)))
	for e, j := range variables {
		if p.local[j] == 0 {
			p.support = append(p.support, j)
			p.local[j] = int32(len(p.support))
		}
		variables[e] = p.local[j] - 1
	}
}

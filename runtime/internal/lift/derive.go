package lift

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/tape"
)

// Gradients are carried forwards, sparsely, to the arguments of the smooth functions and to the rows. One backward sweep
// gives each cell's adjoint. The Hessian is then the sum over the cells of adjoint times curvature times the outer
// product of the arguments' gradients (Griewank and Walther 2008, section 7.4).

// fewTerms is the longest gradient whose outer product is written out.
const fewTerms = 3

type derivatives struct {
	// identity has the gradients of the variables.
	identity linalg.Matrix
	// curved lists the places that functions of one argument read, and weights has the curvature that each gets.
	curved  []int32
	weights []float64
	// work is a gradient in the making.
	work []float64
	// weight is the objective's in the Hessian last made, or -1.
	weight float64
}

func (p *Programme) beginGradients() {
	p.identity.Reset()
	for j := range int32(len(p.Low)) {
		p.identity.Add(j, 1)
		p.identity.EndRow()
	}
	linalg.Resize(len(p.values), &p.weights)
	linalg.Resize(len(p.Low), &p.work)
	p.weight = -1
}

func (p *Programme) cellAt(place int32) *cell {
	if k := int(place) - len(p.Low); k >= 0 {
		return &p.cells[k]
	}
	return nil
}

// gradient returns that of a variable, or of a cell that has a row.
func (p *Programme) gradient(place int32) ([]int32, []float64) {
	if c := p.cellAt(place); c != nil {
		return p.inner.Row(int(c.gradient))
	}
	return p.identity.Row(int(place))
}

func (c *cell) arguments() []argument {
	switch c.Op {
	case tape.Product:
		return c.args[:]
	case tape.Applied:
		return c.applied.args
	}
	return c.args[:1]
}

func (c *cell) slopes() []float64 {
	if c.Op == tape.Applied {
		return c.applied.slopes
	}
	return c.slope[:]
}

// cover marks the variables that a place reads.
func (p *Programme) cover(place int32) {
	if c := p.cellAt(place); c != nil && c.gradient == none {
		for _, a := range c.arguments() {
			p.cover(a.place)
		}
		return
	}
	variables, _ := p.gradient(place)
	for _, j := range variables {
		if !p.inUse[j] {
			p.inUse[j], p.touched = true, append(p.touched, j)
		}
		p.sum[j] = 1
	}
	p.room -= len(variables)
}

// layOutHessian fixes the pattern of the second derivatives, and reports whether it is within the limit.
func (p *Programme) layOutHessian() bool {
	p.curved, p.Weights = p.curved[:0], p.Weights[:0]
	p.Quadratic = !slices.ContainsFunc(p.rows, func(f form) bool { return f.entries != none })
	for k := range p.cells {
		c := &p.cells[k]
		if c.Op == tape.Sum {
			continue
		}
		p.Quadratic = p.Quadratic && p.isQuadratic(c)
		for i, first := range c.arguments() {
			a, _ := p.gradient(first.place)
			for _, second := range c.arguments()[:i] {
				b, _ := p.gradient(second.place)
				if p.room -= min(len(a)*min(len(b), 1<<30/max(len(a), 1)), 1<<30); p.room < 0 {
					return false
				}
			}
			if c.Op != tape.Product && p.weights[first.place] == 0 {
				p.weights[first.place], p.curved = 1, append(p.curved, first.place)
			}
		}
	}
	for _, place := range p.curved {
		if variables, values := p.gradient(place); len(variables) > fewTerms {
			p.Gradients.Column, p.Gradients.Value = append(p.Gradients.Column, variables...), append(p.Gradients.Value, values...)
			p.Gradients.EndRow()
			p.Weights = append(p.Weights, 0)
		}
	}
	p.assemble()
	return true
}

// isQuadratic reports whether a cell is a square or a product of linear functions.
func (p *Programme) isQuadratic(c *cell) bool {
	return (c.Op == tape.Product || c.Op == tape.Square) && !slices.ContainsFunc(c.arguments(), func(a argument) bool {
		read := p.cellAt(a.place)
		return read != nil && (read.Op != tape.Sum || read.entries != none)
	})
}

func (p *Programme) valueOf(f form, gradients *linalg.Matrix, row int32) float64 {
	if f.entries == none {
		return f.constant + gradients.Times(int(row), p.values)
	}
	return f.constant + p.forms.Times(int(f.entries), p.values)
}

func (p *Programme) read(a argument) float64 { return a.scale*p.values[a.place] + a.shift }

func (p *Programme) compute(k int) {
	switch c, value := &p.cells[k], &p.values[len(p.Low)+k]; c.Op {
	case tape.Sum:
		*value = p.valueOf(c.form, &p.inner, c.gradient)
	case tape.Product:
		*value = p.read(c.args[0]) * p.read(c.args[1])
	case tape.Applied:
		*value = p.apply(c.applied)
	default:
		*value = c.Value(p.read(c.args[0]))
	}
}

// Evaluate implements interior.Functions.
func (p *Programme) Evaluate(z []float64) bool {
	copy(p.values, z)
	for k := range p.cells {
		p.compute(k)
	}
	p.F = p.valueOf(p.objective, nil, 0)
	c := p.C[:len(p.rows)]
	if p.Quadratic {
		for i, f := range p.rows {
			c[i] = f.constant
		}
		p.Gradients.AddProduct(p.values, c)
	} else {
		for i, f := range p.rows {
			c[i] = p.valueOf(f, &p.Gradients, int32(i))
		}
	}
	return linalg.Finite(p.F) && linalg.AllFinite(c)
}

// scatter adds a multiple of a place's gradient to a dense one.
func (p *Programme) scatter(place int32, factor float64, dense []float64) {
	switch c := p.cellAt(place); {
	case c == nil:
		dense[place] += factor
	case c.gradient != none:
		p.inner.AddRow(int(c.gradient), factor, dense)
	default:
		p.scatterCell(c, factor, dense)
	}
}

func (p *Programme) scatterCell(c *cell, factor float64, dense []float64) {
	for i, a := range c.arguments() {
		p.scatter(a.place, factor*c.slopes()[i], dense)
	}
}

func (p *Programme) scatterForm(f form, dense []float64) {
	places, coefficients := p.forms.Row(int(f.entries))
	for e, place := range places {
		p.scatter(place, coefficients[e], dense)
	}
}

// gather moves work to a row of gradients, and returns NaN if any of it is no number.
func (p *Programme) gather(gradients *linalg.Matrix, row int) (check float64) {
	variables, values := gradients.Row(row)
	for e, j := range variables {
		values[e], p.work[j] = p.work[j], 0
		check += 0 * values[e]
	}
	return check
}

// Differentiate implements interior.Functions.
func (p *Programme) Differentiate(weight float64, multipliers []float64) bool {
	check := 0.0
	for k := range p.cells {
		c := &p.cells[k]
		switch a, b := c.args[0], c.args[1]; c.Op {
		case tape.Sum:
			if c.entries != none {
				p.scatterForm(c.form, p.work)
				check += p.gather(&p.inner, int(c.gradient))
			}
			continue
		case tape.Product:
			c.slope, c.curvature = [2]float64{a.scale * p.read(b), b.scale * p.read(a)}, a.scale*b.scale
		case tape.Applied:
			check += c.applied.differentiate(p.Sizing)
		default:
			first, second := c.Derivatives(p.read(a), p.values[len(p.Low)+k])
			c.slope[0], c.curvature = a.scale*first, a.scale*a.scale*second
		}
		if check += 0 * c.curvature; c.gradient != none {
			p.scatterCell(c, 1, p.work)
			check += p.gather(&p.inner, int(c.gradient))
		}
	}
	if len(p.cells) > 0 || p.weight < 0 {
		clear(p.G)
		p.scatterForm(p.objective, p.G)
	}
	for i := 0; !p.Quadratic && i < len(p.rows); i++ {
		if p.rows[i].entries != none {
			p.scatterForm(p.rows[i], p.work)
			check += p.gather(&p.Gradients, i)
		}
	}
	if !p.Quadratic || weight != p.weight {
		p.weight = weight
		p.sweep(weight, multipliers)
		p.assemble()
	}
	return linalg.Finite(check + linalg.Dot(p.G, p.G)*0)
}

// sweep sets the adjoints of the cells, and the weights of the curved places.
func (p *Programme) sweep(weight float64, multipliers []float64) {
	clear(p.adjoints)
	clear(p.weights)
	p.forms.AddRow(int(p.objective.entries), weight, p.adjoints)
	for i, f := range p.rows {
		if f.entries != none {
			p.forms.AddRow(int(f.entries), multipliers[i], p.adjoints)
		}
	}
	for k := len(p.cells) - 1; k >= 0; k-- {
		c, adjoint := &p.cells[k], p.adjoints[len(p.Low)+k]
		if c.Op == tape.Sum {
			if c.entries != none {
				p.forms.AddRow(int(c.entries), adjoint, p.adjoints)
			}
			continue
		}
		for i, a := range c.arguments() {
			if p.adjoints[a.place] += adjoint * c.slopes()[i]; c.Op == tape.Applied {
				p.weights[a.place] += adjoint * c.applied.bends[triangle(i, i)]
			} else if c.Op != tape.Product {
				p.weights[a.place] += adjoint * c.curvature
			}
		}
	}
}

// assemble writes the Hessian, always in the same pattern.
func (p *Programme) assemble() {
	p.Hessian.Reset()
	long := 0
	for _, place := range p.curved {
		variables, values := p.gradient(place)
		if len(variables) > fewTerms {
			if c := p.cellAt(place); c.Op != tape.Sum || c.entries != none {
				_, row := p.Gradients.Row(len(p.rows) + long)
				copy(row, values)
			}
			p.Weights[long] = p.weights[place]
			long++
			continue
		}
		for e, i := range variables {
			for f, j := range variables[:e+1] {
				p.Hessian.Add(i, j, p.weights[place]*values[e]*values[f])
			}
		}
	}
	for k := range p.cells {
		if c := &p.cells[k]; c.Op == tape.Product {
			a, left := p.gradient(c.args[0].place)
			b, right := p.gradient(c.args[1].place)
			addProduct(&p.Hessian, p.adjoints[len(p.Low)+k]*c.curvature, a, left, b, right)
		} else if c.Op == tape.Applied {
			p.addCrossTerms(c.applied, p.adjoints[len(p.Low)+k])
		}
	}
}

// addProduct adds the Hessian of weight times the product of two linear functions.
func addProduct(h *linalg.Symmetric, weight float64, a []int32, left []float64, b []int32, right []float64) {
	for e, i := range a {
		for f, j := range b {
			value := weight * left[e] * right[f]
			if i == j {
				value *= 2
			}
			h.Add(i, j, value)
		}
	}
}

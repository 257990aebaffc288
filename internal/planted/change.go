package planted

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// Change is an edit of a problem that must not change its answer.
type Change struct {
	Name  string
	apply func(*Problem, *rand.Rand)
	// stored says that the search starts from the result of other data.
	stored bool
}

// Changes begins with the one that changes nothing.
var Changes = []Change{
	{Name: "none", apply: func(*Problem, *rand.Rand) {}},
	{Name: "slack row", apply: (*Problem).addSlackRow},
	{Name: "other units", apply: func(p *Problem, r *rand.Rand) { p.rescale(r, 6) }},
	{Name: "another start", apply: func(p *Problem, r *rand.Rand) { p.placeStart(r, 2) }},
	{Name: "idle decision", apply: (*Problem).addIdleDecision},
	{Name: "stored state", apply: func(p *Problem, _ *rand.Rand) { p.Start = nil }, stored: true},
}

// addSlackRow adds a budget that is far from binding.
func (p *Problem) addSlackRow(r *rand.Rand) {
	row, total := make([]float64, len(p.units)), 1.0
	for j, unit := range p.units {
		row[j], total = 1/unit, total+p.solution[j]/unit
	}
	p.addRow(row, total*pick(r, 10, 1e4, 1e9), 0)
}

// addIdleDecision adds one that nothing reads.
func (p *Problem) addIdleDecision(r *rand.Rand) {
	for _, v := range []*[]float64{&p.Cost, &p.Centre, &p.Stretch, &p.solution} {
		*v = append(*v, 0)
	}
	for _, matrix := range [][][]float64{p.M, p.A} {
		for i := range matrix {
			matrix[i] = append(matrix[i], 0)
		}
	}
	p.Low, p.High, p.units = append(p.Low, pick(r, 0, math.Inf(-1))), append(p.High, pick(r, 1, math.Inf(1))), append(p.units, 1)
	if p.Start != nil {
		p.Start = append(p.Start, 0)
	}
}

// rescale gives each decision, each row and the objective a new unit, within so many orders of magnitude.
func (p *Problem) rescale(r *rand.Rand, orders float64) {
	money := magnitude(r, 2*orders)
	p.Optimum, p.Constant = p.Optimum*money, p.Constant*money
	floats.Scale(money, p.Cost)
	floats.Scale(money, p.Weight)
	for i, row := range p.A {
		unit := magnitude(r, orders)
		floats.Scale(unit, row)
		p.Right[i] *= unit
	}
	units := make([]float64, len(p.units))
	for j := range units {
		units[j] = magnitude(r, orders)
	}
	for _, v := range [][]float64{p.Low, p.High, p.Centre, p.solution, p.units, p.Start} {
		floats.Mul(v, units[:len(v)])
	}
	for _, v := range append(append([][]float64{p.Cost, p.Stretch}, p.M...), p.A...) {
		floats.Div(v, units)
	}
}

// stiffen turns the problem into one of the same shape whose curvature is far greater, so that what a search learns
// there misleads it here.
func (p *Problem) stiffen(r *rand.Rand) {
	factor := pick(r, 3, 1e3, 1e6)
	floats.Scale(factor, p.Weight)
	floats.Scale(factor, p.Cost)
	p.Constant *= factor
	for k := range p.Aim {
		p.Aim[k] += 0.3 * r.NormFloat64()
	}
}

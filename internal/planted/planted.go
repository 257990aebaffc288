// Package planted generates convex models around chosen optima. It draws a point, the bounds and rows that bind there
// and their multipliers, and then sets the linear costs that make the point optimal (Rosen and Suzuki 1965).
package planted

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Problem is a model's data with its optimum.
type Problem struct {
	family *family
	curved bool
	data
	// Optimum is the least value, and solution a point that has it. Start is nil or where the search is to begin.
	Optimum         float64
	solution, Start []float64
	// units has each decision's.
	units []float64
	// Tolerance is the gap to ask for.
	Tolerance float64
	traits    traits
}

// data holds the models' params.
type data struct {
	Low      []float64   `json:"low"`
	High     []float64   `json:"high"`
	Cost     []float64   `json:"cost"`
	Aim      []float64   `json:"aim"`
	Weight   []float64   `json:"weight"`
	Right    []float64   `json:"right"`
	Equal    []float64   `json:"equal"`
	Centre   []float64   `json:"centre"`
	Stretch  []float64   `json:"stretch"`
	M        [][]float64 `json:"m"`
	A        [][]float64 `json:"a"`
	Constant float64     `json:"constant"`
	Radius   float64     `json:"radius"`
}

// traits are what a seed chose, beside the family.
type traits struct {
	decisions, terms, rows int
	// units, conditioning and spread are the orders of magnitude among the units, the weights, and the values and prices.
	units, conditioning, spread float64
	// degenerate is the share of binding constraints that have no price.
	degenerate float64
	// start is how far off the start is, in units; 0 for none.
	start float64
}

// sizes lie on both sides of each size at which auto changes its solver.
var sizes = []int{1, 2, 3, 5, 8, 12, 13, 16, 17, 30, 64, 65, 100, 127, 128, 200, 520}

// Model names the problem's model among the Sources.
func (p *Problem) Model() string { return modelName(p.family, p.curved) }

// Family names the kind of its objective.
func (p *Problem) Family() string { return p.family.name }

func (p *Problem) String() string { return fmt.Sprintf("%s %+v", p.Model(), p.traits) }

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func magnitude(r *rand.Rand, orders float64) float64 { return math.Pow(10, orders*(r.Float64()-0.5)) }

// Plant returns the problem of a seed, with at most so many decisions.
func Plant(seed uint64, most int) *Problem {
	r := rand.New(rand.NewPCG(seed, 1))
	p := &Problem{family: &families[r.IntN(len(families))], curved: r.IntN(4) == 0, Tolerance: 1e-4}
	limit, _ := slices.BinarySearch(sizes, most+1)
	n := pick(r, sizes[:limit]...)
	p.traits = traits{
		decisions: n, terms: max(1, int(float64(n)*pick(r, 0.5, 1, 2))), rows: pick(r, 0, 1, 2, n/3, n),
		units: pick(r, 0., 2, 8), conditioning: pick(r, 0., 2, 6), spread: pick(r, 0., 2), degenerate: pick(r, 0, 0, 0.3), start: pick(r, 0, 0, 0.1, 3, 100),
	}
	switch strings.TrimSuffix(p.family.name, "Exact") {
	case "newsvendors":
		p.traits.terms = n
	case "history":
		p.traits.terms = 4*p.traits.terms + 10
	case "exposure":
		p.Tolerance = 1e-3
	case "growth":
		p.traits.start = min(p.traits.start, 3) // exp overflows
	}
	p.plant(r)
	p.rescale(r, p.traits.units)
	return p
}

// plant builds the problem in units of 1.
func (p *Problem) plant(r *rand.Rand) {
	n := p.traits.decisions
	for _, v := range []*[]float64{&p.Low, &p.High, &p.Cost, &p.Centre, &p.Stretch, &p.solution, &p.units} {
		*v = make([]float64, n)
	}
	floats.AddConst(1, p.units)
	p.plantBounds(r)
	p.plantRows(r)
	terms := p.plantTerms(r)
	if p.Radius = 1; p.curved {
		p.plantBall(r)
	}
	// The optimum is anything from all of its terms to a small share of them, which makes a relative gap harder.
	for j, x := range p.solution {
		terms += math.Abs(p.Cost[j] * x)
	}
	orders := 3.0
	if strings.Contains(p.family.draws, "normal") {
		orders = 0.5
	}
	p.Optimum = pick(r, -1., 1) * max(terms, 1) * math.Pow(10, -orders*r.Float64())
	p.Constant = p.Optimum - p.Value(p.solution)
	if p.traits.start > 0 {
		p.placeStart(r, p.traits.start)
	}
}

func (p *Problem) price(r *rand.Rand) float64 {
	if r.Float64() < p.traits.degenerate {
		return 0
	}
	return magnitude(r, p.traits.spread)
}

func (p *Problem) plantBounds(r *rand.Rand) {
	far := pick(r, math.Inf(1), math.Inf(1), 1e9, 100)
	for j := range p.solution {
		x := &p.solution[j]
		*x, p.Low[j], p.High[j] = magnitude(r, p.traits.spread), 0, far
		switch r.IntN(8) {
		case 0, 1:
			*x, p.Cost[j] = 0, p.price(r)
		case 2:
			p.High[j], p.Cost[j] = *x, -p.price(r)
		case 3:
			p.Low[j] = -far
		case 4:
			p.High[j] = *x * (1 + 3*r.Float64())
		}
	}
}

// sparse returns a row with up to so many entries.
func sparse(r *rand.Rand, n, entries int, positive bool) []float64 {
	row := make([]float64, n)
	for _, j := range r.Perm(n)[:1+r.IntN(min(n, entries))] {
		if row[j] = 0.2 + r.Float64(); !positive && r.IntN(2) == 0 {
			row[j] = -row[j]
		}
	}
	return row
}

func (p *Problem) plantRows(r *rand.Rand) {
	n := len(p.solution)
	for i := range p.traits.rows {
		row := sparse(r, n, 6, false)
		if i < 2 && r.IntN(2) == 0 { // a budget
			row = sparse(r, n, n, true)
		}
		right, equal, multiplier := floats.Dot(row, p.solution), 0.0, p.price(r)
		switch r.IntN(4) {
		case 0:
			equal, multiplier = 1, multiplier*pick(r, -1., 1)
		case 1, 2:
			right, multiplier = right+magnitude(r, p.traits.spread), 0
		}
		p.addRow(row, right, equal)
		floats.AddScaled(p.Cost, -multiplier, row)
	}
	if p.traits.rows == 0 {
		p.addRow(make([]float64, n), 0, -1) // a set cannot be empty, so one row is switched off
	}
}

func (p *Problem) addRow(row []float64, right, equal float64) {
	p.A, p.Right, p.Equal = append(p.A, row), append(p.Right, right), append(p.Equal, equal)
}

// plantTerms returns the size of the family's function at the solution.
func (p *Problem) plantTerms(r *rand.Rand) float64 {
	n, count, entries := len(p.solution), p.traits.terms, pick(r, 3, 10, 1000)
	u, slope := make([]float64, count), make([]float64, count)
	for k := range count {
		row := sparse(r, n, entries, false)
		if floats.Scale(1/floats.Norm(row, 2), row); p.family.diagonal {
			clear(row)
			row[k] = 1 + 3*r.Float64()
		}
		if u[k] = 3 * (r.Float64() - 0.5); p.family.kinked && r.IntN(2) == 0 {
			u[k] = 0
		}
		p.M, p.Aim = append(p.M, row), append(p.Aim, floats.Dot(row, p.solution)-u[k])
		p.Weight = append(p.Weight, magnitude(r, p.traits.conditioning))
	}
	size := p.family.value(u, p.Weight, slope)
	for k, row := range p.M {
		if u[k] == 0 {
			slope[k] *= 2*r.Float64() - 1
		}
		floats.AddScaled(p.Cost, -slope[k], row)
	}
	return math.Abs(size)
}

func (p *Problem) plantBall(r *rand.Rand) {
	multiplier := pick(r, 0, 0.3, 1) * p.price(r)
	p.Radius = 0
	for j, x := range p.solution {
		offset := r.NormFloat64()
		p.Centre[j], p.Stretch[j], p.Radius = x-offset, 1, p.Radius+offset*offset
		p.Cost[j] -= 2 * multiplier * offset
	}
	if multiplier == 0 {
		p.Radius *= 2
	}
}

func (p *Problem) placeStart(r *rand.Rand, distance float64) {
	p.Start = make([]float64, len(p.solution))
	for j, x := range p.solution {
		p.Start[j] = max(p.Low[j], min(x+distance*p.units[j]*r.NormFloat64(), p.High[j]))
	}
}

// Value is the exact objective.
func (p *Problem) Value(x []float64) float64 {
	u := make([]float64, len(p.M))
	for k, row := range p.M {
		u[k] = floats.Dot(row, x) - p.Aim[k]
	}
	return p.Constant + floats.Dot(p.Cost, x) + p.family.value(u, p.Weight, make([]float64, len(u)))
}

// Violation is the worst of any bound or row, as a share of its terms.
func (p *Problem) Violation(x []float64) (worst float64) {
	ball, ballTerms := 0.0, p.Radius
	for j, value := range x {
		if value < p.Low[j] || value > p.High[j] {
			return math.Inf(1)
		}
		offset := p.Stretch[j] * (value - p.Centre[j])
		ball, ballTerms = ball+offset*offset, ballTerms+2*math.Abs(offset*p.Stretch[j]*value)
	}
	for i, row := range p.A {
		excess, terms := floats.Dot(row, x)-p.Right[i], math.Abs(p.Right[i])
		for j, a := range row {
			terms += math.Abs(a) * (math.Abs(x[j]) + p.units[j])
		}
		if p.Equal[i] == 1 {
			excess = math.Abs(excess)
		}
		if p.Equal[i] >= 0 {
			worst = max(worst, excess/terms)
		}
	}
	return max(worst, (ball-p.Radius)/ballTerms)
}

package smps

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Extensive is a problem as one linear programme, with a copy of the second stage for each scenario. It minimises
// Cost'x + Constant, and a problem that maximises has both turned. Whole columns are continuous in it.
type Extensive struct {
	// Scenarios counts the copies. Sampled says that they are a sample of the outcomes.
	Scenarios         int
	Sampled, Maximize bool

	Cost, Low, High []float64
	Constant        float64
	RowLow, RowHigh []float64
	// Columns has each column's coefficients.
	Columns [][]Coefficient
}

// Coefficient is a number of a column.
type Coefficient struct {
	Row   int
	Value float64
}

// Extensive lists all outcomes if there are at most so many, and otherwise draws a sample of that size.
func (p *Problem) Extensive(most, sample int, seed uint64) *Extensive {
	values, chances, count := p.outcomes()
	f := &Extensive{Scenarios: sample, Sampled: count > float64(most), Maximize: p.maximize}
	if !f.Sampled {
		f.Scenarios = int(count)
	}
	source := rand.NewPCG(seed, 0)
	rows, columns := make([]int, len(p.rows)), make([]int, len(p.columns))
	drawn, picks := make([]float64, len(p.elements)), make([]int, len(p.blocks))
	for scenario := range f.Scenarios {
		weight := 1 / float64(f.Scenarios)
		if f.Sampled {
			for b, own := range chances {
				picks[b] = int(distuv.NewCategorical(own, source).Rand())
			}
		} else {
			weight = pick(picks, chances, scenario)
		}
		for k, e := range p.elements {
			switch a, b := e.parameters[0], e.parameters[1]; e.law {
			case listed:
				drawn[k] = values[k][picks[e.block]]
			case normal:
				drawn[k] = distuv.Normal{Mu: a, Sigma: b, Src: source}.Rand()
			case uniform:
				drawn[k] = distuv.Uniform{Min: a, Max: b, Src: source}.Rand()
			}
		}
		f.add(p, drawn, weight, scenario == 0, rows, columns)
	}
	return f
}

// outcomes returns each listed element's values, each block's probabilities, and the number of all combinations.
func (p *Problem) outcomes() (values, chances [][]float64, count float64) {
	values, count = make([][]float64, len(p.elements)), 1
	for b := range p.blocks {
		members := where(p.elements, func(e element) bool { return e.law == listed && e.block == b })
		chances = append(chances, p.tabulate(&p.blocks[b], members, values))
		count *= float64(len(chances[b]))
	}
	if where(p.elements, func(e element) bool { return e.law != listed }) != nil {
		count = math.Inf(1)
	}
	return values, chances, count
}

// pick writes each block's outcome in a numbered combination, and returns its probability.
func pick(picks []int, chances [][]float64, combination int) (probability float64) {
	probability = 1
	for b, own := range chances {
		picks[b], combination = combination%len(own), combination/len(own)
		probability *= own[picks[b]]
	}
	return probability
}

// add appends a scenario, and with first the first stage too. It leaves their places in rows and columns.
func (f *Extensive) add(p *Problem, drawn []float64, weight float64, first bool, rows, columns []int) {
	number := func(row, column int) float64 {
		if k, random := p.elementAt[[2]int{row, column}]; random {
			return drawn[k]
		}
		return p.core(row, column)
	}
	if p.maximize {
		weight = -weight
	}
	f.Constant -= weight * number(objective, rightSide)
	for j, c := range p.columns {
		if c.later || first {
			columns[j] = len(f.Cost)
			f.Cost, f.Columns = append(f.Cost, 0), append(f.Columns, nil)
			f.Low, f.High = append(f.Low, number(lowerBound, j)), append(f.High, number(upperBound, j))
		}
		f.Cost[columns[j]] += weight * number(objective, j)
	}
	for i, r := range p.rows {
		if !r.later && !first {
			continue
		}
		side := number(i, rightSide)
		low, high := side+min(r.span, 0), side+max(r.span, 0)
		if r.span == 0 && r.sense == 'L' {
			low = math.Inf(-1)
		} else if r.span == 0 && r.sense == 'G' {
			high = math.Inf(1)
		}
		rows[i], f.RowLow, f.RowHigh = len(f.RowLow), append(f.RowLow, low), append(f.RowHigh, high)
	}
	place := func(row, column int) {
		if value := number(row, column); value != 0 && (first || p.rows[row].later) {
			f.Columns[columns[column]] = append(f.Columns[columns[column]], Coefficient{rows[row], value})
		}
	}
	for _, e := range p.entries {
		place(e.row, e.column)
	}
	for _, e := range p.elements {
		if e.row >= 0 && e.column >= 0 && p.number(e.row, e.column) == nil {
			place(e.row, e.column)
		}
	}
}

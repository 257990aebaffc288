package oracle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
)

// sides returns the two sides of a row at the latest evaluation.
func (o *Oracle) sides(row int) (left, right float64) {
	fn := o.functions[row+1]
	left = o.v[fn.left]
	return left, left - o.v[fn.slot]
}

// RowScale is the size of a row's terms at x, where it was last evaluated with the gradients j.
func (o *Oracle) RowScale(row int, x, j []float64) float64 {
	left, right := o.sides(row)
	scale, terms := max(math.Abs(left), math.Abs(right)), 0.0
	if o.Rows[row].Form == model.Statistical && math.Abs(right) > 1e-9*scale {
		return scale
	}
	if !o.chain.linked {
		terms = o.chain.termSize(o, o.functions[row+1].slot)
	}
	for e := o.Pattern.Start[row]; e < o.Pattern.Start[row+1]; e++ {
		i := o.Pattern.Column[e]
		// A size may come from a slope that is all but zero, and must not excuse a row that has a limit to go by.
		least := 1e-6 * o.Scale[i]
		if right != 0 && j[e] != 0 {
			least = min(least, 1e3*scale/math.Abs(j[e]))
		}
		terms += math.Abs(j[e]) * max(math.Abs(x[i]), least)
	}
	if terms > scale && !math.IsInf(terms, 0) {
		return terms
	}
	return scale
}

// Chance returns the stated probability, or its complement if that is smaller, where a row bounds one; else 0.
func (o *Oracle) Chance(row int) float64 {
	left, right := o.sides(row)
	p := min(right, 1-right)
	for _, l := range o.chain.pathOf(row + 1) {
		k := o.place[l.slot]
		if k < 0 || o.statistics[k].kind != model.Prob {
			continue
		}
		if o.v[l.slot] == left && p > 0 {
			return p
		}
		if math.Abs(o.v[l.slot]-right) <= 1e-12 && left > 0 && left < 1 {
			return min(left, 1-left)
		}
	}
	return 0
}

// Allowance is how far a row may be violated at a solution: rounding for a plain row, and the tolerance for one
// on statistics. A probability's scale is 1, but a small one must also be met to a tenth of itself.
func (o *Oracle) Allowance(row int, x, j []float64, tolerance float64) float64 {
	if o.Rows[row].Form != model.Statistical {
		return 1e-7 * o.RowScale(row, x, j)
	}
	if s := o.functions[row+1].quantile; s != nil {
		return s.allowance(tolerance)
	}
	if p := o.Chance(row); p > 0 {
		return allowedChance(p, tolerance)
	}
	return tolerance * o.RowScale(row, x, j)
}

// Combine sets slope to the gradient at x of the rows times their multipliers, and terms to the size of what was added up
// in it. Rows on statistics have no part in either.
func (o *Oracle) Combine(x, multipliers, slope, terms []float64) {
	o.prepare(x)
	clear(o.sampleEntries())
	o.combine()
	o.chain.sweepAll(o, multipliers, slope, func(partial float64) float64 { return partial })
	o.chain.sweepAll(o, multipliers, terms, math.Abs)
	o.addBlamed(multipliers, slope, terms)
}

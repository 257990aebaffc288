package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// presolve tightens the bounds, and then each coefficient of a yes-or-no variable that is larger than it needs to be to
// switch its row off (Savelsbergh 1994). The "big M" that users write is usually far larger.
func (l *Linear) presolve(t *Tree) {
	n := len(l.Cost)
	for i := range l.Rows.Rows() {
		l.roundSides(t, i)
	}
	copy(t.Low, l.Low)
	copy(t.High, l.High)
	if t.touchAll(); !t.run(t.Low, t.High, true) {
		return // the search will find that too
	}
	for i := range l.Rows.Rows() {
		sign, side := 1.0, &l.High[n+i]
		if linalg.Finite(l.Low[n+i]) == linalg.Finite(*side) {
			continue
		} else if math.IsInf(*side, 1) {
			sign, side = -1, &l.Low[n+i]
		}
		columns, values := l.Rows.Row(i)
		least, size, open := activity(columns, values, -sign, t.Low, t.High)
		// excess is by how much the row can be passed at most.
		excess, changed := -least-sign**side+rowRounding*size, false
		for e, j := range columns {
			a := sign * values[e]
			if open > 0 || excess <= 2*rowRounding*size || !t.isWhole[j] || t.High[j]-t.Low[j] != 1 || math.Abs(a) <= 1.001*excess {
				continue
			}
			end, tight := t.High[j], math.Copysign(excess, a)
			if a < 0 {
				end = t.Low[j]
			}
			*side, values[e], changed = *side+sign*(tight-a)*end, sign*tight, true
		}
		// The new row is the old one only within the bounds that it was worked out for.
		for _, j := range columns {
			if changed || t.isWhole[j] {
				l.Low[j], l.High[j] = t.Low[j], t.High[j]
			}
		}
	}
}

// roundSides moves the sides of a row of whole variables to the nearest values that it can take (Chvátal 1973).
func (l *Linear) roundSides(t *Tree, row int) {
	var g grain
	fixed := 0.0
	columns, values := l.Rows.Row(row)
	for e, j := range columns {
		if l.Low[j] == l.High[j] {
			fixed += values[e] * l.Low[j]
		} else if !g.add(values[e], t.isWhole[j]) {
			return
		}
	}
	if step, at := g.step(), len(l.Cost)+row; step > 0 {
		low, high := (l.Low[at]-fixed)/step, (l.High[at]-fixed)/step
		low = fixed + step*math.Ceil(low-rowRounding*(1+math.Abs(low)+math.Abs(fixed)/step))
		high = fixed + step*math.Floor(high+rowRounding*(1+math.Abs(high)+math.Abs(fixed)/step))
		if l.Low[at], l.High[at] = min(low, high), high; low > high {
			l.impossible = true
		}
	}
}

// costGrain returns the step by which the values of plans differ, or 0 if there is none.
func (l *Linear) costGrain(t *Tree) float64 {
	var g grain
	for j, cost := range l.Cost {
		if l.Low[j] < l.High[j] && !g.add(cost, t.isWhole[j]) {
			return 0
		}
	}
	return g.step()
}

// grain is the greatest common divisor of coefficients that have few decimals, in units of the last.
type grain int64

const decimals = 1e4

// add takes in a variable's coefficient, and reports whether the sum still has a grain.
func (g *grain) add(coefficient float64, whole bool) bool {
	scaled := math.Abs(coefficient) * decimals
	if scaled > 0 && (!whole || scaled > 1e14 || math.Abs(scaled-math.Round(scaled)) > 1e-14*scaled) {
		return false
	}
	for rest := grain(math.Round(scaled)); rest != 0; {
		*g, rest = rest, *g%rest
	}
	return true
}

func (g *grain) step() float64 { return float64(*g) / decimals }

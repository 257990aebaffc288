package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// presolve tightens the bounds, and then each coefficient of a yes-or-no variable that is larger than it needs to be to
// switch its row off (Savelsbergh 1994). The "big M" that users write is usually far larger.
func (l *Linear) presolve(t *Tree) {
	n := len(l.Cost)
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

// grain returns the greatest step that all costs are multiples of, if only whole variables have any and they have few
// decimals. Otherwise it returns 0.
func (l *Linear) grain(t *Tree) float64 {
	const decimals = 1e4
	var common int64
	for j, cost := range l.Cost {
		scaled := math.Abs(cost) * decimals
		if cost == 0 || l.Low[j] == l.High[j] {
			continue
		}
		if !t.isWhole[j] || scaled > 1e14 || math.Abs(scaled-math.Round(scaled)) > 1e-14*scaled {
			return 0
		}
		for rest := int64(math.Round(scaled)); rest != 0; {
			common, rest = rest, common%rest
		}
	}
	return float64(common) / decimals
}

package branch

import "math"

// Try fixes the whole variables at their nearest values to a point, and offers the best plan that has those.
func (t *Tree) Try(x []float64) {
	copy(t.point, x)
	t.fix(false)
}

// dueToRound reports whether to round the node's point: ever more seldom, and whenever it is all but whole.
func (t *Tree) dueToRound() bool {
	nodes := t.Nodes + 1
	for nodes%roundingPeriod == 0 {
		nodes /= roundingPeriod
	}
	if nodes == 1 {
		return true
	}
	for _, j := range t.whole {
		if math.Abs(t.point[j]-math.Round(t.point[j])) > nearlyWhole {
			return false
		}
	}
	return !t.IsWhole(t.point)
}

// round tries the nearest whole point, and then the one that moves each variable the way that fewer rows forbid.
func (t *Tree) round() {
	before := t.Upper
	if t.fix(false); t.Upper == before && !t.IsWhole(t.point) {
		t.fix(true)
	}
}

// fix rounds one variable after another, the nearest to whole first, and lets the rows narrow the rest.
func (t *Tree) fix(byLocks bool) {
	copy(t.savedLow, t.Low)
	copy(t.savedHigh, t.High)
	depth, feasible := t.Depth, true
	// Propagating after each of very many variables would pass over a long row as often.
	period := 1 + len(t.whole)/64
	for _, within := range [...]float64{nearlyWhole, 0.15, 0.3, 0.5} {
		for k := 0; feasible && k < len(t.whole); k++ {
			j := t.whole[k]
			x := max(t.Low[j], min(t.point[j], t.High[j]))
			value := math.Round(x)
			if t.Low[j] == t.High[j] || math.Abs(x-value) > within {
				continue
			}
			if locks := t.locks[j]; byLocks && within > nearlyWhole && locks[0] < locks[1] {
				value = math.Floor(x)
			} else if byLocks && within > nearlyWhole && locks[0] > locks[1] {
				value = math.Ceil(x)
			}
			t.Low[j], t.High[j] = value, value
			if t.touch(j); within > nearlyWhole && k%period == 0 {
				feasible = t.run(t.Low, t.High, false)
			}
		}
		feasible = feasible && t.run(t.Low, t.High, false)
	}
	if t.Depth = -1; feasible {
		t.relaxation.Solve(t)
	}
	t.Depth = depth
	copy(t.Low, t.savedLow)
	copy(t.High, t.savedHigh)
}

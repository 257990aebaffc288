package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
)

const (
	gomoryRounds, cutsPerRound = 12, 30
	// leastFraction and mostRange keep to the cuts that rounding cannot make false: those of a variable that is clearly
	// fractional, with coefficients within this ratio.
	leastFraction, mostRange = 0.02, 1e6
	// leastProgress is the share of what the cuts have gained so far that a round must add.
	leastProgress = 0.03
)

// gomory makes Gomory's (1960) mixed-integer cuts from rows of the simplex tableau, at the root.
type gomory struct {
	dense       []float64
	made        linalg.Matrix
	sides       []float64
	first, last float64
}

func (g *gomory) allocate(n int) {
	linalg.Resize(n, &g.dense)
	linalg.Resize(cutsPerRound+1, &g.made.Start)
	linalg.Resize(cutsPerRound, &g.sides)
	linalg.Resize(cutsPerRound*densest(n), &g.made.Column)
	linalg.Resize(cutsPerRound*densest(n), &g.made.Value)
}

// densest is the most entries in a cut that is worth what it slows every node by.
func densest(n int) int { return min(n, 100+n/10, 1000) }

// cutRoot adds a round of cuts, unless the last gained little. It reports whether it did.
func (l *Linear) cutRoot(t *Tree, round int, lower float64) bool {
	if round == 0 {
		l.first = lower
	}
	gain := lower - l.last
	if l.last = lower; round == gomoryRounds || round > 1 && gain <= leastProgress*(lower-l.first) || lower >= t.Cutoff() {
		l.Prune(1)
		return false
	}
	var chosen [cutsPerRound]candidate
	count := 0
	for _, j := range l.whole {
		if distance := math.Abs(l.x[j] - math.Round(l.x[j])); distance > leastFraction && l.lp.State(int(j)) == simplex.Basic {
			count = keepBest(chosen[:], count, candidate{j, distance})
		}
	}
	l.made.Reset()
	l.sides = l.sides[:0]
	for _, c := range chosen[:count] {
		l.derive(t, c.variable)
	}
	l.Prune(2)
	for k, side := range l.sides {
		clear(l.dense)
		l.made.AddRow(k, 1, l.dense)
		l.AddCut(l.dense, side)
	}
	return len(l.sides) > 0
}

// derive makes the cut of a basic variable. With s the distances of the others from their bounds, its row is
// x + sum a s = b, and the cut is sum w s >= 1.
func (l *Linear) derive(t *Tree, basic int32) {
	n, f0, side := len(l.x), l.x[basic]-math.Floor(l.x[basic]), -1.0
	clear(l.dense)
	for _, entry := range l.lp.Tableau(int(basic)) {
		j := int(entry.Variable)
		bound, high := l.lp.Bounds(j)
		sign := 1.0
		switch state := l.lp.State(j); {
		case bound == high:
			continue
		case state == simplex.Free:
			return
		case state == simplex.AtHigh:
			bound, sign = high, -1
		}
		a := -sign * entry.Value
		if j < n && t.isWhole[j] {
			if a -= math.Floor(a); a > f0 {
				a--
			}
		}
		w := max(a/f0, -a/(1-f0)) * sign
		switch side -= w * bound; {
		case j < n:
			l.dense[j] -= w
		case j < len(l.Low):
			l.Rows.AddRow(j-n, -w, l.dense)
		default:
			l.cuts.AddRow(j-len(l.Low), -w, l.dense)
		}
	}
	l.keep(t, side)
}

// keep stores the cut in dense if it is sparse and well scaled, once its smallest terms are replaced by their bounds.
func (l *Linear) keep(t *Tree, side float64) {
	extent := func(j int) float64 {
		if t.isWhole[j] {
			return 1
		} else if width := t.High[j] - t.Low[j]; linalg.Finite(width) {
			return width
		}
		return max(math.Abs(l.x[j]), 1)
	}
	largest, entries := 0.0, 0
	for j, value := range l.dense {
		largest = max(largest, math.Abs(value)*extent(j))
	}
	for j, value := range l.dense {
		if value != 0 && (math.Abs(value)*extent(j) < largest/mostRange || t.Low[j] == t.High[j]) {
			end := t.Low[j]
			if value < 0 {
				end = t.High[j]
			}
			side, l.dense[j] = side-value*end, 0
		} else if value != 0 {
			entries++
		}
	}
	side += 1e-9 * (math.Abs(side) + linalg.AbsDot(l.dense, l.x) + largest)
	if entries == 0 || entries > densest(len(l.x)) || !(linalg.Dot(l.dense, l.x)-side > 1e-4*largest) {
		return
	}
	for j, value := range l.dense {
		if value != 0 {
			l.made.Add(int32(j), value)
		}
	}
	l.made.EndRow()
	l.sides = append(l.sides, side)
}

package iterate

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// horizon is the number of sizes beyond which a decision has run away, if it does so twice.
const horizon = 1e11

// scales are the model's own units, beside the decisions' sizes. Every constant of the solvers is a pure number on top of them.
type scales struct {
	// Diagonal is the metric in which a step moves each decision by about its size.
	Diagonal []float64
	// own is the size of the objective and of its changes at the start. witnessed bounds it by what rests on no guessed size.
	own, witnessed float64
	// outgrown marks the decisions that have passed the horizon once.
	outgrown []bool
}

// sizeFromRows guesses each decision's size before any scenario is drawn: from its bounds, its start, or its even
// share of a row. Sizes that rest on none of these are marked by a zero in Diagonal.
func (it *Iterate) sizeFromRows() {
	for i, x := range it.X {
		if it.Diagonal[i] = it.High[i] - it.Low[i]; !linalg.Finite(it.Diagonal[i]) {
			it.Diagonal[i] = math.Abs(x)
		}
		it.Step[i] = 0
	}
	at := it.Spare
	it.Constrain(it.X, at)
	// The second round carries sizes through rows with no constant, such as balances.
	for range 2 {
		for row, r := range it.Rows {
			if r.Form != model.Statistical {
				it.shareRow(row, at.C[row], at.J)
			}
		}
		for i, share := range it.Step {
			// A start that the rows cannot tell from zero is what rounding left of that.
			if it.Diagonal[i] == 0 || it.Diagonal[i] < 1e-13*share && !linalg.Finite(it.High[i]-it.Low[i]) {
				it.Diagonal[i] = share
			}
		}
	}
	for i, size := range it.Diagonal {
		if it.Size[i] = size; size == 0 {
			it.Size[i] = 1
		}
	}
}

// shareRow sets Step, for each decision of a row, to the largest share of the row that it has met.
func (it *Iterate) shareRow(row int, c float64, j []float64) {
	from, to := it.Pattern.Start[row], it.Pattern.Start[row+1]
	total := math.Abs(c)
	for e := from; e < to; e++ {
		total += math.Abs(j[e]) * it.Diagonal[it.Pattern.Column[e]]
	}
	for e := from; e < to; e++ {
		i := it.Pattern.Column[e]
		if share := total / float64(to-from) / math.Abs(j[e]); linalg.Finite(share) {
			it.Step[i] = max(it.Step[i], share)
		}
	}
}

// sizeWithinRows shrinks each size to what would swamp the other terms of some row, and reports whether any was far
// larger. Guesses that span many orders leave a projection nothing but rounding.
func (it *Iterate) sizeWithinRows(at *search.Point) (shrunk bool) {
	for row, c := range at.C {
		terms := math.Abs(c)
		columns, values := it.row(row, at.J)
		for e, i := range columns {
			terms += math.Abs(values[e] * it.X[i])
		}
		for e, i := range columns {
			if size := terms / math.Abs(values[e]); size > 0 && 100*size < it.Size[i] {
				it.Size[i], shrunk = size, true
			}
		}
	}
	it.Projector.Reset()
	return shrunk
}

// sizeFromSlopes completes the sizes at the evaluated centre, and sets the metric with which a step moves about as far.
// least is 0, or what nearbyChange has just found.
func (it *Iterate) sizeFromSlopes(least float64) {
	const negligible = 1e-6
	clear(it.Step)
	for row, r := range it.Rows {
		if r.Form != model.Linear {
			it.shareRow(row, it.Here.C[row], it.Here.J)
		}
	}
	n, change, known := float64(len(it.X)), 0.0, 0.0
	for i, g := range it.Here.G {
		if it.Diagonal[i] == 0 {
			it.Diagonal[i] = it.Step[i]
		}
		if it.Diagonal[i] > 0 {
			change, known = change+math.Abs(g)*it.Diagonal[i], known+1
		}
	}
	each := max(math.Abs(it.Here.F)/n, change/max(known, 1))
	for i, g := range it.Here.G {
		if it.Diagonal[i] > 0 {
			it.Size[i] = it.Diagonal[i]
			// A start that is next to zero may be what rounding left of it.
			if size := negligible * each / max(math.Abs(g), math.Abs(it.Y[i])); least > 0 && size > it.Size[i] && linalg.Finite(size) {
				it.Size[i] = min(size, it.High[i]-it.Low[i])
			}
		} else if size := each / math.Abs(g); size > 0 && linalg.Finite(size) && it.Low[i] < it.High[i] {
			it.Size[i] = size
		}
	}
	it.deriveScales(least)
}

// deriveScales sets the model's own scale, which is at least as given, and the first metric from the sizes.
func (it *Iterate) deriveScales(least float64) {
	n, change := float64(len(it.X)), linalg.AbsDot(it.Here.G, it.Size)
	if it.own = max(math.Abs(it.Here.F)+change, least); it.own == 0 {
		it.own = 1
	}
	if it.witnessed = 1e6 * max(math.Abs(it.Here.F)+linalg.AbsDot(it.Here.G, it.X), least); it.witnessed == 0 {
		it.witnessed = it.own
	}
	// A slope that happens to be zero says nothing of the curvature.
	least = max(change, 1e-3*it.own) / n / 4
	for i, g := range it.Here.G {
		it.Diagonal[i] = max(math.Abs(g)*it.Size[i], least) / (it.Size[i] * it.Size[i])
		if linalg.Finite(it.High[i] - it.Low[i]) {
			it.Diagonal[i] *= 3
		}
	}
}

// Confine shrinks the sizes to those over which the slopes give a gain of about the one found along the trial step. A
// bound or a limit that only stands in for infinity makes them far too large, and where slopes are bounded, as at a
// hinge, the gradients alone never show by how much. It reports whether any size was.
func (it *Iterate) Confine(gain float64) (shrunk bool) {
	const margin = 10
	each := margin * max(math.Abs(it.Here.F)/float64(len(it.X)), gain)
	for i, g := range it.Here.G {
		if size := max(each/max(math.Abs(g), math.Abs(it.Trial.G[i])), math.Abs(it.X[i])); size > 0 && size < it.Size[i]/4 {
			it.Size[i], shrunk = size, true
		}
	}
	if shrunk {
		it.deriveScales(0)
		it.Metric.Forget()
	}
	return shrunk
}

// Rein shrinks the sizes of the decisions that made the trial step far too long, and reports whether there were any.
// A size taken from a slope that happens to be near zero is huge; scaling the whole metric for its sake would leave
// every other direction much too stiff.
func (it *Iterate) Rein() bool {
	// An exponential's curvature at the end of a long step says nothing of that at its start.
	const most = 1e3
	worst, reined := 0.0, false
	for i, s := range it.S {
		worst = max(worst, s*it.Y[i])
	}
	for i, s := range it.S {
		if factor := min(it.Y[i]/s/it.Diagonal[i], most); s*it.Y[i] > worst/100 && factor > 4 {
			it.Diagonal[i] *= factor
			it.Size[i] /= math.Sqrt(factor)
			reined = true
		}
	}
	if reined {
		it.Metric.Forget()
	}
	return reined
}

// Resize takes the scales again after a leap of the centre, if that showed some size to be far too small, or always.
func (it *Iterate) Resize(outgrown bool) {
	for i, x := range it.X {
		outgrown = outgrown || math.Abs(x) > 16*it.Size[i] && !linalg.Finite(it.High[i]-it.Low[i])
	}
	if outgrown {
		it.sizeFromRows()
		it.sizeFromSlopes(0)
		it.Metric.Forget()
	}
}

// diverges reports whether a decision has run away downhill, and sets Diverging. The first time that one passes the
// horizon may show only that its size was wrong.
func (it *Iterate) diverges() bool {
	for i, x := range it.X {
		switch {
		case math.Abs(x) <= horizon*it.Size[i] || !math.IsInf(it.High[i]-it.Low[i], 0):
		case !it.outgrown[i]:
			it.Size[i], it.outgrown[i] = math.Abs(x), true
		case linalg.Dot(it.Here.G, it.X) < -1e-6*linalg.AbsDot(it.Here.G, it.X):
			it.Diverging = i
			return true
		}
	}
	return false
}

// nearbyChange is how much the objective changes over each decision's value, or a share of its size if that is more,
// going by a short move. Where gradients are cheap it leaves their change over that distance in Y.
func (it *Iterate) nearbyChange(share float64) float64 {
	const short = 1e-3
	for i, x := range it.X {
		it.Step[i] = short * Jitter(0, i) * max(share*it.Size[i], math.Abs(x))
	}
	it.Place(1)
	derive := it.Estimator < model.Differences
	it.Evaluate(it.Candidate, derive, it.Trial)
	clear(it.Y)
	if it.Current = false; !linalg.Finite(it.Trial.F) {
		return 0
	}
	for i := 0; derive && i < len(it.Y); i++ {
		it.Y[i] = (it.Trial.G[i] - it.Here.G[i]) / short
	}
	return math.Abs(it.Trial.F-it.Here.F) / short
}

// Bookmark is a centre with its scales, to return to.
type Bookmark struct {
	X, size, diagonal, multipliers, penalty []float64
	own, zero                               float64
}

// NewBookmark allocates a bookmark.
func (it *Iterate) NewBookmark() *Bookmark {
	n, rows := len(it.Low), len(it.Rows)
	floats := func(size int) []float64 { return make([]float64, size) }
	return &Bookmark{X: floats(n), size: floats(n), diagonal: floats(n), multipliers: floats(rows), penalty: floats(rows)}
}

// Mark copies the centre to a bookmark.
func (it *Iterate) Mark(b *Bookmark) {
	b.X, b.size, b.diagonal = append(b.X[:0], it.X...), append(b.size[:0], it.Size...), append(b.diagonal[:0], it.Diagonal...)
	b.multipliers, b.penalty = append(b.multipliers[:0], it.Multipliers...), append(b.penalty[:0], it.Penalty...)
	b.own, b.zero = it.own, it.Zero
}

// Return goes back to a bookmark, with the first metric, and evaluates it.
func (it *Iterate) Return(b *Bookmark) saa.Ending {
	copy(it.X, b.X)
	copy(it.Size, b.size)
	copy(it.Diagonal, b.diagonal)
	copy(it.Multipliers, b.multipliers)
	copy(it.Penalty, b.penalty)
	it.own, it.Zero = b.own, b.zero
	it.Metric.Forget()
	return it.Resample()
}

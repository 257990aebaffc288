package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/sample"
)

// maxStarts is how many points are tried before a model counts as undefined.
const maxStarts = 24

// scales are the model's own units. Every constant of the method is a pure number on top of them.
type scales struct {
	// size is how far each decision may be expected to move, and diagonal the metric that lets it.
	size, diagonal []float64
	// own is the size of the objective and of its changes at the start.
	own float64
	// A decision further out than horizon sizes has run away; fugitive is the one that did.
	horizon  float64
	fugitive int
	// guessed says that the metric has learned nothing yet.
	guessed bool
}

// start finds a centre within the linear rows where the model is defined, and takes the scales from it.
func (a *searcher) start() ending {
	clear(a.wary)
	clear(a.penalty)
	clear(a.multipliers)
	clear(a.rowError)
	a.projector.Reset()
	a.own, a.horizon = 1, 1e20
	a.sizeFromRows()
	copy(a.kept, a.x)

	// The middle of the box is safer than a corner, except where a bound is only a stand-in for infinity.
	moved := false
	for i := range a.x {
		if span := a.High[i] - a.Low[i]; !a.Started[i] && finite(span) && span > 0 {
			if a.x[i], moved = a.Low[i]+span/2, true; !a.convex {
				a.x[i] += span / 16 * a.jitter(-1, i) // a symmetric start can be a saddle
			}
		} else if !a.Started[i] && !a.Convex && span > 0 && a.x[i] == a.Low[i] {
			a.x[i] += a.size[i] // products and roots are flat or steep in a corner
		}
	}
	end := a.settleAt()
	if end == settled && moved && a.convex && !a.nonlinear && a.here.F > 0 && a.affordable() {
		best := a.here.F
		for i := range a.x {
			a.x[i], a.kept[i] = a.kept[i], a.x[i]
		}
		a.here, a.trial = a.trial, a.here
		if a.polish(model.Linear) != settled || !a.evaluate(a.x, a.here) || a.here.F >= best/4 {
			copy(a.x, a.kept)
			a.here, a.trial = a.trial, a.here
		}
	}
	copy(a.kept, a.x)
	for try := 0; end == undefined && try < maxStarts && a.Going(); try++ {
		copy(a.x, a.kept)
		a.scatter(try)
		end = a.settleAt()
	}
	if end == undefined {
		copy(a.x, a.kept)
	}
	if end != settled {
		return end
	}
	a.sizeFromSlopes()
	a.forget()
	a.setBands()
	if a.cuts.clear(); a.collectsCuts() {
		a.cutHere()
	}
	return settled
}

// settleAt moves the centre onto the linear rows and evaluates it.
func (a *searcher) settleAt() ending {
	if end := a.polish(model.Linear); end != settled {
		return end
	}
	a.cuts.clear()
	return a.recentre()
}

// jitter is a number in (-1, 1) that depends only on its arguments.
func (*searcher) jitter(round, i int) float64 {
	return float64(int64(sample.Key(uint64(round), uint64(i)))) / (1 << 63)
}

// scatter moves the centre off its bounds, to other places and scales in each round.
func (a *searcher) scatter(round int) {
	// The reach goes 1/64, 1, 1/4096, 64, ... sizes.
	reach := math.Pow(8, float64((round+1)/2*(round%2*2-1)-1))
	for i, x := range a.x {
		move := a.size[i] * reach * (1 + a.jitter(round, i)/2)
		if round >= 4 && a.jitter(round, -1-i) < 0 && x > a.Low[i] || x == a.High[i] {
			move = -move
		}
		if a.x[i] = x + move; a.x[i] <= a.Low[i] || a.x[i] >= a.High[i] {
			edge := max(a.Low[i], min(a.x[i], a.High[i]))
			a.x[i] = x + (edge-x)*(1+a.jitter(round, i))/2
		}
	}
}

// sizeFromRows guesses each decision's size before any scenario is drawn: from its bounds, its start, or its even
// share of a row. Sizes that rest on none of these are marked by a zero in diagonal.
func (a *searcher) sizeFromRows() {
	for i, x := range a.x {
		if a.diagonal[i] = a.High[i] - a.Low[i]; !finite(a.diagonal[i]) {
			a.diagonal[i] = math.Abs(x)
		}
		a.step[i] = 0
	}
	at := a.spare
	a.oracle.Constrain(a.x, at)
	// The second round carries sizes through rows with no constant, such as balances.
	for range 2 {
		for row, r := range a.Rows {
			if r.Form != model.Statistical {
				a.shareRow(row, at.C[row], at.J)
			}
		}
		for i, share := range a.step {
			if a.diagonal[i] == 0 {
				a.diagonal[i] = share
			}
		}
	}
	for i, size := range a.diagonal {
		if a.size[i] = size; size == 0 {
			a.size[i] = 1
		}
	}
}

// shareRow sets step, for each decision of a row, to the largest share of the row that it has met.
func (a *searcher) shareRow(row int, c float64, j []float64) {
	from, to := a.Pattern.Start[row], a.Pattern.Start[row+1]
	total := math.Abs(c)
	for e := from; e < to; e++ {
		total += math.Abs(j[e]) * a.diagonal[a.Pattern.Column[e]]
	}
	for e := from; e < to; e++ {
		i := a.Pattern.Column[e]
		if share := total / float64(to-from) / math.Abs(j[e]); finite(share) {
			a.step[i] = max(a.step[i], share)
		}
	}
}

// sizeFromSlopes completes the sizes at the evaluated centre, and sets the metric with which a step moves about as far.
func (a *searcher) sizeFromSlopes() {
	clear(a.step)
	for row, r := range a.Rows {
		if r.Form != model.Linear {
			a.shareRow(row, a.here.C[row], a.here.J)
		}
	}
	n, change, known := float64(len(a.x)), 0.0, 0.0
	for i, g := range a.here.G {
		if a.diagonal[i] == 0 {
			a.diagonal[i] = a.step[i]
		}
		if a.diagonal[i] > 0 {
			change, known = change+math.Abs(g)*a.diagonal[i], known+1
		}
	}
	each := max(math.Abs(a.here.F)/n, change/max(known, 1))
	change = 0
	for i, g := range a.here.G {
		if a.diagonal[i] > 0 {
			a.size[i] = a.diagonal[i]
		} else if size := each / math.Abs(g); size > 0 && finite(size) && a.Low[i] < a.High[i] {
			a.size[i] = size
		}
		change += math.Abs(g) * a.size[i]
	}
	if a.own = math.Abs(a.here.F) + change; a.own == 0 {
		a.own = 1
	}
	// A slope that happens to be zero says nothing of the curvature.
	least := max(change, 1e-3*a.own) / n / 4
	for i, g := range a.here.G {
		a.diagonal[i] = max(math.Abs(g)*a.size[i], least) / (a.size[i] * a.size[i])
		if finite(a.High[i] - a.Low[i]) {
			a.diagonal[i] *= 3
		}
	}
}

// rein shrinks the sizes of the decisions that made the trial step far too long, and reports whether there were any.
// A size taken from a slope that happens to be near zero is huge; scaling the whole metric for its sake would leave
// every other direction much too stiff.
func (a *searcher) rein() bool {
	worst, reined := 0.0, false
	for i, s := range a.s {
		worst = max(worst, s*a.y[i])
	}
	for i, s := range a.s {
		if factor := a.y[i] / s / a.diagonal[i]; s*a.y[i] > worst/100 && factor > 4 && finite(factor) {
			a.diagonal[i] *= factor
			a.size[i] /= math.Sqrt(factor)
			reined = true
		}
	}
	if reined {
		a.forget()
	}
	return reined
}

// resize takes the scales again after a leap of the centre, if that showed some size to be far too small, or always.
func (a *searcher) resize(outgrown bool) {
	for i, x := range a.x {
		outgrown = outgrown || math.Abs(x) > 16*a.size[i] && !finite(a.High[i]-a.Low[i])
	}
	if outgrown {
		a.sizeFromRows()
		a.sizeFromSlopes()
		a.forget()
	}
}

// forget returns to the first metric, where the learned one has become useless.
func (a *searcher) forget() {
	a.metric.reset(a.diagonal)
	a.projector.Reset()
	if a.sifter != nil {
		a.sifter.reset()
	}
	a.verified, a.guessed = false, true
}

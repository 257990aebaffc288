package method

import (
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/project"
)

// recursion is what sets one method apart.
type recursion interface {
	// reset prepares for a search from the walk's present point, whose gradient is drawn.
	reset(warm bool)
	// advance makes one iteration. It returns false if the search has to end, and leaves the cause in the walk.
	advance() bool
}

// walk is what all methods share: the iterate, its scale, the safeguards on a move, and the averages.
type walk struct {
	*search.Problem
	Options
	recursion recursion
	region    region
	pilot     *pilot
	// settle, if set, moves the answer onto the rows that region does not hold.
	settle func(x []float64) bool

	// x is the iterate and point its sample; last is the iterate before, and target the next one to try.
	x, last, target []float64
	point           *search.Point
	// anchor is a point at which the model is known to be defined.
	anchor []float64
	// A gradient step is −rho·weight·g. first is rho at the start.
	weight     []float64
	rho, first float64
	// prices are the latest estimates of the rows' multipliers.
	prices []float64
	// horizon is the size of each decision at which it counts as having run away.
	horizon []float64

	answer      averager
	meanPrices  *tailMean
	outcome     search.Outcome
	batch       search.Batch
	steps       int
	stride      float64 // running mean of the moves' lengths
	ceiling     float64 // squared gradient norm that betrays a divergence
	learned     bool    // an earlier search has found the scale
	scaledStart bool    // the pilot gives the weights, and not only rho
}

// newWalk binds the shared state. The caller sets its recursion.
func newWalk(p *search.Problem, o Options, projection Projection) (*walk, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if projection == nil {
		projection = Box
	}
	region, err := projection(p)
	if err != nil {
		return nil, err
	}
	n := len(p.Low)
	answer, err := newAverager(o.Average, n)
	if err != nil {
		return nil, err
	}
	w := &walk{
		Problem: p, Options: o, region: region, point: p.NewPoint(),
		x: vector(n), last: vector(n), target: vector(n), anchor: vector(n), weight: vector(n), horizon: vector(n),
		prices: vector(len(p.Rows)), answer: answer, meanPrices: newTailMean(len(p.Rows)),
		scaledStart: o.Rho == 0 && o.Form == Robust,
	}
	w.pilot = newPilot(w)
	return w, nil
}

// newProjectedWalk is newWalk for a method that meets all rows by projection.
func newProjectedWalk(name string, p *search.Problem, o Options, projection Projection) (*walk, error) {
	w, err := newWalk(p, o, projection)
	if err != nil {
		return nil, err
	}
	if len(w.region.rows()) < len(p.Rows) {
		return nil, fmt.Errorf("%s cannot meet these constraints; auto can, and so can primal_dual", name)
	}
	return w, nil
}

// Search implements search.Searcher.
func (w *walk) Search(x, multipliers []float64, warm bool) search.Outcome {
	warm = warm && w.learned
	w.outcome, w.steps, w.learned = search.Outcome{}, 0, false
	w.answer.reset()
	w.meanPrices.reset()
	copy(w.x, x)
	if w.begin(warm) {
		w.recursion.reset(warm)
		for w.Going() && w.recursion.advance() && w.record() {
		}
	}
	return w.finish(x, multipliers)
}

// record ends an iteration, and reports whether another may follow.
func (w *walk) record() bool {
	if w.ranAway() {
		return false
	}
	w.answer.add(w.x, w.rho)
	w.meanPrices.add(w.prices, 1)
	w.steps++
	if w.steps%64 == 0 {
		w.batch.Width = math.Pow(float64(w.steps)/8, -1.0/6)
	}
	going := w.Next(w.x, w.point.F, w.rho)
	if going && w.MinStep > 0 && w.crawling() {
		w.outcome.Note = "the steps became shorter than min_step"
		return false
	}
	return going
}

// crawling is Uryasev's stopping test. Its mean starts at the first move's length, and counts after a few moves.
func (w *walk) crawling() bool {
	const memory = 4
	square := 0.0
	for i, x := range w.x {
		square += (x - w.last[i]) * (x - w.last[i])
	}
	if w.steps == 1 {
		w.stride = math.Sqrt(square)
	}
	w.stride += (math.Sqrt(square) - w.stride) / memory
	return w.steps >= memory && w.stride <= w.MinStep
}

func (w *walk) ranAway() bool {
	for i, x := range w.x {
		if math.Abs(x) > w.horizon[i] {
			w.outcome = search.Outcome{Ending: search.Unbounded, Decision: i}
			return true
		}
	}
	return false
}

// finish writes the answer: the average, made feasible, or else the point at which the search failed.
func (w *walk) finish(x, multipliers []float64) search.Outcome {
	fill(multipliers, math.NaN())
	if w.outcome.Ending == search.Stopped {
		if w.steps > 0 {
			w.answer.mean(w.target)
			w.meanPrices.mean(multipliers)
			// A mean of feasible points is feasible but for rounding.
			w.project(w.region, w.target, w.x)
		}
		if w.settle != nil {
			w.settle(w.x)
		}
	}
	if w.outcome.Ending == search.Infeasible {
		copy(multipliers, w.prices)
	}
	if w.outcome.Ending != search.Stopped {
		w.learned = false
	}
	for i := range x {
		x[i] = min(max(w.x[i], w.Low[i]), w.High[i])
	}
	return w.outcome
}

// fresh returns a batch of scenarios that no earlier one has used.
func (w *walk) fresh() search.Batch {
	w.batch.Number++
	return w.batch
}

// sample evaluates a batch with gradients, and reports whether all that the methods use is finite.
func (w *walk) sample(x []float64, batch search.Batch, out *search.Point) bool {
	w.Sample(x, batch, true, out)
	if len(w.region.rows()) == len(w.Rows) {
		return finite(out.F) && allFinite(out.G)
	}
	return finite(out.F) && allFinite(out.G) && allFinite(out.C) && allFinite(out.J)
}

// project writes the point of r nearest to y into x, and r's multipliers into prices. If r is empty it ends the search.
func (w *walk) project(r region, y, x []float64) bool {
	switch r.project(x, y, w.weight, w.prices) {
	case project.Empty:
		w.outcome = search.Outcome{Ending: search.Infeasible}
	case project.Stalled:
		w.outcome = search.Outcome{Note: "rounding stopped the projection"}
		copy(x, w.x)
	default:
		return true
	}
	return false
}

// aim writes P(from − size·weight·g) into to, and the multipliers of that step into prices.
func (w *walk) aim(r region, from []float64, size float64, g, to []float64) bool {
	y := w.pilot.scratch
	for i, x := range from {
		y[i] = x - size*w.weight[i]*g[i]
	}
	if !w.project(r, y, to) {
		return false
	}
	for _, row := range r.rows() {
		w.prices[row] /= size
	}
	return true
}

// move steps to target and samples there. Where the model is not finite it shortens the step; if that fails on these
// scenarios even beside the last iterate, it retreats towards the anchor. It returns the factor by which the step
// size should shrink, or false if it found no point.
func (w *walk) move() (shrink float64, ok bool) {
	const tries = 10
	w.last, w.x, w.target = w.x, w.target, w.last
	batch := w.fresh()
	for try := 0; !w.sample(w.x, batch, w.point); try++ {
		switch {
		case try < tries:
			blend(w.x, w.last, w.x, 0.5)
		case try <= 2*tries:
			blend(w.x, w.last, w.anchor, math.Ldexp(1, try-2*tries))
		default:
			w.outcome = search.Outcome{Ending: search.Undefined}
			return 0, false
		}
		w.clamp(w.x)
		// One halving is no sign of a long step: an optimum on the edge of the domain causes one every time.
		shrink = math.Ldexp(1, -min(try, 4))
	}
	if shrink == 0 {
		shrink = 1
	}
	return shrink, true
}

// diverging reports, in the robust form, a move that overshot into gradients far larger than any before.
func (w *walk) diverging(g []float64, gain float64) bool {
	if w.Form == Paper || gain >= 0 {
		return false
	}
	if w.squaredNorm(g) <= w.ceiling {
		return false
	}
	w.ceiling *= 4
	return true
}

// setRho keeps the step size where dividing by it and stepping with it cannot overflow.
func (w *walk) setRho(rho float64) {
	w.rho = min(max(rho, 1e-200*w.first), 1e15*w.first)
}

// gain is −⟨g, x − last⟩.
func (w *walk) gain(g []float64) float64 {
	sum := 0.0
	for i, x := range w.x {
		sum += g[i] * (w.last[i] - x)
	}
	return sum
}

// squaredNorm measures a gradient in the walk's units.
func (w *walk) squaredNorm(g []float64) float64 {
	sum := 0.0
	for i, h := range w.weight {
		sum += h * g[i] * g[i]
	}
	return sum
}

func (w *walk) clamp(x []float64) {
	for i := range x {
		x[i] = min(max(x[i], w.Low[i]), w.High[i])
	}
}

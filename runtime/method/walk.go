package method

import (
	"fmt"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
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
	restraint restraint
	// settle, if set, moves the answer onto the rows that region does not hold.
	settle func(x []float64) bool

	// x is the iterate and point its sample; last is the iterate before, and target the next one to try.
	x, last, target []float64
	point           *search.Point
	// anchor is a point at which the model is known to be defined, and anchorValue its sampled objective.
	anchor      []float64
	anchorValue float64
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

// ranAway ends a search that has passed the horizon. That shows an unbounded model only if the objective fell.
func (w *walk) ranAway() bool {
	for i, x := range w.x {
		if math.Abs(x) <= w.horizon[i] {
			continue
		}
		w.outcome = search.Outcome{Ending: search.Unbounded, Decision: i}
		if w.point.F > w.anchorValue {
			w.outcome, w.steps = search.Outcome{Note: "the iterates diverged, so the result is the start"}, 0
			copy(w.x, w.anchor)
		}
		return true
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

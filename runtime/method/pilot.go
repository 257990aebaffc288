package method

import (
	"cmp"
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// pilot finds the problem's scale, so that no method needs a step size and units of measure do not matter.
//
// Each round holds one batch of scenarios fixed. It measures how the gradient changes over a length in each decision,
// takes the inverse of that curvature as the decision's weight, and makes one line-searched step with those weights.
// Lengths grow or shrink geometrically from round to round, so a guess that is wrong by 1e6 costs ten rounds.
type pilot struct {
	*walk
	// guide is the set that its steps keep to.
	guide region
	// quiet keeps the rounds from counting as iterations and from moving the start; end is where they led.
	quiet bool
	end   []float64

	scale
	// energy is the squared norm of the last gradient, noise included.
	energy float64
	// size is the step size of the next round. meanSize and effort are running means of those taken, and of the
	// falls that they promised; falling is the merit's slope along the last step, at its end.
	size, meanSize, effort, falling float64
	// multipliers are those of the last round, and penalty weighs the rows' violations in the line search.
	multipliers, penalty []float64
	origin, scratch      []float64
	trial                *search.Point
	scenarios            search.Batch
}

const (
	coldRounds = 24
	warmRounds = 2
	// maxRounds lets a decision that doubles each round reach the horizon.
	maxRounds = 100
	// settledRounds is the round from which the weights are smoothed.
	settledRounds = 16
	// maxSize is the longest step, as a multiple of the one that the weights predict.
	maxSize = 256
)

func newPilot(w *walk) *pilot {
	n, m := len(w.Low), len(w.Rows)
	return &pilot{
		walk: w, guide: w.region, quiet: !w.scaledStart, scale: newScale(w.Problem),
		end: vector(n), origin: vector(n), scratch: vector(n), trial: w.NewPoint(),
		multipliers: vector(m), penalty: vector(m),
	}
}

// run sets the walk's weights and first step size, and reports whether the search may go on.
func (p *pilot) run(warm bool) bool {
	samples, iterations := p.Budget()
	rounds, most := coldRounds, maxRounds
	if warm {
		rounds = warmRounds
	} else {
		clear(p.multipliers)
		p.size, p.meanSize, p.effort = 1, 1, 0
		p.refineGuess()
	}
	if !p.quiet {
		most = min(most, max(iterations/2, 1))
	}
	p.prepare(samples)
	allowance := p.Samples() + samples/3
	round, going := 0, true
	for ; going && round < most && (round < rounds || p.running); round++ {
		if round > 0 && (p.Samples() > allowance || !p.Going()) {
			break
		}
		taken, ok := p.round(round == 0, warm || round >= settledRounds)
		if !ok {
			return false
		}
		going = p.quiet || p.Next(p.x, p.point.F, taken)
	}
	p.conclude()
	if round >= rounds && !p.quiet && len(p.loose()) == 0 {
		p.restraint.least = p.first
		p.restraint.budget = 10 * p.effort * float64(p.scenarios.Count) / float64(p.batch.Count)
	}
	return going
}

// prepare sizes the pilot's batches. A row on a statistic needs large ones, as its multiplier is a ratio of estimates.
func (p *pilot) prepare(samples int) {
	count := max(p.Options.batch(), 64)
	if p.statistical {
		count = max(count, min(max(samples/1000, 128), 1024)/64*64)
	}
	p.scenarios = search.Batch{Count: max(min(count, samples/50), 1), Width: 1}
	copy(p.origin, p.x)
	p.scale.begin()
}

// round measures the scale at x and takes one step. It returns the step size that it took.
func (p *pilot) round(first, settled bool) (float64, bool) {
	if first {
		p.scenarios.Number = p.fresh().Number
		if !p.sample(p.x, p.scenarios, p.point) {
			return p.retreat()
		}
	}
	p.point, p.trial = p.trial, p.point
	p.scenarios.Number = p.fresh().Number
	if !p.sample(p.x, p.scenarios, p.point) {
		return p.retreat()
	}
	p.measureSlopes(first)
	p.measureBends()
	p.weigh(settled)

	if !p.plan() {
		return 0, false
	}
	promise := p.promise()
	share := p.lineSearch(promise)
	taken := share * p.size
	p.meanSize += (taken - p.meanSize) / 4
	// Only the last rounds are near the optimum, so the memory is short.
	p.effort += (share*promise - p.effort) / 3
	// Rows can cancel most of a coupled objective's curvature. The weights do not show that, but the line search does.
	if share == 1 && promise > 0 && p.falling >= 0.75*promise && len(p.Rows) > 0 && !p.Separable {
		p.size = min(2*p.size, maxSize)
	} else {
		p.size = max(taken, 1)
	}
	p.resize()
	return taken, !p.ranAway()
}

// plan sets the round's target, and the multipliers for the next round's Lagrangian.
func (p *pilot) plan() bool {
	if loose := p.loose(); len(loose) > 0 {
		// The multipliers come from a step that only keeps the violations from growing. Those of the real step also
		// hold the price of reaching the rows, which would feed back through the curvature and swell without end.
		copy(p.trial.J, p.point.J)
		for _, row := range loose {
			value := p.point.C[row]
			p.trial.C[row] = value - math.Copysign(p.violation(row, value), value)
		}
		p.guide.follow(p.x, p.trial)
		if !p.aim(p.guide, p.x, p.size, p.point.G, p.target) {
			return false
		}
		for _, row := range loose {
			// Noise alone can make a row look idle for a round.
			p.multipliers[row] = cmp.Or(p.prices[row], p.multipliers[row]/2)
		}
	}
	p.guide.follow(p.x, p.point)
	if !p.aim(p.guide, p.x, p.size, p.point.G, p.target) {
		return false
	}
	if len(p.loose()) == 0 {
		copy(p.multipliers, p.prices)
	}
	for _, row := range p.loose() {
		p.penalty[row] = 2 * max(math.Abs(p.prices[row]), math.Abs(p.multipliers[row]))
	}
	return true
}

// retreat leaves a point that some scenarios make undefined.
func (p *pilot) retreat() (float64, bool) {
	blend(p.target, p.x, p.anchor, 0.25)
	p.clamp(p.target)
	_, ok := p.move()
	return 0.5, ok
}

// lineSearch moves x towards target as far as the round's scenarios approve, and leaves their sample in point.
func (p *pilot) lineSearch(promise float64) float64 {
	copy(p.last, p.x)
	for share := 1.0; share > 1e-9 && promise > 0; share /= 3 {
		blend(p.x, p.last, p.target, share)
		if share == 1 {
			copy(p.x, p.target)
		}
		p.clamp(p.x)
		if p.sample(p.x, p.scenarios, p.trial) && p.improved(share*promise) {
			p.point, p.trial = p.trial, p.point
			return share
		}
		if !p.Going() {
			break
		}
	}
	copy(p.x, p.last)
	if promise > 0 {
		return 0
	}
	return 1
}

// promise is the fall of the merit function, objective plus penalised violations, that its linearisation predicts.
func (p *pilot) promise() float64 {
	fall := 0.0
	for i, g := range p.point.G {
		fall += g * (p.x[i] - p.target[i])
	}
	for _, row := range p.loose() {
		value := p.point.C[row]
		after := value + p.rowChange(row, p.point.J, p.x, p.target)
		fall += p.penalty[row] * (p.violation(row, value) - p.violation(row, after))
	}
	return fall
}

// improved judges the trial at x against the point at last: the merit fell, or it is still falling at x.
// The second test serves estimators whose sampled values jump.
func (p *pilot) improved(promise float64) bool {
	fall, falling := p.point.F-p.trial.F, p.gain(p.trial.G)
	for _, row := range p.loose() {
		before, after := p.violation(row, p.point.C[row]), p.violation(row, p.trial.C[row])
		change := p.rowChange(row, p.trial.J, p.last, p.x)
		if after-before > 2*math.Abs(change) && p.Rows[row].Form != linear {
			// The step went over an edge, to where the row's gradient no longer shows the way back.
			return false
		}
		fall += p.penalty[row] * (before - after)
		falling += p.penalty[row] * (p.violation(row, p.trial.C[row]-change) - after)
	}
	p.falling = falling
	return fall >= 0.1*promise || falling >= 0.25*promise && (p.Convex || p.Estimator != pathwise)
}

// loose returns the rows that a step may violate.
func (p *pilot) loose() []int {
	if p.guide == p.region {
		return nil
	}
	return p.guide.rows()
}

// conclude sets the first step size from those of the last rounds.
func (p *pilot) conclude() {
	// The weights bound the largest curvature by √n.
	p.first = max(p.meanSize, 0.5/math.Sqrt(float64(len(p.x))))
	if p.statistical {
		// The search's batches are smaller, and its noise must not throw it beyond the rows' reach.
		p.first *= math.Sqrt(min(float64(p.batch.Count)/float64(p.scenarios.Count), 1))
	}
	p.energy = p.squaredNorm(p.slope)
	copy(p.end, p.x)
	if p.quiet {
		copy(p.x, p.origin)
	}
	if p.scaledStart {
		return
	}
	// The paper form has one step size for all decisions, which has to suit the stiffest.
	least := math.Inf(1)
	for i, h := range p.weight {
		if p.Low[i] < p.High[i] {
			least = min(least, h)
		}
	}
	if linalg.Finite(least) {
		p.first *= least
	}
	fill(p.weight, 1)
}

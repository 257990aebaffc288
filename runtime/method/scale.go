package method

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/running"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	linear   = model.Linear
	pathwise = model.Pathwise
)

// scale is what the pilot knows of each decision. Gradients are those of the Lagrangian, so that a slope which the
// constraints cancel does not count and the curvature of the constraints does.
type scale struct {
	// length is the distance over which the gradient changes by about half its size; guess is its first estimate.
	length, guess []float64
	// slope is the size of the gradient, noise its variance, and bend its change over length.
	slope, noise, bend []float64
	// travel is the greatest distance from the start so far.
	travel []float64
	// running says that some decision is still leaving the start faster and faster.
	running bool
	// level is the typical change of the objective over a length.
	level float64
	// statistical says that a row holds a statistic.
	statistical bool

	// here and there are the gradients at x and at a probe; spans sums the probes' squared shares of a length.
	here, there, spans, wanted []float64
	escaping, unitless         []bool
}

func newScale(p *search.Problem) scale {
	n := len(p.Low)
	s := scale{
		length: vector(n), guess: vector(n), slope: vector(n), noise: vector(n), bend: vector(n), travel: vector(n),
		here: vector(n), there: vector(n), spans: vector(n), wanted: vector(n), escaping: make([]bool, n), unitless: make([]bool, n),
	}
	for _, row := range p.Rows {
		s.statistical = s.statistical || row.Form == model.Statistical
	}
	return s
}

func (s *scale) begin() {
	s.running, s.level = false, 0
	clear(s.travel)
	clear(s.escaping)
}

// guessLengths takes the first lengths from the bounds, the linear rows and the start, in that order of trust.
func (p *pilot) guessLengths() {
	for i := range p.guess {
		p.guess[i] = p.High[i] - p.Low[i]
	}
	p.Constrain(p.x, p.trial)
	for row := range p.Rows {
		if p.Rows[row].Form != linear {
			continue
		}
		from, to := p.entries(row)
		side, terms := -p.trial.C[row], 0.0
		for k := from; k < to; k++ {
			term := p.trial.J[k] * p.x[p.Pattern.Column[k]]
			side, terms = side+term, terms+math.Abs(term)
		}
		for k := from; k < to && math.Abs(side) > 1e-9*terms; k++ {
			i := p.Pattern.Column[k]
			p.guess[i] = min(p.guess[i], math.Abs(side/p.trial.J[k]))
		}
	}
	for i, guess := range p.guess {
		if !linalg.Finite(guess) {
			guess = math.Abs(p.x[i])
		}
		if p.unitless[i] = guess == 0; p.unitless[i] {
			guess = 4
		}
		p.guess[i] = min(max(guess/4, 1e-100), 1e100)
	}
	copy(p.length, p.guess)
	p.energy = 0
}

// refineGuess gives a decision that had no scale the distance at which it alone would mend a violated convex row.
func (p *pilot) refineGuess() {
	for _, row := range p.loose() {
		for k, end := p.entries(row); k < end && p.Rows[row].Convex; k++ {
			i, reach := p.Pattern.Column[k], p.violation(row, p.point.C[row])/math.Abs(p.point.J[k])/4
			if p.unitless[i] && reach > 1e-100 && reach < 1e100 {
				p.guess[i], p.length[i], p.unitless[i] = reach, reach, false
				p.horizon[i] = max(p.horizon[i], runaway*reach)
			}
		}
	}
}

// coupled reports whether one decision's gradient may depend on another.
func (p *pilot) coupled() bool {
	for _, row := range p.Rows {
		if row.Form > model.Separable {
			return true
		}
	}
	return !p.Separable
}

func (p *pilot) lagrangian(point *search.Point, g []float64) {
	copy(g, point.G)
	p.addRows(g, point.J, p.multipliers)
}

// measureSlopes compares point and trial, which are two samples at x.
func (p *pilot) measureSlopes(first bool) {
	now, before := p.here, p.there
	p.lagrangian(p.point, now)
	p.lagrangian(p.trial, before)
	for i, g := range now {
		variance := (g - before[i]) * (g - before[i]) / 2
		if first {
			p.noise[i] = variance
		}
		// The memory fades no slower than the gradient does on the way in from a distant start.
		p.noise[i] = min(p.noise[i]+(variance-p.noise[i])/3, 30*(variance+g*g))
		// The last term gives a scale to a decision that only the constraints hold in place.
		p.slope[i] = math.Sqrt(g*g/4 + 4*p.noise[i] + 1e-4*p.point.G[i]*p.point.G[i])
	}
}

// measureBends probes all decisions at once, a length either way, and takes the root mean square change of the
// gradient. Where they are coupled it uses four sign patterns, which estimates the norm of each row of the Hessian.
func (p *pilot) measureBends() {
	probes := 2
	if p.coupled() {
		probes = 8
	}
	clear(p.bend)
	clear(p.spans)
	for k := range probes {
		if !p.probe(k/2, k%2) {
			continue
		}
		p.lagrangian(p.trial, p.there)
		for i, length := range p.length {
			change, span := p.there[i]-p.here[i], (p.target[i]-p.x[i])/length
			p.bend[i] += change * change
			p.spans[i] += span * span
		}
	}
	for i, square := range p.bend {
		p.bend[i] = math.Sqrt(square / max(p.spans[i], 0.1))
	}
}

// probe samples at target, on one side of x. It stays off the bounds, where models are often singular.
func (p *pilot) probe(pattern, side int) bool {
	for reach := 1.0; reach > 1e-3 && p.Going(); reach /= 8 {
		for i, x := range p.x {
			// A column of a Hadamard matrix, with a sign that changes from round to round.
			mixed := uint64(i/4+1) * uint64(2*p.scenarios.Number+1) * 0x9e3779b97f4a7c15
			if (bits.OnesCount(uint(i&pattern))+bits.OnesCount64(mixed)+side)%2 == 0 {
				p.target[i] = x + min(reach*p.length[i], 0.9*(p.High[i]-x))
			} else {
				p.target[i] = x - min(reach*p.length[i], 0.9*(x-p.Low[i]))
			}
		}
		if p.sample(p.target, p.scenarios, p.trial) {
			return true
		}
	}
	return false
}

// weigh sets each weight to the inverse curvature, held down so that a step stays within a few lengths.
func (p *pilot) weigh(settled bool) {
	level := p.level
	if level == 0 {
		for i, length := range p.length {
			level += length * (p.bend[i] + p.slope[i]) / float64(len(p.length))
		}
	}
	if level == 0 {
		level = 1
	}
	for i, length := range p.length {
		resistance := p.bend[i] + p.slope[i]/2
		if !(resistance > 0) {
			resistance = level / length
		}
		weight := min(max(length/resistance, 1e-250), 1e250)
		if settled && p.scaledStart && !p.escaping[i] {
			weight = math.Sqrt(weight) * math.Sqrt(p.weight[i])
		}
		p.weight[i] = weight
	}
}

// resize adapts the lengths after a step from last to x. Coupled decisions are given equal shares of the objective,
// because each one's bend holds the others' moves, and on its own it could shrink without end.
func (p *pilot) resize() {
	var bent, straight running.Moments
	p.running = false
	for i, length := range p.length {
		step, distance := math.Abs(p.x[i]-p.last[i]), math.Abs(p.x[i]-p.origin[i])
		p.escaping[i] = distance > 1.2*p.travel[i] && step > length/2
		p.running = p.running || p.escaping[i]
		p.travel[i] = max(p.travel[i], distance)
		factor := 4.0
		if 4*p.bend[i] > p.slope[i] {
			factor = max(p.slope[i]/p.bend[i], 1.0/8)
		}
		p.wanted[i] = min(factor*length, (p.High[i]-p.Low[i])/2, max(p.guess[i], 4*p.travel[i]))
		if level := p.wanted[i] * (p.wanted[i] / p.weight[i]); step > 0 && factor < 4 {
			bent.Add(level)
		} else if step > 0 && p.slope[i] > 0 {
			straight.Add(level)
		}
	}
	// A decision that has met no curvature would have any length, so it sets the level only if all are so.
	if bent.Mean > 0 {
		p.level = bent.Mean
	} else if straight.Mean > 0 {
		p.level = straight.Mean
	}
	coupled := p.coupled()
	for i, length := range p.length {
		wanted, fair := p.wanted[i], math.Sqrt(p.level)*math.Sqrt(p.weight[i])
		switch {
		case p.level == 0 || p.slope[i]+p.bend[i] == 0:
		case coupled && p.escaping[i]:
			wanted = max(wanted, fair)
		case coupled || p.travel[i] == 0:
			wanted = fair
		}
		// On a kink the bend does not fall with the length, which would then shrink to nothing.
		wanted = max(wanted, 0.01*min(math.Abs(p.x[i]), p.travel[i]))
		wanted = min(max(wanted, length/8), 4*length)
		if p.escaping[i] {
			// The rows can carry a decision much further than its gradient would.
			wanted = max(wanted, math.Abs(p.x[i]-p.last[i])/8)
		}
		wanted = min(wanted, (p.High[i]-p.Low[i])/2)
		if wanted > 1e-100 {
			p.length[i] = wanted
		}
	}
}

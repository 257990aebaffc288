package method

import (
	"math"
	"math/bits"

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
	// slope is the size of the gradient, noise its variance in a batch of 64, and bend its change over length.
	slope, noise, bend []float64
	// travel is the greatest distance from the start so far.
	travel []float64
	// running says that some decision is still leaving the start faster and faster.
	running bool
	// level is the typical change of the objective over a length.
	level float64
	// statistical says that a row holds a statistic.
	statistical bool

	ends     [2][]float64
	slopes   [2][]float64
	wanted   []float64
	escaping []bool
}

func newScale(p *search.Problem) scale {
	n := len(p.Low)
	s := scale{
		length: vector(n), guess: vector(n), slope: vector(n), noise: vector(n), bend: vector(n), travel: vector(n),
		ends: [2][]float64{vector(n), vector(n)}, slopes: [2][]float64{vector(n), vector(n)},
		wanted: vector(n), escaping: make([]bool, n),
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
		if !finite(guess) {
			guess = math.Abs(p.x[i])
		}
		if guess == 0 {
			guess = 4
		}
		p.guess[i] = min(max(guess/4, 1e-100), 1e100)
	}
	copy(p.length, p.guess)
	p.energy = 0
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
	now, before := p.slopes[0], p.slopes[1]
	p.lagrangian(p.point, now)
	p.lagrangian(p.trial, before)
	for i, g := range now {
		variance := (g - before[i]) * (g - before[i]) / 2 * float64(p.scenarios.Count) / 64
		if first {
			p.noise[i] = variance
		}
		// The memory fades no slower than the gradient does on the way in from a distant start.
		p.noise[i] = min(p.noise[i]+(variance-p.noise[i])/3, 30*(variance+g*g))
		// The last term gives a scale to a decision that only the constraints hold in place.
		p.slope[i] = math.Sqrt(g*g/4 + 4*p.noise[i] + 1e-4*p.point.G[i]*p.point.G[i])
	}
}

// measureBends probes all decisions at once, a length either way. Where they are coupled it takes the root mean
// square over four sign patterns, which estimates the norm of each row of the Hessian.
func (p *pilot) measureBends() {
	patterns := 1
	if p.coupled() {
		patterns = 4
	}
	clear(p.bend)
	for pattern := range patterns {
		for side := range p.ends {
			p.probe(pattern, side)
		}
		for i, length := range p.length {
			if span := p.ends[0][i] - p.ends[1][i]; span != 0 {
				change := (p.slopes[0][i] - p.slopes[1][i]) / max(math.Abs(span), length/4) * length
				p.bend[i] += change * change / float64(patterns)
			}
		}
	}
	for i, square := range p.bend {
		p.bend[i] = math.Sqrt(square)
	}
}

// probe samples on one side of x. It stays off the bounds, where models are often singular.
func (p *pilot) probe(pattern, side int) {
	end := p.ends[side]
	for reach := 1.0; reach > 1e-3; reach /= 8 {
		for i, x := range p.x {
			// A column of a Hadamard matrix, with a sign that changes from round to round.
			mixed := uint64(i/4+1) * uint64(2*p.scenarios.Number+1) * 0x9e3779b97f4a7c15
			if (bits.OnesCount(uint(i&pattern))+bits.OnesCount64(mixed)+side)%2 == 0 {
				end[i] = x + min(reach*p.length[i], 0.9*(p.High[i]-x))
			} else {
				end[i] = x - min(reach*p.length[i], 0.9*(x-p.Low[i]))
			}
		}
		if p.sample(end, p.scenarios, p.trial) {
			p.lagrangian(p.trial, p.slopes[side])
			return
		}
	}
	copy(end, p.x)
	p.lagrangian(p.point, p.slopes[side])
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
		if !(resistance > 1e-12*level/length) {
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
	total, moved := 0.0, 0.0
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
		if step > 0 {
			total, moved = total+p.wanted[i]*(p.wanted[i]/p.weight[i]), moved+1
		}
	}
	if total > 0 {
		p.level = total / moved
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
		wanted = min(max(wanted, length/8), 4*length, (p.High[i]-p.Low[i])/2)
		if wanted > 1e-100 {
			p.length[i] = wanted
		}
	}
}

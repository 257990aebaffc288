package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/step"
)

// SQG is the projected stochastic quasi-gradient method, x ← P(x − ρg), with ρ from a step rule.
// An iteration costs one gradient and one projection.
type SQG struct {
	// Step is the step rule. The default is step.Uryasev.
	Step       step.Rule
	Scaling    Scaling
	Projection Projection
	Options
}

// Bind implements solve.Method.
func (m SQG) Bind(p *search.Problem) (search.Searcher, error) {
	w, err := newProjectedWalk("sqg", p, m.Options, m.Projection)
	if err != nil {
		return nil, err
	}
	rule := m.Step
	if rule == nil {
		rule = step.Uryasev{}
	}
	n := len(p.Low)
	control, err := rule.Control(n, m.Form == Paper)
	if err != nil {
		return nil, err
	}
	s := &sqg{walk: w, control: control, unit: vector(n), report: step.Move{Direction: vector(n)}}
	if _, probes := control.(step.Prober); probes {
		s.twin, s.probed = p.NewPoint(), vector(n)
	}
	if m.Scaling == Saridis {
		s.saridis = &saridis{walk: w, base: vector(n), share: vector(n)}
	}
	w.recursion = s
	return w, nil
}

type sqg struct {
	*walk
	control step.Control
	report  step.Move
	// unit is 1/√weight, which turns a move into the units in which the rule sees it.
	unit    []float64
	saridis *saridis
	// twin and probed serve a rule that needs a probe.
	twin   *search.Point
	probed []float64
}

func (s *sqg) reset(warm bool) {
	for i, h := range s.weight {
		s.unit[i] = 1 / math.Sqrt(h)
	}
	if s.saridis != nil {
		s.saridis.reset(warm)
	}
	clear(s.report.Direction)
	s.control.Reset(s.rho)
}

func (s *sqg) advance() bool {
	if s.twin != nil && !s.probe() {
		return false
	}
	if !s.aim(s.region, s.x, s.rho, s.point.G, s.target) {
		return false
	}
	shrink, ok := s.move()
	if !ok {
		return false
	}
	m := &s.report
	gain, turn, perRho := 0.0, 0.0, 1/s.rho
	for i, g := range s.point.G {
		back := s.last[i] - s.x[i]
		direction := back * s.unit[i] * perRho
		gain += g * back
		turn += direction * m.Direction[i]
		m.Direction[i] = direction
	}
	gain += s.curvedGain()
	m.Rho, m.Gain, m.Turn, m.Objective = s.rho, gain, turn, s.point.F
	if s.saridis != nil {
		s.saridis.adapt(gain)
	}
	s.setRho(shrink * s.control.Next(m))
	return true
}

// probe draws a second gradient at x and leaves the mean of the two in point. Half their difference is pure noise;
// a third gradient, one step along it, measures how noise and curvature together turn the search back (Pflug 1983).
func (s *sqg) probe() bool {
	s.report.Probe = 0
	if !s.sample(s.x, s.fresh(), s.twin) {
		return true
	}
	mean, noise := s.point.G, s.twin.G
	for i, second := range noise {
		mean[i], noise[i] = (mean[i]+second)/2, (second-mean[i])/2
	}
	if !s.aim(s.region, s.x, s.rho, noise, s.probed) {
		return false
	}
	if s.sample(s.probed, s.fresh(), s.twin) {
		for i, g := range s.twin.G {
			s.report.Probe += (s.probed[i] - s.x[i]) / s.rho * (g - mean[i])
		}
	}
	return true
}

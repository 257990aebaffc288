package bundle

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// measuringReach is as firstReach. Long probes pass many scenarios' kinks, and so have little noise.
	measuringReach = 16 * firstReach
	// measuringDivisor is the most that the sample is divided by.
	measuringDivisor = 32
	// rescalings is the number of first probes that may soften the whole metric.
	rescalings = 2
)

// measure shows the metric the part's curvature in every free direction, before the descent pays for that with whole
// evaluations. BFGS keeps each secant pair of conjugate steps (Nocedal and Wright 2006, theorem 6.4), and the metric's step
// for a force is conjugate to the earlier ones if the force is orthogonal to them. The divisor is that of the proof to come.
func (s *Solver) measure(divisor int) {
	p, n := &s.part, len(s.X)
	p.divisor = min(s.Parts.Divisor(), measuringDivisor)
	if !s.Descent.Linearise() {
		return
	}
	if s.cutByPart(); p.divisor == 1 {
		return
	}
	s.measured = measurement{Part: p.Part}
	length := measuringReach * float64(divisor) * s.Wanted()
	for k := range min(s.dimension(), n) {
		// In the units of the sizes, basis has the earlier steps made orthonormal.
		basis, force := p.basis[:k*n], p.basis[k*n:(k+1)*n]
		for i := range force {
			force[i] = iterate.Jitter(k, i)
		}
		orthonormalise(force, basis)
		if !s.Affordable() || !s.push(force, length) {
			return
		}
		if s.Place(1); !s.try() {
			return
		}
		s.Update(false, k < rescalings, length)
		for i, step := range s.S {
			force[i] = step / s.Size[i]
		}
		orthonormalise(force, basis)
	}
	s.measured = measurement{p.Part, s.Here.F, length / 8, s.dimension()}
}

// measurement says where the curvature was measured: on which part, if any, within what reach of which value, and in
// how many directions.
type measurement struct {
	saa.Part
	value, reach float64
	dimension    int
}

// serves reports whether the part is of a sample's data, and large enough to speak for it.
func (m measurement) serves(whole saa.Part) bool {
	return m.Search == whole.Search && whole.Scenarios <= 2*measuringDivisor*m.Scenarios
}

// probedAllRound reports whether the metric has been shown the present data's curvature near the centre.
func (s *Solver) probedAllRound() bool {
	free, m := s.dimension(), s.measured
	return s.probes >= free || m.Search > 0 && m.dimension >= free && m.serves(s.Parts.Divide(1)) && math.Abs(s.Here.F-m.value) <= m.reach
}

// push sets Step to where a force moves an optimum at the centre, with about the given squared length in the metric.
func (s *Solver) push(force []float64, length float64) bool {
	scale := length
	for range 2 {
		s.balance()
		for i, f := range force {
			s.Y[i] += scale * f / s.Size[i]
		}
		curvature, status := s.Model.Solve(s.Y, s.Step, s.Prices)
		if status != project.Done || !(curvature > 0) {
			return false
		}
		scale *= math.Sqrt(length / curvature)
	}
	return true
}

// orthonormalise leaves of v the unit vector that is orthogonal to the rows of a basis.
func orthonormalise(v, basis []float64) {
	for ; len(basis) > 0; basis = basis[len(v):] {
		linalg.Axpy(-linalg.Dot(v, basis[:len(v)]), basis[:len(v)], v)
	}
	linalg.Scale(1/math.Sqrt(linalg.Dot(v, v)), v)
}

package benders

import (
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/arena"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// A replicate's deviation from the whole sample is a function that errs as the sample itself does. Its slope at one point
// is a poor guide here: within a short step it turns at many kinks, and where scenarios share one, it is arbitrary. So
// the centre is tested against the sample plus the whole deviation, which is the sample with that replicate weighted
// more. Every cut keeps its deviations, and serves in each test.

const replicates = search.Replicates

// deviations is how the replicates stray.
type deviations struct {
	// Cut k has, for each replicate, a slope and a constant in ofCuts.
	ofCuts []float64
	// latest and centre have, for the objective and then each row, its values at the latest point and at the centre.
	latest, centre [][replicates]float64
	// factor times the deviation of the replicate tested is added to every function. It is 0 outside a test.
	factor float64
	tested int
	// tilt, if set, is the slope of a linear error of the objective, which is tested in place of a replicate's.
	tilt []float64
}

func (d *deviations) allocateDeviations(from *arena.Arena, cuts, n, rows int) {
	d.ofCuts = arena.Make[float64](from, cuts*replicates*(n+1))
	linalg.Resize(1+rows, &d.latest, &d.centre)
}

func (s *Solver) deviationsOf(k int) []float64 {
	size := replicates * (len(s.X) + 1)
	return s.ofCuts[k*size : (k+1)*size]
}

// replicated reports whether the sample has all its replicates.
func (s *Solver) replicated() bool { return s.Noise.Scenarios >= replicates*64 }

// noteDeviations gives the cuts that the latest evaluation made, which are the last few, their deviations.
func (s *Solver) noteDeviations(made int, step []float64) {
	n, d := len(s.X), s.Spare
	for r := 0; r < replicates && s.replicated(); r++ {
		s.model.Deviation(r, d)
		s.latest[0][r] = d.F
		for row, c := range d.C {
			s.latest[1+row][r] = c
		}
		for k := len(s.cuts) - made; k < len(s.cuts); k++ {
			own, row := s.deviationsOf(k)[r*(n+1):][:n+1], s.cuts[k].row
			s.gradient(own[:n], d, row)
			own[n] = s.latest[1+row][r] - linalg.Dot(own[:n], s.point)
		}
	}
	if !slices.ContainsFunc(step, func(move float64) bool { return move != 0 }) {
		copy(s.centre, s.latest)
	}
}

// plane writes the slope of a cut as the present test has it, and returns its constant.
func (s *Solver) plane(k int, slope []float64) float64 {
	n, c := len(s.X), s.cuts[k]
	if copy(slope, s.slope(k)); s.factor == 0 || c.row != ofObjective && s.Rows[c.row].Form != model.Statistical {
		return c.constant
	}
	if s.tilt != nil {
		if c.row != ofObjective {
			return c.constant
		}
		linalg.Axpy(1, s.tilt, slope)
		return c.constant - linalg.Dot(s.tilt, s.X)
	}
	own := s.deviationsOf(k)[s.tested*(n+1):][:n+1]
	linalg.Axpy(s.factor, own[:n], slope)
	return c.constant + s.factor*(own[n]-s.centre[1+c.row][s.tested])
}

// reweighed returns the values at the trial point, which was evaluated last, as the present test has them.
func (s *Solver) reweighed() *search.Point {
	at := s.Spare
	if s.tilt != nil {
		at.F = s.Trial.F + linalg.Dot(s.tilt, s.S)
		copy(at.C, s.Trial.C)
		return at
	}
	s.model.Deviation(s.tested, at)
	at.F = s.Trial.F + s.factor*(at.F-s.centre[0][s.tested])
	for row, c := range s.Trial.C {
		at.C[row] = c + s.factor*(at.C[row]-s.centre[1+row][s.tested])
	}
	return at
}

func (s *Solver) pose(replicate int, factor float64, tilt []float64) {
	s.tested, s.factor, s.tilt, s.master.loaded, s.projection.written = replicate, factor, tilt, false, 0
}

// Reweigh implements saa.Reweigher.
func (s *Solver) Reweigh(replicate int, factor, depth float64) (loss float64, ok bool) {
	s.pose(replicate, factor, nil)
	return s.test(depth)
}

// Withstand implements saa.Tester.
func (s *Solver) Withstand(e []float64, depth float64) (loss float64, ok bool) {
	s.pose(0, 1, e)
	return s.test(depth)
}

// test returns what the cuts prove that the centre loses under the error posed.
func (s *Solver) test(depth float64) (loss float64, ok bool) {
	// decisive is the share of the depth that a point must gain to refute the centre.
	const decisive = 0.85
	defer s.pose(0, 0, nil)
	defer s.recourse.Refine(search.AllLanes)
	top := s.Merit(s.Here)
	for range s.iterations() {
		reached, bound, end := s.stepToLevel(top, depth, depth)
		if end == saa.Settled && reached == 0 {
			return max(top-bound, 0), true
		}
		if end != saa.Settled || !s.Affordable() {
			break
		}
		gain, end := s.probe(top, decisive*min(reached, depth))
		if end != saa.Settled || gain >= decisive*depth {
			return 2 * max(gain, depth), false
		}
	}
	return 2 * depth, false
}

// Linearise implements saa.Solver.
func (s *Solver) Linearise() bool {
	s.prepare()
	return true
}

// Loss implements saa.Solver. It only ranks errors.
func (s *Solver) Loss(e []float64) (loss float64) {
	for i, x := range s.X {
		if x > s.Low[i] && x < s.High[i] {
			loss += linalg.Square(e[i] * s.unit[i])
		}
	}
	return loss * s.Magnitude()
}

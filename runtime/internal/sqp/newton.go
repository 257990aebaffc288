package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// The gap is the gain of a Newton step on measured curvature. The model is minimised within the constraints, the
// function is probed along that step, and the model takes in what was found, until it promises little or its promise is
// kept. Without constraints these are the directions of conjugate gradients (Nocedal and Wright 2006, section 7.1).
//
// A probe spans a move that changes the objective by about the gap wanted. A shorter one would see the straight pieces
// between the kinks of single scenarios, where the true second derivative of a sample is zero.

const (
	// overshoot multiplies the gain of a Newton step, since a function may flatten out beyond it: x^4 gains 1.5 times as much.
	overshoot = 2
	// Directions that were not probed are given a share of the preconditioner's curvature, which falls by softening
	// until it is next to nothing. Short of that, a share of at most enough is still an estimate.
	firstShare, softening   = 1e-2, 1e-2
	sampledEnough           = 1e-4
	exactEnough, exactLeast = 1e-8, 1e-12
	// maxResizings bounds how often one probe is made longer or shorter, by a factor of at most resizing.
	maxResizings, resizing = 10, 16
	maxEquilibrations      = 8
	maxNewtonSteps         = 200
	// stale is the gain, in gaps wanted, after which the curvature is measured afresh.
	stale = 30
	// stiffestOwn caps a learned curvature, in objectives over a decision's size squared: one jump can make it anything.
	stiffestOwn = 100
	// errorProbes is the number of directions that the test of a gradient's error adds.
	errorProbes = 4
	// A probe has met a kink if the trapezium rule misses kinkMisfit of its bend. Curvature proves nothing if over one in
	// kinkedProbes has.
	kinkMisfit, kinkedProbes = 0.25, 4
)

// prove takes Newton steps until one would gain less than is wanted, at a feasible centre.
func (s *Solver) prove() saa.Certificate {
	measuredAt, balancedAt := math.Inf(1), math.Inf(1)
	s.softest = 1
	for range maxNewtonSteps {
		if _, end := s.RestoreAtCost(); end != saa.Settled {
			return s.Certify(end, math.Inf(1), search.None)
		}
		if balancedAt-s.Here.F > max(stale*s.Wanted(), coarse*s.Magnitude()) {
			if s.precondition() == saa.Halted {
				return saa.Ended(saa.Halted)
			}
			measuredAt, balancedAt = math.Inf(1), s.Here.F
		}
		if measuredAt-s.Here.F > stale*s.Wanted() || s.curvature.count == s.curvature.room && s.curvature.room < len(s.X) {
			s.curvature.clear()
			measuredAt, s.unexplored = s.Here.F, 1
		}
		if s.Wanted() < s.shapeScale/4 || s.Wanted() > 4*s.shapeScale {
			s.bent, s.broken, s.shapeScale = 0, 0, s.Wanted()
		}
		gap, evidence, end := s.measure()
		switch {
		case end == saa.Stalled && s.NoticeZero(1), end == saa.Improved:
		case end == saa.Stalled && s.Estimator >= model.Differences:
			return s.compass()
		case evidence != search.None && kinkedProbes*s.broken > s.bent:
			return s.Certify(saa.Stalled, math.Inf(1), search.None)
		default:
			return s.Certify(end, s.Widened(gap), evidence)
		}
	}
	return s.Certify(saa.Stalled, math.Inf(1), search.None)
}

// precondition sets h. A decision in which it is far too stiff would not be probed, so a learned diagonal is capped, and
// a limited metric's is then measured afresh. The rows' curvature counts by their multipliers, which are found again too.
func (s *Solver) precondition() saa.Ending {
	limited, _ := s.Model.(*Limited)
	for i, x := range s.X {
		if limited == nil {
			s.h[i] = min(s.Entries()[i*len(s.X)+i], stiffestOwn*s.Magnitude()/linalg.Square(max(s.Size[i], math.Abs(x))))
		} else {
			s.h[i] = min(s.h[i], stiffestOwn*stiffestOwn*stiffestOwn*s.Magnitude()/(x*x))
		}
	}
	if s.curvature.clear(); s.Nonlinear {
		if _, ok := s.curvature.minimise(s.Here.G, s.h, 1, s.Wanted()); ok {
			copy(s.Multipliers, s.curvature.solver.Multipliers)
		}
	}
	for round := 0; limited != nil && round < maxEquilibrations; round++ {
		if unsettled, end := limited.equilibrate(max(coarse*s.Magnitude(), s.Wanted()), 100); !unsettled {
			return end
		}
	}
	return saa.Settled
}

// measure probes until the model promises less than is wanted. It returns Improved after a step that kept its promise.
func (s *Solver) measure() (gap float64, evidence search.Evidence, end saa.Ending) {
	wanted, exact := s.Wanted(), s.Noise.Scenarios == 0 && !s.Inexact()
	// Once there is an estimate, a sample gets as many probes again to make it surer.
	gap, spare := math.Inf(1), math.MaxInt
	for share := firstShare; spare > 0; spare-- {
		enough, least := s.shares(exact)
		gain, ok := s.curvature.minimise(s.Here.G, s.h, share, wanted)
		if ok && overshoot*gain <= wanted {
			// A promise that still grows as the share falls is held back by that alone.
			growing := gain > 1.3*s.promise+wanted/50 && share > 2*exactLeast
			if s.promise = gain; share <= 2*enough {
				gap, evidence = overshoot*gain, search.Probed
			}
			if share <= 2*least && !growing {
				if exact {
					evidence = search.Newton
				}
				break
			}
			if share *= softening; evidence != search.None && !exact {
				spare = min(spare, 10+s.curvature.count)
			}
			continue
		}
		if end = saa.Stalled; ok {
			var flat bool
			if flat, end = s.explore(gain, share, share > 2*least); flat {
				share *= softening
			}
		}
		if s.Halted() {
			end = saa.Halted
		}
		if end == saa.Stalled && evidence != search.None {
			if ok {
				gap = overshoot * gain // the promise was neither kept nor refuted
			}
			break
		} else if end != saa.Settled {
			return math.Inf(1), search.None, end
		}
	}
	return gap, evidence, saa.Settled
}

// shares returns the share of the preconditioner that is enough for an estimate, and the least that is tried. A
// direction that was found soft shows that others may be softer still.
func (s *Solver) shares(exact bool) (enough, least float64) {
	if exact {
		return exactEnough, exactLeast
	}
	if enough = sampledEnough; !s.Inexact() {
		enough = max(min(enough, s.softest*softening), exactEnough*softening)
	}
	return enough, enough * softening
}

// explore probes along the model's step, which promises a gain. It returns Settled if the model learned from that, and
// Improved if the step was taken. With patient it takes none that only the share of the preconditioner kept short, and
// reports it as flat.
func (s *Solver) explore(promise, share float64, patient bool) (flat bool, _ saa.Ending) {
	length, end := s.probe()
	if end != saa.Settled {
		return false, end
	}
	slope, bend := linalg.Dot(s.Here.G, s.Step), linalg.Dot(s.S, s.Y)/(length*length)
	best := 1.0
	if bend > -slope {
		best = -slope / bend
	}
	gain := -best * (slope + best*bend/2)
	flat = patient && share*diagonalCurvature(s.h, s.Step) > max(bend, -slope/4)
	if learned := s.curvature.update(s.h); flat || learned && gain < 0.9*promise {
		return flat, saa.Settled
	}
	linalg.Scale(best, s.Step)
	if end = s.advance(best*slope, s.Wanted()/100); end == saa.Settled {
		end = saa.Stalled
	}
	return false, end
}

// probe evaluates the gradient at a share of the step, long enough for the slope to change by about the gap wanted.
func (s *Solver) probe() (length float64, _ saa.Ending) {
	stake := max(2*s.Wanted(), 4*s.Noise.Floor, 1e-9*math.Abs(s.Here.F))
	known, unit := s.curvature.along(s.Step), diagonalCurvature(s.h, s.Step)
	length = min(1, math.Sqrt(2*stake/(known+s.unexplored*unit)))
	for try, shortened := 0, false; ; try++ {
		if !s.Affordable() {
			return 0, saa.Halted
		}
		if try == maxResizings || !(length > 0) {
			return 0, saa.Stalled
		}
		s.Place(length)
		defined := s.Try()
		s.Current = false
		switch bend := linalg.Dot(s.S, s.Y); {
		case !defined:
			length, shortened = length/4, true
		case !s.consistent(stake):
			return 0, saa.Stalled
		case bend > 200*stake && try < maxResizings-1:
			length, shortened = length*max(math.Sqrt(2*stake/bend), 1.0/resizing), true
		case bend < stake/4 && length < 1 && !shortened && try < maxResizings-1:
			length = min(1, length*min(math.Sqrt(2*stake/max(bend, 0)), resizing))
		default:
			if found := (bend/(length*length) - known) / unit; found > 0 {
				s.unexplored, s.softest = found, min(s.softest, found)
			}
			s.noteShape(bend, stake)
			return length, saa.Settled
		}
	}
}

// noteShape counts a probe that bent, and whether it did so at a kink. The trapezium rule is exact for a quadratic, and
// misses half the bend at a kink near one end. Far from the draws' scale a smooth model has such kinks, and the curvature
// that they show says nothing of the valleys between them.
func (s *Solver) noteShape(bend, stake float64) {
	if bend < stake/4 || s.Inexact() {
		return
	}
	if s.bent++; math.Abs(s.Trial.F-s.Here.F-s.trapezium()) > kinkMisfit*bend {
		s.broken++
	}
}

// consistent reports whether the values at the two ends of the probe agree with the gradients. Differences taken
// across a kink do not: they are then the gradient of nothing, and their root is no optimum.
func (s *Solver) consistent(stake float64) bool {
	allowed := withinNoise*s.Noise.Objective + 2*stake + math.Abs(linalg.Dot(s.S, s.Y))
	return s.Estimator < model.Differences || math.Abs(s.Trial.F-s.Here.F-s.trapezium()) <= allowed
}

// Withstand implements saa.Tester, with the curvature of the proof at this centre. An error is spread over many
// directions, so those not probed are taken to be like the latest that was.
func (s *Solver) Withstand(e []float64, depth float64) (loss float64, ok bool) {
	if s.byValues {
		return 0, true
	}
	linalg.Axpy(1, s.Here.G, e)
	for probes := 0; ; probes++ {
		gain, ok := s.curvature.minimise(e, s.h, max(min(s.unexplored, 1)/2, sampledEnough), s.Wanted())
		if loss = max(gain-s.promise, 0); !ok || probes == errorProbes || loss < depth/1000 {
			return loss, ok && loss <= depth
		}
		if _, end := s.probe(); end != saa.Settled {
			return loss, false
		}
		if !s.curvature.update(s.h) {
			return loss, loss <= depth
		}
	}
}

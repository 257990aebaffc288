package bundle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/project"
)

const (
	// levelShare is how far from the centre towards the lower bound the level lies.
	levelShare = 0.4
	// firstReach is the squared length of the first probe of a smooth function, in the metric, over the depth.
	firstReach = 4
	// A step is remote beyond this many sizes of a decision, or where its gain is this much smaller than its terms.
	remote, cancellation = 1e13, 1e11
	// maxShortenings bounds how often a probe is shortened because the model is undefined there.
	maxShortenings = 40
)

func (s *Solver) iterations() int { return 200 + 100*min(len(s.X), 500) }

// lower lowers the sampled objective until the cuts prove it close to its least value, and returns the gap that they
// prove. It returns Improved where a smooth function should go back to the descent.
func (s *Solver) lower() (gap float64, _ saa.Ending) {
	if !s.WhollyConvex {
		s.cuts.Clear()
		s.CutHere()
	}
	if s.part.divisor > 1 {
		s.cutByPart()
	}
	floor, depth, reach, stalls, striding, open := math.Inf(-1), 0.0, float64(firstReach), 0, false, false
	for range s.iterations() {
		top := s.Merit(s.Here)
		s.NoticeZero(1e-2) // a kink at zero is approached for ever, without a stall
		wanted := s.Wanted()
		if gap = s.Widened(max(top-floor, 0)); top-floor <= wanted*(1+1e-6) {
			return gap, saa.Settled
		}
		if depth = max(depth, wanted); linalg.Finite(floor) {
			depth = max(levelShare*(top-floor), wanted)
		}
		if s.Halted() {
			return gap, saa.Halted
		}
		switch s.cuts.toLevel(top-depth, nil) {
		case project.Stalled:
			if stalls++; stalls > 3 {
				return gap, saa.Stalled
			}
			s.Forget()
			continue
		case project.Empty:
			margin, ok := s.cuts.dual(s.Multipliers)
			if !ok {
				return gap, saa.Infeasible
			}
			floor = max(floor, top-depth+margin)
			s.Reprice()
			continue
		}
		// A direction that is still open that far out after a probe along it is level, to rounding. That counts only for
		// the last depth: a deep level may be remote for a wrong size alone.
		probedOpen := open
		if open = s.isRemote(depth); open && probedOpen {
			if floor, open = math.Inf(-1), false; depth <= wanted {
				floor = top - depth
			}
			depth /= 16
			continue
		}
		if !s.Affordable() {
			return gap, saa.Halted
		}
		gain, ok := s.probe(top, depth, &reach, nil)
		if !ok && !open {
			return gap, saa.Stalled
		}
		if s.part.divisor > 1 { // its probes only cut, and a gain says that the centre is not close enough
			if open || s.probes > 2*len(s.X)+8 || gain > 0 && s.probedAllRound() || gain > 4*depth {
				return gap, saa.Improved
			}
			continue
		}
		if gain <= 0 || s.NonconvexRows && gain < depth/4 || open && gain < depth/4 {
			if striding {
				return gap, saa.Improved
			}
			continue
		}
		if end := s.Accept(); end != saa.Settled {
			return gap, end
		}
		if open = false; s.NonconvexRows || striding && gain < depth/2 {
			return gap, saa.Improved
		}
		if gain >= depth/2 {
			// A smooth function goes back to the descent once these ever longer strides end.
			depth, striding = 2*depth, s.Smooth
		}
	}
	return gap, saa.Stalled
}

// isRemote reports whether the step to the level is so long that only the rounding of the slopes can call for it.
func (s *Solver) isRemote(depth float64) bool {
	if linalg.AbsDot(s.Here.G, s.Step) > cancellation*depth {
		return true
	}
	for i, step := range s.Step {
		if math.Abs(step) > remote*(s.Size[i]+math.Abs(s.X[i])) {
			return true
		}
	}
	return false
}

// probe evaluates a point on the step to the level, adds its cuts, and returns what it gains on top. A smooth
// function is probed close by, where its cuts are tight, and further out only while they fail to remove the step.
func (s *Solver) probe(top, depth float64, reach *float64, wrong []float64) (gain float64, ok bool) {
	share := 1.0
	if s.Smooth || !s.WhollyConvex || s.isRemote(depth) {
		share = min(1, math.Sqrt(*reach*depth*float64(s.part.divisor)/s.cuts.norm.Curvature(s.Step)))
	}
	for trial := 0; ; trial++ {
		if s.Place(share); slices.Equal(s.Candidate, s.cuts.probed) {
			return 0, false // the last cut, bent or rounded, did not remove this step
		}
		if copy(s.cuts.probed, s.Candidate); s.try() {
			break
		}
		if s.KeepOffBounds() {
			return 0, true
		}
		if share /= 4; trial == maxShortenings || !s.Affordable() {
			return 0, false
		}
	}
	if !s.WhollyConvex {
		s.cuts.Add(s.Trial, s.S)
	}
	value, slope := s.Trial.F+s.cuts.rowCurvature(s.Trial, s.S), linalg.Dot(s.Trial.G, s.Step)
	if s.NonconvexRows {
		slope = linalg.Dot(s.Here.G, s.Step) + linalg.Dot(s.Y, s.Step)
	}
	if value+(1-share)*slope+linalg.Dot(wrong, s.Step) < top-depth/2 && share < 1 {
		*reach *= 16
	}
	if s.probes++; s.Smooth {
		s.Update(false, false, depth)
	}
	return top - value - s.pricePassing(top-value) - linalg.Dot(wrong, s.S), true
}

// pricePassing returns the penalties of the rows that the trial point violates. A row that has none yet gets one that
// cancels the gain.
func (s *Solver) pricePassing(gain float64) (sum float64) {
	for row := 0; s.Nonlinear && row < len(s.Rows); row++ {
		if !s.cuts.convex(row) && s.Multipliers[row] != 0 {
			continue // its curvature is in the value already
		}
		if violation := s.Violation(s.Trial, row); violation > 0 {
			if s.Penalty[row] == 0 && sum < gain {
				s.Penalty[row] = 2 * (gain - sum) / max(math.Abs(s.Trial.C[row]-s.Here.C[row]), violation)
			}
			sum += s.Penalty[row] * violation
		}
	}
	return sum
}

// Withstand implements saa.Tester. At kinks the loss is what the cuts prove. For a smooth function that would be far
// too much, and it is the metric's once the probes have updated that.
func (s *Solver) Withstand(e []float64, depth float64) (loss float64, ok bool) {
	top, reach := s.Merit(s.Here), float64(firstReach)
	if s.part.epoch != s.Epoch {
		s.part.divisor = 1
	}
	// Once a smooth function was probed all round, the metric has its curvature.
	for probes := 0; !s.Smooth || !s.probedAllRound(); probes++ {
		status := s.cuts.toLevel(top-depth, e)
		if status == project.Stalled || probes == s.iterations() || !s.Affordable() {
			return 2 * depth, false
		}
		if loss = depth; status == project.Empty {
			margin, _ := s.cuts.dual(s.Prices)
			loss -= margin
		}
		if status == project.Empty || s.isRemote(depth) {
			break
		}
		switch gain, ok := s.probe(top, depth, &reach, e); {
		case ok && gain <= 0.8*depth:
		case s.part.divisor > 1: // the part's cuts may be too weak to tell
			s.part.divisor, s.cuts.probed[0] = 1, math.NaN()
		default:
			return 3 * max(gain, depth), false
		}
	}
	if !s.Smooth {
		return s.Widened(loss), true
	}
	if !s.Linearise() {
		return 2 * depth, false
	}
	return s.Loss(e), true
}

// dimension counts the directions that no bound or row holds.
func (s *Solver) dimension() (free int) {
	for i, x := range s.X {
		if x > s.Low[i] && x < s.High[i] {
			free++
		}
	}
	for _, multiplier := range s.Multipliers {
		if multiplier != 0 {
			free--
		}
	}
	return free
}

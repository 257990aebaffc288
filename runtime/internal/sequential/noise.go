package sequential

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

const (
	// The margin turns the expected loss from a gradient's noise into a 95% limit. With one noisy direction and
	// eight replicates F(1, 7) asks for 5.6, and with many for little over 1; the rest allows for the metric's error.
	leastMargin, mostMargin = 2, 8
	// rowMargin is the one-sided 95% limit of a row's error, in standard errors.
	rowMargin = 2.5
)

// errors is what the replicates' disagreement says of the gradient.
type errors struct {
	// gradients has each replicate's error of the Lagrangian's gradient, for a solver that can test them.
	gradients [replicates][]float64
	// systematic is the error from the width of differences or smoothing, likewise.
	systematic []float64
	// losses is what each would cost, loss their mean, and margin the factor to a 95% limit.
	losses       [replicates]float64
	loss, margin float64
	// read is the epoch in which the gradients were read ahead, or -1.
	read int
}

func (e *errors) allocate(it *iterate.Iterate, kept bool) {
	if !kept {
		it.Noise.Gradient = make([]float64, len(it.Low))
	} else if it.Estimator >= model.Smoothing {
		e.systematic = make([]float64, len(it.Low))
	}
	for r := 0; kept && r < replicates; r++ {
		e.gradients[r] = make([]float64, len(it.Low))
	}
}

// measure reads the replicates of the latest evaluation. To weigh their errors the solver must be linearised.
func (s *Search) measure(weigh bool) {
	it, noise, deviation := s.it, &s.it.Noise, s.it.Spare
	noise.Objective, s.loss = 0, 0
	clear(noise.Rows)
	clear(noise.Gradient)
	if s.sample.Exact {
		return
	}
	for r := range replicates {
		s.Deviation(r, deviation)
		if noise.Objective += linalg.Square(deviation.F); it.Statistical {
			for row, c := range deviation.C {
				noise.Rows[row] += c * c
			}
			it.AddRows(deviation.G, deviation.J, it.Multipliers, 1)
		}
		if copy(s.gradients[r], deviation.G); weigh {
			s.losses[r] = s.solver.Loss(deviation.G)
		}
		for i := range noise.Gradient {
			noise.Gradient[i] += linalg.Square(deviation.G[i])
		}
	}
	noise.Objective = math.Sqrt(noise.Objective / replicates)
	for i, squares := range noise.Gradient {
		noise.Gradient[i] = math.Sqrt(squares / replicates)
	}
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		if noise.Rows[row] = math.Sqrt(noise.Rows[row] / replicates); s.Chance(row) > 0 { // a count is never surer than one scenario
			noise.Rows[row] = max(noise.Rows[row], s.count(row)/float64(s.size()))
		}
	}
	if weigh {
		s.summarise()
	}
}

// weighErrors weighs the errors that were read ahead.
func (s *Search) weighErrors() {
	for r, e := range s.gradients {
		s.losses[r] = s.solver.Loss(e)
	}
	s.summarise()
}

// count is the most that one scenario adds to a row's probability, times the size of the sample.
func (s *Search) count(row int) float64 {
	if s.sample.Weighted {
		return min(1, search.WeightedCount*s.Chance(row))
	}
	return 1
}

// summarise sets the expected loss and its margin. Losses vary the less between replicates, the more directions share them.
func (s *Search) summarise() {
	s.loss, s.margin = 0, mostMargin
	for _, loss := range s.losses {
		s.loss += loss / replicates
	}
	squares := linalg.Dot(s.losses[:], s.losses[:]) / replicates
	if variation := math.Sqrt(max(squares/(s.loss*s.loss)-1, 1/float64(len(s.it.X)))); variation < 1 {
		s.margin = leastMargin + (mostMargin-leastMargin)*variation
	}
}

// takeWorst returns the error with the largest loss of those not taken yet, and that loss.
func (s *Search) takeWorst() (e []float64, loss float64) {
	r := max(slices.Index(s.losses[:], slices.Max(s.losses[:])), 0)
	loss, s.losses[r] = s.losses[r], -1
	return s.gradients[r], loss
}

// testWorst puts the worst error not taken yet to the solver, times a factor.
func (s *Search) testWorst(factor, depth float64) (loss float64, ok bool) {
	replicate := max(slices.Index(s.losses[:], slices.Max(s.losses[:])), 0)
	e, _ := s.takeWorst()
	if s.reweigher != nil {
		return s.reweigher.Reweigh(replicate, factor, depth)
	}
	linalg.Scale(factor, e)
	return s.tester.Withstand(e, depth)
}

// rowLoss is what the errors of the rows' values may cost, at their prices. Unlike the gradient's, it is first order.
func (s *Search) rowLoss() float64 {
	it, squares := s.it, 0.0
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		squares += linalg.Square(it.Multipliers[row] * it.Noise.Rows[row])
	}
	if s.Facts().Kinked { // a statistic's error then moves a kink, as it would a row
		squares += linalg.Square(it.Noise.Objective)
	}
	return rowMargin * math.Sqrt(squares)
}

// rowDoubt is the largest ratio of a row's possible violation to what it is allowed.
func (s *Search) rowDoubt() (worst float64, which int) {
	it := s.it
	for row := 0; it.Statistical && row < len(it.Rows); row++ {
		if it.Rows[row].Form != model.Statistical {
			continue
		}
		c := it.Here.C[row]
		if it.Pattern.Equal[row] {
			c = math.Abs(c)
		}
		if doubt := (c + rowMargin*it.Noise.Rows[row]) / s.Allowance(row, it.X, it.Here.J, it.Accuracy()); doubt > worst {
			worst, which = doubt, row
		}
	}
	return worst, which
}

// bias is the loss from the width of the differences or the smoothing, judged by doubling it.
func (s *Search) bias() float64 {
	it := s.it
	if it.Estimator < model.Smoothing {
		return 0
	}
	if s.movesAlike() {
		clear(s.systematic)
		return 0
	}
	s.sample.Width *= 2
	ok := it.Derive(it.X, it.Trial)
	s.sample.Width /= 2
	if it.Current = false; !ok {
		return math.Inf(1)
	}
	for i, g := range it.Here.G {
		it.Y[i] = (g - it.Trial.G[i]) / 2
	}
	it.AddRows(it.Y, it.Here.J, it.Multipliers, 0.5)
	it.AddRows(it.Y, it.Trial.J, it.Multipliers, -0.5)
	if copy(s.systematic, it.Y); s.distorted() {
		return max(s.solver.Loss(it.Y), 2*s.target()+2*s.margin*s.loss)
	}
	return s.solver.Loss(it.Y)
}

// movesAlike reports whether all scenarios under the quantiles' kernels have one slope, as where capital shifts a whole
// path. The replicates of a large sample then agree to rounding, and the width cannot matter.
func (s *Search) movesAlike() bool {
	const rounding = 1e-9
	it := s.it
	alike := it.Estimator == model.Smoothing && s.Facts().Quantiles && s.tester != nil && !s.sample.Exact && s.size() >= trustedSize
	for r := 0; alike && r < replicates; r++ {
		alike = linalg.AbsDot(s.gradients[r], it.Size) <= rounding*linalg.AbsDot(it.Here.G, it.Size)
	}
	return alike
}

// distorted reports whether the width changes a slope of the binding rows so much that its error cannot be extrapolated.
func (s *Search) distorted() bool {
	const share, standardErrors = 0.1, 4
	it, rows := s.it, s.it.Spare.G
	clear(rows)
	it.AddRows(rows, it.Here.J, it.Multipliers, 1)
	for i := 0; it.Statistical && i < len(s.systematic); i++ {
		e, squares := math.Abs(s.systematic[i]), 0.0
		for _, errors := range s.gradients {
			squares += errors[i] * errors[i]
		}
		if rows[i] != 0 && e > share*max(math.Abs(rows[i]), math.Abs(it.Here.G[i])) &&
			e > standardErrors*math.Sqrt(squares/replicates) && e*max(it.Size[i], math.Abs(it.X[i])) > s.target() {
			return true
		}
	}
	return false
}

const (
	// An objective counts as zero if its interval holds zero on a sample of zeroSize scenarios or zeroWork draws, and is
	// zeroNarrowness times narrower than the spread of single scenarios. A wide interval is only ignorance.
	zeroSize, zeroWork, zeroNarrowness = 1 << 20, 1 << 26, 100
	spreadScenarios                    = 32
)

// noticeZero has the interval's half-width stand for an objective that it cannot tell from zero.
func (s *Search) noticeZero() {
	it, margin := s.it, search.Confidence*s.it.Noise.Objective
	if math.Abs(it.Here.F) > margin || s.size() < min(zeroSize, zeroWork/s.Facts().Work) {
		return
	}
	squares := 0.0
	for k := range spreadScenarios {
		s.Glance(it.X, search.Batch{Number: k, Count: 1, Quasi: true}, it.Spare)
		if difference := it.Spare.F - it.Here.F; linalg.Finite(difference) {
			squares += difference * difference
		}
	}
	if it.Current = false; zeroNarrowness*margin <= math.Sqrt(squares/spreadScenarios) {
		s.zero, it.Zero = margin, max(it.Zero, margin)
	}
}

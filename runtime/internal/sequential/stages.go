package sequential

import "math"

// These size the samples of a search that measures its own noise, as one for whole numbers does.

// First moves to the first sample that has all replicates, or with exact to the sum over all outcomes.
func (s *Sampled) First(exact bool) {
	s.narrowing = 1
	sample := s.pilot()
	sample.Replicates = replicates
	if outcomes := s.Facts().Outcomes; exact || outcomes > 0 && outcomes/exactWithin <= s.Size(sample) {
		s.useExact()
		return
	}
	s.use(sample)
}

// Exact reports whether the sample is the sum over all outcomes.
func (s *Sampled) Exact() bool { return s.sample.Exact }

// Trusted reports whether a sample that has no feasible point says so of the model.
func (s *Sampled) Trusted() bool { return s.sample.Exact || s.size() >= trustedSize }

// Scenarios is the size of the sample.
func (s *Sampled) Scenarios() int { return s.size() }

// Grow moves to a sample whose noise should be less by a ratio, or to the exact sum if there is one. It reports whether
// the limits allowed any larger sample.
func (s *Sampled) Grow(ratio float64) bool {
	factor := 2
	for factor < 16 && float64(factor) < math.Pow(ratio, 0.8) {
		factor *= 2
	}
	if outcomes := s.Facts().Outcomes; outcomes > 0 {
		factor = max(factor, 1<<math.Ilogb(float64(1+outcomes/s.size())))
	}
	sample, ok := s.larger(factor)
	s.use(sample)
	return ok
}

// Adopt takes over what another search found of the tails, and reports whether that changed the sample.
func (s *Sampled) Adopt(other *Sampled) bool {
	sample, before := s.sample, s.sample
	if sample.Exact {
		return false
	}
	if sample.Weighted = other.sample.Weighted; sample.Weighted {
		sample.Blocks = max(sample.Blocks, s.Tails().Period)
	}
	for float64(s.Size(sample)) < s.Tails().Needs(sample.Weighted) && sample.Blocks < other.sample.Blocks {
		sample.Blocks *= 2
	}
	s.use(sample)
	return sample.Blocks != before.Blocks || sample.Weighted && !before.Weighted
}

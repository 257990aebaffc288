package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// faint stands for a rate or a probability of zero. It changes no value, and keeps the outcomes that a derivative needs.
const faint = 1e-100

// odds returns a probability and its complement, neither of them zero.
func odds(p float64) (success, failure float64) { return max(p, faint), max(1-p, faint) }

// countMoments puts together the moments of a count. Weighted by its value, a count is 1 plus another of its family,
// whose tails at k - 1 are those of order 1.
func countMoments(k, mean float64, degree int, tails func(k, order float64) (below, above float64)) (below, above moments) {
	for n, whole := 0, 1.0; n <= degree; n, whole = n+1, mean {
		under, over := 0.0, 1.0
		if at := k - float64(n); at > math.MaxFloat64 {
			under, over = 1, 0
		} else if at >= 0 && whole > 0 {
			under, over = tails(at, float64(n))
		}
		below[n], above[n] = whole*under, whole*over
	}
	return below, above
}

type poisson struct{ halfLine }

func (poisson) valid(s shape) bool               { return s.p == 0 || positive(s.p) }
func (poisson) degree(shape) int                 { return 1 }
func (poisson) mode(s shape) float64             { return math.Floor(s.p) }
func (poisson) ratio(s shape, k float64) float64 { return max(s.p, faint) / (k + 1) }

func (poisson) split(s shape, k float64, degree int) (below, above moments) {
	return countMoments(k, s.p, degree, func(k, _ float64) (below, above float64) {
		above, below = gammaTails(k+1, s.p)
		return below, above
	})
}

func (poisson) scores(s shape, dst *[vec.Size]score, t, _ *vec.Block, n int) {
	rate := max(s.p, faint)
	for i, k := range t[:n] {
		dst[i] = score{0: k/rate - 1, 2: (k*(k-1)/rate-2*k)/rate + 1}
	}
}

// trials returns the derivatives in p of p^successes * (1-p)^failures, over that.
func trials(successes, failures, p float64) (first, second float64) {
	p, q := odds(p)
	return successes/p - failures/q, successes*(successes-1)/(p*p) - 2*successes*failures/(p*q) + failures*(failures-1)/(q*q)
}

type binomial struct{}

func (binomial) valid(s shape) bool {
	return (s.p == 0 || positive(s.p)) && s.p == math.Floor(s.p) && s.q >= 0 && s.q <= 1
}

func (binomial) support(s shape) (low, high float64) { return 0, s.p }
func (binomial) degree(shape) int                    { return 1 }
func (binomial) mode(s shape) float64                { return min(math.Floor((s.p+1)*s.q), s.p) }

func (binomial) ratio(s shape, k float64) float64 {
	p, q := odds(s.q)
	return (s.p - k) * p / ((k + 1) * q)
}

func (binomial) split(s shape, k float64, degree int) (below, above moments) {
	return countMoments(k, s.p*s.q, degree, func(k, order float64) (below, above float64) {
		if k >= s.p-order {
			return 1, 0
		}
		above, below = betaTails(k+1, s.p-order-k, s.q, 1-s.q)
		return below, above
	})
}

func (binomial) scores(s shape, dst *[vec.Size]score, t, _ *vec.Block, n int) {
	for i, k := range t[:n] {
		dst[i] = score{}
		dst[i][1], dst[i][4] = trials(k, s.p-k, s.q)
	}
}

type negBinomial struct{ halfLine }

func (negBinomial) valid(s shape) bool   { return positive(s.p) && s.q > 0 && s.q <= 1 }
func (negBinomial) degree(shape) int     { return 1 }
func (negBinomial) mode(s shape) float64 { return math.Floor(max(s.p-1, 0) * (1 - s.q) / s.q) }

func (negBinomial) ratio(s shape, k float64) float64 {
	_, q := odds(s.q)
	return (s.p + k) * q / (k + 1)
}

func (negBinomial) split(s shape, k float64, degree int) (below, above moments) {
	return countMoments(k, s.p*(1-s.q)/s.q, degree, func(k, order float64) (below, above float64) {
		return betaTails(s.p+order, k+1, s.q, 1-s.q)
	})
}

func (negBinomial) scores(s shape, dst *[vec.Size]score, t, _ *vec.Block, n int) {
	for i, k := range t[:n] {
		first, second := trials(s.p, k, s.q)
		inN := digamma(s.p+k) - digamma(s.p) + math.Log(s.q)
		dst[i] = score{inN, first, inN*inN + trigamma(s.p+k) - trigamma(s.p), inN*first + 1/s.q, second}
	}
}

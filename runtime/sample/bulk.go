package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// bulkReach bounds the normal quantiles that one polynomial serves: all of a block's, in 99.6% of plain blocks.
	bulkReach = nearReach
	// mostTerms is enough for gamma shapes from about 0.7.
	mostTerms = 32
)

// bulk is one polynomial in the normal quantile that stands in for the middle of a spline. It needs no look-up in each
// lane, so the vector kernels evaluate it several times as fast.
type bulk struct {
	count int // 0 if none is accurate
	terms [mostTerms]float64
}

// chebyshevNodes holds cos(π(k+½)/64), at which the discrete cosine transform gives a Chebyshev series.
var chebyshevNodes = func() (nodes vec.Block) {
	for k := range nodes {
		nodes[k] = math.Cos(math.Pi * (float64(k) + 0.5) / vec.Size)
	}
	return nodes
}()

// fit truncates the spline's Chebyshev series as soon as it stays within half the spline's own error at all nodes.
func (b *bulk) fit(s *spline) {
	var z, left, allowed, before, now, next vec.Block
	vec.Affine(&z, &chebyshevNodes, bulkReach, 0)
	for k, at := range &z {
		left[k] = s.at(at)
	}
	for k := range allowed {
		other := k ^ 1
		allowed[k] = splineError / 2 * (left[k] - left[other]) / (z[k] - z[other])
	}
	// now is T(n) at the nodes, and nowTerms its coefficients in z. T(-1) is T(1).
	var beforeTerms, nowTerms [mostTerms + 1]float64
	*b, before, beforeTerms[1], nowTerms[0] = bulk{}, chebyshevNodes, 1.0/bulkReach, 1
	vec.Fill(&now, 1)
	for n := range mostTerms {
		weight := float64(min(n+1, 2)) / vec.Size * vec.Dot(&left, &now)
		if s.a == s.b && n%2 == 0 {
			weight = 0 // so that Student draws keep their digits around 0
		}
		vec.AddScaled(&left, &left, &now, -weight)
		for k := range n + 1 {
			b.terms[k] += float64(weight * nowTerms[k])
		}
		vec.Abs(&next, &left)
		if vec.Sub(&next, &next, &allowed); !math.IsNaN(vec.Sum(&next)) && vec.Largest(&next) <= 0 {
			b.count = n + 1
			return
		}
		vec.Mul(&next, &now, &chebyshevNodes)
		vec.Add(&next, &next, &next)
		vec.Sub(&next, &next, &before)
		before, now = now, next
		beforeTerms[0] = -beforeTerms[0]
		for k := range n + 1 {
			beforeTerms[k+1] = 2.0/bulkReach*nowTerms[k] - beforeTerms[k+1]
		}
		beforeTerms, nowTerms = nowTerms, beforeTerms
	}
}

package sample

import (
	"math"
	"math/bits"

	"github.com/sqgc/sqgc/runtime/vec"
)

// mostShapes bounds what a Shapes prepares: 35 MB, and a few tenths of a second. The first mostFar cover the far tails too.
const mostShapes, mostFar = 8192, 256

// Shapes draws gamma, beta and Student numbers fast for arguments that were added beforehand, with a relative
// error of about 1e-9. Equal arguments share their work. Arguments that were not added, or only after 8192
// others, cost what they do in [Gamma], [Beta] and [Student].
//
// The zero value is empty. Draws may run on several threads at once; Reset and the Add methods may not.
type Shapes struct {
	splines []spline // those beyond the length are from before the last Reset
	index   []uint16 // a hash table of places among the splines, counted from 1
}

// Reset empties s and makes room for n arguments. It allocates only to grow, and
// arguments that are then added in the same order as before are not prepared again.
func (s *Shapes) Reset(n int) {
	if n = min(n, mostShapes); n > cap(s.splines) {
		s.splines, s.index = make([]spline, n), make([]uint16, 2<<bits.Len(uint(n)))
	}
	s.splines = s.splines[:0]
	clear(s.index)
}

// AddGamma prepares for a gamma distribution.
func (s *Shapes) AddGamma(shape float64) { s.AddBeta(shape, endless) }

// AddStudent prepares for a Student distribution.
func (s *Shapes) AddStudent(df float64) { s.AddBeta(df/2, df/2) }

// AddBeta prepares for a beta distribution.
func (s *Shapes) AddBeta(a, b float64) {
	n := len(s.splines)
	if n == cap(s.splines) || !positive(a) || !positive(b) || min(a, b) >= asymptotic {
		return
	}
	if entry := s.find(a, b); *entry == 0 {
		s.splines, *entry = s.splines[:n+1], uint16(n+1)
		if next := &s.splines[n]; next.a != a || next.b != b {
			reach := splineReach
			if n >= mostFar {
				reach = nearReach
			}
			next.fit(a, b, reach)
		}
	}
}

// find returns the entry of the index that has the arguments, or else the empty one that they would take.
func (s *Shapes) find(a, b float64) *uint16 {
	for k := mix(mix(math.Float64bits(a)) + math.Float64bits(b)); ; k++ {
		entry := &s.index[k&uint64(len(s.index)-1)]
		if *entry == 0 || s.splines[*entry-1].a == a && s.splines[*entry-1].b == b {
			return entry
		}
	}
}

// logits sets dst to the quantiles of a logit distribution, at the probabilities u or else at the standard normals z.
// One of them is nil, and dst must not be the other.
func (s *Shapes) logits(dst, z, u *vec.Block, a, b float64) {
	var other vec.Block
	if len(s.splines) > 0 {
		if place := *s.find(a, b); place > 0 {
			if z == nil {
				z = &other
				Normal(z, u)
			}
			s.splines[place-1].quantiles(dst, z, u)
			return
		}
	}
	if u == nil {
		u = &other
		vec.NormCDF(u, z)
	}
	sharedQuantiles(dst, u, a, b)
}

// Gamma is [Gamma] with one shape for all lanes.
func (s *Shapes) Gamma(dst, u *vec.Block, shape float64) { s.gamma(dst, nil, u, shape) }

// Beta is [Beta] with one pair of arguments for all lanes.
func (s *Shapes) Beta(dst, u *vec.Block, a, b float64) { s.beta(dst, nil, u, a, b) }

// Student is [Student] with one df for all lanes.
func (s *Shapes) Student(dst, u *vec.Block, df float64) { s.student(dst, nil, u, df) }

// GammaOfNormal is Gamma at the probabilities below standard normals. Scenarios for rare events are made of those, and
// so skip a round trip through the uniforms.
func (s *Shapes) GammaOfNormal(dst, z *vec.Block, shape float64) { s.gamma(dst, z, nil, shape) }

// BetaOfNormal is as GammaOfNormal.
func (s *Shapes) BetaOfNormal(dst, z *vec.Block, a, b float64) { s.beta(dst, z, nil, a, b) }

// StudentOfNormal is as GammaOfNormal.
func (s *Shapes) StudentOfNormal(dst, z *vec.Block, df float64) { s.student(dst, z, nil, df) }

func (s *Shapes) gamma(dst, z, u *vec.Block, shape float64) {
	var d vec.Block
	s.logits(&d, z, u, shape, endless)
	vec.Exp(dst, &d)
	vec.Affine(dst, dst, shape, 0)
}

func (s *Shapes) beta(dst, z, u *vec.Block, a, b float64) {
	var d vec.Block
	s.logits(&d, z, u, a, b)
	vec.Neg(dst, &d)
	vec.Exp(dst, dst)
	vec.Affine(dst, dst, b, a)
	vec.ScalarDiv(dst, a, dst)
}

func (s *Shapes) student(dst, z, u *vec.Block, df float64) {
	var d vec.Block
	s.logits(&d, z, u, df/2, df/2)
	halfSinh(dst, &d)
	vec.Affine(dst, dst, math.Sqrt(df), 0)
}

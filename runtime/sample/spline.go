package sample

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/kernel"
	"github.com/sqgc/sqgc/runtime/vec"
)

const (
	// splineReach bounds the normal quantiles that a spline covers, which are all that a weighted sample has. One that
	// is to be quick to fit covers nearReach, and so all but one in 16,000 of a plain sample.
	splineReach, nearReach = 8.25, 4
	// perUnit is the number of pieces in a unit of the normal quantile.
	perUnit = 4
	// splineError is the most that a piece may be off, as a change of the normal quantile. Normal errs by as much.
	splineError = 1e-9
)

// spline gives the quantiles of a logit distribution as polynomials of degree 7
// in the normal quantile. Neighbours share the value and three derivatives at
// their knot. A piece that is not accurate enough is NaN.
type spline struct {
	a, b   float64
	pieces [2 * splineReach * perUnit][8]float64
	bulk   bulk
}

// knot is the start of the Taylor series of d, in units of a piece.
type knot [4]float64

// fit takes one root search for each knot, which the knot before it starts.
func (s *spline) fit(a, b, reach float64) {
	s.a, s.b = a, b
	l := newLogit(a, b)
	var left knot
	for k := range len(s.pieces) + 1 {
		z := float64(k)/perUnit - splineReach
		if k > 0 {
			s.pieces[k-1][0] = math.NaN()
		}
		if math.Abs(z) > reach {
			continue
		}
		right := l.knot(z, left, z > -reach)
		if z > -reach {
			piece := &s.pieces[k-1]
			if *piece = join(left, right); !l.follows(piece, z-1.0/perUnit) {
				piece[0] = math.NaN()
			}
		}
		left = right
	}
	s.bulk.fit(s)
}

// knot finds the quantile of z. Its derivatives follow from d' = φ(z) / density(d).
func (l *logit) knot(z float64, previous knot, known bool) knot {
	z *= l.sign
	tail := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
	d := l.sign * horner(1, previous[:])
	if !known || !(math.Abs(previous[3]) < 0.01*previous[1]) {
		d = l.guess(tail, z)
	}
	if d = l.solve(tail, z > 0, d); z == 0 && l.a == l.b {
		d = 0 // so that Student draws keep their digits around 0
	}
	at := l.at(d)
	first := math.Exp(-z*z/2 - logRootTwoPi - at.logDensity)
	growth := -z - at.score*first
	second := first * growth
	third := second*growth + first*((l.a+l.b)*at.x*at.y*first*first-1-at.score*second)
	const h = 1.0 / perUnit
	return knot{l.sign * d, h * first, l.sign * h * h / 2 * second, h * h * h / 6 * third}
}

// join returns the polynomial on [0, 1], from the constant up, that has the given series at its ends.
func join(left, right knot) [8]float64 {
	// What the cubic of the left end leaves to be made up at the right.
	r0 := right[0] - left[0] - (left[1] + left[2] + left[3])
	r1 := right[1] - left[1] - (2*left[2] + 3*left[3])
	r2 := right[2] - left[2] - 3*left[3]
	r3 := right[3] - left[3]
	return [8]float64{
		left[0], left[1], left[2], left[3],
		35*r0 - 15*r1 + 5*r2 - r3, -84*r0 + 39*r1 - 14*r2 + 3*r3,
		70*r0 - 34*r1 + 13*r2 - 3*r3, -20*r0 + 10*r1 - 4*r2 + r3,
	}
}

// follows reports whether a piece that starts at z is accurate. The error has the shape of t⁴(1-t)⁴, whose slope
// at 0.3 and 0.7 is nearly four times its peak; and the true slope costs no root search.
func (l *logit) follows(piece *[8]float64, z float64) bool {
	for _, t := range [...]float64{0.3, 0.7} {
		value, slope := 0.0, 0.0
		for k := len(piece) - 1; k >= 0; k-- {
			value, slope = value*t+piece[k], slope*t+value
		}
		x := z + t/perUnit
		want := math.Exp(-x*x/2-logRootTwoPi-l.at(l.sign*value).logDensity) / perUnit
		if !(math.Abs(slope-want) < 3*splineError*perUnit*want) {
			return false
		}
	}
	return true
}

// quantiles is logitQuantiles for the spline's distribution, at the normal quantiles z of u. u may be nil. dst must be neither.
func (s *spline) quantiles(dst, z, u *vec.Block) {
	var distance vec.Block
	reach := -1.0
	if vec.Abs(&distance, z); s.bulk.count > 0 {
		reach = bulkReach
		if kernel.Polynomial(dst, z, s.bulk.terms[:s.bulk.count]); vec.Largest(&distance) <= reach {
			return
		}
	}
	// Which lanes lie beyond cannot be predicted, so they are listed without a branch.
	var beyond [vec.Size]uint8
	count := 0
	for i, d := range &distance {
		if beyond[count%vec.Size] = uint8(i); !(d <= reach) {
			count++
		}
	}
	for _, i := range beyond[:count] {
		dst[i] = s.at(z[i])
	}
	if !math.IsNaN(vec.Sum(dst)) {
		return
	}
	l := newLogit(s.a, s.b)
	for i := range dst {
		switch {
		case !math.IsNaN(dst[i]):
		case u == nil:
			dst[i] = l.quantile(math.Erfc(distance[i]/math.Sqrt2)/2, z[i])
		default:
			dst[i] = l.quantile(u[i], z[i])
		}
	}
}

// at returns the value of a piece, or NaN where there is no accurate one.
func (s *spline) at(z float64) float64 {
	t := float64(z*perUnit) + splineReach*perUnit
	if !(t >= 0 && t < float64(len(s.pieces))) {
		return math.NaN()
	}
	k := int(t)
	t -= float64(k)
	c, square := &s.pieces[k], t*t
	low := c[0] + c[1]*t + (c[2]+c[3]*t)*square
	high := c[4] + c[5]*t + (c[6]+c[7]*t)*square
	return low + high*(square*square)
}

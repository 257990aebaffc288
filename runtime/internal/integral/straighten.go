package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// Far from its kink the mean of a hinge has no curvature, and tells a search nothing of where the kink lies. With a
// straight line for its distribution function it is a parabola, whose least point one Newton step finds.

// Straighten makes a MeanMax that parabola, or the true mean again.
func (f *Integral) Straighten(on bool) { f.straight.on, f.straight.known, f.order = on, false, -1 }

// straightening keeps the moments of the latest law.
type straightening struct {
	on, known bool
	shape     shape
	mean, sd  float64
}

// straightSlope is that of the line, for each standard deviation. It is a normal's mean slope within one of its centre.
const straightSlope = 0.34

// meanMax sets the value and the four slopes. It reports false where the hinge has no spread, or no finite one.
func (s *straightening) meanMax(f Family, args []float64, out *jet) bool {
	if shape := f.shapeOf(args); !s.known || shape != s.shape {
		s.known, s.shape, s.mean, s.sd = true, shape, 0, 0
		if l, valid := f.law(args); valid && l.formulas.degree(l.shape) >= 2 {
			low, _ := l.support()
			below, above := l.split(max(low, 0), 2)
			s.mean = below[1] + above[1]
			s.sd = math.Sqrt(below[2] + above[2] - s.mean*s.mean)
		}
	}
	b := args[1] - args[3]
	margin, spread := args[0]-args[2]+b*s.mean, math.Abs(b)*s.sd
	z := margin / spread
	if !(z*z <= math.MaxFloat64) {
		return false
	}
	first, inSpread := 0.5+straightSlope*z, straightSlope*(1-z*z/2)
	partial := first*s.mean + math.Copysign(s.sd, b)*inSpread
	out.value = args[2] + args[3]*s.mean + first*margin + inSpread*spread
	out.slope[0], out.slope[1], out.slope[2], out.slope[3] = first, partial, 1-first, s.mean-partial
	return true
}

// straightKernels is kernels for the parabola of a normal.
func (f *Integral) straightKernels(out *lanes, check *vec.Block, args []*vec.Block) {
	var a, b, spread vec.Block
	z, value, slope := check, &out[0], out[1:]
	vec.Sub(&a, args[0], args[2])
	vec.Sub(&b, args[1], args[3])
	vec.Abs(&spread, &b)
	vec.Div(z, &a, &spread)
	vec.Affine(&slope[0], z, straightSlope, 0.5)
	vec.Affine(&slope[2], &slope[0], -1, 1)
	vec.Mul(z, z, z)
	vec.Affine(&slope[3], z, -straightSlope/2, straightSlope)
	vec.MulAdd(value, &slope[0], &a, args[2])
	vec.MulAdd(value, &slope[3], &spread, value)
	vec.Sign(&b, &b)
	vec.Mul(&slope[1], &slope[3], &b)
	vec.Neg(&slope[3], &slope[1])
}

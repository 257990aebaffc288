package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// lanes is a closed form for a block of arguments: the value, and then the slopes in its lines.
type lanes [1 + mostLineSlopes]vec.Block

// vectorised reports whether kernels compute a closed form across lanes.
func (f *Integral) vectorised() bool {
	return (f.family == Normal || f.family == LogNormal) && (f.kind == meanMax || f.kind == chance || f.kind == chanceOrZero)
}

// fill computes a closed form in the first n lanes.
func (f *Integral) fill(out *lanes, args []*vec.Block, n int) {
	// Kernels take as long for a block as the plain formulas do for this many lanes.
	const few = 10
	vectorised := f.vectorised() && n >= few && f.widening.factor == 0 && (!f.straight.on || f.family == Normal)
	var check vec.Block
	if vectorised {
		if f.straight.on {
			f.straightKernels(out, &check, args)
		} else {
			f.kernels(out, &check, args)
		}
		if sum := vec.Sum(&check); sum-sum == 0 {
			return
		}
	}
	for i := range n {
		// The kernels leave degenerate and infinite arguments to the plain formulas.
		if vectorised && math.Abs(check[i]) <= math.MaxFloat64 {
			continue
		}
		var one [mostLineArgs]float64
		for k, arg := range args {
			one[k] = arg[i]
		}
		var j jet
		f.closedForm(one[:len(args)], 1, &j)
		out[0][i] = j.value
		for k, slope := range j.slope[:mostLineSlopes] {
			out[1+k][i] = slope
		}
	}
}

// kernels computes all lanes, and sets check to a number that is not finite in those that it got wrong.
func (f *Integral) kernels(out *lanes, check *vec.Block, args []*vec.Block) {
	var a, b, t, z, sign, density vec.Block
	value, slope := &out[0], out[1:]
	if f.kind == meanMax {
		vec.Sub(&a, args[2], args[0])
		vec.Sub(&b, args[1], args[3])
	} else {
		vec.Neg(&a, args[0])
		vec.Copy(&b, args[1])
	}
	vec.Div(&t, &a, &b)
	vec.Sign(&sign, &b)
	sigma := args[len(args)-1]
	if vec.Copy(&z, &t); f.family == LogNormal {
		vec.MaxScalar(&t, &t, math.SmallestNonzeroFloat64*(1<<52))
		vec.Log(&z, &t)
		vec.Div(&z, &z, sigma)
		vec.Sqrt(&density, sigma) // a negative sigma makes z NaN
		vec.AddScaled(&z, &z, &density, 0)
	}
	// The first line is the larger, or the line is above zero, where a normal exceeds z.
	vec.Div(&z, &z, &sign)
	if f.kind != meanMax {
		normalSides(value, &a, &density, &z)
		if f.family == LogNormal {
			vec.Mul(&b, &b, &t)
			vec.Mul(&b, &b, sigma)
		}
		vec.Abs(&b, &b)
		vec.Div(&slope[0], &density, &b)
		vec.Mul(&slope[1], &slope[0], &t)
		vec.Add(check, &z, &slope[1])
		return
	}
	normalSides(&slope[0], &slope[2], &density, &z)
	if f.family == LogNormal {
		vec.Mul(&a, sigma, &sign)
		vec.Sub(&a, &z, &a)
		normalSides(&slope[1], &slope[3], &density, &a)
		vec.Mul(&a, sigma, sigma)
		vec.Affine(&a, &a, 0.5, 0)
		vec.Exp(&a, &a)
		vec.Mul(&slope[1], &slope[1], &a)
		vec.Mul(&slope[3], &slope[3], &a)
	} else {
		vec.Mul(&slope[1], &density, &sign)
		vec.Neg(&slope[3], &slope[1])
	}
	vec.Mul(&a, args[0], &slope[0])
	vec.MulAdd(&a, args[1], &slope[1], &a)
	vec.Mul(&b, args[2], &slope[2])
	vec.MulAdd(&b, args[3], &slope[3], &b)
	vec.Add(value, &a, &b)
	vec.Add(check, &z, value)
}

// normalSides sets the probabilities that a normal is above and below z, and its density there.
func normalSides(above, below, density, z *vec.Block) {
	var tail, rest, left vec.Block
	vec.NormTail(&tail, density, z)
	vec.Affine(&rest, &tail, -1, 1)
	vec.LessScalar(&left, z, 0)
	vec.Select(above, &left, &rest, &tail)
	vec.Select(below, &left, &tail, &rest)
}

// Block sets dst to a closed form in each scenario.
func (f *Integral) Block(dst *vec.Block, args ...*vec.Block) {
	var out lanes
	f.fill(&out, args, vec.Size)
	vec.Copy(dst, &out[0])
}

// SlopeBlock is Block for the derivative in an argument.
func (f *Integral) SlopeBlock(dst *vec.Block, k int, args ...*vec.Block) {
	var out lanes
	f.fill(&out, args, vec.Size)
	vec.Copy(dst, &out[1+k])
}

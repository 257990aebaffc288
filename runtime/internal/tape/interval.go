package tape

import "math"

// Interval is the numbers from Low to High.
type Interval struct{ Low, High float64 }

// Point is the interval of one number.
func Point(x float64) Interval { return Interval{x, x} }

// Whole, Positive and Negative are the line and its closed halves.
func Whole() Interval    { return Interval{math.Inf(-1), math.Inf(1)} }
func Positive() Interval { return Interval{0, math.Inf(1)} }
func Negative() Interval { return Interval{math.Inf(-1), 0} }

// Plus adds intervals. Ends that cancel to within rounding give zero.
func (a Interval) Plus(b Interval) Interval {
	return Interval{Cancel(a.Low, b.Low), Cancel(a.High, b.High)}
}

// Rounding is the share of its terms below which a sum counts as zero.
const Rounding = 1e-14

// Cancel returns a + b, or zero if that is only their rounding.
func Cancel(a, b float64) float64 {
	if sum := a + b; !(math.Abs(sum) < Rounding*math.Abs(a)) {
		return sum
	}
	return 0
}

// Times multiplies intervals. Zero times infinity is zero.
func (a Interval) Times(b Interval) Interval {
	times := func(x, y float64) float64 {
		if x == 0 || y == 0 {
			return 0
		}
		return x * y
	}
	p, q := times(a.Low, b.Low), times(a.High, b.Low)
	if p > q {
		p, q = q, p
	}
	if b.Low == b.High {
		return Interval{p, q}
	}
	r, s := times(a.Low, b.High), times(a.High, b.High)
	return Interval{min(p, r, s), max(q, r, s)}
}

package vec

import "math"

// Pow sets dst = a^b, with the special cases of [math.Pow]. The relative error
// is a few ulp times the size of the result's logarithm; whole exponents go
// through math.Pow, so that 2^k is exact.
func Pow(dst, a, b *Block) {
	var power Block
	Log(&power, a)
	Mul(&power, &power, b)
	Exp(&power, &power)
	for i := range dst {
		if a[i] > 0 && b[i] != math.Floor(b[i]) && a[i] != 1 {
			dst[i] = power[i]
		} else {
			dst[i] = math.Pow(a[i], b[i])
		}
	}
}

// PowScalar sets dst = a^s, as accurately as [Pow]. A negative a gives NaN unless
// s is whole. Small multiples of 1/2 take only products and a square root.
func PowScalar(dst, a *Block, s float64) {
	switch size := math.Abs(s); {
	case s == 0:
		Fill(dst, 1)
	case s == 2:
		Mul(dst, a, a)
	case size <= 16 && 2*s == math.Floor(2*s):
		halfPower(dst, a, int(2*size))
		if s < 0 {
			ScalarDiv(dst, 1, dst)
		}
	case s == math.Floor(s) || math.IsNaN(s):
		for i := range dst {
			dst[i] = math.Pow(a[i], s)
		}
	default:
		Log(dst, a)
		Affine(dst, dst, s, 0)
		Exp(dst, dst)
	}
}

// halfPower sets dst = a^(halves/2) by repeated squaring.
func halfPower(dst, a *Block, halves int) {
	square := *a
	if halves%2 == 1 {
		Affine(&square, &square, 1, 0) // -0 becomes 0
		Sqrt(dst, &square)
	} else {
		Fill(dst, 1)
	}
	for n := halves / 2; n > 0; n /= 2 {
		if n%2 == 1 {
			Mul(dst, dst, &square)
		}
		if n > 1 {
			Mul(&square, &square, &square)
		}
	}
}

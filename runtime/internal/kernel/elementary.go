package kernel

import "math"

// ln2High has few enough digits that its product with an exponent is exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// step is one step of Horner's rule.
func step(x, sum, c float64) float64 { return float64(x*sum) + c }

func sqrtGo(dst, a *Block) {
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}

// hypotGo divides by a power of two near the larger operand. That is exact, so far from the ends of the floats it changes no bit.
func hypotGo(dst, a, b *Block) {
	for i := range dst {
		if square := float64(a[i]*a[i]) + float64(b[i]*b[i]); square > 0x1p-900 && square < 0x1p900 {
			dst[i] = math.Sqrt(square)
			continue
		}
		scale := math.Float64bits(min(0x1p1000, max(0x1p-1000, math.Abs(a[i]), math.Abs(b[i])))) & (0x7ff << 52)
		inverse := math.Float64frombits(2046<<52 - scale)
		x, y := a[i]*inverse, b[i]*inverse
		dst[i] = math.Sqrt(float64(x*x)+float64(y*y)) * math.Float64frombits(scale)
	}
}

// expGo splits x into k·ln 2 + r and takes the [6/6] Padé approximant of e^r.
// It applies 2^k as two factors, so that overflow and underflow come out right.
func expGo(dst, a *Block) {
	const shifter = 0x1.8p52 + 2047 // adding it leaves k + 2047 in the low bits
	for i := range dst {
		x := a[i]
		if x < -746 {
			x = -746
		} else if x > 710 {
			x = 710
		}
		shifted := step(x, math.Log2E, shifter)
		k := shifted - shifter
		r := x - float64(k*ln2High) - float64(k*ln2Low)
		z := float64(r * r)
		even := step(z, step(z, z+840, 75600), 665280)
		odd := float64(r * step(z, step(z, 42, 10080), 332640))
		half := odd/(even-odd) + 0.5
		bits := math.Float64bits(shifted)
		low := bits >> 1
		dst[i] = half * math.Float64frombits(low<<52) * math.Float64frombits((bits-low)<<52)
	}
}

func logGo(dst, a *Block) {
	for i := range dst {
		dst[i] = log(a[i])
	}
}

// log1pGo adds back, to first order, what rounding 1 + x loses.
func log1pGo(dst, a *Block) {
	for i := range dst {
		u := 1 + a[i]
		y := log(u)
		if !math.IsInf(y, 0) {
			y += (a[i] - (u - 1)) / u
		}
		dst[i] = y
	}
}

// log splits x into 2^k·(1+f) with 1+f between √½ and √2, and sums the series
// of log(1+f) = 2·atanh(s), where s = f/(2+f).
func log(x float64) float64 {
	const rootHalf = 0x3fe6a09e667f3bcd
	k := 0.0
	if !(x >= 0x1p-1022 && x <= math.MaxFloat64) {
		if !(x > 0 && x < 1) {
			return math.Log(x)
		}
		x, k = x*0x1p54, -54
	}
	bits := int64(math.Float64bits(x)) - rootHalf
	k += float64(bits >> 52)
	f := math.Float64frombits(uint64(bits&(1<<52-1)+rootHalf)) - 1
	s := f / (f + 2)
	z := s * s
	w := z * z
	odd := float64(z * step(w, step(w, step(w, step(w, 2.0/19, 2.0/15), 2.0/11), 2.0/7), 2.0/3))
	even := float64(w * step(w, step(w, step(w, 2.0/17, 2.0/13), 2.0/9), 2.0/5))
	small := float64(s*(f-(odd+even))) - float64(k*ln2Low)
	return step(k, ln2High, f-small)
}

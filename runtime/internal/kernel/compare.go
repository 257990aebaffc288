package kernel

import "math"

func lessGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = keep(a[i] < b[i], 1)
	}
}

func lessEqGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = keep(a[i] <= b[i], 1)
	}
}

func equalGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = keep(a[i] == b[i], 1)
	}
}

func notEqualGo(dst, a, b *Block) {
	for i := range dst {
		dst[i] = keep(a[i] != b[i], 1)
	}
}

func lessScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = keep(a[i] < s, 1)
	}
}

func lessEqScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = keep(a[i] <= s, 1)
	}
}

func greaterScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = keep(a[i] > s, 1)
	}
}

func greaterEqScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = keep(a[i] >= s, 1)
	}
}

func equalScalarGo(dst, a *Block, s float64) {
	for i := range dst {
		dst[i] = keep(a[i] == s, 1)
	}
}

func selectGo(dst, cond, a, b *Block) {
	for i := range dst {
		dst[i] = pick(cond[i] != 0, a[i], b[i])
	}
}

// keep returns x if ok and 0 otherwise. Choosing between integers compiles to
// a conditional move; a branch on random data would be mispredicted.
func keep(ok bool, x float64) float64 {
	bits := math.Float64bits(x)
	if !ok {
		bits = 0
	}
	return math.Float64frombits(bits)
}

// pick returns x if ok and y otherwise, without a branch.
func pick(ok bool, x, y float64) float64 {
	bits, other := math.Float64bits(x), math.Float64bits(y)
	if !ok {
		bits = other
	}
	return math.Float64frombits(bits)
}

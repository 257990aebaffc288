package kernel

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"
)

// supported returns the best set that the processor and the system can run.
func supported() instructionSet {
	switch x := &cpu.X86; {
	case !x.HasAVX2:
		return pureGo
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return avx512
	}
	return avx2
}

// entry calls one kernel in any set.
type entry struct {
	name string
	run  func(instructionSet, *operands)
}

// operands has a field for every parameter and result of a kernel.
type operands struct {
	dst, a, b, c         *Block
	scale, s, t, s2, t2  float64
	seed                 uint64
	columns              *[6]uint32
	levels               *[8]float64
	base, k0, k1, k2, k3 uint32
	table                []float64
	last                 float64
	blocks               []Block
	z, x, y              []float64
	sums, matrix         []float64
	stride, pitch        int
	total, second        float64
	mask                 uint64
	ok                   bool
}

// agrees reports whether every kernel of a set matches its twin on one block.
func agrees(set instructionSet) bool {
	var a, b, c, got, want Block
	plainGo(&a, 1)
	plainGo(&b, 2)
	plainGo(&c, 3)
	for i := range b {
		b[i] = 8*b[i] - 2
	}
	a[3], b[7], b[9] = 0.25, a[7], 0
	in := operands{
		a: &a, b: &b, c: &c, s: 0.25, t: -3, scale: 1.5, s2: -4, t2: -1, seed: 4, columns: &[6]uint32{1, 3, 5, 15, 17, 51},
		levels: &[8]float64{-1, 0, 0.5, 1, 2, 3, 4, 5},
		base:   85, k0: 0x243f6a88, k1: 0x85a308d3, k2: 0x13198a2e, k3: 0x03707345,
		table: []float64{3, -1, 0.1}, last: 2, blocks: []Block{a, b, c}, stride: Side, y: b[:], pitch: 20,
	}
	var x, y operands
	var own [2]Block
	for _, k := range &catalogue {
		x, y = in, in
		x.dst, y.dst, x.z, y.z = &got, &want, got[:], want[:]
		own = [2]Block{c, c} // a kernel may write to x
		x.x, y.x = own[0][:in.pitch-1], own[1][:in.pitch-1]
		x.sums, y.sums, x.matrix, y.matrix = x.z[Size-3:], y.z[Size-3:], x.z, y.z
		k.run(set, &x)
		k.run(pureGo, &y)
		if !sameResults(&x, &y) || !slices.EqualFunc(x.x, y.x, sameBits) {
			return false
		}
	}
	return true
}

func sameResults(x, y *operands) bool {
	for i := range x.dst {
		if !sameBits(x.dst[i], y.dst[i]) {
			return false
		}
	}
	return sameBits(x.total, y.total) && sameBits(x.second, y.second) && x.mask == y.mask && x.ok == y.ok
}

// sameBits treats all NaNs as one.
func sameBits(x, y float64) bool {
	return math.Float64bits(x) == math.Float64bits(y) || math.IsNaN(x) && math.IsNaN(y)
}

package main

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/operand"
)

// The formulas here follow their twins in package kernel, which explain them.

// wordBytes is the size of a block of 32-bit words.
const wordBytes = 4 * size

func draws() []kernel {
	return []kernel{
		{"Plain", "(dst *Block, seed uint64)", plain},
		{"Quasi", "(dst *Block, columns *[6]uint32, base, k0, k1, k2, k3 uint32)", quasi},
		{"Rank", "(dst, a, b *Block, levels *[8]float64)", rank},
		{"Polynomial", "(dst, a *Block, table []float64)", polynomial},
		tabulated("Normal", "normalPieces", 0.5,
			func(e *emitter, u value) value { return e.min(e.sub(e.constant(1), u), u) },
			func(e *emitter, u value) value { return e.sub(u, e.constant(0.5)) }),
		tabulated("Exponential", "exponentialPieces", 1,
			func(e *emitter, u value) value { return e.sub(e.constant(1), u) },
			func(_ *emitter, u value) value { return u }),
	}
}

// uniforms returns a function that stores 32-bit words w as (w + 1/2) / 2^32.
// Of every four words, two go to the first half of dst and two to the second:
// that is the order in which they unpack at any width.
func (e *emitter) uniforms() func(words value) {
	dst := e.pointer("dst")
	exponent := e.load(e.pattern32(uint32(math.Float64bits(0x1p20) >> 32)))
	origin := e.load(e.constant(0x1p20 - 0x1p-33))
	return func(words value) {
		e.store(dst, e.sub(e.binary(e.VUNPCKLPS, words, exponent), origin))
		e.store(dst.Offset(blockBytes/2), e.sub(e.binary(e.VUNPCKHPS, words, exponent), origin))
	}
}

func plain(e *emitter) {
	store, seed, salts := e.uniforms(), e.scalar("seed"), e.global("salts")
	e.unroll(wordBytes, 4, func() {
		x := e.xor(seed, e.current(salts))
		for round, multiplier := range []uint64{0xd256d192, 0xcd9e8d56, 0x9e3779b6, 0xb5297a4e} {
			if round > 0 {
				x = e.immediate(e.VPSHUFD, 0b10_11_00_01, x)
			}
			x = e.xor(x, e.binary(e.VPMULUDQ, x, e.pattern(multiplier)))
		}
		store(x)
	})
}

// columnOfBit says which bit of a point's number each bit of a word's position
// becomes when the words are stored by uniforms.
var columnOfBit = [6]int{0, 5, 1, 2, 3, 4}

func quasi(e *emitter) {
	store, columns := e.uniforms(), e.pointer("columns")
	column := func(bit int) value { return e.unary(e.VBROADCASTSS, value{columns.Offset(4 * columnOfBit[bit])}) }
	inner := bits.Len(uint(e.lanes)) // bits of the position that vary within a vector
	start := e.xor(e.scalar32("base"), e.scalar32("k0"))
	for bit := range inner {
		mask := make([]uint64, e.lanes)
		for word := range 2 * e.lanes {
			mask[word/2] |= uint64(word>>bit&1) * math.MaxUint32 << (word % 2 * 32)
		}
		start = e.xor(start, e.and(column(bit), e.pattern(mask...)))
	}
	e.unroll(wordBytes, 4, func() {
		x := start
		if e.offset > 0 { // only narrow registers need a second pass
			x = e.xor(x, column(5))
		}
		for bit := inner; bit < inner+2; bit++ {
			x = append(x, e.xor(x, column(bit))...)
		}
		x = e.xor(e.binary(e.VPMULLD, x, e.scalar32("k1")), e.scalar32("k2"))
		x = e.binary(e.VPMULLD, x, e.xor(e.binary(e.VPADDD, x, x), e.scalar32("k3")))
		x = e.xor(x, e.binary(e.VPMULLD, x, e.pattern32(0x53a22866)))
		store(e.reverse32(x))
	})
}

// reverse32 reverses the bits of each word: its bytes first, then their halves by look-up.
func (e *emitter) reverse32(x value) value {
	const nibbles0, nibbles8 = 0x0e060a020c040800, 0x0f070b030d050901
	x = e.binary(e.VPSHUFB, x, e.pattern(0x0405060700010203, 0x0c0d0e0f08090a0b))
	low, toHigh := e.pattern32(0x0f0f0f0f), e.load(e.pattern(nibbles0<<4, nibbles8<<4))
	toLow := e.load(e.pattern(nibbles0, nibbles8))
	var out value
	for _, vector := range x { // one at a time, for want of registers
		v := value{vector}
		out = append(out, e.or(
			e.binary(e.VPSHUFB, toHigh, e.and(v, low)),
			e.binary(e.VPSHUFB, toLow, e.and(e.immediate(e.VPSRLD, 4, v), low)))...)
	}
	return out
}

func rank(e *emitter) {
	dst, a, b, levels := e.pointer("dst"), e.pointer("a"), e.pointer("b"), e.pointer("levels")
	e.loop("next", blockBytes, 4, func() {
		x := e.load(e.current(b))
		// Subtracting a mask counts in the low bits of 2^52, which are its units.
		count := e.constant(0x1p52)
		for j := range 8 {
			count = e.binary(e.VPSUBQ, count, e.compare(x, greaterEq, e.unary(e.VBROADCASTSD, value{levels.Offset(8 * j)})))
		}
		e.store(dst, e.add(e.sub(count, e.constant(0x1p52)), e.current(a)))
	})
}

// polynomial keeps eight sums in registers, which hides the latency of Horner's rule.
func polynomial(e *emitter) {
	dst, a, table := e.pointer("dst"), e.pointer("a"), e.elements("table")
	back := e.GP64()
	e.MOVQ(operand.U64(1<<64-8), back)
	e.unroll(blockBytes, 8, func() {
		label, offset, x := fmt.Sprint("term", e.offset), e.Load(e.Param("table").Len(), e.GP64()), e.current(a)
		for range 3 { // from terms to bytes
			e.ADDQ(offset, offset)
		}
		if e.wide() {
			x = e.load(x)
		}
		sums := e.load(slices.Repeat(e.constant(0), 8))
		e.Label(label)
		e.ADDQ(back, offset)
		term := e.unary(e.VBROADCASTSD, value{table.Idx(offset, 1)})
		for way, sum := range sums {
			e.VMULPD(x[way], sum, sum)
			e.VADDPD(term[0], sum, sum)
		}
		e.TESTQ(offset, offset)
		e.JNE(operand.LabelRef(label))
		e.store(dst, sums)
	})
}

// tabulated makes a kernel that sets dst = factor(u) * cubic(argument(u)). It
// reads each lane's coefficients with plain loads, as gather instructions are
// slow on many processors.
func tabulated(name, table string, top float64, argument, factor func(e *emitter, u value) value) kernel {
	return kernel{name, "(dst, a *Block) bool", func(e *emitter) {
		dst, a, rows := e.pointer("dst"), e.pointer("a"), e.AllocLocal(wordBytes)

		e.hold(e.constant(1))
		e.hold(e.constant(0.5))
		e.hold(e.pattern32(511 << 5))

		// The first pass finds each lane's row from the upper word of its argument.
		origin := e.load(e.pattern32(uint32(math.Float64bits(math.Ldexp(top, -octaves)) >> 32)))
		seen := e.load(e.constant(0))
		e.unroll(blockBytes, 2, func() {
			p := argument(e, e.load(e.current(a)))
			upper := e.binary(func(o ...operand.Op) { e.VSHUFPS(operand.U8(0b11_01_11_01), o[0], o[1], o[2]) }, p[:1], p[1:])
			place := e.binary(e.VPSUBD, upper, origin)
			seen = e.or(seen, place)
			e.VMOVUPD(e.and(e.immediate(e.VPSRLD, 10, place), e.pattern32(511<<5))[0], rows.Offset(e.offset/2))
		})
		outside, fits := e.GP64(), e.GP64()
		e.VMOVQ(e.fold(e.VORPD, e.and(seen, e.pattern32(0xff000000))), outside)
		e.TESTQ(outside, outside)
		e.SETEQ(fits.As8())
		e.MOVB(fits.As8(), e.result())
		e.JNE(operand.LabelRef("done"))

		coefficients := e.global(table)
		e.unroll(blockBytes, 2, func() {
			var c [4]value
			for way := range e.ways {
				// The lower two coefficients and the upper two, of the even lanes and of the odd.
				var places [2][2][]memory
				for pair := range e.lanes / 2 {
					even, odd := e.GP64(), e.GP64()
					e.MOVQ(rows.Offset(e.offset/2+16*pair+8*way), odd)
					e.MOVL(odd.As32(), even.As32())
					e.SHRQ(operand.U8(32), odd)
					for half := range places {
						places[half][0] = append(places[half][0], coefficients.Idx(even, 1).Offset(16*half))
						places[half][1] = append(places[half][1], coefficients.Idx(odd, 1).Offset(16*half))
					}
				}
				for half := range places {
					even, odd := value{e.pairs(places[half][0])}, value{e.pairs(places[half][1])}
					c[2*half] = append(c[2*half], e.binary(e.VUNPCKLPD, even, odd)...)
					c[2*half+1] = append(c[2*half+1], e.binary(e.VUNPCKHPD, even, odd)...)
				}
			}
			u := e.load(e.current(a))
			e.store(dst, e.mul(e.horner(argument(e, u), c[3], c[2], c[1], c[0]), factor(e, u)))
		})
		e.Label("done")
	}}
}

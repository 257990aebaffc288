package kernel

import (
	"math"
	"math/bits"
	"slices"
)

// salts make the lanes of Plain differ in about half their bits from the start.
// They are the first outputs of SplitMix64 from seed 0.
var salts = [Size / 2]uint64{
	0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f, 0xf88bb8a8724c81ec,
	0x1b39896a51a8749b, 0x53cb9f0c747ea2ea, 0x2c829abe1f4532e1, 0xc584133ac916ab3c,
	0x3ee5789041c98ac3, 0xf3b8488c368cb0a6, 0x657eecdd3cb13d09, 0xc2d326e0055bdef6,
	0x8621a03fe0bbdb7b, 0x8e1f7555983aa92f, 0xb54e0f1600cc4d19, 0x84bb3f97971d80ab,
	0x7d29825c75521255, 0xc3cf17102b7f7f86, 0x3466e9a083914f64, 0xd81a8d2b5a4485ac,
	0xdb01602b100b9ed7, 0xa9038a921825f10d, 0xedf5f1d90dca2f6a, 0x54496ad67bd2634c,
	0xdd7c01d4f5407269, 0x935e82f1db4c4f7b, 0x69b82ebc92233300, 0x40d29eb57de1d510,
	0xa2f09dabb45c6316, 0xee521d7a0f4d3872, 0xf16952ee72f3454f, 0x377d35dea8e40225,
}

// uniform returns (word + 1/2) / 2^32.
func uniform(word uint32) float64 {
	return math.Float64frombits((1023+20)<<52|uint64(word)) - (0x1p20 - 0x1p-33)
}

// plainGo makes a block of uniforms from a well-mixed seed. Each pair of lanes
// comes from four rounds that multiply one half of a word into the whole, as
// in Philox. The multipliers are even, which makes a round one-to-one.
func plainGo(dst *Block, seed uint64) {
	for i := range Size / 4 {
		x, y := stir(seed^salts[2*i]), stir(seed^salts[2*i+1])
		dst[2*i], dst[2*i+1] = uniform(uint32(x)), uniform(uint32(x>>32))
		dst[Size/2+2*i], dst[Size/2+2*i+1] = uniform(uint32(y)), uniform(uint32(y>>32))
	}
}

func stir(x uint64) uint64 {
	x = bits.RotateLeft64(x^uint64(uint32(x))*0xd256d192, 32)
	x = bits.RotateLeft64(x^uint64(uint32(x))*0xcd9e8d56, 32)
	x = bits.RotateLeft64(x^uint64(uint32(x))*0x9e3779b6, 32)
	return x ^ uint64(uint32(x))*0xb5297a4e
}

// quasiGo makes 64 points of a digital sequence: point i is base, exclusive-or
// the columns that the bits of i select. A word holds the first binary digit
// in its lowest bit. Products carry only upwards, so the hash flips each digit
// as a function of the digits before it, which is Owen's scrambling in the
// manner of Laine and Karras. The keys k1 and k3 must be odd.
func quasiGo(dst *Block, columns *[6]uint32, base, k0, k1, k2, k3 uint32) {
	span := func(a, b, c uint32) [8]uint32 { return [8]uint32{0, a, b, a ^ b, c, c ^ a, c ^ b, c ^ a ^ b} }
	low, high := span(columns[0], columns[1], columns[2]), span(columns[3], columns[4], columns[5])
	base ^= k0
	scramble := func(x uint32) uint64 {
		x = x*k1 ^ k2
		x *= (x + x) ^ k3
		return uint64(x ^ x*0x53a22866)
	}
	for i := uint(0); i < Size-1; i += 2 { // two at a time, as reversing bits is costly
		x := base ^ low[i%8] ^ high[i/8]
		both := bits.Reverse64(scramble(x)<<32 | scramble(x^low[1]))
		dst[i], dst[i+1] = uniform(uint32(both)), uniform(uint32(both>>32))
	}
}

// rankGo sets dst to a plus the number of levels that b reaches. The levels
// must be in increasing order.
func rankGo(dst, a, b *Block, levels *[8]float64) {
	reaches := func(x float64, j int) (yes int) {
		if x >= levels[j&7] {
			yes = 1
		}
		return yes
	}
	for i := range dst {
		x := b[i]
		n := 4 * reaches(x, 3)
		n += 2 * reaches(x, n+1)
		dst[i] = a[i] + float64(n+reaches(x, n)+reaches(x, 7))
	}
}

// polynomialGo evaluates at a the polynomial whose terms the table holds from the constant up. There must be one.
// An infinite a gives NaN.
func polynomialGo(dst, a *Block, table []float64) {
	x := *a
	clear(dst[:])
	for _, c := range slices.Backward(table) {
		for i := range dst {
			dst[i] = step(x[i], dst[i], c)
		}
	}
}

// pieces holds the coefficients, from the constant up, of 32 cubics in each of
// 16 octaves. The leading bits of a number select its cubic.
type pieces [512][4]float64

// place returns the position of p among the pieces that end at 2^top.
func place(p float64, top int) uint32 {
	return uint32(math.Float64bits(p)>>47) - uint32(1023+top-16)<<5
}

func cubic(c *[4]float64, p float64) float64 {
	return step(p, step(p, step(p, c[3], c[2]), c[1]), c[0])
}

// normalGo sets dst to the normal quantiles of u. If any u is 1/2, or nearer
// to 0 or 1 than 2^-17, it leaves dst alone and returns false.
func normalGo(dst, u *Block) bool {
	var tails Block
	var seen uint32
	for i := range u {
		tails[i] = min(u[i], 1-u[i])
		seen |= place(tails[i], -1)
	}
	if seen >= 512 {
		return false
	}
	for i := range dst {
		p := tails[i]
		dst[i] = cubic(&normalPieces[place(p, -1)%512], p) * (u[i] - 0.5)
	}
	return true
}

// exponentialGo sets dst = -log(1-u). If any 1-u is not in [2^-16, 1), it
// leaves dst alone and returns false.
func exponentialGo(dst, u *Block) bool {
	var seen uint32
	for i := range u {
		seen |= place(1-u[i], 0)
	}
	if seen >= 512 {
		return false
	}
	for i := range dst {
		p := 1 - u[i]
		dst[i] = cubic(&exponentialPieces[place(p, 0)%512], p) * u[i]
	}
	return true
}

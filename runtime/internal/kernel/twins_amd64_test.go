package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var edges = []float64{
	0, math.Copysign(0, -1), 1, -1, 0.5, 2, math.NaN(), math.Copysign(math.NaN(), -1), math.Inf(1), math.Inf(-1),
	math.MaxFloat64, -math.MaxFloat64, 5e-324, -5e-324, 0x1p-1022, 0x1p-1023, 0x1p-17, 1 - 0x1p-17, 1 - 0x1p-16,
	1 - 0x1p-53, 0x1p-54, 709.78, 709.79, -745.1, -745.2, -708.5, 0x1p52 + 1, math.Sqrt2, math.Sqrt2 / 2,
}

// number draws from one of several families of operands.
func number(r *rand.Rand, family int) float64 {
	switch family % 7 {
	case 0:
		return r.Float64()
	case 1:
		return r.NormFloat64() * 300
	case 2:
		return edges[r.IntN(len(edges))]
	case 3:
		return math.Float64frombits(r.Uint64())
	case 4:
		return float64(r.IntN(5) - 2)
	case 5:
		return math.Abs(float64(r.IntN(2)) - math.Exp2(-16*r.Float64()))
	}
	return number(r, 2*(r.IntN(Size)/(Size-1))) // a few edges among uniforms
}

// arena holds six blocks, each at an odd offset between sentinels.
type arena [6][Size + 19]float64

// trial returns the operands of a numbered trial. Some make dst one of the inputs.
func trial(n int) (*operands, *arena) {
	r := rand.New(rand.NewPCG(uint64(n), 0))
	memory := new(arena)
	var blocks [6]*Block
	for k := range memory {
		for i := range memory[k] {
			memory[k][i] = 12345.678
		}
		blocks[k] = (*Block)(memory[k][9:])
		for i := range blocks[k] {
			blocks[k][i] = number(r, n)
		}
	}
	columns := new([6]uint32)
	for i := range columns {
		columns[i] = r.Uint32()
	}
	levels := new([8]float64)
	for i := range levels {
		if levels[i] = number(r, n); math.IsNaN(levels[i]) {
			levels[i] = math.Inf(1)
		}
	}
	slices.Sort(levels[:])
	table, others := make([]float64, 1+n%5), make([]Block, 1+n%5)
	for k := range table {
		table[k] = number(r, n)
	}
	for k := range others {
		for i := range others[k] {
			others[k][i] = number(r, n)
		}
	}
	matrix := make([]float64, len(table)*(Size+1))
	for k := range matrix {
		matrix[k] = number(r, n)
	}
	return &operands{
		matrix: matrix, pitch: Size + 1, sums: blocks[0][:len(table)],
		table: table, last: float64(len(table) - 1), blocks: others,
		z: blocks[n%4][:], x: blocks[4][:r.IntN(Size+1)], y: blocks[5][:], stride: Side,
		dst: blocks[n%4], a: blocks[1], b: blocks[2], c: blocks[3], s: number(r, n), t: number(r, n),
		scale: number(r, n), s2: number(r, n), t2: number(r, n),
		seed: r.Uint64(), columns: columns, levels: levels, base: r.Uint32(),
		k0: r.Uint32(), k1: r.Uint32() | 1, k2: r.Uint32(), k3: r.Uint32() | 1,
	}, memory
}

// compare runs every kernel in two ways and requires the same bits everywhere,
// the inputs and the sentinels included.
func compare(t *testing.T, trials int, got func(entry, *operands), want instructionSet) {
	t.Helper()
	for _, k := range &catalogue {
		for n := range trials {
			x, xs := trial(n)
			y, ys := trial(n)
			got(k, x)
			k.run(want, y)
			if !sameBits(x.total, y.total) || !sameBits(x.second, y.second) || x.mask != y.mask || x.ok != y.ok {
				t.Fatalf("%s, trial %d: results %v %v %x %v, want %v %v %x %v", k.name, n, x.total, x.second, x.mask, x.ok, y.total, y.second, y.mask, y.ok)
			}
			if !slices.EqualFunc(x.matrix, y.matrix, sameBits) {
				t.Fatalf("%s, trial %d: matrix %v, want %v", k.name, n, x.matrix, y.matrix)
			}
			for b := range xs {
				for i := range xs[b] {
					if !sameBits(xs[b][i], ys[b][i]) {
						t.Fatalf("%s, trial %d, block %d, lane %d: %v, want %v", k.name, n, b, i-9, xs[b][i], ys[b][i])
					}
				}
			}
		}
	}
}

func TestHardwareMatchesTwins(t *testing.T) {
	for _, set := range []instructionSet{avx2, avx512} {
		t.Run(setNames()[set], func(t *testing.T) {
			if set > supported() {
				t.Skip("the processor lacks this set")
			}
			compare(t, 280, func(k entry, x *operands) { k.run(set, x) }, pureGo)
			if !agrees(set) {
				t.Error("the start-up check fails")
			}
		})
	}
}

func TestInterpreterMatchesHardware(t *testing.T) {
	if supported() < avx2 {
		t.Skip("the processor lacks AVX2")
	}
	compare(t, 28, parse(t, "avx2_amd64.s", "AVX2").run, avx2)
}

func TestInterpretedAVX512MatchesTwins(t *testing.T) {
	compare(t, 56, parse(t, "avx512_amd64.s", "AVX512").run, pureGo)
}

func TestStartUpCheckSeesOneWrongBit(t *testing.T) {
	k := &catalogue[len(catalogue)/2]
	defer func(saved entry) { *k = saved }(*k)
	if !agrees(pureGo) {
		t.Fatal("the twins disagree with themselves")
	}
	calls, run := 0, k.run
	k.run = func(set instructionSet, x *operands) {
		run(set, x)
		if calls++; calls == 1 {
			x.dst[Size-1] = math.Nextafter(x.dst[Size-1], 9)
		}
	}
	if agrees(pureGo) {
		t.Error("a wrong bit went unnoticed")
	}
}

//go:noinline
func addBySwitch(dst, a, b *Block) {
	switch active {
	case avx2:
		addAVX2(dst, a, b)
	case avx512:
		addAVX512(dst, a, b)
	default:
		addGo(dst, a, b)
	}
}

func BenchmarkDispatch(b *testing.B) {
	var x, y, z Block
	b.Run("assembly", func(b *testing.B) {
		for range b.N {
			Add(&x, &y, &z)
		}
	})
	b.Run("switch", func(b *testing.B) {
		for range b.N {
			addBySwitch(&x, &y, &z)
		}
	})
}

func BenchmarkStartUpCheck(b *testing.B) {
	for range b.N {
		agrees(active)
	}
}

func BenchmarkKernel(b *testing.B) {
	x, _ := trial(0)
	x.dst, x.a, x.b, x.c = cloned(x.dst), cloned(x.a), cloned(x.b), cloned(x.c)
	for _, k := range &catalogue {
		b.Run(k.name, func(b *testing.B) {
			for range b.N {
				k.run(active, x)
			}
		})
	}
}

// cloned moves a block to the heap, which aligns it.
func cloned(a *Block) *Block { return new(*a) }

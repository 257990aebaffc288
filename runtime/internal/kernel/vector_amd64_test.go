package kernel

import (
	"fmt"
	"math"
	"unsafe"
)

// vector is a register of the interpreter.
type vector [8]uint64

func (v *vector) words() *[16]uint32 { return (*[16]uint32)(unsafe.Pointer(v)) }

func allOnes(ok bool) uint64 {
	if ok {
		return math.MaxUint64
	}
	return 0
}

func onFloats(f func(a, b float64) float64) func(a, b uint64) uint64 {
	return func(a, b uint64) uint64 { return math.Float64bits(f(math.Float64frombits(a), math.Float64frombits(b))) }
}

func onWords(f func(a, b uint32) uint32) func(a, b uint64) uint64 {
	return func(a, b uint64) uint64 {
		return uint64(f(uint32(a), uint32(b))) | uint64(f(uint32(a>>32), uint32(b>>32)))<<32
	}
}

// lanewise holds the instructions that keep to 64-bit lanes. Go writes them as
// OP b, a, dst; for those with one source, b is the immediate if there is one.
var lanewise = map[string]func(a, b uint64) uint64{
	"VMOVUPD":     func(a, _ uint64) uint64 { return a },
	"VPMOVQ2M":    func(a, _ uint64) uint64 { return a >> 63 },
	"VADDPD":      onFloats(func(a, b float64) float64 { return a + b }),
	"VSUBPD":      onFloats(func(a, b float64) float64 { return a - b }),
	"VMULPD":      onFloats(func(a, b float64) float64 { return a * b }),
	"VDIVPD":      onFloats(func(a, b float64) float64 { return a / b }),
	"VSQRTPD":     onFloats(func(a, _ float64) float64 { return math.Sqrt(a) }),
	"VMINPD":      onFloats(func(a, b float64) float64 { return pick(a < b, a, b) }),
	"VMAXPD":      onFloats(func(a, b float64) float64 { return pick(a > b, a, b) }),
	"VROUNDPD":    round,
	"VRNDSCALEPD": round, // the same while the upper four bits, the scale, are 0
	"VANDPD":      func(a, b uint64) uint64 { return a & b },
	"VANDNPD":     func(a, b uint64) uint64 { return ^a & b },
	"VORPD":       func(a, b uint64) uint64 { return a | b },
	"VXORPD":      func(a, b uint64) uint64 { return a ^ b },
	"VPADDQ":      func(a, b uint64) uint64 { return a + b },
	"VPSUBQ":      func(a, b uint64) uint64 { return a - b },
	"VPSLLQ":      func(a, n uint64) uint64 { return a << n },
	"VPSRLQ":      func(a, n uint64) uint64 { return a >> n },
	"VPSRLD":      func(a, n uint64) uint64 { return a>>32>>n<<32 | uint64(uint32(a)>>n) },
	"VPMULUDQ":    func(a, b uint64) uint64 { return uint64(uint32(a)) * uint64(uint32(b)) },
	"VPADDD":      onWords(func(a, b uint32) uint32 { return a + b }),
	"VPSUBD":      onWords(func(a, b uint32) uint32 { return a - b }),
	"VPMULLD":     onWords(func(a, b uint32) uint32 { return a * b }),
}

func round(a, mode uint64) uint64 {
	return math.Float64bits(map[uint64]func(float64) float64{9: math.Floor, 10: math.Ceil}[mode](math.Float64frombits(a)))
}

func holds(predicate uint64, a, b float64) bool {
	switch predicate {
	case 0x00:
		return a == b
	case 0x03:
		return math.IsNaN(a) || math.IsNaN(b)
	case 0x04:
		return a != b
	case 0x11:
		return a < b
	case 0x12:
		return a <= b
	case 0x1d:
		return a >= b
	case 0x1e:
		return a > b
	}
	panic(fmt.Sprint("unknown predicate ", predicate))
}

// widths returns the bytes that an instruction reads from memory and the bytes that it writes.
func widths(in instruction) (read, written int) {
	size := func(o operand) int { return map[byte]int{'X': 16, 'Y': 32, 'Z': 64}[o.kind] }
	for _, o := range in.operands {
		read = max(read, size(o))
	}
	if written = size(in.operands[len(in.operands)-1]); written == 0 {
		written = read
	}
	switch in.name {
	case "VBROADCASTSS":
		read = 4
	case "VBROADCASTSD", "VMOVHPD":
		read = 8
	case "VINSERTF128", "VINSERTF32X4":
		read = 16
	case "VMOVSD", "VMOVQ":
		read, written = 8, 8
	}
	return read, written
}

func (m *machine) vectorStep(in instruction) {
	read, written := widths(in)
	var a, b, out vector
	var immediate uint64
	for _, o := range in.operands[:len(in.operands)-1] {
		b, a = a, vector{}
		switch o.kind {
		case '$':
			immediate = o.number
			for i := range a {
				a[i] = immediate
			}
		case 'M':
			copy(bytesOf(&a), m.memory(o, read))
		case 'K':
			a[0] = uint64(m.masks[o.number])
		default:
			a = m.vectors[o.number]
		}
	}
	if f, ok := lanewise[in.name]; ok {
		for i := range out {
			out[i] = f(a[i], b[i])
		}
	} else {
		out = across(in.name, &a, &b, immediate)
	}
	switch dst := in.operands[len(in.operands)-1]; dst.kind {
	case 'M':
		copy(m.memory(dst, written), bytesOf(&out))
	case 'R':
		m.general[dst.name] = out[0]
	case 'K':
		m.masks[dst.number] = 0
		for i := range written / 8 {
			m.masks[dst.number] |= uint8(out[i]&1) << i
		}
	default:
		clear(out[written/8:])
		m.vectors[dst.number] = out
	}
}

// moveMasked loads, with zeros in the other lanes, or stores. It touches no memory outside the mask.
func (m *machine) moveMasked(in instruction) {
	from, mask, to := in.operands[0], in.operands[1], in.operands[2]
	if to.kind != 'M' && in.name == "VMOVUPD" {
		panic(fmt.Sprint("unknown instruction ", in))
	}
	var loaded vector
	bytes, _ := widths(in)
	for lane := range bytes / 8 {
		switch {
		case mask.kind == 'K' && m.masks[mask.number]>>lane&1 == 0, mask.kind != 'K' && m.vectors[mask.number][lane]>>63 == 0:
		case to.kind == 'M':
			copy(m.memory(to, 8), bytesOf(&m.vectors[from.number][lane]))
		default:
			copy(bytesOf(&loaded[lane]), m.memory(from, 8))
		}
		from.number, to.number = from.number+allOnes(from.kind == 'M')&8, to.number+allOnes(to.kind == 'M')&8
	}
	if to.kind != 'M' {
		m.vectors[to.number] = loaded
	}
}

// across does the instructions that move data between lanes, and comparisons.
func across(name string, a, b *vector, immediate uint64) (out vector) {
	for w := range out.words() { // w counts 32-bit words; each 128 bits are a group of four
		lane, group, place := w/2, w&^3, w&3
		chosen := group + int(immediate>>(2*place)&3)
		switch name {
		case "VMOVQ", "VMOVSD", "VBROADCASTSD":
			out[lane] = a[0]
		case "VBROADCASTSS":
			out.words()[w] = a.words()[0]
		case "VCMPPD":
			out[lane] = allOnes(holds(immediate, math.Float64frombits(a[lane]), math.Float64frombits(b[lane])))
		case "VPMOVM2Q":
			out[lane] = allOnes(a[0]>>lane&1 == 1)
		case "VEXTRACTF128":
			out[lane] = a[2*int(immediate)+lane%2]
		case "VEXTRACTF64X4":
			out[lane] = a[4*int(immediate)+lane%4]
		case "VINSERTF128", "VINSERTF32X4":
			if out[lane] = a[lane]; lane/2 == int(immediate) {
				out[lane] = b[lane%2]
			}
		case "VUNPCKLPD", "VMOVHPD":
			out[lane] = []*vector{a, b}[lane%2][lane&^1]
		case "VUNPCKHPD":
			out[lane] = []*vector{a, b}[lane%2][lane|1]
		case "VUNPCKLPS":
			out.words()[w] = []*vector{a, b}[w%2].words()[group+place/2]
		case "VUNPCKHPS":
			out.words()[w] = []*vector{a, b}[w%2].words()[group+2+place/2]
		case "VSHUFPS":
			out.words()[w] = []*vector{a, b}[place/2].words()[chosen]
		case "VPSHUFD":
			out.words()[w] = a.words()[chosen]
		case "VPSHUFB":
			for i := 4 * w; i < 4*w+4; i++ {
				if from := bytesOf(b)[i]; from < 0x80 {
					bytesOf(&out)[i] = bytesOf(a)[4*group+int(from&15)]
				}
			}
		default:
			panic("unknown instruction " + name)
		}
	}
	return out
}

package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"
)

const (
	size       = 64
	blockBytes = 8 * size
)

type memory = operand.Mem

// value is a run of consecutive vectors, in registers or memory. An operation
// is emitted for each in turn, so that their latencies overlap. A value of
// length 1 stands for the same vector everywhere.
type value []operand.Op

func (v value) at(way int) operand.Op { return v[way%len(v)] }

// emitter hides the register width from the kernels. All that differs between
// AVX2 and AVX-512 is in the methods that call wide.
type emitter struct {
	*build.Context
	lanes    int
	ways     int               // vectors handled together
	index    reg.Register      // byte offset of the running loop, if any
	offset   int               // further byte offset, for unrolled code
	pointers map[string]memory // pointer parameters that are in registers
	held     map[string]value  // constants that are in registers
	pool     map[string]memory // constants of the file
}

func (e *emitter) wide() bool { return e.lanes == 8 }

func (e *emitter) vectorBytes() int { return 8 * e.lanes }

func (e *emitter) register() reg.VecVirtual {
	if e.wide() {
		return e.ZMM()
	}
	return e.YMM()
}

// loop runs body over the first bytes of its blocks, ways vectors at a time.
// The blocks must have been named by pointer before.
func (e *emitter) loop(label string, bytes, ways int, body func()) {
	index := e.GP64()
	e.XORL(index.As32(), index.As32())
	e.Label(label)
	e.index, e.ways = index, ways
	body()
	e.index, e.ways = nil, 1
	e.ADDQ(operand.U32(ways*e.vectorBytes()), index)
	e.CMPQ(index, operand.U32(bytes))
	e.JCS(operand.LabelRef(label))
}

// unroll is loop without a loop.
func (e *emitter) unroll(bytes, ways int, body func()) {
	e.ways = ways
	for e.offset = 0; e.offset < bytes; e.offset += ways * e.vectorBytes() {
		body()
	}
	e.offset, e.ways = 0, 1
}

// pointer returns the memory that a parameter points to.
func (e *emitter) pointer(name string) memory {
	if _, ok := e.pointers[name]; !ok {
		e.pointers[name] = memory{Base: e.Load(e.Param(name), e.GP64())}
	}
	return e.pointers[name]
}

// global returns the memory of a variable of package kernel.
func (e *emitter) global(name string) memory {
	base := e.GP64()
	e.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·" + name}, 0), base)
	return memory{Base: base}
}

// current returns the vectors of m that the running loop has reached.
func (e *emitter) current(m memory) value {
	if e.index != nil {
		m = m.Idx(e.index, 1)
	}
	v := make(value, e.ways)
	for way := range v {
		v[way] = m.Offset(e.offset + way*e.vectorBytes())
	}
	return v
}

func (e *emitter) store(m memory, v value) {
	v = e.load(v)
	for way, place := range e.current(m) {
		e.VMOVUPD(v.at(way), place)
	}
}

// load brings v into registers, unless it is there.
func (e *emitter) load(v value) value {
	if !operand.IsMem(v[0]) {
		return v
	}
	return e.unary(e.VMOVUPD, v)
}

// spill moves v to the stack. avo never does so by itself, and long formulas
// need the registers to work on four vectors at once.
func (e *emitter) spill(v value) value {
	if e.wide() {
		return v // there are twice as many
	}
	out := make(value, len(v))
	for way := range out {
		out[way] = e.AllocLocal(e.vectorBytes())
		e.VMOVUPD(v[way], out[way])
	}
	return out
}

// hold keeps a constant in a register for the rest of the kernel.
func (e *emitter) hold(constant value) { e.held[constant[0].Asm()] = e.load(constant) }

// parameter returns the place of a parameter on the stack.
func (e *emitter) parameter(name string) memory {
	basic, err := e.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// scalar broadcasts a 64-bit parameter.
func (e *emitter) scalar(name string) value { return e.unary(e.VBROADCASTSD, value{e.parameter(name)}) }

// scalar32 broadcasts a 32-bit parameter.
func (e *emitter) scalar32(name string) value {
	return e.unary(e.VBROADCASTSS, value{e.parameter(name)})
}

// pattern returns a constant vector that repeats the given words.
func (e *emitter) pattern(words ...uint64) value {
	id := fmt.Sprint(words)
	if _, ok := e.pool[id]; !ok {
		e.table(id, slices.Repeat(words, e.lanes)[:e.lanes])
	}
	if v, ok := e.held[e.pool[id].Asm()]; ok {
		return v
	}
	return value{e.pool[id]}
}

// table adds words to the constants of the file.
func (e *emitter) table(id string, words []uint64) {
	e.pool[id] = e.StaticGlobal(fmt.Sprintf("constant%d", len(e.pool)))
	e.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, word := range words {
		e.AppendDatum(operand.U64(word))
	}
}

func (e *emitter) pattern32(word uint32) value { return e.pattern(uint64(word)<<32 | uint64(word)) }

func (e *emitter) constant(x float64) value { return e.pattern(math.Float64bits(x)) }

type instruction func(operands ...operand.Op)

func (e *emitter) unary(op instruction, a value) value {
	out := make(value, len(a))
	for way := range out {
		out[way] = e.register()
		op(a[way], out[way])
	}
	return out
}

// binary emits a op b. Only b can be read straight from memory.
func (e *emitter) binary(op instruction, a, b value) value {
	a = e.load(a)
	if len(b) < len(a) {
		b = e.load(b)
	}
	out := make(value, max(len(a), len(b)))
	for way := range out {
		out[way] = e.register()
		op(b.at(way), a.at(way), out[way])
	}
	return out
}

// immediate emits an instruction that takes a byte and one vector.
func (e *emitter) immediate(op instruction, n uint8, a value) value {
	return e.unary(func(o ...operand.Op) { op(operand.U8(n), o[0], o[1]) }, e.load(a))
}

func (e *emitter) add(a, b value) value { return e.binary(e.VADDPD, a, b) }
func (e *emitter) sub(a, b value) value { return e.binary(e.VSUBPD, a, b) }
func (e *emitter) mul(a, b value) value { return e.binary(e.VMULPD, a, b) }
func (e *emitter) div(a, b value) value { return e.binary(e.VDIVPD, a, b) }
func (e *emitter) and(a, b value) value { return e.binary(e.VANDPD, a, b) }
func (e *emitter) or(a, b value) value  { return e.binary(e.VORPD, a, b) }
func (e *emitter) xor(a, b value) value { return e.binary(e.VXORPD, a, b) }
func (e *emitter) abs(a value) value    { return e.and(e.pattern(1<<63-1), a) }

// min and max return b if either operand is NaN.
func (e *emitter) min(a, b value) value { return e.binary(e.VMINPD, a, b) }
func (e *emitter) max(a, b value) value { return e.binary(e.VMAXPD, a, b) }

// pick returns a where mask is set and b elsewhere.
func (e *emitter) pick(mask, a, b value) value {
	return e.or(e.and(mask, a), e.binary(e.VANDNPD, mask, b))
}

// horner evaluates a polynomial given from its highest coefficient down. There
// is no fused multiply-add: the twins would have to emulate it on just the
// processors that need them.
func (e *emitter) horner(x value, coefficients ...value) value {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = e.add(e.mul(x, sum), c)
	}
	return sum
}

// predicate is the immediate of VCMPPD.
type predicate uint8

const (
	equal     predicate = 0x00
	unordered predicate = 0x03
	notEqual  predicate = 0x04
	less      predicate = 0x11
	lessEq    predicate = 0x12
	greaterEq predicate = 0x1d
	greater   predicate = 0x1e
)

// compare returns all ones in the lanes where the predicate holds, and zeros elsewhere.
func (e *emitter) compare(a value, p predicate, b value) value {
	return e.binary(func(o ...operand.Op) {
		if !e.wide() {
			e.VCMPPD(operand.U8(p), o[0], o[1], o[2])
			return
		}
		mask := e.K()
		e.VCMPPD(operand.U8(p), o[0], o[1], mask)
		e.VPMOVM2Q(mask, o[2])
	}, a, b)
}

// Rounding modes, with the inexact exception suppressed.
const (
	down = 9
	up   = 10
)

func (e *emitter) round(mode uint8, a value) value {
	if e.wide() {
		return e.immediate(e.VRNDSCALEPD, mode, a)
	}
	return e.immediate(func(o ...operand.Op) { e.VROUNDPD(o[0], o[1], o[2]) }, mode, a)
}

// pairs builds a vector from 128-bit pieces of memory.
func (e *emitter) pairs(places []memory) operand.Op {
	v := e.register()
	first, err := x86.VMOVUPD(places[0], v.AsX())
	if err != nil {
		panic(err)
	}
	first.Outputs = []operand.Op{v} // avo does not know that this clears the rest of v
	e.Instruction(first)
	for i := 1; i < len(places); i++ {
		e.insert(i, places[i], v)
	}
	return v
}

// insert replaces the 128-bit piece number i of v.
func (e *emitter) insert(i int, piece, v operand.Op) {
	if e.wide() {
		e.VINSERTF32X4(operand.U8(i), piece, v, v)
	} else {
		e.VINSERTF128(operand.U8(i), piece, v, v)
	}
}

// fold combines the upper half of v with the lower until one lane is left.
// The order is then the same for every register width.
func (e *emitter) fold(op instruction, v value) reg.Register {
	for len(v) > 1 {
		v = e.binary(op, v[:len(v)/2], v[len(v)/2:])
	}
	r, half := v[0].(reg.VecVirtual), e.register()
	if e.wide() {
		e.VEXTRACTF64X4(operand.U8(1), r, half.AsY())
		op(half.AsY(), r.AsY(), r.AsY())
	}
	e.VEXTRACTF128(operand.U8(1), r.AsY(), half.AsX())
	op(half.AsX(), r.AsX(), r.AsX())
	e.VUNPCKHPD(r.AsX(), r.AsX(), half.AsX())
	op(half.AsX(), r.AsX(), r.AsX())
	return r.AsX()
}

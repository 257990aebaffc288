package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"
)

func indexing() []kernel {
	return []kernel{
		{"Gather", "(dst, a *Block, table []float64, last float64)", gather},
		{"Exceeding", "(a *Block, s float64) uint64", exceeding},
		{"AddProducts", "(dst *Block, blocks []Block, table []float64)", addProducts},
	}
}

// elements returns the memory of a slice parameter.
func (e *emitter) elements(name string) memory {
	return memory{Base: e.Load(e.Param(name).Base(), e.GP64())}
}

// gather reads the table with plain loads, as gather instructions are slow on many processors.
func gather(e *emitter) {
	dst, a, table, offsets := e.pointer("dst"), e.pointer("a"), e.elements("table"), e.AllocLocal(blockBytes)
	// The last bit of 2^49 is an eighth, so adding it to a whole number leaves a byte offset in the low bits.
	last, zero, shifter := e.scalar("last"), e.load(e.constant(0)), e.load(e.constant(0x1p49))
	e.unroll(blockBytes, 4, func() {
		index := e.round(down, e.min(e.max(e.current(a), zero), last))
		e.store(offsets, e.xor(e.add(index, shifter), shifter))
	})
	e.unroll(blockBytes, 1, func() {
		var v reg.VecVirtual
		for pair := range e.lanes / 2 {
			even, odd, two := e.GP64(), e.GP64(), e.register()
			e.MOVQ(offsets.Offset(e.offset+16*pair), even)
			e.MOVQ(offsets.Offset(e.offset+16*pair+8), odd)
			first, err := x86.VMOVSD(table.Idx(even, 1), two.AsX())
			if err != nil {
				panic(err)
			}
			first.Outputs = []operand.Op{two} // avo does not know that this clears the rest
			e.Instruction(first)
			e.VMOVHPD(table.Idx(odd, 1), two.AsX(), two.AsX())
			if pair == 0 {
				v = two
			} else {
				e.insert(pair, two.AsX(), v)
			}
		}
		e.store(dst, e.or(value{v}, e.poison(e.current(a))))
	})
}

func exceeding(e *emitter) {
	a, s := e.pointer("a"), e.scalar("s")
	mask := e.running(e.VORPD, func() (bits value) {
		for way, above := range e.compare(s, less, e.current(a)) {
			own := make([]uint64, e.lanes)
			for lane := range own {
				own[lane] = 1 << (e.offset/8 + way*e.lanes + lane)
			}
			bits = append(bits, e.and(value{above}, e.pattern(own...))...)
		}
		return bits
	})
	e.VMOVQ(e.fold(e.VORPD, mask), e.result())
}

// addProducts keeps eight vectors of dst in registers while it runs through the blocks.
func addProducts(e *emitter) {
	dst := e.pointer("dst")
	e.unroll(blockBytes, 8, func() {
		blocks, table, count := e.elements("blocks"), e.elements("table"), e.Load(e.Param("table").Len(), e.GP64())
		done, label := e.GP64(), []string{"lower", "upper"}[e.offset/(blockBytes/2)]
		e.XORL(done.As32(), done.As32())
		totals := e.load(e.current(dst))
		e.Label(label)
		weight := e.unary(e.VBROADCASTSD, value{table})
		for way, place := range e.current(blocks) {
			e.VADDPD(e.mul(weight, value{place})[0], totals[way], totals[way])
		}
		e.ADDQ(operand.U32(blockBytes), blocks.Base)
		e.ADDQ(operand.U32(8), table.Base)
		e.ADDQ(operand.U32(1), done)
		e.CMPQ(done, count)
		e.JCS(operand.LabelRef(label))
		e.store(dst, totals)
	})
}

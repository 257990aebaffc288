package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// side is the number of rows and of columns in a tile, which fills one block.
const side = 8

func matrices() []kernel {
	return []kernel{{"SubTile", "(z, x, y []float64, stride int)", subTile}, deal()}
}

// strideBytes returns the parameter stride in bytes.
func (e *emitter) strideBytes() reg.Register {
	stride := e.Load(e.Param("stride"), e.GP64())
	e.SHLQ(operand.U8(3), stride)
	return stride
}

// subTile keeps eight vectors of the product in registers while it adds up the outer products.
func subTile(e *emitter) {
	dst, left, right, stride := e.elements("z"), e.elements("x"), e.elements("y"), e.strideBytes()
	end, tall := e.Load(e.Param("x").Len(), e.GP64()), side/e.lanes
	e.ANDQ(operand.I32(-side), end)
	e.SHLQ(operand.U8(3), end)
	for first := 0; first < side; first += 8 / tall {
		index, sums := e.GP64(), e.zeros(8)
		e.XORL(index.As32(), index.As32())
		e.ways = tall
		e.repeat(fmt.Sprint("columns", first), index, end, func() {
			column := e.load(e.current(left.Idx(index, 1)))
			for j := range len(sums) / tall {
				weight := e.unary(e.VBROADCASTSD, value{right.Idx(index, 1).Offset(8 * (first + j))})
				for part, product := range e.mul(weight, column) {
					e.VADDPD(product, sums[j*tall+part], sums[j*tall+part])
				}
			}
			e.ADDQ(operand.U32(8*side), index)
		})
		for j := range len(sums) / tall {
			e.store(dst, e.sub(e.current(dst), sums[j*tall:][:tall]))
			e.ADDQ(stride, dst.Base)
		}
	}
}

func deal() kernel {
	k := kernel{name: "Deal", signature: "(z, x []float64, s float64, stride int)"}
	k.body = func(e *emitter) {
		scale, stride := e.scalar("s"), e.strideBytes()
		e.groups(k, side, func(g group) {
			dst := e.pointers["z"]
			for way, v := range e.mul(scale, g.read("x")) {
				e.VMOVUPD(v, dst.Offset(way*e.vectorBytes()))
			}
			e.ADDQ(stride, dst.Base)
		})
	}
	return k
}

package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
)

// side is the number of rows and of columns in a tile, which fills one block.
const side = 8

func matrices() []kernel {
	return []kernel{{"Tile", "(dst *Block, blocks, others []Block)", tile}}
}

// tile keeps eight vectors of dst in registers while it adds up the outer products.
func tile(e *emitter) {
	dst, tall := e.pointer("dst"), side/e.lanes
	e.unroll(blockBytes, 8, func() {
		left, right, count := e.elements("blocks"), e.elements("others"), e.Load(e.Param("blocks").Len(), e.GP64())
		done, label := e.GP64(), fmt.Sprint("columns", e.offset/(8*side))
		e.XORL(done.As32(), done.As32())
		totals := make(value, 8)
		for way := range totals {
			totals[way] = e.load(e.constant(0))[0]
		}
		e.Label(label)
		for k := range side {
			column := make(value, tall)
			for part := range column {
				column[part] = left.Offset(8*side*k + part*e.vectorBytes())
			}
			column = e.load(column)
			for j := range len(totals) / tall {
				weight := e.unary(e.VBROADCASTSD, value{right.Offset(8*side*k + e.offset/side + 8*j)})
				for part, product := range e.mul(weight, column) {
					e.VADDPD(product, totals[j*tall+part], totals[j*tall+part])
				}
			}
		}
		e.ADDQ(operand.U32(blockBytes), left.Base)
		e.ADDQ(operand.U32(blockBytes), right.Base)
		e.ADDQ(operand.U32(1), done)
		e.CMPQ(done, count)
		e.JCS(operand.LabelRef(label))
		e.store(dst, totals)
	})
}

package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// side is the number of rows and of columns in a tile, which fills one block.
const side = 8

func matrices() []kernel {
	return []kernel{{"SubTile", "(z, x, y []float64, stride int)", subTile}, deal(), rowInners(), addRowMultiples(), addOuter()}
}

// bytes returns a parameter that counts numbers in bytes.
func (e *emitter) bytes(name string) reg.Register {
	count := e.Load(e.Param(name), e.GP64())
	e.SHLQ(operand.U8(3), count)
	return count
}

// subTile keeps eight vectors of the product in registers while it adds up the outer products.
func subTile(e *emitter) {
	dst, left, right, stride := e.elements("z"), e.elements("x"), e.elements("y"), e.bytes("stride")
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
		scale, stride := e.scalar("s"), e.bytes("stride")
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

// end returns the bytes of a slice parameter.
func (e *emitter) end(name string) reg.Register {
	bytes := e.Load(e.Param(name).Len(), e.GP64())
	e.SHLQ(operand.U8(3), bytes)
	return bytes
}

// rows runs body with the pointer matrix at each row in turn, and with the offset of the row's element of a slice.
func (e *emitter) rows(label string, end, stride reg.Register, body func(at reg.Register)) {
	at := e.GP64()
	e.XORL(at.As32(), at.As32())
	e.pointers["matrix"] = e.elements("matrix")
	e.repeat(label, at, end, func() {
		body(at)
		e.ADDQ(stride, e.pointers["matrix"].Base)
		e.ADDQ(operand.U32(8), at)
	})
}

func rowInners() kernel {
	k := kernel{name: "RowInners", signature: "(sums, x, matrix []float64, pitch int)"}
	k.body = func(e *emitter) {
		e.pointers["sums"], e.pointers["x"] = e.elements("sums"), e.elements("x")
		e.rows("rows", e.end("sums"), e.bytes("pitch"), func(at reg.Register) {
			running := e.zeros(totals / e.lanes)
			e.groups(k, totals, func(g group) {
				for way, term := range e.mul(g.read("x"), g.read("matrix")) {
					e.VADDPD(running[way], term, running[way])
				}
			})
			e.VMOVSD(e.fold(e.VADDPD, running), e.pointers["sums"].Idx(at, 1))
		})
	}
	return k
}

// weighedRows makes a kernel that holds a group of x in registers while it passes down the rows, each with its weight.
func weighedRows(name string, writes bool, row func(e *emitter, g group, x, weight value)) kernel {
	k := kernel{name: name, signature: "(x, matrix, table []float64, pitch int)"}
	k.body = func(e *emitter) {
		weights, end, stride := e.elements("table"), e.end("table"), e.bytes("pitch")
		e.groups(k, totals, func(g group) {
			x := e.load(g.read("x"))
			e.rows(fmt.Sprint("rows", len(g.masks)), end, stride, func(at reg.Register) {
				row(e, g, x, e.unary(e.VBROADCASTSD, value{weights.Idx(at, 1)}))
			})
			if writes {
				g.write("x", x)
			}
		})
	}
	return k
}

func addRowMultiples() kernel {
	return weighedRows("AddRowMultiples", true, func(e *emitter, g group, x, weight value) {
		for way, term := range e.mul(weight, g.read("matrix")) {
			e.VADDPD(x[way], term, x[way])
		}
	})
}

func addOuter() kernel {
	return weighedRows("AddOuter", false, func(e *emitter, g group, x, weight value) {
		for way := range x { // one at a time, for want of registers
			one := g.only(way)
			one.write("matrix", e.add(e.mul(weight, x[way:way+1]), one.read("matrix")))
		}
	})
}

package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file work on slices as long as x. They take whole groups of numbers, and then the rest under a mask.

// group is the part of the slices that a loop has reached.
type group struct {
	e *emitter
	// masks has one for each vector of the last group, and is nil in a whole one.
	masks value
	// from and to bound its vectors.
	from, to int
}

// only returns one vector of the group.
func (g group) only(way int) group {
	if g.from, g.to = way, way+1; g.masks != nil {
		g.masks = g.masks[way:]
	}
	return g
}

func (g group) places(name string) value { return g.e.current(g.e.pointers[name])[g.from:g.to] }

// read returns the group's numbers of a slice, with zeros beyond its end.
func (g group) read(name string) value {
	e, places := g.e, g.places(name)
	if g.masks == nil {
		return places
	}
	out := make(value, len(places))
	for way, place := range places {
		if out[way] = e.register(); e.wide() {
			e.VMOVUPD_Z(place, g.masks[way], out[way])
		} else {
			e.VMASKMOVPD(place, g.masks[way], out[way])
		}
	}
	return out
}

func (g group) write(name string, v value) {
	e := g.e
	for way, place := range g.places(name) {
		switch {
		case g.masks == nil:
			e.VMOVUPD(v[way], place)
		case e.wide():
			e.VMOVUPD(v[way], g.masks[way], place)
		default:
			e.VMASKMOVPD(v[way], g.masks[way], place)
		}
	}
}

// groups runs body on groups of so many numbers, a power of two up to totals.
func (e *emitter) groups(k kernel, numbers int, body func(group)) {
	for _, name := range k.parameters() {
		if _, loaded := e.pointers[name]; !loaded && slices.Contains([]string{"z", "x", "y"}, name) {
			e.pointers[name] = e.elements(name)
		}
	}
	bytes, whole, index := e.Load(e.Param("x").Len(), e.GP64()), e.GP64(), e.GP64()
	e.SHLQ(operand.U8(3), bytes)
	e.MOVQ(bytes, whole)
	e.ANDQ(operand.I32(-8*numbers), whole)
	e.XORL(index.As32(), index.As32())
	e.index, e.ways = index, numbers/e.lanes
	e.repeat("whole", index, whole, func() {
		body(group{e: e, to: e.ways})
		e.ADDQ(operand.U32(8*numbers), index)
	})
	e.SUBQ(bytes, whole)
	e.JEQ(operand.LabelRef("done"))
	table, masks := e.GP64(), make(value, e.ways)
	e.LEAQ(e.edge(), table)
	for way := range masks {
		masks[way] = e.load(value{memory{Base: table, Index: whole, Scale: 1, Disp: 8*totals + way*e.vectorBytes()}})[0]
		if e.wide() {
			bits := e.K()
			e.VPMOVQ2M(masks[way], bits)
			masks[way] = bits
		}
	}
	body(group{e, masks, 0, e.ways})
	e.Label("done")
	e.index, e.ways = nil, 1
}

// repeat runs body, which must advance the index, while that is below the end.
func (e *emitter) repeat(label string, index, end reg.Register, body func()) {
	e.CMPQ(index, end)
	e.JCC(operand.LabelRef(label + "Done"))
	e.Label(label)
	body()
	e.CMPQ(index, end)
	e.JCS(operand.LabelRef(label))
	e.Label(label + "Done")
}

// edge returns a table of as many words of ones as a group has at most, and then as many of zeros.
func (e *emitter) edge() memory {
	if _, ok := e.pool["edge"]; !ok {
		e.table("edge", slices.Concat(slices.Repeat([]uint64{math.MaxUint64}, totals), make([]uint64, totals)))
	}
	return e.pool["edge"]
}

// scalars broadcasts the parameters s and t, where the kernel has them.
func (e *emitter) scalars(k kernel) (s, t value) {
	if slices.Contains(k.parameters(), "s") {
		s = e.scalar("s")
	}
	if slices.Contains(k.parameters(), "t") {
		t = e.scalar("t")
	}
	return s, t
}

// along makes a kernel that stores f in z.
func along(name, signature string, f func(e *emitter, g group, s, t value) value) kernel {
	k := kernel{name: name, signature: signature}
	k.body = func(e *emitter) {
		s, t := e.scalars(k)
		e.groups(k, side, func(g group) { g.write("z", f(e, g, s, t)) })
	}
	return k
}

// pairwise is along for one operation of x and y.
func pairwise(name string, op func(e *emitter, a, b value) value) kernel {
	return along(name, "(z, x, y []float64)", func(e *emitter, g group, _, _ value) value { return op(e, g.read("x"), g.read("y")) })
}

// over makes a kernel that combines zero and the values of f, which must give a zero or a NaN that op drops for zeros.
func over(name string, choose func(e *emitter) instruction, f func(e *emitter, x, y value) value) kernel {
	k := kernel{name: name, signature: "(x, y []float64) float64"}
	k.body = func(e *emitter) {
		op, running := choose(e), e.zeros(totals/e.lanes)
		e.groups(k, totals, func(g group) {
			for way, term := range f(e, g.read("x"), g.read("y")) {
				op(running[way], term, running[way])
			}
		})
		e.VMOVSD(e.fold(op, running), e.result())
	}
	return k
}

func (e *emitter) zeros(vectors int) value { return e.load(slices.Repeat(e.constant(0), vectors)) }

func rotate() kernel {
	k := kernel{name: "Rotate", signature: "(z, x []float64, s, t float64)"}
	k.body = func(e *emitter) {
		cos, sin := e.scalars(k)
		e.groups(k, side, func(g group) {
			u, v := e.load(g.read("z")), e.load(g.read("x"))
			g.write("z", e.add(e.mul(cos, u), e.mul(sin, v)))
			g.write("x", e.sub(e.mul(cos, v), e.mul(sin, u)))
		})
	}
	return k
}

func vectors() []kernel {
	const scaled = "(z, x []float64, s float64)"
	adding := func(e *emitter) instruction { return e.VADDPD }
	absProduct := func(e *emitter, x, y value) value { return e.abs(e.mul(x, y)) }
	return []kernel{
		over("Inner", adding, (*emitter).mul),
		over("AbsInner", adding, absProduct),
		over("LargestProduct", func(e *emitter) instruction { return e.VMAXPD }, absProduct),
		over("LeastQuotient", func(e *emitter) instruction { return e.VMINPD }, (*emitter).div),
		along("Multiple", scaled, func(e *emitter, g group, s, _ value) value { return e.mul(s, g.read("x")) }),
		along("Reciprocals", scaled, func(e *emitter, g group, s, _ value) value { return e.div(s, g.read("x")) }),
		along("ScaledProducts", "(z, x, y []float64, s, t float64)", func(e *emitter, g group, s, t value) value {
			return e.add(e.mul(e.mul(s, g.read("x")), g.read("y")), t)
		}),
		along("Combination", "(z, x, y []float64, s float64)", func(e *emitter, g group, s, _ value) value {
			return e.add(e.mul(s, g.read("x")), g.read("y"))
		}),
		along("Clamped", "(z, x []float64, s, t float64)", func(e *emitter, g group, s, t value) value { return e.min(t, e.max(s, g.read("x"))) }),
		pairwise("Products", (*emitter).mul),
		pairwise("Quotients", (*emitter).div),
		pairwise("Minima", (*emitter).min),
		pairwise("Maxima", (*emitter).max),
		pairwise("AbsMaxima", func(e *emitter, x, y value) value { return e.max(e.abs(x), y) }),
		rotate(),
	}
}

package main

// totals is the number of running totals in a reduction, whatever the width.
const totals = 16

// running combines the values of f over a block into the running totals.
func (e *emitter) running(op instruction, f func() value) value {
	var total value
	e.unroll(blockBytes, totals/e.lanes, func() {
		if total == nil {
			total = e.load(f())
		} else {
			total = e.binary(op, total, f())
		}
	})
	return total
}

// sum makes a kernel that returns the sum of f.
func sum(name, parameters string, f formula) kernel {
	k := kernel{name: name, signature: parameters + " float64"}
	k.body = func(e *emitter) {
		current := e.bind(k)
		total := e.running(e.VADDPD, func() value { return f(e, current()) })
		e.VMOVSD(e.fold(e.VADDPD, total), e.result())
	}
	return k
}

// extreme makes a kernel that returns the largest or smallest lane.
func extreme(name string, choose func(e *emitter) instruction) kernel {
	return kernel{name, "(a *Block) float64", func(e *emitter) {
		a, op := e.pointer("a"), choose(e)
		best := e.fold(op, e.running(op, func() value { return e.current(a) }))
		poison := e.fold(e.VORPD, e.running(e.VORPD, func() value { return e.poison(e.current(a)) }))
		e.VADDPD(poison, best, best)
		e.VMOVSD(best, e.result())
	}}
}

func addMaxLines(e *emitter) {
	dst, z, w := e.pointer("dst"), e.pointer("a"), e.pointer("b")
	scale, s, t, s2, t2 := e.scalar("scale"), e.scalar("s"), e.scalar("t"), e.scalar("s2"), e.scalar("t2")
	total := e.running(e.VADDPD, func() value {
		var kept value
		for way, place := range e.current(dst) { // one at a time, for want of registers
			x := e.load(value{e.current(z)[way]})
			first, second := e.add(e.mul(x, s), t), e.add(e.mul(x, s2), t2)
			larger := e.max(first, second)
			kept = append(kept, e.and(e.compare(first, greater, second), value{e.current(w)[way]})...)
			e.VMOVUPD(e.add(e.mul(e.add(larger, e.poison(first)), scale), value{place})[0], place)
		}
		return kept
	})
	e.VMOVSD(e.fold(e.VADDPD, total), e.result())
}

func tail(e *emitter) {
	dst, y, w := e.pointer("dst"), e.pointer("a"), e.pointer("b")
	level, tie, scale := e.scalar("s"), e.scalar("t"), e.scalar("scale")
	zero, one := e.load(e.constant(0)), e.load(e.constant(1))
	total := e.running(e.VADDPD, func() value {
		var terms value
		for way, place := range e.current(dst) { // one at a time, for want of registers
			x, weight := e.load(value{e.current(y)[way]}), e.load(value{e.current(w)[way]})
			share := e.or(e.and(e.compare(x, greater, level), one), e.and(e.compare(x, equal, level), tie))
			e.VMOVUPD(e.mul(e.mul(scale, weight), share)[0], place)
			terms = append(terms, e.mul(e.max(zero, e.sub(x, level)), weight)...)
		}
		return terms
	})
	e.VMOVSD(e.fold(e.VADDPD, total), e.result())
}

// addDistances has one running total a lane of AVX-512 for each sum, which is all that the registers of AVX2 allow.
func addDistances(e *emitter) {
	dst, a, b, w := e.pointer("dst"), e.pointer("a"), e.pointer("b"), e.pointer("c")
	scale, s, t, s2, t2 := e.scalar("scale"), e.scalar("s"), e.scalar("t"), e.scalar("s2"), e.scalar("t2")
	// The square roots come first and alone: a division that waited for one would hold up those behind it.
	lengths := e.AllocLocal(blockBytes)
	sides := func() (x, y value) { return e.add(e.mul(s, e.current(a)), t), e.add(e.mul(s2, e.current(b)), t2) }
	e.loop("roots", blockBytes, 2, func() {
		x, y := sides()
		e.store(lengths, e.unary(e.VSQRTPD, e.add(e.mul(x, x), e.mul(y, y))))
	})
	var sums [2]value
	for k := range sums {
		for range 8 / e.lanes {
			sums[k] = append(sums[k], e.load(e.constant(0))...)
		}
	}
	e.unroll(blockBytes, 1, func() {
		length := e.load(e.current(lengths))
		ratio := e.and(e.div(e.current(w), length), e.nonzero(length))
		x, y := sides()
		for k, side := range []value{x, y} {
			total := sums[k].at(e.offset / e.vectorBytes())
			e.VADDPD(e.mul(ratio, side)[0], total, total)
		}
		e.store(dst, e.add(e.mul(scale, length), e.current(dst)))
	})
	for k, total := range sums {
		e.VMOVSD(e.fold(e.VADDPD, total), e.nthResult(k))
	}
}

func (e *emitter) result() memory { return e.nthResult(0) }

func (e *emitter) nthResult(n int) memory {
	basic, err := e.ReturnIndex(n).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func reductions() []kernel {
	return []kernel{
		sum("Sum", "(a *Block)", first),
		sum("Dot", "(a, b *Block)", product),
		sum("ChainDot", "(a, b *Block)", chain),
		sum("DotLess", "(a, b, c *Block)", func(e *emitter, x inputs) value { return e.and(e.compare(x.b, less, x.c), x.a) }),
		sum("DotLessScalar", "(a, b *Block, s float64)", func(e *emitter, x inputs) value { return e.and(e.compare(x.s, greater, x.b), x.a) }),
		sum("DotGreaterScalar", "(a, b *Block, s float64)", func(e *emitter, x inputs) value { return e.and(e.compare(x.s, less, x.b), x.a) }),
		{"AddMaxLines", "(dst, a, b *Block, scale, s, t, s2, t2 float64) float64", addMaxLines},
		{"AddDistances", "(dst, a, b, c *Block, scale, s, t, s2, t2 float64) (float64, float64)", addDistances},
		{"Tail", "(dst, a, b *Block, s, t, scale float64) float64", tail},
		extreme("Largest", func(e *emitter) instruction { return e.VMAXPD }),
		extreme("Smallest", func(e *emitter) instruction { return e.VMINPD }),
	}
}

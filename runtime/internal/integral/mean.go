package integral

import (
	"math"

	"github.com/sqgc/sqgc/runtime/vec"
)

// mean integrates a program and its derivatives.
type mean struct {
	machine
	splitter
	quadrature

	inputs []Value // of all the arguments
	moved  []int
	// outputs has the term, then its derivatives in the moved arguments, then the second ones. Each order needs the
	// instructions before its end, and has that many outputs.
	outputs []Value
	ends    [3]Value
	counts  [3]int
	totals  []float64
	boundaries

	// scored says that decisions move the shapes, and jumps that the term may jump.
	scored, jumps bool
	y, w          vec.Block
}

// newMean builds the program of a term. Without whole, its derivatives leave out what moves between outcomes: they are
// the means of the term's own.
func newMean(f Family, arity int, moved []int, whole bool, term Term) *mean {
	p, m := newProgram(), &mean{moved: moved}
	for k := range arity {
		m.inputs = append(m.inputs, p.emit(instruction{op: argument, a: Value(k)}))
	}
	result := term(p, draw, m.inputs)
	first := arity - f.shapes()
	for _, k := range moved {
		m.scored = m.scored || whole && k >= first
	}
	if m.scored {
		p.shapes = m.inputs[first:]
		result = p.Mul(result, p.emit(instruction{op: weight}))
	}
	m.outputs, m.jumps = []Value{result}, p.jumps
	m.endOrder(p, 0)
	for _, k := range moved {
		m.outputs = append(m.outputs, p.derive(result, m.inputs[k]))
	}
	m.endOrder(p, 1)
	for i := range moved {
		for _, k := range moved[:i+1] {
			m.outputs = append(m.outputs, p.derive(m.outputs[1+i], m.inputs[k]))
		}
	}
	m.endOrder(p, 2)
	if whole && f < Poisson {
		m.listBoundaries(p, f)
	}
	m.load(p.code)
	last := m.ends[0] - 1
	m.splitter = splitter{code: p.code, result: result, last: last, forms: make([]form, last+1), pieces: make([]piece, 0, 64)}
	m.totals = make([]float64, len(m.outputs))
	m.allocate(len(m.outputs))
	return m
}

func (m *mean) endOrder(p *Program, order int) {
	m.ends[order], m.counts[order] = Value(len(p.code)), len(m.outputs)
}

func (m *mean) evaluate(l *law, args []float64, order int, out *jet) {
	for k, v := range m.inputs {
		vec.Fill(&m.registers[v], args[k])
	}
	clear(m.totals)
	if m.frozen = l.continuous != nil; m.frozen {
		m.split(l, args)
		m.integratePieces(order)
		if m.addBoundaries(order); m.lost {
			m.totals[0] = math.NaN()
		}
	} else {
		m.law = *l
		m.sum(order)
	}
	out.fill(len(args), 0)
	out.value = m.totals[0]
	for i, k := range m.moved {
		out.slope[k] = m.totals[1+i]
		for j, other := range m.moved[:i+1] {
			out.bend[pair(k, other)] = m.totals[m.counts[1]+pair(i, j)]
		}
	}
}

// compute runs the program up to an end on the first n lanes, whose values of Y are in place.
func (m *mean) compute(end Value, n int) {
	if m.scored {
		m.law.scored.scores(m.law.shape, &m.scores, &m.registers[draw], &m.y, n)
	}
	m.run(end, n)
}

// accumulate adds the first n lanes to the totals, with the weights in w.
func (m *mean) accumulate(order, n int) {
	clear(m.w[n:])
	m.compute(m.ends[order], n)
	for k, v := range m.outputs[:m.counts[order]] {
		m.totals[k] += vec.ChainDot(&m.w, &m.registers[v])
	}
}

// integratePieces takes a polynomial by the Gauss rule that its piece's moments give: a line at the mean, and a
// quadratic one standard deviation to each side. Any other piece is left to quadrature.
func (m *mean) integratePieces(order int) {
	known, n := m.law.formulas.degree(m.law.shape), 0
	if m.scored {
		known = -1
	}
	m.left = m.left[:0]
	for _, p := range m.pieces {
		degree := int(p.degree)
		if degree > known {
			m.left = append(m.left, p)
			continue
		}
		part := m.law.between(p.low, p.high, degree)
		if !(part[0] > 0) {
			continue
		}
		if n+2 > vec.Size {
			m.accumulate(order, n)
			n = 0
		}
		centre, nodes := part[1]/part[0], max(degree, 1)
		spread := math.Sqrt(max(part[2]/part[0]-centre*centre, 0)) * float64(nodes-1)
		for k := range nodes {
			m.registers[draw][n], m.w[n], m.truths[n] = centre+spread*float64(2*k-1), part[0]/float64(nodes), p.truths
			n++
		}
	}
	if n > 0 {
		m.accumulate(order, n)
	}
	if len(m.left) > 0 {
		m.integrateRest(order)
	}
}

// sum adds up a count's outcomes, outwards from the mode, until they no longer matter.
func (m *mean) sum(order int) {
	// An outcome this much rarer than the mode is passed over once the term is small too.
	const rare, small, unfinished = 1e-30, 1e-17, 1e-14
	l, t := &m.law, &m.registers[draw]
	mode, mass, size := l.counting.mode(l.shape), 0.0, 0.0
	for _, step := range [...]float64{1, -1} {
		k, w := mode, 1.0
		next := func() {
			if k += step; k < 0 {
				w = 0
			} else if step > 0 {
				w *= l.counting.ratio(l.shape, k-1)
			} else {
				w /= l.counting.ratio(l.shape, k)
			}
		}
		if step < 0 {
			next()
		}
		for w > 1e-300 {
			n := 0
			for ; n < vec.Size && w > 1e-300; n++ {
				t[n], m.w[n] = k, w
				mass += w
				next()
			}
			m.accumulate(order, n)
			term := &m.registers[m.outputs[0]]
			last := math.Abs(m.w[n-1] * term[n-1])
			if size = max(size, math.Abs(m.totals[0])); w < rare && last < small*size || math.IsNaN(size) {
				break
			}
			// The floats end here, and the terms have not. As in quadrature, the sum then counts as infinite.
			if w > 0 && w <= 1e-300 && last > unfinished*size {
				m.totals[0] = math.Copysign(math.Inf(1), term[n-1])
			}
		}
	}
	for k := range m.totals {
		m.totals[k] /= mass
	}
}

package integral

import "github.com/sqgc/sqgc/runtime/vec"

// Where two pieces meet at a place r that the arguments move, Leibniz's rule adds to the derivatives. With h the
// density times the left formula less the right, the first gain h*r_a, and the second
// h_a*r_b + h_b*r_a + h_y*r_a*r_b + h*r_ab. The derivatives of r follow from those of the margin that is zero there.

// margin has the derivatives of what is zero at a boundary: in each moved argument and then in Y, and the second ones.
type margin struct{ slope, bend []Value }

type boundaries struct {
	// margins is by comparison. A truncated normal's ends come after those.
	margins []margin
	// alongY is the term's derivative in Y.
	alongY Value
	// end follows the instructions that the first derivatives need, and then those of the second.
	end [3]Value
	// waiting has the margin of each pair of lanes.
	waiting [vec.Size / 2]*margin
}

func (m *mean) listBoundaries(p *Program, f Family) {
	var zeros []Value
	for _, v := range p.comparisons {
		zeros = append(zeros, p.Sub(p.code[v].b, p.code[v].a))
	}
	if f == Truncated && m.scored {
		zeros = append(zeros, p.Sub(draw, p.shapes[0]), p.Sub(draw, p.shapes[1]))
		m.jumps = true
	}
	if len(zeros) == 0 || len(m.moved) == 0 {
		return
	}
	var directions []Value
	for _, k := range m.moved {
		directions = append(directions, m.inputs[k])
	}
	directions = append(directions, draw)
	m.margins = make([]margin, len(zeros))
	for k, v := range zeros {
		for _, in := range directions {
			m.margins[k].slope = append(m.margins[k].slope, p.derive(v, in))
		}
	}
	m.end[1] = Value(len(p.code))
	for k := range m.margins {
		g := &m.margins[k]
		for i, slope := range g.slope {
			for _, in := range directions[:i+1] {
				g.bend = append(g.bend, p.derive(slope, in))
			}
		}
	}
	m.alongY = p.derive(m.outputs[0], draw)
	m.end[2] = Value(len(p.code))
}

// addBoundaries evaluates the formulas on both sides of each boundary, in neighbouring lanes.
func (m *mean) addBoundaries(order int) {
	if m.margins == nil || order == 0 || order == 1 && !m.jumps {
		return
	}
	n, l := 0, &m.law
	add := func(t float64, g *margin, left, right *piece) {
		y := l.continuous.coordinate(l.shape, t)
		for side, p := range [...]*piece{left, right} {
			if m.registers[draw][n], m.y[n], m.w[n] = t, y, 0; p != nil {
				m.truths[n], m.w[n] = p.truths, float64(1-2*side)
			}
			n++
		}
		if m.waiting[n/2-1] = g; n == vec.Size {
			m.sweep(order, n)
			n = 0
		}
	}
	for k := 1; k < len(m.pieces); k++ {
		if p := &m.pieces[k]; p.cause != zero {
			add(p.low, &m.margins[m.machine.code[p.cause].c], &m.pieces[k-1], p)
		}
	}
	if _, cut := l.formulas.(truncated); cut && m.scored {
		ends := m.margins[len(m.margins)-2:]
		add(l.shape.p, &ends[0], nil, &m.pieces[0])
		add(l.shape.q, &ends[1], &m.pieces[len(m.pieces)-1], nil)
	}
	if n > 0 {
		m.sweep(order, n)
	}
}

// sweep adds the terms of the boundaries that wait in the first n lanes.
func (m *mean) sweep(order, n int) {
	m.compute(m.end[order], n)
	r, moved := m.registers, len(m.moved)
	for lane := 0; lane < n; lane += 2 {
		density, logSlope := m.law.continuous.density(m.law.shape, r[draw][lane])
		if !(density > 0) {
			continue
		}
		across := func(v Value) float64 {
			return density * (times(m.w[lane], r[v][lane]) + times(m.w[lane+1], r[v][lane+1]))
		}
		g, h := m.waiting[lane/2], 0.0
		if m.jumps {
			h = across(m.outputs[0])
		}
		var shift [mostArgs]float64
		steepness := r[g.slope[moved]][lane]
		for i := range moved {
			shift[i] = -r[g.slope[i]][lane] / steepness
			m.totals[1+i] += times(h, shift[i])
		}
		bend := func(i, j int) float64 { return r[g.bend[pair(i, j)]][lane] }
		for i := 0; i < moved && order == 2; i++ {
			for j := range i + 1 {
				second := -(bend(i, j) + bend(i, moved)*shift[j] + bend(j, moved)*shift[i] + bend(moved, moved)*shift[i]*shift[j]) / steepness
				m.totals[m.counts[1]+pair(i, j)] += times(across(m.outputs[1+i]), shift[j]) + times(across(m.outputs[1+j]), shift[i]) +
					times(across(m.alongY)+h*logSlope, shift[i]*shift[j]) + times(h, second)
			}
		}
	}
}

package branch

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

const (
	// rowRounding is the share of its terms by which a row may be passed.
	rowRounding = 1e-9
	// sweeps bounds the work of one propagation, in passes over all rows.
	sweeps = 6
)

// propagator tightens each variable's bounds to what the others' leave of a row (Savelsbergh 1994).
type propagator struct {
	rows            *linalg.Matrix
	rowLow, rowHigh []float64
	isWhole         []bool
	// The rows of variable j are rowOf[start[j]:start[j+1]].
	start, rowOf []int32
	// locks counts, for each variable, the rows that a move down or up may violate.
	locks  [][2]int32
	queue  []int32
	queued []bool
}

func (p *propagator) load(variables int, whole []int32, rows *linalg.Matrix, low, high []float64) {
	p.rows, p.rowLow, p.rowHigh = rows, low, high
	linalg.Resize(variables, &p.isWhole)
	linalg.Resize(variables, &p.locks)
	linalg.Resize(variables+2, &p.start)
	linalg.Resize(len(rows.Column), &p.rowOf)
	linalg.Resize(len(low), &p.queue)
	linalg.Resize(len(low), &p.queued)
	p.queue = p.queue[:0]
	for _, j := range whole {
		p.isWhole[j] = true
	}
	for i := range low {
		columns, _ := rows.Row(i)
		for _, j := range columns {
			p.start[j+2]++
		}
	}
	for j := range variables {
		p.start[j+2] += p.start[j+1]
	}
	for i := range low {
		columns, values := rows.Row(i)
		for e, j := range columns {
			p.rowOf[p.start[j+1]] = int32(i)
			p.start[j+1]++
			for side, limit := range [...]float64{low[i], high[i]} {
				if values[e] != 0 && linalg.Finite(limit) && values[e] > 0 == (side == 1) {
					p.locks[j][1]++
				} else if values[e] != 0 && linalg.Finite(limit) {
					p.locks[j][0]++
				}
			}
		}
	}
}

// touch queues the rows of a variable whose bounds have changed.
func (p *propagator) touch(j int32) {
	for _, i := range p.rowOf[p.start[j]:p.start[j+1]] {
		if !p.queued[i] {
			p.queued[i], p.queue = true, append(p.queue, i)
		}
	}
}

func (p *propagator) touchAll() {
	p.queue = p.queue[:0]
	for i := range p.queued {
		p.queued[i], p.queue = true, append(p.queue, int32(i))
	}
}

func (p *propagator) forget() {
	for _, i := range p.queue {
		p.queued[i] = false
	}
	p.queue = p.queue[:0]
}

// run tightens a box, and reports whether any point is left in it. A continuous variable is only ever fixed, unless all
// are to be tightened.
func (p *propagator) run(low, high []float64, all bool) bool {
	defer p.forget()
	for work := sweeps * (len(p.rowOf) + 100); len(p.queue) > 0 && work > 0; {
		i := p.queue[len(p.queue)-1]
		p.queue, p.queued[i] = p.queue[:len(p.queue)-1], false
		columns, values := p.rows.Row(int(i))
		work -= len(columns) + 1
		if !p.limit(columns, values, 1, p.rowHigh[i], low, high, all) || !p.limit(columns, values, -1, -p.rowLow[i], low, high, all) {
			return false
		}
	}
	return true
}

// activity returns the least value of sign times a row over the finite terms, their size, and how many are not.
func activity(columns []int32, values []float64, sign float64, low, high []float64) (least, size float64, open int) {
	for e, j := range columns {
		a, end := sign*values[e], low[j]
		if a < 0 {
			end = high[j]
		}
		if term := a * end; linalg.Finite(term) {
			least, size = least+term, size+math.Abs(term)
		} else if a != 0 {
			open++
		}
	}
	return least, size, open
}

// limit applies sign times a row being at most side.
func (p *propagator) limit(columns []int32, values []float64, sign, side float64, low, high []float64, all bool) bool {
	if math.IsInf(side, 1) {
		return true
	}
	least, size, open := activity(columns, values, sign, low, high)
	rounding := rowRounding * (size + math.Abs(side))
	if open > 1 {
		return true
	} else if open == 0 && least > side+rounding {
		return false
	}
	room := side - least
	for e, j := range columns {
		a := sign * values[e]
		if a == 0 || open == 0 && math.Abs(a)*(high[j]-low[j]) <= room {
			continue
		}
		// With the sign of a turned away, near is the end that the least value took and far the one to tighten.
		direction, near, far := 1.0, low[j], &high[j]
		if a < 0 {
			direction, near, far = -1, -high[j], &low[j]
		}
		limit := (room + rounding) / math.Abs(a)
		if linalg.Finite(near) {
			if limit += near; open > 0 {
				continue
			}
		}
		switch width := direction**far - near; {
		case p.isWhole[j]:
			limit = math.Floor(limit + 1e-9)
		case open == 0 && room <= linalg.Epsilon*size:
			limit = near
		case !all || limit-near > 0.9*width:
			continue
		}
		if limit < direction**far {
			*far = direction*limit + 0
			p.touch(j)
		}
	}
	return true
}

package benders

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
)

// master is the linear programme over the decisions and the objective's value, less an offset. Its rows are the model's
// linear ones, and then those cuts that a solution has violated.
type master struct {
	lp        simplex.Solver
	programme simplex.Programme
	loaded    bool
	offset    float64
	// cutOf has the cut of each row after the linear ones.
	cutOf []int
	// radius is that of the box of a step, in the decisions' units.
	radius float64

	x, values, slope []float64
	index            []int32
	halt             func() bool
}

func (m *master) allocate(s *Solver) {
	n, p := len(s.Low), &m.programme
	linalg.Resize(n+1, &p.Cost, &p.Size, &m.x, &m.values)
	linalg.Resize(n+2+len(s.linear), &p.Low, &p.High)
	m.slope = make([]float64, n)
	p.Rows.Reserve(nil, len(s.linear)+1, len(s.Pattern.Column)+n)
	m.cutOf, m.index, m.halt = make([]int, 0, cap(s.cuts)), make([]int32, 0, n+1), s.Halted
	m.state(s)
	m.lp.Load(p, simplex.Room{Rows: cap(s.cuts) + 1, Entries: (cap(s.cuts) + 1) * (n + 1), Arena: s.Arena})
}

// state writes the linear rows.
func (m *master) state(s *Solver) {
	n, p := len(s.Low), &m.programme
	p.Rows.Reset()
	for k, row := range s.linear {
		for e := s.Pattern.Start[row]; e < s.Pattern.Start[row+1]; e++ {
			p.Rows.Add(s.Pattern.Column[e], s.Here.J[e])
		}
		p.Rows.EndRow()
		if p.Low[n+1+k], p.High[n+1+k] = math.Inf(-1), s.sides[k]; s.Pattern.Equal[row] {
			p.Low[n+1+k] = s.sides[k]
		}
	}
	p.Cost[n], p.Low[n], p.High[n], p.Size[n] = 1, math.Inf(-1), math.Inf(1), 1
}

// equilibrate turns the steepest slopes in unit into units, by scaling them as one more row beside the linear ones.
func (m *master) equilibrate(s *Solver, typical float64) {
	p := &m.programme
	m.state(s)
	for i, slope := range s.unit {
		p.Rows.Add(int32(i), max(slope, 1e-2*typical/s.Size[i]))
	}
	p.Rows.EndRow()
	simplex.Equilibrate(&p.Rows, p.Size, m.x, m.values)
	// Sizes that differ by little are more likely to tell of the model's numbers than of its units.
	const alike = 128
	copy(m.x, p.Size)
	slices.Sort(m.x[:len(s.X)])
	for i, median := 0, m.x[len(s.X)/2]; i < len(s.X); i++ {
		if ratio := p.Size[i] / median; max(ratio, 1/ratio) <= alike {
			p.Size[i] = median
		}
	}
	_, slopes := p.Rows.Row(len(s.linear))
	mean := 0.0
	for i, slope := range slopes {
		mean += math.Log(slope*p.Size[i]) / float64(len(slopes))
	}
	for i := range s.unit {
		s.unit[i] = p.Size[i] / math.Exp(mean)
	}
}

func (m *master) load(s *Solver) {
	n, p := len(s.X), &m.programme
	m.state(s)
	// A size that is too small would let a slope that matters pass for rounding, and the bound be too high.
	largest, magnitude := 0.0, s.magnitude()
	for _, x := range s.X {
		largest = max(largest, math.Abs(x))
	}
	for i, x := range s.X {
		p.Size[i] = max(math.Abs(x), s.unit[i]*magnitude/float64(n), min(s.Size[i], 1e3*largest))
	}
	p.Size[n] = magnitude
	m.lp.Load(p, simplex.Room{Rows: cap(s.cuts), Entries: cap(s.cuts) * (n + 1)})
	m.lp.Halt, m.offset, m.cutOf, m.loaded = m.halt, s.Here.F, m.cutOf[:0], true
	for k := range s.cuts {
		s.cuts[k].inMaster = false
	}
}

func (m *master) add(s *Solver, k int) {
	c, index, values := &s.cuts[k], m.index[:0], m.values[:0]
	side := -s.plane(k, m.slope)
	for i, slope := range m.slope {
		if slope != 0 {
			index, values = append(index, int32(i)), append(values, slope)
		}
	}
	if c.row == ofObjective {
		index, values, side = append(index, int32(len(s.X))), append(values, -1), side+m.offset
	}
	m.lp.AddRow(index, values, math.Inf(-1), side)
	m.cutOf, c.inMaster = append(m.cutOf, k), true
}

// renumber follows the cuts to their new places. It starts afresh if one that binds has gone.
func (m *master) renumber(s *Solver, moved []int) {
	if m.loaded = m.loaded && s.posed; !m.loaded {
		return
	}
	first, kept := len(s.X)+1+len(s.linear), 0
	for r, k := range m.cutOf {
		m.loaded = m.loaded && (moved[k] >= 0 || m.lp.State(first+r) == simplex.Basic)
	}
	if !m.loaded {
		return
	}
	m.lp.DropRows(func(row int) bool { return row >= len(s.linear) && moved[m.cutOf[row-len(s.linear)]] < 0 })
	for _, k := range m.cutOf {
		if moved[k] >= 0 {
			m.cutOf[kept] = moved[k]
			kept++
		}
	}
	m.cutOf = m.cutOf[:kept]
}

// solve minimises the cuts within a box round the centre. It returns their least value.
func (m *master) solve(s *Solver, radius float64) (float64, simplex.Status) {
	if !m.loaded {
		m.load(s)
	}
	for i, x := range s.X {
		m.lp.SetBounds(i, max(s.Low[i], x-radius*s.unit[i]), min(s.High[i], x+radius*s.unit[i]))
	}
	for k, c := range s.cuts {
		if !c.inMaster && (c.used == s.clock || k == len(s.cuts)-1) {
			m.add(s, k)
		}
	}
	for {
		status := m.lp.Solve()
		if status == simplex.Stalled {
			m.lp.Reset()
			status = m.lp.Solve()
		}
		if status != simplex.Optimal && status != simplex.Unbounded || !m.addViolated(s, status == simplex.Unbounded) {
			m.markUsed(s)
			return m.lp.Objective() + m.offset, status
		}
	}
}

// addViolated adds the cuts that the solution violates, or all that are left, and reports whether there were any.
func (m *master) addViolated(s *Solver, all bool) bool {
	before, n := len(m.cutOf), len(s.X)
	for i := range m.x {
		m.x[i] = m.lp.Value(i)
	}
	for k, c := range s.cuts {
		if c.inMaster {
			continue
		}
		value := s.plane(k, m.slope) + linalg.Dot(m.slope, m.x)
		if c.row == ofObjective {
			value -= m.x[n] + m.offset
		}
		if all || value > 0 {
			m.add(s, k)
		}
	}
	return len(m.cutOf) > before
}

func (m *master) markUsed(s *Solver) {
	for r, k := range m.cutOf {
		if m.lp.State(len(s.X)+1+len(s.linear)+r) != simplex.Basic {
			s.cuts[k].used = s.clock
		}
	}
}

// step makes the solution the trial point.
func (m *master) step(s *Solver) {
	for i, x := range s.X {
		s.Candidate[i] = max(s.Low[i], min(m.x[i], s.High[i]))
		s.Step[i], s.S[i] = s.Candidate[i]-x, s.Candidate[i]-x
	}
}

// credit adds a weight on one of the master's variables to the multiplier of the model's row that it stands for, if any.
func (m *master) credit(s *Solver, variable int, weight float64, multipliers []float64) {
	switch r := variable - len(s.X) - 1; {
	case r < 0:
	case r < len(s.linear):
		multipliers[s.linear[r]] += weight
	case s.cuts[m.cutOf[r-len(s.linear)]].row != ofObjective:
		multipliers[s.cuts[m.cutOf[r-len(s.linear)]].row] += weight
	}
}

// prices writes the multipliers of the solution.
func (m *master) prices(s *Solver, multipliers []float64) {
	clear(multipliers)
	for j := m.lp.Columns(); j < m.lp.Columns()+m.lp.Rows(); j++ {
		m.credit(s, j, 0-m.lp.Reduced(j), multipliers)
	}
}

// blame writes the multipliers of the proof that there is no solution.
func (m *master) blame(s *Solver, multipliers []float64) {
	clear(multipliers)
	weights, _ := m.lp.Conflict()
	for _, e := range weights {
		m.credit(s, int(e.Variable), -e.Value, multipliers)
		if r := int(e.Variable) - len(s.X) - 1 - len(s.linear); r >= 0 && s.cuts[m.cutOf[r]].serial != 0 {
			s.recourse.Blame(s.cuts[m.cutOf[r]].serial, -e.Value)
		}
	}
}

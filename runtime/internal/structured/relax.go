package structured

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/interior"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/simplex"
)

// These serve a search for whole numbers, whose variables are the programme's.

// Linearise writes the programme's bounds and linear rows, and reports whether with the costs and the constant they are
// all of it.
func (s *Solver) Linearise(l *simplex.Programme) (constant float64, whole bool) {
	p, n := &s.programme, len(s.start)
	s.confine()
	clear(s.start)
	l.Rows.Reset()
	l.Low, l.High, l.Size = append(l.Low[:0], p.Low...), append(l.High[:0], p.High...), l.Size[:0]
	for i, equal := range p.Equal {
		constant, linear := p.LinearRow(i)
		if !linear {
			continue
		}
		columns, values := p.Gradients.Row(i)
		l.Rows.Column, l.Rows.Value = append(l.Rows.Column, columns...), append(l.Rows.Value, values...)
		l.Rows.EndRow()
		if l.Low, l.High = append(l.Low, -constant), append(l.High, -constant); !equal {
			l.Low[len(l.Low)-1] = math.Inf(-1)
		}
	}
	linalg.Resize(n, &l.Cost)
	if !s.Linear() || !p.Evaluate(s.start) || !p.Differentiate(1, s.interior.Multipliers) {
		return 0, false
	}
	copy(l.Cost, p.G)
	return p.F, true
}

// Linear reports whether the programme is.
func (s *Solver) Linear() bool {
	return s.programme.Quadratic && len(s.programme.Hessian.Row)+len(s.programme.Weights) == 0
}

// Size counts the programme's variables and rows.
func (s *Solver) Size() (variables, rows int) { return len(s.programme.Low), len(s.programme.C) }

// Extend writes the variables that go with a plan.
func (s *Solver) Extend(z, x []float64) { s.programme.Extend(z, x) }

// Relax solves the programme within a box, from a start, and leaves the solution in z, which may be the start.
func (s *Solver) Relax(z, low, high []float64, tolerance float64, monitor interior.Monitor) interior.Result {
	copy(s.programme.Low, low)
	copy(s.programme.High, high)
	r := s.interior.Solve(z, tolerance, false, monitor)
	copy(z, s.interior.Z)
	return r
}

// confine gives the programme its own bounds, within those that the problem now has.
func (s *Solver) confine() {
	p := &s.programme
	copy(p.Low, s.low)
	copy(p.High, s.high)
	for i, low := range s.problem.Low {
		p.Low[i], p.High[i] = max(p.Low[i], low), min(p.High[i], s.problem.High[i])
	}
}

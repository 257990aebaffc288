package benders

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// The projection is dense, and serves up to mostDecisions decisions and tableEntries entries.
const mostDecisions, tableEntries = 600, 1 << 22

// projection finds the shortest step to a level. Its table has the linear rows and then the cuts.
type projection struct {
	solver *qp.Solver // nil where the model is too large
	qp.Problem
	part qp.Problem
	// written counts the cuts in the table, and constants has theirs.
	written   int
	constants []float64
	moved     []int
	weights   []float64
}

func (p *projection) allocate(s *Solver) {
	n, rows := len(s.Low), len(s.linear)+cap(s.cuts)
	if p.moved = make([]int, cap(s.cuts)); n > mostDecisions || n*rows > tableEntries {
		return
	}
	p.solver, p.Equal, p.Halt = qp.NewSolver(n, rows), make([]bool, rows), s.Halted
	linalg.Resize(n, &p.G, &p.Low, &p.High)
	linalg.Resize(rows, &p.B, &p.Slack, &p.weights, &p.constants)
	p.A = make([]float64, n*rows)
}

// pose writes the linear rows and the norm.
func (p *projection) pose(s *Solver) {
	if p.solver == nil {
		return
	}
	n := len(s.X)
	for k, row := range s.linear {
		s.gradient(p.A[k*n:(k+1)*n], s.Here, row)
		p.Equal[k] = s.Pattern.Equal[row]
	}
	for i, unit := range s.unit {
		p.Low[i] = 1 / (unit * unit)
	}
	if p.solver.SetDiagonal(p.Low); !s.posed {
		p.solver.Reset()
	}
	p.written = 0
}

// renumber follows the cuts to their new places, which moved has for the first count.
func (p *projection) renumber(s *Solver, count int) {
	if p.written = 0; p.solver == nil || !s.posed {
		return
	}
	old, fixed := p.solver.RowMultipliers, len(s.linear)
	clear(p.weights[copy(p.weights, old[:min(fixed, len(old))]):])
	for k, to := range p.moved[:count] {
		if to >= 0 && fixed+k < len(old) {
			p.weights[fixed+to] = old[fixed+k]
		}
	}
	p.solver.Guess(p.weights, p.solver.BoundMultipliers)
}

// toLevel sets Step to the shortest after which no cut of the objective is above the level, and no other above zero.
func (p *projection) toLevel(s *Solver, level float64) project.Status {
	if p.solver == nil {
		return project.Stalled
	}
	n, fixed := len(s.X), len(s.linear)
	for k := p.written; k < len(s.cuts); k++ {
		p.constants[k] = s.plane(k, p.A[(fixed+k)*n:][:n])
	}
	p.written = len(s.cuts)
	s.Pose(s.Here)
	for k, row := range s.linear {
		p.B[k], p.Slack[k] = s.Steps.B[row], s.Steps.Slack[row]
	}
	for k, c := range s.cuts {
		slope := p.A[(fixed+k)*n:][:n]
		b, slack := -p.constants[k]-linalg.Dot(slope, s.X), 0.0
		if c.row == ofObjective {
			b = min(b+level, 1e300)
		} else {
			slack = 1e-13 * (math.Abs(p.constants[k]) + linalg.AbsDot(slope, s.X))
		}
		p.B[fixed+k], p.Slack[fixed+k] = b, slack
	}
	rows := fixed + len(s.cuts)
	problem := &p.part
	*problem = qp.Problem{G: p.G, Low: s.Steps.Low, High: s.Steps.High, A: p.A[:rows*n], B: p.B[:rows], Equal: p.Equal[:rows], Slack: p.Slack[:rows], Halt: p.Halt}
	status := p.solver.Solve(problem)
	if status == qp.Stalled {
		return project.Stalled
	}
	s.clock++
	for k := range s.cuts {
		if p.solver.RowMultipliers[fixed+k] != 0 {
			s.cuts[k].used = s.clock
		}
	}
	if status == qp.Infeasible {
		return project.Empty
	}
	copy(s.Step, p.solver.X)
	return project.Done
}

// margin reads off the proof that no point reaches a level how far above it the cuts stay.
func (p *projection) margin(s *Solver) float64 {
	weight, margin := 0.0, -linalg.Dot(p.solver.RowMultipliers, p.B)
	for k, c := range s.cuts {
		if c.row == ofObjective {
			weight += p.solver.RowMultipliers[len(s.linear)+k]
		}
	}
	for i, mu := range p.solver.BoundMultipliers {
		if mu > 0 {
			margin -= mu * s.Steps.High[i]
		} else if mu < 0 {
			margin -= mu * s.Steps.Low[i]
		}
	}
	if weight == 0 {
		return 0
	}
	return max(margin/weight, 0)
}

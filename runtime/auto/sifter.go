package auto

import (
	"math"

	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

const (
	// maxSifted is the most decisions that can be off their bounds at once.
	maxSifted = 500
	// siftedAtOnce is the most decisions that one round lets in.
	siftedAtOnce = 32
)

// sifter finds shortest steps in a diagonal metric for large kinked models, whose solutions leave most decisions on
// a bound. It solves the QP on a working set, and lets in those decisions that the multipliers want to move.
type sifter struct {
	diagonal []float64
	solver   *qp.Solver
	working  []int
	// idle counts the solves since each decision last moved.
	idle  []int
	in    []bool
	whole solution
	part  qp.Problem
	h, mu []float64
}

// idleSolves is how long a decision stays in the working set without moving.
const idleSolves = 4

func newSifter(diagonal []float64, rows int) *sifter {
	n := len(diagonal)
	room := min(n, maxSifted)
	floats := func(size int) []float64 { return make([]float64, size) }
	return &sifter{
		diagonal: diagonal, solver: qp.NewSolver(room, rows), working: make([]int, 0, room), idle: make([]int, n), in: make([]bool, n),
		whole: solution{step: floats(n), onRows: floats(rows), onBounds: floats(n)},
		part:  qp.Problem{G: floats(room), Low: floats(room), High: floats(room), A: floats(room * rows)},
		h:     floats(room), mu: floats(room),
	}
}

func (f *sifter) reset() {
	for i := range f.idle {
		f.idle[i] = idleSolves
	}
	clear(f.whole.onRows[:cap(f.whole.onRows)])
	clear(f.whole.onBounds)
}

func (f *sifter) curvature(s []float64) float64 {
	sum := 0.0
	for i, h := range f.diagonal {
		sum += h * s[i] * s[i]
	}
	return sum
}

func (f *sifter) shortest(p qp.Problem) solution {
	f.working = f.working[:0]
	for i := range f.in {
		inside := p.Low[i] < 0 && p.High[i] > 0
		if f.in[i] = inside || f.idle[i] < idleSolves; f.in[i] && !f.admit(i) {
			return solution{status: project.Stalled}
		}
	}
	if len(f.working) == 0 {
		f.admit(0)
	}
	for {
		if f.solvePart(&p); f.whole.status == project.Stalled {
			return f.whole
		}
		if size := len(f.working); !f.price(&p) {
			break
		} else if len(f.working) == size {
			return solution{status: project.Stalled}
		}
	}
	for i := range f.idle {
		if f.idle[i]++; f.in[i] && f.whole.onBounds[i] == 0 {
			f.idle[i] = 0
		}
	}
	return f.whole
}

func (f *sifter) admit(i int) bool {
	if len(f.working) == cap(f.working) {
		return false
	}
	f.working, f.in[i] = append(f.working, i), true
	return true
}

// solvePart solves on the working set, starting from the constraints that bound the last solution.
func (f *sifter) solvePart(p *qp.Problem) {
	n, size, rows := len(f.in), len(f.working), len(p.B)
	part := qp.Problem{
		G: f.part.G[:size], Low: f.part.Low[:size], High: f.part.High[:size], A: f.part.A[:size*rows],
		B: p.B, Equal: p.Equal, Slack: p.Slack,
	}
	for k, i := range f.working {
		part.Low[k], part.High[k], f.h[k], f.mu[k] = p.Low[i], p.High[i], f.diagonal[i], f.whole.onBounds[i]
	}
	for row := range rows {
		from, to := p.A[row*n:(row+1)*n], part.A[row*size:(row+1)*size]
		for k, i := range f.working {
			to[k] = from[i]
		}
	}
	f.solver.Resize(size)
	f.solver.SetDiagonal(f.h[:size])
	f.whole.onRows = f.whole.onRows[:rows]
	f.solver.Guess(f.whole.onRows, f.mu[:size])
	found := solutionOf(f.solver, f.solver.Solve(&part))
	f.whole.status = found.status
	copy(f.whole.onRows, found.onRows)
	clear(f.whole.step)
	clear(f.whole.onBounds)
	for k, i := range f.working {
		f.whole.step[i], f.whole.onBounds[i] = found.step[k], found.onBounds[k]
	}
}

// price completes the multipliers of the bounds outside the working set. It lets in the decisions that pull hardest
// away from theirs, and reports whether any does.
func (f *sifter) price(p *qp.Problem) bool {
	n := len(f.in)
	for row, multiplier := range f.whole.onRows {
		for i := 0; multiplier != 0 && i < n; i++ {
			if !f.in[i] {
				f.whole.onBounds[i] -= multiplier * p.A[row*n+i]
			}
		}
	}
	for admitted := range siftedAtOnce {
		best, hardest := -1, 0.0
		for i, mu := range f.whole.onBounds {
			if !f.in[i] && (mu > 0 && p.High[i] > 0 || mu < 0 && p.Low[i] < 0) {
				if pull := math.Abs(mu) / math.Sqrt(f.diagonal[i]); pull > hardest {
					best, hardest = i, pull
				}
			}
		}
		if best < 0 || !f.admit(best) {
			return best >= 0 || admitted > 0
		}
		f.whole.onBounds[best] = 0
	}
	return true
}

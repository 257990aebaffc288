package bundle

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/sqp"
	"github.com/sqgc/sqgc/runtime/project"
	"github.com/sqgc/sqgc/runtime/qp"
)

// admittedAtOnce is the most decisions that one round lets in.
const admittedAtOnce = 32

// workingSet finds shortest steps in a diagonal metric for large kinked models, whose solutions leave most decisions on
// a bound. It solves the QP on a working set, and lets in those decisions that the multipliers want to move
// (sifting; Bixby and others 1992).
type workingSet struct {
	diagonal []float64
	solver   *qp.Solver
	working  []int
	// posed is the working set whose metric and factor the solver has.
	posed []int
	// idle counts the solves since each decision last moved.
	idle  []int
	in    []bool
	whole sqp.Solution
	part  qp.Problem
	h, mu []float64
	// charge, if set, is told the work of each QP.
	charge func(work float64)
}

// Meter has the work of each QP on a working set reported, in multiplications of a scalar loop.
func (s *Solver) Meter(charge func(work float64)) {
	if s.working != nil {
		s.working.charge = charge
	}
}

// idleSolves is how long a decision stays in the working set without moving.
const idleSolves = 4

// newWorkingSet has room for so many decisions off their bounds. A proof takes a cut or a row for each, so there is no
// use for more than the table can hold.
func newWorkingSet(diagonal []float64, rows, room int) *workingSet {
	n := len(diagonal)
	room = min(n, room)
	floats := func(size int) []float64 { return make([]float64, size) }
	return &workingSet{
		diagonal: diagonal, solver: qp.NewSolver(room, rows), working: make([]int, 0, room), posed: make([]int, 0, room),
		idle: make([]int, n), in: make([]bool, n),
		whole: sqp.Solution{Step: floats(n), OnRows: floats(rows), OnBounds: floats(n)},
		part:  qp.Problem{G: floats(room), Low: floats(room), High: floats(room), A: floats(room * rows)},
		h:     floats(room), mu: floats(room),
	}
}

func (w *workingSet) reset() {
	for i := range w.idle {
		w.idle[i] = idleSolves
	}
	clear(w.whole.OnRows[:cap(w.whole.OnRows)])
	clear(w.whole.OnBounds)
	w.posed = w.posed[:0]
}

func (w *workingSet) Curvature(s []float64) float64 {
	sum := 0.0
	for i, h := range w.diagonal {
		sum += h * s[i] * s[i]
	}
	return sum
}

func (w *workingSet) Shortest(p qp.Problem) sqp.Solution {
	w.working = w.working[:0]
	for i := range w.in {
		inside := p.Low[i] < 0 && p.High[i] > 0
		if w.in[i] = inside || w.idle[i] < idleSolves; w.in[i] && !w.admit(i) {
			return sqp.Solution{Status: project.Stalled}
		}
	}
	if len(w.working) == 0 {
		w.admit(0)
	}
	for {
		if w.solvePart(&p); w.whole.Status == project.Stalled {
			return w.whole
		}
		if size := len(w.working); !w.price(&p) {
			break
		} else if len(w.working) == size {
			return sqp.Solution{Status: project.Stalled}
		}
	}
	for i := range w.idle {
		if w.idle[i]++; w.in[i] && w.whole.OnBounds[i] == 0 {
			w.idle[i] = 0
		}
	}
	return w.whole
}

func (w *workingSet) admit(i int) bool {
	if len(w.working) == cap(w.working) {
		return false
	}
	w.working, w.in[i] = append(w.working, i), true
	return true
}

// solvePart solves on the working set, starting from the constraints that bound the last solution.
func (w *workingSet) solvePart(p *qp.Problem) {
	n, size, rows := len(w.in), len(w.working), len(p.B)
	part := qp.Problem{
		G: w.part.G[:size], Low: w.part.Low[:size], High: w.part.High[:size], A: w.part.A[:size*rows],
		B: p.B, Equal: p.Equal, Slack: p.Slack, Halt: p.Halt,
	}
	same := slices.Equal(w.working, w.posed)
	for k, i := range w.working {
		same = same && w.h[k] == w.diagonal[i]
		part.Low[k], part.High[k], w.h[k], w.mu[k] = p.Low[i], p.High[i], w.diagonal[i], w.whole.OnBounds[i]
	}
	for row := range rows {
		from, to := p.A[row*n:(row+1)*n], part.A[row*size:(row+1)*size]
		for k, i := range w.working {
			to[k] = from[i]
		}
	}
	if w.whole.OnRows = w.whole.OnRows[:rows]; !same {
		w.posed = append(w.posed[:0], w.working...)
		w.solver.Resize(size)
		w.solver.SetDiagonal(w.h[:size])
		w.solver.Guess(w.whole.OnRows, w.mu[:size])
	}
	found := sqp.SolutionOf(w.solver, w.solver.Solve(&part))
	if w.charge != nil {
		// A change of the active set passes over the factor and the rows with kernels, and the table is copied for each QP.
		w.charge(0.75*float64(w.solver.Changes())*float64(size)*float64(size+rows/4) + 2*float64(rows)*float64(n))
	}
	w.whole.Status = found.Status
	copy(w.whole.OnRows, found.OnRows)
	clear(w.whole.Step)
	clear(w.whole.OnBounds)
	for k, i := range w.working {
		w.whole.Step[i], w.whole.OnBounds[i], w.mu[k] = found.Step[k], found.OnBounds[k], found.OnBounds[k]
	}
}

// price completes the multipliers of the bounds outside the working set. It lets in the decisions that pull hardest
// away from theirs, and reports whether any does.
func (w *workingSet) price(p *qp.Problem) bool {
	n := len(w.in)
	for row, multiplier := range w.whole.OnRows {
		linalg.Axpy(-multiplier, p.A[row*n:][:n], w.whole.OnBounds)
	}
	for k, i := range w.working {
		w.whole.OnBounds[i] = w.mu[k]
	}
	for admitted := range admittedAtOnce {
		best, hardest := -1, 0.0
		for i, mu := range w.whole.OnBounds {
			if !w.in[i] && (mu > 0 && p.High[i] > 0 || mu < 0 && p.Low[i] < 0) {
				if pull := math.Abs(mu) / math.Sqrt(w.diagonal[i]); pull > hardest {
					best, hardest = i, pull
				}
			}
		}
		if best < 0 || !w.admit(best) {
			return best >= 0 || admitted > 0
		}
		w.whole.OnBounds[best] = 0
	}
	return true
}

package sqp

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/iterate"
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/project"
)

// face is the moves that keep some bounds and rows as they are.
type face struct {
	it        *iterate.Iterate
	projector project.Projector
	set       project.Set
	unused    []float64
	// mask is 1 for a free decision and otherwise 0, and masked is scratch.
	mask, masked []float64
}

func newFace(it *iterate.Iterate) (*face, error) {
	n, rows := len(it.Low), len(it.Rows)
	floats := func(size int) []float64 { return make([]float64, size) }
	f := &face{
		it: it, unused: floats(rows), mask: floats(n), masked: floats(n),
		set: project.Set{Low: floats(n), High: floats(n), A: floats(len(it.Pattern.Column)), B: floats(rows), Halt: it.Overdue},
	}
	equalities := project.Pattern{Start: it.Pattern.Start, Column: it.Pattern.Column, Equal: make([]bool, rows)}
	linalg.Fill(equalities.Equal, true)
	var err error
	f.projector, err = project.NewPolyhedron(n, &equalities)
	return f, err
}

func (f *face) free(i int) bool { return f.mask[i] > 0 }

// hold holds the bounds and rows that bind a step of the posed subproblem.
func (f *face) hold(step, multipliers []float64) {
	it := f.it
	for i, s := range step {
		if f.set.Low[i], f.set.High[i], f.mask[i] = 0, 0, 0; s > it.Steps.Low[i] && s < it.Steps.High[i] {
			f.set.Low[i], f.set.High[i], f.mask[i] = math.Inf(-1), math.Inf(1), 1
		}
	}
	copy(f.set.A, it.Steps.A)
	for row, multiplier := range multipliers {
		if multiplier == 0 && !it.Pattern.Equal[row] {
			clear(f.set.A[it.Pattern.Start[row]:it.Pattern.Start[row+1]])
		}
	}
}

// project replaces a move by the nearest one within the face, and reports whether it could.
func (f *face) project(move, weights []float64) bool {
	return f.projector.Project(move, move, weights, &f.set, f.unused) == project.Done
}

// addFree adds a multiple of v to the free decisions of a sum.
func (f *face) addFree(sum []float64, factor float64, v []float64) {
	linalg.Mul(f.masked, v, f.mask)
	linalg.Axpy(factor, f.masked, sum)
}

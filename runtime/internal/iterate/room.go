package iterate

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/model"
	"github.com/sqgc/sqgc/runtime/project"
)

// HasRoom reports whether a step downhill that heeds no row on statistics gains more than least, and yet breaks none.
// Such a row may be a staircase, whose estimated slope holds the centre back in the middle of a stair.
func (it *Iterate) HasRoom(least float64) bool {
	for i, g := range it.Here.G {
		it.Step[i] = -g * it.Size[i] * it.Size[i]
	}
	linalg.Scale(2*least/-linalg.Dot(it.Here.G, it.Step), it.Step)
	it.Pose(it.Here)
	it.dropRows(model.General)
	if !linalg.Finite(linalg.Dot(it.Step, it.Step)) || it.Nearest(it.Step) != project.Done || !it.Affordable() {
		return false
	}
	it.Place(max(1, min(2*least/-linalg.Dot(it.Here.G, it.Step), 1e6)))
	it.Evaluate(it.Candidate, false, it.Trial)
	it.Current = false
	for row := range it.Rows {
		if it.Violation(it.Trial, row) > 0 {
			return false
		}
	}
	return it.Here.F-it.Trial.F > least
}

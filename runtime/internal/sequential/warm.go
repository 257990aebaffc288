package sequential

import (
	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/saa"
	"github.com/sqgc/sqgc/runtime/model"
)

// followRows moves the last solution to where its gradient and metric put the optimum under the new data's linear rows.
// . A projection that knows no curvature would spoil much of what the solution is worth.
func (s *Search) followRows() {
	it := s.it
	if len(it.Rows) == 0 || s.kinked() || it.Inexact() || s.Facts().Recourse {
		return
	}
	it.Constrain(it.X, it.Spare)
	moved := false
	for row, r := range it.Rows {
		if from, to := it.Pattern.Start[row], it.Pattern.Start[row+1]; r.Form == model.Linear {
			c := it.Spare.C[row]
			moved = moved || c > it.Band[row] || it.Multipliers[row] != 0 && c < -it.Band[row]
			it.Here.C[row] = c
			copy(it.Here.J[from:to], it.Spare.J[from:to])
		}
	}
	if moved && s.solver.Linearise() && linalg.Finite(linalg.Dot(it.Step, it.Step)) {
		it.Place(1)
		copy(it.X, it.Candidate)
	}
}

// resume evaluates the last solution on new data, and reports whether the search can go on from there. The sample
// shrinks if it was ample, or else it would stay the largest ever needed; and also if there is far to go.
func (s *Search) resume() bool {
	it, sample, first := s.it, s.sample, s.firstBlocks()
	if sample.Exact = sample.Exact && s.Facts().Outcomes > 0; s.ample {
		sample.Blocks /= 2
	}
	sample.Blocks, s.ample = max(sample.Blocks, first), false
	if s.use(sample); !s.Affordable() || s.reenter() != saa.Settled {
		return false
	}
	if sample.Exact || sample.Blocks < 4*first {
		return true
	}
	if s.solver.Linearise() && it.Penalties(it.Here)-linalg.Dot(it.Here.G, it.Step) < farTargets*s.target() {
		return true
	}
	sample.Blocks = first
	s.use(sample)
	return s.reenter() == saa.Settled
}

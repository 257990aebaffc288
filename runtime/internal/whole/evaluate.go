package whole

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
	"github.com/sqgc/sqgc/runtime/model"
)

// evaluate writes the functions at x to at, and reports whether they are numbers.
func (s *Searcher) evaluate(x []float64, derive bool) bool {
	s.sample.Evaluate(x, derive, s.at)
	sum := s.at.F
	for _, c := range s.at.C {
		sum += c
	}
	return linalg.Finite(sum)
}

// allowance is how far a plan may violate a row at the latest evaluation. It is the looser where continuous decisions
// are still to be finished.
func (s *Searcher) allowance(row int, x []float64) float64 {
	allowed := s.model.Allowance(row, x, s.at.J, s.accuracy()) / 4
	if s.mixed && s.Rows[row].Form == model.General && s.first == &s.outer {
		allowed = max(allowed, 0.05*s.accuracy()*s.model.RowScale(row, x, s.at.J))
	}
	if s.Rows[row].Form == model.Linear {
		return allowed
	}
	return s.strictness * allowed
}

// excess is by how much a row passes its allowance at the latest evaluation, if its value were c.
func (s *Searcher) excess(row int, c float64, x []float64) float64 {
	if s.Rows[row].Equal {
		c = math.Abs(c)
	}
	if c <= 0 {
		return 0
	}
	return max(c-s.allowance(row, x), 0)
}

// feasible reports whether the point last evaluated meets all rows.
func (s *Searcher) feasible(x []float64) bool {
	for row, c := range s.at.C {
		if s.excess(row, c, x) > 0 {
			return false
		}
	}
	return true
}

// consider evaluates a whole plan, and takes it if it is feasible and the best so far.
func (s *Searcher) consider(x []float64) (better bool) {
	if better = s.evaluate(x, s.statistical) && s.feasible(x) && s.at.F < s.value; better {
		copy(s.plan, x)
		s.value = s.at.F
	}
	return better
}

// revalue takes the plan's value on a new sample.
func (s *Searcher) revalue() {
	s.value = math.Inf(1)
	s.consider(s.plan)
}

// measureNoise sets each replicate's error of the objective, and the rows' standard errors, after an evaluation with
// gradients.
func (s *Searcher) measureNoise(errors *[search.Replicates]float64) {
	clear(s.rowNoise)
	for r := range errors {
		s.model.Deviation(r, s.deviation)
		errors[r] = s.deviation.F
		for row, c := range s.deviation.C {
			s.rowNoise[row] += c * c / search.Replicates
		}
	}
	for row, variance := range s.rowNoise {
		if s.rowNoise[row] = math.Sqrt(variance); s.Rows[row].Form == model.Statistical && s.model.Chance(row) > 0 {
			s.rowNoise[row] = max(s.rowNoise[row], 1/float64(s.sample.Scenarios())) // a count is never surer than one scenario
		}
	}
}

// row returns a row's decisions and its entries of j.
func (s *Searcher) row(row int, j []float64) ([]int32, []float64) {
	from, to := s.Pattern.Start[row], s.Pattern.Start[row+1]
	return s.Pattern.Column[from:to], j[from:to]
}

// poseLinearRows starts the linear programme with the decisions, so many further columns, and the model's linear rows.
func (s *Searcher) poseLinearRows(further int) {
	l, n := &s.lp, len(s.Low)
	linalg.Resize(n+further, &l.Cost, &l.Size, &l.Low, &l.High)
	copy(l.Low, s.Low)
	copy(l.High, s.High)
	linalg.Fill(l.Low[n:], math.Inf(-1))
	linalg.Fill(l.High[n:], math.Inf(1))
	linalg.Fill(l.Size, 1)
	// The constants are read near zero, where no large terms cancel.
	origin := s.deviation.G
	for i, size := range s.model.Sizes() {
		origin[i] = max(s.Low[i], min(0, s.High[i]))
		if size = max(math.Abs(s.centre[i]), min(size, s.High[i]-s.Low[i])); size > 0 && linalg.Finite(size) {
			l.Size[i] = size
		}
		if s.isWhole[i] {
			l.Size[i] = max(1, math.Abs(s.centre[i]))
		}
	}
	s.Constrain(origin, s.at)
	l.Rows.Reset()
	l.Constant, l.Separator = 0, nil
	for row, r := range s.Rows {
		if r.Form != model.Linear {
			continue
		}
		columns, values := s.row(row, s.at.J)
		side := linalg.SparseDot(columns, values, origin) - s.at.C[row]
		l.Rows.Column, l.Rows.Value = append(l.Rows.Column, columns...), append(l.Rows.Value, values...)
		if s.endRow(side, side); !r.Equal {
			l.Low[len(l.Low)-1] = math.Inf(-1)
		}
	}
}

func (s *Searcher) endRow(low, high float64) {
	s.lp.Rows.EndRow()
	s.lp.Low, s.lp.High = append(s.lp.Low, low), append(s.lp.High, high)
}

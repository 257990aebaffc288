package method

import (
	"math"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
	"github.com/sqgc/sqgc/runtime/internal/search"
)

// entries returns the range of a row's entries in the pattern.
func (w *walk) entries(row int) (from, to int) {
	return int(w.Pattern.Start[row]), int(w.Pattern.Start[row+1])
}

// violation is by how much a row with the given value fails.
func (w *walk) violation(row int, value float64) float64 {
	if isEqual(w.Problem, row) {
		return math.Abs(value)
	}
	return max(value, 0)
}

// rowChange is the change of a row, linearised with the gradients j, between two points.
func (w *walk) rowChange(row int, j, from, to []float64) float64 {
	sum := 0.0
	for k, end := w.entries(row); k < end; k++ {
		i := w.Pattern.Column[k]
		sum += j[k] * (to[i] - from[i])
	}
	return sum
}

// rowNorm is the squared norm of a row's gradient in the walk's units.
func (w *walk) rowNorm(row int, j []float64) float64 {
	sum := 0.0
	for k, end := w.entries(row); k < end; k++ {
		sum += w.weight[w.Pattern.Column[k]] * j[k] * j[k]
	}
	return sum
}

// addRows adds to g the rows' gradients j, each times its multiplier.
func (w *walk) addRows(g, j, multipliers []float64) {
	for row, multiplier := range multipliers {
		if multiplier == 0 {
			continue
		}
		for k, end := w.entries(row); k < end; k++ {
			if term := multiplier * j[k]; linalg.Finite(term) {
				g[w.Pattern.Column[k]] += term
			}
		}
	}
}

// rowSize is the sum of the absolute terms of a row's linearisation at x.
func (w *walk) rowSize(row int, j, x []float64) float64 {
	sum := 0.0
	for k, end := w.entries(row); k < end; k++ {
		sum += math.Abs(j[k] * x[w.Pattern.Column[k]])
	}
	return sum
}

func isEqual(p *search.Problem, row int) bool { return p.Pattern.Equal != nil && p.Pattern.Equal[row] }

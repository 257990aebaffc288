package report

import (
	"math"
	"slices"

	"github.com/sqgc/sqgc/runtime/internal/linalg"
)

// convergenceChart draws the gap by iteration, or returns nil. Few methods measure one at each iteration, so it is
// taken in hindsight: how far the search's value then was from its last, plus the gap that was left at the end.
func (r *Run) convergenceChart(history *History) *chart {
	points := slices.DeleteFunc(slices.Clone(history.all()), func(p point) bool { return !linalg.Finite(p.objective) })
	if len(points) < 2 {
		return nil
	}
	last, left := points[len(points)-1], 0.0
	caption := "How far the search's own estimate was from its final value. This run measured no gap to the optimum, which comes on top."
	if r.hasGap() {
		left, caption = max(r.Gap.Value, 0), "How far the search's own estimate was from its final value, plus the gap that was left at the end."
	}
	// A share means little where the objective is near zero.
	unit, title := math.Abs(last.objective)/100, "Gap, as a share of the objective"
	relative := math.Abs(points[0].objective-last.objective)+left < 1e4*math.Abs(last.objective)
	if !relative {
		unit, title = 1, "Gap, in the objective's units"
	}
	var xs, gaps []float64
	for _, p := range points {
		if gap := (math.Abs(p.objective-last.objective) + left) / unit; gap > 0 && linalg.Finite(gap) {
			xs, gaps = append(xs, float64(p.iteration)), append(gaps, gap)
		}
	}
	if len(gaps) < 2 {
		return nil
	}
	c := newChart(title, "iteration")
	c.Caption = caption + " A rise is where it took a larger sample, or met a constraint."
	if xs[len(xs)-1] > 300 {
		c.setX(max(xs[0], 1), xs[len(xs)-1], true, true)
	} else {
		c.setX(xs[0], xs[len(xs)-1], false, true)
	}
	decade := func(v float64) float64 { return math.Pow(10, float64(exponent(v))) }
	// What lies further below is rounding error.
	top := 10 * decade(slices.Max(gaps))
	if c.setY(max(decade(slices.Min(gaps)), top/1e10), top, true); relative {
		c.markPercent()
	}
	c.trace(xs, gaps)
	return c
}

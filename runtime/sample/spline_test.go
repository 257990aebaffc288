package sample

import (
	"math"
	"testing"
)

// A piece that fails its check costs a root search for each draw, which no test of accuracy would notice.
func TestSplinesCoverTheUsualShapes(t *testing.T) {
	for _, a := range []float64{0.1, 0.3, 0.5, 1, 2.5, 100, 9999} {
		for _, b := range []float64{endless, 0.5, 3, 1000} {
			var s spline
			s.fit(a, b, splineReach)
			for k, piece := range &s.pieces {
				near := math.Abs((float64(k)+0.5)/perUnit-splineReach) < nearReach
				if math.IsNaN(piece[0]) && (near && (a > 0.1 || b == endless) || a >= 0.5 && b == endless) {
					t.Errorf("piece %d for %g and %g is left out", k, a, b)
				}
			}
		}
	}
}

package sample

import "testing"

// The accuracy of a bulk is held with that of all prepared draws. This shows that the usual shapes get one.
func TestUsualShapesHaveABulk(t *testing.T) {
	for _, c := range [][2]float64{{1, endless}, {2, endless}, {4, endless}, {300, endless}, {2, 5}, {2, 2}, {10, 3}} {
		var s spline
		if s.fit(c[0], c[1], nearReach); s.bulk.count == 0 {
			t.Errorf("no polynomial fits the arguments %v", c)
		}
	}
}

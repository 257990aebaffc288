package vec_test

import (
	"math"
	"testing"

	"github.com/sqgc/sqgc/runtime/vec"
)

func TestTail(t *testing.T) {
	var adjoint, y, w, want vec.Block
	var excess float64
	for i := range y {
		y[i], w[i] = float64(i%7), float64(i%3)
		if y[i] > 4 {
			want[i] = 2 * w[i]
			excess += w[i] * (y[i] - 4)
		} else if y[i] == 4 {
			want[i] = w[i] / 2
		}
	}
	if got := vec.Tail(&adjoint, &y, &w, 4, 0.25, 2); got != excess || adjoint != want {
		t.Errorf("got %v and %v, want %v and %v", got, adjoint, excess, want)
	}
	y[17] = math.NaN()
	if got := vec.Tail(&adjoint, &y, &w, 4, 0.25, 2); !math.IsNaN(got) {
		t.Errorf("a NaN lane gives %v", got)
	}
}

func TestAddDistances(t *testing.T) {
	x := uniforms(1)
	y, z1, z2, w := x[0], &x[1], &x[2], &x[3]
	z1[9], z2[9] = 0.5, 0.25 // at the origin
	first, second := vec.AddDistances(&y, z1, z2, w, 3, 2, -1, -4, 1)
	for i := range y {
		east, north := 2*z1[i]-1, 1-4*z2[i]
		length := math.Hypot(east, north)
		if want := x[0][i] + 3*length; !(math.Abs(y[i]-want) < 1e-14) {
			t.Errorf("lane %d is %v, want %v", i, y[i], want)
		}
		if length > 0 {
			first, second = first-w[i]*east/length, second-w[i]*north/length
		}
	}
	if !(math.Hypot(first, second) < 1e-13) {
		t.Errorf("the derivatives are off by %v and %v", first, second)
	}
}

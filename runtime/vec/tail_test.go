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

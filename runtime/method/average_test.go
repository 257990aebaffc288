package method

import (
	"math"
	"testing"
)

func TestAveragesAtEveryLength(t *testing.T) {
	for _, kind := range []Average{Half, Cesaro, None, Last(7)} {
		a, err := newAverager(kind, 2)
		if err != nil {
			t.Fatal(err)
		}
		// The second pass shows that a reset forgets the first.
		for range 2 {
			a.reset()
			got := vector(2)
			for s := 1.0; s <= 20_000; s++ {
				a.add([]float64{s, 0.1}, s)
				a.mean(got)
				if got[1] != 0.1 {
					t.Fatalf("average %d of a constant 0.1 is %v", kind, got[1])
				}
				want, slack := s-(min(s, float64(kind))-1)/2, 1e-9*s
				switch kind {
				case Half:
					// The mean of the last k of 1..s is s − (k − 1)/2, and k is within 5% of s of s/2.
					want, slack = s-(s/2-1)/2, max(0.05*s, 1)/2
				case Cesaro:
					want = (2*s + 1) / 3
				}
				if math.Abs(got[0]-want) > slack {
					t.Fatalf("average %d after %v steps is %v, want %v", kind, s, got[0], want)
				}
			}
		}
	}
}

func TestInterruptedSearchAveragesItsLaterHalf(t *testing.T) {
	h := bind(t, quadratic([]float64{1e-3}, false, 0, 1), makers["harmonic"](nil, Options{Rho: 1}))
	var path []float64
	h.stopAt, h.watch = 1000, func(x []float64, _ float64) { path = append(path, x[0]) }
	h.solve(1)
	tail := func(from int) (mean float64) {
		for _, x := range path[from:] {
			mean += x / float64(len(path)-from)
		}
		return mean
	}
	if !(tail(550) <= h.x[0] && h.x[0] <= tail(450)) {
		t.Errorf("got %v, want between %v and %v", h.x[0], tail(550), tail(450))
	}
}

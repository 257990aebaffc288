package sample_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"github.com/sqgc/sqgc/runtime/sample"
	"github.com/sqgc/sqgc/runtime/vec"
)

func TestTruncated(t *testing.T) {
	for _, ends := range [][2]float64{{-1, 2}, {-0.5, 1e100}, {-1e100, 1e100}, {3, 4}, {-60, -50}, {200, 1e100}, {0.1, 0.1001}} {
		low, high := ends[0], ends[1]
		peak := min(max(0, low), high)
		reach := 40 / max(math.Abs(peak), 3)
		mass := func(from, to float64) float64 {
			from, to = max(from, peak-reach), min(to, peak+reach)
			return quad.Fixed(func(z float64) float64 { return math.Exp((peak - z) * (peak + z) / 2) }, min(from, to), to, 100, nil, 0)
		}
		each(sample.Truncated, low, high, probabilities(1)[:1], func(u, x float64) {
			if got := mass(low, x) / mass(low, high); !(math.Abs(got-u) < 1e-8) {
				t.Errorf("from %g to %g, the quantile of %g has %g below it", low, high, u, got)
			}
		})
	}
}

func TestTruncatedSlopesMatchDifferences(t *testing.T) {
	const h = 1e-4
	u := &probabilities(1)[0]
	for _, ends := range [][2]float64{{1.5, 3}, {-9, -7}} {
		for side, slope := range []law{sample.TruncatedSlopeA, sample.TruncatedSlopeB} {
			var got, up, down vec.Block
			slope(&got, u, filled(ends[0]), filled(ends[1]))
			moved := ends
			moved[side] += h
			sample.Truncated(&up, u, filled(moved[0]), filled(moved[1]))
			moved[side] -= 2 * h
			sample.Truncated(&down, u, filled(moved[0]), filled(moved[1]))
			for i := range got {
				if want := (up[i] - down[i]) / (2 * h); !(math.Abs(got[i]-want) < 1e-6) {
					t.Fatalf("%v, end %d: the slope at %g is %g, want %g", ends, side, u[i], got[i], want)
				}
			}
		}
	}
}

func TestNegBinomial(t *testing.T) {
	for _, c := range [][2]float64{{0.05, 0.3}, {0.8, 0.04}, {2.5, 0.5}, {9, 0.999}, {400, 0.2}, {3, 1e-4}} {
		n, p := c[0], c[1]
		truth := tails(func(k float64) (float64, float64) {
			if k < 0 {
				return 0, 1
			}
			return mathext.RegIncBeta(n, k+1, p), mathext.RegIncBeta(k+1, n, 1-p)
		})
		each(sample.NegBinomial, n, p, probabilities(2), func(u, k float64) {
			if k != math.Floor(k) || !truth.brackets(u, k-1, k, 1e-9) {
				t.Errorf("NegBinomial(%g, %g) at %g is %g", n, p, u, k)
			}
		})
	}
	var got vec.Block
	if sample.NegBinomial(&got, &probabilities(1)[0], filled(3), filled(1)); got != (vec.Block{}) {
		t.Errorf("sure trials fail %v times", got)
	}
}
